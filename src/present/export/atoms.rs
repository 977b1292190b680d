//! A styled line as the pieces that a typesetter tells apart.

use crate::kernel::letters::LIGATURES;
use crate::kernel::markup::Mark;
use crate::kernel::{Line, Style};

/// These stay as they are typed, and in one piece.
const COMPOUNDS: [&str; 12] = ["::=", ":=", "==", "&&", "||", "**", "+=", "-=", "*=", "++", "--", ";;"];
const OPERATORS: &str = "+-−*/%^=<>≠≤≥⩽⩾∧∨×·÷≔←→⇒⇓⟶⟹↦↔≡#&|?⊕⊖⊙⊨";
/// What a book sets as an index of a rule's name. In `CS_Asgn` the underscore belongs to the name.
const INDICES: [&str; 8] = ["tt", "ff", "err", "left", "right", "step", "sos", "ns"];

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Keyword(String),
    /// A variable of the program, or a letter such as σ or W.
    Name(String),
    Number(String),
    /// A sign between two operands, which brings its own spaces.
    Infix(String),
    Sign(char),
    Rule(String),
    Lowered(Box<Atom>),
    Raised(Box<Atom>),
    Words(String),
    /// A symbol for which the course has its own LaTeX, and the same from the symbol's text.
    Own(&'static str, Vec<Atom>),
    /// Room for a student's writing.
    Blank,
    Space,
    Underlined(Vec<Atom>),
}

impl Atom {
    /// Whether it would run into a neighbour unless a space is asked for.
    pub fn is_word(&self) -> bool {
        matches!(self, Atom::Keyword(_) | Atom::Words(_))
    }
}

/// The line's indentation, and its atoms.
pub fn atoms(line: &Line) -> (usize, Vec<Atom>) {
    let text = line.as_str();
    let (mut all, mut offset) = (Vec::new(), 0);
    for (raw, ink) in line.runs() {
        let (before, after) = (&text[..offset], &text[offset + raw.len()..]);
        let is_outer = |outside: &str, edge: Option<char>| outside.trim().is_empty() || edge == Some(' ');
        let spaces = [is_outer(before, before.chars().next_back()), is_outer(after, after.chars().next())];
        let mut found = match ink.style {
            _ if raw.trim().is_empty() => vec![Atom::Space],
            Style::Keyword => spaced(raw, |word| vec![Atom::Keyword(word.into())]),
            Style::Rule => rule_names(raw),
            Style::Faint if raw.contains("____") => blanks(raw),
            Style::Name | Style::Number | Style::Symbol | Style::Meta | Style::Source | Style::Strong => {
                formula(raw, ink.style == Style::Source, spaces)
            }
            _ if raw.chars().all(|c| "[]()".contains(c)) => raw.chars().map(Atom::Sign).collect(),
            _ => spaced(raw, |words| vec![Atom::Words(words.into())]),
        };
        if let Some(latex) = ink.latex {
            found = vec![Atom::Own(latex, found)];
        }
        match (ink.mark, all.last_mut()) {
            (Mark::Active, Some(Atom::Underlined(inside))) => inside.extend(found),
            (Mark::Active, _) => all.push(Atom::Underlined(found)),
            _ => all.extend(found),
        }
        offset += raw.len();
    }
    (text.len() - text.trim_start().len(), tidied(all))
}

/// With no space at an end, and none twice.
fn tidied(mut atoms: Vec<Atom>) -> Vec<Atom> {
    // The line under the statement says the same as its pointer.
    while let Some(at) = atoms.iter().position(|atom| *atom == Atom::Sign('▸')) {
        atoms.drain(at..=at + usize::from(atoms.get(at + 1) == Some(&Atom::Space)));
    }
    atoms.dedup_by(|a, b| *a == Atom::Space && *b == Atom::Space);
    atoms.pop_if(|last| *last == Atom::Space);
    let atoms = atoms.into_iter().skip_while(|atom| *atom == Atom::Space);
    atoms
        .map(|atom| if let Atom::Underlined(inside) = atom { Atom::Underlined(tidied(inside)) } else { atom })
        .collect()
}

fn spaced(raw: &str, inside: impl Fn(&str) -> Vec<Atom>) -> Vec<Atom> {
    let space = |is_there: bool| is_there.then_some(Atom::Space);
    space(raw.starts_with(' ')).into_iter().chain(inside(raw.trim())).chain(space(raw.ends_with(' '))).collect()
}

fn blanks(raw: &str) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = raw.chars().map(|c| if c == '_' { Atom::Blank } else { Atom::Sign(c) }).collect();
    atoms.dedup();
    atoms
}

/// `is_typed` for a program's source, whose spacing is the user's. `spaces` says whether there is one on each side.
fn formula(raw: &str, is_typed: bool, spaces: [bool; 2]) -> Vec<Atom> {
    let (mut atoms, mut rest) = (Vec::new(), raw);
    while let Some(c) = rest.chars().next() {
        let run = |is_part: &dyn Fn(char) -> bool| &rest[..rest.len() - rest.trim_start_matches(is_part).len()];
        let (typed, atom) = match script(c) {
            Some((_, is_raised)) => {
                let typed = run(&|c| script(c).is_some_and(|(_, raised)| raised == is_raised));
                let number = Box::new(Atom::Number(typed.chars().filter_map(script).map(|(digit, _)| digit).collect()));
                (typed, if is_raised { Atom::Raised(number) } else { Atom::Lowered(number) })
            }
            None if c == ' ' => (" ", Atom::Space),
            None if c.is_ascii_digit() => {
                (run(&|c| c.is_ascii_digit()), Atom::Number(run(&|c| c.is_ascii_digit()).into()))
            }
            None if c.is_alphabetic() || c == '_' => {
                let name = run(&|c| (c.is_alphanumeric() || c == '_') && script(c).is_none());
                (name, Atom::Name(name.into()))
            }
            None => {
                let compounds = COMPOUNDS.iter().map(|compound| (*compound, *compound));
                let known = LIGATURES.into_iter().chain(compounds).find(|(typed, _)| rest.starts_with(typed));
                let (typed, sign) = known.unwrap_or((&rest[..c.len_utf8()], &rest[..c.len_utf8()]));
                let is_spaced = atoms.last().map_or(spaces[0], |last| *last == Atom::Space)
                    && rest[typed.len()..].chars().next().map_or(spaces[1], |next| next == ' ');
                // `x<-1` compares, and `<>` alone is the empty state of Concrete Semantics.
                let is_compound = known.is_some() && typed != "<-" && (is_typed || typed != "<>");
                match sign {
                    ";;" | "…" => (
                        &rest[..if sign == "…" { typed.len() } else { 1 }],
                        Atom::Sign(sign.chars().next().unwrap_or(c)),
                    ),
                    _ if (is_spaced || is_compound) && (known.is_some() || OPERATORS.contains(c)) => {
                        (typed, Atom::Infix(sign.into()))
                    }
                    _ => (&rest[..c.len_utf8()], Atom::Sign(c)),
                }
            }
        };
        atoms.push(atom);
        rest = &rest[typed.len()..];
    }
    atoms
}

/// `if_tt_sos, comp1_sos × 4`
fn rule_names(raw: &str) -> Vec<Atom> {
    let items = raw.split(", ").map(|item| match item.split_once(" × ") {
        Some((name, count)) => {
            [rule_name(name), vec![Atom::Space, Atom::Infix("×".into()), Atom::Space, Atom::Rule(count.into())]]
                .concat()
        }
        None => rule_name(item),
    });
    items.collect::<Vec<_>>().join(&[Atom::Sign(','), Atom::Space][..])
}

fn rule_name(name: &str) -> Vec<Atom> {
    fn indexed(name: &str) -> Option<(&str, &str)> {
        name.rsplit_once('_').filter(|(_, index)| INDICES.contains(&index.to_lowercase().as_str()))
    }
    let rule = |text: &str| Atom::Rule(text.into());
    let Some((stem, index)) = indexed(name) else { return vec![rule(name)] };
    let lowered = Atom::Lowered(rule(index).into());
    let numbered = stem.strip_suffix(['1', '2']).filter(|_| stem.starts_with(char::is_lowercase));
    match indexed(stem).or(numbered.map(|word| stem.split_at(word.len()))) {
        Some((word, case)) => vec![rule(word), Atom::Raised(rule(case).into()), lowered],
        None if stem.contains('_') => vec![rule(name)],
        None => vec![rule(stem), lowered],
    }
}

/// The digit that a sub- or superscript stands for, and whether it is raised.
pub fn script(c: char) -> Option<(char, bool)> {
    let digit = |digits: &str| digits.chars().zip('0'..='9').find(|(own, _)| *own == c).map(|(_, digit)| digit);
    digit("₀₁₂₃₄₅₆₇₈₉").map(|digit| (digit, false)).or(digit("⁰¹²³⁴⁵⁶⁷⁸⁹").map(|digit| (digit, true)))
}
