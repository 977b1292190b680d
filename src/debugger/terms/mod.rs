//! The debugger's commands, as they apply to a term.

mod dispatch;
mod explain;
mod loading;
mod moves;

pub use loading::{TYPED, TermEntry};
