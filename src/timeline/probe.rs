//! Probes for any machine.

use super::{Machine, Plan, Probe};

/// Accepts nothing.
impl<M: Machine> Probe<M> for () {
    fn accepts(&mut self, _: &M, _: Option<&M::Effect>) -> bool {
        false
    }
}

pub struct Either<'p, M> {
    first: &'p mut dyn Probe<M>,
    second: &'p mut dyn Probe<M>,
    /// Whether the first accepted the latest step.
    pub first_hit: bool,
}

impl<'p, M> Either<'p, M> {
    pub fn new(first: &'p mut dyn Probe<M>, second: &'p mut dyn Probe<M>) -> Either<'p, M> {
        Either { first, second, first_hit: false }
    }
}

impl<M: Machine> Probe<M> for Either<'_, M> {
    fn plan(&self) -> M::Plan {
        self.first.plan().and(self.second.plan())
    }

    fn start(&mut self, machine: &M) {
        self.first.start(machine);
        self.second.start(machine);
    }

    fn before(&mut self, machine: &M) {
        self.first.before(machine);
        self.second.before(machine);
    }

    fn accepts(&mut self, machine: &M, effect: Option<&M::Effect>) -> bool {
        self.first_hit = self.first.accepts(machine, effect);
        self.second.accepts(machine, effect) || self.first_hit
    }
}
