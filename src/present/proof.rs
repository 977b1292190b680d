//! The reports of `verify` and `equiv`.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::json::{self, Object, object};
use super::{Framing, Job, ending};
use crate::debugger::Scene;
use crate::debugger::response::Proved;
use crate::imp::domain::options::{Semantics, Setting};
use crate::imp::domain::{Options, State};
use crate::imp::hoare::{
    Breach, Condition, Correctness, Equivalence, Obstacle, Origin, Prover, Purpose, SolverChoice, Status, Verdict,
    Verification, Witness,
};
use crate::imp::print::Look;
use crate::imp::semantics::meter::NoState;
use crate::imp::syntax::{Assertion, Bexp, Program};
use crate::kernel::markup::{hanging, indented, is_dangerous};
use crate::kernel::{Line, Source, Style, Text, count, grouped};

/// How the user gets from the report to the run.
pub enum Reopening {
    /// The shell command that opens the program, without start values.
    Shell(String),
    /// With the commands that must come before the start values.
    Repl(&'static [&'static str]),
}

impl Reopening {
    pub fn of(program: &Arc<Program>, Scene { options, program: loaded, .. }: &Scene, framing: &Framing) -> Reopening {
        let text = program.source.text();
        match framing {
            Framing::Job(Job { file, usual, .. }) => {
                Reopening::Shell(shell_command(file.as_deref(), text, options, usual))
            }
            _ if !Arc::ptr_eq(program, loaded) => {
                let borrows = loaded.declarations.names().eq(program.declarations.names());
                let declarations = if borrows { loaded.declaration_text() } else { String::new() };
                Reopening::Shell(shell_command(None, &(declarations + text), options, options))
            }
            _ if options.semantics.steps_by_the_rules() => Reopening::Repl(&["restart"]),
            _ => Reopening::Repl(&["option semantics sos", "restart"]),
        }
    }
}

fn purpose(condition: &Condition, source: &Source) -> String {
    let from = match condition.origin {
        Origin::Start => "the precondition".into(),
        Origin::Assertion(span) => format!("the assertion on line {}", source.line_of(span.start())),
        Origin::Loop(span) => format!("the invariant of the loop on line {}", source.line_of(span.start())),
        Origin::Declaration(name) => format!("what `{name}` requires"),
    };
    match condition.purpose {
        Purpose::Assertion => format!("the assertion follows from {from}"),
        Purpose::Postcondition => format!("the postcondition follows from {from}"),
        Purpose::InvariantOnEntry => format!("the invariant holds on entry, from {from}"),
        Purpose::InvariantKept if matches!(condition.origin, Origin::Loop(span) if span.contains(condition.span)) => {
            "the loop's body preserves the invariant".into()
        }
        Purpose::InvariantKept => format!("the invariant is preserved, from {from}"),
        Purpose::VariantBounded => "the variant is not negative when a round starts".into(),
        Purpose::VariantFalls => "the variant falls in each round".into(),
        Purpose::NoError => format!("the statement does not end in error, from {from}"),
        Purpose::NoAbort => format!("`abort` is never reached, from {from}"),
        Purpose::Requires(p) => format!("the call meets what `{p}` requires"),
        Purpose::Ensures(p) => format!("`{p}` does what it ensures"),
        Purpose::CallTerminates(p) => format!("the variant falls at the recursive call of `{p}`"),
        Purpose::FunctionTerminates(f) => format!("the function `{f}` terminates"),
        Purpose::Lemma(name) => format!("the lemma `{name}` holds"),
    }
}

fn status_word(status: &Status) -> (&'static str, Style) {
    match status {
        Status::Proved => ("proved", Style::Good),
        Status::Fails(_) => ("fails", Style::Bad),
        Status::Open(_) => ("open", Style::Warn),
    }
}

fn verdict_word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "proved",
        Verdict::Refuted => "refuted",
        Verdict::Unknown => "unknown",
    }
}

/// Which solver was used, or how to get one.
fn solver(prover: &Prover, look: &Look) -> Text {
    let broken =
        prover.broken.iter().map(|name| format!("{name} is on the PATH, but hangs, crashes or answers wrongly. "));
    let used = match (&prover.solver, prover.choice) {
        (Some(solver), _) => format!("Solver: {}", solver.title),
        (None, SolverChoice::None) => "No solver is used, so sostep only searches small states.".into(),
        (None, _) => "There is no solver, so sostep only searches small states. To prove, install z3 or cvc5: `apt install z3`, `brew install z3` or `pip install z3-solver`.".into(),
    };
    look.say(Style::Faint, broken.collect::<String>() + &used)
}

/// `x=3 v=[1,2]`, as the command line and `set` take it.
fn values(σ: &State, is_for_shell: bool) -> String {
    let each =
        σ.iter().map(|(x, value)| json::canonical(|pen| _ = pen.name(x).symbol("=").value(value)).replace(' ', ""));
    each.map(|word| if is_for_shell { shell_word(&word) } else { word }).collect::<Vec<_>>().join(" ")
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "=-_./,:+".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The command that opens a program under these options, wherever the `usual` ones hold without flags.
/// A file whose name could not be shown or read again is replaced by its text.
pub fn shell_command(file: Option<&str>, text: &str, options: &Options, usual: &Options) -> String {
    let program = match file.filter(|file| !file.contains(is_dangerous)) {
        // A bare word could be taken for a command, a flag or a start value.
        Some(file) if file.starts_with(['-', ':']) || file.contains(['=', '↦']) && !file.starts_with('/') => {
            shell_word(&format!("./{file}"))
        }
        Some(file) => shell_word(file),
        None => format!("-e {}", shell_word(&expanded_tabs(text.trim_end()))),
    };
    let options = Options { semantics: Semantics::Sos, ..*options };
    let is_needed = |setting: &&Setting| {
        setting.changes_the_run()
            && [usual, &Options::default()].iter().any(|other| other.get(**setting) != options.get(**setting))
    };
    let flags =
        Setting::ALL.iter().filter(is_needed).map(|setting| format!(" --set {setting}={}", options.get(*setting)));
    format!("sostep {program}{}", flags.collect::<String>())
}

/// With tabs as wide as the parser takes them.
fn expanded_tabs(text: &str) -> String {
    let line = |line: &str| {
        let padded = |done: String, part: &str| format!("{done}{}{part}", " ".repeat(4 - done.chars().count() % 4));
        let mut parts = line.split('\t');
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, padded)
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

/// The command that opens the run, and those that lead to where it goes wrong.
fn commands(witness: &Witness, reopening: &Reopening) -> (String, Vec<String>) {
    let opening = match reopening {
        Reopening::Shell(command) => format!("{command} {}", values(&witness.start, true)).trim_end().into(),
        Reopening::Repl(first) if witness.start.is_empty() => first.join(", then "),
        Reopening::Repl(first) => format!("{}, then set {}", first.join(", then "), values(&witness.start, false)),
    };
    let step = witness.edit.as_ref().map_or(witness.step, |(step, _)| *step);
    let set = witness.edit.iter().filter(|(_, σ)| !σ.is_empty()).map(|(_, σ)| format!("set {}", values(σ, false)));
    let goto = (step > 0).then(|| format!("goto {step}"));
    (opening, goto.into_iter().chain(set).chain(witness.edit.iter().map(|_| "continue".into())).collect())
}

fn explanation(witness: &Witness, source: &Source, reopening: &Reopening, look: &Look) -> Text {
    let step = grouped(witness.step);
    let line = look.write(|pen| {
        match &witness.edit {
            None => pen.plain("From ").state_as_map(&witness.start, &[]).plain(", which meets the precondition, "),
            Some((_, σ)) => pen
                .plain("No run that was tried goes wrong, but the invariant allows ")
                .state_as_map(σ, &[])
                .plain(", and from there "),
        };
        match &witness.breach {
            Breach::Postcondition(end) => {
                pen.plain("the program ends in ").state_as_map(end, &[]).plain(", which breaks the postcondition.")
            }
            Breach::Error(cause) => pen.plain(format!(
                "the program ends in error at step {step}: {cause} (line {}).",
                source.line_of(cause.span().start())
            )),
            Breach::Diverges => pen.plain(format!("the program diverges: step {step} repeats an earlier one.")),
            Breach::Annotation(_) => pen.plain(format!("the run goes wrong at step {step}.")),
        };
    });
    let finding = if let Breach::Annotation(finding) = &witness.breach {
        ending::finding(finding, source, look)
    } else {
        Text::new()
    };
    let (opening, then) = commands(witness, reopening);
    let then = (!then.is_empty()).then(|| look.line(Style::Plain, format!("and then: {}", then.join(", then "))));
    // The later lines of a quoted program keep their own indentation, which can be part of its meaning.
    let margin = |i: usize| Line::blank(if i == 0 { 2 } else { 0 });
    let opening =
        opening.lines().enumerate().map(|(i, line)| margin(i).then(&look.line(Style::Source, line))).collect();
    [
        line.wrapped(look.width, 0),
        finding,
        look.say(Style::Plain, "Step through it:"),
        opening,
        indented(2, then.as_slice()),
    ]
    .concat()
}

/// The precondition and the postcondition. One that is missing is `true`.
fn claims(program: &Program) -> [&Bexp; 2] {
    [program.precondition(), program.postcondition()]
        .map(|given| given.map_or(&Bexp::Const(true), |given| &given.formula))
}

/// What the verdict is about, and why it may say less than it seems to.
fn triple(found: &Verification, program: &Program, look: &Look) -> Text {
    let [pre, post] = claims(program);
    let code = look.write_within(look.width / 3, |pen| _ = pen.stmt(&program.main));
    let line = look.write(|pen| {
        pen.plain("The triple is ").symbol("{ ").boolean(pre).symbol(" } ").append(&code);
        pen.symbol(" { ").boolean(post).symbol(" }");
    });
    let caveats = [
        (program.postcondition().is_none(), "The program has no postcondition, so nothing is claimed of its result."),
        (found.is_vacuous, "The precondition is contradictory: no state meets it, so any program is correct."),
    ];
    let caveats = caveats.iter().filter(|(applies, _)| *applies).flat_map(|(_, text)| look.say(Style::Warn, text));
    line.wrapped(look.width, 2).into_iter().chain(caveats).collect()
}

fn conclusion(found: &Verification, look: &Look) -> Text {
    let kind = if found.correctness == Correctness::Total { "totally" } else { "partially" };
    let failing = |purposes: &[Purpose]| {
        found
            .conditions
            .iter()
            .any(|(condition, status)| matches!(status, Status::Fails(_)) && purposes.contains(&condition.purpose))
    };
    let fails = found.conditions.iter().any(|(_, status)| matches!(status, Status::Fails(_)));
    let open = found.conditions.iter().filter(|(_, status)| *status != Status::Proved).count() as u64;
    match (found.verdict, found.witness.as_ref().map(|witness| &witness.breach)) {
        (Verdict::Proved, _) => look.say(Style::Good, format!("Proved: the program is {kind} correct.")),
        (Verdict::Refuted, Some(Breach::Annotation(finding))) => {
            look.say(Style::Bad, format!("Refuted: this {} is false.", finding.duty))
        }
        (Verdict::Refuted, _) => look.say(Style::Bad, "Refuted: the triple is false."),
        _ => {
            let reason = match () {
                () if failing(&[Purpose::InvariantOnEntry]) => "the invariant does not hold on entry".into(),
                () if failing(&[Purpose::InvariantKept]) => "the invariant is not preserved".into(),
                () if failing(&[Purpose::VariantBounded, Purpose::VariantFalls]) => {
                    "the variant does not show termination, or the invariant is too weak for it".into()
                }
                () if found.conditions.iter().any(|(condition, status)| {
                    matches!((condition.purpose, status), (Purpose::Lemma(_), Status::Fails(_)))
                }) =>
                {
                    "a lemma is false".into()
                }
                () if fails => "an invariant, assertion or contract is too weak".into(),
                () if open == 0 => "only a solver can prove".into(),
                () => format!("{} left open", count(open, "condition")),
            };
            look.say(Style::Warn, format!("Unknown: {reason}. No start state was found that breaks the triple itself."))
        }
    }
}

pub fn verification(Proved { found, program, prover, .. }: &Proved, reopening: &Reopening, look: &Look) -> Text {
    let source = &program.source;
    let position = |condition: &Condition| source.line_and_column(condition.span.start());
    let places: Vec<String> = found
        .conditions
        .iter()
        .map(|(condition, _)| position(condition))
        .map(|(line, column)| format!("{line}:{column}"))
        .collect();
    let widest = places.iter().map(String::len).max().unwrap_or(0);
    let mut text = Text::new();
    for ((condition, status), place) in found.conditions.iter().zip(&places) {
        let (word, style) = status_word(status);
        let lead = look.write(|pen| _ = pen.put(style, format!("{word:8}")).faint(format!("{place:widest$}  ")));
        let look = &look.with_width(look.width.saturating_sub(lead.width()));
        let formula = condition
            .formula()
            .filter(|_| *status != Status::Proved)
            .map(|formula| look.write(|pen| _ = pen.boolean(&formula)).wrapped(look.width, 2));
        let reason = match status {
            Status::Proved | Status::Open(Obstacle::NoSolver) => Text::new(),
            Status::Fails(σ) if σ.is_empty() => Text::new(),
            Status::Fails(σ) => {
                look.write(|pen| _ = pen.faint("is false for ").state_as_map(σ, &[])).wrapped(look.width, 2)
            }
            Status::Open(obstacle) => look.say(Style::Faint, obstacle.to_string()),
        };
        text.extend(hanging(
            &lead,
            &[look.say(Style::Plain, purpose(condition, source)), formula.unwrap_or_default(), reason].concat(),
        ));
    }
    text.extend(
        [solver(prover, look), vec![Line::default()], triple(found, program, look), conclusion(found, look)].concat(),
    );
    text.extend(found.witness.iter().flat_map(|witness| explanation(witness, source, reopening, look)));

    text
}

pub fn verification_json(Proved { found, program, prover, .. }: &Proved, reopening: &Reopening) -> Object {
    let source = &program.source;
    let position = |condition: &Condition| source.line_and_column(condition.span.start());
    let conditions = found.conditions.iter().map(|(condition, status)| {
        let formula = condition.formula().map(|formula| json::canonical(|pen| _ = pen.boolean(&formula)));
        let state = json::state(if let Status::Fails(σ) = status { Some(σ) } else { None });
        json!({"line": position(condition).0, "column": position(condition).1, "purpose": purpose(condition, source), "status": status_word(status).0, "formula": formula, "false_for": state})
    });
    let written = |assertion: &Assertion| json::canonical(|pen| _ = pen.boolean(&assertion.formula));
    let mut fields = object([("verdict", json!(verdict_word(found.verdict)))]);
    if let Some(witness) = &found.witness {
        fields.extend(
            (found.verdict == Verdict::Refuted).then(|| ("counterexample".into(), json::state(Some(&witness.start)))),
        );
        let (command, then) = commands(witness, reopening);
        fields.insert(
            "run".into(),
            json!({"start": json::state(Some(&witness.start)), "step": witness.step, "command": command, "then": then}),
        );
    }
    fields.extend(object([
        ("solver", json!(prover.solver.as_ref().map(|solver| &solver.title))),
        ("conditions", conditions.collect()),
        ("precondition", json!(program.precondition().map(written))),
        ("postcondition", json!(program.postcondition().map(written))),
        ("vacuous", json!(found.is_vacuous)),
    ]));
    fields
}

pub fn equivalence(found: &Equivalence, programs: &[Arc<Program>; 2], prover: &Prover, look: &Look) -> Text {
    let mut text = match found {
        Equivalence::Proved => look.say(Style::Good, "Proved: the programs are equivalent."),
        Equivalence::Distinguished(start, _) => look
            .write(|pen| {
                _ = pen.put(Style::Bad, "Refuted: the programs differ from ").state_as_map(start, &[]).plain(".")
            })
            .wrapped(look.width, 2),
        Equivalence::Unknown(obstacle) => {
            let reason = obstacle
                .map_or("equivalence is proved only for programs without loops or recursion".into(), |obstacle| {
                    obstacle.to_string()
                });
            look.say(Style::Warn, format!("Unknown: no start state was found that tells them apart, but {reason}."))
        }
    };
    if let Equivalence::Distinguished(_, ends) = found {
        for (program, end) in programs.iter().zip(ends) {
            let line = look.write(|pen| match (pen.plain("  ").put(Style::Source, program.source.name()), end) {
                (pen, Ok(σ)) => _ = pen.plain(" ends in ").state_as_map(σ, &[]),
                (pen, Err(NoState::Error(cause))) => _ = pen.plain(format!(" ends in error: {cause}")),
                (pen, Err(_)) => _ = pen.plain(" diverges"),
            });
            text.extend(line.wrapped(look.width, 4));
        }
    }
    [text, solver(prover, look)].concat()
}

pub fn equivalence_json(found: &Equivalence, prover: &Prover) -> Object {
    let mut fields = object([("verdict", json!(verdict_word(found.verdict())))]);
    if let Equivalence::Distinguished(start, ends) = found {
        let results: Json = ends
            .iter()
            .map(|end| json!({"outcome": json::result_word(end), "state": json::state(end.as_ref().ok())}))
            .collect();
        fields.extend(object([("counterexample", json::state(Some(start))), ("results", results)]));
    }
    fields.insert("solver".into(), json!(prover.solver.as_ref().map(|solver| &solver.title)));
    fields
}
