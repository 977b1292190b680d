//! What is asked of an answer, and the marks that it gets.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Goal, Mistake};
use crate::imp::domain::setting::Setting;
use crate::imp::domain::{Options, State};
use crate::imp::semantics::sos::Configuration;
use crate::imp::syntax::Program;
use crate::kernel::{Source, Span};

/// What the students were asked for.
pub struct Task {
    /// Without one, an answer's first configuration is taken as the task.
    pub program: Option<Arc<Program>>,
    pub given: State,
    pub options: Options,
    pub jumps: Jumps,
}

/// Whether an arrow may stand for several transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jumps {
    Allowed,
    Wrong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Sequence,
    Tree,
}

/// In a tree, nodes count as configurations, inferences as transitions, and folded parts as jumps.
pub struct Marked {
    pub form: Form,
    pub slips: Vec<Slip>,
    /// The configurations written, and how many of them have a `…` in them.
    pub written: usize,
    pub elided: usize,
    /// The arrows for one transition, and those for several.
    pub transitions: usize,
    pub jumps: usize,
    /// Whether the answer shows or says that the run never ends.
    pub is_endless: bool,
    pub passed_over: Vec<Span>,
    pub program: Arc<Program>,
    pub alternative: Option<Alternative>,
}

/// Where a wrong answer would be right: under other options, which these courses have, or else under these courses.
pub struct Alternative {
    pub settings: Vec<(Setting, String)>,
    pub courses: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Marking,
    /// Finding out whether it is right, with less patience and only up to the first slip.
    Trying,
}

pub struct Slip {
    /// Counts the configurations as written, or a tree's nodes from its root, from 0.
    pub step: usize,
    pub node: Option<Goal>,
    pub span: Span,
    pub mistake: Mistake,
    pub expected: Option<Configuration>,
    pub written: Option<Configuration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    Correct,
    Undecided,
    Wrong,
}

impl Slip {
    pub fn new(
        step: usize,
        span: Span,
        mistake: Mistake,
        expected: Option<Configuration>,
        written: Option<Configuration>,
    ) -> Slip {
        Slip { step, node: None, span, mistake, expected, written }
    }
}

impl Marked {
    /// The slips that are the student's, without the steps that could not be checked.
    pub fn mistakes(&self) -> impl Iterator<Item = &Slip> {
        self.slips.iter().filter(|slip| !matches!(slip.mistake, Mistake::Undecided(_)))
    }

    pub fn lines_passed_over(&self, source: &Source) -> Vec<usize> {
        let lines: BTreeSet<usize> = self.passed_over.iter().map(|span| source.line_of(span.start())).collect();
        lines.into_iter().collect()
    }

    pub fn grade(&self) -> Grade {
        if self.mistakes().next().is_some() {
            Grade::Wrong
        } else if self.slips.is_empty() {
            Grade::Correct
        } else {
            Grade::Undecided
        }
    }
}
