//! Commands, and how a line is read as one.

use std::path::PathBuf;

use super::exporting::{Export, Subject};
use super::failure::{Failure, Fallible};
use super::files::{self, Overwrite};
use super::proving::Proof;
use super::styles::Fixpoint;
use super::table::{Verb, lookup};
use crate::imp::domain::State;
use crate::imp::domain::options::{Setting, read_count};
use crate::imp::hoare::{Correctness, SolverChoice};
use crate::imp::syntax::scan::{self, Reading, TokenKind};
use crate::imp::syntax::starts_like_statement;
use crate::imp::syntax::values::parse_values;
use crate::kernel::{Name, Source};
use crate::present::export::Extent;
use crate::present::step::Blanks;
use crate::timeline::Excerpt;

/// Expressions stay text here, since reading them depends on the program that is loaded.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// A typed program, or a lone assignment.
    Statements(String),
    Narration(String),
    /// An empty line.
    Repeat,
    Step(u64),
    Back(u64),
    Goto(u64),
    Restart,
    Continue,
    ReverseContinue,
    Next(u64),
    ReverseNext(u64),
    Finish,
    Origin(String),
    Show,
    State,
    Remaining,
    List(Option<u64>),
    Trace(Excerpt, Blanks),
    Backtrace,
    Print(String),
    Display(Option<String>),
    Undisplay(Option<u64>),
    Diff(u64, Option<u64>),
    History(String),
    View,
    Why(Option<u64>),
    Eval(String),
    Rules(Option<String>),
    Fv(Option<String>),
    Av(Option<String>),
    Subst(String),
    Tree(Option<u64>),
    Compare,
    Fixpoint(Fixpoint),
    Compile,
    Types,
    Tamper(u64, String),
    Verify(Proof),
    Wp(Proof),
    Break(Break),
    Watch(String),
    Breakpoints,
    Delete(Option<u64>),
    Load(PathBuf, State),
    Reload,
    Set(String),
    Unset(Name),
    Undo,
    Option(Option<(Setting, Option<String>)>),
    Save(Target),
    Export(Export),
    Quiz,
    Examples,
    Help(Option<String>),
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Break {
    /// `None` is the current line.
    Line(Option<u64>, Option<String>),
    If(String),
    Rule(String),
}

/// A file to write.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub path: PathBuf,
    pub overwrite: Overwrite,
}

/// What follows the command's name.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    verb: &'static Verb,
    text: &'a str,
}

/// The command's word and the rest, if the line is not a program.
pub fn split(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let (is_forced, line) = line.strip_prefix(':').map_or((false, line), |rest| (true, rest.trim_start()));
    let length = line.find(|c: char| !(c.is_alphanumeric() || "-_'".contains(c))).unwrap_or(line.len());
    let (word, rest) = line.split_at(if length == 0 { line.find(' ').unwrap_or(line.len()) } else { length });
    // `p [x := 1] x = 1` would read as an assignment to an element of p.
    let prints_formula = rest.starts_with(" [") && ["p", "print", "verify", "wp"].contains(&word);
    (is_forced || prints_formula || !starts_like_statement(line)).then_some((word, rest.trim()))
}

impl Command {
    pub fn read(typed: &str) -> Fallible<Command> {
        let source = Source::new("input", typed)?;
        let line = source.text().trim();
        if line.is_empty() {
            return Ok(Command::Repeat);
        } else if is_comment(line) {
            return Ok(Command::Narration(line.trim_start_matches(['#', '/', '-']).trim().into()));
        }
        let Some((word, text)) = split(line) else { return Ok(Command::Statements(source.text().trim_end().into())) };
        match lookup(word) {
            Ok(verb) => (verb.read)(Arguments { verb, text }),
            // A slip in a program's first word, or a call: the parser has more to say about those.
            Err(Failure::UnknownCommand(..)) if line.contains(":=") || text.starts_with('(') => {
                Ok(Command::Statements(line.into()))
            }
            Err(Failure::UnknownCommand(_, None))
                if !text.is_empty() && scan::leading_word(word).is_none_or(|word| word.len() == 1) =>
            {
                Err(Failure::usage(
                    "this is neither a command nor a program",
                    format!("print {}", line.chars().take(40).collect::<String>()),
                ))
            }
            Err(failure) => Err(failure),
        }
    }

    /// A session file may come from anyone, so it must not write files or take over the screen.
    pub fn is_replayable(&self) -> bool {
        !matches!(self, Command::Save(_) | Command::Export(_) | Command::Quiz | Command::View | Command::Quit)
    }

    /// Whether an empty line repeats it.
    pub fn is_move(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Step(_) | Back(_) | Goto(_) | Restart | Continue | ReverseContinue | Next(_) | ReverseNext(_) | Finish
        )
    }
}

pub fn is_comment(text: &str) -> bool {
    let could_be = text.trim_start().starts_with(['#', '/', '-', '(', '{']);
    could_be && scan::tokens(text, Reading::Statements, &|_| false).iter().all(|token| token.kind == TokenKind::Comment)
}

impl Arguments<'_> {
    pub(super) fn wrong(self, expected: &str) -> Failure {
        let found: String = self.text.chars().take(30).collect();
        let but = if found.is_empty() { String::new() } else { format!(", not `{found}`") };
        Failure::usage(format!("`{}` takes {expected}{but}", self.verb.name), self.verb.usage())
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
        self.sequence().map(|(excerpt, blanks)| Command::Trace(excerpt, blanks))
    }

    fn sequence(self) -> Fallible<(Excerpt, Blanks)> {
        let (range, blanked) =
            self.text.split_once("blank").map_or((self.text, None), |(range, blanked)| (range, Some(blanked)));
        let blanks =
            blanked.map(|blanked| Blanks { states: blanked.contains("state"), rules: blanked.contains("rule") });
        if blanks == Some(Blanks::default()) {
            return Err(self.wrong("`blank states` or `blank rules`"));
        }
        Ok((self.excerpt(range.trim_end_matches('-'))?, blanks.unwrap_or_default()))
    }

    pub(super) fn diff(self) -> Fallible<Command> {
        match self.text.replace("..", " ").split_whitespace().map(read_count).collect::<Vec<_>>()[..] {
            [Some(from)] => Ok(Command::Diff(from, None)),
            [Some(from), Some(to)] => Ok(Command::Diff(from, Some(to))),
            _ => Err(self.wrong("two step numbers")),
        }
    }

    pub(super) fn stop(self) -> Fallible<Command> {
        fn after<'t>(text: &'t str, word: &str) -> Option<&'t str> {
            (scan::leading_word(text) == Some(word)).then(|| text[word.len()..].trim()).filter(|rest| !rest.is_empty())
        }
        let (line, rest) = self.text.split_once(' ').map_or((self.text, ""), |(line, rest)| (line, rest.trim()));
        Ok(Command::Break(match (read_count(line), after(self.text, "if"), after(self.text, "rule")) {
            _ if self.text.is_empty() => Break::Line(None, None),
            (_, Some(b), _) => Break::If(b.into()),
            (_, _, Some(name)) => Break::Rule(name.into()),
            (Some(line), ..) if rest.is_empty() => Break::Line(Some(line), None),
            (Some(line), ..) if let Some(b) = after(rest, "if") => Break::Line(Some(line), Some(b.into())),
            _ => return Err(self.wrong("a line number, `if` and a condition, or `rule` and a name")),
        }))
    }

    /// The file's name may hold spaces, so the values start at the first word from which the rest reads as values.
    pub(super) fn load(self) -> Fallible<Command> {
        let text = self.text()?;
        let mut cuts = text.match_indices(' ').take(64).filter(|_| !files::typed_path(&text).is_file());
        let split =
            cuts.find_map(|(at, _)| parse_values(&text[at..]).ok().map(|values| (text[..at].trim_end(), values)));
        let (path, values) = split.unwrap_or((&text, State::default()));
        Ok(Command::Load(files::typed_path(path), values))
    }

    pub(super) fn option(self) -> Fallible<Command> {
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
        let mut request =
            Proof { correctness: Correctness::Partial, solver: SolverChoice::Auto, shows_tree: false, text: None };
        let mut words = self.text.split(' ').peekable();
        // Without its dashes, a flag counts only where no formula or program could start so.
        let is_bare = self.text.split(' ').all(|word| ["total", "tree"].contains(&word));
        while let Some(flag) = words.next_if(|word| is_bare && !word.is_empty() || word.starts_with("--")) {
            match flag.trim_start_matches("--") {
                "total" => request.correctness = Correctness::Total,
                "tree" => request.shows_tree = true,
                "solver" if let Some(Ok(solver)) = words.next().map(|name| clap::ValueEnum::from_str(name, true)) => {
                    request.solver = solver
                }
                _ => return Err(self.wrong("`--total`, `--tree`, or `--solver` with z3, cvc5 or none")),
            }
        }
        Ok(Proof { text: Some(words.collect::<Vec<_>>().join(" ")).filter(|text| !text.trim().is_empty()), ..request })
    }

    pub(super) fn wp(self) -> Fallible<Command> {
        let request = self.proof()?;
        let is_for_verify = request.shows_tree || request.solver != SolverChoice::Auto;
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
        let subject = match (rest.trim().strip_prefix("why"), Arguments { text: rest.trim(), ..self }) {
            _ if name.is_empty() => return Err(self.wrong("the name of a file")),
            (Some(step), _) => Subject::Transition(Arguments { text: step.trim(), ..self }.optional_number()?),
            (None, rest) if rest.text == "tree" => Subject::Tree,
            (None, rest) => rest.sequence().map(|(excerpt, blanks)| Subject::Sequence(excerpt, blanks))?,
        };
        let has = |flag| self.text.split(' ').any(|word| word == flag);
        let target = Target {
            path: files::typed_path(&name),
            overwrite: if has("--force") { Overwrite::Allow } else { Overwrite::Refuse },
        };
        Ok(Command::Export(Export {
            target,
            subject,
            extent: if has("--fragment") { Extent::Fragment } else { Extent::Document },
        }))
    }

    pub(super) fn target(self) -> Fallible<Target> {
        let forced = self.text.strip_suffix("--force").or(self.text.strip_prefix("--force ")).map(str::trim);
        let overwrite = if forced.is_some() { Overwrite::Allow } else { Overwrite::Refuse };
        match forced.unwrap_or(self.text) {
            "" => Err(self.wrong("the name of a file")),
            path => Ok(Target { path: files::typed_path(path), overwrite }),
        }
    }
}
