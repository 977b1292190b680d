//! Marking an answer step by step. After a mistake it goes on from what the student wrote.

use std::collections::HashMap;
use std::sync::Arc;

use super::answer::{self, Answer, Link, WrittenStep};
use super::elision::Pattern;
use super::mistakes::{Mistake, diagnose, same};
use super::programs::Programs;
use super::quiz::names_rule;
use super::states::Base;
use crate::domain::limits::{Limit, RUN_STEPS};
use crate::domain::{Options, Ration, State};
use crate::semantics::Background;
use crate::semantics::sos::{Configuration, Rule};
use crate::syntax::{Diagnostic, Program, Source, Span, Stmt};
use crate::timeline::{Assertions, Ended, Halt, Snapshot, Timeline};

/// The transitions by the rules that one answer may call for. Large states count for several.
const EFFORT: u64 = 2_000_000;
/// The work, in ticks of a few milliseconds, for running the task on the fast engine.
const TICKS: u32 = 400;

/// What the students were asked for.
pub struct Task {
    /// Without one, an answer's first configuration is taken as the task.
    pub program: Option<Arc<Program>>,
    pub given: State,
    pub options: Options,
}

pub struct Marked {
    pub slips: Vec<Slip>,
    /// The configurations written, and how many of them have a `…` in them.
    pub written: usize,
    pub elided: usize,
    /// Whether the answer shows or says that the run never ends.
    pub is_endless: bool,
    pub program: Arc<Program>,
}

pub struct Slip {
    /// Counts the configurations as written, from 0.
    pub step: usize,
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

/// A configuration as the student wrote it.
pub(super) enum Claim {
    Whole(Configuration),
    Elided(Pattern),
}

struct Marker<'m> {
    background: Background<'m>,
    program: &'m Arc<Program>,
    /// The task's own run, for as long as the answer keeps to it.
    start: Option<State>,
    effort: u64,
    ration: Ration<'m>,
}

/// Where an arrow really leads.
enum Reached {
    /// With the rules used, if it is one transition.
    Claim(Configuration, Vec<Rule>),
    Other(Mistake, Option<Configuration>),
}

impl Marked {
    pub fn grade(&self) -> Grade {
        let is_wrong = self.slips.iter().any(|slip| !matches!(slip.mistake, Mistake::Undecided(_)));
        if is_wrong {
            Grade::Wrong
        } else if self.slips.is_empty() {
            Grade::Correct
        } else {
            Grade::Undecided
        }
    }
}

pub fn mark(source: &Arc<Source>, task: &Task) -> Result<Marked, Diagnostic> {
    let answer = answer::read(source)?;
    let mut programs = Programs {
        source,
        definitions: &answer.programs,
        bodies: task.options.bodies,
        variables: task.given.names().collect(),
        task: task.program.clone(),
        known: HashMap::new(),
    };
    let first = &answer.steps[0];
    let program = match (&task.program, first.program) {
        (Some(program), _) => program.clone(),
        (None, Some(span)) => Arc::new(programs.read(span, answer.procedures)?),
        (None, None) => return Err(Diagnostic::error(first.span, "the first configuration has no program")),
    };
    programs.variables.extend(program.variables());
    programs.task = Some(program.clone());
    let start = start_state(&answer, task, &program).map_err(|message| Diagnostic::error(first.state_text, message))?;
    let mut states = HashMap::new();
    for (name, written, span) in &answer.states {
        states.insert(name.clone(), written.meaning(&start, &states).map_err(|name| undefined(&name, *span))?);
    }

    let options = &task.options;
    let mut nobody = ();
    let background = Background { declarations: &program.declarations, options };
    let mut marker = Marker {
        background,
        program: &program,
        start: Some(start.clone()),
        effort: EFFORT,
        ration: Ration { ticks: TICKS, outer: &mut nobody },
    };
    let mut marked = Marked {
        slips: Vec::new(),
        written: answer.steps.len(),
        elided: 0,
        is_endless: false,
        program: program.clone(),
    };
    let mut current = Configuration::Running(program.main.clone(), start.clone());
    for (step, written) in answer.steps.iter().enumerate() {
        let σ = written.state.meaning(&start, &states).map_err(|name| undefined(&name, written.state_text))?;
        let claim = claim(written, σ.clone(), &mut programs, &program, options)?;
        marked.elided += usize::from(matches!(claim, Claim::Elided(_)));
        let (mistake, expected) = match marker.follow(&current, written.link, &claim) {
            Reached::Claim(reached, rules) => {
                let wrong = written.rules.iter().find(|name| {
                    !rules.is_empty()
                        && !rules.iter().chain(&marker.regrouped_rules(&current)).any(|rule| names_rule(name, *rule))
                });
                marked.slips.extend(wrong.map(|name| Slip {
                    step,
                    span: written.span,
                    mistake: Mistake::WrongRule { written: name.clone(), expected: rules },
                    expected: None,
                    written: None,
                }));
                current = reached;
                continue;
            }
            Reached::Other(mistake, expected) => (if step == 0 { Mistake::WrongStart } else { mistake }, expected),
        };
        let own = if let Claim::Whole(γ) = claim { Some(γ) } else { None };
        marker.start = None;
        let with_own_state = match (&expected, σ.filter(|_| !written.state.is_elided)) {
            (Some(Configuration::Running(π, _)), Some(σ)) => Some(Configuration::Running(π.clone(), σ)),
            _ => expected.clone(),
        };
        current = own.clone().or(with_own_state).unwrap_or(current);
        marked.slips.push(Slip { step, span: written.span, mistake, expected, written: own });
    }
    let last = &answer.steps[marked.written - 1];
    if last.state.is_elided && matches!(&current, Configuration::Final(σ) if is_short(σ)) {
        return Err(Diagnostic::error(last.state_text, "the result is left out").help("write the last state in full"));
    }
    if let Some(Ok(next)) = current.step(background) {
        marked.is_endless = marker.never_ends(&current, &answer);
        let is_last_skip = next.axiom.rule == Rule::Skip && next.compositions.is_empty();
        let ends_in_spare_skip = marked
            .slips
            .last()
            .is_some_and(|slip| slip.step + 1 == marked.written && slip.mistake == Mistake::SpareSkip);
        let mistake = match (answer.goes_on, is_last_skip) {
            (true, _) => Mistake::EndsAfterAll,
            (_, true) => Mistake::MissingSkip,
            _ => Mistake::StoppedEarly,
        };
        marked.slips.extend((!(marked.is_endless || is_last_skip && ends_in_spare_skip)).then(|| Slip {
            step: marked.written,
            span: last.span,
            mistake,
            expected: Some(next.result().clone()),
            written: None,
        }));
    }
    Ok(marked)
}

/// Our own trace shortens only states that are much larger than this.
fn is_short(σ: &State) -> bool {
    σ.len() <= 12 && σ.iter().all(|(_, value)| value.int().is_some_and(|n| n.small().is_some()))
}

fn undefined(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{name}` is not a state that this answer defines"))
        .help(format!("add a line such as `{name} = σ[1/y]`"))
}

/// The values from the command line, or else those that the answer states.
fn start_state(answer: &Answer, task: &Task, program: &Program) -> Result<State, String> {
    let first = &answer.steps[0].state;
    let named = answer
        .states
        .iter()
        .find(|(name, ..)| matches!(&first.base, Base::Named(base) if base == name))
        .map(|(_, written, _)| written);
    let own = answer.start.iter().chain([first]).chain(named).find(|written| matches!(written.base, Base::Empty));
    let stated = own
        .filter(|_| task.given.is_empty())
        .and_then(|written| written.meaning(&task.given, &HashMap::new()).ok().flatten());
    program.start_state(stated.as_ref().unwrap_or(&task.given)).map_err(|error| error.to_string())
}

fn claim(
    written: &WrittenStep,
    σ: Option<State>,
    programs: &mut Programs,
    task: &Program,
    options: &Options,
) -> Result<Claim, Diagnostic> {
    let source = programs.source;
    let text = written.program.map(|span| source.slice(span));
    let is_elided = text.is_some_and(|text| text.contains('…') || text.contains("..."));
    let π = written
        .program
        .filter(|_| !is_elided)
        .map(|span| programs.read(span, None))
        .transpose()?
        .map(|program| program.main.clone());
    if is_elided || written.state.is_elided {
        let state_text = written.state.is_elided.then(|| source.slice(written.state_text));
        let pattern = Pattern::new(π, text.filter(|_| is_elided), σ, state_text, task, *options);
        return pattern.map(Claim::Elided).ok_or_else(|| {
            Diagnostic::error(written.span, "too much is left out here")
                .help("write at least the statement about to fire, and the state")
        });
    }
    Ok(Claim::Whole(match (π, σ) {
        (Some(π), Some(σ)) => Configuration::Running(π, σ),
        (Some(π), None) => Configuration::Stuck(π),
        (None, Some(σ)) => Configuration::Final(σ),
        (None, None) => Configuration::Error,
    }))
}

impl Marker<'_> {
    fn matches(&mut self, γ: &Configuration, claim: &Claim) -> bool {
        match claim {
            // ⟨π, error⟩ and error are both irregular termination.
            Claim::Whole(Configuration::Error) => γ.state().is_none(),
            Claim::Whole(written) => same(γ, written, self.background.options),
            Claim::Elided(pattern) => {
                let (matches, work) = pattern.matches(γ);
                self.effort = self.effort.saturating_sub(work);
                matches
            }
        }
    }

    fn follow(&mut self, from: &Configuration, link: Link, claim: &Claim) -> Reached {
        let (Link::Exactly(least) | Link::AtLeast(least)) = link;
        let ends = matches!(claim, Claim::Whole(γ) if !matches!(γ, Configuration::Running(..)));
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
            let transition = match γ.step(self.background).map(|next| crate::domain::memory::room().and(next)) {
                Some(_) if self.effort == 0 || steps == most => {
                    return Reached::Other(Mistake::Undecided((steps == most).then_some(Limit::Steps(steps))), None);
                }
                Some(Ok(transition)) => transition,
                Some(Err(limit)) => return Reached::Other(Mistake::Undecided(Some(limit)), None),
                None if steps == 0 || link == Link::Exactly(least) => return Reached::Other(Mistake::PastTheEnd, None),
                None if ends => return Reached::Other(self.diagnosis(&γ, &γ, claim), Some(γ)),
                None => break,
            };
            let words = transition.σ.bytes() as u64 / 256;
            self.effort = self
                .effort
                .saturating_sub(1 + words + words * words.min(400) / 8 + transition.compositions.len() as u64 / 2);
            rules = transition.rules().collect();
            before = std::mem::replace(&mut γ, transition.result().clone());
        }
        Reached::Other(Mistake::Unreachable, None)
    }

    /// `⇒*` to the end may stand for millions of steps, which the fast engine does.
    fn run_to_the_end(&mut self, start: State, claim: &Claim) -> Reached {
        let (mut timeline, ended) = self.run(start);
        match (ended, timeline.machine().snapshot()) {
            (Ended::Halted(Halt::Terminated | Halt::Error(_)), Snapshot::Sos(end)) if self.matches(&end, claim) => {
                Reached::Claim(end, Vec::new())
            }
            (Ended::Halted(Halt::Terminated | Halt::Error(_)), Snapshot::Sos(end)) => {
                Reached::Other(self.diagnosis(&end, &end, claim), Some(end))
            }
            (Ended::Diverges(_), _) => Reached::Other(Mistake::Unreachable, None),
            (Ended::Halted(Halt::Limit(limit)), _) => Reached::Other(Mistake::Undecided(Some(limit)), None),
            (Ended::Interrupted, _) => Reached::Other(Mistake::Undecided(None), None),
            _ => Reached::Other(Mistake::Undecided(Some(Limit::Steps(timeline.position()))), None),
        }
    }

    fn run(&mut self, start: State) -> (Timeline, Ended) {
        let options = *self.background.options;
        let mut timeline = Timeline::new(self.program.clone(), start, options, Assertions::Ignored);
        let ended = timeline.advance(options.max_steps.or(RUN_STEPS), &mut (), &mut self.ration);
        (timeline, ended)
    }

    /// An unfinished sequence is right if it has reached a repeat, or if it ends in `…` and no end can be found.
    fn never_ends(&mut self, last: &Configuration, answer: &Answer) -> bool {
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
            (_, Ended::Halted(Halt::Terminated | Halt::Error(_))) => {
                answer.goes_on && shown >= crate::domain::limits::TRACE_STEPS
            }
            _ => answer.goes_on,
        }
    }

    fn diagnosis(&self, from: &Configuration, expected: &Configuration, claim: &Claim) -> Mistake {
        if let Claim::Whole(written) = claim {
            diagnose(from, expected, written, self.background)
        } else {
            Mistake::WrongProgram
        }
    }

    /// The rules of the same transition under ((π1; π2); π3), which uses every rule that some grouping of `;` can.
    fn regrouped_rules(&self, γ: &Configuration) -> Vec<Rule> {
        let regrouped = γ.program().and_then(|π| π.flattened().take(3).cloned().reduce(Stmt::then));
        let transition =
            regrouped.zip(γ.state()).and_then(|(π, σ)| crate::semantics::sos::step(&π, σ, self.background).ok());
        transition.map(|transition| transition.rules().collect()).unwrap_or_default()
    }
}
