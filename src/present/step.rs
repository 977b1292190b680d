//! One step as it is written on the board: number, ⇒, configuration, then the rules and the change.

use std::borrow::Cow;

use super::machines::{asm, vm};
use crate::debugger::command::Blanks;
use crate::imp::domain::options::StateStyle;
use crate::imp::domain::symbol::{Hole, Key};
use crate::imp::domain::{Options, State, Value};
use crate::imp::print::layout::{self, Manner};
use crate::imp::print::{Look, Pen};
use crate::imp::run::{Arrival, Moment, Snapshot};
use crate::imp::semantics::RuleName;
use crate::imp::semantics::sos::{Configuration, Rule};
use crate::imp::syntax::{Aexp, Bexp, Expr, Kind, Stmt};
use crate::kernel::markup::{Mark, hanging, indented};
use crate::kernel::{Line, Name, Style, Text, grouped};

/// A longer run of one rule is written with a count.
const MOST_REPEATS: usize = 3;
const MOST_CHANGES: usize = 6;
/// Room for a student's writing.
pub const BLANK: &str = "________________________________";

/// The parts of a step, for the formats that arrange them in their own way.
pub struct Entry {
    pub number: u64,
    pub link: Link,
    pub configuration: Text,
    pub rules: Line,
    pub remark: Line,
}

/// What leads to a configuration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Start,
    Transition,
    Edit,
}

/// The step, and the edit made at it if there is one.
pub fn step(moment: &Moment, look: &Look) -> Text {
    entries(moment, look, Blanks::default()).iter().flat_map(|entry| entry.text(look)).collect()
}

pub fn margin(number: u64, look: &Look) -> usize {
    (number.max(100).ilog10() + 1) as usize
        + look.pattern(Key::Step).signs().map(|sign| look.width_of(sign)).sum::<usize>()
        + 2
}

pub fn entries(moment: &Moment, look: &Look, blanks: Blanks) -> Vec<Entry> {
    let inner = look.with_width(look.width.saturating_sub(margin(moment.step, look)));
    let entry = |link, configuration, rules, remark| Entry { number: moment.step, link, configuration, rules, remark };
    let Some(arrival) = &moment.arrival else {
        return vec![entry(
            Link::Start,
            snapshot(&moment.snapshot, &[], &inner, false),
            Line::default(),
            start_remark(moment, look),
        )];
    };
    let changes = |from: Option<&State>, to: Option<&State>| {
        from.zip(to).map(|(from, to)| from.differences(to)).unwrap_or_default()
    };
    let changed = changes(Some(&arrival.before), arrival.result.state());
    let rules = if blanks.rules {
        look.line(Style::Faint, format!("[{BLANK}]"))
    } else {
        rules(&arrival.rules, arrival.outer_rules, look)
    };
    let remark = if blanks == Blanks::default() { remark(arrival, &changed, look) } else { Line::default() };
    let mut entries =
        vec![entry(Link::Transition, snapshot(&arrival.result, &changed, &inner, blanks.states), rules, remark)];
    if !moment.edits.is_empty() {
        let edited = changes(arrival.result.state(), moment.state());
        let remark = look.write(|pen| {
            _ = pen.faint("edited by hand, not a transition").changes(
                &edited,
                arrival.result.state(),
                moment.state(),
                ": ",
            )
        });
        entries.push(entry(Link::Edit, snapshot(&moment.snapshot, &edited, &inner, false), Line::default(), remark));
    }
    entries
}

impl Entry {
    /// Its configuration alone, for a sequence that goes on elsewhere.
    pub fn as_start(&self) -> Entry {
        let (configuration, rules, remark) = (self.configuration.clone(), Line::default(), Line::default());
        Entry { number: self.number, link: Link::Start, configuration, rules, remark }
    }

    /// The rules, then the remark.
    pub fn note(&self) -> Line {
        let mut note = Line::default().then(&self.rules);
        if !self.remark.is_blank() {
            note.pad_to(if note.is_blank() { 0 } else { note.width() + 2 });
            note.append(&self.remark);
        }
        if note.as_str().ends_with(' ') { note.trimmed() } else { note }
    }

    pub fn text(&self, look: &Look) -> Text {
        let margin = margin(self.number, look);
        let mut lead = look.write(|pen| match self.link {
            Link::Start => _ = pen.put(Style::Strong, format!("{:>3}", self.number)),
            Link::Transition => _ = pen.put(Style::Strong, format!("{:>3} {}", self.number, look.letter(Key::Step))),
            Link::Edit => _ = pen.put(Style::Warn, format!("{:>1$}", "edit", margin - 1)),
        });
        lead.pad_to(margin);
        let mut text = hanging(&lead, &self.configuration);
        let note = self.note();
        if !note.is_blank() {
            // A remark keeps to its one line, so that a trace can be read back as an answer. At step 0 it is σ.
            let room = look.width.saturating_sub(margin);
            let cut = || vec![look.write_within(room.max(self.rules.width() + 16), |pen| _ = pen.append(&note))];
            match self.link {
                _ if note.width() <= room => text.push(Line::blank(margin).then(&note)),
                Link::Start => text.extend(indented(margin, &note.wrapped(room, 2))),
                Link::Transition | Link::Edit => text.extend(indented(margin, &cut())),
            }
        }
        text
    }
}

/// Says what σ is, where states are written as its updates.
fn start_remark(moment: &Moment, look: &Look) -> Line {
    match (look.options.state, moment.configuration().and_then(Configuration::state)) {
        (StateStyle::Updates, Some(σ)) => {
            look.write(|pen| _ = pen.faint("where ").sign(Key::State).symbol(" = ").state_as_map(σ, &[]))
        }
        _ => Line::default(),
    }
}

fn snapshot(snapshot: &Snapshot, changed: &[Name], look: &Look, blank: bool) -> Text {
    match snapshot {
        Snapshot::Sos(γ) => configuration(γ, changed, look, blank),
        Snapshot::Asm(machine, σ) => asm(machine, σ.as_ref(), changed, look),
        Snapshot::Vm(machine, σ) => vm(machine, σ.as_ref(), look),
    }
}

/// ⟨π, σ⟩, or σ alone.
pub fn configuration(γ: &Configuration, changed: &[Name], look: &Look, blank: bool) -> Text {
    let in_call = || γ.program().is_some_and(in_call);
    let state = |pen: &mut Pen| match γ.state() {
        _ if blank => _ = pen.faint(BLANK),
        Some(σ) => _ = pen.state(σ, changed, look.options.state == StateStyle::Updates && in_call()),
        None => _ = pen.error(),
    };
    let Some(π) = γ.program() else {
        return look
            .write(|pen| if γ.state().is_some() { _ = pen.ended(state) } else { state(pen) })
            .wrapped(look.width, 1);
    };
    let (before, after) = look.pattern(Key::Configuration).around(Hole::Program);
    let side = |pieces| look.write(|pen| _ = pen.signs(pieces, |pen, _| state(pen)));
    let program = |lead: &Line| {
        let manner = Manner::of(γ, look);
        let lay_out = || layout::program(π, &look.with_width(look.width - lead.width()), manner);
        match &look.memo {
            Some(memo) => hanging(lead, &memo.text(π, [look.width - lead.width(), manner as usize], lay_out)),
            None => hanging(lead, &lay_out()),
        }
    };

    // A long state that comes first gets lines of its own.
    let lead = side(before);
    let mut text = if lead.width() <= look.width / 3 {
        program(&lead)
    } else {
        [lead.trimmed().wrapped(look.width, 1), program(&Line::blank(1))].concat()
    };
    let (separator, others) = after.split_at(after.len().min(1));
    let (last, rest) = (text.pop().unwrap_or_default().then(&side(separator)), side(others));
    if others.is_empty() || last.width() + rest.width() <= look.width {
        text.push(last.then(&rest));
    } else if rest.width() < look.width {
        text.extend([last.trimmed(), Line::blank(1).then(&rest)]);
    } else {
        text.push(last.trimmed());
        text.extend(indented(1, &rest.wrapped(look.width - 1, 1)));
    }
    text
}

/// Whether a `return` marker waits in the remaining program.
fn in_call(π: &Stmt) -> bool {
    π.has_waiting(|kind| matches!(kind, Kind::Return(_)))
}

/// The course's name for a rule of the machine that steps.
pub fn rule_name(rule: RuleName, options: &Options) -> Cow<'static, str> {
    let has_names = options.semantics.steps_by_the_rules() && !options.notation.names.is_empty();
    let of_the_sos = has_names.then(|| Rule::all().find(|sos| sos.name() == rule.0)).flatten();
    of_the_sos.map_or(rule.0.into(), |rule| options.notation.rule(rule).into())
}

/// `[ass, comp2, comp1]`, with the last rule used so many times `more`.
pub fn rules(rules: &[RuleName], more: usize, look: &Look) -> Line {
    let mut runs = rules.chunk_by(|a, b| a == b).peekable();
    look.write(|pen| {
        pen.faint("[");
        while let Some(run) = runs.next() {
            let (name, is_last) = (rule_name(run[0], &look.options), runs.peek().is_none());
            let count = run.len() + if is_last { more } else { 0 };
            let written = if count > MOST_REPEATS { 1 } else { count };
            (0..written).for_each(|i| _ = pen.put(Style::Rule, if i > 0 { ", " } else { "" }).put(Style::Rule, &name));
            if count > written {
                pen.put(Style::Rule, format!(" × {}", grouped(count as u64)));
            }
            pen.put(Style::Rule, if is_last { "" } else { ", " });
        }
        pen.faint("]");
    })
}

/// What the transition did, in a few words, and which it was if several were possible.
pub fn remark(arrival: &Arrival, changed: &[Name], look: &Look) -> Line {
    let effect = effect(arrival, changed, look);
    let Some((number, open)) = arrival.choice else { return effect };
    look.write(|pen| {
        _ = pen.faint(format!("choice {number} of {open}{}", if effect.is_blank() { "" } else { ": " })).append(&effect)
    })
}

fn effect(arrival: &Arrival, changed: &[Name], look: &Look) -> Line {
    let axiom = arrival.transition.as_ref().map(|transition| &transition.statement);
    look.write(|pen| {
        match (axiom.map(|axiom| (axiom.rule, axiom.from.kind())), &arrival.printed[..]) {
            (_, values @ [_, ..]) => pen.faint("prints ").separated(values, ", ", |pen, value| _ = pen.value(value)),
            _ if let Some((redex, result)) =
                arrival.transition.as_ref().and_then(|transition| transition.contraction(look.background())) =>
            {
                let short = |expr: &Expr| look.write_within(look.width / 3, |pen| _ = pen.expr(expr));
                match redex {
                    Expr::Arith(Aexp::Var(x, _)) | Expr::Bool(Bexp::Var(x, _)) => {
                        pen.faint("reads ").name(x).faint(" as ")
                    }
                    _ => pen.append(&short(&redex)).faint(" reduces to "),
                }
                .append(&short(&result))
            }
            (
                Some((
                    rule @ (Rule::IfTt | Rule::IfFf | Rule::WhileTt | Rule::WhileFf),
                    Kind::If(b, ..) | Kind::While(b, _),
                )),
                _,
            ) if !matches!(**b, Bexp::Const(_)) => pen
                .append(&look.write_within(look.width / 2, |pen| _ = pen.boolean(b)))
                .faint(if matches!(rule, Rule::IfTt | Rule::WhileTt) { " is true" } else { " is false" }),
            _ if let Some(cause) = arrival.transition.as_ref().and_then(|transition| transition.cause) => {
                pen.put(Style::Bad, cause.to_string())
            }
            (Some((Rule::Or1 | Rule::Or2 | Rule::Guard | Rule::DoTt, _)), _)
                if let Some(branch) = axiom.and_then(|axiom| axiom.to.program()) =>
            {
                pen.faint("goes on with ").append(&look.write_within(look.width / 3, |pen| _ = pen.stmt(branch.head())))
            }
            (Some((Rule::CallProc, Kind::Invoke(p))), _) => pen.faint("enters ").name(*p),
            (Some((Rule::DoFf, _)), _) => pen.faint("no guard holds"),
            (Some((Rule::AtomicLoop, _)), _) => pen.faint("the block never ends"),
            (Some((Rule::Ass | Rule::Havoc | Rule::Read | Rule::Atomic, _)), _)
                if let Some((before, after)) = axiom.and_then(|axiom| Some((&axiom.σ, axiom.to.state()?)))
                    && changed.is_empty()
                    && before != after
                    && before.input() == after.input() =>
            {
                pen.changes(&before.differences(after), Some(before), Some(after), "its own ")
            }
            (Some((Rule::Ass | Rule::Havoc, Kind::Assign(x, ..) | Kind::Havoc(x, _))), _) if changed.is_empty() => {
                pen.name(*x).faint(" keeps its value")
            }
            (Some((Rule::Call | Rule::OwnCall, Kind::Call(call))), _) => pen.faint("enters ").name(call.procedure),
            (Some((Rule::Return, Kind::Return(marker))), _) => {
                let copied = arrival.result.state().map(|after| marker.caller.differences(after)).unwrap_or_default();
                pen.changes(&copied, Some(&marker.caller), arrival.result.state(), "")
            }
            // A call or a return shows other variables; it does not change them.
            (None, _) if arrival.switches_call() => pen,
            _ => pen.changes(changed, Some(&arrival.before), arrival.result.state(), ""),
        };
    })
}

impl Pen<'_> {
    /// `y ↦ 3 (was 1)` for each of the variables, after `lead` if there are any.
    pub fn changes(
        &mut self,
        changed: &[Name],
        before: Option<&State>,
        after: Option<&State>,
        lead: &str,
    ) -> &mut Self {
        self.faint(if changed.is_empty() { "" } else { lead }).separated(
            changed.iter().take(MOST_CHANGES),
            ", ",
            |pen, x| {
                pen.change(*x, before.and_then(|σ| σ.get(*x)), after.and_then(|σ| σ.get(*x)));
            },
        )
    }

    pub fn change(&mut self, x: Name, old: Option<&Value>, new: Option<&Value>) -> &mut Self {
        self.mark = Mark::Changed;
        let element = new.and_then(Value::array).and_then(|new| {
            let old = old.and_then(Value::array).cloned().unwrap_or_default();
            let mut differing = new.iter().filter(|(index, element)| old.get(index) != *element);
            differing
                .next()
                .filter(|_| differing.next().is_none())
                .map(|(index, element)| (index.clone(), element, Value::Int(old.get(&index))))
        });
        let old = match (&element, new) {
            (Some((index, element, old)), _) => {
                self.name(x).symbol("[").number(index).symbol("] ↦ ").number(element);
                Some(old)
            }
            (None, Some(new)) => {
                self.maps(x, new);
                old
            }
            (None, None) => {
                self.name(x).plain(" is unset");
                old
            }
        };
        self.mark = Mark::None;
        match old {
            Some(old) => self.faint(" (was ").value(old).faint(")"),
            None => self.faint(" (was unset)"),
        }
    }
}
