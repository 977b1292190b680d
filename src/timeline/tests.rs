//! The timeline on a toy machine, to show that it needs nothing of WHILE.

use super::{Cycle, Edit, Ended, Machine, Probe, Timeline};
use crate::kernel::limits::Limit;

/// Collatz's function: the steps made, and the number reached. It halts at 0.
#[derive(Clone)]
struct Collatz(u64, u64);

#[rustfmt::skip]
impl Machine for Collatz {
    type Halt = Option<Limit>; type Effect = (); type Change = u64; type Notice = (); type Plan = ();
    fn steps(&self) -> u64 { self.0 }
    fn halt(&self) -> Option<Option<Limit>> { (self.1 == 0).then_some(None) }
    fn step(&mut self, (): &mut ()) -> u64 { *self = Collatz(self.0 + 1, next(self.1)); 0 }
    fn change(&mut self, n: &u64, (): &mut ()) { self.1 = *n }
    fn repeats(&self, other: &Collatz) -> bool { self.1 == other.1 }
}

fn next(n: u64) -> u64 {
    if n.is_multiple_of(2) { n / 2 } else { 3 * n + 1 }
}

struct Above(u64);

impl Probe<Collatz> for Above {
    fn accepts(&mut self, machine: &Collatz, _: Option<&()>) -> bool {
        machine.1 > self.0
    }
}

#[test]
fn a_toy_machine_rewinds_stops_diverges_and_takes_edits() {
    let numbers: Vec<u64> = std::iter::successors(Some(27), |n| Some(next(*n))).take(120).collect();
    let mut timeline = Timeline::new(Collatz(0, 27), 0);
    for step in [100, 3, 77, 76, 0] {
        assert_eq!(timeline.machine_at(step).1, numbers[step as usize]);
    }
    // 27 takes 111 steps to 1, by way of 4 and 2, and peaks at 9232 in step 77.
    assert_eq!(timeline.advance(10_000, &mut (), &mut ()), Ended::Diverges(Cycle { start: 109, length: 3 }));
    assert_eq!((timeline.backward(&mut Above(9000), &mut ()), timeline.position()), (Ended::Hit, 77));

    timeline.set_edits(vec![Edit { step: 5, change: 0 }]);
    assert_eq!((timeline.advance(10_000, &mut (), &mut ()), timeline.position()), (Ended::Halted(None), 5));
    assert_eq!(timeline.machine_at(4).1, numbers[4]);
}
