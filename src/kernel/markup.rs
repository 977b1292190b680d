//! Styled text. Everything that sostep shows is first made as this, whatever the output format.

use std::ops::Range;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// What a piece of text is. Each output format decides how that looks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// Prose.
    #[default]
    Plain,
    Keyword,
    Name,
    Number,
    Symbol,
    /// σ, π, W and the like.
    Meta,
    Rule,
    /// The user's own text, shown as it is.
    Source,
    Comment,
    Faint,
    Strong,
    Good,
    Warn,
    Bad,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    None,
    /// The statement about to fire.
    Active,
    /// The variable that has just changed.
    Changed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ink {
    pub style: Style,
    pub mark: Mark,
    /// What LaTeX has in place of the text, for a symbol that says so.
    pub latex: Option<&'static String>,
}

/// One line. It never holds a control character, so it is safe to write to a terminal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line {
    text: String,
    /// Where each run of one ink ends.
    runs: Vec<(usize, Ink)>,
    width: usize,
}

pub type Text = Vec<Line>;

/// Control characters, and those that make a terminal reorder text.
pub fn is_dangerous(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with each control character spelt out, as in `^[`, and tabs as spaces.
pub fn harmless(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => safe.push_str("    "),
            '\0'..='\u{1f}' | '\u{7f}' => safe.extend(['^', char::from(c as u8 ^ 0x40)]),
            _ if is_dangerous(c) => safe.push_str(&format!("<U+{:04X}>", u32::from(c))),
            _ => safe.push(c),
        }
    }
    safe
}

impl From<Style> for Ink {
    fn from(style: Style) -> Ink {
        Ink { style, ..Ink::default() }
    }
}

impl Line {
    pub fn blank(width: usize) -> Line {
        let mut line = Line::default();
        line.pad_to(width);
        line
    }

    pub fn push(&mut self, ink: impl Into<Ink>, text: &str) {
        let ink = ink.into();
        if text.is_empty() {
            return;
        }
        self.make_room(0);
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            self.width += text.len();
        } else if text.contains(is_dangerous) {
            return self.push(ink, &harmless(text));
        } else {
            self.width += text.width();
        }
        self.text.push_str(text);
        match self.runs.last_mut() {
            // Two symbols that have their own LaTeX stay two.
            Some((end, last)) if *last == ink && ink.latex.is_none() => *end = self.text.len(),
            _ => self.runs.push((self.text.len(), ink)),
        }
    }

    pub fn append(&mut self, other: &Line) {
        self.make_room(other.runs.len());
        let offset = self.text.len();
        self.text.push_str(&other.text);
        self.runs.extend(other.runs.iter().map(|(end, ink)| (end + offset, *ink)));
        self.width += other.width;
    }

    pub fn then(mut self, other: &Line) -> Line {
        self.append(other);
        self
    }

    pub fn pad_to(&mut self, width: usize) {
        const SPACES: &str = "                                ";
        while self.width < width {
            self.push(Style::Plain, &SPACES[..SPACES.len().min(width - self.width)]);
        }
    }

    /// Growing by small steps took a quarter of a trace's time.
    fn make_room(&mut self, runs: usize) {
        if self.runs.capacity() == 0 {
            (self.text, self.runs) = (String::with_capacity(112), Vec::with_capacity(runs + 20));
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    pub fn runs(&self) -> impl Iterator<Item = (&str, Ink)> {
        let starts = std::iter::once(0).chain(self.runs.iter().map(|(end, _)| *end));
        starts.zip(&self.runs).map(|(start, (end, ink))| (&self.text[start..*end], *ink))
    }

    /// The part between two byte offsets.
    pub fn slice(&self, range: Range<usize>) -> Line {
        let mut line = Line::default();
        let mut start = range.start;
        for (end, ink) in &self.runs[self.runs.partition_point(|(end, _)| *end <= range.start)..] {
            line.push(*ink, &self.text[start..range.end.min(*end)]);
            if *end >= range.end {
                break;
            }
            start = *end;
        }
        line
    }

    pub fn trimmed(&self) -> Line {
        let (mut line, length) = (self.clone(), self.text.trim_end().len());
        line.runs.truncate(if length == 0 { 0 } else { self.runs.partition_point(|(end, _)| *end < length) + 1 });
        line.runs.last_mut().into_iter().for_each(|(end, _)| *end = length);
        line.text.truncate(length);
        line.width = self.width.saturating_sub(self.text[length..].width());
        line
    }

    /// The start of the line, at most `width` columns of it.
    pub fn cut(&self, width: usize) -> Line {
        self.slice(0..self.fitting(0, width))
    }

    /// Breaks at spaces, at a connective, comma or keyword if one is near. Later lines start with `indent`
    /// spaces. A word is never split, so a long number can be copied whole.
    pub fn wrapped(&self, width: usize, indent: usize) -> Text {
        if self.width <= width {
            return vec![self.clone()];
        }
        let indent = indent.min(width / 2);
        let is_code = self.runs().any(|(_, ink)| ink.style == Style::Symbol);
        let (mut lines, mut start) = (Text::new(), 0);
        while start < self.text.len() {
            let margin = if lines.is_empty() { 0 } else { indent };
            let mut end = self.fitting(start, width.saturating_sub(margin).max(2));
            if end < self.text.len() && !self.text[end..].starts_with(' ') {
                let piece = &self.text[start..end];
                let leading = piece.len() - piece.trim_start().len();
                let word_ends = || self.text[end..].find(' ').map_or(self.text.len(), |at| end + at);
                end = piece.rfind(' ').filter(|at| *at > leading).map_or_else(word_ends, |at| start + at);
            }
            if end < self.text.len() && is_code {
                let after_comma = self.text[start..end].rfind([',', ';']).map(|at| start + at + 1);
                let after_comma = after_comma.filter(|at| at + 24 > end && self.text[*at..].starts_with(' '));
                let before = |word: &str| self.text[start..end].rfind(word).map(|at| start + at);
                let mut connectives = [" -> ", " or ", " and "].into_iter().filter_map(before);
                let late = |at: &usize| at + 32 > end && self.text[start..*at].trim().len() > 12;
                let keyword = [" if ", " else ", " while "].into_iter().filter_map(before).filter(late).max();
                end = connectives.find(late).or(after_comma).or(keyword).unwrap_or(end);
            }
            // At the start of a line, `#` would read as a comment.
            if is_code && self.text[end..].starts_with(" # ") {
                end += 2;
            }
            lines.push(Line::blank(margin).then(&self.slice(start..end)));
            start = self.text.len() - self.text[end..].trim_start().len();
        }
        lines
    }

    /// The offset at which `width` columns from `start` end.
    fn fitting(&self, start: usize, width: usize) -> usize {
        let mut used = 0;
        let over = self.text[start..].char_indices().find(|(_, c)| {
            used += c.width().unwrap_or(0);
            used > width
        });
        over.map_or(self.text.len(), |(at, _)| start + at)
    }
}

/// The first line after `lead`, and the others under it.
pub fn hanging(lead: &Line, text: &[Line]) -> Text {
    let margin = |i: usize| if i == 0 { Line::default().then(lead) } else { Line::blank(lead.width()) };
    text.iter().enumerate().map(|(i, line)| margin(i).then(line)).collect()
}

pub fn indented(by: usize, text: &[Line]) -> Text {
    hanging(&Line::blank(by), text)
}

pub fn widest(text: &[Line]) -> usize {
    text.iter().map(Line::width).max().unwrap_or(0)
}

/// Rows of cells, in columns two spaces apart. The columns in `right` are aligned to the right.
pub fn table(rows: &[Vec<Line>], right: &[usize]) -> Text {
    let column_width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(Line::width).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(column_width).collect();
    let lines = rows.iter().map(|row| {
        let (mut line, mut start) = (Line::default(), 0);
        for (column, cell) in row.iter().enumerate() {
            line.pad_to(if right.contains(&column) { start + widths[column] - cell.width() } else { start });
            line.append(cell);
            start += widths[column] + 2;
        }
        line.trimmed()
    });
    lines.collect()
}
