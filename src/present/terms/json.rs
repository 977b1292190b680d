//! The reports about terms as JSON. Scripts rely on these names.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{rules, trees};
use crate::debugger::command::TypeRequest;
use crate::debugger::term_report::{TermEnding, TermMoment, TermReport};
use crate::imp::domain::course::Notation;
use crate::imp::print::Look;
use crate::imp::print::ascii::in_ascii;
use crate::imp::run::RunOutcome;
use crate::imp::semantics::derivation::Tree;
use crate::kernel::limits::Limit;
use crate::kernel::{Line, Name, Source};
use crate::lambda::machine::Reducer;
use crate::lambda::principal::{Derivation, Typed, Typing};
use crate::lambda::print::canonical;
use crate::lambda::term::Term;
use crate::marking::Grade;
use crate::marking::terms::MarkedTerms;
use crate::timeline::{Cycle, Ended, Machine};

#[derive(Serialize)]
pub struct Step {
    step: u64,
    rules: Vec<&'static str>,
    /// With a copy for each use of a shared part. `None` if that would not fit in memory.
    term: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Fields {
    Step(Step),
    Outcome {
        outcome: RunOutcome,
    },
    Result {
        outcome: RunOutcome,
        steps: u64,
        term: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        cycle: Option<Cycle>,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<String>,
    },
    Choices {
        possible: usize,
        choices: Vec<Choice>,
    },
    Tree {
        tree: Option<Node>,
    },
    WholeTree(Node),
    Schemas {
        schemas: String,
    },
    Type(Type),
    Substitution {
        result: Option<String>,
        clauses: Vec<u8>,
    },
    Marks(Marks),
}

#[derive(Serialize)]
pub struct Choice {
    number: usize,
    rules: [&'static str; 1],
    redex: String,
}

#[derive(Serialize)]
pub struct Node {
    rule: Option<String>,
    conclusion: String,
    premises: Vec<Node>,
}

#[derive(Default, Serialize)]
pub struct Type {
    r#type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    assuming: BTreeMap<Name, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    definitions: BTreeMap<Name, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tree: Option<Node>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<Unified>>,
}

#[derive(Serialize)]
struct Unified {
    equation: usize,
    left: String,
    right: String,
    action: String,
}

#[derive(Serialize)]
pub struct Marks {
    file: String,
    correct: bool,
    first_wrong_step: Option<usize>,
    mistakes: Vec<Mistake>,
    transitions_written: usize,
    jumps: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    right_under: Option<RightUnder>,
}

#[derive(Serialize)]
struct RightUnder {
    options: BTreeMap<&'static str, String>,
}

#[derive(Serialize)]
struct Mistake {
    step: usize,
    line: usize,
    mistake: String,
    expected: Option<String>,
}

fn term(machine: &Reducer) -> Option<String> {
    machine.whole_term().as_ref().map(canonical)
}

pub fn step(TermMoment { machine, arrival }: &TermMoment) -> Step {
    Step {
        step: machine.steps(),
        rules: arrival.iter().filter_map(|(_, effect)| Some(effect.rule?.into())).collect(),
        term: term(machine),
    }
}

fn node(tree: &Tree<Line>) -> Node {
    let rule = tree.rule.map(|rule| <&Notation>::default().label(rule));
    Node { rule, conclusion: tree.conclusion.as_str().into(), premises: tree.premises.iter().map(node).collect() }
}

fn typed(Typing { result, equations, .. }: &Typing, request: &TypeRequest) -> Type {
    let ascii = |τ: &str| in_ascii(τ).into_owned();
    let steps =
        (1..).zip(equations).flat_map(|(equation, solved)| solved.steps.iter().map(move |step| (equation, step)));
    let steps = steps.map(|(equation, step)| Unified {
        equation,
        left: ascii(&step.left),
        right: ascii(&step.right),
        action: step.action.to_string(),
    });
    let steps = request.shows_steps.then(|| steps.collect());
    let table = |all: &[(Name, String)]| all.iter().map(|(x, τ)| (*x, ascii(τ))).collect();
    let tree = |root: &Derivation| node(&trees::typing(root, &Look::canonical()).0);
    match result {
        Err(error) => {
            Type { error: Some(ascii(&format!("{}: {}", error.message, error.label))), steps, ..Type::default() }
        }
        Ok(Typed { τ, assuming, definitions, derivation, .. }) => Type {
            r#type: Some(ascii(τ)),
            error: None,
            assuming: table(assuming),
            definitions: table(definitions),
            tree: derivation.as_ref().filter(|_| request.shows_tree).map(tree),
            steps,
        },
    }
}

fn marks(marked: &MarkedTerms, source: &Source) -> Marks {
    let mistakes = marked.blunders.iter().take(100).map(|blunder| Mistake {
        step: blunder.step,
        line: source.line_of(blunder.span.start()),
        mistake: blunder.fault.to_string(),
        expected: blunder.expected.as_ref().map(canonical),
    });
    Marks {
        file: source.name().into(),
        correct: marked.grade() == Grade::Correct,
        first_wrong_step: marked.mistakes().next().map(|blunder| blunder.step),
        mistakes: mistakes.collect(),
        transitions_written: marked.transitions,
        jumps: marked.jumps,
        right_under: marked
            .right_under
            .first()
            .map(|strategy| RightUnder { options: [("strategy", strategy.to_string())].into() }),
    }
}

pub fn fields(report: &TermReport, is_dialogue: bool, look: &Look) -> Option<Fields> {
    Some(match report {
        TermReport::Ended(ending) => Fields::Outcome { outcome: ending.outcome() },
        TermReport::TraceStep(moment, ..) => Fields::Step(step(moment)),
        TermReport::Finished(ending @ TermEnding { machine, ended }) => Fields::Result {
            outcome: ending.outcome(),
            steps: ending.last(),
            // At a limit it may be as large as the memory.
            term: if ending.limit().is_some() { machine.term(100_000).as_ref().map(canonical) } else { term(machine) },
            cycle: if let Ended::Diverges(cycle) = ended { Some(*cycle) } else { None },
            reason: ending.limit().map(Limit::to_string),
        },
        TermReport::Redexes(all) => {
            let cells = super::steps::cells(&all.picture, &Look::canonical());
            let written = |t: &Term| super::steps::short(t, &cells, 1 << 16, &Look::canonical()).as_str().to_owned();
            let choices = (1..).zip(&all.first).map(|(number, (location, rule, _))| Choice {
                number,
                rules: [rule.into()],
                redex: written(all.picture.at(location)),
            });
            Fields::Choices { possible: all.count, choices: choices.collect() }
        }
        TermReport::Why(moment) => match trees::why(moment, &Look::canonical()).map(|(tree, _)| node(&tree)) {
            Some(tree) if !is_dialogue => Fields::WholeTree(tree),
            tree => Fields::Tree { tree },
        },
        TermReport::Rules(kind) => Fields::Schemas { schemas: crate::present::ansi::plain(&rules::rules(*kind, look)) },
        TermReport::Typed(typing, request, _) => Fields::Type(typed(typing, request)),
        TermReport::Substitution(equations) => Fields::Substitution {
            result: equations.first().map(|whole| canonical(&whole.result)),
            clauses: equations.iter().map(|equation| equation.clause as u8).collect(),
        },
        TermReport::Marked(marked, source) => Fields::Marks(marks(marked, source)),
        // The step at the cursor starts every object of a dialogue.
        TermReport::Here(_)
        | TermReport::Passed(_)
        | TermReport::Whole(_)
        | TermReport::TraceEnd(..)
        | TermReport::Overview(_) => return None,
    })
}
