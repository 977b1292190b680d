//! A term and a step, as they are written on the board.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use crate::debugger::command::Blanks;
use crate::debugger::response::Remark;
use crate::debugger::term_report::{Redexes, TermEnding, TermMoment};
use crate::imp::domain::options::Ascii;
use crate::imp::domain::symbol::Key;
use crate::imp::print::notation::subscript;
use crate::imp::print::pen::Detail;
use crate::imp::print::{Look, Pen};
use crate::kernel::limits::Limit;
use crate::kernel::markup::table;
use crate::kernel::{Line, Style, Text, count, grouped};
use crate::lambda::machine::{Halt, Reducer};
use crate::lambda::picture::{MOST_REDEXES, Picture};
use crate::lambda::principal::type_of;
use crate::lambda::print::{self, Signs};
use crate::lambda::reduction::Rule;
use crate::lambda::term::{Cell, Kind, Term};
use crate::present::USUAL_WIDTH;
use crate::present::step::{self, Entry, Link};
use crate::timeline::{Ended, Machine};

/// An elided term takes about so many lines, and has so many shared parts under it.
const MOST_LINES: usize = 4;
const MOST_SHARED: usize = 6;
/// The nodes of a term whose type is shown beside it, and of one that counts as whole on paper.
const LARGEST_TYPED: u64 = 2_000;
const LARGEST_ON_PAPER: u64 = 600;

/// The names of the shared parts of a picture.
pub type Cells = HashMap<Cell, String>;

fn room(look: &Look) -> u64 {
    match look.detail {
        Detail::Elided => (look.width * MOST_LINES / 3) as u64,
        Detail::ShortNumbers => LARGEST_ON_PAPER,
        Detail::Whole => u64::MAX,
    }
}

pub fn signs(look: &Look) -> Signs {
    if look.options.ascii == Ascii::On { Signs::Ascii } else { Signs::Usual }
}

/// About `width` columns of it.
pub fn short(t: &Term, cells: &Cells, width: usize, look: &Look) -> Line {
    let whole = (t.size() < width as u64)
        .then(|| print::line(t, None, u64::MAX, signs(look), cells))
        .filter(|line| line.width() <= width);
    whole.unwrap_or_else(|| {
        look.write_within(width, |pen| _ = pen.append(&print::line(t, None, width as u64 / 4, signs(look), cells)))
    })
}

/// Each is named after its parameter and the step that made it, so it keeps its name from step to step.
pub fn cells(picture: &Picture, look: &Look) -> Cells {
    let roots = picture.shared.values().chain([&picture.term]).filter(|_| !picture.shared.is_empty());
    let names = roots.flat_map(Term::subterms).flat_map(|t| t.names().all().iter().copied().chain(t.kind().binds(1)));
    let mut taken: HashSet<String> = names.map(|x| x.to_string()).collect();
    let named = picture.shared.keys().sorted_by_key(|cell| cell.number).map(|cell| {
        let plain =
            look.line(Style::Meta, format!("{}{}", cell.parameter, subscript(cell.step as usize))).as_str().to_owned();
        (
            *cell,
            (0..)
                .map(|primes| plain.clone() + &"'".repeat(primes))
                .find(|name| taken.insert(name.clone()))
                .unwrap_or_default(),
        )
    });
    named.collect()
}

/// The term with its next redex marked, and a line for each shared part.
pub fn configuration(machine: &Reducer, look: &Look) -> Text {
    let (room, picture) = (room(look), machine.picture(room(look)));
    let (cells, next) = (cells(&picture, look), machine.next(&picture));
    let written = |cell: Option<Cell>, room: u64| {
        let mut path = next.as_ref().filter(|next| next.cell == cell).map(|next| &next.path[..]);
        let (mut t, mut is_partial) = (picture.root(cell), picture.is_partial && cell.is_none());
        // The way to the redex is written in full, so a long one is entered further down.
        while let Some([index, rest @ ..]) = path
            && t.size() > room
            && rest.len() as u64 > room / 8
        {
            (t, path, is_partial) = (t.part(*index), Some(rest), true);
        }
        let line = print::line(t, path, room, signs(look), &cells);
        look.write(|pen| {
            _ = pen.faint(if is_partial { "… " } else { "" }).append(&line).faint(if is_partial { " …" } else { "" })
        })
    };
    let mut text = written(None, room).wrapped(look.width, 2);
    let most = if look.detail == Detail::Elided { MOST_SHARED } else { usize::MAX };
    let shown = picture
        .shared
        .keys()
        .enumerate()
        .filter(|(i, cell)| *i < most || next.as_ref().is_some_and(|next| next.cell == Some(**cell)));
    for (_, cell) in shown {
        let lead =
            look.write(|pen| _ = pen.put(Style::Keyword, "where").space().put(Style::Meta, &cells[cell]).symbol(" = "));
        text.extend(Line::blank(2).then(&lead).then(&written(Some(*cell), room / 2)).wrapped(look.width, 4));
    }
    text.extend((picture.shared.len() > most).then(|| look.line(Style::Faint, "  …")));
    text
}

/// `:: Int`, if the term is small enough and has a type.
pub fn type_beside(machine: &Reducer, look: &Look) -> Option<Line> {
    let τ = type_of(&machine.term(LARGEST_TYPED)?, &machine.program.definitions)?;
    Some(look.write_within(look.width, |pen| _ = pen.faint(":: ").faint(τ)))
}

pub fn entry(TermMoment { machine, arrival }: &TermMoment, blanks: Blanks, look: &Look) -> Entry {
    let (number, is_blank) = (machine.steps(), blanks.states && arrival.is_some());
    let inner = &look.with_width(look.width.saturating_sub(step::margin(number, look)));
    let mut configuration =
        if is_blank { vec![look.line(Style::Faint, step::BLANK)] } else { configuration(machine, inner) };
    if let Some(τ) = type_beside(machine, inner).filter(|_| !is_blank) {
        match &mut configuration[..] {
            [first, rest @ ..]
                if first.width() + τ.width() + 2 <= inner.width
                    && rest.iter().all(|line| line.as_str().starts_with("  where ")) =>
            {
                first.append(&Line::blank(2).then(&τ))
            }
            _ => configuration.push(τ),
        }
    }
    let Some((before, effect)) = arrival else {
        return Entry { number, link: Link::Start, configuration, rules: Line::default(), remark: Line::default() };
    };
    let rules = match effect.rule.filter(|_| !blanks.rules) {
        Some(rule) => look.write(|pen| _ = pen.faint("[").put(Style::Rule, rule.to_string()).faint("]")),
        None => look.line(Style::Faint, format!("[{}]", step::BLANK)),
    };
    let remark = look.write(|pen| {
        if blanks == Blanks::default() {
            let renamed = effect.renamed.iter().unique().take(3).collect_vec();
            for (y, z) in &renamed {
                pen.put(Style::Warn, "renames ").name(*y).put(Style::Warn, " to ").name(*z).faint(", ");
            }
            what_fired(pen, before, effect.rule);
        }
    });
    Entry { number, link: Link::Transition, configuration, rules, remark }
}

fn what_fired(pen: &mut Pen, before: &Reducer, rule: Option<Rule>) {
    let (look, picture) = (pen.look, before.picture(room(pen.look).min(LARGEST_ON_PAPER)));
    let Some(location) = before.next(&picture) else { return };
    let (redex, short) =
        (picture.at(&location), |t: &Term| short(t, &cells(&picture, look), look.width.min(USUAL_WIDTH) / 2, look));
    match (redex.kind(), rule) {
        (Kind::App(function, n), _) if let Some(x) = function.kind().binds(0) => {
            pen.name(x).symbol(" ← ").append(&short(n))
        }
        (Kind::Let(x, n, _), _) => pen.name(*x).symbol(" ← ").append(&short(n)),
        (Kind::Def(f), _) => pen.faint("unfolds ").name(*f),
        (_, Some(Rule::IfTrue | Rule::IfFalse)) => {
            pen.faint(if rule == Some(Rule::IfTrue) { "takes `then`" } else { "takes `else`" })
        }
        _ => pen.append(&short(redex)),
    }
    .faint(if location.cell.is_some() { ", once for all its uses" } else { "" });
}

/// Why the run goes no further. `hint` says how to raise the step limit.
pub fn closing(ending @ TermEnding { machine, ended }: &TermEnding, hint: &str, look: &Look) -> Text {
    let after = count(ending.last(), "step");
    match *ended {
        Ended::Halted(Halt::Terminated) if machine.picture(u64::MAX).redexes().next().is_some() => [
            look.say(Style::Good, format!("Terminated after {after}.")),
            look.say(
                Style::Faint,
                format!(
                    "There is a redex inside a λ, where the strategy `{}` does not go; `normal` does.",
                    machine.strategy
                ),
            ),
        ]
        .concat(),
        Ended::Halted(Halt::Terminated) => look.say(Style::Good, format!("Terminated after {after}.")),
        Ended::Halted(Halt::Stuck) => look
            .write(|pen| {
                pen.put(Style::Bad, format!("Stuck after {after}"));
                if let Some(t) = machine.obstacle()
                    && let Some((needed, operands)) = t.kind().needs()
                    && let Some((operand, form)) =
                        operands.iter().find_map(|t| Some((t, t.kind().form().filter(|form| *form != needed)?)))
                {
                    let short = |t: &Term| short(t, &Cells::new(), 30, look);
                    pen.put(Style::Bad, ": ")
                        .append(&short(&t))
                        .plain(format!(" needs {needed}, but "))
                        .append(&short(operand))
                        .plain(format!(" is {form}"));
                }
                pen.plain(".");
            })
            .wrapped(look.width, 2),
        Ended::Halted(Halt::Limit(Limit::Steps(_))) => look.say(
            Style::Warn,
            format!("Stopped at the step limit, after {after}. The term may or may not have a result. {hint}")
                .trim_end(),
        ),
        Ended::Halted(Halt::Limit(limit)) => look.say(Style::Warn, format!("Stopped after {after}: {limit}.")),
        Ended::Diverges(cycle) => crate::present::ending::cycle(cycle, look),
        Ended::Interrupted => crate::present::remarks::remark(&Remark::Interrupted(ending.last()), look),
        Ended::Hit | Ended::Reached => Text::new(),
    }
}

/// A row for each redex, with a mark on the one that a move takes.
pub fn redexes(Redexes { picture, first, count, next }: &Redexes, look: &Look) -> Text {
    let (cells, width) = (cells(picture, look), look.width.saturating_sub(24) / 2);
    let rows = (1..).zip(first).map(|(number, (location, rule, result))| {
        vec![
            look.line(Style::Strong, format!("{} {number}", if next.as_ref() == Some(location) { "▸" } else { " " })),
            look.line(Style::Rule, rule.to_string()),
            short(picture.at(location), &cells, width, look),
            look.write(|pen| _ = pen.sign(Key::Step).space().append(&short(result, &cells, width, look))),
        ]
    });
    let more = match *count {
        0 => "There is no redex.".into(),
        count if count > first.len() => format!(
            "… and so on, up to {}{}.",
            grouped(count as u64),
            if count == MOST_REDEXES { ", beyond which none is numbered" } else { "" }
        ),
        _ => return table(&rows.collect_vec(), &[]),
    };
    [table(&rows.collect_vec(), &[]), look.say(Style::Faint, more)].concat()
}
