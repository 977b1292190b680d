//! What the prover needs from the world outside.

use std::time::Duration;

use super::Obstacle;
use crate::kernel::{Interrupted, Monitor};

/// A program's whole output, or why there is none.
pub type ToolOutput = Result<Result<String, Obstacle>, Interrupted>;

/// By default there is no solver, and time stands still.
pub trait Tools: Sync {
    /// The time since any fixed moment.
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    /// Whether a solver could be installed at all.
    fn has_programs(&self) -> bool {
        true
    }

    /// Runs a program on this input, and ends it after `time`.
    fn run(&self, _command: &[&str], _input: &str, _time: Duration, _monitor: &mut dyn Monitor) -> ToolOutput {
        Ok(Err(Obstacle::NoSolver))
    }
}

impl Tools for () {}
