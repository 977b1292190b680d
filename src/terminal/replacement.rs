//! Writing a file so that it gets all of its new contents or none.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::debugger::files::{FileError, Overwrite, folder_of};

/// A temporary file beside the real one. If it is dropped, the real one stays as it was.
pub struct Replacement {
    name: String,
    path: PathBuf,
    draft: NamedTempFile,
    overwrite: Overwrite,
}

impl Replacement {
    pub fn begin(path: &Path, overwrite: Overwrite) -> Result<Replacement, FileError> {
        let name = path.display().to_string();
        let failed = |error| FileError::Write(name.clone(), error);
        // Through a link, it is the file that is replaced, not the link.
        let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let existing = std::fs::metadata(&path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Err(failed(io::Error::other("it is not a plain file")));
        }
        // Replacing a file needs no right to write to it, so that is checked here.
        if overwrite == Overwrite::Allow && existing.as_ref().is_some_and(|existing| existing.permissions().readonly())
        {
            return Err(failed(io::Error::other("it is read-only")));
        } else if overwrite == Overwrite::Allow && existing.is_some() {
            std::fs::OpenOptions::new().write(true).open(&path).map_err(failed)?;
        }
        let draft = draft_in(folder_of(&path)).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => failed(io::Error::other("there is no such folder")),
            kind => failed(kind.into()),
        })?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions()).map_err(failed)?;
        }
        Ok(Replacement { name, path, draft, overwrite })
    }

    pub fn is_empty(&self) -> bool {
        self.draft.as_file().metadata().is_ok_and(|draft| draft.len() == 0)
    }

    pub fn finish(self) -> Result<(), FileError> {
        let Replacement { name, path, draft, overwrite } = self;
        draft.as_file().sync_all().map_err(|error| FileError::Write(name.clone(), error))?;
        match if overwrite == Overwrite::Allow { draft.persist(&path) } else { draft.persist_noclobber(&path) } {
            Ok(_) => Ok(()),
            Err(refusal) if refusal.error.kind() == io::ErrorKind::AlreadyExists => Err(FileError::Exists(name)),
            Err(refusal) => Err(FileError::Write(name, refusal.error)),
        }
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.flush()
    }
}

#[cfg(unix)]
fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)).tempfile_in(folder)
}

#[cfg(not(unix))]
fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    NamedTempFile::new_in(folder)
}
