//! Remarks, warnings and failures, in words.

use super::diagnostic::{self, labelled};
use crate::debugger::Failure;
use crate::debugger::response::{Remark, Warning};
use crate::imp::domain::Options;
use crate::imp::domain::setting::Setting;
use crate::imp::print::Look;
use crate::imp::semantics::sos::Rule;
use crate::imp::syntax::Program;
use crate::kernel::{Name, Style, Text, grouped, listed};

pub fn remark(remark: &Remark, look: &Look) -> Text {
    let (style, words) = match remark {
        Remark::AtStart => (Style::Faint, "This is the start; there is no step before it.".into()),
        Remark::AtEnd => (Style::Faint, "This is the last step; `back` goes the other way.".into()),
        Remark::NoSuchStep(step) => (Style::Faint, format!("There is no step {}; this is the last.", grouped(*step))),
        Remark::Interrupted(step) => (Style::Warn, format!("Interrupted at step {}.", grouped(*step))),
        Remark::Cycle(cycle) => (Style::Faint, format!("`trace {}..{}` shows them.", cycle.start, cycle.end())),
        Remark::Returned(procedure) => (Style::Strong, format!("Returned from {procedure}.")),
        Remark::LeftLoop(line) => (Style::Strong, format!("Left the loop on line {line}.")),
        Remark::RanOnFrom(step) => {
            (Style::Faint, format!("`run` went on from step {}; `restart` goes back to step 0.", grouped(*step)))
        }
        Remark::Reloaded => (Style::Plain, "Read the program again; the stops are kept.".into()),
        Remark::Undone => (Style::Plain, "Took back the last change.".into()),
        Remark::EditsDropped(step) => (
            Style::Faint,
            format!("The edits from step {} on belonged to the old future; `undo` brings them back.", grouped(*step)),
        ),
        Remark::ChoicesDropped => {
            (Style::Faint, "The later choices belonged to the old future; `undo` brings them back.".into())
        }
        Remark::KeptForNextProgram => {
            (Style::Warn, "This run has no place for that here, so it waits for the next program.".into())
        }
        Remark::NothingDisplayed => (Style::Plain, "Nothing is displayed; try `display x + y`.".into()),
        Remark::NoLongerDisplayed => (Style::Plain, "Nothing is displayed any more.".into()),
        Remark::TooManyColumns(most) => (Style::Warn, format!("A table goes no further than approximation {most}.")),
        Remark::CountedAnew => (Style::Faint, "These rules give another sequence, so the run starts again.".into()),
        Remark::MoreRules => {
            (Style::Faint, "\nThere are more: `rules expressions`, `rules natural` and `rules all`.".into())
        }
        Remark::OtherOperators => (Style::Faint, "\nThe other operators have rules of the same shape.".into()),
        Remark::QuizStarted => {
            let [ass, if_tt] = [Rule::Ass, Rule::IfTt].map(|rule| look.options.notation.rule(rule));
            (Style::Plain, format!("Name the axiom of each transition (such as {ass} or {if_tt}), {QUIZ}"))
        }
        Remark::Saved(path) => (Style::Plain, format!("Saved {}; `sostep replay` plays it.", path.display())),
        Remark::Exported(path) => (Style::Plain, format!("Wrote {}.", path.display())),
    };
    look.say(style, words)
}

const QUIZ: &str = "then the state after it: \
    whole, or only what changes (y = 3), or `same`. `quit` ends the quiz.";
const NO_ASSERTIONS: &str = "the program has no assertions, so this is about { true } … { true }; \
    write one in braces before it and one after it";

pub fn option_set(setting: Setting, look: &Look) -> Text {
    if setting == Setting::Course {
        let mut own = look.options.differences(&Options::default());
        own.retain(|(setting, _)| setting.changes_the_run() && *setting != Setting::Course);
        let with = if own.is_empty() { String::new() } else { format!(", with {}", super::courses::assignments(&own)) };
        return look.say(Style::Plain, format!("course is now {}{with}.", look.options.get(setting)));
    }
    let has_no_steps = setting == Setting::Semantics && !look.options.semantics.has_steps();
    let note = if has_no_steps {
        " It has no steps, so stepping stays with the SOS; see `tree`, `fixpoint` and `compare`."
    } else {
        ""
    };
    look.say(Style::Plain, format!("{setting} is now {}.{note}", look.options.get(setting)))
}

pub fn warning(warning: &Warning, program: &Program, look: &Look) -> Text {
    let warn = |message: &str| diagnostic::warning(message, look);
    match warning {
        Warning::InSource(source, warnings) => diagnostic::warnings(warnings, source, look),
        Warning::OfRun(notices) => diagnostic::notices(notices, program, look),
        Warning::OfQuery(notices) => {
            notices.iter().flat_map(|notice| warn(&diagnostic::of_notice(notice).message)).collect()
        }
        Warning::KeptValues(kept) => {
            let names = listed(kept.iter().take(8).map(|x| format!("`{x}`")), "and");
            let first = kept.first().map(Name::to_string).unwrap_or_default();
            warn(&format!("the start state keeps {names} from before; `unset {first}` takes one out"))
        }
        Warning::UnfitValue(x) => {
            warn(&format!("the start value of `{x}` does not fit this program, so it is left out"))
        }
        Warning::StrandedBreakpoint { number, line } => {
            warn(&format!("breakpoint {number} is on line {line}, where no statement starts now"))
        }
        Warning::CodelessBreakpoint(number) => {
            warn(&format!("breakpoint {number} can never fire on the VM, which has no instruction for its line"))
        }
        Warning::RulelessBreakpoint(number) => {
            warn(&format!("breakpoint {number} can never fire, as its rule is not in force now"))
        }
        Warning::EditsLeftBehind => warn("the edits belonged to the old run; `set` at step 0 changes the start state"),
        Warning::UnusedChoices(made) => {
            warn(&format!("more choices are named than this run makes, which is {}", grouped(*made)))
        }
        Warning::OneOfSeveral(chooser) => warn(&format!(
            "this is for the choices {}; others give other derivations",
            super::choices::listed(chooser.first(), 16)
        )),
        Warning::EditsNotExplored => warn("this starts from step 0, and so leaves out the edits"),
        Warning::ChoicesOfTerms => {
            warn("`--choose` and `--seed` have no effect on a term; in the REPL, `choose` picks a redex")
        }
        Warning::NoAssertions => warn(NO_ASSERTIONS),
        Warning::TooManyRules(most) => warn(&format!("a tree is folded to at most {most} rules")),
    }
}

pub fn failure(failure: &Failure, look: &Look) -> Text {
    if let Failure::In(source, found) = failure {
        diagnostic::diagnostic(found, source, look)
    } else {
        labelled("error", Style::Bad, &failure.to_string(), look)
    }
}
