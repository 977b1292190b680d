//! sostep on a pseudo-terminal, and the screen that a user would see.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::runner::BINARY;

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    master: Box<dyn MasterPty>,
    keyboard: Box<dyn Write>,
    child: Box<dyn Child>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
}

impl Terminal {
    /// At 80 by 24. The history is kept in `home`.
    pub fn open(home: &Path, arguments: &[&str]) -> Terminal {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments);
        command.cwd(home);
        command.env("TERM", "xterm-256color");
        command.env("SOSTEP_HISTORY", home.join("history"));
        command.env_remove("NO_COLOR");
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                _ = sender.send(buffer[..count].to_vec());
            }
        });
        let keyboard = pair.master.take_writer().unwrap();
        Terminal { master: pair.master, keyboard, child, output, parser: vt100::Parser::default() }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn until(&mut self, is_ready: impl Fn(&vt100::Screen) -> bool) -> &mut Terminal {
        while !is_ready(self.screen()) {
            let bytes = self.output.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("{}", self.screen().contents()));
            self.parser.process(&bytes);
        }
        self
    }

    pub fn shows(&mut self, text: &str) -> &mut Terminal {
        self.until(|screen| screen.contents().contains(text))
    }

    pub fn prompts(&mut self) -> &mut Terminal {
        self.until(|screen| screen.contents().trim_end().ends_with("sostep>"))
    }

    pub fn resize(&mut self, rows: u16, cols: u16) -> &mut Terminal {
        self.parser.screen_mut().set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    pub fn terminate(&mut self) -> &mut Terminal {
        let pid = rustix::process::Pid::from_raw(self.child.process_id().unwrap() as i32).unwrap();
        rustix::process::kill_process(pid, rustix::process::Signal::TERM).unwrap();
        self
    }

    pub fn exit_code(&mut self) -> u32 {
        while let Ok(bytes) = self.output.recv_timeout(PATIENCE) {
            self.parser.process(&bytes);
        }
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
    }
}
