//! The public API: parse a program, then step through its run in both directions.

use std::sync::Arc;

use crate::debugger::Failure;
use crate::debugger::files::Contents;
use crate::debugger::workspace::read_program;
use crate::imp::domain::Options;
use crate::imp::domain::options::Setting;
use crate::imp::engine::Assertions;
use crate::imp::run::{self, Moment};
use crate::imp::syntax;
use crate::imp::syntax::values::parse_values;
use crate::kernel::Name;
use crate::kernel::limits::with_deep_stack;
use crate::present::json;

/// Why a program, an option or a start state was refused.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Failure);

/// A WHILE program, with the options that it was read under.
#[derive(Clone, Debug)]
pub struct Program {
    program: Arc<syntax::Program>,
    options: Options,
}

/// A run of a program, with a cursor that moves in both directions.
pub struct Timeline(run::Run);

/// The configuration at one step of a run.
#[derive(Clone, Debug)]
pub struct Configuration(Moment);

impl Error {
    /// The line and column of a syntax error, counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.position()
    }
}

fn refused(failure: impl Into<Failure>) -> Error {
    Error(failure.into())
}

impl Program {
    /// Reads a program in any spelling, with the default options.
    pub fn parse(text: &str) -> Result<Program, Error> {
        Program::parse_with(text, &[])
    }

    /// The same, with options as `--set` takes them: `[("division", "floor")]`.
    pub fn parse_with(text: &str, settings: &[(&str, &str)]) -> Result<Program, Error> {
        let mut options = Options::default();
        settings.iter().try_for_each(|(name, value)| options.set(Setting::named(name)?, value)).map_err(refused)?;
        let source = Contents::typed("input", text).map_err(refused)?.source;
        let program = with_deep_stack(|| read_program(&source, &Default::default(), options)).map_err(Error)?;
        Ok(Program { program, options })
    }

    /// Starts a run under the SOS, at step 0. The start state is written as on the command line: `"x=3 y=-2"`.
    pub fn start(&self, values: &str) -> Result<Timeline, Error> {
        let start = self.program.start_state(&parse_values(values).map_err(refused)?).map_err(refused)?;
        Ok(Timeline(with_deep_stack(|| run::Run::new(self.program.clone(), start, self.options, Assertions::Ignored))))
    }
}

impl Timeline {
    /// The number of the step at the cursor.
    pub fn position(&self) -> u64 {
        self.0.position()
    }

    /// Makes one transition. Returns false at the end of the run.
    pub fn step(&mut self) -> bool {
        let next = self.position().saturating_add(1);
        self.goto(next) == next
    }

    /// Takes one transition back. Returns false at step 0.
    pub fn back(&mut self) -> bool {
        self.position().checked_sub(1).is_some_and(|previous| self.goto(previous) == previous)
    }

    /// Goes to a step, or to the last if the run is shorter. Returns the step reached.
    pub fn goto(&mut self, step: u64) -> u64 {
        // Without a monitor, nothing interrupts.
        let _ = with_deep_stack(|| self.0.goto(step, &mut ()));
        self.position()
    }

    /// The configuration at the cursor.
    pub fn configuration(&mut self) -> Configuration {
        Configuration(with_deep_stack(|| self.0.moment()))
    }
}

impl Configuration {
    /// The rules that derive the transition that led here, axiom first.
    pub fn rules(&self) -> Vec<&'static str> {
        self.0.rules().iter().map(|rule| rule.0).collect()
    }

    /// The remaining program in the canonical spelling, if any remains.
    pub fn program(&self) -> Option<String> {
        with_deep_stack(|| self.0.configuration()?.program().map(json::program))
    }

    /// Whether the state is `error`.
    pub fn is_error(&self) -> bool {
        self.0.state().is_none()
    }

    /// The variables that have a value, in alphabetical order.
    pub fn variables(&self) -> Vec<&'static str> {
        self.0.state().into_iter().flat_map(|σ| σ.names()).map(Name::as_str).collect()
    }

    /// A variable's value in decimal, or an array as `[3, 1, 2]`.
    pub fn value(&self, variable: &str) -> Option<String> {
        self.0.state()?.get(Name::new(variable)).map(|value| json::canonical(|pen| _ = pen.value(value)))
    }
}
