//! `origin x`: where did this value come from?

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::failure::{Failure, Fallible};
use super::{Debugger, Host, Reply};
use crate::imp::domain::{Location, State, Value};
use crate::imp::print::Look;
use crate::imp::run::probes::Assigning;
use crate::imp::run::{AnyMachine, Arrival, Moment, Owner, Run, Site, Storing, Variable};
use crate::imp::semantics::Evaluator;
use crate::imp::semantics::sos::return_marker;
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Aexp, Kind, Program, Stmt};
use crate::kernel::{Name, Span, Style, Text, grouped};
use crate::present::history::quoted_statement;
use crate::present::json;
use crate::timeline::Probe;

type Inputs = Vec<(Location, Option<Value>)>;

impl Debugger {
    pub(super) fn origin(&mut self, text: &str, host: &mut dyn Host) -> Fallible<Reply> {
        let location = self.read_location(text)?;
        let (x, look, here) = (location.x, self.look(), self.position());
        // What an assignment read comes from before it, even if it is the variable that it wrote.
        let was_read = self.followed.as_ref().is_some_and(|(step, read)| *step == here && read.contains(&location));
        let timeline = self.timeline()?;
        let last = here.saturating_sub(u64::from(was_read || timeline.state_here().is_none()));
        let machine = timeline.machine_at(last);
        let (site, depth) = (machine.site(), machine.depth());
        let value = machine.value(x).and_then(|whole| location.within(Some(whole))).ok_or(Failure::NoOrigin(x))?;
        let program = timeline.program.clone();
        let element = Variable { location: location.clone(), owner: Owner::Depth(depth) };
        let mut storing = Storing::new(element, &program, look.options);
        let probe: &mut dyn Probe<AnyMachine> = match location.index {
            // By the rules a block's x is the one x, and `restore` assigns it. A machine has two places.
            None if look.options.semantics.steps_by_the_rules() => &mut Assigning::new(x, depth, Vec::new()),
            None => &mut Assigning::new(x, depth, closed_blocks(x, site, &program)),
            Some(_) => &mut storing,
        };
        let found = match timeline.last_hit(0, last, probe, host) {
            Ok(found) => found.unwrap_or(0),
            Err(reached) => return self.interrupted_at(reached),
        };
        timeline.goto(found, &mut ())?;
        let moment = timeline.moment();
        let fired = fired_statement(&moment, &program, timeline);
        let is_edited = moment.edits.iter().any(|edit| match location.index {
            Some(_) => storing.is_set_by(&edit.change.location, timeline.machine()),
            None => edit.change.location.x == x,
        });
        let arrival = moment.arrival.as_ref().filter(|_| !is_edited);
        let (text, read) = account(&location, &value, found, arrival, fired.as_ref(), &program, &look);
        self.followed = Some((found, read.iter().map(|(y, _)| y.clone()).collect()));
        let read = read.iter().map(|(y, value)| (y.to_string(), value.as_ref().map_or(Json::Null, json::value)));
        Ok(self.arrived()?.prefaced(text).with("read", read.collect::<Json>()))
    }
}

/// The blocks that declare x and are not open at `site`.
fn closed_blocks(x: Name, site: Option<Site>, program: &Program) -> Vec<Span> {
    let blocks = program.statements().filter(|stmt| matches!(stmt.kind(), Kind::Block(y, ..) if *y == x));
    let is_open = |block: &Span| {
        site.is_some_and(|site| {
            block.contains(site.place.span) && !(site.place.span == *block && site.starts_statement())
        })
    };
    blocks.map(Stmt::span).filter(|block| !is_open(block)).collect()
}

/// The statement that the step to this moment belongs to. The ASM and the VM know only its place.
fn fired_statement(moment: &Moment, program: &Program, timeline: &mut Run) -> Option<Stmt> {
    if let Some(transition) = moment.transition() {
        return Some(transition.axiom.from.clone());
    }
    let fired = moment.arrival.as_ref()?.fired;
    if let Some(procedure) = program.procedure_at(fired).filter(|procedure| procedure.end == fired) {
        let (site, caller) = timeline.machine_at(moment.step - 1).callers(1).pop()?;
        let Kind::Call(call) = program.statements_around(site).pop()?.kind() else { return None };
        return Some(return_marker(call, procedure, caller));
    }
    let stmt = program.statements_around(fired).pop()?;
    let Kind::For(counted) = stmt.kind() else { return Some(stmt.clone()) };
    counted.spelt_out(stmt).descendants().find(|part| part.span() == fired).cloned()
}

/// How a location got its value at this step, and what was read for it.
fn account(
    location: &Location,
    value: &Value,
    number: u64,
    arrival: Option<&Arrival>,
    stmt: Option<&Stmt>,
    program: &Program,
    look: &Look,
) -> (Text, Inputs) {
    let mut pen = look.pen();
    pen.location(location).symbol(" ↦ ").value(value);
    let step = grouped(number);
    let Some(arrival) = arrival else {
        pen.put(
            Style::Strong,
            if number == 0 {
                " comes from the start state.".into()
            } else {
                format!(" was set by hand at step {step}.")
            },
        );
        return (pen.line.wrapped(look.width, 2), Inputs::new());
    };
    pen.put(Style::Strong, format!(" comes from step {step}, ")).append(&quoted_statement(
        arrival.fired,
        program,
        look.width / 2,
        look,
    ));
    let read = stmt.map(|stmt| reads(stmt, location, &arrival.before, look)).unwrap_or_default();
    let read: Inputs = read.into_iter().map(|y| (y.clone(), y.within(arrival.before.get(y.x).cloned()))).collect();
    let inputs = look.write(|pen| {
        pen.plain(if read.is_empty() { "That read no variable" } else { "That read " });
        pen.separated(&read, ", ", |pen, (y, value)| match value {
            Some(value) => _ = pen.location(y).symbol(" ↦ ").value(value),
            None => _ = pen.location(y).plain(" (unset)"),
        });
        pen.plain(".");
    });
    ([pen.line.wrapped(look.width, 2), inputs.wrapped(look.width, 2)].concat(), read)
}

/// What a statement's own transition from σ uses to give `target` its value.
fn reads(stmt: &Stmt, target: &Location, σ: &State, look: &Look) -> BTreeSet<Location> {
    let parts = Part::expressions(stmt).into_iter().flat_map(Part::walk);
    let mut read: BTreeSet<Location> = parts
        .filter_map(|part| match part {
            Part::Arith(Aexp::Var(x, _)) => Some((*x).into()),
            Part::Arith(Aexp::Element(v, index, _)) => {
                Some(Location { x: *v, index: Evaluator::new(&look.options).arith(index, σ).ok() })
            }
            _ => None,
        })
        .collect();
    match stmt.kind() {
        Kind::Call(call) => read.extend(call.variables.iter().copied().map(Location::from)),
        Kind::Return(marker) => read.extend(marker.copies.iter().map(|(_, y)| Location::from(*y))),
        Kind::AssignElement(v, ..) if target.index.is_none() => _ = read.insert((*v).into()),
        _ => {}
    }
    // Of an array that a call passes whole, only the element in question matters.
    let narrowed = |y: Location| match σ.get(y.x) {
        Some(Value::Array(_)) => Location { index: y.index.or(target.index.clone()), x: y.x },
        _ => y,
    };
    read.into_iter().map(narrowed).collect()
}
