//! A run of a term: a timeline, and the choices that the user has made in it.

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use super::term_report::{TermEnding, TermMoment};
use crate::kernel::{Interrupted, Monitor};
use crate::lambda::machine::{Effect, Halt, Picks, Reducer};
use crate::lambda::program::Program;
use crate::lambda::strategy::Strategy;
use crate::timeline::{Ended, Machine, Timeline};

pub struct TermRun {
    pub program: Rc<Program>,
    pub strategy: Strategy,
    pub picks: Picks,
    /// What `undo` goes back to.
    pub earlier: Vec<Picks>,
    timeline: Timeline<Reducer>,
}

impl TermRun {
    pub fn new(program: Rc<Program>, strategy: Strategy, picks: Picks) -> TermRun {
        let timeline = Timeline::new(Reducer::new(&program, &program.term, strategy, picks.clone()), 0);
        TermRun { program, strategy, picks, earlier: Vec::new(), timeline }
    }

    /// The same run with other choices, at this step.
    pub fn with_picks(&self, picks: Picks, step: u64, monitor: &mut dyn Monitor) -> Result<TermRun, Interrupted> {
        let mut run =
            TermRun { earlier: self.earlier.clone(), ..TermRun::new(self.program.clone(), self.strategy, picks) };
        run.goto(step, monitor).map(|()| run)
    }

    /// A step that the run has reached. The cursor stays.
    pub fn moment_at(&mut self, step: u64) -> TermMoment {
        let before = step.checked_sub(1).map(|before| self.machine_at(before).clone());
        let mut effect = Effect::default();
        before.iter().for_each(|_| _ = self.step_machine(&mut effect, |_, _, _| ()));
        TermMoment { machine: self.machine_at(step).clone(), arrival: before.map(|before| (before, effect)) }
    }

    pub fn moment(&mut self) -> TermMoment {
        self.moment_at(self.position())
    }

    pub fn ending(&mut self, last: u64, ended: Ended<Halt>) -> TermEnding {
        TermEnding { machine: self.machine_at(last).clone(), ended }
    }

    /// Why the run goes no further than the cursor.
    pub fn halt(&mut self) -> Option<Halt> {
        self.halt_at(self.position()).or(self.machine().halt())
    }
}

impl Deref for TermRun {
    type Target = Timeline<Reducer>;

    fn deref(&self) -> &Timeline<Reducer> {
        &self.timeline
    }
}

impl DerefMut for TermRun {
    fn deref_mut(&mut self) -> &mut Timeline<Reducer> {
        &mut self.timeline
    }
}
