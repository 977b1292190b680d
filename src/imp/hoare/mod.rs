//! Hoare logic: proof conditions, a solver to prove them, and runs that refute them.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod claim;
mod conditions;
mod deadline;
mod declarations;
mod defined;
mod derivation;
mod equivalence;
mod grounds;
mod inference;
mod instances;
mod laws;
pub mod outline;
mod plain_forms;
mod prover;
mod refutation;
mod resolving;
mod search;
mod smt;
mod solver;
mod status;
mod symbolic;
#[cfg(test)]
mod tests;
pub mod tools;
mod unrolling;
mod verification;
mod wp;

pub use conditions::{Condition, Failing, Origin, Purpose};
pub use defined::Correctness;
pub use derivation::derivation;
pub use equivalence::{Equivalence, equivalence};
pub use grounds::VerifyError;
pub use inference::{Inference, Inferred, Observed, invariants};
pub use prover::Prover;
pub use refutation::{Breach, Witness};
pub use solver::SolverChoice;
pub use status::{Obstacle, Status};
pub use tools::{ToolOutput, Tools};
pub use verification::{Gap, Verdict, Verification, verify};
pub use wp::weakest_precondition;
