//! Reading and writing users' files. Every kind of file comes in through `read`.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::examples::{self, ExampleKind};
use crate::kernel::limits::SOURCE_BYTES;
use crate::kernel::{Diagnostic, Encoding, Source, Span, TooLarge, decode, encode_like, nearest};

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("there is no file `{0}`{1}")]
    Missing(String, String),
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
pub struct Contents {
    pub source: Arc<Source>,
    pub guess: Option<Diagnostic>,
}

fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

pub fn read(path: &Path) -> Result<Contents, FileError> {
    let name = path.display().to_string();
    match std::fs::File::open(path) {
        Ok(file) => read_from(&name, file),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(FileError::Missing(name, suggestion(path))),
        Err(error) => Err(FileError::Read(name, error)),
    }
}

/// The file, or else the built-in example of that name.
pub fn read_or_example(path: &Path, kind: ExampleKind) -> Result<Contents, FileError> {
    match path.to_str().and_then(|name| examples::find(name, kind)).filter(|_| !path.is_file()) {
        Some(example) => given(example.file, example.text),
        None => read(path),
    }
}

pub fn given(name: &str, text: &str) -> Result<Contents, FileError> {
    Ok(Contents { source: Arc::new(Source::new(name, text)?), guess: None })
}

pub fn read_from(name: &str, input: impl Read) -> Result<Contents, FileError> {
    let mut bytes = Vec::new();
    input.take(SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| FileError::Read(name.into(), error))?;
    if bytes.len() > SOURCE_BYTES {
        return Err(TooLarge(name.into()).into());
    }
    let formats = [
        (&b"%PDF-"[..], ": it is a PDF"),
        (b"PK\x03\x04", ": it is a ZIP archive or a Word document"),
        (b"{\\rtf", ": it is rich text"),
    ];
    if let Some((_, format)) = formats.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(FileError::NotText(name.into(), format));
    }
    let (text, encoding) = decode(&bytes);
    let source = Arc::new(Source::new(name, &text)?);
    let first_guessed =
        source.text().char_indices().find(|(_, c)| !c.is_ascii()).filter(|_| encoding == Encoding::GuessedWindows1252);
    let guess = first_guessed.map(|(at, c)| {
        Diagnostic::warning(Span::new(at, at + c.len_utf8()), "this file is not UTF-8, so it was read as Windows-1252")
            .help("if this character looks wrong, save the file as UTF-8")
    });
    Ok(Contents { source, guess })
}

/// Changes a file's text, and keeps its encoding. Returns whether there was anything to change.
pub fn rewrite(path: &Path, change: impl FnOnce(&str) -> String) -> Result<bool, FileError> {
    let name = path.display().to_string();
    let old = std::fs::read(path).map_err(|error| FileError::Read(name.clone(), error))?;
    let text = decode(&old).0;
    let changed = change(&text);
    if changed == text {
        return Ok(false);
    }
    let is_faithful = encode_like(&old, &text).is_some_and(|bytes| bytes == old);
    let new = encode_like(&old, &changed).filter(|_| is_faithful).ok_or(FileError::Encoding(name))?;
    write(path, new, Overwrite::Allow).map(|()| true)
}

/// Writes all of `text` or none of it.
pub fn write(path: &Path, text: impl AsRef<[u8]>, overwrite: Overwrite) -> Result<(), FileError> {
    let name = path.display().to_string();
    let failed = |error| FileError::Write(name.clone(), error);
    // Through a link, it is the file that is replaced, not the link.
    let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let existing = std::fs::metadata(&path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Err(failed(io::Error::other("it is not a plain file")));
    }
    // Replacing a file needs no right to write to it, so that is checked here.
    if overwrite == Overwrite::Allow && existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(failed(io::Error::other("it is read-only")));
    } else if overwrite == Overwrite::Allow && existing.is_some() {
        std::fs::OpenOptions::new().write(true).open(&path).map_err(failed)?;
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(folder_of(&path)).map_err(|error| failed(error.kind().into()))?;
    file.write_all(text.as_ref()).and_then(|()| file.as_file().sync_all()).map_err(failed)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions()).map_err(failed)?;
    }
    let persisted = if overwrite == Overwrite::Allow { file.persist(&path) } else { file.persist_noclobber(&path) };
    match persisted {
        Ok(_) => Ok(()),
        Err(refusal) if refusal.error.kind() == io::ErrorKind::AlreadyExists => Err(FileError::Exists(name)),
        Err(refusal) => Err(failed(refusal.error)),
    }
}

/// A path as it is typed in the REPL, where no shell has removed quotes or expanded `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let quoted =
        ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote).map(|rest| rest.trim_end_matches(quote)));
    let text = quoted.map_or_else(|| text.replace("\\ ", " "), String::from);
    match (text.strip_prefix("~/"), dirs::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn suggestion(path: &Path) -> String {
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let entries = std::fs::read_dir(folder_of(path)).into_iter().flatten().flatten().take(2000);
    let names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into()).collect();
    let completed = names
        .iter()
        .map(String::as_str)
        .find(|name| name.strip_prefix(&*wanted).is_some_and(|rest| rest.starts_with('.')));
    let near = completed.or_else(|| nearest(&wanted, names.iter().map(String::as_str)));
    near.map(|name| format!("; did you mean `{}`?", path.with_file_name(name).display())).unwrap_or_default()
}
