//! How a run ended, in the words that all semantics share.

use super::{Ended, Halt};
use crate::imp::domain::State;
use crate::imp::semantics::meter::NoState;

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum RunOutcome {
    Terminated,
    Error,
    Stuck,
    Diverges,
    Limit,
    Interrupted,
}

impl From<Ended> for RunOutcome {
    fn from(ended: Ended) -> RunOutcome {
        match ended {
            Ended::Halted(Halt::Terminated) => RunOutcome::Terminated,
            Ended::Halted(Halt::Error(_) | Halt::Violation(_)) => RunOutcome::Error,
            Ended::Halted(Halt::Limit(_)) | Ended::Hit | Ended::Reached => RunOutcome::Limit,
            Ended::Halted(Halt::Stuck(_)) => RunOutcome::Stuck,
            Ended::Diverges(_) | Ended::Halted(Halt::Endless) => RunOutcome::Diverges,
            Ended::Interrupted => RunOutcome::Interrupted,
        }
    }
}

impl From<&Result<State, NoState>> for RunOutcome {
    fn from(result: &Result<State, NoState>) -> RunOutcome {
        match result {
            Ok(_) => RunOutcome::Terminated,
            Err(NoState::Error(_)) => RunOutcome::Error,
            Err(NoState::Stuck(_)) => RunOutcome::Stuck,
            Err(NoState::Undefined) => RunOutcome::Diverges,
            Err(NoState::Limit(_)) => RunOutcome::Limit,
            Err(NoState::Interrupted) => RunOutcome::Interrupted,
        }
    }
}
