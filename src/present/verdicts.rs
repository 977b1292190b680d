//! The JSON of proofs, marks and fixed-point tables.

use serde::Serialize;

use super::json::{self, canonical};
use super::marks::{MOST_SLIPS, mistake};
use super::proof::{purpose, status_word};
use super::reopening::{Reopening, commands};
use crate::debugger::response::Proved;
use crate::imp::domain::course::Notation;
use crate::imp::domain::{Options, State};
use crate::imp::hoare::{self, Prover, Status, Verdict};
use crate::imp::print::Look;
use crate::imp::run::RunOutcome;
use crate::imp::semantics::fixpoint::Table;
use crate::imp::semantics::meter::NoState;
use crate::imp::syntax::Bexp;
use crate::kernel::Source;
use crate::marking::{Grade, Marked};

#[derive(Serialize)]
pub struct Verification<'v> {
    verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<&'v State>,
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<Run<'v>>,
    solver: Option<&'v str>,
    conditions: Vec<Condition<'v>>,
    precondition: Option<String>,
    postcondition: Option<String>,
    vacuous: bool,
}

#[derive(Serialize)]
struct Run<'r> {
    start: &'r State,
    step: u64,
    command: String,
    then: Vec<String>,
}

#[derive(Serialize)]
struct Condition<'c> {
    line: usize,
    column: usize,
    purpose: String,
    status: &'static str,
    formula: Option<String>,
    false_for: Option<&'c State>,
}

fn written(formula: &Bexp) -> String {
    canonical(|pen| _ = pen.boolean(formula))
}

fn solver(prover: &Prover) -> Option<&str> {
    prover.solver.as_ref().map(|solver| solver.title.as_str())
}

pub fn verification<'v>(Proved { found, program, prover, .. }: &'v Proved, reopening: &Reopening) -> Verification<'v> {
    let conditions = found.conditions.iter().map(|(condition, status)| {
        let (line, column) = program.source.line_and_column(condition.span.start());
        let (purpose, formula) =
            (purpose(condition, &program.source), condition.formula().map(|formula| written(&formula)));
        let false_for = if let Status::Fails(σ) = status { Some(σ) } else { None };
        Condition { line, column, purpose, status: status_word(status).0, formula, false_for }
    });
    let run = found.witness.as_ref().map(|witness| {
        let (command, then) = commands(witness, reopening);
        Run { start: &witness.start, step: witness.step, command, then }
    });
    Verification {
        verdict: found.verdict,
        counterexample: run.as_ref().filter(|_| found.verdict == Verdict::Refuted).map(|run| run.start),
        run,
        solver: solver(prover),
        conditions: conditions.collect(),
        precondition: program.precondition().map(|pre| written(&pre.formula)),
        postcondition: program.postcondition().map(|post| written(&post.formula)),
        vacuous: found.is_vacuous,
    }
}

#[derive(Serialize)]
pub struct Equivalence<'e> {
    verdict: Verdict,
    #[serde(flatten)]
    difference: Option<Difference<'e>>,
    solver: Option<&'e str>,
}

#[derive(Serialize)]
struct Difference<'d> {
    counterexample: &'d State,
    results: Vec<End<'d>>,
}

#[derive(Serialize)]
struct End<'e> {
    outcome: RunOutcome,
    state: Option<&'e State>,
}

pub fn equivalence<'e>(found: &'e hoare::Equivalence, prover: &'e Prover) -> Equivalence<'e> {
    let difference = if let hoare::Equivalence::Distinguished(start, ends) = found {
        let results = ends.iter().map(|end| End { outcome: end.into(), state: end.as_ref().ok() });
        Some(Difference { counterexample: start, results: results.collect() })
    } else {
        None
    };
    Equivalence { verdict: found.verdict(), difference, solver: solver(prover) }
}

#[derive(Serialize)]
pub struct Marks<'m> {
    file: &'m str,
    correct: bool,
    first_wrong_step: Option<usize>,
    mistakes: Vec<Slip<'m>>,
    transitions_written: usize,
    jumps: usize,
    /// The lines with sentences.
    passed_over: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    right_under: Option<RightUnder<'m>>,
}

#[derive(Serialize)]
struct RightUnder<'r> {
    options: json::Object,
    courses: &'r [&'static str],
}

#[derive(Serialize)]
struct Slip<'s> {
    step: usize,
    line: usize,
    mistake: String,
    expected: Option<Expected<'s>>,
}

#[derive(Serialize)]
struct Expected<'e> {
    program: Option<String>,
    state: Option<&'e State>,
}

pub fn marks<'m>(marked: &'m Marked, source: &'m Source, notation: &'static Notation) -> Marks<'m> {
    let look = Look { options: Options { notation, ..Look::canonical().options }, ..Look::canonical() };
    let slips = marked.slips.iter().take(10 * MOST_SLIPS).map(|slip| Slip {
        step: slip.step,
        line: source.line_of(slip.span.start()),
        mistake: look.write(|pen| mistake(pen, &slip.mistake)).as_str().into(),
        expected: slip
            .expected
            .as_ref()
            .map(|γ| Expected { program: γ.program().map(json::program), state: γ.state() }),
    });
    let first_wrong = marked.mistakes().next();
    Marks {
        file: source.name(),
        correct: marked.grade() == Grade::Correct,
        first_wrong_step: first_wrong.map(|slip| slip.step),
        mistakes: slips.collect(),
        transitions_written: marked.transitions,
        jumps: marked.jumps,
        passed_over: marked.lines_passed_over(source),
        right_under: marked.alternative.as_ref().map(|alternative| RightUnder {
            options: alternative
                .settings
                .iter()
                .map(|(setting, value)| (setting.to_string(), value.as_str().into()))
                .collect(),
            courses: &alternative.courses,
        }),
    }
}

#[derive(Serialize)]
pub struct Row<'r> {
    start: &'r State,
    approximations: Vec<Cell<'r>>,
    limit: Cell<'r>,
}

#[derive(Serialize)]
struct Cell<'c> {
    defined: Option<bool>,
    state: Option<&'c State>,
}

fn cell(result: &Result<State, NoState>) -> Cell<'_> {
    let defined = match RunOutcome::from(result) {
        RunOutcome::Terminated | RunOutcome::Error => Some(true),
        RunOutcome::Diverges | RunOutcome::Stuck => Some(false),
        RunOutcome::Limit | RunOutcome::Interrupted => None,
    };
    Cell { defined, state: result.as_ref().ok() }
}

pub fn rows(table: &Table) -> Vec<Row<'_>> {
    let rows = table.rows.iter();
    rows.map(|row| Row {
        start: &row.start,
        approximations: row.approximations.iter().map(cell).collect(),
        limit: cell(&row.limit),
    })
    .collect()
}
