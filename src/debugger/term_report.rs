//! What a command says of a term.

use std::sync::Arc;

use super::command::{Blanks, TypeRequest};
use crate::imp::run::RunOutcome;
use crate::kernel::Source;
use crate::kernel::limits::Limit;
use crate::lambda::machine::{Effect, Halt, Reducer};
use crate::lambda::picture::{Location, Picture};
use crate::lambda::principal::Typing;
use crate::lambda::reduction::Rule;
use crate::lambda::substitution::Equation;
use crate::lambda::term::Term;
use crate::marking::terms::MarkedTerms;
use crate::timeline::{Cycle, Ended, Excerpt};

/// One step of a term's run. A machine is cheap to copy, and can show as much of its term as is wanted.
#[derive(Clone)]
pub struct TermMoment {
    pub machine: Reducer,
    /// The machine one step earlier, and what that step did.
    pub arrival: Option<(Reducer, Effect)>,
}

/// Why the run goes no further than this machine.
pub struct TermEnding {
    pub machine: Reducer,
    pub ended: Ended<Halt>,
}

pub enum TermReport {
    Here(TermMoment),
    Passed(TermMoment),
    Ended(TermEnding),
    TraceStep(TermMoment, Excerpt, Blanks),
    TraceEnd(Excerpt, TermEnding),
    Finished(TermEnding),
    /// The whole term, however long.
    Whole(Reducer),
    Redexes(Redexes),
    Why(TermMoment),

    Rules(RuleKind),
    Typed(Box<Typing>, TypeRequest, Arc<Source>),
    Substitution(Vec<Equation>),
    Marked(MarkedTerms, Arc<Source>),
    Overview(Box<TermOverview>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleKind {
    Reduction,
    Typing,
}

pub struct Redexes {
    pub picture: Picture,
    /// The first ones, each with what it becomes.
    pub first: Vec<(Location, Rule, Term)>,
    pub count: usize,
    /// The one that a move takes.
    pub next: Option<Location>,
}

/// All that the full-screen view shows.
pub struct TermOverview {
    pub moment: TermMoment,
    pub redexes: Option<Redexes>,
    pub last_step: Option<u64>,
    pub cycle: Option<Cycle>,
}

impl TermEnding {
    pub fn last(&self) -> u64 {
        crate::timeline::Machine::steps(&self.machine)
    }

    pub fn limit(&self) -> Option<&Limit> {
        if let Ended::Halted(Halt::Limit(limit)) = &self.ended { Some(limit) } else { None }
    }

    pub fn is_interrupted(&self) -> bool {
        self.ended == Ended::Interrupted
    }

    pub fn outcome(&self) -> RunOutcome {
        match self.ended {
            Ended::Halted(Halt::Terminated) => RunOutcome::Terminated,
            Ended::Halted(Halt::Stuck) => RunOutcome::Stuck,
            Ended::Halted(Halt::Limit(_)) | Ended::Hit | Ended::Reached => RunOutcome::Limit,
            Ended::Diverges(_) => RunOutcome::Diverges,
            Ended::Interrupted => RunOutcome::Interrupted,
        }
    }
}
