//! A configuration with `…` in it. It cannot be parsed, so its text is matched against ours.

use super::mistakes::{same_program, same_state};
use crate::domain::options::{Ascii, Notation, StateStyle};
use crate::domain::{Options, State};
use crate::render::{Look, Pen};
use crate::semantics::sos::Configuration;
use crate::syntax::{Program, Stmt};

pub struct Pattern {
    program: Part<Option<Stmt>>,
    state: Part<Option<State>>,
    /// The ways in which the text may be written.
    looks: Vec<Look>,
}

enum Part<T> {
    Whole(T),
    /// The pieces between the ellipses.
    Pieces(Vec<String>),
}

/// Drops what does not change the meaning, or differs between two ways to write the same.
fn essence(text: &str) -> String {
    crate::render::notation::in_ascii(&text.replace("...", "…").replace('…', "\u{1}"))
        .replace(|c: char| c.is_whitespace() || "();,{}[]".contains(c), "")
}

fn pieces(text: &str) -> Option<Vec<String>> {
    let pieces: Vec<String> =
        essence(text).split('\u{1}').filter(|piece| !piece.ends_with("digits")).map(String::from).collect();
    pieces.first().is_some_and(|first| !first.is_empty()).then_some(pieces)
}

fn fits(pieces: &[String], text: &str) -> bool {
    let [first, middle @ .., last] = pieces else { return pieces == [text] };
    let rest = middle.iter().try_fold(text.strip_prefix(first.as_str()), |rest, piece| {
        Some(rest?.split_once(piece.as_str()).map(|(_, after)| after))
    });
    rest.flatten().is_some_and(|rest| rest.ends_with(last.as_str()))
}

impl Pattern {
    /// Each part is given either read or as its text. `None` if a part starts with `…`.
    pub fn new(
        π: Option<Stmt>,
        program: Option<&str>,
        σ: Option<State>,
        state: Option<&str>,
        task: &Program,
        options: Options,
    ) -> Option<Pattern> {
        let own =
            |state, notation, ascii| Look::new(Options { state, notation, ascii, ..options }, Some(task), 80).whole();
        let updates = [Notation::Vienna, Notation::Nielson, Notation::Zurich, Notation::Darmstadt]
            .map(|notation| own(StateStyle::Updates, notation, Ascii::Off));
        let looks = [
            own(StateStyle::Map, Notation::Vienna, Ascii::Off),
            own(StateStyle::Map, Notation::Vienna, Ascii::On),
            Look::canonical(),
        ]
        .into_iter()
        .chain(updates);
        let program = program.map_or(Some(Part::Whole(π)), |text| pieces(text).map(Part::Pieces))?;
        let state = state.map_or(Some(Part::Whole(σ)), |text| pieces(text).map(Part::Pieces))?;
        Some(Pattern { program, state, looks: looks.collect() })
    }

    /// Whether γ is such a configuration, and the work of finding out.
    pub fn matches(&self, γ: &Configuration) -> (bool, u64) {
        let options = &self.looks[0].options;
        let mut work = 0;
        let mut is_written = |pieces: &[String], looks: &[Look], write: &dyn Fn(&mut Pen)| {
            // What ends in `…` says nothing about the far end of a very long text.
            let reach = if pieces.last().is_some_and(String::is_empty) { 1 << 16 } else { usize::MAX };
            looks.iter().any(|look| {
                let text = essence(look.write_within(reach, write).as_str());
                work += text.len() as u64 / 64;
                fits(pieces, &text)
            })
        };
        let state = match (&self.state, γ.state()) {
            (Part::Whole(written), σ) => same_state(σ, written.as_ref(), options),
            (Part::Pieces(pieces), σ) => {
                σ.is_some_and(|σ| is_written(pieces, &self.looks[2..], &|pen| _ = pen.state(σ, &[], false)))
            }
        };
        let program = state
            && match (&self.program, γ.program()) {
                (Part::Whole(written), π) => {
                    π.zip(written.as_ref()).map_or(π.is_none() && written.is_none(), |(a, b)| same_program(a, b))
                }
                (Part::Pieces(pieces), π) => {
                    π.is_some_and(|π| is_written(pieces, &self.looks[..3], &|pen| _ = pen.stmt(π)))
                }
            };
        (program, work)
    }
}
