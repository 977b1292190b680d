//! What the configurations of an answer say, once its abbreviations and its task are known.

use std::collections::HashMap;
use std::sync::Arc;

use super::Task;
use super::elision::Pattern;
use super::markup::Transcript;
use super::pairs::Pair;
use super::placeholders::{Cuts, slot};
use super::programs::Programs;
use super::sheet::{Definition, Legend};
use super::states::{Base, Described, NoMeaning, StateNames, is_start_name};
use crate::imp::domain::options::Numbers;
use crate::imp::domain::{Options, State};
use crate::imp::semantics::sos::Configuration;
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Context, Expr, Program, Stmt, parse_expression};
use crate::kernel::{Diagnostic, Span};

/// A configuration as the student wrote it.
pub enum Claim {
    Whole(Configuration),
    Elided(Box<Pattern>),
}

impl Claim {
    pub fn whole(&self) -> Option<Configuration> {
        if let Claim::Whole(γ) = self { Some(γ.clone()) } else { None }
    }
}

pub struct Claims<'c> {
    pub program: Arc<Program>,
    pub start: State,
    programs: Programs<'c>,
    states: StateNames<'c>,
}

impl<'c> Claims<'c> {
    /// What the task leaves open is taken from `first`, the answer's first configuration.
    pub fn new(
        Transcript { source, listing, .. }: &'c Transcript,
        legend: &'c Legend,
        first: &Pair,
        task: &'c Task,
    ) -> Result<Claims<'c>, Diagnostic> {
        let mut programs = Programs {
            source,
            definitions: &legend.programs,
            options: &task.options,
            variables: task.given.names().collect(),
            task: task.program.clone().or(listing.clone()),
            known: HashMap::new(),
            cuts: Cuts::new(),
        };
        let program = match (&task.program, first.program) {
            (Some(program), _) => program.clone(),
            (None, Some(span)) => Arc::new(programs.read(span, legend.procedures)?),
            (None, None) => return Err(Diagnostic::error(first.span, "the first configuration has no program")),
        };
        let program = listing.clone().filter(|_| is_elided(&program.main, &programs)).unwrap_or(program);
        if is_elided(&program.main, &programs) {
            let error =
                Diagnostic::error(first.span, "the first configuration is the task, so nothing can be left out of it");
            return Err(error.help("write it in full, or name the program with `--program`"));
        }
        programs.variables.extend(program.variables());
        programs.task = Some(program.clone());
        let (start, states) = states(legend, first, task, &program)?;
        Ok(Claims { program, start, programs, states })
    }

    pub fn state(&self, written: &Pair) -> Result<Described, Diagnostic> {
        self.states.meaning(&written.state).map_err(|error| meaningless(error, written.state_text))
    }

    pub fn expression(&self, span: Span) -> Result<Expr, Diagnostic> {
        let Programs { source, options, variables, .. } = &self.programs;
        let options = Options { numbers: Numbers::Integers, ..**options };
        parse_expression(source, span, Context { options, variables, program: Some(&self.program) })
    }

    pub fn claim(&mut self, written: &Pair) -> Result<Claim, Diagnostic> {
        let (state, programs) = (self.state(written)?, &mut self.programs);
        let readings = written.program.map(|span| programs.readings(span)).transpose()?.unwrap_or_default();
        if state.is_elided() || readings.iter().any(|π| is_elided(π, programs)) {
            let is_blank = state.says_nothing() && matches!(written.state.base, Base::Empty);
            let pattern = Pattern::new(readings, programs.cuts.clone(), state, &self.program, *programs.options)
                .filter(|_| !is_blank);
            return pattern.map(|pattern| Claim::Elided(pattern.into())).ok_or_else(|| {
                Diagnostic::error(written.span, "too much is left out here")
                    .help("write at least the statement about to fire, and the state")
            });
        }
        Ok(Claim::Whole(match (readings.into_iter().next(), state.σ) {
            (Some(π), Some(σ)) => Configuration::Running(π, σ),
            (Some(π), None) => Configuration::Failed(π),
            (None, Some(σ)) => Configuration::Final(σ),
            (None, None) => Configuration::Error,
        }))
    }
}

fn meaningless(reason: NoMeaning, span: Span) -> Diagnostic {
    let error = Diagnostic::error(span, reason.to_string());
    match reason {
        NoMeaning::Undefined(name) => error.help(format!("add a line such as `{name} = σ[1/y]`")),
        NoMeaning::Value(_) => error,
    }
}

/// The start state, and what the names of states mean. The start values are those from the command
/// line, or else those of the answer's first configuration.
fn states<'t>(
    legend: &Legend,
    first: &Pair,
    task: &'t Task,
    program: &Program,
) -> Result<(State, StateNames<'t>), Diagnostic> {
    let admitted = |σ: &State| {
        program
            .start_state(&σ.clone().with_input(task.given.input().clone()))
            .map_err(|error| Diagnostic::error(first.state_text, error.to_string()))
    };
    let names_from = |start: State| {
        let mut names = StateNames::new(start, &task.options);
        for (name, written, span) in legend.states_in_order() {
            let mut meant = names.meaning(written).map_err(|error| meaningless(error, *span))?;
            // `σ = {…}` also says what `s` and `σ0` are.
            let is_whole = written.base.name().is_none_or(str::is_empty);
            if let (true, Some(σ)) = (is_whole && is_start_name(name, task.options.notation), &mut meant.σ) {
                *σ = admitted(σ)?;
                names.start = σ.clone();
            }
            names.defined.insert(name.clone(), meant);
        }
        Ok::<_, Diagnostic>(names)
    };
    let names = names_from(admitted(&task.given)?)?;
    let stated = names.meaning(&first.state).map_err(|error| meaningless(error, first.state_text))?;
    let Some(own) = stated.σ.filter(|_| task.given.is_empty()) else { return Ok((admitted(&task.given)?, names)) };
    // After ⟨π, {x ↦ 3}⟩, σ is that state. After ⟨π, σ[3/x]⟩ it is not.
    let defines_start = |(_, written, _): &Definition| matches!(written.base, Base::Start(_));
    let updates_start = match &first.state.base {
        Base::Named(name) => legend.states.iter().any(|state| state.0 == *name && defines_start(state)),
        base => matches!(base, Base::Start(_)),
    };
    let start = admitted(&own)?;
    Ok((start.clone(), if updates_start { names } else { names_from(start)? }))
}

fn is_elided(π: &Stmt, programs: &Programs) -> bool {
    Part::Stmt(π).walk().flat_map(Part::mentions).any(|(x, _)| slot(x, &programs.cuts).is_some())
}
