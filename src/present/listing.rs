//! The source, with line numbers, the current statement and the breakpoints.

use std::ops::RangeInclusive;

use crate::imp::print::Look;
use crate::imp::syntax::scan::{self, Reading};
use crate::imp::syntax::token::TokenKind;
use crate::kernel::markup::{Ink, Mark};
use crate::kernel::{Line, Source, Span, Style, Text};

/// Of a longer line, only so many bytes around the current statement are looked at.
const LONGEST_LINE: usize = 2000;
/// A comment that starts further back than this is not seen as one.
const LOOK_BACK: usize = 4000;

pub fn style_of(kind: TokenKind) -> Style {
    match kind {
        TokenKind::Keyword => Style::Keyword,
        TokenKind::Number => Style::Number,
        TokenKind::Comment => Style::Comment,
        TokenKind::Name | TokenKind::Symbol => Style::Source,
    }
}

/// `text` in the colours of its tokens, with the bytes of `active` marked.
pub fn highlighted(text: &str, reading: Reading, active: Span) -> Text {
    let mut lines = vec![Line::default()];
    let mut written = 0;
    let mut write = |end: usize, style: Style| {
        let cuts = [active.start(), active.end(), end].map(|cut| text.floor_char_boundary(cut.clamp(written, end)));
        for (cut, mark) in cuts.into_iter().zip([Mark::None, Mark::Active, Mark::None]) {
            for (i, part) in text[written..cut].split('\n').enumerate() {
                lines.extend((i > 0).then(Line::default));
                let Some(line) = lines.last_mut() else { continue };
                let is_indentation = line.is_blank() && part.trim().is_empty();
                line.push(Ink { style, mark: if is_indentation { Mark::None } else { mark }, latex: None }, part);
            }
            written = cut;
        }
    };
    for token in scan::tokens(text, reading, &|_| false) {
        write(token.span.start(), Style::Source);
        write(token.span.end(), style_of(token.kind));
    }
    write(text.len(), Style::Source);
    lines
}

pub fn listing(
    source: &Source,
    lines: RangeInclusive<usize>,
    current: Option<Span>,
    breakpoints: &[usize],
    look: &Look,
) -> Text {
    let (first, last) = ((*lines.start()).max(1), (*lines.end()).min(source.line_count()));
    let current_line = current.map(|span| source.line_of(span.start()));
    // Of a compound statement, only the first line is marked.
    let active = current.map(|span| source.first_line(span));
    let digits = last.to_string().len();
    let rows =
        code_lines(source, first, last, active.unwrap_or_default()).into_iter().zip(first..).map(|(code, number)| {
            let gutter = look.write(|pen| {
                pen.put(Style::Bad, if breakpoints.contains(&number) { "●" } else { " " });
                pen.put(Style::Strong, if current_line == Some(number) { "▸" } else { " " })
                    .faint(format!("{number:>digits$} │ "));
            });
            let room = look.width.saturating_sub(gutter.width());
            gutter.then(&around_mark(&code, room, look))
        });
    rows.collect()
}

fn code_lines(source: &Source, first: usize, last: usize, active: Span) -> Text {
    let colour = |span: Span| {
        let relative = |at: usize| at.saturating_sub(span.start());
        highlighted(
            source.slice(span),
            Reading::Statements,
            Span::new(relative(active.start()), relative(active.end())),
        )
    };
    if (first..=last).all(|line| source.line(line).len() <= LONGEST_LINE) {
        let lead_in =
            source.line_of(source.line_span(first).start().saturating_sub(LOOK_BACK)).saturating_add(1).min(first);
        let lead_in = if source.line_span(first).start() <= LOOK_BACK { 1 } else { lead_in };
        return colour(source.line_span(lead_in).to(source.line_span(last)))
            .into_iter()
            .skip(first - lead_in)
            .take((last + 1).saturating_sub(first))
            .collect();
    }
    let excerpts = (first..=last).map(|line| source.line_span(line)).map(|line| {
        let start = if line.contains(active) {
            active.start().saturating_sub(LONGEST_LINE / 4).max(line.start())
        } else {
            line.start()
        };
        let boundary = |at: usize| source.text().floor_char_boundary(at);
        Span::new(boundary(start), boundary(line.end().min(start + LONGEST_LINE)))
    });
    excerpts.flat_map(colour).collect()
}

/// As much of a line as fits, with its marked part in sight.
fn around_mark(code: &Line, width: usize, look: &Look) -> Line {
    let before: usize = code.runs().take_while(|(_, ink)| ink.mark == Mark::None).map(|(text, _)| text.len()).sum();
    let is_hidden = code.width() > width && before < code.as_str().len() && before + 16 > width;
    look.write_within(width, |pen| match is_hidden {
        true => {
            _ = pen.faint("… ").append(
                &code.slice(code.as_str().floor_char_boundary(before - (width / 4).min(before))..code.as_str().len()),
            )
        }
        false => _ = pen.append(code),
    })
}
