//! Marking a computation sequence step by step. After a mistake it goes on from what the student wrote.

use super::answer::{Answer, Link, Repeat, Role, WrittenStep};
use super::claims::{Claim, Claims};
use super::marked::{Purpose, Slip};
use super::marker::{Marker, Reached};
use super::markup::Transcript;
use super::mistakes::Undecided;
use super::pairs::Pair;
use super::rule_names::meanings;
use super::states::{Base, is_start_name};
use super::{Form, Jumps, Marked, Mistake, Task};
use crate::imp::domain::likeness::differing;
use crate::imp::domain::options::Unset;
use crate::imp::domain::{Options, State};
use crate::imp::semantics::derivation::Label;
use crate::imp::semantics::sos::{Configuration, Rule};
use crate::kernel::Diagnostic;

struct Walk<'w> {
    marker: Marker<'w>,
    claims: Claims<'w>,
    slips: Vec<Slip>,
    current: Configuration,
    /// After a slip, where the answer would be without it. It may come back there at no further cost.
    without_slip: Option<Configuration>,
    jumps: Jumps,
    elided: usize,
    /// Whether the start state is only a letter, of which nothing is known.
    has_open_start: bool,
}

pub fn marked(answer: &Answer, source: &Transcript, task: &Task, purpose: Purpose) -> Result<Marked, Diagnostic> {
    let (first, last, options) = (&answer.steps[0].pair, &answer.steps[answer.steps.len() - 1].pair, &task.options);
    if answer.lacks_start && task.program.is_none() {
        let error = Diagnostic::error(first.span, "this arrow has no configuration before it");
        return Err(error.help("write the first configuration, or name the program with `--program`"));
    }
    let claims = Claims::new(source, &answer.legend, first, task)?;
    let program = claims.program.clone();
    let mut walk = Walk {
        marker: Marker::new(&program, &claims.start, options, purpose),
        slips: Vec::new(),
        current: Configuration::Running(program.main.clone(), claims.start.clone()),
        without_slip: None,
        jumps: task.jumps,
        elided: 0,
        has_open_start: matches!(first.state.base, Base::Start(_))
            && !answer.lacks_start
            && task.given.is_empty()
            && !answer.legend.states.iter().any(|(name, ..)| is_start_name(name, options.notation)),
        claims,
    };
    let is_settled = |walk: &Walk| purpose == Purpose::Trying && !walk.slips.is_empty();
    for (step, written) in answer.steps.iter().enumerate().skip(usize::from(answer.lacks_start)) {
        if !is_settled(&walk) {
            walk.step(step, written)?;
            written.repeats.iter().try_for_each(|repeat| walk.repeat(step, repeat))?;
        }
    }
    let is_endless = !is_settled(&walk) && walk.end(answer, last)?;
    Ok(Marked {
        form: Form::Sequence,
        slips: walk.slips,
        written: answer.steps.len(),
        elided: walk.elided,
        transitions: answer.steps.iter().filter(|step| step.link == Link::Exactly(1)).count(),
        jumps: answer.steps.iter().filter(|step| !matches!(step.link, Link::Exactly(0 | 1))).count(),
        is_endless,
        passed_over: answer.legend.passed_over.clone(),
        alternative: None,
        program: program.clone(),
    })
}

impl Walk<'_> {
    fn step(&mut self, step: usize, written: &WrittenStep) -> Result<(), Diagnostic> {
        let (described, claim) = (self.claims.state(&written.pair)?, self.claims.claim(&written.pair)?);
        let σ = described.σ.clone().filter(|_| !described.is_elided());
        self.marker.is_unclear = false;
        self.elided += usize::from(matches!(claim, Claim::Elided(_)));
        let (mistake, expected) = match self.follow(written.link, &claim) {
            Reached::Claim(reached, rules) => {
                let remarks = [
                    self.jump(written.link, &claim, &reached),
                    self.wrong_rule(written, rules),
                    self.doubt(&written.pair, σ.as_ref(), &reached),
                ];
                let slip = |(mistake, expected)| Slip::new(step, written.pair.span, mistake, expected, None);
                self.slips.extend(remarks.into_iter().flatten().map(slip));
                self.marker.visit(&reached, written.link);
                self.current = reached;
                return Ok(());
            }
            Reached::Other(_, expected) if self.marker.is_unclear => {
                (Mistake::Undecided(Undecided::Parentheses), expected)
            }
            Reached::Other(mistake, expected) => (if step == 0 { Mistake::WrongStart } else { mistake }, expected),
        };
        let with_own_state = match (&expected, σ) {
            (Some(Configuration::Running(π, _)), Some(σ)) => Some(Configuration::Running(π.clone(), σ)),
            _ => expected.clone(),
        };
        self.leave_for(claim.whole().or(with_own_state), expected.clone());
        self.slips.push(Slip::new(step, written.pair.span, mistake, expected, claim.whole()));
        Ok(())
    }

    /// Goes on from what the student wrote, and keeps the way back open.
    fn leave_for(&mut self, own: Option<Configuration>, right: Option<Configuration>) {
        self.marker.start = None;
        let input = right
            .iter()
            .chain([&self.current])
            .find_map(Configuration::state)
            .map(|σ| σ.input().clone())
            .unwrap_or_default();
        self.without_slip = self.without_slip.take().or(right);
        own.into_iter().for_each(|own| self.current = own.with_state(|σ| σ.clone().with_input(input.clone())));
    }

    fn follow(&mut self, link: Link, claim: &Claim) -> Reached {
        let reached = self.marker.follow(&self.current, link, claim);
        let Some(right) = self.without_slip.take() else { return reached };
        match self.marker.follow(&right, link, claim) {
            again @ Reached::Claim(..) if matches!(reached, Reached::Other(..)) => {
                self.current = right;
                return again;
            }
            Reached::Claim(..) => {}
            Reached::Other(_, expected) => self.without_slip = expected,
        }
        reached
    }

    fn jump(&mut self, link: Link, claim: &Claim, reached: &Configuration) -> Option<Remark> {
        if self.jumps == Jumps::Allowed || matches!(link, Link::Exactly(0 | 1)) || *reached == self.current {
            return None;
        }
        let Reached::Other(_, next) = self.marker.follow(&self.current, Link::Exactly(1), claim) else { return None };
        Some((Mistake::Jump, next))
    }

    fn wrong_rule(&self, written: &WrittenStep, used: Vec<Rule>) -> Option<Remark> {
        let wrong = written.rules.iter().filter(|_| !used.is_empty()).find(|name| {
            let meant = meanings(name, self.marker.background.options.notation);
            !used.iter().chain(&self.marker.regrouped_rules(&self.current)).any(|rule| meant.contains(rule))
        })?;
        Some((
            Mistake::WrongRule { written: wrong.clone(), expected: used.into_iter().map(Label::Sos).collect() },
            None,
        ))
    }

    /// A 0 need not be written, unless it updates a state of which nothing is known.
    fn doubt(&self, written: &Pair, σ: Option<&State>, reached: &Configuration) -> Option<Remark> {
        let σ = σ.filter(|_| self.has_open_start && matches!(written.state.base, Base::Start(_)))?;
        let x = differing(reached.state()?, σ, &Options { unset: Unset::Error, ..*self.marker.background.options })
            .next()?;
        Some((Mistake::Undecided(Undecided::OpenStart(x)), Some(reached.clone())))
    }

    fn repeat(&mut self, step: usize, Repeat { pair, role }: &Repeat) -> Result<(), Diagnostic> {
        let (claim, options) = (self.claims.claim(pair)?, self.marker.background.options);
        let start = Configuration::Running(self.claims.program.main.clone(), self.claims.start.clone());
        let has_slipped = self.slips.last().is_some_and(|slip| slip.step == step);
        let is_mentioned = *role == Role::Mention && self.claims.state(pair)?.fits(self.current.state(), options);
        if is_mentioned || self.marker.matches(&self.current, &claim) {
            return Ok(());
        } else if self.current.has_ended(self.marker.background) && self.marker.matches(&start, &claim) {
            // `⟨π, σ⟩ ⇒* σ'` before or after the whole sequence only sums it up.
            self.slips.retain(|slip| step > 1 || slip.mistake != Mistake::Jump);
            self.jumps = if step > 1 { Jumps::Allowed } else { self.jumps };
            self.without_slip = Some(std::mem::replace(&mut self.current, start));
        } else if *role == Role::Source && !has_slipped {
            let right = Some(self.current.clone());
            self.slips.push(Slip::new(step, pair.span, Mistake::WrongRepeat, right.clone(), claim.whole()));
            self.leave_for(claim.whole(), right);
        } else if !has_slipped {
            let error = Diagnostic::error(pair.span, "an arrow is missing before this configuration");
            return Err(error.help("it is not the one before it; a remark about another can start with #"));
        }
        Ok(())
    }

    /// Checks that no rule applies any more. Returns whether the answer shows or says that the run never ends.
    fn end(&mut self, answer: &Answer, last: &Pair) -> Result<bool, Diagnostic> {
        let (background, said) = (self.marker.background, self.claims.state(last)?);
        if self.current.final_state(background.options.end).is_some_and(|σ| is_short(σ) && said.leaves_out(σ)) {
            let error = Diagnostic::error(last.state_text, "the result is left out");
            return Err(error.help("write the last state in full"));
        }
        let Some(Ok(next)) = self.current.step(background) else { return Ok(false) };
        let (is_endless, step) = (self.marker.never_ends(&self.current, answer), answer.steps.len());
        let is_last_skip = next.axiom() == Rule::Skip && next.compositions.is_empty();
        let ends_in_spare_skip =
            self.slips.last().is_some_and(|slip| slip.step + 1 == step && slip.mistake == Mistake::SpareSkip);
        let mistake = match (answer.goes_on, is_last_skip) {
            (true, _) => Mistake::EndsAfterAll,
            (_, true) => Mistake::MissingSkip,
            _ => Mistake::StoppedEarly,
        };
        if !(is_endless || is_last_skip && ends_in_spare_skip) {
            self.slips.push(Slip::new(step, last.span, mistake, Some(next.result().clone()), None));
        }
        Ok(is_endless)
    }
}

/// What is amiss with a step that leads to the right configuration, and what was expected.
type Remark = (Mistake, Option<Configuration>);

/// Our own trace shortens only states that are much larger than this.
fn is_short(σ: &State) -> bool {
    σ.len() <= 12 && σ.iter().all(|(_, value)| value.int().is_some_and(|n| n.small().is_some()))
}
