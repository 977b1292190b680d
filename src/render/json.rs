//! JSON. Values are decimal strings, so that no reader rounds them.

use serde_json::{Map, Value as Json, json};

use super::markup::Line;
use super::pen::{Look, Pen};
use crate::domain::{State, Value};
use crate::semantics::derivation::Tree;
use crate::syntax::Stmt;
use crate::timeline::{Halt, Moment, Snapshot};

pub type Object = Map<String, Json>;

/// An object from pairs of keys and values.
pub fn object<const N: usize>(fields: [(&str, Json); N]) -> Object {
    fields.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

/// One line of JSON. Characters that a terminal would act on are escaped, and with `ascii` all beyond ASCII.
pub fn line(object: &Object, ascii: bool) -> String {
    let text = serde_json::to_string(object).unwrap_or_default();
    if text.is_ascii() && !text.contains('\u{7f}') {
        return text;
    }
    let escaped = text.chars().map(|c| match c {
        ' '..='~' => c.to_string(),
        _ if ascii || super::markup::is_dangerous(c) => {
            c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect()
        }
        _ => c.to_string(),
    });
    escaped.collect()
}

/// What `write` writes, in the canonical spelling.
pub fn canonical(write: impl FnOnce(&mut Pen)) -> String {
    Look::canonical().write(write).as_str().into()
}

pub fn program(π: &Stmt) -> String {
    canonical(|pen| _ = pen.stmt(π))
}

/// An array is an object from indices to elements.
pub fn value(value: &Value) -> Json {
    match value {
        Value::Int(n) => n.to_string().into(),
        Value::Array(array) => {
            array.iter().map(|(index, element)| (index.to_string(), Json::from(element.to_string()))).collect()
        }
    }
}

pub fn state(σ: Option<&State>) -> Json {
    σ.map_or(Json::Null, |σ| σ.iter().map(|(x, held)| (x.to_string(), value(held))).collect())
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
        Snapshot::Asm(machine, _) => fields.extend(super::machines::asm_json(machine)),
        Snapshot::Vm(machine, _) => fields.extend(super::machines::vm_json(machine)),
    }
    if let Some(printed) = moment.arrival.as_ref().and_then(|arrival| arrival.printed.as_ref()) {
        fields.insert("printed".into(), printed.to_string().into());
    }
    if !moment.edits.is_empty() {
        fields.insert("edited".into(), moment.edits.iter().map(|edit| edit.x.to_string()).collect());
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
