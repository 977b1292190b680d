//! JSON. Values are decimal strings, so that no reader rounds them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::{Map, Value as Json};

use super::endless::never_left;
use super::step::rule_name;
use crate::debugger::response::Ending;
use crate::imp::domain::course::Notation;
use crate::imp::domain::options::Ascii;
use crate::imp::domain::{Options, State, Value};
use crate::imp::print::memo::Memo;
use crate::imp::print::pen::Grouping;
use crate::imp::print::{Look, Pen};
use crate::imp::run::comparison::{self, Account, Agreement};
use crate::imp::run::{Ended, Halt, Moment, RunOutcome, Snapshot};
use crate::imp::semantics::asm::Mode;
use crate::imp::semantics::derivation::Tree;
use crate::imp::semantics::meter::NoState;
use crate::imp::syntax::Stmt;
use crate::imp::syntax::{Bexp, Program};
use crate::kernel::markup::is_dangerous;
use crate::kernel::{Int, Name};
use crate::timeline::Cycle;

pub type Object = Map<String, Json>;

/// Escapes the characters that a terminal would act on, and with `ascii` all beyond ASCII.
struct Escaping {
    ascii: bool,
}

impl Formatter for Escaping {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        // Without an early exit, the compiler can test many bytes at once.
        if text.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~')) {
            return out.write_all(text.as_bytes());
        }
        let is_escaped = |c: char| self.ascii && !c.is_ascii() || is_dangerous(c);
        for piece in text.split_inclusive(is_escaped) {
            let last = piece.chars().next_back().filter(|c| is_escaped(*c));
            out.write_all(&piece.as_bytes()[..piece.len() - last.map_or(0, char::len_utf8)])?;
            if let Some(c) = last {
                c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
            }
        }
        Ok(())
    }
}

/// Writes one line of JSON as it is made.
pub fn write_line(mut out: impl Write, value: &impl Serialize, ascii: Ascii) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Escaping { ascii: ascii == Ascii::On }))?;
    out.write_all(b"\n")
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text())
    }
}

impl Serialize for Int {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.small() {
            Some(n) => serializer.serialize_str(itoa::Buffer::new().format(n)),
            None => serializer.collect_str(self),
        }
    }
}

/// An array is an object from indices to elements.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Int(n) => n.serialize(serializer),
            Value::Truth(truth) => serializer.collect_str(truth),
            Value::Array(array) => serializer.collect_map(array.iter()),
        }
    }
}

impl Serialize for State {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// The result of a whole run.
#[derive(Serialize)]
pub struct RunResult<'r> {
    pub outcome: RunOutcome,
    pub steps: u64,
    pub state: Option<&'r State>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Cycle>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "<[u64]>::is_empty")]
    pub choices: &'r [u64],
    #[serde(flatten)]
    all: Option<AllEnds<'r>>,
}

#[derive(Serialize)]
struct AllEnds<'e> {
    finals: Vec<Final<'e>>,
    error: bool,
}

#[derive(Serialize)]
struct Final<'f> {
    state: &'f State,
}

/// What `write` writes, in the canonical spelling.
pub fn canonical(write: impl FnOnce(&mut Pen)) -> String {
    Look::canonical().write(write).as_str().into()
}

pub fn program(π: &Stmt) -> String {
    canonical(|pen| _ = pen.stmt(π))
}

/// A configuration as `trace` prints it.
#[derive(Serialize)]
pub struct Step<'s> {
    step: u64,
    rules: Vec<&'static str>,
    /// The course's names for them.
    rule_names: Vec<Cow<'static, str>>,
    program: Option<String>,
    state: Option<&'s State>,
    #[serde(flatten)]
    machine: Option<Registers<'s>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    printed: Option<OneOrMore<'s>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    edited: Vec<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    choice: Option<u64>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum OneOrMore<'v> {
    One(&'v Value),
    More(&'v [Value]),
}

#[derive(Serialize)]
#[serde(untagged)]
enum Registers<'r> {
    Asm { cursor: &'static str, env: BTreeMap<Name, usize>, store: BTreeMap<usize, &'r Value>, frames: usize },
    Vm { procedure: Option<Name>, pc: usize, instruction: Option<String>, operands: Vec<String>, frames: usize },
}

pub fn step<'m>(moment: &'m Moment, options: &Options, memo: Option<&Memo>) -> Step<'m> {
    let (remaining, machine) = match &moment.snapshot {
        Snapshot::Sos(γ) => (γ.program(), None),
        Snapshot::Asm(machine, _) => {
            let asm = &machine.asm;
            let registers = Registers::Asm {
                cursor: if asm.mode == Mode::Down { "before" } else { "after" },
                env: asm.env.iter().map(|(x, address)| (*x, address + 1)).collect(),
                store: (1..).zip(&asm.store).filter_map(|(address, cell)| Some((address, cell.as_ref()?))).collect(),
                frames: asm.frames.len(),
            };
            ((!asm.has_ended()).then(|| &machine.tree.nodes[asm.pos].stmt), Some(registers))
        }
        Snapshot::Vm(machine, _) => {
            let (vm, routine) = (&machine.vm, &machine.code.routines[machine.vm.frame.routine]);
            let registers = Registers::Vm {
                procedure: routine.name,
                pc: vm.frame.pc,
                instruction: machine.next().map(|line| routine.written(line).to_string()),
                operands: vm.opd.iter().map(|word| canonical(|pen| _ = pen.word(word))).collect(),
                frames: vm.stack.len(),
            };
            (None, Some(registers))
        }
    };
    Step {
        step: moment.step,
        rules: moment.rules().iter().map(|rule| rule.0).collect(),
        rule_names: moment.rules().iter().map(|rule| rule_name(*rule, options)).collect(),
        program: remaining.map(|π| match memo {
            Some(memo) => memo
                .text(π, [0; 2], || vec![Look::canonical().write(|pen| _ = pen.stmt(π))])
                .iter()
                .map(|line| line.as_str())
                .collect(),
            None => program(π),
        }),
        state: moment.state(),
        machine,
        printed: moment.arrival.as_ref().and_then(|arrival| match &arrival.printed[..] {
            [] => None,
            [one] => Some(OneOrMore::One(one)),
            more => Some(OneOrMore::More(more)),
        }),
        choice: moment.arrival.as_ref().and_then(|arrival| Some(arrival.choice?.0)),
        edited: moment.edits.iter().map(|edit| edit.change.location.x).collect(),
    }
}

/// The fields of a value that is written as an object.
pub fn object(value: impl Serialize) -> serde_json::Result<Object> {
    Ok(if let Json::Object(fields) = serde_json::to_value(value)? { fields } else { Object::new() })
}

pub fn run_result<'r>(
    Ending { last, ended, chooser, endless, .. }: &'r Ending,
    state: Option<&'r State>,
) -> RunResult<'r> {
    let (reason, cycle) = match *ended {
        Ended::Halted(Halt::Limit(limit)) => (Some(limit.to_string()), None),
        Ended::Halted(Halt::Violation(violation)) => (Some(violation.to_string()), None),
        Ended::Halted(Halt::Error(cause)) => (Some(cause.to_string()), None),
        Ended::Halted(Halt::Stuck(stuck)) => (Some(stuck.to_string()), None),
        Ended::Diverges(cycle) => (None, Some(cycle)),
        Ended::Halted(Halt::Endless) => {
            (endless.as_ref().map(|proof| canonical(|pen| never_left(pen, proof, "the loop"))), None)
        }
        Ended::Halted(Halt::Terminated) | Ended::Hit | Ended::Reached | Ended::Interrupted => (None, None),
    };
    RunResult { outcome: (*ended).into(), steps: *last, state, cycle, reason, choices: chooser.first(), all: None }
}

/// A derivation with its judgements written out in full.
#[derive(Serialize)]
pub struct Derivation {
    rule: Option<String>,
    rule_name: Option<String>,
    conclusion: String,
    side: Vec<String>,
    premises: Vec<Derivation>,
}

pub fn tree(tree: &Tree, notation: &Notation) -> Derivation {
    let look = Look::canonical();
    let written = |judgement| {
        let mut pen = Pen { grouping: Grouping::Shown, ..look.pen() };
        pen.judgement(judgement).line.as_str().to_owned()
    };
    Derivation {
        rule: tree.rule.map(|rule| look.options.notation.label(rule)),
        rule_name: tree.rule.map(|rule| notation.label(rule)),
        conclusion: written(&tree.conclusion),
        side: tree.side.iter().map(written).collect(),
        premises: tree.premises.iter().map(|premise| self::tree(premise, notation)).collect(),
    }
}

pub fn account_json(account: &Account) -> RunResult<'_> {
    let state = account.result.as_ref().ok();
    let all = account.ends.as_ref().map(|ends| AllEnds {
        finals: ends.finals.iter().map(|state| Final { state }).collect(),
        error: ends.failure.is_some(),
    });
    RunResult {
        outcome: (&account.result).into(),
        steps: account.cost,
        state,
        cycle: None,
        reason: None,
        choices: account.chooser.first(),
        all,
    }
}

#[derive(serde::Serialize)]
pub struct Comparison<'c> {
    agree: Option<bool>,
    #[serde(serialize_with = "by_semantics")]
    semantics: &'c comparison::Comparison,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Row<'r> {
    Result(RunResult<'r>),
    LeftOut { outcome: &'static str, lacks: String },
}

fn by_semantics<S: Serializer>(found: &&comparison::Comparison, serializer: S) -> Result<S::Ok, S::Error> {
    let results = found.accounts.iter().map(|account| (account.semantics, Row::Result(account_json(account))));
    let left_out = found.left_out.iter().map(|(semantics, construct)| {
        (*semantics, Row::LeftOut { outcome: "not applicable", lacks: construct.to_string() })
    });
    serializer.collect_map(results.chain(left_out).map(|(semantics, row)| (semantics.to_string(), row)))
}

pub fn comparison_json(found: &comparison::Comparison) -> Comparison<'_> {
    let is_cut_off = found.accounts.iter().any(|account| matches!(account.result, Err(NoState::Limit(_))));
    let agree = found.agreement != Agreement::Disagree;
    Comparison { agree: (!is_cut_off || !agree).then_some(agree), semantics: found }
}

pub fn canonical_look(program: &Program) -> Look {
    Look { declarations: program.declarations.clone(), ..Look::canonical() }
}

pub fn written(formula: &Bexp, program: &Program) -> String {
    canonical_look(program).write(|pen| _ = pen.boolean(formula)).as_str().into()
}
