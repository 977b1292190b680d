//! The layout of a computation sequence: configurations, arrows, rule names and step numbers.

use super::pairs::Pair;
use super::rule_names::{could_be_rule, rule_names};
use super::sentences::{Awaited, Sequel};
use super::sheet::{Legend, Sheet, start_of_line};
use super::states::{Base, WrittenState};
use crate::imp::domain::course::Notation;
use crate::imp::domain::options::read_count;
use crate::imp::syntax::scan::leading_word;
use crate::imp::syntax::values::eat;
use crate::kernel::{Diagnostic, Source, Span};
use crate::marking::definitions::starts_statement;

/// They say that no rule applies, which the marker checks at the end of every answer.
const NO_ARROWS: &[&str] = &["⇏", "↛", "⟶̸", "-/->", "=/=>", "=/>", "-/>"];
const SHAPE: &str = "a sequence looks like ⟨x := 1; skip, σ⟩ ⇒ ⟨skip, σ[1/x]⟩ ⇒ σ[1/x]";

#[derive(Default)]
pub struct Answer {
    pub steps: Vec<WrittenStep>,
    pub legend: Legend,
    /// Whether it starts with an arrow. Its first step then stands for the task.
    pub lacks_start: bool,
    /// Whether it ends in `⇒ …`, claiming that the sequence never ends.
    pub goes_on: bool,
}

pub struct WrittenStep {
    pub link: Link,
    pub rules: Vec<String>,
    pub pair: Pair,
    pub repeats: Vec<Repeat>,
}

/// A configuration with no arrow before it, which should be the one before it again.
pub struct Repeat {
    pub pair: Pair,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The `A` of a line `A ⇒ B`.
    Source,
    /// The state that a sentence ends with.
    Mention,
    /// If it differs, an arrow may have been forgotten.
    Unclear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// `⇒` or `⇒^3`. The first configuration has 0, and so has one after `=`.
    Exactly(u64),
    /// `⇒*` or `⇒+`
    AtLeast(u64),
}

struct Reader<'r> {
    sheet: Sheet<'r>,
    answer: Answer,
    /// The arrow that waits for its configuration, and the rule names that came with it.
    arrow: Option<(Link, Span)>,
    rules: Vec<String>,
    /// Whether rules stand beside the configuration that they apply to, and so before their arrow.
    rules_lead: bool,
}

pub fn read(source: &Source, notation: &Notation) -> Result<Answer, Diagnostic> {
    let sheet = Sheet::new(source, notation);
    let mut reader = Reader { sheet, answer: Answer::default(), arrow: None, rules: Vec::new(), rules_lead: false };
    while reader.sheet.skip_blanks() {
        reader.item()?;
    }
    reader.name_results();
    let goes_on = reader.answer.goes_on || reader.sheet.is_cut_off;
    match (reader.arrow, reader.answer.steps.is_empty()) {
        (_, true) => {
            let place = reader.sheet.legend.passed_over.first().copied().unwrap_or_default();
            Err(Diagnostic::error(place, "there is no configuration in this answer").help(SHAPE))
        }
        (Some((_, span)), _) if !goes_on => Err(Diagnostic::error(span, "this arrow leads to no configuration")),
        _ => Ok(Answer { legend: reader.sheet.into_legend(), goes_on, ..reader.answer }),
    }
}

impl Reader<'_> {
    fn item(&mut self) -> Result<(), Diagnostic> {
        let start = self.sheet.rest;
        if eat(&mut self.sheet.rest, NO_ARROWS) || start.starts_with("===") && !self.sheet.line().contains('>') {
            self.sheet.skip_line();
        } else if let Some(link) = self.link() {
            let span = self.sheet.since(start);
            if self.answer.steps.is_empty() && link != Link::Exactly(0) {
                self.answer.lacks_start = true;
                self.add(Pair { program: None, state: WrittenState::start(), state_text: span, span }, start);
            }
            if self.arrow.is_some() || self.answer.steps.is_empty() {
                return Err(Diagnostic::error(span, "this arrow has no configuration before it").help(SHAPE));
            }
            self.arrow = Some((link, span));
        } else if eat(&mut self.sheet.rest, &["…", "...", "⋮"]) {
            self.answer.goes_on = true;
            self.arrow = self.arrow.map(|(_, span)| (Link::AtLeast(1), span));
            // In `⇒ … ⇒ γ`, the second arrow says nothing new.
            self.sheet.skip_blanks();
            if self.link().is_some() {
                self.arrow = Some((Link::AtLeast(1), self.sheet.since(start)));
            }
        } else if !(eat(&mut self.sheet.rest, &[".", ":"])
            || self.sheet.step_number()
            || self.answer.steps.is_empty() && self.sheet.procedures()
            || self.rule_names()
            || self.unbracketed()
            || self.definition()?)
        {
            return self.configuration();
        }
        Ok(())
    }

    fn link(&mut self) -> Option<Link> {
        if !self.sheet.pairs.arrows.iter().any(|arrow| eat(&mut self.sheet.rest, &[arrow])) {
            return eat(&mut self.sheet.rest, &["=:", "=", "≡"]).then_some(Link::Exactly(0));
        }
        self.sheet.rest =
            ["₁", "_1"].iter().find_map(|index| self.sheet.rest.strip_prefix(index)).unwrap_or(self.sheet.rest);
        let is_raised = self.sheet.rest.starts_with('^');
        let text = self.sheet.rest.trim_start_matches('^');
        let text = if is_raised { text.trim_start_matches(['{', '(']) } else { text };
        let digit =
            |c: char| c.to_digit(10).or("⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|raised| raised == c).map(|digit| digit as u32));
        let after = text.trim_start_matches(|c| digit(c).is_some());
        let digits: String =
            text[..text.len() - after.len()].chars().filter_map(|c| char::from_digit(digit(c)?, 10)).collect();
        let (link, after) = match (text.strip_prefix(['*', '∗']), text.strip_prefix(['+', '⁺'])) {
            (Some(after), _) => (Link::AtLeast(0), after),
            (_, Some(after)) => (Link::AtLeast(1), after),
            _ if digits.is_empty() => return Some(Link::Exactly(1)),
            _ => (Link::Exactly(read_count(&digits).unwrap_or(u64::MAX)), after),
        };
        self.sheet.rest = if is_raised { after.strip_prefix(['}', ')']).unwrap_or(after) } else { after };
        Some(link)
    }

    /// In `⇒ σ1 = σ[1/x]`, the name is also the configuration.
    fn definition(&mut self) -> Result<bool, Diagnostic> {
        let (start, known) = (self.sheet.rest, self.sheet.legend.states.len());
        let is_target = self.arrow.is_some() && self.sheet.starts_definition(start);
        let is_definition = self.sheet.definition()?;
        if is_target
            && self.sheet.legend.states.len() > known
            && let Some(pair) = self.sheet.pairs.state(&mut { start })
        {
            self.add(pair, start);
        }
        Ok(is_definition)
    }

    /// `⇒ σ[1/x] = σ1` defines σ1, unless something else does.
    fn name_results(&mut self) {
        for [before, step] in self.answer.steps.array_windows() {
            if let (Link::Exactly(0), None, Base::Named(name)) = (step.link, before.pair.program, &step.pair.state.base)
                && !step.pair.state.is_update()
                && !self.sheet.meanings.contains_key(name)
                && self.sheet.values.iter().all(|(other, ..)| other != name)
            {
                self.sheet.legend.states.push((name.clone(), before.pair.state.clone(), step.pair.span));
            }
        }
    }

    /// `[ass, comp2]`, `(ass)`, `([ass], [comp2])` or `by ass`.
    fn rule_names(&mut self) -> bool {
        let text = self.sheet.rest.strip_prefix('_').unwrap_or(self.sheet.rest);
        let line = start_of_line(text);
        let (inside, length) = match line.chars().next() {
            Some(open @ ('[' | '(')) if let Some(end) = line.find(if open == '[' { ']' } else { ')' }) => {
                (&line[1..end], end + 1)
            }
            _ if let Some(names) = line.strip_prefix("by ") => {
                let names = &names[..self
                    .sheet
                    .pairs
                    .arrows
                    .iter()
                    .map(String::as_str)
                    .chain(["⟨", "<"])
                    .filter_map(|sign| names.find(sign))
                    .min()
                    .unwrap_or(names.len())];
                let reason = [" since ", " because "].iter().filter_map(|word| names.find(word)).min();
                (&names[..reason.unwrap_or(names.len())], names.len() + 3)
            }
            // Beside its configuration, as in a table, a list needs no brackets.
            _ if self.arrow.is_none()
                && self.sheet.before(text).contains(['⟩', '>', '⇒', '→'])
                && !line.contains('[') =>
            {
                (line, line.len())
            }
            _ => return false,
        };
        let (names, notation) = (rule_names(inside, self.sheet.notation), self.sheet.notation);
        let could_be_rule = |name: &str| could_be_rule(name, notation);
        // In square brackets even a wrong name is a name, but part of a state never is.
        let are_names = line.starts_with('[')
            || !names.is_empty()
                && names.iter().all(|name| could_be_rule(name))
                && (line.starts_with("by ") || !inside.contains('('));
        let are_known = names.len() == inside.split(',').count()
            && names.iter().all(|name| could_be_rule(name))
            && !inside.contains(['{', '(']);
        let is_state = !line.starts_with("by ") && !are_known && holds_state(inside);
        let are_names = are_names
            && (are_known || line.starts_with(['[', '(']) || line.starts_with("by "))
            && !line.starts_with("[[");
        let is_statement = line[length..].starts_with([';', '^']);
        if !are_names || inside.contains("__") || is_state || is_statement && self.arrow.is_some() {
            return false;
        }
        self.sheet.rest = &text[length..];
        let arrow_follows = self.sheet.pairs.starts_with_arrow(self.sheet.line().trim_start());
        let is_own_line = self.sheet.before(text).trim().is_empty();
        self.rules_lead |= self.answer.steps.len() == 1 && self.arrow.is_none() && !is_own_line;
        match &mut self.answer.steps[..] {
            _ if self.rules_lead => self.rules.extend(names),
            [_, .., last] if self.arrow.is_none() && !(arrow_follows && (is_own_line || !last.rules.is_empty())) => {
                last.rules.extend(names)
            }
            _ => self.rules.extend(names),
        }
        // Our own traces put a remark after the rules.
        let next =
            self.sheet.line().trim_start().strip_prefix(['[', '(']).and_then(|text| text.split([']', ')', ',']).next());
        let is_remark =
            !self.sheet.line().contains(['⟨', '⟩']) && !self.sheet.line().trim_start().starts_with(['<', '{']);
        if self.arrow.is_none() && is_own_line && !arrow_follows && is_remark && !next.is_some_and(could_be_rule) {
            self.sheet.skip_line();
        }
        true
    }

    /// A configuration without brackets, which must not be taken for a line such as `Ann Lee, s1234567`.
    fn unbracketed(&mut self) -> bool {
        let (start, mut ahead) = (self.sheet.rest, self.sheet.rest);
        let Some(pair) = self.sheet.pairs.unbracketed(&mut ahead) else { return false };
        let text = self.sheet.source.slice(pair.program.unwrap_or_default()).trim_start_matches(['(', '<', '{', ' ']);
        let is_abbreviation = |name: &str| name.len() < 4 || self.sheet.legend.programs.contains_key(name);
        let is_program = starts_statement(text)
            || leading_word(text).is_some_and(is_abbreviation) && (text.contains(';') || !text.trim().contains(' '));
        let leads_on = starts_statement(text) && self.sheet.before(start).trim().chars().all(|c| c.is_ascii_digit())
            || self.answer.steps.is_empty()
            || self.sheet.pairs.starts_with_arrow(start_of_line(ahead).trim_start());
        let words = |span: Span| self.sheet.source.slice(span).split_whitespace();
        let is_repeat = self.answer.steps.last().is_some_and(|last| words(last.pair.span).eq(words(pair.span)));
        if (self.arrow.is_some() || is_repeat || is_program && leads_on) && !text.contains(" where ") {
            self.sheet.rest = ahead;
            self.add(pair, start);
        }
        self.sheet.rest.len() < start.len()
    }

    fn configuration(&mut self) -> Result<(), Diagnostic> {
        let (start, mut ahead) = (self.sheet.rest, self.sheet.rest);
        let found = self.sheet.configuration(&mut ahead);
        let awaited = match (self.arrow, self.answer.steps.is_empty()) {
            (Some(_), _) => Awaited::Target,
            (None, true) => Awaited::First,
            (None, false) => Awaited::Anything,
        };
        let is_plain = found.as_ref().ok().and_then(Option::as_ref).is_some_and(|pair| match (pair.program, awaited) {
            (Some(_), _) => self.sheet.pairs.is_plainly_state(&pair.state) || !start.starts_with('('),
            (None, Awaited::Target) => {
                leading_word(start_of_line(ahead).trim_start()).is_none() || self.sheet.starts_with_state(start)
            }
            (None, _) => {
                self.sheet.starts_with_state(start)
                    || start.starts_with(['⟨', '<']) && self.sheet.pairs.is_plainly_state(&pair.state)
            }
        });
        match ((!is_plain).then(|| self.sheet.sentence(awaited)).flatten(), found) {
            (Some(Sequel::State(pair)), _) => self.repeat(pair, Role::Mention),
            (Some(Sequel::Item), _) => {}
            (None, Ok(Some(pair))) if is_plain || pair.program.is_some() => {
                self.sheet.rest = ahead;
                self.add(pair, start);
            }
            (None, Ok(_)) => {
                return Err(self
                    .sheet
                    .unreadable("this is neither a configuration, an arrow nor an abbreviation", SHAPE));
            }
            (None, Err(error)) => return Err(error),
        }
        Ok(())
    }

    /// Adds the configuration that has been read since `start`.
    fn add(&mut self, pair: Pair, start: &str) {
        let pair = Pair { span: self.sheet.since(start), ..pair };
        let link = match (self.arrow.take(), self.answer.steps.is_empty()) {
            (_, true) => Link::Exactly(0),
            (Some((link, _)), _) => link,
            (None, _) => {
                let after_rules =
                    self.sheet.line().trim_start().strip_prefix('[').and_then(|line| line.split_once(']'));
                let next = after_rules.map_or(self.sheet.line(), |(_, next)| next).trim_start();
                let lead = self.sheet.before(start).trim_start().to_lowercase();
                let starts_line = !lead.trim_start_matches("step").contains(char::is_alphabetic);
                let is_source = starts_line && self.sheet.pairs.starts_with_arrow(next);
                return self.repeat(pair, if is_source { Role::Source } else { Role::Unclear });
            }
        };
        self.answer.goes_on = false;
        self.answer.steps.push(WrittenStep { link, rules: std::mem::take(&mut self.rules), pair, repeats: Vec::new() });
    }

    fn repeat(&mut self, pair: Pair, role: Role) {
        if let Some(last) = self.answer.steps.last_mut() {
            last.repeats.push(Repeat { pair, role });
        }
    }
}

/// Whether the inside of a bracket is an update, a map, or a configuration such as `(skip, {})`.
fn holds_state(inside: &str) -> bool {
    let tight = inside.replace("r:=", "ass").replace(char::is_whitespace, "");
    tight.is_empty()
        || tight.contains(['/', '\\', '↦', '→', '>', '=', ':', '∅'])
        || tight.contains(",{")
        || tight.contains("[]")
}
