//! z3 or cvc5 as a child process. Whatever it does, we get an answer or a reason in time, and it is gone afterwards.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use super::Obstacle;
use crate::kernel::{Interrupted, Monitor};

/// For naming its version and for two trivial questions.
const GREETING_TIME: Duration = Duration::from_secs(3);
const MOST_OUTPUT: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum SolverChoice {
    /// z3 if it works, else cvc5
    #[default]
    Auto,
    Z3,
    Cvc5,
    /// Only search for counterexamples
    None,
}

#[derive(Clone, Debug)]
pub struct Solver {
    program: &'static str,
    /// Its name and version.
    pub title: String,
}

/// Ends the child and all that it started.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::KILL,
        );
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Solver {
    /// The first on the PATH that gets two trivial questions right, and the names of those that do not.
    pub fn find(
        choice: SolverChoice,
        time: Duration,
        monitor: &mut dyn Monitor,
    ) -> Result<(Option<Solver>, Vec<&'static str>), Interrupted> {
        let candidates = [(SolverChoice::Z3, "z3"), (SolverChoice::Cvc5, "cvc5")]
            .into_iter()
            .filter(|(own, _)| [*own, SolverChoice::Auto].contains(&choice));
        let (mut broken, time) = (Vec::new(), GREETING_TIME.min(time.max(Duration::from_secs(1))));
        for (_, program) in candidates {
            let greeting = match run(Command::new(program).arg("--version"), "", time, monitor)? {
                Err(Obstacle::NoSolver) => continue,
                greeting => greeting,
            };
            let version = greeting
                .iter()
                .flat_map(|text| text.split_whitespace())
                .find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
            let solver = Solver {
                program,
                title: format!(
                    "{program} {}",
                    version.unwrap_or("of unknown version").chars().take(30).collect::<String>()
                ),
            };
            let mut answers = |truth: &str, expected: &str| {
                Ok(solver
                    .ask(&format!("(set-logic ALL)\n(assert {truth})\n(check-sat)\n"), time, monitor)?
                    .is_ok_and(|answer| answer.trim() == expected))
            };
            if greeting != Err(Obstacle::TimedOut) && answers("true", "sat")? && answers("false", "unsat")? {
                return Ok((Some(solver), broken));
            }
            broken.push(program);
        }
        Ok((None, broken))
    }

    /// Its whole output for a script, if it exits regularly.
    pub fn ask(
        &self,
        script: &str,
        time: Duration,
        monitor: &mut dyn Monitor,
    ) -> Result<Result<String, Obstacle>, Interrupted> {
        // Its own limit, a little later than ours, ends it even if we are killed.
        let seconds = time.as_secs().saturating_add(2);
        if self.program == "z3" {
            let limit = format!("-T:{seconds}");
            return run(
                Command::new(self.program).args(["-in", "-smt2", &limit, "-memory:2048"]),
                script,
                time,
                monitor,
            );
        }
        // With products of variables, each of cvc5's two ways to decide gets lost where the other does not.
        let limit = format!("--tlimit={}", seconds.saturating_mul(1000));
        let mut deciding = |way: &str, time: Duration| {
            run(
                Command::new(self.program).args(["--lang=smt2", "--nl-ext-tplanes", &limit, way]),
                script,
                time,
                monitor,
            )
        };
        match deciding("--decision=justification", time / 3)? {
            Err(Obstacle::TimedOut) => deciding("--decision=internal", time - time / 3),
            answer => Ok(answer),
        }
    }
}

/// Each pipe has a thread of its own, so that neither side can block the other.
fn run(
    command: &mut Command,
    input: &str,
    time: Duration,
    monitor: &mut dyn Monitor,
) -> Result<Result<String, Obstacle>, Interrupted> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut child = match command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn() {
        Ok(child) => Running(child),
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Err(Obstacle::NoSolver)),
        Err(_) => return Ok(Err(Obstacle::SolverFailed)),
    };
    let (stdin, stdout, input) = (child.0.stdin.take(), child.0.stdout.take(), input.to_owned());
    let writer = thread::Builder::new().spawn(move || stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
    let reader = thread::Builder::new().spawn(move || io::read_to_string(stdout?.take(MOST_OUTPUT)).ok());
    let (Ok(_), Ok(reader)) = (writer, reader) else { return Ok(Err(Obstacle::SolverFailed)) };
    let began = Instant::now();
    loop {
        match child.0.try_wait() {
            Ok(Some(status)) if !status.success() => return Ok(Err(Obstacle::SolverFailed)),
            Ok(Some(_)) if reader.is_finished() => {
                return Ok(reader.join().ok().flatten().ok_or(Obstacle::SolverFailed));
            }
            Ok(_) if began.elapsed() > time => return Ok(Err(Obstacle::TimedOut)),
            Ok(_) => monitor.tick(0)?,
            Err(_) => return Ok(Err(Obstacle::SolverFailed)),
        }
        thread::sleep(Duration::from_millis(2));
    }
}
