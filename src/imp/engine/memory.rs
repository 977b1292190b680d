//! The engine's state: a stack with one frame of slots for each running call.

use std::collections::BTreeMap;

use super::heap::{Cell, Heap};
use super::layout::{FEW_OTHERS, FEW_VALUES, Home, Layouts, Link, Passing, REGISTERS, Scope, Simple, slot_of};
use crate::imp::domain::{Array, Binding, State, Value};
use crate::imp::semantics::Store;
use crate::kernel::{Int, Name};

/// In a slot: the value is big or unset, so register code must not use it. The number itself merely takes the slow way too.
pub const ELSEWHERE: i64 = i64::MIN;

const UNSET: i64 = 0;
const GIVEN: i64 = 1;
/// The parameters have the ranks from here on, in their order.
pub const ASSIGNED: i64 = 2;

#[derive(Clone, Copy)]
pub struct Slot {
    /// For an array, its cell.
    pub value: i64,
    /// `UNSET`, `GIVEN`, or when it was first assigned. It is negated while the value is a big number in the heap.
    pub rank: i64,
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub base: usize,
    pub scope: Scope,
}

#[derive(Clone)]
pub struct Memory {
    layouts: Layouts,
    /// It reaches at least `REGISTERS` past the running frame.
    pub(super) stack: Vec<Slot>,
    pub(super) frame: Frame,
    pub(super) last_rank: i64,
    pub(super) heap: Heap,
    /// The link of each call that waits.
    pub calls: Vec<u32>,
    /// The number of `;` around those calls.
    pub semicolons: usize,
    /// The fewest calls that have waited since this was last reset.
    pub least_depth: usize,
    /// Variables that a user has set in a frame whose statements do not mention them, by the frame's base.
    strays: BTreeMap<(usize, Name), Binding>,
}

impl Slot {
    const UNSET: Slot = Slot { value: ELSEWHERE, rank: UNSET };

    #[inline(always)]
    pub fn set(&mut self, value: i64, last_rank: &mut i64) {
        if self.rank < ASSIGNED {
            *last_rank += 1;
            self.rank = if self.rank <= -ASSIGNED { -self.rank } else { *last_rank };
        }
        self.value = value;
    }

    #[inline(always)]
    pub fn is_big(self) -> bool {
        self.rank < 0
    }
}

impl Memory {
    pub fn new(layouts: Layouts, start: &State) -> Memory {
        let stack = vec![Slot::UNSET; layouts[0].size + REGISTERS];
        let (frame, (heap, calls, strays)) = (Frame { base: 0, scope: 0 }, Default::default());
        let mut memory =
            Memory { layouts, stack, frame, last_rank: 1 << 32, heap, calls, semicolons: 0, least_depth: 0, strays };
        start.bindings().for_each(|(x, binding)| memory.put(x, binding.value.clone(), |_, _| GIVEN));
        start.updates().into_iter().for_each(|(x, value)| memory.assign(x, value.clone()));
        memory
    }

    /// Without its arrays.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.stack[..]) + size_of_val(&self.calls[..]) + self.heap.bytes()
    }

    pub fn arrays(&self) -> impl Iterator<Item = &Array> {
        self.heap.arrays()
    }

    pub fn has_strays(&self) -> bool {
        !self.strays.is_empty()
    }

    pub fn assign(&mut self, x: Name, value: Value) {
        self.put(x, value, |old, new| if old < ASSIGNED { new } else { old });
    }

    pub fn assign_element(&mut self, v: Name, index: Int, element: Int) {
        match self.home(v).map(|home| &mut self.stack[self.frame.base + home.slot]).filter(|slot| slot.rank > UNSET) {
            Some(slot) => {
                slot.set(slot.value, &mut self.last_rank);
                self.heap.store(slot.value as Cell, index, element);
            }
            None => self.assign(v, Value::Array(Array::from_iter([(index, element)]))),
        }
    }

    /// Lets register code read the unset `x` as 0, now that the warning has been given.
    pub fn reads_zero(&mut self, x: Name) {
        let slot = self.home(x).filter(|home| !home.is_array).map(|home| &mut self.stack[self.frame.base + home.slot]);
        slot.filter(|slot| slot.rank == UNSET).into_iter().for_each(|slot| slot.value = 0);
    }

    /// Keeps what `x` is, for a block inside so many others.
    pub fn shadow(&mut self, x: Name, level: usize) {
        let keep = self.layouts[self.frame.scope].keep(level);
        self.home(x).into_iter().for_each(|home| self.copy(self.frame.base + home.slot, self.frame.base + keep));
    }

    pub fn restore(&mut self, x: Name, level: usize) {
        let keep = self.layouts[self.frame.scope].keep(level);
        self.home(x).into_iter().for_each(|home| self.copy(self.frame.base + keep, self.frame.base + home.slot));
    }

    /// What `shadow` has kept.
    pub fn shadowed(&self, frame: Frame, level: usize) -> Option<Binding> {
        self.binding(frame, Home { slot: self.layouts[frame.scope].keep(level), is_array: false })
    }

    /// Whether a call needs no more memory than there is already.
    #[inline(always)]
    pub fn has_room_for(&self, link: &Link) -> bool {
        self.top_of(link) <= self.stack.capacity()
    }

    /// Makes a call whose arguments are these. In place of an array there may be anything.
    pub fn call(&mut self, id: usize, link: &Link, arguments: Vec<Int>) {
        // Doubling could jump over the memory limit.
        if !self.has_room_for(link) {
            self.stack.reserve_exact(self.top_of(link) * 9 / 8 - self.stack.len());
        }
        let base = self.frame.base + link.caller_size;
        self.enter(id, link);
        for (nth, n) in arguments.into_iter().enumerate() {
            if self.layouts[link.callee].variables.get(nth).is_some_and(|(_, home)| !home.is_array) {
                self.put_number(base + slot_of(nth), n, ASSIGNED + slot_of(nth) as i64);
            }
        }
    }

    /// The same, with the small arguments in place already.
    #[inline(always)]
    pub(super) fn enter(&mut self, id: usize, link: &Link) {
        let (from, base, semicolons) = (self.frame.base, self.frame.base + link.caller_size, link.semicolons);
        let frame = Frame { base, scope: link.callee };
        if let Some(Simple { z, y }) = link.simple
            && let Some(&passed) = self.stack.get(from + usize::from(z)).filter(|slot| !slot.is_big())
            && self.top_of(link) <= self.stack.len()
            && let Some(callee) = self.stack[base..].first_chunk_mut::<REGISTERS>()
        {
            // The slots past the frame are free, so it does no harm to write a fixed number of them.
            callee[..FEW_VALUES].iter_mut().zip(ASSIGNED..).for_each(|(slot, rank)| slot.rank = rank);
            let y = usize::from(y).min(FEW_VALUES);
            callee[y..y + FEW_OTHERS].fill(Slot::UNSET);
            if passed.rank != UNSET {
                callee[y] = Slot { value: passed.value, rank: ASSIGNED + y as i64 };
            }
        } else {
            self.pass(link, from, base);
        }
        (self.frame, self.semicolons) = (frame, self.semicolons + semicolons);
        self.calls.push(id as u32);
    }

    /// Returns from the call that has this link.
    #[inline(always)]
    pub fn leave(&mut self, link: &Link) {
        let (from, base, depth) = (self.frame.base, self.frame.base - link.caller_size, self.calls.len() - 1);
        (self.frame, self.semicolons) = (Frame { base, scope: link.caller }, self.semicolons - link.semicolons);
        self.calls.truncate(depth);
        self.least_depth = self.least_depth.min(depth);
        match link.simple.filter(|_| !self.heap.reaches(from)) {
            Some(Simple { z, y }) => match self.stack[from + usize::from(y)] {
                Slot { rank: UNSET, .. } => {}
                Slot { value, .. } => self.stack[base + usize::from(z)].set(value, &mut self.last_rank),
            },
            None => self.copy_back(link, from, base),
        }
    }

    /// Drops the slots that only deeper calls needed, so that a checkpoint does not copy them.
    pub fn trim(&mut self) {
        self.stack.truncate(self.frame.base + self.layouts[self.frame.scope].size + REGISTERS);
    }

    /// The calls that wait, innermost first, each with its caller's frame and state.
    pub fn callers<'m>(&'m self, links: &'m [Link]) -> impl Iterator<Item = (&'m Link, Frame, State)> {
        let (mut frame, mut lent) = (self.frame, self.heap.lent());
        self.calls.iter().rev().map(move |id| {
            let link = &links[*id as usize];
            frame = Frame { base: frame.base - link.caller_size, scope: link.caller };
            let loans = link.lent.iter().filter(|passing| self.stack[frame.base + passing.z].rank != UNSET).count();
            (link, frame, self.state_of(frame, &lent.by_ref().take(loans).collect::<Vec<_>>()))
        })
    }

    pub fn running(&self) -> Frame {
        self.frame
    }

    #[inline]
    fn home(&self, x: Name) -> Option<Home> {
        self.layouts[self.frame.scope].home(x)
    }

    #[inline(always)]
    fn top_of(&self, link: &Link) -> usize {
        self.frame.base + link.caller_size + link.callee_size + REGISTERS
    }

    #[inline]
    fn binding(&self, frame: Frame, home: Home) -> Option<Binding> {
        let slot = self.stack[frame.base + home.slot];
        let value = match slot.rank {
            UNSET => return None,
            ..UNSET => self.heap.get(frame.base + home.slot)?.clone(),
            _ if home.is_array => self.heap.get(slot.value as Cell)?.clone(),
            _ => Value::Int(slot.value.into()),
        };
        Some(Binding { value, rank: Some(slot.rank.unsigned_abs()).filter(|rank| *rank != GIVEN as u64) })
    }

    /// `lent` has the arrays of the slots that have lent theirs.
    fn state_of(&self, frame: Frame, lent: &[(usize, Array)]) -> State {
        let own = self.layouts[frame.scope].variables.iter().filter_map(|(x, home)| {
            let binding = self.binding(frame, *home)?;
            let old = lent.iter().find(|(lender, _)| *lender == frame.base + home.slot);
            Some((
                *x,
                Binding { value: old.map_or(binding.value, |(_, array)| Value::Array(array.clone())), ..binding },
            ))
        });
        let strays = self.strays.iter().filter(|((base, _), _)| *base == frame.base);
        State::of_bindings(own.chain(strays.map(|((_, x), binding)| (*x, binding.clone()))).collect())
    }

    /// `rank` gets the variable's old rank and a new one.
    fn put(&mut self, x: Name, value: Value, rank: impl Fn(i64, i64) -> i64) {
        self.last_rank += 1;
        let Frame { base, .. } = self.frame;
        let Some(home) = self.home(x) else {
            let old = self.strays.get(&(base, x)).and_then(|binding| binding.rank);
            self.strays.insert((base, x), Binding { value, rank: old.or(Some(self.last_rank as u64)) });
            // So that the return finds something to release.
            return self.heap.reserve(base);
        };
        let (at, old) = (base + home.slot, self.stack[base + home.slot]);
        let rank = rank(old.rank.abs(), self.last_rank);
        match value {
            _ if home.is_array => {
                let cell = if old.rank == UNSET { at } else { old.value as Cell };
                self.heap.put(cell, value);
                self.stack[at] = Slot { value: cell as i64, rank };
            }
            Value::Int(n) => self.put_number(at, n, rank),
            // A start value for a variable that no statement uses.
            Value::Array(_) => self.put_big(at, value, rank),
        }
    }

    fn put_number(&mut self, at: usize, n: Int, rank: i64) {
        match n.small() {
            Some(value) => self.stack[at] = Slot { value, rank },
            None => self.put_big(at, n.into(), rank),
        }
    }

    fn put_big(&mut self, at: usize, value: Value, rank: i64) {
        self.heap.put(at, value);
        self.stack[at] = Slot { value: ELSEWHERE, rank: -rank };
    }

    #[cold]
    fn copy_big(&mut self, from: usize, to: usize, rank: i64) {
        self.heap.get(from).cloned().into_iter().for_each(|value| self.put_big(to, value, rank));
    }

    fn copy(&mut self, from: usize, to: usize) {
        match self.stack[from] {
            slot if slot.is_big() => self.copy_big(from, to, -slot.rank),
            slot => self.stack[to] = slot,
        }
    }

    /// Makes the frame at `base` for a call from the frame at `from`.
    #[inline(never)]
    fn pass(&mut self, link: &Link, from: usize, base: usize) {
        if self.top_of(link) > self.stack.len() {
            // With some to spare, so that the next calls can be simple.
            self.stack.resize((self.top_of(link) + 4 * REGISTERS).min(self.stack.capacity()), Slot::UNSET);
        }
        let (values, others) = self.stack[base..base + link.callee_size].split_at_mut(link.values);
        values.iter_mut().zip(ASSIGNED..).for_each(|(slot, rank)| slot.rank = rank);
        others.fill(Slot::UNSET);
        for &Passing { z, y } in &link.copied {
            match self.stack[from + z] {
                Slot { value, rank: GIVEN.. } => self.stack[base + y] = Slot { value, rank: ASSIGNED + y as i64 },
                Slot { rank: UNSET, .. } => {}
                Slot { .. } => self.copy_big(from + z, base + y, ASSIGNED + y as i64),
            }
        }
        for &Passing { z, y } in &link.shared {
            let array = self.heap.get(self.stack[from + z].value as Cell).cloned();
            self.heap.put(base + y, array.unwrap_or_else(|| Value::Array(Array::default())));
            self.stack[base + y].value = (base + y) as i64;
        }
        for &Passing { z, y } in &link.lent {
            if let Slot { value, rank: GIVEN.. } = self.stack[from + z] {
                self.heap.lend(from + z, value as Cell);
                self.stack[base + y] = Slot { value, rank: ASSIGNED + y as i64 };
            }
        }
    }

    /// Hands the variable parameters back, and frees what the frame at `from` had in the heap.
    #[inline(never)]
    fn copy_back(&mut self, link: &Link, from: usize, base: usize) {
        for &Passing { z, y } in &link.copied {
            let result = self.stack[from + y];
            if result.rank != UNSET {
                self.stack[base + z].set(result.value, &mut self.last_rank);
            }
            if result.is_big() {
                self.copy_big(from + y, base + z, self.stack[base + z].rank);
            }
        }
        self.heap.take_back(base);
        for &Passing { z, y } in &link.lent {
            let Slot { value: mut cell, rank: GIVEN.. } = self.stack[from + y] else { continue };
            // The callee has made the array.
            if let Some(array) = self.heap.get(cell as Cell).filter(|_| cell as Cell >= from).cloned() {
                self.heap.put(base + z, array);
                cell = (base + z) as i64;
            }
            self.stack[base + z].set(cell, &mut self.last_rank);
        }
        if self.heap.reaches(from) {
            self.heap.release_from(from);
            self.strays.retain(|(base, _), _| *base < from);
        }
    }
}

impl Store for Memory {
    #[inline]
    fn value(&self, x: Name) -> Option<Value> {
        match self.home(x) {
            Some(home) => self.binding(self.frame, home).map(|binding| binding.value),
            None => self.strays.get(&(self.frame.base, x)).map(|binding| binding.value.clone()),
        }
    }

    #[inline]
    fn big(&self, x: Name) -> Option<&Int> {
        let at = self.frame.base + self.home(x)?.slot;
        self.heap.get(at).filter(|_| self.stack[at].is_big())?.int()
    }

    fn state(&self) -> State {
        self.state_of(self.frame, &[])
    }
}
