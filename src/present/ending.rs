//! How a run ended, or why it stopped, in words.

use super::choices;
use super::endless::never_left;
use super::remarks::remark;
use crate::debugger::response::{Ending, Remark};
use crate::imp::domain::{State, Value};
use crate::imp::engine::{Finding, Outcome};
use crate::imp::print::statement::{Followed, Piece, pieces};
use crate::imp::print::{Look, Pen};

use crate::imp::run::comparison::Account;
use crate::imp::run::{Ended, Halt, Runaway};
use crate::imp::semantics::ends::Ends;
use crate::imp::semantics::meter::NoState;
use crate::imp::syntax::Kind;
use crate::kernel::limits::Limit;
use crate::kernel::markup::{indented, table};
use crate::kernel::{Int, Line, Name, Source, Style, Text, count, grouped};
use crate::timeline::Cycle;

pub fn halt(halt: Halt, steps: u64, source: &Source, look: &Look) -> Text {
    let after = count(steps, "step");
    match halt {
        Halt::Terminated => look.say(Style::Good, format!("Terminated after {after}.")),
        Halt::Error(cause) => {
            look.say(Style::Bad, format!("Ended in error after {after}: {cause} ({}).", source.locate(cause.span())))
        }
        Halt::Stuck(at) => look.say(Style::Bad, format!("Stuck after {after}: {at} ({}).", source.locate(at.span()))),
        Halt::Limit(Limit::Steps(_)) => look.say(
            Style::Warn,
            format!("Stopped at the step limit, after {after}. The program may or may not terminate."),
        ),
        Halt::Violation(violation) => look.say(
            Style::Bad,
            format!("The defensive VM stopped after {after}, at {violation} ({}).", source.locate(violation.at)),
        ),
        Halt::Limit(limit) => look.say(Style::Warn, format!("Stopped after {after}: {limit}.")),
        Halt::Endless => look.say(Style::Warn, "Diverges: a loop is never left."),
    }
}

/// The end of a run under a semantics that has no steps. `raising` says how to raise the limit.
pub fn account(account: &Account, source: &Source, raising: &str, look: &Look) -> Text {
    match &account.ends {
        Some(ends) => related(ends, source, look),
        None => [result(account, source, raising, look), choices::made(&account.chooser, look)].concat(),
    }
}

/// The image of the start state under a relation.
fn related(ends: &Ends, source: &Source, look: &Look) -> Text {
    let heading = match ends.finals.len() {
        0 => look.say(Style::Warn, "The program relates the start state to no final state."),
        n => {
            look.say(Style::Good, format!("The program relates the start state to {}:", count(n as u64, "final state")))
        }
    };
    let states =
        ends.finals.iter().flat_map(|σ| look.whole().write(|pen| _ = pen.state(σ, &[], false)).wrapped(look.width, 1));
    let failure = ends.failure.iter().flat_map(|cause| {
        look.say(Style::Bad, format!("It can end in error: {cause} ({}).", source.locate(cause.span())))
    });
    heading.into_iter().chain(states).chain(failure).collect()
}

fn result(account: &Account, source: &Source, raising: &str, look: &Look) -> Text {
    let cost = count(account.cost, account.semantics.unit());
    match account.result {
        Ok(_) => look.say(Style::Good, format!("Terminated, by {cost}.")),
        Err(NoState::Error(cause)) => {
            look.say(Style::Bad, format!("Ended in error, by {cost}: {cause} ({}).", source.locate(cause.span())))
        }
        Err(NoState::Stuck(at)) => {
            look.say(Style::Bad, format!("Stuck, so there is no final state: {at} ({}).", source.locate(at.span())))
        }
        Err(NoState::Undefined) => look.say(Style::Warn, "Diverges: a loop is never left, so there is no final state."),
        Err(NoState::Limit(Limit::Steps(_))) => look.say(
            Style::Warn,
            format!("Stopped at the step limit, after {cost}. The program may or may not terminate. {raising}"),
        ),
        Err(NoState::Limit(limit)) => look.say(Style::Warn, format!("Stopped after {cost}: {limit}.")),
        Err(NoState::Interrupted) => look.say(Style::Warn, format!("Interrupted after {cost}.")),
    }
}

pub fn cycle(cycle: Cycle, look: &Look) -> Text {
    let (start, end) = (grouped(cycle.start), grouped(cycle.end()));
    look.say(
        Style::Warn,
        format!(
            "Diverges: step {end} is the configuration of step {start} again, so this cycle of {} repeats for ever.",
            count(cycle.length, "step")
        ),
    )
}

/// The loop that was running at the limit, and how the variables of its condition have moved.
pub fn runaway(runaway: &Runaway, source: &Source, look: &Look) -> Text {
    let pieces = pieces(&runaway.stmt, &look.spelling, Followed::No);
    let head = look.write_within(look.width - 2, |pen| {
        if let Kind::Repeat(..) = runaway.stmt.kind() {
            _ = pen.pieces(&pieces[..1]).faint(" … ").pieces(&pieces[2..])
        } else {
            _ = pen.pieces(pieces.split(|piece| matches!(piece, Piece::Body(_))).next().unwrap_or_default()).faint(" …")
        }
    });
    let mut text = look.say(
        Style::Plain,
        format!("The loop on line {} is still running:", source.line_of(runaway.stmt.span().start())),
    );
    text.extend(indented(2, &[head]));
    if runaway.variables.is_empty() {
        text.extend(look.say(Style::Plain, "Its condition has no variables, so it never changes."));
    } else if !runaway.latest.is_empty() {
        text.extend(look.say(Style::Plain, "At its tests:"));
        let rows: Vec<Vec<Line>> = runaway.variables.iter().take(8).map(|x| movement(*x, runaway, look)).collect();
        text.extend(table(&rows, &[]).iter().flat_map(|row| Line::blank(2).then(row).wrapped(look.width, 6)));
    }
    text
}

fn movement(x: Name, runaway: &Runaway, look: &Look) -> Vec<Line> {
    let values = |states: &[State]| -> Vec<Value> {
        states.iter().map(|σ| σ.get(x).cloned().unwrap_or(Int::ZERO.into())).collect()
    };
    let (first, latest) = (values(&runaway.first), values(&runaway.latest));
    let all: Vec<&Value> = first.iter().chain(&latest).collect();
    let differences: Vec<Int> =
        first.windows(2).chain(latest.windows(2)).filter_map(|pair| pair[1].int()?.sub(pair[0].int()?).ok()).collect();
    let ordered = |is: fn(&Int, &Int) -> bool| {
        all.windows(2).all(|pair| pair[0].int().zip(pair[1].int()).is_some_and(|(a, b)| is(a, b)))
    };
    let stays = all.len() > 1 && all.iter().all(|value| *value == all[0]);
    let list = |pen: &mut Pen, values: &[Value]| _ = pen.separated(values, ", ", |pen, value| _ = pen.value(value));
    let line = look.write(|pen| {
        if stays {
            pen.value(all[0]).faint(" at each test seen");
            return;
        }
        list(pen, &first);
        list(pen.faint(if first.is_empty() { "…, " } else { ", …, " }), &latest);
        match &differences[..] {
            [step, others @ ..]
                if !step.is_zero()
                    && others.iter().all(|other| other == step)
                    && (ordered(Int::gt) || ordered(Int::lt)) =>
            {
                let (word, size) =
                    if step.is_negative() { ("  falls by ", step.neg()) } else { ("  rises by ", step.clone()) };
                pen.put(Style::Warn, word).number(&size).put(Style::Warn, " each round")
            }
            [_, ..] if ordered(Int::gt) => pen.put(Style::Warn, "  falling"),
            [_, ..] if ordered(Int::lt) => pen.put(Style::Warn, "  rising"),
            _ => pen,
        };
    });
    vec![look.write(|pen| _ = pen.name(x).symbol(":")), line]
}

/// An annotation that is false here.
pub fn finding(finding: &Finding, source: &Source, look: &Look) -> Text {
    let subject = format!("The {} on line {}", finding.duty, source.line_of(finding.span.start()));
    let line = look.write(|pen| {
        pen.put(Style::Bad, subject);
        match &finding.outcome {
            Outcome::False(conjunct, values) => {
                pen.put(Style::Bad, " is false: ").boolean(conjunct);
                pen.plain(if values.is_empty() { "" } else { " fails for " }).separated(
                    values.iter(),
                    ", ",
                    |pen, (x, value)| _ = pen.maps(x, value),
                )
            }
            Outcome::DidNotFall { from, to } => {
                pen.put(Style::Bad, " did not fall: ").plain("it went from ").number(from).plain(" to ").number(to)
            }
            Outcome::Negative(value) => {
                pen.put(Style::Bad, " was negative: ").plain("the loop ran once more at ").number(value)
            }
            Outcome::Unknown(fault) => pen.plain(format!(" cannot be checked: {fault}")),
        }
        .plain(".");
    });
    line.wrapped(look.width, 2)
}

/// Why `last` is the last step. `hint` says how to raise the step limit.
pub fn closing(
    Ending { last, ended, runaway: running, endless, chooser }: &Ending,
    hint: &str,
    source: &Source,
    look: &Look,
) -> Text {
    let text = match *ended {
        _ if let Some(proof) = endless => {
            let name = format!("the loop on line {}", source.line_of(proof.stmt.span().start()));
            look.write(|pen| never_left(pen.put(Style::Warn, "Diverges: "), proof, &name)).wrapped(look.width, 0)
        }
        Ended::Halted(limit @ Halt::Limit(Limit::Steps(_))) => [
            halt(limit, *last, source, look),
            running.iter().flat_map(|running| runaway(running, source, look)).collect(),
            hint.lines().flat_map(|line| look.say(Style::Faint, line)).collect(),
        ]
        .concat(),
        Ended::Halted(ended) => halt(ended, *last, source, look),
        Ended::Diverges(found) => cycle(found, look),
        Ended::Interrupted => remark(&Remark::Interrupted(*last), look),
        Ended::Hit | Ended::Reached => return Text::new(),
    };
    [text, choices::made(chooser, look)].concat()
}
