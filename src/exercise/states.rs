//! States as students write them: `{x ↦ 3}`, `[x -> 3]`, `{x = 3}`, `(σ[1/y])[3/y]`, `error`.

use std::collections::{HashMap, HashSet};

use crate::domain::{Name, State, Value};
use crate::syntax::scan::leading_word;
use crate::syntax::values::{BINDS, eat, value};

/// The names that mean the start state unless they are defined.
const START: &[&str] = &["σ", "s", "sigma", "σ0", "s0", "sigma0"];

#[derive(Clone, Debug)]
pub enum Base {
    Error,
    Empty,
    Start,
    Named(String),
}

/// A state before it is known what its names mean.
#[derive(Clone, Debug)]
pub struct WrittenState {
    pub base: Base,
    pub updates: Vec<(Name, Value)>,
    /// Whether `…` stands for some of it.
    pub is_elided: bool,
}

/// The name of an abbreviation at the front of `rest`: a word, with subscripts as plain digits.
pub fn label(rest: &mut &str) -> Option<String> {
    let text = rest.trim_start();
    let word = leading_word(text)?.len();
    let length = text.len() - text[word..].trim_start_matches(|c| ('₀'..='₉').contains(&c) || c == '\'').len();
    *rest = &text[length..];
    let plain = text[..length]
        .chars()
        .filter(|c| *c != '_')
        .map(|c| if ('₀'..='₉').contains(&c) { char::from(b'0' + (u32::from(c) - 0x2080) as u8) } else { c });
    Some(plain.collect())
}

/// Reads a state off the front of `rest`.
pub fn state(rest: &mut &str) -> Option<WrittenState> {
    let mut open = 0;
    while eat(rest, &["("]) {
        open += 1;
    }
    let mut state = WrittenState { base: Base::Empty, updates: Vec::new(), is_elided: false };
    if eat(rest, &["{"]) {
        state.bindings(rest, "}")?;
    } else if eat(rest, &["["]) {
        state.bindings(rest, "]")?;
    } else if !eat(rest, &["∅"]) {
        state.base = match label(rest)? {
            name if name.eq_ignore_ascii_case("error") => Base::Error,
            name if START.contains(&name.as_str()) => Base::Start,
            name => Base::Named(name),
        };
    }
    let mut listed = HashSet::new();
    state.updates.iter().all(|(x, _)| listed.insert(*x)).then_some(())?;
    loop {
        // A bracket that holds no update holds rule names, which are not ours to read.
        let (mut ahead, known, was_elided) = (*rest, state.updates.len(), state.is_elided);
        if open > 0 && eat(rest, &[")"]) {
            open -= 1;
        } else if eat(&mut ahead, &["["]) && state.bindings(&mut ahead, "]").is_some() {
            *rest = ahead;
        } else if let Some(after) = rest.strip_prefix('…').or(rest.strip_prefix("...")) {
            (*rest, state.is_elided) = (after, true);
        } else {
            state.updates.truncate(known);
            state.is_elided = was_elided;
            return (open == 0).then_some(state);
        }
    }
}

impl WrittenState {
    /// `None` for error. `Err` holds a name that is not defined.
    pub fn meaning(&self, start: &State, defined: &HashMap<String, Option<State>>) -> Result<Option<State>, String> {
        let base = match &self.base {
            Base::Error => None,
            Base::Empty => Some(State::default()),
            Base::Start => Some(start.clone()),
            Base::Named(name) => defined.get(name).ok_or_else(|| name.clone())?.clone(),
        };
        Ok(base.map(|mut σ| {
            for (x, value) in &self.updates {
                if matches!(self.base, Base::Empty) { σ.give(*x, value.clone()) } else { σ.assign(*x, value.clone()) }
            }
            σ
        }))
    }

    fn bindings(&mut self, rest: &mut &str, closer: &str) -> Option<()> {
        while !eat(rest, &[closer]) {
            if eat(rest, &["…", "..."]) {
                self.is_elided = true;
            } else if let Some(word) = leading_word(rest.trim_start()) {
                *rest = &rest.trim_start()[word.len()..];
                (eat(rest, BINDS) || eat(rest, &["\\", "=>", "/"])).then_some(())?;
                let value = self.value(rest)?;
                self.updates.extend(value.map(|value| (Name::new(word), value)));
            } else {
                let value = self.value(rest)?;
                let word = eat(rest, &["/"]).then(|| leading_word(rest.trim_start())).flatten()?;
                *rest = &rest.trim_start()[word.len()..];
                self.updates.extend(value.map(|value| (Name::new(word), value)));
            }
            eat(rest, &[",", ";"]);
        }
        Some(())
    }

    /// The inner `None` is a value that is shortened with `…`, as our own traces shorten long ones.
    fn value(&mut self, rest: &mut &str) -> Option<Option<Value>> {
        let text = rest.trim_start();
        let length = if text.starts_with('[') {
            text.find(']')? + 1
        } else {
            text.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(text.len())
        };
        let shortened = ["…(", "...("].iter().find(|mark| length > 0 && text[length..].starts_with(**mark));
        if shortened.is_none() && !text[..length].contains(['…', '.']) {
            return value(rest).map(Some);
        }
        self.is_elided = true;
        *rest = match shortened {
            Some(_) => text[length..]
                .split_once(')')?
                .1
                .trim_start_matches(|c: char| c == '…' || c == '.' || c.is_ascii_digit()),
            None => &text[length..],
        };
        Some(None)
    }
}
