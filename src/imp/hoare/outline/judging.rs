//! Marking an outline rule by rule, from its end backwards.

use itertools::Itertools;

use super::sameness::same;
use super::{Item, items};
use crate::imp::domain::Options;
use crate::imp::hoare::conditions::{Condition, Failing, Origin, Purpose};
use crate::imp::hoare::defined::{Correctness, defined};
use crate::imp::hoare::grounds::{Grounds, VerifyError};
use crate::imp::hoare::prover::Prover;
use crate::imp::hoare::status::{Obstacle, Status};
use crate::imp::hoare::symbolic::{Path, Symbols};
use crate::imp::hoare::wp::MOST_PARTS;
use crate::imp::hoare::wp::{Loops, Polarity, Transformer};
use crate::imp::print::Look;
use crate::imp::syntax::variables::{Part, Substitution};
use crate::imp::syntax::{self, Aexp, Bexp, Kind, Program, Rel, Stmt, basic, concurrent, intermediate, scoped};
use crate::kernel::{Int, Monitor, Span};

pub struct Flaw {
    pub span: Span,
    pub fault: Fault,
}

/// Where a rule fixes the assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Place {
    #[error("before an assignment stands its postcondition, with the new value put in for the variable")]
    BeforeAssignment,
    #[error("before this statement stands what its axiom makes of its postcondition")]
    BeforeAxiom,
    #[error("before a loop stands its invariant")]
    BeforeLoop,
    #[error("a loop's body starts with the invariant and the condition")]
    StartOfBody,
    #[error("a loop's body ends with the invariant")]
    EndOfBody,
    #[error("after a loop stand the invariant and the negated condition")]
    AfterLoop,
    #[error("a branch starts with the precondition of the `if` and what it has tested")]
    StartOfBranch,
    #[error("both branches end with the postcondition of the `if`")]
    EndOfBranch,
    #[error("the outline is for another triple than the given one")]
    Given,
}

pub enum Fault {
    /// With what the rule asks for, and what stands there or is needed there.
    Misfit(Place, Bexp, Bexp),
    FalseConsequence(Bexp, Failing),
    NoInvariant,
    NoVariant,
    NoPostcondition,
    OtherProgram,
    Undecided(Obstacle),
}

/// What stands at a point of the outline, as far as all that follows it says.
#[derive(Clone)]
struct Need {
    formula: Bexp,
    span: Span,
    /// `None` if it is written there, so that another assertion before it is a use of consequence.
    place: Option<Place>,
}

struct Judge<'j> {
    program: &'j Program,
    transformer: Transformer<'j>,
    flaws: Vec<Flaw>,
    /// The uses of consequence, each with the place of its conclusion.
    consequences: Vec<(Bexp, Bexp, Span)>,
}

impl Flaw {
    pub fn is_mistake(&self) -> bool {
        !matches!(self.fault, Fault::Undecided(_))
    }
}

/// Its flaws in the order of the text. `given` is the exercise, with or without its triple.
pub fn judge(
    program: &Program,
    given: Option<&Program>,
    options: &Options,
    prover: &Prover,
    monitor: &mut dyn Monitor,
) -> Result<Vec<Flaw>, VerifyError> {
    let grounds = Grounds::of(program, options, prover, monitor)?;
    let is_total = program.claims_termination || given.is_some_and(|given| given.claims_termination);
    let (correctness, background) =
        (if is_total { Correctness::Total } else { Correctness::Partial }, grounds.background);
    let mut judge = Judge {
        program,
        transformer: Transformer { correctness, loops: Loops::Annotated, background },
        flaws: Vec::new(),
        consequences: Vec::new(),
    };
    match items(&program.main).split_last() {
        Some((Item::Assertion(post), rest)) => {
            _ = judge.sequence(rest, Need { formula: (*post.formula).clone(), span: post.span, place: None })
        }
        _ => judge.flaw(Span::new(program.main.span().end(), program.main.span().end()), Fault::NoPostcondition),
    }
    given.into_iter().for_each(|given| judge.is_about(given));
    for (premise, conclusion, span) in std::mem::take(&mut judge.consequences) {
        let mut path = Path::default();
        let claim = path.formula(&premise, Polarity::Assumed, background).and_then(|assumed| {
            let goal = path.formula(&conclusion, Polarity::Proved, background)?;
            Ok(Symbols::new(background, &program.sorts).claim(&path.assuming(assumed), goal))
        });
        match grounds.decide(Condition { span, purpose: Purpose::Assertion, origin: Origin::Start, claim }, monitor)? {
            (_, Status::Proved) => {}
            (condition, Status::Fails(σ)) => judge
                .flaw(span, Fault::FalseConsequence(premise.implies(conclusion), condition.failing(&σ, background))),
            (_, Status::Open(obstacle)) => judge.flaw(span, Fault::Undecided(obstacle)),
        }
    }
    judge.flaws.sort_by_key(|flaw| flaw.span.start());
    Ok(judge.flaws)
}

impl Judge<'_> {
    fn flaw(&mut self, span: Span, fault: Fault) {
        self.flaws.push(Flaw { span, fault });
    }

    fn expect(&mut self, expected: &Bexp, found: &Bexp, span: Span, place: Place) {
        if !same(expected, found) {
            self.flaw(span, Fault::Misfit(place, expected.clone(), found.clone()));
        }
    }

    fn consequence(&mut self, premise: &Bexp, conclusion: &Bexp, span: Span) {
        self.consequences.extend((!same(premise, conclusion)).then(|| (premise.clone(), conclusion.clone(), span)));
    }

    fn is_about(&mut self, given: &Program) {
        let own = self.program;
        if !own.main.flattened().eq(given.main.flattened()) {
            self.flaw(own.main.span(), Fault::OtherProgram);
        }
        for (asked, written) in
            [given.precondition().zip(own.precondition()), given.postcondition().zip(own.postcondition())]
                .into_iter()
                .flatten()
        {
            // The same sum has another function in each text.
            let has_series = given.declarations.functions.iter().any(|function| function.series.is_some());
            let text = |program, b| {
                Look::new(*self.transformer.background.options, Some(program), usize::MAX)
                    .whole()
                    .write(|pen| _ = pen.boolean(b))
            };
            if !has_series || text(given, &asked.formula).as_str() != text(own, &written.formula).as_str() {
                self.expect(&asked.formula, &written.formula, written.span, Place::Given);
            }
        }
    }

    /// What stands at the start of these items, given what stands after them.
    fn sequence(&mut self, all: &[Item], after: Need) -> Need {
        all.iter().enumerate().rfold(after, |need, (index, item)| match item {
            Item::Assertion(own) => {
                match need.place {
                    Some(place) => self.expect(&need.formula, &own.formula, own.span, place),
                    None => self.consequence(&own.formula, &need.formula, need.span),
                }
                Need { formula: (*own.formula).clone(), span: own.span, place: None }
            }
            Item::Stmt(stmt) => {
                let written =
                    if let Some(Item::Assertion(own)) = all[..index].last() { Some(&*own.formula) } else { None };
                let (formula, place) = self.by_its_rule(stmt, written, &need).unwrap_or_else(|fault| {
                    self.flaw(stmt.span(), fault);
                    (written.unwrap_or(&need.formula).clone(), Place::BeforeAxiom)
                });
                Need { formula, span: stmt.span(), place: Some(place) }
            }
        })
    }

    fn inside(&mut self, π: &Stmt, post: &Bexp, place: Place) -> Need {
        self.sequence(&items(π), Need { formula: post.clone(), span: π.span(), place: Some(place) })
    }

    /// The precondition that the statement's rule asks for. `written` is the assertion just before it.
    fn by_its_rule(&mut self, stmt: &Stmt, written: Option<&Bexp>, post: &Need) -> Result<(Bexp, Place), Fault> {
        let Transformer { correctness, background, .. } = self.transformer;
        let may_fail = correctness == Correctness::Total
            && Part::expressions(stmt).into_iter().any(|part| defined(part, background.options) != Bexp::Const(true));
        match stmt.kind() {
            Kind::Assign(x, a, _) if !may_fail => {
                let pre = Substitution::single(*x, a.clone())
                    .boolean(&post.formula)
                    .ok()
                    .filter(|pre| Part::Bool(pre).walk().nth(MOST_PARTS).is_none());
                Ok((pre.ok_or(Fault::Undecided(Obstacle::TooLarge))?, Place::BeforeAssignment))
            }
            Kind::If(b, yes, no) if !may_fail => {
                Ok((self.conditional(b, [yes, no], written, &post.formula), Place::BeforeAxiom))
            }
            Kind::While(b, body) if !may_fail => {
                let clause = stmt.notes().and_then(|notes| notes.invariant.as_ref()).map(|clause| &*clause.formula);
                let invariant = clause.or(written).ok_or(Fault::NoInvariant)?;
                self.looping(invariant, b, body, post)?;
                Ok((invariant.clone(), Place::BeforeLoop))
            }
            Kind::If(..) | Kind::While(..) => Err(Fault::Undecided(Obstacle::ConditionMayFail)),
            basic!() | Kind::Havoc(..) => {
                let pre = self
                    .transformer
                    .single(stmt, post.formula.clone(), Transformer::up_to_assertions)
                    .map_err(Fault::Undecided)?;
                Ok((pre, Place::BeforeAxiom))
            }
            Kind::Or(..)
            | Kind::Guarded(_)
            | concurrent!()
            | scoped!()
            | Kind::For(_)
            | Kind::Repeat(..)
            | Kind::Loop(..)
            | intermediate!()
            | Kind::Seq(..)
            | Kind::Block(..)
            | Kind::Call(_) => Err(Fault::Undecided(Obstacle::NoOutline)),
        }
    }

    /// The branches start with φ ∧ b and φ ∧ ¬b. Or, as Huth and Ryan have it, φ is (b → φ1) ∧ (¬b → φ2).
    fn conditional(&mut self, b: &Bexp, branches: [&Stmt; 2], written: Option<&Bexp>, post: &Bexp) -> Bexp {
        let (tests, starts) =
            ([b.clone(), b.clone().negated()], branches.map(|π| self.inside(π, post, Place::EndOfBranch)));
        let by_cases = tests
            .iter()
            .zip(&starts)
            .map(|(test, start)| test.clone().implies(start.formula.clone()))
            .fold(Bexp::Const(true), Bexp::and);
        let Some(pre) = written.filter(|pre| !same(pre, &by_cases)) else { return by_cases };
        for ((test, start), π) in tests.into_iter().zip(starts).zip(branches) {
            let known = pre.clone().and(test);
            // Where there is no `else`, there is no place to write this consequence.
            match π.place().origin == syntax::Origin::Implied && *π.kind() == Kind::Skip {
                true => self.consequence(&known, post, start.span),
                false => self.expect(&known, &start.formula, start.span, Place::StartOfBranch),
            }
        }
        pre.clone()
    }

    /// {φ ∧ b} π {φ}. For termination also {… ∧ t = Z} π {… ∧ t < Z}, and φ ∧ b → 0 ≤ t.
    fn looping(&mut self, invariant: &Bexp, b: &Bexp, body: &Stmt, post: &Need) -> Result<(), Fault> {
        self.expect(&invariant.clone().and(b.clone().negated()), &post.formula, post.span, Place::AfterLoop);
        let all = items(body);
        let conjuncts = |item: Option<&'_ Item<'_>>| {
            if let Some(Item::Assertion(own)) = item {
                own.formula.conjuncts().into_iter().cloned().collect()
            } else {
                Vec::new()
            }
        };
        let names_value = |t: &Aexp, z: &Aexp| {
            let is_new = |x| {
                self.program.logical.contains(x)
                    && [Part::Bool(invariant), Part::Arith(t)].iter().all(|part| !part.free_variables().contains(x))
            };
            matches!(z, Aexp::Var(x, _) if is_new(x)).then(|| (t.clone(), z.clone()))
        };
        let named = conjuncts(all.first()).into_iter().filter_map(|own| {
            if let Bexp::Compare(Rel::Eq, left, right) = &own {
                names_value(left, right).or(names_value(right, left))
            } else {
                None
            }
        });
        let named: Vec<(Aexp, Aexp)> = named.unique_by(|(_, z)| Part::Arith(z).free_variables()).collect();
        let entering = invariant.clone().and(b.clone());
        let start = named
            .iter()
            .fold(entering.clone(), |start, (t, z)| start.and(Bexp::compare(Rel::Eq, t.clone(), z.clone())));
        let falls = named.iter().map(|(t, z)| (t, Bexp::compare(Rel::Lt, t.clone(), z.clone())));
        let is_total = self.transformer.correctness == Correctness::Total;
        let variant = falls
            .clone()
            .find(|(_, falls)| conjuncts(all.last()).iter().any(|own| same(own, falls)))
            .or(falls.clone().find(|_| is_total));
        let end = variant.iter().fold(invariant.clone(), |end, (_, falls)| end.and(falls.clone()));
        let first = self.inside(body, &end, Place::EndOfBody);
        self.expect(&start, &first.formula, first.span, Place::StartOfBody);
        if is_total {
            let t = variant.ok_or(Fault::NoVariant)?.0.clone();
            self.consequence(&entering, &Bexp::compare(Rel::Le, Aexp::Num(Int::ZERO), t), first.span);
        }
        Ok(())
    }
}
