//! The front ends for a terminal. They alone touch the world outside.

pub mod cli;
mod console;
mod repl;
mod replacement;
mod solver;
pub mod system;
mod view;
