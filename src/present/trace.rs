//! The text of a trace, which reads back as an answer.

use super::step::entries;
use crate::debugger::command::Blanks;
use crate::imp::print::{Look, layout};
use crate::imp::run::Moment;
use crate::imp::syntax::Program;
use crate::kernel::markup::hanging;
use crate::kernel::{Style, Text};

/// One step. Step 0 is never elided, and brings the procedures.
pub fn step(moment: &Moment, blanks: Blanks, program: &Program, look: &Look) -> Text {
    let look = if moment.step == 0 { &look.whole() } else { look };
    let procedures =
        program.declarations.procedures.values().filter(|_| moment.step == 0 && moment.configuration().is_some());
    let declarations = procedures.flat_map(|procedure| layout::procedure(procedure, look));
    let mut text: Text = declarations.collect();
    entries(moment, look, blanks).iter().for_each(|entry| text.append(&mut entry.text(look)));
    text
}

pub fn as_comment(text: &Text, look: &Look) -> Text {
    text.iter().flat_map(|line| hanging(&look.line(Style::Faint, "-- "), std::slice::from_ref(line))).collect()
}
