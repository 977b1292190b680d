//! Telling commands from programs and comments.

use super::arguments::Arguments;
use super::table::lookup;
use super::{Command, Failure, Fallible};
use crate::imp::syntax::scan::{self, Reading, leading_word};
use crate::imp::syntax::starts_like_statement;
use crate::imp::syntax::token::TokenKind;
use crate::kernel::Source;

/// The command's word and the rest, if the line is not a program.
pub fn split(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let (is_forced, line) = line.strip_prefix(':').map_or((false, line), |rest| (true, rest.trim_start()));
    let length = line.find(|c: char| !(c.is_alphanumeric() || "-_'".contains(c))).unwrap_or(line.len());
    let (word, rest) = line.split_at(if length == 0 { line.find(' ').unwrap_or(line.len()) } else { length });
    // `p [x := 1] x = 1` would read as an assignment to an element of p.
    let prints_formula = rest.starts_with(" [") && ["p", "print", "verify", "wp"].contains(&word);
    // No expression has a `;` outside the brackets of a formula.
    let prints_and_goes_on = word == "print"
        && rest.split_once(';').is_some_and(|(value, after)| {
            !after.trim().is_empty()
                && !value.contains(['<', '⟨'])
                && value.matches('[').count() == value.matches(']').count()
        });
    (is_forced || prints_formula || !(prints_and_goes_on || starts_like_statement(line))).then_some((word, rest.trim()))
}

pub fn is_comment(text: &str) -> bool {
    let could_be = text.trim_start().starts_with(['#', '/', '-', '(', '{']);
    could_be && scan::tokens(text, Reading::Statements, &|_| false).iter().all(|token| token.kind == TokenKind::Comment)
}

impl Command {
    pub fn read(typed: &str) -> Fallible<Command> {
        let source = Source::new("input", typed)?;
        let line = source.text().trim();
        if line.is_empty() {
            return Ok(Command::Repeat);
        } else if is_comment(line) {
            return Ok(Command::Narration(line.trim_start_matches(['#', '/', '-']).trim().into()));
        }
        let Some((word, text)) = split(line) else { return Ok(Command::Statements(source.text().trim_end().into())) };
        match lookup(word) {
            Ok(verb) => (verb.read)(Arguments { name: verb.name, expected: verb.arguments, text }),
            // A slip in a program's first word, or a call: the parser has more to say about those.
            Err(Failure::UnknownCommand(..)) if line.contains(":=") || text.starts_with('(') => {
                Ok(Command::Statements(line.into()))
            }
            Err(Failure::UnknownCommand(_, None))
                if !text.is_empty() && leading_word(word).is_none_or(|word| word.len() == 1) =>
            {
                let start: String = line.chars().take(40).collect();
                Err(Failure::usage("this is neither a command nor a program", format!("print {start}")))
            }
            Err(failure) => Err(failure),
        }
    }
}
