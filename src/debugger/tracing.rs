//! The text of a trace, shared by the REPL and the command line. It reads back as an answer.

use super::Host;
use crate::imp::print::{Look, layout};
use crate::imp::run::{Ended, Halt, Moment, Run};
use crate::kernel::limits::Limit;
use crate::kernel::markup::hanging;
use crate::kernel::{Interrupted, Style, Text, grouped};
use crate::present::step::{Blanks, entries};
use crate::present::{diagnostic, ending};

/// One step. Step 0 is never elided, and brings the procedures.
pub fn text(timeline: &Run, moment: &Moment, blanks: Blanks, look: &Look) -> Text {
    let look = if moment.step == 0 { &look.whole() } else { look };
    let procedures = timeline
        .program
        .declarations
        .procedures
        .values()
        .filter(|_| moment.step == 0 && moment.configuration().is_some());
    let declarations = procedures.flat_map(|procedure| layout::procedure(procedure, look));
    declarations.chain(entries(moment, look, blanks).iter().flat_map(|entry| entry.text(look))).collect()
}

/// The same, after the warnings that it gives rise to.
pub fn show(
    timeline: &mut Run,
    moment: &Moment,
    blanks: Blanks,
    look: &Look,
    host: &mut dyn Host,
) -> Result<(), Interrupted> {
    warn(timeline, moment.step, look, host);
    host.show(text(timeline, moment, blanks, look))
}

pub fn warn(timeline: &mut Run, step: u64, look: &Look, host: &mut dyn Host) {
    let notices = timeline.take_notices(step);
    if !notices.is_empty() {
        host.warn(diagnostic::notices(&notices, &timeline.program, look));
    }
}

/// Why `last` is the last step. `raising` says how to raise the step limit.
pub fn closing(timeline: &mut Run, last: u64, ended: Ended, raising: &str, look: &Look) -> Text {
    let (source, look) = (timeline.program.source.clone(), &look.with_width(look.width - 3));
    match ended {
        Ended::Halted(halt @ Halt::Limit(Limit::Steps(_))) => {
            let running = timeline
                .runaway_at(last, &mut ())
                .ok()
                .flatten()
                .map(|runaway| ending::runaway(&runaway, &source, look));
            [
                ending::halt(halt, last, &source, look),
                running.unwrap_or_default(),
                raising.lines().flat_map(|line| look.say(Style::Faint, line)).collect(),
            ]
            .concat()
        }
        Ended::Halted(halt) => ending::halt(halt, last, &source, look),
        Ended::Diverges(cycle) => ending::cycle(cycle, look),
        Ended::Interrupted => look.say(Style::Warn, format!("Interrupted at step {}.", grouped(last))),
        Ended::Hit | Ended::Reached => Text::new(),
    }
}

pub fn as_comment(text: &Text, look: &Look) -> Text {
    text.iter().flat_map(|line| hanging(&look.line(Style::Faint, "-- "), std::slice::from_ref(line))).collect()
}
