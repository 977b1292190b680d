//! The engine's state: a `State`, with its small integers kept in registers.

use std::sync::Arc;

use crate::domain::{Binding, Int, Name, State, Value};
use crate::semantics::Store;
use crate::syntax::variables::Part;
use crate::syntax::{Kind, Program};

/// An index that needs no bounds check.
pub type Register = u8;

/// The registers below this are variables. The others hold intermediate values.
pub const FIRST_TEMPORARY: Register = 208;

/// In a register: the value is big, an array or unset, so register code must not use it.
/// The number itself merely takes the slow way too.
pub const ELSEWHERE: i64 = i64::MIN;

#[derive(Clone)]
pub struct Registers {
    pub values: [i64; 256],
    /// Whether the register holds the variable's latest value. Only then may register code write it:
    /// a first assignment must be recorded in the state.
    pub owned: [bool; 256],
}

/// Which variables have a register, by `Name::index`.
pub struct Slots(Vec<Option<Register>>);

#[derive(Clone)]
pub struct Memory {
    slots: Arc<Slots>,
    registers: Box<Registers>,
    state: State,
}

impl Slots {
    /// If there are too many variables, those of loops come first.
    pub fn new(program: &Program) -> Slots {
        let mut wanted = Vec::new();
        let mut pending: Vec<_> = program.bodies().collect();
        while let Some(stmt) = pending.pop() {
            match stmt.kind() {
                Kind::While(..) | Kind::Repeat(..) | Kind::For(_) => {
                    wanted.extend(Part::Stmt(stmt).walk().flat_map(Part::mentions).map(|(x, _)| x))
                }
                _ => pending.extend(stmt.children()),
            }
        }
        let mut table = Vec::new();
        let mut free = 0..FIRST_TEMPORARY;
        for x in wanted.into_iter().chain(program.variables()) {
            table.resize(table.len().max(x.index() + 1), None);
            table[x.index()] = table[x.index()].or_else(|| free.next());
        }
        Slots(table)
    }

    #[inline]
    pub fn of(&self, x: Name) -> Option<Register> {
        self.0.get(x.index()).copied().flatten()
    }
}

impl Memory {
    pub fn new(slots: Arc<Slots>, state: State) -> Memory {
        let owned = std::array::from_fn(|register| register >= FIRST_TEMPORARY.into());
        let mut memory = Memory {
            slots,
            registers: Box::new(Registers { values: [ELSEWHERE; 256], owned }),
            state: State::default(),
        };
        memory.replace(state);
        memory
    }

    pub fn registers(&mut self) -> &mut Registers {
        &mut self.registers
    }

    pub fn bytes(&self) -> usize {
        size_of::<Registers>() + self.state.bytes()
    }

    pub fn binding(&self, x: Name) -> Option<Binding> {
        Some(Binding { value: self.value(x)?, rank: self.state.binding(x)?.rank })
    }

    pub fn assign(&mut self, x: Name, value: Value) {
        match (self.owner(x), value.int().and_then(Int::small)) {
            (Some(register), Some(n)) => self.registers.values[register] = n,
            _ => {
                self.state.assign(x, value);
                self.load(x);
            }
        }
    }

    pub fn assign_element(&mut self, v: Name, index: Int, element: Int) {
        self.state.assign_element(v, index, element);
        self.load(v);
    }

    pub fn restore(&mut self, x: Name, binding: Option<Binding>) {
        self.state.restore(x, binding);
        self.load(x);
    }

    /// Lets register code read the unset `x` as 0, now that the warning has been given.
    pub fn reads_zero(&mut self, x: Name) {
        if let Some(register) = self.slots.of(x).filter(|_| self.state.get(x).is_none()) {
            self.registers.values[usize::from(register)] = 0;
        }
    }

    /// Switches to another state, and returns the present one.
    pub fn replace(&mut self, state: State) -> State {
        let old = self.state();
        self.state = state.clone();
        old.bindings().chain(state.bindings()).for_each(|(x, _)| self.load(x));
        old
    }

    #[inline]
    fn owner(&self, x: Name) -> Option<usize> {
        self.slots.of(x).map(usize::from).filter(|register| self.registers.owned[*register])
    }

    /// Makes the register of `x` agree with the state.
    fn load(&mut self, x: Name) {
        let Some(register) = self.slots.of(x).map(usize::from) else { return };
        let binding = self.state.binding(x);
        let small = binding.and_then(|binding| binding.value.int()?.small());
        self.registers.values[register] = small.unwrap_or(ELSEWHERE);
        self.registers.owned[register] = small.is_some() && binding.is_some_and(|binding| binding.rank.is_some());
    }
}

impl Store for Memory {
    #[inline]
    fn value(&self, x: Name) -> Option<Value> {
        match self.owner(x) {
            Some(register) => Some(Int::from(self.registers.values[register]).into()),
            None => self.state.get(x).cloned(),
        }
    }

    fn state(&self) -> State {
        let mut state = self.state.clone();
        for (x, binding) in self.state.bindings() {
            let latest = self.owner(x).map(|register| Value::Int(self.registers.values[register].into()));
            if let Some(value) = latest.filter(|value| *value != binding.value) {
                state.assign(x, value);
            }
        }
        state
    }
}
