//! Judging each step of a reduction sequence. After a mistake it goes on from what the student wrote.

use std::rc::Rc;
use std::sync::Arc;

use super::answer::{Answer, Written, read_answer};
use crate::imp::syntax::Context;
use crate::kernel::limits::TRACE_STEPS;
use crate::kernel::{Diagnostic, Name, Source, Span};
use crate::lambda::machine::{Effect, Halt, Picks, Reducer};
use crate::lambda::program::{Definitions, Program};
use crate::lambda::reduction::Rule;
use crate::lambda::strategy::Strategy;
use crate::lambda::term::Term;
use crate::marking::answer::Link;
use crate::marking::marked::{Grade, Jumps};
use crate::marking::markup::transcribe;
use crate::timeline::Machine;

/// The work for one answer, in about nanoseconds.
const EFFORT: u64 = 1_500_000_000;
/// No student writes a larger term.
const LARGEST: u64 = 100_000;
/// A wrong term is looked for so many steps further on.
const LOOK_AHEAD: u64 = 12;

pub struct TermTask {
    /// Without one, an answer's first term is taken as the task.
    pub program: Option<Rc<Program>>,
    pub strategy: Strategy,
    pub jumps: Jumps,
}

pub struct MarkedTerms {
    pub blunders: Vec<Blunder>,
    pub written: usize,
    /// The arrows for one step, and those for several.
    pub transitions: usize,
    pub jumps: usize,
    /// The other strategies under which it would be right.
    pub right_under: Vec<Strategy>,
}

pub struct Blunder {
    pub step: usize,
    pub span: Span,
    pub fault: Fault,
    pub expected: Option<Term>,
    pub written: Option<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("this is not the task's term")]
    WrongStart,
    #[error("this is a step, but not at the redex that the strategy `{0}` takes")]
    OtherRedex(Strategy),
    #[error("the argument's `{0}` was captured; the bound `{0}` must be renamed first")]
    Capture(Name),
    #[error("the argument is shared, so its copies are reduced together; `strategy=name` has no sharing")]
    Unshared,
    #[error("{0} steps are written as one; →^{0} or →* would say so")]
    SkippedSteps(u64),
    #[error("this arrow stands for several steps, but each was asked for")]
    Jump,
    #[error("this is the term before it, up to renaming; `≡` says so")]
    NoProgress,
    #[error("this is not the term before it, even up to renaming; to unfold a definition is a step")]
    NoRenaming,
    #[error("the run ends in fewer steps than this")]
    PastTheEnd,
    #[error("stopped early: there is still a step to make (if the run never ends, close with → …)")]
    StoppedEarly,
    #[error("stopped early: this run does end, so the sequence cannot be left open")]
    EndsAfterAll,
    #[error("wrong rule: {0} is not used, but {1}")]
    WrongRule(String, Rule),
    #[error("the run never reaches this term")]
    Unreachable,
    #[error("this is not the term that the rules give")]
    WrongTerm,
    #[error("this could not be checked: {0}")]
    Undecided(&'static str),
}

impl MarkedTerms {
    pub fn mistakes(&self) -> impl Iterator<Item = &Blunder> {
        self.blunders.iter().filter(|blunder| !matches!(blunder.fault, Fault::Undecided(_)))
    }

    /// The first mistake, or else the first step that could not be checked.
    pub fn first(&self) -> Option<&Blunder> {
        self.mistakes().next().or(self.blunders.first())
    }

    pub fn grade(&self) -> Grade {
        match (self.mistakes().next(), self.blunders.first()) {
            (Some(_), _) => Grade::Wrong,
            (None, Some(_)) => Grade::Undecided,
            (None, None) => Grade::Correct,
        }
    }
}

pub fn mark_terms(file: &Arc<Source>, task: &TermTask) -> Result<MarkedTerms, Diagnostic> {
    // To LaTeX, `\x.x` would be a command.
    let has_markup = file.text().contains("\\lambda") || file.text().contains("```") || file.text().contains("| `");
    let transcript = has_markup.then(|| transcribe(file, Context::default())).transpose()?;
    let (source, place) = (transcript.as_ref().map_or(file, |plain| &plain.source), |span| {
        transcript.as_ref().map_or(span, |plain| plain.place(span))
    });
    let none = Definitions::new();
    let answer = read_answer(source, task.program.as_ref().map_or(&none, |program| &program.definitions));
    let answer = answer.map_err(|error| Diagnostic { span: place(error.span), ..error })?;
    let program = match (&task.program, answer.steps.first()) {
        (Some(program), Some(_)) => program.clone(),
        (None, Some(Written { link: Link::Exactly(0), term: Some(term), .. })) => Rc::new(Program {
            source: file.clone(),
            definitions: answer.definitions.clone(),
            term: term.clone(),
            warnings: Vec::new(),
        }),
        _ => {
            return Err(Diagnostic::error(Span::default(), "this answer does not start with a whole term")
                .help("write it, or name it with `--program`"));
        }
    };
    let blunders = |strategy, effort| {
        Walk { machine: Reducer::new(&program, &program.term, strategy, Picks::new()), effort }
            .through(&answer, task.jumps)
    };
    let arrows = |is_meant: fn(Link) -> bool| answer.steps.iter().filter(|step| is_meant(step.link)).count();
    let mut marked = MarkedTerms {
        blunders: blunders(task.strategy, EFFORT)
            .into_iter()
            .map(|blunder| Blunder { span: place(blunder.span), ..blunder })
            .collect(),
        written: answer.steps.len(),
        transitions: arrows(|link| link == Link::Exactly(1)),
        jumps: arrows(|link| !matches!(link, Link::Exactly(0 | 1))),
        right_under: Vec::new(),
    };
    if marked.grade() == Grade::Wrong {
        marked.right_under =
            Strategy::ALL.iter().copied().filter(|other| blunders(*other, EFFORT / 50).is_empty()).collect();
    }
    Ok(marked)
}

struct Walk {
    machine: Reducer,
    effort: u64,
}

fn is_at(machine: &Reducer, t: &Term) -> bool {
    machine.term(LARGEST).is_some_and(|own| own.is_renaming_of(t))
}

impl Walk {
    fn through(&mut self, answer: &Answer, jumps: Jumps) -> Vec<Blunder> {
        let (mut blunders, mut seen, mut has_repeated) = (Vec::new(), Vec::<&Term>::new(), false);
        let first = usize::from(answer.steps[0].link != Link::Exactly(0));
        for (step, written @ Written { link, term, span, .. }) in (first..).zip(&answer.steps) {
            let before = self.machine.clone();
            let fault = match (self.follow(written), term) {
                (Ok(()), None) => Some(Fault::Undecided("a part of the term is left out")),
                (Ok(()), _) => {
                    (jumps == Jumps::Wrong && self.machine.steps() > before.steps() + 1).then_some(Fault::Jump)
                }
                (Err(_), _) if step == 0 => Some(Fault::WrongStart),
                (Err(fault), _) => Some(fault),
            };
            if let Some(fault) = fault {
                let is_wrong_term = term.as_ref().is_some_and(|t| !is_at(&self.machine, t));
                let expected = self
                    .machine
                    .term(LARGEST)
                    .filter(|_| is_wrong_term && matches!(link, Link::Exactly(_)) && fault != Fault::PastTheEnd);
                blunders.push(Blunder {
                    step,
                    span: *span,
                    fault,
                    expected,
                    written: term.clone().filter(|_| is_wrong_term),
                });
                if let Some(t) = term.as_ref().filter(|_| is_wrong_term) {
                    self.machine = Reducer::new(&before.program, t, before.strategy, Picks::new());
                }
            }
            if let Some(t) = term.as_ref().filter(|_| step == 0 || *link != Link::Exactly(0)) {
                has_repeated = self.machine.steps() > before.steps()
                    && seen.iter().rev().take(1_000).any(|earlier| earlier.is_renaming_of(t));
                seen.push(t);
            }
        }
        if self.machine.halt().is_none() && !has_repeated {
            let (step, span) = (first + answer.steps.len(), answer.steps[answer.steps.len() - 1].span);
            let expected = self.step().ok().and_then(|_| self.machine.term(LARGEST));
            let fault = if answer.goes_on {
                self.ends_soon().then_some(Fault::EndsAfterAll)
            } else {
                Some(Fault::StoppedEarly)
            };
            blunders.extend(fault.map(|fault| Blunder { step, span, fault, expected, written: None }));
        }
        blunders
    }

    fn ends_soon(&mut self) -> bool {
        (0..TRACE_STEPS).find_map(|_| self.step().err()) == Some(Fault::PastTheEnd)
    }

    fn step(&mut self) -> Result<Effect, Fault> {
        let mut effect = Effect::default();
        match self.machine.halt() {
            Some(Halt::Terminated | Halt::Stuck) => return Err(Fault::PastTheEnd),
            Some(Halt::Limit(_)) => return Err(Fault::Undecided("the run reaches a limit")),
            None => {
                self.effort = self
                    .effort
                    .checked_sub(self.machine.step(&mut effect))
                    .ok_or(Fault::Undecided("it takes too many steps"))?
            }
        }
        Ok(effect)
    }

    /// Leaves the machine where the arrow leads.
    fn follow(&mut self, Written { link, term, rule, .. }: &Written) -> Result<(), Fault> {
        let (before, Link::Exactly(least) | Link::AtLeast(least)) = (self.machine.clone(), *link);
        let effect = (0..least).try_fold(Effect::default(), |_, _| self.step())?;
        let Some(t) = term else { return Ok(()) };
        let named = rule.as_ref().zip(effect.rule).filter(|(name, rule)| !may_mean(name, *rule));
        match link {
            Link::AtLeast(_) => self.run_to(t),
            _ if is_at(&self.machine, t) => {
                named.map_or(Ok(()), |(name, rule)| Err(Fault::WrongRule(name.clone(), rule)))
            }
            Link::Exactly(0) => Err(Fault::NoRenaming),
            Link::Exactly(1) => Err(self.diagnosis(&before, &effect, t)),
            Link::Exactly(_) => Err(Fault::WrongTerm),
        }
    }

    fn run_to(&mut self, t: &Term) -> Result<(), Fault> {
        let mut remembered = self.machine.clone();
        for steps in 1u64.. {
            // Sharing can only make a term smaller than it is written.
            if self.machine.size() <= t.size() {
                let own = self.machine.term(4 * t.size() + 100);
                self.effort = self.effort.saturating_sub(50 * t.size());
                if own.is_some_and(|own| own.is_renaming_of(t)) {
                    break;
                }
            }
            match self.step() {
                Err(Fault::PastTheEnd) => {
                    return if is_at(&self.machine, t) { Ok(()) } else { Err(Fault::Unreachable) };
                }
                other => other?,
            };
            if self.machine.repeats(&remembered) {
                return Err(Fault::Unreachable);
            } else if steps.is_power_of_two() {
                remembered = self.machine.clone();
            }
        }
        Ok(())
    }

    fn diagnosis(&self, before: &Reducer, effect: &Effect, written: &Term) -> Fault {
        let Some((from, to)) = before.term(LARGEST).zip(self.machine.term(LARGEST)) else {
            return Fault::Undecided("the term is too large");
        };
        let stepped = |strategy, picks| {
            let mut machine = Reducer::new(&before.program, &from, strategy, picks);
            machine.step(&mut Effect::default());
            is_at(&machine, written)
        };
        let mut ahead = Walk { machine: self.machine.clone(), effort: EFFORT / 100 };
        let redexes = Reducer::new(&before.program, &from, Strategy::Normal, Picks::new())
            .picture(u64::MAX)
            .redexes()
            .take(100)
            .count();
        if from.is_renaming_of(written) {
            Fault::NoProgress
        } else if let Some((y, _)) = effect
            .renamed
            .iter()
            .find(|(y, _)| has_same_shape(&to, written) && written.subterms().any(|t| t.kind().binds(1) == Some(*y)))
        {
            Fault::Capture(*y)
        } else if before.strategy == Strategy::Lazy && stepped(Strategy::Name, Picks::new()) {
            Fault::Unshared
        } else if (0..redexes).any(|number| stepped(Strategy::Name, Picks::from([(0, number)]))) {
            Fault::OtherRedex(before.strategy)
        } else if let Some(steps) = (2..LOOK_AHEAD).find(|_| ahead.step().is_ok() && is_at(&ahead.machine, written)) {
            Fault::SkippedSteps(steps)
        } else {
            Fault::WrongTerm
        }
    }
}

fn has_same_shape(a: &Term, b: &Term) -> bool {
    a.size() == b.size()
        && a.subterms()
            .zip(b.subterms())
            .all(|(a, b)| std::mem::discriminant(a.kind()) == std::mem::discriminant(b.kind()))
}

/// A name that we do not know is passed over.
fn may_mean(name: &str, rule: Rule) -> bool {
    let meant = if name == "β" || name == "b" { Ok(Rule::Beta) } else { name.parse() };
    meant.ok().is_none_or(|meant| meant == rule)
}
