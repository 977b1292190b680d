//! The limit on memory as a whole. It belongs to the process, so it is set once, by whoever owns the allocator.

use std::sync::OnceLock;

use super::limits::Limit;

struct Budget {
    limit: u64,
    allocated: fn() -> usize,
}

static BUDGET: OnceLock<Budget> = OnceLock::new();

pub fn limit_to(limit: u64, allocated: fn() -> usize) {
    BUDGET.get_or_init(|| Budget { limit, allocated });
}

/// The bytes that work may fill. A third of the limit is kept for showing where it stopped.
pub fn usable() -> u64 {
    BUDGET.get().map_or(u64::MAX, |budget| budget.limit / 3 * 2)
}

/// Whether so many bytes would fit if there were nothing else.
pub fn could_hold(bytes: u64) -> Result<(), Limit> {
    BUDGET.get().filter(|_| bytes > usable()).map_or(Ok(()), |budget| Err(Limit::Memory(budget.limit)))
}

/// Whether so many more bytes would fit.
pub fn room_for(bytes: usize) -> Result<(), Limit> {
    let is_short = room()? < bytes as u64;
    BUDGET.get().filter(|_| is_short).map_or(Ok(()), |budget| Err(Limit::Memory(budget.limit)))
}

/// What is left of those, or the limit if nothing is.
#[inline]
pub fn room() -> Result<u64, Limit> {
    let Some(budget) = BUDGET.get() else { return Ok(u64::MAX) };
    usable().checked_sub((budget.allocated)() as u64).ok_or(Limit::Memory(budget.limit))
}
