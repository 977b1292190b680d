//! Proof outlines: a full one, and the report on a student's.

use serde::Serialize;

use super::json::written;
use super::marks::{MOST_SLIPS, word};
use super::proof::counterexample;
use crate::debugger::response::JudgedOutline;
use crate::imp::domain::options::Ascii;
use crate::imp::hoare::Correctness;
use crate::imp::hoare::outline::{Fault, Flaw, Row};
use crate::imp::print::Look;
use crate::imp::syntax::{Bexp, Program};
use crate::kernel::markup::hanging;
use crate::kernel::{Line, Style, Text, count};
use crate::marking::Grade;

/// It reads back as a program. Its code has the plain spelling, in which no braces can be taken for a block.
pub fn outline(rows: &[Row], program: &Program, correctness: Correctness, look: &Look) -> Text {
    let (look, mut depth) = (look.whole(), 0);
    let code = Look { spelling: Default::default(), ..look.clone() };
    let mut text: Text = program.declaration_text().lines().map(|line| look.line(Style::Source, line)).collect();
    text.extend(
        program
            .declarations
            .lemmas
            .iter()
            .flat_map(|lemma| program.source.slice(lemma.span).lines())
            .map(|line| look.line(Style::Source, line)),
    );
    for (index, row) in rows.iter().enumerate() {
        let next = rows[index + 1..].iter().find(|row| !matches!(row, Row::Assertion(_) | Row::Consequence(_)));
        let separator = if matches!(next, Some(Row::Stmt(_) | Row::If(_) | Row::While(_))) { ";" } else { "" };
        let opener = if correctness == Correctness::Total && index + 1 == rows.len() { "{ ⇓ " } else { "{ " };
        let asserted =
            |lead: &str, φ: &Bexp| look.write(|pen| _ = pen.faint(lead).faint(opener).boolean(φ).faint(" }"));
        let keyword = |word: &str, after: &str| code.write(|pen| _ = pen.put(Style::Keyword, word).symbol(after));
        let head = |word: &str, b: &Bexp, last: &str| {
            keyword(word, " ").then(&look.write(|pen| _ = pen.boolean(b).space().put(Style::Keyword, last)))
        };
        depth -= usize::from(matches!(row, Row::Else | Row::Fi | Row::Od));
        let line = match row {
            Row::Assertion(φ) => asserted("", φ),
            Row::Consequence(φ) => asserted(if look.options.ascii == Ascii::On { "|= " } else { "⊨ " }, φ),
            Row::Stmt(stmt) => code.write(|pen| _ = pen.stmt(stmt).symbol(separator)),
            Row::If(b) => head("if", b, "then"),
            Row::While(b) => head("while", b, "do"),
            Row::Else => keyword("else", ""),
            Row::Fi => keyword("fi", separator),
            Row::Od => keyword("od", separator),
        };
        text.extend(Line::blank(2 * depth).then(&line).wrapped(look.width, 2 * depth + 4));
        depth += usize::from(matches!(row, Row::If(_) | Row::Else | Row::While(_)));
    }
    text
}

fn complaint(fault: &Fault) -> String {
    match fault {
        Fault::Misfit(place, ..) => place.to_string(),
        Fault::FalseConsequence(..) => "this use of consequence is not valid".into(),
        Fault::NoInvariant => "a loop needs its invariant just before it".into(),
        Fault::NoVariant => {
            "for termination, the body must start with `t = Z` and end with `t < Z`, where t is a variant, and Z is \
             a name that the program and the invariant do not use"
                .into()
        }
        Fault::NoPostcondition => "the outline does not end with an assertion".into(),
        Fault::OtherProgram => "this is not the given program".into(),
        Fault::Undecided(obstacle) => format!("this could not be checked: {obstacle}"),
    }
}

impl JudgedOutline {
    fn line_of(&self, flaw: &Flaw) -> usize {
        self.program.source.line_of(flaw.span.start())
    }

    fn mistakes(&self) -> impl Iterator<Item = &Flaw> {
        self.flaws.iter().filter(|flaw| flaw.is_mistake())
    }

    fn first(&self) -> Option<&Flaw> {
        self.mistakes().next().or(self.flaws.first())
    }
}

/// One line, for a batch.
pub fn summary(judged: &JudgedOutline, look: &Look) -> Line {
    let detail = judged.first().map_or(", a proof outline".into(), |first| {
        format!(" at line {}: {}", judged.line_of(first), complaint(&first.fault))
    });
    look.write(|pen| {
        _ = pen
            .put(Style::Source, judged.program.source.name())
            .plain(": ")
            .append(&word(judged.grade(), look))
            .plain(detail)
    })
}

pub fn report(judged: &JudgedOutline, look: &Look) -> Text {
    let Some(first) = judged.first() else { return vec![summary(judged, look)] };
    let name = look.line(Style::Source, format!("{}: ", judged.program.source.name()));
    let mut text = vec![
        name.then(&word(judged.grade(), look))
            .then(&look.line(Style::Plain, format!(" at line {}", judged.line_of(first)))),
    ];
    let narrow = &look.with_width(look.width.saturating_sub(12));
    let shown = |title: &str, φ: &Bexp| {
        hanging(
            &look.line(Style::Faint, format!("  {title:10}")),
            &look.write(|pen| _ = pen.boolean(φ)).wrapped(narrow.width, 2),
        )
    };
    for flaw in judged.flaws.iter().take(MOST_SLIPS) {
        let heading = look
            .line(Style::Strong, format!("Line {}: ", judged.line_of(flaw)))
            .then(&look.line(Style::Plain, complaint(&flaw.fault)));
        text.extend([Line::default()].into_iter().chain(heading.wrapped(look.width, 2)));
        if let Fault::Misfit(_, expected, found) = &flaw.fault {
            text.extend([shown("expected", expected), shown("found", found)].concat());
        } else if let Fault::FalseConsequence(implication, failing) = &flaw.fault {
            text.extend(
                [shown("claimed", implication), hanging(&Line::blank(12), &counterexample(failing, narrow))].concat(),
            );
        }
    }
    let has_misfit = judged.flaws.iter().any(|flaw| matches!(flaw.fault, Fault::Misfit(..)));
    let advice = if has_misfit {
        " Where one assertion only follows from another, write both, one after the other."
    } else {
        ""
    };
    text.extend(look.say(Style::Plain, format!("\n{}.{advice}", count(judged.mistakes().count() as u64, "mistake"))));
    text
}

pub fn row(judged: &JudgedOutline, look: &Look) -> String {
    super::csv::record([
        judged.program.source.name(),
        word(judged.grade(), look).as_str(),
        &judged.mistakes().next().map(|flaw| judged.line_of(flaw).to_string()).unwrap_or_default(),
        &judged.mistakes().count().to_string(),
        "0",
        &judged.first().map(|flaw| complaint(&flaw.fault)).unwrap_or_default(),
    ])
}

/// The keys of any marked answer. A step is a line.
#[derive(Serialize)]
pub struct Marks<'m> {
    file: &'m str,
    correct: bool,
    first_wrong_step: Option<usize>,
    mistakes: Vec<Mistake>,
}

#[derive(Serialize)]
struct Mistake {
    step: usize,
    line: usize,
    mistake: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<String>,
}

pub fn marks(judged: &JudgedOutline) -> Marks<'_> {
    let mistake = |flaw: &Flaw| {
        let expected = if let Fault::Misfit(_, expected, _) = &flaw.fault {
            Some(written(expected, &judged.program))
        } else {
            None
        };
        Mistake { step: judged.line_of(flaw), line: judged.line_of(flaw), mistake: complaint(&flaw.fault), expected }
    };
    Marks {
        file: judged.program.source.name(),
        correct: judged.grade() == Grade::Correct,
        first_wrong_step: judged.mistakes().next().map(|flaw| judged.line_of(flaw)),
        mistakes: judged.flaws.iter().take(100).map(mistake).collect(),
    }
}
