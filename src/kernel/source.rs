//! Source text: decoded from whatever it was saved as, and cleaned of what copying a PDF adds.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::limits::SOURCE_BYTES;

/// A range of bytes in a `Source`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

#[derive(Debug, Default)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0} is larger than the source size limit of {limit} MiB", limit = SOURCE_BYTES >> 20)]
pub struct TooLarge(pub String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Unicode,
    /// Bytes that are not UTF-8. Nothing in them says which code page they are in.
    GuessedWindows1252,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end.max(start) as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start()..self.end()
    }

    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }
}

impl Source {
    pub fn new(name: &str, text: &str) -> Result<Source, TooLarge> {
        if text.len() > SOURCE_BYTES {
            return Err(TooLarge(name.into()));
        }
        let text = clean(text);
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Ok(Source { name: name.into(), text, line_starts })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn whole(&self) -> Span {
        Span::new(0, self.text.len())
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The number of lines, not counting the nothing after a final line break.
    pub fn line_count(&self) -> usize {
        self.line_starts.len() - usize::from(self.text.ends_with('\n'))
    }

    /// The line that holds this byte, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start as usize <= offset)
    }

    /// A line without its line break. Past the end it is empty.
    pub fn line_span(&self, line: usize) -> Span {
        let start = self.line_starts.get(line.saturating_sub(1)).map_or(self.text.len(), |at| *at as usize);
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| *next as usize - 1);
        Span::new(start, end)
    }

    /// As much of the span as lies on the line where it starts.
    pub fn first_line(&self, span: Span) -> Span {
        Span::new(span.start(), span.end().min(self.line_span(self.line_of(span.start())).end()))
    }

    pub fn line(&self, line: usize) -> &str {
        self.slice(self.line_span(line))
    }

    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        (line, self.slice(Span::new(self.line_span(line).start(), offset)).chars().count() + 1)
    }

    /// `file:line:column`
    pub fn locate(&self, span: Span) -> String {
        let (line, column) = self.line_and_column(span.start());
        format!("{}:{line}:{column}", self.name)
    }
}

/// Reads UTF-8 and UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> (String, Encoding) {
    let (encoding, mark) = detected(bytes);
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    (text, if encoding == WINDOWS_1252 { Encoding::GuessedWindows1252 } else { Encoding::Unicode })
}

/// `text`, saved in the same way as `model`. `None` if that way has no place for one of its characters.
pub fn encode_like(model: &[u8], text: &str) -> Option<Vec<u8>> {
    let (encoding, mark) = detected(model);
    let bytes: Vec<u8> = match encoding.encode(text) {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        (bytes, _, has_losses) => (!has_losses).then_some(bytes)?.into(),
    };
    Some([&model[..mark], &bytes].concat())
}

/// The encoding, and the length of its byte-order mark.
fn detected(bytes: &[u8]) -> (&'static encoding_rs::Encoding, usize) {
    let head = &bytes[..bytes.len().min(512)];
    let zeros_at = |parity: usize| head.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match encoding_rs::Encoding::for_bom(bytes) {
        Some(marked) => marked,
        // Text that is mostly ASCII has a zero in every second byte of its UTF-16.
        None if zeros_at(1) * 4 > head.len() => (UTF_16LE, 0),
        None if zeros_at(0) * 4 > head.len() => (UTF_16BE, 0),
        None if is_mostly_utf8(bytes) => (UTF_8, 0),
        None => (WINDOWS_1252, 0),
    }
}

/// One damaged byte must not turn every other letter of a UTF-8 file into two.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() <= letters
}

fn clean(text: &str) -> String {
    let text = text.strip_suffix('\u{1a}').unwrap_or(text).replace("\r\n", "\n").replace('\r', "\n");
    if text.is_ascii() {
        return text;
    }
    let mut cleaned = String::with_capacity(text.len());
    for c in text.nfc() {
        match c {
            '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => {}
            '\u{85}' | '\u{2028}' | '\u{2029}' => cleaned.push('\n'),
            '′' | '’' => cleaned.push('\''),
            '\u{2010}' | '\u{2011}' | '\u{2012}' => cleaned.push('-'),
            // Ligatures, full-width forms, and the italic letters of typeset mathematics.
            '\u{fb00}'..='\u{fb06}' | '\u{ff01}'..='\u{ff5e}' | '\u{1d400}'..='\u{1d7ff}' | 'ℎ' => {
                cleaned.extend(std::iter::once(c).nfkc());
            }
            '\u{3008}' => cleaned.push('⟨'),
            '\u{3009}' => cleaned.push('⟩'),
            _ if c.is_whitespace() && !c.is_ascii() => cleaned.push(' '),
            _ => cleaned.push(c),
        }
    }
    cleaned
}
