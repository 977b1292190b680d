//! Checking annotations as a run passes them.

use std::collections::BTreeMap;

use super::Assertions;
use crate::domain::{Int, Name, State};
use crate::semantics::{Background, Doubt, Evaluator, Fault};
use crate::syntax::variables::Part;
use crate::syntax::{Aexp, Assertion, Bexp, Program, Rel, Span, Variant};

pub enum Check {
    Holds(Duty, Assertion),
    VariantStarts(Variant),
    VariantFalls(Variant),
    /// The start and the end of a procedure that has a contract.
    Entry(Name),
    Exit(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    Assertion,
    Invariant,
    Variant,
    Requires,
    Ensures,
}

/// An annotation that was not seen to hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub duty: Duty,
    pub span: Span,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// With the first conjunct that is false, and the values that it was judged by.
    False(Bexp, State),
    DidNotFall {
        from: Int,
        to: Int,
    },
    Negative(Int),
    Unknown(Fault),
}

/// What checking remembers. It is part of the machine, so it is rewound with it.
#[derive(Clone, Default)]
pub struct Checker {
    /// The values of the logical variables.
    logical: State,
    /// Each variant at its loop's last test, by call depth and place.
    variants: BTreeMap<(usize, Span), Int>,
    /// The state that each call with an `ensures` started from.
    entries: Vec<State>,
    findings: Vec<Finding>,
}

impl Finding {
    pub fn is_failure(&self) -> bool {
        !matches!(self.verdict, Verdict::Unknown(_))
    }
}

impl std::fmt::Display for Duty {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Duty::Assertion => "assertion",
            Duty::Invariant => "invariant",
            Duty::Variant => "variant",
            Duty::Requires => "`requires` clause",
            Duty::Ensures => "`ensures` clause",
        })
    }
}

impl Checker {
    /// A precondition's `x = X` gives the logical variable X its value, unless the start state has.
    pub fn new(background: Background, program: &Program, start: &State, assertions: Assertions) -> Checker {
        let mut checker = Checker::default();
        let Some(precondition) = program.precondition().filter(|_| assertions == Assertions::Checked) else {
            return checker;
        };
        let mut known = start.clone();
        for conjunct in precondition.formula.conjuncts() {
            let Bexp::Compare(Rel::Eq, left, right) = conjunct else { continue };
            for (name, term) in [(left, right), (right, left)] {
                let is_open = |x: &Name| known.get(*x).is_none() && program.is_logical(*x);
                if let Aexp::Var(x, _) = **name
                    && is_open(&x)
                    && !Part::Arith(term).free_variables().iter().any(is_open)
                    && let Ok(value) = Evaluator::for_assertions(background, State::default()).arith(term, &known)
                {
                    known.give(x, value.clone().into());
                    checker.logical.give(x, value.into());
                }
            }
        }
        checker
    }

    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub fn forget_findings(&mut self) {
        self.findings.clear();
    }

    pub fn leave_call(&mut self, depth: usize) {
        while self.variants.last_key_value().is_some_and(|((deeper, _), _)| *deeper > depth) {
            self.variants.pop_last();
        }
    }

    /// Returns the work that it took.
    pub fn check(
        &mut self,
        check: &Check,
        background: Background,
        program: &Program,
        state: &State,
        depth: usize,
    ) -> u64 {
        let procedure = |name| program.declarations.procedures.get(name);
        let mut σ = state.clone();
        let mut old = self.entries.last().cloned().unwrap_or_default();
        let (duty, assertion) = match check {
            Check::Holds(duty, assertion) => (*duty, Some(assertion)),
            Check::VariantStarts(_) | Check::VariantFalls(_) => (Duty::Variant, None),
            Check::Entry(name) => {
                self.entries
                    .extend(procedure(name).and_then(|procedure| procedure.ensures.as_ref()).map(|_| state.clone()));
                (Duty::Requires, procedure(name).and_then(|procedure| procedure.requires.as_ref()))
            }
            Check::Exit(name) => {
                old = self.entries.pop().unwrap_or_default();
                // In `ensures`, a value parameter means the value that was passed.
                procedure(name)
                    .iter()
                    .flat_map(|procedure| &procedure.values)
                    .for_each(|x| σ.restore(*x, old.binding(*x).cloned()));
                (Duty::Ensures, procedure(name).and_then(|procedure| procedure.ensures.as_ref()))
            }
        };
        for (x, binding) in self.logical.bindings().filter(|(x, _)| depth == 0 && state.get(*x).is_none()) {
            σ.give(x, binding.value.clone());
        }
        let mut evaluator = Evaluator::for_assertions(background, old);
        let (span, verdict) = match (check, assertion) {
            (Check::VariantStarts(variant) | Check::VariantFalls(variant), _) => {
                let value = known(Part::Arith(&variant.term), program, &σ, depth)
                    .and_then(|()| evaluator.arith(&variant.term, &σ));
                (variant.span, self.measure((depth, variant.span), value, matches!(check, Check::VariantFalls(_))))
            }
            (_, Some(assertion)) => (assertion.span, judge(&assertion.formula, &mut evaluator, program, &σ, depth)),
            (_, None) => return 0,
        };
        self.findings.extend(verdict.map(|verdict| Finding { duty, span, verdict }));
        evaluator.work + 200
    }

    fn measure(&mut self, key: (usize, Span), value: Result<Int, Fault>, must_fall: bool) -> Option<Verdict> {
        let earlier = self.variants.remove(&key).filter(|_| must_fall);
        let to = match value {
            Ok(value) => value,
            Err(fault) => return Some(Verdict::Unknown(fault)),
        };
        self.variants.insert(key, to.clone());
        match earlier? {
            from if to >= from => Some(Verdict::DidNotFall { from, to }),
            from if from.is_negative() => Some(Verdict::Negative(from)),
            _ => None,
        }
    }
}

fn judge(formula: &Bexp, evaluator: &mut Evaluator, program: &Program, σ: &State, depth: usize) -> Option<Verdict> {
    let mut unknown = None;
    for conjunct in formula.conjuncts() {
        match known(Part::Bool(conjunct), program, σ, depth).and_then(|()| evaluator.boolean(conjunct, σ)) {
            Ok(true) => {}
            Ok(false) => {
                let values = Part::Bool(conjunct)
                    .free_variables()
                    .into_iter()
                    .map(|x| (x, σ.get(x).cloned().unwrap_or(Int::ZERO.into())));
                return Some(Verdict::False(conjunct.clone(), values.collect()));
            }
            Err(fault) => unknown = unknown.or(Some(Verdict::Unknown(fault))),
        }
    }
    unknown
}

/// A logical variable has no default value: reading 0 would make a true assertion look false.
fn known(part: Part, program: &Program, σ: &State, depth: usize) -> Result<(), Fault> {
    let is_open = |x: &Name| depth == 0 && program.is_logical(*x) && σ.get(*x).is_none();
    if program.logical.is_empty() {
        return Ok(());
    }
    part.free_variables().into_iter().find(is_open).map_or(Ok(()), |x| Err(Doubt::Logical(x).into()))
}
