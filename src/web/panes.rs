//! What the page shows of the step at the cursor.

use serde::{Deserialize, Serialize};

use super::source::Range;
use crate::debugger::response::{Landmarks, Overview};
use crate::debugger::term_report::{TermOverview, TermReport};
use crate::debugger::{Report, Response, Scene};
use crate::imp::domain::options::Layout;
use crate::imp::domain::symbol::Key;
use crate::imp::print::Look;
use crate::kernel::{Line, Style, Text};
use crate::present::export::styled::{self, Derivation, Runs};
use crate::present::inspection::displayed;
use crate::present::panes::{small_panes, state};
use crate::present::terms::{steps, trees};
use crate::present::tree::{Shape, drawing_in_bars};
use crate::present::{Printer, choices};
use crate::timeline::{Cycle, Machine};

/// A source of up to so many lines has its configurations written out, as on the board.
const SHORT_SOURCE: usize = 20;
const STATE_ROWS: usize = 200;
const SMALL_PANE_ROWS: usize = 8;

#[derive(Default, Serialize)]
pub struct View {
    is_term: bool,
    step: u64,
    /// If the run is known to end.
    last: Option<u64>,
    /// Where a cycle closes, if it is known to have one.
    repeats_at: Option<u64>,
    /// The first line of the statement about to fire.
    current: Option<Range>,
    panes: Vec<Pane>,
    sequence: Vec<Step>,
    derivation: Option<Derivation>,
}

#[derive(Serialize)]
struct Pane {
    title: String,
    lines: Vec<Runs>,
    /// So many of the first lines are transitions to choose from.
    choices: usize,
}

#[derive(Serialize)]
struct Step {
    step: u64,
    lines: Vec<Runs>,
}

fn pane(title: impl Into<String>, text: &[Line], choices: usize) -> Pane {
    Pane { title: title.into(), lines: styled::lines(text), choices }
}

impl View {
    /// From the responses to `Overview` and `Recent`.
    pub fn of(
        overview: &Response,
        recent: Response,
        landmarks: &Landmarks,
        printer: &Printer,
        widths: Widths,
    ) -> Option<View> {
        let (report, scene) = (overview.reports.first()?, &overview.scene);
        let look = printer.presenter(scene, widths.run).look;
        let side = look.with_width(widths.side);
        let view = match (report, report.of_term()) {
            (Report::Overview(overview), _) => of_program(overview, landmarks, scene, &look, &side),
            (_, Some(TermReport::Overview(overview))) => of_term(overview, &look),
            _ => return None,
        };
        Some(View { sequence: sequence(recent, printer, widths.run), ..view })
    }
}

fn sequence(Response { mut scene, reports }: Response, printer: &Printer, width: usize) -> Vec<Step> {
    if scene.options.layout == Layout::Auto && scene.program.source.line_count() <= SHORT_SOURCE {
        scene.options.layout = Layout::Full;
    }
    let presenter = printer.presenter(&scene, width);
    let shown = reports.iter().filter_map(|report| {
        let step = match (report, report.of_term()) {
            (Report::Passed(moment), _) => moment.step,
            (_, Some(TermReport::Passed(moment))) => moment.machine.steps(),
            _ => return None,
        };
        Some(Step { step, lines: styled::lines(&presenter.text(report)) })
    });
    shown.collect()
}

fn of_program(overview: &Overview, landmarks: &Landmarks, scene: &Scene, look: &Look, side: &Look) -> View {
    let Overview { moment, displays, offer, last_step, cycle, .. } = overview;
    let (program, source) = (&scene.program, &scene.program.source);
    let mut variables: Text = state(moment, STATE_ROWS, side);
    variables.extend(variables.is_empty().then(|| side.line(Style::Faint, "  No variable has a value yet.")));
    variables.extend(displays.iter().map(|one| displayed(one, side)));
    let offered =
        offer.iter().map(|offer| pane("Next transition", &choices::offer(offer, program, look), offer.first.len()));
    let small = small_panes(overview, landmarks, program, SMALL_PANE_ROWS, side);
    let panes = [pane(format!("State {}", look.letter(Key::State)), &variables, 0)]
        .into_iter()
        .chain(offered)
        .chain(small.iter().map(|(title, text)| pane(title.as_str(), text, 0)));
    let tree = moment.transition().map(|transition| transition.derivation(scene.background()));
    View {
        step: moment.step,
        last: *last_step,
        repeats_at: cycle.map(Cycle::end),
        current: moment
            .site
            .filter(|_| moment.halt.is_none())
            .map(|site| Range::of(source.first_line(site.place.span), source)),
        panes: panes.collect(),
        derivation: tree.map(|tree| styled::derivation(&drawing_in_bars(&tree, Some(&scene.start), look), look)),
        ..View::default()
    }
}

fn of_term(TermOverview { moment, redexes, last_step, cycle }: &TermOverview, look: &Look) -> View {
    let offered = redexes.iter().map(|all| pane("Redexes", &steps::redexes(all, look), all.first.len()));
    let drawn = trees::why(moment, look).map(|tree| trees::drawing(tree, Shape::Bars, look));
    View {
        is_term: true,
        step: moment.machine.steps(),
        last: *last_step,
        repeats_at: cycle.map(Cycle::end),
        panes: offered.collect(),
        derivation: drawn.map(|drawn| styled::derivation(&drawn, look)),
        ..View::default()
    }
}

/// In columns.
#[derive(Clone, Copy, Deserialize)]
pub struct Widths {
    pub run: usize,
    pub side: usize,
}
