//! Everything that the debugger can be asked to do, by any front end.

use std::path::PathBuf;
use std::time::Duration;

use super::files::{Contents, Overwrite};
use crate::imp::domain::course::Course;
use crate::imp::domain::setting::Setting;
use crate::imp::domain::{Choices, State};
use crate::imp::hoare::Inference;
use crate::imp::hoare::{Correctness, SolverChoice};
use crate::kernel::{Int, Name};
use crate::marking::Jumps;
use crate::timeline::Excerpt;

/// Expressions stay text here, since reading them depends on the program that is loaded.
#[derive(Clone, Debug)]
pub enum Command {
    /// A typed program, or a lone assignment.
    Statements(String),
    /// A typed term, perhaps after definitions.
    Term(String),
    Narration(String),
    /// An empty line.
    Repeat,
    Step(u64),
    Back(u64),
    Goto(u64),
    GotoEnd,
    Restart,
    /// From step 0, with these values added to the start state.
    StartWith(State),
    RunWith(State),
    /// `Continue`, for someone who may expect gdb's fresh start.
    RunOn,
    Until(u64),
    Continue,
    ReverseContinue,
    Next(u64),
    ReverseNext(u64),
    Finish,
    /// The transition with this number.
    Choose(u64),
    /// `None` walks on from the last one.
    Origin(Option<String>),
    Show,
    State,
    Remaining,
    List(Option<u64>),
    ListCounts(Option<u64>),
    /// No names mean all variables.
    Table(Vec<String>),
    Plot(Vec<String>),
    Trace(Excerpt, Blanks),
    Backtrace,
    Frame(FrameChoice),
    Print(String),
    Display(Option<String>),
    Undisplay(Option<u64>),
    Diff(u64, Option<u64>),
    History(String),
    View,
    Why(Option<u64>),
    WhyNot(String),
    Eval(String),
    Rules(Option<String>),
    Fv(Option<String>),
    Av(Option<String>),
    Subst(String),
    Tree(Option<u64>),
    Compare,
    /// With an invariant, if one is given.
    Explore(Option<String>),
    Fixpoint(Fixpoint),
    Compile,
    Types,
    Tamper(u64, String),
    Verify(Proof),
    Wp(Proof),
    Invariants(Solving),
    Type(TypeRequest),
    Break(Break, Lifetime),
    Switch(Switch, Option<u64>),
    Watch(String),
    Breakpoints,
    Delete(Option<u64>),
    /// The whole text as a path, and its reading as a path and start values, if it has one.
    Load(PathBuf, Option<(PathBuf, State)>),
    Reload,
    Set(String),
    Unset(Name),
    Choices,
    /// From step 0, with these as the first choices.
    NameChoices(Vec<u64>),
    Seed(Option<u64>),
    /// With no numbers, it shows the input.
    Input(Supply, Vec<Int>),
    Undo,
    Option(Option<(Setting, Option<String>)>),
    Edit,
    Write(Target),
    Save(Target),
    Export(Export),
    Quiz,
    Examples,
    Courses(Option<String>),
    Help(Option<String>),
    Quit,

    // These have no name in the REPL.
    Open(Opening),
    /// A course that has been read already.
    Course(&'static Course),
    /// Adds to the start state.
    Give(State),
    /// All that the full-screen view shows.
    Overview,
    Landmarks,
    /// The steps that lead up to the cursor, and that one.
    #[cfg_attr(not(feature = "web"), expect(dead_code))]
    Recent,
    /// Other choices, with the same cursor and edits.
    #[cfg_attr(not(feature = "web"), expect(dead_code))]
    Rechoose(Choices),
    /// To the end, with all that the program prints.
    Run,
    /// Marks an answer, against the program if there is one.
    Check(Contents, Jumps, Solving),
    Equiv(Box<[Contents; 2]>, Solving),
    Vm(VmCode),
    QuizAnswer(String),
}

#[derive(Clone, Copy, Debug)]
pub enum FrameChoice {
    Up(u64),
    Down(u64),
    /// `None` is the one that is chosen now.
    Number(Option<u64>),
}

/// What new numbers do to the input that there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    Add,
    Replace,
}

/// A program to start, with values to add to the start state.
#[derive(Clone, Debug)]
pub struct Opening {
    pub contents: Contents,
    pub path: Option<PathBuf>,
    pub values: State,
    pub stops: OldStops,
}

/// What a new program does to the breakpoints and displays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OldStops {
    Cleared,
    Kept,
}

/// What a worksheet leaves for the student to fill in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blanks {
    pub states: bool,
    pub rules: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Fixpoint {
    /// Start values, some of them ranges such as `x=0..4`.
    pub values: String,
    pub line: Option<u64>,
    pub up_to: Option<u64>,
}

#[derive(Clone, Debug, Default)]
pub struct TypeRequest {
    pub shows_tree: bool,
    pub shows_steps: bool,
    /// A term instead of the one at the cursor.
    pub text: Option<String>,
}

/// What `verify` or `wp` is asked for.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub correctness: Correctness,
    pub solving: Solving,
    pub inference: Inference,
    pub shows_outline: bool,
    pub shows_tree: bool,
    /// For `verify`, a triple or a formula instead of the loaded program. For `wp`, a postcondition or a program with one.
    pub text: Option<String>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Solving {
    pub solver: SolverChoice,
    pub time: Option<Duration>,
}

#[derive(Clone, Debug)]
pub struct VmCode {
    pub contents: Contents,
    pub values: State,
    /// The options that win over those in the code.
    pub fixed: Vec<(Setting, String)>,
    pub task: VmTask,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VmTask {
    VerifyAndRun,
    ShowTypes,
    RunDefensively,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub target: Target,
    /// `Trace`, `Why`, `Tree`, `Table` or `Explore`.
    pub content: Box<Command>,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Document,
    /// To be included in the user's own document.
    Fragment,
}

impl Command {
    /// A session file may come from anyone, so it must not write files or take over the screen.
    pub fn is_replayable(&self) -> bool {
        use Command::*;
        !matches!(self, Save(_) | Write(_) | Edit | Export(_) | Quiz | View | Quit)
    }

    /// Whether it does the same whatever is loaded.
    pub fn is_for_any_language(&self) -> bool {
        use Command::*;
        let is_about_files = matches!(
            self,
            Statements(_) | Term(_) | Load(..) | Open(_) | Reload | Edit | Write(_) | Save(_) | Export(_) | Check(..)
        );
        let is_about_stops = matches!(self, Switch(..) | Breakpoints | Delete(_));
        is_about_files
            || is_about_stops
            || matches!(
                self,
                Narration(_) | Repeat | Option(_) | Course(_) | Courses(_) | Type(_) | Examples | Help(_) | Quit
            )
    }

    /// Whether an empty line repeats it.
    pub fn is_move(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Step(_)
                | Back(_)
                | Goto(_)
                | GotoEnd
                | Restart
                | Continue
                | RunOn
                | Until(_)
                | ReverseContinue
                | Next(_)
                | ReverseNext(_)
                | Finish
                | Choose(_)
        )
    }
}

#[derive(Clone, Debug)]
pub enum Break {
    /// `None` is the current line.
    Line(Option<u64>, Option<String>),
    Procedure(Name, Option<String>),
    If(String),
    Rule(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    Lasting,
    /// Deleted when it is first met.
    Once,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    Enabled,
    Disabled,
}

/// A file to write.
#[derive(Clone, Debug)]
pub struct Target {
    pub path: PathBuf,
    pub overwrite: Overwrite,
}
