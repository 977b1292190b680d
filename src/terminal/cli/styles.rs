//! The commands for the other styles of semantics: `compare`, `fixpoint`, `compile` and `vm`.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::arguments::{self, Compile, Input, Vm};
use super::config::with_flags;
use super::input::{self, Loaded};
use super::{Exit, Invocation};
use crate::debugger::failure::{Failure, Fallible};
use crate::debugger::styles::Fixpoint;
use crate::imp::domain::Options;
use crate::imp::domain::options::Semantics;
use crate::imp::print::Look;
use crate::imp::run::Run;
use crate::imp::run::comparison::{Agreement, compare};
use crate::imp::syntax::Program;
use crate::imp::vm::{self, Code, Typing};
use crate::kernel::{Diagnostic, Name, Source, Style};
use crate::present::json::{Object, object};
use crate::present::machines::{self, Beside};
use crate::present::{diagnostic, tables};

impl Invocation {
    pub fn compare(&mut self, input: &Input) -> Fallible<Exit> {
        let Loaded { program, start, look } = self.load(input)?;
        let (accounts, agreement) = compare(&program, &start, self.options, &mut self.console)?;
        let notices = accounts.first().map_or(&[][..], |account| &account.notices);
        self.console.complain(&diagnostic::notices(notices, &program, &look));
        if self.console.json {
            self.console.print_json(&tables::comparison_json(&accounts, agreement))?;
        } else {
            self.console.print(&tables::comparison(&accounts, agreement, &look))?;
        }
        Ok(match agreement {
            Agreement::Agree => Exit::Success,
            Agreement::Disagree => Exit::Negative,
            Agreement::NoResult => Exit::NoResult,
        })
    }

    pub fn fixpoint(&mut self, arguments: &arguments::Fixpoint) -> Fallible<Exit> {
        let is_range = |word: &std::ffi::OsString| {
            word.to_string_lossy().split_once('=').is_some_and(|(_, value)| value.contains(".."))
        };
        let (ranges, words): (Vec<_>, Vec<_>) = arguments.input.words.iter().cloned().partition(is_range);
        let Loaded { program, start, look } = self.load(&Input { words, text: arguments.input.text.clone() })?;
        let values = ranges.iter().map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
        let table = Fixpoint { values, line: arguments.line, up_to: arguments.up_to }.table(
            &program,
            &start,
            &look,
            &mut self.console,
        )?;
        self.console.reply(&table.into())?;
        Ok(Exit::Success)
    }

    pub fn compile(&mut self, arguments: &Compile) -> Fallible<Exit> {
        let Loaded { program, look, .. } = self.load_for_all_states(&arguments.input)?;
        let code = vm::compile(&program, self.options)?;
        let typings = arguments.types.then(|| vm::verify(&code).0);
        if self.console.json {
            self.console.print_json(&code_json(&code, typings.as_deref()))?;
        } else {
            self.console.print(&machines::code(
                &code,
                typings.as_deref().map_or(Beside::Source(&program.source), Beside::Types),
                &look,
            ))?;
        }
        Ok(Exit::Success)
    }

    /// The options that the code was compiled under win over the folder's, and the flags over both.
    pub fn vm(&mut self, arguments: &Vm, flags: &arguments::Common) -> Fallible<Exit> {
        let contents = input::contents(&arguments.file)?;
        let source = &contents.source;
        let code = vm::read(source).map_err(|error| Failure::at(source, error))?;
        code.apply_options(&mut self.options)?;
        self.options = Options { semantics: Semantics::Vm, ..with_flags(self.options, flags)? };
        let (start, look) = (input::values(&arguments.values)?, self.look());
        self.console.complain(&diagnostic::warnings(contents.guess.as_slice(), source, &look));
        self.console.begin_work();
        if !arguments.defensive && !self.verified(&code, source, arguments.types, &look)? {
            return Ok(Exit::Negative);
        } else if arguments.types {
            return Ok(Exit::Success);
        }
        self.run_timeline(
            Run::of_code(code, Arc::new(Program::without_statements(source)), start, self.options)?,
            &look,
        )
    }

    fn verified(&mut self, code: &Code, source: &Source, shows_types: bool, look: &Look) -> Fallible<bool> {
        let (typings, verdict) = vm::verify(code);
        let mut fields = if shows_types && self.console.json { code_json(code, Some(&typings)) } else { Object::new() };
        fields.insert("verified".into(), verdict.is_ok().into());
        let mut text = if shows_types { machines::code(code, Beside::Types(&typings), look) } else { Vec::new() };
        match verdict {
            Ok(()) if !shows_types => return Ok(true),
            Ok(()) => text.extend(look.say(Style::Good, "// The verifier accepts this code.")),
            Err(violation) => {
                let routine = code.routines.iter().position(|routine| routine.name == violation.routine).unwrap_or(0);
                let typing = code.routines[routine]
                    .lines
                    .iter()
                    .position(|line| line.at == violation.at)
                    .and_then(|pc| typings[routine][pc].as_ref());
                let error = Diagnostic::error(violation.at, format!("the verifier rejects {violation}"))
                    .label(typing.map(machines::types).unwrap_or_default());
                self.console.complain(&diagnostic::diagnostic(
                    &error.help("`--types` shows the inferred types, and `--defensive` runs the code anyway"),
                    source,
                    look,
                ));
                fields.extend(object([
                    ("outcome", json!("error")),
                    ("instruction", json!(violation.number)),
                    ("reason", json!(violation.to_string())),
                ]));
            }
        }
        self.console.reply(&(text, fields).into())?;
        Ok(verdict.is_ok())
    }
}

fn code_json(code: &Code, typings: Option<&[Vec<Option<Typing>>]>) -> Object {
    let routines = code.routines.iter().enumerate().map(|(r, routine)| {
        let instructions: Vec<String> = routine.lines.iter().map(|line| routine.written(line).to_string()).collect();
        let types = typings.map(|typings| typings[r].iter().map(|typing| typing.as_ref().map(machines::types)).collect::<Json>());
        json!({"name": routine.name.map(Name::as_str), "variables": routine.slots.iter().map(|slot| slot.name.as_str()).collect::<Json>(), "code": instructions, "types": types})
    });
    object([("routines", routines.collect())])
}
