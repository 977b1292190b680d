//! What each command does to a term.

use std::sync::Arc;

use super::explain::redexes;
use super::moves::TermStops;
use crate::debugger::command::{Break, TypeRequest};
use crate::debugger::overview::recent_steps;
use crate::debugger::response::{Landmarks, Remark, Request};
use crate::debugger::stops::Breakpoints;
use crate::debugger::term_report::{RuleKind, TermOverview, TermReport};
use crate::debugger::term_run::TermRun;
use crate::debugger::workspace::{Purpose, Workspace};
use crate::debugger::{Command, Failure, Fallible, Host, Refusal, Report};
use crate::imp::domain::options::Language;
use crate::imp::run::stops::Stop;
use crate::imp::semantics::RuleName;
use crate::kernel::Source;
use crate::kernel::limits::{Limit, TERM_STEPS, TRACE_STEPS};
use crate::lambda::items::has_lambda;
use crate::lambda::machine::Picks;
use crate::lambda::reduction::Rule;
use crate::marking::Jumps;
use crate::marking::terms::{TermTask, mark_terms};
use crate::timeline::{Machine, sequence};

/// The view lists the redexes of a term of up to so many nodes.
const LARGEST_OFFERED: u64 = 5_000;
/// How far it runs ahead to find the length of the run.
const SURVEY: u64 = 100_000;

impl Workspace {
    /// `None` for a command that is not about a term here.
    pub fn for_term(
        &mut self,
        command: &Command,
        breakpoints: &mut Breakpoints,
        host: &mut dyn Host,
    ) -> Fallible<Option<Vec<Report>>> {
        let is_about_term = |text: &str| self.term.is_some() || has_lambda(text) && self.read_expression(text).is_err();
        Ok(Some(vec![match command {
            Command::Fv(Some(text)) if is_about_term(text) => self.free_in_term(Some(text))?,
            Command::Subst(text)
                if is_about_term(text) && (self.term.is_some() || text.contains('.') || text.contains("->")) =>
            {
                self.substitute_in_term(text)?
            }
            _ if self.term.is_none() => return Ok(None),
            Command::Fv(None) => self.free_in_term(None)?,
            Command::Tree(_) => self.type_of(&TypeRequest { shows_tree: true, ..TypeRequest::default() })?,
            _ => return self.for_run(command, breakpoints, host),
        }]))
    }

    fn for_run(
        &mut self,
        command: &Command,
        breakpoints: &mut Breakpoints,
        mut host: &mut dyn Host,
    ) -> Fallible<Option<Vec<Report>>> {
        let (scene, purpose, limit) = (self.scene(), self.purpose, self.options.max_steps.or(TERM_STEPS));
        let Some(run) = &mut self.term else { return Ok(None) };
        let (here, only) = (run.position(), |report: TermReport| vec![report.into()]);
        Ok(Some(match command {
            Command::Step(count) | Command::Next(count) => run.step(*count, host),
            Command::Back(count) | Command::ReverseNext(count) => run
                .go(here.saturating_sub(*count), host)
                .into_iter()
                .chain((*count > here).then_some(Remark::AtStart.into()))
                .collect(),
            Command::Goto(step) => run.go(*step, host),
            Command::Restart => run.go(0, host),
            Command::GotoEnd => run.resume(&Breakpoints::default(), limit, host),
            Command::Continue | Command::RunOn => run.resume(breakpoints, limit, host),
            Command::ReverseContinue => run.reverse(breakpoints, host),
            Command::Choose(number) => run.choose(*number, host)?,
            Command::Undo => run.undo(host)?,
            Command::Choices => only(TermReport::Redexes(redexes(run.machine())?)),
            Command::Show => run.arrived(),
            Command::Remaining => only(TermReport::Whole(run.machine().clone())),
            Command::List(line) => vec![Report::Listing {
                centre: line.map_or(1, |line| line as usize),
                current: None,
                marked: Vec::new(),
                counts: None,
            }],
            Command::Rules(name) if name.as_deref().is_some_and(|name| name.starts_with("typ")) => {
                only(TermReport::Rules(RuleKind::Typing))
            }
            Command::Rules(_) => only(TermReport::Rules(RuleKind::Reduction)),
            Command::Why(step) => {
                let step = step.unwrap_or(here);
                match run.seek(step.min(if purpose == Purpose::OneResult { limit } else { u64::MAX }), host)?.steps() {
                    _ if step == 0 => return Err(Refusal::NoTransition.into()),
                    last if last == limit && last < step => return Err(Limit::Steps(limit).into()),
                    last if last < step => return Err(Failure::PastTheEnd(step, last)),
                    _ => only(TermReport::Why(run.moment_at(step))),
                }
            }
            Command::Run => only(TermReport::Finished(run.finish(limit, host))),
            Command::Trace(excerpt, blanks) => {
                host.show(scene.tells([Report::TraceStart]))?;
                let most = scene.options.max_steps.or(excerpt.from.saturating_add(TRACE_STEPS));
                let (last, ended) = sequence(run, *excerpt, most, &mut host, |run, host, step| {
                    host.show(scene.tells([TermReport::TraceStep(run.moment_at(step), *excerpt, *blanks).into()]))
                });
                if last < excerpt.from && run.last_step() == Some(last) {
                    return Err(Failure::PastTheEnd(excerpt.from, last));
                }
                only(TermReport::TraceEnd(*excerpt, run.ending(last, ended)))
            }
            Command::Break(request, lifetime) => vec![breakpoints.add(stop(request, run)?, *lifetime)],
            Command::View => {
                run.survey(SURVEY);
                vec![Report::Request(Request::View)]
            }
            Command::Overview => {
                let redexes = (run.machine().size() <= LARGEST_OFFERED).then(|| redexes(run.machine()).ok()).flatten();
                only(TermReport::Overview(
                    TermOverview { moment: run.moment(), redexes, last_step: run.last_step(), cycle: run.cycle() }
                        .into(),
                ))
            }
            Command::Recent => {
                let steps = recent_steps(here, run.machine().bytes(None));
                steps.map(|step| TermReport::Passed(run.moment_at(step)).into()).collect()
            }
            Command::Landmarks => {
                let (reach, mut stops) = (here.saturating_add(SURVEY), Vec::new());
                while stops.len() < 400
                    && breakpoints.enabled().next().is_some()
                    && let Some(step) =
                        run.first_hit(stops.last().copied().unwrap_or(0), reach, &mut TermStops(breakpoints), host)?
                {
                    stops.push(step);
                }
                vec![Report::Landmarks(Landmarks { reach, stops, ..Landmarks::default() })]
            }
            _ if command.is_for_any_language() => return Ok(None),
            _ => return Err(Refusal::NotForTerms.into()),
        }))
    }

    /// Another strategy gives another run.
    pub fn follow_strategy(&mut self) -> Vec<Report> {
        let Some(run) = self.term.as_mut().filter(|run| run.strategy != self.options.strategy) else {
            return Vec::new();
        };
        let remark = (run.position() > 0).then_some(Remark::CountedAnew.into());
        *run = TermRun::new(run.program.clone(), self.options.strategy, Picks::new());
        remark.into_iter().chain(run.arrived()).collect()
    }

    /// Whether an answer is a reduction sequence. One about a WHILE program may have a λ too, but then has a `:=` or a ⟨.
    pub fn is_about_terms(&self, answer: &Source) -> bool {
        let (text, is_named) = (answer.text(), answer.name().to_lowercase().ends_with(".lam"));
        let looks_so = (has_lambda(text) || text.contains("\\lambda"))
            && !text.contains(['⟨', '↦'])
            && !text.contains("\\langle")
            && !text.contains("|->");
        let has_assignments = text.lines().any(|line| line.split('[').next().is_some_and(|code| code.contains(":=")));
        let is_guessed = self.options.language == Language::Auto && looks_so && !has_assignments;
        self.run.is_none()
            && (self.term.is_some() || is_named || self.options.language == Language::Lambda || is_guessed)
    }

    pub fn check_terms(&self, answer: &Arc<Source>, jumps: Jumps) -> Fallible<Report> {
        let task = TermTask {
            program: self.term.as_ref().map(|run| run.program.clone()),
            strategy: self.options.strategy,
            jumps,
        };
        Ok(TermReport::Marked(mark_terms(answer, &task).map_err(|error| Failure::at(answer, error))?, answer.clone())
            .into())
    }
}

fn stop(request: &Break, run: &TermRun) -> Fallible<Stop> {
    let (definitions, source) = (&run.program.definitions, &run.program.source);
    let on_line = |line: u64| {
        definitions.iter().find(|(_, own)| {
            (source.line_of(own.span.start())..=source.line_of(own.span.end())).contains(&(line as usize))
        })
    };
    match request {
        Break::Rule(name) => {
            let unknown = |_| {
                Failure::UnknownRule(
                    name.clone(),
                    <Rule as strum::VariantArray>::VARIANTS.iter().map(Rule::to_string).collect(),
                )
            };
            Ok(Stop::Rule(vec![RuleName(name.replace('β', "beta").parse::<Rule>().map_err(unknown)?.into())]))
        }
        Break::Procedure(f, None) if definitions.contains_key(f) => Ok(Stop::Entry(*f, None)),
        Break::Line(Some(line), None) if let Some((f, _)) = on_line(*line) => Ok(Stop::Entry(*f, None)),
        _ => Err(Failure::usage(
            "a term stops at one of its definitions, or after a rule",
            "break NAME` or `break rule beta",
        )),
    }
}
