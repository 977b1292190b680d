//! The commands for the other styles of semantics: `tree`, `compare`, `fixpoint` and `compile`.

use std::collections::BTreeSet;

use super::failure::{Failure, Fallible};
use super::{Debugger, Host, Reply, files};
use crate::imp::domain::{Options, State, Value};
use crate::imp::print::Look;
use crate::imp::run::comparison::compare;
use crate::imp::semantics::derivation::Tree;
use crate::imp::semantics::fixpoint::{self, Subject};
use crate::imp::semantics::meter::NoState;
use crate::imp::semantics::{Background, natural_tree};
use crate::imp::syntax::Program;
use crate::imp::syntax::assignment::inputs;
use crate::imp::syntax::scan::leading_word;
use crate::imp::syntax::values::{eat, integer, parse_values};
use crate::imp::syntax::variables::Part;
use crate::imp::vm;
use crate::kernel::limits::RUN_STEPS;
use crate::kernel::{Int, Interrupted, Monitor, Name, Style, Text};
use crate::present::json::Object;
use crate::present::machines::{self, Beside};
use crate::present::{ansi, tables};

/// A natural-semantics tree is folded to about so many rules, unless more are asked for.
pub const USUAL_RULES: u64 = 60;
pub const MOST_RULES: u64 = 2_000;
const MOST_STARTS: usize = 200;
const MOST_COLUMNS: u64 = 40;

/// The derivation of a whole run, or why there is none.
pub fn whole_tree(
    program: &Program,
    start: &State,
    options: &Options,
    rules: u64,
    monitor: &mut dyn Monitor,
) -> Fallible<Result<Tree, NoState>> {
    let background = Background { declarations: &program.declarations, options };
    match natural_tree::tree(
        &program.main,
        start,
        background,
        options.max_steps.or(RUN_STEPS),
        rules.clamp(1, MOST_RULES),
        monitor,
    ) {
        Err(NoState::Interrupted) => Err(Interrupted.into()),
        result => Ok(result),
    }
}

pub fn no_tree(reason: NoState) -> String {
    match reason {
        NoState::Limit(limit) => format!("No derivation was found: {limit}."),
        _ => "There is no derivation: the program diverges, as a loop meets the same state twice.".into(),
    }
}

/// What `fixpoint` is asked for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fixpoint {
    /// Start values, some of them ranges such as `x=0..4`.
    pub values: String,
    pub line: Option<u64>,
    pub up_to: Option<u64>,
}

/// A variable and the values that it runs through.
type Ranged = (Name, Vec<Int>);

impl Fixpoint {
    /// The plain values, and each ranged variable with its values.
    pub fn split(&self) -> Fallible<(State, Vec<Ranged>)> {
        let (mut plain, mut ranges) = (String::new(), Vec::new());
        for word in self.values.split_inclusive([' ', ',']) {
            let Some(x) = leading_word(word).filter(|_| word.contains("..")) else {
                plain.push_str(word);
                continue;
            };
            let mut rest = &word[x.len()..];
            let mut bound = |sign| eat(&mut rest, &[sign]).then(|| integer(&mut rest)?.small()).flatten();
            let range = bound("=").zip(bound("..")).map(|(low, high)| low..=high).filter(|range| !range.is_empty());
            let range = range
                .filter(|_| rest.trim_matches([' ', ',']).is_empty())
                .ok_or_else(|| Failure::usage(format!("`{}` is not a range", word.trim()), "x=0..4"))?;
            ranges.push((Name::new(x), range.take(MOST_STARTS + 1).map(Int::from).collect()));
        }
        Ok((parse_values(&plain)?, ranges))
    }

    pub fn table(
        &self,
        program: &Program,
        start: &State,
        look: &Look,
        monitor: &mut dyn Monitor,
    ) -> Fallible<(Text, Object)> {
        let subject =
            Subject::of(program, self.line.map(|line| line as usize)).ok_or(Failure::NoFixpoint(self.line))?;
        let (plain, mut ranges) = self.split()?;
        let mut starts = vec![start.iter().chain(plain.iter()).map(|(x, value)| (x, value.clone())).collect::<State>()];
        if ranges.is_empty() {
            let tested = if let Subject::Loop(stmt) = &subject {
                Part::expressions(stmt).into_iter().flat_map(Part::free_variables).collect()
            } else {
                Vec::new()
            };
            let inputs = inputs(&program.main, &program.declarations, []);
            let mut candidates = tested.into_iter().chain(inputs.iter().copied());
            let input = candidates.find(|x| inputs.contains(x) && !program.sorts.is_array(*x));
            ranges.extend(input.map(|x| {
                let given = starts[0].get(x).and_then(Value::int).cloned();
                (x, (0..=4).map(Int::from).chain(given).collect::<BTreeSet<Int>>().into_iter().collect())
            }));
        }
        for (x, values) in &ranges {
            let with = |σ: &State, n: &Int| {
                σ.iter().map(|(y, value)| (y, value.clone())).chain([(*x, n.clone().into())]).collect::<State>()
            };
            starts = starts.iter().flat_map(|σ| values.iter().map(|n| with(σ, n))).take(MOST_STARTS + 1).collect();
        }
        if starts.len() > MOST_STARTS {
            return Err(Failure::usage(format!("that is more than {MOST_STARTS} start states"), "x=0..4"));
        }
        let starts = starts.iter().map(|σ| program.start_state(σ)).collect::<Result<_, _>>()?;
        let background = Background { declarations: &program.declarations, options: &look.options };
        let found =
            fixpoint::table(program, subject, starts, self.up_to.unwrap_or(5).min(MOST_COLUMNS), background, monitor)?;
        let (mut text, json) =
            tables::fixpoint(&found, &ranges.iter().map(|(x, _)| *x).collect::<Vec<_>>(), program, look);
        if self.up_to.is_some_and(|last| last > MOST_COLUMNS) {
            text.extend(look.say(Style::Warn, format!("A table goes no further than approximation {MOST_COLUMNS}.")));
        }
        Ok((text, json))
    }
}

impl Debugger {
    pub(super) fn tree(&mut self, rules: Option<u64>, host: &mut dyn Host) -> Fallible<Reply> {
        let options = self.options;
        let timeline = self.timeline()?;
        Ok(match whole_tree(&timeline.program, &timeline.start, &options, rules.unwrap_or(USUAL_RULES), host)? {
            Ok(tree) => self.drawn(&tree, host),
            Err(reason) => {
                Reply::new(self.look().say(Style::Warn, no_tree(reason))).with("tree", serde_json::Value::Null)
            }
        })
    }

    pub(super) fn compare(&mut self, host: &mut dyn Host) -> Fallible<Reply> {
        let look = self.look();
        let timeline = self.timeline()?;
        let (accounts, agreement) = compare(&timeline.program, &timeline.start, look.options, host)?;
        let json = host.wants_json().then(|| serde_json::json!(tables::comparison_json(&accounts, agreement)));
        let json = json.and_then(|json| json.as_object().cloned()).unwrap_or_default();
        Ok((tables::comparison(&accounts, agreement, &look), json).into())
    }

    pub(super) fn fixpoint(&mut self, request: &Fixpoint, host: &mut dyn Host) -> Fallible<Reply> {
        let look = self.look();
        let timeline = self.timeline()?;
        Ok(request.table(&timeline.program, &timeline.start, &look, host)?.into())
    }

    pub(super) fn compile(&mut self, with_types: bool) -> Fallible<Reply> {
        let (look, program) = (self.look(), self.timeline()?.program.clone());
        let code = vm::compile(&program, self.options)?;
        let typings = with_types.then(|| vm::verify(&code).0);
        let text =
            machines::code(&code, typings.as_deref().map_or(Beside::Source(&program.source), Beside::Types), &look);
        let plain = ansi::plain(&text);
        Ok(Reply::new(text).with("code", plain))
    }

    /// Shows the verifier at work on the compiled program, with one instruction of its main part changed.
    pub(super) fn tamper(&mut self, number: u64, instruction: &str) -> Fallible<Reply> {
        let (look, program) = (self.look(), self.timeline()?.program.clone());
        let mut code = vm::compile(&program, self.options)?;
        let source = files::given("input", instruction)?.source;
        let line = code.routines[0].lines.get_mut(number as usize).ok_or(Failure::NoSuch("instruction", number))?;
        line.instruction =
            vm::instruction(source.text(), source.whole()).map_err(|error| Failure::at(&source, error))?;
        let (typings, verdict) = vm::verify(&code);
        let remark = match verdict {
            Ok(()) => look.say(Style::Good, "The verifier accepts this code."),
            Err(violation) => look.say(Style::Bad, format!("Rejected at {violation}.")),
        };
        Ok(Reply::new(machines::code(&code, Beside::Types(&typings), &look))
            .remarking(remark)
            .with("verified", verdict.is_ok()))
    }
}
