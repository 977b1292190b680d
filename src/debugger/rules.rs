//! The commands about the rules themselves: `rules` and `why not`.

use std::collections::HashSet;

use strum::IntoEnumIterator;

use super::response::{Remark, Reports, WhyNot};
use super::workspace::Workspace;
use super::{Failure, Fallible, Refusal, Report};
use crate::imp::domain::options::{Aborting, Expressions, Semantics};
use crate::imp::semantics::derivation::Label;
use crate::imp::semantics::rule_names::{EvaluationRule, NaturalRule};
use crate::imp::semantics::sos::{Hindrance, Operator, Rule, hindrance};
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Connective, Op, Rel, Stmt};

const MOST_TRIED: usize = 10_000;

/// Without a program, these stand for all operators.
const SAMPLE: [EvaluationRule; 4] = [
    EvaluationRule::Apply(Operator::Arith(Op::Add)),
    EvaluationRule::Apply(Operator::Compare(Rel::Le)),
    EvaluationRule::Not,
    EvaluationRule::Apply(Operator::Connective(Connective::And)),
];

impl Workspace {
    /// With no name: the rules of the core, and the others that the program needs.
    pub fn rules(&self, name: Option<&str>) -> Reports {
        let mut needed: HashSet<&Rule> = self.statements().flat_map(Rule::added_for).collect();
        if needed.contains(&Rule::Par1) && (needed.contains(&Rule::Var) || needed.contains(&Rule::Call)) {
            needed.extend(&[Rule::OwnVar, Rule::OwnCall, Rule::Own1, Rule::Own2, Rule::OwnSkip]);
        }
        let sos = |rules: Vec<Rule>| {
            self.options.semantics.steps_by_the_rules().then_some(()).ok_or(Refusal::OnlySos)?;
            Ok::<_, Failure>(rules.into_iter().map(Label::Sos).collect::<Vec<_>>())
        };
        let in_force = || Rule::in_force(&self.options);
        let (rules, remark) = match name {
            None if self.options.semantics == Semantics::Natural => (self.natural_rules(&needed), None),
            None => {
                let mut rules = sos(in_force().filter(|rule| rule.is_core() || needed.contains(rule)).collect())?;
                rules.extend(self.expression_rules().into_iter().filter(|rule| matches!(rule, Label::Sos(_))));
                (rules, Some(Remark::MoreRules))
            }
            Some("all") => (sos(in_force().collect())?, None),
            Some("natural") => (self.natural_rules(&needed), None),
            Some("expressions") => (self.expression_rules(), Some(Remark::OtherOperators)),
            Some(name) => (sos(self.rules_in_force(name)?)?, None),
        };
        Ok(std::iter::once(Report::Schemas(rules)).chain(remark.map(Report::from)).collect())
    }

    fn statements(&self) -> impl Iterator<Item = &Stmt> {
        self.program().into_iter().flat_map(|program| program.statements())
    }

    fn natural_rules(&self, needed: &HashSet<&Rule>) -> Vec<Label> {
        use NaturalRule::*;
        let is_shown = |rule: &NaturalRule| match rule {
            Skip | Ass | Comp | IfTt | IfFf | WhileTt | WhileFf => true,
            Abort => self.options.aborting == Aborting::Error,
            IfErr | WhileErr | RepeatErr | LoopErr => false,
            LoopTt | LoopFf => needed.contains(&Rule::LoopTt),
            Print => needed.contains(&Rule::Print),
            RepeatTt | RepeatFf => needed.contains(&Rule::Repeat),
            For => needed.contains(&Rule::For),
            Var => needed.contains(&Rule::Var),
            Call => needed.contains(&Rule::Call),
            Or1 | Or2 => needed.contains(&Rule::Or1),
            Guard | GuardErr => needed.contains(&Rule::Guard),
            DoTt | DoFf => needed.contains(&Rule::DoTt),
            Havoc => needed.contains(&Rule::Havoc),
            Read => needed.contains(&Rule::Read),
            Proc | CallProc => needed.contains(&Rule::Proc1),
            Assert => needed.contains(&Rule::Assert),
            Assume => needed.contains(&Rule::Assume),
        };
        NaturalRule::iter().filter(is_shown).map(Label::Natural).collect()
    }

    /// Small steps or else evaluation, for the operators of the program.
    fn expression_rules(&self) -> Vec<Label> {
        let parts = self.statements().flat_map(Part::expressions).flat_map(Part::walk);
        let mut forms: HashSet<EvaluationRule> = parts.flat_map(EvaluationRule::for_part).collect();
        if !forms.iter().any(|form| matches!(form, EvaluationRule::Apply(_))) {
            forms.extend(SAMPLE);
        }
        forms.extend([EvaluationRule::Num, EvaluationRule::Var]);
        let shown = EvaluationRule::all().filter(|form| forms.contains(form));
        match self.options.expressions {
            Expressions::Big => shown.map(|form| Label::Evaluation(form, None)).collect(),
            Expressions::Small => {
                let steps = shown.flat_map(EvaluationRule::small_steps);
                steps.filter(|rule| rule.excluded_by(&self.options).is_none()).map(Label::Sos).collect()
            }
        }
    }

    pub fn why_not(&mut self, name: &str) -> Fallible<Report> {
        let (moment, scene) = (self.run()?.moment(), self.scene());
        let γ = moment.configuration().ok_or(Refusal::OnlySos)?;
        let (named, open) = (self.rules_named(name)?, γ.open(scene.background()));
        // The rule applies if any transition that is possible uses it.
        let fitting = open.all().take(MOST_TRIED).flatten().find(|next| next.rules().any(|rule| named.contains(&rule)));
        let next = fitting.map(Ok).or(open.take(self.run()?.machine().chosen())).transpose()?;
        let answers = named.into_iter().map(|rule| (rule, hindrance(rule, γ, next.as_ref(), scene.background())));
        // Of several rules with one name, the one that comes nearest to applying.
        let distance = |(_, found): &(Rule, Option<Hindrance>)| {
            found.as_ref().map(|found| matches!(found, Hindrance::NotInForce(_)))
        };
        let (rule, hindrance) = answers.min_by_key(distance).ok_or(Refusal::OnlySos)?;
        Ok(Report::WhyNot(WhyNot { rule, step: moment.step, hindrance, next }.into()))
    }

    /// The rules of any rule set that a name means.
    fn rules_named(&self, name: &str) -> Fallible<Vec<Rule>> {
        let rules = Some(self.options.notation.rules_named(name)).filter(|rules| !rules.is_empty());
        let names = || self.options.rule_names(|rule| !rule.is_about_expressions());
        rules.ok_or_else(|| Failure::UnknownRule(name.chars().take(40).collect(), names()))
    }

    pub fn rules_in_force(&self, name: &str) -> Fallible<Vec<Rule>> {
        let (in_force, others): (Vec<Rule>, Vec<Rule>) =
            self.rules_named(name)?.into_iter().partition(|rule| rule.excluded_by(&self.options).is_none());
        match others.first().and_then(|rule| rule.excluded_by(&self.options)).filter(|_| in_force.is_empty()) {
            Some(setting) => Err(Failure::RuleNotInForce(name.into(), setting, self.options.get(setting))),
            None => Ok(in_force),
        }
    }
}
