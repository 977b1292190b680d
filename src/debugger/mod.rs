//! The one debugger behind the REPL, the full-screen view and session files.
//!
//! It takes a `Command` and gives a `Reply`. A command that fails changes nothing.

mod changes;
pub mod command;
pub mod examples;
mod explain;
pub mod exporting;
pub mod failure;
pub mod files;
mod help;
mod inspect;
mod loading;
mod moves;
mod origin;
pub mod proving;
mod quizzing;
#[cfg(test)]
mod replay_tests;
mod reply;
mod saving;
mod stops;
pub mod styles;
pub mod table;
#[cfg(test)]
mod tests;
pub mod tracing;
mod values;

use std::path::PathBuf;
use std::sync::Arc;

use crate::imp::domain::{Location, Options, State, Value};
use crate::imp::print::Look;
use crate::imp::run::{Run, Variable};
use crate::imp::semantics::{Background, Evaluator};
use crate::imp::syntax::{Aexp, Context, Declarations, Expr, Program, SortError, parse_expression};
use crate::kernel::{Diagnostic, Name, Source, nearest};
use crate::present::{diagnostic, json};
use crate::session::Recording;
use failure::{Failure, Fallible, Refusal};

pub use command::Command;
pub use loading::read_program;
pub use reply::{Host, Quiet, Reply, Request};
pub use stops::Breakpoint;

pub struct Debugger {
    pub options: Options,
    /// The columns that replies are laid out for.
    pub width: usize,
    /// The start values that the user gave.
    given: State,
    timeline: Option<Run>,
    /// Where the program came from, if from a file.
    path: Option<PathBuf>,
    breakpoints: Vec<Breakpoint>,
    displays: Vec<(u64, Expr)>,
    last_breakpoint: u64,
    undo: Vec<changes::Earlier>,
    /// The lone assignments since the last move. If a program comes next, they were meant for it.
    announced: Vec<(Location, Value)>,
    last_move: Option<(Command, String)>,
    /// The step that `origin` went to, and what it said was read there.
    followed: Option<(u64, Vec<Location>)>,
    recording: Recording,
    /// The files that `save` wrote, with what it wrote. It may replace those unasked.
    saved: Vec<(PathBuf, String)>,
    quiz: Option<quizzing::Quiz>,
    no_declarations: Declarations,
}

impl Debugger {
    pub fn new(options: Options, given: State) -> Debugger {
        Debugger {
            options,
            width: 80,
            recording: Recording::new(options, &given),
            given,
            timeline: None,
            path: None,
            breakpoints: Vec::new(),
            displays: Vec::new(),
            last_breakpoint: 0,
            undo: Vec::new(),
            announced: Vec::new(),
            last_move: None,
            followed: None,
            saved: Vec::new(),
            quiz: None,
            no_declarations: Declarations::default(),
        }
    }

    /// Reads one command or program, does it, and keeps it for `save`.
    pub fn enter(&mut self, typed: &str, host: &mut dyn Host) -> Fallible<Reply> {
        if let Some(quiz) = self.quiz {
            let reply = self.answer(quiz, Source::new("input", typed)?.text().trim(), host)?;
            return Ok(self.completed(reply, host));
        }
        let (command, typed) = match (Command::read(typed)?, self.last_move.clone()) {
            (Command::Repeat, Some(last)) => last,
            (command, _) => (command, typed.trim().to_owned()),
        };
        let before = self.position();
        let reply = self.execute(&command, host)?;
        if command.is_move() {
            self.last_move = Some((command.clone(), typed.clone()));
        }
        if !reply.interrupted {
            self.recording.add(&command, &typed, before, self.position(), reply.loaded);
        }
        Ok(reply)
    }

    pub fn execute(&mut self, command: &Command, host: &mut dyn Host) -> Fallible<Reply> {
        let reply = self.dispatch(command, host)?;
        if command.is_move() || matches!(command, Command::Origin(_) | Command::Undo | Command::Unset(_)) {
            self.announced.clear();
        }
        Ok(self.completed(reply, host))
    }

    fn dispatch(&mut self, command: &Command, host: &mut dyn Host) -> Fallible<Reply> {
        match command {
            Command::Statements(text) => self.statements(text),
            Command::Narration(_) | Command::Repeat => Ok(Reply::nothing()),
            Command::Step(count) => self.step(*count, host),
            Command::Back(count) => self.back(*count, host),
            Command::Goto(step) => self.goto(*step, host),
            Command::Restart => self.goto(0, host),
            Command::Continue => self.resume(host),
            Command::ReverseContinue => self.reverse(host),
            Command::Next(count) => self.next(*count, host),
            Command::ReverseNext(count) => self.repeatedly(*count, host, Debugger::reverse_next),
            Command::Finish => self.finish(host),
            Command::Origin(x) => self.origin(x, host),
            Command::Show => self.arrived(),
            Command::State => self.show_state(),
            Command::Remaining => self.remaining(),
            Command::List(line) => self.list(*line),
            Command::Trace(excerpt, blanks) => self.trace(*excerpt, *blanks, host),
            Command::Backtrace => self.backtrace(),
            Command::Print(text) => self.print(text),
            Command::Display(text) => self.display(text.as_deref()),
            Command::Undisplay(number) => self.undisplay(*number),
            Command::Diff(from, to) => self.diff(*from, *to, host),
            Command::History(x) => self.history(x, host),
            Command::View => self.timeline().map(|_| Reply::requesting(Request::View)),
            Command::Why(step) => self.why(*step, host),
            Command::Eval(text) => self.eval(text, host),
            Command::Rules(name) => self.rules(name.as_deref()),
            Command::Fv(text) => self.free_variables(text.as_deref()),
            Command::Av(text) => self.assigned_variables(text.as_deref()),
            Command::Subst(text) => self.subst(text),
            Command::Tree(rules) => self.tree(*rules, host),
            Command::Compare => self.compare(host),
            Command::Fixpoint(request) => self.fixpoint(request, host),
            Command::Compile => self.compile(false),
            Command::Types => self.compile(true),
            Command::Tamper(number, instruction) => self.tamper(*number, instruction),
            Command::Verify(request) => self.verify(request, host),
            Command::Wp(request) => self.wp(request),
            Command::Break(request) => self.add_breakpoint(request),
            Command::Watch(x) => self.watch(x),
            Command::Breakpoints => Ok(self.list_breakpoints()),
            Command::Delete(number) => self.delete(*number),
            Command::Load(path, values) => self.load(path, values),
            Command::Reload => self.reload(),
            Command::Set(text) => self.set(text),
            Command::Unset(x) => self.unset(*x),
            Command::Undo => self.undo(host),
            Command::Option(request) => self.option(request.as_ref(), host),
            Command::Save(target) => self.save(target, host),
            Command::Export(request) => self.export(request, host),
            Command::Quiz => self.start_quiz(),
            Command::Examples => Ok(help::examples(&self.look())),
            Command::Help(topic) => help::help(topic.as_deref(), &self.look()),
            Command::Quit => Ok(Reply::requesting(Request::Quit)),
        }
    }

    /// Adds the warnings that are due and, for JSON, the configuration that the command ends on.
    pub fn completed(&mut self, mut reply: Reply, host: &dyn Host) -> Reply {
        let Some(timeline) = &mut self.timeline else { return reply };
        if host.wants_json() && !reply.is_silent {
            let mut fields = json::moment(&timeline.moment());
            fields.append(&mut reply.json);
            reply.json = fields;
        }
        let (notices, program) = (timeline.take_notices(timeline.position()), timeline.program.clone());
        if !notices.is_empty() {
            reply.warnings.extend(diagnostic::notices(&notices, &program, &self.look()));
        }
        reply
    }

    pub fn look(&self) -> Look {
        Look::new(self.options, self.program().map(Arc::as_ref), self.width)
    }

    pub fn program(&self) -> Option<&Arc<Program>> {
        self.timeline.as_ref().map(|timeline| &timeline.program)
    }

    pub fn timeline(&mut self) -> Fallible<&mut Run> {
        Ok(self.timeline.as_mut().ok_or(Refusal::NoProgram)?)
    }

    pub fn position(&self) -> u64 {
        self.timeline.as_ref().map_or(0, |run| run.position())
    }

    pub fn given(&self) -> &State {
        &self.given
    }

    pub fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints
    }

    /// The variables that the user could mean.
    pub fn variables(&self) -> Vec<Name> {
        let mut names = self.program().map(|program| program.variables()).unwrap_or_default();
        names.extend(
            self.given
                .names()
                .chain(self.timeline.iter().flat_map(|run| run.edits()).map(|edit| edit.change.location.x)),
        );
        names.into_iter().collect()
    }

    /// The same, but quick: of a program with very many, only the first.
    pub fn some_variables(&self) -> impl Iterator<Item = Name> {
        let sorts = self.program().into_iter().flat_map(|program| program.all_sorts());
        let names: std::collections::BTreeSet<Name> =
            sorts.flat_map(|sorts| sorts.names()).chain(self.given.bindings().map(|(x, _)| x)).take(200).collect();
        names.into_iter()
    }

    /// σ at the cursor. Before there is a program, the start values.
    fn state(&mut self) -> Fallible<State> {
        match &mut self.timeline {
            None => Ok(self.given.clone()),
            Some(timeline) => Ok(timeline.state_here().ok_or(Refusal::NoState)?),
        }
    }

    fn background(&self) -> Background<'_> {
        Background {
            declarations: self.program().map_or(&self.no_declarations, |program| &program.declarations),
            options: &self.options,
        }
    }

    /// Reads something that the user typed, with the program's variables and functions in scope.
    fn read<T>(&self, text: &str, parse: impl FnOnce(&Arc<Source>, Context) -> Result<T, Diagnostic>) -> Fallible<T> {
        let source = Arc::new(Source::new("input", text)?);
        let context = Context {
            bodies: self.options.bodies,
            variables: &self.variables(),
            program: self.program().map(Arc::as_ref),
        };
        parse(&source, context).map_err(|error| Failure::at(&source, error))
    }

    fn read_expression(&self, text: &str) -> Fallible<Expr> {
        self.read(text, |source, context| parse_expression(source, source.whole(), context))
    }

    /// `x`, or `v[a]` with the index that a has at the cursor.
    fn read_location(&mut self, text: &str) -> Fallible<Location> {
        let program = self.timeline()?.program.clone();
        match self.read_expression(text)? {
            Expr::Arith(Aexp::Var(x, _)) => Ok(self.known_variable(x)?.into()),
            Expr::Arith(Aexp::Element(v, index, _)) => {
                let (x, σ) = (self.known_variable(v)?, self.state().unwrap_or_default());
                if !program.all_sorts().any(|sorts| sorts.is_array(x)) {
                    return Err(SortError::NeedsNumber(x).into());
                }
                Ok(Location { x, index: Some(Evaluator::for_queries(self.background()).arith(&index, &σ)?) })
            }
            _ => Err(Refusal::NoLocation.into()),
        }
    }

    /// The same, with the call that it belongs to.
    fn read_variable(&mut self, text: &str) -> Fallible<Variable> {
        let (location, timeline) = (self.read_location(text)?, self.timeline()?);
        Ok(Variable::meant_at(location, timeline.statement_here().map(|here| here.span), &timeline.program))
    }

    fn known_variable(&self, x: Name) -> Fallible<Name> {
        let variables = self.variables();
        if variables.contains(&x) {
            return Ok(x);
        }
        let in_other_case = variables.iter().map(|y| y.as_str()).find(|y| y.eq_ignore_ascii_case(x.as_str()));
        Err(Failure::UnknownVariable(
            x,
            in_other_case.or_else(|| nearest(x.as_str(), variables.iter().map(|y| y.as_str()))),
        ))
    }
}
