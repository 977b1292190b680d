//! The full-screen modes: the debugger's view, and the presentation of a session.

pub mod debugger;
mod panes;
pub mod presentation;
mod progress;
mod screen;
mod term_panes;
