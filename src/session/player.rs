//! Playing a session, item by item.

use std::path::{Path, PathBuf};

use super::{Action, Item, Session, Stops};
use crate::debugger::failure::{Failure, Fallible, Refusal};
use crate::debugger::{Command, Debugger, Quiet, Reply, files};
use crate::imp::domain::options::Setting;
use crate::imp::domain::{Options, State};
use crate::kernel::markup::hanging;
use crate::kernel::{Interrupted, Line, Monitor, Style, Text};
use crate::present::{ansi, listing};

/// Output is recorded and checked at this width, whatever the terminal.
pub const RECORDED_WIDTH: usize = 80;

pub struct Player {
    pub debugger: Debugger,
    /// Where `load` looks.
    folder: PathBuf,
    /// The options from the command line, which win over the file's.
    fixed: Vec<Setting>,
    /// Values that wait for the next program.
    values: State,
}

/// An item as the audience sees it.
pub struct Played {
    /// The narration, the program or the command.
    pub prompt: Text,
    pub output: Text,
    pub failed: bool,
}

impl Player {
    pub fn new(options: Options, fixed: &[Setting], folder: &Path, width: usize) -> Player {
        let mut debugger = Debugger::new(options, State::default());
        debugger.width = width;
        Player { debugger, folder: folder.into(), fixed: fixed.into(), values: State::default() }
    }

    /// A command that fails is shown with its error, which a demonstration may well intend.
    pub fn play(&mut self, action: &Action, monitor: &mut dyn Monitor) -> Result<Played, Interrupted> {
        let mut host = Quiet { text: Text::new(), monitor };
        let result = self.perform(action, &mut host);
        let (look, failed) = (self.debugger.look(), result.is_err());
        match result {
            Ok(Some(reply)) if reply.interrupted => return Err(Interrupted),
            Err(Failure::Interrupted(interrupted)) => return Err(interrupted),
            Ok(reply) => host.text.extend(reply.into_iter().flat_map(|reply| [reply.warnings, reply.text]).flatten()),
            Err(failure) => host.text.extend(failure.text(&look)),
        }
        let prompt = match action {
            Action::Narration(text) if text.is_empty() => vec![Line::default()],
            Action::Narration(text) => look.line(Style::Source, text).wrapped(look.width, 0),
            Action::Command(text) => hanging(&look.line(Style::Good, "sostep> "), &[look.line(Style::Strong, text)]),
            Action::Program { .. } if let Some(program) = self.debugger.program().filter(|_| !failed) => {
                [listing::listing(&program.source, 1..=200, None, &[], &look), vec![Line::default()]].concat()
            }
            _ => Text::new(),
        };
        Ok(Played { prompt, output: host.text, failed })
    }

    fn perform(&mut self, action: &Action, host: &mut Quiet) -> Fallible<Option<Reply>> {
        let debugger = &mut self.debugger;
        let reply = match action {
            Action::Narration(text) => debugger.enter(&format!("# {text}"), host)?,
            Action::Option(setting, _) if self.fixed.contains(setting) => return Ok(None),
            Action::Option(setting, value) => {
                return debugger.enter(&format!("option {setting} {value}"), host).map(|_| None);
            }
            Action::Start(values) => {
                values.iter().for_each(|(x, value)| self.values.give(x, value.clone()));
                return Ok(None);
            }
            Action::Program { name, text, stops } => {
                let (contents, values) = (files::given(name, text)?, std::mem::take(&mut self.values));
                let reply = if *stops == Stops::Kept {
                    debugger.restart_with(contents, &values)?
                } else {
                    debugger.open(contents, None, &values)?
                };
                debugger.completed(reply, host)
            }
            Action::Command(text) => {
                debugger.give(&std::mem::take(&mut self.values))?;
                match Command::read(text)? {
                    Command::Quit => return Ok(None),
                    command if !command.is_replayable() => return Err(Refusal::InSession.into()),
                    Command::Load(path, values) if self.folder.join(&path).is_file() => {
                        debugger.execute(&Command::Load(self.folder.join(path), values), host)?
                    }
                    _ => debugger.enter(text, host)?,
                }
            }
        };
        Ok(Some(reply))
    }
}

impl Session {
    /// The same session, with the output that it gives now.
    pub fn recorded(mut self, folder: &Path, monitor: &mut dyn Monitor) -> Result<Session, Interrupted> {
        let mut player = Player::new(Options::default(), &[], folder, RECORDED_WIDTH);
        for Item { action, output, .. } in &mut self.items {
            *output = ansi::plain(&player.play(action, monitor)?.output).lines().map(String::from).collect();
        }
        Ok(self)
    }
}

/// Compares word by word, since editors change white space.
pub fn same_output(recorded: &[String], now: &Text) -> bool {
    same_words(recorded, now.iter().map(Line::as_str))
}

pub(super) fn same_words<'l>(recorded: &[String], now: impl Iterator<Item = &'l str>) -> bool {
    recorded.iter().flat_map(|line| line.split_whitespace()).eq(now.flat_map(str::split_whitespace))
}
