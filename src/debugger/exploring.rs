//! `explore`: all runs at once.

use super::response::{Reports, Warning};
use super::workspace::Workspace;
use super::{Report, Scene};
use crate::imp::domain::Choices;
use crate::imp::engine::Assertions;
use crate::imp::explore::{Exploration, Node, Path, explore};
use crate::imp::run::{Halt, Run};
use crate::imp::syntax::variables::Part;
use crate::kernel::Monitor;

impl Workspace {
    pub fn explore(&mut self, invariant: Option<&str>, monitor: &mut dyn Monitor) -> Reports {
        let (scene, has_edits) = (self.scene(), !self.run()?.edits().is_empty());
        let invariant = invariant.map(|text| self.read_condition(text)).transpose()?;
        // A misspelt variable would read 0, and the invariant would hold for no good reason.
        invariant.iter().flat_map(|b| Part::Bool(b).free_variables()).try_for_each(|x| self.known(x).map(drop))?;
        let mut all = explore(&scene.program, &scene.start, invariant.as_ref(), &scene.options, monitor);
        // The search takes equal statements for one, so only the run itself tells the line.
        if let Some((node, _)) = all.found.error
            && let Some(Halt::Error(cause)) = halt_at(node, &all, &scene, monitor)
        {
            all.found.error = Some((node, cause));
        }
        if let Some((node, _)) = all.found.deadlock
            && let Some(Halt::Stuck(stuck)) = halt_at(node, &all, &scene, monitor)
        {
            all.found.deadlock = Some((node, stuck));
        }
        let warning = has_edits.then(|| Warning::EditsNotExplored.into());
        Ok([Report::Explored(all.into(), invariant)].into_iter().chain(warning).collect())
    }
}

fn halt_at(node: Node, all: &Exploration, scene: &Scene, monitor: &mut dyn Monitor) -> Option<Halt> {
    let (Path { steps, choices }, Scene { program, start, options }) = (all.path_to(node), scene.clone());
    let mut run = Run::choosing(Choices::new(&choices, None), program, start, options, Assertions::Ignored);
    run.goto(steps, monitor).ok()?;
    run.machine().halt()
}
