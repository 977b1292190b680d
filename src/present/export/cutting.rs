//! Cutting a large tree into named parts that each fit the page.

use crate::imp::print::Look;
use crate::imp::print::notation::subscript;
use crate::imp::semantics::derivation::Tree;
use crate::kernel::{Line, Style};
use crate::present::tree::{Shape, rule_name};
use std::collections::VecDeque;
use std::ops::Range;

const GAP: usize = 3;

pub struct Page<'p> {
    pub look: &'p Look,
    pub shape: Shape,
    pub rows: usize,
    /// The columns and rows that a tree takes.
    pub size: fn(&Tree<Line>, Shape, &Look) -> (usize, usize),
}

/// The name that stands for a part. The whole tree is part 0, and has none.
pub fn part_name(number: usize, look: &Look) -> Line {
    look.line(Style::Meta, format!("D{}", subscript(number)))
}

impl Page<'_> {
    /// The root first, and the others in the order in which they are named.
    pub fn parts(&self, tree: Tree<Line>) -> Vec<Tree<Line>> {
        let (mut waiting, mut parts) = (VecDeque::from([tree]), Vec::new());
        while let Some(whole) = waiting.pop_front() {
            let kept = self.most_that_fits(&whole);
            let mut name = |part: &Tree<Line>| {
                waiting.push_back(part.clone());
                part_name(parts.len() + waiting.len(), self.look)
            };
            let part = pruned(&whole, &mut Vec::new(), &kept, &mut name);
            parts.push(part);
        }
        parts
    }

    /// The paths to the inferences that stay. They are taken in the order of the run, as long as there is room.
    fn most_that_fits(&self, tree: &Tree<Line>) -> Vec<Vec<usize>> {
        let (mut kept, mut waiting) = (Vec::new(), vec![(Vec::new(), tree)]);
        while let Some((path, node)) = waiting.pop() {
            let premises = node.premises.iter().enumerate().map(|(i, premise)| ([&path[..], &[i]].concat(), premise));
            // An axiom is too small to deserve a name.
            let (axioms, others): (Vec<_>, Vec<_>) = premises.partition(|(_, premise)| premise.premises.is_empty());
            let before = kept.len();
            kept.extend(axioms.iter().map(|(path, _)| path.clone()).chain([path.clone()]));
            let trial = pruned(tree, &mut Vec::new(), &kept, &mut |_| part_name(10, self.look));
            let (columns, rows) = (self.size)(&trial, self.shape, self.look);
            if columns <= self.look.width && rows <= self.rows {
                waiting.extend(others.into_iter().rev());
            } else if path.is_empty() {
                kept = vec![path];
                waiting.extend(others.into_iter().rev().chain(axioms.into_iter().rev()));
            } else {
                kept.truncate(before);
            }
        }
        kept
    }
}

/// As a typesetter sets it: with small labels, and no subtree reaching under its neighbour.
pub fn typeset_size(tree: &Tree<Line>, shape: Shape, look: &Look) -> (usize, usize) {
    let Extent { width, rows, .. } = Extent::of(tree, shape, look);
    (width, rows)
}

struct Extent {
    width: usize,
    rows: usize,
    conclusion: Range<usize>,
}

impl Extent {
    fn line(line: &Line) -> Extent {
        Extent { width: line.width(), rows: 1, conclusion: 0..line.width() }
    }

    fn of(tree: &Tree<Line>, shape: Shape, look: &Look) -> Extent {
        if tree.rule.is_none() {
            return Extent::line(&tree.conclusion);
        }
        let sides = |wanted: Shape| tree.side.iter().filter(move |_| shape == wanted);
        let premises = tree.premises.iter().map(|premise| Extent::of(premise, shape, look));
        let above = premises.chain(sides(Shape::BarsWithSidesAbove).map(Extent::line)).reduce(|left, right| Extent {
            width: left.width + GAP + right.width,
            rows: left.rows.max(right.rows),
            conclusion: left.conclusion.start..left.width + GAP + right.conclusion.end,
        });
        let above = above.unwrap_or(Extent { width: 0, rows: 0, conclusion: 0..0 });
        let label = rule_name(tree, look).width() + sides(Shape::Bars).map(|side| side.width() + 2).sum::<usize>();
        let (own, middle) = (tree.conclusion.width(), above.conclusion.start.midpoint(above.conclusion.end));
        let half_bar = above.conclusion.len().max(own).div_ceil(2);
        let shift = half_bar.saturating_sub(middle);
        let start = shift + middle - own / 2;
        let width = shift + above.width.max(middle + half_bar + label * 3 / 4 + 1);
        Extent { width, rows: above.rows + 2, conclusion: start..start + own }
    }
}

/// The tree with a name for each inference that is not kept.
fn pruned(
    tree: &Tree<Line>,
    path: &mut Vec<usize>,
    kept: &[Vec<usize>],
    name: &mut impl FnMut(&Tree<Line>) -> Line,
) -> Tree<Line> {
    if tree.rule.is_some() && !kept.contains(path) {
        return Tree::leaf(name(tree));
    }
    let premises = tree.premises.iter().enumerate().map(|(i, premise)| {
        path.push(i);
        let premise = pruned(premise, path, kept, name);
        path.pop();
        premise
    });
    Tree { premises: premises.collect(), conclusion: tree.conclusion.clone(), rule: tree.rule, side: tree.side.clone() }
}
