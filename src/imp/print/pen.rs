//! `Look` is how things are to be written; a `Pen` writes one line that way.

use std::cell::RefCell;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::ascii::in_ascii;
use super::memo::Memo;
use crate::imp::domain::options::Ascii;
use crate::imp::domain::{Options, State};
use crate::imp::semantics::Background;
use crate::imp::semantics::asm::Mode;
use crate::imp::syntax::spelling::{Spelling, Symbol};
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Bexp, Declarations, Program, Stmt};
use crate::kernel::markup::{Ink, Mark};
use crate::kernel::{Int, Line, Name, Style, Text, grouped};

/// A longer number is shortened in its middle, unless the whole is asked for.
const LONGEST_NUMBER: usize = 50;
const NUMBER_ENDS: usize = 12;
const SPILL_AFTER: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct Look {
    pub options: Options,
    pub spelling: Arc<Spelling>,
    pub declarations: Arc<Declarations>,
    pub width: usize,
    pub detail: Detail,
    /// For as long as the program and the options stay the same.
    pub memo: Option<Arc<Memo>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Long programs, states and numbers are shortened with `…`.
    Elided,
    /// Only long numbers are.
    ShortNumbers,
    Whole,
}

/// Whether a sequence shows how it is grouped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    Flat,
    Shown,
}

pub struct Pen<'p> {
    pub look: &'p Look,
    pub line: Line,
    pub mark: Mark,
    pub grouping: Grouping,
    /// Abbreviations to use, and to add to.
    pub names: Option<&'p RefCell<Names>>,
    /// Writing gives up once the line is wider than this, so that its cost does not follow the program's size.
    pub limit: usize,
    /// The part to mark as about to reduce, until it has been written.
    pub redex: Option<Part<'p>>,
    /// Whether the statement that is written next is to be marked as about to fire. In `par`, that is one in each thread.
    pub is_running: bool,
    /// Whether the condition of a `b ? a : a` is being written.
    pub in_term: bool,
    /// Where to write the cursor of the ASM.
    pub cursor: Option<(Stmt, Mode)>,
    /// Takes most of the line away when it has grown long.
    pub spill: Option<&'p dyn Fn(&mut Line)>,
}

impl Look {
    pub fn new(options: Options, program: Option<&Program>, width: usize) -> Look {
        let spelling = program.map(|program| program.spelling.clone()).unwrap_or_default();
        let spelling = if options.ascii == Ascii::On { spelling.in_ascii().into() } else { spelling };
        let declarations = program.map(|program| program.declarations.clone()).unwrap_or_default();
        Look { options, spelling, declarations, width: width.max(20), detail: Detail::Elided, memo: None }
    }

    /// For JSON, and for comparing.
    pub fn canonical() -> Look {
        let options = Options { ascii: Ascii::On, ..Options::default() };
        let (spelling, declarations) = (Arc::new(Spelling::canonical()), Arc::default());
        Look { options, spelling, declarations, width: usize::MAX / 4, detail: Detail::Whole, memo: None }
    }

    pub fn background(&self) -> Background<'_> {
        Background { declarations: &self.declarations, options: &self.options }
    }

    pub fn whole(&self) -> Look {
        Look { detail: Detail::Whole, memo: None, ..self.clone() }
    }

    pub fn unelided(&self) -> Look {
        Look { detail: Detail::ShortNumbers, memo: None, ..self.clone() }
    }

    pub fn with_width(&self, width: usize) -> Look {
        Look { width: width.max(12), ..self.clone() }
    }

    /// More statements than a configuration is ever shown with.
    pub fn reach(&self) -> usize {
        if self.detail == Detail::Elided { 2 * self.width } else { usize::MAX }
    }

    pub fn pen(&self) -> Pen<'_> {
        Pen {
            look: self,
            line: Line::default(),
            mark: Mark::None,
            grouping: Grouping::Flat,
            names: None,
            limit: usize::MAX,
            redex: None,
            is_running: false,
            in_term: false,
            cursor: None,
            spill: None,
        }
    }

    /// The line that `write` writes.
    pub fn write(&self, write: impl FnOnce(&mut Pen)) -> Line {
        let mut pen = self.pen();
        write(&mut pen);
        pen.line
    }

    /// The same, ending in `…` if it is wider than `width`.
    pub fn write_within(&self, width: usize, write: impl FnOnce(&mut Pen)) -> Line {
        let mut pen = Pen { limit: width, ..self.pen() };
        write(&mut pen);
        pen.shortened()
    }

    /// The same, wrapped and handed to `emit` piece by piece, so that a huge state need not fit in memory as text.
    pub fn stream(&self, indent: usize, write: impl FnOnce(&mut Pen), emit: impl FnMut(&[Line])) {
        let emit = RefCell::new(emit);
        let spill = |line: &mut Line| {
            let mut lines = line.wrapped(self.width, indent);
            *line = lines.pop().unwrap_or_default();
            emit.borrow_mut()(&lines);
        };
        let mut pen = Pen { spill: Some(&spill), ..self.pen() };
        write(&mut pen);
        emit.borrow_mut()(&pen.line.wrapped(self.width, indent));
    }

    pub fn line(&self, style: Style, text: impl AsRef<str>) -> Line {
        self.write(|pen| _ = pen.put(style, text))
    }

    /// The columns that one of our symbols takes.
    pub fn width_of(&self, symbol: &str) -> usize {
        if self.options.ascii == Ascii::On { in_ascii(symbol).width() } else { symbol.width() }
    }

    /// Prose, wrapped.
    pub fn say(&self, style: Style, text: impl AsRef<str>) -> Text {
        text.as_ref().split('\n').flat_map(|paragraph| self.line(style, paragraph).wrapped(self.width, 0)).collect()
    }
}

impl Pen<'_> {
    pub fn put(&mut self, style: Style, text: impl AsRef<str>) -> &mut Self {
        self.inked(Ink { style, mark: self.mark, latex: None }, text.as_ref())
    }

    pub(super) fn inked(&mut self, ink: Ink, text: &str) -> &mut Self {
        match (self.look.options.ascii, ink.style) {
            (Ascii::Off, _) | (_, Style::Name | Style::Source | Style::Comment) => self.line.push(ink, text),
            (Ascii::On, _) => self.line.push(ink, &in_ascii(text)),
        }
        self
    }

    pub fn plain(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.put(Style::Plain, text)
    }

    pub fn faint(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.put(Style::Faint, text)
    }

    pub fn symbol(&mut self, text: &str) -> &mut Self {
        self.put(Style::Symbol, text)
    }

    pub fn space(&mut self) -> &mut Self {
        self.symbol(" ")
    }

    pub fn name(&mut self, x: Name) -> &mut Self {
        self.put(Style::Name, x.text())
    }

    /// A keyword or an operator, as the program spells it.
    pub fn spelt(&mut self, symbol: Symbol) -> &mut Self {
        // Inside a term, `#` reads as a comparison only as long as the line is not broken.
        let text = Some(self.look.spelling.of(symbol))
            .filter(|text| !self.in_term || *text != "#")
            .unwrap_or(symbol.canonical());
        self.put(if text.starts_with(char::is_alphabetic) { Style::Keyword } else { Style::Symbol }, text)
    }

    pub fn number(&mut self, n: &Int) -> &mut Self {
        if let Some(small) = n.small() {
            return self.put(Style::Number, itoa::Buffer::new().format(small));
        }
        let text = n.to_string();
        if self.look.detail == Detail::Whole || text.len() <= LONGEST_NUMBER {
            return self.put(Style::Number, text);
        }
        let digits = grouped(text.trim_start_matches('-').len() as u64);
        self.put(Style::Number, &text[..NUMBER_ENDS])
            .faint(format!("…({digits} digits)…"))
            .put(Style::Number, &text[text.len() - NUMBER_ENDS..])
    }

    pub fn append(&mut self, line: &Line) -> &mut Self {
        self.line.append(line);
        self
    }

    /// Writes each item, with `separator` between them, until the line is full.
    pub fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        for (i, item) in items.into_iter().enumerate() {
            if self.is_full() {
                break;
            } else if i > 0 {
                self.symbol(separator);
            }
            write(self, item);
            if let Some(spill) = self.spill.filter(|_| self.line.width() > SPILL_AFTER) {
                spill(&mut self.line);
            }
        }
        self
    }

    pub fn is_full(&self) -> bool {
        self.line.width() > self.limit
    }

    /// The line. If it is too wide, it is cut between two words and ends in `…`.
    pub fn shortened(mut self) -> Line {
        if self.is_full() {
            let cut = self.line.cut(self.limit.saturating_sub(4));
            let (text, is_in_number) = (cut.as_str(), |at: usize| self.line.as_str()[at..].starts_with(" digits)"));
            let space = text.rmatch_indices(' ').map(|(at, _)| at).find(|at| !is_in_number(*at));
            self.line = cut.slice(0..space.filter(|at| at * 2 > text.len()).unwrap_or(text.len()));
            self.faint(" …");
        }
        self.line
    }
}

/// What gets a name. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    Nothing,
    StatesAndLoops,
    Long,
}

pub struct Names {
    pub(super) naming: Naming,
    pub(super) programs: Vec<(Stmt, String)>,
    pub(super) states: Vec<(State, String)>,
    pub(super) formulas: Vec<(Bexp, String)>,
    /// The run's start state, of which `state=updates` shows the others as updates.
    pub(super) start: Option<State>,
}
