//! Data to styled markup, and markup to each output format. Nothing here touches a terminal or a file.

pub mod ansi;
pub mod diagnostic;
pub mod ending;
pub mod export;
pub mod history;
pub mod json;
pub mod listing;
pub mod machines;
pub mod marks;
pub mod proof;
pub mod schemas;
pub mod step;
pub mod tables;
pub mod tree;
