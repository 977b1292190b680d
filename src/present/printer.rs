//! Writes responses to an outlet: as text, as JSON or as a handout.

use std::io::{self, Write};
use std::sync::Arc;

use super::fields::{Error, fields};
use super::json::{self, Object, RunResult};
use super::{Framing, Medium, Outlet, Presenter, remarks, trace};
use crate::debugger::command::Blanks;
use crate::debugger::response::Cursor;
use crate::debugger::term_report::TermReport;
use crate::debugger::whole_runs::MOST_WAITING;
use crate::debugger::{Command, Debugger, Failure, Fallible, Host, Report, Response, Scene, System};
use crate::imp::domain::Value;
use crate::imp::domain::options::Ascii;
use crate::imp::print::Look;
use crate::imp::run::Moment;
use crate::kernel::{Interrupted, Monitor};

pub struct Printer {
    pub medium: Medium,
    pub framing: Framing,
    /// In a dialogue's JSON, a trace is part of the one object that answers the command.
    steps: Vec<Object>,
    /// Printed values wait here, so that the progress line does not cut a short line of JSON in two.
    waiting: Vec<(u64, Value)>,
    has_begun_output: bool,
    /// While a trace is printed.
    tracing: Option<Look>,
}

/// The host of a running command: it prints the parts of the response that come early.
struct Relay<'r> {
    printer: &'r mut Printer,
    outlet: &'r mut dyn Outlet,
    system: &'static dyn System,
    broken: Option<Failure>,
}

impl Monitor for Relay<'_> {
    fn tick(&mut self, step: u64) -> Result<(), Interrupted> {
        self.outlet.tick(step)
    }

    fn found(&mut self, configurations: u64) -> Result<(), Interrupted> {
        self.outlet.found(configurations)
    }
}

impl Host for Relay<'_> {
    fn system(&self) -> &'static dyn System {
        self.system
    }

    fn show(&mut self, part: Response) -> Result<(), Interrupted> {
        self.broken = self.broken.take().or_else(|| self.printer.print(&part, None, self.outlet).err());
        if self.broken.is_some() { Err(Interrupted) } else { Ok(()) }
    }

    fn columns(&self) -> usize {
        self.outlet.width()
    }

    fn reach(&self, scene: &Scene) -> usize {
        self.printer.presenter(scene, self.outlet.width()).reach()
    }
}

/// Leaves out the `{` of an object whose first field has been written already.
struct AfterFirstByte<'w>(&'w mut dyn Write, bool);

impl Write for AfterFirstByte<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if std::mem::replace(&mut self.1, true) { self.0.write(bytes) } else { Ok(1) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Printer {
    pub fn new(medium: Medium, framing: Framing) -> Printer {
        Printer { medium, framing, steps: Vec::new(), waiting: Vec::new(), has_begun_output: false, tracing: None }
    }

    pub fn presenter<'p>(&'p self, scene: &'p Scene, width: usize) -> Presenter<'p> {
        Presenter {
            scene,
            look: Look::new(scene.options, Some(&scene.program), width),
            medium: self.medium,
            framing: &self.framing,
        }
    }

    /// Has the debugger carry out a command. Only what cannot wait for the response is printed.
    pub fn attend(
        &mut self,
        debugger: &mut Debugger,
        command: &Command,
        system: &'static dyn System,
        outlet: &mut dyn Outlet,
    ) -> Fallible<Response> {
        self.steps.clear();
        self.tracing = None;
        let mut relay = Relay { printer: self, outlet, system, broken: None };
        let response = debugger.execute(command, &mut relay);
        relay.broken.map_or(response, Err)
    }

    /// The complaints come first. `here` starts the JSON.
    pub fn print(
        &mut self,
        Response { scene, reports }: &Response,
        here: Option<&Cursor>,
        outlet: &mut dyn Outlet,
    ) -> Fallible<()> {
        if let [Report::TraceStep(moment, _, blanks)] = &reports[..]
            && self.print_step(moment, *blanks, scene, outlet)?
        {
            return Ok(());
        }
        let presenter = self.presenter(scene, outlet.width());
        let (warnings, others): (Vec<&Report>, Vec<&Report>) =
            reports.iter().partition(|report| matches!(report, Report::Warning(_)));
        warnings.into_iter().chain(others).for_each(|report| outlet.complain(&presenter.complaint(report)));
        match self.medium {
            Medium::Text => reports.iter().try_for_each(|report| presenter.print(report, outlet))?,
            Medium::Json => self.print_json(scene, reports, here, outlet)?,
            Medium::Paper(..) | Medium::Page | Medium::Csv | Medium::Dot => {
                for report in reports {
                    outlet.raw().write_all(presenter.handout(report)?.as_bytes())?;
                }
            }
        }
        Ok(())
    }

    /// The short way, for the traces that may have a million steps. Returns whether this is one.
    fn print_step(
        &mut self,
        moment: &Moment,
        blanks: Blanks,
        scene: &Scene,
        outlet: &mut dyn Outlet,
    ) -> io::Result<bool> {
        let look = self.tracing.get_or_insert_with(|| Look {
            memo: Some(Arc::default()),
            ..Look::new(scene.options, Some(&scene.program), outlet.width())
        });
        match self.medium {
            Medium::Text => outlet.print(&trace::step(moment, blanks, &scene.program, look))?,
            Medium::Json if !self.framing.is_dialogue() => json::write_line(
                outlet.raw(),
                &json::step(moment, &scene.options, look.memo.as_deref()),
                scene.options.ascii,
            )?,
            Medium::Json | Medium::Paper(..) | Medium::Page | Medium::Csv | Medium::Dot => return Ok(false),
        }
        Ok(true)
    }

    /// A command of a dialogue that failed.
    pub fn print_failure(&self, failure: &Failure, scene: &Scene, outlet: &mut dyn Outlet) -> io::Result<()> {
        if self.medium == Medium::Json {
            return json::write_line(outlet.raw(), &Error::from(failure), scene.options.ascii);
        }
        outlet.complain(&remarks::failure(failure, &self.presenter(scene, outlet.width()).look));
        Ok(())
    }

    /// A result that may hold a huge state is written as it is made. The others are merged into one object.
    fn print_json(
        &mut self,
        scene: &Scene,
        reports: &[Report],
        here: Option<&Cursor>,
        outlet: &mut dyn Outlet,
    ) -> io::Result<()> {
        let (ascii, is_dialogue, width) = (scene.options.ascii, self.framing.is_dialogue(), outlet.width());
        let (mut merged, mut is_answer) = match here {
            Some(Cursor::Program(moment)) => (json::object(json::step(moment, &scene.options, None))?, false),
            Some(Cursor::Term(moment)) => (json::object(super::terms::step_json(moment))?, false),
            None => (Object::new(), false),
        };
        // What belongs to the step follows the step, even if the text puts a preface before it.
        let (preface, rest) = reports.split_at(reports.iter().position(Report::is_here).unwrap_or(0));
        for report in rest.iter().chain(preface) {
            match report {
                Report::Warning(_) | Report::TraceStart => {}
                Report::TraceStep(moment, ..) if is_dialogue => {
                    self.steps.push(json::object(json::step(moment, &scene.options, None))?)
                }
                Report::TraceStep(moment, ..) => {
                    json::write_line(outlet.raw(), &json::step(moment, &scene.options, None), ascii)?
                }
                Report::Term(report) if let (TermReport::TraceStep(moment, ..), true) = (&**report, is_dialogue) => {
                    self.steps.push(json::object(super::terms::step_json(moment))?)
                }
                _ if is_dialogue && report.trace_end().is_some() => {
                    merged.insert("trace".into(), self.steps.drain(..).collect());
                    is_answer = true;
                }
                Report::Output(values) => {
                    self.waiting.extend_from_slice(values);
                    if self.waiting.len() > MOST_WAITING
                        || values.iter().any(|(_, value)| value.bytes() > 8 * MOST_WAITING)
                    {
                        self.write_output(u64::MAX, outlet)?;
                    }
                }
                Report::Finished { ending, σ, .. } => {
                    self.write_result(&json::run_result(ending, σ.as_ref()), ascii, outlet)?
                }
                Report::Account(account) => self.write_result(&json::account_json(account), ascii, outlet)?,
                Report::Explored(all, _) if !is_dialogue => {
                    json::write_line(outlet.raw(), &super::exploration::json(all), ascii)?
                }
                Report::Comparison(found) if !is_dialogue => {
                    json::write_line(outlet.raw(), &json::comparison_json(found), ascii)?
                }
                _ => {
                    for field in fields(report, &self.presenter(scene, width)) {
                        merged.extend(json::object(field)?);
                    }
                    is_answer |= is_dialogue || !merged.is_empty();
                }
            }
        }
        if is_answer { json::write_line(outlet.raw(), &merged, ascii) } else { Ok(()) }
    }

    fn write_output(&mut self, last: u64, outlet: &mut dyn Outlet) -> io::Result<()> {
        self.waiting.drain(..).take_while(|(step, _)| *step <= last).try_for_each(|(_, value)| {
            let lead = if std::mem::replace(&mut self.has_begun_output, true) { "," } else { "{\"output\":[" };
            write!(outlet.raw(), "{lead}\"{value}\"")
        })
    }

    fn write_result(&mut self, result: &RunResult, ascii: Ascii, outlet: &mut dyn Outlet) -> io::Result<()> {
        self.write_output(result.steps, outlet)?;
        if !std::mem::take(&mut self.has_begun_output) {
            return json::write_line(outlet.raw(), result, ascii);
        }
        outlet.raw().write_all(b"],")?;
        json::write_line(AfterFirstByte(outlet.raw(), false), result, ascii)
    }
}
