//! Register code, and the loop that runs it.
//!
//! Only jumps count transitions: each instruction knows how many lie between it and the last
//! jump. A statement writes its variable last, so it can be left to `Engine::step` at any moment.

use super::graph::PointId;
use super::memory::{ELSEWHERE, Register, Registers};
use crate::domain::options::Division;

/// The most transitions that the compiler lets pass between two jumps.
pub const STRETCH: i32 = 24;
/// Register code stops this far short of its goal: more than a stretch and one jump.
pub const MARGIN: u64 = 48;

#[derive(Clone, Copy, Debug)]
pub struct Jump {
    pub target: u32,
    /// What to add to the count of transitions.
    pub cost: i32,
}

/// `to`, `a` and `b` are registers, and `k` is a constant.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Const {
        to: Register,
        k: i64,
    },
    Add {
        to: Register,
        a: Register,
        b: Register,
    },
    Sub {
        to: Register,
        a: Register,
        b: Register,
    },
    Mul {
        to: Register,
        a: Register,
        b: Register,
    },
    Div {
        to: Register,
        a: Register,
        b: Register,
    },
    Rem {
        to: Register,
        a: Register,
        b: Register,
    },
    Pow {
        to: Register,
        a: Register,
        b: Register,
    },
    AddConst {
        to: Register,
        a: Register,
        k: i64,
    },
    MulConst {
        to: Register,
        a: Register,
        k: i64,
    },
    /// Division by 2 to the `bits`, rounding down.
    Shift {
        to: Register,
        a: Register,
        bits: u32,
    },
    /// The remainder of that.
    Mask {
        to: Register,
        a: Register,
        k: i64,
    },
    IfLess {
        a: Register,
        b: Register,
        jump: Jump,
    },
    IfAtMost {
        a: Register,
        b: Register,
        jump: Jump,
    },
    IfEqual {
        a: Register,
        b: Register,
        jump: Jump,
    },
    IfUnequal {
        a: Register,
        b: Register,
        jump: Jump,
    },
    IfLessConst {
        a: Register,
        k: i32,
        jump: Jump,
    },
    IfGreaterConst {
        a: Register,
        k: i32,
        jump: Jump,
    },
    IfEqualConst {
        a: Register,
        k: i32,
        jump: Jump,
    },
    IfUnequalConst {
        a: Register,
        k: i32,
        jump: Jump,
    },
    Goto {
        jump: Jump,
    },
    /// Leaves this statement to `Engine::step`.
    Bail,
}

/// A place in the code, and the transitions since the last jump when control falls into it.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub at: u32,
    pub passed: i32,
}

pub struct Code {
    pub instructions: Vec<Instruction>,
    /// For each instruction, its statement and the transitions passed when that starts.
    pub origins: Vec<(PointId, i32)>,
    pub entries: Vec<Option<Mark>>,
    pub division: Division,
}

impl Instruction {
    pub fn jump_mut(&mut self) -> Option<&mut Jump> {
        use Instruction::*;
        match self {
            IfLess { jump, .. }
            | IfAtMost { jump, .. }
            | IfEqual { jump, .. }
            | IfUnequal { jump, .. }
            | Goto { jump } => Some(jump),
            IfLessConst { jump, .. }
            | IfGreaterConst { jump, .. }
            | IfEqualConst { jump, .. }
            | IfUnequalConst { jump, .. } => Some(jump),
            _ => None,
        }
    }
}

impl Code {
    pub fn can_start(&self, point: PointId) -> bool {
        self.entries[point].is_some()
    }

    /// Runs from `point` for fewer than `distance` transitions. Returns the point reached and the
    /// transitions made, if any were.
    pub fn run(&self, point: PointId, registers: &mut Registers, distance: u64) -> Option<(PointId, u64)> {
        let entry = self.entries[point]?;
        let budget = distance.checked_sub(MARGIN)?.min(1 << 40) as i64;
        let (at, fuel) = self.execute(entry.at as usize, registers, budget + i64::from(entry.passed));
        let (reached, passed) = self.origins[at];
        let made = budget - fuel + i64::from(passed);
        (made > 0).then_some((reached, made as u64))
    }

    /// Returns the instruction that it stopped before, and the fuel left.
    #[inline(never)]
    fn execute(&self, mut at: usize, registers: &mut Registers, mut fuel: i64) -> (usize, i64) {
        use Instruction::*;
        let (instructions, division) = (&self.instructions[..], self.division);
        let Registers { values, owned } = registers;

        macro_rules! read {
            ($register:expr) => {
                match values[usize::from($register)] {
                    ELSEWHERE => break,
                    value => value,
                }
            };
        }
        macro_rules! write {
            ($register:expr, $value:expr) => {
                match $value {
                    Some(value) if owned[usize::from($register)] => {
                        values[usize::from($register)] = value;
                        at += 1;
                    }
                    _ => break,
                }
            };
        }
        macro_rules! jump_if {
            ($condition:expr, $jump:expr) => {
                if $condition {
                    at = $jump.target as usize;
                    fuel -= i64::from($jump.cost);
                    if fuel < 0 {
                        break;
                    }
                } else {
                    at += 1;
                }
            };
        }
        macro_rules! execute_one {
            () => {
                match instructions[at] {
                    Const { to, k } => write!(to, Some(k)),
                    Add { to, a, b } => write!(to, read!(a).checked_add(read!(b))),
                    Sub { to, a, b } => write!(to, read!(a).checked_sub(read!(b))),
                    Mul { to, a, b } => write!(to, read!(a).checked_mul(read!(b))),
                    Div { to, a, b } => write!(to, divide(read!(a), read!(b), division).map(|both| both.0)),
                    Rem { to, a, b } => write!(to, divide(read!(a), read!(b), division).map(|both| both.1)),
                    Pow { to, a, b } => write!(to, power(read!(a), read!(b))),
                    AddConst { to, a, k } => write!(to, read!(a).checked_add(k)),
                    MulConst { to, a, k } => write!(to, read!(a).checked_mul(k)),
                    Shift { to, a, bits } => write!(to, Some(read!(a) >> bits)),
                    Mask { to, a, k } => write!(to, Some(read!(a) & k)),
                    IfLess { a, b, jump } => jump_if!(read!(a) < read!(b), jump),
                    IfAtMost { a, b, jump } => jump_if!(read!(a) <= read!(b), jump),
                    IfEqual { a, b, jump } => jump_if!(read!(a) == read!(b), jump),
                    IfUnequal { a, b, jump } => jump_if!(read!(a) != read!(b), jump),
                    IfLessConst { a, k, jump } => jump_if!(read!(a) < i64::from(k), jump),
                    IfGreaterConst { a, k, jump } => jump_if!(read!(a) > i64::from(k), jump),
                    IfEqualConst { a, k, jump } => jump_if!(read!(a) == i64::from(k), jump),
                    IfUnequalConst { a, k, jump } => jump_if!(read!(a) != i64::from(k), jump),
                    Goto { jump } => jump_if!(true, jump),
                    Bail => break,
                }
            };
        }
        loop {
            execute_one!();
        }
        (at, fuel)
    }
}

#[inline(always)]
fn divide(a: i64, b: i64, division: Division) -> Option<(i64, i64)> {
    // All three divisions agree on these, and the processor is quickest on them.
    match (u32::try_from(a), u32::try_from(b)) {
        (Ok(a), Ok(b @ 1..)) => Some(((a / b).into(), (a % b).into())),
        _ => division.of_small(a, b),
    }
}

#[inline(never)]
fn power(base: i64, exponent: i64) -> Option<i64> {
    base.checked_pow(exponent.try_into().ok()?)
}
