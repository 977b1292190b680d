//! One self-contained page. It holds the recorded steps as data, and its script only displays them.

use serde_json::{Value as Json, json};

use super::styled::{self, lines};
use super::writer::{joined, title};
use crate::debugger::Scene;
use crate::debugger::command::Blanks;
use crate::imp::domain::symbol::Key;
use crate::imp::print::Look;
use crate::imp::run::Moment;
use crate::imp::syntax::Program;
use crate::imp::syntax::scan::Reading;
use crate::kernel::markup::harmless;
use crate::kernel::{Line, Span, Style, Text};
use crate::present::listing::highlighted;
use crate::present::step::{Entry, Link, entries};
use crate::present::tree::{Drawing, drawing_in_bars};

const PAGE: &str = include_str!("page.html");
const DATA: &str = "@DATA@";
const COLUMNS: usize = 76;
const MOST_VARIABLES: usize = 60;

/// The data stands in a script element, which no `<` may end.
fn embedded(value: &Json) -> String {
    value.to_string().replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026")
}

pub(super) fn escaped(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;")
}

pub fn start(program: &Program, look: &Look) -> String {
    let source = highlighted(program.source.text().trim_end(), Reading::Statements, Span::default());
    let head = PAGE.split(DATA).next().unwrap_or_default();
    let name = look.line(Style::Source, title(program));
    format!(
        "{head}{{\"title\":{},\"letter\":{},\"source\":{},\"steps\":[",
        embedded(&name.as_str().into()),
        embedded(&program.has_statements().then(|| look.letter(Key::State)).into()),
        embedded(&json!(lines(&source)))
    )
}

pub fn step(moment: &Moment, is_first: bool, blanks: Blanks, scene: &Scene, look: &Look) -> String {
    let look = &look.with_width(COLUMNS);
    let shown = entries(moment, look, blanks);
    let before = moment.arrival.as_ref().map(|arrival| &arrival.before).or(moment.state());
    let variables = moment
        .state()
        .filter(|_| !blanks.states || moment.step == 0)
        .into_iter()
        .flat_map(|σ| σ.iter().take(MOST_VARIABLES))
        .map(|(x, value)| {
            let old = before.and_then(|σ| σ.get(x));
            look.write(|pen| _ = if old == Some(value) { pen.maps(x, value) } else { pen.change(x, old, Some(value)) })
        });
    let variables =
        if moment.state().is_none() { vec![look.write(|pen| _ = pen.error())] } else { variables.collect() };
    let transition = moment.transition().filter(|_| blanks == Blanks::default());
    let derivation = transition
        .map(|transition| drawing_in_bars(&transition.derivation(scene.background()), Some(&scene.start), look));
    let line = moment.site.map(|site| scene.program.source.line_of(site.place.span.start()));
    slide(&Slide { step: moment.step, line, entries: shown, state: variables, derivation }, is_first, look)
}

/// What the page shows at one step.
pub struct Slide {
    pub step: u64,
    pub line: Option<usize>,
    pub entries: Vec<Entry>,
    pub state: Text,
    pub derivation: Option<Drawing>,
}

/// With a comma before it, unless it is the first.
pub fn slide(Slide { step, line, entries, state, derivation }: &Slide, is_first: bool, look: &Look) -> String {
    let data = json!({
        "step": step,
        "line": line,
        "configuration": entries.last().map(|entry| lines(&entry.configuration)),
        "note": lines(&entries.iter().map(Entry::note).collect::<Vec<_>>()),
        "state": lines(state),
        "derivation": derivation.as_ref().map(|drawn| styled::derivation(drawn, look)),
    });
    format!("{}\n{}", if is_first { "" } else { "," }, embedded(&data))
}

/// A page with one slide, for one tree.
pub fn tree_page(drawing: &Drawing, program: &Program, look: &Look) -> String {
    let entry = Entry {
        number: 0,
        link: Link::Start,
        configuration: vec![drawing.tree.conclusion.clone()],
        rules: Line::default(),
        remark: Line::default(),
    };
    let derivation = Some(Drawing { tree: drawing.tree.clone(), shape: drawing.shape, legend: drawing.legend.clone() });
    start(program, look)
        + &slide(&Slide { step: 0, line: None, entries: vec![entry], state: Text::new(), derivation }, true, look)
        + &end(&[])
}

pub fn end(closing: &[Line]) -> String {
    format!(
        "],\"closing\":{}}}{}",
        embedded(&joined(closing).as_str().into()),
        PAGE.split(DATA).nth(1).unwrap_or_default()
    )
}

/// A page with one table, whose first row is the heading.
pub fn table(cells: &[Vec<Line>], closing: &[Line], program: &Program) -> String {
    let rows = cells.iter().enumerate().map(|(i, row)| {
        let tag = if i == 0 { "th" } else { "td" };
        let cells = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell.as_str())));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    });
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{0}</title>\n\
         <style>:root {{ color-scheme: light dark; font-family: system-ui }} th, td {{ padding: .2em .8em; text-align: right }}</style>\n\
         <h1>{0}</h1>\n<table>\n{1}</table>\n<p>{2}</p>\n</html>\n",
        escaped(title(program)),
        rows.collect::<String>(),
        escaped(joined(closing).as_str())
    )
}
