//! What a command gives back, and what it needs from whoever runs it.

use serde_json::Value as Json;

use crate::kernel::{Interrupted, Monitor, Text};
use crate::present::json::Object;

#[derive(Debug, Default)]
pub struct Reply {
    pub text: Text,
    pub warnings: Text,
    pub json: Object,
    /// The part of `text` that says why a move ended. The view shows only this.
    pub remarks: Text,
    pub request: Option<Request>,
    pub interrupted: bool,
    /// Whether the command started a program.
    pub loaded: bool,
    /// An empty line or a comment, which has no JSON object either.
    pub is_silent: bool,
}

/// What only the front end can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Quit,
    View,
}

/// The front end, as a command sees it.
pub trait Host: Monitor {
    /// Output that should not wait for the reply, because there may be no end to it.
    fn show(&mut self, text: Text) -> Result<(), Interrupted>;

    fn warn(&mut self, text: Text);

    fn wants_json(&self) -> bool {
        false
    }
}

/// A host that keeps the output, and leaves interrupting to another monitor.
pub struct Quiet<'m> {
    pub text: Text,
    pub monitor: &'m mut dyn Monitor,
}

impl From<(Text, Object)> for Reply {
    fn from((text, json): (Text, Object)) -> Reply {
        Reply { text, json, ..Reply::default() }
    }
}

impl Reply {
    pub fn new(text: Text) -> Reply {
        Reply { text, ..Reply::default() }
    }

    pub fn nothing() -> Reply {
        Reply { is_silent: true, ..Reply::default() }
    }

    pub fn requesting(request: Request) -> Reply {
        Reply { request: Some(request), ..Reply::default() }
    }

    pub fn with(mut self, key: &str, value: impl Into<Json>) -> Reply {
        self.json.insert(key.into(), value.into());
        self
    }

    pub fn prefaced(mut self, remark: Text) -> Reply {
        self.remarks.splice(..0, remark.iter().cloned());
        self.text.splice(..0, remark);
        self
    }

    pub fn remarking(mut self, remark: Text) -> Reply {
        self.remarks.extend(remark.iter().cloned());
        self.text.extend(remark);
        self
    }
}

impl Monitor for Quiet<'_> {
    fn tick(&mut self, step: u64) -> Result<(), Interrupted> {
        self.monitor.tick(step)
    }
}

impl Host for Quiet<'_> {
    fn show(&mut self, text: Text) -> Result<(), Interrupted> {
        self.text.extend(text);
        Ok(())
    }

    fn warn(&mut self, text: Text) {
        self.text.extend(text);
    }
}

impl Monitor for &mut dyn Host {
    fn tick(&mut self, step: u64) -> Result<(), Interrupted> {
        (**self).tick(step)
    }
}
