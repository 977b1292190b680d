//! `export`, and the handout of a sequence that `sostep trace` shares with it.

use super::command::Target;
use super::failure::{Failure, Fallible, Refusal};
use super::styles::{USUAL_RULES, no_tree, whole_tree};
use super::{Debugger, Host, Reply, tracing};
use crate::imp::domain::State;
use crate::imp::domain::options::Ascii;
use crate::imp::print::Look;
use crate::imp::run::{Ended, Halt, Run};
use crate::imp::semantics::derivation::Tree;
use crate::imp::syntax::Program;
use crate::kernel::{Interrupted, Monitor, Style, Text};
use crate::present::ansi::{self, Colour};
use crate::present::export::handout::unset_letters;
use crate::present::export::{Extent, Handout, Markup, html};
use crate::present::step::Blanks;
use crate::present::tree::{as_json, drawing};
use crate::present::{ending, json};
use crate::timeline::Excerpt;

#[derive(Clone, Debug, PartialEq)]
pub struct Export {
    pub target: Target,
    pub subject: Subject,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Sequence(Excerpt, Blanks),
    Transition(Option<u64>),
    Tree,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Paper(Markup, Extent),
    Page,
    Text,
    Json,
}

/// Hands `write` the handout piece by piece. Returns the last step, and why it was the last.
pub fn sequence<M: Monitor>(
    timeline: &mut Run,
    (excerpt, blanks): (Excerpt, Blanks),
    medium: Medium,
    look: &Look,
    monitor: &mut M,
    mut write: impl FnMut(&mut M, &str) -> Result<(), Interrupted>,
) -> (u64, Ended) {
    let program = timeline.program.clone();
    let handout = if let Medium::Paper(markup, extent) = medium {
        Some(Handout::new(markup, extent, &program, look))
    } else {
        None
    };
    let start = handout
        .as_ref()
        .map(|handout| handout.sequence_start(&program))
        .or((medium == Medium::Page).then(|| html::start(timeline, look)));
    if write(monitor, &start.unwrap_or_default()).is_err() {
        return (0, Ended::Interrupted);
    }
    let reach = match medium {
        Medium::Page | Medium::Json => usize::MAX,
        Medium::Paper(..) | Medium::Text => handout.as_ref().map_or(look, |handout| &handout.look).reach(),
    };
    let (last, ended) =
        timeline.sequence(excerpt, look.options.max_steps, reach, monitor, |timeline, monitor, moment| {
            let text = match (&handout, medium) {
                (Some(handout), _) => handout.step(&moment, blanks),
                (_, Medium::Page) => html::step(&moment, moment.step == excerpt.from, blanks, timeline, look),
                (_, Medium::Json) => json::line(&json::moment(&moment), look.options.ascii == Ascii::On) + "\n",
                _ => ansi::plain(&tracing::text(timeline, &moment, blanks, look)),
            };
            write(monitor, &text)
        });
    let closing = if medium == Medium::Json { Text::new() } else { tracing::closing(timeline, last, ended, "", look) };
    let end = match (&handout, medium) {
        (Some(handout), _) => handout.end(&closing),
        (_, Medium::Page) => html::end(&closing),
        (_, Medium::Json) => String::new(),
        _ => ansi::plain(&tracing::as_comment(&closing, look)),
    };
    (last, write(monitor, &end).map_or(Ended::Interrupted, |()| ended))
}

pub fn tree(
    tree: &Tree,
    program: &Program,
    start: Option<&State>,
    medium: Medium,
    colour: Colour,
    look: &Look,
) -> Fallible<String> {
    Ok(match medium {
        Medium::Paper(markup, extent) => Handout::new(markup, extent, program, look).tree(tree, program, start),
        Medium::Text => {
            drawing(tree, start, look).text(look).iter().map(|line| ansi::paint(line, colour) + "\n").collect()
        }
        Medium::Json => json::line(&as_json(tree), look.options.ascii == Ascii::On) + "\n",
        Medium::Page => return Err(Refusal::TreeAsPage.into()),
    })
}

impl Debugger {
    pub(super) fn export(
        &mut self,
        Export { target, subject, extent }: &Export,
        host: &mut dyn Host,
    ) -> Fallible<Reply> {
        let (look, name) = (self.look().with_width(80), target.path.display());
        let medium = match target.path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "tex" => Medium::Paper(Markup::Latex, *extent),
            "typ" => Medium::Paper(Markup::Typst, *extent),
            "md" | "markdown" => Medium::Paper(Markup::Markdown, *extent),
            "html" | "htm" => Medium::Page,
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
            return Err(Failure::UnfitFlag("--fragment".into(), "it is for .tex, .typ and .md"));
        } else if matches!((subject, medium), (Subject::Sequence(_, blanks), Medium::Json) if *blanks != Blanks::default())
        {
            return Err(Failure::UnfitFlag("blank".into(), "JSON has no blanks"));
        }
        let (mut text, mut note) = (String::new(), Text::new());
        let tree = match *subject {
            Subject::Sequence(excerpt, blanks) => {
                let timeline = self.timeline()?;
                let (last, ended) =
                    sequence(timeline, (excerpt, blanks), medium, &look, &mut &mut *host, |_, piece| {
                        text.push_str(piece);
                        Ok(())
                    });
                match ended {
                    Ended::Interrupted => return Err(Interrupted.into()),
                    _ if last < excerpt.from => return Err(Failure::PastTheEnd(excerpt.from, last)),
                    Ended::Halted(halt @ Halt::Limit(_)) => {
                        note = ending::halt(halt, last, &timeline.program.source, &look)
                    }
                    _ => {}
                }
                None
            }
            Subject::Transition(step) => {
                let moment = self.moment_at(step.unwrap_or(self.position()), host)?;
                moment.configuration().ok_or(Refusal::OnlySos)?;
                Some(moment.transition().ok_or(Refusal::NoTransition)?.derivation(self.background()))
            }
            Subject::Tree => {
                let timeline = self.timeline()?;
                Some(
                    whole_tree(&timeline.program, &timeline.start, &look.options, USUAL_RULES, host)?
                        .map_err(|reason| Failure::NoTree(no_tree(reason)))?,
                )
            }
        };
        if let Some(tree) = tree {
            let timeline = self.timeline()?;
            text = self::tree(&tree, &timeline.program, Some(&timeline.start), medium, Colour::Off, &look)?;
        }
        self.write_file(target, text)?;
        if let Medium::Paper(markup, _) = medium {
            note.extend(unset_letters(markup, &self.timeline()?.program, &look));
        }
        Ok(Reply::new([note, self.look().say(Style::Plain, format!("Wrote {name}."))].concat())
            .with("exported", name.to_string()))
    }
}
