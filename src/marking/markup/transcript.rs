//! Finding out which markup a file is in, and putting its parts together as plain text.

use std::sync::Arc;

use super::bars::as_outlines;
use super::commands::has_commands;
use super::guides::without_guides;
use super::latex::Latex;
use super::parts::{Part, premises};
use super::plain::Plain;
use super::{markdown, typst};
use crate::imp::syntax::{Context, Program, parse_program};
use crate::kernel::{Diagnostic, Source, Span};

/// What a PDF reader makes of some signs.
const COPIED: [(&str, &str); 4] = [("· · ·", "…"), ("···", "…"), ("⋯", "…"), (". . .", "…")];

pub struct Transcript {
    pub source: Arc<Source>,
    /// The program that a handout prints above its sequence or tree.
    pub listing: Option<Arc<Program>>,
    /// Whether the markup drew a tree.
    pub has_tree: bool,
    file: Arc<Source>,
    plain: Plain,
}

pub fn transcribe(file: &Arc<Source>, context: Context) -> Result<Transcript, Diagnostic> {
    let (mut plain, mut listing, mut has_tree) = (Plain::default(), None, false);
    let mut parts = parts(file, context)?.into_iter().peekable();
    while let Some(part) = parts.next() {
        match part {
            Part::Text(text) => plain.append(&text),
            Part::Gap => plain.push("  "),
            Part::Break(indent) => plain.push(&format!("\n{}", " ".repeat(indent))),
            Part::Code(code)
                if listing.is_none()
                    && let Some(program) = as_listing(&code, context) =>
            {
                listing = Some(program)
            }
            Part::Code(code) => {
                [&Plain::new("\n\n", code.origin(0)), &code].into_iter().for_each(|text| plain.append(text))
            }
            Part::Tree(_) => {
                let beside = std::iter::from_fn(|| parts.next_if(|next| matches!(next, Part::Text(_) | Part::Gap)));
                plain.push("\n");
                premises(std::iter::once(part).chain(beside).collect())
                    .iter()
                    .for_each(|tree| tree.outline(0, &mut plain));
                has_tree = true;
            }
        }
    }
    let plain = COPIED.iter().fold(plain, |plain, (copied, sign)| plain.replaced(copied, sign, |_, _| true));
    // `x 6= 1` has no other reading.
    let plain = plain.replaced(" 6= ", " ≠ ", |before, _| {
        before.ends_with(|c: char| c.is_alphanumeric() || c == ')')
            && !["if", "while", "and", "or", "not", "until", "mod", "div"].iter().any(|word| before.ends_with(word))
    });
    Ok(Transcript { listing, has_tree, ..Transcript::of(plain, file)? })
}

fn parts(file: &Source, context: Context) -> Result<Vec<Part>, Diagnostic> {
    let (text, whole, mut latex) = (file.text(), Plain::of_file(file.text()), Latex::new(context.variables));
    let is_document = text.lines().any(|line| line.starts_with("\\documentclass") || line.starts_with("% Needs"));
    match file.name().rsplit_once('.').map(|(_, extension)| extension) {
        _ if typst::has_markup(text) => typst::parts(&whole),
        Some("md" | "markdown") => markdown::parts(&whole, &mut latex),
        extension if extension != Some("tex") && !is_document && markdown::has_markup(text) => {
            markdown::parts(&whole, &mut latex)
        }
        _ if has_commands(text) => latex.document(&whole),
        _ => Ok(vec![Part::Text(whole)]),
    }
}

/// `σ1 = σ[1/y]` is an assignment too, but one that a program is unlikely to start with.
fn as_listing(code: &Plain, context: Context) -> Option<Arc<Program>> {
    let source = Arc::new(Source::new("listing", code.as_str()).ok()?);
    let program = parse_program(&source, source.whole(), Context { program: None, ..context }).ok()?;
    let first = source.slice(program.main.head().span());
    (!(first.starts_with(['σ', 's']) && first.contains(" = ") && first.ends_with(']'))).then(|| Arc::new(program))
}

impl Transcript {
    fn of(plain: Plain, file: &Arc<Source>) -> Result<Transcript, Diagnostic> {
        let source = Source::new(file.name(), plain.as_str())
            .map_err(|error| Diagnostic::error(Span::default(), error.to_string()))?;
        Ok(Transcript { source: source.into(), listing: None, has_tree: false, file: file.clone(), plain })
    }

    /// The same text for reading it as a tree, whose shape is then all in its indentation.
    pub fn indented(&self) -> Result<Transcript, Diagnostic> {
        let drawn = as_outlines(&self.plain);
        let has_tree = self.has_tree || drawn.is_some() || self.source.text().contains(['├', '└', '⇓']);
        let plain = without_guides(drawn.as_ref().unwrap_or(&self.plain));
        Ok(Transcript { listing: self.listing.clone(), has_tree, ..Transcript::of(plain, &self.file)? })
    }

    /// Where in the student's file a part of the transcript came from.
    pub fn place(&self, span: Span) -> Span {
        self.plain.place(span, self.file.text())
    }
}
