//! The one debugger behind every front end: a `Command` goes in, and a typed `Response` comes out.

mod arguments;
mod asking;
mod changes;
mod choosing;
pub mod command;
pub mod configuring;
mod dispatch;
mod displays;
pub mod examples;
mod explain;
pub mod failure;
pub mod files;
mod fixpoint;
mod frames;
mod host;
mod inspect;
mod loading;
mod moves;
mod origin;
mod overview;
mod pictures;
pub mod proving;
mod quiz;
pub mod reading;
pub mod response;
mod rules;
mod stops;
pub mod table;
mod vm_code;
pub mod whole_runs;
pub mod workspace;

pub use command::Command;
pub use dispatch::Debugger;
pub use failure::{Failure, Fallible, Refusal};
pub use host::{Host, System};
pub use response::{Report, Response, Scene};
