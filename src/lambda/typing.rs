//! The typing rules for A ⊢ t :: τ. Where a rule asks for two types to be the same, that is an equation to solve.

use super::inference::{Inference, Need, Untyped};
use super::term::{Kind, Term, Unary};
use super::types::Shape::{Bool, Function, Int, Pair};
use super::types::{Scheme, Type};

impl Inference<'_> {
    /// The name of the rule for t, and the τ that it concludes. `infer` derives a premise.
    pub(super) fn by_rule(&mut self, t: &Term) -> Result<(&'static str, Type), Untyped> {
        let at = t.span();
        Ok(match t.kind() {
            // [var]  …, x : τ, … ⊢ x :: τ
            Kind::Var(x) => ("var", self.assumed(*x, at)?),
            Kind::Def(f) => ("var", self.defined(*f, at)?),
            Kind::Shared(_) => ("var", self.types.variable(at)),

            //     A, x : σ ⊢ t :: τ
            // ───────────────────────── [abs]
            //    A ⊢ λx.t :: σ → τ
            Kind::Lam(x, body) => {
                let σ = self.types.variable(at);
                let τ = self.infer_with(*x, Scheme { τ: σ, level: None }, body)?;
                ("abs", self.types.add(Function(σ, τ), at, "this is a function"))
            }

            //  A ⊢ t1 :: σ → τ    A ⊢ t2 :: σ
            // ───────────────────────────────── [app]
            //         A ⊢ t1 t2 :: τ
            Kind::App(t1, t2) => {
                let (function, σ, τ) = (self.infer(t1)?, self.infer(t2)?, self.types.variable(at));
                let needed = self.types.add(Function(σ, τ), at, "this applies it to an argument");
                self.equate(function, needed, t1, Need::Function)?;
                ("app", τ)
            }

            // [int]  A ⊢ n :: Int      [bool]  A ⊢ true :: Bool,  A ⊢ false :: Bool
            Kind::Num(_) => ("int", self.types.add(Int, at, "this is a number")),
            Kind::Bool(_) => ("bool", self.types.add(Bool, at, "this is a truth value")),

            //      A ⊢ t :: Int
            // ─────────────────────── [iszero]
            //  A ⊢ iszero(t) :: Bool
            Kind::Unary(Unary::IsZero, operand) => {
                self.expect(operand, Int, at, "`iszero` needs a number")?;
                ("iszero", self.types.add(Bool, at, "`iszero` gives a truth value"))
            }

            //  A ⊢ t1 :: Int    A ⊢ t2 :: Int
            // ──────────────────────────────── [op]
            //       A ⊢ t1 op t2 :: Int
            Kind::Binary(_, t1, t2) => {
                [t1, t2]
                    .into_iter()
                    .try_for_each(|operand| self.expect(operand, Int, at, "arithmetic needs numbers"))?;
                ("op", self.types.add(Int, at, "arithmetic gives a number"))
            }

            //  A ⊢ t0 :: Bool    A ⊢ t1 :: τ    A ⊢ t2 :: τ
            // ────────────────────────────────────────────── [if]
            //        A ⊢ if t0 then t1 else t2 :: τ
            Kind::If(t0, t1, t2) => {
                self.expect(t0, Bool, at, "`if` needs a truth value")?;
                let (τ, other) = (self.infer(t1)?, self.infer(t2)?);
                self.equate(other, τ, t2, Need::Branch)?;
                ("if", τ)
            }

            //  A ⊢ t1 :: τ1    A ⊢ t2 :: τ2
            // ────────────────────────────── [pair]
            //    A ⊢ (t1, t2) :: (τ1, τ2)
            Kind::Pair(t1, t2) => {
                let (τ1, τ2) = (self.infer(t1)?, self.infer(t2)?);
                ("pair", self.types.add(Pair(τ1, τ2), at, "this is a pair"))
            }

            //  A ⊢ t :: (τ1, τ2)
            // ─────────────────── [fst], and [snd] gives τ2
            //  A ⊢ fst(t) :: τ1
            Kind::Unary(projection, operand) => {
                let (τ1, τ2) = (self.types.variable(at), self.types.variable(at));
                self.expect(operand, Pair(τ1, τ2), at, "this takes a pair apart")?;
                (projection.into(), if *projection == Unary::Fst { τ1 } else { τ2 })
            }

            //  A ⊢ t1 :: σ    A, x : ∀a…. σ ⊢ t2 :: τ
            // ──────────────────────────────────────── [let], our addition, over the variables of σ that A does not have
            //        A ⊢ let x = t1 in t2 :: τ
            Kind::Let(x, t1, t2) => {
                let σ = self.generalised(|this| this.infer(t1))?;
                ("let", self.infer_with(*x, Scheme { τ: σ, level: Some(self.types.level) }, t2)?)
            }
        })
    }
}
