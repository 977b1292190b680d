//! `--output FILE`. PowerShell's `>` changes the encoding of what goes through it.

use std::path::{Path, PathBuf};

use super::arguments::{Cli, Job};
use super::exit::Exit;
use super::input;
use super::invocation::Invocation;
use crate::debugger::files::Overwrite;
use crate::debugger::{Failure, Fallible};
use crate::terminal::replacement::Replacement;

/// Whether the command line names the file once more, which must be to read it.
fn is_also_read(output: &Path, reads_folders: bool) -> bool {
    let Ok(file) = output.canonicalize() else { return false };
    // A folder of answers holds the file, and a wildcard may stand for it.
    let holds_it = |path: &PathBuf| {
        path.canonicalize().is_ok_and(|other| if reads_folders { file.starts_with(other) } else { file == other })
    };
    let names_it = |word: &str| input::matching(Path::new(word)).is_ok_and(|all| all.iter().any(holds_it));
    let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let value =
        |word: &'_ str| word.split_once('=').filter(|_| word.starts_with("--")).map(|(_, value)| value.to_owned());
    words.map(|word| value(&word).unwrap_or(word)).filter(|word| names_it(word)).count() > 1
}

impl Invocation {
    pub fn begin_output(&mut self, cli: &Cli) -> Fallible<()> {
        let Some(path) = cli.common.output_file() else { return Ok(()) };
        let unfit = |reason| Err(Failure::UnfitFlag("--output".into(), reason));
        match &cli.job {
            None => unfit("in the REPL, `export FILE` and `save FILE` write files"),
            Some(Job::Replay(replay)) if replay.present => unfit("a presentation is for the screen"),
            Some(_) if is_also_read(path, matches!(cli.job, Some(Job::Check(_)))) => {
                unfit("it would replace a file that this command reads")
            }
            Some(_)
                if path.extension().is_some_and(|own| {
                    ["pdf", "png", "svg", "docx"].iter().any(|other| own.eq_ignore_ascii_case(other))
                }) =>
            {
                unfit("sostep writes source text, such as .tex, .typ or .dot, for another tool to typeset")
            }
            Some(_) => {
                self.console.redirect(Replacement::begin(path, Overwrite::Allow)?, cli.common.color);
                Ok(())
            }
        }
    }

    /// An older file is replaced only by a whole result.
    pub fn end_output(&mut self, exit: Exit) -> Fallible<Exit> {
        match self.console.take_file() {
            Some(file) if exit == Exit::Interrupted || file.is_empty() => {
                self.warn("there is no result to write, so the output file is left alone");
            }
            Some(file) => file.finish()?,
            None => {}
        }
        Ok(exit)
    }
}
