//! Starting a program: from a file, an example or typed text.

use std::path::Path;
use std::sync::Arc;

use super::changes::updated;
use super::examples::ExampleKind;
use super::failure::{Failure, Fallible, Refusal};
use super::files::{self, Contents};
use super::{Debugger, Reply};
use crate::imp::domain::{Options, State};
use crate::imp::engine::Assertions;
use crate::imp::run::Run;
use crate::imp::syntax::values::parse_values;
use crate::imp::syntax::{Context, Kind, Program, parse_program};
use crate::kernel::{Name, Source, Style, listed};
use crate::present::diagnostic;

/// Reads a whole source as a program that is to start with these variables.
pub fn read_program(source: &Arc<Source>, given: &State, options: Options) -> Fallible<Arc<Program>> {
    let variables: Vec<Name> = given.names().collect();
    let context = Context { bodies: options.bodies, variables: &variables, program: None };
    parse_program(source, source.whole(), context).map(Arc::new).map_err(|error| Failure::at(source, error))
}

impl Debugger {
    /// A typed program, unless it is a lone assignment.
    pub(super) fn statements(&mut self, text: &str) -> Fallible<Reply> {
        let is_lone = !text.contains([';', '\n']) && (parse_values(text).is_ok() || self.read_assignment(text).is_ok());
        if is_lone {
            self.assign(text)
        } else {
            self.open_announced(files::given("input", text)?, None, &State::default())
        }
    }

    /// Starts a program with the lone assignments that were typed just before it.
    fn open_announced(&mut self, contents: Contents, path: Option<&Path>, values: &State) -> Fallible<Reply> {
        let mut all = updated(&self.given, &self.announced);
        self.given
            .names()
            .filter(|x| self.announced.iter().all(|(at, _)| at.x != *x))
            .for_each(|x| all.restore(x, None));
        values.iter().for_each(|(x, value)| all.give(x, value.clone()));
        self.open(contents, path, &all)
    }

    pub(super) fn load(&mut self, path: &Path, values: &State) -> Fallible<Reply> {
        let mut reply = self.open_announced(files::read_or_example(path, ExampleKind::Program)?, Some(path), values)?;
        // Whoever gives values here may well think that they are all there is.
        let kept: Vec<Name> = self.given.names().filter(|x| !values.is_empty() && values.get(*x).is_none()).collect();
        if let Some(first) = kept.first() {
            let names = listed(kept.iter().take(8).map(|x| format!("`{x}`")), "and");
            let message = format!("the start state keeps {names} from before; `unset {first}` takes one out");
            reply.warnings.extend(diagnostic::labelled("warning", Style::Warn, &message, &self.look()));
        }
        Ok(reply)
    }

    pub(super) fn reload(&mut self) -> Fallible<Reply> {
        self.timeline()?;
        let path = self.path.clone().ok_or(Refusal::NoFile)?;
        let mut reply = self.restart_with(files::read_or_example(&path, ExampleKind::Program)?, &State::default())?;
        self.recording.keeps_stops();
        let (look, lines) = (self.look(), self.timeline()?.program.statement_lines());
        for (number, line) in self
            .breakpoints
            .iter()
            .filter_map(|stop| Some((stop.number, stop.line().filter(|line| !lines.contains(line))?)))
        {
            let message = format!("breakpoint {number} is on line {line}, where no statement starts now");
            reply.warnings.extend(diagnostic::labelled("warning", Style::Warn, &message, &look));
        }
        Ok(reply)
    }

    /// Starts another program, with `values` added to the start state.
    pub fn open(&mut self, contents: Contents, path: Option<&Path>, values: &State) -> Fallible<Reply> {
        let displays = std::mem::take(&mut self.displays);
        let reply = self.restart_with(contents, values).inspect_err(|_| self.displays = displays)?;
        self.path = path.map(Path::to_owned);
        self.breakpoints.clear();
        self.last_breakpoint = 0;
        Ok(reply)
    }

    /// Starts a new version of the program. The breakpoints and displays stay.
    pub fn restart_with(&mut self, contents: Contents, values: &State) -> Fallible<Reply> {
        let mut given = self.given.clone();
        values.iter().for_each(|(x, value)| given.give(x, value.clone()));
        let program = read_program(&contents.source, &given, self.options)?;
        // A value that was meant for an earlier program must not stand in this one's way.
        let unfit: Vec<Name> = given
            .iter()
            .filter(|(x, value)| values.get(*x).is_none() && program.sorts.admit(*x, value).is_err())
            .map(|(x, _)| x)
            .collect();
        unfit.iter().for_each(|x| given.restore(*x, None));
        self.timeline = Some(self.new_timeline(&program, &given, self.options)?);
        self.recording.program(&program.source, values);
        (self.given, self.followed, self.last_move) = (given, None, None);
        self.undo.clear();
        self.announced.clear();

        let look = self.look();
        let mut reply = Reply { loaded: true, ..self.arrived()? };
        reply.warnings =
            diagnostic::warnings(&[contents.guess.as_slice(), &program.warnings].concat(), &program.source, &look);
        for x in unfit {
            let message = format!("the start value of `{x}` does not fit this program, so it is left out");
            reply.warnings.extend(diagnostic::labelled("warning", Style::Warn, &message, &look));
        }
        Ok(reply)
    }

    pub(super) fn new_timeline(&self, program: &Arc<Program>, given: &State, options: Options) -> Fallible<Run> {
        Ok(Run::of(program.clone(), program.start_state(given)?, options, Assertions::Checked)?)
    }

    /// `x := a` or `v[i] := a`, and nothing else.
    pub(super) fn read_assignment(&self, text: &str) -> Fallible<Kind> {
        let program = self.read(text, |source, context| parse_program(source, source.whole(), context))?;
        match program.main.kind() {
            kind @ (Kind::Assign(..) | Kind::AssignElement(..))
                if program.main.notes().is_none() && program.declared.is_empty() =>
            {
                Ok(kind.clone())
            }
            _ => Err(Failure::usage("`set` takes one assignment", "set x = EXPR")),
        }
    }
}
