//! Semantic equivalence: from every start state, both programs reach the same final state or neither reaches one.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::claim::Claim;
use super::laws::Laws;
use super::refutation::{ROUNDS, cost, restricted, trial};
use super::search::Space;
use super::smt::Theory;
use super::symbolic::{Path, Symbols};
use super::unrolling::{Unroller, has_failed};
use super::{Obstacle, Prover, Status, Verdict};
use crate::imp::domain::likeness::same_state;
use crate::imp::domain::options::Unset;
use crate::imp::domain::{Options, State};
use crate::imp::run::{Ended, Halt};
use crate::imp::semantics::Background;
use crate::imp::semantics::meter::NoState;
use crate::imp::syntax::assignment::used_before_assignment;
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Aexp, Bexp, Program, Quantifier, Rel, Stmt};
use crate::kernel::{Interrupted, Monitor, Name};

const ALL_STEPS: u64 = 60_000_000;

pub enum Equivalence {
    Proved,
    /// A start state, and how each program ends from it.
    Distinguished(State, [Result<State, NoState>; 2]),
    /// No difference was found. If there is no obstacle, loops or recursion prevent a proof.
    Unknown(Option<Obstacle>),
}

/// The variables must have the same sorts in both programs. What they print is no part of their meaning.
pub fn equivalence(
    programs: [&Arc<Program>; 2],
    options: &Options,
    prover: &Prover,
    monitor: &mut dyn Monitor,
) -> Result<Equivalence, Interrupted> {
    let variables: BTreeSet<Name> =
        programs.iter().flat_map(|program| Part::Stmt(&program.main).free_variables()).collect();
    let is_array = |x: Name| programs.iter().any(|program| program.sorts.is_array(x));
    let backgrounds = programs.map(|program| Background { declarations: &program.declarations, options });
    let mut spent = 0;
    let mut distinguish = |σ: &State| {
        let start = restricted(σ, &variables, &programs.map(|program| &program.sorts));
        let ends = [0, 1].map(|i| {
            let (mut timeline, ended) = trial(programs[i], &start, &[], backgrounds[i]);
            spent += cost(&timeline, ended);
            match ended {
                Ended::Halted(Halt::Terminated) => Some(Ok(timeline.machine().state())),
                Ended::Halted(Halt::Error(cause)) => Some(Err(NoState::Error(cause))),
                Ended::Halted(Halt::Stuck(at)) => Some(Err(NoState::Stuck(at))),
                Ended::Diverges(_) | Ended::Halted(Halt::Endless) => Some(Err(NoState::Undefined)),
                Ended::Hit | Ended::Reached | Ended::Halted(_) | Ended::Interrupted => None,
            }
        });
        let found = match ends {
            [Some(Ok(a)), Some(Ok(b))] if same_state(Some(&a), Some(&b), options) => None,
            [Some(a), Some(b)] if a.is_ok() || b.is_ok() => Some(Equivalence::Distinguished(start, [a, b])),
            _ => None,
        };
        (found, spent > ALL_STEPS)
    };

    let space = Space::new(
        variables.clone(),
        variables.iter().copied().filter(|x| is_array(*x)).collect(),
        programs.iter().flat_map(|program| program.bodies()).map(Part::Stmt),
        None,
    );
    let (deadline, searching) = (prover.deadline(1), prover.deadline(2));
    for σ in space.states(backgrounds[0]) {
        match distinguish(&σ) {
            (Some(found), _) => return Ok(found),
            (None, false) if searching.allows_more(monitor)? => {}
            (None, _) => break,
        }
    }
    if programs[0].bodies().eq(programs[1].bodies())
        && programs.iter().all(|program| program.declarations.procedures.is_empty())
    {
        return Ok(Equivalence::Proved);
    }
    let theory = Theory { functions: &[], opaque: None, facts: &[], options };
    let mut same = |π1: &Stmt, π2: &Stmt| match sameness(programs, [π1, π2], backgrounds) {
        Ok((claim, false)) if deadline.allows_more(monitor)? => {
            Ok(prover.hurried().decide(&claim, theory, backgrounds[0], monitor)? == Status::Proved)
        }
        _ => Ok(false),
    };
    let has_loop = programs.iter().any(|program| program.statements().any(Stmt::is_loop));
    if has_loop
        && programs.iter().all(|program| program.declarations.procedures.is_empty())
        && Laws(&mut same).prove(&programs[0].main, &programs[1].main)?
    {
        return Ok(Equivalence::Proved);
    }
    let (claim, is_partial) = match sameness(programs, programs.map(|program| &program.main), backgrounds) {
        Ok(both) => both,
        Err(obstacle) => return Ok(Equivalence::Unknown(Some(obstacle))),
    };
    let mut found = None;
    let mut confirms = |σ: &State| {
        found = distinguish(σ).0;
        found.is_some()
    };
    Ok(match prover.solve(&claim, theory, deadline, &mut confirms, monitor)? {
        Status::Proved if !is_partial => Equivalence::Proved,
        Status::Open(obstacle) if !is_partial => Equivalence::Unknown(Some(obstacle)),
        Status::Proved | Status::Fails(_) | Status::Open(_) => found.unwrap_or(Equivalence::Unknown(None)),
    })
}

/// The claim that these parts of both end alike, and whether it leaves some runs out.
fn sameness<'p>(
    programs: [&'p Arc<Program>; 2],
    parts: [&Stmt; 2],
    backgrounds: [Background<'p>; 2],
) -> Result<(Claim, bool), Obstacle> {
    let variables: BTreeSet<Name> = parts.iter().flat_map(|π| Part::Stmt(π).free_variables()).collect();
    let mut symbols = Symbols::new(backgrounds[0], &programs[0].sorts);
    symbols.declare_arrays(&programs[1].sorts);
    let mut is_partial = false;
    let mut ends = Vec::new();
    for ((program, π), background) in programs.into_iter().zip(parts).zip(backgrounds) {
        symbols.background = background;
        let mut unroller = Unroller::new(&mut symbols, ROUNDS);
        ends.push(unroller.program(π, Path::default())?);
        // The unrolling reads a procedure's unassigned variables as 0.
        let used = used_before_assignment(&program.declarations);
        let reads_unset = program
            .declarations
            .procedures
            .values()
            .any(|procedure| used[&procedure.name].iter().any(|x| !procedure.has_parameter(*x)));
        is_partial |= unroller.is_partial || reads_unset && background.options.unset == Unset::Error;
    }
    let (a, b, index) = (&ends[0], &ends[1], Name::new("#index"));
    let equal = variables.iter().map(|x| {
        let is_truth = programs.iter().any(|program| program.sorts.is_truth(*x));
        let value = |path: &Path| {
            if is_truth { Aexp::bit(&Bexp::Var(path.name(*x), Default::default())) } else { Aexp::var(path.name(*x)) }
        };
        let element = |path: &Path| Aexp::Element(path.name(*x), Aexp::var(index).into(), Default::default());
        match programs.iter().any(|program| program.sorts.is_array(*x)) {
            true => Bexp::Quantified(Quantifier::Forall, index, Bexp::compare(Rel::Eq, element(a), element(b)).into()),
            false => Bexp::compare(Rel::Eq, value(a), value(b)),
        }
    });
    let alike = has_failed(b).negated().and(equal.fold(Bexp::Const(true), Bexp::and));
    let goal = has_failed(a).implies(has_failed(b)).and(has_failed(a).negated().implies(alike));
    let both = b.hypotheses.iter().cloned().fold(a.clone(), |path, hypothesis| path.assuming(hypothesis));
    Ok((symbols.claim(&both, goal), is_partial))
}

impl Equivalence {
    pub fn verdict(&self) -> Verdict {
        match self {
            Equivalence::Proved => Verdict::Proved,
            Equivalence::Distinguished(..) => Verdict::Refuted,
            Equivalence::Unknown(_) => Verdict::Unknown,
        }
    }
}
