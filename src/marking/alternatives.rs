//! Marking a sequence, and finding the rules under which a wrong one would be right.

use super::answer::{self, Answer};
use super::marked::Purpose;
use super::markup::Transcript;
use super::sequence::marked;
use super::{Alternative, Grade, Marked, Mistake, Task};
use crate::imp::course::built_in;
use crate::imp::domain::Options;
use crate::imp::domain::options::{Aborting, Expressions, Logic, Numbers, RuleSet};
use crate::imp::syntax::variables::Part;
use crate::imp::syntax::{Aexp, Bexp, Kind, Op, Program};
use crate::kernel::{Diagnostic, listed};

/// A longer answer is not read once more for each course.
const LONGEST: usize = 64 << 10;

pub fn marked_sequence(source: &Transcript, task: &Task) -> Result<Marked, Diagnostic> {
    let read = answer::read(&source.source, task.options.notation)
        .and_then(|answer| Ok((marked(&answer, source, task, Purpose::Marking)?, answer)));
    match read {
        Ok((marked, answer)) if marked.grade() == Grade::Wrong => {
            // An answer that is wrong in values alone has kept to these rules and names, which saves most trials.
            let keeps_rules = marked.slips.iter().all(|slip| matches!(slip.mistake, Mistake::WrongValue { .. }));
            let has_names = !keeps_rules && answer.steps.iter().any(|step| !step.rules.is_empty());
            let mut others = variations(task.options, &marked.program);
            others.retain(|options| !keeps_rules || options.rule_set() == task.options.rule_set());
            let by_options = by_options(&answer, source, task, others);
            let by_course = || {
                Some(Alternative { settings: Vec::new(), courses: accepting_courses(source, task) })
                    .filter(|found| !found.courses.is_empty())
            };
            Ok(Marked { alternative: by_options.or_else(|| has_names.then(by_course).flatten()), ..marked })
        }
        Ok((marked, _)) => Ok(marked),
        Err(error) => Err(match &accepting_courses(source, task)[..] {
            [] => error,
            courses => error.help(format!(
                "it is right under {}",
                listed(courses.iter().map(|name| format!("`--course {name}`")), "or")
            )),
        }),
    }
}

fn is_right(answer: &Answer, source: &Transcript, task: &Task, options: Options) -> bool {
    let task = Task { program: task.program.clone(), given: task.given.clone(), options, jumps: task.jumps };
    marked(answer, source, &task, Purpose::Trying).is_ok_and(|marked| marked.grade() == Grade::Correct)
}

/// The fewest options to change.
fn by_options(answer: &Answer, source: &Transcript, task: &Task, mut others: Vec<Options>) -> Option<Alternative> {
    let own = task.options;
    others.retain(|options| *options != own);
    others.sort_by_cached_key(|options| options.differences(&own).len());
    let found = others.into_iter().find(|options| is_right(answer, source, task, *options))?;
    let settings = found.differences(&own);
    let courses = built_in::courses().filter(|course| {
        let theirs = Options::default().under(course);
        theirs.rule_set() == found.rule_set() && settings.iter().all(|(setting, value)| theirs.get(*setting) == *value)
    });
    Some(Alternative { courses: courses.map(|course| course.name.as_str()).collect(), settings })
}

/// Every rule set, with each value of the other switches that this program can tell apart.
fn variations(own: Options, program: &Program) -> Vec<Options> {
    let has = |wanted: fn(Part) -> bool| program.bodies().flat_map(|body| Part::Stmt(body).walk()).any(wanted);
    let mut all: Vec<Options> = RuleSet::all().map(|rules| own.with_rule_set(rules)).collect();
    if has(|part| matches!(part, Part::Bool(Bexp::Chain(..)))) {
        let logic = if own.logic == Logic::Sequential { Logic::Strict } else { Logic::Sequential };
        let small = all.iter().filter(|options| options.expressions == Expressions::Small);
        all.extend(small.map(|options| Options { logic, ..*options }).collect::<Vec<_>>());
    }
    if has(|part| matches!(part, Part::Stmt(π) if matches!(π.kind(), Kind::Abort))) {
        all = all
            .iter()
            .flat_map(|options| Aborting::ALL.iter().map(|&aborting| Options { aborting, ..*options }))
            .collect();
    }
    let subtracts =
        has(|part| matches!(part, Part::Arith(Aexp::Chain(_, links)) if links.iter().any(|link| link.op == Op::Sub)));
    if subtracts && !has(|part| matches!(part, Part::Arith(Aexp::Neg(_)))) {
        all = all
            .iter()
            .flat_map(|options| Numbers::ALL.iter().map(|&numbers| Options { numbers, ..*options }))
            .collect();
    }
    all
}

fn bare(name: &str) -> String {
    name.to_lowercase().trim_end_matches("sos").replace(|c: char| !c.is_alphanumeric(), "")
}

/// The other built-in courses by whose symbols, names and rules the answer is right.
fn accepting_courses(source: &Transcript, task: &Task) -> Vec<&'static str> {
    let others = built_in::courses()
        .filter(|course| task.options.course != Some(course) && source.source.text().len() <= LONGEST);
    let accepting = others.filter(|course| {
        let options = task.options.under(course);
        // Some names are understood under every course, but say nothing for it.
        let known = options.rule_names(|_| true);
        let is_its_own = |name: &String| known.iter().any(|own| bare(own) == bare(name));
        answer::read(&source.source, options.notation).is_ok_and(|answer| {
            answer.steps.iter().flat_map(|step| &step.rules).all(is_its_own) && is_right(&answer, source, task, options)
        })
    });
    accepting.map(|course| course.name.as_str()).collect()
}
