//! Each report as fields of a JSON object. Scripts rely on these names.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::json;

use super::json::{self, Object, canonical};
use super::reopening::Reopening;
use super::{Presenter, ansi, machines, verdicts};
use crate::debugger::command::Switch;
use crate::debugger::examples::EXAMPLES;
use crate::debugger::response::{Breakpoint, Displayed, Remark, Shown};
use crate::debugger::{Failure, Report, Scene};
use crate::imp::domain::course::Notation;
use crate::imp::domain::setting::Setting;
use crate::imp::domain::{State, Value};
use crate::imp::run::{Ended, Halt, RunOutcome};
use crate::imp::semantics::derivation::Answer;
use crate::imp::vm::{self, Typing};
use crate::kernel::markup::harmless;
use crate::kernel::{Int, Name, Span};

/// A key with its value, or a group of them.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Field<'r> {
    Outcome(RunOutcome),
    Interrupted(bool),
    Output(Vec<&'r Value>),
    Display(Vec<Display<'r>>),
    AssertionFailed(usize),
    AssertionsPassed(Vec<StepAndLine>),
    Read(Object),
    Stops(Vec<Stop>),
    Breakpoint(u64),
    Breakpoints(Vec<Stop>),
    Deleted(Vec<u64>),
    State(Option<&'r State>),
    Line(Option<usize>),
    Listing(String),
    Counts(&'r BTreeMap<usize, u64>),
    Table(Vec<TableRow>),
    Plot(BTreeMap<String, &'r [Option<Value>]>),
    Depth(usize),
    Frame(Call<'r>),
    Calls(Vec<Call<'r>>),
    Value(Option<Plain<'r>>),
    Diff(BTreeMap<Name, Difference<'r>>),
    History(Vec<StepAndValue<'r>>),
    Complete(bool),
    Tree(Option<json::Derivation>),
    Schemas(Vec<String>),
    Variables(&'r BTreeSet<Name>),
    Code(String),
    Routines(Vec<Routine>),
    Verified(bool),
    Rows(Vec<verdicts::Row<'r>>),
    Wp(String),
    Loops(Vec<verdicts::Guesses>),
    Correct(bool),
    Question(String),
    Input(&'r [Int]),
    Possible(u64),
    Choices(Vec<Possible<'r>>),
    Chosen(&'r [u64]),
    Explore(super::exploration::Json<'r>),
    Score {
        right: u32,
        asked: u32,
    },
    Options(Object),
    Help(String),
    Examples(Vec<Example>),
    Courses(Vec<super::courses::Listed>),
    Saved(String),
    Exported(String),
    #[serde(untagged)]
    CourseFile {
        name: &'r str,
        text: &'r str,
    },
    #[serde(untagged)]
    WhyNot {
        rule: &'static str,
        applies: bool,
        reason: String,
    },
    #[serde(untagged)]
    Substitution {
        expression: String,
        left: String,
        right: String,
    },
    #[serde(untagged)]
    Rejected {
        verified: bool,
        outcome: RunOutcome,
        instruction: usize,
        reason: String,
    },
    #[serde(untagged)]
    Unreadable {
        file: &'r str,
        correct: bool,
        first_wrong_step: (),
    },
    #[serde(untagged)]
    Error(Error),
    #[serde(untagged)]
    WholeTree(json::Derivation),
    #[serde(untagged)]
    Comparison(json::Comparison<'r>),

    #[serde(untagged)]
    Term(super::terms::Fields),
    #[serde(untagged)]
    Verification(verdicts::Verification<'r>),
    #[serde(untagged)]
    Equivalence(verdicts::Equivalence<'r>),
    #[serde(untagged)]
    Marks(verdicts::Marks<'r>),
    #[serde(untagged)]
    Outline(super::outline::Marks<'r>),
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Plain<'r> {
    Value(&'r Value),
    Words(String),
}

#[derive(Serialize)]
pub struct Display<'r> {
    expression: String,
    value: Option<Plain<'r>>,
}

#[derive(Serialize)]
pub struct StepAndLine {
    step: u64,
    line: usize,
}

#[derive(Serialize)]
pub struct StepAndValue<'r> {
    step: u64,
    value: Option<&'r Value>,
}

#[derive(Serialize)]
pub struct TableRow {
    step: u64,
    line: usize,
    values: BTreeMap<String, Option<Value>>,
}

#[derive(Serialize)]
pub struct Possible<'r> {
    number: u64,
    line: usize,
    rules: Vec<&'static str>,
    program: Option<String>,
    state: Option<&'r State>,
}

#[derive(Serialize)]
pub struct Stop {
    number: u64,
    when: String,
    enabled: bool,
}

#[derive(Serialize)]
pub struct Call<'r> {
    procedure: Option<Name>,
    line: usize,
    state: &'r State,
}

#[derive(Serialize)]
pub struct Difference<'r> {
    from: Option<&'r Value>,
    to: Option<&'r Value>,
}

#[derive(Serialize)]
pub struct Routine {
    name: Option<Name>,
    variables: Vec<Name>,
    code: Vec<String>,
    types: Option<Vec<Option<String>>>,
}

#[derive(Serialize)]
pub struct Example {
    name: &'static str,
    file: &'static str,
    summary: &'static str,
}

#[derive(Serialize)]
pub struct Error {
    error: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

impl From<&Failure> for Error {
    fn from(failure: &Failure) -> Error {
        let (line, column) = failure.position().unzip();
        Error { error: harmless(&failure.to_string()).to_string(), line, column }
    }
}

fn plain(shown: &Shown) -> Plain<'_> {
    match shown {
        Shown::Value(value) => Plain::Value(value),
        Shown::Truth(truth) => Plain::Words(truth.to_string()),
    }
}

fn stops(all: &[Breakpoint]) -> Vec<Stop> {
    all.iter()
        .map(|Breakpoint { number, stop, switch, .. }| Stop {
            number: *number,
            enabled: *switch == Switch::Enabled,
            when: canonical(|pen| _ = pen.stop(stop)),
        })
        .collect()
}

fn routines(code: &vm::Code, typings: Option<&[Vec<Option<Typing>>]>) -> Vec<Routine> {
    let routines = code.routines.iter().enumerate().map(|(r, routine)| Routine {
        name: routine.name,
        variables: routine.slots.iter().map(|slot| slot.name).collect(),
        code: routine.lines.iter().map(|line| routine.written(line).to_string()).collect(),
        types: typings.map(|typings| typings[r].iter().map(|typing| typing.as_ref().map(machines::types)).collect()),
    });
    routines.collect()
}

pub fn fields<'r>(report: &'r Report, presenter: &Presenter) -> Vec<Field<'r>> {
    let (Scene { program, options, .. }, is_dialogue) = (presenter.scene, presenter.framing.is_dialogue());
    let line = |span: Span| program.source.line_of(span.start());
    let call = |span: Span, state: &'r State| Call {
        procedure: program.procedure_at(span).map(|procedure| procedure.name),
        line: line(span),
        state,
    };
    let text = || ansi::plain(&presenter.text(report));
    let written = |answer: &Answer| canonical(|pen| _ = pen.answer(answer));
    let values = |settings: &[Setting]| {
        settings.iter().map(|setting| (setting.to_string(), options.get(*setting).into())).collect()
    };
    vec![match report {
        Report::Remark(Remark::Interrupted(_)) => Field::Interrupted(true),
        Report::Remark(Remark::Saved(path)) => Field::Saved(path.display().to_string()),
        Report::Remark(Remark::Exported(path)) => Field::Exported(path.display().to_string()),
        Report::Printed(printed) => Field::Output(printed.values.iter().map(|(_, value)| value).collect()),
        Report::Displays(all) => {
            let display = |one: &'r Displayed| Display {
                expression: canonical(|pen| _ = pen.expr(&one.expr)),
                value: one.value.as_ref().map(plain),
            };
            Field::Display(all.iter().map(display).collect())
        }
        Report::Broken(findings) => {
            return findings.iter().map(|finding| Field::AssertionFailed(line(finding.span))).collect();
        }
        Report::BrokenEarlier(findings) => Field::AssertionsPassed(
            findings.iter().map(|(step, finding)| StepAndLine { step: *step, line: line(finding.span) }).collect(),
        ),
        Report::Halted(halt, _) => Field::Outcome(Ended::Halted(*halt).into()),
        Report::Diverges(_) => Field::Outcome(RunOutcome::Diverges),
        Report::OutOfSteps(ending) => Field::Outcome(ending.ended.into()),
        Report::Origin(found) => {
            Field::Read(found.read.iter().map(|(y, value)| (y.to_string(), json!(value))).collect())
        }

        Report::Met(met) => Field::Stops(stops(met)),
        Report::Added(stop) => Field::Breakpoint(stop.number),
        Report::Breakpoints(all) => Field::Breakpoints(stops(all)),
        Report::Deleted(deleted) => Field::Deleted(deleted.iter().map(|stop| stop.number).collect()),

        Report::StartState(σ) => Field::State(Some(σ)),
        Report::State { σ, .. } => Field::State(σ.as_ref()),
        Report::Listing { current, counts, .. } => {
            let listing = [Field::Line(current.map(line)), Field::Listing(text())];
            return listing.into_iter().chain(counts.as_ref().map(Field::Counts)).collect();
        }
        Report::Table(table) => {
            let rows = table.rows.iter().map(|row| TableRow {
                step: row.step,
                line: line(row.span),
                values: table.columns.iter().map(|x| (x.to_string(), super::pictures::cell(x, row))).collect(),
            });
            let is_complete = !matches!(table.ending.ended, Ended::Hit | Ended::Halted(Halt::Limit(_)));
            return vec![Field::Table(rows.collect()), Field::Complete(is_complete)];
        }
        Report::Plot { curves, .. } => {
            Field::Plot(curves.iter().map(|curve| (curve.location.to_string(), &curve.samples[..])).collect())
        }
        Report::Backtrace(depth, calls) => {
            return (!calls.is_empty())
                .then_some(Field::Depth(*depth))
                .into_iter()
                .chain([Field::Calls(calls.iter().map(|(span, state)| call(*span, state)).collect())])
                .collect();
        }
        Report::Frame(_, span, state) => Field::Frame(call(*span, state)),
        Report::Value(shown) => Field::Value(Some(plain(shown))),
        Report::Diff([(_, before), (_, after)]) => Field::Diff(
            before
                .differences(after)
                .into_iter()
                .map(|x| (x, Difference { from: before.get(x), to: after.get(x) }))
                .collect(),
        ),
        Report::History { history, .. } => {
            let changes = history
                .first
                .iter()
                .chain(&history.last)
                .map(|change| StepAndValue { step: change.step, value: change.value.as_ref() });
            return vec![Field::History(changes.collect()), Field::Complete(history.last.is_empty())];
        }
        Report::Comparison(found) => Field::Comparison(json::comparison_json(found)),

        // In a dialogue, `error` is the message of a command that failed.
        Report::Explored(all, _) => Field::Explore(super::exploration::json(all)),
        Report::Term(report) => {
            return super::terms::fields(report, is_dialogue, &presenter.look).map(Field::Term).into_iter().collect();
        }
        Report::Derivation(tree, _) if is_dialogue => Field::Tree(Some(json::tree(tree, options.notation))),
        Report::Derivation(tree, _) => Field::WholeTree(json::tree(tree, options.notation)),
        Report::NoTree(_) if is_dialogue => Field::Tree(None),
        Report::Answer(Answer::Failed(_)) => Field::Value(None),
        Report::Answer(answer) => Field::Value(Some(Plain::Words(written(answer)))),
        Report::Schemas(rules) => {
            Field::Schemas(rules.iter().map(|rule| <&Notation>::default().label(*rule)).collect())
        }
        Report::WhyNot(answer) => {
            let reason = presenter.look.write(|pen| super::why_not::reason(pen, answer)).as_str().into();
            Field::WhyNot { rule: answer.rule.name(), applies: answer.hindrance.is_none(), reason }
        }
        Report::FreeVariables(names) | Report::AssignedVariables(names) => Field::Variables(names),
        Report::Substitution(lemma) => {
            let [left, right] = lemma.sides.each_ref().map(written);
            Field::Substitution { expression: canonical(|pen| _ = pen.expr(&lemma.substituted)), left, right }
        }
        Report::Fixpoint(table, _) => Field::Rows(verdicts::rows(table)),
        Report::Code(..) if is_dialogue => Field::Code(text()),
        Report::Code(code, typings) => Field::Routines(routines(code, typings.as_deref())),
        Report::Verified(verdict) => Field::Verified(verdict.is_ok()),
        Report::Rejected(violation, _) => Field::Rejected {
            verified: false,
            outcome: RunOutcome::Error,
            instruction: violation.number,
            reason: violation.to_string(),
        },

        Report::Verification(proved) => {
            let found = verdicts::verification(
                proved,
                &Reopening::of(&proved.program, presenter.scene, presenter.framing),
                options,
            );
            return [Field::Verification(found)]
                .into_iter()
                .chain(proved.tree.as_ref().map(|tree| Field::Tree(Some(json::tree(tree, options.notation)))))
                .collect();
        }
        Report::Outline(judged) => Field::Outline(super::outline::marks(judged)),
        Report::Invariants(observed, _) => Field::Loops(verdicts::invariants(observed, &presenter.scene.program)),
        Report::Precondition { formula, .. } => Field::Wp(canonical(|pen| _ = pen.boolean(formula))),
        Report::Equivalence(found, _, prover) => Field::Equivalence(verdicts::equivalence(found, prover)),
        Report::Marked(marked, source) => Field::Marks(verdicts::marks(marked, source, options.notation)),
        Report::Unreadable(file, failure) => {
            return vec![
                Field::Unreadable { file, correct: false, first_wrong_step: () },
                Field::Error(failure.into()),
            ];
        }
        Report::Question(question) => Field::Question(question.to_string()),
        Report::Fork { count, .. } => Field::Possible(*count),
        Report::Chose(chooser) => Field::Chosen(chooser.first()),
        Report::Offer(offer) => {
            let each = (1..).zip(&offer.first).filter_map(|(number, arrival)| {
                let arrival = arrival.as_ref().ok()?;
                let (rules, γ) =
                    (arrival.rules.iter().map(|rule| rule.0).collect(), arrival.transition.as_ref()?.result());
                Some(Possible {
                    number,
                    line: line(arrival.fired),
                    rules,
                    program: γ.program().map(json::program),
                    state: γ.state(),
                })
            });
            return vec![Field::Possible(offer.count), Field::Choices(each.collect())];
        }
        Report::Asks(_) => Field::Question("input".into()),
        Report::Input(input) => Field::Input(&input.all()[input.taken()..]),
        Report::Judged(is_right, _) => Field::Correct(*is_right),
        Report::Score { right, asked } => Field::Score { right: *right, asked: *asked },

        Report::Options(settings) => Field::Options(values(settings)),
        Report::OptionSet(setting) => Field::Options(values(&[*setting])),
        Report::Help(_) => Field::Help(text()),
        Report::Courses => Field::Courses(super::courses::json(options.ascii)),
        Report::CourseFile(course) => Field::CourseFile { name: &course.name, text: &course.text },
        Report::Examples => Field::Examples(
            EXAMPLES
                .iter()
                .map(|example| Example { name: example.name(), file: example.file, summary: example.summary() })
                .collect(),
        ),

        // The step at the cursor starts every object of a dialogue.
        Report::Here(_)
        | Report::Passed(_)
        | Report::Edited(_)
        | Report::Remaining(_)
        | Report::Loaded(..)
        | Report::Overview(_)
        | Report::Landmarks(_)
        | Report::Warning(_)
        | Report::Remark(_)
        | Report::Request(_)
        | Report::NoTree(_)
        | Report::CutShort(..)
        | Report::MarkingStart
        | Report::ClassMistakes(_)
        | Report::Grades(_)
        | Report::Explanation(_) => return Vec::new(),
        // The printer streams these.
        Report::TraceStart
        | Report::TraceStep(..)
        | Report::TraceEnd(..)
        | Report::Output(_)
        | Report::Finished { .. }
        | Report::Account(_) => return Vec::new(),
    }]
}
