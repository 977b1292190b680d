//! `why not RULE`, in words.

use super::schemas::schemas;
use super::step;
use crate::debugger::response::WhyNot;
use crate::imp::print::{Look, Pen};
use crate::imp::semantics::derivation::{Judgement, Label, side_conditions};
use crate::imp::semantics::sos::{Hindrance, Rule};
use crate::imp::semantics::{RuleName, Stuck};
use crate::kernel::{Line, Style, Text, grouped};

pub fn why_not(answer: &WhyNot, look: &Look) -> Text {
    let name = look.options.notation.rule(answer.rule);
    let verdict = look.write(|pen| {
        let applies = if answer.hindrance.is_some() { "does not apply" } else { "does apply" };
        pen.put(Style::Rule, name).plain(format!(" {applies} at step {}: ", grouped(answer.step)));
        reason(pen, answer);
        let is_cut_short = pen.line.as_str().ends_with(['…', '.']);
        pen.plain(if is_cut_short { "" } else { "." });
    });
    let used = answer.next.iter().map(|next| {
        let rules: Vec<RuleName> = next.rules().map(|rule| RuleName(rule.name())).collect();
        look.line(Style::Faint, "The next transition is by ")
            .then(&step::rules(&rules, 0, look))
            .then(&look.line(Style::Faint, "."))
    });
    let words: Text = std::iter::once(verdict).chain(used).flat_map(|line| line.wrapped(look.width, 2)).collect();
    if matches!(answer.hindrance, Some(Hindrance::NotInForce(_))) {
        return words;
    }
    [schemas(&[Label::Sos(answer.rule)], look), words].join(&Line::default())
}

pub fn reason(pen: &mut Pen, WhyNot { rule, hindrance, next, .. }: &WhyNot) {
    let look = pen.look;
    let short = |write: &dyn Fn(&mut Pen)| look.write_within(look.width.min(200) - 4, write);
    let start_of = |π| look.write_within(32, |pen| _ = pen.stmt(π));
    match (hindrance, next) {
        (None, _) => pen.plain("its premises and side conditions hold"),
        (Some(Hindrance::NotInForce(setting)), _) => {
            pen.plain(format!("there is no such rule under `{setting}={}`", look.options.get(*setting)))
        }
        (Some(Hindrance::Stuck(stuck @ (Stuck::Assume(_) | Stuck::Undeclared(_) | Stuck::Await(_)))), _) => {
            pen.plain(format!("the run is stuck, since {stuck}"))
        }
        (Some(Hindrance::Stuck(Stuck::Abort(_))), _) => {
            pen.plain("`abort` makes no transition, so no premise holds and the run is stuck")
        }
        (Some(Hindrance::Ended), _) | (_, None) => pen.plain("the run has ended, so no rule does"),
        (Some(Hindrance::Form(π)), _) if *rule == Rule::CompSkip => {
            pen.plain("it needs `skip` before the `;`, but there stands ").append(&start_of(π))
        }
        (Some(Hindrance::Form(π)), _) => {
            pen.plain("its conclusion does not fit the statement about to fire, ").append(&start_of(π))
        }
        (Some(Hindrance::NoSequence), _) => {
            pen.plain("its conclusion is about a sequence, and this program is a single statement")
        }
        (Some(Hindrance::SkipHasNoRule), _) => pen.plain("its premise fails, since `skip` makes no transition"),
        (Some(Hindrance::Premise), Some(next)) => {
            let made =
                Judgement::Step(next.statement.from.clone(), next.statement.σ.clone(), next.statement.to.clone());
            let reason = match rule {
                Rule::Comp1 => "the first statement ends in one transition",
                Rule::Comp2 => "the first statement does not end in one transition",
                _ => "no transition inside it has that form; one is",
            };
            pen.plain(format!("its premise fails, since {reason}: ")).append(&short(&|pen| _ = pen.judgement(&made)))
        }
        (Some(Hindrance::SideCondition), Some(next)) => {
            let sides = side_conditions(&next.statement.from, &next.statement.σ, look.background());
            pen.plain("its side condition fails, since ")
                .separated(&sides, ", ", |pen, side| _ = pen.append(&short(&|pen| _ = pen.judgement(side))))
        }
        (Some(Hindrance::Unreduced(operand)), _) => {
            pen.plain("it needs a value, and ").append(&short(&|pen| _ = pen.expr(operand))).plain(" is not one yet")
        }
        (Some(Hindrance::NothingToReduce(π)), _) => {
            pen.plain("no expression is left to take a step in ").append(&start_of(π))
        }
        (Some(Hindrance::OtherRedex(redex)), _) => {
            pen.plain("the leftmost part that can reduce is ").append(&short(&|pen| _ = pen.expr(redex)))
        }
    };
}
