//! `sostep verify`, `sostep wp` and `sostep equiv`.

use std::time::Duration;

use super::arguments::{Equiv, Solving, Verify, Wp};
use super::config::from_file;
use super::input::{self, Loaded};
use super::{Exit, Invocation};
use crate::debugger::exporting::Medium;
use crate::debugger::failure::{Failure, Fallible};
use crate::debugger::files::{self, Contents};
use crate::debugger::proving::{as_assertion, wp};
use crate::imp::domain::{Array, State, Value};
use crate::imp::hoare::{self, Correctness, Equivalence, Prover, Verdict};
use crate::imp::semantics::Background;
use crate::kernel::{Int, Line, Style};
use crate::present::diagnostic;
use crate::present::proof::{self, Door};
use crate::present::tree::as_json;

fn correctness(is_total: bool) -> Correctness {
    if is_total { Correctness::Total } else { Correctness::Partial }
}

impl Invocation {
    pub fn verify(&mut self, arguments: &Verify) -> Fallible<Exit> {
        let (path, given) = arguments.input.split()?;
        if !given.is_empty() {
            return Err(Failure::usage(
                "a proof is for all start states, so it takes no values",
                "{ x = 3 } before the program",
            ));
        }
        let mut contents = arguments
            .input
            .contents(path)?
            .ok_or_else(|| Failure::usage("no program is given", "sostep verify FILE"))?;
        if let Some(source) = as_assertion(&contents.source, Default::default()) {
            contents = Contents { source, guess: None };
        }
        let Loaded { program, look, .. } = self.load_contents(contents, &given)?;
        if !program.is_annotated() && program.declarations.lemmas.is_empty() && program.doubt.is_none() {
            let message = "the program has no assertions, so this is about { true } … { true }; write one in braces before it and one after it";
            self.console.complain(&diagnostic::labelled("warning", Style::Warn, message, &look));
        }
        let (prover, correctness, options) =
            (self.prover(&arguments.solving)?, correctness(arguments.total), self.options);
        let found = hoare::verify(&program, correctness, &options, &prover, &mut self.console)
            .map_err(|error| Failure::of_proof(error, &program))?;

        let file = path.and_then(input::reusable_name);
        let command = proof::shell_command(file.as_deref(), program.source.text(), &options, &from_file()?);
        let (mut text, mut fields) = proof::verification(&found, &program, &prover, Door::Shell(&command), &look);
        let is_document = !matches!(self.medium, Medium::Text | Medium::Json);
        if found.verdict != Verdict::Proved && (arguments.tree || is_document) {
            text.extend(look.say(Style::Faint, "Only a proved triple has a derivation."));
        }
        let wants_tree = found.verdict == Verdict::Proved && (arguments.tree || is_document);
        let tree = wants_tree
            .then(|| {
                hoare::derivation(
                    &program,
                    correctness,
                    Background { declarations: &program.declarations, options: &options },
                )
            })
            .transpose()?;
        fields.extend(tree.iter().filter(|_| self.console.json).map(|tree| ("tree".into(), as_json(tree).into())));
        match self.medium {
            Medium::Json => self.console.print_json(&fields)?,
            Medium::Text => self.console.print(&[text, vec![Line::default(); usize::from(wants_tree)]].concat())?,
            _ => self.console.complain(&text),
        }
        if let Some(tree) = tree.filter(|_| !self.console.json) {
            self.print_tree(&tree, &program, None, &look)?;
        }
        Ok(match found.verdict {
            Verdict::Proved => Exit::Success,
            Verdict::Refuted => Exit::Negative,
            Verdict::Unknown => Exit::NoResult,
        })
    }

    pub fn wp(&mut self, arguments: &Wp) -> Fallible<Exit> {
        let Loaded { program, look, .. } = self.load_for_all_states(&arguments.input)?;
        let post = program.postcondition().ok_or_else(|| match &program.doubt {
            Some(doubt) => Failure::at(&program.source, doubt.clone()),
            None => Failure::usage("the program has no postcondition", "sostep wp -e 'y := x + 1 { y > 0 }'"),
        })?;
        self.console.reply(&wp(&program.main, &post.formula, correctness(arguments.total), &program, &look)?.into())?;
        Ok(Exit::Success)
    }

    pub fn equiv(&mut self, arguments: &Equiv) -> Fallible<Exit> {
        let texts = arguments
            .texts
            .iter()
            .zip(["the first", "the second"].iter().skip(arguments.files.len()))
            .map(|(text, name)| Ok(files::given(name, text)?));
        let all: Vec<Contents> =
            arguments.files.iter().map(|path| input::contents(path)).chain(texts).collect::<Fallible<_>>()?;
        let count = arguments.files.len() + arguments.texts.len();
        let [a, b] = <[Contents; 2]>::try_from(all)
            .ok()
            .filter(|_| count == 2)
            .ok_or_else(|| Failure::usage("`equiv` takes two programs", "sostep equiv A B"))?;
        let (a, b) = (self.load_contents(a, &State::default())?, self.load_contents(b, &State::default())?);
        let sample = |x| if a.program.sorts.is_array(x) { Value::Array(Array::default()) } else { Int::ZERO.into() };
        a.program
            .sorts
            .names()
            .try_for_each(|x| b.program.sorts.admit(x, &sample(x)).map_err(|_| Failure::TwoSorts(x)))?;

        let prover = self.prover(&arguments.solving)?;
        let found = hoare::equivalence([&a.program, &b.program], &self.options, &prover, &mut self.console)?;
        self.console.reply(&proof::equivalence(&found, [&a.program, &b.program], &prover, &a.look).into())?;
        Ok(match found {
            Equivalence::Proved => Exit::Success,
            Equivalence::Distinguished(..) => Exit::Negative,
            Equivalence::Unknown(_) => Exit::NoResult,
        })
    }

    fn prover(&mut self, solving: &Solving) -> Fallible<Prover> {
        Ok(Prover::new(
            solving.solver,
            solving.timeout.map_or(Prover::USUAL_TIME, Duration::from_secs),
            &mut self.console,
        )?)
    }
}
