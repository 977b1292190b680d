//! `view`: each key is a command to the debugger.

use crossterm::event::KeyCode;

use super::panes::{SMALLEST, Zoom, panes};
use super::screen::{Screen, is_cancel};
use crate::debugger::failure::{Failure, Fallible};
use crate::debugger::{Command, Debugger};
use crate::imp::print::Look;
use crate::kernel::{Line, Style, Text};
use crate::present::ansi::Colour;

/// How far the view runs ahead to find the length of the timeline bar.
const SURVEY: u64 = 10_000_000;
const KEYS: &[(&str, &str)] = &[
    ("←→", "step"),
    ("↑↓", "next"),
    ("r/c", "to stop"),
    ("f", "finish"),
    ("b", "break"),
    ("d", "tree"),
    ("Home", "start"),
    ("q", "leave"),
];
const TREE_KEYS: &[(&str, &str)] = &[("←→", "step"), ("↑↓", "scroll"), ("d", "all panes"), ("q", "leave")];

/// Runs until the user leaves. Returns the warnings that came up.
pub fn run(debugger: &mut Debugger, colour: Colour) -> Fallible<Text> {
    debugger.timeline()?.survey(SURVEY);
    let mut screen = Screen::open(colour)?;
    let (mut message, mut zoom) = (Text::new(), Zoom::AllPanes);
    loop {
        let (size, look) = (screen.size(), debugger.look());
        if size.0 < SMALLEST.0 || size.1 < SMALLEST.1 {
            screen.draw(look.with_width(size.0).say(Style::Warn, "The window is too small; q leaves."))?;
        } else {
            let remark =
                look.write_within(size.0, |pen| _ = pen.separated(&message, " ", |pen, line| _ = pen.append(line)));
            let keys = keys(if zoom == Zoom::AllPanes { KEYS } else { TREE_KEYS }, size.0, &look);
            screen.draw([panes(debugger, size, &mut zoom)?, vec![remark, keys]].concat())?;
        }
        debugger.width = size.0;
        let Some(key) = screen.key(size)? else { continue };
        let command = match key.code {
            _ if is_cancel(key) => break,
            KeyCode::Char('q') => break,
            KeyCode::Up | KeyCode::Down if let Zoom::Derivation(scrolled) = &mut zoom => {
                *scrolled = scrolled.saturating_add_signed(if key.code == KeyCode::Up { -3 } else { 3 });
                continue;
            }
            KeyCode::Right | KeyCode::Enter | KeyCode::Char(' ' | 's' | 'l') => Command::Step(1),
            KeyCode::Left | KeyCode::Backspace | KeyCode::Char('h') => Command::Back(1),
            KeyCode::PageDown => Command::Step(10),
            KeyCode::PageUp => Command::Back(10),
            KeyCode::Down | KeyCode::Char('n' | 'j') => Command::Next(1),
            KeyCode::Up | KeyCode::Char('p' | 'k') => Command::ReverseNext(1),
            KeyCode::Char('c') => Command::Continue,
            KeyCode::Char('r') => Command::ReverseContinue,
            KeyCode::Char('f') => Command::Finish,
            KeyCode::Home => Command::Restart,
            KeyCode::End => debugger.timeline()?.last_step().map_or(Command::Continue, Command::Goto),
            KeyCode::Char('b') => {
                message = toggle_breakpoint(debugger, &mut screen).unwrap_or_else(|failure| failure.text(&look));
                continue;
            }
            KeyCode::Char('d') => {
                zoom = if zoom == Zoom::AllPanes { Zoom::Derivation(0) } else { Zoom::AllPanes };
                continue;
            }
            _ => continue,
        };
        message = match debugger.execute(&command, &mut screen) {
            Ok(reply) => {
                let message = reply.remarks.iter().chain(reply.warnings.first()).cloned().collect();
                screen.warnings.extend(reply.warnings);
                message
            }
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => failure.text(&look),
        };
    }
    Ok(std::mem::take(&mut screen.warnings))
}

/// Goes through `enter`, so that a saved session has the breakpoint too.
fn toggle_breakpoint(debugger: &mut Debugger, screen: &mut Screen) -> Fallible<Text> {
    let timeline = debugger.timeline()?;
    let line = timeline.statement_here().map(|region| timeline.program.source.line_of(region.span.start()));
    let present = debugger.breakpoints().iter().find(|breakpoint| line.is_some() && breakpoint.line() == line);
    let command = present.map_or("break".into(), |breakpoint| format!("delete {}", breakpoint.number));
    Ok(debugger.enter(&command, screen)?.remarks)
}

/// As many of the keys as fit. The last, which leaves, always does.
pub(super) fn keys(keys: &[(&str, &str)], width: usize, look: &Look) -> Line {
    let mut shown = keys.to_vec();
    loop {
        let line = look.write(|pen| {
            _ = pen.separated(&shown, "  ", |pen, (key, action)| {
                _ = pen.put(Style::Strong, key).faint(format!(" {action}"))
            })
        });
        if line.width() <= width || shown.len() <= 2 {
            return line;
        }
        shown.remove(shown.len() - 2);
    }
}
