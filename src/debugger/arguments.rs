//! Reading what follows a command's name.

use std::path::PathBuf;

use super::command::{Blanks, Break, Export, Extent, Fixpoint, Lifetime, Proof, Solving, Supply, Target, TypeRequest};
use super::files::Overwrite;
use super::{Command, Failure, Fallible};
use crate::imp::domain::State;
use crate::imp::domain::options::{read_choices, read_count};
use crate::imp::domain::setting::Setting;
use crate::imp::hoare::Inference;
use crate::imp::hoare::{Correctness, SolverChoice};
use crate::imp::syntax::scan;
use crate::imp::syntax::values::{parse_numbers, parse_values};
use crate::kernel::Name;
use crate::timeline::Excerpt;

/// What follows the command's name.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub name: &'static str,
    /// As `help` shows them.
    pub expected: &'static str,
    pub text: &'a str,
}

impl Arguments<'_> {
    pub(super) fn wrong(self, expected: &str) -> Failure {
        let found: String = self.text.chars().take(30).collect();
        let but = if found.is_empty() { String::new() } else { format!(", not `{found}`") };
        Failure::usage(
            format!("`{}` takes {expected}{but}", self.name),
            format!("{} {}", self.name, self.expected).trim_end(),
        )
    }

    pub(super) fn none(self, command: Command) -> Fallible<Command> {
        if self.text.is_empty() { Ok(command) } else { Err(self.wrong("no argument")) }
    }

    pub(super) fn number(self) -> Fallible<u64> {
        read_count(self.text).ok_or_else(|| self.wrong("a whole number from 0 to 10^19"))
    }

    pub(super) fn optional_number(self) -> Fallible<Option<u64>> {
        (!self.text.is_empty()).then(|| self.number()).transpose()
    }

    pub(super) fn count(self) -> Fallible<u64> {
        Ok(self.optional_number()?.unwrap_or(1))
    }

    pub(super) fn text(self) -> Fallible<String> {
        self.optional_text().ok_or_else(|| self.wrong("an argument"))
    }

    pub(super) fn optional_text(self) -> Option<String> {
        (!self.text.is_empty()).then(|| self.text.into())
    }

    pub(super) fn variable(self) -> Fallible<Name> {
        scan::leading_word(self.text)
            .filter(|word| *word == self.text)
            .map(Name::new)
            .ok_or_else(|| self.wrong("one variable"))
    }

    /// `N..M`, where either end may be missing, or just `N`.
    pub(super) fn excerpt(self, text: &str) -> Fallible<Excerpt> {
        let wrong = || self.wrong("a range of steps, such as 3..8");
        let end = |text: &str| (!text.trim().is_empty()).then(|| read_count(text.trim()).ok_or_else(wrong)).transpose();
        let (from, to) = text.split_once("..").or(text.trim().split_once(' ')).unwrap_or((text, text));
        let excerpt = Excerpt { from: end(from)?.unwrap_or(0), to: end(to)? };
        if excerpt.to.is_some_and(|to| to < excerpt.from) { Err(wrong()) } else { Ok(excerpt) }
    }

    pub(super) fn trace(self) -> Fallible<Command> {
        let (range, blanked) =
            self.text.split_once("blank").map_or((self.text, None), |(range, blanked)| (range, Some(blanked)));
        let blanks =
            blanked.map(|blanked| Blanks { states: blanked.contains("state"), rules: blanked.contains("rule") });
        if blanks == Some(Blanks::default()) {
            return Err(self.wrong("`blank states` or `blank rules`"));
        }
        Ok(Command::Trace(self.excerpt(range.trim_end_matches('-'))?, blanks.unwrap_or_default()))
    }

    pub(super) fn list(self) -> Fallible<Command> {
        let is_flag = |word: &&str| ["counts", "count"].contains(&word.trim_start_matches('-'));
        let (flags, rest): (Vec<&str>, Vec<&str>) = self.text.split_whitespace().partition(is_flag);
        let line = Arguments { text: &rest.join(" "), ..self }.optional_number()?;
        Ok(if flags.is_empty() { Command::List(line) } else { Command::ListCounts(line) })
    }

    /// `x, y v[i + 1]`: a space in brackets parts nothing.
    pub(super) fn variables(self) -> Vec<String> {
        let mut depth = 0;
        let parts = self.text.split(|c| {
            depth += i32::from(c == '[') - i32::from(c == ']');
            depth <= 0 && (c == ' ' || c == ',')
        });
        parts.filter(|part| !part.is_empty()).map(String::from).collect()
    }

    pub(super) fn goto(self) -> Fallible<Command> {
        match self.text {
            "end" => Ok(Command::GotoEnd),
            "start" => Ok(Command::Restart),
            _ => self.number().map(Command::Goto),
        }
    }

    /// The plain command, or the other one with the start values that follow.
    pub(super) fn values(self, plain: Command, with: fn(State) -> Command) -> Fallible<Command> {
        if self.text.is_empty() { Ok(plain) } else { Ok(with(parse_values(self.text)?)) }
    }

    /// gdb's `set var x = 1` is `set x = 1`.
    pub(super) fn set(self) -> Fallible<Command> {
        let plain = ["var ", "variable "].iter().find_map(|word| self.text.strip_prefix(word)).map(str::trim_start);
        let text = plain.filter(|rest| scan::leading_word(rest).is_some()).unwrap_or(self.text);
        Arguments { text, ..self }.text().map(Command::Set)
    }

    pub(super) fn input(self) -> Fallible<Command> {
        let (supply, text) =
            self.text.strip_prefix("only").map_or((Supply::Add, self.text), |text| (Supply::Replace, text));
        parse_numbers(text).map(|numbers| Command::Input(supply, numbers)).ok_or_else(|| self.wrong("integers"))
    }

    pub(super) fn choices(self) -> Fallible<Command> {
        match self.text.strip_prefix("seed").map(str::trim) {
            _ if self.text.is_empty() => Ok(Command::Choices),
            Some("none") => Ok(Command::Seed(None)),
            Some(text) => Arguments { text, ..self }.number().map(|seed| Command::Seed(Some(seed))),
            None => read_choices(self.text)
                .map(Command::NameChoices)
                .ok_or_else(|| self.wrong("numbers from 1, or `seed` and a number")),
        }
    }

    pub(super) fn choose(self) -> Fallible<Command> {
        match self.text.parse() {
            Ok(number) => Ok(Command::Choose(number)),
            Err(_) if self.text.contains(',') => {
                Err(Failure::usage("`choose` takes one transition", format!("choices {}", self.text)))
            }
            Err(_) => Err(self.wrong("a number that `choices` lists")),
        }
    }

    pub(super) fn explore(self) -> Fallible<Command> {
        let flagged =
            ["--invariant=", "--invariant", "invariant "].iter().find_map(|flag| self.text.strip_prefix(flag));
        match flagged.unwrap_or(self.text).trim().trim_matches('"') {
            "" if flagged.is_some() => Err(self.wrong("a condition after `--invariant`")),
            // A prime may end a name, but cannot start one.
            text if text.starts_with('\'') => Ok(Command::Explore(Some(text.trim_matches('\'').into()))),
            text => Ok(Command::Explore((!text.is_empty()).then(|| text.into()))),
        }
    }

    pub(super) fn typing(self) -> Command {
        let is_flag = |word: &&str| ["--tree", "--steps"].contains(word);
        let (flags, words): (Vec<&str>, Vec<&str>) = self.text.split(' ').partition(is_flag);
        let text = Some(words.join(" ")).filter(|text| !text.trim().is_empty());
        Command::Type(TypeRequest {
            shows_tree: flags.contains(&"--tree"),
            shows_steps: flags.contains(&"--steps"),
            text,
        })
    }

    pub(super) fn info(self) -> Fallible<Command> {
        let topics = [
            ("locals", Command::State),
            ("breakpoints", Command::Breakpoints),
            ("args", Command::State),
            ("watchpoints", Command::Breakpoints),
            ("stack", Command::Backtrace),
            ("display", Command::Display(None)),
        ];
        let topic = topics.into_iter().find(|(name, _)| !self.text.is_empty() && name.starts_with(self.text));
        topic.map(|(_, command)| command).ok_or_else(|| self.wrong("`locals`, `breakpoints`, `stack` or `display`"))
    }

    pub(super) fn why(self) -> Fallible<Command> {
        match self.text.strip_prefix("not").filter(|rest| rest.is_empty() || rest.starts_with(' ')).map(str::trim) {
            Some("") => Err(Failure::usage("`why not` takes the name of a rule", "why not if_tt")),
            Some(name) => Ok(Command::WhyNot(name.trim_matches(['[', ']', '(', ')', '?']).into())),
            None => self.optional_number().map(Command::Why),
        }
    }

    pub(super) fn diff(self) -> Fallible<Command> {
        match self.text.replace("..", " ").split_whitespace().map(read_count).collect::<Vec<_>>()[..] {
            [Some(from)] => Ok(Command::Diff(from, None)),
            [Some(from), Some(to)] => Ok(Command::Diff(from, Some(to))),
            _ => Err(self.wrong("two step numbers")),
        }
    }

    pub(super) fn stop(self, lifetime: Lifetime) -> Fallible<Command> {
        fn after<'t>(text: &'t str, word: &str) -> Option<&'t str> {
            (scan::leading_word(text) == Some(word)).then(|| text[word.len()..].trim()).filter(|rest| !rest.is_empty())
        }
        let (line, rest) = self.text.split_once(' ').map_or((self.text, ""), |(line, rest)| (line, rest.trim()));
        let is_name = scan::leading_word(line) == Some(line) && !["if", "rule"].contains(&line);
        let stop = match (read_count(line), after(self.text, "if"), after(self.text, "rule")) {
            _ if self.text.is_empty() => Break::Line(None, None),
            (_, Some(b), _) => Break::If(b.into()),
            (_, _, Some(name)) => Break::Rule(name.into()),
            (Some(line), ..) if rest.is_empty() => Break::Line(Some(line), None),
            (Some(line), ..) if let Some(b) = after(rest, "if") => Break::Line(Some(line), Some(b.into())),
            _ if is_name && (rest.is_empty() || after(rest, "if").is_some()) => {
                Break::Procedure(Name::new(line), after(rest, "if").map(String::from))
            }
            _ => return Err(self.wrong("a line number, a procedure, `if` and a condition, or `rule` and a name")),
        };
        Ok(Command::Break(stop, lifetime))
    }

    /// The file's name may hold spaces, so the values start at the first word from which the rest reads as values.
    pub(super) fn load(self) -> Fallible<Command> {
        let text = self.text()?;
        let mut cuts = text.match_indices(' ').take(64).map(|(at, _)| text.split_at(at));
        let split = cuts.find_map(|(path, values)| Some((typed_path(path.trim_end()), parse_values(values).ok()?)));
        Ok(Command::Load(typed_path(&text), split))
    }

    pub(super) fn option(self) -> Fallible<Command> {
        // The name of a file may hold spaces.
        if let Some(name) = self.text.strip_prefix("course").filter(|rest| rest.starts_with([' ', '='])) {
            let name = typed_path(name.trim_start_matches([' ', '='])).display().to_string();
            return Ok(Command::Option(Some((Setting::Course, Some(name).filter(|name| !name.is_empty())))));
        }
        match self.text.split(['=', ' ']).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            [] => Ok(Command::Option(None)),
            [name] => Ok(Command::Option(Some((Setting::named(name)?, None)))),
            [name, value] => Ok(Command::Option(Some((Setting::named(name)?, Some(value.into()))))),
            _ => Err(self.wrong("a name and a value")),
        }
    }

    pub(super) fn fixpoint(self) -> Fallible<Command> {
        let (mut request, mut words) = (Fixpoint::default(), self.text.split_whitespace());
        while let Some(word) = words.next() {
            let mut number = || {
                words
                    .next()
                    .and_then(read_count)
                    .map(Some)
                    .ok_or_else(|| self.wrong("a number after `line` and `up-to`"))
            };
            match word.trim_start_matches("--") {
                "line" => request.line = number()?,
                "up-to" => request.up_to = number()?,
                _ => request.values.extend([word, " "]),
            }
        }
        Ok(Command::Fixpoint(request))
    }

    pub(super) fn proof(self) -> Fallible<Proof> {
        let mut request = Proof::default();
        let mut words = self.text.split(' ').peekable();
        // Without its dashes, a flag counts only where no formula or program could start so.
        let is_bare = self.text.split(' ').all(|word| ["total", "tree"].contains(&word));
        while let Some(flag) = words.next_if(|word| is_bare && !word.is_empty() || word.starts_with("--")) {
            match flag.trim_start_matches("--") {
                "total" => request.correctness = Correctness::Total,
                "outline" => request.shows_outline = true,
                "no-infer" => request.inference = Inference::Off,
                "tree" => request.shows_tree = true,
                "solver" if let Some(Ok(solver)) = words.next().map(str::parse) => request.solving.solver = solver,
                _ => {
                    return Err(self
                        .wrong("`--total`, `--tree`, `--outline`, `--no-infer`, or `--solver` with z3, cvc5 or none"));
                }
            }
        }
        Ok(Proof { text: Some(words.collect::<Vec<_>>().join(" ")).filter(|text| !text.trim().is_empty()), ..request })
    }

    pub(super) fn invariants(self) -> Fallible<Command> {
        match self.text.split_whitespace().collect::<Vec<_>>()[..] {
            [] => Ok(Command::Invariants(Solving::default())),
            ["--solver", name] if let Ok(solver) = name.parse() => {
                Ok(Command::Invariants(Solving { solver, time: None }))
            }
            _ => Err(self.wrong("nothing but `--solver` with z3, cvc5 or none")),
        }
    }

    pub(super) fn wp(self) -> Fallible<Command> {
        let request = self.proof()?;
        let is_for_verify = request.shows_tree
            || request.shows_outline
            || request.inference == Inference::Off
            || request.solving.solver != SolverChoice::Auto;
        if is_for_verify { Err(self.wrong("no flag but `--total`")) } else { Ok(Command::Wp(request)) }
    }

    pub(super) fn compile(self) -> Fallible<Command> {
        match self.text.split_once(' ').and_then(|(number, instruction)| Some((read_count(number)?, instruction))) {
            Some((number, instruction)) => Ok(Command::Tamper(number, instruction.trim().into())),
            None if self.text.trim_start_matches("--") == "types" => Ok(Command::Types),
            None => self.none(Command::Compile),
        }
    }

    /// The file's name ends with its quote or its extension, so it may hold spaces.
    pub(super) fn export(self) -> Fallible<Command> {
        let words: Vec<&str> = self.text.split(' ').filter(|word| !["--fragment", "--force"].contains(word)).collect();
        let has_extension = |word: &&str| {
            let extension = word.trim_end_matches(['"', '\'']).rsplit_once('.').map(|(_, extension)| extension);
            extension.is_some_and(|extension| extension.starts_with(char::is_alphabetic) && !extension.contains('/'))
        };
        let (name, rest) = words.split_at(words.iter().rposition(has_extension).map_or(words.len(), |last| last + 1));
        let (name, rest) = (name.join(" "), rest.join(" "));
        let content = Box::new(match (rest.trim().strip_prefix("why"), Arguments { text: rest.trim(), ..self }) {
            _ if name.is_empty() => return Err(self.wrong("the name of a file")),
            (Some(step), _) => Command::Why(Arguments { text: step.trim(), ..self }.optional_number()?),
            (None, rest) if let Some(text) = rest.text.strip_prefix("explore") => {
                Arguments { text: text.trim(), ..self }.explore()?
            }
            (None, rest) if rest.text == "tree" => Command::Tree(None),
            (None, rest) if let Some(text) = rest.text.strip_prefix("table") => {
                Command::Table(Arguments { text, ..self }.variables())
            }
            (None, rest) => rest.trace()?,
        });
        let has = |flag| self.text.split(' ').any(|word| word == flag);
        let target = Target {
            path: typed_path(&name),
            overwrite: if has("--force") { Overwrite::Allow } else { Overwrite::Refuse },
        };
        Ok(Command::Export(Export {
            target,
            content,
            extent: if has("--fragment") { Extent::Fragment } else { Extent::Document },
        }))
    }

    pub(super) fn target(self) -> Fallible<Target> {
        let forced = self.text.strip_suffix("--force").or(self.text.strip_prefix("--force ")).map(str::trim);
        let overwrite = if forced.is_some() { Overwrite::Allow } else { Overwrite::Refuse };
        match forced.unwrap_or(self.text) {
            "" => Err(self.wrong("the name of a file")),
            path => Ok(Target { path: typed_path(path), overwrite }),
        }
    }
}

/// A path as it is typed in the REPL, where no shell has removed its quotes.
fn typed_path(text: &str) -> PathBuf {
    let quoted =
        ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote).map(|rest| rest.trim_end_matches(quote)));
    quoted.map_or_else(|| text.replace("\\ ", " "), String::from).into()
}
