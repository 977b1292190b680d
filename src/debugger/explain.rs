//! The commands that show the theory: derivations, FV, AV and substitution.

use super::response::{Reports, SubstitutionLemma};
use super::workspace::{Workspace, query_warnings};
use super::{Failure, Fallible, Refusal, Report};
use crate::imp::semantics::Evaluator;
use crate::imp::semantics::evaluation::evaluation_tree;
use crate::imp::syntax::variables::{Part, Substitution, assigned_variables};
use crate::imp::syntax::{Expr, scan, starts_like_statement};
use crate::kernel::{Monitor, Name};
use crate::lambda::items::has_lambda;

impl Workspace {
    pub fn why(&mut self, step: Option<u64>, monitor: &mut dyn Monitor) -> Fallible<Report> {
        let moment = self.moment_at(step.unwrap_or(self.position()), monitor)?;
        moment.configuration().ok_or(Refusal::OnlySos)?;
        let tree = moment.transition().ok_or(Refusal::NoTransition)?.derivation(self.scene().background());
        Ok(Report::Derivation(tree.into(), Some(moment.step)))
    }

    pub fn eval(&mut self, text: &str) -> Reports {
        let (expr, σ, scene) = (self.read_expression(text)?, self.state()?, self.scene());
        let mut evaluator = Evaluator::for_queries(scene.background());
        let (tree, answer) = (evaluation_tree(&expr, &σ, scene.background()), evaluator.answer((&expr).into(), &σ));
        Ok([Report::Derivation(tree.into(), None), Report::Answer(answer)]
            .into_iter()
            .chain(query_warnings(&evaluator))
            .collect())
    }

    pub fn free_variables(&mut self, text: Option<&str>) -> Fallible<Report> {
        Ok(Report::FreeVariables(match text.map(|text| (text, self.read_expression(text))) {
            Some((_, Ok(expr))) => Part::from(&expr).free_variables(),
            Some((text, Err(failure))) if !starts_like_statement(text) => return Err(failure),
            _ => self.read_statement(text)?.map(|π| Part::Stmt(&π).free_variables()).unwrap_or_default(),
        }))
    }

    pub fn assigned_variables(&mut self, text: Option<&str>) -> Fallible<Report> {
        Ok(Report::AssignedVariables(self.read_statement(text)?.as_ref().map(assigned_variables).unwrap_or_default()))
    }

    pub fn subst(&mut self, text: &str) -> Reports {
        let usage = || {
            Failure::usage(
                "`subst` takes an expression, then a term and a variable in brackets",
                "subst x * y [y + 1/x]",
            )
        };
        let (e, t, x) = split_substitution(text).ok_or_else(usage)?;
        let (e, Expr::Arith(t), σ) = (self.read_expression(e)?, self.read_expression(t)?, self.state()?) else {
            return Err(usage());
        };
        let (substitution, scene) = (Substitution::single(x, t.clone()), self.scene());
        let substituted = match &e {
            Expr::Arith(a) => Expr::Arith(substitution.arith(a)?),
            Expr::Bool(b) => Expr::Bool(substitution.boolean(b)?),
        };
        let mut evaluator = Evaluator::for_queries(scene.background());
        let (value, mut updated) = (evaluator.arith(&t, &σ)?, σ.clone());
        updated.assign(x, value.clone().into());
        let sides = [evaluator.answer((&substituted).into(), &σ), evaluator.answer((&e).into(), &updated)];
        let lemma = Report::Substitution(SubstitutionLemma { e, t, x, substituted, value, sides }.into());
        Ok(query_warnings(&evaluator).into_iter().chain([lemma]).collect())
    }
}

/// `e [t/x]` or `e [x := t]`, taken apart.
pub fn split_substitution(text: &str) -> Option<(&str, &str, Name)> {
    let text = text.strip_suffix(']')?;
    let mut depth = 0;
    let open = text.rfind(|c| {
        depth += i32::from(c == ']') - i32::from(c == '[');
        depth < 0
    })?;
    let inside = &text[open + 1..];
    let (x, t) = ["←", "<-", ":=", "↦"]
        .iter()
        .filter(|sign| **sign != "<-" || !inside.contains(['?', '/']))
        .chain(["\\"].iter().filter(|_| !has_lambda(inside)))
        .copied()
        .collect::<Vec<_>>()
        .iter()
        .find_map(|sign| inside.split_once(sign))
        .or_else(|| inside.rsplit_once('/').map(|(t, x)| (x, t)))?;
    scan::leading_word(x.trim()).filter(|word| *word == x.trim()).map(|x| (&text[..open], t, Name::new(x)))
}
