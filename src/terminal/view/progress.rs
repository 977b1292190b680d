//! The parts of the view that say how far the run has come: the calls, the output, the stops and the timeline.

use crate::debugger::response::{Landmarks, Overview};
use crate::imp::print::Look;
use crate::imp::syntax::Program;
use crate::kernel::{Line, Style, Text, grouped};
use crate::present::stops;
use crate::timeline::Cycle;

/// The title and text of each small pane that this program has a use for. The text has at most `rows` lines.
pub fn small_panes(
    overview: &Overview,
    landmarks: &Landmarks,
    program: &Program,
    rows: usize,
    look: &Look,
) -> Vec<(Line, Text)> {
    let title = |text: &str| look.line(Style::Strong, text);
    let mut panes = Vec::new();
    if !program.declarations.procedures.is_empty() {
        let depth = overview.moment.site.map_or(0, |site| site.depth);
        let deep = if depth >= rows { format!(", {} deep", grouped(depth as u64)) } else { String::new() };
        panes.push((title(&format!("Calls{deep}")), calls(overview, program, rows, look)));
    }
    if program.has_print() {
        panes.push((title("Output"), output(landmarks, overview.moment.step, rows, look)));
    }
    if !overview.breakpoints.is_empty() {
        panes.push((title("Stops"), stops::list(&overview.breakpoints, look)));
    }
    panes
}

fn calls(overview: &Overview, program: &Program, rows: usize, look: &Look) -> Text {
    let calls = overview.calls.iter().take(rows).map(|(span, σ)| {
        look.write(|pen| {
            match program.procedure_at(*span) {
                Some(procedure) => {
                    let values = procedure.values.iter().filter_map(|x| σ.get(*x));
                    pen.name(procedure.name)
                        .symbol("(")
                        .separated(values, ", ", |pen, value| _ = pen.value(value))
                        .symbol(")")
                }
                None => pen.plain("main"),
            };
            pen.faint(format!(" line {}", program.source.line_of(span.start())));
        })
    });
    calls.collect()
}

/// The latest values, as a terminal would show them.
fn output(landmarks: &Landmarks, here: u64, rows: usize, look: &Look) -> Text {
    if here > landmarks.output_cut.unwrap_or(landmarks.reach) {
        return vec![look.line(Style::Faint, "too much to show")];
    }
    let printed = &landmarks.output[..landmarks.output.partition_point(|(step, _)| *step <= here)];
    let latest = printed[printed.len().saturating_sub(rows)..].iter();
    latest
        .map(|(step, value)| {
            look.write(|pen| _ = pen.put(Style::Good, if *step == here { "* " } else { "  " }).value(value))
        })
        .collect()
}

/// `━━━◆━●──◆────  step 12 of 40`, with a diamond for each stop.
pub fn bar(here: u64, last_step: Option<u64>, cycle: Option<Cycle>, landmarks: &Landmarks, look: &Look) -> Line {
    let (length, of) = match (last_step, cycle) {
        (Some(last), _) => (last, format!("of {}", grouped(last))),
        (None, Some(cycle)) => (cycle.end().max(here), format!("(repeats from {})", grouped(cycle.start))),
        (None, None) => (here.saturating_mul(2).max(64), "of many".into()),
    };
    let label = look.line(Style::Strong, format!(" step {:>1$} {of}", grouped(here), grouped(length).len()));
    let cells = look.width.saturating_sub(label.width() + 1);
    let cell = |step: u64| u128::from(step) * cells as u128 / u128::from(length.max(1));
    let (cursor, stops) =
        (cell(here).min(cells as u128), landmarks.stops.iter().map(|step| cell(*step)).collect::<Vec<_>>());
    look.write(|pen| {
        for i in 0..=cells as u128 {
            match i {
                _ if i == cursor => pen.put(Style::Good, "●"),
                _ if stops.contains(&i) => pen.put(Style::Bad, "◆"),
                _ if i < cursor => pen.put(Style::Good, "━"),
                _ => pen.faint("─"),
            };
        }
        pen.append(&label);
    })
}
