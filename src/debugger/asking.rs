//! `read` in the REPL: a move stops before a `read` that has no number, asks for one, and goes on.

use super::moves::return_to;
use super::response::Remark;
use super::workspace::Workspace;
use super::{Command, Report};
use crate::imp::run::Halt;
use crate::imp::semantics::Cause;
use crate::kernel::Span;

/// A move that waits for input.
#[derive(Clone)]
pub struct Asking {
    pub step: u64,
    pub read: Span,
    /// What is left of the move.
    pub rest: Command,
}

impl Asking {
    /// Takes back the transition that failed for want of input, if the command from step `from` has ended with one.
    pub fn after(command: &Command, from: u64, reports: &mut Vec<Report>, workspace: &mut Workspace) -> Option<Asking> {
        let run = workspace.run.as_mut()?;
        let Some(Halt::Error(Cause::NoInput(read))) = run.halt_at(run.position()) else { return None };
        let step = run.position() - 1;
        reports.retain(|report| match report {
            Report::Passed(moment) => moment.step < step,
            _ => !matches!(
                report,
                Report::Here(_)
                    | Report::Halted(..)
                    | Report::Chose(_)
                    | Report::Remark(Remark::AtEnd | Remark::NoSuchStep(_))
            ),
        });
        let arrival = return_to(step, run, &mut ());
        reports.extend(arrival.into_iter().filter(|_| step != from || !command.is_move()).chain([Report::Asks(read)]));
        let rest = match command {
            Command::Step(count) => Command::Step(from.saturating_add(*count).saturating_sub(step)),
            Command::RunOn | Command::RunWith(_) => Command::Continue,
            Command::Continue | Command::Goto(_) | Command::GotoEnd | Command::Until(_) => command.clone(),
            _ => Command::Step(1),
        };
        Some(Asking { step, read, rest })
    }
}
