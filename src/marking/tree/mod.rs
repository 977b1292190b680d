//! Derivation trees as answers: of a run, of one transition, or of an expression's value.

mod inferences;
mod judgements;
mod names;
mod outline;
mod rules;
mod verdicts;

pub use outline::{WrittenTree, read};
pub use verdicts::{is_of_natural_semantics, marked};
