//! Exercises: reading a computation sequence or a tree that a student wrote, marking it, and the quiz.

mod alternatives;
mod answer;
mod branching;
mod claims;
mod definitions;
mod elision;
mod file;
mod gaps;
mod marked;
mod marker;
mod markup;
mod mistakes;
mod pairs;
mod placeholders;
mod programs;
pub mod quiz;
mod rule_names;
mod sentences;
mod sequence;
mod sheet;
mod signs;
mod states;
pub mod terms;
#[cfg(test)]
mod tests;
mod tree;

pub use file::mark;
pub use marked::{Alternative, Form, Grade, Jumps, Marked, Task};
pub use mistakes::{Goal, Mistake, Subject};
