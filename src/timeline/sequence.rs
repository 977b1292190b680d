//! The computation sequence, handed out step by step in constant memory.

use std::ops::DerefMut;

use super::{Ended, Machine, Timeline};
use crate::kernel::limits::Limit;
use crate::kernel::{Interrupted, Monitor, TickBudget};

/// The steps from `from` to `to`, or to the end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Excerpt {
    pub from: u64,
    pub to: Option<u64>,
}

/// Shows `visit` each step of the excerpt, going no further than step `limit`. Returns the last step and why
/// it was the last, which is `Reached` if the excerpt ended first. The cursor stays.
pub fn sequence<M: Machine, R: DerefMut<Target = Timeline<M>>, W: Monitor>(
    run: &mut R,
    excerpt: Excerpt,
    limit: u64,
    monitor: &mut W,
    mut visit: impl FnMut(&mut R, &mut W, u64) -> Result<(), Interrupted>,
) -> (u64, Ended<M::Halt>) {
    let (cursor, last) = (run.position, limit.min(excerpt.to.unwrap_or(u64::MAX)));
    let (mut next, mut window) = (excerpt.from, 256u64);
    let mut ended = run.goto(next.min(last), monitor).map_or(Ended::Interrupted, |()| Ended::Reached);
    while ended == Ended::Reached && next <= last {
        // Running ahead first finds a repeat before any step past it is shown.
        let until = run.position.saturating_add(window).min(last);
        ended = run.advance(until, &mut (), monitor);
        window = window.saturating_mul(2);
        let known = match (ended, excerpt.to) {
            (Ended::Interrupted, _) => break,
            (Ended::Diverges(_), Some(_)) => last,
            (Ended::Diverges(cycle), None) => cycle.end().max(excerpt.from.saturating_add(cycle.length)).min(last),
            _ => run.position,
        };
        while next <= known {
            if monitor.tick(next).and_then(|()| visit(run, monitor, next)).is_err() {
                ended = Ended::Interrupted;
                break;
            }
            next += 1;
        }
    }
    let reached = if ended == Ended::Interrupted { next.saturating_sub(1) } else { run.position };
    run.position = cursor;
    let is_cut_off = ended == Ended::Reached && excerpt.to != Some(last);
    (reached, if is_cut_off { Ended::Halted(Limit::Steps(limit).into()) } else { ended })
}

impl<M: Machine> Timeline<M> {
    /// Runs ahead for a moment, to learn how long the run is. The cursor stays.
    pub fn survey(&mut self, steps: u64) {
        if self.end.is_none() && self.cycle.is_none() {
            let cursor = self.position;
            self.advance(cursor.saturating_add(steps), &mut (), &mut TickBudget { ticks: 8, outer: &mut () });
            self.position = cursor;
        }
    }
}
