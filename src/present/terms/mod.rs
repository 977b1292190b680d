//! The reports about terms, as text, as JSON and in handouts.

mod json;
mod marks;
mod reports;
mod rules;
pub mod steps;
pub mod trees;
mod types;

pub use json::{Fields, fields, step as step_json};
