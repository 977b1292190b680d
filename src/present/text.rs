//! Each report as text.

use std::io;

use super::machines::{self, Beside};
use super::reopening::Reopening;
use super::tree::drawing;
use super::{
    Framing, Medium, Outlet, choices, compact, ending, help, history, inspection, marks, pictures, proof, remarks,
    schemas, step, stops, tables, theory, trace,
};
use crate::debugger::term_report::TermReport;
use crate::debugger::{Report, Scene};
use crate::imp::print::Look;
use crate::imp::run::{Ended, Halt};
use crate::imp::semantics::derivation::Answer;
use crate::kernel::{Line, Style, Text, grouped};

/// All that decides how a report is shown.
pub struct Presenter<'p> {
    pub scene: &'p Scene,
    pub look: Look,
    pub medium: Medium,
    pub framing: &'p Framing,
}

impl Presenter<'_> {
    /// The text, and then a final state, which may be too large to hold as text.
    pub fn print(&self, report: &Report, outlet: &mut dyn Outlet) -> io::Result<()> {
        let (σ, is_own, is_result) = match report {
            Report::Output(values) => {
                return values.iter().try_for_each(|(_, value)| writeln!(outlet.raw(), "{value}"));
            }
            Report::Account(account) if account.ends.is_none() => (account.result.as_ref().ok(), false, true),
            Report::Finished { ending, σ, is_own, cycle } if cycle.is_empty() => {
                (σ.as_ref(), *is_own, ending.ended == Ended::Halted(Halt::Terminated))
            }
            _ => (None, false, false),
        };
        let mut written = outlet.print(&self.text(report));
        if let Some(σ) = σ {
            // A result is given in full. A state on the way is shortened like any other.
            let look = if is_result { &self.look.whole() } else { &self.look };
            look.stream(1, |pen| _ = pen.state(σ, &[], is_own), |lines| written = outlet.print(lines));
        }
        written
    }

    pub fn text(&self, report: &Report) -> Text {
        let Presenter { scene: Scene { program, start, options }, look, framing, .. } = self;
        let (source, hint) = (&program.source, framing.how_to_raise_the_limit());
        match report {
            Report::Warning(_)
            | Report::Request(_)
            | Report::Loaded(..)
            | Report::Overview(_)
            | Report::Landmarks(_)
            | Report::Question(_) => Text::new(),
            Report::TraceStart | Report::Output(_) | Report::Rejected(..) => Text::new(),
            Report::Remark(remark) => remarks::remark(remark, look),
            Report::Term(report) => self.term_text(report),

            Report::Here(moment) | Report::Passed(moment) => compact::step(moment, program, look),
            Report::Edited(moment) => compact::edit(moment, program, look),
            Report::Printed(printed) => inspection::printed(printed, look),
            Report::Displays(all) => all
                .iter()
                .flat_map(|one| Line::blank(6).then(&inspection::displayed(one, look)).wrapped(look.width, 9))
                .collect(),
            Report::Broken(findings) => {
                findings.iter().flat_map(|finding| ending::finding(finding, source, look)).collect()
            }
            Report::BrokenEarlier(findings) => {
                let heading = |step: u64| look.say(Style::Warn, format!("On the way, at step {}:", grouped(step)));
                findings
                    .iter()
                    .flat_map(|(step, finding)| [heading(*step), ending::finding(finding, source, look)].concat())
                    .collect()
            }
            Report::Halted(halt, step) => ending::halt(*halt, *step, source, look),
            Report::CutShort(limit, step) => ending::halt(Halt::Limit(*limit), *step, source, look),
            Report::Asks(read) => look.say(
                Style::Warn,
                format!(
                    "`{}` on line {} needs a number. Type one, or any command.",
                    source.slice(*read),
                    source.line_of(read.start())
                ),
            ),
            Report::Fork { count, chosen } => choices::fork(*count, *chosen, look),
            Report::Offer(offer) => choices::offer(offer, program, look),
            Report::Chose(chooser) => choices::made(chooser, look),
            Report::Input(input) => inspection::input(input, look),
            Report::Diverges(cycle) => ending::cycle(*cycle, look),
            Report::OutOfSteps(ending) => ending::closing(ending, &format!("`continue` goes on; {hint}"), source, look),
            Report::Origin(found) => history::provenance(found, program, look),

            Report::Met(met) => met.iter().flat_map(|stop| stops::announcement(stop, ": ", look)).collect(),
            Report::Added(stop) => {
                stops::announcement(stop, if stop.line().is_some() { " is set at " } else { " is set for when " }, look)
            }
            Report::Breakpoints(all) => stops::list(all, look),
            Report::Deleted(deleted) => stops::deleted(deleted, look),

            Report::StartState(σ) => look
                .write(|pen| _ = pen.plain("The start state is ").state_as_map(σ, &[]).plain("."))
                .wrapped(look.width, 2),
            Report::State { σ: Some(σ), is_own } => {
                look.unelided().write(|pen| _ = pen.state(σ, &[], *is_own)).wrapped(look.width, 1)
            }
            Report::State { σ: None, .. } => vec![look.write(|pen| _ = pen.error())],
            Report::Remaining(snapshot) => inspection::remaining(snapshot, source, &look.whole()),
            Report::Listing { centre, current, marked, counts } => {
                inspection::excerpt(source, *centre, *current, marked, counts.as_ref(), look)
            }
            Report::Table(table) => pictures::trace_table(table, program, look),
            Report::Plot { curves, horizon, cursor } => pictures::plots(curves, *horizon, *cursor, look),
            Report::Backtrace(depth, calls) => inspection::backtrace(*depth, calls, program, look),
            Report::Frame(number, span, σ) => inspection::frame(*number, *span, σ, program, look),
            Report::Value(shown) => vec![inspection::value(shown, &look.whole())],
            Report::Diff(steps) => inspection::diff(steps, look),
            Report::History { location, history, cursor, samples, horizon } => {
                let table = history::history(location, history, *cursor, program, look);
                if history.last.is_empty() {
                    table
                } else {
                    [table, history::plot(samples, *horizon, look)].join(&Line::default())
                }
            }

            Report::TraceStep(moment, _, blanks) => trace::step(moment, *blanks, program, look),
            Report::TraceEnd(excerpt, ending) if ending.last < excerpt.from && !framing.is_dialogue() => Text::new(),
            Report::TraceEnd(_, ending) => {
                trace::as_comment(&ending::closing(ending, hint, source, &look.with_width(look.width - 3)), look)
            }
            Report::Finished { ending, cycle, .. } => ending::closing(ending, hint, source, look)
                .into_iter()
                .chain(cycle.iter().flat_map(|moment| step::step(moment, look)))
                .collect(),
            Report::Account(account) => ending::account(account, source, hint, look),
            Report::Comparison(found) => tables::comparison(found, look),
            Report::Explored(all, invariant) => {
                super::exploration::text(all, invariant.as_ref(), self.scene, framing, look)
            }

            Report::Derivation(tree, step) => {
                let heading = step
                    .filter(|_| framing.is_dialogue())
                    .map(|step| format!("The transition from step {} to step {}:", grouped(step - 1), grouped(step)));
                heading
                    .iter()
                    .flat_map(|heading| look.say(Style::Faint, heading))
                    .chain(drawing(tree, Some(start), look).text(look))
                    .collect()
            }
            Report::Explanation(tree) => drawing(tree, Some(start), look).text(look),
            Report::NoTree(reason) if framing.is_dialogue() => look.say(Style::Warn, reason.to_string()),
            Report::Answer(Answer::Failed(fault)) => look.say(Style::Bad, format!("It has no value: {fault}.")),
            Report::NoTree(_) | Report::Answer(_) => Text::new(),
            Report::Schemas(rules) => schemas::schemas(rules, look),
            Report::WhyNot(answer) => super::why_not::why_not(answer, look),
            Report::FreeVariables(names) => theory::set("FV", names, look),
            Report::AssignedVariables(names) => theory::set("AV", names, look),
            Report::Substitution(lemma) => theory::substitution(lemma, look),
            Report::Fixpoint(table, varied) => tables::fixpoint(table, varied, program, look),
            Report::Code(code, typings) => {
                machines::code(code, typings.as_deref().map_or(Beside::Source(source), Beside::Types), look)
            }
            Report::Verified(Ok(())) if framing.is_dialogue() => {
                look.say(Style::Good, "The verifier accepts this code.")
            }
            Report::Verified(Ok(())) => look.say(Style::Good, "// The verifier accepts this code."),
            Report::Verified(Err(violation)) => look.say(Style::Bad, format!("Rejected at {violation}.")),

            Report::Outline(judged) => {
                let look = &Look::new(*options, Some(&judged.program), look.width);
                if framing.is_batch() {
                    vec![super::outline::summary(judged, look)]
                } else {
                    super::outline::report(judged, look)
                }
            }
            Report::Invariants(observed, prover) => proof::invariants(observed, prover, source, look),
            Report::Verification(proved) if !proved.outline.is_empty() && proved.tree.is_none() => {
                let look = &Look::new(*options, Some(&proved.program), look.width);
                let verdict = proof::conclusion(&proved.found, source, look)
                    .into_iter()
                    .map(|line| look.line(Style::Faint, "// ").then(&line));
                verdict
                    .chain(super::outline::outline(&proved.outline, &proved.program, proved.found.correctness, look))
                    .collect()
            }
            Report::Verification(proved) => {
                let look = &Look::new(*options, Some(&proved.program), look.width);
                let mut text = proof::verification(proved, &Reopening::of(&proved.program, self.scene, framing), look);
                match &proved.tree {
                    Some(tree) if self.medium == Medium::Text => {
                        text.extend([Line::default()].into_iter().chain(drawing(tree, None, look).text(look)))
                    }
                    None if proved.wants_tree && !framing.is_dialogue() => {
                        text.extend(look.say(Style::Faint, "Only a proved triple has a derivation."))
                    }
                    _ => {}
                }
                text
            }
            Report::Precondition { formula, has_loop } => theory::precondition(formula, *has_loop, look),
            Report::Equivalence(found, programs, prover) => {
                proof::equivalence(found, programs, prover, &Look::new(*options, Some(&programs[0]), look.width))
            }
            Report::Marked(marked, answer) => {
                let look = &Look::new(*options, Some(&marked.program), look.width);
                if framing.is_batch() {
                    vec![marks::summary(marked, answer, look)]
                } else {
                    marks::report(marked, answer, look)
                }
            }
            Report::Unreadable(name, failure) if framing.is_batch() => {
                vec![look.write(|pen| {
                    _ = pen
                        .put(Style::Source, name)
                        .plain(": ")
                        .put(Style::Bad, "unreadable")
                        .plain(format!(": {failure}"))
                })]
            }
            Report::Grades(grades) if framing.is_batch() => marks::tally(grades, look),
            Report::ClassMistakes(answers) if framing.is_batch() => super::class::commonest(answers, look),
            Report::MarkingStart | Report::ClassMistakes(_) | Report::Unreadable(..) | Report::Grades(_) => Text::new(),
            Report::Judged(true, _) => look.say(Style::Good, "Right."),
            Report::Judged(false, Some(rule)) => {
                look.say(Style::Bad, format!("No: the axiom is {}.", options.notation.rule(*rule)))
            }
            Report::Judged(false, None) => look.say(Style::Bad, "No: that is not the next state."),
            Report::Score { right, asked } => look.say(Style::Strong, format!("Score: {right} of {asked}.")),

            Report::Options(settings) => inspection::options(settings, look),
            Report::OptionSet(setting) => remarks::option_set(*setting, look),
            Report::Help(topic) => help::help(topic, look),
            Report::Courses => super::courses::list(look),
            Report::CourseFile(course) => course.text.lines().map(|line| look.line(Style::Source, line)).collect(),
            Report::Examples => help::examples(look),
        }
    }

    /// Why a move ended, without the steps themselves.
    pub fn reasons(&self, reports: &[Report]) -> Text {
        let is_step = |report: &&Report| {
            matches!(
                report,
                Report::Here(_) | Report::Passed(_) | Report::Printed(_) | Report::Displays(_) | Report::Fork { .. }
            )
        };
        let is_step = |report: &&Report| {
            is_step(report) || matches!(report.of_term(), Some(TermReport::Here(_) | TermReport::Passed(_)))
        };
        reports.iter().filter(|report| !is_step(report)).flat_map(|report| self.text(report)).collect()
    }
}
