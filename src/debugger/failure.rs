//! Why a command was not carried out.

use std::sync::Arc;

use super::files::FileError;
use crate::imp::course::OptionError;
use crate::imp::domain::setting::Setting;
use crate::imp::hoare::Obstacle;
use crate::imp::run::SetupError;
use crate::imp::semantics::{Fault, Stuck};
use crate::imp::syntax::values::ValueError;
use crate::imp::syntax::variables::CannotSubstitute;
use crate::imp::syntax::{Lacking, Sort, SortError};
use crate::imp::vm::CodeTooLong;
use crate::kernel::limits::Limit;
use crate::kernel::{Diagnostic, Interrupted, Name, Source, TooLarge, grouped, listed};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{at}: {1}", at = .0.locate(.1.span))]
    In(Arc<Source>, Box<Diagnostic>),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    #[error(transparent)]
    Option(#[from] OptionError),
    #[error(transparent)]
    Value(#[from] ValueError),
    #[error(transparent)]
    Sort(#[from] SortError),
    #[error(transparent)]
    Substitution(#[from] CannotSubstitute),
    #[error(transparent)]
    Code(#[from] CodeTooLong),
    #[error("{}", .0.map_or("this program has no loop and no call".into(), |line| format!("no loop or procedure starts on line {line}")))]
    NoFixpoint(Option<u64>),
    #[error(transparent)]
    NoTree(NoTree),
    #[error("this cannot be worked out: {0}")]
    Proof(#[from] Obstacle),
    #[error("`{0}` is {1} in one program and {2} in the other")]
    TwoSorts(Name, Sort, Sort),
    #[error("this has no value: {0}")]
    Evaluation(#[from] Fault),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error("{0}")]
    Output(#[from] std::io::Error),

    #[error("there is no command `{0}`; {hint}", hint = .1.map_or("`help` lists them".into(), |meant| format!("did you mean `{meant}`?")))]
    UnknownCommand(String, Option<&'static str>),
    #[error("`{0}` could be {choices}", choices = listed(.1.iter().map(|name| format!("`{name}`")), "or"))]
    AmbiguousCommand(String, Vec<&'static str>),
    #[error("`{0}` does not apply here: {1}")]
    UnfitFlag(String, &'static str),
    #[error("{0}; write `{1}`")]
    Usage(String, String),
    #[error("there is no rule `{0}`; the rules are {names}", names = listed(.1, "and"))]
    UnknownRule(String, Vec<String>),
    #[error("there is no rule `{0}` under `{1}={2}`; `rules` shows those in force")]
    RuleNotInForce(String, Setting, String),
    #[error("there is no variable `{0}` in this program{hint}", hint = .1.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default())]
    UnknownVariable(Name, Option<Name>),
    #[error(
        "there is no procedure `{0}`; `break` takes a line, a procedure, `if` and a condition, or `rule` and a name"
    )]
    UnknownProcedure(Name),
    #[error("the editor `{0}` failed, so the program stays as it was; the environment variable EDITOR names another")]
    Editor(String),
    #[error("there is no example `{0}`; `examples` lists them")]
    UnknownExample(String),
    #[error("there is no choice {number} {}, where {}", place.map_or("here".into(), |place| format!("at fork {place} of this run")), possible(*open))]
    NoSuchChoice { place: Option<u64>, number: u64, open: u64 },
    #[error("there is no {0} {1}")]
    NoSuch(Numbered, u64),
    #[error("there is no step {step}: the run ends at step {last}", step = grouped(*.0), last = grouped(*.1))]
    PastTheEnd(u64, u64),
    #[error("no statement starts on line {0}{hint}", hint = .1.map(|line| format!("; the nearest is on line {line}")).unwrap_or_default())]
    NoStatement(usize, Option<usize>),
    #[error("`{0}` has no value here, so it has no origin")]
    NoOrigin(Name),
    #[error(transparent)]
    Refused(#[from] Refusal),
}

fn possible(open: u64) -> String {
    match open {
        0 => "no transition is possible".into(),
        1 => "only one transition is possible".into(),
        _ => format!("the transitions are numbered from 1 to {open}"),
    }
}

/// What a user can name by its number.
#[derive(Clone, Copy, Debug, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Numbered {
    Line,
    Breakpoint,
    Display,
    Frame,
    Instruction,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NoTree {
    #[error("No derivation was found: {0}.")]
    Limit(Limit),
    #[error("There is no derivation: the program diverges.")]
    Diverges,
    #[error("There is no derivation: {0} (line {1}).")]
    Stuck(Stuck, usize),
}

/// A well-formed command that cannot be done now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("there is no program yet; type one, or `load` a file")]
    NoProgram,
    #[error("this program was typed, so there is no file to reload; `edit` changes it, and `write FILE` saves it")]
    NoFile,
    #[error("the state here is error, so no variable has a value")]
    NoState,
    #[error("no transition leads to step 0; `step` first, or ask for `why 1`")]
    NoTransition,
    #[error("the statement about to fire is in no loop and no call")]
    NothingToFinish,
    #[error("the run has ended, so nothing is running; `back` goes to where something is")]
    NothingRuns,
    #[error("this is the main program, which has no caller")]
    NoCaller,
    #[error("this is the running call, which has made none")]
    NoCallee,
    #[error("this works in the running call only; `frame 0` goes back there")]
    InWaitingCall,
    #[error("this value was made from no variable, so the trail ends here")]
    EndOfTrail,
    #[error("there is no `set` to undo")]
    NothingToUndo,
    #[error("this takes one variable, or one element such as `v[2]`")]
    NoLocation,
    #[error("this needs a terminal that can draw a whole screen")]
    NoTerminal,
    #[cfg(feature = "web")]
    #[error("there is no need for that here: the page is the editor and the view, and it keeps your place")]
    OnThePage,
    #[cfg(feature = "web")]
    #[error("the program cannot run yet; the message under the editor says why")]
    EditorHasError,
    #[error("a session file cannot write files or take over the screen")]
    InSession,
    #[error("this shows the SOS; switch back with `option semantics sos`")]
    OnlySos,
    #[error("this machine has no place for that variable here")]
    NoPlace,
    #[error("the run has ended here, so there is nothing to ask; `restart` first")]
    NothingToAsk,
    #[error("HTML is for a sequence; a tree can be LaTeX, Typst or Markdown")]
    TreeAsPage,
    #[error("this command writes text or JSON; the other formats are for trace, table, tree, explore, verify and type")]
    NoDocument,
    #[error("CSV is for `table` and `check`")]
    NoTable,
    #[error(
        "this command is for WHILE programs, and a term is loaded; `help terms` lists those for terms, such as `option strategy normal`"
    )]
    NotForTerms,
    #[error("there is no term yet; give one, as in `type \\x. x`")]
    NoTerm,
    #[error("the term is too large for this")]
    TermTooLarge,
    #[error("a term takes no start values; apply it to them instead")]
    NoStartValues,
    #[error("the graph of `explore` is written as DOT or HTML, and nothing else is written as DOT")]
    NoGraph,
}

pub type Fallible<T> = Result<T, Failure>;

impl From<SetupError> for Failure {
    fn from(error: SetupError) -> Failure {
        match error {
            SetupError::Code(error) => error.into(),
            SetupError::Sort(error) => error.into(),
            SetupError::Lacking(error) => error.into(),
            SetupError::Interrupted(error) => error.into(),
        }
    }
}

impl From<Lacking> for Failure {
    fn from(lacking: Lacking) -> Failure {
        Failure::at(&lacking.text, (&lacking).into())
    }
}

impl Failure {
    pub fn at(source: &Arc<Source>, diagnostic: Diagnostic) -> Failure {
        Failure::In(source.clone(), diagnostic.into())
    }

    /// The line and column, if it is about a place in a source.
    pub fn position(&self) -> Option<(usize, usize)> {
        if let Failure::In(source, found) = self { Some(source.line_and_column(found.span.start())) } else { None }
    }

    pub fn usage(problem: impl Into<String>, usage: impl Into<String>) -> Failure {
        Failure::Usage(problem.into(), usage.into())
    }
}
