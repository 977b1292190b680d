//! The command line.

mod arguments;
mod check;
mod config;
mod flags;
mod input;
mod proving;
mod replay;
mod run;
mod styles;
mod trace;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use super::console::Console;
use super::repl::Repl;
use crate::debugger::examples::{self, ExampleKind};
use crate::debugger::exporting::Medium;
use crate::debugger::failure::{Failure, Fallible};
use crate::debugger::{Command, Debugger, Reply};
use crate::imp::domain::options::Ascii;
use crate::imp::domain::{Options, State};
use crate::imp::print::Look;
use crate::imp::run::{Ended, Halt};
use crate::kernel::limits::with_deep_stack;
use crate::kernel::{Severity, Style, memory, nearest};
use crate::present::diagnostic;
use arguments::{Cli, Format, Input, Job};

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Negative = 1,
    BadInput = 2,
    NoResult = 3,
    Interrupted = 130,
}

struct Invocation {
    options: Options,
    medium: Medium,
    console: Console,
}

/// Without a count of the heap, there is no limit on memory.
pub fn main() -> ExitCode {
    main_with_heap(|| 0)
}

pub fn main_with_heap(allocated: fn() -> usize) -> ExitCode {
    let cli = Cli::parse();
    memory::limit_to(cli.common.max_memory, allocated);
    let console = Console::new(cli.common.color, cli.common.format == Format::Json, false);
    let mut invocation = Invocation { options: Options::default(), medium: cli.common.medium(), console };
    let result = with_deep_stack(|| invocation.perform(&cli));
    let exit = match invocation.console.flush().map_err(Failure::from).and(result) {
        Ok(exit) => exit,
        // Whoever reads our output has seen enough.
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => Exit::Success,
        Err(failure) => {
            invocation.console.complain(&failure.text(&invocation.look()));
            match failure {
                Failure::Interrupted(_) => Exit::Interrupted,
                Failure::Limit(_) => Exit::NoResult,
                Failure::In(_, found) if found.severity == Severity::Limit => Exit::NoResult,
                _ => Exit::BadInput,
            }
        }
    };
    ExitCode::from(exit as u8)
}

impl Invocation {
    fn perform(&mut self, cli: &Cli) -> Fallible<Exit> {
        // A session file stands alone, so the folder's options do not reach into it.
        let stands_alone = matches!(cli.job, Some(Job::Replay(_) | Job::Completions { .. }));
        self.options =
            config::with_flags(if stands_alone { Options::default() } else { config::from_file()? }, &cli.common)?;
        self.console.ascii = self.options.ascii == Ascii::On;
        let given: Vec<_> = config::settings(&cli.common)?.into_iter().map(|(setting, _)| setting).collect();
        for warning in flags::check(cli, &given, &self.options)? {
            self.console.complain(&diagnostic::labelled("warning", Style::Warn, &warning, &self.look()));
        }
        let Some(job) = &cli.job else { return self.repl(&cli.input) };
        if !cli.input.words.is_empty() || cli.input.text.is_some() {
            return Err(Failure::usage("the command comes before the program", "sostep run FILE x=3"));
        }
        match job {
            Job::Run(input) => self.run(input),
            Job::Trace(arguments) => self.trace(arguments),
            Job::Tree(arguments) => self.tree(arguments),
            Job::Replay(arguments) => self.replay(arguments, &given),
            Job::Check(arguments) => self.check(arguments),
            Job::Compare(input) => self.compare(input),
            Job::Fixpoint(arguments) => self.fixpoint(arguments),
            Job::Compile(arguments) => self.compile(arguments),
            Job::Vm(arguments) => self.vm(arguments, &cli.common),
            Job::Verify(arguments) => self.verify(arguments),
            Job::Wp(arguments) => self.wp(arguments),
            Job::Equiv(arguments) => self.equiv(arguments),
            Job::Examples { name } => self.examples(name.as_deref()),
            Job::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Cli::command(), "sostep", &mut script);
                self.console.print_raw(&String::from_utf8_lossy(&script))?;
                Ok(Exit::Success)
            }
        }
    }

    fn look(&self) -> Look {
        Look::new(self.options, None, Console::width())
    }

    fn repl(&mut self, input: &Input) -> Fallible<Exit> {
        if let Some(failure) = misspelt_command(input) {
            return Err(failure);
        }
        let (path, given) = input.split()?;
        let contents = input.contents(path)?;
        let mut debugger =
            Debugger::new(self.options, if contents.is_some() { State::default() } else { given.clone() });
        debugger.width = Console::width();
        if let Some(contents) = contents {
            let reply = debugger.open(contents, path.filter(|path| path.as_os_str() != "-"), &given)?;
            let reply = debugger.completed(reply, &self.console);
            // In JSON, only commands get an answer.
            self.console.reply(&Reply { is_silent: true, ..reply })?;
        }
        let failed = Repl::new(&mut debugger, &mut self.console)?.run()?;
        Ok(if failed { Exit::BadInput } else { Exit::Success })
    }

    fn examples(&mut self, name: Option<&str>) -> Fallible<Exit> {
        match name.map(|name| {
            (name, examples::find(name, ExampleKind::Program).or(examples::find(name, ExampleKind::Session)))
        }) {
            Some((_, Some(example))) if self.console.json => {
                self.console.print_json(&serde_json::json!({"name": example.name(), "text": example.text}))?
            }
            Some((_, Some(example))) => self.console.print_raw(example.text)?,
            Some((name, None)) => return Err(Failure::UnknownExample(name.into())),
            None => {
                let reply =
                    Debugger::new(self.options, State::default()).execute(&Command::Examples, &mut self.console)?;
                self.console.reply(&reply)?;
            }
        }
        Ok(Exit::Success)
    }
}

/// `sostep rnu a.while` would otherwise complain about a start value.
fn misspelt_command(input: &Input) -> Option<Failure> {
    let word = input.words.first()?.to_str()?;
    let is_program = std::path::Path::new(word).exists()
        || examples::find(word, ExampleKind::Program).is_some()
        || input::starts_values(&input.words);
    let cli = Cli::command();
    let meant = nearest(word, cli.get_subcommands().map(clap::Command::get_name)).filter(|_| !is_program)?;
    Some(Failure::usage(format!("`{word}` is neither a command nor a file"), format!("sostep {meant} …")))
}

impl From<Ended> for Exit {
    fn from(ended: Ended) -> Exit {
        match ended {
            Ended::Halted(Halt::Terminated) | Ended::Hit | Ended::Reached => Exit::Success,
            Ended::Halted(Halt::Error(_) | Halt::Violation(_)) => Exit::Negative,
            Ended::Halted(Halt::Limit(_)) | Ended::Diverges(_) => Exit::NoResult,
            Ended::Interrupted => Exit::Interrupted,
        }
    }
}
