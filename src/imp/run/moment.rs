//! One step of the run, as it is shown: the configuration and the transition that led to it.

use super::{Edit, Halt, Site, Snapshot, Timeline};
use crate::imp::domain::State;
use crate::imp::engine::Finding;
use crate::imp::semantics::sos::{Configuration, Transition};
use crate::imp::semantics::{Effect, RuleName};
use crate::kernel::{Int, Interrupted, Monitor, Span};

#[derive(Clone, Debug)]
pub struct Moment {
    pub step: u64,
    /// With the edits at this step made.
    pub snapshot: Snapshot,
    /// `None` at step 0.
    pub arrival: Option<Arrival>,
    pub edits: Vec<Edit>,
    pub site: Option<Site>,
    pub halt: Option<Halt>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Debug)]
pub struct Arrival {
    /// Axiom first.
    pub rules: Vec<RuleName>,
    /// How many more `comp1` rules there are, for a part of the program that was left out.
    pub outer_rules: usize,
    /// The statement that fired.
    pub fired: Span,
    pub before: State,
    /// Where the transition itself led, before any edit.
    pub result: Snapshot,
    pub printed: Option<Int>,
    /// Its derivation, in the SOS.
    pub transition: Option<Transition>,
}

impl Moment {
    pub fn state(&self) -> Option<&State> {
        self.snapshot.state()
    }

    pub fn configuration(&self) -> Option<&Configuration> {
        match &self.snapshot {
            Snapshot::Sos(γ) => Some(γ),
            _ => None,
        }
    }

    pub fn transition(&self) -> Option<&Transition> {
        self.arrival.as_ref()?.transition.as_ref()
    }

    pub fn rules(&self) -> &[RuleName] {
        self.arrival.as_ref().map_or(&[], |arrival| &arrival.rules)
    }
}

impl Timeline {
    /// The step at the cursor.
    pub fn moment(&mut self) -> Moment {
        self.moment_at(self.position)
    }

    /// Like `moment_at`, for a step that may be far away.
    pub fn visit(&mut self, step: u64, monitor: &mut dyn Monitor) -> Result<Moment, Interrupted> {
        self.seek(step.saturating_sub(1), monitor)?;
        Ok(self.moment_at(step))
    }

    /// Step `step`, or the last one if there is no such step. The cursor stays.
    pub fn moment_at(&mut self, step: u64) -> Moment {
        self.moment_within(step, usize::MAX)
    }

    /// The same for text that shows at most `reach` statements, at a cost that does not grow with the call depth.
    pub fn moment_within(&mut self, step: u64, reach: usize) -> Moment {
        let step = self.last_step().map_or(step, |last| last.min(step));
        let machine = self.machine_at(step.saturating_sub(1));
        let reached = machine.steps();
        let arrival = match machine.site().filter(|_| machine.halt().is_none() && step > 0) {
            Some(site) => self.fire(site, reach),
            None => None,
        };
        if arrival.is_none() && step > 0 {
            return self.moment_within(reached.min(step - 1), reach);
        }
        let edits: Vec<Edit> = self.edits.iter().filter(|edit| edit.step == step).cloned().collect();
        edits.iter().for_each(|edit| _ = edit.make(self.machine.as_mut()));
        let snapshot = match arrival.as_ref().filter(|_| edits.is_empty()) {
            Some(arrival) => arrival.result.clone(),
            None => self.machine.snapshot(),
        };
        Moment {
            step,
            snapshot,
            arrival,
            edits,
            site: self.machine.site(),
            halt: self.halt_at(step),
            findings: self.machine.findings().to_vec(),
        }
    }

    /// Makes the machine's next transition. What is shown of it comes from the rules, not from the engine.
    fn fire(&mut self, site: Site, reach: usize) -> Option<Arrival> {
        let (step, before) = (self.machine.steps(), self.machine.state());
        let (from, outer_rules) = self.machine.innermost(reach);
        let mut effect = Effect::default();
        self.machine.step(&mut effect);
        self.take_note(&effect);
        if self.machine.steps() == step {
            return None;
        }
        let transition = match &from {
            Snapshot::Sos(γ) => γ.step(self.background()).and_then(Result::ok),
            _ => None,
        };
        let (rules, result, printed) = match &transition {
            Some(shown) => (
                shown.rules().map(|rule| RuleName(rule.name())).collect(),
                Snapshot::Sos(shown.result().clone()),
                shown.printed.clone(),
            ),
            None => (effect.rules, self.machine.snapshot(), effect.printed),
        };
        Some(Arrival { rules, outer_rules, fired: site.place.span, before, result, printed, transition })
    }
}
