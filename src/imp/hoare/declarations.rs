//! The conditions of the assertion language's own declarations: functions terminate, and lemmas hold.

use super::claim::{Claim, Fact};
use super::defined::provided;
use super::symbolic::{Path, Symbols};
use super::wp::Polarity;
use super::{Condition, Obstacle, Origin, Purpose};
use crate::imp::semantics::Background;
use crate::imp::syntax::variables::{Part, Substitution};
use crate::imp::syntax::{Aexp, Bexp, Function, Lemma, Op, Rel};
use crate::kernel::{Int, Name, Span};

/// A recursive call's arguments, with the condition under which it is made.
type Recursion<'f> = (Bexp, &'f [Aexp]);

/// One condition for each measure that is worth trying; any of them shows termination. None for a function that does not recurse.
pub fn termination(function: &Function) -> Vec<Condition> {
    let mut calls = Vec::new();
    let found = recursions(Part::Arith(&function.body), function.name, &Bexp::Const(true), &mut calls);
    if found.is_ok() && calls.is_empty() {
        return Vec::new();
    }
    let numbers =
        || function.parameters.iter().copied().filter(|x| !function.sorts.is_array(*x)).take(4).map(Aexp::var);
    let differences = numbers().flat_map(|x| {
        numbers()
            .filter({
                let x = x.clone();
                move |y| *y != x
            })
            .map(move |y| Aexp::binary(Op::Sub, x.clone(), y, Span::default()))
    });
    let measures: Vec<Aexp> = match &function.variant {
        Some(variant) => vec![(*variant.term).clone()],
        None => numbers().chain(differences).chain([Aexp::Num(Int::ZERO)]).collect(),
    };
    let claim = |measure: &Aexp| {
        let falls = calls.iter().map(|(guard, arguments)| {
            let after =
                Substitution::Terms(function.parameters.iter().copied().zip(arguments.iter().cloned()).collect())
                    .arith(measure)?;
            let bounded = Bexp::compare(Rel::Ge, measure.clone(), Aexp::Num(Int::ZERO));
            Ok(provided(guard.clone(), bounded.and(Bexp::compare(Rel::Lt, after, measure.clone()))))
        });
        let goal = found
            .and_then(|()| falls.collect::<Result<Vec<Bexp>, Obstacle>>())?
            .into_iter()
            .fold(Bexp::Const(true), Bexp::and);
        Ok(Claim::new(&[], Vec::new(), goal, |x| function.sorts.is_array(x)))
    };
    let (span, purpose, origin) =
        (function.span, Purpose::FunctionTerminates(function.name), Origin::Declaration(function.name));
    measures.iter().map(|measure| Condition { span, purpose, origin, claim: claim(measure) }).collect()
}

fn recursions<'f>(part: Part<'f>, f: Name, guard: &Bexp, calls: &mut Vec<Recursion<'f>>) -> Result<(), Obstacle> {
    let is_recursion = |part: Part| matches!(part, Part::Arith(Aexp::Apply(g, ..)) if *g == f);
    match part {
        Part::Arith(Aexp::Cond(b, yes, no)) => {
            recursions(Part::Bool(b), f, guard, calls)?;
            recursions(Part::Arith(yes), f, &guard.clone().and((**b).clone()), calls)?;
            return recursions(Part::Arith(no), f, &guard.clone().and((**b).clone().negated()), calls);
        }
        Part::Bool(Bexp::Quantified(..) | Bexp::Modal(..)) if part.walk_annotated().any(is_recursion) => {
            return Err(Obstacle::Unsupported);
        }
        Part::Arith(Aexp::Apply(g, arguments, _)) if *g == f => calls.push((guard.clone(), arguments)),
        Part::Arith(_) | Part::Bool(_) | Part::Stmt(_) => {}
    }
    part.parts().into_iter().try_for_each(|inner| recursions(inner, f, guard, calls))
}

/// With `induction n`, the lemma may be assumed for every n' with 0 <= n' < n, whatever its other parameters.
pub fn lemma(lemma: &Lemma, background: Background) -> Condition {
    let claim = || {
        let mut path = Path::default();
        let goal = path.formula(&lemma.formula, Polarity::Proved, background)?;
        let mut claim = Symbols::new(background, &lemma.sorts).claim(&path, goal);
        if let Some(n) = lemma.induction.filter(|n| !lemma.sorts.is_array(*n)) {
            let Fact { parameters, arrays, formula } = fact(lemma, background)?;
            let smaller = Aexp::var(general(n));
            let below = Bexp::compare(Rel::Le, Aexp::Num(Int::ZERO), smaller.clone()).and(Bexp::compare(
                Rel::Lt,
                smaller,
                Aexp::var(n),
            ));
            claim.variables.insert(n);
            claim.facts.push(Fact { parameters, arrays, formula: below.implies(formula) });
        }
        Ok(claim)
    };
    Condition {
        span: lemma.span,
        purpose: Purpose::Lemma(lemma.name),
        origin: Origin::Declaration(lemma.name),
        claim: claim(),
    }
}

/// What a proved lemma lets us assume. Its parameters are renamed, so that they capture nothing.
pub fn fact(lemma: &Lemma, background: Background) -> Result<Fact, Obstacle> {
    let formula = Path::default().formula(&lemma.formula, Polarity::Assumed, background)?;
    let formula = Substitution::renaming(lemma.parameters.iter().map(|x| (*x, general(*x)))).boolean(&formula)?;
    let arrays = lemma.parameters.iter().copied().filter(|x| lemma.sorts.is_array(*x)).map(general).collect();
    Ok(Fact { parameters: lemma.parameters.iter().copied().map(general).collect(), arrays, formula })
}

fn general(x: Name) -> Name {
    Name::new(&format!("{x}#"))
}
