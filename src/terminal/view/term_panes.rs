//! What the view shows of a term: its source, the term, its redexes and the derivation of the last step.

use super::panes::{FOOTER, Zoom, pane};
use super::progress::bar;
use crate::debugger::command::Blanks;
use crate::debugger::response::Landmarks;
use crate::debugger::term_report::TermOverview;
use crate::imp::print::Look;
use crate::kernel::{Style, Text};
use crate::present::listing;
use crate::present::terms::{steps, trees};
use crate::present::tree::Shape;
use crate::timeline::Machine;

const REDEXES: usize = 5;

/// All but the last two rows of the screen.
pub fn panes(overview: &TermOverview, landmarks: &Landmarks, height: usize, zoom: &mut Zoom, look: &Look) -> Text {
    let (TermOverview { moment, redexes, last_step, cycle }, rows) = (overview, height - FOOTER);
    let (machine, title) = (&moment.machine, |text: &str| look.line(Style::Strong, text));
    let (source, entry) = (&machine.program.source, steps::entry(moment, Blanks::default(), look));
    let why = trees::why(moment, look).map(|tree| trees::drawing(tree, Shape::Indented, look).text(look));
    let why = why.unwrap_or_else(|| look.say(Style::Faint, "No step leads to step 0."));
    let derivation =
        |rows: usize, text: Text| pane(title("Last step ").then(&entry.note()), text, look.width, rows, look);
    let panes = match zoom {
        Zoom::Keys(text) => pane(title("Keys"), text.clone(), look.width, rows, look),
        Zoom::Derivation(scrolled) => {
            *scrolled = why.len().saturating_sub(rows - 1).min(*scrolled);
            derivation(rows, why[*scrolled..].into())
        }
        Zoom::AllPanes | Zoom::Plot(..) => {
            // The heights follow from the source and the screen alone, so that nothing jumps between steps.
            let (top, middle, offered) = ((source.line_count() + 1).min(rows / 4), rows / 3, REDEXES.min(rows / 4));
            let choices = redexes
                .as_ref()
                .map_or_else(|| look.say(Style::Faint, "too many to show"), |all| steps::redexes(all, look));
            let heading = title(&format!("Term, by the strategy {} ", machine.strategy))
                .then(&steps::type_beside(machine, look).unwrap_or_default());
            [
                pane(title(source.name()), listing::listing(source, 1..=rows, None, &[], look), look.width, top, look),
                pane(heading.trimmed(), steps::configuration(machine, look), look.width, middle, look),
                pane(
                    title("Redexes").then(&look.line(Style::Faint, ": a digit chooses")),
                    choices,
                    look.width,
                    offered,
                    look,
                ),
                derivation(rows - top - middle - offered, why),
            ]
            .concat()
        }
    };
    [panes, vec![bar(machine.steps(), *last_step, *cycle, landmarks, look)]].concat()
}
