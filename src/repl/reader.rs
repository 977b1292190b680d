//! Gathers lines into entries: a command is one line, and a program as many as it needs.

use std::sync::Arc;

use crate::debugger::command::{is_comment, split};
use crate::debugger::table::lookup;
use crate::domain::Name;
use crate::domain::limits::SOURCE_BYTES;
use crate::domain::options::Bodies;
use crate::syntax::{Context, Origin, Severity, Source, parse_program};

#[derive(Default)]
pub struct Reader {
    pending: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feed {
    Person,
    Pipe,
}

#[derive(PartialEq, Eq)]
enum Progress {
    /// Right or wrong, no further line would help.
    Ended,
    /// A program already, but one that the next line may continue.
    Open,
    Unfinished,
}

impl Reader {
    pub fn is_waiting(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Takes one line, or a paste of several. Returns the entries that are now complete.
    pub fn feed(&mut self, text: &str, feed: Feed, variables: &[Name]) -> Vec<String> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let is_paste = text.trim_end().contains('\n');
        let mut entries = Vec::new();
        for line in text.trim_end().split('\n') {
            if self.is_waiting() && self.ends_before(line, feed, is_paste, variables) {
                entries.extend(self.finish());
                if line.trim().is_empty() {
                    continue;
                }
            }
            let is_narration = line.trim_start().starts_with('#') || !is_paste && is_comment(line);
            if !self.is_waiting() && (is_narration || is_command(line)) {
                entries.extend((!is_paste || !line.trim().is_empty()).then(|| line.to_owned()));
            } else {
                self.pending.extend([line, "\n"]);
            }
        }
        // Parsing after each line of a long piped program would be quadratic.
        let surely_goes_on = self.pending.len() > 4096
            && [";", "do", "then", "else", "{", "("].iter().any(|end| self.pending.trim_end().ends_with(end));
        if self.is_waiting() && (self.pending.len() > SOURCE_BYTES || !surely_goes_on) {
            let progress = self.progress(variables);
            if progress == Progress::Ended || is_paste && progress == Progress::Open {
                entries.extend(self.finish());
            }
        }
        entries
    }

    /// Whatever is waiting, finished or not.
    pub fn finish(&mut self) -> Option<String> {
        self.is_waiting().then(|| std::mem::take(&mut self.pending).trim_end().into())
    }

    fn ends_before(&self, line: &str, feed: Feed, is_paste: bool, variables: &[Name]) -> bool {
        if line.trim().is_empty() {
            let gives_up = feed == Feed::Person && self.pending.ends_with("\n\n");
            return !is_paste && (gives_up || self.progress(variables) != Progress::Unfinished);
        }
        let Some((word, _)) =
            split(line).filter(|(word, _)| lookup(word).is_ok() && !crate::syntax::scan::is_reserved(word))
        else {
            return false;
        };
        let prints =
            word == "print" && (is_paste || line.starts_with([' ', '\t']) || self.pending.trim_end().ends_with(';'));
        !prints && self.progress(variables) != Progress::Unfinished
    }

    fn progress(&self, variables: &[Name]) -> Progress {
        let text = self.pending.trim_end();
        let Ok(source) = Source::new("", text).map(Arc::new) else { return Progress::Ended };
        // A closer that is yet to come would take in all that follows, as the greedy reading does.
        match parse_program(&source, source.whole(), Context { bodies: Bodies::Greedy, variables, program: None }) {
            _ if is_comment(text) => Progress::Ended,
            // A precondition waits for its program, and that for its postcondition.
            Ok(program)
                if program.is_annotated()
                    && (program.postcondition().is_none()
                        || program.main.place().origin == Origin::Implied
                            && text.starts_with('{')
                            && !text.contains(":=")) =>
            {
                Progress::Open
            }
            Ok(program) if text.ends_with(';') || program.has_open_body && text.contains('\n') => Progress::Open,
            Err(error) if error.severity == Severity::Unfinished => Progress::Unfinished,
            _ => Progress::Ended,
        }
    }
}

fn is_command(line: &str) -> bool {
    line.trim().is_empty() || split(line).is_some()
}
