//! Setting and listing breakpoints, and saying which of them a step meets.

use serde_json::{Value as Json, json};

use super::command::Break;
use super::failure::{Failure, Fallible, Refusal};
use super::{Debugger, Reply};
use crate::imp::domain::options::Semantics;
use crate::imp::print::notation::rule_named;
use crate::imp::print::{Look, Pen};
use crate::imp::run::stops::{Stop, Stops};
use crate::imp::semantics::RuleName;
use crate::imp::semantics::asm::RULES;
use crate::imp::semantics::sos::Rule;
use crate::imp::syntax::{Bexp, Expr, parse_expression};
use crate::imp::vm::MNEMONICS;
use crate::kernel::markup::table;
use crate::kernel::{Diagnostic, Line, Style, Text, count};
use crate::present::json;

pub struct Breakpoint {
    pub number: u64,
    pub stop: Stop,
}

impl Breakpoint {
    pub fn line(&self) -> Option<usize> {
        if let Stop::Line(line, _) = self.stop { Some(line) } else { None }
    }

    fn title(&self) -> String {
        format!("{} {}", if matches!(self.stop, Stop::Watch(_)) { "Watchpoint" } else { "Breakpoint" }, self.number)
    }

    fn describe(&self, pen: &mut Pen) {
        match &self.stop {
            Stop::Line(line, None) => pen.plain(format!("line {line}")),
            Stop::Line(line, Some(b)) => pen.plain(format!("line {line}, if ")).boolean(b),
            Stop::Becomes(b) => pen.boolean(b).plain(" becomes true"),
            Stop::Rule(rule) => pen.plain("rule ").put(Style::Rule, rule.0).plain(" is used"),
            Stop::Watch(variable) => pen.location(&variable.location).plain(" changes"),
        };
    }

    fn announce(&self, lead: &str, look: &Look) -> Text {
        let line = look.write(|pen| {
            self.describe(pen.put(Style::Strong, format!("{}{lead}", self.title())));
            pen.plain(".");
        });
        line.wrapped(look.width, 2)
    }

    fn json(&self) -> Json {
        json!({"number": self.number, "when": json::canonical(|pen| self.describe(pen))})
    }
}

impl Debugger {
    pub(super) fn add_breakpoint(&mut self, request: &Break) -> Fallible<Reply> {
        let program = self.timeline()?.program.clone();
        let stop = match request {
            Break::If(b) => Stop::Becomes(self.read_condition(b)?),
            Break::Rule(name) => Stop::Rule(self.rule(name)?),
            Break::Line(line, b) => {
                let here = self.timeline()?.statement_here().map(|region| program.source.line_of(region.span.start()));
                let line = line
                    .map(|line| line as usize)
                    .or(here)
                    .ok_or_else(|| Failure::usage("no statement is about to fire", "break LINE"))?;
                let lines = program.statement_lines();
                if !lines.contains(&line) {
                    return Err(Failure::NoStatement(line, lines.range(line..).next().or(lines.last()).copied()));
                }
                Stop::Line(line, b.as_deref().map(|b| self.read_condition(b)).transpose()?)
            }
        };
        Ok(self.add_stop(stop))
    }

    pub(super) fn watch(&mut self, text: &str) -> Fallible<Reply> {
        let variable = self.read_variable(text)?;
        Ok(self.add_stop(Stop::Watch(variable)))
    }

    pub(super) fn list_breakpoints(&self) -> Reply {
        let look = self.look();
        let rows = self
            .breakpoints
            .iter()
            .map(|stop| vec![look.line(Style::Strong, stop.number.to_string()), look.write(|pen| stop.describe(pen))]);
        let rows: Vec<Vec<Line>> = rows.collect();
        let text = if rows.is_empty() {
            look.say(Style::Plain, "There are no stops; `break` and `watch` set them.")
        } else {
            table(&rows, &[0])
        };
        Reply::new(text).with("breakpoints", self.breakpoints.iter().map(Breakpoint::json).collect::<Json>())
    }

    pub(super) fn delete(&mut self, number: Option<u64>) -> Fallible<Reply> {
        let deleted: Vec<Breakpoint> =
            self.breakpoints.extract_if(.., |stop| number.is_none_or(|number| number == stop.number)).collect();
        let message = match (number, &deleted[..]) {
            (Some(number), []) => return Err(Failure::NoSuch("breakpoint", number)),
            (_, [only]) => format!("Deleted {}.", only.title().to_lowercase()),
            _ => format!("Deleted {}.", count(deleted.len() as u64, "stop")),
        };
        Ok(Reply::default()
            .remarking(self.look().say(Style::Plain, message))
            .with("deleted", deleted.iter().map(|stop| stop.number).collect::<Json>()))
    }

    /// Puts the stops that the cursor's step meets before the reply. Also says whether it is a stop at all.
    pub(super) fn with_reasons(&mut self, reply: Reply) -> Fallible<(Reply, bool)> {
        let (look, program) = (self.look(), self.timeline()?.program.clone());
        let mut stops = Stops::new(self.breakpoints.iter().map(|breakpoint| &breakpoint.stop), &program, self.options);
        let is_stop = self.timeline.as_mut().ok_or(Refusal::NoProgram)?.accepted_here(&mut stops);
        let met: Vec<&Breakpoint> = stops.met.iter().map(|i| &self.breakpoints[*i]).collect();
        let reply = reply.prefaced(met.iter().flat_map(|breakpoint| breakpoint.announce(": ", &look)).collect());
        Ok((
            if met.is_empty() {
                reply
            } else {
                reply.with("stops", met.iter().map(|breakpoint| breakpoint.json()).collect::<Json>())
            },
            is_stop,
        ))
    }

    fn add_stop(&mut self, stop: Stop) -> Reply {
        self.last_breakpoint += 1;
        let breakpoint = Breakpoint { number: self.last_breakpoint, stop };
        let lead = if breakpoint.line().is_some() { " is set at " } else { " is set for when " };
        let reply =
            Reply::default().remarking(breakpoint.announce(lead, &self.look())).with("breakpoint", breakpoint.number);
        self.breakpoints.push(breakpoint);
        reply
    }

    fn rule(&self, name: &str) -> Fallible<RuleName> {
        let names: Vec<&'static str> = match self.options.semantics {
            Semantics::Asm => RULES.into(),
            Semantics::Vm => MNEMONICS.into(),
            _ => Rule::ALL.map(Rule::name).into(),
        };
        let exact = names.iter().copied().find(|known| *known == name);
        let respelt = rule_named(name).map(Rule::name).filter(|known| names.contains(known));
        exact.or(respelt).map(RuleName).ok_or_else(|| Failure::UnknownRule(name.into(), names))
    }

    pub(super) fn read_condition(&self, text: &str) -> Fallible<Bexp> {
        self.read(text, |source, context| match parse_expression(source, source.whole(), context)? {
            Expr::Bool(b) => Ok(b),
            Expr::Arith(_) => Err(Diagnostic::error(source.whole(), "a condition belongs here, but this is a number")
                .help("compare it with something, as in `x > 0`")),
        })
    }
}
