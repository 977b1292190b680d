//! `sostep trace` and `sostep tree`.

use super::arguments::{Blank, Trace, Tree};
use super::input::Loaded;
use super::run::RAISING;
use super::{Exit, Invocation};
use crate::debugger::exporting::{self, Medium};
use crate::debugger::failure::{Failure, Fallible, Refusal};
use crate::debugger::styles::{MOST_RULES, no_tree, whole_tree};
use crate::debugger::tracing;
use crate::imp::domain::State;
use crate::imp::domain::options::Semantics;
use crate::imp::engine::Assertions;
use crate::imp::print::Look;
use crate::imp::run::{Halt, Run};
use crate::imp::semantics::derivation::{self, Judgement};
use crate::imp::syntax::Program;
use crate::kernel::Style;
use crate::kernel::limits::Limit;
use crate::present::diagnostic;
use crate::present::step::Blanks;
use crate::timeline::Excerpt;

impl Invocation {
    pub fn trace(&mut self, arguments: &Trace) -> Fallible<Exit> {
        let excerpt = Excerpt { from: arguments.from.unwrap_or(0), to: arguments.to };
        if excerpt.to.is_some_and(|to| to < excerpt.from) {
            return Err(Failure::usage("the range ends before it starts", "--from 3 --to 8"));
        }
        let blanks =
            Blanks { states: arguments.blank.contains(&Blank::States), rules: arguments.blank.contains(&Blank::Rules) };
        if self.console.json && blanks != Blanks::default() {
            return Err(Failure::usage("JSON has no blanks", "--format text"));
        }
        let Loaded { program, start, look } = self.load(&arguments.input)?;
        if matches!(self.options.semantics, Semantics::Natural | Semantics::Denotational) {
            return Err(Failure::usage(
                format!("the {} semantics has no steps to trace", self.options.semantics),
                "sostep tree or sostep fixpoint",
            ));
        }
        let mut timeline = Run::of(program, start, self.options, Assertions::Ignored)?;
        let (last, ended) = match self.medium {
            Medium::Text => timeline.sequence(
                excerpt,
                self.options.max_steps,
                look.reach(),
                &mut self.console,
                |timeline, console, moment| tracing::show(timeline, &moment, blanks, &look, console),
            ),
            medium => exporting::sequence(
                &mut timeline,
                (excerpt, blanks),
                medium,
                &look.with_width(80),
                &mut self.console,
                |console, piece| {
                    let written = console.print_raw(piece);
                    console.interrupting(written)
                },
            ),
        };
        tracing::warn(&mut timeline, last, &look, &mut self.console);
        self.console.flush()?;
        let mut closing = tracing::closing(&mut timeline, last, ended, RAISING, &look);
        if last < excerpt.from {
            closing.extend(look.say(Style::Warn, format!("There is no step {} to show.", excerpt.from)));
        }
        match self.medium {
            Medium::Text if last >= excerpt.from => self.console.print(&tracing::as_comment(&closing, &look))?,
            _ if last < excerpt.from || Exit::from(ended) != Exit::Success => self.console.complain(&closing),
            _ => {}
        }
        Ok(ended.into())
    }

    pub fn tree(&mut self, arguments: &Tree) -> Fallible<Exit> {
        let Loaded { program, start, look } = self.load(&arguments.input)?;
        if arguments.rules > MOST_RULES {
            let message = format!("a tree is folded to at most {MOST_RULES} rules");
            self.console.complain(&diagnostic::labelled("warning", Style::Warn, &message, &look));
        }
        let tree = match arguments.step {
            Some(step) => {
                let mut timeline = Run::new(program.clone(), start.clone(), self.options, Assertions::Ignored);
                let most = self.options.max_steps.or(u64::MAX);
                let moment = timeline.visit(step.min(most), &mut self.console)?;
                if let Some(Halt::Limit(limit)) = moment.halt.filter(|_| moment.step < step) {
                    return Err(limit.into());
                } else if moment.step < step && moment.halt.is_none() {
                    return Err(Limit::Steps(most).into());
                } else if moment.step < step {
                    return Err(Failure::PastTheEnd(step, moment.step));
                }
                moment.transition().ok_or(Refusal::NoTransition)?.derivation(timeline.background())
            }
            None => match whole_tree(&program, &start, &self.options, arguments.rules, &mut self.console)? {
                Ok(tree) => tree,
                Err(reason) => {
                    self.console.complain(&look.say(Style::Warn, no_tree(reason)));
                    return Ok(Exit::NoResult);
                }
            },
        };
        self.print_tree(&tree, &program, Some(&start), &look)?;
        Ok(if matches!(tree.conclusion, Judgement::Runs(_, _, None)) { Exit::Negative } else { Exit::Success })
    }

    pub fn print_tree(
        &mut self,
        tree: &derivation::Tree,
        program: &Program,
        start: Option<&State>,
        look: &Look,
    ) -> Fallible<()> {
        Ok(self.console.print_raw(&exporting::tree(tree, program, start, self.medium, self.console.colour, look)?)?)
    }
}
