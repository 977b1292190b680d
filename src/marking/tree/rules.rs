//! What a rule asks for and concludes, given the results that the student's premises have.

use super::inferences::{Outcome, is_value};
use crate::imp::domain::State;
use crate::imp::domain::course::Calculus;
use crate::imp::semantics::derivation::{Answer, Judgement, Label, stepping_operand};
use crate::imp::semantics::evaluation::evaluation_tree;
use crate::imp::semantics::meter::NoState;
use crate::imp::semantics::natural_rule::apply_rule;
use crate::imp::semantics::procs::Procs;
use crate::imp::semantics::rule_names::NaturalRule;
use crate::imp::semantics::sos::{Configuration, Open, Rule, composition, reduce_expression};
use crate::imp::semantics::{Background, Evaluator};
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Aexp, Bexp, Expr, Kind, Stmt};
use crate::marking::{Goal, Subject};

/// A premise as it was written.
pub struct Given<'g> {
    pub goal: &'g Goal,
    pub outcome: Outcome,
}

#[derive(Default)]
pub struct Application {
    pub premises: Vec<Goal>,
    /// `None` if no rule applies, or a premise that it needs is missing.
    pub conclusion: Option<(Label, Outcome)>,
}

/// Where several rules apply, `index` says which is meant.
pub fn apply(
    calculus: Calculus,
    Goal { subject, σ }: &Goal,
    given: &[Given],
    index: u64,
    background: Background,
) -> Application {
    match (subject, calculus) {
        (Subject::Statement(π), Calculus::Sos) => transition(π, σ, given, index, background),
        (Subject::Statement(π), Calculus::Natural | Calculus::Evaluation) => run(π, σ, given, index, background),
        (Subject::Expression(expr), Calculus::Sos) => reduction(expr, σ, background),
        (Subject::Expression(expr), Calculus::Natural | Calculus::Evaluation) => evaluation(expr, σ, given, background),
    }
}

fn goal(π: &Stmt, σ: &State) -> Goal {
    Goal { subject: Subject::Statement(π.clone()), σ: σ.clone() }
}

fn about(expr: Expr, σ: &State) -> Goal {
    Goal { subject: Subject::Expression(expr), σ: σ.clone() }
}

pub fn ended(end: Option<State>) -> Outcome {
    Outcome::Configuration(end.map_or(Configuration::Error, Configuration::Final))
}

/// `π1; π2`, with as many statements in π1 as the premise has. The grouping of `;` is the student's.
fn split(π: &Stmt, premise: Option<&Given>) -> Option<(Stmt, Stmt)> {
    let mut first: Vec<Stmt> = π.flattened().cloned().collect();
    let length = match premise.map(|premise| &premise.goal.subject) {
        Some(Subject::Statement(π1)) => π1.flattened().count(),
        Some(Subject::Expression(_)) | None => 1,
    };
    let second = first.split_off(length.min(first.len() - 1));
    Stmt::sequence(first).zip(Stmt::sequence(second))
}

fn run(π: &Stmt, σ: &State, given: &[Given], index: u64, background: Background) -> Application {
    let mut premises = Vec::new();
    // One bar may stand under three statements or more.
    let (mut rest, mut state) = (π.clone(), σ.clone());
    while let [first, _, _, ..] = &given[premises.len()..]
        && let Some(((π1, π2), after)) = split(&rest, Some(first)).zip(first.outcome.state())
        && matches!(π2.kind(), Kind::Seq(..))
    {
        premises.push(goal(&π1, &state));
        (rest, state) = (π2, after.clone());
    }
    let regrouped = split(&rest, given.get(premises.len())).map_or(rest, |(π1, π2)| π1.then(π2));
    let applied = apply_rule(&regrouped, &state, index, &Procs::default(), background, |π, σ| {
        premises.push(goal(π, σ));
        given.get(premises.len() - 1).map(|premise| premise.outcome.state().cloned()).ok_or(NoState::Undefined)
    });
    let conclusion = applied.ok().map(|(rule, end): (NaturalRule, _)| (Label::Natural(rule), ended(end)));
    Application { premises, conclusion }
}

fn transition(π: &Stmt, σ: &State, given: &[Given], index: u64, background: Background) -> Application {
    let concluding = |(rule, γ)| (Label::Sos(rule), Outcome::Configuration(γ));
    let parts = split(π, given.first());
    let regrouped = parts.clone().map_or(π.clone(), |(π1, π2)| π1.then(π2));
    let Some(Ok(step)) = Open::of(&regrouped, σ, background).take(index) else { return Application::default() };
    match (parts, given.first().map(|premise| &premise.outcome)) {
        (Some((π1, π2)), outcome) if !step.compositions.is_empty() => {
            let γ = outcome.and_then(|outcome| if let Outcome::Configuration(γ) = outcome { Some(γ) } else { None });
            Application { premises: vec![goal(&π1, σ)], conclusion: γ.map(|γ| concluding(composition(γ, &π2))) }
        }
        (_, outcome) => {
            let operand = background.unreduced(π).filter(|_| step.statement.rule != Rule::CompSkip);
            let γ = match (operand, outcome) {
                (Some((position, own)), Some(Outcome::Expression(Some(written))))
                    if matches!(own, Part::Arith(_)) == matches!(written, Expr::Arith(_)) =>
                {
                    Configuration::Running(π.with_expression(position, written.clone()), σ.clone())
                }
                _ => step.statement.to,
            };
            let premises =
                operand.and_then(|(_, operand)| operand.expr()).map(|expr| about(expr, σ)).into_iter().collect();
            Application { premises, conclusion: Some(concluding((step.statement.rule, γ))) }
        }
    }
}

fn reduction(expr: &Expr, σ: &State, background: Background) -> Application {
    if is_value(expr) {
        return Application::default();
    }
    let (rules, result) = reduce_expression(expr.into(), σ, &mut Evaluator::new(background.options));
    let operand = rules.last().filter(|_| rules.len() > 1).and_then(|rule| stepping_operand(expr, *rule));
    Application {
        premises: operand.map(|operand| about(operand, σ)).into_iter().collect(),
        conclusion: rules.last().map(|rule| (Label::Sos(*rule), Outcome::Expression(result.ok()))),
    }
}

fn evaluation(expr: &Expr, σ: &State, given: &[Given], background: Background) -> Application {
    let tree = evaluation_tree(expr, σ, background);
    let operands = tree.premises.iter().filter_map(|premise| {
        if let Judgement::Evaluates(operand, ..) = &premise.conclusion {
            Some(about(operand.clone(), σ))
        } else {
            None
        }
    });
    let values: Vec<_> = given
        .iter()
        .map(|premise| if let Outcome::Expression(value) = &premise.outcome { value.clone() } else { None })
        .collect();
    let applied = match (expr, &values[..]) {
        (Expr::Arith(Aexp::Chain(_, links)), [Some(Expr::Arith(z1)), Some(Expr::Arith(z2))])
            if let Some(last) = links.last() =>
        {
            Expr::Arith(Aexp::binary(last.op, z1.clone(), z2.clone(), last.at.0))
        }
        (Expr::Bool(Bexp::Compare(rel, ..)), [Some(Expr::Arith(z1)), Some(Expr::Arith(z2))]) => {
            Expr::Bool(Bexp::compare(*rel, z1.clone(), z2.clone()))
        }
        (Expr::Bool(Bexp::Chain(connective, _)), [Some(Expr::Bool(t1)), Some(Expr::Bool(t2))]) => {
            Expr::Bool(Bexp::binary(*connective, t1.clone(), t2.clone()))
        }
        (Expr::Bool(Bexp::Not(_)), [Some(Expr::Bool(t))]) => Expr::Bool(t.clone().negated()),
        _ => expr.clone(),
    };
    Application {
        premises: operands.collect(),
        conclusion: tree.rule.map(|rule| (rule, Outcome::Expression(value(&applied, σ, background)))),
    }
}

/// `None` for error.
pub fn value(expr: &Expr, σ: &State, background: Background) -> Option<Expr> {
    match Evaluator::for_queries(background).answer(expr.into(), σ) {
        Answer::Number(n) => Some(Expr::Arith(Aexp::number(&n))),
        Answer::Truth(truth) => Some(Expr::Bool(Bexp::Const(truth))),
        Answer::Failed(_) => None,
    }
}
