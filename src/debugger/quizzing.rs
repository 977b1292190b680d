//! `quiz`: while it runs, each line is an answer.

use serde_json::json;

use super::failure::{Failure, Fallible, Refusal};
use super::{Debugger, Host, Reply};
use crate::imp::semantics::sos::{Rule, Transition};
use crate::kernel::{Style, Text};
use crate::marking::quiz::{judge_rule, judge_state};
use crate::present::tree::drawing;

#[derive(Clone, Copy, Default)]
pub struct Quiz {
    /// Once the rule has been named: whether it was right.
    rule_was_right: Option<bool>,
    right: u32,
    asked: u32,
}

impl Debugger {
    /// The prompt for the answer that is due, if a quiz is running.
    pub fn question(&self) -> Option<&'static str> {
        self.quiz.map(|quiz| if quiz.rule_was_right.is_none() { "  rule> " } else { " state> " })
    }

    pub(super) fn start_quiz(&mut self) -> Fallible<Reply> {
        self.upcoming()?;
        self.quiz = Some(Quiz::default());
        let intro = "Name the axiom of each transition (such as ass, while or if_tt), then the state after it: \
            whole, or only what changes (y = 3), or `same`. `quit` ends the quiz.";
        Ok(self.arrived()?.prefaced(self.look().say(Style::Plain, intro)).with("question", "rule"))
    }

    pub fn end_quiz(&mut self) -> Reply {
        let Quiz { right, asked, .. } = self.quiz.take().unwrap_or_default();
        Reply::new(self.look().say(Style::Strong, format!("Score: {right} of {asked}.")))
            .with("score", json!({"right": right, "asked": asked}))
    }

    pub(super) fn answer(&mut self, mut quiz: Quiz, text: &str, host: &mut dyn Host) -> Fallible<Reply> {
        if ["quit", "q", ":q", ":quit", "stop", "exit"].contains(&text) {
            return Ok(self.end_quiz());
        }
        let (transition, look) = (self.upcoming()?, self.look());
        let start = self.timeline()?.start.clone();
        let is_right = match quiz.rule_was_right {
            None if text.is_empty() => return Ok(Reply::nothing()),
            None => judge_rule(text, &transition).ok_or_else(|| {
                Failure::UnknownRule(
                    text.chars().take(30).collect(),
                    Rule::ALL[..8].iter().map(|rule| rule.name()).collect(),
                )
            })?,
            Some(_) => judge_state(text, &transition, &start, &self.options)
                .ok_or_else(|| Failure::usage("that is not a state", "y = 3`, `{x -> 2, y -> 3}` or `same"))?,
        };
        (quiz.asked, quiz.right) = (quiz.asked + 1, quiz.right + u32::from(is_right));
        let verdict = match (is_right, quiz.rule_was_right) {
            (true, _) => look.say(Style::Good, "Right."),
            (false, None) => look.say(
                Style::Bad,
                format!("No: the axiom is {}.", look.options.notation.rule(transition.axiom.rule.name(), "sos")),
            ),
            (false, Some(_)) => look.say(Style::Bad, "No: that is not the next state."),
        };
        let Some(rule_was_right) = quiz.rule_was_right.take() else {
            self.quiz = Some(Quiz { rule_was_right: Some(is_right), ..quiz });
            return Ok(Reply::new(verdict).with("correct", is_right).with("question", "state"));
        };
        // The derivation shows the state too, so it waits for both answers.
        let derivation: Text = if is_right && rule_was_right {
            Text::new()
        } else {
            drawing(&transition.derivation(self.background()), Some(&start), &look).text(&look)
        };
        self.quiz = Some(quiz);
        let reply = self.step(1, host)?.prefaced([verdict, derivation].concat()).with("correct", is_right);
        if self.upcoming().is_ok() {
            return Ok(reply.with("question", "rule"));
        }
        let mut score = self.end_quiz();
        Ok(Reply { json: reply.json.clone().into_iter().chain(std::mem::take(&mut score.json)).collect(), ..reply }
            .remarking(score.text))
    }

    fn upcoming(&mut self) -> Fallible<Transition> {
        let timeline = self.timeline()?;
        let moment = timeline.moment();
        Ok(moment
            .configuration()
            .ok_or(Refusal::OnlySos)?
            .step(timeline.background())
            .and_then(Result::ok)
            .ok_or(Refusal::NothingToAsk)?)
    }
}
