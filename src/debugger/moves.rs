//! The commands that move along the timeline.

use serde_json::json;

use super::failure::{Fallible, Refusal};
use super::{Debugger, Host, Reply};
use crate::imp::engine::Finding;
use crate::imp::run::probes::{Failures, Outside, Printing, Region};
use crate::imp::run::stops::Stops;
use crate::imp::run::{AnyMachine, Ended, Halt};
use crate::kernel::limits::{Limit, RUN_STEPS};
use crate::kernel::{Int, Interrupted, Style, Text, count, grouped};
use crate::present::{ending, json, step};
use crate::timeline::{Either, Probe};

/// `step N` shows each of up to so many transitions.
const MOST_STEPS_SHOWN: u64 = 20;
/// A single step looks this far back for a repeat, if the machine is small enough for that to be instant.
const REPEAT_REACH: u64 = 2_000;
const SMALL_MACHINE: usize = 8 << 10;
/// A move shows so many of the values printed on its way.
const MOST_PRINTED: usize = 1_000;

#[derive(Clone, Default)]
struct Printed {
    values: Vec<(u64, Int)>,
    more: u64,
}

impl Printed {
    fn probe(&mut self) -> impl Probe<AnyMachine> {
        Printing(|step, value: &Int| {
            if self.values.len() < MOST_PRINTED {
                self.values.push((step, value.clone()))
            } else {
                self.more += 1
            }
            false
        })
    }
}

impl Debugger {
    /// The step at the cursor, with the displays, false assertions and the end of the run.
    pub(super) fn arrived(&mut self) -> Fallible<Reply> {
        let look = self.look();
        let timeline = self.timeline()?;
        let (moment, source) = (timeline.moment(), timeline.program.source.clone());
        let mut reply = Reply::new(step::step(&moment, &look));
        self.show_displays(&mut reply);
        for finding in moment.findings.iter().filter(|finding| finding.is_failure()) {
            reply = reply
                .remarking(ending::finding(finding, &source, &look))
                .with("assertion_failed", source.line_of(finding.span.start()));
        }
        Ok(match moment.halt {
            Some(halt) => {
                reply.remarking(ending::halt(halt, moment.step, &source, &look)).with("outcome", json::outcome(halt))
            }
            None => reply,
        })
    }

    pub(super) fn step(&mut self, count: u64, host: &mut dyn Host) -> Fallible<Reply> {
        let look = self.look();
        let timeline = self.timeline()?;
        let (from, mut printed) = (timeline.position(), Printed::default());
        let goal = from.saturating_add(count);
        let mut failures = Failures::default();
        let ended = timeline.forward(goal, &mut Either::new(&mut failures, &mut printed.probe()), host);
        let here = timeline.position();
        let mut passed = Text::new();
        if count <= MOST_STEPS_SHOWN && !host.wants_json() {
            passed.extend((from + 1..here).flat_map(|number| step::step(&timeline.moment_at(number), &look)));
            printed.values.clear();
        }
        let reach = if timeline.machine().bytes() < SMALL_MACHINE { REPEAT_REACH } else { 0 };
        let cycle = timeline.repeats_within(reach, &mut ()).ok().flatten();
        let mut reply = self.after_moving(ended, printed)?;
        reply.text.splice(..0, passed);
        let reply = self.passing(reply, &failures.0)?;
        Ok(match (cycle, ended) {
            (Some(cycle), _) => reply.remarking(ending::cycle(cycle, &look)).with("outcome", "diverges"),
            (_, Ended::Halted(_)) if here < goal => {
                reply.remarking(look.say(Style::Faint, "This is the last step; `back` goes the other way."))
            }
            _ => reply,
        })
    }

    pub(super) fn back(&mut self, count: u64, host: &mut dyn Host) -> Fallible<Reply> {
        let from = self.position();
        let reply = self.goto(from.saturating_sub(count), host)?;
        Ok(if count > from { reply.remarking(self.at_the_start()) } else { reply })
    }

    pub(super) fn goto(&mut self, step: u64, host: &mut dyn Host) -> Fallible<Reply> {
        let from = self.position();
        let reply = self.return_to(step, host)?;
        let failures = self.timeline()?.first_failures(from + 1..step);
        let reply = self.passing(reply, &failures)?;
        if reply.interrupted || self.position() == step {
            return Ok(reply);
        }
        Ok(reply
            .remarking(self.look().say(Style::Faint, format!("There is no step {}; this is the last.", grouped(step)))))
    }

    /// Tells of the false annotations that a move went past.
    fn passing(&mut self, mut reply: Reply, failures: &[(u64, Finding)]) -> Fallible<Reply> {
        let (look, here, source) = (self.look(), self.position(), self.timeline()?.program.source.clone());
        let passed: Vec<_> = failures.iter().filter(|(step, _)| *step < here).collect();
        for (step, finding) in &passed {
            reply = reply.remarking(look.say(Style::Warn, format!("On the way, at step {}:", grouped(*step))));
            reply = reply.remarking(ending::finding(finding, &source, &look));
        }
        let listed =
            passed.iter().map(|(step, finding)| json!({"step": step, "line": source.line_of(finding.span.start())}));
        Ok(if passed.is_empty() { reply } else { reply.with("assertions_passed", listed.collect::<Vec<_>>()) })
    }

    /// Goes to the step, or as far as the run or the user's patience lasts.
    pub(super) fn return_to(&mut self, step: u64, host: &mut dyn Host) -> Fallible<Reply> {
        let ended = self.timeline()?.goto(step, host).map_or(Ended::Interrupted, |()| Ended::Reached);
        self.after_moving(ended, Printed::default())
    }

    pub(super) fn resume(&mut self, host: &mut dyn Host) -> Fallible<Reply> {
        self.run_until(&mut (), &mut Printed::default(), host).map(|(reply, _)| reply)
    }

    pub(super) fn next(&mut self, count: u64, host: &mut dyn Host) -> Fallible<Reply> {
        let mut printed = Printed::default();
        self.repeatedly(count, host, |debugger, host| match debugger.timeline()?.statement_here() {
            Some(region) => debugger.run_until(&mut Outside(region), &mut printed, host),
            None => Ok((debugger.step(1, host)?, false)),
        })
    }

    pub(super) fn finish(&mut self, host: &mut dyn Host) -> Fallible<Reply> {
        let region: Region = self.timeline()?.enclosing().ok_or(Refusal::NothingToFinish)?;
        let (reply, finished) = self.run_until(&mut Outside(region), &mut Printed::default(), host)?;
        let program = self.timeline()?.program.clone();
        let left = match program.procedure_at(region.span).filter(|procedure| region.span.contains(procedure.head)) {
            Some(procedure) => format!("Returned from {}.", procedure.name),
            None => format!("Left the loop on line {}.", program.source.line_of(region.span.start())),
        };
        Ok(if finished { reply.prefaced(self.look().say(Style::Strong, left)) } else { reply })
    }

    /// Repeats a move for as long as it ends where it was meant to.
    pub(super) fn repeatedly(
        &mut self,
        count: u64,
        host: &mut dyn Host,
        mut once: impl FnMut(&mut Debugger, &mut dyn Host) -> Fallible<(Reply, bool)>,
    ) -> Fallible<Reply> {
        for done in 1..=count {
            let (reply, as_meant) = once(self, host)?;
            if !as_meant || done == count || self.timeline()?.statement_here().is_none() {
                return Ok(reply);
            } else if host.tick(self.position()).is_err() {
                return self.interrupted_at(self.position());
            }
        }
        self.arrived()
    }

    pub(super) fn reverse(&mut self, host: &mut dyn Host) -> Fallible<Reply> {
        let program = self.timeline()?.program.clone();
        let timeline = self.timeline.as_mut().ok_or(Refusal::NoProgram)?;
        let ended = if self.breakpoints.is_empty() && !program.is_annotated() {
            timeline.goto(0, host).map_or(Ended::Interrupted, |()| Ended::Reached)
        } else {
            timeline.backward(
                &mut Stops::new(self.breakpoints.iter().map(|breakpoint| &breakpoint.stop), &program, self.options),
                host,
            )
        };
        let reply = self.after_moving(ended, Printed::default())?;
        let (reply, _) = if ended == Ended::Interrupted { (reply, false) } else { self.with_reasons(reply)? };
        Ok(if ended == Ended::Reached { reply.remarking(self.at_the_start()) } else { reply })
    }

    pub(super) fn reverse_next(&mut self, host: &mut dyn Host) -> Fallible<(Reply, bool)> {
        let program = self.timeline()?.program.clone();
        let timeline = self.timeline.as_mut().ok_or(Refusal::NoProgram)?;
        let Some(previous) = timeline.position().checked_sub(1) else { return Ok((self.back(1, host)?, false)) };
        let start = timeline.start_of_previous(host)?;
        let mut stops = Stops::new(self.breakpoints.iter().map(|breakpoint| &breakpoint.stop), &program, self.options);
        let stop = timeline.last_hit(start, previous, &mut stops, host).map_err(|_| Interrupted)?;
        let reply = self.goto(stop.unwrap_or(start), host)?;
        let (reply, stopped) = self.with_reasons(reply)?;
        let as_meant = !stopped && !reply.interrupted;
        Ok((reply, as_meant))
    }

    /// Runs on to the goal, a stop, the end or the limit. Also says whether it was the goal alone.
    fn run_until(
        &mut self,
        goal: &mut dyn Probe<AnyMachine>,
        printed: &mut Printed,
        host: &mut dyn Host,
    ) -> Fallible<(Reply, bool)> {
        let (look, program) = (self.look(), self.timeline()?.program.clone());
        let limit = self.options.max_steps.or(RUN_STEPS);
        let timeline = self.timeline.as_mut().ok_or(Refusal::NoProgram)?;
        let mut stops = Stops::new(self.breakpoints.iter().map(|breakpoint| &breakpoint.stop), &program, self.options);
        let ended = {
            let mut printing = printed.probe();
            let mut wanted = Either::new(goal, &mut stops);
            let until = timeline.position().saturating_add(limit);
            timeline.advance(until, &mut Either::new(&mut wanted, &mut printing), host)
        };
        let runaway =
            if ended == Ended::Reached { timeline.runaway_at(timeline.position(), host).ok().flatten() } else { None };
        let reply = self.after_moving(ended, printed.clone())?;
        Ok(match ended {
            Ended::Hit => self.with_reasons(reply).map(|(reply, stopped)| (reply, !stopped))?,
            Ended::Diverges(cycle) => {
                let hint = look.say(Style::Faint, format!("`trace {}..{}` shows them.", cycle.start, cycle.end()));
                (reply.remarking([ending::cycle(cycle, &look), hint].concat()).with("outcome", "diverges"), false)
            }
            Ended::Reached => {
                let stopped = ending::halt(Halt::Limit(Limit::Steps(limit)), limit, &program.source, &look);
                let running =
                    runaway.map(|runaway| ending::runaway(&runaway, &program.source, &look)).unwrap_or_default();
                let hint =
                    look.say(Style::Faint, "`continue` goes on; `option max-steps N` changes the limit (0 for none).");
                (reply.remarking([stopped, running, hint].concat()).with("outcome", "limit"), false)
            }
            Ended::Halted(_) | Ended::Interrupted => (reply, false),
        })
    }

    fn after_moving(&mut self, ended: Ended, mut printed: Printed) -> Fallible<Reply> {
        let (look, here) = (self.look(), self.position());
        self.followed = None;
        let mut reply = self.arrived()?;
        // Proving divergence runs past the first repeat.
        printed.values.retain(|(step, _)| *step <= here);
        if !printed.values.is_empty() {
            let earlier = printed.values.iter().filter(|(step, _)| *step < here);
            let mut lines: Text = earlier.map(|(_, value)| look.whole().write(|pen| _ = pen.number(value))).collect();
            if printed.more > 0 && printed.values.len() == MOST_PRINTED {
                lines.extend(look.say(
                    Style::Faint,
                    format!("… and {}; `sostep run` shows them all.", count(printed.more, "more printed value")),
                ));
            }
            reply.text.splice(..0, lines);
            reply = reply
                .with("output", json!(printed.values.iter().map(|(_, value)| value.to_string()).collect::<Vec<_>>()));
        }
        if ended == Ended::Interrupted {
            reply.interrupted = true;
            reply = reply
                .remarking(look.say(Style::Warn, format!("Interrupted at step {}.", grouped(here))))
                .with("interrupted", true);
        }
        Ok(reply)
    }

    /// Ends a search that was interrupted, at the step that it had got back to.
    pub(super) fn interrupted_at(&mut self, step: u64) -> Fallible<Reply> {
        self.timeline()?.goto(step, &mut ())?;
        self.after_moving(Ended::Interrupted, Printed::default())
    }

    fn at_the_start(&self) -> Text {
        self.look().say(Style::Faint, "This is the start; there is no step before it.")
    }
}
