//! The commands that show the theory: derivations, rule schemas, FV, AV and substitution.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::failure::{Failure, Fallible, Refusal};
use super::{Debugger, Host, Reply};
use crate::imp::domain::State;
use crate::imp::print::Pen;
use crate::imp::print::notation::rule_named;
use crate::imp::semantics::Evaluator;
use crate::imp::semantics::derivation::{Answer, Tree};
use crate::imp::semantics::evaluation::evaluation_tree;
use crate::imp::semantics::sos::Rule;
use crate::imp::syntax::variables::{Part, Substitution, assigned_variables};
use crate::imp::syntax::{Expr, Kind, Stmt, parse_program, scan, starts_like_statement};
use crate::kernel::markup::table;
use crate::kernel::{Line, Name, Style, grouped};
use crate::present::tree::{as_json, drawing};
use crate::present::{json, schemas};

impl Debugger {
    pub(super) fn why(&mut self, step: Option<u64>, host: &mut dyn Host) -> Fallible<Reply> {
        let step = step.unwrap_or(self.position());
        let moment = self.moment_at(step, host)?;
        moment.configuration().ok_or(Refusal::OnlySos)?;
        let tree = moment.transition().ok_or(Refusal::NoTransition)?.derivation(self.background());
        let heading = self
            .look()
            .say(Style::Faint, format!("The transition from step {} to step {}:", grouped(step - 1), grouped(step)));
        Ok(self.drawn(&tree, host).prefaced(heading))
    }

    pub(super) fn eval(&mut self, text: &str, host: &dyn Host) -> Fallible<Reply> {
        let (expr, σ) = (self.read_expression(text)?, self.state()?);
        let mut evaluator = Evaluator::for_queries(self.background());
        let answer = evaluator.answer((&expr).into(), &σ);
        let reply = Reply {
            warnings: self.warnings_of(&evaluator),
            ..self.drawn(&evaluation_tree(&expr, &σ, self.background()), host)
        };
        Ok(match answer {
            Answer::Failed(fault) => reply
                .remarking(self.look().say(Style::Bad, format!("It has no value: {fault}.")))
                .with("value", Json::Null),
            answer => reply.with("value", json::canonical(|pen| _ = pen.answer(&answer))),
        })
    }

    pub(super) fn drawn(&self, tree: &Tree, host: &dyn Host) -> Reply {
        let (look, start) = (self.look(), self.timeline.as_ref().map_or(&self.given, |timeline| &timeline.start));
        if host.wants_json() {
            Reply::default().with("tree", as_json(tree))
        } else {
            Reply::new(drawing(tree, Some(start), &look).text(&look))
        }
    }

    /// With no name: the lecture's eight rules, and the others that the program needs.
    pub(super) fn rules(&self, name: Option<&str>) -> Fallible<Reply> {
        self.options.semantics.steps_by_the_rules().then_some(()).ok_or(Refusal::OnlySos)?;
        let needed =
            self.program().into_iter().flat_map(|program| program.statements()).flat_map(|stmt| match stmt.kind() {
                Kind::Print(_) => &[Rule::Print][..],
                Kind::Repeat(..) => &[Rule::Repeat],
                Kind::For(_) => &[Rule::For],
                Kind::Block(..) => &[Rule::Var, Rule::Restore],
                Kind::Call(_) => &[Rule::Call, Rule::Return],
                _ => &[],
            });
        let needed: std::collections::HashSet<&Rule> = needed.chain(&Rule::ALL[..8]).collect();
        let rules: Vec<Rule> = match name {
            None => Rule::ALL.into_iter().filter(|rule| needed.contains(rule)).collect(),
            Some("all") => Rule::ALL.into(),
            Some(name) => vec![
                rule_named(name).ok_or_else(|| Failure::UnknownRule(name.into(), Rule::ALL.map(Rule::name).into()))?,
            ],
        };
        Ok(Reply::new(schemas::schemas(&rules, &self.look()))
            .with("schemas", rules.iter().map(|rule| rule.name()).collect::<Json>()))
    }

    pub(super) fn free_variables(&mut self, text: Option<&str>) -> Fallible<Reply> {
        let names = match text.map(|text| (text, self.read_expression(text))) {
            Some((_, Ok(expr))) => Part::from(&expr).free_variables(),
            Some((text, Err(failure))) if !starts_like_statement(text) => return Err(failure),
            _ => self.read_statement(text)?.map(|π| Part::Stmt(&π).free_variables()).unwrap_or_default(),
        };
        Ok(self.set_of("FV", &names))
    }

    pub(super) fn assigned_variables(&mut self, text: Option<&str>) -> Fallible<Reply> {
        let names = self.read_statement(text)?.as_ref().map(assigned_variables).unwrap_or_default();
        Ok(self.set_of("AV", &names))
    }

    /// ⟦e[t/x]⟧σ = ⟦e⟧σ[⟦t⟧σ/x]
    pub(super) fn subst(&mut self, text: &str) -> Fallible<Reply> {
        let usage = || {
            Failure::usage(
                "`subst` takes an expression, then a term and a variable in brackets",
                "subst x * y [y + 1/x]",
            )
        };
        let (e, t, x) = split_substitution(text).ok_or_else(usage)?;
        let (e, Expr::Arith(t), σ) = (self.read_expression(e)?, self.read_expression(t)?, self.state()?) else {
            return Err(usage());
        };
        let substitution = Substitution::single(x, t.clone());
        let substituted = match &e {
            Expr::Arith(a) => Expr::Arith(substitution.arith(a)?),
            Expr::Bool(b) => Expr::Bool(substitution.boolean(b)?),
        };
        let mut evaluator = Evaluator::for_queries(self.background());
        let value = evaluator.arith(&t, &σ)?;
        let mut updated: State = σ.clone();
        updated.assign(x, value.clone().into());
        let (left, right) = (evaluator.answer((&substituted).into(), &σ), evaluator.answer((&e).into(), &updated));

        let look = self.look();
        let state = |pen: &mut Pen| _ = pen.put(Style::Meta, look.symbols().state);
        let updating = |pen: &mut Pen, new: &dyn Fn(&mut Pen)| {
            state(pen.denotation(&e));
            pen.update(|pen| _ = pen.name(x), new);
        };
        let syntactic = look.write(|pen| {
            _ = pen
                .symbol("(")
                .expr(&e)
                .symbol(")[")
                .arith(&t)
                .symbol("/")
                .name(x)
                .symbol("]")
                .faint(" is ")
                .expr(&substituted)
        });
        let semantic = look.write(|pen| {
            updating(pen, &|pen| state(pen.denotation(&Expr::Arith(t.clone()))));
            updating(pen.symbol(" = "), &|pen| _ = pen.number(&value));
        });
        let result = |answer: &Answer| look.write(|pen| _ = pen.symbol("= ").answer(answer));
        let rows = [
            vec![
                look.line(Style::Faint, "in the text:"),
                look.write(|pen| state(pen.denotation(&substituted))),
                result(&left),
            ],
            vec![look.line(Style::Faint, "in the state:"), semantic, result(&right)],
        ];
        let text: Vec<Line> =
            std::iter::once(syntactic).chain(table(&rows, &[])).flat_map(|line| line.wrapped(look.width, 4)).collect();
        let written = |answer: &Answer| json::canonical(|pen| _ = pen.answer(answer));
        let reply = Reply { warnings: self.warnings_of(&evaluator), ..Reply::new(text) };
        Ok(reply
            .with("expression", json::canonical(|pen| _ = pen.expr(&substituted)))
            .with("left", written(&left))
            .with("right", written(&right)))
    }

    /// The program in `text`, or else what remains of the running one.
    pub(super) fn read_statement(&mut self, text: Option<&str>) -> Fallible<Option<Stmt>> {
        match text {
            Some(text) => Ok(Some(
                self.read(text, |source, context| parse_program(source, source.whole(), context))?.main.clone(),
            )),
            None => Ok(self.timeline()?.moment().configuration().ok_or(Refusal::OnlySos)?.program().cloned()),
        }
    }

    fn set_of(&self, function: &str, names: &BTreeSet<Name>) -> Reply {
        let (look, names) = (self.look(), names.iter().copied().collect::<Vec<_>>());
        let line = look.write(|pen| match pen.plain(function).symbol(" = ") {
            pen if names.is_empty() => _ = pen.symbol("∅"),
            pen => _ = pen.symbol("{").names(&names).symbol("}"),
        });
        Reply::new(line.wrapped(look.width, 6)).with("variables", names.iter().map(|x| x.as_str()).collect::<Json>())
    }
}

/// `e [t/x]` or `e [x := t]`, taken apart.
fn split_substitution(text: &str) -> Option<(&str, &str, Name)> {
    let text = text.strip_suffix(']')?;
    let mut depth = 0;
    let open = text.rfind(|c| {
        depth += i32::from(c == ']') - i32::from(c == '[');
        depth < 0
    })?;
    let inside = &text[open + 1..];
    let (x, t) = [":=", "↦", "\\"]
        .iter()
        .find_map(|sign| inside.split_once(sign))
        .or_else(|| inside.rsplit_once('/').map(|(t, x)| (x, t)))?;
    scan::leading_word(x.trim()).filter(|word| *word == x.trim()).map(|x| (&text[..open], t, Name::new(x)))
}
