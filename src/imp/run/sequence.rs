//! The computation sequence, handed out step by step in constant memory.

use super::{Ended, Halt, Moment, Timeline};
use crate::imp::domain::options::MaxSteps;
use crate::kernel::limits::{Limit, TRACE_STEPS};
use crate::kernel::{Interrupted, Monitor, Ration};

/// The steps from `from` to `to`, or to the end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Excerpt {
    pub from: u64,
    pub to: Option<u64>,
}

impl Timeline {
    /// Shows `visit` each step of the excerpt. Returns the last step and why it was the last, which
    /// is `Reached` if the excerpt ended first. `reach` is that of `moment_within`. The cursor stays.
    pub fn sequence<M: Monitor>(
        &mut self,
        excerpt: Excerpt,
        max_steps: MaxSteps,
        reach: usize,
        monitor: &mut M,
        mut visit: impl FnMut(&mut Timeline, &mut M, Moment) -> Result<(), Interrupted>,
    ) -> (u64, Ended) {
        let cursor = self.position;
        // The usual limit is there to spare the reader, so it counts only the steps shown.
        let limit = max_steps.or(excerpt.from.saturating_add(TRACE_STEPS));
        let last = limit.min(excerpt.to.unwrap_or(u64::MAX));
        let mut next = excerpt.from;
        let mut ended = self.goto(next.min(last), monitor).map_or(Ended::Interrupted, |()| Ended::Reached);
        let mut window = 256u64;
        while ended == Ended::Reached && next <= last {
            // Running ahead first finds a repeat before any step past it is shown.
            ended = self.advance(self.position.saturating_add(window).min(last), &mut (), monitor);
            window = window.saturating_mul(2);
            let known = match (ended, excerpt.to) {
                (Ended::Interrupted, _) => break,
                (Ended::Diverges(_), Some(_)) => last,
                (Ended::Diverges(cycle), None) => cycle.end().max(excerpt.from.saturating_add(cycle.length)).min(last),
                _ => self.position,
            };
            while next <= known {
                let moment = self.moment_within(next, reach);
                if monitor.tick(next).and_then(|()| visit(self, monitor, moment)).is_err() {
                    ended = Ended::Interrupted;
                    break;
                }
                next += 1;
            }
        }
        let reached = if ended == Ended::Interrupted { next.saturating_sub(1) } else { self.position };
        self.position = cursor;
        match ended {
            Ended::Reached if excerpt.to != Some(last) => (reached, Ended::Halted(Halt::Limit(Limit::Steps(limit)))),
            _ => (reached, ended),
        }
    }

    /// Runs ahead for a moment, to learn how long the run is. The cursor stays.
    pub fn survey(&mut self, steps: u64) {
        if self.end.is_none() && self.cycle.is_none() {
            let cursor = self.position;
            self.advance(cursor.saturating_add(steps), &mut (), &mut Ration { ticks: 8, outer: &mut () });
            self.position = cursor;
        }
    }
}
