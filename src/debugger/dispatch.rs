//! The debugger: it hands each command to the part that owns what the command is about.

use std::path::PathBuf;

use super::asking::Asking;
use super::changes::Changes;
use super::command::{Break, Lifetime, OldStops, Opening, Solving, Supply};
use super::configuring::find_course;
use super::displays::{Displays, print};
use super::files::Contents;
use super::moves::{Move, arrived};
use super::origin::Trail;
use super::proving::starts_with_assertion;
use super::quiz::Quiz;
use super::reading::split;
use super::response::{Cursor, Question, Remark, Reports, Request, Topic, Warning};
use super::stops::Breakpoints;
use super::table::{Group, lookup};
use super::terms::TYPED;
use super::workspace::read_program;
use super::workspace::{Purpose, Workspace};
use super::{Command, Failure, Fallible, Host, Refusal, Report, Response};
use crate::imp::course::built_in;
use crate::imp::domain::options::Layout;
use crate::imp::domain::setting::Setting;
use crate::imp::domain::{Choices, Input, Options, State};
use crate::imp::run::stops::Stop;
use crate::imp::syntax::values::parse_numbers;
use crate::kernel::Span;
use crate::marking::{Jumps, Task, mark};

/// How far the view runs ahead to find the length of the run.
const SURVEY: u64 = 10_000_000;

pub struct Debugger {
    workspace: Workspace,
    changes: Changes,
    breakpoints: Breakpoints,
    displays: Displays,
    trail: Trail,
    quiz: Option<Quiz>,
    asking: Option<Asking>,
    /// Where `load` looks first.
    pub folder: Option<PathBuf>,
}

impl Debugger {
    pub fn new(options: Options, given: State, purpose: Purpose) -> Debugger {
        let (changes, breakpoints, displays, trail, quiz, folder) = Default::default();
        let workspace = Workspace {
            options,
            given,
            choices: Choices::default(),
            run: None,
            term: None,
            path: None,
            purpose,
            frame: 0,
        };
        Debugger { workspace, changes, breakpoints, displays, trail, quiz, asking: None, folder }
    }

    /// What the user has typed. An expression that is no command asks for its value.
    pub fn read(&self, typed: &str) -> Fallible<Command> {
        if let Some(numbers) =
            self.waiting_read().and_then(|_| parse_numbers(typed.trim())).filter(|numbers| !numbers.is_empty())
        {
            return Ok(Command::Input(Supply::Add, numbers));
        }
        if self.workspace.term_entry(typed).is_some() {
            return Ok(Command::Term(typed.trim_end().into()));
        }
        let (read, rest) = (Command::read(typed), split(typed).map_or("", |(_, rest)| rest));
        // In `a + 1`, the `a` does not abbreviate `av`.
        let goes_on =
            rest.starts_with(['+', '*', '/', '%', '^', '>']) || rest.starts_with("< ") || rest.starts_with("<=");
        let could_be = read.is_err() || goes_on || typed.trim_start().starts_with('(');
        if could_be && self.workspace.is_expression(typed) { Ok(Command::Print(typed.trim().into())) } else { read }
    }

    /// A command that fails changes nothing.
    pub fn execute(&mut self, command: &Command, host: &mut dyn Host) -> Fallible<Response> {
        let resumed = self.asking.clone().filter(|_| {
            self.waiting_read().is_some()
                && matches!(command, Command::Input(Supply::Add, numbers) if !numbers.is_empty())
        });
        let from = self.workspace.position();
        let mut reports = match self.workspace.for_term(command, &mut self.breakpoints, host)? {
            Some(reports) => reports,
            None => self.dispatch(command, host)?,
        };
        reports.extend(self.workspace.follow_strategy());
        if let Some(Asking { rest, .. }) = resumed {
            self.asking = None;
            return self.execute(&rest, host);
        } else if self.workspace.purpose == Purpose::Debugging
            && reports.iter().any(|report| matches!(report, Report::Here(_)))
        {
            self.asking = Asking::after(command, from, &mut reports, &mut self.workspace);
        }
        let starts_anew = matches!(command, Command::Undo | Command::StartWith(_) | Command::RunWith(_));
        if command.is_move() || starts_anew {
            self.trail = Trail::default();
        }
        if command.is_move() || starts_anew || matches!(command, Command::Origin(_) | Command::Unset(_)) {
            self.changes.forget_announced();
        }
        let warnings = self.review_stops(&reports);
        reports.extend(warnings);
        if let Some(step) = reports.iter().position(|report| matches!(report, Report::Here(_) | Report::Edited(_))) {
            self.workspace.frame = 0;
            reports.splice(step + 1..step + 1, self.displays.report(&mut self.workspace));
        }
        let here = self.workspace.position();
        let notices =
            self.workspace.run.as_mut().map(|run| run.take_notices(here)).filter(|notices| !notices.is_empty());
        let mut scene = self.workspace.scene();
        if matches!(command, Command::Show) {
            scene.options.layout = Layout::Full;
        }
        Ok(scene.tells(reports.into_iter().chain(notices.map(|notices| Warning::OfRun(notices).into()))))
    }

    /// Deletes the stops that are used up, and warns of those that can never fire.
    fn review_stops(&mut self, reports: &[Report]) -> Vec<Report> {
        let mut first_new = None;
        for report in reports {
            match report {
                Report::Met(met) => self.breakpoints.use_up(met),
                Report::Added(stop) => first_new = Some(stop.number),
                Report::OptionSet(Setting::Semantics) | Report::Loaded(..) => first_new = Some(0),
                _ => {}
            }
        }
        let mut warnings =
            first_new.map(|number| self.breakpoints.codeless(number, &self.workspace.scene())).unwrap_or_default();
        let is_changed =
            reports.iter().any(|report| matches!(report, Report::OptionSet(setting) if setting.changes_the_run()));
        if is_changed && self.workspace.term.is_none() {
            warnings.extend(self.breakpoints.ruleless(&self.workspace.options));
        }
        warnings
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    #[cfg(feature = "web")]
    pub fn breakpoints(&self) -> &[super::response::Breakpoint] {
        &self.breakpoints.all
    }

    /// `reload` and `edit` mean this file from now on.
    pub fn keep_program_in(&mut self, path: PathBuf) {
        self.workspace.path = Some(path);
    }

    /// The step at the cursor, if there is a program.
    pub fn here(&mut self) -> Option<Cursor> {
        let Workspace { run, term, .. } = &mut self.workspace;
        run.as_mut()
            .map(|run| Cursor::Program(run.moment().into()))
            .or(term.as_mut().map(|run| Cursor::Term(run.moment().into())))
    }

    /// The `read` that waits for a number at the cursor.
    pub fn waiting_read(&self) -> Option<Span> {
        self.asking.as_ref().filter(|asking| asking.step == self.workspace.position()).map(|asking| asking.read)
    }

    /// What a running quiz waits for.
    pub fn question(&self) -> Option<Question> {
        self.quiz.map(Quiz::question)
    }

    fn dispatch(&mut self, command: &Command, host: &mut dyn Host) -> Reports {
        let Debugger { workspace, changes, breakpoints, displays, .. } = self;
        let only = |report| vec![report];
        Ok(match command {
            Command::Narration(_) | Command::Repeat => Vec::new(),
            Command::Step(count) => Move::new(workspace, breakpoints, host)?.step(*count),
            Command::Back(count) => Move::new(workspace, breakpoints, host)?.back(*count),
            Command::Goto(step) => Move::new(workspace, breakpoints, host)?.goto(*step),
            Command::Restart => Move::new(workspace, breakpoints, host)?.goto(0),
            Command::GotoEnd => Move::new(workspace, breakpoints, host)?.goto_end(),
            Command::StartWith(values) => {
                workspace.run()?;
                changes.start_from(workspace.given.with(values), workspace)?
            }
            Command::RunWith(values) => {
                let mut reports = self.dispatch(&Command::StartWith(values.clone()), host)?;
                reports.retain(|report| matches!(report, Report::Remark(_)));
                reports.into_iter().chain(self.dispatch(&Command::Continue, host)?).collect()
            }
            Command::RunOn => {
                let from =
                    Some(workspace.position()).filter(|step| *step > 0).map(|step| Remark::RanOnFrom(step).into());
                Move::new(workspace, breakpoints, host)?.resume().into_iter().chain(from).collect()
            }
            Command::Until(line) => {
                let stop = workspace.read_stop(&Break::Line(Some(*line), None))?;
                Move::new(workspace, breakpoints, host)?.until(&stop)
            }
            Command::Continue => Move::new(workspace, breakpoints, host)?.resume(),
            Command::ReverseContinue => Move::new(workspace, breakpoints, host)?.reverse(),
            Command::Next(count) => Move::new(workspace, breakpoints, host)?.next(*count)?,
            Command::ReverseNext(count) => Move::new(workspace, breakpoints, host)?.reverse_next(*count)?,
            Command::Finish => Move::new(workspace, breakpoints, host)?.finish()?,
            Command::Choose(number) => {
                let dropped = changes.choose(*number, workspace, host)?;
                Move::new(workspace, breakpoints, host)?.step(1).into_iter().chain(dropped).collect()
            }
            Command::Choices => only(Report::Offer(workspace.offer()?)),
            Command::NameChoices(first) => {
                changes.start_with(workspace.given.clone(), Choices::new(first, workspace.choices.seed), workspace)?
            }
            Command::Seed(seed) => changes.start_with(workspace.given.clone(), Choices::new(&[], *seed), workspace)?,
            Command::Origin(x) => self.trail.follow(x.as_deref(), workspace, host)?,

            Command::Show => arrived(workspace.run()?),
            Command::State => only(workspace.show_state()),
            Command::Remaining => only(Report::Remaining(workspace.run()?.moment().snapshot.into())),
            Command::List(line) => only(workspace.list(*line, breakpoints.lines(), None)?),
            Command::ListCounts(line) => {
                let counts = workspace.run()?.line_counts(host)?;
                only(workspace.list(*line, breakpoints.lines(), Some(counts))?)
            }
            Command::Table(names) => workspace.table(names, host)?,
            Command::Plot(names) => only(workspace.plot(names, host)?),
            Command::Backtrace => only(workspace.backtrace()?),
            Command::Frame(choice) => only(workspace.choose_frame(*choice)?),
            Command::Print(text) => print(text, workspace)?,
            Command::Display(text) => only(displays.add(text.as_deref(), workspace)?),
            Command::Undisplay(number) => only(displays.remove(*number, workspace)?),
            Command::Diff(from, to) => only(workspace.diff(*from, *to, host)?),
            Command::History(x) => only(workspace.history(x, host)?),
            Command::Overview => only(workspace.overview(displays, breakpoints)?),
            Command::Landmarks => only(workspace.landmarks(breakpoints, host)?),

            Command::Recent => workspace.recent(host)?,
            Command::Rechoose(choices) => {
                workspace.run_again(workspace.given.clone(), choices.clone(), workspace.edits(), host)?;
                Vec::new()
            }
            Command::Why(step) => only(workspace.why(*step, host)?),
            Command::Eval(text) => workspace.eval(text)?,
            Command::WhyNot(name) => only(workspace.why_not(name)?),
            Command::Rules(name) => workspace.rules(name.as_deref())?,
            Command::Fv(text) => only(workspace.free_variables(text.as_deref())?),
            Command::Av(text) => only(workspace.assigned_variables(text.as_deref())?),
            Command::Subst(text) => workspace.subst(text)?,

            Command::Run => workspace.run_to_the_end(host)?,
            Command::Trace(excerpt, blanks) => only(workspace.trace(*excerpt, *blanks, host)?),
            Command::Tree(rules) => workspace.tree(*rules, host)?,
            Command::Compare => workspace.compare(host)?,
            Command::Explore(invariant) => workspace.explore(invariant.as_deref(), host)?,
            Command::Fixpoint(request) => {
                workspace.run().map(drop).and_then(|()| request.table(&workspace.scene(), host))?
            }
            Command::Compile => only(workspace.compile(false)?),
            Command::Types => only(workspace.compile(true)?),
            Command::Tamper(number, instruction) => workspace.tamper(*number, instruction)?,
            Command::Vm(code) => workspace.run_code(code, host)?,
            Command::Verify(request) => workspace.verify(request, host)?,
            Command::Invariants(solving) => only(workspace.invariants(*solving, host)?),
            Command::Wp(request) => only(workspace.wp(request)?),
            Command::Equiv(programs, solving) => only(workspace.equiv(programs, *solving, host)?),
            Command::Check(answer, jumps, solving) => only(self.check(answer, *jumps, *solving, host)?),

            Command::Break(request, lifetime) => only(breakpoints.add(workspace.read_stop(request)?, *lifetime)),
            Command::Watch(x) => only(breakpoints.add(Stop::Watch(workspace.read_variable(x)?), Lifetime::Lasting)),
            Command::Switch(switch, number) => only(breakpoints.switch(*switch, *number)?),
            Command::Breakpoints => only(Report::Breakpoints(breakpoints.all.clone())),
            Command::Delete(number) => only(breakpoints.delete(*number)?),

            Command::Type(request) => only(workspace.type_of(request)?),
            Command::Term(text) => {
                let contents = Contents::typed(TYPED, &workspace.with_definitions(text))?;
                self.open_as_it_is(&Opening {
                    contents,
                    path: None,
                    values: State::default(),
                    stops: OldStops::Cleared,
                })?
            }
            Command::Statements(text) if workspace.term.is_none() && workspace.is_lone_assignment(text) => {
                changes.assign(text, workspace)?
            }
            Command::Statements(text) => {
                let contents = Contents::typed("input", text)?;
                self.open(Opening { contents, path: None, values: State::default(), stops: OldStops::Cleared })?
            }
            Command::Load(whole, split) => {
                let opening = workspace.locate(whole, split.as_ref(), self.folder.as_deref(), host.system())?;
                let values = opening.values.clone();
                self.open(opening)?.into_iter().chain(self.workspace.kept_values(&values)).collect()
            }
            Command::Reload => {
                // An edit that was made to try something out is no start value for the same program.
                let opening = workspace.relocate(host.system())?;
                let edits = workspace.edits().first().map(|_| Warning::EditsLeftBehind.into());
                self.open_as_it_is(&opening)?.into_iter().chain(edits).collect()
            }
            Command::Open(opening) => self.open_as_it_is(opening)?,
            Command::Give(values) => changes.start_from(workspace.given.with(values), workspace)?,
            Command::Set(text) => changes.set(text, workspace)?,
            Command::Unset(x) => changes.unset(*x, workspace)?,
            Command::Undo => changes.undo(workspace, host)?,
            Command::Input(Supply::Replace, numbers) => {
                changes.start_from(workspace.given.clone().with_input(Input::new(numbers.clone())), workspace)?
            }
            Command::Input(Supply::Add, numbers) => {
                (!numbers.is_empty()).then(|| changes.add_input(numbers, workspace, host)).transpose()?;
                only(Report::Input(workspace.state().as_ref().unwrap_or(&workspace.given).input().clone()))
            }
            Command::Option(None) => only(Report::Options(Setting::ALL.into())),
            Command::Option(Some((setting, None))) => only(Report::Options(vec![*setting])),
            Command::Option(Some((Setting::Course, Some(name)))) => {
                let course = find_course(name, self.folder.as_deref(), host.system())?;
                self.dispatch(&Command::Course(course), host)?
            }
            Command::Course(course) => {
                changes.option(Setting::Course, workspace.options.under(course), workspace, host)?
            }
            Command::Option(Some((setting, Some(value)))) => {
                let mut options = workspace.options;
                options.set(*setting, value)?;
                changes.option(*setting, options, workspace, host)?
            }
            Command::Courses(None) => only(Report::Courses),
            Command::Courses(Some(name)) => only(Report::CourseFile(
                built_in::course(name).or_else(|error| built_in::notation(name).or(Err(error)))?,
            )),

            Command::Quiz => Quiz::start(workspace.run()?).inspect(|_| self.quiz = Some(Quiz::default()))?,
            Command::QuizAnswer(text) => {
                let reports = self.quiz.as_mut().ok_or(Refusal::NothingToAsk)?.answer(text, workspace, host)?;
                self.quiz.take_if(|_| matches!(reports.last(), Some(Report::Score { .. })));
                reports
            }
            Command::View => {
                workspace.frame = 0;
                workspace.run().map(|run| run.survey(SURVEY)).map(|()| only(Report::Request(Request::View)))?
            }
            Command::Save(target) => {
                workspace.require_source().map(|()| only(Report::Request(Request::Save(target.clone()))))?
            }
            Command::Edit => only(Report::Request(Request::Edit)),
            Command::Write(target) => {
                workspace.require_source().map(|()| only(Report::Request(Request::Write(target.clone()))))?
            }
            Command::Export(export) => only(Report::Request(Request::Export(export.clone()))),
            Command::Quit => only(Report::Request(Request::Quit)),
            Command::Examples => only(Report::Examples),
            Command::Help(topic) => only(Report::Help(topic.as_deref().map_or(Ok(Topic::Overview), help_topic)?)),
        })
    }

    /// Starts a program with the lone assignments that were typed just before it.
    fn open(&mut self, opening: Opening) -> Reports {
        self.open_as_it_is(&Opening {
            values: self.changes.announced(&self.workspace.given).with(&opening.values),
            ..opening
        })
    }

    fn open_as_it_is(&mut self, opening: &Opening) -> Reports {
        let reports = self.workspace.open(opening)?;
        (self.changes, self.trail) = Default::default();
        if opening.stops == OldStops::Cleared {
            (self.breakpoints, self.displays) = Default::default();
        }
        Ok(reports
            .into_iter()
            .chain(self.workspace.program().into_iter().flat_map(|program| self.breakpoints.stranded(program)))
            .collect())
    }

    fn check(
        &self,
        Contents { source, guess }: &Contents,
        jumps: Jumps,
        solving: Solving,
        host: &mut dyn Host,
    ) -> Fallible<Report> {
        let Workspace { options, given, .. } = &self.workspace;
        host.show(self.workspace.scene().tells([Warning::InSource(source.clone(), guess.as_slice().into()).into()]))?;
        if self.workspace.is_about_terms(source) {
            return self.workspace.check_terms(source, jumps);
        }
        let as_outline = match read_program(source, given, *options) {
            Ok(program) if program.precondition().is_some() => {
                return self.workspace.check_outline(program, solving, host);
            }
            read => read.err().filter(|_| starts_with_assertion(source)),
        };
        let task = Task { program: self.workspace.program().cloned(), given: given.clone(), options: *options, jumps };
        Ok(Report::Marked(
            mark(source, &task).map_err(|error| as_outline.unwrap_or(Failure::at(source, error)))?,
            source.clone(),
        ))
    }
}

fn help_topic(word: &str) -> Fallible<Topic> {
    Ok(match word.parse::<Group>() {
        _ if word.eq_ignore_ascii_case("syntax") => Topic::Syntax,
        _ if word.eq_ignore_ascii_case("more") => Topic::More,
        _ if ["terms", "lambda", "λ"].contains(&word) => Topic::Terms,
        Ok(group) => Topic::Groups(vec![group]),
        Err(_) if word == "all" => Topic::Groups(<Group as strum::VariantArray>::VARIANTS.into()),
        Err(_) => Topic::Command(lookup(word.trim_start_matches(':'))?),
    })
}
