//! What the meaning of a program is made of: states, arrays and options.

mod array;
mod choices;
pub mod course;
mod input;
pub mod likeness;
mod location;
pub mod options;
pub mod setting;
mod state;
pub mod symbol;

pub use array::Array;
pub use choices::{Choices, Chooser};
pub use input::Input;
pub use location::Location;
pub use options::Options;
pub use state::{Binding, State, Value};
