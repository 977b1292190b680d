//! Hoare logic: proof conditions, a solver to prove them, and runs that refute them.

mod claim;
mod conditions;
mod deadline;
mod declarations;
mod defined;
mod derivation;
mod equivalence;
mod instances;
mod prover;
mod refutation;
mod search;
mod smt;
mod solver;
mod symbolic;
#[cfg(test)]
mod tests;
mod unrolling;
mod verification;
mod wp;

pub use conditions::{Condition, Origin, Purpose};
pub use derivation::derivation;
pub use equivalence::{Equivalence, equivalence};
pub use prover::{Obstacle, Prover, Status};
pub use refutation::{Breach, Witness};
pub use solver::{Solver, SolverChoice};
pub use verification::{Verdict, Verification, VerifyError, verify};
pub use wp::weakest_precondition;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Correctness {
    /// If the program terminates regularly, the postcondition holds.
    Partial,
    /// And it does terminate regularly.
    Total,
}
