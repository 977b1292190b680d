//! The report on a marked answer.

use super::step::configuration;
use crate::imp::domain::Value;
use crate::imp::domain::options::End;
use crate::imp::print::{Look, Pen};
use crate::imp::semantics::sos::Configuration;
use crate::imp::syntax::Expr;
use crate::kernel::markup::{hanging, indented};
use crate::kernel::{Line, Source, Style, Text, count, listed};
use crate::marking::{Alternative, Form, Goal, Grade, Marked, Mistake, Subject};

pub const MOST_SLIPS: usize = 10;
const LONGEST_GOAL: usize = 60;
const MOST_RANGES: usize = 8;

pub fn mistake(pen: &mut Pen, mistake: &Mistake) {
    let value = |pen: &mut Pen, value: &Option<Value>| {
        _ = if let Some(value) = value { pen.value(value) } else { pen.plain("unset") }
    };
    let result =
        |pen: &mut Pen, result: &Option<Expr>| _ = if let Some(expr) = result { pen.expr(expr) } else { pen.error() };
    match mistake {
        Mistake::WrongStart => pen.plain("this is not the task's program and start state"),
        Mistake::SkippedUnfolding => {
            pen.plain("skipped the unfolding of `while` to an `if`, which is a transition of its own")
        }
        Mistake::WrongBranch { condition_is } => {
            pen.plain(format!("took the wrong branch: the condition is {condition_is}"))
        }
        Mistake::WrongValue { x, expected, written } => {
            value(pen.plain("wrong value: ").name(*x).plain(" is "), expected);
            value(pen.plain(", not "), written);
            pen
        }
        Mistake::OutOfRange(x, range) => pen.plain("`havoc` gives ").name(*x).plain(format!(
            " a value from {} to {}; the option `range` sets these bounds",
            range.start(),
            range.end()
        )),
        Mistake::LostRest => pen.plain("lost the rest of the program"),
        Mistake::LostLoop => pen.plain("lost the rest of the program: the loop comes again after its body"),
        Mistake::MissingSkip => pen.plain("missing last `skip`, which is a transition of its own"),
        Mistake::SpareSkip => pen.plain("a `skip` too many: a statement that has ended leaves nothing behind"),
        Mistake::DroppedSkip => {
            pen.plain("missing `skip`: in these rules, a statement that has ended leaves one behind")
        }
        Mistake::SpareUnfolding => {
            pen.plain("in these rules, `while` tests its condition itself and unfolds to no `if`")
        }
        Mistake::EndsAfterAll => pen.plain("stopped early: this run does end, so the sequence cannot be left open"),
        Mistake::StoppedEarly => {
            pen.plain("stopped early: a rule still applies (if the run never ends, close with ⇒ …)")
        }
        Mistake::SkippedSteps(steps) => {
            pen.plain(format!("{steps} transitions are written as one; ⇒^{steps} or ⇒* would say so"))
        }
        Mistake::Jump => pen.plain("this arrow stands for several transitions, but each was asked for"),
        Mistake::NoProgress => pen.plain("this repeats the configuration before it"),
        Mistake::WrongRepeat => pen.plain("this line does not start where the one before it ended"),
        Mistake::PastTheEnd => pen.plain("the run has ended before this, and no rule applies"),
        Mistake::MissedError => pen.plain("this transition yields error"),
        Mistake::FalseError => pen.plain("this transition does not yield error"),
        Mistake::WrongRule { written, expected } => {
            let names = listed(expected.iter().take(4).map(|rule| pen.look.options.notation.label(*rule)), "and");
            pen.plain("wrong rule: ").put(Style::Source, written).plain(format!(" is not used, but {names}"))
        }
        Mistake::Unreachable => pen.plain("the run never reaches this configuration"),
        Mistake::WrongProgram => pen.plain("this is not the configuration that the rules give"),
        Mistake::MissingPremise(missing) => goal(pen.plain("missing premise: the rule needs one for "), missing),
        Mistake::WrongPremise { expected, written } => {
            goal(goal(pen.plain("wrong premise: the rule needs one for "), expected).plain(", not for "), written)
        }
        Mistake::SparePremise => pen.plain("this has a premise that its rule does not have"),
        Mistake::NoRule => pen.plain("no rule derives anything from this configuration"),
        Mistake::WrongResult(expected) => {
            result(pen.plain("wrong result: the rule gives "), expected);
            pen
        }
        Mistake::WrongSide(expr, expected) => {
            result(pen.plain("wrong side condition: ").expr(expr).plain(" is "), expected);
            pen
        }
        Mistake::LeftOut => pen.plain("the derivation is left out here, but each inference was asked for"),
        Mistake::Undecided(reason) => pen.plain(format!("this could not be checked: {reason}")),
    };
}

fn goal<'g, 'p>(pen: &'g mut Pen<'p>, Goal { subject, σ }: &Goal) -> &'g mut Pen<'p> {
    let code = pen.look.write_within(LONGEST_GOAL, |pen| match subject {
        Subject::Statement(π) => _ = pen.stmt(π),
        Subject::Expression(expr) => _ = pen.expr(expr),
    });
    pen.pair(|pen| _ = pen.append(&code), |pen| _ = pen.state_as_map(σ, &[]))
}

/// What a slip is at, and what was written.
fn nouns(form: Form) -> (&'static str, &'static str) {
    match form {
        Form::Sequence => ("step", "configuration"),
        Form::Tree => ("node", "node"),
    }
}

pub fn word(grade: Grade, look: &Look) -> Line {
    match grade {
        Grade::Correct => look.line(Style::Good, "correct"),
        Grade::Undecided => look.line(Style::Warn, "undecided"),
        Grade::Wrong => look.line(Style::Bad, "wrong"),
    }
}

fn flags(Alternative { settings, courses }: &Alternative) -> String {
    if settings.is_empty() {
        return listed(courses.iter().map(|name| format!("`--course {name}`")), "or");
    }
    let each: Vec<String> = settings.iter().map(|(setting, value)| format!("--set {setting}={value}")).collect();
    format!("`{}`", each.join(" "))
}

/// One line, for a batch.
pub fn summary(marked: &Marked, source: &Source, look: &Look) -> Line {
    let (place, unit) = nouns(marked.form);
    look.write(|pen| {
        pen.put(Style::Source, source.name()).plain(": ").append(&word(marked.grade(), look));
        match &marked.slips[..] {
            [] => {
                _ = pen.plain(format!(
                    ", {}{}",
                    count(marked.written as u64, unit),
                    if marked.is_endless { " of a run that goes on" } else { "" }
                ))
            }
            [first, others @ ..] => {
                mistake(pen.plain(format!(" at {place} {}: ", first.step)), &first.mistake);
                pen.faint(if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) });
            }
        }
        if marked.jumps > 0 {
            let (one, several) =
                if marked.form == Form::Tree { ("inference", "folded part") } else { ("transition", "jump") };
            let (written, jumps) = (count(marked.transitions as u64, one), count(marked.jumps as u64, several));
            pen.put(Style::Warn, format!("; {written} written out, {jumps}"));
        }
        if let Some(alternative) = &marked.alternative {
            pen.plain(format!("; right under {}", flags(alternative)));
        }
        pen.faint(if marked.elided > 0 { format!("; {} with parts left out", marked.elided) } else { String::new() });
        pen.faint(passed_over(marked, source).map(|lines| format!("; passed over {lines}")).unwrap_or_default());
    })
}

/// `lines 1-3 and 7`
fn passed_over(marked: &Marked, source: &Source) -> Option<String> {
    let lines = marked.lines_passed_over(source);
    let ranges = lines.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    let mut ranges: Vec<String> = ranges.collect();
    if ranges.len() > MOST_RANGES {
        ranges.splice(MOST_RANGES - 1.., ["others".into()]);
    }
    (!lines.is_empty())
        .then(|| format!("the words on line{} {}", if lines.len() > 1 { "s" } else { "" }, listed(ranges, "and")))
}

/// Every mistake, with what was expected.
pub fn report(marked: &Marked, source: &Source, look: &Look) -> Text {
    let Some(first) = marked.slips.first() else { return vec![summary(marked, source, look)] };
    let (place, unit) = nouns(marked.form);
    let mut text = vec![look.write(|pen| {
        _ = pen
            .put(Style::Source, source.name())
            .plain(": ")
            .append(&word(marked.grade(), look))
            .plain(format!(" at {place} {}", first.step))
    })];
    for slip in marked.slips.iter().take(MOST_SLIPS) {
        let heading = look.write(|pen| {
            mistake(
                pen.put(
                    Style::Strong,
                    format!(
                        "{} {}, line {}: ",
                        if slip.node.is_some() { "Node" } else { "Step" },
                        slip.step,
                        source.line_of(slip.span.start())
                    ),
                ),
                &slip.mistake,
            )
        });
        let shown = |title: &str, γ: &Option<Configuration>, look: &Look| {
            γ.as_ref()
                .map(|γ| {
                    hanging(
                        &look.line(Style::Faint, title),
                        &configuration(γ, &[], &look.with_width(look.width - 12), false),
                    )
                })
                .unwrap_or_default()
        };
        text.push(Line::default());
        text.extend(heading.wrapped(look.width, 2));
        let mut as_written = look.clone();
        if slip.mistake == Mistake::DroppedSkip {
            as_written.options.end = End::State;
        }
        let node = slip.node.iter().flat_map(|node| {
            let lines = look.write(|pen| _ = goal(pen, node)).wrapped(look.width - 12, 1);
            hanging(&look.line(Style::Faint, "from      "), &lines)
        });
        let both = [
            node.collect(),
            shown("expected  ", &slip.expected, look),
            shown("written   ", &slip.written, &as_written),
        ];
        text.extend(indented(2, &both.concat()));
    }
    text.push(Line::default());
    let mistakes = marked.mistakes().count() as u64;
    let method = if mistakes == 0 { "" } else { " After each, marking went on from what was written." };
    let total = format!("{} in {}.{method}", count(mistakes, "mistake"), count(marked.written as u64, unit));
    text.extend(look.say(Style::Plain, total));
    text.extend(
        passed_over(marked, source)
            .into_iter()
            .flat_map(|lines| look.say(Style::Faint, format!("Passed over {lines}."))),
    );
    if let Some(alternative @ Alternative { settings, courses }) = &marked.alternative {
        let whose = if settings.is_empty() || courses.is_empty() {
            String::new()
        } else {
            format!(", as in {}", listed(courses, "and"))
        };
        text.extend(look.say(Style::Warn, format!("It is right under other rules: {}{whose}.", flags(alternative))));
    }
    text
}

/// `None` is an unreadable answer.
pub fn tally(grades: &[Option<Grade>], look: &Look) -> Text {
    let kinds =
        [Some(Grade::Correct), Some(Grade::Wrong), Some(Grade::Undecided), None].into_iter().filter_map(|kind| {
            let counted = grades.iter().filter(|grade| **grade == kind).count();
            let word = kind.map_or("unreadable".into(), |grade| word(grade, look).as_str().to_owned());
            (counted > 0).then(|| format!("{counted} {word}"))
        });
    look.say(
        Style::Strong,
        format!("{}: {}.", count(grades.len() as u64, "answer"), kinds.collect::<Vec<_>>().join(", ")),
    )
}
