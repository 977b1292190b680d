//! Handouts, as LaTeX, Typst, Markdown or HTML.

pub mod handout;
pub mod html;
mod latex;
mod markdown;
mod typst;
mod writer;

pub use handout::{Handout, Markup};
