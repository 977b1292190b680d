//! All that the full-screen view and the page show.

use std::ops::RangeInclusive;

use super::displays::Displays;
use super::response::{Landmarks, Overview, Reports};
use super::stops::Breakpoints;
use super::workspace::Workspace;
use super::{Fallible, Host, Report};
use crate::imp::domain::Value;
use crate::imp::run::Halt;
use crate::imp::run::probes::Printing;
use crate::imp::semantics::Cause;
use crate::imp::syntax::Construct;
use crate::kernel::Monitor;
use crate::timeline::Machine;

/// Landmarks are sought so far beyond the cursor, so that the view opens at once.
const LOOK_AHEAD: u64 = 2_000_000;
/// The run is cut into so many stretches, and the first stop in each is marked.
const STRETCHES: u64 = 400;
const MOST_OUTPUT: usize = 100_000;

/// A large machine is slow to replay and to print, so fewer of its steps are shown.
pub fn recent_steps(here: u64, bytes: usize) -> RangeInclusive<u64> {
    here.saturating_sub(if bytes < 64 << 10 { 40 } else { 2 })..=here
}

impl Workspace {
    pub fn overview(&mut self, displays: &Displays, breakpoints: &Breakpoints) -> Fallible<Report> {
        let offer = self.run()?.program.uses(Construct::may_choose).then(|| self.offer()).transpose()?;
        let (displays, calls, run) = (displays.values(self), self.calls()?, self.run()?);
        // A run that only lacks input has not shown its length.
        let last_step =
            run.last_step().filter(|last| !matches!(run.halt_at(*last), Some(Halt::Error(Cause::NoInput(_)))));
        let (moment, cycle) = (run.moment(), run.cycle());
        let overview =
            Overview { moment, displays, calls, breakpoints: breakpoints.all.clone(), offer, last_step, cycle };
        Ok(Report::Overview(overview.into()))
    }

    pub fn recent(&mut self, host: &dyn Host) -> Reports {
        let (reach, run) = (host.reach(&self.scene()), self.run()?);
        let steps = recent_steps(run.position(), run.machine().bytes(None));
        Ok(steps.map(|step| Report::Passed(run.moment_within(step, reach).into())).collect())
    }

    pub fn landmarks(&mut self, breakpoints: &Breakpoints, monitor: &mut dyn Monitor) -> Fallible<Report> {
        let run = self.run()?;
        let (program, reach) = (run.program.clone(), run.position().saturating_add(LOOK_AHEAD));
        let (last, mut output, mut stops) =
            (run.last_step().map_or(reach, |last| last.min(reach)), Vec::new(), Vec::new());
        let mut output_cut = None;
        if program.has_print() {
            let mut keep = Printing(|step, value: &Value| {
                output.push((step, value.clone()));
                output.len() >= MOST_OUTPUT || value.bytes() > 800
            });
            output_cut = run.first_hit(0, last, &mut keep, monitor)?;
        }
        let (mut probe, stretch, mut from) =
            (breakpoints.probe(&program, run.options), last.div_ceil(STRETCHES).max(1), 0);
        while breakpoints.enabled().next().is_some()
            && from < last
            && let Some(step) = run.first_hit(from, last, &mut probe, monitor)?
        {
            stops.push(step);
            from = step.next_multiple_of(stretch);
        }
        Ok(Report::Landmarks(Landmarks { reach, output, output_cut, stops }))
    }
}
