//! What the timeline needs to know of a language: how its machine steps, and how to ask about a step.

use std::hash::Hash;

use crate::kernel::limits::Limit;

/// A deterministic machine in some configuration. A copy of it is a checkpoint.
pub trait Machine: Clone + 'static {
    /// Why a run goes no further.
    type Halt: Copy + PartialEq + From<Limit>;
    /// What a transition did. One value is reused from step to step.
    type Effect: Default;
    /// What a user can change by hand.
    type Change: Clone + PartialEq;
    /// Something that a transition brings to light. Of equal ones, the timeline keeps the first.
    type Notice: Clone + Eq + Hash;
    type Plan: Plan;

    /// Transitions made so far.
    fn steps(&self) -> u64;

    fn halt(&self) -> Option<Self::Halt>;

    /// Makes one transition, or halts at a limit without making one. Returns any work beyond
    /// the usual, in about nanoseconds.
    fn step(&mut self, effect: &mut Self::Effect) -> u64;

    /// Makes a change, as part of the transition that had this effect.
    fn change(&mut self, change: &Self::Change, effect: &mut Self::Effect);

    /// Whether the other is in the same configuration, after whatever number of steps.
    fn repeats(&self, other: &Self) -> bool;

    /// Roughly the memory that a copy holds, without what it shares with a copy from another step.
    fn bytes(&self, _beside: Option<&Self>) -> usize {
        size_of::<Self>()
    }

    fn notices(&self, _effect: &Self::Effect) -> impl Iterator<Item = Self::Notice> {
        std::iter::empty()
    }

    /// Runs ahead as far as is quick, staying short of `until` and of anything that the plan must see.
    fn sprint(&mut self, _plan: &mut Self::Plan, _until: u64) {}

    /// A probe for the present configuration. `None` if the run has ended.
    fn repetition(&self) -> Option<Box<dyn Probe<Self>>> {
        Some(Box::new(Repetition(self.clone())))
    }
}

/// The transitions that a sprint must leave to single steps. A machine that cannot sprint has `()`.
pub trait Plan: Default {
    fn and(self, other: Self) -> Self;
}

/// A property of a step. It may look one step back, but no further, so that it finds the same
/// steps from either direction.
pub trait Probe<M: Machine> {
    /// Must hold every transition that the probe needs to see.
    fn plan(&self) -> M::Plan {
        M::Plan::default()
    }

    /// Called before a stretch of the run is scanned, which may be anywhere.
    fn start(&mut self, _machine: &M) {}

    /// Called before each single step.
    fn before(&mut self, _machine: &M) {}

    /// `effect` is that of the single step just made. It is `None` after a sprint.
    fn accepts(&mut self, machine: &M, effect: Option<&M::Effect>) -> bool;
}

struct Repetition<M>(M);

impl<M: Machine> Probe<M> for Repetition<M> {
    fn accepts(&mut self, machine: &M, _: Option<&M::Effect>) -> bool {
        machine.repeats(&self.0)
    }
}

impl Plan for () {
    fn and(self, (): ()) {}
}
