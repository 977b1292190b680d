//! The text of an answer as it is read from front to back, with what sequences and trees have in common.

use std::collections::HashMap;

use super::pairs::{Pair, Pairs};
use super::states::WrittenState;
use crate::imp::domain::course::Notation;
use crate::imp::syntax::values::eat;
use crate::kernel::{Diagnostic, Source, Span};

/// What an answer has beside its sequence or tree.
#[derive(Default)]
pub struct Legend {
    pub programs: HashMap<String, Span>,
    pub states: Vec<Definition>,
    pub procedures: Option<Span>,
    /// The sentences, which are not marked.
    pub passed_over: Vec<Span>,
}

pub type Definition = (String, WrittenState, Span);

pub struct Sheet<'s> {
    pub source: &'s Source,
    pub notation: &'s Notation,
    pub pairs: Pairs<'s>,
    pub rest: &'s str,
    pub legend: Legend,
    /// What each name was first said to mean, without its spaces.
    pub meanings: HashMap<String, String>,
    /// Each `σ(x) = 3`. They count only for a state that has no other definition.
    pub values: Vec<Definition>,
    /// Whether our own trace has said that the run goes on.
    pub is_cut_off: bool,
}

impl Legend {
    /// Each state after the one that it updates.
    pub fn states_in_order(&self) -> Vec<&Definition> {
        let mut waiting: HashMap<&str, &Definition> = self.states.iter().map(|state| (&*state.0, state)).collect();
        let mut ordered = Vec::new();
        for (name, ..) in &self.states {
            let (known, mut next) = (ordered.len(), waiting.remove(name.as_str()));
            while let Some(state) = next {
                ordered.push(state);
                next = state.1.base.name().and_then(|base| waiting.remove(base));
            }
            ordered[known..].reverse();
        }
        ordered
    }
}

impl<'s> Sheet<'s> {
    pub fn new(source: &'s Source, notation: &'s Notation) -> Sheet<'s> {
        Sheet {
            source,
            notation,
            pairs: Pairs::new(source, notation),
            rest: source.text(),
            legend: Legend::default(),
            meanings: HashMap::new(),
            values: Vec::new(),
            is_cut_off: false,
        }
    }

    pub fn into_legend(mut self) -> Legend {
        let defined = self.legend.states.len();
        for (name, value, span) in self.values.into_iter().filter(|(name, ..)| !self.meanings.contains_key(name)) {
            match self.legend.states[defined..].iter_mut().find(|state| state.0 == name) {
                Some((_, state, _)) => state.add(value),
                None => self.legend.states.push((name, value, span)),
            }
        }
        self.legend
    }

    pub fn offset(&self, rest: &str) -> usize {
        self.source.text().len() - rest.len()
    }

    pub fn since(&self, earlier: &str) -> Span {
        Span::new(self.offset(earlier.trim_start()), self.offset(self.rest))
    }

    /// The rest of the line, or enough of it: a whole answer may stand on one.
    pub fn line(&self) -> &'s str {
        start_of_line(self.rest)
    }

    pub fn skip_line(&mut self) {
        self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
    }

    /// Passes over space, punctuation and comments. Returns whether anything is left.
    pub fn skip_blanks(&mut self) -> bool {
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || ",;".contains(c));
            self.is_cut_off |= self.rest.starts_with("Stopped at the step limit");
            if !["//", "#", "%", "--", "```"].iter().any(|mark| self.rest.starts_with(mark))
                || self.rest.starts_with("-->")
            {
                return !self.rest.is_empty();
            }
            // Our own trace of a run that goes on ends with this remark.
            self.is_cut_off |= self.line().contains("Stopped at the step limit");
            self.skip_line();
        }
    }

    pub fn line_from(&self, start: &str) -> Span {
        Span::new(self.offset(start), self.offset(start) + start_of_line(start).trim_end().len())
    }

    /// What stands on the same line before `rest`.
    pub fn before(&self, rest: &str) -> &'s str {
        let at = self.offset(rest);
        &self.source.text()[self.source.line_span(self.source.line_of(at)).start()..at]
    }

    /// `3`, `3.`, `3:`, `3)` or `(3)`. They are not checked, since courses start counting differently.
    pub fn step_number(&mut self) -> bool {
        let text = self
            .rest
            .strip_prefix('(')
            .or(self.rest.strip_prefix("step "))
            .or(self.rest.strip_prefix("Step "))
            .unwrap_or(self.rest);
        let after = text.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_number = after.len() < text.len();
        self.rest = if is_number { after.strip_prefix(['.', ':', ')']).unwrap_or(after) } else { self.rest };
        is_number
    }

    /// A configuration, or a state that ends a run.
    pub fn configuration(&self, rest: &mut &'s str) -> Result<Option<Pair>, Diagnostic> {
        let pair = match self.pairs.end(rest) {
            None => self.pairs.bracketed(rest),
            end => Ok(end),
        };
        // The brackets of some courses' states are those of others' configurations.
        match pair {
            Ok(Some(pair)) => Ok(Some(pair)),
            other => self.bare_state(rest).map_or(other, |pair| Ok(Some(pair))),
        }
    }

    /// `σ`, also as `⟨σ⟩`.
    fn bare_state(&self, rest: &mut &'s str) -> Option<Pair> {
        self.pairs.state(rest).or_else(|| {
            let mut ahead = *rest;
            let pair = eat(&mut ahead, &["⟨", "<"]).then(|| self.pairs.state(&mut ahead))??;
            eat(&mut ahead, &["⟩", ">"]).then(|| *rest = ahead)?;
            Some(pair)
        })
    }

    /// Why nothing can be read here.
    pub fn unreadable(&self, otherwise: &str, shape: &str) -> Diagnostic {
        let message = match self.rest.chars().next() {
            _ if self.line().contains("____") => "a blank has not been filled in",
            Some('{' | '[') => return self.pairs.unreadable_state(self.rest),
            Some('⟨' | '<' | '(') => {
                "this configuration cannot be read: it needs a program, a comma, a state and its closing bracket"
            }
            Some('\\') => "this LaTeX command is neither a usual one nor defined in the file",
            _ => otherwise,
        };
        Diagnostic::error(self.line_from(self.rest), message).help(format!("{shape}; a remark can start with #"))
    }
}

pub fn start_of_line(text: &str) -> &str {
    text[..text.floor_char_boundary(2000)].split('\n').next().unwrap_or_default()
}
