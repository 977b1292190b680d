//! The one table of commands, which feeds parsing, help and completion.

use itertools::Itertools;

use super::arguments::Arguments;
use super::command::{FrameChoice, Lifetime, Switch};
use super::{Command, Failure, Fallible};
use crate::kernel::nearest;

pub struct Verb {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub arguments: &'static str,
    pub group: Group,
    pub summary: &'static str,
    pub details: &'static str,
    pub takes: Takes,
    /// A shared prefix means the command with the least. A new command must have more than any older one that
    /// starts like it, so that the abbreviations in users' scripts keep working.
    pub yields: u8,
    /// Whether the one screen of `help` has room for it.
    pub is_listed: bool,
    pub read: fn(Arguments) -> Fallible<Command>,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantArray)]
#[strum(ascii_case_insensitive)]
pub enum Group {
    Move,
    Look,
    Explain,
    Styles,
    Prove,
    Stop,
    Change,
    Other,
}

/// What completion offers after the command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    Nothing,
    File,
    Variables,
    Option,
    Command,
    Stop,
    Rule,
    Why,
    Course,
}

const fn verb(
    group: Group,
    name: &'static str,
    arguments: &'static str,
    summary: &'static str,
    read: fn(Arguments) -> Fallible<Command>,
) -> Verb {
    Verb {
        name,
        aliases: &[],
        arguments,
        group,
        summary,
        details: "",
        takes: Takes::Nothing,
        yields: 0,
        is_listed: true,
        read,
    }
}

impl Verb {
    const fn or(self, aliases: &'static [&'static str]) -> Verb {
        Verb { aliases, ..self }
    }

    const fn taking(self, takes: Takes) -> Verb {
        Verb { takes, ..self }
    }

    const fn yielding(self) -> Verb {
        Verb { yields: self.yields + 1, ..self }
    }

    const fn unlisted(self) -> Verb {
        Verb { is_listed: false, ..self }
    }

    const fn more(self, details: &'static str) -> Verb {
        Verb { details, ..self }
    }

    pub fn usage(&self) -> String {
        format!("{} {}", self.name, self.arguments).trim_end().into()
    }
}

use Group::{Change, Explain, Look, Move, Other, Prove, Stop, Styles};

#[rustfmt::skip]
pub const VERBS: &[Verb] = &[
    verb(Move, "step", "[N]", "make N transitions", |a| a.count().map(Command::Step)).or(&["s"])
        .more("Up to 20 are each shown. An empty line repeats the last move."),
    verb(Move, "back", "[N]", "take N transitions back", |a| a.count().map(Command::Back)).or(&["rs", "reverse-step"]),
    verb(Move, "goto", "N", "go to step N", |a| a.goto())
        .more("N may be written 1,000,000 or 1e6. It passes breakpoints by, and has no step limit. `goto end` goes to the last step."),
    verb(Move, "restart", "", "go to step 0", |a| a.none(Command::Restart)),
    verb(Move, "continue", "", "run to the next stop, or to the end", |a| a.none(Command::Continue)).or(&["c"])
        .more("Ctrl-C interrupts it. `option max-steps N` changes its limit."),
    verb(Move, "run", "[x=3…]", "continue; with values, from step 0 with those", |a| a.values(Command::RunOn, Command::RunWith)).unlisted(),
    verb(Move, "start", "[x=3…]", "go to step 0, with these start values", |a| a.values(Command::Restart, Command::StartWith)).yielding().unlisted(),
    verb(Move, "until", "LINE", "run to a line, or to an earlier stop", |a| a.number().map(Command::Until)).yielding().unlisted(),
    verb(Move, "reverse-continue", "", "go back to the previous stop, or to step 0", |a| a.none(Command::ReverseContinue)).or(&["rc"]),
    verb(Move, "next", "[N]", "step over a whole statement, loop or call", |a| a.count().map(Command::Next)).or(&["n"]),
    verb(Move, "reverse-next", "[N]", "go back over the statement that just ended", |a| a.count().map(Command::ReverseNext)).or(&["rn"]),
    verb(Move, "finish", "", "run out of the enclosing loop or call", |a| a.none(Command::Finish)),
    verb(Move, "choose", "N", "make the transition that `choices` lists as N", |a| a.choose()).yielding().yielding().unlisted()
        .more("Going back and choosing anew works out the future anew, as `set` does, and `undo` takes it back."),
    verb(Move, "origin", "x", "go to where x got its value", |a| Ok(Command::Origin(a.optional_text()))).taking(Takes::Variables)
        .more("It shows what that assignment read. Ask about one of those variables to follow a wrong value back. \
               Repeating it follows the same variable if that was read, and else the one assigned last. An element such as v[2] is followed into calls."),

    verb(Look, "show", "", "the configuration", |a| a.none(Command::Show)),
    verb(Look, "state", "", "the state", |a| a.none(Command::State)),
    verb(Look, "program", "", "the whole remaining program", |a| a.none(Command::Remaining)),
    verb(Look, "list", "[LINE]", "the source, with the current statement marked", |a| a.list()).or(&["l"])
        .more("`list counts` adds how often each line has fired so far."),
    verb(Look, "trace", "[N..M]", "the computation sequence", |a| a.trace())
        .more("You stay at the step where you are. Add `blank states` or `blank rules` for a worksheet."),
    verb(Look, "backtrace", "", "the calls that are running", |a| a.none(Command::Backtrace)).or(&["bt"]),
    verb(Look, "where", "", "the same as `backtrace`", |a| a.none(Command::Backtrace)).yielding().unlisted(),
    verb(Look, "up", "[N]", "look at the caller, until the next move", |a| Ok(Command::Frame(FrameChoice::Up(a.count()?)))).yielding().unlisted()
        .more("`print`, `state`, `list` and `watch` then mean that call."),
    verb(Look, "down", "[N]", "look at the call that this one made", |a| Ok(Command::Frame(FrameChoice::Down(a.count()?)))).yielding().unlisted(),
    verb(Look, "frame", "[N]", "look at a call by its number in `backtrace`", |a| Ok(Command::Frame(FrameChoice::Number(a.optional_number()?)))).yielding().unlisted(),
    verb(Look, "info", "locals|breakpoints", "the state, or the stops", |a| a.info()).yielding().unlisted(),
    verb(Look, "print", "EXPR", "the value of an expression, in full", |a| a.text().map(Command::Print)).or(&["p"]).taking(Takes::Variables)
        .more("`print v[2..5]` shows part of an array. Formulas work too: `print forall i. 0 <= i and i < n -> v[i] <= m`, or `print [x := x + 1] x > 0`."),
    verb(Look, "display", "[EXPR]", "show a value after every move", |a| Ok(Command::Display(a.optional_text()))).taking(Takes::Variables),
    verb(Look, "undisplay", "[N]", "stop showing one, or all", |a| a.optional_number().map(Command::Undisplay)).yielding(),
    verb(Look, "diff", "N [M]", "how the state differs between two steps", |a| a.diff()).more("M is the current step if it is left out."),
    verb(Look, "history", "x", "the values that x takes, with a plot if they are many", |a| a.text().map(Command::History)).taking(Takes::Variables),
    verb(Look, "table", "[x y…]", "the trace table: a row for each test of a loop", |a| Ok(Command::Table(a.variables()))).taking(Takes::Variables).yielding()
        .more("`export FILE.csv table` writes it to a file; so do the other formats of `export`."),
    verb(Look, "plot", "[x y…]", "draw values over the steps", |a| Ok(Command::Plot(a.variables()))).taking(Takes::Variables).yielding(),
    verb(Look, "choices", "[2,1…|seed N]", "the transitions that are possible next", |a| a.choices()).yielding().yielding().unlisted()
        .more("A move takes the first. `choices 2,1` starts again with these as the run's first choices, and `choices seed 7` draws them."),
    verb(Look, "view", "", "the full-screen view", |a| a.none(Command::View)),

    verb(Explain, "why", "[N]", "the derivation of the last transition, or of the Nth", |a| a.why()).taking(Takes::Why)
        .more("`why not RULE` says which premise or side condition keeps that rule from making the next transition."),
    verb(Explain, "eval", "EXPR", "an expression's evaluation tree", |a| a.text().map(Command::Eval)).taking(Takes::Variables)
        .more("The rules for `and` and `or` are those of the `logic` option."),
    verb(Explain, "rules", "[NAME|all]", "the schemas of the rules in force", |a| Ok(Command::Rules(a.optional_text()))).taking(Takes::Rule)
        .more("`rules expressions` shows those for expressions, `rules natural` those of the natural semantics, and `rules typing` those for a term's type."),
    verb(Explain, "fv", "[EXPR|PROGRAM]", "the free variables", |a| Ok(Command::Fv(a.optional_text()))).taking(Takes::Variables)
        .more("With no argument, those of the remaining program."),
    verb(Explain, "av", "[PROGRAM]", "the assigned variables", |a| Ok(Command::Av(a.optional_text()))).taking(Takes::Variables)
        .more("With no argument, those of the remaining program."),
    verb(Explain, "subst", "EXPR [t/x]", "both sides of the substitution lemma", |a| a.text().map(Command::Subst)).taking(Takes::Variables)
        .more("The brackets are part of it: `subst x * y [y + 1/x]`."),

    verb(Explain, "type", "[--tree] [--steps]", "the principal type of a λ-term", |a| Ok(a.typing())).yielding().yielding().unlisted()
        .more("`--tree` draws its derivation, and `--steps` solves its equations one at a time. A term may follow, to be typed instead of the one at the cursor."),
    verb(Styles, "tree", "[RULES]", "the natural-semantics tree of the whole run", |a| a.optional_number().map(Command::Tree)).yielding()
        .more("It is folded to about 60 rules, or to the number given."),
    verb(Styles, "fixpoint", "[x=0..4]", "the approximations of a loop or a recursion", |a| a.fixpoint()).taking(Takes::Variables).yielding()
        .more("`line N` picks the loop or procedure, and `up-to N` the last approximation."),
    verb(Styles, "compile", "[types]", "the VM code, or the types that the verifier infers", |a| a.compile()).yielding()
        .more("`compile 3 const(1)` shows what the verifier says once instruction 3 is changed to that. \
               `option semantics vm` steps through the code, and `option semantics asm` steps the ASM."),
    verb(Styles, "compare", "", "run all five semantics", |a| a.none(Command::Compare)).yielding(),

    verb(Prove, "explore", "[--invariant b]", "try every choice: all final states, errors, deadlocks and cycles", |a| a.explore())
        .taking(Takes::Variables).yielding().yielding().unlisted()
        .more("It starts at step 0, and names a shortest run to each. With an invariant, it looks for a configuration in which that is false. \
               `export FILE.dot explore` draws the graph, and so does `FILE.html`."),
    verb(Prove, "verify", "[--total] [--tree]", "prove the program's triple, or find a run that breaks it", |a| a.proof().map(Command::Verify))
        .more("A formula or a triple may follow, to be proved instead. `--outline` writes the proof outline, `--no-infer` \
               keeps it from looking for invariants and variants, and `--solver z3|cvc5|none` picks the solver."),
    verb(Prove, "invariants", "", "what seems to hold at every test of each loop", |a| a.invariants()).yielding().yielding()
        .more("It runs the program from many small states. A solver, if there is one, then tries to prove each guess."),
    verb(Prove, "wp", "[FORMULA]", "the weakest precondition of the remaining program", |a| a.wp()).taking(Takes::Variables).yielding()
        .more("The postcondition is the formula, or else the program's own. `wp y := x + 1 { y > 0 }` brings its own program, \
               and `--total` counts error as failure."),

    verb(Stop, "break", "LINE [if b]", "stop at a line; also `break if b`, `break rule NAME`", |a| a.stop(Lifetime::Lasting)).or(&["b"]).taking(Takes::Stop)
        .more("`break LINE` stops where the statement about to fire starts on that line; a loop stops once per test.\n\
               `break PROCEDURE` stops at the first statement of its body.\n\
               `break if b` stops where b holds and did not one step earlier.\n\
               `break rule NAME` stops after each transition that uses the rule."),
    verb(Stop, "tbreak", "LINE", "like `break`, but stop only once", |a| a.stop(Lifetime::Once)).taking(Takes::Stop).yielding().unlisted(),
    verb(Stop, "disable", "[N]", "pass one stop by, or all", |a| Ok(Command::Switch(Switch::Disabled, a.optional_number()?))).yielding().unlisted(),
    verb(Stop, "enable", "[N]", "heed one stop again, or all", |a| Ok(Command::Switch(Switch::Enabled, a.optional_number()?))).yielding().unlisted(),
    verb(Stop, "watch", "x", "stop after each transition that changes x", |a| a.text().map(Command::Watch)).taking(Takes::Variables),
    verb(Stop, "breakpoints", "", "list the stops", |a| a.none(Command::Breakpoints)),
    verb(Stop, "delete", "[N]", "remove one stop, or all", |a| a.optional_number().map(Command::Delete)),

    verb(Change, "load", "FILE [x=3…]", "start a program from a file, or an example", |a| a.load()).taking(Takes::File)
        .more("You can also type or paste a program. The start state stays until you change it."),
    verb(Change, "reload", "", "read the file again, keeping the breakpoints", |a| a.none(Command::Reload)),
    verb(Change, "edit", "", "open the program in $EDITOR, then reload it", |a| a.none(Command::Edit)).yielding(),
    verb(Change, "write", "FILE [--force]", "save the program", |a| a.target().map(Command::Write)).taking(Takes::File).yielding(),
    verb(Change, "set", "x = EXPR", "change the state here", |a| a.set()).taking(Takes::Variables)
        .more("At step 0 this changes the start state. Later it is an edit: the past stays, and the future is worked out anew. \
               A lone `x := EXPR` does the same."),
    verb(Change, "unset", "x", "take x out of the start state", |a| a.variable().map(Command::Unset)).taking(Takes::Variables).yielding(),
    verb(Change, "input", "[3,4…]", "add numbers for `read`, or show them", |a| a.input()).yielding().yielding().unlisted()
        .more("A move that finds none left asks for one. `input only 3,4` starts again with just these."),
    verb(Change, "undo", "", "take back the last `set`", |a| a.none(Command::Undo)),
    verb(Change, "option", "[NAME [VALUE]]", "show or change an option", |a| a.option()).or(&["options"]).taking(Takes::Option),

    verb(Change, "courses", "[NAME]", "list the courses whose rules are built in, or print one's file", |a| Ok(Command::Courses(a.optional_text()))).taking(Takes::Course).yielding()
        .more("`option course NAME` takes its rules, symbols and rule names, and `option course FILE` those of a lecturer's file."),

    verb(Other, "save", "FILE [--force]", "write this session, for `sostep replay`", |a| a.target().map(Command::Save)).taking(Takes::File)
        .more("A line that starts with # is kept as narration."),
    verb(Other, "export", "FILE", "write the sequence as .tex, .typ, .md, .html, .txt or .json", |a| a.export()).taking(Takes::File)
        .more("After the name: `N..M` for some steps, `why [N]` for one derivation, `tree` for the natural-semantics tree, `table` for the trace table, \
               `blank states` or `blank rules` for a worksheet, `--fragment` to leave out the preamble, `--force` to replace a file."),
    verb(Other, "quiz", "", "name each next rule and state before seeing it", |a| a.none(Command::Quiz)),
    verb(Other, "examples", "", "list the built-in programs and sessions", |a| a.none(Command::Examples)).yielding(),
    verb(Other, "help", "[COMMAND]", "this list, more on one command, or `help syntax`", |a| Ok(Command::Help(a.optional_text()))).or(&["h", "?"]).taking(Takes::Command),
    verb(Other, "quit", "", "leave; so does Ctrl-D", |a| a.none(Command::Quit)).or(&["q", "exit"]),
];

/// The command that a word names or abbreviates.
pub fn lookup(word: &str) -> Fallible<&'static Verb> {
    let word = word.to_lowercase();
    let names = |verb: &'static Verb| std::iter::once(verb.name).chain(verb.aliases.iter().copied());
    if let Some(exact) = VERBS.iter().find(|verb| names(verb).any(|name| name == word)) {
        return Ok(exact);
    }
    let begins =
        |verb: &&'static Verb| !word.is_empty() && names(verb).any(|name| name.starts_with(&word) && name != "exit");
    match &VERBS.iter().filter(begins).min_set_by_key(|verb| verb.yields)[..] {
        [only] => Ok(only),
        [] => {
            let meant = nearest(&word, VERBS.iter().flat_map(names).filter(|name| name.len() > 2));
            Err(Failure::UnknownCommand(word.chars().take(40).collect(), meant))
        }
        several => Err(Failure::AmbiguousCommand(word, several.iter().map(|verb| verb.name).collect())),
    }
}
