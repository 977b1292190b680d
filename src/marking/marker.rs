//! Where the arrows of an answer really lead, found within a limit on the work.

use std::collections::HashSet;
use std::sync::Arc;

use super::Mistake;
use super::answer::{Answer, Link};
use super::claims::Claim;
use super::elision::Fit;
use super::marked::Purpose;
use super::mistakes::{Undecided, diagnose, same};
use crate::imp::domain::{Options, State};
use crate::imp::engine::Assertions;
use crate::imp::run::{Ended, Halt, Run, Snapshot};
use crate::imp::semantics::Background;
use crate::imp::semantics::sos::{self, Configuration, Rule, Transition};
use crate::imp::syntax::{Construct, Program, Stmt};
use crate::kernel::limits::{Limit, RUN_STEPS, TRACE_STEPS};
use crate::kernel::{TickBudget, memory};

/// The transitions by the rules that one answer may call for. Large states count for several.
const EFFORT: u64 = 2_000_000;
/// The work, in ticks of a few milliseconds, for running the task on the fast engine.
const TICKS: u32 = 400;

pub struct Marker<'m> {
    pub background: Background<'m>,
    program: &'m Arc<Program>,
    /// The task's own run, for as long as the answer keeps to it.
    pub start: Option<State>,
    effort: u64,
    /// Whether a configuration of this step fitted but for parentheses.
    pub is_unclear: bool,
    ticks: u32,
    /// In a program with choice, the configurations that the answer has been through, and whether the last was one of them.
    visited: HashSet<Configuration>,
    has_repeated: bool,
}

/// Where an arrow really leads.
pub enum Reached {
    /// With the rules used, if it is one transition.
    Claim(Configuration, Vec<Rule>),
    Other(Mistake, Option<Configuration>),
}

impl<'m> Marker<'m> {
    pub fn new(program: &'m Arc<Program>, start: &State, options: &'m Options, purpose: Purpose) -> Marker<'m> {
        let haste = if purpose == Purpose::Trying { 40 } else { 1 };
        Marker {
            background: Background { declarations: &program.declarations, options },
            program,
            start: Some(start.clone()),
            effort: EFFORT / u64::from(haste),
            is_unclear: false,
            ticks: TICKS / haste,
            visited: HashSet::new(),
            has_repeated: false,
        }
    }

    pub fn matches(&mut self, γ: &Configuration, claim: &Claim) -> bool {
        match claim {
            // ⟨π, error⟩ and error are both irregular termination.
            Claim::Whole(Configuration::Error) => γ.state().is_none(),
            Claim::Whole(written) => same(γ, written, self.background.options),
            Claim::Elided(pattern) => {
                let (fit, work) = pattern.fit(γ);
                self.effort = self.effort.saturating_sub(work);
                self.is_unclear |= fit == Fit::Unclear;
                fit == Fit::Yes
            }
        }
    }

    fn has_choice(&self) -> bool {
        self.program.uses(Construct::may_choose)
    }

    /// Takes note of a configuration that the answer has rightly reached.
    pub fn visit(&mut self, γ: &Configuration, link: Link) {
        if self.has_choice() {
            let is_known = !self.visited.insert(γ.clone());
            self.has_repeated = if matches!(link, Link::Exactly(0) | Link::AtLeast(0)) {
                self.has_repeated && is_known
            } else {
                is_known
            };
        }
    }

    pub(super) fn spend(&mut self, transition: &Transition) -> Result<(), Undecided> {
        let words = transition.σ.bytes() as u64 / 256;
        let cost = 1 + words + words * words.min(400) / 8 + transition.compositions.len() as u64 / 2;
        self.effort = self.effort.saturating_sub(cost);
        if self.effort == 0 { Err(Undecided::Work) } else { Ok(()) }
    }

    pub fn follow(&mut self, from: &Configuration, link: Link, claim: &Claim) -> Reached {
        if self.has_choice() {
            return self.follow_all(from, link, claim);
        }
        let (Link::Exactly(least) | Link::AtLeast(least)) = link;
        let ends = match claim {
            Claim::Whole(γ) => γ.has_ended(self.background),
            Claim::Elided(pattern) => pattern.is_final(),
        };
        if let (Link::AtLeast(_), true, Configuration::Running(..), Some(end)) = (link, ends, from, self.start.clone())
        {
            return self.run_to_the_end(end, claim);
        }
        let (mut γ, mut before, mut rules) = (from.clone(), from.clone(), Vec::new());
        let mut remembered = (0, γ.clone());
        for steps in 0u64.. {
            if steps >= least && self.matches(&γ, claim) {
                return Reached::Claim(γ, if steps == 1 && link == Link::Exactly(1) { rules } else { Vec::new() });
            } else if link == Link::Exactly(steps) {
                return Reached::Other(self.diagnosis(&before, &γ, claim), Some(γ));
            } else if steps > remembered.0.max(least)
                && γ.state() == remembered.1.state()
                && γ == remembered.1
                && link == Link::AtLeast(least)
            {
                break;
            } else if steps.is_power_of_two() {
                remembered = (steps, γ.clone());
            }
            let most = self.background.options.max_steps.or(RUN_STEPS);
            let transition = match γ.step(self.background).map(|next| memory::room().and(next)) {
                Some(_) if self.effort == 0 || steps == most => {
                    let reason = if steps == most { Undecided::Limit(Limit::Steps(steps)) } else { Undecided::Work };
                    return Reached::Other(Mistake::Undecided(reason), None);
                }
                Some(Ok(transition)) => transition,
                Some(Err(limit)) => return Reached::Other(Mistake::Undecided(Undecided::Limit(limit)), None),
                None if steps == 0 || link == Link::Exactly(least) => return Reached::Other(Mistake::PastTheEnd, None),
                None if ends => return Reached::Other(self.diagnosis(&γ, &γ, claim), Some(γ)),
                None => break,
            };
            // The next round notices if nothing is left.
            _ = self.spend(&transition);
            rules = transition.rules().collect();
            before = std::mem::replace(&mut γ, transition.result().clone());
        }
        Reached::Other(Mistake::Unreachable, None)
    }

    /// `⇒*` to the end may stand for millions of steps, which the fast engine does.
    fn run_to_the_end(&mut self, start: State, claim: &Claim) -> Reached {
        let (mut timeline, ended) = self.run(start);
        match (ended, timeline.machine().snapshot()) {
            (Ended::Halted(Halt::Terminated | Halt::Error(_) | Halt::Stuck(_)), Snapshot::Sos(end))
                if self.matches(&end, claim) =>
            {
                Reached::Claim(end, Vec::new())
            }
            (Ended::Halted(Halt::Terminated | Halt::Error(_) | Halt::Stuck(_)), Snapshot::Sos(end)) => {
                Reached::Other(self.diagnosis(&end, &end, claim), Some(end))
            }
            (Ended::Diverges(_) | Ended::Halted(Halt::Endless), _) => Reached::Other(Mistake::Unreachable, None),
            (Ended::Halted(Halt::Limit(limit)), _) => Reached::Other(Mistake::Undecided(Undecided::Limit(limit)), None),
            (Ended::Interrupted, _) => Reached::Other(Mistake::Undecided(Undecided::Work), None),
            _ => Reached::Other(Mistake::Undecided(Undecided::Limit(Limit::Steps(timeline.position()))), None),
        }
    }

    fn run(&mut self, start: State) -> (Run, Ended) {
        let options = *self.background.options;
        let mut timeline = Run::new(self.program.clone(), start, options, Assertions::Ignored);
        let mut ration = TickBudget { ticks: self.ticks, outer: &mut () };
        let ended = timeline.advance_unwatched(options.max_steps.or(RUN_STEPS), &mut (), &mut ration);
        self.ticks = ration.ticks;
        (timeline, ended)
    }

    /// An unfinished sequence is right if it has reached a repeat, or if it ends in `…` and no end can be found.
    pub fn never_ends(&mut self, last: &Configuration, answer: &Answer) -> bool {
        if self.has_choice() {
            return self.has_repeated || answer.goes_on && self.may_go_on(last);
        }
        let Some(start) = self.start.clone() else {
            let end = Claim::Whole(Configuration::Error);
            return answer.goes_on
                && matches!(
                    self.follow(last, Link::AtLeast(0), &end),
                    Reached::Other(Mistake::Unreachable | Mistake::Undecided(_), _)
                );
        };
        let shown = answer
            .steps
            .iter()
            .map(|step| step.link)
            .map(|(Link::Exactly(steps) | Link::AtLeast(steps))| steps)
            .fold(0, u64::saturating_add);
        match self.run(start) {
            (_, Ended::Diverges(cycle)) => answer.goes_on || shown >= cycle.end(),
            (_, Ended::Halted(Halt::Terminated | Halt::Error(_) | Halt::Stuck(_))) => {
                answer.goes_on && shown >= TRACE_STEPS
            }
            _ => answer.goes_on,
        }
    }

    pub(super) fn diagnosis(&self, from: &Configuration, expected: &Configuration, claim: &Claim) -> Mistake {
        if let Claim::Whole(written) = claim {
            diagnose(from, expected, written, self.background)
        } else {
            Mistake::WrongProgram
        }
    }

    /// The rules of the same transition under ((π1; π2); π3), which uses every rule that some grouping of `;` can.
    pub fn regrouped_rules(&self, γ: &Configuration) -> Vec<Rule> {
        let regrouped = γ.program().and_then(|π| π.flattened().take(3).cloned().reduce(Stmt::then));
        let transition = regrouped.zip(γ.state()).and_then(|(π, σ)| sos::step(&π, σ, self.background)?.ok());
        let is_for_sequences = |rule: &Rule| matches!(rule, Rule::Comp1 | Rule::Comp2 | Rule::CompSkip);
        transition
            .iter()
            .flat_map(Transition::rules)
            .filter(|rule| !self.has_choice() || is_for_sequences(rule))
            .collect()
    }
}
