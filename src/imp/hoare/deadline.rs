//! `--timeout`, for our own searches as much as for the solver.

use std::time::{Duration, Instant};

use crate::kernel::{Interrupted, Monitor};

#[derive(Clone, Copy)]
pub struct Deadline(Instant);

impl Deadline {
    pub fn after(time: Duration) -> Deadline {
        Deadline(Instant::now() + time)
    }

    pub fn left(self) -> Duration {
        self.0.saturating_duration_since(Instant::now())
    }

    /// Whether there is time left. It also looks for Ctrl-C.
    pub fn allows_more(self, monitor: &mut dyn Monitor) -> Result<bool, Interrupted> {
        monitor.tick(0).map(|()| !self.left().is_zero())
    }
}
