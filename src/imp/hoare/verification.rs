//! `verify`: functions, lemmas, procedures and the main statement, in that order.

use std::sync::Arc;

use super::claim::Claim;
use super::conditions::Generator;
use super::refutation::Hunt;
use super::smt::Theory;
use super::symbolic::{Path, Symbols};
use super::wp::Polarity;
use super::{Condition, Correctness, Obstacle, Origin, Prover, Purpose, Status, Witness, declarations};
use crate::imp::domain::options::Unset;
use crate::imp::domain::{Options, State, Value};
use crate::imp::semantics::Background;
use crate::imp::syntax::assignment::used_before_assignment;
use crate::imp::syntax::{Bexp, Function, Program};
use crate::kernel::{Diagnostic, Interrupted, Monitor, Name};

pub struct Verification {
    pub correctness: Correctness,
    pub conditions: Vec<(Condition, Status)>,
    pub verdict: Verdict,
    pub witness: Option<Witness>,
    /// Whether no state meets the precondition, so that any program would be correct.
    pub is_vacuous: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Refuted,
    Unknown,
}

#[derive(Debug, thiserror::Error)]
pub enum VerifyError {
    /// The text has two readings, or has a function that may not terminate and so could prove anything.
    #[error(transparent)]
    Refused(Box<Diagnostic>),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

pub fn verify(
    program: &Arc<Program>,
    correctness: Correctness,
    options: &Options,
    prover: &Prover,
    monitor: &mut dyn Monitor,
) -> Result<Verification, VerifyError> {
    if let Some(doubt) = &program.doubt {
        return Err(VerifyError::Refused(doubt.clone().into()));
    }
    let declared = &program.declarations;
    let background = Background { declarations: declared, options };
    let mut decide = |condition: Condition, theory: Theory| -> Result<(Condition, Status), Interrupted> {
        let status = match &condition.claim {
            Ok(claim) => prover.decide(claim, theory, background, monitor)?,
            Err(obstacle) => Status::Open(*obstacle),
        };
        Ok((condition, if let Status::Fails(σ) = &status { Status::Fails(with_truths(σ, program)) } else { status }))
    };
    let theory = Theory { functions: &declared.functions, opaque: None, facts: &[], options };
    let mut conditions = Vec::new();

    for (i, function) in declared.functions.iter().enumerate() {
        let mut attempts = Vec::new();
        for condition in declarations::termination(function) {
            attempts.push(decide(
                condition,
                Theory { functions: &declared.functions[..i], opaque: Some(function), ..theory },
            )?);
            // Without a solver nothing is proved anyway, so an open condition does no harm.
            if matches!(attempts.last(), Some((_, Status::Proved | Status::Open(Obstacle::NoSolver)))) {
                conditions.extend(attempts.drain(..).next_back());
                break;
            }
        }
        if let Some((_, status)) = attempts.first() {
            return Err(VerifyError::Refused(refusal(function, status).into()));
        }
    }
    let mut facts = Vec::new();
    for lemma in &declared.lemmas {
        let (condition, status) = decide(declarations::lemma(lemma, background), Theory { facts: &facts, ..theory })?;
        facts.extend(declarations::fact(lemma, background).ok().filter(|_| status == Status::Proved));
        conditions.push((condition, status));
    }
    let theory = Theory { facts: &facts, ..theory };
    let procedures = declared.procedures.values().map(Some);
    let generated = procedures
        .chain([None])
        .flat_map(|procedure| Generator::conditions(program, procedure, correctness, background));
    for condition in unset_locals(program, correctness, options).into_iter().chain(generated) {
        conditions.push(decide(condition, theory)?);
    }

    if prover.solver.is_some() && conditions.iter().all(|(_, status)| *status == Status::Proved) {
        let is_vacuous = match contradiction(program, background) {
            Some(claim) => prover.hurried().decide(&claim, theory, background, monitor)? == Status::Proved,
            None => false,
        };
        return Ok(Verification { correctness, conditions, verdict: Verdict::Proved, witness: None, is_vacuous });
    }
    let failures = || {
        conditions.iter().filter_map(
            |(condition, status)| if let Status::Fails(σ) = status { Some((condition.origin, σ)) } else { None },
        )
    };
    let suspects: Vec<State> =
        failures().filter(|(origin, _)| *origin == Origin::Start).map(|(_, σ)| σ.clone()).collect();
    let mut hunt = Hunt::new(program, correctness, background);
    let mut witness = hunt.search(&suspects, prover, theory, monitor)?;
    let deadline = prover.deadline(4);
    for (origin, σ) in failures() {
        if let (None, Origin::Loop(span)) = (&witness, origin) {
            witness = hunt.by_editing(span, &named_by_the_user(σ), deadline, monitor)?;
        }
    }
    let verdict = if witness.as_ref().is_some_and(Witness::refutes) { Verdict::Refuted } else { Verdict::Unknown };
    Ok(Verification { correctness, conditions, verdict, witness, is_vacuous: false })
}

/// The claim that no state meets the precondition.
fn contradiction(program: &Program, background: Background) -> Option<Claim> {
    let mut path = Path::default();
    let pre = path.formula(&program.precondition()?.formula, Polarity::Assumed, background).ok()?;
    Some(Symbols::new(background, &program.sorts).claim(&path.assuming(pre), Bexp::Const(false)))
}

/// The prover has 1 and 0 for true and false.
fn with_truths(σ: &State, program: &Program) -> State {
    let value = |x: Name, value: &Value| {
        if program.truths().any(|b| b == x) { Value::Truth(!value.is_zero()) } else { value.clone() }
    };
    σ.iter().map(|(x, own)| (x, value(x, own))).collect()
}

fn named_by_the_user(σ: &State) -> State {
    σ.iter().filter(|(x, _)| !x.text().contains('#')).map(|(x, value)| (x, value.clone())).collect()
}

/// The conditions take a procedure's own variables to start as 0, but under `unset=error` reading one fails.
fn unset_locals(program: &Program, correctness: Correctness, options: &Options) -> Vec<Condition> {
    if correctness == Correctness::Partial || options.unset == Unset::Zero {
        return Vec::new();
    }
    let used = used_before_assignment(&program.declarations);
    let conditions = program.declarations.procedures.values().filter_map(|procedure| {
        let x = used
            .get(&procedure.name)?
            .iter()
            .find(|x| !procedure.sorts.is_array(**x) && !procedure.has_parameter(**x))?;
        Some(Condition {
            span: procedure.head,
            purpose: Purpose::NoError,
            origin: Origin::Declaration(procedure.name),
            claim: Err(Obstacle::MayBeUnset(*x)),
        })
    });
    conditions.collect()
}

fn refusal(function: &Function, status: &Status) -> Diagnostic {
    let label = match status {
        Status::Fails(σ) => {
            let values: Vec<String> =
                σ.iter().filter_map(|(x, value)| Some(format!("{x} = {}", value.int()?))).collect();
            format!("no measure falls towards 0{}{}", if values.is_empty() { "" } else { "; try " }, values.join(", "))
        }
        Status::Open(obstacle) => obstacle.to_string(),
        Status::Proved => String::new(),
    };
    Diagnostic::error(
        function.span,
        format!("`{}` is not shown to terminate, so it could prove anything", function.name),
    )
    .label(label)
    .help(
        "cover the negative numbers in the base case (`n <= 0`), or add `variant` and a term that falls with each call",
    )
}
