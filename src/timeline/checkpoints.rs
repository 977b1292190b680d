//! Copies of the machine to replay from. There is no log of single steps.

use std::collections::BTreeMap;

use super::Machine;
use crate::kernel::memory;

/// At least 512 are kept, so any step is within 0.2% of the run's work from one.
const MOST_SPREAD: usize = 1024;
const SPREAD_BYTES: usize = 44 << 20;
const MOST_NEAR: usize = 96;
const NEAR_BYTES: usize = 8 << 20;

/// A large machine gets more. Under a small memory limit, the checkpoints must leave room for the run.
fn budget<M: Machine>(usual: usize, machine: &M) -> usize {
    (memory::usable() / 8).min((usual + machine.bytes(None) * 3 / 2) as u64) as usize
}

/// What they hold together.
fn total<'m, M: Machine>(machines: impl Iterator<Item = &'m M>) -> usize {
    machines.scan(None, |before, machine| Some(machine.bytes(before.replace(machine)))).sum()
}

pub struct Checkpoints<M> {
    /// Over the whole run, evenly by work. The first is step 0. When there are too many, every
    /// second one goes and the spacing doubles.
    spread: Vec<M>,
    spread_bytes: usize,
    spacing: u64,
    /// Behind the cursor, at distances that double, so that stepping back stays cheap.
    near: BTreeMap<u64, M>,
    near_bytes: usize,
}

impl<M: Machine> Checkpoints<M> {
    pub fn new(start: M) -> Checkpoints<M> {
        Checkpoints { spread: vec![start], spread_bytes: 0, spacing: 1 << 14, near: BTreeMap::new(), near_bytes: 0 }
    }

    /// The latest one at or before `step`.
    pub fn before(&self, step: u64) -> &M {
        let spread = &self.spread[self.spread.partition_point(|machine| machine.steps() <= step).saturating_sub(1)];
        let near = self.near.range(spread.steps()..=step.max(spread.steps())).next_back();
        near.map_or(spread, |(_, machine)| machine)
    }

    /// The work between two of the spread checkpoints.
    pub fn spacing(&self) -> u64 {
        self.spacing
    }

    /// The step of the last of the spread checkpoints.
    pub fn frontier(&self) -> u64 {
        self.spread.last().map_or(0, |machine| machine.steps())
    }

    pub fn extend(&mut self, machine: &M) {
        let (bytes, budget) = (machine.bytes(self.spread.last()), budget(SPREAD_BYTES, machine));
        // Copying must stay a small part of the work.
        self.spacing = self.spacing.max(bytes as u64);
        if bytes > budget {
            return;
        }
        self.spread.push(machine.clone());
        self.spread_bytes += bytes;
        while self.spread.len() > MOST_SPREAD || self.spread_bytes > budget && self.spread.len() > 1 {
            let mut keep = false;
            self.spread.retain(|_| {
                keep = !keep;
                keep
            });
            self.spacing *= 2;
            self.recount();
        }
    }

    /// Keeps a copy on the way to `goal`.
    pub fn keep_near(&mut self, machine: &M, goal: u64) {
        let (bytes, budget) = (machine.bytes(Some(self.before(machine.steps()))), budget(NEAR_BYTES, machine));
        if bytes > budget || self.near.contains_key(&machine.steps()) {
            return;
        }
        self.near.insert(machine.steps(), machine.clone());
        self.near_bytes += bytes;
        if self.near.len() <= MOST_NEAR && self.near_bytes <= budget {
            return;
        }
        // Counting what they share takes time, so a third goes at once.
        self.near_bytes = total(self.near.values());
        while self.near.len() > MOST_NEAR * 2 / 3 || self.near_bytes > budget {
            for _ in 0..self.near.len().div_ceil(3) {
                let overshoots = self.near.last_key_value().is_some_and(|(step, _)| *step > goal);
                _ = if overshoots { self.near.pop_last() } else { self.near.pop_first() };
            }
            self.near_bytes = total(self.near.values());
        }
    }

    /// Drops those from `step` on, whose past has changed.
    pub fn forget_from(&mut self, step: u64) {
        self.spread.retain(|machine| machine.steps() < step.max(1));
        self.near.retain(|at, _| *at < step);
        self.recount();
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        self.spread_bytes + self.near_bytes
    }

    fn recount(&mut self) {
        (self.spread_bytes, self.near_bytes) = (total(self.spread.iter()), total(self.near.values()));
    }
}
