//! The commands that show where the run is, and how it got there.

use serde_json::{Value as Json, json};

use super::failure::{Failure, Fallible, Refusal};
use super::{Breakpoint, Debugger, Host, Reply, tracing};
use crate::imp::domain::State;
use crate::imp::print::layout::{self, Manner};
use crate::imp::run::{Moment, Snapshot};
use crate::kernel::markup::table;
use crate::kernel::{Line, Monitor, Name, Style, Text, count, grouped};
use crate::present::step::{Blanks, in_call};
use crate::present::{ansi, history, json, listing, machines};
use crate::timeline::Excerpt;

/// `list` shows a source of up to so many lines whole, and otherwise so many around the place.
const LIST_LINES: usize = 21;
const MOST_CALLS: usize = 20;
const PLOT_SAMPLES: u64 = 56;

impl Debugger {
    pub(super) fn show_state(&mut self) -> Fallible<Reply> {
        let (look, σ) = (self.look(), self.state().ok());
        let moment = self.timeline.as_mut().map(|timeline| timeline.moment());
        let as_map = moment
            .as_ref()
            .is_none_or(|moment| moment.configuration().is_none_or(|γ| γ.program().is_some_and(in_call)));
        let line =
            look.unelided().write(|pen| _ = if let Some(σ) = &σ { pen.state(σ, &[], as_map) } else { pen.error() });
        Ok(Reply::new(line.wrapped(look.width, 1)).with("state", json::state(σ.as_ref())))
    }

    pub(super) fn remaining(&mut self) -> Fallible<Reply> {
        let (look, moment) = (self.look().whole(), self.timeline()?.moment());
        let source = self.timeline()?.program.source.clone();
        Ok(Reply::new(match &moment.snapshot {
            Snapshot::Sos(γ) if let Some(π) = γ.program() => layout::program(π, &look, Manner::Listing),
            Snapshot::Sos(_) => look.say(Style::Plain, "Nothing remains of the program."),
            Snapshot::Asm(machine, σ) => machines::asm(machine, σ.as_ref(), &[], &look),
            Snapshot::Vm(machine, _) => machines::code_around(machine, usize::MAX, &source, &look),
        }))
    }

    pub(super) fn list(&mut self, line: Option<u64>) -> Fallible<Reply> {
        let look = self.look();
        let timeline = self.timeline()?;
        let (source, current) = (timeline.program.source.clone(), timeline.statement_here().map(|region| region.span));
        let lines = source.line_count();
        if let Some(line) = line.filter(|line| !(1..=lines as u64).contains(line)) {
            return Err(Failure::NoSuch("line", line));
        }
        let centre =
            line.map(|line| line as usize).or(current.map(|span| source.line_of(span.start()))).unwrap_or(lines);
        let first = centre.saturating_sub(LIST_LINES / 2).min((lines + 1).saturating_sub(LIST_LINES)).max(1);
        let marked: Vec<usize> = self.breakpoints.iter().filter_map(Breakpoint::line).collect();
        let mut text = listing::listing(&source, first..=first + LIST_LINES - 1, current, &marked, &look);
        if lines > LIST_LINES {
            text.extend(
                look.say(Style::Faint, format!("Of {}; `list LINE` shows others.", count(lines as u64, "line"))),
            );
        }
        let listing = ansi::plain(&text);
        Ok(Reply::new(text).with("line", current.map(|span| source.line_of(span.start()))).with("listing", listing))
    }

    pub(super) fn trace(&mut self, excerpt: Excerpt, blanks: Blanks, host: &mut dyn Host) -> Fallible<Reply> {
        let (look, max_steps) = (self.look(), self.options.max_steps);
        let timeline = self.timeline()?;
        let mut steps = Vec::new();
        let reach = if host.wants_json() { usize::MAX } else { look.reach() };
        let (last, ended) = timeline.sequence(excerpt, max_steps, reach, &mut &mut *host, |timeline, host, moment| {
            if host.wants_json() {
                steps.push(json::moment(&moment));
                return Ok(());
            }
            tracing::show(timeline, &moment, blanks, &look, *host)
        });
        if last < excerpt.from && timeline.last_step() == Some(last) {
            return Err(Failure::PastTheEnd(excerpt.from, last));
        }
        let text =
            tracing::closing(timeline, last, ended, "`option max-steps N` changes the limit (0 for none).", &look);
        Ok(Reply::new(tracing::as_comment(&text, &look)).with("trace", json!(steps)))
    }

    pub(super) fn backtrace(&mut self) -> Fallible<Reply> {
        let look = self.look();
        let timeline = self.timeline()?;
        let program = timeline.program.clone();
        let machine = timeline.machine();
        let Some(site) = machine.site() else {
            return Ok(Reply::new(look.say(Style::Plain, "The run has ended, so nothing is running."))
                .with("calls", json!([])));
        };
        let frames = std::iter::once((site.place.span, machine.state())).chain(machine.callers(MOST_CALLS - 1));
        let (rows, calls): (Vec<Vec<Line>>, Vec<Json>) = frames
            .enumerate()
            .map(|(i, (span, σ))| {
                let (name, line) = (
                    program.procedure_at(span).map(|procedure| procedure.name.as_str()),
                    program.source.line_of(span.start()),
                );
                let state =
                    look.write_within(look.width.saturating_sub(30).max(20), |pen| _ = pen.state_as_map(&σ, &[]));
                let row = vec![
                    look.line(Style::Faint, format!("#{i}")),
                    look.line(Style::Strong, name.unwrap_or("main program")),
                    look.line(Style::Faint, format!("line {line}")),
                    state,
                ];
                (row, json!({"procedure": name, "line": line, "state": json::state(Some(&σ))}))
            })
            .unzip();
        let mut text = table(&rows, &[]);
        if let Some(more) = (site.depth + 1).checked_sub(rows.len()).filter(|more| *more > 0) {
            text.extend(
                look.say(Style::Faint, format!("… and {} more, down to the main program.", grouped(more as u64))),
            );
        }
        Ok(Reply::new(text).with("depth", site.depth).with("calls", calls))
    }

    pub(super) fn diff(&mut self, from: u64, to: Option<u64>, host: &mut dyn Host) -> Fallible<Reply> {
        let (look, to) = (self.look(), to.unwrap_or(self.position()));
        let mut state_at =
            |step| -> Fallible<State> { Ok(self.moment_at(step, host)?.state().cloned().ok_or(Refusal::NoState)?) };
        let (before, after) = (state_at(from)?, state_at(to)?);
        let changed = before.differences(&after);
        let cell = |σ: &State, x: Name| {
            look.write_within(look.width * 2 / 5 + 12, |pen| {
                _ = if let Some(value) = σ.get(x) { pen.value(value) } else { pen.faint("unset") }
            })
        };
        let heading = |step: u64| look.line(Style::Strong, format!("step {}", grouped(step)));
        let rows =
            changed.iter().map(|x| vec![look.write(|pen| _ = pen.name(*x)), cell(&before, *x), cell(&after, *x)]);
        let text = match changed.len() {
            0 => look.say(Style::Plain, format!("Steps {} and {} have the same state.", grouped(from), grouped(to))),
            _ => table(
                &std::iter::once(vec![Line::default(), heading(from), heading(to)]).chain(rows).collect::<Vec<_>>(),
                &[1, 2],
            ),
        };
        let differences = changed.iter().map(|x| {
            (x.to_string(), json!({"from": before.get(*x).map(json::value), "to": after.get(*x).map(json::value)}))
        });
        Ok(Reply::new(text).with("diff", differences.collect::<Json>()))
    }

    pub(super) fn history(&mut self, text: &str, host: &mut dyn Host) -> Fallible<Reply> {
        let (x, look) = (&self.read_variable(text)?, self.look());
        let timeline = self.timeline()?;
        let horizon = timeline.horizon();
        let found = timeline.history(x, horizon, host)?;
        let mut text: Text = history::history(&x.location, &found, timeline.position(), &timeline.program, &look);
        if !found.last.is_empty() {
            let samples = timeline.samples(x, horizon, PLOT_SAMPLES.min(look.width.saturating_sub(24) as u64), host)?;
            text.push(Line::default());
            text.extend(history::plot(&samples, horizon, &look));
        }
        let changes = found
            .first
            .iter()
            .chain(&found.last)
            .map(|change| json!({"step": change.step, "value": change.value.as_ref().map(json::value)}));
        Ok(Reply::new(text).with("history", changes.collect::<Json>()).with("complete", found.last.is_empty()))
    }

    /// A step that the user named. The cursor stays.
    pub(super) fn moment_at(&mut self, step: u64, monitor: &mut dyn Monitor) -> Fallible<Moment> {
        let moment = self.timeline()?.visit(step, monitor)?;
        if moment.step == step { Ok(moment) } else { Err(Failure::PastTheEnd(step, moment.step)) }
    }
}
