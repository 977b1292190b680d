//! The structural operational semantics. Every transition that a user sees comes from `step`.

use std::sync::Arc;

use super::{Background, Cause, Evaluator, Fault, copied_back};
use crate::imp::domain::State;
use crate::imp::syntax::{Call, Kind, Procedure, Return, Stmt, basic, intermediate, iteration};
use crate::kernel::Int;
use crate::kernel::limits::{CALL_DEPTH, Limit};

/// γ
#[derive(Clone, Debug, PartialEq)]
pub enum Configuration {
    /// ⟨π, σ⟩
    Running(Stmt, State),
    /// σ
    Final(State),
    /// ⟨π, error⟩, to which no rule applies.
    Stuck(Stmt),
    /// error
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Skip,
    Abort,
    Ass,
    Comp1,
    Comp2,
    IfTt,
    IfFf,
    While,
    // The rest are additions to the lecture's eight.
    IfErr,
    Print,
    Repeat,
    For,
    Var,
    Restore,
    Call,
    Return,
}

/// One line of a derivation: by `rule`, ⟨`from`, σ⟩ ⇒ `to`.
#[derive(Clone, Debug)]
pub struct Inference {
    pub rule: Rule,
    pub from: Stmt,
    pub to: Configuration,
}

/// A transition and its derivation: an axiom, then a `comp` rule for each `;` around it.
#[derive(Clone, Debug)]
pub struct Transition {
    pub σ: State,
    pub axiom: Inference,
    pub compositions: Vec<Inference>,
    pub printed: Option<Int>,
    pub cause: Option<Cause>,
}

/// The transition from ⟨π, σ⟩.
pub fn step(π: &Stmt, σ: &State, background: Background) -> Result<Transition, Limit> {
    // The premise of a `comp` rule is about π1, so go left until an axiom applies.
    let mut around = Vec::new();
    let mut head = π;
    while let Kind::Seq(π1, π2) = head.kind() {
        around.push((head, π2));
        head = π1;
    }
    let calls = || around.iter().filter(|(_, π2)| matches!(π2.kind(), Kind::Return(_))).count();
    if matches!(head.kind(), Kind::Call(_)) && calls() >= CALL_DEPTH {
        return Err(Limit::CallDepth);
    }

    let mut evaluator = Evaluator::new(background.options);
    let mut printed = None;
    let (rule, to, cause) = match axiom(head, σ, background, &mut evaluator, &mut printed) {
        Ok((rule, to)) => (rule, to, None),
        Err(Fault::Limit(limit)) => return Err(limit),
        Err(fault) => (Rule::on_error(head), Configuration::Error, Some(fault.cause(head.span()))),
    };
    let axiom = Inference { rule, from: head.clone(), to };

    let mut compositions: Vec<Inference> = Vec::with_capacity(around.len());
    for (sequence, π2) in around.into_iter().rev() {
        let (rule, to) = composition(&compositions.last().unwrap_or(&axiom).to, π2);
        compositions.push(Inference { rule, from: sequence.clone(), to });
    }
    Ok(Transition { σ: σ.clone(), axiom, compositions, printed, cause })
}

/// The rules for `π1; π2`, given where π1 goes. `error` takes the place of σ'.
fn composition(premise: &Configuration, π2: &Stmt) -> (Rule, Configuration) {
    use Configuration::{Error, Final, Running, Stuck};
    match premise {
        //       ⟨π1, σ⟩ ⇒ ⟨π1', σ'⟩
        // ───────────────────────────── [comp1]
        //  ⟨π1; π2, σ⟩ ⇒ ⟨π1'; π2, σ'⟩
        Running(π1, σ) => (Rule::Comp1, Running(π1.clone().then(π2.clone()), σ.clone())),
        Stuck(π1) => (Rule::Comp1, Stuck(π1.clone().then(π2.clone()))),

        //       ⟨π1, σ⟩ ⇒ σ'
        // ──────────────────────── [comp2]
        //  ⟨π1; π2, σ⟩ ⇒ ⟨π2, σ'⟩
        Final(σ) => (Rule::Comp2, Running(π2.clone(), σ.clone())),
        Error => (Rule::Comp2, Stuck(π2.clone())),
    }
}

fn axiom(
    π: &Stmt,
    σ: &State,
    background: Background,
    eval: &mut Evaluator,
    printed: &mut Option<Int>,
) -> Result<(Rule, Configuration), Fault> {
    use Configuration::{Final, Running};
    let mut σ = σ.clone();
    Ok(match π.kind() {
        // [skip]  ⟨skip, σ⟩ ⇒ σ
        Kind::Skip => (Rule::Skip, Final(σ)),

        // [abort]  ⟨abort, σ⟩ ⇒ error
        Kind::Abort => return Err(Cause::Abort(π.span()).into()),

        // [ass]  ⟨x := a, σ⟩ ⇒ σ[⟦a⟧σ/x]
        Kind::Assign(x, a, _) => {
            σ.assign(*x, eval.arith(a, &σ)?.into());
            (Rule::Ass, Final(σ))
        }

        // [if_tt]  ⟨if b then π1 else π2 fi, σ⟩ ⇒ ⟨π1, σ⟩  if ⟦b⟧σ = tt
        Kind::If(b, π1, _) if eval.boolean(b, &σ)? => (Rule::IfTt, Running(π1.clone(), σ)),

        // [if_ff]  ⟨if b then π1 else π2 fi, σ⟩ ⇒ ⟨π2, σ⟩  if ⟦b⟧σ = ff
        Kind::If(_, _, π2) => (Rule::IfFf, Running(π2.clone(), σ)),

        // [while]  ⟨while b do π od, σ⟩ ⇒ ⟨if b then (π); while b do π od else skip fi, σ⟩
        Kind::While(..) => (Rule::While, Running(unfolded(π), σ)),

        // [repeat]  ⟨repeat π until b, σ⟩ ⇒ ⟨(π); if b then skip else repeat π until b fi, σ⟩
        Kind::Repeat(..) => (Rule::Repeat, Running(unfolded(π), σ)),

        // [for]  ⟨for x := a1 to a2 do π od, σ⟩ ⇒ ⟨x := a1; while x <= a2 do (π); x := x + 1 od, σ⟩
        Kind::For(_) => (Rule::For, Running(unfolded(π), σ)),

        // [print]  ⟨print a, σ⟩ ⇒ σ, showing ⟦a⟧σ
        Kind::Print(a) => {
            *printed = Some(eval.arith(a, &σ)?);
            (Rule::Print, Final(σ))
        }

        // [ass]  ⟨v[a1] := a2, σ⟩ ⇒ σ[⟦a2⟧σ/v[⟦a1⟧σ]]
        Kind::AssignElement(v, a1, a2) => {
            let (index, element) = eval.element(*v, a1, a2, &σ)?;
            σ.assign_element(*v, index, element);
            (Rule::Ass, Final(σ))
        }

        // [var]  ⟨var x := a in π end, σ⟩ ⇒ ⟨(π); restore(x, σ(x)), σ[⟦a⟧σ/x]⟩
        Kind::Block(x, a, body) => {
            let restore = Stmt::implied(Kind::Restore(*x, σ.binding(*x).cloned()), π.span());
            σ.assign(*x, eval.arith(a, &σ)?.into());
            (Rule::Var, Running(body.clone().then(restore), σ))
        }

        // [restore]  ⟨restore(x, n), σ⟩ ⇒ σ[n/x]
        Kind::Restore(x, earlier) => {
            σ.restore(*x, earlier.clone());
            (Rule::Restore, Final(σ))
        }

        // [call]  ⟨p(a; z), σ⟩ ⇒ ⟨(π); return(z := y, σ), {x ↦ ⟦a⟧σ, y ↦ σ(z)}⟩
        //         for procedure p(x; y) begin π end
        Kind::Call(call) => {
            let procedure = background.procedure(call, π)?;
            let parameters = eval.parameters(call, procedure, &σ)?;
            (Rule::Call, Running(procedure.body.clone().then(return_marker(call, procedure, σ)), parameters))
        }

        // [return]  ⟨return(z := y, σ0), σ⟩ ⇒ σ0[σ(y)/z]
        Kind::Return(marker) => {
            (Rule::Return, Final(copied_back(marker.caller.clone(), marker.copies.iter().copied(), &σ)))
        }

        // `step` has already gone left of every `;`.
        Kind::Seq(π1, _) => return axiom(π1, &σ, background, eval, printed),
    })
}

/// The program that a loop steps to. Any other statement is its own.
pub fn unfolded(π: &Stmt) -> Stmt {
    let implied = |kind| Stmt::implied(kind, π.span());
    match π.kind() {
        Kind::While(b, body) => implied(Kind::If(b.clone(), body.clone().then(π.clone()), implied(Kind::Skip))),
        Kind::Repeat(body, b, until) => {
            let done = Stmt::implied(Kind::Skip, until.0);
            body.clone().then(Stmt::written(Kind::If(b.clone(), done, π.clone()), until.0))
        }
        Kind::For(counted) => counted.spelt_out(π),
        basic!() | intermediate!() | Kind::Seq(..) | Kind::If(..) | Kind::Block(..) | Kind::Call(_) => π.clone(),
    }
}

pub fn return_marker(call: &Call, procedure: &Procedure, caller: State) -> Stmt {
    let copies = call.copies(procedure).collect();
    Stmt::implied(Kind::Return(Arc::new(Return { copies, caller })), procedure.end)
}

impl Rule {
    pub const ALL: [Rule; 16] = {
        use Rule::*;
        [Skip, Abort, Ass, Comp1, Comp2, IfTt, IfFf, While, IfErr, Print, Repeat, For, Var, Restore, Call, Return]
    };

    pub fn name(self) -> &'static str {
        match self {
            Rule::Skip => "skip",
            Rule::Abort => "abort",
            Rule::Ass => "ass",
            Rule::Comp1 => "comp1",
            Rule::Comp2 => "comp2",
            Rule::IfTt => "if_tt",
            Rule::IfFf => "if_ff",
            Rule::While => "while",
            Rule::IfErr => "if_err",
            Rule::Print => "print",
            Rule::Repeat => "repeat",
            Rule::For => "for",
            Rule::Var => "var",
            Rule::Restore => "restore",
            Rule::Call => "call",
            Rule::Return => "return",
        }
    }

    /// The eight rules of the core language.
    pub const CORE: &[Rule] = Rule::ALL.as_slice().split_at(8).0;

    /// The rules that a statement needs beyond those of the core.
    pub fn added_for(π: &Stmt) -> &'static [Rule] {
        match π.kind() {
            Kind::Print(_) => &[Rule::Print],
            Kind::Repeat(..) => &[Rule::Repeat],
            Kind::For(_) => &[Rule::For],
            Kind::Block(..) => &[Rule::Var, Rule::Restore],
            Kind::Call(_) => &[Rule::Call, Rule::Return],
            intermediate!()
            | Kind::Skip
            | Kind::Abort
            | Kind::Assign(..)
            | Kind::AssignElement(..)
            | Kind::Seq(..)
            | Kind::If(..)
            | Kind::While(..) => &[],
        }
    }

    /// The rule by which this statement goes to error. A failed condition is neither tt nor ff.
    pub fn on_error(π: &Stmt) -> Rule {
        match π.kind() {
            Kind::If(..) => Rule::IfErr,
            Kind::Assign(..) | Kind::AssignElement(..) => Rule::Ass,
            Kind::Print(_) => Rule::Print,
            Kind::Block(..) => Rule::Var,
            Kind::Call(_) => Rule::Call,
            iteration!() | intermediate!() | Kind::Skip | Kind::Abort | Kind::Seq(..) => Rule::Abort,
        }
    }
}

impl Configuration {
    pub fn program(&self) -> Option<&Stmt> {
        match self {
            Configuration::Running(π, _) | Configuration::Stuck(π) => Some(π),
            Configuration::Final(_) | Configuration::Error => None,
        }
    }

    /// σ, unless it is error.
    pub fn state(&self) -> Option<&State> {
        match self {
            Configuration::Running(_, σ) | Configuration::Final(σ) => Some(σ),
            Configuration::Stuck(_) | Configuration::Error => None,
        }
    }

    /// The transition from here, if a rule applies.
    pub fn step(&self, background: Background) -> Option<Result<Transition, Limit>> {
        match self {
            Configuration::Running(π, σ) => Some(step(π, σ, background)),
            Configuration::Final(_) | Configuration::Stuck(_) | Configuration::Error => None,
        }
    }
}

impl Transition {
    /// The lines of the derivation, axiom first.
    pub fn inferences(&self) -> impl DoubleEndedIterator<Item = &Inference> {
        std::iter::once(&self.axiom).chain(&self.compositions)
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        self.inferences().map(|inference| inference.rule)
    }

    pub fn result(&self) -> &Configuration {
        &self.compositions.last().unwrap_or(&self.axiom).to
    }
}
