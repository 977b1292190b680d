//! Marking a file as it was handed in, whatever its markup.

use std::sync::Arc;

use super::alternatives::marked_sequence;
use super::markup::{Transcript, transcribe};
use super::{Marked, Task};
use crate::imp::syntax::Context;
use crate::kernel::{Diagnostic, Name, Source};

pub fn mark(file: &Arc<Source>, task: &Task) -> Result<Marked, Diagnostic> {
    let variables: Vec<Name> =
        task.given.names().chain(task.program.iter().flat_map(|program| program.variables())).collect();
    let transcript = transcribe(file, Context { options: task.options, variables: &variables, program: None })?;
    in_file(&transcript, marked_sequence(&transcript, task))
}

/// With each place in the transcript changed for that in the student's file.
fn in_file(transcript: &Transcript, marked: Result<Marked, Diagnostic>) -> Result<Marked, Diagnostic> {
    let mut marked = marked.map_err(|error| Diagnostic { span: transcript.place(error.span), ..error })?;
    let spans = marked.slips.iter_mut().map(|slip| &mut slip.span).chain(&mut marked.passed_over);
    spans.for_each(|span| *span = transcript.place(*span));
    Ok(marked)
}
