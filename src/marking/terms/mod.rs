//! Marking a reduction sequence, up to the names of bound variables.

mod answer;
mod verdicts;

pub use verdicts::{Blunder, MarkedTerms, TermTask, mark_terms};
