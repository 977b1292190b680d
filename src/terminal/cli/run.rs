//! `sostep run`.

use serde_json::json;

use super::arguments::Input;
use super::input::Loaded;
use super::{Exit, Invocation};
use crate::debugger::failure::Fallible;
use crate::debugger::tracing;
use crate::imp::domain::State;
use crate::imp::domain::options::Semantics;
use crate::imp::engine::Assertions;
use crate::imp::print::Look;
use crate::imp::run::comparison::account;
use crate::imp::run::{Ended, Halt, Run};
use crate::imp::semantics::meter::{NoState, Observer};
use crate::kernel::limits::RUN_STEPS;
use crate::kernel::{Int, Interrupted, Monitor, Text};
use crate::present::json::{self, Object};
use crate::present::tables::account_json;
use crate::present::{diagnostic, ending, step};
use crate::terminal::console::Console;

pub const RAISING: &str = "`--max-steps N` changes the limit (0 for none).";

/// Printed values wait for a moment: proving divergence runs past the first repeat, and what was
/// printed on that stretch is no part of the result.
const MOST_WAITING: usize = 4096;
/// The steps of a cycle up to this long are shown.
const SHORT_CYCLE: u64 = 12;

/// The values that a program prints, written out as they come, also in JSON.
pub struct Output<'o> {
    console: &'o mut Console,
    waiting: Vec<(u64, Int)>,
    written: bool,
}

impl<'o> Output<'o> {
    pub fn new(console: &'o mut Console) -> Output<'o> {
        Output { console, waiting: Vec::new(), written: false }
    }

    /// Writes what was printed up to step `last`, and then the result.
    pub fn finish(mut self, result: &json::Ending, text: &Text) -> Fallible<()> {
        let _ = self.write(result.steps);
        match (self.console.json, self.written) {
            (true, true) => self.console.print_raw("],").and_then(|()| self.console.print_json_fields(result))?,
            (true, false) => self.console.print_json(result)?,
            (false, _) => self.console.print(text)?,
        }
        Ok(())
    }

    fn write(&mut self, last: u64) -> Result<(), Interrupted> {
        for (_, value) in self.waiting.drain(..).take_while(|(step, _)| *step <= last) {
            let text = match (self.console.json, std::mem::replace(&mut self.written, true)) {
                (true, false) => format!("{{\"output\":[\"{value}\""),
                (true, true) => format!(",\"{value}\""),
                (false, _) => format!("{value}\n"),
            };
            let written = self.console.print_raw(&text);
            self.console.interrupting(written)?;
        }
        Ok(())
    }
}

impl Monitor for Output<'_> {
    fn tick(&mut self, step: u64) -> Result<(), Interrupted> {
        // A JSON line that is under way must not be mixed with the progress line.
        if !self.console.json {
            self.write(u64::MAX)?;
        }
        self.console.tick(step)
    }
}

impl Observer for Output<'_> {
    fn print(&mut self, step: u64, value: &Int) -> Result<(), Interrupted> {
        self.waiting.push((step, value.clone()));
        if self.waiting.len() > MOST_WAITING || value.words() > MOST_WAITING { self.write(u64::MAX) } else { Ok(()) }
    }
}

impl Invocation {
    pub fn run(&mut self, input: &Input) -> Fallible<Exit> {
        let Loaded { program, start, look } = self.load(input)?;
        if !matches!(self.options.semantics, Semantics::Natural | Semantics::Denotational) {
            return self.run_timeline(Run::of(program, start, self.options, Assertions::Ignored)?, &look);
        }
        let mut output = Output::new(&mut self.console);
        let account = account(&program, &start, self.options, &mut output)?;
        output.console.complain(&diagnostic::notices(&account.notices, &program, &look));
        let text = ending::account(&account, &program.source, RAISING, &look);
        let exit = match account.result {
            Ok(_) => Exit::Success,
            Err(NoState::Error(_)) => Exit::Negative,
            Err(NoState::Undefined | NoState::Limit(_)) => Exit::NoResult,
            Err(NoState::Interrupted) => Exit::Interrupted,
        };
        if output.console.json && exit == Exit::NoResult {
            output.console.complain(&text);
        }
        output.finish(&account_json(&account), &text)?;
        self.print_state(account.result.as_ref().ok(), false, &look.whole())?;
        Ok(exit)
    }

    pub fn run_timeline(&mut self, mut timeline: Run, look: &Look) -> Fallible<Exit> {
        let mut output = Output::new(&mut self.console);
        let ended = timeline.run_observed(self.options.max_steps.or(RUN_STEPS), &mut output);
        let (steps, σ) = (timeline.position(), timeline.state_here());
        tracing::warn(&mut timeline, steps, look, output.console);
        let mut text = tracing::closing(&mut timeline, steps, ended, RAISING, &look.with_width(look.width + 3));
        let is_json = output.console.json;
        let mut result = Object::new();
        match ended {
            Ended::Diverges(cycle) => {
                result.insert("cycle".into(), json!({"start": cycle.start, "length": cycle.length}));
                let shown =
                    if cycle.length <= SHORT_CYCLE { cycle.start..=cycle.end() } else { cycle.end()..=cycle.end() };
                text.extend(shown.flat_map(|number| step::step(&timeline.moment_at(number), look)));
            }
            Ended::Halted(Halt::Limit(limit)) => _ = result.insert("reason".into(), limit.to_string().into()),
            Ended::Halted(Halt::Violation(violation)) => {
                _ = result.insert("reason".into(), violation.to_string().into())
            }
            Ended::Halted(Halt::Error(cause)) => _ = result.insert("reason".into(), cause.to_string().into()),
            _ => {}
        }
        if is_json && Exit::from(ended) == Exit::NoResult {
            output.console.complain(&text);
        }
        output.finish(&json::Ending { outcome: outcome(ended), steps, state: σ.as_ref(), details: result }, &text)?;
        let as_map = !look.options.semantics.steps_by_the_rules() || timeline.machine().depth() > 0;
        // A result is given in full. A state on the way is shortened like any other.
        match ended {
            Ended::Diverges(_) => {}
            Ended::Halted(Halt::Terminated) => self.print_state(σ.as_ref(), as_map, &look.whole())?,
            _ => self.print_state(σ.as_ref(), as_map, look)?,
        }
        Ok(ended.into())
    }

    fn print_state(&mut self, σ: Option<&State>, as_map: bool, look: &Look) -> std::io::Result<()> {
        let mut written = Ok(());
        if let Some(σ) = σ.filter(|_| !self.console.json) {
            look.stream(1, |pen| _ = pen.state(σ, &[], as_map), |lines| written = self.console.print(lines));
        }
        written
    }
}

pub fn outcome(ended: Ended) -> &'static str {
    match ended {
        Ended::Halted(halt) => json::outcome(halt),
        Ended::Diverges(_) => "diverges",
        Ended::Hit | Ended::Reached => "limit",
        Ended::Interrupted => "interrupted",
    }
}
