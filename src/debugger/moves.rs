//! The commands that move along the timeline.

use super::response::{Breakpoint, Ending, Printed, Remark, Reports};
use super::stops::Breakpoints;
use super::whole_runs::ending;
use super::workspace::Workspace;
use super::{Fallible, Refusal, Report};
use crate::imp::domain::Value;
use crate::imp::engine::Finding;
use crate::imp::run::probes::{Failures, Outside, Printing};
use crate::imp::run::stops::{Stop, Stops};
use crate::imp::run::{AnyMachine, Ended, Halt, Run};
use crate::kernel::limits::{Limit, RUN_STEPS};
use crate::kernel::{Interrupted, Monitor};
use crate::timeline::{Either, Machine, Probe};

/// `step N` shows each of up to so many transitions.
pub const MOST_STEPS_SHOWN: u64 = 20;
/// A single step looks this far back for a repeat, if the machine is small enough for that to be instant.
const REPEAT_REACH: u64 = 2_000;
const SMALL_MACHINE: usize = 8 << 10;
/// A move shows so many of the values printed on its way.
const MOST_PRINTED: usize = 1_000;

/// One command's way through a run.
pub struct Move<'m> {
    run: &'m mut Run,
    breakpoints: &'m Breakpoints,
    monitor: &'m mut dyn Monitor,
    limit: u64,
    printed: Printed,
}

/// What a part of a move has to tell, and whether it ended where it was meant to.
type Leg = Fallible<(Vec<Report>, bool)>;

/// The step at the cursor, with its false assertions and the end of the run.
pub fn arrived(run: &mut Run) -> Vec<Report> {
    let moment = run.moment();
    let broken: Vec<Finding> = moment.findings.iter().filter(|finding| finding.is_failure()).cloned().collect();
    let (broken, halted) = (
        (!broken.is_empty()).then_some(Report::Broken(broken)),
        moment.halt.map(|halt| Report::Halted(halt, moment.step)),
    );
    let (chose, machine) = (moment.halt.and_then(|_| chose(run)), run.machine());
    let fork = (machine.open() > 1).then(|| Report::Fork { count: machine.open(), chosen: machine.chosen() });
    std::iter::once(Report::Here(moment.into())).chain(broken).chain(halted).chain(chose).chain(fork).collect()
}

fn chose(run: &mut Run) -> Option<Report> {
    Some(run.chooser_at(run.position())).filter(|chooser| chooser.made() > 0).map(Report::Chose)
}

/// Goes to the step, or as far as the run or the user's patience lasts.
pub fn return_to(step: u64, run: &mut Run, monitor: &mut dyn Monitor) -> Vec<Report> {
    let interrupted = run.goto(step, monitor).err().map(|_| Remark::Interrupted(run.position()).into());
    arrived(run).into_iter().chain(interrupted).collect()
}

/// Ends a search that was interrupted, at the step that it had got back to.
pub fn interrupted_at(step: u64, run: &mut Run) -> Vec<Report> {
    return_to(step, run, &mut ()).into_iter().chain([Remark::Interrupted(step).into()]).collect()
}

fn collecting(printed: &mut Printed) -> impl Probe<AnyMachine> {
    Printing(|step, value: &Value| {
        if printed.values.len() < MOST_PRINTED {
            printed.values.push((step, value.clone()))
        } else {
            printed.more += 1
        }
        false
    })
}

impl<'m> Move<'m> {
    pub fn new(
        workspace: &'m mut Workspace,
        breakpoints: &'m Breakpoints,
        monitor: &'m mut dyn Monitor,
    ) -> Fallible<Move<'m>> {
        let limit = workspace.options.max_steps.or(RUN_STEPS);
        Ok(Move { run: workspace.run()?, breakpoints, monitor, limit, printed: Printed::default() })
    }

    pub fn step(&mut self, count: u64) -> Vec<Report> {
        let (from, mut failures) = (self.run.position(), Failures::default());
        let goal = from.saturating_add(count);
        let ended =
            self.run.forward(goal, &mut Either::new(&mut failures, &mut collecting(&mut self.printed)), self.monitor);
        let here = self.run.position();
        let shown_from = if count <= MOST_STEPS_SHOWN { from + 1 } else { here };
        let mut reports: Vec<Report> =
            (shown_from..here).map(|step| Report::Passed(self.run.moment_at(step).into())).collect();
        let reach = if self.run.machine().bytes(None) < SMALL_MACHINE { REPEAT_REACH } else { 0 };
        let cycle = self.run.repeats_within(reach, &mut ()).ok().flatten();
        reports.extend(self.ending(ended, shown_from).into_iter().chain(self.broken_earlier(failures.0)));
        let is_at_end = matches!(ended, Ended::Halted(_)) && here < goal;
        reports.extend(cycle.map(Report::Diverges).or(is_at_end.then_some(Remark::AtEnd.into())));
        reports.extend(cycle.and_then(|_| chose(self.run)));
        reports
    }

    pub fn back(&mut self, count: u64) -> Vec<Report> {
        let from = self.run.position();
        self.goto(from.saturating_sub(count))
            .into_iter()
            .chain((count > from).then_some(Remark::AtStart.into()))
            .collect()
    }

    pub fn goto(&mut self, step: u64) -> Vec<Report> {
        let (from, mut reports) = (self.run.position(), return_to(step, self.run, self.monitor));
        let is_short = self.run.position() != step && !reports.iter().any(Report::is_interruption);
        reports.extend(self.broken_earlier(self.run.first_failures(from + 1..step)));
        reports.extend(is_short.then_some(Remark::NoSuchStep(step).into()));
        reports
    }

    pub fn resume(&mut self) -> Vec<Report> {
        if !self.breakpoints.all.is_empty() || self.run.program.is_annotated() {
            return self.run_until(&mut ()).0;
        }
        let until = self.run.position().saturating_add(self.limit);
        let ended = self.run.advance_unwatched(until, &mut collecting(&mut self.printed), self.monitor);
        self.outcome(ended)
    }

    /// Like `goto`, it passes the stops by.
    pub fn goto_end(&mut self) -> Vec<Report> {
        let from = self.run.position();
        let ended = self.run.advance(from.saturating_add(self.limit), &mut (), self.monitor);
        let failures = self.run.first_failures(from + 1..self.run.position());
        self.outcome(ended).into_iter().chain(self.broken_earlier(failures)).collect()
    }

    pub fn until(&mut self, stop: &Stop) -> Vec<Report> {
        let program = self.run.program.clone();
        self.run_until(&mut Stops::new([stop], &program, self.run.options)).0
    }

    pub fn next(&mut self, count: u64) -> Reports {
        self.repeatedly(count, |this| match this.run.statement_here() {
            Some(region) => Ok(this.run_until(&mut Outside(region))),
            None => Ok((this.step(1), false)),
        })
    }

    pub fn finish(&mut self) -> Reports {
        self.run.statement_here().ok_or(Refusal::NothingRuns)?;
        let region = self.run.enclosing().ok_or(Refusal::NothingToFinish)?;
        let ((reports, has_finished), program) = (self.run_until(&mut Outside(region)), &self.run.program);
        let left = match program.procedure_at(region.span).filter(|procedure| region.span.contains(procedure.head)) {
            Some(procedure) => Remark::Returned(procedure.name),
            None => Remark::LeftLoop(program.source.line_of(region.span.start())),
        };
        Ok(has_finished.then_some(left.into()).into_iter().chain(reports).collect())
    }

    pub fn reverse(&mut self) -> Vec<Report> {
        let program = self.run.program.clone();
        let ended = if self.breakpoints.enabled().next().is_none() && !program.is_annotated() {
            self.run.goto(0, self.monitor).map_or(Ended::Interrupted, |()| Ended::Reached)
        } else {
            let mut stops = self.breakpoints.probe(&program, self.run.options);
            self.run.backward(&mut stops, self.monitor)
        };
        let reports = self.ending(ended, 0);
        let reports = if ended == Ended::Interrupted { reports } else { self.with_reasons(reports).0 };
        reports.into_iter().chain((ended == Ended::Reached).then_some(Remark::AtStart.into())).collect()
    }

    pub fn reverse_next(&mut self, count: u64) -> Reports {
        let program = self.run.program.clone();
        self.repeatedly(count, |this| {
            let Some(previous) = this.run.position().checked_sub(1) else { return Ok((this.back(1), false)) };
            let (start, mut stops) =
                (this.run.start_of_previous(this.monitor)?, this.breakpoints.probe(&program, this.run.options));
            let stop = this.run.last_hit(start, previous, &mut stops, this.monitor).map_err(|_| Interrupted)?;
            let reports = this.goto(stop.unwrap_or(start));
            let (reports, is_stop) = this.with_reasons(reports);
            let is_as_meant = !is_stop && !reports.iter().any(Report::is_interruption);
            Ok((reports, is_as_meant))
        })
    }

    /// Repeats a move for as long as it ends where it was meant to.
    fn repeatedly(&mut self, count: u64, mut once: impl FnMut(&mut Self) -> Leg) -> Reports {
        for done in 1..=count {
            let (reports, is_as_meant) = once(self)?;
            if !is_as_meant || done == count || self.run.statement_here().is_none() {
                return Ok(reports);
            } else if self.monitor.tick(self.run.position()).is_err() {
                return Ok(self.ending(Ended::Interrupted, self.run.position()));
            }
        }
        Ok(arrived(self.run))
    }

    /// Runs on to the goal, a stop, the end or the limit. Also says whether it was the goal alone.
    fn run_until(&mut self, goal: &mut dyn Probe<AnyMachine>) -> (Vec<Report>, bool) {
        let (program, until) = (self.run.program.clone(), self.run.position().saturating_add(self.limit));
        let mut stops = self.breakpoints.probe(&program, self.run.options);
        let mut wanted = Either::new(goal, &mut stops);
        let ended =
            self.run.advance(until, &mut Either::new(&mut wanted, &mut collecting(&mut self.printed)), self.monitor);
        let reports = self.outcome(ended);
        if ended != Ended::Hit {
            return (reports, false);
        }
        let (reports, is_stop) = self.with_reasons(reports);
        (reports, !is_stop)
    }

    /// Where a long move has ended, and whether that is a cycle or the limit.
    fn outcome(&mut self, ended: Ended) -> Vec<Report> {
        let here = self.run.position();
        let cut = if ended == Ended::Reached { Ended::Halted(Halt::Limit(Limit::Steps(self.limit))) } else { ended };
        let is_open = matches!(cut, Ended::Halted(Halt::Limit(_) | Halt::Endless));
        let open = is_open
            .then(|| ending(self.run, here, cut))
            .filter(|open| ended == Ended::Reached || open.endless.is_some());
        let mut reports = self.ending(ended, here);
        if let Ended::Diverges(cycle) = ended {
            reports.extend([Report::Diverges(cycle), Remark::Cycle(cycle).into()]);
            reports.extend(chose(self.run));
        }
        reports.extend(open.map(|open| Report::OutOfSteps(Ending { last: self.limit, ..open })));
        reports
    }

    /// What was printed, and where the move has ended.
    fn ending(&mut self, ended: Ended, shown_from: u64) -> Vec<Report> {
        let here = self.run.position();
        // Proving divergence runs past the first repeat.
        self.printed.values.retain(|(step, _)| *step <= here);
        let more = if self.printed.values.len() == MOST_PRINTED { self.printed.more } else { 0 };
        let printed = Printed { more, shown_from, ..self.printed.clone() };
        let printed = (!printed.values.is_empty()).then_some(Report::Printed(printed));
        let interrupted = (ended == Ended::Interrupted).then_some(Remark::Interrupted(here).into());
        printed.into_iter().chain(arrived(self.run)).chain(interrupted).collect()
    }

    fn broken_earlier(&self, mut failures: Vec<(u64, Finding)>) -> Option<Report> {
        failures.retain(|(step, _)| *step < self.run.position());
        (!failures.is_empty()).then_some(Report::BrokenEarlier(failures))
    }

    /// Puts the stops that the cursor's step meets first. Also says whether it is a stop at all.
    fn with_reasons(&mut self, reports: Vec<Report>) -> (Vec<Report>, bool) {
        let program = self.run.program.clone();
        let mut stops = self.breakpoints.probe(&program, self.run.options);
        let is_stop = self.run.accepted_here(&mut stops);
        let met: Vec<Breakpoint> =
            stops.met.iter().filter_map(|i| self.breakpoints.enabled().nth(*i).cloned()).collect();
        ((!met.is_empty()).then_some(Report::Met(met)).into_iter().chain(reports).collect(), is_stop)
    }
}
