//! The commands that show the theory of terms: `type`, `subst`, `fv` and `choices`.

use crate::debugger::command::TypeRequest;
use crate::debugger::explain::split_substitution;
use crate::debugger::term_report::{Redexes, TermReport};
use crate::debugger::workspace::Workspace;
use crate::debugger::{Failure, Fallible, Refusal, Report};
use crate::lambda::machine::Reducer;
use crate::lambda::principal::typing;
use crate::lambda::reduction::contract;
use crate::lambda::substitution::Substituter;
use crate::lambda::term::Term;
use crate::timeline::Machine;

const MOST_OFFERED: usize = 40;
/// The nodes of a term whose substitution is shown clause by clause.
const LARGEST_EXPLAINED: u64 = 500;

impl Workspace {
    /// The term at the cursor, with a copy for each use of a shared part.
    fn term_here(&mut self) -> Fallible<Term> {
        let machine = self.term.as_mut().ok_or(Refusal::NoTerm)?.machine();
        machine.whole_term().ok_or(Refusal::TermTooLarge.into())
    }

    /// Of the term that is given, or else of the one at the cursor.
    pub fn type_of(&mut self, request: &TypeRequest) -> Fallible<Report> {
        let (term, definitions, source) = match &request.text {
            Some(text) => self.read_term(text)?,
            None => (self.term_here()?, self.definitions(), self.scene().program.source.clone()),
        };
        Ok(TermReport::Typed(typing(&term, &definitions)?.into(), request.clone(), source).into())
    }

    pub(super) fn free_in_term(&mut self, text: Option<&str>) -> Fallible<Report> {
        let term = if let Some(text) = text { self.read_term(text)?.0 } else { self.term_here()? };
        Ok(Report::FreeVariables(term.free_variables()))
    }

    pub(super) fn substitute_in_term(&self, text: &str) -> Fallible<Report> {
        let usage = || {
            Failure::usage("`subst` takes a term, then a variable and a term in brackets", "subst \\y. x y [x <- y]")
        };
        let (m, n, x) = split_substitution(text).ok_or_else(usage)?;
        let (m, n) = (self.read_term(m)?.0, self.read_term(n)?.0);
        if m.size() > LARGEST_EXPLAINED {
            return Err(Refusal::TermTooLarge.into());
        }
        let mut substituter = Substituter::with_equations();
        substituter.substitute(&m, x, &n);
        Ok(TermReport::Substitution(substituter.equations.unwrap_or_default()).into())
    }
}

pub(super) fn redexes(machine: &Reducer) -> Fallible<Redexes> {
    let picture = machine.picture(u64::MAX);
    let first = picture.redexes().take(MOST_OFFERED).filter_map(|location| {
        let found = contract(picture.at(&location), &machine.program.definitions, &mut Substituter::default());
        found.map(|found| found.map(|(rule, result)| (location, rule, result))).transpose()
    });
    let (first, next) = (first.collect::<Result<_, _>>()?, machine.next(&picture).filter(|_| machine.halt().is_none()));
    Ok(Redexes { first, count: picture.redexes().count(), next, picture })
}
