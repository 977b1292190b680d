//! Data to styled markup, and markup to each output format. Nothing here touches a terminal or a file.

pub mod diagnostic;
pub mod ending;
pub mod export;
mod expression;
pub mod history;
pub mod json;
pub mod layout;
pub mod listing;
pub mod machines;
pub mod marking;
pub mod markup;
mod names;
pub mod notation;
mod pen;
pub mod proof;
pub mod schemas;
pub mod semantics;
mod state;
mod statement;
pub mod step;
pub mod terminal;
pub mod tree;

pub use markup::{Line, Style, Text};
pub use pen::{Look, Pen};
