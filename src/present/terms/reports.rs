//! Each report about a term, as text and as a piece of a handout.

use super::{marks, rules, steps, trees, types};
use crate::debugger::Fallible;
use crate::debugger::command::Blanks;
use crate::debugger::term_report::{TermMoment, TermReport};
use crate::imp::print::Look;
use crate::imp::run::RunOutcome;
use crate::kernel::{Style, Text};
use crate::lambda::machine::{Halt, Reducer};
use crate::lambda::print;
use crate::present::export::{Place, html};
use crate::present::tree::Shape;
use crate::present::{Medium, Presenter, USUAL_WIDTH, diagnostic, trace};
use crate::timeline::{Ended, Machine};

impl Presenter<'_> {
    pub(in crate::present) fn term_text(&self, report: &TermReport) -> Text {
        let (look, hint) = (&self.look, self.framing.how_to_raise_the_limit());
        let drawn = |tree| trees::drawing(tree, Shape::Indented, look).text(look);
        match report {
            TermReport::Here(moment) | TermReport::Passed(moment) => {
                steps::entry(moment, Blanks::default(), look).text(look)
            }
            TermReport::Ended(ending) => steps::closing(ending, hint, look),
            TermReport::TraceStep(moment, _, blanks) if moment.arrival.is_some() => {
                steps::entry(moment, *blanks, look).text(look)
            }
            // Step 0 is never elided, and brings the definitions, so that a trace reads back as an answer.
            TermReport::TraceStep(moment, _, blanks) => {
                let program = &moment.machine.program;
                let definitions =
                    program.definitions.values().flat_map(|definition| program.source.slice(definition.span).lines());
                definitions
                    .map(|line| look.line(Style::Source, line))
                    .chain(steps::entry(moment, *blanks, &look.whole()).text(look))
                    .collect()
            }
            TermReport::TraceEnd(_, ending) => {
                trace::as_comment(&steps::closing(ending, hint, &look.with_width(look.width - 3)), look)
            }
            TermReport::Finished(ending) => {
                let result =
                    (ending.ended == Ended::Halted(Halt::Terminated)).then(|| self.whole_term(&ending.machine));
                [
                    steps::closing(ending, hint, look),
                    result.unwrap_or_else(|| steps::configuration(&ending.machine, look)),
                ]
                .concat()
            }
            TermReport::Whole(machine) => self.whole_term(machine),
            TermReport::Redexes(all) => steps::redexes(all, look),
            TermReport::Why(moment) => trees::why(moment, look).map(drawn).unwrap_or_default(),
            TermReport::Rules(kind) => rules::rules(*kind, look),
            TermReport::Typed(typing, request, source) => {
                let solving = if request.shows_steps { types::steps(typing, look) } else { Text::new() };
                let verdict = match &typing.result {
                    Ok(typed) if let Some(root) = typed.derivation.as_ref().filter(|_| request.shows_tree) => {
                        drawn(trees::typing(root, look))
                    }
                    Ok(typed) => types::verdict(typed, look),
                    Err(error) => diagnostic::diagnostic(error, source, look),
                };
                [solving, verdict].concat()
            }
            TermReport::Substitution(equations) => trees::substitution(equations, look),
            TermReport::Marked(marked, answer) if self.framing.is_batch() => vec![marks::summary(marked, answer, look)],
            TermReport::Marked(marked, answer) => marks::report(marked, answer, look),
            TermReport::Overview(_) => Text::new(),
        }
    }

    /// One that would take more than a few screens has no colours, which would cost several times its size.
    fn whole_term(&self, machine: &Reducer) -> Text {
        let (look, cells) = (&self.look, steps::Cells::new());
        match machine.whole_term() {
            Some(t) if t.size() <= 20_000 => {
                print::line(&t, None, u64::MAX, steps::signs(look), &cells).wrapped(look.width, 2)
            }
            Some(t) => look.line(Style::Source, print::canonical(&t)).wrapped(look.width, 2),
            None => steps::configuration(machine, look),
        }
    }

    /// The words that the medium has no place for.
    pub(in crate::present) fn term_complaint(&self, report: &TermReport) -> Text {
        let is_job = !self.framing.is_dialogue() && self.medium != Medium::Text;
        match report {
            TermReport::TraceEnd(_, ending) | TermReport::Finished(ending)
                if is_job && ending.outcome() != RunOutcome::Terminated =>
            {
                steps::closing(ending, self.framing.how_to_raise_the_limit(), &self.look)
            }
            TermReport::Typed(typing, _, source)
                if let (Err(error), true) = (&typing.result, is_job && self.medium != Medium::Json) =>
            {
                diagnostic::diagnostic(error, source, &self.look)
            }
            _ => Text::new(),
        }
    }

    pub(in crate::present) fn term_handout(&self, report: &TermReport) -> Fallible<String> {
        let (program, narrow) = (&self.scene.program, &self.look.with_width(USUAL_WIDTH - 4));
        let tree = |look: &Look| match report {
            TermReport::Why(moment) => trees::why(moment, look),
            TermReport::Typed(typing, ..) => {
                Some(trees::typing(typing.result.as_ref().ok()?.derivation.as_ref()?, look))
            }
            _ => None,
        };
        Ok(match (report, self.paper()) {
            (TermReport::Marked(marked, answer), _) => marks::row(marked, answer, &self.look),
            (TermReport::TraceStep(moment, excerpt, blanks), Some(paper)) => {
                let step = moment.machine.steps();
                let place = Place {
                    index: step.saturating_sub(excerpt.from),
                    is_last: moment.machine.halt().is_some() || excerpt.to == Some(step),
                };
                paper.entries(&[steps::entry(moment, *blanks, &paper.look)], place)
            }
            (TermReport::TraceStep(moment, excerpt, blanks), None) => {
                html::slide(&slide(moment, *blanks, narrow), moment.machine.steps() == excerpt.from, narrow)
            }
            (TermReport::TraceEnd(_, ending), Some(paper)) => paper.sequence_end(&steps::closing(ending, "", narrow)),
            (TermReport::TraceEnd(_, ending), None) => html::end(&steps::closing(ending, "", narrow)),
            (_, Some(paper)) => {
                paper.drawn(program, |look| tree(look).map(|tree| trees::drawing(tree, Shape::Bars, look)))
            }
            (_, None) => tree(narrow)
                .map(|tree| html::tree_page(&trees::drawing(tree, Shape::Bars, narrow), program, narrow))
                .unwrap_or_default(),
        })
    }
}

fn slide(moment: &TermMoment, blanks: Blanks, look: &Look) -> html::Slide {
    let derivation = trees::why(moment, look)
        .filter(|_| blanks == Blanks::default())
        .map(|tree| trees::drawing(tree, Shape::Bars, look));
    html::Slide {
        step: moment.machine.steps(),
        line: None,
        entries: vec![steps::entry(moment, blanks, look)],
        state: Text::new(),
        derivation,
    }
}
