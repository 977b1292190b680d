//! The program, its options, its start values and its run, and reading typed text against them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::response::Warning;
use super::term_run::TermRun;
use super::{Failure, Fallible, Refusal, Report, Scene};
use crate::imp::domain::{Choices, Location, Options, State};
use crate::imp::engine::Assertions;
use crate::imp::run::{Edit, Halt, Moment, Notice, Run, Variable};
use crate::imp::semantics::Evaluator;
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Aexp, Bexp, Context, Expr, Program, SortError, Stmt, parse_expression, parse_program};
use crate::kernel::limits::Limit;
use crate::kernel::{Diagnostic, Monitor, Name, Source, nearest};

pub struct Workspace {
    pub options: Options,
    /// The start values that the user gave.
    pub given: State,
    pub choices: Choices,
    pub run: Option<Run>,
    /// In place of `run`, while a term is loaded.
    pub term: Option<TermRun>,
    /// Where the program came from, if from a file.
    pub path: Option<PathBuf>,
    pub purpose: Purpose,
    /// The call that the user looks at. The running one is 0, its caller 1, and so on.
    pub frame: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Debugging,
    /// One result, as on the command line. No step is shown unasked, and assertions are not checked.
    OneResult,
}

/// Reads a whole source as a program that is to start with these variables.
pub fn read_program(source: &Arc<Source>, given: &State, options: Options) -> Fallible<Arc<Program>> {
    let variables: Vec<Name> = given.names().collect();
    let context = Context { options, variables: &variables, program: None };
    parse_program(source, source.whole(), context).map(Arc::new).map_err(|error| Failure::at(source, error))
}

/// The warnings from evaluating what the user typed.
pub fn query_warnings(evaluator: &Evaluator) -> Option<Report> {
    let notices: Vec<Notice> = evaluator.warnings.iter().take(8).copied().map(Notice::Warning).collect();
    (!notices.is_empty()).then(|| Warning::OfQuery(notices).into())
}

impl Workspace {
    pub fn scene(&self) -> Scene {
        let (program, start) = match &self.run {
            Some(run) => (run.program.clone(), run.start.clone()),
            None => (Program::without_statements(self.source().unwrap_or(&Arc::default())).into(), self.given.clone()),
        };
        Scene { options: self.options, program, start }
    }

    pub fn program(&self) -> Option<&Arc<Program>> {
        self.run.as_ref().map(|run| &run.program)
    }

    /// Of the program or the term.
    pub fn source(&self) -> Option<&Arc<Source>> {
        self.program().map(|program| &program.source).or(self.term.as_ref().map(|run| &run.program.source))
    }

    pub fn require_source(&self) -> Fallible<()> {
        Ok(self.source().map(drop).ok_or(Refusal::NoProgram)?)
    }

    pub fn run(&mut self) -> Fallible<&mut Run> {
        Ok(self.run.as_mut().ok_or(Refusal::NoProgram)?)
    }

    pub fn position(&self) -> u64 {
        self.run.as_ref().map(|run| run.position()).or(self.term.as_ref().map(|run| run.position())).unwrap_or(0)
    }

    pub fn new_run(&self, program: &Arc<Program>, given: &State, choices: &Choices, options: Options) -> Fallible<Run> {
        let assertions = if self.purpose == Purpose::Debugging { Assertions::Checked } else { Assertions::Ignored };
        Ok(Run::of(choices.clone(), program.clone(), program.start_state(given)?, options, assertions)?)
    }

    /// Runs the program anew up to the cursor, which these must lead to as well.
    pub fn run_again(
        &mut self,
        given: State,
        choices: Choices,
        edits: Vec<Edit>,
        monitor: &mut dyn Monitor,
    ) -> Fallible<()> {
        if let Some(old) = &self.run {
            let mut run = self.new_run(&old.program, &given, &choices, self.options)?;
            run.set_edits(edits);
            run.goto(old.position(), monitor)?;
            run.take_notices(old.position());
            self.run = Some(run);
        }
        (self.given, self.choices) = (given, choices);
        Ok(())
    }

    pub fn edits(&self) -> Vec<Edit> {
        self.run.as_ref().map(|run| run.edits().to_vec()).unwrap_or_default()
    }

    /// σ at the cursor, in the chosen frame. Before there is a program, the start values.
    pub fn state(&mut self) -> Fallible<State> {
        if let Some((_, σ)) = self.waiting_call() {
            return Ok(σ);
        }
        Ok(self.run.as_mut().map_or(Some(self.given.clone()), Run::state_here).ok_or(Refusal::NoState)?)
    }

    /// A step that the user named. The cursor stays.
    pub fn moment_at(&mut self, step: u64, monitor: &mut dyn Monitor) -> Fallible<Moment> {
        // Someone who sits at the debugger can interrupt it.
        let most = if self.purpose == Purpose::OneResult { self.options.max_steps.or(u64::MAX) } else { u64::MAX };
        match self.run()?.visit(step.min(most), monitor)? {
            moment if moment.step == step => Ok(moment),
            Moment { halt: None, .. } => Err(Limit::Steps(most).into()),
            Moment { halt: Some(Halt::Limit(limit)), .. } if self.purpose == Purpose::OneResult => Err(limit.into()),
            moment => Err(Failure::PastTheEnd(step, moment.step)),
        }
    }

    /// The variables that the user could mean.
    fn variables(&self) -> Vec<Name> {
        let mut names = self.program().map(|program| program.variables()).unwrap_or_default();
        names.extend(
            self.given.names().chain(self.run.iter().flat_map(|run| run.edits()).map(|edit| edit.change.location.x)),
        );
        names.into_iter().collect()
    }

    /// The same, but quick: of a program with very many, only the first.
    pub fn some_variables(&self) -> BTreeSet<Name> {
        let sorts = self.program().into_iter().flat_map(|program| program.all_sorts());
        sorts.flat_map(|sorts| sorts.names()).chain(self.given.bindings().map(|(x, _)| x)).take(200).collect()
    }

    /// Reads something that the user typed, with the program's variables and functions in scope.
    pub fn read<T>(
        &self,
        text: &str,
        parse: impl FnOnce(&Arc<Source>, Context) -> Result<T, Diagnostic>,
    ) -> Fallible<T> {
        let source = Arc::new(Source::new("input", text)?);
        let context =
            Context { options: self.options, variables: &self.variables(), program: self.program().map(Arc::as_ref) };
        parse(&source, context).map_err(|error| Failure::at(&source, error))
    }

    pub fn read_program(&self, text: &str) -> Fallible<Program> {
        self.read(text, |source, context| parse_program(source, source.whole(), context))
    }

    /// The program in `text`, or else what remains of the running one.
    pub fn read_statement(&mut self, text: Option<&str>) -> Fallible<Option<Stmt>> {
        match text {
            Some(text) => Ok(Some(self.read_program(text)?.main.clone())),
            None => Ok(self.run()?.moment().configuration().ok_or(Refusal::OnlySos)?.program().cloned()),
        }
    }

    pub fn read_expression(&self, text: &str) -> Fallible<Expr> {
        self.read(text, |source, context| parse_expression(source, source.whole(), context))
    }

    pub fn read_condition(&self, text: &str) -> Fallible<Bexp> {
        self.read(text, |source, context| match parse_expression(source, source.whole(), context)? {
            Expr::Bool(b) => Ok(b),
            Expr::Arith(_) => Err(Diagnostic::error(source.whole(), "a condition belongs here, but this is a number")
                .help("compare it with something, as in `x > 0`")),
        })
    }

    /// `x`, or `v[a]` with the index that a has at the cursor, and the call that it belongs to.
    pub fn read_variable(&mut self, text: &str) -> Fallible<Variable> {
        let (here, scene) = (self.place()?, self.scene());
        let location = match self.read_expression(text)? {
            Expr::Arith(Aexp::Var(x, _)) | Expr::Bool(Bexp::Var(x, _)) => self.known(x)?.into(),
            Expr::Arith(Aexp::Element(v, index, _)) => {
                let (x, σ) = (self.known(v)?, self.state().unwrap_or_default());
                if !scene.program.has_array(x) {
                    return Err(SortError::NeedsNumber(x).into());
                }
                Location { x, index: Some(Evaluator::for_queries(scene.background()).arith(&index, &σ)?) }
            }
            Expr::Arith(_) | Expr::Bool(_) => return Err(Refusal::NoLocation.into()),
        };
        Ok(Variable::meant_at(location, here, &scene.program))
    }

    /// Whether the text is an expression over the program's variables, such as `j + 1`.
    pub fn is_expression(&self, text: &str) -> bool {
        let variables = self.variables();
        let is_known = |expr: Expr| Part::from(&expr).free_variables().iter().all(|x| variables.contains(x));
        self.read_expression(text).is_ok_and(is_known)
    }

    pub fn known(&self, x: Name) -> Fallible<Name> {
        let variables = self.variables();
        if variables.contains(&x) {
            return Ok(x);
        }
        let names: Vec<String> = variables.iter().map(Name::to_string).collect();
        let in_other_case = names.iter().map(String::as_str).find(|y| y.eq_ignore_ascii_case(&x.to_string()));
        let meant = in_other_case.or_else(|| nearest(&x.to_string(), names.iter().map(String::as_str)));
        Err(Failure::UnknownVariable(x, meant.map(Name::new)))
    }
}
