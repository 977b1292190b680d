//! What programs mean. One file for each semantics; they share only integers, states and expressions.

pub mod derivation;
pub mod evaluation;
mod expression;
mod formula;
mod parameters;
pub mod sos;
#[cfg(test)]
mod tests;

pub use expression::{Cause, Evaluator, Fault, Store, Warning};
pub use formula::Doubt;
pub use parameters::copied_back;

use crate::domain::limits::Limit;
use crate::domain::{Options, State};
use crate::syntax::Declarations;

/// What the meaning of a statement depends on, apart from the state.
#[derive(Clone, Copy)]
pub struct Background<'s> {
    pub declarations: &'s Declarations,
    pub options: &'s Options,
}

/// How a run ends.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Terminated(State),
    Error(Cause),
    /// Proved, by a configuration that repeats.
    Diverges,
    Limit(Limit),
}
