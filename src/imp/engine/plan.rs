//! Traps: the transitions that register code must leave to `step`, so that a stop can be seen.

use super::code::{Code, MARGIN};
use super::compile::compile;
use super::graph::{Graph, PointId};
use super::registers::Memory;
use crate::imp::semantics::{Evaluator, RuleName};
use crate::imp::syntax::Bexp;
use crate::kernel::{Name, Span};

/// A trap may catch more than it must, which only costs time.
#[derive(Clone, Debug)]
pub enum Trap {
    /// Arriving, while the condition holds, at a statement that starts in this part of the source.
    Line(Span, Bexp),
    /// Arriving at this point with these values.
    Point(PointId, Vec<(Name, i64)>),
    Rule(RuleName),
    Assigns(Name),
    Changes(Name),
    /// The condition's truth changes.
    Flips(Bexp),
    Entering(Span),
    Leaving(Span),
}

/// Traps, with the register code compiled for them so far. It serves one program only.
#[derive(Default)]
pub struct Plan {
    traps: Vec<Trap>,
    /// The code depends on which of the `Flips` conditions hold.
    compiled: Vec<(Vec<bool>, Code)>,
}

impl Plan {
    pub fn new(traps: Vec<Trap>) -> Plan {
        Plan { traps, compiled: Vec::new() }
    }

    /// The code to run from `point`, unless single steps will be quicker.
    pub fn code(&mut self, graph: &Graph, point: PointId, memory: &Memory, distance: u64) -> Option<&Code> {
        let hopeless = match self.compiled.first() {
            Some((_, code)) => !code.can_start(point),
            None => distance < graph.points.len() as u64,
        };
        if hopeless || distance <= MARGIN {
            return None;
        }
        let holding = self.traps.iter().filter_map(|trap| match trap {
            Trap::Flips(b) => Some(Evaluator::for_queries(graph.background()).boolean(b, memory) == Ok(true)),
            _ => None,
        });
        let holding: Vec<bool> = holding.collect();
        // `==` would call memcmp, which is slow on two empty lists.
        let position = self.compiled.iter().position(|(known, _)| known.iter().eq(&holding)).unwrap_or_else(|| {
            self.compiled.truncate(15);
            let code = compile(graph, &self.traps, &holding);
            self.compiled.push((holding, code));
            self.compiled.len() - 1
        });
        Some(&self.compiled[position].1)
    }
}
