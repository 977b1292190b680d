//! What the page asks and what it is told. `page/protocol.ts` has the same types.

use serde::{Deserialize, Serialize};

use super::address::Pairs;
use super::browser::Download;
use super::marking::Answer;
use super::panes::View;
use super::source::{Problem, Token};
use crate::present::export::styled::Runs;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Request {
    /// Starts anew. An edit of the program and a choice from a menu are this too.
    Open {
        address: Pairs,
    },
    /// Keeps a place without running it, after it has proved too much for the browser.
    Hold {
        address: Pairs,
    },
    /// A program or a course.
    File {
        name: String,
        bytes: Vec<u8>,
    },
    /// A button's command. Only why it ended is told, since the panes show the step.
    Press {
        command: String,
    },
    /// What was typed at the prompt.
    Enter {
        text: String,
    },
    /// A command that writes a file.
    Export {
        command: String,
    },
    ToggleBreakpoint {
        line: u64,
    },
    Mark(Answer),
    Redraw,
}

#[derive(Serialize)]
pub struct Reply {
    pub address: Pairs,
    /// `None` while there is no program that can run.
    pub view: Option<View>,
    /// How a move has ended, and what has gone wrong.
    pub status: Vec<Runs>,
    /// For the prompt, an answer or an export.
    pub output: Vec<Runs>,
    pub prompt: String,
    /// Only if the program is new.
    pub source: Option<Marks>,
    pub downloads: Vec<Download>,
}

/// What the editor shows on its text.
#[derive(Serialize)]
pub struct Marks {
    pub tokens: Vec<Token>,
    pub problems: Vec<Problem>,
}
