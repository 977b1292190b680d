//! From a place to the debugger at that place, and back.

use itertools::Itertools;

use super::address::Place;
use super::browser::BROWSER;
use crate::debugger::command::{OldStops, Opening};
use crate::debugger::examples::EXAMPLES;
use crate::debugger::files::Contents;
use crate::debugger::workspace::{Workspace, read_program};
use crate::debugger::{Command, Failure, Fallible, Report, Response};
use crate::imp::course;
use crate::imp::domain::course::Course;
use crate::imp::domain::options::Language;
use crate::imp::domain::setting::Setting;
use crate::imp::domain::{Choices, Input, Options, State};
use crate::imp::run::Edit;
use crate::imp::syntax::values::{parse_numbers, parse_values};
use crate::lambda::items::starts_definition;
use crate::present::reopening::values;
use crate::present::{Framing, Medium, Outlet, Printer};
use crate::session::Dialogue;

pub fn dialogue(options: Options) -> Dialogue {
    Dialogue::new(options, State::default(), Printer::new(Medium::Text, Framing::Dialogue), BROWSER)
}

pub fn own_course(text: &str) -> Fallible<&'static Course> {
    let source = Contents::typed("course.toml", text)?.source;
    course::read(&source).map_err(|error| Failure::at(&source, error))
}

impl Place {
    /// Those that are wrong are left out and told, since the page has no field in which to mend them.
    pub fn options(&self, failures: &mut Vec<Failure>) -> Options {
        let own = self
            .course_file
            .as_deref()
            .and_then(|text| own_course(text).map_err(|failure| failures.push(failure)).ok());
        let mut options = own.into_iter().fold(Options::default(), Options::under);
        for (setting, value) in self.settings.iter().sorted_by_key(|(setting, _)| *setting != Setting::Course) {
            failures.extend(options.set(*setting, value).err().map(Failure::from));
        }
        options.checked().unwrap_or_else(|error| {
            failures.push(error.into());
            options.of_course()
        })
    }

    /// The editor's text has no file name to say that it is Mini-Haskell, so a definition must say it.
    pub fn contents(&self, options: Options) -> Fallible<Contents> {
        let text = &self.program;
        let example = EXAMPLES.iter().find(|example| example.text == text);
        let contents = Contents::typed(example.map_or("input", |example| example.file), text)?;
        let is_term = options.language == Language::Auto
            && !text.contains(';')
            && !text.contains(":=")
            && text.lines().any(starts_definition)
            && read_program(&contents.source, &State::default(), options).is_err();
        Ok(if is_term && example.is_none() { Contents::typed("input.lam", text)? } else { contents })
    }

    /// Starts the program at step 0.
    pub fn start(&self, dialogue: &mut Dialogue, outlet: &mut dyn Outlet) -> Fallible<Response> {
        let workspace = dialogue.debugger.workspace();
        let contents = self.contents(workspace.options)?;
        let values = if workspace.is_term(&contents.source) { State::default() } else { self.given()? };
        dialogue.execute(&Command::Open(Opening { contents, path: None, values, stops: OldStops::Cleared }), outlet)
    }

    fn given(&self) -> Fallible<State> {
        let numbers =
            parse_numbers(&self.input).ok_or_else(|| Failure::usage("the input is no list of numbers", "3,4"))?;
        Ok(parse_values(&self.start)?.with_input(Input::new(numbers)))
    }

    /// Makes the choices and the edits, and goes to the step.
    pub fn reach(&self, dialogue: &mut Dialogue, outlet: &mut dyn Outlet) -> Fallible<Response> {
        let is_term = dialogue.debugger.workspace().term.is_some();
        let named = self.choices.iter().sorted();
        let choices = named.fold(Choices::new(&[], self.seed), |all, (before, number)| all.then(*before, *number));
        // An edit drops the choices after it, so they are named anew.
        let rechoose = (!is_term && choices != Choices::default()).then_some(Command::Rechoose(choices));
        let picks = self.choices.iter().filter(|_| is_term).map(|(step, number)| (*step, format!("choose {number}")));
        let edits = self.edits.iter().map(|(step, assignment)| (*step, format!("set {assignment}")));
        for (step, change) in picks.chain(edits) {
            rechoose.iter().try_for_each(|command| dialogue.execute(command, outlet).map(drop))?;
            let arrival = dialogue.execute(&Command::Goto(step), outlet)?;
            if dialogue.position() != step {
                return Ok(arrival);
            }
            dialogue.enter(&change, outlet)?;
        }
        rechoose.iter().try_for_each(|command| dialogue.execute(command, outlet).map(drop))?;
        let mut arrival = dialogue.execute(&Command::Goto(self.step), outlet)?;
        arrival.reports.retain(|report| !matches!(report, Report::BrokenEarlier(_)));
        Ok(arrival)
    }

    /// Takes over all that commands can have changed, but for the program and the stops.
    pub fn follow(&mut self, workspace: &Workspace) {
        let Workspace { options, given, choices, term, .. } = workspace;
        let (built_in, own): (Vec<_>, Vec<_>) = options.course.into_iter().partition(|course| course.is_built_in);
        let course = built_in.first().map(|course| (Setting::Course, course.name.clone()));
        self.settings = course.into_iter().chain(options.differences(&options.of_course())).collect();
        self.course_file = own.first().map(|course| course.text.clone());
        if workspace.source().is_none() {
            return;
        }
        // What the user has typed stays as it is for as long as it means the same.
        if term.is_none() && !self.given().is_ok_and(|typed| typed == *given) {
            (self.start, self.input) = (values(given, None), given.input().all().iter().join(","));
        }
        self.choices = match term {
            Some(run) => run.picks.iter().map(|(step, index)| (*step, *index as u64 + 1)).collect(),
            None => choices.named().collect(),
        };
        let written = |Edit { step, change }: Edit| (step, format!("{}={}", change.location, change.value));
        self.edits = workspace.edits().into_iter().map(written).collect();
        (self.seed, self.step) = (choices.seed, workspace.position());
    }
}
