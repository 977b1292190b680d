//! The probe behind `origin v[2]`.

use std::collections::HashMap;

use super::engine::Trap;
use super::{Effect, Machine, Probe};
use crate::domain::{Int, Name, Options};
use crate::semantics::Evaluator;
use crate::syntax::{Kind, Program, Span};

/// Accepts the steps that give one element of an array of the call at `depth` its value. An assignment
/// in a procedure counts if the array is copied back from there; the copying itself does not.
pub struct Storing<'s> {
    v: Name,
    index: Int,
    depth: usize,
    program: &'s Program,
    options: Options,
    /// The calls and the assignments to elements.
    statements: HashMap<Span, &'s Kind>,
    upcoming: Upcoming,
}

enum Upcoming {
    /// An assignment to the element, under the name that the array has there.
    Store(Name),
    /// A step that cannot be the origin.
    Unrelated,
    /// Any other, which may be the call that passes the array in.
    Other,
}

impl<'s> Storing<'s> {
    pub fn new(v: Name, index: Int, depth: usize, program: &'s Program, options: Options) -> Storing<'s> {
        let statements = program.statements().map(|stmt| (stmt.span(), stmt.kind()));
        let statements =
            statements.filter(|(_, kind)| matches!(kind, Kind::Call(_) | Kind::AssignElement(..))).collect();
        Storing { v, index, depth, program, options, statements, upcoming: Upcoming::Other }
    }

    /// The variable that `w` ends up in, when so many calls have returned.
    fn copied_to(&self, w: Name, calls: usize, machine: &dyn Machine) -> Option<Name> {
        machine.callers(calls).iter().try_fold(w, |w, (span, _)| {
            let Kind::Call(call) = self.statements.get(span)? else { return None };
            let procedure = self.program.declarations.procedures.get(&call.procedure)?;
            call.copies(procedure).find(|(_, y)| *y == w).map(|(z, _)| z)
        })
    }
}

impl Probe for Storing<'_> {
    fn traps(&self) -> Vec<Trap> {
        let arrays = self.program.all_sorts().flat_map(|sorts| sorts.names().filter(|x| sorts.is_array(*x)));
        arrays.map(Trap::Assigns).collect()
    }

    fn before(&mut self, machine: &dyn Machine) {
        let Some(site) = machine.site() else { return };
        self.upcoming = match (self.statements.get(&site.place.span), site.depth.checked_sub(self.depth)) {
            (Some(Kind::AssignElement(w, index, _)), Some(calls))
                if Evaluator::new(&self.options).arith(index, machine).as_ref() == Ok(&self.index)
                    && self.copied_to(*w, calls, machine) == Some(self.v) =>
            {
                Upcoming::Store(*w)
            }
            (Some(Kind::AssignElement(..)), _) | (_, Some(1..)) => Upcoming::Unrelated,
            _ => Upcoming::Other,
        };
    }

    fn accepts(&mut self, machine: &dyn Machine, effect: Option<&Effect>) -> bool {
        effect.is_some_and(|effect| match self.upcoming {
            Upcoming::Store(w) => effect.assigned.contains(&w),
            Upcoming::Unrelated => false,
            Upcoming::Other => effect.assigned.contains(&self.v) && machine.depth() == self.depth,
        })
    }
}
