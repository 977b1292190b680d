//! Breakpoints and watchpoints, in words.

use super::step::rule_name;
use crate::debugger::command::{Lifetime, Switch};
use crate::debugger::response::Breakpoint;
use crate::imp::print::{Look, Pen};
use crate::imp::run::stops::Stop;
use crate::kernel::markup::table;
use crate::kernel::{Style, Text, count, listed};

fn title(Breakpoint { number, stop, lifetime, .. }: &Breakpoint) -> String {
    match (stop, lifetime) {
        (Stop::Watch(_), _) => format!("Watchpoint {number}"),
        (_, Lifetime::Lasting) => format!("Breakpoint {number}"),
        (_, Lifetime::Once) => format!("Temporary breakpoint {number}"),
    }
}

impl Pen<'_> {
    pub fn stop(&mut self, stop: &Stop) -> &mut Self {
        match stop {
            Stop::Line(line, None) => self.plain(format!("line {line}")),
            Stop::Line(line, Some(b)) => self.plain(format!("line {line}, if ")).boolean(b),
            Stop::Entry(procedure, None) => self.name(*procedure).plain(" starts"),
            Stop::Entry(procedure, Some(b)) => self.name(*procedure).plain(" starts, if ").boolean(b),
            Stop::Becomes(b) => self.boolean(b).plain(" becomes true"),
            Stop::Rule(rules) => {
                let mut names: Vec<String> =
                    rules.iter().map(|rule| rule_name(*rule, &self.look.options).into()).collect();
                names.dedup();
                self.plain("rule ").put(Style::Rule, listed(names, "or")).plain(" is used")
            }
            Stop::Watch(variable) => self.location(&variable.location).plain(" changes"),
        }
    }
}

pub fn announcement(breakpoint: &Breakpoint, link: &str, look: &Look) -> Text {
    look.write(|pen| _ = pen.put(Style::Strong, title(breakpoint) + link).stop(&breakpoint.stop).plain("."))
        .wrapped(look.width, 2)
}

pub fn list(all: &[Breakpoint], look: &Look) -> Text {
    if all.is_empty() {
        return look.say(Style::Plain, "There are no stops; `break` and `watch` set them.");
    }
    let row = |Breakpoint { number, stop, lifetime, switch }: &Breakpoint| {
        let words = look.write(|pen| {
            pen.stop(stop).faint(if *lifetime == Lifetime::Once { " (once)" } else { "" });
            pen.faint(if *switch == Switch::Disabled { " (disabled)" } else { "" });
        });
        vec![look.line(Style::Strong, number.to_string()), words]
    };
    table(&all.iter().map(row).collect::<Vec<_>>(), &[0])
}

pub fn deleted(deleted: &[Breakpoint], look: &Look) -> Text {
    let what = if let [only] = deleted { title(only).to_lowercase() } else { count(deleted.len() as u64, "stop") };
    look.say(Style::Plain, format!("Deleted {what}."))
}
