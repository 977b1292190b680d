//! The breadth-first search, and what it finds.

use super::cycles::{Lasso, lasso};
use super::graph::{Graph, Node, Path};
use super::invariant::Invariant;
use super::moves::{Move, Mover, Moves, Next};
use super::states::{Row, Slots};
use super::terms::{Term, Terms, Waiting};
use crate::imp::domain::options::End;
use crate::imp::domain::{Input, Options, State};
use crate::imp::semantics::ends::Ends;
use crate::imp::semantics::meter::NoState;
use crate::imp::semantics::sos::Configuration;
use crate::imp::semantics::{Background, Cause, Fault, Stuck};
use crate::imp::syntax::{Bexp, Kind, Program, Stmt};
use crate::kernel::limits::{CONFIGURATIONS, Limit};
use crate::kernel::{Interrupted, Monitor, Span, memory};

/// The work between two looks at the monitor and the memory, and that of a transition, in about nanoseconds.
const TICK: u64 = 1 << 20;
const TRANSITION_WORK: u64 = 200;

/// The first number of a node says what is left to run: one of these, or else a term.
const ERROR: u32 = 0;
const ENDED: u32 = 1;
const FIRST_TERM: u32 = 2;

/// Of each kind of trouble, it has one that is nearest to the start.
pub struct Exploration {
    graph: Graph,
    terms: Terms,
    slots: Slots,
    end: End,
    pub found: Found,
    pub cycle: Option<Lasso>,
}

#[derive(Default)]
pub struct Found {
    /// Nearest first.
    pub finals: Vec<Node>,
    pub error: Option<(Node, Cause)>,
    pub deadlock: Option<(Node, Stuck)>,
    pub violation: Option<Node>,
    /// Whether a false `assume` has ended some run.
    pub has_dropped: bool,
    pub gap: Option<Gap>,
}

/// Why the search is incomplete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Gap {
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error("it was interrupted")]
    Interrupted(#[from] Interrupted),
    #[error("the invariant has no value in some configuration: {0}")]
    Invariant(Fault),
}

struct Search<'s> {
    mover: Mover<'s>,
    invariant: Option<Invariant<'s>>,
    graph: Graph,
    found: Found,
}

pub fn explore(
    program: &Program,
    start: &State,
    invariant: Option<&Bexp>,
    options: &Options,
    monitor: &mut dyn Monitor,
) -> Exploration {
    let background = Background { declarations: &program.declarations, options };
    let mut mover = Mover::new(program, start, background);
    let row: Vec<u32> = mover.slots.all().into_iter().map(|slot| mover.slots.entry(start, slot)).collect();
    let first = Next::Running(mover.terms.term(&program.main, Waiting::NOTHING));
    let invariant = invariant.map(|b| Invariant::new(b, &mover, background));
    let mut search = Search { mover, invariant, graph: Graph::default(), found: Found::default() };
    search.reach(first, &row, Node::START);
    let most = options.max_steps.or(CONFIGURATIONS).min(u64::from(u32::MAX / 2));
    search.found.gap = search.run(most, monitor).err().or(search.found.gap);
    let Search { mover: Mover { terms, slots, .. }, graph, found, .. } = search;
    Exploration { cycle: lasso(&graph), graph, terms, slots, end: options.end, found }
}

impl Search<'_> {
    fn run(&mut self, most: u64, monitor: &mut dyn Monitor) -> Result<(), Gap> {
        let (mut moves, mut numbers, mut row, mut targets) = (Moves::default(), Vec::new(), Vec::new(), Vec::new());
        while let Some(node) = self.graph.unexpanded() {
            if self.graph.nodes() as u64 > most {
                return Err(Limit::Configurations(most).into());
            } else if self.mover.work > TICK {
                self.mover.work = 0;
                memory::room_for(self.graph.growth())?;
                monitor.found(self.graph.nodes() as u64)?;
            }
            numbers.clear();
            numbers.extend(self.graph.numbers(node));
            targets.clear();
            if let Some(term) = numbers[0].checked_sub(FIRST_TERM) {
                self.mover.list(Term(term), &numbers[1..], &mut moves);
                for Move { next, updates } in &moves.all {
                    row.clear();
                    row.extend_from_slice(&numbers[1..]);
                    updates.iter().for_each(|(slot, entry)| row[*slot] = *entry);
                    targets.push(self.reach(*next, &row, node));
                }
                self.mover.work += TRANSITION_WORK * (1 + targets.len() as u64);
                self.note_stuck(node, &moves);
            }
            self.graph.expand(&targets);
        }
        Ok(())
    }

    fn note_stuck(&mut self, node: Node, Moves { all, waiting }: &Moves) {
        if all.is_empty() && waiting.iter().any(|stuck| matches!(stuck, Stuck::Assume(_))) {
            self.found.has_dropped = true;
        } else if all.is_empty() {
            self.found.deadlock = self.found.deadlock.or(waiting.first().map(|stuck| (node, *stuck)));
        }
    }

    fn reach(&mut self, next: Next, row: &Row, from: Node) -> Node {
        let term = match next {
            Next::Running(term) => Some(term).filter(|term| !self.mover.has_ended(*term)),
            Next::Ended => None,
            Next::Error(cause) => {
                let (node, _) = self.graph.find_or_add([ERROR].into_iter(), from);
                return self.found.error.get_or_insert((node, cause)).0;
            }
            Next::Beyond(limit) => {
                self.found.gap.get_or_insert(limit.into());
                return Node::UNKNOWN;
            }
        };
        // How much input is left makes no difference to a final state.
        let (head, row_kept) = term.map_or((ENDED, &row[..row.len() - 1]), |term| (FIRST_TERM + term.0, row));
        let (node, is_new) = self.graph.find_or_add(std::iter::once(head).chain(row_kept.iter().copied()), from);
        self.found.finals.extend((is_new && term.is_none()).then_some(node));
        if let Some(invariant) = self.invariant.as_mut().filter(|_| is_new && self.found.violation.is_none()) {
            match invariant.holds(term, row, &self.mover) {
                Ok(holds) => self.found.violation = (!holds).then_some(node),
                Err(fault) => _ = self.found.gap.get_or_insert(Gap::Invariant(fault)),
            }
        }
        node
    }
}

impl Exploration {
    pub fn configurations(&self) -> u64 {
        self.graph.nodes() as u64
    }

    pub fn transitions(&self) -> u64 {
        self.graph.transitions() as u64
    }

    /// In the order of their numbers as choices. One that a limit prevents has no target.
    pub fn successors(&self, node: Node) -> impl ExactSizeIterator<Item = Option<Node>> {
        self.graph.successors(node).iter().map(|next| Some(*next).filter(|next| *next != Node::UNKNOWN))
    }

    pub fn is_expanded(&self, node: Node) -> bool {
        self.graph.unexpanded().is_none_or(|first| node < first)
    }

    /// A shortest one.
    pub fn path_to(&self, node: Node) -> Path {
        self.graph.path(&self.graph.way_to(node))
    }

    pub fn state(&self, node: Node) -> Option<State> {
        let numbers: Vec<u32> = self.graph.numbers(node).chain([0]).collect();
        (numbers[0] != ERROR).then(|| self.slots.state(&numbers[1..], &self.slots.all()))
    }

    /// All that end in error count as one.
    pub fn configuration(&self, node: Node) -> Configuration {
        let term = self.graph.numbers(node).next().and_then(|head| head.checked_sub(FIRST_TERM));
        match (self.state(node), term) {
            (None, _) => Configuration::Error,
            (Some(σ), Some(term)) => Configuration::Running(self.terms.program(Term(term)), σ),
            (Some(σ), None) if self.end == End::Skip => {
                Configuration::Running(Stmt::implied(Kind::Skip, Span::default()), σ)
            }
            (Some(σ), None) => Configuration::Final(σ),
        }
    }

    /// The ways in which a run can end, if all are known.
    pub fn ends(&self) -> Result<Ends, NoState> {
        match self.found.gap {
            Some(Gap::Limit(limit)) => Err(NoState::Limit(limit)),
            Some(Gap::Interrupted(_)) => Err(NoState::Interrupted),
            Some(Gap::Invariant(_)) | None => {
                let finals = self.found.finals.iter().filter_map(|node| self.state(*node));
                let finals = finals.map(|σ| σ.with_input(Input::default())).collect();
                Ok(Ends { finals, failure: self.found.error.map(|(_, cause)| cause) })
            }
        }
    }
}
