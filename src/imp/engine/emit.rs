//! Register code for expressions, and the bookkeeping of labels.

use std::collections::HashMap;

use super::code::{Code, Instruction, Jump, Mark, Resumption};
use super::graph::{Graph, PointId, Role};
use super::layout::Register;
use super::small_steps::{may_take_fewer, most_steps};
use crate::imp::domain::State;
use crate::imp::domain::options::{Logic, Numbers};
use crate::imp::syntax::Sort;
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Aexp, Bexp, Kind, Op, Rel, Stmt};
use crate::kernel::{Division, Int, Name, Span};

/// Register code cannot do this statement.
pub struct Unfit;

/// Even numbers stand for program points, and odd ones for places inside a statement.
#[derive(Clone, Copy)]
pub struct Label(u32);

#[derive(Clone, Copy)]
pub enum Operand {
    Register(Register),
    Const(i64),
}

/// A condition whose arithmetic has been done.
enum Test {
    Const(bool),
    Compare(Rel, Operand, Operand),
    Not(Box<Test>),
    Chain { decisive: bool, operands: Vec<Test> },
}

/// What `abandon` goes back to.
pub struct Undo {
    instructions: usize,
    bails: usize,
}

pub struct Emitter<'e> {
    graph: &'e Graph,
    logical: &'e State,
    instructions: Vec<Instruction>,
    resumptions: Vec<Resumption>,
    marks: Vec<Option<Mark>>,
    next_label: u32,
    /// Bails to lay out after the rest, out of the way of the usual path.
    bails: Vec<(Label, Resumption)>,
    /// For each variable, the stretches of source in which it surely has a value.
    set_in: HashMap<Name, Vec<Span>>,
    point: PointId,
    next_temporary: usize,
    /// Whether the expression being emitted takes transitions of its own.
    counts: bool,
    is_remembered: bool,
    /// Transitions since the last jump.
    pub passed: i32,
    /// A variable that is to be read from another register.
    pub renamed: Option<(Name, Register)>,
}

impl Label {
    pub fn point(id: PointId) -> Label {
        Label(2 * id as u32)
    }
}

impl<'e> Emitter<'e> {
    pub fn new(graph: &'e Graph, logical: &'e State) -> Emitter<'e> {
        let program = &graph.program;
        let mut set_in: HashMap<Name, Vec<Span>> =
            graph.given.iter().map(|x| (*x, vec![program.main.span()])).collect();
        for procedure in program.declarations.procedures.values() {
            procedure.values.iter().for_each(|x| set_in.entry(*x).or_default().push(procedure.body.span()));
        }
        for stmt in program.bodies().flat_map(Stmt::descendants) {
            if let Kind::Seq(first, second) = stmt.kind()
                && let Kind::Assign(x, ..) = first.kind()
            {
                let spans = set_in.entry(*x).or_default();
                if spans.len() < 8 && !spans.iter().any(|span| span.contains(second.span())) {
                    spans.push(second.span());
                }
            }
        }
        let (instructions, resumptions, marks, bails) = Default::default();
        Emitter {
            graph,
            logical,
            instructions,
            resumptions,
            marks,
            next_label: 1,
            bails,
            set_in,
            point: 0,
            next_temporary: 0,
            counts: false,
            is_remembered: false,
            passed: 0,
            renamed: None,
        }
    }

    pub fn start_statement(&mut self, point: PointId) -> Undo {
        (self.point, self.next_temporary, self.renamed) = (point, self.graph.layout(point).first_temporary, None);
        self.is_remembered = false;
        Undo { instructions: self.instructions.len(), bails: self.bails.len() }
    }

    /// Replaces what has been emitted of this statement by a bail.
    pub fn abandon(&mut self, undo: Undo) {
        self.instructions.truncate(undo.instructions);
        self.resumptions.truncate(undo.instructions);
        self.bails.truncate(undo.bails);
        self.is_remembered = false;
        self.push(Instruction::Bail);
        self.passed = 0;
    }

    /// Emits a statement's own expressions, as opposed to those of its traps. `emit` is given their most transitions.
    pub fn counted<T>(&mut self, point: PointId, emit: impl FnOnce(&mut Self, i32) -> T) -> T {
        let graph = self.graph;
        let operands = || graph.background().operands(&graph[point].stmt).map(|(_, operand)| operand);
        if operands().any(|operand| may_take_fewer(operand, graph.options.logic)) {
            self.push(Instruction::Remember);
            (self.counts, self.is_remembered) = (true, true);
        }
        let emitted = emit(self, operands().map(most_steps).sum());
        self.counts = false;
        emitted
    }

    /// The transitions to give back where this part is passed over.
    fn refund(&self, part: Part) -> i32 {
        if self.counts { most_steps(part) } else { 0 }
    }

    fn resumption(&self) -> Resumption {
        Resumption { point: self.point, passed: self.passed, is_remembered: self.is_remembered }
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
        self.resumptions.push(self.resumption());
    }

    pub fn bind(&mut self, label: Label) -> Mark {
        let mark = Mark { at: self.instructions.len() as u32, passed: self.passed };
        self.marks.resize(self.marks.len().max(label.0 as usize + 1), None);
        self.marks[label.0 as usize] = Some(mark);
        mark
    }

    /// Jumps to a point, making `cost` more transitions on the way.
    pub fn goto(&mut self, target: Label, cost: i32) {
        // Stopping before this jump means being at its target already.
        (self.point, self.passed, self.is_remembered) = (target.0 as usize / 2, self.passed + cost, false);
        self.push(Instruction::Goto { jump: self.jump(target, 0) });
        self.passed = 0;
    }

    /// Returns the instruction that the call returns to.
    pub fn call(&mut self, link: usize, entry: Label, cost: i32) -> u32 {
        self.push(Instruction::Call { link: link as u32, jump: self.jump(entry, cost) });
        self.passed = 0;
        self.instructions.len() as u32
    }

    pub fn finish(mut self, entries: Vec<Option<Mark>>, returns: Vec<Option<u32>>, is_unwatched: Vec<bool>) -> Code {
        for (label, resumption) in std::mem::take(&mut self.bails) {
            Resumption { point: self.point, passed: self.passed, is_remembered: self.is_remembered } = resumption;
            self.bind(label);
            self.push(Instruction::Bail);
        }
        // After the jump that runs out of fuel, statements that need no instruction may pass too.
        let (passing, mut longest) =
            (self.resumptions.iter().map(|resumption| resumption.passed).max().unwrap_or(0), 0);
        for instruction in &mut self.instructions {
            let Some(jump) = instruction.jump_mut() else { continue };
            longest = longest.max(jump.cost);
            match self.marks.get(jump.target as usize).copied().flatten() {
                Some(mark) => *jump = Jump { target: mark.at, cost: jump.cost - mark.passed },
                None => *instruction = Instruction::Bail,
            }
        }
        // The second of a fused pair stays in its place, as other jumps may lead to it.
        for i in 1..self.instructions.len() {
            if let Some(fused) = self.instructions[i - 1].fused_with(self.instructions[i]) {
                self.instructions[i - 1] = fused;
            }
        }
        let (margin, division) =
            (u64::from((longest.max(passing + 1) + passing).unsigned_abs()) + 1, self.graph.options.division);
        Code {
            instructions: self.instructions,
            resumptions: self.resumptions,
            margin,
            entries,
            returns,
            is_unwatched,
            division,
        }
    }

    pub fn temporary(&mut self) -> Result<Register, Unfit> {
        self.next_temporary += 1;
        Register::try_from(self.next_temporary - 1).map_err(|_| Unfit)
    }

    pub fn bail_label(&mut self) -> Label {
        let label = self.label();
        self.bails.push((label, self.resumption()));
        label
    }

    /// Bails if `b` has this truth.
    pub fn bail_if(&mut self, b: &Bexp, truth: bool) -> Result<(), Unfit> {
        let (bail, free) = (self.bail_label(), self.next_temporary);
        self.jump_if(b, truth, bail, 0)?;
        self.next_temporary = free;
        Ok(())
    }

    /// Bails if so many calls wait and all these variables have these values.
    pub fn bail_if_at(&mut self, depth: usize, values: &[(Name, i64)]) -> Result<(), Unfit> {
        let (differs, bail, free) = (self.label(), self.bail_label(), self.next_temporary);
        for (x, n) in values {
            let Ok(variable) = self.variable(*x) else { continue };
            self.compare(Rel::Ne, variable, Operand::Const(*n), differs, 0)?;
            self.next_temporary = free;
        }
        self.push(Instruction::IfDeeper { depth: depth as u32, jump: self.jump(differs, 0) });
        let jump = self.jump(bail, 0);
        self.push(
            (depth as u32)
                .checked_sub(1)
                .map_or(Instruction::Goto { jump }, |depth| Instruction::IfDeeper { depth, jump }),
        );
        self.bind(differs);
        Ok(())
    }

    pub fn bail_if_unassigned(&mut self, x: Name) -> Result<(), Unfit> {
        self.register_of(x, Sort::Number).map(|a| self.push(Instruction::BailIfUnassigned { a }))
    }

    /// Emits code that deeper calls pass over.
    pub fn unless_deeper(
        &mut self,
        depth: Option<usize>,
        emit: impl FnOnce(&mut Self) -> Result<(), Unfit>,
    ) -> Result<(), Unfit> {
        let Some(depth) = depth.filter(|_| self.graph[self.point].scope > 0) else { return emit(self) };
        let after = self.label();
        self.push(Instruction::IfDeeper { depth: depth as u32, jump: self.jump(after, 0) });
        emit(self).map(|()| _ = self.bind(after))
    }

    pub fn register_of(&self, x: Name, sort: Sort) -> Result<Register, Unfit> {
        let home = self.graph.layout(self.point).home(x).filter(|home| home.is_array == (sort == Sort::Array));
        home.and_then(|home| Register::try_from(home.slot).ok()).ok_or(Unfit)
    }

    pub fn variable(&mut self, x: Name) -> Result<Operand, Unfit> {
        let point = &self.graph[self.point];
        match self.graph.layout(self.point).home(x) {
            Some(home) if !home.is_array && Register::try_from(home.slot).is_err() => {
                let to = self.temporary()?;
                self.push(Instruction::Get { to, slot: home.slot as u32 });
                Ok(Operand::Register(to))
            }
            None if point.scope == 0 && matches!(point.role, Role::Check(_)) => {
                self.logical.get(x).and_then(|value| value.int()?.small()).map(Operand::Const).ok_or(Unfit)
            }
            Some(_) | None => self.register_of(x, Sort::Number).map(Operand::Register),
        }
    }

    /// `compute` for any slot of the frame.
    pub fn compute_into(&mut self, a: &Aexp, slot: usize) -> Result<(), Unfit> {
        match Register::try_from(slot) {
            Ok(to) => self.compute(a, to),
            Err(_) => self.register_for(a).map(|a| self.move_into(slot, a)),
        }
    }

    pub fn move_into(&mut self, slot: usize, a: Register) {
        self.push(
            Register::try_from(slot)
                .map_or(Instruction::Put { slot: slot as u32, a }, |to| Instruction::Move { to, a }),
        );
    }

    pub fn jump_if(&mut self, b: &Bexp, truth: bool, target: Label, cost: i32) -> Result<(), Unfit> {
        match (b, self.graph.options.logic) {
            (Bexp::Not(b), _) => self.jump_if(b, !truth, target, cost),
            (Bexp::Chain(connective, operands), Logic::Sequential) => {
                let (settled, free) = (self.label(), self.next_temporary);
                let mut skipped: i32 = operands.iter().map(|b| self.refund(Part::Bool(b))).sum();
                for (i, b) in operands.iter().enumerate() {
                    skipped -= self.refund(Part::Bool(b));
                    if connective.decisive() == truth || i + 1 == operands.len() {
                        self.jump_if(b, truth, target, cost - skipped)?;
                    } else {
                        self.jump_if(b, !truth, settled, -skipped)?;
                    }
                    self.next_temporary = free;
                }
                self.bind(settled);
                Ok(())
            }
            // All the arithmetic comes before the first jump. So the code gets through only where no
            // operand fails or warns, and there the strict and the parallel logic agree.
            _ => self.prepare(b, false).and_then(|test| self.test(&test, truth, target, cost)),
        }
    }

    pub fn compare(&mut self, rel: Rel, left: Operand, right: Operand, target: Label, cost: i32) -> Result<(), Unfit> {
        use Instruction::*;
        let jump = self.jump(target, cost);
        let narrow = |k: i64, offset: i64| k.checked_add(offset).and_then(|k| i32::try_from(k).ok());
        let instruction = match (rel, left, right) {
            (_, Operand::Const(_), Operand::Register(_)) => {
                return self.compare(rel.mirrored(), right, left, target, cost);
            }
            (Rel::Lt | Rel::Le, Operand::Register(a), Operand::Const(k))
                if let Some(k) = narrow(k, (rel == Rel::Le).into()) =>
            {
                IfLessConst { a, k, jump }
            }
            (Rel::Gt | Rel::Ge, Operand::Register(a), Operand::Const(k))
                if let Some(k) = narrow(k, -i64::from(rel == Rel::Ge)) =>
            {
                IfGreaterConst { a, k, jump }
            }
            (Rel::Eq, Operand::Register(a), Operand::Const(k)) if let Some(k) = narrow(k, 0) => {
                IfEqualConst { a, k, jump }
            }
            (Rel::Ne, Operand::Register(a), Operand::Const(k)) if let Some(k) = narrow(k, 0) => {
                IfUnequalConst { a, k, jump }
            }
            _ => {
                let free = self.next_temporary;
                let (a, b) = (self.in_register(left)?, self.in_register(right)?);
                self.next_temporary = free;
                match rel {
                    Rel::Lt => IfLess { a, b, jump },
                    Rel::Le => IfAtMost { a, b, jump },
                    Rel::Gt => IfLess { a: b, b: a, jump },
                    Rel::Ge => IfAtMost { a: b, b: a, jump },
                    Rel::Eq => IfEqual { a, b, jump },
                    Rel::Ne => IfUnequal { a, b, jump },
                }
            }
        };
        self.push(instruction);
        Ok(())
    }

    /// Computes `a`, writing `to` with the last instruction only.
    pub fn compute(&mut self, a: &Aexp, to: Register) -> Result<(), Unfit> {
        let free = self.next_temporary;
        match a {
            Aexp::Chain(first, links) => {
                let sum = self.temporary()?;
                let mut left = self.operand(first)?;
                for (i, link) in links.iter().enumerate() {
                    let right = self.operand(&link.operand)?;
                    self.operate(link.op, if i + 1 == links.len() { to } else { sum }, left, right)?;
                    (left, self.next_temporary) = (Operand::Register(sum), free + 1);
                }
            }
            // Whether these end as `0` or as `-0` does not show in a register.
            Aexp::Neg(inner) if self.counts && matches!(**inner, Aexp::Neg(_) | Aexp::Cond(..)) => return Err(Unfit),
            Aexp::Neg(inner) => {
                let operand = self.operand(inner)?;
                if self.refund(Part::Arith(a)) > 0 {
                    let numeral = self.label();
                    self.compare(Rel::Ge, operand, Operand::Const(0), numeral, -1)?;
                    self.bind(numeral);
                }
                self.operate(Op::Mul, to, operand, Operand::Const(-1))?;
            }
            Aexp::Pow(base, exponent, _) => {
                let (a, b) = (self.register_for(base)?, self.register_for(exponent)?);
                self.push(Instruction::Pow { to, a, b });
            }
            Aexp::Num(_) | Aexp::Var(..) => match self.operand(a)? {
                Operand::Const(k) => self.push(Instruction::Const { to, k }),
                Operand::Register(a) => self.push(Instruction::Move { to, a }),
            },
            Aexp::Element(v, index, _) => {
                let index = self.register_for(index)?;
                self.push(Instruction::Load { to, v: self.register_of(*v, Sort::Array)?, index });
            }
            Aexp::Cond(b, yes, no) => {
                let (chosen, otherwise, done) = (self.temporary()?, self.label(), self.label());
                self.jump_if(b, false, otherwise, -self.refund(Part::Arith(yes)))?;
                self.compute(yes, chosen)?;
                self.push(Instruction::Goto { jump: self.jump(done, -self.refund(Part::Arith(no))) });
                self.bind(otherwise);
                self.compute(no, chosen)?;
                self.bind(done);
                self.push(Instruction::Move { to, a: chosen });
            }
            Aexp::Apply(..) => return Err(Unfit),
        }
        self.next_temporary = free;
        Ok(())
    }

    pub fn register_for(&mut self, a: &Aexp) -> Result<Register, Unfit> {
        let operand = self.operand(a)?;
        self.in_register(operand)
    }

    fn operand(&mut self, a: &Aexp) -> Result<Operand, Unfit> {
        let constant = |n: &Int| n.small().map(Operand::Const).ok_or(Unfit);
        match (a, self.renamed) {
            (Aexp::Num(n), _) => constant(n),
            (Aexp::Neg(inner), _) if let Aexp::Num(n) = &**inner => constant(&n.neg()),
            (Aexp::Var(x, _), Some((y, register))) if *x == y => Ok(Operand::Register(register)),
            (Aexp::Var(x, _), _) => self.variable(*x),
            _ => {
                let to = self.temporary()?;
                self.compute(a, to).map(|()| Operand::Register(to))
            }
        }
    }

    fn in_register(&mut self, operand: Operand) -> Result<Register, Unfit> {
        match operand {
            Operand::Register(register) => Ok(register),
            Operand::Const(k) => self.temporary().inspect(|&to| self.push(Instruction::Const { to, k })),
        }
    }

    fn operate(&mut self, op: Op, to: Register, left: Operand, right: Operand) -> Result<(), Unfit> {
        use Instruction::*;
        let rounds_down = |k: i64| {
            k > 0 && k.count_ones() == 1 && matches!(self.graph.options.division, Division::Euclid | Division::Floor)
        };
        let stops_at_zero = self.graph.options.numbers == Numbers::Naturals;
        let instruction = match (op, left, right) {
            (Op::Sub, Operand::Register(a), Operand::Const(k)) if stops_at_zero => MonusConst { to, a, k },
            (Op::Add | Op::Mul, Operand::Const(_), Operand::Register(_)) => return self.operate(op, to, right, left),
            (Op::Add, Operand::Register(a), Operand::Const(k)) => AddConst { to, a, k },
            (Op::Sub, Operand::Register(a), Operand::Const(k)) if let Some(k) = k.checked_neg() => {
                AddConst { to, a, k }
            }
            (Op::Mul, Operand::Register(a), Operand::Const(k)) => MulConst { to, a, k },
            (Op::Div, Operand::Register(a), Operand::Const(k)) if rounds_down(k) => {
                Shift { to, a, bits: k.trailing_zeros() }
            }
            (Op::Rem, Operand::Register(a), Operand::Const(k)) if rounds_down(k) => Mask { to, a, k: k - 1 },
            _ => {
                let (a, b) = (self.in_register(left)?, self.in_register(right)?);
                match op {
                    Op::Add => Add { to, a, b },
                    Op::Sub if stops_at_zero => Monus { to, a, b },
                    Op::Sub => Sub { to, a, b },
                    Op::Mul => Mul { to, a, b },
                    Op::Div => Div { to, a, b },
                    Op::Rem => Rem { to, a, b },
                }
            }
        };
        self.push(instruction);
        Ok(())
    }

    /// `skippable`: a jump may pass this operand by, so a variable that may be unset is read now.
    fn prepare(&mut self, b: &Bexp, skippable: bool) -> Result<Test, Unfit> {
        Ok(match b {
            Bexp::Const(truth) => Test::Const(*truth),
            Bexp::Compare(rel, left, right) => {
                let mut side = |a: &Aexp| {
                    if let Aexp::Var(x, _) = a
                        && skippable
                        && !self.surely_set(*x)
                    {
                        let to = self.temporary()?;
                        self.compute(a, to).map(|()| Operand::Register(to))
                    } else {
                        self.operand(a)
                    }
                };
                Test::Compare(*rel, side(left)?, side(right)?)
            }
            Bexp::Not(b) => Test::Not(self.prepare(b, skippable)?.into()),
            Bexp::Chain(connective, operands) => {
                let operands = operands.iter().enumerate().map(|(i, b)| self.prepare(b, skippable || i > 0));
                Test::Chain { decisive: connective.decisive(), operands: operands.collect::<Result<_, _>>()? }
            }
            Bexp::Implies(premise, conclusion) => {
                let operands =
                    vec![Test::Not(self.prepare(premise, skippable)?.into()), self.prepare(conclusion, true)?];
                Test::Chain { decisive: true, operands }
            }
            Bexp::Quantified(..) | Bexp::Modal(..) => return Err(Unfit),
        })
    }

    fn surely_set(&self, x: Name) -> bool {
        let here = self.graph[self.point].stmt.span();
        self.set_in.get(&x).is_some_and(|spans| spans.iter().any(|span| span.contains(here)))
    }

    fn test(&mut self, test: &Test, truth: bool, target: Label, cost: i32) -> Result<(), Unfit> {
        match test {
            Test::Const(value) if *value == truth => self.push(Instruction::Goto { jump: self.jump(target, cost) }),
            Test::Const(_) => {}
            Test::Compare(rel, left, right) => {
                self.compare(if truth { *rel } else { rel.negated() }, *left, *right, target, cost)?
            }
            Test::Not(test) => self.test(test, !truth, target, cost)?,
            Test::Chain { decisive, operands } if *decisive == truth => {
                operands.iter().try_for_each(|test| self.test(test, truth, target, cost))?
            }
            Test::Chain { decisive, operands } => {
                let (settled, (last, others)) = (self.label(), operands.split_last().ok_or(Unfit)?);
                others.iter().try_for_each(|test| self.test(test, *decisive, settled, 0))?;
                self.test(last, truth, target, cost)?;
                self.bind(settled);
            }
        }
        Ok(())
    }

    fn label(&mut self) -> Label {
        self.next_label += 2;
        Label(self.next_label)
    }

    /// A jump whose target is a label's number until `finish`.
    fn jump(&self, target: Label, cost: i32) -> Jump {
        Jump { target: target.0, cost: self.passed + cost }
    }
}
