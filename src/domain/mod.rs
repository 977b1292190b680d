//! What every other layer speaks of: variables, integers, states, options and limits.

mod array;
mod int;
pub mod limits;
mod location;
pub mod memory;
mod monitor;
mod name;
pub mod options;
mod state;
mod words;

pub use array::Array;
pub use int::{Int, TooManyDigits};
pub use location::Location;
pub use monitor::{Interrupted, Monitor, Ration};
pub use name::Name;
pub use options::Options;
pub use state::{Binding, State, Value};
pub use words::{count, grouped, listed, nearest};
