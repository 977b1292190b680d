//! An answer's markup, turned into the plain text that a student could have typed instead.

mod commands;
mod latex;
mod markdown;
mod parts;
mod plain;
mod tex;
mod transcript;

pub use transcript::{Transcript, transcribe};
