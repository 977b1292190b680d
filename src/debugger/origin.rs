//! `origin x`: where did this value come from?

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::{Debugger, Host, Reply};
use crate::domain::{Name, Value, grouped};
use crate::failure::{Failure, Fallible};
use crate::render::history::quoted_statement;
use crate::render::{Look, Style, Text, json};
use crate::syntax::variables::Part;
use crate::syntax::{Kind, Program, Stmt};
use crate::timeline::Moment;
use crate::timeline::probes::Assigning;

type Inputs = Vec<(Name, Option<Value>)>;

impl Debugger {
    pub(super) fn origin(&mut self, x: Name, host: &mut dyn Host) -> Fallible<Reply> {
        self.timeline()?;
        self.known_variable(x)?;
        let (look, here) = (self.look(), self.position());
        // What an assignment read comes from before it, even if it is the variable that it wrote.
        let was_read = self.followed.as_ref().is_some_and(|(step, read)| *step == here && read.contains(&x));
        let timeline = self.timeline()?;
        let last = here.saturating_sub(u64::from(was_read || timeline.state_here().is_none()));
        let machine = timeline.machine_at(last);
        let depth = machine.site().map_or(0, |site| site.depth);
        machine.value(x).ok_or(Failure::NoOrigin(x))?;
        let found = match timeline.last_hit(0, last, &mut Assigning { x, depth }, host) {
            Ok(found) => found.unwrap_or(0),
            Err(reached) => return self.interrupted_at(reached),
        };
        timeline.goto(found, &mut ())?;
        let (text, read) = account(x, &timeline.moment(), &timeline.program, &look);
        self.followed = Some((found, read.iter().map(|(y, _)| *y).collect()));
        let read = read.iter().map(|(y, value)| (y.to_string(), value.as_ref().map_or(Json::Null, json::value)));
        Ok(self.arrived()?.prefaced(text).with("read", read.collect::<Json>()))
    }
}

/// How `x` got its value at this step, and what was read for it.
fn account(x: Name, moment: &Moment, program: &Program, look: &Look) -> (Text, Inputs) {
    let mut pen = look.pen();
    moment.state().and_then(|σ| σ.get(x)).iter().for_each(|value| _ = pen.maps(x, value));
    let step = grouped(moment.step);
    let Some(arrival) = moment.arrival.as_ref().filter(|_| moment.edits.iter().all(|edit| edit.x != x)) else {
        pen.put(
            Style::Strong,
            if moment.step == 0 {
                " comes from the start state.".into()
            } else {
                format!(" was set by hand at step {step}.")
            },
        );
        return (pen.line.wrapped(look.width, 2), Inputs::new());
    };
    pen.put(Style::Strong, format!(" comes from step {step}, ")).append(&quoted_statement(
        arrival.fired,
        &program.source,
        look.width / 2,
        look,
    ));
    let stmt =
        moment.transition().map(|transition| &transition.axiom.from).or(program.statements_around(arrival.fired).pop());
    let read: Inputs = stmt.into_iter().flat_map(reads).map(|y| (y, arrival.before.get(y).cloned())).collect();
    let inputs = look.write(|pen| {
        pen.plain(if read.is_empty() { "That read no variable" } else { "That read " });
        pen.separated(&read, ", ", |pen, (y, value)| match value {
            Some(value) => _ = pen.maps(*y, value),
            None => _ = pen.name(*y).plain(" (unset)"),
        });
        pen.plain(".");
    });
    ([pen.line.wrapped(look.width, 2), inputs.wrapped(look.width, 2)].concat(), read)
}

/// The variables whose values a statement's own transition uses.
fn reads(stmt: &Stmt) -> BTreeSet<Name> {
    let mut names: BTreeSet<Name> = Part::expressions(stmt).into_iter().flat_map(Part::free_variables).collect();
    match stmt.kind() {
        Kind::Call(call) => names.extend(&call.variables),
        Kind::Return(marker) => names.extend(marker.copies.iter().map(|(_, y)| *y)),
        Kind::AssignElement(v, ..) => _ = names.insert(*v),
        _ => {}
    }
    names
}
