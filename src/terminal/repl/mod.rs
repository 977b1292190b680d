//! The REPL, at a terminal or on a pipe.

mod editor;
mod input;
pub mod reader;

use super::console::Console;
use super::view;
use crate::debugger::failure::{Failure, Fallible, Refusal};
use crate::debugger::{Command, Debugger, Reply, Request};
use crate::imp::domain::options::Ascii;
use crate::kernel::Style;
use crate::present::diagnostic;
use reader::{Feed, Reader};

pub use input::{Input, Piped, Typed};

const PROMPT: &str = "sostep> ";
const CONTINUATION: &str = "   ...> ";

const WELCOME: &str = "Type a program, such as   y := 1; while x > 1 do y := y * x; x := x - 1 od\n\
    or open an example with   load factorial x=3\n\
    Then `step`, `back` and `why`. `help` lists the commands, and Ctrl-D leaves.";

pub struct Repl<'r> {
    debugger: &'r mut Debugger,
    console: &'r mut Console,
    input: Box<dyn Input>,
    failed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    GoOn,
    Quit,
}

impl<'r> Repl<'r> {
    pub fn new(debugger: &'r mut Debugger, console: &'r mut Console) -> Fallible<Repl<'r>> {
        let input: Box<dyn Input> = if Console::has_screen() {
            let (terminal, warning) = editor::Terminal::new(console.colour)?;
            warning.iter().for_each(|text| {
                console.complain(&diagnostic::labelled("warning", Style::Warn, text, &debugger.look()))
            });
            Box::new(terminal)
        } else if Console::is_interactive() {
            Box::new(input::Plain)
        } else {
            Box::new(Piped::new())
        };
        Ok(Repl { debugger, console, input, failed: false })
    }

    /// Runs until `quit` or the end of the input. Returns whether a piped command failed.
    pub fn run(mut self) -> Fallible<bool> {
        if self.input.is_person() && !self.console.json {
            let hint = if self.debugger.program().is_some() {
                "`step` or `s` makes a transition, `back` takes one back; `help` lists the rest."
            } else {
                WELCOME
            };
            self.console.print(&self.debugger.look().say(Style::Faint, hint))?;
        }
        let mut reader = Reader::default();
        loop {
            self.console.flush()?;
            if self.input.is_person() {
                self.console.begin_work();
            } else {
                self.console.end_work();
            }
            self.input.learn(self.debugger);
            let question = self.debugger.question();
            let typed = match (
                question,
                self.input.read(question.unwrap_or(if reader.is_waiting() { CONTINUATION } else { PROMPT }))?,
            ) {
                (None, typed) => typed,
                (Some(_), Typed::Text(answer)) => {
                    self.enter(&answer)?;
                    continue;
                }
                // Ctrl-C and Ctrl-D end the quiz, not the REPL.
                (Some(_), _) => {
                    self.console.reply(&Reply { is_silent: true, ..self.debugger.end_quiz() })?;
                    continue;
                }
            };
            let is_last = matches!(typed, Typed::End) && !(self.input.is_person() && reader.is_waiting());
            let entries = match typed {
                Typed::Text(text) => reader.feed(
                    &text,
                    if self.input.is_person() { Feed::Person } else { Feed::Pipe },
                    &self.debugger.given().names().collect::<Vec<_>>(),
                ),
                Typed::Cancelled => {
                    reader = Reader::default();
                    continue;
                }
                Typed::End => reader.finish().into_iter().collect(),
            };
            for entry in entries {
                self.input.remember(&entry);
                if self.enter(&entry)? == Flow::Quit {
                    return Ok(self.failed);
                }
            }
            if is_last {
                return Ok(self.failed);
            }
        }
    }

    fn enter(&mut self, entry: &str) -> Fallible<Flow> {
        self.console.begin_work();
        self.debugger.width = Console::width();
        let result = self.debugger.enter(entry, self.console).and_then(|reply| self.serve(reply));
        self.console.ascii = self.debugger.options.ascii == Ascii::On;
        match result {
            Ok(reply) => {
                self.console.reply(&reply)?;
                return Ok(if reply.request == Some(Request::Quit) { Flow::Quit } else { Flow::GoOn });
            }
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => self.console.failure(&failure, &self.debugger.look())?,
        }
        self.failed |= !self.input.is_person();
        Ok(Flow::GoOn)
    }

    /// Does what a command asked of the front end.
    fn serve(&mut self, reply: Reply) -> Fallible<Reply> {
        match reply.request {
            Some(Request::View) if !Console::has_screen() => Err(Refusal::NoTerminal.into()),
            Some(Request::View) => {
                let warnings = view::debugger::run(self.debugger, self.console.colour)?;
                self.console.begin_work();
                self.debugger.width = Console::width();
                Ok(Reply { warnings, ..self.debugger.execute(&Command::Show, self.console)? })
            }
            Some(Request::Quit) | None => Ok(reply),
        }
    }
}
