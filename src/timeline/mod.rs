//! A cursor on the run of any deterministic machine. Going back is replay from a checkpoint.

mod checkpoints;
mod cursor;
mod divergence;
mod machine;
mod probe;
mod search;
mod sequence;
#[cfg(test)]
mod tests;

pub use cursor::{Cycle, Edit, Ended, Timeline};
pub use machine::{Machine, Plan, Probe};
pub use probe::Either;
pub use sequence::{Excerpt, sequence};
