//! A position in a run. The semantics is deterministic, so going back is replay from a checkpoint.

mod checkpoints;
pub mod comparison;
mod divergence;

mod asm_machine;
mod following;
mod machine;
mod moment;
pub mod probes;
mod progress;
mod questions;
mod search;
mod sequence;
mod sos_machine;
#[cfg(test)]
mod sos_tests;
pub mod stops;
mod vm_machine;

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::domain::options::Semantics;
use super::domain::{Location, Options, State, Value};
use super::engine::{Assertions, Finding, Plan};
use super::semantics::{Background, Effect, Warning};
use super::syntax::{Program, SortError};
use super::vm::{CodeTooLong, compile};
use crate::kernel::{Interrupted, Monitor, Name, Span};
use checkpoints::Checkpoints;
use sos_machine::SosMachine;

pub use asm_machine::AsmMachine;
pub use divergence::Cycle;
pub use following::{Owner, Storing, Variable};
pub use machine::{Halt, Machine, Site, Snapshot};
pub use moment::{Arrival, Moment};
pub use probes::Probe;
pub use questions::{Change, ChangeCause, History, Runaway};
pub use search::Ended;
pub use sequence::Excerpt;
pub use vm_machine::VmMachine;

/// Why a machine cannot be set up or run.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error(transparent)]
    Code(#[from] CodeTooLong),
    #[error(transparent)]
    Sort(#[from] SortError),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

/// A change that the user made to σ. It is part of the configuration at its step.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub step: u64,
    pub location: Location,
    pub value: Value,
}

impl Edit {
    /// Returns false if the machine has no place for it.
    pub fn make(&self, machine: &mut dyn Machine) -> bool {
        machine.assign(self.location.x, self.location.with(machine.value(self.location.x), self.value.clone()))
    }
}

/// Something to tell the user once.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Warning(Warning),
    Unchecked(Finding),
}

pub struct Timeline {
    pub program: Arc<Program>,
    pub start: State,
    /// Only those that change the run are kept up to date.
    options: Options,
    position: u64,
    /// Anywhere in the run: it is moved to where it is needed.
    machine: Box<dyn Machine>,
    checkpoints: Checkpoints,
    /// Work done past the last of the spread checkpoints.
    unsaved_work: u64,
    /// Register code without traps.
    plain: Plan,
    /// In order of their steps, none at step 0.
    edits: Vec<Edit>,
    /// The latest step that the machine has been at.
    furthest: u64,
    end: Option<(u64, Halt)>,
    cycle: Option<Cycle>,
    noticed: HashSet<Result<Name, Span>>,
    notices: Vec<(u64, Notice)>,
    /// The first step at which each annotation was found false.
    broken: BTreeMap<Span, (u64, Finding)>,
}

impl Timeline {
    /// A run under the SOS.
    pub fn new(program: Arc<Program>, start: State, options: Options, assertions: Assertions) -> Timeline {
        let machine = Box::new(SosMachine::new(&program, &start, options, assertions));
        Timeline::of_machine(machine, program, start, options)
    }

    /// A run on the machine that the `semantics` option names. Only the SOS checks assertions.
    pub fn of(
        program: Arc<Program>,
        start: State,
        options: Options,
        assertions: Assertions,
    ) -> Result<Timeline, SetupError> {
        let machine: Box<dyn Machine> = match options.semantics {
            Semantics::Asm => Box::new(AsmMachine::new(&program, &start, options)),
            Semantics::Vm => Box::new(VmMachine::new(compile(&program, options)?, &start, options)?),
            _ => return Ok(Timeline::new(program, start, options, assertions)),
        };
        Ok(Timeline::of_machine(machine, program, start, options))
    }

    pub fn of_machine(machine: Box<dyn Machine>, program: Arc<Program>, start: State, options: Options) -> Timeline {
        let mut timeline = Timeline {
            program,
            start,
            options,
            position: 0,
            checkpoints: Checkpoints::new(machine.boxed()),
            machine,
            unsaved_work: 0,
            plain: Plan::default(),
            edits: Vec::new(),
            furthest: 0,
            end: None,
            cycle: None,
            noticed: HashSet::new(),
            notices: Vec::new(),
            broken: BTreeMap::new(),
        };
        timeline.take_note(&Effect::default());
        timeline
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn background(&self) -> Background<'_> {
        Background { declarations: &self.program.declarations, options: &self.options }
    }

    /// Why the run goes no further than `step`, if that is known.
    pub fn halt_at(&self, step: u64) -> Option<Halt> {
        self.end.filter(|(last, _)| *last == step).map(|(_, halt)| halt)
    }

    /// The last step, once the run has been there.
    pub fn last_step(&self) -> Option<u64> {
        self.end.map(|(last, _)| last)
    }

    pub fn cycle(&self) -> Option<Cycle> {
        self.cycle
    }

    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// Moves to `step`, or to the end if that comes first. An interrupted move ends where it had got to.
    pub fn goto(&mut self, step: u64, monitor: &mut dyn Monitor) -> Result<(), Interrupted> {
        let result = self.seek(step, monitor);
        self.position = self.machine.steps();
        result
    }

    /// The machine at the cursor.
    pub fn machine(&mut self) -> &dyn Machine {
        self.machine_at(self.position)
    }

    /// σ at the cursor, unless it is error.
    pub fn state_here(&mut self) -> Option<State> {
        self.machine().shown_state()
    }

    /// The machine at `step`, or at the end if that comes first. The cursor stays.
    pub fn machine_at(&mut self, step: u64) -> &dyn Machine {
        // Without a monitor, nothing interrupts.
        let _ = self.seek(step, &mut ());
        self.machine.as_ref()
    }

    /// Replaces the edits. If the cursor is past the first that differs, it goes back to that step.
    pub fn set_edits(&mut self, edits: Vec<Edit>) {
        let same = self.edits.iter().zip(&edits).take_while(|(old, new)| old == new).count();
        let Some(from) = self.edits.get(same).into_iter().chain(edits.get(same)).map(|edit| edit.step).min() else {
            return;
        };
        self.edits = edits;
        self.checkpoints.forget_from(from);
        self.machine = self.checkpoints.before(from).boxed();
        (self.end, self.cycle, self.furthest) = (None, None, self.furthest.min(from));
        for (_, notice) in self.notices.extract_if(.., |(step, _)| *step >= from) {
            self.noticed.remove(&notice.subject());
        }
        self.broken.retain(|_, (step, _)| *step < from);
        self.position = self.position.min(from);
    }

    /// The annotations that are false for the first time at one of these steps.
    pub fn first_failures(&self, steps: std::ops::Range<u64>) -> Vec<(u64, Finding)> {
        let mut found: Vec<_> = self.broken.values().filter(|(step, _)| steps.contains(step)).cloned().collect();
        found.sort_by_key(|(step, _)| *step);
        found
    }

    /// The notices of the steps up to the cursor that have not been handed out yet.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        self.take_notices_until(self.position)
    }

    pub fn take_notices_until(&mut self, last: u64) -> Vec<Notice> {
        self.notices.extract_if(.., |(step, _)| *step <= last).map(|(_, notice)| notice).collect()
    }

    /// Records what the machine's latest transition brought to light.
    fn take_note(&mut self, effect: &Effect) {
        let step = self.machine.steps();
        if let Some(halt) = self.machine.halt() {
            self.end = Some((step, halt));
        }
        for finding in self.machine.findings().iter().filter(|finding| finding.is_failure()) {
            self.broken.entry(finding.span).or_insert_with(|| (step, finding.clone()));
        }
        let unchecked =
            self.machine.findings().iter().filter(|finding| !finding.is_failure()).cloned().map(Notice::Unchecked);
        for notice in effect.warnings.iter().copied().map(Notice::Warning).chain(unchecked) {
            if self.noticed.insert(notice.subject()) {
                self.notices.push((step, notice));
            }
        }
    }
}

impl Notice {
    fn subject(&self) -> Result<Name, Span> {
        match self {
            Notice::Warning(warning) => warning.subject(),
            Notice::Unchecked(finding) => Err(finding.span),
        }
    }
}
