//! The breakpoints and watchpoints.

use std::collections::BTreeSet;

use super::command::{Break, Lifetime, Switch};
use super::failure::Numbered;
use super::response::{Breakpoint, Warning};
use super::workspace::Workspace;
use super::{Failure, Fallible, Report, Scene};
use crate::imp::domain::Options;
use crate::imp::domain::options::Semantics;
use crate::imp::run::stops::{Stop, Stops};
use crate::imp::semantics::RuleName;
use crate::imp::semantics::rule_names::AsmRule;
use crate::imp::semantics::sos::Rule;
use crate::imp::syntax::{Origin, Program};
use crate::imp::vm;

#[derive(Default)]
pub struct Breakpoints {
    pub all: Vec<Breakpoint>,
    last_number: u64,
}

impl Breakpoints {
    pub fn add(&mut self, stop: Stop, lifetime: Lifetime) -> Report {
        self.last_number += 1;
        let added = Breakpoint { number: self.last_number, stop, lifetime, switch: Switch::Enabled };
        self.all.push(added.clone());
        Report::Added(added)
    }

    pub fn switch(&mut self, switch: Switch, number: Option<u64>) -> Fallible<Report> {
        if let Some(number) = number.filter(|number| self.all.iter().all(|stop| stop.number != *number)) {
            return Err(Failure::NoSuch(Numbered::Breakpoint, number));
        }
        let chosen = self.all.iter_mut().filter(|stop| number.is_none_or(|number| number == stop.number));
        chosen.for_each(|stop| stop.switch = switch);
        Ok(Report::Breakpoints(self.all.clone()))
    }

    /// Deletes those of `tbreak` that a move has met.
    pub fn use_up(&mut self, met: &[Breakpoint]) {
        self.all.retain(|stop| stop.lifetime == Lifetime::Lasting || met.iter().all(|met| met.number != stop.number));
    }

    pub fn enabled(&self) -> impl Iterator<Item = &Breakpoint> {
        self.all.iter().filter(|stop| stop.switch == Switch::Enabled)
    }

    pub fn delete(&mut self, number: Option<u64>) -> Fallible<Report> {
        let deleted: Vec<Breakpoint> =
            self.all.extract_if(.., |stop| number.is_none_or(|number| number == stop.number)).collect();
        number
            .filter(|_| deleted.is_empty())
            .map_or(Ok(Report::Deleted(deleted)), |number| Err(Failure::NoSuch(Numbered::Breakpoint, number)))
    }

    pub fn lines(&self) -> Vec<usize> {
        self.enabled().filter_map(Breakpoint::line).collect()
    }

    pub fn probe<'s>(&'s self, program: &'s Program, options: Options) -> Stops<'s> {
        Stops::new(self.enabled().map(|breakpoint| &breakpoint.stop), program, options)
    }

    /// A warning for each breakpoint on a line where this version of the program has no statement.
    pub fn stranded(&self, program: &Program) -> Vec<Report> {
        let lines = if self.all.is_empty() { BTreeSet::new() } else { program.statement_lines() };
        let stranded =
            self.all.iter().filter_map(|stop| Some((stop.number, stop.line().filter(|line| !lines.contains(line))?)));
        stranded.map(|(number, line)| Warning::StrandedBreakpoint { number, line }.into()).collect()
    }

    /// A warning for each breakpoint on a rule that the machine, or the rule set, does not have.
    pub fn ruleless(&self, options: &Options) -> Vec<Report> {
        let is_in_force = |name: &RuleName| match own_rules(options.semantics) {
            Some(names) => names.contains(&name.0),
            None => Rule::in_force(options).any(|rule| rule.name() == name.0),
        };
        let ruleless =
            self.all.iter().filter(|stop| matches!(&stop.stop, Stop::Rule(rules) if !rules.iter().any(is_in_force)));
        ruleless.map(|stop| Warning::RulelessBreakpoint(stop.number).into()).collect()
    }

    /// A warning for each breakpoint from this number on that the VM would pass by.
    pub fn codeless(&self, from: u64, Scene { program, options, .. }: &Scene) -> Vec<Report> {
        let is_asked = options.semantics == Semantics::Vm && !self.all.is_empty();
        let Some(code) = is_asked.then(|| vm::compile(program, *options).ok()).flatten() else { return Vec::new() };
        let places = code.routines.iter().flat_map(|routine| &routine.lines).map(|line| line.place);
        let starts = places.filter(|place| place.origin == Origin::Source);
        let lines: BTreeSet<usize> = starts.map(|place| program.source.line_of(place.span.start())).collect();
        let codeless = self.all.iter().filter(|stop| stop.line().is_some_and(|line| !lines.contains(&line)));
        codeless
            .filter(|stop| stop.number >= from)
            .map(|stop| Warning::CodelessBreakpoint(stop.number).into())
            .collect()
    }
}

/// The rules of a machine that does not step by those of the SOS.
fn own_rules(semantics: Semantics) -> Option<&'static [&'static str]> {
    match semantics {
        Semantics::Asm => Some(<AsmRule as strum::VariantNames>::VARIANTS),
        Semantics::Vm => Some(vm::MNEMONICS),
        Semantics::Sos | Semantics::Natural | Semantics::Denotational => None,
    }
}

impl Workspace {
    pub fn read_stop(&mut self, request: &Break) -> Fallible<Stop> {
        let program = self.run()?.program.clone();
        Ok(match request {
            Break::If(b) => Stop::Becomes(self.read_condition(b)?),
            Break::Procedure(name, _) if program.bodies_of(*name).next().is_none() => {
                return Err(Failure::UnknownProcedure(*name));
            }
            Break::Procedure(name, b) => Stop::Entry(*name, b.as_deref().map(|b| self.read_condition(b)).transpose()?),
            Break::Rule(name) => Stop::Rule(self.rule(name)?),
            Break::Line(line, b) => {
                let here = self.run()?.statement_here().map(|region| program.source.line_of(region.span.start()));
                let line = line.map(|line| line as usize).or(here);
                let line = line.ok_or_else(|| Failure::usage("no statement is about to fire", "break LINE"))?;
                let lines = program.statement_lines();
                if !lines.contains(&line) {
                    return Err(Failure::NoStatement(line, lines.range(line..).next().or(lines.last()).copied()));
                }
                Stop::Line(line, b.as_deref().map(|b| self.read_condition(b)).transpose()?)
            }
        })
    }

    fn rule(&self, name: &str) -> Fallible<Vec<RuleName>> {
        let Some(names) = own_rules(self.options.semantics) else {
            return Ok(self.rules_in_force(name)?.into_iter().map(|rule| RuleName(rule.name())).collect());
        };
        let respelt = self.options.notation.rules_named(name).into_iter().map(|rule| rule.name() as &str);
        let known = std::iter::once(name).chain(respelt).find_map(|name| names.iter().find(|known| **known == name));
        let unknown = || Failure::UnknownRule(name.into(), names.iter().map(ToString::to_string).collect());
        known.map(|name| vec![RuleName(name)]).ok_or_else(unknown)
    }
}
