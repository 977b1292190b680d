//! `save`, `write` and `export`: the requests that write a file.

use std::path::{Path, PathBuf};

use super::Dialogue;
use crate::debugger::command::{Blanks, Export, Extent, Target};
use crate::debugger::files::{Overwrite, folder_of};
use crate::debugger::response::Remark;
use crate::debugger::{Command, Failure, Fallible, Report, Response, System};
use crate::kernel::{Monitor, Text};
use crate::present::export::Markup;
use crate::present::{Framing, Medium, Outlet, Printer, Transcript, USUAL_WIDTH, ansi};

/// Remembers what it wrote. A file that nobody has changed since is replaced without asking.
#[derive(Default)]
pub struct Writer(Vec<(PathBuf, Vec<u8>)>);

fn medium(Export { target, content, extent }: &Export) -> Fallible<Medium> {
    let medium = match target.path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "tex" => Medium::Paper(Markup::Latex, *extent),
        "typ" => Medium::Paper(Markup::Typst, *extent),
        "md" | "markdown" => Medium::Paper(Markup::Markdown, *extent),
        "html" | "htm" => Medium::Page,
        "csv" if matches!(**content, Command::Table(_)) => Medium::Csv,
        "csv" => return Err(Failure::usage("CSV is for the trace table", "export run.csv table")),
        "dot" | "gv" if matches!(**content, Command::Explore(_)) => Medium::Dot,
        "dot" | "gv" => {
            return Err(Failure::usage("DOT is for the graph of configurations", "export graph.dot explore"));
        }
        "txt" => Medium::Text,
        "json" | "jsonl" => Medium::Json,
        _ => {
            return Err(Failure::usage(
                "the extension must be .tex, .typ, .md, .html, .txt or .json",
                "export run.tex",
            ));
        }
    };
    if *extent == Extent::Fragment && !matches!(medium, Medium::Paper(..)) {
        Err(Failure::UnfitFlag("--fragment".into(), "it is for .tex, .typ and .md"))
    } else if medium == Medium::Json && matches!(**content, Command::Trace(_, blanks) if blanks != Blanks::default()) {
        Err(Failure::UnfitFlag("blank".into(), "JSON has no blanks"))
    } else {
        Ok(medium)
    }
}

impl Writer {
    pub fn save(&mut self, target: &Target, dialogue: &Dialogue, monitor: &mut dyn Monitor) -> Fallible<Response> {
        let (session, path) = (dialogue.recording.session(dialogue.position()), dialogue.system.expanded(&target.path));
        let text = session.recorded(folder_of(&path), dialogue.system, monitor)?.to_string();
        self.write(&path, text.into(), target.overwrite, dialogue.system)?;
        Ok(dialogue.scene().tells([Remark::Saved(path).into()]))
    }

    pub fn write_program(&mut self, target: &Target, dialogue: &mut Dialogue) -> Fallible<Response> {
        let (scene, path) = (dialogue.scene(), dialogue.system.expanded(&target.path));
        let text = format!("{}\n", scene.program.source.text().trim_end());
        self.write(&path, text.into(), target.overwrite, dialogue.system)?;
        dialogue.debugger.keep_program_in(path.clone());
        Ok(scene.tells([Remark::Exported(path).into()]))
    }

    pub fn export(&mut self, export: &Export, dialogue: &mut Dialogue, user: &mut dyn Outlet) -> Fallible<Response> {
        let (mut printer, mut draft) =
            (Printer::new(medium(export)?, Framing::File), Transcript::new(USUAL_WIDTH, user));
        draft.complaints = Some(Text::new());
        let response = printer.attend(&mut dialogue.debugger, &export.content, dialogue.system, &mut draft)?;
        if let Some(Report::NoTree(reason)) = response.reports.first() {
            return Err(Failure::NoTree(*reason));
        }
        let limit = match response.reports.first().and_then(Report::trace_end) {
            Some((_, _, Some(Err(interrupted)))) => return Err(interrupted.into()),
            Some((excerpt, last, _)) if last < excerpt.from => return Err(Failure::PastTheEnd(excerpt.from, last)),
            Some((_, last, Some(Ok(limit)))) => Some(Report::CutShort(limit, last)),
            _ => None,
        };
        printer.print(&response, None, &mut draft)?;
        let (Transcript { text, raw, complaints, .. }, path) = (draft, dialogue.system.expanded(&export.target.path));
        user.complain(&complaints.unwrap_or_default());
        self.write(
            &path,
            if text.is_empty() { raw } else { ansi::plain(&text).into() },
            export.target.overwrite,
            dialogue.system,
        )?;
        Ok(response.scene.tells(limit.into_iter().chain([Remark::Exported(path).into()])))
    }

    fn write(&mut self, path: &Path, bytes: Vec<u8>, overwrite: Overwrite, system: &dyn System) -> Fallible<()> {
        let is_ours = self.0.iter().any(|(known, written)| {
            known == path && system.read(path, written.len() + 1).is_ok_and(|now| now == *written)
        });
        system.write(path, &bytes, if is_ours { Overwrite::Allow } else { overwrite })?;
        self.0.retain(|(known, _)| known != path);
        self.0.push((path.into(), bytes));
        Ok(())
    }
}
