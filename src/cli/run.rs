//! `sostep run`.

use serde_json::json;

use super::arguments::Input;
use super::input::Loaded;
use super::{Exit, Invocation};
use crate::console::Console;
use crate::debugger::tracing;
use crate::domain::limits::{Limit, RUN_STEPS};
use crate::domain::{Int, State};
use crate::failure::Fallible;
use crate::render::json::{self, Object, object};
use crate::render::{Look, Text, step};
use crate::timeline::probes::Printing;
use crate::timeline::{Assertions, Ended, Halt, Interrupted, Monitor, Timeline};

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

    pub fn add(&mut self, step: u64, value: &Int) -> Result<(), Interrupted> {
        self.waiting.push((step, value.clone()));
        if self.waiting.len() > MOST_WAITING { self.write(u64::MAX) } else { Ok(()) }
    }

    /// Writes what was printed up to step `last`, and then the result.
    pub fn finish(mut self, last: u64, result: &Object, text: &Text) -> Fallible<()> {
        let _ = self.write(last);
        let line = json::line(result, self.console.ascii);
        match (self.console.json, self.written) {
            (true, true) => self.console.print_raw(&format!("],{}\n", &line[1..]))?,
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

/// Lets the monitor and the probe of one run share the output.
struct Shared<'s, 'o>(&'s std::cell::RefCell<Output<'o>>);

impl Monitor for Shared<'_, '_> {
    fn tick(&mut self, step: u64) -> Result<(), Interrupted> {
        let mut output = self.0.borrow_mut();
        // A JSON line that is under way must not be mixed with the progress line.
        if !output.console.json {
            output.write(u64::MAX)?;
        }
        output.console.tick(step)
    }
}

impl Invocation {
    pub fn run(&mut self, input: &Input) -> Fallible<Exit> {
        let Loaded { program, start, look } = self.load(input)?;
        let timeline = Timeline::new(program, start, self.options, Assertions::Ignored);
        self.run_timeline(timeline, &look)
    }

    pub fn run_timeline(&mut self, mut timeline: Timeline, look: &Look) -> Fallible<Exit> {
        let limit = self.options.max_steps.or(RUN_STEPS);
        let output = std::cell::RefCell::new(Output::new(&mut self.console));
        let mut printing = Printing(|step, value: &Int| output.borrow_mut().add(step, value).is_err());
        let ended = match timeline.advance(limit, &mut printing, &mut Shared(&output)) {
            Ended::Reached => Ended::Halted(Halt::Limit(Limit::Steps(limit))),
            Ended::Hit => Ended::Interrupted,
            ended => ended,
        };
        let (output, steps, σ) = (output.into_inner(), timeline.position(), timeline.state_here());
        tracing::warn(&mut timeline, steps, look, output.console);
        let mut text = tracing::closing(&mut timeline, steps, ended, RAISING, &look.with_width(look.width + 3));
        let is_json = output.console.json;
        let mut result = object([
            ("outcome", json!(outcome(ended))),
            ("steps", json!(steps)),
            ("state", json::state(σ.as_ref().filter(|_| is_json))),
        ]);
        match ended {
            Ended::Diverges(cycle) => {
                result.insert("cycle".into(), json!({"start": cycle.start, "length": cycle.length}));
                let shown =
                    if cycle.length <= SHORT_CYCLE { cycle.start..=cycle.end() } else { cycle.end()..=cycle.end() };
                text.extend(shown.flat_map(|number| step::step(&timeline.moment_at(number), look)));
            }
            Ended::Halted(Halt::Limit(limit)) => _ = result.insert("reason".into(), limit.to_string().into()),
            Ended::Halted(Halt::Error(cause)) => _ = result.insert("reason".into(), cause.to_string().into()),
            _ => {}
        }
        if is_json && Exit::from(ended) == Exit::NoResult {
            output.console.complain(&text);
        } else if !is_json && !matches!(ended, Ended::Diverges(_)) {
            let in_call = timeline.machine().site().is_some_and(|site| site.depth > 0);
            text.extend(final_state(σ.as_ref(), ended == Ended::Halted(Halt::Terminated), in_call, look));
        }
        output.finish(steps, &result, &text)?;
        Ok(ended.into())
    }
}

/// A result is given in full. A state on the way is shortened like any other.
pub fn final_state(σ: Option<&State>, is_result: bool, as_map: bool, look: &Look) -> Text {
    let look = if is_result { look.whole() } else { look.clone() };
    σ.map(|σ| look.write(|pen| _ = pen.state(σ, &[], as_map)).wrapped(look.width, 1)).unwrap_or_default()
}

pub fn outcome(ended: Ended) -> &'static str {
    match ended {
        Ended::Halted(halt) => json::outcome(halt),
        Ended::Diverges(_) => "diverges",
        Ended::Hit | Ended::Reached | Ended::Interrupted => "limit",
    }
}
