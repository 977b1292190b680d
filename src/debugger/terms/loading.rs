//! Telling a term from a WHILE program and from a command, and starting it.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use crate::debugger::command::Opening;
use crate::debugger::files::Contents;
use crate::debugger::response::{Reports, Warning};
use crate::debugger::table::lookup;
use crate::debugger::term_run::TermRun;
use crate::debugger::workspace::{Purpose, Workspace, read_program};
use crate::debugger::{Command, Failure, Fallible, Refusal, Report};
use crate::imp::domain::options::Language;
use crate::imp::domain::{Choices, State};
use crate::imp::syntax::scan::is_reserved;
use crate::kernel::{Name, Severity, Source};
use crate::lambda::items::{has_lambda, items, starts_definition, without_comments};
use crate::lambda::machine::Picks;
use crate::lambda::parser::{parse_program, read};
use crate::lambda::program::Definitions;
use crate::lambda::term::Term;

/// The name of a term that was typed.
pub const TYPED: &str = "input.lam";

/// How far the lines that have been typed are a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TermEntry {
    /// Right or wrong, no further line would help.
    Ended,
    Unfinished,
}

/// `h x = x + x` can be nothing else, unlike `x = 3`, `int x = 3` and the command `p x = x`.
fn is_only_a_function(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default();
    let Some((head, body)) = line.split_once('=') else { return false };
    let used: Vec<&str> = body.split(|c: char| !c.is_alphanumeric()).collect();
    let mut words = head.split_whitespace();
    words.next().is_some_and(|f| !["int", "bool", "var", "let", "const"].contains(&f) && !is_reserved(f))
        && words.any(|x| used.contains(&x))
        && matches!(Command::read(line), Err(_) | Ok(Command::Help(_) | Command::Statements(_)))
}

impl Workspace {
    fn expects_terms(&self) -> bool {
        self.options.language == Language::Lambda || self.options.language == Language::Auto && self.term.is_some()
    }

    pub fn definitions(&self) -> Definitions {
        self.term.as_ref().map(|run| run.program.definitions.clone()).unwrap_or_default()
    }

    /// Whether a file holds a term. A WHILE program may have a variable or a comment with a λ.
    pub fn is_term(&self, source: &Arc<Source>) -> bool {
        let is_program = || {
            read_program(source, &self.given, self.options).is_ok()
                || source.text().contains(":=") && !source.text().contains("--")
        };
        match self.options.language {
            _ if source.name().to_lowercase().ends_with(".lam") => true,

            Language::Auto => has_lambda(source.text()) && !source.name().ends_with(".while") && !is_program(),
            language => language == Language::Lambda,
        }
    }

    /// `None` if what has been typed is rather a command or a WHILE program.
    pub fn term_entry(&self, text: &str) -> Option<TermEntry> {
        let first = text.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let is_definition = starts_definition(text)
            && !["set", "option", "options", "break", "type"].contains(&first)
            && (self.expects_terms() || self.run.is_none() && is_only_a_function(text));
        let may_be_term = is_definition || self.expects_terms() || has_lambda(text);
        if self.options.language == Language::While || text.contains(":=") || !may_be_term {
            return None;
        }
        let definitions = self.definitions();
        let (read, command) = (without_comments(text).and_then(|text| read(&text, &definitions)), Command::read(text));
        let is_defined = definitions.contains_key(&Name::new(first));
        let is_meant = match (&command, &read) {
            (Ok(Command::Repeat | Command::Narration(_)), _) => false,
            _ if is_definition => true,
            (Ok(Command::Statements(_)), _) => self.expects_terms() || self.read_program(text).is_err(),
            (Ok(_), _) => is_defined && lookup(first).is_ok_and(|verb| verb.name != first) && text.trim() != first,
            (Err(_), Ok((_, Some(term)))) if term.free_variables().is_empty() => true,
            (Err(failure), _) => {
                is_defined
                    || !first.starts_with(|c: char| c.is_ascii_alphabetic())
                    || has_lambda(text)
                        && (first.len() < 3 || matches!(failure, Failure::UnknownCommand(_, None) | Failure::Usage(..)))
            }
        };
        let is_unfinished = read.is_err_and(|error| error.severity == Severity::Unfinished);
        is_meant.then_some(if is_unfinished { TermEntry::Unfinished } else { TermEntry::Ended })
    }

    /// A typed term keeps the definitions that there are, unless it has new ones of those names. A definition alone
    /// has its own name as the term.
    pub fn with_definitions(&self, typed: &str) -> String {
        let alone = without_comments(typed)
            .and_then(|text| read(&text, &Definitions::new()))
            .ok()
            .filter(|(_, term)| term.is_none());
        let typed =
            &alone.and_then(|(own, _)| Some(format!("{}\n{}", typed.trim(), own.last()?.0))).unwrap_or(typed.into());
        let Some(program) = self.term.as_ref().map(|run| &run.program) else { return typed.into() };
        let own: Vec<&str> =
            items(typed).into_iter().map(|item| &typed[item.range()]).filter(|item| starts_definition(item)).collect();
        let is_replaced =
            |f: &Name| own.iter().any(|item| item.split([' ', '=']).next().is_some_and(|name| f.is(name)));
        let kept = program
            .definitions
            .iter()
            .filter(|(f, _)| !is_replaced(f))
            .map(|(_, definition)| program.source.slice(definition.span));
        kept.chain([typed.trim_start()]).join("\n")
    }

    pub fn open_term(
        &mut self,
        Opening { contents: Contents { source, guess }, path, values, stops }: &Opening,
    ) -> Reports {
        if !values.is_empty() {
            return Err(Refusal::NoStartValues.into());
        }
        let program = Rc::new(parse_program(source).map_err(|error| Failure::at(source, error))?);
        let warnings = Warning::InSource(source.clone(), [guess.as_slice(), &program.warnings].concat());
        let is_drawn = self.choices.needed() > 0 || self.choices.seed.is_some();
        let mut run = TermRun::new(program, self.options.strategy, Picks::new());
        let shown = if self.purpose == Purpose::Debugging { run.arrived() } else { Vec::new() };
        let unused = (is_drawn && self.run.is_none()).then(|| Warning::ChoicesOfTerms.into());
        (self.term, self.run, self.path, self.choices) = (Some(run), None, path.clone(), Choices::default());
        Ok([Report::Loaded(State::default(), *stops), warnings.into()].into_iter().chain(unused).chain(shown).collect())
    }

    /// A term that is an argument of a command, with the definitions that it may use.
    pub(super) fn read_term(&self, text: &str) -> Fallible<(Term, Definitions, Arc<Source>)> {
        let source = Arc::new(Source::new(TYPED, &self.with_definitions(text))?);
        let program = parse_program(&source).map_err(|error| Failure::at(&source, error))?;
        Ok((program.term, program.definitions, source))
    }
}
