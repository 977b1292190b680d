//! Moving along a term's run.

use crate::debugger::moves::MOST_STEPS_SHOWN;
use crate::debugger::response::{Breakpoint, Remark, Reports};
use crate::debugger::stops::Breakpoints;
use crate::debugger::term_report::{TermEnding, TermReport};
use crate::debugger::term_run::TermRun;
use crate::debugger::{Failure, Refusal, Report};
use crate::imp::run::stops::Stop;
use crate::imp::semantics::RuleName;
use crate::kernel::Monitor;
use crate::kernel::limits::Limit;
use crate::lambda::machine::{Effect, Halt, Reducer};
use crate::lambda::term::Kind;
use crate::timeline::{Ended, Probe};

/// A single step looks this far back for a repeat.
const REPEAT_REACH: u64 = 200;

/// A term stops after a rule, or before a definition unfolds.
pub struct TermStops<'s>(pub &'s Breakpoints);

fn is_met(stop: &Stop, machine: &Reducer, effect: Option<&Effect>) -> bool {
    match stop {
        Stop::Rule(names) => {
            effect.and_then(|effect| effect.rule).is_some_and(|rule| names.contains(&RuleName(rule.into())))
        }
        Stop::Entry(f, _) => machine.redex().is_some_and(|redex| matches!(redex.kind(), Kind::Def(g) if g == f)),
        Stop::Line(..) | Stop::Becomes(_) | Stop::Watch(_) => false,
    }
}

impl Probe<Reducer> for TermStops<'_> {
    fn accepts(&mut self, machine: &Reducer, effect: Option<&Effect>) -> bool {
        self.0.enabled().any(|breakpoint| is_met(&breakpoint.stop, machine, effect))
    }
}

impl TermRun {
    /// The step at the cursor, and the end of the run if that is here.
    pub fn arrived(&mut self) -> Vec<Report> {
        let halt = self.halt().map(|halt| TermReport::Ended(self.ending(self.position(), Ended::Halted(halt))));
        std::iter::once(TermReport::Here(self.moment())).chain(halt).map(Report::from).collect()
    }

    pub(super) fn step(&mut self, count: u64, monitor: &mut dyn Monitor) -> Vec<Report> {
        let (from, goal) = (self.position(), self.position().saturating_add(count));
        let ended = self.forward(goal, &mut (), monitor);
        let (here, shown_from) = (self.position(), if count <= MOST_STEPS_SHOWN { from + 1 } else { u64::MAX });
        let passed: Vec<Report> =
            (shown_from..here).map(|step| TermReport::Passed(self.moment_at(step)).into()).collect();
        let reach = if self.machine().size() < 1_000 { REPEAT_REACH } else { 0 };
        let cycle = self.repeats_within(reach, &mut ()).ok().flatten();
        let is_at_end = matches!(ended, Ended::Halted(_)) && here < goal;
        let reports =
            self.ended(cycle.map_or(if ended == Ended::Reached { Ended::Hit } else { ended }, Ended::Diverges));
        passed.into_iter().chain(reports).chain(is_at_end.then_some(Remark::AtEnd.into())).collect()
    }

    pub(super) fn go(&mut self, step: u64, monitor: &mut dyn Monitor) -> Vec<Report> {
        let ended = self.goto(step, monitor).map_or(Ended::Interrupted, |()| Ended::Hit);
        let is_short = ended == Ended::Hit && self.position() != step;
        self.ended(ended).into_iter().chain(is_short.then_some(Remark::NoSuchStep(step).into())).collect()
    }

    /// On to a stop, the end or the limit.
    pub(super) fn resume(&mut self, breakpoints: &Breakpoints, limit: u64, monitor: &mut dyn Monitor) -> Vec<Report> {
        let last = self.position().saturating_add(limit);
        match self.advance(last, &mut TermStops(breakpoints), monitor) {
            Ended::Reached => self.ended(Ended::Halted(Limit::Steps(limit).into())),
            ended => self.met(breakpoints).into_iter().chain(self.ended(ended)).collect(),
        }
    }

    pub(super) fn reverse(&mut self, breakpoints: &Breakpoints, monitor: &mut dyn Monitor) -> Vec<Report> {
        let ended = if breakpoints.enabled().next().is_some() {
            self.backward(&mut TermStops(breakpoints), monitor)
        } else {
            Ended::Reached
        };
        match ended {
            Ended::Reached => self.go(0, monitor).into_iter().chain([Remark::AtStart.into()]).collect(),
            ended => self.met(breakpoints).into_iter().chain(self.ended(ended)).collect(),
        }
    }

    fn met(&mut self, breakpoints: &Breakpoints) -> Option<Report> {
        let moment = self.moment();
        let effect = moment.arrival.as_ref().map(|(_, effect)| effect);
        let met: Vec<Breakpoint> = breakpoints
            .enabled()
            .filter(|breakpoint| is_met(&breakpoint.stop, &moment.machine, effect))
            .cloned()
            .collect();
        (!met.is_empty()).then_some(Report::Met(met))
    }

    fn ended(&mut self, ended: Ended<Halt>) -> Vec<Report> {
        let reason = match ended {
            Ended::Interrupted => Some(Remark::Interrupted(self.position()).into()),
            Ended::Diverges(cycle) => Some(Report::Diverges(cycle)),
            Ended::Halted(Halt::Limit(Limit::Steps(_))) => {
                Some(TermReport::Ended(self.ending(self.position(), ended)).into())
            }
            Ended::Halted(_) | Ended::Hit | Ended::Reached => None,
        };
        self.arrived().into_iter().chain(reason).collect()
    }

    pub(super) fn finish(&mut self, limit: u64, monitor: &mut dyn Monitor) -> TermEnding {
        let ended = self.advance(limit, &mut (), monitor);
        self.ending(
            self.position(),
            if ended == Ended::Reached { Ended::Halted(Limit::Steps(limit).into()) } else { ended },
        )
    }

    /// Makes this redex, counting from 1, the one that the run takes from the cursor.
    pub(super) fn choose(&mut self, number: u64, monitor: &mut dyn Monitor) -> Reports {
        let (here, open) = (self.position(), self.machine().picture(u64::MAX).redexes().count() as u64);
        if !(1..=open).contains(&number) {
            return Err(Failure::NoSuchChoice { place: None, number, open });
        }
        let picks =
            self.picks.range(..here).map(|(step, pick)| (*step, *pick)).chain([(here, number as usize - 1)]).collect();
        let dropped = self.picks.range(here + 1..).next().map(|_| Remark::ChoicesDropped.into());
        let new = self.with_picks(picks, here, monitor)?;
        let old = std::mem::replace(self, new);
        self.earlier.push(old.picks);
        Ok(self.step(1, monitor).into_iter().chain(dropped).collect())
    }

    pub(super) fn undo(&mut self, monitor: &mut dyn Monitor) -> Reports {
        *self =
            self.with_picks(self.earlier.last().ok_or(Refusal::NothingToUndo)?.clone(), self.position(), monitor)?;
        self.earlier.pop();
        Ok(std::iter::once(Remark::Undone.into()).chain(self.arrived()).collect())
    }
}
