//! What a report says on standard error.

use super::export::handout::unset_letters;
use super::{Framing, Medium, Presenter, diagnostic, ending, machines, remarks};
use crate::debugger::{Report, Scene};
use crate::imp::run::comparison::Account;
use crate::imp::run::{Ended, Halt};
use crate::imp::semantics::meter::NoState;
use crate::kernel::{Diagnostic, Style, Text};

impl Presenter<'_> {
    /// Warnings, and the words that a medium has no place for.
    pub fn complaint(&self, report: &Report) -> Text {
        let Presenter { scene: Scene { program, .. }, look, medium, framing } = self;
        let (is_job, is_json) = (matches!(framing, Framing::Job(_)), *medium == Medium::Json);
        let is_undecided = |ended| matches!(ended, Ended::Halted(Halt::Limit(_) | Halt::Endless) | Ended::Diverges(_));
        let letters =
            || if let Medium::Paper(markup, _) = medium { unset_letters(*markup, program, look) } else { Text::new() };
        match report {
            Report::Warning(warning) => remarks::warning(warning, program, look),
            Report::TraceStart | Report::Derivation(..) => letters(),
            Report::Term(report) => self.term_complaint(report),
            Report::Table(table) if *medium == Medium::Csv && table.ending.ended != Ended::Halted(Halt::Terminated) => {
                super::pictures::closing(table, program, look)
            }
            Report::Table(_) => letters(),
            Report::Explored(all, invariant) if matches!(medium, Medium::Dot | Medium::Page) => {
                let gap = all.found.gap.map(|_| super::exploration::summary(all, invariant.is_some(), framing, look));
                [gap.unwrap_or_default(), self.undrawn(all)].concat()
            }
            Report::Grades(_) | Report::ClassMistakes(_) if *medium == Medium::Csv => self.text(report),
            Report::Verification(_) if matches!(medium, Medium::Paper(..)) => [letters(), self.text(report)].concat(),
            Report::TraceEnd(excerpt, ending) if is_job => {
                let closing = ending::closing(
                    ending,
                    framing.how_to_raise_the_limit(),
                    &program.source,
                    &look.with_width(look.width - 3),
                );
                match ending.ended {
                    _ if ending.last < excerpt.from => {
                        [closing, look.say(Style::Warn, format!("There is no step {} to show.", excerpt.from))].concat()
                    }
                    _ if *medium == Medium::Text => Text::new(),
                    Ended::Halted(Halt::Terminated) => Text::new(),
                    _ => closing,
                }
            }
            Report::Finished { ending, .. } if is_json && is_undecided(ending.ended) => self.text(report),
            Report::Account(Account { result: Err(NoState::Undefined | NoState::Limit(_)), .. }) if is_json => {
                self.text(report)
            }
            Report::NoTree(reason) if is_job => look.say(Style::Warn, reason.to_string()),
            Report::Rejected(violation, typing) => {
                let error = Diagnostic::error(violation.at, format!("the verifier rejects {violation}"))
                    .label(typing.as_ref().map(machines::types).unwrap_or_default())
                    .help("`--types` shows the inferred types, and `--defensive` runs the code anyway");
                diagnostic::diagnostic(&error, &program.source, look)
            }
            Report::Unreadable(_, failure) if is_json || !framing.is_batch() => remarks::failure(failure, look),
            _ => Text::new(),
        }
    }
}
