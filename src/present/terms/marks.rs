//! The report on a marked reduction sequence.

use itertools::Itertools;

use super::steps::{Cells, signs};
use crate::imp::print::Look;
use crate::kernel::listed;
use crate::kernel::markup::hanging;
use crate::kernel::{Line, Source, Style, Text, count};
use crate::lambda::print;
use crate::lambda::term::Term;
use crate::marking::terms::{Blunder, MarkedTerms};
use crate::present::marks::{MOST_SLIPS, word};

fn others(marked: &MarkedTerms) -> Option<String> {
    let each = marked.right_under.iter().map(|strategy| format!("`--set strategy={strategy}`"));
    (!marked.right_under.is_empty()).then(|| listed(each, "or"))
}

/// One line, for a batch.
pub fn summary(marked: &MarkedTerms, source: &Source, look: &Look) -> Line {
    let detail = match marked.first() {
        None => format!(", {}", count(marked.written as u64, "term")),
        Some(first) => format!(" at step {}: {}", first.step, first.fault),
    };
    let jumps =
        format!("; {} written out, {}", count(marked.transitions as u64, "step"), count(marked.jumps as u64, "jump"));
    look.write(|pen| {
        pen.put(Style::Source, source.name()).plain(": ").append(&word(marked.grade(), look)).plain(detail);
        pen.put(Style::Warn, if marked.jumps > 0 { &jumps } else { "" })
            .plain(others(marked).map(|flags| format!("; right under {flags}")).unwrap_or_default());
    })
}

pub fn report(marked: &MarkedTerms, source: &Source, look: &Look) -> Text {
    let Some(first) = marked.first() else { return vec![summary(marked, source, look)] };
    let mut text = vec![look.write(|pen| {
        _ = pen
            .put(Style::Source, source.name())
            .plain(": ")
            .append(&word(marked.grade(), look))
            .plain(format!(" at step {}", first.step))
    })];
    for Blunder { step, span, fault, expected, written } in marked.blunders.iter().take(MOST_SLIPS) {
        let heading = look.line(Style::Strong, format!("Step {step}, line {}: ", source.line_of(span.start())));
        let shown = |title: &str, t: &Option<Term>| {
            let lines = t
                .iter()
                .flat_map(|t| print::line(t, None, 200, signs(look), &Cells::new()).wrapped(look.width - 12, 2));
            hanging(&look.line(Style::Faint, title), &lines.collect_vec())
        };
        let heading = heading.then(&look.line(Style::Plain, fault.to_string())).wrapped(look.width, 2);
        text.extend(
            [vec![Line::default()], heading, shown("  expected  ", expected), shown("  written   ", written)].concat(),
        );
    }
    let total = format!(
        "\n{} in {}.",
        count(marked.mistakes().count() as u64, "mistake"),
        count(marked.written as u64, "term")
    );
    text.extend(look.say(Style::Plain, total));
    text.extend(
        others(marked).into_iter().flat_map(|flags| look.say(Style::Warn, format!("It is right under {flags}."))),
    );
    text
}

pub fn row(marked: &MarkedTerms, source: &Source, look: &Look) -> String {
    let first = marked.mistakes().next();
    crate::present::csv::record([
        source.name(),
        word(marked.grade(), look).as_str(),
        &first.map(|blunder| blunder.step.to_string()).unwrap_or_default(),
        &marked.mistakes().count().to_string(),
        &marked.transitions.to_string(),
        &marked.first().map(|blunder| blunder.fault.to_string()).unwrap_or_default(),
    ])
}
