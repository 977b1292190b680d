//! `sostep check`.

use std::path::Path;

use serde_json::json;

use super::arguments::Check;
use super::{Exit, Invocation, input};
use crate::debugger::failure::{Failure, Fallible};
use crate::debugger::files;
use crate::imp::print::Look;
use crate::kernel::{Monitor, Style, count};
use crate::marking::{Grade, Task, mark};
use crate::present::json::{Object, object};
use crate::present::{diagnostic, marks};
use crate::terminal::console::Console;

impl Invocation {
    pub fn check(&mut self, arguments: &Check) -> Fallible<Exit> {
        let words = &arguments.answers;
        let (paths, values) =
            words.split_at((0..words.len()).find(|i| input::starts_values(&words[*i..])).unwrap_or(words.len()));
        if paths.is_empty() {
            return Err(Failure::usage("no answer is given", "sostep check answer.txt x=3"));
        }
        let given = input::values(values)?;
        let program =
            arguments.program.as_deref().map(|path| self.load_contents(input::contents(path)?, &given)).transpose()?;
        let task = Task { program: program.map(|loaded| loaded.program), given, options: self.options };
        let mut grades = Vec::new();
        for path in paths {
            self.console.tick(0)?;
            grades.push(self.check_one(Path::new(path), &task, paths.len() == 1)?);
            self.console.flush()?;
        }
        let counted = |grade: Option<Grade>| grades.iter().filter(|other| **other == grade).count();
        if paths.len() > 1 && !self.console.json {
            let kinds = [
                (Some(Grade::Correct), "correct"),
                (Some(Grade::Wrong), "wrong"),
                (Some(Grade::Undecided), "undecided"),
                (None, "unreadable"),
            ];
            let counts: Vec<String> = kinds
                .iter()
                .filter(|(grade, _)| counted(*grade) > 0)
                .map(|(grade, word)| format!("{} {word}", counted(*grade)))
                .collect();
            self.console.print(
                &self
                    .look()
                    .say(Style::Strong, format!("{}: {}.", count(paths.len() as u64, "answer"), counts.join(", "))),
            )?;
        }
        let worst =
            [(None, Exit::BadInput), (Some(Grade::Wrong), Exit::Negative), (Some(Grade::Undecided), Exit::NoResult)];
        Ok(worst.into_iter().find(|(grade, _)| counted(*grade) > 0).map_or(Exit::Success, |(_, exit)| exit))
    }

    /// `None` for an answer that cannot be read, which does not stop the others.
    fn check_one(&mut self, path: &Path, task: &Task, is_alone: bool) -> Fallible<Option<Grade>> {
        // Marking takes no monitor, so Ctrl-C keeps its usual effect.
        self.console.end_work();
        let contents =
            if path == Path::new("-") { files::read_from("stdin", std::io::stdin().lock()) } else { files::read(path) };
        let marked = contents.map_err(Failure::from).and_then(|contents| {
            self.console.complain(&diagnostic::warnings(contents.guess.as_slice(), &contents.source, &self.look()));
            Ok((mark(&contents.source, task).map_err(|error| Failure::at(&contents.source, error))?, contents.source))
        });
        self.console.begin_work();
        let (marked, source) = match marked {
            Ok(both) => both,
            Err(failure) => {
                let (name, look) = (path.display().to_string(), self.look());
                if self.console.json {
                    let fields =
                        object([("file", json!(name)), ("correct", json!(false)), ("first_wrong_step", json!(null))]);
                    self.console.print_json(&fields.into_iter().chain(failure.json()).collect::<Object>())?;
                } else if !is_alone {
                    self.console.print(&[look.write(|pen| {
                        _ = pen
                            .put(Style::Source, name)
                            .plain(": ")
                            .put(Style::Bad, "unreadable")
                            .plain(format!(": {failure}"))
                    })])?;
                }
                if is_alone || self.console.json {
                    self.console.complain(&failure.text(&look));
                }
                return Ok(None);
            }
        };
        let look = Look::new(self.options, Some(&marked.program), Console::width());
        match (self.console.json, is_alone) {
            (true, _) => self.console.print_json(&marks::as_json(&marked, &source))?,
            (false, true) => self.console.print(&marks::report(&marked, &source, &look))?,
            (false, false) => self.console.print(&[marks::summary(&marked, &source, &look)])?,
        }
        Ok(Some(marked.grade()))
    }
}
