//! Which constructs each semantics has.

use crate::imp::domain::options::Semantics;
use crate::imp::syntax::{Lacking, Program};

impl Semantics {
    /// Refuses a program that uses what this semantics has no rules for.
    pub fn admit(self, program: &Program) -> Result<(), Lacking> {
        match self {
            Semantics::Sos | Semantics::Natural | Semantics::Denotational => Ok(()),
            // They stay with the language of their lecture.
            Semantics::Asm => program.require("the ASM", |_| false),
            Semantics::Vm => program.require("the VM", |_| false),
        }
    }
}
