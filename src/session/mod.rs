//! Session files: narration, programs, commands and their output, as text that a lecturer can edit.

mod format;
mod player;
mod recording;
mod update;

use crate::imp::domain::State;
use crate::imp::domain::options::Setting;
use crate::kernel::Span;

pub use player::{Player, RECORDED_WIDTH, same_output};
pub use recording::Recording;
pub use update::updated;

#[derive(Clone, Debug, Default)]
pub struct Session {
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub action: Action,
    /// What it showed when it was recorded.
    pub output: Vec<String>,
    /// Its first line in the file.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Narration(String),
    Option(Setting, String),
    /// Start values for the next program.
    Start(State),
    Program {
        name: String,
        text: String,
        stops: Stops,
    },
    Command(String),
}

/// What a new program does to the breakpoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stops {
    Cleared,
    Kept,
}

impl From<Action> for Item {
    fn from(action: Action) -> Item {
        Item { action, output: Vec::new(), span: Span::default() }
    }
}
