//! The commands that take a run from its start to its end: `run`, `trace`, `tree` and `compare`.

use super::command::Blanks;
use super::failure::NoTree;
use super::response::{Ending, Reports, Warning};
use super::workspace::{Purpose, Workspace};
use super::{Failure, Fallible, Host, Report, Scene};
use crate::imp::domain::options::Semantics;
use crate::imp::domain::{Options, Value};
use crate::imp::run::comparison::{account, compare, is_endless};
use crate::imp::run::{Ended, Halt, Run};
use crate::imp::semantics::meter::{NoState, Observer, WithoutOutput};
use crate::imp::semantics::natural_tree;
use crate::kernel::limits::{Limit, RUN_STEPS};
use crate::kernel::{Interrupted, Monitor};
use crate::timeline::{Cycle, Excerpt};

/// A natural-semantics tree is folded to about so many rules, unless more are asked for.
pub const USUAL_RULES: u64 = 60;
const MOST_RULES: u64 = 2_000;
/// Printed values wait for a moment: proving divergence runs past the first repeat, and what was
/// printed on that stretch is no part of the result.
pub const MOST_WAITING: usize = 4096;
/// The steps of a cycle up to this long are shown.
const SHORT_CYCLE: u64 = 12;

/// Hands what a program prints to the host.
struct Relay<'r> {
    host: &'r mut dyn Host,
    scene: Scene,
    waiting: Vec<(u64, Value)>,
}

impl Relay<'_> {
    fn take(&mut self, last: u64) -> Report {
        Report::Output(self.waiting.drain(..).take_while(|(step, _)| *step <= last).collect())
    }

    fn flush(&mut self) -> Result<(), Interrupted> {
        let output = self.take(u64::MAX);
        self.host.show(self.scene.tells([output]))
    }
}

impl Monitor for Relay<'_> {
    fn tick(&mut self, step: u64) -> Result<(), Interrupted> {
        self.flush().and_then(|()| self.host.tick(step))
    }
}

impl Observer for Relay<'_> {
    fn print(&mut self, step: u64, value: &Value) -> Result<(), Interrupted> {
        self.waiting.push((step, value.clone()));
        if self.waiting.len() > MOST_WAITING || value.bytes() > 8 * MOST_WAITING { self.flush() } else { Ok(()) }
    }
}

pub(super) fn ending(run: &mut Run, last: u64, ended: Ended) -> Ending {
    let ended = run.beyond_limit(last, ended);
    let is_cut_off = matches!(ended, Ended::Halted(Halt::Limit(Limit::Steps(_))));
    Ending {
        last,
        ended,
        chooser: run.chooser_at(last),
        endless: run.proof.take().filter(|_| ended == Ended::Halted(Halt::Endless)),
        runaway: is_cut_off.then(|| run.runaway_at(last, &mut ()).ok().flatten()).flatten(),
    }
}

impl Workspace {
    pub fn run_to_the_end(&mut self, host: &mut dyn Host) -> Reports {
        let (scene, run) = (self.scene(), self.run()?);
        let (options, mut relay) = (scene.options, Relay { host, scene, waiting: Vec::new() });
        if !options.semantics.has_steps() {
            let account = account(&run.program, &run.start, &run.choices, options, &mut relay)?;
            return Ok(vec![
                Warning::OfRun(account.notices.clone()).into(),
                relay.take(account.cost),
                Report::Account(account),
            ]);
        }
        let ended = run.run_observed(options.max_steps.or(RUN_STEPS), &mut relay);
        let (steps, σ, is_own) = (run.position(), run.state_here(), run.has_own_state());
        let first_shown = |cycle: Cycle| if cycle.length <= SHORT_CYCLE { cycle.start } else { cycle.end() };
        let shown = if let Ended::Diverges(cycle) = ended { first_shown(cycle)..cycle.end() + 1 } else { 0..0 };
        let (ending, cycle) = (ending(run, steps, ended), shown.map(|step| run.moment_at(step)).collect());
        Ok(vec![relay.take(steps), Report::Finished { ending, σ, is_own, cycle }])
    }

    pub fn trace(&mut self, excerpt: Excerpt, blanks: Blanks, mut host: &mut dyn Host) -> Fallible<Report> {
        let (scene, purpose, run) = (self.scene(), self.purpose, self.run()?);
        host.show(scene.tells([Report::TraceStart]))?;
        let (last, ended) =
            run.sequence(excerpt, scene.options.max_steps, host.reach(&scene), &mut host, |run, host, moment| {
                let warnings = Some(run.take_notices(moment.step))
                    .filter(|notices| !notices.is_empty())
                    .map(|notices| Warning::OfRun(notices).into());
                host.show(scene.tells(warnings.into_iter().chain([Report::TraceStep(moment.into(), excerpt, blanks)])))
            });
        if last < excerpt.from && run.last_step() == Some(last) && purpose == Purpose::Debugging {
            return Err(Failure::PastTheEnd(excerpt.from, last));
        } else if purpose == Purpose::OneResult {
            // A write that fails here is reported with the response.
            let _ = host.show(scene.tells([Warning::OfRun(run.take_notices(last)).into()]));
        }
        Ok(Report::TraceEnd(excerpt, ending(run, last, ended)))
    }

    pub fn tree(&mut self, rules: Option<u64>, monitor: &mut dyn Monitor) -> Reports {
        let (scene, rules, run) = (self.scene(), rules.unwrap_or(USUAL_RULES), self.run()?);
        Semantics::Natural.admit(&run.program)?;
        if is_endless(&run.program, &run.start, scene.options) {
            return Ok(vec![Report::NoTree(NoTree::Diverges)]);
        }
        let limit = scene.options.max_steps.or(RUN_STEPS);
        let report = match natural_tree::tree(
            &run.program.main,
            &run.start,
            &run.choices,
            scene.background(),
            limit,
            rules.clamp(1, MOST_RULES),
            monitor,
        ) {
            Ok(tree) => Report::Derivation(tree.into(), None),
            Err(NoState::Interrupted) => return Err(Interrupted.into()),
            Err(NoState::Limit(limit)) => Report::NoTree(NoTree::Limit(limit)),
            Err(NoState::Stuck(at)) => {
                Report::NoTree(NoTree::Stuck(at, scene.program.source.line_of(at.span().start())))
            }
            Err(NoState::Undefined | NoState::Error(_)) => Report::NoTree(NoTree::Diverges),
        };
        let options = Options { semantics: Semantics::Natural, ..scene.options };
        let (notices, chooser) = match report {
            Report::NoTree(NoTree::Limit(_)) => Default::default(),
            _ => account(&run.program, &run.start, &run.choices, options, &mut WithoutOutput(monitor))
                .map(|found| (found.notices, found.chooser))?,
        };
        let chose = (chooser.made() > 0).then(|| Warning::OneOfSeveral(chooser).into());
        let folded = (rules > MOST_RULES).then_some(Warning::TooManyRules(MOST_RULES).into());
        Ok([report, Warning::OfRun(notices).into()].into_iter().chain(folded).chain(chose).collect())
    }

    pub fn compare(&mut self, monitor: &mut dyn Monitor) -> Reports {
        let (options, purpose, run) = (self.options, self.purpose, self.run()?);
        let found = compare(&run.program, &run.start, options, monitor)?;
        // While debugging, the warnings come with the steps.
        let notices =
            found.accounts.first().filter(|_| purpose == Purpose::OneResult).map(|account| account.notices.clone());
        Ok(vec![Warning::OfRun(notices.unwrap_or_default()).into(), Report::Comparison(found)])
    }
}
