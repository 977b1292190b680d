//! JSON. Values are decimal strings, so that no reader rounds them.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::{Map, Value as Json, json};

use crate::debugger::response::Ending;
use crate::imp::domain::options::Ascii;
use crate::imp::domain::{State, Value};
use crate::imp::print::pen::Grouping;
use crate::imp::print::{Look, Pen};
use crate::imp::run::comparison::{Account, Agreement};
use crate::imp::run::{AsmConfiguration, Ended, Halt, Moment, Snapshot, VmConfiguration};
use crate::imp::semantics::asm::Mode;
use crate::imp::semantics::derivation::Tree;
use crate::imp::semantics::meter::NoState;
use crate::imp::syntax::Stmt;
use crate::kernel::markup::is_dangerous;
use crate::kernel::{Int, Name};
use crate::timeline::Cycle;

pub type Object = Map<String, Json>;

/// An object from pairs of keys and values.
pub fn object<const N: usize>(fields: [(&str, Json); N]) -> Object {
    fields.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

/// Escapes the characters that a terminal would act on, and with `ascii` all beyond ASCII.
struct Escaping {
    ascii: bool,
}

impl Formatter for Escaping {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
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
        serializer.collect_str(self)
    }
}

impl Serialize for Int {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// An array is an object from indices to elements.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Int(n) => n.serialize(serializer),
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
    pub outcome: &'static str,
    pub steps: u64,
    pub state: Option<&'r State>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Cycle>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// What `write` writes, in the canonical spelling.
pub fn canonical(write: impl FnOnce(&mut Pen)) -> String {
    Look::canonical().write(write).as_str().into()
}

pub fn program(π: &Stmt) -> String {
    canonical(|pen| _ = pen.stmt(π))
}

pub fn value(value: &Value) -> Json {
    json!(value)
}

pub fn state(σ: Option<&State>) -> Json {
    json!(σ)
}

pub fn outcome(halt: Halt) -> &'static str {
    match halt {
        Halt::Terminated => "terminated",
        Halt::Error(_) | Halt::Violation(_) => "error",
        Halt::Limit(_) => "limit",
    }
}

/// A configuration as `trace` prints it.
pub fn moment(moment: &Moment) -> Object {
    let rules: Vec<&str> = moment.rules().iter().map(|rule| rule.0).collect();
    let remaining = moment.configuration().and_then(|γ| γ.program()).map(program);
    let mut fields = object([
        ("step", json!(moment.step)),
        ("rules", json!(rules)),
        ("program", json!(remaining)),
        ("state", state(moment.state())),
    ]);
    match &moment.snapshot {
        Snapshot::Sos(_) => {}
        Snapshot::Asm(machine, _) => fields.extend(asm_json(machine)),
        Snapshot::Vm(machine, _) => fields.extend(vm_json(machine)),
    }
    if let Some(printed) = moment.arrival.as_ref().and_then(|arrival| arrival.printed.as_ref()) {
        fields.insert("printed".into(), printed.to_string().into());
    }
    if !moment.edits.is_empty() {
        fields.insert("edited".into(), moment.edits.iter().map(|edit| edit.change.location.x.to_string()).collect());
    }
    fields
}

pub fn result_word(result: &Result<State, NoState>) -> &'static str {
    match result {
        Ok(_) => "terminated",
        Err(NoState::Error(_)) => "error",
        Err(NoState::Undefined) => "diverges",
        Err(NoState::Limit(_)) => "limit",
        Err(NoState::Interrupted) => "interrupted",
    }
}

pub fn run_result<'r>(Ending { last, ended, .. }: &Ending, state: Option<&'r State>) -> RunResult<'r> {
    let (outcome, reason, cycle) = match *ended {
        Ended::Halted(halt @ Halt::Terminated) => (outcome(halt), None, None),
        Ended::Halted(halt @ Halt::Limit(limit)) => (outcome(halt), Some(limit.to_string()), None),
        Ended::Halted(halt @ Halt::Violation(violation)) => (outcome(halt), Some(violation.to_string()), None),
        Ended::Halted(halt @ Halt::Error(cause)) => (outcome(halt), Some(cause.to_string()), None),
        Ended::Diverges(cycle) => ("diverges", None, Some(cycle)),
        Ended::Hit | Ended::Reached => ("limit", None, None),
        Ended::Interrupted => ("interrupted", None, None),
    };
    RunResult { outcome, steps: *last, state, cycle, reason }
}

/// A derivation with its judgements written out in full.
#[derive(Serialize)]
pub struct Derivation {
    rule: Option<String>,
    conclusion: String,
    side: Vec<String>,
    premises: Vec<Derivation>,
}

pub fn tree(tree: &Tree) -> Derivation {
    let look = Look::canonical();
    let written = |judgement| {
        let mut pen = Pen { grouping: Grouping::Shown, ..look.pen() };
        pen.judgement(judgement).line.as_str().to_owned()
    };
    Derivation {
        rule: tree.rule.map(|rule| look.options.notation.label(rule)),
        conclusion: written(&tree.conclusion),
        side: tree.side.iter().map(written).collect(),
        premises: tree.premises.iter().map(self::tree).collect(),
    }
}

pub fn asm_json(machine: &AsmConfiguration) -> Object {
    let asm = &machine.asm;
    let store = asm
        .store
        .iter()
        .enumerate()
        .filter_map(|(address, cell)| Some(((address + 1).to_string(), value(cell.as_ref()?))));
    object([
        ("program", json!((!asm.has_ended()).then(|| program(&machine.tree.nodes[asm.pos].stmt)))),
        ("cursor", json!(if asm.mode == Mode::Down { "before" } else { "after" })),
        ("env", asm.env.iter().map(|(x, address)| (x.to_string(), address + 1)).collect()),
        ("store", store.collect()),
        ("frames", json!(asm.frames.len())),
    ])
}

pub fn vm_json(machine: &VmConfiguration) -> Object {
    let (vm, routine) = (&machine.vm, &machine.code.routines[machine.vm.frame.routine]);
    object([
        ("procedure", json!(routine.name)),
        ("pc", json!(vm.frame.pc)),
        ("instruction", json!(machine.next().map(|line| routine.written(line).to_string()))),
        ("operands", vm.opd.iter().map(|word| Json::from(canonical(|pen| _ = pen.word(word)))).collect()),
        ("frames", json!(vm.stack.len())),
    ])
}

pub fn account_json(account: &Account) -> RunResult<'_> {
    let state = account.result.as_ref().ok();
    RunResult { outcome: result_word(&account.result), steps: account.cost, state, cycle: None, reason: None }
}

#[derive(serde::Serialize)]
pub struct Comparison<'c> {
    agree: Option<bool>,
    #[serde(serialize_with = "by_semantics")]
    semantics: &'c [Account],
}

pub fn by_semantics<S: serde::Serializer>(accounts: &&[Account], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(accounts.iter().map(|account| (account.semantics.to_string(), account_json(account))))
}

pub fn comparison_json(accounts: &[Account], agreement: Agreement) -> Comparison<'_> {
    let is_cut_off = accounts.iter().any(|account| matches!(account.result, Err(NoState::Limit(_))));
    let agree = agreement != Agreement::Disagree;
    Comparison { agree: (!is_cut_off || !agree).then_some(agree), semantics: accounts }
}
