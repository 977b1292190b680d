//! JSON. Values are decimal strings, so that no reader rounds them.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::{Map, Value as Json, json};

use super::machines::{asm_json, vm_json};
use crate::imp::domain::{State, Value};
use crate::imp::print::{Look, Pen};
use crate::imp::run::{Halt, Moment, Snapshot};
use crate::imp::semantics::derivation::Tree;
use crate::imp::syntax::Stmt;
use crate::kernel::markup::is_dangerous;
use crate::kernel::{Int, Line};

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
pub fn write(out: impl Write, value: &impl Serialize, ascii: bool) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, Escaping { ascii }))?)
}

pub fn line(value: &impl Serialize, ascii: bool) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes, value, ascii).ok().and_then(|()| String::from_utf8(bytes).ok()).unwrap_or_default()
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
        serializer.collect_map(self.iter().map(|(x, value)| (x.as_str(), value)))
    }
}

/// The result of a whole run.
#[derive(Serialize)]
pub struct Ending<'r> {
    pub outcome: &'static str,
    pub steps: u64,
    pub state: Option<&'r State>,
    #[serde(flatten)]
    pub details: Object,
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

/// A derivation with its judgements written out in full.
pub fn tree(tree: &Tree<Line>, look: &Look) -> Object {
    let side: Vec<&str> = tree.side.iter().map(Line::as_str).collect();
    let premises: Vec<Object> = tree.premises.iter().map(|premise| self::tree(premise, look)).collect();
    let rule = tree.rule.map(|rule| look.options.notation.label(rule));
    object([
        ("rule", json!(rule)),
        ("conclusion", json!(tree.conclusion.as_str())),
        ("side", json!(side)),
        ("premises", json!(premises)),
    ])
}
