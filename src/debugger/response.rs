//! What a command gives back: plain data, from which `present` makes text, JSON and handouts.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::command::{Blanks, Export, Lifetime, OldStops, Switch, Target};
use super::failure::NoTree;
use super::table::{Group, Verb};
use super::term_report::{TermMoment, TermReport};
use super::{Failure, Fallible};
use crate::imp::domain::course::Course;
use crate::imp::domain::setting::Setting;
use crate::imp::domain::{Chooser, Input, Location, Options, State, Value};
use crate::imp::engine::Finding;
use crate::imp::explore::{Exploration, Gap};
use crate::imp::hoare::Observed;
use crate::imp::hoare::outline::{Flaw, Row};
use crate::imp::hoare::{Equivalence, Prover, Verification};
use crate::imp::run::Endless;
use crate::imp::run::comparison::{Account, Comparison};
use crate::imp::run::stops::Stop;
use crate::imp::run::tallies::LoopTest;
use crate::imp::run::{Arrival, Ended, Halt, History, Moment, Notice, Runaway, Snapshot};
use crate::imp::semantics::derivation::{Answer, Label, Tree};
use crate::imp::semantics::fixpoint::Table;
use crate::imp::semantics::sos::{Hindrance, Rule, Transition};
use crate::imp::semantics::{Background, Stuck};
use crate::imp::syntax::{Aexp, Bexp, Expr, Program};
use crate::imp::vm::{Code, Typing, Violation};
use crate::kernel::limits::Limit;
use crate::kernel::{Diagnostic, Int, Interrupted, Name, Source, Span};
use crate::marking::{Grade, Marked, Mistake};
use crate::timeline::{Cycle, Excerpt};

pub struct Response {
    pub scene: Scene,
    /// In the order in which they are told. An empty line or a comment has none.
    pub reports: Vec<Report>,
}

/// What the reports are about.
#[derive(Clone)]
pub struct Scene {
    pub options: Options,
    pub program: Arc<Program>,
    pub start: State,
}

pub type Reports = Fallible<Vec<Report>>;

pub enum Report {
    Warning(Warning),
    Remark(Remark),
    /// What only a front end can do.
    Request(Request),
    /// A program was started with these values added.
    Loaded(State, OldStops),

    // Moves
    /// The step at the cursor.
    Here(Box<Moment>),
    /// A step on the way to it.
    Passed(Box<Moment>),
    /// The edit at this step.
    Edited(Box<Moment>),
    Printed(Printed),
    Displays(Vec<Displayed>),
    /// The annotations that are false here, and those that were on the way.
    Broken(Vec<Finding>),
    BrokenEarlier(Vec<(u64, Finding)>),
    Halted(Halt, u64),
    /// Several transitions are possible from the cursor. A move takes this one, counting from 0.
    Fork {
        count: u64,
        chosen: u64,
    },
    Offer(Offer),
    /// The choices on the way to an end or a cycle.
    Chose(Chooser),
    /// The `read` at this place needs a number.
    Asks(Span),
    Input(Input),
    Diverges(Cycle),
    /// A move has used up its steps. `last` is their number.
    OutOfSteps(Ending),
    /// An export ends at a limit, after so many steps.
    CutShort(Limit, u64),
    Origin(Box<Provenance>),

    // Stops
    Met(Vec<Breakpoint>),
    Added(Breakpoint),
    Breakpoints(Vec<Breakpoint>),
    Deleted(Vec<Breakpoint>),

    // Looking
    StartState(State),
    /// `None` is error. Inside a call or a machine, σ is no update of the start state.
    State {
        σ: Option<State>,
        is_own: bool,
    },
    Remaining(Box<Snapshot>),
    Listing {
        centre: usize,
        current: Option<Span>,
        marked: Vec<usize>,
        /// How often each line has fired, if that was asked for.
        counts: Option<BTreeMap<usize, u64>>,
    },
    /// The depth, and the innermost calls.
    Backtrace(usize, Vec<(Span, State)>),
    /// The call with this number has been chosen.
    Frame(usize, Span, State),
    Value(Shown),
    Diff([(u64, State); 2]),
    History {
        location: Location,
        history: History,
        /// Unless the variable at the cursor belongs to a call that has not changed it yet.
        cursor: Option<u64>,
        samples: Vec<Option<Value>>,
        horizon: u64,
    },
    Table(TraceTable),
    Plot {
        curves: Vec<Curve>,
        horizon: u64,
        cursor: u64,
    },
    Overview(Box<Overview>),
    Landmarks(Landmarks),

    Term(Box<TermReport>),

    // Whole runs. All but the last of each come through `Host::show`.
    TraceStart,
    TraceStep(Box<Moment>, Excerpt, Blanks),
    TraceEnd(Excerpt, Ending),
    /// Values with their steps.
    Output(Vec<(u64, Value)>),
    Finished {
        ending: Ending,
        σ: Option<State>,
        is_own: bool,
        cycle: Vec<Moment>,
    },
    Account(Account),
    Comparison(Comparison),
    /// With the invariant that was tested.
    Explored(Box<Exploration>, Option<Bexp>),

    // Theory
    /// With the step that it leads to, if it derives a transition.
    Derivation(Box<Tree>, Option<u64>),
    NoTree(NoTree),
    Answer(Answer),
    Schemas(Vec<Label>),
    WhyNot(Box<WhyNot>),
    FreeVariables(BTreeSet<Name>),
    AssignedVariables(BTreeSet<Name>),
    Substitution(Box<SubstitutionLemma>),
    /// With the variables in which the rows differ.
    Fixpoint(Table, Vec<Name>),
    Code(Code, Option<Vec<Vec<Option<Typing>>>>),
    Verified(Result<(), Violation>),
    /// With the types before the instruction.
    Rejected(Violation, Option<Typing>),

    // Proofs and marks
    Verification(Box<Proved>),
    Outline(Box<JudgedOutline>),
    Invariants(Vec<Observed>, Prover),
    Precondition {
        formula: Bexp,
        has_loop: bool,
    },
    Equivalence(Equivalence, [Arc<Program>; 2], Prover),
    MarkingStart,
    Marked(Marked, Arc<Source>),
    /// Those of each answer.
    ClassMistakes(Vec<Vec<Mistake>>),
    Unreadable(String, Failure),
    /// `None` is an unreadable answer.
    Grades(Vec<Option<Grade>>),
    Question(Question),
    /// With the right axiom, if that was asked for.
    Judged(bool, Option<Rule>),
    Explanation(Box<Tree>),
    Score {
        right: u32,
        asked: u32,
    },

    Options(Vec<Setting>),
    OptionSet(Setting),
    Help(Topic),
    Examples,
    Courses,
    CourseFile(&'static Course),
}

pub enum Warning {
    InSource(Arc<Source>, Vec<Diagnostic>),
    OfRun(Vec<Notice>),
    /// From evaluating what the user typed.
    OfQuery(Vec<Notice>),
    KeptValues(Vec<Name>),
    UnfitValue(Name),
    StrandedBreakpoint {
        number: u64,
        line: usize,
    },
    /// The VM has no instruction for the statements on its line.
    CodelessBreakpoint(u64),
    RulelessBreakpoint(u64),
    EditsLeftBehind,
    EditsNotExplored,
    ChoicesOfTerms,
    NoAssertions,
    TooManyRules(u64),
    /// The run makes only so many.
    UnusedChoices(u64),
    /// A derivation is that of these choices.
    OneOfSeveral(Chooser),
}

/// A sentence on how a command went.
pub enum Remark {
    AtStart,
    AtEnd,
    NoSuchStep(u64),
    Interrupted(u64),
    /// How to see this cycle.
    Cycle(Cycle),
    Returned(Name),
    LeftLoop(usize),
    RanOnFrom(u64),
    Reloaded,
    Undone,
    EditsDropped(u64),
    ChoicesDropped,

    KeptForNextProgram,
    NothingDisplayed,
    NoLongerDisplayed,
    TooManyColumns(u64),
    CountedAnew,
    MoreRules,
    OtherOperators,
    QuizStarted,
    Saved(PathBuf),
    Exported(PathBuf),
}

#[derive(Clone)]
pub enum Request {
    Quit,
    View,
    Edit,
    Write(Target),
    Save(Target),
    Export(Export),
}

#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Question {
    Rule,
    State,
}

pub enum Topic {
    Overview,
    Syntax,
    More,
    Terms,
    Groups(Vec<Group>),
    Command(&'static Verb),
}

/// The first values that a move printed, with their steps, and the number of the others.
#[derive(Clone, Default)]
pub struct Printed {
    pub values: Vec<(u64, Value)>,
    pub more: u64,
    /// The steps from this one on are shown, and tell their own values.
    pub shown_from: u64,
}

/// What an expression gives. Unlike a program, the user may ask for a whole array.
pub enum Shown {
    Value(Value),
    Truth(bool),
}

pub struct Displayed {
    pub number: u64,
    pub expr: Expr,
    pub value: Option<Shown>,
}

#[derive(Clone)]
pub struct Breakpoint {
    pub number: u64,
    pub stop: Stop,
    pub lifetime: Lifetime,
    pub switch: Switch,
}

/// How a location got its value.
pub struct Provenance {
    pub location: Location,
    pub value: Value,
    pub step: u64,
    /// The statement, unless it was the user who gave the value.
    pub fired: Option<Span>,
    pub read: Vec<(Location, Option<Value>)>,
}

pub struct TraceTable {
    pub columns: Vec<Location>,
    pub rows: Vec<LoopTest>,
    /// `Ended::Hit` means a test for which there was no more room.
    pub ending: Ending,
}

/// A number at evenly spaced steps.
pub struct Curve {
    pub location: Location,
    pub samples: Vec<Option<Value>>,
}

pub struct Overview {
    pub moment: Moment,
    pub displays: Vec<Displayed>,
    pub calls: Vec<(Span, State)>,
    pub breakpoints: Vec<Breakpoint>,
    /// If the program has choices.
    pub offer: Option<Offer>,
    pub last_step: Option<u64>,
    pub cycle: Option<Cycle>,
}

/// What the view shows of the run up to step `reach`. It takes a search, so the view keeps it between steps.
#[derive(Default)]
pub struct Landmarks {
    pub reach: u64,
    pub output: Vec<(u64, Value)>,
    /// What is printed after this step is too much to keep.
    pub output_cut: Option<u64>,
    pub stops: Vec<u64>,
}

/// Why `last` is the last step.
pub struct Ending {
    pub last: u64,
    pub ended: Ended,
    pub runaway: Option<Runaway>,
    pub endless: Option<Endless>,
    pub chooser: Chooser,
}

/// The transitions that are possible from the cursor.
pub struct Offer {
    pub first: Vec<Result<Arrival, Limit>>,
    pub count: u64,
    /// The one that a move takes, counting from 0.
    pub chosen: u64,
    /// The statements that can make none.
    pub waiting: Vec<Stuck>,
}

pub struct WhyNot {
    pub rule: Rule,
    pub step: u64,
    /// `None` if the rule does apply.
    pub hindrance: Option<Hindrance>,
    pub next: Option<Transition>,
}

/// ⟦e[t/x]⟧σ = ⟦e⟧σ[⟦t⟧σ/x], with `value` for ⟦t⟧σ.
pub struct SubstitutionLemma {
    pub e: Expr,
    pub t: Aexp,
    pub x: Name,
    pub substituted: Expr,
    pub value: Int,
    pub sides: [Answer; 2],
}

pub struct Proved {
    pub found: Verification,
    /// Not the scene's, if the command brought its own.
    pub program: Arc<Program>,
    pub prover: Prover,
    pub wants_tree: bool,
    pub tree: Option<Tree>,
    /// Empty unless one was asked for and there is a proof.
    pub outline: Vec<Row>,
}

/// A student's proof outline, marked.
pub struct JudgedOutline {
    pub program: Arc<Program>,
    pub flaws: Vec<Flaw>,
}

impl JudgedOutline {
    pub fn grade(&self) -> Grade {
        match (self.flaws.iter().any(Flaw::is_mistake), self.flaws.is_empty()) {
            (true, _) => Grade::Wrong,
            (false, false) => Grade::Undecided,
            (false, true) => Grade::Correct,
        }
    }
}

impl Response {
    pub fn request(&self) -> Option<&Request> {
        self.reports.iter().find_map(|report| if let Report::Request(request) = report { Some(request) } else { None })
    }

    /// The values and stops of the program that the command started, if it started one.
    pub fn loaded(&self) -> Option<(&State, OldStops)> {
        self.reports
            .iter()
            .find_map(|report| if let Report::Loaded(values, stops) = report { Some((values, *stops)) } else { None })
    }

    /// The lecturer's course that the command has set, if it has set one.
    pub fn own_course(&self) -> Option<&'static Course> {
        let sets_course = self.reports.iter().any(|report| matches!(report, Report::OptionSet(Setting::Course)));
        self.scene.options.course.filter(|course| sets_course && !course.is_built_in)
    }

    pub fn is_interrupted(&self) -> bool {
        self.reports.iter().any(Report::is_interruption)
    }
}

/// The step at the cursor.
pub enum Cursor {
    Program(Box<Moment>),
    Term(Box<TermMoment>),
}

type CutShort = Result<Limit, Interrupted>;

impl Report {
    pub fn of_term(&self) -> Option<&TermReport> {
        if let Report::Term(report) = self { Some(report) } else { None }
    }

    /// For a marked answer: its grade, and the mistakes that are counted over a class.
    pub fn marks(&self) -> Option<(Grade, Vec<Mistake>)> {
        match (self, self.of_term()) {
            (Report::Marked(marked, _), _) => {
                Some((marked.grade(), marked.slips.iter().map(|slip| slip.mistake.clone()).collect()))
            }
            (Report::Outline(judged), _) => Some((judged.grade(), Vec::new())),
            (_, Some(TermReport::Marked(marked, _))) => Some((marked.grade(), Vec::new())),
            _ => None,
        }
    }

    /// Whether it shows the step that a move has reached.
    pub fn is_here(&self) -> bool {
        matches!(self, Report::Here(_)) || matches!(self.of_term(), Some(TermReport::Here(_)))
    }

    /// For the end of a trace: the steps that were asked for, the last one, and the limit or interruption that cut it short.
    pub fn trace_end(&self) -> Option<(Excerpt, u64, Option<CutShort>)> {
        let (excerpt, last, limit, is_interrupted) = match (self, self.of_term()) {
            (Report::TraceEnd(excerpt, Ending { last, ended, .. }), _) => (
                excerpt,
                *last,
                if let Ended::Halted(Halt::Limit(limit)) = ended { Some(limit) } else { None },
                *ended == Ended::Interrupted,
            ),
            (_, Some(TermReport::TraceEnd(excerpt, ending))) => {
                (excerpt, ending.last(), ending.limit(), ending.is_interrupted())
            }
            _ => return None,
        };
        Some((*excerpt, last, limit.copied().map(Ok).or(is_interrupted.then_some(Err(Interrupted)))))
    }

    pub fn is_interruption(&self) -> bool {
        matches!(self, Report::Remark(Remark::Interrupted(_)))
            || matches!(self, Report::Explored(all, _) if matches!(all.found.gap, Some(Gap::Interrupted(_))))
    }
}

impl Scene {
    pub fn tells(&self, reports: impl IntoIterator<Item = Report>) -> Response {
        Response { scene: self.clone(), reports: reports.into_iter().collect() }
    }

    pub fn background(&self) -> Background<'_> {
        Background { declarations: &self.program.declarations, options: &self.options }
    }
}

impl Breakpoint {
    pub fn line(&self) -> Option<usize> {
        if let Stop::Line(line, _) = self.stop { Some(line) } else { None }
    }
}

impl From<TermReport> for Report {
    fn from(report: TermReport) -> Report {
        Report::Term(report.into())
    }
}

impl From<Remark> for Report {
    fn from(remark: Remark) -> Report {
        Report::Remark(remark)
    }
}

impl From<Warning> for Report {
    fn from(warning: Warning) -> Report {
        Report::Warning(warning)
    }
}
