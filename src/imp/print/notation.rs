//! The names of rules in a notation, and the rules that a written name means.

use super::ascii::in_ascii;
use crate::imp::domain::Options;
use crate::imp::domain::course::{Calculus, Notation};
use crate::imp::semantics::derivation::Label;
use crate::imp::semantics::sos::Rule;
use crate::kernel::count;

impl Notation {
    /// The course's name, if it has one.
    pub fn own_name(&self, label: Label) -> Option<&str> {
        let named = |calculus, key: &str| self.names.get(&(calculus, key.into())).map(String::as_str);
        match label {
            _ if self.names.is_empty() => None,
            Label::Sos(rule) => named(Calculus::Sos, rule.name()).or_else(|| named(Calculus::Sos, rule.family()?)),
            Label::Natural(rule) => named(Calculus::Natural, rule.into()),
            Label::Evaluation(rule, truth) => truth
                .and_then(|truth| named(Calculus::Evaluation, &rule.name_for(truth)))
                .or_else(|| named(Calculus::Evaluation, rule.name())),
            Label::Plain(_) | Label::Hoare(_) | Label::Folded(_) | Label::Rounds(_) => None,
        }
    }

    /// The course's name, or else ours.
    pub fn label(&self, label: Label) -> String {
        match label {
            _ if let Some(own) = self.own_name(label) => own.into(),
            Label::Sos(rule) => rule.name().into(),
            Label::Natural(rule) => <&str>::from(rule).into(),
            Label::Hoare(rule) => rule.to_string(),
            Label::Plain(name) => name.into(),
            Label::Evaluation(rule, _) => rule.name().into(),
            Label::Folded(Some(rules)) => format!("{} folded", count(rules, "rule")),
            Label::Rounds(rounds) => format!("{} folded", count(rounds, "round")),
            Label::Folded(None) => "folded".into(),
        }
    }

    pub fn rule(&self, rule: Rule) -> String {
        self.label(Label::Sos(rule))
    }

    /// The rules of the SOS, of any rule set, that this name means. The course's names come before ours.
    pub fn rules_named(&self, name: &str) -> Vec<Rule> {
        let wanted = plain(name);
        let those = |name: &dyn Fn(Rule) -> Option<String>| {
            Some(Rule::all().filter(|rule| name(*rule).is_some_and(|name| plain(&name) == wanted)).collect::<Vec<_>>())
                .filter(|rules| !rules.is_empty())
        };
        let other = OTHER_NAMES.iter().find(|(_, names)| names.split(' ').any(|name| name == wanted));
        those(&|rule| self.own_name(Label::Sos(rule)).map(String::from))
            .or_else(|| those(&|rule| Some(rule.name().into())))
            .unwrap_or_else(|| other.iter().map(|(rule, _)| *rule).collect())
    }
}

impl Options {
    /// The names of the rules in force, each once.
    pub fn rule_names(&self, is_wanted: impl Fn(Rule) -> bool) -> Vec<String> {
        let mut names = Vec::new();
        for name in Rule::in_force(self).filter(|rule| is_wanted(*rule)).map(|rule| self.notation.rule(rule)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

/// What students write, and what scripts and stored answers may have, under any course.
const OTHER_NAMES: &[(Rule, &str)] = &[
    (Rule::Skip, "rsk"),
    (Rule::Abort, "rabort"),
    (Rule::Ass, "assign assignment asgn r:="),
    (Rule::Comp1, "seq1 r;1"),
    (Rule::Comp2, "seq2 r;2"),
    (Rule::CompSkip, "seqskip"),
    (Rule::IfTt, "iftrue ift rift"),
    (Rule::IfFf, "iffalse iff riff"),
    (Rule::While, "wh rwh"),
    (Rule::WhileTt, "whiletrue whilet wht"),
    (Rule::WhileFf, "whilefalse whilef whf"),
    (Rule::IfErr, "riferr"),
    (Rule::Print, "rprint"),
    (Rule::Repeat, "rrepeat"),
    (Rule::For, "rfor"),
    (Rule::Var, "rvar"),
    (Rule::Restore, "rrestore"),
    (Rule::Call, "rcall"),
    (Rule::Return, "rreturn"),
];

/// A name without case, spacing, or the subscript that says which semantics it is of.
pub fn plain(name: &str) -> String {
    let lower = in_ascii(name).to_lowercase().replace("sos", "");
    lower.trim_end_matches("_ss").chars().filter(|c| !"_-^{}. ".contains(*c)).collect()
}

pub fn subscript(n: usize) -> String {
    script(n, ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'])
}

pub fn superscript(n: usize) -> String {
    script(n, ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'])
}

fn script(n: usize, digits: [char; 10]) -> String {
    n.to_string().bytes().map(|digit| digits[usize::from(digit - b'0')]).collect()
}
