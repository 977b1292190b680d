//! Gathers lines into entries: a command is one line, and a program as many as it needs.

use std::sync::Arc;

use crate::debugger::reading::{is_comment, split};
use crate::debugger::table::lookup;
use crate::debugger::terms::TermEntry;
use crate::debugger::workspace::Workspace;
use crate::imp::domain::Options;
use crate::imp::domain::options::Bodies;
use crate::imp::syntax::scan::{self, Reading};
use crate::imp::syntax::token::{CLOSERS, TokenKind};
use crate::imp::syntax::{Context, Origin, parse_program};
use crate::kernel::limits::SOURCE_BYTES;
use crate::kernel::{Severity, Source};

#[derive(Default)]
pub struct Reader {
    pending: String,
    /// The brackets and bodies that its lines have opened and not closed, going by their tokens alone.
    open: isize,
    after_lines: Parsing,
    before_lines: Parsing,
}

/// The bytes that have been parsed to see whether the program has ended.
#[derive(Default)]
struct Parsing(usize);

impl Parsing {
    fn allows(&mut self, text: &str) -> bool {
        let is_cheap = text.len() <= SHORT || self.0 <= MOST_PASSES * text.len();
        self.0 += if is_cheap && text.len() > SHORT { text.len() } else { 0 };
        is_cheap
    }
}

/// Parsing after each line of a longer program would take quadratic time.
const SHORT: usize = 2048;
/// So a longer one is parsed at most so many times over, and otherwise ends at the next command.
const MOST_PASSES: usize = 6;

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
    pub fn feed(&mut self, text: &str, feed: Feed, workspace: &Workspace) -> Vec<String> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let is_paste = text.trim_end().contains('\n');
        let mut entries = Vec::new();
        for line in text.trim_end().split('\n') {
            if self.is_waiting() && self.ends_before(line, feed, is_paste, workspace) {
                entries.extend(self.finish());
                if line.trim().is_empty() {
                    continue;
                }
            }
            let is_narration = line.trim_start().starts_with('#') || !is_paste && is_comment(line);
            if !self.is_waiting() && (is_narration || is_command(line) && workspace.term_entry(line).is_none()) {
                entries.extend((!is_paste || !line.trim().is_empty()).then(|| line.to_owned()));
            } else {
                self.pending.extend([line, "\n"]);
                self.open += opened(line);
            }
        }
        let surely_goes_on = self.pending.len() > SHORT
            && feed == Feed::Pipe
            && (self.open > 0 || self.pending.trim_end().ends_with(';') || !self.after_lines.allows(&self.pending));
        if self.is_waiting() && (self.pending.len() > SOURCE_BYTES || !surely_goes_on) {
            let progress = self.progress(workspace);
            if progress == Progress::Ended || is_paste && progress == Progress::Open {
                entries.extend(self.finish());
            }
        }
        entries
    }

    /// Whatever is waiting, finished or not.
    pub fn finish(&mut self) -> Option<String> {
        self.is_waiting().then(|| std::mem::take(self).pending.trim_end().into())
    }

    fn ends_before(&mut self, line: &str, feed: Feed, is_paste: bool, workspace: &Workspace) -> bool {
        if line.trim().is_empty() {
            let gives_up = feed == Feed::Person && self.pending.ends_with("\n\n");
            return !is_paste
                && (gives_up
                    || self.before_lines.allows(&self.pending) && self.progress(workspace) != Progress::Unfinished);
        }
        let Some((word, _)) = split(line).filter(|(word, _)| lookup(word).is_ok() && !scan::is_reserved(word)) else {
            return false;
        };
        let prints =
            word == "print" && (is_paste || line.starts_with([' ', '\t']) || self.pending.trim_end().ends_with(';'));
        !prints
            && (word != "print" || self.before_lines.allows(&self.pending))
            && self.progress(workspace) != Progress::Unfinished
    }

    fn progress(&self, workspace: &Workspace) -> Progress {
        let text = self.pending.trim_end();
        let Ok(source) = Source::new("", text).map(Arc::new) else { return Progress::Ended };
        if let Some(entry) = workspace.term_entry(text) {
            return if entry == TermEntry::Unfinished { Progress::Unfinished } else { Progress::Ended };
        }
        // A closer that is yet to come would take in all that follows, as the greedy reading does.
        let (options, variables) =
            (Options { bodies: Bodies::Greedy, ..workspace.options }, workspace.given.names().collect::<Vec<_>>());
        match parse_program(&source, source.whole(), Context { options, variables: &variables, program: None }) {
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

/// How many more brackets and bodies a line opens than it closes.
fn opened(line: &str) -> isize {
    let tokens = scan::tokens(line, Reading::Statements, &|_| false);
    let words = tokens
        .iter()
        .filter(|token| token.kind != TokenKind::Name)
        .map(|token| line[token.span.range()].to_lowercase());
    let mut words = words.peekable();
    let mut open = 0;
    while let Some(word) = words.next() {
        open += match word.as_str() {
            "do" | "then" => isize::from(words.peek().is_none_or(|next| !["{", "(", "begin"].contains(&next.as_str()))),
            "(" | "{" | "begin" | "in" | "repeat" => 1,
            ")" | "}" | "until" => -1,
            word if CLOSERS.contains(&word) => -1,
            _ => 0,
        }
    }
    open
}

fn is_command(line: &str) -> bool {
    line.trim().is_empty() || split(line).is_some()
}
