//! Each report as a piece of a handout or a web page.

use super::export::{Handout, Place, html};
use super::{Medium, Presenter, USUAL_WIDTH, class, ending, pictures};
use crate::debugger::{Fallible, Refusal, Report, Scene};
use crate::imp::explore::Exploration;
use crate::kernel::{Style, Text, grouped};

use super::exploration;
use super::export::graph;

impl Presenter<'_> {
    /// The piece of a handout that a report makes.
    pub fn handout(&self, report: &Report) -> Fallible<String> {
        let Presenter { scene: Scene { program, start, .. }, look, .. } = self;
        let (narrow, paper) = (&look.with_width(USUAL_WIDTH), self.paper());
        let closing = |ending| ending::closing(ending, "", &program.source, &look.with_width(USUAL_WIDTH - 3));
        Ok(match (report, paper) {
            (Report::Table(table), _) if self.medium == Medium::Csv => pictures::csv(table, look),
            (Report::Explored(all, _), _) if self.medium == Medium::Dot => graph::dot(all, look),
            (Report::Explored(all, invariant), _) if self.medium == Medium::Page => {
                let summary = exploration::summary(all, invariant.is_some(), self.framing, narrow);
                graph::page(all, &[summary, self.undrawn(all)].concat(), program, look)
            }
            (Report::Explored(..), _) => return Err(Refusal::NoGraph.into()),
            (Report::Term(report), _) => self.term_handout(report)?,
            (Report::MarkingStart, _) => class::heading(),
            (Report::Marked(marked, answer), _) => class::row(marked, answer, look),
            (Report::Outline(judged), _) => super::outline::row(judged, look),
            (Report::Unreadable(file, failure), _) => class::unreadable_row(file, failure),
            (Report::Table(table), Some(paper)) => paper.table(
                &pictures::cells(table, program, &paper.look),
                &pictures::closing(table, program, narrow),
                program,
            ),
            (Report::Table(table), None) => html::table(
                &pictures::cells(table, program, narrow),
                &pictures::closing(table, program, narrow),
                program,
            ),
            (Report::TraceStart, Some(paper)) => paper.sequence_start(program),
            (Report::TraceStep(moment, excerpt, blanks), Some(paper)) => {
                let is_last = moment.halt.is_some() || excerpt.to == Some(moment.step);
                paper.step(moment, Place { index: moment.step.saturating_sub(excerpt.from), is_last }, *blanks)
            }
            (Report::TraceEnd(_, ending), Some(paper)) => paper.sequence_end(&closing(ending)),
            (Report::Derivation(tree, _), Some(paper)) => paper.tree(tree, program, Some(start)),
            (Report::Verification(proved), Some(paper)) if let Some(tree) = &proved.tree => {
                paper.tree(tree, program, None)
            }
            (Report::TraceStart, None) => html::start(program, narrow),
            (Report::TraceStep(moment, excerpt, blanks), None) => {
                html::step(moment, moment.step == excerpt.from, *blanks, self.scene, narrow)
            }
            (Report::TraceEnd(_, ending), None) => html::end(&closing(ending)),
            (Report::Derivation(..), None) => return Err(Refusal::TreeAsPage.into()),
            _ => String::new(),
        })
    }

    /// More statements of a configuration than this medium shows.
    pub fn reach(&self) -> usize {
        if self.medium == Medium::Text {
            self.look.reach()
        } else {
            self.paper().map_or(usize::MAX, |paper| paper.look.reach())
        }
    }

    /// Says so if the graph is too large to draw.
    pub(super) fn undrawn(&self, all: &Exploration) -> Text {
        let most = if self.medium == Medium::Dot { graph::MOST_IN_DOT } else { graph::MOST_ON_A_PAGE };
        let words =
            format!("Only the first {} of {} configurations are drawn.", grouped(most), grouped(all.configurations()));
        if all.configurations() > most { self.look.say(Style::Warn, words) } else { Text::new() }
    }

    pub(super) fn paper(&self) -> Option<Handout> {
        let Medium::Paper(markup, extent) = self.medium else { return None };
        Some(Handout::new(markup, extent, &self.scene.program, &self.look))
    }
}
