//! The JSON of proofs, marks and fixed-point tables.

use serde::Serialize;

use super::json::{self, canonical_look, written};
use super::marks::{MOST_SLIPS, mistake};
use super::proof::{purpose, status_word};
use super::reopening::{Reopening, commands};
use crate::debugger::response::Proved;
use crate::imp::domain::course::Notation;
use crate::imp::domain::{Options, State};
use crate::imp::hoare::Observed;
use crate::imp::hoare::{self, Prover, Status, Verdict};
use crate::imp::print::Look;
use crate::imp::run::RunOutcome;
use crate::imp::semantics::Background;
use crate::imp::semantics::fixpoint::Table;
use crate::imp::semantics::meter::NoState;
use crate::imp::syntax::{Bexp, Program};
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
    conditions: Vec<Condition>,
    precondition: Option<String>,
    postcondition: Option<String>,
    vacuous: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inferred: Vec<Found>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outline: Option<String>,
}

#[derive(Serialize)]
struct Run<'r> {
    start: &'r State,
    step: u64,
    command: String,
    then: Vec<String>,
}

#[derive(Serialize)]
struct Condition {
    line: usize,
    column: usize,
    purpose: String,
    status: &'static str,
    formula: Option<String>,
    false_for: Option<State>,
    #[serde(skip_serializing_if = "Option::is_none")]
    false_conjunct: Option<String>,
}

#[derive(Serialize)]
struct Found {
    line: usize,
    invariant: Option<String>,
    variant: Option<String>,
}

#[derive(Serialize)]
pub struct Guesses {
    line: usize,
    proved: Vec<String>,
    observed: Vec<String>,
}

pub fn invariants(all: &[Observed], program: &Program) -> Vec<Guesses> {
    let guesses = |own: &Observed| {
        let those = |are_proved: bool| {
            own.guesses
                .iter()
                .filter(|(_, is_proved)| *is_proved == are_proved)
                .map(|(b, _)| written(b, program))
                .collect()
        };
        Guesses { line: program.source.line_of(own.span.start()), proved: those(true), observed: those(false) }
    };
    all.iter().map(guesses).collect()
}

fn solver(prover: &Prover) -> Option<&str> {
    prover.solver.as_ref().map(|solver| solver.title.as_str())
}

pub fn verification<'v>(
    Proved { found, program, prover, outline, .. }: &'v Proved,
    reopening: &Reopening,
    options: &Options,
) -> Verification<'v> {
    let (written, look) = (|formula: &Bexp| written(formula, program), canonical_look(program));
    let inferred = found.inferred.iter().map(|own| Found {
        line: program.source.line_of(own.span.start()),
        invariant: own.invariant.as_ref().map(written),
        variant: own.variant.as_ref().map(|t| look.write(|pen| _ = pen.arith(t)).as_str().into()),
    });
    let lines = super::outline::outline(outline, program, found.correctness, &look);
    let conditions = found.conditions.iter().map(|(condition, status)| {
        let (line, column) = program.source.line_and_column(condition.span.start());
        let (purpose, formula) =
            (purpose(condition, &program.source), condition.formula().map(|formula| written(&formula)));
        let failing = if let Status::Fails(σ) = status {
            Some(condition.failing(σ, Background { declarations: &program.declarations, options }))
        } else {
            None
        };
        let (false_conjunct, false_for) =
            (failing.as_ref().and_then(|own| own.conjunct.as_ref()).map(written), failing.map(|own| own.σ));
        Condition { line, column, purpose, status: status_word(status).0, formula, false_for, false_conjunct }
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
        inferred: inferred.collect(),
        outline: (!outline.is_empty()).then(|| lines.iter().map(|line| format!("{}\n", line.as_str())).collect()),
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
