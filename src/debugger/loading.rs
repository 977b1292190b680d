//! Starting a program: from a file, an example or typed text.

use std::path::{Path, PathBuf};

use super::choosing::try_choices;
use super::command::{OldStops, Opening};
use super::examples::ExampleKind;
use super::files::Contents;
use super::moves::arrived;
use super::response::{Reports, Warning};
use super::workspace::{Purpose, Workspace, read_program};
use super::{Fallible, Refusal, Report, System};
use crate::imp::domain::{Input, State, Value};
use crate::imp::syntax::Program;
use crate::kernel::Name;

impl Workspace {
    /// `load`: finds the file, first in `folder`. A name may hold spaces, so one that is a file as a whole wins.
    pub fn locate(
        &self,
        whole: &Path,
        split: Option<&(PathBuf, State)>,
        folder: Option<&Path>,
        system: &'static dyn System,
    ) -> Fallible<Opening> {
        let (path, values) = match split.filter(|_| !system.has_file(&system.expanded(whole))) {
            Some((path, values)) => (system.expanded(path), values.clone()),
            None => (system.expanded(whole), State::default()),
        };
        let path = system.near(folder, path);
        let contents = system.contents_or_example(&path, ExampleKind::Program)?;
        Ok(Opening { contents, path: Some(path), values, stops: OldStops::Cleared })
    }

    /// `reload`: the same file as it is now.
    pub fn relocate(&mut self, system: &'static dyn System) -> Fallible<Opening> {
        self.require_source()?;
        let contents = system.contents_or_example(self.path.as_ref().ok_or(Refusal::NoFile)?, ExampleKind::Program)?;
        Ok(Opening { contents, path: self.path.clone(), values: State::default(), stops: OldStops::Kept })
    }

    pub fn open(&mut self, opening @ Opening { contents, path, values, stops }: &Opening) -> Reports {
        if self.is_term(&contents.source) {
            return self.open_term(opening);
        }
        let is_another = self.run.is_some() && *stops == OldStops::Cleared;
        let mut given =
            if is_another { self.given.clone().with_input(Input::default()) } else { self.given.clone() }.with(values);
        let program = read_program(&contents.source, &given, self.options)?;
        // A value that was meant for an earlier program must not stand in this one's way.
        let is_unfit = |(x, value): &(Name, &Value)| values.get(*x).is_none() && program.admit(*x, value).is_err();
        let unfit: Vec<Name> = given.iter().filter(is_unfit).map(|(x, _)| x).collect();
        unfit.iter().for_each(|x| given.restore(*x, None));
        let choices = if is_another { self.choices.up_to(0) } else { self.choices.clone() };
        let mut run = self.new_run(&program, &given, &choices, self.options)?;
        let mut reports = vec![Report::Loaded(values.clone(), *stops), warnings(contents, &program)];
        reports.extend(unfit.into_iter().map(|x| Warning::UnfitValue(x).into()));
        // An edit of the file may well have spoilt them.
        if *stops == OldStops::Cleared {
            reports.extend(try_choices(&mut run)?);
        }
        if self.purpose == Purpose::Debugging {
            reports.extend(arrived(&mut run));
        }
        (self.run, self.given, self.choices, self.path) = (Some(run), given, choices, path.clone());
        self.term = None;
        Ok(reports)
    }

    /// Whoever gives values to `load` may well think that they are all there is.
    pub fn kept_values(&self, values: &State) -> Option<Report> {
        let kept: Vec<Name> = self.given.names().filter(|x| !values.is_empty() && values.get(*x).is_none()).collect();
        (!kept.is_empty()).then(|| Warning::KeptValues(kept).into())
    }
}

/// What there is to say about a program's encoding and its text.
pub fn warnings(contents: &Contents, program: &Program) -> Report {
    Warning::InSource(program.source.clone(), [contents.guess.as_slice(), &program.warnings].concat()).into()
}
