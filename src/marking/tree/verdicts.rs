//! Marking a tree. Each inference is judged by itself, from what its premises say.

use std::sync::Arc;

use super::WrittenTree;
use super::inferences::{Inference, Meanings, Outcome, is_value};
use super::names::labels;
use super::rules::{Application, Given, apply, ended, value};
use crate::imp::domain::course::Calculus;
use crate::imp::domain::likeness::same_state;
use crate::imp::domain::options::{Expressions, Semantics};
use crate::imp::domain::{Options, State};
use crate::imp::semantics::derivation::Label;
use crate::imp::semantics::ends::Ends;
use crate::imp::semantics::meter::Meter;
use crate::imp::semantics::rule_names::NaturalRule;
use crate::imp::semantics::sos::{Configuration, Open};
use crate::imp::semantics::{Background, natural};
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Construct, Context, Expr, Kind, Stmt, parse_program};
use crate::kernel::{Diagnostic, Source, Span};
use crate::marking::answer::Link;
use crate::marking::claims::{Claim, Claims};
use crate::marking::marked::{Purpose, Slip};
use crate::marking::marker::{Marker, Reached};
use crate::marking::markup::Transcript;
use crate::marking::mistakes::{Undecided, diagnose, same, same_program, wrong_state};
use crate::marking::{Form, Goal, Jumps, Marked, Mistake, Subject, Task};

/// The rules that all the folded parts of one tree may stand for.
const EFFORT: u64 = 5_000_000;
/// A `havoc` may have a million rules.
const MOST_TRIED: u64 = 2_000;
/// Only so many of the latest wrong states are forgiven where they come up again.
const REMEMBERED: usize = 8;

struct Judge<'j> {
    background: Background<'j>,
    source: &'j Source,
    jumps: Jumps,
    slips: Vec<Slip>,
    /// Each state that was found wrong, with the right one. From then on either may stand for the other.
    corrections: Vec<(State, State)>,
    effort: u64,
    folded: usize,
    passed_over: Vec<Span>,
}

/// A node's premises in the order of the rule, and those that only show the value of an expression.
struct Sorted<'s, 'n> {
    premises: Vec<&'s Inference<'n>>,
    tests: Vec<&'s Inference<'n>>,
}

pub fn marked(tree: &WrittenTree, transcript: &Transcript, task: &Task) -> Result<Marked, Diagnostic> {
    let (first, options, source) = (&tree.root.judgement.left, &task.options, &transcript.source);
    let without_program;
    let mut claims = match Claims::new(transcript, &tree.legend, first, task) {
        Ok(claims) => claims,
        // The tree of an expression belongs to no program.
        Err(error) => {
            let skip = Arc::new(Source::new("", "skip").unwrap_or_default());
            let program = Some(Arc::new(parse_program(&skip, skip.whole(), Context::default())?));
            without_program = Task { program, given: task.given.clone(), ..*task };
            let claims = Claims::new(transcript, &tree.legend, first, &without_program).ok();
            claims.filter(|claims| claims.expression(first.program.unwrap_or_default()).is_ok()).ok_or(error)?
        }
    };
    let mut meanings = Meanings {
        claims: &mut claims,
        source,
        notation: options.notation,
        count: 0,
        passed_over: tree.legend.passed_over.clone(),
    };
    let root = meanings.inference(&tree.root)?;
    let (written, passed_over, program) = (meanings.count, meanings.passed_over, claims.program.clone());
    // Its judgements do not show the input, the procedures in scope, or whether they are about a thread.
    let is_shown = |construct: Construct| {
        ![Construct::Read, Construct::Proc, Construct::Atomic, Construct::Par].contains(&construct)
    };
    let has_rules = |construct: Construct| options.semantics != Semantics::Natural || !construct.is_concurrent();
    if let Err(lacking) =
        program.require("a tree to be marked", |construct| is_shown(construct) && has_rules(construct))
    {
        return Err(Diagnostic::error(tree.root.span, lacking.to_string()).help("a computation sequence can be marked"));
    }
    let background = Background { declarations: &program.declarations, options };
    let mut judge = Judge {
        background,
        source,
        jumps: task.jumps,
        slips: Vec::new(),
        corrections: Vec::new(),
        effort: EFFORT,
        folded: 0,
        passed_over,
    };

    let calculus = calculus_of(&root, options)?;
    let subject = root.statement().map_or(root.goal.subject.clone(), |_| Subject::Statement(program.main.clone()));
    let start = Goal { subject, σ: claims.start.clone() };
    // A transition may be any of the task's run.
    let is_on_the_way = |π: &Stmt| {
        let (from, claim) = (
            Configuration::Running(program.main.clone(), claims.start.clone()),
            Claim::Whole(Configuration::Running(π.clone(), root.goal.σ.clone())),
        );
        let mut marker = Marker::new(&program, &claims.start, options, Purpose::Marking);
        matches!(
            marker.follow(&from, Link::AtLeast(0), &claim),
            Reached::Claim(..) | Reached::Other(Mistake::Undecided(_), _)
        )
    };
    let is_free =
        task.program.is_some() && root.statement().is_none_or(|π| calculus == Calculus::Sos && is_on_the_way(π));
    let mut goal = &root.goal;
    if !is_free && !judge.is_goal(&start, goal) {
        judge.slip(&root, Mistake::WrongStart, start.configuration(), goal.configuration());
        goal = judge.likelier(&root, &start, calculus);
    }
    judge.inference(&root, goal, calculus);
    judge.slips.sort_by_key(|slip| slip.step);
    Ok(Marked {
        form: Form::Tree,
        slips: judge.slips,
        written,
        elided: 0,
        transitions: written - judge.folded,
        jumps: judge.folded,
        is_endless: false,
        passed_over: judge.passed_over,
        alternative: None,
        program: program.clone(),
    })
}

fn calculus_of(root: &Inference, options: &Options) -> Result<Calculus, Diagnostic> {
    let (is_big, is_natural) = (root.node.judgement.is_big, options.semantics == Semantics::Natural);
    Ok(match (&root.goal.subject, &root.outcome) {
        (Subject::Statement(_), _) if is_natural => Calculus::Natural,
        (Subject::Statement(_), _) if is_big || forks(root) => return Err(is_of_natural_semantics(root.node.span)),
        (Subject::Statement(_), _) => Calculus::Sos,
        (Subject::Expression(expr), Outcome::Expression(result))
            if options.expressions == Expressions::Small && !is_big && !is_natural =>
        {
            let is_step = result.as_ref().is_none_or(|result| !is_value(result)) && !forks(root)
                || root.premises.is_empty() && !is_value(expr);
            if is_step { Calculus::Sos } else { Calculus::Evaluation }
        }
        (Subject::Expression(_), _) => Calculus::Evaluation,
    })
}

pub fn is_of_natural_semantics(root: Span) -> Diagnostic {
    Diagnostic::error(root, "this is a tree of the natural semantics, which `--semantics natural` marks")
}

/// Whether some node has two premises of its own kind, which no rule for a transition has.
fn forks(node: &Inference) -> bool {
    let alike = || node.premises.iter().filter(|premise| premise.statement().is_some() == node.statement().is_some());
    alike().count() > 1 || alike().any(forks)
}

impl Judge<'_> {
    /// A node gets one slip at most.
    fn slip(
        &mut self,
        at: &Inference,
        mistake: Mistake,
        expected: Option<Configuration>,
        written: Option<Configuration>,
    ) {
        if self.slips.iter().all(|slip| slip.step != at.number) {
            self.slips.push(Slip {
                node: Some(at.goal.clone()),
                ..Slip::new(at.number, at.node.span, mistake, expected, written)
            });
        }
    }

    fn corrected<'s>(&'s self, σ: &'s State) -> &'s State {
        let mut latest = self.corrections.iter().rev().take(REMEMBERED);
        latest
            .find(|(wrong, _)| same_state(Some(wrong), Some(σ), self.background.options))
            .map_or(σ, |(_, right)| right)
    }

    fn is_state(&self, a: &State, b: &State) -> bool {
        let same = |a, b| same_state(Some(a), Some(b), self.background.options);
        same(a, b) || same(self.corrected(a), self.corrected(b))
    }

    fn is_goal(&self, a: &Goal, b: &Goal) -> bool {
        self.is_state(&a.σ, &b.σ)
            && match (&a.subject, &b.subject) {
                (Subject::Statement(a), Subject::Statement(b)) => same_program(a, b),
                (a, b) => a == b,
            }
    }

    fn is_outcome(&self, expected: &Outcome, written: &Outcome) -> bool {
        match (expected, written) {
            (Outcome::Configuration(a), Outcome::Configuration(Configuration::Error)) => a.state().is_none(),
            (Outcome::Configuration(a), Outcome::Configuration(b)) => {
                let mended = |γ: &Configuration| γ.with_state(|σ| self.corrected(σ).clone());
                same(a, b, self.background.options) || same(&mended(a), &mended(b), self.background.options)
            }
            (Outcome::Expression(a), Outcome::Expression(b)) => a == b,
            _ => false,
        }
    }

    fn sorted<'s, 'n>(&self, node: &'s Inference<'n>, calculus: Calculus) -> Sorted<'s, 'n> {
        let are_steps = calculus == Calculus::Sos && self.background.options.expressions == Expressions::Small;
        let is_test = |premise: &&Inference| node.statement().is_some() && premise.statement().is_none() && !are_steps;
        let (tests, mut premises): (Vec<_>, Vec<_>) = node.premises.iter().partition(is_test);
        let faults = |premises: &[&Inference]| self.faults(node, &node.goal, premises, calculus);
        if let [first, second] = premises[..]
            && faults(&[second, first]) == 0
            && faults(&[first, second]) > 0
        {
            premises.reverse();
        }
        Sorted { premises, tests }
    }

    /// Of several rules, the one that fits the node best.
    fn applied(
        &self,
        node: &Inference,
        goal: &Goal,
        premises: &[&Inference],
        outcomes: &[Outcome],
        calculus: Calculus,
    ) -> Application {
        let outcome = |i: usize| outcomes.get(i).unwrap_or(&premises[i].outcome).clone();
        let given: Vec<Given> = premises
            .iter()
            .enumerate()
            .map(|(i, premise)| Given { goal: &premise.goal, outcome: outcome(i) })
            .collect();
        let rules =
            if let Subject::Statement(π) = &goal.subject { self.background.alternatives(π, &goal.σ) } else { 1 };
        let all = (0..rules.min(MOST_TRIED)).map(|index| apply(calculus, goal, &given, index, self.background));
        let named = node
            .node
            .rule
            .filter(|_| rules > 1)
            .map(|span| labels(self.source.slice(span), calculus, self.background.options.notation));
        let is_named = |applied: &Application| {
            named.iter().flatten().any(|rule| applied.conclusion.iter().any(|(own, _)| own == rule))
        };
        all.min_by_key(|applied| (rules > 1).then(|| (self.misfits(node, applied, premises), !is_named(applied))))
            .unwrap_or_default()
    }

    /// How many of its premises and its result do not fit, if the node were about this goal.
    fn faults(&self, node: &Inference, goal: &Goal, premises: &[&Inference], calculus: Calculus) -> usize {
        self.misfits(node, &self.applied(node, goal, premises, &[], calculus), premises)
    }

    fn misfits(
        &self,
        node: &Inference,
        Application { premises: asked, conclusion }: &Application,
        premises: &[&Inference],
    ) -> usize {
        let unfit = asked.iter().zip(premises).filter(|(asked, premise)| !self.is_goal(asked, &premise.goal)).count();
        let is_concluded = conclusion.as_ref().is_some_and(|(_, outcome)| self.is_outcome(outcome, &node.outcome));
        unfit + asked.len().abs_diff(premises.len()) + usize::from(!is_concluded)
    }

    /// The goal that was asked for, unless the rest of the node fits better with the one that was written.
    fn likelier<'g>(&self, node: &'g Inference, asked: &'g Goal, calculus: Calculus) -> &'g Goal {
        let faults = |goal| self.faults(node, goal, &self.sorted(node, calculus).premises, calculus);
        if faults(asked) <= faults(&node.goal) { asked } else { &node.goal }
    }

    /// Judges the node and all above it. Returns the result that it should have.
    fn inference(&mut self, node: &Inference, goal: &Goal, calculus: Calculus) -> Outcome {
        let calculus =
            if node.statement().is_none() && calculus == Calculus::Natural { Calculus::Evaluation } else { calculus };
        let Sorted { premises, tests } = self.sorted(node, calculus);
        let mended = Goal { σ: self.corrected(&goal.σ).clone(), ..goal.clone() };
        let faults = |goal| self.faults(node, goal, &premises, calculus);
        let goal = if mended.σ != goal.σ && faults(&mended) < faults(goal) { &mended } else { goal };
        if node.node.is_folded {
            premises.iter().for_each(|premise| drop(self.inference(premise, &premise.goal, calculus)));
            return self.folded(node, goal, calculus);
        }

        let as_written = self.applied(node, goal, &premises, &[], calculus);
        let mut meant = Vec::new();
        for (i, premise) in premises.iter().enumerate() {
            let own = match as_written.premises.get(i) {
                Some(asked) if !self.is_goal(asked, &premise.goal) => {
                    self.other_premise(node, premise, asked, &as_written, calculus)
                }
                _ => &premise.goal,
            };
            meant.push(self.inference(premise, own, calculus));
        }
        // The conclusion may go on from a slip above it, or from what should have stood there.
        let as_meant = self.applied(node, goal, &premises, &meant, calculus);
        let fits = |applied: &Application| {
            applied.premises.len() == premises.len()
                && applied.conclusion.as_ref().is_some_and(|(_, outcome)| self.is_outcome(outcome, &node.outcome))
        };
        let applied = if !fits(&as_written) && fits(&as_meant) { &as_meant } else { &as_written };
        let follows_slip = matches!((&node.outcome, calculus), (Outcome::Expression(_), Calculus::Sos))
            && premises.iter().zip(&meant).any(|(premise, meant)| !self.is_outcome(meant, &premise.outcome));
        match (&applied.conclusion, applied.premises.get(premises.len())) {
            (_, Some(_)) if premises.is_empty() && self.leaves_loop(node, goal, calculus) => {
                self.slip(node, Mistake::WrongBranch { condition_is: true }, None, None)
            }
            (_, Some(missing)) => self.slip(node, Mistake::MissingPremise(missing.clone()), None, None),
            (None, None) => self.slip(node, Mistake::NoRule, None, None),
            (Some((Label::Natural(NaturalRule::WhileFf), _)), None) if !premises.is_empty() => {
                self.slip(node, Mistake::WrongBranch { condition_is: false }, None, None)
            }
            (Some(_), None) if applied.premises.len() < premises.len() => {
                self.slip(node, Mistake::SparePremise, None, None)
            }
            (Some((rule, outcome)), None) => {
                (!follows_slip).then(|| self.conclusion(node, goal, outcome, calculus));
                self.name(node, *rule, calculus);
            }
        }
        tests.iter().for_each(|test| self.test(node, goal, test, &meant));
        self.sides(node);
        as_meant.conclusion.map_or(node.outcome.clone(), |(_, outcome)| outcome)
    }

    fn leaves_loop(&self, node: &Inference, goal: &Goal, calculus: Calculus) -> bool {
        let is_loop = node.statement().is_some_and(|π| matches!(π.kind(), Kind::While(..)));
        calculus == Calculus::Natural && is_loop && self.is_outcome(&ended(Some(goal.σ.clone())), &node.outcome)
    }

    /// A premise that is not the one asked for is a slip of the pen, or else the rule under it was misapplied.
    fn other_premise<'g>(
        &mut self,
        node: &Inference,
        premise: &'g Inference,
        asked: &'g Goal,
        applied: &Application,
        calculus: Calculus,
    ) -> &'g Goal {
        let goal = self.likelier(premise, asked, calculus);
        let branches = node.statement().filter(|π| matches!(π.kind(), Kind::If(..)));
        let is_branch = |own: &Stmt| branches.is_some_and(|π| π.children().any(|branch| same_program(branch, own)));
        if premise.statement().is_some_and(is_branch) && self.is_state(&asked.σ, &premise.goal.σ) {
            let condition_is = matches!(applied.conclusion, Some((Label::Natural(NaturalRule::IfTt), _)));
            self.slip(node, Mistake::WrongBranch { condition_is }, None, None);
            return &premise.goal;
        }
        let blamed = if std::ptr::eq(goal, asked) { premise } else { node };
        self.slip(blamed, Mistake::WrongPremise { expected: asked.clone(), written: premise.goal.clone() }, None, None);
        self.corrections
            .extend((!self.is_state(&asked.σ, &premise.goal.σ)).then(|| (premise.goal.σ.clone(), asked.σ.clone())));
        goal
    }

    fn conclusion(&mut self, node: &Inference, goal: &Goal, right: &Outcome, calculus: Calculus) {
        match (right, &node.outcome, goal.configuration()) {
            _ if self.is_outcome(right, &node.outcome) => return,
            (Outcome::Configuration(right), Outcome::Configuration(own), Some(from)) => {
                let mistake = match calculus {
                    Calculus::Sos => diagnose(&from, right, own, self.background),
                    Calculus::Natural | Calculus::Evaluation => {
                        wrong_state(right, own, self.background.options).unwrap_or(Mistake::WrongProgram)
                    }
                };
                self.slip(node, mistake, Some(right.clone()), Some(own.clone()));
            }
            (Outcome::Expression(right), ..) => self.slip(node, Mistake::WrongResult(right.clone()), None, None),
            _ => self.slip(node, Mistake::WrongProgram, None, None),
        }
        self.corrections.extend(node.outcome.state().cloned().zip(right.state().cloned()));
    }

    /// A derivation that is left out must still exist.
    fn folded(&mut self, node: &Inference, goal: &Goal, calculus: Calculus) -> Outcome {
        self.folded += 1;
        let right = match (&goal.subject, calculus) {
            (Subject::Expression(expr), Calculus::Natural | Calculus::Evaluation) => {
                Ok(Outcome::Expression(value(expr, &goal.σ, self.background)))
            }
            (Subject::Expression(_), Calculus::Sos) => apply(calculus, goal, &[], 0, self.background)
                .conclusion
                .map(|(_, outcome)| outcome)
                .ok_or(Mistake::NoRule),
            (Subject::Statement(π), Calculus::Sos) => {
                let open = Open::of(π, &goal.σ, self.background);
                self.likeliest(node, open.all().flatten().map(|step| Outcome::Configuration(step.result().clone())))
            }
            (Subject::Statement(π), Calculus::Natural | Calculus::Evaluation) => self.run(node, π, &goal.σ),
        };
        match &right {
            Ok(right) => self.conclusion(node, goal, right, calculus),
            Err(mistake) => self.slip(node, mistake.clone(), None, None),
        }
        (self.jumps == Jumps::Wrong).then(|| self.slip(node, Mistake::LeftOut, None, None));
        right.unwrap_or(node.outcome.clone())
    }

    /// The outcome that the node has if that is among these, and else the first.
    fn likeliest(&self, node: &Inference, outcomes: impl Iterator<Item = Outcome>) -> Result<Outcome, Mistake> {
        outcomes.min_by_key(|outcome| !self.is_outcome(outcome, &node.outcome)).ok_or(Mistake::NoRule)
    }

    fn run(&mut self, node: &Inference, π: &Stmt, σ: &State) -> Result<Outcome, Mistake> {
        let mut nobody = ();
        let mut meter = Meter::new(self.background, self.effort, &mut nobody);
        let end = natural::derive_all(π, σ.clone(), &mut meter);
        self.effort -= meter.cost;
        let Ends { finals, failure } = end.map_err(|_| Mistake::Undecided(Undecided::Work))?;
        self.likeliest(node, finals.into_iter().map(Some).chain(failure.map(|_| None)).map(ended))
    }

    /// `⟨b, σ⟩ → true` over a statement. Without premises of its own it is a side condition.
    fn test(&mut self, node: &Inference, goal: &Goal, test: &Inference, outcomes: &[Outcome]) {
        let Subject::Expression(expr) = &test.goal.subject else { return };
        let is_its_own = node
            .statement()
            .is_some_and(|π| Part::expressions(π).iter().any(|part| part.expr().as_ref() == Some(expr)));
        // `repeat` tests after its body.
        let mut states = outcomes
            .iter()
            .filter_map(Outcome::state)
            .filter(|_| node.statement().is_some_and(|π| matches!(π.kind(), Kind::Repeat(..))))
            .chain([&goal.σ]);
        if !is_its_own {
            self.slip(node, Mistake::SparePremise, None, None);
        } else if !states.any(|σ| self.is_state(σ, &test.goal.σ)) {
            let expected = Goal { σ: goal.σ.clone(), ..test.goal.clone() };
            self.slip(test, Mistake::WrongPremise { expected, written: test.goal.clone() }, None, None);
        }
        if !test.premises.is_empty() {
            self.inference(test, &test.goal, Calculus::Evaluation);
        } else if let Outcome::Expression(written) = &test.outcome
            && !self.has_value(expr, &test.goal.σ, written)
        {
            self.slip(test, Mistake::WrongResult(value(expr, &test.goal.σ, self.background)), None, None);
        }
    }

    fn has_value(&self, expr: &Expr, σ: &State, written: &Option<Expr>) -> bool {
        [σ, self.corrected(σ)].iter().any(|σ| value(expr, σ, self.background) == *written)
    }

    fn sides(&mut self, node: &Inference) {
        if let Some((expr, σ, _)) = node.sides.iter().find(|(expr, σ, written)| !self.has_value(expr, σ, written)) {
            self.slip(node, Mistake::WrongSide(expr.clone(), value(expr, σ, self.background)), None, None);
        }
    }

    /// A name that we do not know is passed over, since students make up their own for trees.
    fn name(&mut self, node: &Inference, rule: Label, calculus: Calculus) {
        let Some(span) = node.node.rule else { return };
        let written = self.source.slice(span);
        let meant = labels(written, calculus, self.background.options.notation);
        if meant.is_empty() {
            self.passed_over.push(span);
        } else if !meant.contains(&rule) {
            self.slip(node, Mistake::WrongRule { written: written.into(), expected: vec![rule] }, None, None);
        }
    }
}
