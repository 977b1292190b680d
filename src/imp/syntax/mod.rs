//! Text to tree. This is the only layer that knows pest, or how a course spells things.

mod assigning;
pub mod assignment;
mod ast;
mod binders;
mod blocks;
mod body;
mod braces;
mod check;
mod constructs;
mod cursor;
mod declaration;
mod decorations;
mod grammar;
mod masking;
pub mod token;

mod expression;
pub mod functions;
mod globals;
mod joining;
mod keywords;
mod loops;
mod mistakes;
mod notations;
mod parser;
mod program;
mod rounds;
pub mod scan;
mod sorts;

pub mod spelling;
mod statement;
mod suspicions;
#[cfg(test)]
mod tests;
mod truths;
pub mod values;
pub mod variables;

pub use ast::*;

pub use constructs::{Construct, Lacking};
pub use cursor::Context;
pub use parser::{parse_expression, parse_program, starts_like_statement};
pub use program::*;
