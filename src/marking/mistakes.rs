//! When two configurations mean the same, and what a student probably did when they do not.

use std::ops::RangeInclusive;

use crate::imp::domain::likeness::{differing, same_state};
use crate::imp::domain::{Options, State, Value};
use crate::imp::semantics::Background;
use crate::imp::semantics::derivation::Label;
use crate::imp::semantics::sos::{Configuration, Rule};
use crate::imp::syntax::{Expr, Kind, Stmt};
use crate::kernel::Name;
use crate::kernel::limits::Limit;

/// How many transitions a student may have taken for one.
const MOST_SKIPPED: usize = 8;

/// What stands before the arrow of a judgement.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub subject: Subject,
    pub σ: State,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Statement(Stmt),
    Expression(Expr),
}

impl Goal {
    pub fn configuration(&self) -> Option<Configuration> {
        if let Subject::Statement(π) = &self.subject {
            Some(Configuration::Running(π.clone(), self.σ.clone()))
        } else {
            None
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mistake {
    WrongStart,
    SkippedUnfolding,
    /// Under `while=direct`.
    SpareUnfolding,
    WrongBranch {
        condition_is: bool,
    },
    WrongValue {
        x: Name,
        expected: Option<Value>,
        written: Option<Value>,
    },
    /// A number that `havoc` could give, but for the option `range`.
    OutOfRange(Name, RangeInclusive<i64>),
    LostRest,
    LostLoop,
    MissingSkip,
    SpareSkip,
    /// Under `end=skip`.
    DroppedSkip,
    StoppedEarly,
    /// A final `⇒ …` on a run that ends.
    EndsAfterAll,
    SkippedSteps(u64),
    /// Several transitions in one arrow, where each was asked for.
    Jump,
    NoProgress,
    /// A line `A ⇒ B` whose A is not the B of the line before.
    WrongRepeat,
    PastTheEnd,
    MissedError,
    FalseError,
    WrongRule {
        written: String,
        expected: Vec<Label>,
    },
    Unreachable,
    WrongProgram,

    // Those of trees alone. A value of `None` is error.
    MissingPremise(Goal),
    WrongPremise {
        expected: Goal,
        written: Goal,
    },
    SparePremise,
    NoRule,
    WrongResult(Option<Expr>),
    WrongSide(Expr, Option<Expr>),
    /// A folded derivation, where each inference was asked for.
    LeftOut,

    /// Not a mistake: we could not find out.
    Undecided(Undecided),
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Undecided {
    #[error(transparent)]
    Limit(Limit),
    #[error("the run passes the work limit for one answer")]
    Work,
    #[error("the parentheses before `…` are not those of the program; write that statement in full")]
    Parentheses,
    #[error("it holds only if `{0}` is 0 in the start state, which the answer leaves open")]
    OpenStart(Name),
}

/// Equal but for the grouping of `;`.
pub fn same_program(a: &Stmt, b: &Stmt) -> bool {
    let (mut left, mut right) = (a.flattened(), b.flattened());
    a.is(b) || left.all(|a| right.next().is_some_and(|b| same_statement(a, b))) && right.next().is_none()
}

fn same_statement(a: &Stmt, b: &Stmt) -> bool {
    a.is(b) || same_head(a, b) && a.children().zip(b.children()).all(|(a, b)| same_program(a, b))
}

/// Equal but for the statements inside them.
pub fn same_head(a: &Stmt, b: &Stmt) -> bool {
    match (a.kind(), b.kind()) {
        (Kind::If(b1, ..), Kind::If(b2, ..))
        | (Kind::While(b1, _), Kind::While(b2, _))
        | (Kind::Repeat(_, b1, _), Kind::Repeat(_, b2, _)) => b1 == b2,
        (Kind::For(f1), Kind::For(f2)) => (f1.x, &f1.from, &f1.to) == (f2.x, &f2.from, &f2.to),
        (Kind::Block(x1, a1, _), Kind::Block(x2, a2, _)) => (x1, a1) == (x2, a2),
        (Kind::Loop(a1, _), Kind::Loop(a2, _)) => a1 == a2,
        (Kind::Or(..), Kind::Or(..)) | (Kind::Par(..), Kind::Par(..)) | (Kind::Atomic(_), Kind::Atomic(_)) => true,
        (Kind::Own(own1, _), Kind::Own(own2, _)) => own1 == own2,
        (Kind::Proc(p1, ..), Kind::Proc(p2, ..)) => p1 == p2,
        (Kind::Guarded(g1), Kind::Guarded(g2)) => {
            g1.form == g2.form && g1.branches.iter().map(|(b, _)| b).eq(g2.branches.iter().map(|(b, _)| b))
        }
        (left, right) => left == right,
    }
}

pub fn same(expected: &Configuration, written: &Configuration, options: &Options) -> bool {
    same_state(expected.state(), written.state(), options) && same_remainder(expected, written)
}

pub fn same_remainder(a: &Configuration, b: &Configuration) -> bool {
    a.program().zip(b.program()).map_or(a.program().is_none() && b.program().is_none(), |(a, b)| same_program(a, b))
}

/// What is wrong with the state, if that is all.
pub fn wrong_state(expected: &Configuration, written: &Configuration, options: &Options) -> Option<Mistake> {
    match (expected.state(), written.state()) {
        (None, Some(_)) => Some(Mistake::MissedError),
        (Some(_), None) => Some(Mistake::FalseError),
        (Some(right), Some(wrong)) if same_remainder(expected, written) => differing(right, wrong, options)
            .next()
            .map(|x| Mistake::WrongValue { x, expected: right.get(x).cloned(), written: wrong.get(x).cloned() }),
        _ => None,
    }
}

/// What went wrong, when `from` leads to `expected` but `written` was written.
pub fn diagnose(
    from: &Configuration,
    expected: &Configuration,
    written: &Configuration,
    background: Background,
) -> Mistake {
    let options = background.options;
    let later: Vec<_> =
        std::iter::successors(from.step(background).and_then(Result::ok), |last| last.result().step(background)?.ok())
            .take(MOST_SKIPPED)
            .collect();
    let axioms: Vec<Rule> = later.iter().map(|transition| transition.axiom()).collect();
    match (later.iter().position(|transition| same(transition.result(), written, options)), &axioms[..]) {
        (Some(1), [Rule::IfFf | Rule::IfTt, Rule::Skip, ..]) => return Mistake::MissingSkip,
        (Some(1), [_, Rule::CompSkip, ..]) => return Mistake::DroppedSkip,
        (Some(1), [Rule::While, ..] | [_, Rule::While, ..])
        | (Some(2), [Rule::While, Rule::IfFf, ..] | [_, Rule::While, ..]) => return Mistake::SkippedUnfolding,
        // With the right program, a wrong value is likelier than a whole round left out.
        (Some(more @ 1..), _) if !same_remainder(expected, written) => return Mistake::SkippedSteps(more as u64 + 1),
        _ => {}
    }
    let rest_after = |branch: &Stmt, π: &Stmt| {
        Stmt::sequence(std::iter::once(branch).chain(π.flattened().skip(1)).cloned().collect())
    };
    let other_branch = match (from.program().map(|π| (π, π.head().kind())), axioms.first()) {
        (Some((π, Kind::While(_, body))), Some(Rule::WhileFf)) => rest_after(&body.clone().then(π.head().clone()), π),
        (Some((π, Kind::If(_, yes, no))), Some(rule @ (Rule::IfTt | Rule::IfFf))) => {
            rest_after(if *rule == Rule::IfTt { no } else { yes }, π)
        }
        _ => None,
    };
    let unfolds =
        from.program().zip(written.program()).is_some_and(|(π, own)| same_statement(&π.head().unfolded(), own.head()));
    let is_cut_short = |whole: &Stmt, part: Option<&Stmt>| {
        let mut all = whole.flattened();
        part.into_iter()
            .flat_map(Stmt::flattened)
            .all(|stmt| all.next().is_some_and(|other| same_statement(other, stmt)))
            && all.next().is_some()
    };
    match () {
        _ if same(from, written, options) => Mistake::NoProgress,
        _ if written.program().is_none()
            && written.state().is_some()
            && expected.final_state(options.end).is_some()
            && expected.program().is_some() =>
        {
            Mistake::DroppedSkip
        }
        _ if let Some(mistake) = wrong_state(expected, written, options) => mistake,
        _ if other_branch.as_ref().zip(written.program()).is_some_and(|(other, π)| same_program(other, π)) => {
            Mistake::WrongBranch { condition_is: axioms[0] == Rule::IfTt }
        }
        _ if written.program().is_some_and(|π| matches!(π.head().kind(), Kind::Skip))
            && let Some(Ok(next)) = written.step(background)
            && same(expected, next.result(), options) =>
        {
            Mistake::SpareSkip
        }
        _ if expected.program().is_some_and(|whole| is_cut_short(whole, written.program())) => Mistake::LostRest,
        _ => match (
            axioms.first(),
            expected.program().map(|π| π.head().kind()),
            written.program().map(|π| π.head().kind()),
        ) {
            (Some(Rule::While), Some(Kind::If(_, whole, _)), Some(Kind::If(_, part, _)))
                if is_cut_short(whole, Some(part)) =>
            {
                Mistake::LostLoop
            }
            (Some(Rule::WhileTt | Rule::WhileFf), _, Some(Kind::If(..))) if unfolds => Mistake::SpareUnfolding,
            (Some(Rule::While), _, head) if !matches!(head, Some(Kind::If(..))) => Mistake::SkippedUnfolding,
            _ => Mistake::WrongProgram,
        },
    }
}
