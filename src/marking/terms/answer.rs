//! Reading a reduction sequence: definitions, a term, and then an arrow and a term for each step.

use crate::kernel::{Diagnostic, Name, Source, Span};
use crate::lambda::items::{items, starts_definition, without_comments};
use crate::lambda::parser::read;
use crate::lambda::program::Definitions;
use crate::lambda::substitution::Substituter;
use crate::lambda::term::Term;
use crate::marking::answer::Link;

const MANY: &[&str] = &["->>", "↠", "⟶⟶"];
const ARROWS: &[&str] = &["-->", "==>", "->", "=>", "→", "⇒", "⟶", "⟹", "↪", "⇝", "↝", "~>", "▷"];
const SAME: &[&str] = &["≡", "=α", "=_α", "=alpha", "=_alpha", "=_a"];
const ELLIPSES: &[&str] = &["…", "..."];

pub struct Answer {
    pub definitions: Definitions,
    pub steps: Vec<Written>,
    /// Whether it ends in `→ …`.
    pub goes_on: bool,
}

pub struct Written {
    pub link: Link,
    /// `None` if a part of it is left out.
    pub term: Option<Term>,
    pub rule: Option<String>,
    pub span: Span,
}

/// What stands between two arrows.
struct Piece {
    link: Link,
    rule: Option<String>,
    span: Span,
}

pub fn read_answer(source: &Source, known: &Definitions) -> Result<Answer, Diagnostic> {
    let mut text = without_comments(source.text())?;
    let mut remarks = blank_remarks(&mut text);
    let mut pieces = pieces(&text);
    let goes_on = pieces
        .pop_if(|last| last.link != Link::Exactly(0) && ELLIPSES.contains(&text[last.span.range()].trim()))
        .is_some();
    let start = end_of_definitions(&text[pieces[0].span.range()], source.text());
    let (own, _) = read(&text[..start], known)?;
    pieces[0].span = Span::new(start, pieces[0].span.end());
    let definitions = if known.is_empty() { own } else { known.clone() };
    let steps =
        pieces.into_iter().enumerate().filter(|(i, piece)| *i > 0 || !text[piece.span.range()].trim().is_empty()).map(
            |(_, Piece { link, rule, span })| {
                let named = remarks.extract_if(.., |(at, _)| span.range().contains(at)).next().map(|(_, name)| name);
                let start = span.end() - text[span.range()].trim_start().len();
                let span = Span::new(start, start + text[span.range()].trim().len());
                let term = term(&text[span.range()], &definitions).map_err(|error| moved(error, span.start()))?;
                Ok(Written { link, term, rule: rule.or(named), span })
            },
        );
    Ok(Answer { steps: steps.collect::<Result<_, Diagnostic>>()?, definitions, goes_on })
}

/// `head` is what stands before the first arrow, and `written` the same with its comments and numbers.
fn end_of_definitions(head: &str, written: &str) -> usize {
    let is_definition = |item: &Span| starts_definition(&head[item.range()]) && !head[item.range()].starts_with("let ");
    let Some(last) = items(head).into_iter().take_while(is_definition).last() else { return 0 };
    if !head[last.end()..].trim().is_empty() {
        return last.end();
    }
    // The first term is indented to stand above the others, so it looks like more of the last definition.
    let lines = || head[last.range()].match_indices('\n').map(|(at, _)| last.start() + at);
    let is_numbered = |at: &usize| {
        let numbered = |text: &str| text[at + 1..].trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit());
        numbered(written) && !numbered(head)
    };
    let is_blank = |at: &usize| head[at + 1..].trim_start_matches(' ').starts_with('\n');
    lines().find(is_numbered).or(lines().rfind(is_blank)).or(lines().next_back()).unwrap_or(last.end())
}

fn moved(error: Diagnostic, by: usize) -> Diagnostic {
    Diagnostic { span: Span::new(error.span.start() + by, error.span.end() + by), context: Vec::new(), ..error }
}

/// Blanks out the steps' numbers, types, comments, and each `[rule]` with the words after it. Returns the rules' names.
fn blank_remarks(text: &mut String) -> Vec<(usize, String)> {
    let (mut blanks, mut names, mut offset) = (Vec::new(), Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let after = line.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
        let is_number = after.len() < line.trim_start().len()
            && (arrow(after.trim_start_matches(['.', ':', ' '])).is_some()
                || after.starts_with(". ")
                || after.starts_with("   ") && !after.trim().is_empty());
        blanks.extend(is_number.then(|| offset..offset + line.len() - after.trim_start_matches(['.', ':']).len()));
        let end = line.find('#').unwrap_or(line.trim_end().len());
        for (at, name) in
            line[..end].match_indices(['[', '(']).filter_map(|(at, _)| Some((at, rule_name(&line[at..end])?)))
        {
            let is_own_line = line[..at].trim().is_empty();
            let next = (at..end).find(|i| !is_own_line && line.is_char_boundary(*i) && arrow(&line[*i..]).is_some());
            names.push((offset + at, name.to_owned()));
            blanks.push(offset + at..offset + next.unwrap_or(end));
        }
        blanks.push(offset + line[..end].find("::").unwrap_or(end)..offset + line.trim_end().len().max(end));
        offset += line.len();
    }
    blanks.into_iter().for_each(|range| text.replace_range(range.clone(), &" ".repeat(range.len())));
    names
}

/// The name, if the text starts with `[name]` or is `(beta)`.
fn rule_name(text: &str) -> Option<&str> {
    let head = &text[..text.floor_char_boundary(40)];
    let name = head.strip_prefix('[').and_then(|rest| rest.split_once(']')).map(|(name, _)| name.trim());
    let round = ["(beta)", "(β)"].contains(&head.trim_end()).then_some("beta");
    name.filter(|name| name.chars().all(|c| c.is_alphabetic() || "_-".contains(c))).or(round)
}

/// The arrow that the text starts with: what it stands for, the rule written on it, and its length.
fn arrow(text: &str) -> Option<(Link, Option<String>, usize)> {
    let after = |signs: &[&str]| signs.iter().find_map(|sign| text.strip_prefix(sign));
    let (link, rest) = (after(MANY).map(|rest| (Link::AtLeast(0), rest)))
        .or(after(ARROWS).map(|rest| (Link::Exactly(1), rest)))
        .or(after(SAME).map(|rest| (Link::Exactly(0), rest)))?;
    // What is attached to it, as in `→β`, `→_{beta}`, `→*` or `→^3`.
    let attached = rest.split([' ', '\n', '(', 'λ', '\\']).next().unwrap_or_default();
    let raised = attached
        .chars()
        .map(|c| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == c))
        .try_fold(0u64, |n, digit| n.checked_mul(10)?.checked_add(digit? as u64));
    let raised = raised.filter(|_| !attached.is_empty());
    let is_script = raised.is_some()
        || attached.starts_with(['_', '^', '*', 'β', 'α', 'δ', '∗'])
        || attached == "b" && rest[1..].starts_with(" (");
    let script = if is_script { attached } else { "" };
    let count = script.split_once('^').and_then(|(_, raised)| {
        raised.trim_matches(['{', '}']).split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    });
    let word: String = script.chars().filter(|c| c.is_alphabetic()).collect();
    let link = match count.or(raised) {
        Some(count) => Link::Exactly(count),
        None if script.contains(['*', '∗']) => Link::AtLeast(0),
        None if ["α", "alpha"].contains(&&*word) => Link::Exactly(0),
        None => link,
    };
    Some((link, (link == Link::Exactly(1) && !word.is_empty()).then_some(word), text.len() - rest.len() + script.len()))
}

/// An arrow is one between steps unless it ends the parameters of a function.
fn pieces(text: &str) -> Vec<Piece> {
    let mut pieces = vec![Piece { link: Link::Exactly(0), rule: None, span: Span::new(0, text.len()) }];
    let (mut at, mut in_parameters, mut starts_line) = (0, false, true);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let before = || text[..at].trim_end();
        let ends_let = || {
            before()
                .split_whitespace()
                .rev()
                .take(8)
                .take_while(|word| !word.contains(['=', ')']))
                .any(|word| word.trim_start_matches('(') == "let")
        };
        let equals = match c {
            '=' if before().ends_with(']') => Some((Link::Exactly(0), None, 1)),
            '=' if starts_line && !ends_let() => Some((Link::AtLeast(0), None, 1)),
            _ => None,
        };
        match arrow(rest).or(equals) {
            Some((link, rule, length)) if !in_parameters => {
                pieces.last_mut().into_iter().for_each(|last| last.span = Span::new(last.span.start(), at));
                at += length;
                pieces.push(Piece { link, rule, span: Span::new(at, text.len()) });
            }
            found => {
                let opens =
                    c == 'λ' || c == '\\' || rest.starts_with("fun ") && !text[..at].ends_with(char::is_alphanumeric);
                in_parameters = opens || in_parameters && (c.is_alphanumeric() || " _'".contains(c));
                at += found.map_or(c.len_utf8(), |_| {
                    rest.find(['>', '→']).map_or(c.len_utf8(), |end| rest.ceil_char_boundary(end + 1))
                });
            }
        }
        starts_line = c == '\n' || starts_line && c == ' ';
    }
    pieces
}

/// A term, or `(M)[x ← N]`, `(M)[x := N]` or `(M)[N/x]` carried out.
fn substituted(text: &str, span: Span, definitions: &Definitions) -> Result<Term, Diagnostic> {
    let plain = |from: usize, to: usize| {
        let found = read(&text[from..to], definitions).map_err(|error| moved(error, from))?.1;
        found.ok_or_else(|| Diagnostic::error(Span::new(from, to), "a term is missing here"))
    };
    let own = text[span.range()].trim_end();
    let Some((m, inside)) = own.split_once('[') else { return plain(span.start(), span.end()) };
    let (open, close) = (span.start() + m.len(), span.start() + own.len());
    let refusal = || {
        Diagnostic::error(Span::new(open, close), "only a substitution in the whole term can be read")
            .help("write `(M)[x ← N]`, or its result")
    };
    let mut depths = m
        .trim()
        .chars()
        .scan(0, |depth, c| Some(*depth + i32::from(c == '(') - i32::from(c == ')')).inspect(|new| *depth = *new));
    let is_whole = !m.trim().contains(' ') && !m.contains(['+', '-', '*', '×', '.'])
        || depths.position(|depth| depth == 0) == m.trim().chars().count().checked_sub(1);
    let inside = inside.strip_suffix(']').filter(|inside| is_whole && !inside.contains('[')).ok_or_else(refusal)?;
    let (x, n) = match ["←", "<-", ":=", "↦"].iter().find_map(|sign| inside.split_once(sign)) {
        Some((x, n)) => (x, plain(close - 1 - n.len(), close - 1)?),
        None => inside
            .rsplit_once('/')
            .ok_or_else(refusal)
            .and_then(|(n, x)| Ok((x, plain(open + 1, open + 1 + n.len())?)))?,
    };
    Ok(Substituter::default().substitute(&plain(span.start(), open)?, Name::new(x.trim()), &n))
}

/// With the parts that `where` names put in.
fn term(text: &str, definitions: &Definitions) -> Result<Option<Term>, Diagnostic> {
    if ELLIPSES.iter().any(|ellipsis| text.contains(ellipsis)) {
        return Ok(None);
    }
    if let Some(second) =
        items(&text.replace(';', " ")).into_iter().skip(1).find(|item| !text[item.range()].starts_with("where "))
    {
        return Err(Diagnostic::error(second, "an arrow is missing before this line")
            .help("indent a line that goes on with the term above; a file holds one sequence"));
    }
    let text = text.replace(['\n', ';'], " ");
    let one = |from: usize, to: usize| substituted(&text, Span::new(from, to), definitions);
    let mut cuts = text.match_indices(" where ").map(|(at, _)| at).chain([text.len()]).peekable();
    let (mut whole, mut parts) = (one(0, cuts.peek().copied().unwrap_or(0))?, Vec::new());
    while let Some((at, end)) = cuts.next().zip(cuts.peek().copied()) {
        let (name, _) = text[at + " where ".len()..end]
            .split_once('=')
            .ok_or_else(|| Diagnostic::error(Span::new(at, end), "write `where x = t`"))?;
        parts.push((Name::new(name.trim()), one(at + " where =".len() + name.len(), end)?));
    }
    // They may use each other in any order.
    for (x, part) in parts.iter().cycle().take(parts.len() * parts.len()) {
        whole = Some(Substituter::default().substitute(&whole, *x, part))
            .filter(|larger| larger.size() < 1 << 20)
            .unwrap_or(whole);
    }
    Ok(Some(whole))
}
