//! The transitions that are open from a configuration. Every transition that a user sees comes from here.

use super::Configuration::{Error, Running};
use super::expressions::reduce;
use super::statements::{Conclusion, axiom, composition, dropping_skip, leaving_skip};
use super::{Configuration, Inference, Rule, Transition};
use crate::imp::domain::options::End;
use crate::imp::domain::{State, Value};
use crate::imp::semantics::{Background, Evaluator, Fault, Stuck};
use crate::imp::syntax::{Kind, Stmt};
use crate::kernel::limits::{CALL_DEPTH, Limit};

/// They are numbered from 0 here, left first.
pub struct Open<'o> {
    background: Background<'o>,
    threads: Vec<Thread<'o>>,
}

/// A statement that an axiom is about.
struct Thread<'t> {
    stmt: &'t Stmt,
    σ: State,
    /// The statements whose rules have it in their premise, outermost first.
    around: Vec<&'t Stmt>,
    ways: Ways,
}

/// The transitions of one such statement.
enum Ways {
    None(Stuck),
    Count(u64),
    /// A limit keeps us from finding out.
    Beyond(Limit),
}

impl Ways {
    fn count(&self) -> u64 {
        match self {
            Ways::None(_) => 0,
            Ways::Count(count) => *count,
            Ways::Beyond(_) => 1,
        }
    }
}

impl<'o> Open<'o> {
    pub fn of(π: &'o Stmt, σ: &State, background: Background<'o>) -> Open<'o> {
        let mut open = Open { background, threads: Vec::new() };
        open.descend(π, σ.clone(), Vec::new());
        open
    }

    /// The premise of a `comp` rule is about π1, so go left until an axiom applies.
    fn descend(&mut self, mut stmt: &'o Stmt, σ: State, mut around: Vec<&'o Stmt>) {
        while let Kind::Seq(π1, _) = stmt.kind()
            && !self.has_ended(π1)
        {
            around.push(stmt);
            stmt = π1;
        }
        if !self.has_ended(stmt) {
            let ways = self.ways(stmt, &σ, &around);
            self.threads.push(Thread { stmt, σ, around, ways });
        }
    }

    /// Under `end=skip`, `skip` has no rule of its own.
    fn has_ended(&self, π: &Stmt) -> bool {
        self.background.options.end == End::Skip && matches!(π.kind(), Kind::Skip)
    }

    fn ways(&self, π: &Stmt, σ: &State, around: &[&Stmt]) -> Ways {
        let calls = || {
            around
                .iter()
                .filter(|whole| matches!(whole.kind(), Kind::Seq(_, π2) if matches!(π2.kind(), Kind::Return(_))))
                .count()
        };
        match self.background.stuck_at(π, σ) {
            Some(stuck) => Ways::None(stuck),
            None if matches!(π.kind(), Kind::Call(_))
                && self.background.unreduced(π).is_none()
                && calls() >= CALL_DEPTH =>
            {
                Ways::Beyond(Limit::CallDepth)
            }
            None => Ways::Count(self.background.alternatives(π, σ)),
        }
    }

    pub fn count(&self) -> u64 {
        self.threads.iter().map(|thread| thread.ways.count()).sum()
    }

    /// The statements that make no transition.
    pub fn waiting(&self) -> impl Iterator<Item = Stuck> {
        self.threads.iter().filter_map(|thread| if let Ways::None(stuck) = thread.ways { Some(stuck) } else { None })
    }

    /// Why there is no transition, unless the run has terminated.
    pub fn stuck(&self) -> Option<Stuck> {
        self.waiting().next().filter(|_| self.count() == 0)
    }

    pub fn take(&self, mut index: u64) -> Option<Result<Transition, Limit>> {
        for thread in &self.threads {
            match index.checked_sub(thread.ways.count()) {
                Some(later) => index = later,
                None => return Some(self.derive(thread, index)),
            }
        }
        None
    }

    pub fn all(&self) -> impl Iterator<Item = Result<Transition, Limit>> {
        (0..).map_while(|index| self.take(index))
    }

    fn derive(&self, thread: &Thread, index: u64) -> Result<Transition, Limit> {
        let (Thread { stmt, σ, .. }, background) = (thread, self.background);
        let (mut eval, mut printed, mut reductions) = (Evaluator::new(background.options), Vec::new(), Vec::new());
        // Under `expressions=small`, a statement fires only once its operands are values.
        let (rule, to) = match reduce(stmt, σ, background, &mut eval) {
            Some((rules, reduced)) => {
                reductions = rules;
                (Rule::inside(stmt), reduced.map(|π| Running(π, σ.clone())))
            }
            None => match self.fire(thread, index, &mut eval, &mut printed) {
                Ok((rule, to)) => (rule, Ok(to)),
                Err(fault) => (Rule::on_error(stmt), Err(fault)),
            },
        };
        let (to, cause) = match to {
            Ok(to) => (to, None),
            Err(Fault::Limit(limit)) => return Err(limit),
            Err(fault) => (Error, Some(fault.cause(stmt.span()))),
        };
        let to = if background.options.end == End::Skip { leaving_skip(stmt, to) } else { to };

        let statement = Inference { rule, from: (*stmt).clone(), to };
        let mut compositions: Vec<Inference> = Vec::with_capacity(thread.around.len());
        for whole in thread.around.iter().rev() {
            let (rule, to) = enclosing(whole, &compositions.last().unwrap_or(&statement).to);
            compositions.push(Inference { rule, from: (*whole).clone(), to });
        }
        Ok(Transition {
            σ: σ.clone(),
            reductions,
            statement,
            compositions,
            printed,
            cause,
            warnings: eval.warnings,
            work: eval.work,
        })
    }

    fn fire(
        &self,
        thread: &Thread,
        index: u64,
        eval: &mut Evaluator,
        printed: &mut Vec<Value>,
    ) -> Result<Conclusion, Fault> {
        let Thread { stmt, σ, ways, .. } = thread;
        match (stmt.kind(), ways) {
            (_, Ways::Beyond(limit)) => Err((*limit).into()),
            (Kind::Seq(_, π2), _) => Ok(dropping_skip(π2, σ)),
            _ => axiom(stmt, σ.clone(), index, self.background, eval, printed),
        }
    }
}

/// The rule for a statement whose running part goes to `premise`.
pub fn enclosing(whole: &Stmt, premise: &Configuration) -> Conclusion {
    composition(premise, whole.children().next_back().unwrap_or(whole))
}

/// The first transition from ⟨π, σ⟩, if a rule applies.
pub fn step(π: &Stmt, σ: &State, background: Background) -> Option<Result<Transition, Limit>> {
    Open::of(π, σ, background).take(0)
}

impl Configuration {
    pub fn open<'o>(&'o self, background: Background<'o>) -> Open<'o> {
        if let Running(π, σ) = self { Open::of(π, σ, background) } else { Open { background, threads: Vec::new() } }
    }

    /// The first transition from here, if a rule applies.
    pub fn step(&self, background: Background) -> Option<Result<Transition, Limit>> {
        self.open(background).take(0)
    }

    /// Whether no rule applies: the run has terminated, ended in error or got stuck.
    pub fn has_ended(&self, background: Background) -> bool {
        self.open(background).count() == 0
    }
}
