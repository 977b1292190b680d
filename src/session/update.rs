//! `replay --update`: new output in a session file, with every other byte left as its author wrote it.

use super::player::same_words;
use super::{Item, Session};
use crate::kernel::Source;

/// `raw` is the file's text, `source` the same after cleaning, and `now` its session with today's output.
pub fn updated(raw: &str, source: &Source, recorded: &Session, now: &Session) -> String {
    let mut lines: Vec<String> = raw_lines(raw).map(String::from).collect();
    let ending = if raw.contains("\r\n") {
        "\r\n"
    } else if raw.contains('\r') {
        "\r"
    } else {
        "\n"
    };
    let first_line = |item: &Item| source.line_of(item.span.start());
    let is_blank = |line: &usize| source.line(*line).trim().is_empty();
    let is_output = |line: &usize| source.line(*line).starts_with([' ', '\t']) && !is_blank(line);
    let mut end = source.line_count();
    for (old, new) in recorded.items.iter().zip(&now.items).rev() {
        let own = first_line(old)..=std::mem::replace(&mut end, first_line(old) - 1);
        if same_words(&old.output, new.output.iter().map(String::as_str)) {
            continue;
        }
        let written = own.clone().rfind(|line| !is_blank(line) && !is_output(line)).unwrap_or(*own.start());
        // Blank lines inside the output are part of it. Those around it are the author's.
        let outputs: Vec<usize> = own.filter(is_output).collect();
        let (first, last) =
            (outputs.first().copied().unwrap_or(written + 1), outputs.last().copied().unwrap_or(written));
        (first..=last).filter(|line| is_blank(line) || is_output(line)).for_each(|line| lines[line - 1].clear());
        let place = &mut lines[last.max(written) - 1];
        if !place.is_empty() && !place.ends_with(LINE_ENDS) {
            place.push_str(ending);
        }
        place.extend(new.output.iter().map(|line| format!("  {line}").trim_end().to_owned() + ending));
    }
    lines.concat()
}

/// What ends a line in a `Source`.
const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

/// Each line with its own ending.
fn raw_lines(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let line = rest.split_inclusive(LINE_ENDS).next()?;
        let length = line.len() + usize::from(line.ends_with('\r') && rest[line.len()..].starts_with('\n'));
        rest.split_at_checked(length).map(|(line, after)| (line, rest = after).0)
    })
}
