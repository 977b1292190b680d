//! Marking a file as it was handed in, whatever its markup.

use std::sync::Arc;

use super::alternatives::marked_sequence;
use super::markup::{Transcript, transcribe};
use super::tree::{self, WrittenTree};
use super::{Grade, Marked, Task};
use crate::imp::domain::Options;
use crate::imp::domain::options::Semantics;
use crate::imp::syntax::Context;
use crate::kernel::{Diagnostic, Name, Source};

pub fn mark(file: &Arc<Source>, task: &Task) -> Result<Marked, Diagnostic> {
    let variables: Vec<Name> =
        task.given.names().chain(task.program.iter().flat_map(|program| program.variables())).collect();
    let transcript = transcribe(file, Context { options: task.options, variables: &variables, program: None })?;
    let indented = transcript.indented()?;
    let tree = tree::read(&indented.source, task.options.notation);
    let is_tree = task.options.semantics == Semantics::Natural
        || tree.as_ref().is_ok_and(|tree| tree.is_no_sequence(&indented.source));
    let as_sequence = || in_file(&transcript, marked_sequence(&transcript, task));
    match tree {
        Ok(tree) if is_tree || indented.has_tree => in_file(&indented, marked_tree(&tree, &indented, task)),
        Err(error) if is_tree => in_file(&indented, Err(error)),
        // What looked like a bar may have been a line under a heading.
        Err(error) if indented.has_tree => as_sequence().or_else(|_| in_file(&indented, Err(error))),
        Ok(_) | Err(_) => as_sequence(),
    }
}

/// A big-step tree is not a wrong derivation of a transition, but the answer to another question.
fn marked_tree(tree: &WrittenTree, transcript: &Transcript, task: &Task) -> Result<Marked, Diagnostic> {
    let marked = tree::marked(tree, transcript, task)?;
    let options = Options { semantics: Semantics::Natural, ..task.options };
    let natural = Task { program: task.program.clone(), given: task.given.clone(), options, ..*task };
    let is_big_step = || tree::marked(tree, transcript, &natural).is_ok_and(|marked| marked.grade() == Grade::Correct);
    if marked.grade() == Grade::Wrong && options != task.options && is_big_step() {
        return Err(tree::is_of_natural_semantics(tree.root.span));
    }
    Ok(marked)
}

/// With each place in the transcript changed for that in the student's file.
fn in_file(transcript: &Transcript, marked: Result<Marked, Diagnostic>) -> Result<Marked, Diagnostic> {
    let mut marked = marked.map_err(|error| Diagnostic { span: transcript.place(error.span), ..error })?;
    let spans = marked.slips.iter_mut().map(|slip| &mut slip.span).chain(&mut marked.passed_over);
    spans.for_each(|span| *span = transcript.place(*span));
    Ok(marked)
}
