//! The parts of the fast engine: program points, register code for the common statements, and traps.

pub mod assertions;
mod code;
mod compile;
mod emit;
pub mod graph;
mod plan;
pub mod registers;
mod trap;

pub use assertions::{Duty, Finding, Outcome};
pub use graph::Assertions;
pub use plan::Plan;
pub use trap::Trap;
