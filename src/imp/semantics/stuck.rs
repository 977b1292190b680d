//! Statements to which no rule applies.

use super::{Background, Evaluator, Store};
use crate::imp::domain::options::Aborting;
use crate::imp::syntax::{Kind, Stmt, Test};
use crate::kernel::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stuck {
    #[error("no rule applies to `abort`")]
    Abort(Span),
    #[error("the condition of this `assume` is false")]
    Assume(Span),
    #[error("this `await` waits for ever")]
    Await(Span),
    #[error("no `proc` of this name is declared around the call")]
    Undeclared(Span),
}

impl Stuck {
    pub fn span(self) -> Span {
        match self {
            Stuck::Abort(span) | Stuck::Undeclared(span) | Stuck::Await(span) | Stuck::Assume(span) => span,
        }
    }
}

impl Background<'_> {
    /// Why this statement makes no transition in σ.
    pub fn stuck_at<S: Store + ?Sized>(self, π: &Stmt, σ: &S) -> Option<Stuck> {
        if let Kind::Test(Test::Assume, b) = π.kind() {
            let is_false = self.unreduced(π).is_none() && Evaluator::new(self.options).boolean(b, σ) == Ok(false);
            return is_false.then_some(Stuck::Assume(π.span()));
        } else if let Kind::Await(b) = π.kind() {
            return (Evaluator::new(self.options).boolean(b, σ) == Ok(false)).then_some(Stuck::Await(π.span()));
        }
        (matches!(π.kind(), Kind::Abort) && self.options.aborting == Aborting::Stuck).then_some(Stuck::Abort(π.span()))
    }
}
