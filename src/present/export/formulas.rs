//! Lines as LaTeX. Every character of the user's is escaped, so none can act as a command.

use unicode_normalization::UnicodeNormalization;

use super::atoms::{Atom, atoms, script};
use crate::kernel::Line;
use crate::kernel::letters::{ACCENTS, SYMBOLS};

/// Stands before the number of a character that pdflatex has no font for.
const UNSET: &str = "[U+";
/// The letters beyond ASCII that pdflatex can set in any font encoding, apart from those with one accent.
const LETTERS: &str = "ÆæØøßıŁłŒœ";
/// Those that only the encoding T1 has.
const RARE_LETTERS: &str = "ÐðÞþĐđŊŋ";

/// The first character of a text that is shown only by its number.
pub fn first_unset(raw: &str) -> Option<char> {
    raw.chars().find(|c| !c.is_ascii() && text(&c.to_string()).starts_with(UNSET))
}

/// A Latin letter with accents. LaTeX reads those of Europe's alphabets as they are.
fn accented(c: char) -> Option<String> {
    let mut parts = std::iter::once(c).nfd();
    let base = parts.next().filter(|base| base.is_ascii_alphabetic() && *base != c)?;
    let spelt = parts.try_fold(base.to_string(), |inner, part| {
        ACCENTS.iter().find(|(accent, _)| *accent == part).map(|(_, command)| format!("\\{command}{{{inner}}}"))
    })?;
    Some(if c <= 'ž' { c.into() } else { spelt })
}

fn symbol(c: char) -> Option<&'static str> {
    let mut words = SYMBOLS.split_whitespace();
    std::iter::from_fn(|| words.next().zip(words.next()))
        .find(|(known, _)| known.starts_with(c))
        .map(|(_, command)| command)
}

/// For text mode.
pub fn text(raw: &str) -> String {
    let escaped = raw.char_indices().map(|(at, c)| match c {
        '#' | '$' | '%' | '&' | '_' => format!("\\{c}"),
        '^' => "\\textasciicircum{}".into(),
        '"' => "\\texttt{\\char34}".into(),
        // These would form ligatures.
        '-' | '`' | '\'' | ',' if raw[at + 1..].starts_with(c) => format!("{c}{{}}"),
        '`' => "{`}".into(),
        _ if c.is_ascii_alphanumeric() || LETTERS.contains(c) => c.into(),
        _ if RARE_LETTERS.contains(c) => format!("{{\\fontencoding{{T1}}\\selectfont {c}}}"),
        _ if let Some(letter) = accented(c) => letter,
        _ if let Some(command) = symbol(c) => format!("${command}$"),
        _ if let Some((digit, is_raised)) = script(c) => format!("${}{digit}$", if is_raised { '^' } else { '_' }),
        _ if c.is_ascii() => c.into(),
        _ => format!("{UNSET}{:04X}]", u32::from(c)),
    });
    escaped.collect()
}

/// For math mode.
pub fn math(line: &Line) -> String {
    let (indent, atoms) = atoms(line);
    let margin = match indent {
        0 => String::new(),
        1 => "\\ ".into(),
        2 | 3 => "\\quad ".into(),
        4 | 5 => "\\qquad ".into(),
        _ => format!("\\hspace{{{}em}} ", indent / 2),
    };
    margin + &joined(&atoms) + if matches!(atoms[..], [_, .., Atom::Infix(_)]) { " {}" } else { "" }
}

fn joined(atoms: &[Atom]) -> String {
    let mut formula = String::new();
    for (i, atom) in atoms.iter().enumerate() {
        let before = |distance| i.checked_sub(distance).map(|at| &atoms[at]);
        let piece = match (before(1), atom, atoms.get(i + 1)) {
            (Some(left), Atom::Space, Some(right)) if brings_space(left) || brings_space(right) => " ".into(),
            (Some(Atom::Sign(',')), Atom::Space, Some(right)) if !right.is_word() => " ".into(),
            // After a keyword, TeX would take it for a subtraction.
            (_, Atom::Sign('-' | '−'), _) if before(2).is_some_and(Atom::is_word) => "{-}".into(),
            (Some(Atom::Lowered(_)), Atom::Lowered(_), _)
            | (Some(Atom::Raised(_) | Atom::Own(..)), Atom::Raised(_), _) => {
                format!("{{}}{}", written(atom))
            }
            (Some(Atom::Lowered(_) | Atom::Raised(_)), Atom::Sign('\''), _) => "{}'".into(),
            _ => written(atom),
        };
        let in_command =
            formula.trim_end_matches(|c: char| c.is_ascii_alphabetic()).ends_with('\\') && !formula.ends_with(' ');
        if in_command && piece.starts_with(char::is_alphanumeric) {
            formula.push(' ');
        }
        formula += &piece;
    }
    formula
}

fn brings_space(atom: &Atom) -> bool {
    match atom {
        Atom::Own(_, text) => matches!(text[..], [Atom::Infix(_)] | [Atom::Infix(_), Atom::Lowered(_)]),
        _ => matches!(atom, Atom::Infix(_)),
    }
}

fn written(atom: &Atom) -> String {
    let grouped =
        |inner: &Atom| Some(written(inner)).filter(|one| one.len() == 1).unwrap_or(format!("{{{}}}", written(inner)));
    match atom {
        Atom::Keyword(word) => format!("\\kw{{{}}}", text(word)),
        Atom::Name(name) => match name.chars().collect::<Vec<_>>()[..] {
            [letter] if letter.is_ascii_alphabetic() => name.clone(),
            [letter] if let Some(command) = symbol(letter) => command.into(),
            _ => format!("\\var{{{}}}", text(name)),
        },
        Atom::Number(digits) => digits.clone(),
        Atom::Infix(signs) => match signs.as_str() {
            "#" => "\\mathrel{\\#}".into(),
            "/" | "%" | "^" | "&" | "|" | "?" | "&&" | "||" | "**" | "++" | "--" | "+=" | "-=" | "*=" => {
                format!("\\mathbin{{{}}}", signs.chars().map(sign).collect::<String>())
            }
            _ => signs.chars().map(sign).collect(),
        },
        // With no operand on one side, it must not be spaced like a relation.
        Atom::Sign(c @ ('<' | '>' | '~')) => format!("{{{}}}", sign(*c)),
        Atom::Sign(c) => sign(*c),
        Atom::Rule(name) => format!("\\rn{{{}}}", text(name)),
        Atom::Lowered(index) => format!("_{}", grouped(index)),
        Atom::Raised(index) => format!("^{}", grouped(index)),
        Atom::Words(words) => format!("\\textrm{{{}}}", text(words)),
        Atom::Own(latex, _) => (*latex).into(),
        Atom::Blank => "\\blank".into(),
        Atom::Space => "\\ ".into(),
        Atom::Underlined(inside) => format!("\\underline{{{}}}", joined(inside)),
    }
}

fn sign(c: char) -> String {
    match c {
        _ if let Some(command) = symbol(c) => command.into(),
        '#' | '%' | '&' => format!("\\{c}"),
        _ if "()[]/.+-*=:;,!?'@".contains(c) => c.into(),
        _ => format!("\\textrm{{{}}}", text(&c.to_string())),
    }
}
