//! Users' files as text. Every kind of file comes in through `Contents::decoded`.

use std::io;
use std::path::Path;
use std::sync::Arc;

use crate::kernel::limits::SOURCE_BYTES;
use crate::kernel::{Diagnostic, Encoding, Source, Span, TooLarge, decode};

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("there is no file `{0}`{hint}", hint = .1.as_ref().map(|near| format!("; did you mean `{near}`?")).unwrap_or_default())]
    Missing(String, Option<String>),
    #[error("cannot read `{0}`: {reason}", reason = reason(.1))]
    Read(String, io::Error),
    #[error("cannot write `{0}`: {reason}", reason = reason(.1))]
    Write(String, io::Error),
    #[error("`{0}` already exists; choose another name, or add --force to replace it")]
    Exists(String),
    #[error("`{0}` is not UTF-8, and could not be written back as it is; save it as UTF-8 first")]
    Encoding(String),
    #[error("`{0}` is not a text file{1}")]
    NotText(String, &'static str),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    Refuse,
    Allow,
}

/// A file's text, with a warning if its encoding had to be guessed.
#[derive(Clone, Debug)]
pub struct Contents {
    pub source: Arc<Source>,
    pub guess: Option<Diagnostic>,
}

fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

impl Contents {
    pub fn typed(name: &str, text: &str) -> Result<Contents, FileError> {
        Ok(Contents { source: Arc::new(Source::new(name, text)?), guess: None })
    }

    pub fn decoded(name: &str, bytes: &[u8]) -> Result<Contents, FileError> {
        let formats = [
            (&b"%PDF-"[..], ": it is a PDF"),
            (b"PK\x03\x04", ": it is a ZIP archive or a Word document"),
            (b"{\\rtf", ": it is rich text"),
        ];
        if bytes.len() > SOURCE_BYTES {
            return Err(TooLarge(name.into()).into());
        } else if let Some((_, format)) = formats.iter().find(|(mark, _)| bytes.starts_with(mark)) {
            return Err(FileError::NotText(name.into(), format));
        }
        let (text, encoding) = decode(bytes);
        let source = Arc::new(Source::new(name, &text)?);
        let first_guessed = source
            .text()
            .char_indices()
            .find(|(_, c)| !c.is_ascii())
            .filter(|_| encoding == Encoding::GuessedWindows1252);
        let guess = first_guessed.map(|(at, c)| {
            Diagnostic::warning(
                Span::new(at, at + c.len_utf8()),
                "this file is not UTF-8, so it was read as Windows-1252",
            )
            .help("if this character looks wrong, save the file as UTF-8")
        });
        Ok(Contents { source, guess })
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
