//! What the ASM and the VM both keep track of.

use super::Halt;
use crate::imp::semantics::Fault;
use crate::kernel::Span;

/// The count of a machine's transitions, and how it stopped if it did so early.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub steps: u64,
    pub failure: Option<Halt>,
}

impl Progress {
    /// A transition to error counts; one that a limit prevents does not.
    pub fn record(&mut self, result: Result<(), Fault>) {
        self.failure = result.err().map(|fault| {
            if let Fault::Limit(limit) = fault { Halt::Limit(limit) } else { Halt::Error(fault.cause(Span::default())) }
        });
        self.steps += u64::from(!matches!(self.failure, Some(Halt::Limit(_))));
    }

    pub fn halt(self, has_ended: bool) -> Option<Halt> {
        self.failure.or(has_ended.then_some(Halt::Terminated))
    }
}
