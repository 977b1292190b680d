//! The ASM and the VM as machines for the timeline.

mod asm;
mod vm;

pub use asm::AsmMachine;
pub use vm::VmMachine;

use super::Halt;
use crate::semantics::Fault;
use crate::syntax::Span;

/// The count of a machine's transitions, and how it stopped if it did so early.
#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    steps: u64,
    failure: Option<Halt>,
}

impl Progress {
    /// A transition to error counts; one that a limit prevents does not.
    fn record(&mut self, result: Result<(), Fault>) {
        self.failure = result.err().map(|fault| {
            if let Fault::Limit(limit) = fault { Halt::Limit(limit) } else { Halt::Error(fault.cause(Span::default())) }
        });
        self.steps += u64::from(!matches!(self.failure, Some(Halt::Limit(_))));
    }

    fn halt(self, has_ended: bool) -> Option<Halt> {
        self.failure.or(has_ended.then_some(Halt::Terminated))
    }
}
