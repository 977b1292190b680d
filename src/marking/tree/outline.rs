//! Reading a tree from indented text: each conclusion first, with its premises under it.

use std::collections::HashMap;

use super::judgements::{BIG_ARROWS, Judgement, Side};
use super::names::is_rule;
use crate::imp::domain::course::Notation;
use crate::imp::domain::symbol::Key;
use crate::imp::syntax::scan::leading_word;
use crate::imp::syntax::starts_like_statement;
use crate::imp::syntax::values::eat;
use crate::kernel::limits::NESTING;
use crate::kernel::{Diagnostic, Source, Span};
use crate::marking::definitions::introduced;
use crate::marking::pairs::Pair;
use crate::marking::sentences::Awaited;
use crate::marking::sheet::{Legend, Sheet, start_of_line};
use crate::marking::signs::{DEFINES, spellings};
use crate::marking::states::{Base, label};

const SHAPE: &str =
    "a tree has a judgement such as ⟨x := 1, σ⟩ → σ[1/x] on each line, with its premises indented under it";
const REASONS: &[&str] = &["if", "since", "because", "as", "and", "by", "da", "falls", "weil"];

pub struct WrittenTree {
    pub root: Node,
    pub legend: Legend,
}

pub struct Node {
    pub judgement: Judgement,
    pub span: Span,
    pub rule: Option<Span>,
    pub sides: Vec<Side>,
    /// Side conditions of any other form.
    pub remarks: Vec<Span>,
    /// Whether it says that its derivation is left out.
    pub is_folded: bool,
    pub premises: Vec<Node>,
}

/// A node before its premises are put in.
struct Entry {
    node: Node,
    indent: usize,
    premises: Vec<Premise>,
}

enum Premise {
    Entry(usize),
    /// A word that may name a tree which stands elsewhere.
    Named(String, Span),
}

struct Reader<'r> {
    sheet: Sheet<'r>,
    entries: Vec<Option<Entry>>,
    /// The entries that a deeper line could belong to, from the root up.
    open: Vec<usize>,
    roots: Vec<usize>,
    parts: HashMap<String, usize>,
}

pub fn read(source: &Source, notation: &Notation) -> Result<WrittenTree, Diagnostic> {
    let mut sheet = Sheet::new(source, notation);
    let own = spellings(notation, Key::Natural).chain(spellings(notation, Key::Evaluates));
    sheet.pairs.add_arrows(own.chain(BIG_ARROWS.map(String::from)));
    let mut reader = Reader { sheet, entries: Vec::new(), open: Vec::new(), roots: Vec::new(), parts: HashMap::new() };
    while reader.sheet.skip_blanks() {
        reader.item()?;
    }
    let is_named = |name: &String| {
        let premises = reader.entries.iter().flatten().flat_map(|entry| &entry.premises);
        { premises }.any(|premise| matches!(premise, Premise::Named(other, _) if other == name))
    };
    let used: Vec<usize> = reader.parts.iter().filter(|(name, _)| is_named(name)).map(|(_, root)| *root).collect();
    match reader.roots.iter().copied().filter(|root| !used.contains(root)).collect::<Vec<_>>()[..] {
        [] => Err(Diagnostic::error(Span::default(), "there is no tree in this answer").help(SHAPE)),
        [root] => Ok(WrittenTree { root: reader.node(root, 0)?, legend: reader.sheet.into_legend() }),
        [_, second, ..] => {
            let span = reader.entries[second].as_ref().map(|entry| entry.node.span).unwrap_or_default();
            Err(Diagnostic::error(span, "this starts a second tree").help(SHAPE))
        }
    }
}

impl WrittenTree {
    /// Lines `A ⇒ B` and `B ⇒ C` are a sequence, however they are indented.
    pub fn is_no_sequence(&self, source: &Source) -> bool {
        let (root, tight) = (&self.root.judgement, |span| source.slice(span).replace(char::is_whitespace, ""));
        let is_repeat = |premise: &Node| tight(premise.judgement.left.span) == tight(root.right_text);
        let is_of_statement =
            starts_like_statement(source.slice(root.left.program.unwrap_or_default()).trim_start_matches(['(', ' ']));
        let is_word = |right: &Pair| {
            right.program.is_none()
                && matches!(&right.state.base, Base::Named(name) if !self.legend.states.iter().any(|state| state.0 == *name))
        };
        match self.root.premises.first() {
            Some(premise) => !is_repeat(premise),
            None => {
                root.is_big
                    || self.root.rule.is_some() && !self.root.sides.is_empty()
                    || !is_of_statement && root.right.as_ref().is_none_or(is_word)
            }
        }
    }
}

impl<'r> Reader<'r> {
    fn indent(&self) -> usize {
        let before = self.sheet.before(self.sheet.rest);
        let text = before.trim_start();
        // The numbers `1.2` and `1.2.1` indent as well.
        let levels = text.split(' ').next().filter(|word| word.starts_with(|c: char| c.is_ascii_digit()));
        let levels = levels.map_or(0, |number| number.trim_end_matches('.').matches('.').count());
        before[..before.len() - text.len()].replace('\t', "    ").len() + levels
    }

    /// The node on this line, or else the one that the line is indented under.
    fn owner(&mut self) -> Option<&mut Entry> {
        let (indent, source) = (self.indent(), self.sheet.source);
        let line = source.line_of(self.sheet.offset(self.sheet.rest));
        let owns = |entry: &Entry| entry.indent < indent || source.line_of(entry.node.span.end()) == line;
        let found = self.open.iter().rfind(|open| self.entries[**open].as_ref().is_some_and(owns));
        self.entries[*found?].as_mut()
    }

    fn item(&mut self) -> Result<(), Diagnostic> {
        let is_read = self.inference()
            || self.addition()
            || eat(&mut self.sheet.rest, &[".", ":"])
            || self.entries.is_empty() && self.sheet.procedures()
            || self.heading()
            || self.sheet.definition()?
            || self.remark()
            || self.sheet.sentence(Awaited::First).is_some();
        if is_read { Ok(()) } else { Err(self.unreadable()) }
    }

    fn unreadable(&self) -> Diagnostic {
        match self.sheet.pairs.bracketed(&mut { self.sheet.rest }) {
            Ok(None) => self.sheet.unreadable("this is neither a judgement, a rule nor an abbreviation", SHAPE),
            Ok(Some(pair)) => Diagnostic::error(pair.span, "this needs one arrow and a result after it").help(SHAPE),
            Err(error) => error,
        }
    }

    /// A judgement, which may have a number and its rule before it.
    fn inference(&mut self) -> bool {
        let (start, starts_line) = (self.sheet.rest, self.sheet.before(self.sheet.rest).trim().is_empty());
        let numbered = start.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let numbered = Some(numbered.trim_start_matches(')'))
            .filter(|after| after.starts_with(' ') && start.ends_with(*after))
            .unwrap_or(start);
        let mut named = numbered.trim_start();
        let rule = self.rule(&mut named).filter(|_| starts_line && !start_of_line(named).trim().is_empty());
        let readings = [(None, start), (None, numbered), (rule, named.trim_start_matches(':'))];
        let found = readings.into_iter().take(if starts_line { 3 } else { 1 }).find_map(|(rule, text)| {
            let mut ahead = text.trim_start();
            self.sheet.judgement(&mut ahead).map(|judgement| (rule, judgement, text.trim_start(), ahead))
        });
        // Where configurations have no brackets, a side condition and the premise under it would read as one.
        let is_one = |left: &Pair| starts_line || !self.sheet.source.slice(left.span).contains('\n');
        let Some((rule, judgement, text, after)) = found.filter(|found| is_one(&found.1.left)) else { return false };
        self.sheet.rest = text;
        let indent = self.indent();
        self.sheet.rest = after;
        let (span, (sides, remarks, premises)) = (self.sheet.since(text), Default::default());
        let node = Node { judgement, span, rule, sides, remarks, is_folded: false, premises };
        self.open.retain(|open| self.entries[*open].as_ref().is_some_and(|entry| entry.indent < indent));
        let index = self.entries.len();
        match self.open.last().and_then(|parent| self.entries[*parent].as_mut()) {
            Some(parent) => parent.premises.push(Premise::Entry(index)),
            None => self.roots.push(index),
        }
        self.open.push(index);
        self.entries.push(Some(Entry { node, indent, premises: Vec::new() }));
        true
    }

    /// `[ass]`, `(ass)`, or a bare name that is known as one.
    fn rule(&self, rest: &mut &'r str) -> Option<Span> {
        let line = start_of_line(rest);
        let (start, name, length) = match line.chars().next()? {
            '[' if !line.starts_with("[[") => (1, &line[1..line.find(']')?], 2),
            '(' => (1, &line[1..line.find(')')?], 2),
            _ => (0, line.split("  ").next()?.split([':', ',']).next()?.trim_end(), 0),
        };
        let is_name = line.starts_with('[') && !name.contains(['↦', '>', '/', '_'])
            || is_rule(name, self.sheet.notation)
            || name.ends_with("folded");
        let at = self.sheet.offset(rest) + start;
        is_name.then(|| *rest = &rest[name.len() + length..])?;
        Some(Span::new(at, at + name.len()))
    }

    /// A rule, a side condition, `⋮` or the name of a part, for the node that it stands with.
    fn addition(&mut self) -> bool {
        let (start, source) = (self.sheet.rest, self.sheet.source);
        let after_reason = leading_word(start)
            .filter(|word| REASONS.contains(word))
            .map(|word| start[word.len()..].trim_start_matches(' '));
        let texts = || std::iter::once(start).chain(after_reason);
        let side = texts().find_map(|mut text| self.sheet.side(&mut text).map(|side| (side, text)));
        let rule = texts().find_map(|mut text| self.rule(&mut text).map(|rule| (rule, text)));
        let mut after_name = start;
        let is_own_line = self.sheet.before(start).trim().is_empty();
        let name = label(&mut after_name).filter(|_| is_own_line && start_of_line(after_name).trim().is_empty());
        let (line, mut after_dots) = (self.sheet.line_from(start), start);
        let Some(Entry { node, premises, .. }) = self.owner() else { return false };
        self.sheet.rest = if let Some((side, after)) = side {
            node.sides.push(side);
            after
        } else if let Some((rule, after)) = rule.filter(|_| node.rule.is_none()) {
            node.is_folded |= source.slice(rule).ends_with("folded");
            node.rule = Some(rule).filter(|_| !node.is_folded);
            after
        } else if eat(&mut after_dots, &["⋮", "…", "..."]) && start_of_line(after_dots).trim().is_empty() {
            node.is_folded = true;
            after_dots
        } else if let Some(name) = name {
            premises.push(Premise::Named(name, line));
            after_name
        } else {
            return false;
        };
        true
    }

    /// `D1 is` or `where D1 =`, before the tree that it names.
    fn heading(&mut self) -> bool {
        let mut ahead = introduced(self.sheet.rest);
        let Some(name) = label(&mut ahead) else { return false };
        let has_sign = eat(&mut ahead, &["is", "ist", "be"]) | eat(&mut ahead, DEFINES) | eat(&mut ahead, &[":"]);
        let is_heading = has_sign
            && start_of_line(ahead).trim().is_empty()
            && self.sheet.judgement(&mut ahead.trim_start()).is_some();
        if is_heading {
            self.sheet.rest = ahead;
            self.open.clear();
            self.parts.insert(name, self.entries.len());
        }
        is_heading
    }

    /// What else stands with a node, up to the next comma.
    fn remark(&mut self) -> bool {
        let (start, line) = (self.sheet.rest, self.sheet.line());
        let text = line.split(", ").next().unwrap_or(line);
        let has_arrow = self.sheet.pairs.arrows.iter().any(|arrow| line.contains(arrow.as_str()));
        let span = Span::new(self.sheet.offset(start), self.sheet.offset(start) + text.trim_end().len());
        let is_remark = !has_arrow && !line.contains(['⟨', '⟩']) && !line.contains("____") && !text.contains("where ");
        let Some(owner) = self.owner().filter(|_| is_remark) else { return false };
        owner.node.remarks.push(span);
        self.sheet.rest = &start[text.len()..];
        true
    }

    /// The entry with its premises put in.
    fn node(&mut self, index: usize, depth: usize) -> Result<Node, Diagnostic> {
        let unusable = || Diagnostic::error(Span::default(), "a named part of this tree is used twice");
        let Entry { mut node, premises, .. } =
            self.entries.get_mut(index).and_then(Option::take).ok_or_else(unusable)?;
        if depth > NESTING {
            return Err(Diagnostic::error(node.span, "this tree is nested too deeply"));
        }
        for premise in premises {
            match premise {
                Premise::Entry(index) => node.premises.push(self.node(index, depth + 1)?),
                Premise::Named(name, span) => {
                    let Some(&root) = self.parts.get(&name) else {
                        return Err(Diagnostic::error(
                            span,
                            format!("`{name}` is not a tree that this answer defines"),
                        )
                        .help(format!("write `{name} is` on the line before that tree")));
                    };
                    let part = self.node(root, depth + 1)?;
                    // The name may also stand over its own conclusion.
                    let text = |node: &Node| self.sheet.source.slice(node.span).replace(' ', "");
                    if text(&part) == text(&node) { node = part } else { node.premises.push(part) }
                }
            }
        }
        Ok(node)
    }
}
