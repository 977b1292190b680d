//! What the meaning of a program is made of: states, arrays and options.

mod array;
pub mod likeness;
mod location;
pub mod options;
mod state;

pub use array::Array;
pub use location::Location;
pub use options::Options;
pub use state::{Binding, State, Value};
