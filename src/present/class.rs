//! The marks of a whole class: a row for each answer, and the commonest mistakes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::csv::record;
use super::marks::{mistake, word};
use crate::debugger::Failure;
use crate::imp::print::Look;
use crate::kernel::markup::{indented, table};
use crate::kernel::{Source, Style, Text, count};
use crate::marking::{Marked, Mistake};

const MOST_KINDS: usize = 5;

pub fn heading() -> String {
    record(["file", "verdict", "first_wrong_step", "mistakes", "transitions_written", "remark"])
}

pub fn row(marked: &Marked, source: &Source, look: &Look) -> String {
    let wrong: Vec<_> = marked.mistakes().collect();
    let remark =
        wrong.first().copied().or(marked.slips.first()).map(|slip| look.write(|pen| mistake(pen, &slip.mistake)));
    record([
        source.name(),
        word(marked.grade(), look).as_str(),
        &wrong.first().map(|slip| slip.step.to_string()).unwrap_or_default(),
        &wrong.len().to_string(),
        &marked.transitions.to_string(),
        remark.unwrap_or_default().as_str(),
    ])
}

pub fn unreadable_row(file: &str, failure: &Failure) -> String {
    record([file, "unreadable", "", "", "", &failure.to_string()])
}

/// What a tutor would talk about in class. `None` for what is no mistake.
fn kind(mistake: &Mistake) -> Option<&'static str> {
    Some(match mistake {
        Mistake::WrongStart => "started from another configuration",
        Mistake::SkippedUnfolding => "skipped the unfolding of `while`",
        Mistake::SpareUnfolding => "unfolded a `while` that tests directly",
        Mistake::WrongBranch { .. } => "took the wrong branch",
        Mistake::WrongValue { .. } | Mistake::WrongResult(_) | Mistake::WrongSide(..) => "wrote a wrong value",
        Mistake::OutOfRange(..) => "chose a value outside the option `range`",
        Mistake::LostRest | Mistake::LostLoop => "lost the rest of the program",
        Mistake::MissingSkip | Mistake::DroppedSkip => "left out a `skip`",
        Mistake::SpareSkip => "wrote a `skip` too many",
        Mistake::StoppedEarly | Mistake::EndsAfterAll => "stopped early",
        Mistake::SkippedSteps(_) | Mistake::Jump => "wrote several transitions as one",
        Mistake::NoProgress => "repeated a configuration",
        Mistake::WrongRepeat => "copied a configuration wrongly",
        Mistake::PastTheEnd => "went on after the end",
        Mistake::MissedError | Mistake::FalseError => "misjudged an error",
        Mistake::WrongRule { .. } => "named a wrong rule",
        Mistake::Unreachable | Mistake::WrongProgram => "wrote a configuration that the rules do not give",
        Mistake::MissingPremise(_) | Mistake::LeftOut => "left out a premise",
        Mistake::WrongPremise { .. } | Mistake::SparePremise => "wrote a premise that the rule does not have",
        Mistake::NoRule => "derived what no rule gives",
        Mistake::Undecided(_) => return None,
    })
}

pub fn commonest(answers: &[Vec<Mistake>], look: &Look) -> Text {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for kind in answers.iter().flat_map(|mistakes| mistakes.iter().filter_map(kind).collect::<BTreeSet<_>>()) {
        *counts.entry(kind).or_default() += 1;
    }
    let mut counts: Vec<(&str, u64)> = counts.into_iter().collect();
    counts.sort_by_key(|(_, answers)| Reverse(*answers));
    let row = |(kind, answers): &(&str, u64)| {
        vec![look.line(Style::Plain, count(*answers, "answer")), look.line(Style::Plain, kind)]
    };
    let rows: Vec<_> = counts.iter().take(MOST_KINDS).map(row).collect();
    if rows.is_empty() {
        Text::new()
    } else {
        [look.say(Style::Strong, "The commonest mistakes:"), indented(2, &table(&rows, &[]))].concat()
    }
}
