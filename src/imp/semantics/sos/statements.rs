//! The rules for statements. Every transition that a user sees comes from `step`.
//!
//! Courses differ in how a statement ends and in how a loop steps. Each way has its own function
//! here, under the option that picks it.

use super::additions::added_axiom;
use super::{Configuration, Inference, Rule, Transition, reduce};
use crate::imp::domain::options::{End, Looping};
use crate::imp::domain::{State, Value};
use crate::imp::semantics::{Background, Cause, Evaluator, Fault};
use crate::imp::syntax::{Bexp, Kind, Stmt, intermediate};
use crate::kernel::limits::{CALL_DEPTH, Limit};

use Configuration::{Error, Failed, Final, Running};

type Conclusion = (Rule, Configuration);

fn axiom(π: &Stmt, σ: &State, background: Background, printed: &mut Vec<Value>) -> Result<Conclusion, Fault> {
    let (mut σ, eval) = (σ.clone(), &mut Evaluator::new(background.options));
    Ok(match π.kind() {
        // [skip]  ⟨skip, σ⟩ ⇒ σ
        Kind::Skip => (Rule::Skip, Final(σ)),

        // [abort]  ⟨abort, σ⟩ ⇒ error, unless abort=stuck
        Kind::Abort => return Err(Cause::Abort(π.span()).into()),

        // [ass]  ⟨x := a, σ⟩ ⇒ σ[⟦a⟧σ/x]
        Kind::Assign(x, a, _) => {
            σ.assign(*x, eval.value(a, &σ)?);
            (Rule::Ass, Final(σ))
        }

        // [if_tt]  ⟨if b then π1 else π2 fi, σ⟩ ⇒ ⟨π1, σ⟩  if ⟦b⟧σ = tt
        Kind::If(b, π1, _) if eval.boolean(b, &σ)? => (Rule::IfTt, Running(π1.clone(), σ)),

        // [if_ff]  ⟨if b then π1 else π2 fi, σ⟩ ⇒ ⟨π2, σ⟩  if ⟦b⟧σ = ff
        Kind::If(_, _, π2) => (Rule::IfFf, Running(π2.clone(), σ)),

        Kind::While(b, body) => match background.options.looping {
            Looping::If => unfolding(π, σ),
            Looping::Direct => testing(π, b, body, σ, eval)?,
        },

        intermediate!()
        | Kind::Seq(..)
        | Kind::AssignElement(..)
        | Kind::Simultaneous(_)
        | Kind::Print(_)
        | Kind::Read(..)
        | Kind::Test(..)
        | Kind::Repeat(..)
        | Kind::For(_)
        | Kind::Loop(..)
        | Kind::Block(..)
        | Kind::Call(_) => added_axiom(π, σ, background, printed)?,
    })
}

// ---- while=if ----------------------------------------------------------------------------------

/// `[while]  ⟨while b do π od, σ⟩ ⇒ ⟨if b then (π); while b do π od else skip fi, σ⟩`
fn unfolding(the_loop: &Stmt, σ: State) -> Conclusion {
    (Rule::While, Running(the_loop.unfolded(), σ))
}

// ---- while=direct ------------------------------------------------------------------------------

fn testing(the_loop: &Stmt, b: &Bexp, π: &Stmt, σ: State, eval: &mut Evaluator) -> Result<Conclusion, Fault> {
    Ok(match eval.boolean(b, &σ)? {
        // [while_tt]  ⟨while b do π od, σ⟩ ⇒ ⟨(π); while b do π od, σ⟩  if ⟦b⟧σ = tt
        true => (Rule::WhileTt, Running(π.clone().then(the_loop.clone()), σ)),

        // [while_ff]  ⟨while b do π od, σ⟩ ⇒ σ  if ⟦b⟧σ = ff
        false => (Rule::WhileFf, Final(σ)),
    })
}

// ---- end=state ---------------------------------------------------------------------------------

/// The rules for `π1; π2`, given where π1 goes. `error` takes the place of σ'.
pub fn composition(premise: &Configuration, π2: &Stmt) -> Conclusion {
    match premise {
        //       ⟨π1, σ⟩ ⇒ ⟨π1', σ'⟩
        // ───────────────────────────── [comp1]
        //  ⟨π1; π2, σ⟩ ⇒ ⟨π1'; π2, σ'⟩
        Running(π1, σ) => (Rule::Comp1, Running(π1.clone().then(π2.clone()), σ.clone())),
        Failed(π1) => (Rule::Comp1, Failed(π1.clone().then(π2.clone()))),

        //       ⟨π1, σ⟩ ⇒ σ'
        // ──────────────────────── [comp2]
        //  ⟨π1; π2, σ⟩ ⇒ ⟨π2, σ'⟩
        Final(σ) => (Rule::Comp2, Running(π2.clone(), σ.clone())),
        Error => (Rule::Comp2, Failed(π2.clone())),
    }
}

// ---- end=skip ----------------------------------------------------------------------------------

/// What went to σ' goes to ⟨skip, σ'⟩. So `comp1` is as above, and the premise of `comp2` never holds.
fn leaving_skip(π: &Stmt, to: Configuration) -> Configuration {
    let skip = || Stmt::implied(Kind::Skip, π.span());
    match to {
        Final(σ) => Running(skip(), σ),
        Error => Failed(skip()),
        Running(..) | Failed(_) => to,
    }
}

/// `[comp_skip]  ⟨skip; π, σ⟩ ⇒ ⟨π, σ⟩`. A `skip` on its own has no rule.
fn dropping_skip(π: &Stmt, σ: &State) -> Conclusion {
    (Rule::CompSkip, Running(π.clone(), σ.clone()))
}

// ---- The derivation of a transition ------------------------------------------------------------

/// The transition from ⟨π, σ⟩, if a rule applies.
pub fn step(π: &Stmt, σ: &State, background: Background) -> Option<Result<Transition, Limit>> {
    // The premise of a `comp` rule is about π1, so go left until an axiom applies.
    let (mut from, mut around) = (π, Vec::new());
    while let Kind::Seq(π1, π2) = from.kind() {
        around.push((from, π2));
        from = π1;
    }
    let calls = || around.iter().filter(|(_, π2)| matches!(π2.kind(), Kind::Return(_))).count();
    let (options, mut printed, mut reductions) = (background.options, Vec::new(), Vec::new());

    let (rule, to) = match (from.kind(), options.end) {
        // Under `expressions=small`, a statement fires only once its operands are values.
        _ if let Some((rules, reduced)) = reduce(from, σ, background, &mut Evaluator::new(options)) => {
            reductions = rules;
            (Rule::inside(from), reduced.map(|π| Running(π, σ.clone())))
        }
        _ if background.stuck_at(from, σ).is_some() => return None,
        (Kind::Call(_), _) if calls() >= CALL_DEPTH => return Some(Err(Limit::CallDepth)),
        (Kind::Skip, End::Skip) => {
            let (sequence, π2) = around.pop()?;
            from = sequence;
            let (rule, to) = dropping_skip(π2, σ);
            (rule, Ok(to))
        }
        _ => match axiom(from, σ, background, &mut printed) {
            Ok((rule, to)) => (rule, Ok(to)),
            Err(fault) => (Rule::on_error(from), Err(fault)),
        },
    };
    let (to, cause) = match to {
        Ok(to) => (to, None),
        Err(Fault::Limit(limit)) => return Some(Err(limit)),
        Err(fault) => (Error, Some(fault.cause(from.span()))),
    };
    let to = if options.end == End::Skip { leaving_skip(from, to) } else { to };
    let statement = Inference { rule, from: from.clone(), to };

    let mut compositions: Vec<Inference> = Vec::with_capacity(around.len());
    for (sequence, π2) in around.into_iter().rev() {
        let (rule, to) = composition(&compositions.last().unwrap_or(&statement).to, π2);
        compositions.push(Inference { rule, from: sequence.clone(), to });
    }
    Some(Ok(Transition { σ: σ.clone(), reductions, statement, compositions, printed, cause }))
}

impl Configuration {
    /// The transition from here, if a rule applies.
    pub fn step(&self, background: Background) -> Option<Result<Transition, Limit>> {
        match self {
            Running(π, σ) => step(π, σ, background),
            Final(_) | Failed(_) | Error => None,
        }
    }
}
