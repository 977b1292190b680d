//! Derivations as inference trees: premises over a bar. A tree that is too wide gets names for
//! its parts, and if that is not enough it becomes an indented list.

use crate::imp::domain::State;
use crate::imp::print::names::legend;
use crate::imp::print::pen::{Detail, Grouping, Names, Naming};
use crate::imp::print::{Look, Pen};
use crate::imp::semantics::derivation::{Judgement, Label, Tree};
use crate::kernel::markup::{indented, widest};
use crate::kernel::{Line, Style, Text};

const GAP: usize = 3;

/// A tree in text, ready for any output format.
pub struct Drawing {
    pub tree: Tree<Line>,
    pub shape: Shape,
    pub legend: Text,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Bars,
    /// Side conditions stand over the bar, like premises, which is narrower.
    BarsWithSidesAbove,
    /// For evaluation trees, whose side conditions repeat what their conclusions say.
    BarsWithoutSides,
    Indented,
}

/// Finds the plainest way to draw the tree within the width.
pub fn drawing(tree: &Tree, start: Option<&State>, look: &Look) -> Drawing {
    fitted(tree, start, look, Shape::Indented)
}

/// The same for a format that can cut or scale a tree, and so keeps the bars.
pub fn drawing_in_bars(tree: &Tree, start: Option<&State>, look: &Look) -> Drawing {
    fitted(tree, start, look, Shape::Bars)
}

/// The columns and rows that a tree takes with bars.
pub fn size(tree: &Tree<Line>, shape: Shape, look: &Look) -> (usize, usize) {
    let lines = bars(tree, shape, look).lines;
    (widest(&lines), lines.len())
}

/// Names the states of a natural-semantics tree in the order of the run.
fn name_states(tree: &Tree, pen: &mut Pen) {
    if let Judgement::Runs(_, start, end) = &tree.conclusion {
        pen.named_state(start);
        tree.premises.iter().for_each(|premise| name_states(premise, pen));
        end.iter().for_each(|end| _ = pen.named_state(end));
    }
}

fn fitted(tree: &Tree, start: Option<&State>, look: &Look, last_resort: Shape) -> Drawing {
    let is_evaluation = matches!(tree.conclusion, Judgement::Evaluates(..));
    let narrower = if is_evaluation { Shape::BarsWithoutSides } else { Shape::BarsWithSidesAbove };
    let attempts = [
        (Naming::Nothing, Shape::Bars),
        (Naming::StatesAndLoops, Shape::Bars),
        (Naming::StatesAndLoops, narrower),
        (Naming::Long, Shape::Bars),
        (Naming::Long, narrower),
    ];
    let draw = |naming, shape| {
        let names = Names::new(naming, start.cloned());
        let limit = if look.detail != Detail::Elided && shape == Shape::Indented { usize::MAX } else { look.width * 3 };
        name_states(tree, &mut Pen { names: Some(&names), limit: 0, ..look.pen() });
        let tree = tree.map(&mut |judgement| {
            let mut pen = Pen { names: Some(&names), grouping: Grouping::Shown, limit, ..look.pen() };
            pen.judgement(judgement);
            pen.shortened()
        });
        Drawing { tree, shape, legend: legend(&names, look) }
    };
    let mut drawings = attempts.into_iter().skip(usize::from(is_evaluation)).map(|(naming, shape)| draw(naming, shape));
    drawings.find(|drawing| fits(&drawing.tree, drawing.shape, look)).unwrap_or_else(|| draw(Naming::Long, last_resort))
}

pub fn fits(tree: &Tree<Line>, shape: Shape, look: &Look) -> bool {
    leaves(tree) * GAP <= look.width && size(tree, shape, look).0 <= look.width
}

fn leaves(tree: &Tree<Line>) -> usize {
    tree.premises.iter().map(leaves).sum::<usize>().max(1)
}

impl Drawing {
    /// The tree without its legend.
    pub fn picture(&self, look: &Look) -> Text {
        let mut text = Text::new();
        match self.shape {
            Shape::Indented => outline(&self.tree, 0, &Line::default(), &Line::default(), look, &mut text),
            shape => text.extend(bars(&self.tree, shape, look).lines.iter().map(Line::trimmed)),
        }
        text
    }

    pub fn text(&self, look: &Look) -> Text {
        let gap = if self.legend.is_empty() { Text::new() } else { vec![Line::default()] };
        [self.picture(look), gap, self.legend.clone()].concat()
    }
}

/// A drawn subtree, with the columns of its conclusion.
struct Block {
    lines: Text,
    conclusion: std::ops::Range<usize>,
}

pub fn rule_name(tree: &Tree<Line>, look: &Look) -> Line {
    let style = if tree.rule.is_some_and(Label::is_folded) { Style::Faint } else { Style::Rule };
    tree.rule.map(|rule| look.line(style, look.options.notation.label(rule))).unwrap_or_default()
}

fn sides(tree: &Tree<Line>, look: &Look) -> Line {
    look.write(|pen| _ = pen.separated(&tree.side, ", ", |pen, side| _ = pen.append(side)))
}

fn bars(tree: &Tree<Line>, shape: Shape, look: &Look) -> Block {
    let line_block = |line: &Line| Block { lines: vec![line.clone()], conclusion: 0..line.width() };
    if tree.rule.is_none() {
        return line_block(&tree.conclusion);
    }
    let mut premises: Vec<Block> = tree.premises.iter().map(|premise| bars(premise, shape, look)).collect();
    if shape == Shape::BarsWithSidesAbove {
        premises.extend(tree.side.iter().map(line_block));
    }
    let Block { lines, conclusion: above } = side_by_side(&premises);

    // The bar covers the premises' conclusions and its own, each centred on the other.
    let width = above.len().max(tree.conclusion.width());
    let shift = ((width - above.len()) / 2).saturating_sub(above.start);
    let left = above.start + shift - (width - above.len()) / 2;
    let stroke = if tree.rule.is_some_and(Label::is_folded) { "┄" } else { "─" };
    let mut bar =
        Line::blank(left).then(&look.line(Style::Faint, stroke.repeat(width) + " ")).then(&rule_name(tree, look));
    if shape == Shape::Bars && !tree.side.is_empty() {
        bar = bar.then(&Line::blank(2)).then(&sides(tree, look));
    }
    let start = left + (width - tree.conclusion.width()) / 2;
    let lines = [indented(shift, &lines), vec![bar, Line::blank(start).then(&tree.conclusion)]].concat();
    Block { lines, conclusion: start..start + tree.conclusion.width() }
}

/// Blocks on one base line, each as far left as the rows beside it allow.
fn side_by_side(blocks: &[Block]) -> Block {
    let height = blocks.iter().map(|block| block.lines.len()).max().unwrap_or(0);
    let mut joined = Block { lines: vec![Line::default(); height], conclusion: 0..0 };
    for (i, block) in blocks.iter().enumerate() {
        let margin = |line: &Line| line.as_str().len() - line.as_str().trim_start().len();
        let rows = &mut joined.lines[height - block.lines.len()..];
        let needed = rows
            .iter()
            .zip(&block.lines)
            .filter(|(row, _)| row.width() > 0)
            .map(|(row, line)| (row.width() + GAP).saturating_sub(margin(line)));
        let offset = needed.max().unwrap_or(0);
        for (row, line) in rows.iter_mut().zip(&block.lines) {
            row.pad_to(offset + margin(line));
            row.append(&line.slice(margin(line)..line.as_str().len()));
        }
        joined.conclusion =
            if i == 0 { block.conclusion.start } else { joined.conclusion.start }..offset + block.conclusion.end;
    }
    joined
}

/// The conclusion first, and its premises under it.
fn outline(tree: &Tree<Line>, depth: usize, first: &Line, others: &Line, look: &Look, text: &mut Text) {
    let room = look.width.saturating_sub(first.width()).max(look.width / 2);
    let mut reason = if tree.rule.is_some() {
        look.line(Style::Faint, "[").then(&rule_name(tree, look)).then(&look.line(Style::Faint, "]"))
    } else {
        Line::default()
    };
    if !tree.side.is_empty() {
        reason = reason.then(&Line::blank(1)).then(&sides(tree, look));
    }
    let together = tree.conclusion.clone().then(&Line::blank(2)).then(&reason).trimmed();
    let lines = if together.width() <= room {
        vec![together]
    } else {
        [tree.conclusion.wrapped(room - 2, 2), indented(2, &reason.wrapped(room - 4, 2))].concat()
    };
    let under = others.clone().then(&look.line(Style::Faint, if tree.premises.is_empty() { " " } else { "│" }));
    text.extend(lines.iter().enumerate().filter(|(_, line)| !line.is_blank()).map(|(i, line)| match i {
        0 => first.clone().then(line),
        _ => under.clone().then(&line.slice(1..line.as_str().len())),
    }));
    for (i, premise) in tree.premises.iter().enumerate() {
        let (branch, stem) = if i + 1 == tree.premises.len() { ("└ ", "  ") } else { ("├ ", "│ ") };
        let guide = |mark| {
            // Past the middle of the screen, the guides so far give way to their number, and start again at the left.
            let outer = if others.width() * 2 < look.width {
                others.clone()
            } else {
                look.line(Style::Faint, format!("…{depth} "))
            };
            outer.then(&look.line(Style::Faint, mark))
        };
        outline(premise, depth + 1, &guide(branch), &guide(stem), look, text);
    }
}

/// A schema from text: premises, rule, conclusion and side condition.
pub fn schema(premises: &[Line], rule: Label, conclusion: Line, side: Vec<Line>, look: &Look) -> Text {
    let tree = Tree::new(rule, conclusion, premises.iter().cloned().map(Tree::leaf).collect()).provided(side);
    let drawn = |shape| Drawing { tree: tree.clone(), shape, legend: Text::new() }.picture(look);
    // A name for which there is no room beside the bar goes above it.
    let named_above = || {
        let mut text = drawn(Shape::BarsWithSidesAbove);
        let bar = text.len() - 2;
        text[bar] = text[bar].slice(0..text[bar].as_str().len() - rule_name(&tree, look).as_str().len()).trimmed();
        [vec![rule_name(&tree, look)], text].concat()
    };
    let mut pictures = [drawn(Shape::Bars), drawn(Shape::BarsWithSidesAbove), named_above()].into_iter();
    pictures.find(|picture| widest(picture) <= look.width).unwrap_or_else(|| drawn(Shape::Indented))
}
