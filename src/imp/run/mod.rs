//! WHILE on the timeline: its three machines, and the questions that a debugger asks of their runs.

mod annotations;
mod asm_machine;
pub mod comparison;
mod endless;
#[cfg(test)]
mod endless_tests;
pub use runs::Endless;
mod following;
mod machine;
mod moment;
mod outcome;
pub mod probes;
mod progress;
mod questions;
mod rounds;
mod rule_machine;
mod runs;
mod snapshot;
mod sos_machine;
#[cfg(test)]
mod sos_tests;
mod stepper;
pub mod stops;
pub mod tallies;
#[cfg(test)]
mod tests;
mod vm_machine;

pub use following::{Follower, Owner, Storing, Variable};
pub use machine::{AnyMachine, Notice, Update};
pub use moment::{Arrival, Moment};
pub use outcome::RunOutcome;
pub use questions::{Change, ChangeCause, History, Runaway};
pub use runs::{Edit, Ended, Run, SetupError};
pub use snapshot::{AsmConfiguration, Snapshot, VmConfiguration};
pub use stepper::{Halt, Site, Stepper};
