//! `verify` and `wp`.

use std::sync::Arc;

use super::failure::{Failure, Fallible};
use super::{Debugger, Host, Reply};
use crate::imp::domain::Options;
use crate::imp::hoare::{self, Correctness, Prover, SolverChoice, Verdict, VerifyError};
use crate::imp::print::Look;
use crate::imp::semantics::Background;
use crate::imp::syntax::{Bexp, Context, Expr, Kind, Program, Stmt, parse_expression, parse_program};
use crate::kernel::{Line, Source, Style, Text};
use crate::present::json::{self, Object, object};
use crate::present::proof::{self, Door};

/// What `verify` or `wp` is asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct Proof {
    pub correctness: Correctness,
    pub solver: SolverChoice,
    pub shows_tree: bool,
    /// For `verify`, a triple or a formula instead of the loaded program. For `wp`, a postcondition or a program with one.
    pub text: Option<String>,
}

impl Failure {
    pub fn of_proof(error: VerifyError, program: &Program) -> Failure {
        match error {
            VerifyError::Refused(diagnostic) => Failure::In(program.source.clone(), diagnostic),
            VerifyError::Interrupted(interrupted) => interrupted.into(),
        }
    }
}

/// A bare formula as the program that only asserts it.
pub fn as_assertion(source: &Source, context: Context) -> Option<Arc<Source>> {
    let is_formula = matches!(parse_expression(source, source.whole(), context), Ok(Expr::Bool(_)));
    is_formula
        .then(|| Source::new(source.name(), &format!("skip {{ {}\n}}", source.text())).ok().map(Arc::new))
        .flatten()
}

pub fn wp(
    π: &Stmt, post: &Bexp, correctness: Correctness, program: &Program, look: &Look
) -> Fallible<(Text, Object)> {
    if let Some(doubt) = &program.doubt {
        return Err(Failure::at(&program.source, doubt.clone()));
    }
    let pre = hoare::weakest_precondition(
        π,
        post,
        correctness,
        Background { declarations: &program.declarations, options: &look.options },
    )?;
    let mut text = look.whole().write(|pen| _ = pen.boolean(&pre)).wrapped(look.width, 2);
    if π.descendants().any(Stmt::is_loop) {
        text.extend(
            look.say(Style::Faint, "A loop stands for its invariant here; `verify` checks that this leads on."),
        );
    }
    Ok((text, object([("wp", json::canonical(|pen| _ = pen.boolean(&pre)).into())])))
}

impl Debugger {
    pub(super) fn verify(&mut self, request: &Proof, host: &mut dyn Host) -> Fallible<Reply> {
        let program = match &request.text {
            Some(text) => Arc::new(self.read(text, |source, context| {
                let source = &as_assertion(source, context).unwrap_or_else(|| source.clone());
                parse_program(source, source.whole(), context)
            })?),
            None => self.timeline()?.program.clone(),
        };
        let options: Options = self.options;
        let (look, prover) =
            (Look::new(options, Some(&program), self.width), Prover::new(request.solver, Prover::USUAL_TIME, host)?);
        let found = hoare::verify(&program, request.correctness, &options, &prover, host)
            .map_err(|error| Failure::of_proof(error, &program))?;
        let borrowed = self.program().filter(|outer| outer.declarations.names().eq(program.declarations.names()));
        let text = borrowed.map(|outer| outer.declaration_text()).unwrap_or_default() + program.source.text();
        let command = proof::shell_command(None, &text, &options, &options);
        let switch = (!options.semantics.steps_by_the_rules()).then_some("option semantics sos");
        let first: Vec<&str> = switch.into_iter().chain(["restart"]).collect();
        let mut reply = Reply::from(proof::verification(
            &found,
            &program,
            &prover,
            if request.text.is_some() { Door::Shell(&command) } else { Door::Repl(&first) },
            &look,
        ));
        if request.shows_tree && found.verdict == Verdict::Proved {
            let mut drawn = self.drawn(
                &hoare::derivation(
                    &program,
                    request.correctness,
                    Background { declarations: &program.declarations, options: &options },
                )?,
                host,
            );
            reply.text.extend([vec![Line::default()], drawn.text].concat());
            reply.json.append(&mut drawn.json);
        }
        Ok(reply)
    }

    /// Of the remaining program, unless the text brings its own.
    pub(super) fn wp(&mut self, request: &Proof) -> Fallible<Reply> {
        let usage = || Failure::usage("`wp` needs a postcondition", "wp y > 0` or `wp y := x + 1 { y > 0 }");
        let (program, π, post) = match request.text.as_deref().map(|text| (text, self.read_condition(text))) {
            Some((text, Err(failure))) => {
                let program = self
                    .read(text, |source, context| parse_program(source, source.whole(), context))
                    .map_err(|own| if text.ends_with('}') { own } else { failure })?;
                let (π, post) = (program.main.clone(), program.postcondition().map(|post| (*post.formula).clone()));
                (Arc::new(program), Some(π), post)
            }
            given => {
                let program = self.timeline()?.program.clone();
                let post = given
                    .and_then(|(_, post)| post.ok())
                    .or_else(|| program.postcondition().map(|post| (*post.formula).clone()));
                (program, self.read_statement(None)?, post)
            }
        };
        let π = π.unwrap_or_else(|| Stmt::implied(Kind::Skip, Default::default()));
        Ok(wp(&π, &post.ok_or_else(usage)?, request.correctness, &program, &self.look())?.into())
    }
}
