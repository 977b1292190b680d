//! `print` and `display`.

use serde_json::{Value as Json, json};

use super::failure::{Failure, Fallible};
use super::{Debugger, Reply};
use crate::imp::domain::{State, Value};
use crate::imp::print::Look;
use crate::imp::run::Notice;
use crate::imp::semantics::derivation::Answer;
use crate::imp::semantics::{Evaluator, Fault};
use crate::imp::syntax::{Aexp, Expr};
use crate::kernel::{Line, Style, Text};
use crate::present::{diagnostic, json};

/// What an expression gives. Unlike a program, the user may ask for a whole array.
enum Shown {
    Value(Value),
    Truth(bool),
}

fn evaluate(expr: &Expr, σ: &State, evaluator: &mut Evaluator) -> Result<Shown, Fault> {
    match (expr, evaluator.answer(expr.into(), σ)) {
        (Expr::Arith(Aexp::Var(x, _)), _) if let Some(value) = σ.get(*x) => Ok(Shown::Value(value.clone())),
        (_, Answer::Number(n)) => Ok(Shown::Value(n.into())),
        (_, Answer::Truth(truth)) => Ok(Shown::Truth(truth)),
        (_, Answer::Failed(fault)) => Err(fault),
    }
}

impl Shown {
    fn line(&self, look: &Look) -> Line {
        look.write(|pen| match self {
            Shown::Value(value) => _ = pen.value(value),
            Shown::Truth(truth) => _ = pen.put(Style::Keyword, truth.to_string()),
        })
    }

    fn json(&self) -> Json {
        match self {
            Shown::Value(value) => json::value(value),
            Shown::Truth(truth) => truth.to_string().into(),
        }
    }
}

impl Debugger {
    pub(super) fn print(&mut self, text: &str) -> Fallible<Reply> {
        let (expr, σ) = (self.read_expression(text)?, self.state()?);
        let mut evaluator = Evaluator::for_queries(self.background());
        let shown = evaluate(&expr, &σ, &mut evaluator)?;
        let text = vec![shown.line(&self.look().whole())];
        Ok(Reply { warnings: self.warnings_of(&evaluator), ..Reply::new(text) }.with("value", shown.json()))
    }

    pub(super) fn display(&mut self, text: Option<&str>) -> Fallible<Reply> {
        if let Some(text) = text {
            let expr = self.read_expression(text)?;
            self.timeline()?;
            self.displays.push((self.displays.last().map_or(1, |(number, _)| number + 1), expr));
        }
        let mut reply = Reply::new(if self.displays.is_empty() {
            self.look().say(Style::Plain, "Nothing is displayed; try `display x + y`.")
        } else {
            Text::new()
        });
        self.show_displays(&mut reply);
        Ok(reply)
    }

    pub(super) fn undisplay(&mut self, number: Option<u64>) -> Fallible<Reply> {
        if let Some(number) = number.filter(|number| self.displays.iter().all(|(known, _)| known != number)) {
            return Err(Failure::NoSuch("display", number));
        }
        self.displays.retain(|(known, _)| number.is_some_and(|number| number != *known));
        match self.displays.is_empty() {
            true => Ok(Reply::new(self.look().say(Style::Plain, "Nothing is displayed any more."))),
            false => self.display(None),
        }
    }

    /// Each displayed expression with its value at the cursor.
    pub fn displayed(&mut self, look: &Look) -> Vec<(Line, Json)> {
        let σ = if self.displays.is_empty() { None } else { self.state().ok() };
        let entries = self.displays.iter().map(|(number, expr)| {
            let shown = σ.as_ref().and_then(|σ| evaluate(expr, σ, &mut Evaluator::for_queries(self.background())).ok());
            let value = shown.as_ref().map_or(look.line(Style::Bad, "error"), |shown| shown.line(look));
            let line = look.write(|pen| _ = pen.faint(format!("{number}: ")).expr(expr).faint(" is ").append(&value));
            (line, json!({"expression": json::canonical(|pen| _ = pen.expr(expr)), "value": shown.as_ref().map(Shown::json)}))
        });
        entries.collect()
    }

    pub(super) fn show_displays(&mut self, reply: &mut Reply) {
        if self.displays.is_empty() {
            return;
        }
        let look = self.look();
        let (lines, values): (Text, Vec<Json>) = self.displayed(&look).into_iter().unzip();
        reply.text.extend(lines.iter().flat_map(|line| Line::blank(6).then(line).wrapped(look.width, 9)));
        reply.json.insert("display".into(), values.into());
    }

    /// The warnings from evaluating what the user typed.
    pub(super) fn warnings_of(&self, evaluator: &Evaluator) -> Text {
        let messages =
            evaluator.warnings.iter().take(8).map(|warning| diagnostic::of_notice(&Notice::Warning(*warning)).message);
        messages.flat_map(|message| diagnostic::labelled("warning", Style::Warn, &message, &self.look())).collect()
    }
}
