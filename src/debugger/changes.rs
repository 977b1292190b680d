//! What-if: changing the state or an option, and taking a change back.

use serde_json::Value as Json;

use super::failure::{Failure, Fallible, Refusal};
use super::{Debugger, Host, Reply, read_program};
use crate::imp::domain::options::{Semantics, Setting};
use crate::imp::domain::{Location, Options, State, Value};
use crate::imp::run::{Edit, Update};
use crate::imp::semantics::Evaluator;
use crate::imp::syntax::Kind;
use crate::imp::syntax::values::parse_values;
use crate::kernel::markup::table;
use crate::kernel::{Line, Name, Style, grouped};
use crate::present::{diagnostic, json, step};

/// What `undo` goes back to.
pub struct Earlier {
    given: State,
    edits: Vec<Edit>,
    /// Edits are numbered by the steps of one machine, on one reading of the program.
    options: Options,
}

/// New values for variables or elements.
pub(super) type Updates = Vec<(Location, Value)>;

/// σ with the updates, as a start state.
pub(super) fn updated(σ: &State, updates: &[(Location, Value)]) -> State {
    let mut σ = σ.clone();
    updates.iter().for_each(|(at, value)| σ.give(at.x, at.with(σ.get(at.x).cloned(), value.clone())));
    σ
}

impl Debugger {
    pub(super) fn set(&mut self, text: &str) -> Fallible<Reply> {
        let σ = self.state()?;
        let (updates, warnings) = self.updates(text, &σ)?;
        let reply = self.make(&updates)?;
        self.announced.retain(|(at, _)| updates.iter().all(|(other, _)| other.x != at.x));
        Ok(Reply { warnings, ..reply })
    }

    /// The same as `set`, but it may turn out to be meant for the next program.
    pub(super) fn assign(&mut self, text: &str) -> Fallible<Reply> {
        let σ = self.state();
        let has_state = σ.is_ok();
        let (updates, warnings) =
            self.updates(text, &updated(&σ.unwrap_or_else(|_| self.given.clone()), &self.announced))?;
        let reply = match has_state.then(|| self.make(&updates)) {
            None | Some(Err(Failure::Refused(Refusal::NoPlace))) => Reply::new(
                self.look().say(Style::Warn, "This run has no place for that here, so it waits for the next program."),
            ),
            Some(made) => made?,
        };
        if self.position() > 0 {
            self.announced.extend(updates);
        }
        Ok(Reply { warnings, ..reply })
    }

    fn updates(&self, text: &str, σ: &State) -> Fallible<(Updates, Vec<Line>)> {
        let mut evaluator = Evaluator::for_queries(self.background());
        let updates = match parse_values(text) {
            Ok(values) if !values.is_empty() => values.iter().map(|(x, value)| (x.into(), value.clone())).collect(),
            _ if !text.contains(['=', '≔', '←', '↦']) => {
                return Err(Failure::usage("`set` needs an `=`", "set x = 4"));
            }
            _ => match self.read_assignment(text)? {
                Kind::AssignElement(x, index, a) => {
                    vec![(Location { x, index: Some(evaluator.arith(&index, σ)?) }, evaluator.arith(&a, σ)?.into())]
                }
                Kind::Assign(x, a, _) => vec![(x.into(), evaluator.arith(&a, σ)?.into())],
                _ => Vec::new(),
            },
        };
        Ok((updates, self.warnings_of(&evaluator)))
    }

    fn make(&mut self, updates: &Updates) -> Fallible<Reply> {
        if self.position() == 0 {
            self.change_start(|given| *given = updated(given, updates))
        } else {
            self.edit(updates)
        }
    }

    fn remember(&mut self, edits: Vec<Edit>) {
        self.undo.push(Earlier { given: self.given.clone(), edits, options: self.options });
    }

    /// Adds to the start state.
    pub fn give(&mut self, values: &State) -> Fallible<()> {
        if !values.is_empty() {
            self.change_start(|given| values.iter().for_each(|(x, value)| given.give(x, value.clone())))?;
        }
        Ok(())
    }

    pub(super) fn unset(&mut self, x: Name) -> Fallible<Reply> {
        self.given.get(x).ok_or_else(|| Failure::usage(format!("the start state has no `{x}`"), "unset x"))?;
        self.change_start(|given| given.restore(x, None))
    }

    pub(super) fn undo(&mut self, host: &mut dyn Host) -> Fallible<Reply> {
        let Earlier { given, edits, options: earlier } = self.undo.last().ok_or(Refusal::NothingToUndo)?;
        let (given, edits, mut here, mut options) = (given.clone(), edits.clone(), self.position(), self.options);
        if let Some(last) = edits.last().filter(|_| !has_same_steps(earlier, &options)) {
            (options.semantics, options.bodies, here) = (earlier.semantics, earlier.bodies, last.step);
        }
        if let Some(program) = self.program().filter(|_| given != self.given || options != self.options) {
            self.timeline =
                Some(self.new_timeline(&read_program(&program.source, &given, options)?, &given, options)?);
        }
        self.undo.pop();
        (self.given, self.options) = (given, options);
        let reply = match &mut self.timeline {
            Some(timeline) => {
                timeline.set_edits(edits);
                self.return_to(here, host)?
            }
            None => self.shown()?,
        };
        Ok(reply.prefaced(self.look().say(Style::Plain, "Took back the last change.")))
    }

    pub(super) fn option(
        &mut self,
        request: Option<&(Setting, Option<String>)>,
        host: &mut dyn Host,
    ) -> Fallible<Reply> {
        let (setting, value) = match request {
            None => return Ok(self.list_options(Setting::ALL)),
            Some((setting, None)) => return Ok(self.list_options(&[*setting])),
            Some((setting, Some(value))) => (*setting, value),
        };
        let mut options = self.options;
        options.set(setting, value)?;
        let (mut warnings, mut lost) = (Vec::new(), Vec::new());
        if let Some(old) = self.timeline.as_ref().filter(|_| setting.changes_the_run() && options != self.options) {
            let program = if setting == Setting::Bodies {
                read_program(&old.program.source, &self.given, options)?
            } else {
                old.program.clone()
            };
            let mut timeline = self.new_timeline(&program, &self.given, options)?;
            if !has_same_steps(&options, &self.options)
                && (setting == Setting::Semantics || program.bodies().ne(old.program.bodies()))
            {
                lost = old.edits().to_vec();
            } else {
                timeline.set_edits(old.edits().to_vec());
                timeline.goto(old.position(), host)?;
            }
            if setting == Setting::Bodies {
                warnings = diagnostic::warnings(&program.warnings, &program.source, &self.look());
            }
            self.timeline = Some(timeline);
        }
        let dropped = self.dropped(&lost);
        if !lost.is_empty() {
            self.remember(lost);
        }
        self.options = options;
        let reply =
            if self.timeline.is_some() && setting != Setting::MaxSteps { self.arrived()? } else { Reply::default() };
        let has_no_steps =
            setting == Setting::Semantics && matches!(options.semantics, Semantics::Natural | Semantics::Denotational);
        let note = if has_no_steps {
            " It has no steps, so stepping stays with the SOS; see `tree`, `fixpoint` and `compare`."
        } else {
            ""
        };
        let done = self.look().say(Style::Plain, format!("{setting} is now {}.{note}", options.get(setting)));
        Ok(Reply { warnings, ..reply }.prefaced(done).remarking(dropped).with("options", self.options_json(&[setting])))
    }

    fn change_start(&mut self, change: impl FnOnce(&mut State)) -> Fallible<Reply> {
        let mut given = self.given.clone();
        change(&mut given);
        let timeline = self.program().map(|program| self.new_timeline(program, &given, self.options)).transpose()?;
        let edits = std::mem::replace(&mut self.timeline, timeline).map(|old| old.edits().to_vec()).unwrap_or_default();
        let dropped = self.dropped(&edits);
        self.remember(edits);
        self.given = given;
        Ok(self.shown()?.remarking(dropped))
    }

    fn edit(&mut self, updates: &Updates) -> Fallible<Reply> {
        let timeline = self.timeline()?;
        let (step, mut trial) = (timeline.position(), timeline.machine().clone());
        let program = &timeline.program;
        let sorts = trial
            .site()
            .and_then(|site| program.procedure_at(site.place.span))
            .map_or(&program.sorts, |procedure| &procedure.sorts);
        let new: Vec<Edit> = updates
            .iter()
            .cloned()
            .map(|(location, value)| Edit { step, change: Update { location, value } })
            .collect();
        for edit in &new {
            sorts.admit(edit.change.location.x, &edit.change.location.with(None, edit.change.value.clone()))?;
            trial.update(&edit.change).then_some(()).ok_or(Refusal::NoPlace)?;
        }
        let old = timeline.edits().to_vec();
        let (mut edits, later): (Vec<Edit>, Vec<Edit>) = old.iter().cloned().partition(|edit| edit.step <= step);
        edits.extend(new);
        timeline.set_edits(edits);
        self.remember(old);
        let look = self.look();
        let moment = self.timeline()?.moment();
        let edit = step::entries(&moment, &look, Default::default()).pop().map(|entry| entry.text(&look));
        let mut reply = Reply::new(edit.unwrap_or_default());
        self.show_displays(&mut reply);
        Ok(reply.remarking(self.dropped(&later)))
    }

    fn dropped(&self, edits: &[Edit]) -> Vec<Line> {
        let message = |edit: &Edit| {
            format!(
                "The edits from step {} on belonged to the old future; `undo` brings them back.",
                grouped(edit.step)
            )
        };
        edits.first().map(|edit| self.look().say(Style::Faint, message(edit))).unwrap_or_default()
    }

    /// The step at the cursor, or the start state if there is no program yet.
    fn shown(&mut self) -> Fallible<Reply> {
        if self.timeline.is_some() {
            return self.arrived();
        }
        let look = self.look();
        let line = look.write(|pen| _ = pen.plain("The start state is ").state_as_map(&self.given, &[]).plain("."));
        Ok(Reply::new(line.wrapped(look.width, 2)).with("state", json::state(Some(&self.given))))
    }

    fn list_options(&self, settings: &[Setting]) -> Reply {
        let look = self.look();
        let rows = settings.iter().map(|setting| {
            let current = self.options.get(*setting);
            let others: Vec<&str> = setting.values().iter().copied().filter(|value| *value != current).collect();
            let about = if settings.len() == 1 || others.is_empty() {
                format!("{}{}", setting.purpose(), if others.is_empty() { "" } else { "; " })
            } else {
                String::new()
            };
            let choices = if others.is_empty() { String::new() } else { format!("or {}", others.join(", ")) };
            vec![
                look.line(Style::Plain, setting.to_string()),
                look.line(Style::Strong, current),
                look.line(Style::Faint, about + &choices),
            ]
        });
        Reply::new(table(&rows.collect::<Vec<_>>(), &[])).with("options", self.options_json(settings))
    }

    fn options_json(&self, settings: &[Setting]) -> Json {
        settings.iter().map(|setting| (setting.to_string(), self.options.get(*setting))).collect()
    }
}

/// Another machine, or another reading, counts its steps differently.
fn has_same_steps(a: &Options, b: &Options) -> bool {
    let machine = |options: &Options| (!options.semantics.steps_by_the_rules()).then_some(options.semantics);
    machine(a) == machine(b) && a.bodies == b.bodies
}
