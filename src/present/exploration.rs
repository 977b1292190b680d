//! What `explore` has found, in words and as JSON.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::reopening::Reopening;
use super::{Framing, choices};
use crate::debugger::Scene;
use crate::imp::domain::State;
use crate::imp::explore::{Exploration, Gap, Lasso, Node, Path};
use crate::imp::print::Look;
use crate::imp::semantics::Stuck;
use crate::imp::syntax::Bexp;
use crate::kernel::limits::Limit;
use crate::kernel::markup::{indented, table, widest};
use crate::kernel::{Line, Style, Text, count, grouped, listed};

const MOST_FINALS: usize = 40;
/// A longer list of choices is left to JSON.
const MOST_CHOICES: usize = 2_000;

pub fn text(all: &Exploration, invariant: Option<&Bexp>, scene: &Scene, framing: &Framing, look: &Look) -> Text {
    let (found, source) = (&all.found, &scene.program.source);
    let (configurations, transitions) =
        (count(all.configurations(), "configuration"), count(all.transitions(), "transition"));
    let opening = Opening { reopening: Reopening::of(&scene.program, scene, framing), scene, look };
    let mut text = look.say(Style::Faint, format!("Visited {configurations} and {transitions}."));
    text.extend(finals(all, &opening));
    let mut trouble =
        |words: Text, path: &Path| text.extend([vec![Line::default()], words, opening.lines(path)].concat());
    if let Some(node) = found.violation {
        let (path, σ) = (all.path_to(node), all.state(node).unwrap_or_default());
        let words = look.say(Style::Bad, format!("The invariant can be false after {}, in", count(path.steps, "step")));
        trouble(
            [words, Line::blank(2).then(&look.write(|pen| _ = pen.state_as_map(&σ, &[]))).wrapped(look.width, 3)]
                .concat(),
            &path,
        );
    }
    if let Some((node, cause)) = found.error {
        let path = all.path_to(node);
        trouble(
            look.say(
                Style::Bad,
                format!(
                    "It can end in error after {}: {cause} ({}).",
                    count(path.steps, "step"),
                    source.locate(cause.span())
                ),
            ),
            &path,
        );
    }
    if let Some((node, stuck)) = found.deadlock {
        let (path, verb) = (all.path_to(node), if matches!(stuck, Stuck::Await(_)) { "deadlock" } else { "get stuck" });
        trouble(
            look.say(
                Style::Bad,
                format!(
                    "It can {verb} after {}: {stuck} ({}).",
                    count(path.steps, "step"),
                    source.locate(stuck.span())
                ),
            ),
            &path,
        );
    }
    if let Some(Lasso { path, repeated }) = &all.cycle {
        let fairness = if path.choices.is_empty() {
            ""
        } else {
            " That takes the same choices each time round, which need not be fair."
        };
        let (last, first) = (grouped(path.steps), grouped(*repeated));
        trouble(
            look.say(
                Style::Warn,
                format!("It can run for ever: step {last} is the configuration of step {first} again.{fairness}"),
            ),
            path,
        );
    }
    text.push(Line::default());
    text.extend(summary(all, invariant.is_some(), framing, look));
    text
}

/// What has not been found, and how far that can be relied on.
pub fn summary(all: &Exploration, has_invariant: bool, framing: &Framing, look: &Look) -> Text {
    let found = &all.found;
    let dropped =
        found.has_dropped.then(|| look.say(Style::Faint, "The runs that meet a false `assume` are left out."));
    let verdict = if let Some(gap) = found.gap {
        let hint =
            if matches!(gap, Gap::Limit(Limit::Configurations(_))) { framing.how_to_raise_the_limit() } else { "" };
        look.say(Style::Warn, format!("The search is incomplete, so there may be more: {gap}. {hint}").trim_end())
    } else {
        let kinds =
            [("error", found.error.is_none()), ("deadlock", found.deadlock.is_none()), ("cycle", all.cycle.is_none())];
        let absent = listed(kinds.iter().filter(|(_, is_absent)| *is_absent).map(|(kind, _)| kind), "or");
        let absent = if absent.is_empty() { absent } else { format!(" There is no {absent}.") };
        let holds = if has_invariant && found.violation.is_none() {
            " The invariant holds in every configuration."
        } else {
            ""
        };
        look.say(Style::Plain, format!("The search is complete.{absent}{holds}"))
    };
    [dropped.unwrap_or_default(), verdict].concat()
}

fn finals(all: &Exploration, opening: &Opening) -> Text {
    let (nodes, look) = (&all.found.finals, opening.look);
    let Some(last) = nodes.iter().take(MOST_FINALS).next_back() else {
        return look.say(
            Style::Warn,
            if all.found.gap.is_some() { "No final state was found." } else { "There is no final state." },
        );
    };
    let mut text = look.say(Style::Good, format!("{}:", count(nodes.len() as u64, "final state")));
    let rows = nodes.iter().take(MOST_FINALS).map(|node| {
        let (path, σ) = (all.path_to(*node), all.state(*node).unwrap_or_default());
        let choices = if path.choices.is_empty() {
            String::new()
        } else {
            format!(", choices {}", choices::listed(&path.choices, MOST_CHOICES))
        };
        vec![
            look.write(|pen| _ = pen.state_as_map(&σ, &[])),
            look.line(Style::Faint, format!("{}{choices}", count(path.steps, "step"))),
        ]
    });
    let rows: Vec<Vec<Line>> = rows.collect();
    let aligned = table(&rows, &[]);
    if widest(&aligned) + 2 <= look.width {
        text.extend(indented(2, &aligned));
    } else {
        let lines = rows.iter().flatten().zip([2, 4].into_iter().cycle());
        text.extend(lines.flat_map(|(line, indent)| Line::blank(indent).then(line).wrapped(look.width, indent + 1)));
    }
    if nodes.len() > MOST_FINALS {
        text.extend(look.say(
            Style::Faint,
            format!("… and {} more, which `--format json` lists.", grouped((nodes.len() - MOST_FINALS) as u64)),
        ));
    }
    let path = all.path_to(*last);
    if !path.choices.is_empty() {
        text.extend(look.say(
            Style::Faint,
            if nodes.len() > 1 { "To step through the last of these:" } else { "To step through it:" },
        ));
        text.extend(opening.lines(&Path { steps: 0, ..path }));
    }
    text
}

struct Opening<'o> {
    reopening: Reopening,
    scene: &'o Scene,
    look: &'o Look,
}

impl Opening<'_> {
    /// The commands that lead to the end of a path. They are not wrapped, so that they can be copied.
    fn lines(&self, Path { steps, choices }: &Path) -> Text {
        if choices.len() > MOST_CHOICES {
            return self.look.say(
                Style::Faint,
                format!("  It makes {}, which `--format json` lists.", count(choices.len() as u64, "choice")),
            );
        }
        let first = match self.reopening {
            Reopening::Shell(_) => self.reopening.opening(&self.scene.start, choices, None),
            Reopening::Repl(_) if choices.is_empty() => "restart".into(),
            Reopening::Repl(_) => format!("choices {}", choices::listed(choices, MOST_CHOICES)),
        };
        let lines = first
            .lines()
            .enumerate()
            .map(|(i, line)| Line::blank(if i == 0 { 2 } else { 0 }).then(&self.look.line(Style::Source, line)));
        let goto = (*steps > 0)
            .then(|| self.look.write(|pen| _ = pen.faint("  then ").put(Style::Source, format!("goto {steps}"))));
        lines.chain(goto).collect()
    }
}

#[derive(Serialize)]
pub struct Json<'j> {
    #[serde(serialize_with = "each_final")]
    finals: &'j Exploration,
    error: bool,
    deadlock: bool,
    diverges: bool,
    violated: bool,
    complete: bool,
    configurations: u64,
    /// For each of the four that is true.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    runs: BTreeMap<&'static str, Witness>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct Final {
    state: Option<State>,
    choices: Vec<u64>,
}

#[derive(Serialize)]
struct Witness {
    choices: Vec<u64>,
    steps: u64,
}

/// One by one, as there may be millions.
fn each_final<S: Serializer>(all: &&Exploration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(
        all.found.finals.iter().map(|node| Final { state: all.state(*node), choices: all.path_to(*node).choices }),
    )
}

pub fn json(all: &Exploration) -> Json<'_> {
    let (found, path) = (&all.found, |node: Node| all.path_to(node));
    let runs = [
        ("error", found.error.map(|(node, _)| path(node))),
        ("deadlock", found.deadlock.map(|(node, _)| path(node))),
        ("diverges", all.cycle.as_ref().map(|lasso| lasso.path.clone())),
        ("violated", found.violation.map(path)),
    ];
    let [error, deadlock, diverges, violated] = runs.each_ref().map(|(_, path)| path.is_some());
    let runs = runs
        .into_iter()
        .filter_map(|(kind, path)| path.map(|Path { steps, choices }| (kind, Witness { choices, steps })));
    Json {
        finals: all,
        error,
        deadlock,
        diverges,
        violated,
        complete: found.gap.is_none(),
        configurations: all.configurations(),
        runs: runs.collect(),
        reason: found.gap.map(|gap| gap.to_string()),
    }
}
