//! `quiz`: while it runs, each line is an answer.

use super::moves::{Move, arrived};
use super::response::{Question, Remark, Reports};
use super::stops::Breakpoints;
use super::workspace::Workspace;
use super::{Failure, Fallible, Refusal, Report};
use crate::imp::run::Run;
use crate::imp::semantics::sos::{Rule, Transition};
use crate::kernel::Monitor;
use crate::marking::quiz::{judge_rule, judge_state};

#[derive(Clone, Copy, Default)]
pub struct Quiz {
    /// Once the rule has been named: whether it was right.
    rule_was_right: Option<bool>,
    right: u32,
    asked: u32,
}

fn upcoming(run: &mut Run) -> Fallible<Transition> {
    let (moment, chosen) = (run.moment(), run.machine().chosen());
    let next = moment.configuration().ok_or(Refusal::OnlySos)?.open(run.background()).take(chosen);
    Ok(next.and_then(Result::ok).ok_or(Refusal::NothingToAsk)?)
}

impl Quiz {
    pub fn start(run: &mut Run) -> Reports {
        upcoming(run)?;
        Ok([Remark::QuizStarted.into(), Report::Question(Question::Rule)].into_iter().chain(arrived(run)).collect())
    }

    pub fn question(self) -> Question {
        if self.rule_was_right.is_none() { Question::Rule } else { Question::State }
    }

    /// The last report is the score if the quiz has ended.
    pub fn answer(&mut self, text: &str, workspace: &mut Workspace, monitor: &mut dyn Monitor) -> Reports {
        if ["quit", "q", ":q", ":quit", "stop", "exit"].contains(&text) {
            return Ok(vec![self.score()]);
        }
        let (transition, scene) = (upcoming(workspace.run()?)?, workspace.scene());
        let core = || scene.options.rule_names(|rule| rule.is_core() || matches!(rule, Rule::Lookup | Rule::Apply(_)));
        let is_right = match self.question() {
            Question::Rule if text.is_empty() => return Ok(Vec::new()),
            Question::Rule => judge_rule(text, &transition, scene.options.notation)
                .ok_or_else(|| Failure::UnknownRule(text.chars().take(30).collect(), core()))?,
            Question::State => judge_state(text, &transition, &scene.start, &scene.options)
                .ok_or_else(|| Failure::usage("that is not a state", "y = 3`, `{x -> 2, y -> 3}` or `same"))?,
        };
        (self.asked, self.right) = (self.asked + 1, self.right + u32::from(is_right));
        let Some(rule_was_right) = self.rule_was_right.take() else {
            self.rule_was_right = Some(is_right);
            return Ok(vec![Report::Judged(is_right, Some(transition.axiom())), Report::Question(Question::State)]);
        };
        // The derivation shows the state too, so it waits for both answers.
        let mut reports = vec![Report::Judged(is_right, None)];
        reports.extend(
            (!is_right || !rule_was_right)
                .then(|| Report::Explanation(transition.derivation(scene.background()).into())),
        );
        reports.extend(Move::new(workspace, &Breakpoints::default(), monitor)?.step(1));
        reports.push(if upcoming(workspace.run()?).is_ok() { Report::Question(Question::Rule) } else { self.score() });
        Ok(reports)
    }

    fn score(self) -> Report {
        Report::Score { right: self.right, asked: self.asked }
    }
}
