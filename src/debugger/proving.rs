//! `verify`, `wp` and `equiv`.

use std::sync::Arc;

use super::command::{Proof, Solving};
use super::files::Contents;
use super::loading::warnings;
use super::response::{Proved, Reports, Warning};
use super::workspace::{Purpose, Workspace, read_program};
use super::{Failure, Fallible, Host, Report};
use crate::imp::domain::State;
use crate::imp::hoare::{self, Prover, Verdict, VerifyError};
use crate::imp::semantics::Background;
use crate::imp::syntax::{Construct, Context, Expr, Kind, Program, Stmt, parse_expression, parse_program};
use crate::kernel::{Source, Span};

use super::reading::is_comment;
use super::response::JudgedOutline;
use crate::imp::hoare::outline::{judge, outline};

const CALCULUS: &str = "the Hoare calculus";

/// A bare formula as the program that only asserts it.
pub fn as_assertion(source: &Source, context: Context) -> Option<Arc<Source>> {
    matches!(parse_expression(source, source.whole(), context), Ok(Expr::Bool(_))).then_some(())?;
    Source::new(source.name(), &format!("skip {{ {}\n}}", source.text())).ok().map(Arc::new)
}

fn prover(solving: Solving, host: &mut dyn Host) -> Fallible<Prover> {
    Ok(Prover::new(solving.solver, solving.time.unwrap_or(Prover::USUAL_TIME), host.system(), host)?)
}

fn without_doubt(program: &Program) -> Fallible<()> {
    program.doubt.clone().map_or(Ok(()), |doubt| Err(Failure::at(&program.source, doubt)))
}

fn refusal(error: VerifyError, program: &Program) -> Failure {
    match error {
        VerifyError::Refused(diagnostic) => Failure::In(program.source.clone(), diagnostic),
        VerifyError::Interrupted(interrupted) => interrupted.into(),
    }
}

/// Whether an answer that cannot be read was meant as a proof outline.
pub fn starts_with_assertion(answer: &Source) -> bool {
    let mut code = answer.text().lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    code.next()
        .is_some_and(|first| first.starts_with(['{', '⦇']) || first.starts_with("(|") || first.starts_with("function "))
}

impl Workspace {
    pub fn check_outline(&self, program: Arc<Program>, solving: Solving, host: &mut dyn Host) -> Fallible<Report> {
        program.require(CALCULUS, Construct::has_proof_rule)?;
        host.show(self.scene().tells([Warning::InSource(program.source.clone(), program.warnings.clone()).into()]))?;
        let (prover, given) = (prover(solving, host)?, self.program().map(|given| &**given));
        let flaws = judge(&program, given, &self.options, &prover, host).map_err(|error| refusal(error, &program))?;
        Ok(Report::Outline(JudgedOutline { program, flaws }.into()))
    }

    pub fn invariants(&mut self, solving: Solving, host: &mut dyn Host) -> Fallible<Report> {
        let program = self.run()?.program.clone();
        program.require(CALCULUS, Construct::has_proof_rule)?;
        let prover = prover(solving, host)?;
        let observed =
            hoare::invariants(&program, &self.options, &prover, host).map_err(|error| refusal(error, &program))?;
        Ok(Report::Invariants(observed, prover))
    }

    pub fn verify(&mut self, request: &Proof, host: &mut dyn Host) -> Reports {
        let program = match &request.text {
            Some(text) => Arc::new(self.read(text, |source, context| {
                let source = &as_assertion(source, context).unwrap_or_else(|| source.clone());
                parse_program(source, source.whole(), context)
            })?),
            None => self.run()?.program.clone(),
        };
        program.require(CALCULUS, Construct::has_proof_rule)?;
        let (prover, background) = (
            prover(request.solving, host)?,
            Background { declarations: &program.declarations, options: &self.options },
        );
        let found = hoare::verify(&program, request.correctness, request.inference, &self.options, &prover, host)
            .map_err(|error| refusal(error, &program))?;
        let (is_proved, annotated) = (found.verdict == Verdict::Proved, &found.annotated);
        let tree = (request.shows_tree && is_proved)
            .then(|| hoare::derivation(annotated, found.correctness, background))
            .transpose()?;
        let outline = (request.shows_outline && is_proved)
            .then(|| outline(annotated, found.correctness, background))
            .transpose()?
            .unwrap_or_default();
        let claims_nothing = !program.is_annotated()
            && !program.constructs.contains_key(&Construct::Assert)
            && program.declarations.lemmas.is_empty()
            && self.purpose == Purpose::OneResult;
        let proved = Report::Verification(
            Proved { found, program, prover, wants_tree: request.shows_tree, tree, outline }.into(),
        );
        Ok(claims_nothing.then_some(Warning::NoAssertions.into()).into_iter().chain([proved]).collect())
    }

    /// Of the remaining program, unless the text brings its own.
    pub fn wp(&mut self, request: &Proof) -> Fallible<Report> {
        let (program, π, given) = match request.text.as_deref().map(|text| (text, self.read_condition(text))) {
            Some((text, Err(failure))) => {
                let program = self.read_program(text).map_err(|own| if text.ends_with('}') { own } else { failure })?;
                let π = program.main.clone();
                (Arc::new(program), Some(π), None)
            }
            given => (self.run()?.program.clone(), self.read_statement(None)?, given.and_then(|(_, post)| post.ok())),
        };
        without_doubt(&program)?;
        program.require(CALCULUS, Construct::has_proof_rule)?;
        let post =
            given.or_else(|| program.postcondition().map(|post| (*post.formula).clone())).ok_or_else(|| match self
                .purpose
            {
                Purpose::Debugging => {
                    Failure::usage("`wp` needs a postcondition", "wp y > 0` or `wp y := x + 1 { y > 0 }")
                }
                Purpose::OneResult => {
                    Failure::usage("the program has no postcondition", r#"sostep wp -e "y := x + 1 { y > 0 }""#)
                }
            })?;
        let π = π.unwrap_or_else(|| Stmt::implied(Kind::Skip, Span::default()));
        let background = Background { declarations: &program.declarations, options: &self.options };
        let formula = hoare::weakest_precondition(&π, &post, request.correctness, background)?;
        Ok(Report::Precondition { formula, has_loop: π.descendants().any(Stmt::is_loop) })
    }

    pub fn equiv(&self, texts: &[Contents; 2], solving: Solving, host: &mut dyn Host) -> Fallible<Report> {
        let mut read = |contents: &Contents| {
            let program = read_program(&contents.source, &State::default(), self.options)?;
            program.require("`equiv`", Construct::is_self_contained)?;
            host.show(self.scene().tells([warnings(contents, &program)]))?;
            Ok::<_, Failure>(program)
        };
        let (a, b) = (read(&texts[0])?, read(&texts[1])?);
        let sorts = |x| Some((x, a.sorts.of(x)?, b.sorts.of(x)?));
        if let Some((x, own, other)) = a.sorts.names().filter_map(sorts).find(|(_, own, other)| own != other) {
            return Err(Failure::TwoSorts(x, own.max(other), own.min(other)));
        }
        let prover = prover(solving, host)?;
        Ok(Report::Equivalence(hoare::equivalence([&a, &b], &self.options, &prover, host)?, [a, b], prover))
    }
}
