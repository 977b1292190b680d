//! The derivations of a step, of a type and of a substitution.

use itertools::Itertools;

use super::steps::{Cells, cells, short, signs};
use crate::debugger::term_report::TermMoment;
use crate::imp::domain::options::Ascii;
use crate::imp::domain::symbol::Key;
use crate::imp::print::notation::subscript;
use crate::imp::print::{Look, Pen};
use crate::imp::semantics::derivation::{Label, Tree};
use crate::kernel::{Line, Name, Style, Text};
use crate::lambda::principal::Derivation;
use crate::lambda::print;
use crate::lambda::reduction::contract;
use crate::lambda::substitution::{Clause, Equation, Substituter};
use crate::lambda::term::{Kind, Term};
use crate::present::tree::{Drawing, Shape, fits};

/// Of the rules that lead down to the redex, so many are shown.
const MOST_CONGRUENCES: usize = 8;

/// A tree whose lines are written already, with a legend.
pub type Written = (Tree<Line>, Text);

/// The rule for a step inside this part of a term.
fn congruence(t: &Term, index: usize) -> &'static str {
    let names: &[&str] = match t.kind() {
        Kind::Lam(..) => &["abs"],
        Kind::App(..) => &["app_left", "app_right"],
        Kind::Binary(..) => &["op_left", "op_right"],
        Kind::Pair(..) => &["pair_left", "pair_right"],
        Kind::If(..) => &["if_step", "then_step", "else_step"],
        Kind::Let(..) => &["let_left", "let_right"],
        _ => &["operand"],
    };
    names[index]
}

/// The derivation of the step that leads to a moment.
pub fn why(TermMoment { arrival, .. }: &TermMoment, look: &Look) -> Option<Written> {
    let (before, _) = arrival.as_ref()?;
    let picture = before.picture(look.width.min(2_000) as u64);
    let (location, cells) = (before.next(&picture)?, cells(&picture, look));
    let step = |from: &Term, to: &Term| {
        look.write(|pen| {
            _ = pen
                .append(&short(from, &cells, look.width, look))
                .arrow(Key::Step)
                .append(&short(to, &cells, look.width, look))
        })
    };
    let mut way = picture.way_to(&location);
    let (redex, mut substituter) = (way.pop()?, Substituter::default());
    let (rule, mut result) = contract(redex, &before.program.definitions, &mut substituter).ok()??;
    let renamed = substituter
        .renamed
        .iter()
        .unique()
        .take(3)
        .map(|(y, z)| look.write(|pen| _ = pen.name(*y).plain(" is renamed to ").name(*z)));
    let mut tree = Tree::new(Label::Plain(rule.into()), step(redex, &result), Vec::new()).provided(renamed.collect());
    for (whole, index) in way.iter().zip(&location.path).rev().take(MOST_CONGRUENCES) {
        result = whole.with_part(*index, &result);
        tree = Tree::new(Label::Plain(congruence(whole, *index)), step(whole, &result), vec![tree]);
    }
    let legend = match location.cell {
        _ if way.len() > MOST_CONGRUENCES || picture.is_partial => {
            look.say(Style::Faint, "The rules for the rest of the term around this are left out.")
        }
        Some(cell) => look.say(
            Style::Faint,
            format!("This is the shared part {}, so the step holds for all its uses.", cells[&cell]),
        ),
        None => Text::new(),
    };
    Some((tree, legend))
}

/// With the assumptions written out if there is room, and else named.
pub fn typing(root: &Derivation, look: &Look) -> Written {
    let plain = (judged(root, &mut None, look), Text::new());
    if fits(&plain.0, Shape::Bars, look) {
        return plain;
    }
    let mut named = Some(Vec::new());
    let tree = judged(root, &mut named, look);
    let all: Vec<&[(Name, String)]> = named.unwrap_or_default();
    let legend = all.iter().enumerate().map(|(i, own)| {
        let earlier = all[..i]
            .iter()
            .enumerate()
            .filter(|(_, other)| own.starts_with(other))
            .max_by_key(|(_, other)| other.len());
        look.write(|pen| {
            pen.put(Style::Meta, name(i)).symbol(" = ");
            earlier.iter().for_each(|(j, _)| _ = pen.put(Style::Meta, name(*j)).symbol(", "));
            assumptions(pen, &own[earlier.map_or(0, |(_, other)| other.len())..]);
        })
    });
    (tree, legend.flat_map(|line| line.wrapped(look.width, 5)).collect())
}

fn name(index: usize) -> String {
    format!("A{}", subscript(index + 1))
}

pub fn assumptions<'p, 'l>(pen: &'p mut Pen<'l>, all: &[(Name, String)]) -> &'p mut Pen<'l> {
    let forall = if pen.look.options.ascii == Ascii::On { "forall " } else { "∀" };
    pen.separated(all, ", ", |pen, (x, τ)| _ = pen.name(*x).symbol(" : ").symbol(&τ.replace('∀', forall)))
}

fn judged<'d>(node: &'d Derivation, named: &mut Option<Vec<&'d [(Name, String)]>>, look: &Look) -> Tree<Line> {
    let conclusion = look.write(|pen| {
        match named {
            _ if node.assumptions.is_empty() => {}
            Some(all) => {
                let index = all.iter().position(|other| *other == node.assumptions).unwrap_or(all.len());
                all.extend((index == all.len()).then_some(&node.assumptions[..]));
                pen.put(Style::Meta, name(index)).space();
            }
            None => _ = assumptions(pen, &node.assumptions).space(),
        }
        pen.symbol("⊢ ").append(&short(&node.t, &Cells::new(), look.width, look)).symbol(" :: ").symbol(&node.τ);
    });
    let premises = node.premises.iter().map(|premise| judged(premise, named, look)).collect();
    Tree::new(node.rule.map_or(Label::Folded(None), Label::Plain), conclusion, premises)
}

/// With bars if there is room for them.
pub fn drawing((tree, legend): Written, last_resort: Shape, look: &Look) -> Drawing {
    let shape = [Shape::Bars, Shape::BarsWithSidesAbove]
        .into_iter()
        .find(|shape| fits(&tree, *shape, look))
        .unwrap_or(last_resort);
    Drawing { tree, shape, legend }
}

/// A line for each use of a clause, with those that it calls for under it.
pub fn substitution(equations: &[Equation], look: &Look) -> Text {
    let term = |t: &Term| print::line(t, None, u64::MAX, signs(look), &Cells::new());
    let lines = equations.iter().flat_map(|Equation { depth, clause, m, x, n, result }| {
        let (open, close) = if m.size() > 1 { ("(", ")") } else { ("", "") };
        let line = look.write(|pen| {
            pen.put(Style::Rule, format!("({})", *clause as u8)).plain(" ".repeat((2 * depth + 1).min(look.width / 2)));
            pen.symbol(open)
                .append(&term(m))
                .symbol(close)
                .symbol("[")
                .name(*x)
                .symbol(" ← ")
                .append(&term(n))
                .symbol("] = ")
                .append(&term(result));
            match (clause, m.kind().binds(1), result.kind().binds(1)) {
                (Clause::Renaming, Some(y), Some(z)) => {
                    pen.put(Style::Warn, format!("   {y} would capture, so it becomes {z}"))
                }
                (Clause::Bound, ..) => pen.faint(format!("   {x} is bound here")),
                _ => pen,
            };
        });
        line.wrapped(look.width, 2 * depth + 6)
    });
    lines.collect()
}
