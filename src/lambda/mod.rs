//! Mini-Haskell and the λ-calculus. Start at `reduction.rs`, `substitution.rs` and `typing.rs`, which are the lecture's rules.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod equivalence;
mod inference;
pub mod items;
pub mod machine;
mod mistakes;
mod names;
pub mod parser;
pub mod picture;
pub mod principal;
pub mod print;
pub mod program;
pub mod reduction;
mod sharing;
pub mod strategy;
pub mod substitution;
pub mod term;
mod types;
mod typing;
pub mod unification;

#[cfg(test)]
mod nameless;
#[cfg(test)]
mod tests;
