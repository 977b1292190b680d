//! A computation sequence or a tree, laid out for paper.

use super::beamer::{Beamer, FRAME_ROWS};
use super::cutting::{Page, part_name, typeset_size};
use super::writer::{Place, Writer, title};
use super::{formulas, latex, markdown, typst};
use crate::debugger::command::{Blanks, Extent};
use crate::imp::domain::{Options, State};
use crate::imp::print::Look;
use crate::imp::print::layout::{self, Manner};
use crate::imp::print::pen::Detail;
use crate::imp::run::Moment;
use crate::imp::semantics::derivation::Tree;
use crate::imp::syntax::Program;
use crate::imp::syntax::scan::Reading;
use crate::kernel::{Line, Span, Style, Text};
use crate::present::diagnostic;
use crate::present::listing::highlighted;
use crate::present::step::{Entry, entries};
use crate::present::tree::size;
use crate::present::tree::{Drawing, drawing_in_bars};

/// About what a line of an A4 page holds. A line that turns out wider is scaled down.
const PAGE_COLUMNS: usize = 92;
const SLIDE_COLUMNS: usize = 76;
/// What the narrowest slide holds. A fragment may end up on one, so its longer lines must be able to shrink.
const SURE_COLUMNS: usize = 50;
/// A tree has no margin for numbers, and small labels.
const TREE_EXTRA_COLUMNS: usize = 14;
const TREE_ROWS: usize = 30;
/// Configurations of a longer source are elided, as on the screen.
const LONGEST_WHOLE_SOURCE: usize = 8_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Latex,
    Beamer,
    Typst,
    Markdown,
}

/// Turns the parts of a handout into text, one after the other.
pub struct Handout {
    markup: Markup,
    extent: Extent,
    writer: Box<dyn Writer>,
    pub look: Look,
}

impl Handout {
    pub fn new(markup: Markup, extent: Extent, program: &Program, look: &Look) -> Handout {
        let is_short =
            program.source.text().len() <= LONGEST_WHOLE_SOURCE && program.declarations.procedures.is_empty();
        // Markdown's tables wrap by themselves.
        let width = match markup {
            Markup::Markdown if is_short => 1 << 20,
            Markup::Beamer => SLIDE_COLUMNS,
            _ => PAGE_COLUMNS,
        };
        let ascii = if markup == Markup::Markdown { look.options.ascii } else { Default::default() };
        // A frame must hold two configurations.
        let detail = if is_short && markup != Markup::Beamer { Detail::ShortNumbers } else { Detail::Elided };
        let look = Look { detail, options: Options { ascii, ..look.options }, ..look.with_width(width) };
        let writer: Box<dyn Writer> = match markup {
            Markup::Latex => Box::new(latex::Latex),
            Markup::Typst => Box::new(typst::Typst),
            Markup::Markdown => Box::new(markdown::Markdown),
            Markup::Beamer => {
                // One more line for the rules, and one for a loop that is unfolded.
                let rows = layout::program(&program.main, &look, Manner::Filled).len() + 2;
                Box::new(Beamer { transitions: (FRAME_ROWS / rows).max(2) as u64 - 1 })
            }
        };
        Handout { markup, extent, writer, look }
    }

    pub fn sequence_start(&self, program: &Program) -> String {
        self.start(program, false) + &self.writer.sequence_start()
    }

    pub fn step(&self, moment: &Moment, place: Place, blanks: Blanks) -> String {
        self.entries(&entries(moment, &self.look, blanks), place)
    }

    pub fn entries(&self, entries: &[Entry], place: Place) -> String {
        self.writer.step(entries, place, &self.room())
    }

    pub fn sequence_end(&self, closing: &[Line]) -> String {
        self.writer.sequence_end() + &self.end(closing)
    }

    /// The first row is the heading.
    pub fn table(&self, cells: &[Vec<Line>], closing: &[Line], program: &Program) -> String {
        let table = cells.split_first().map(|(heading, rows)| self.writer.table(heading, rows));
        self.start(program, false) + &table.unwrap_or_default() + &self.end(closing)
    }

    pub fn tree(&self, tree: &Tree, program: &Program, start: Option<&State>) -> String {
        self.drawn(program, |look| Some(drawing_in_bars(tree, start, look)))
    }

    /// A whole handout of one tree, if there is one. A large one is cut into named parts that each fit the page.
    pub fn drawn(&self, program: &Program, draw: impl FnOnce(&Look) -> Option<Drawing>) -> String {
        let (columns, rows) = match self.markup {
            Markup::Markdown => (PAGE_COLUMNS, TREE_ROWS),
            Markup::Beamer => (SLIDE_COLUMNS + TREE_EXTRA_COLUMNS / 2, FRAME_ROWS),
            Markup::Latex | Markup::Typst => (PAGE_COLUMNS + TREE_EXTRA_COLUMNS, TREE_ROWS),
        };
        let look = &self.look.with_width(columns);
        let Some(Drawing { tree, shape, legend }) = draw(look) else { return String::new() };
        let size = if self.markup == Markup::Markdown { size } else { typeset_size };
        let mut text = self.start(program, true);
        for (number, tree) in (Page { look, shape, rows, size }).parts(tree).into_iter().enumerate() {
            let name = (number > 0).then(|| part_name(number, look));
            text += &self.writer.tree(name.as_ref(), &Drawing { tree, shape, legend: Text::new() }, look);
        }
        text.extend((!legend.is_empty()).then(|| self.writer.legend(&legend, &self.room())));
        text + &self.end(&[])
    }

    fn start(&self, program: &Program, has_trees: bool) -> String {
        let listing = (self.extent == Extent::Document).then(|| {
            let source = highlighted(program.source.text().trim_end(), Reading::Statements, Span::default());
            // A comment that is broken would go on as code.
            let wrapped = |line: &Line| match self.markup == Markup::Markdown
                || line.runs().any(|(_, ink)| ink.style == Style::Comment)
            {
                true => vec![line.clone()],
                false => line.wrapped(self.look.width, 4),
            };
            let lines: Text = source.iter().flat_map(wrapped).collect();
            self.writer.listing(&self.look.line(Style::Source, title(program)), &lines, &self.look)
        });
        self.writer.start(self.extent, has_trees) + &listing.unwrap_or_default()
    }

    fn room(&self) -> Look {
        let is_unknown = (self.markup, self.extent) == (Markup::Latex, Extent::Fragment);
        self.look.with_width(if is_unknown { SURE_COLUMNS } else { self.look.width })
    }

    fn end(&self, closing: &[Line]) -> String {
        (if closing.is_empty() { String::new() } else { self.writer.prose(closing) }) + &self.writer.end(self.extent)
    }
}

/// A warning if the markup has no way to write some of the program's letters.
pub fn unset_letters(markup: Markup, program: &Program, look: &Look) -> Text {
    let is_latex = matches!(markup, Markup::Latex | Markup::Beamer);
    let Some(c) = is_latex.then(|| formulas::first_unset(program.source.text())).flatten() else {
        return Text::new();
    };
    let message = format!("pdflatex has no `{c}`, so it is shown by its number; Typst and HTML can show it");
    diagnostic::warning(&message, look)
}
