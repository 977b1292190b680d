//! What the commands that look around show: values, calls, differences, the source and the options.

use std::collections::BTreeMap;

use super::{compact, listing, machines};
use crate::debugger::response::{Displayed, Printed, Shown};
use crate::imp::domain::setting::Setting;
use crate::imp::domain::{Input, State};
use crate::imp::print::Look;
use crate::imp::print::layout::{self, Manner};
use crate::imp::run::Snapshot;
use crate::imp::syntax::Program;
use crate::kernel::markup::{hanging, table};
use crate::kernel::{Int, Line, Name, Source, Span, Style, Text, count, grouped};

/// A source of up to so many lines is listed whole, and otherwise so many around the place.
const LIST_LINES: usize = 21;

pub fn value(shown: &Shown, look: &Look) -> Line {
    look.write(|pen| match shown {
        Shown::Value(value) => _ = pen.value(value),
        Shown::Truth(truth) => _ = pen.put(Style::Keyword, truth.to_string()),
    })
}

pub fn displayed(Displayed { number, expr, value: shown }: &Displayed, look: &Look) -> Line {
    let shown = shown.as_ref().map_or(look.line(Style::Bad, "error"), |shown| value(shown, look));
    look.write(|pen| _ = pen.faint(format!("{number}: ")).expr(expr).faint(" is ").append(&shown))
}

pub fn printed(Printed { values, more, shown_from }: &Printed, look: &Look) -> Text {
    let unseen = values.iter().filter(|(step, _)| step < shown_from);
    let mut text: Text = unseen.map(|(_, value)| look.whole().write(|pen| _ = pen.value(value))).collect();
    if *more > 0 {
        text.extend(
            look.say(
                Style::Faint,
                format!("… and {}; `sostep run` shows them all.", count(*more, "more printed value")),
            ),
        );
    }
    text
}

pub fn remaining(snapshot: &Snapshot, source: &Source, look: &Look) -> Text {
    match snapshot {
        Snapshot::Sos(γ) if let Some(π) = γ.program() => layout::program(π, look, Manner::Listing),
        Snapshot::Sos(_) => look.say(Style::Plain, "Nothing remains of the program."),
        Snapshot::Asm(machine, σ) => machines::asm(machine, σ.as_ref(), &[], look),
        Snapshot::Vm(machine, _) => machines::code_around(machine, usize::MAX, source, look),
    }
}

pub fn excerpt(
    source: &Source,
    centre: usize,
    current: Option<Span>,
    marked: &[usize],
    counts: Option<&BTreeMap<usize, u64>>,
    look: &Look,
) -> Text {
    let lines = source.line_count();
    let first = centre.saturating_sub(LIST_LINES / 2).min((lines + 1).saturating_sub(LIST_LINES)).max(1);
    let times = |line: usize| counts?.get(&line).map(|count| format!("{}× ", grouped(*count)));
    let shown = first..=first + LIST_LINES - 1;
    let margin = shown.clone().filter_map(times).map(|text| text.chars().count()).max().unwrap_or(0);
    let code = listing::listing(source, shown, current, marked, &look.with_width(look.width.saturating_sub(margin)));
    let counted =
        |(code, line)| look.line(Style::Number, format!("{:>margin$}", times(line).unwrap_or_default())).then(code);
    let mut text: Text = code.iter().zip(first..).map(counted).collect();
    if lines > LIST_LINES {
        text.extend(look.say(Style::Faint, format!("Of {}; `list LINE` shows others.", count(lines as u64, "line"))));
    }
    text
}

pub fn backtrace(depth: usize, calls: &[(Span, State)], program: &Program, look: &Look) -> Text {
    if calls.is_empty() {
        return look.say(Style::Plain, "The run has ended, so nothing is running.");
    }
    let rows = calls.iter().enumerate().map(|(i, (span, σ))| {
        vec![
            look.line(Style::Faint, format!("#{i}")),
            look.line(
                Style::Strong,
                program.procedure_at(*span).map_or("main program".into(), |procedure| procedure.name.to_string()),
            ),
            look.line(Style::Faint, format!("line {}", program.source.line_of(span.start()))),
            look.write_within(look.width.saturating_sub(30).max(20), |pen| _ = pen.state_as_map(σ, &[])),
        ]
    });
    let mut text = table(&rows.collect::<Vec<_>>(), &[]);
    if let Some(more) = (depth + 1).checked_sub(calls.len()).filter(|more| *more > 0) {
        text.extend(look.say(Style::Faint, format!("… and {} more, down to the main program.", grouped(more as u64))));
    }
    text
}

pub fn frame(number: usize, span: Span, σ: &State, program: &Program, look: &Look) -> Text {
    let lead = look.line(Style::Strong, format!("#{number}  "));
    let inner = look.with_width(look.width.saturating_sub(lead.width()));
    let state = inner.write(|pen| _ = pen.state_as_map(σ, &[])).wrapped(inner.width, 1);
    hanging(&lead, &[vec![compact::place(span, program, inner.width, look)], state].concat())
}

pub fn diff([(from, before), (to, after)]: &[(u64, State); 2], look: &Look) -> Text {
    let changed = before.differences(after);
    if changed.is_empty() {
        return look.say(Style::Plain, format!("Steps {} and {} have the same state.", grouped(*from), grouped(*to)));
    }
    let cell = |σ: &State, x: Name| {
        look.write_within(look.width * 2 / 5 + 12, |pen| {
            _ = if let Some(value) = σ.get(x) { pen.value(value) } else { pen.faint("unset") }
        })
    };
    let heading = |step: u64| look.line(Style::Strong, format!("step {}", grouped(step)));
    let rows = changed.iter().map(|x| vec![look.write(|pen| _ = pen.name(*x)), cell(before, *x), cell(after, *x)]);
    table(
        &std::iter::once(vec![Line::default(), heading(*from), heading(*to)]).chain(rows).collect::<Vec<_>>(),
        &[1, 2],
    )
}

pub fn options(settings: &[Setting], look: &Look) -> Text {
    let rows = settings.iter().map(|setting| {
        let current = look.options.get(*setting);
        let others: Vec<&str> = setting.values().into_iter().filter(|value| *value != current).collect();
        let about = match others.join(", ") {
            _ if others.is_empty() || others.len() > 6 && settings.len() > 1 => setting.purpose().into(),
            others if settings.len() == 1 => format!("{}; or {others}", setting.purpose()),
            others => format!("or {others}"),
        };
        vec![
            look.line(Style::Plain, setting.to_string()),
            look.line(Style::Strong, current),
            look.line(Style::Faint, about),
        ]
    });
    table(&rows.collect::<Vec<_>>(), &[]).iter().flat_map(|row| row.wrapped(look.width, 4)).collect()
}

pub fn input(input: &Input, look: &Look) -> Text {
    let (read, left) = input.all().split_at(input.taken());
    let list = |title: &str, numbers: &[Int]| {
        let line = look.write(|pen| {
            _ = pen.plain(title).separated(numbers, ", ", |pen, n| _ = pen.number(n)).plain(if numbers.is_empty() {
                "nothing."
            } else {
                "."
            })
        });
        line.wrapped(look.width, 2)
    };
    [if read.is_empty() { Text::new() } else { list("Read so far: ", read) }, list("Left to read: ", left)].concat()
}
