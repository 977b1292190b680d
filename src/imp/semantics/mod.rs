//! What programs mean. One file for each semantics; they share only integers, states and expressions.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

pub mod alternatives;
pub mod asm;
pub mod denotational;
pub mod derivation;
mod effect;
pub mod ends;
pub mod evaluation;
mod expression;
pub mod fixpoint;
mod formula;
mod languages;
pub mod meter;
pub mod natural;
pub mod natural_rule;
pub mod natural_tree;
mod parameters;
pub mod procs;
pub mod relation;
pub mod rule_names;
pub mod sos;
mod stuck;
#[cfg(test)]
mod tests;

use super::domain::Options;
use super::syntax::Declarations;

pub use effect::{Effect, RuleName};
pub use expression::{Cause, Doubt, Evaluator, Fault, RunWarning, Store};
pub use parameters::copied_back;
pub use stuck::Stuck;

/// What the meaning of a statement depends on, apart from the state.
#[derive(Clone, Copy)]
pub struct Background<'s> {
    pub declarations: &'s Declarations,
    pub options: &'s Options,
}
