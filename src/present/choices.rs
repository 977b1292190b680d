//! A run's choices, in words.

use itertools::Itertools;

use super::{compact, step};
use crate::debugger::response::Offer;
use crate::imp::domain::Chooser;
use crate::imp::print::Look;
use crate::imp::run::Arrival;
use crate::imp::syntax::Program;
use crate::kernel::markup::{Line, Style, Text, table};
use crate::kernel::{count, grouped};

const MOST_LISTED: usize = 16;

/// `2,1`, as `--choose` takes it.
pub fn listed(choices: &[u64], most: usize) -> String {
    choices.iter().take(most).join(",") + if choices.len() > most { ",…" } else { "" }
}

/// Nothing, if the result depends on no choice.
pub fn made(chooser: &Chooser, look: &Look) -> Text {
    let (number, first) = (count(chooser.made(), "choice"), listed(chooser.first(), MOST_LISTED));
    let words = format!(
        "That is for this run, which made {number}: {first}. Others may end differently; `explore` tries them all."
    );
    if chooser.made() == 0 { Text::new() } else { look.say(Style::Faint, words) }
}

pub fn fork(count: u64, chosen: u64, look: &Look) -> Text {
    look.say(
        Style::Faint,
        format!(
            "{} transitions are possible; `step` takes number {}, and `choices` lists them.",
            grouped(count),
            chosen + 1
        ),
    )
}

/// A row for each transition, with a mark on the one that a move takes, and then for each statement that waits.
pub fn offer(Offer { first, count, chosen, waiting }: &Offer, program: &Program, look: &Look) -> Text {
    let place = |span| compact::place(span, program, look.width * 2 / 5, look);
    let rows = (0..).zip(first).map(|(index, arrival)| {
        let number = look.line(Style::Strong, format!("{} {}", if index == *chosen { "▸" } else { " " }, index + 1));
        match arrival {
            Ok(arrival) => {
                vec![number, place(arrival.fired), step::rules(&arrival.rules, 0, look), effect(arrival, look)]
            }
            Err(limit) => vec![number, look.line(Style::Warn, limit.to_string())],
        }
    });
    let waiting = waiting.iter().map(|stuck| {
        vec![look.line(Style::Faint, "  –"), place(stuck.span()), look.line(Style::Faint, "no rule applies")]
    });
    let mut text: Text = table(&rows.chain(waiting).collect::<Vec<_>>(), &[])
        .iter()
        .map(|row| look.write_within(look.width, |pen| _ = pen.append(row)))
        .collect();
    match *count {
        0 => text.extend(look.say(Style::Plain, "No transition is possible here.")),
        count if count > first.len() as u64 => {
            text.extend(look.say(Style::Faint, format!("… and so on, up to {}.", grouped(count))))
        }
        _ => {}
    }
    text
}

fn effect(arrival: &Arrival, look: &Look) -> Line {
    let changed = arrival.result.state().map(|after| arrival.before.differences(after)).unwrap_or_default();
    step::remark(arrival, &changed, look)
}
