//! `help` and `examples`.

use super::listing::highlighted;
use crate::debugger::examples::{EXAMPLES, ExampleKind};
use crate::debugger::response::Topic;
use crate::debugger::table::{Group, VERBS, Verb};
use crate::imp::print::Look;
use crate::imp::syntax::scan::Reading;
use crate::kernel::markup::{hanging, indented, table};
use crate::kernel::{Line, Span, Style, Text};

pub fn help(topic: &Topic, look: &Look) -> Text {
    match topic {
        Topic::Overview => overview(look),
        Topic::Syntax => syntax(look),
        Topic::Terms => {
            [look.say(Style::Strong, "Terms t"), forms(TERMS, look), look.say(Style::Faint, FOR_TERMS)].concat()
        }
        Topic::More => [look.say(Style::Strong, "More statements"), forms(MORE, look)].concat(),
        Topic::Groups(groups) => groups.iter().flat_map(|group| summaries(*group, look)).collect(),
        Topic::Command(verb) => about(verb, look),
    }
}

/// Names, each beside what it is for.
pub fn glossary(entries: &[(&str, &str)], look: &Look) -> Text {
    let row = |(name, about): &(&str, &str)| vec![look.line(Style::Strong, name), look.line(Style::Plain, about)];
    indented(2, &table(&entries.iter().map(row).collect::<Vec<_>>(), &[]))
}

/// The few commands that a beginner needs.
const FIRST: &[(&str, &str)] = &[
    ("step, back", "one transition on or back; an empty line repeats it"),
    ("continue", "run to the end"),
    ("why", "the derivation of the last transition"),
    ("view", "all of it on one screen, with the arrow keys"),
];

/// Fits one screen.
fn overview(look: &Look) -> Text {
    let mut text = look.say(Style::Plain, "Type or `load` a program, and give it values with `set x = 3`. Then:");
    text.extend(glossary(FIRST, look).iter().flat_map(|line| line.wrapped(look.width, 14)));
    text.push(Line::default());
    for &group in <Group as strum::VariantArray>::VARIANTS {
        let usages = VERBS
            .iter()
            .filter(|verb| verb.group == group && verb.is_listed)
            .map(|verb| verb.usage().replace(" [--force]", "").replace(' ', "\u{a0}"));
        let lines = look.with_width(look.width - 9).say(Style::Plain, usages.collect::<Vec<_>>().join(", "));
        let spaced: Text =
            lines.iter().map(|line| look.line(Style::Plain, line.as_str().replace('\u{a0}', " "))).collect();
        text.extend(hanging(&look.line(Style::Strong, format!("{group:9}")), &spaced));
    }
    text.push(Line::default());
    text.extend(
        look.say(
            Style::Faint,
            "`help COMMAND` says more, and `help syntax` shows the language. `help all` adds the rarer commands, such as `choose` and gdb's `up`. Any unique prefix works.",
        ),
    );
    text
}

const SYNTAX: &[(&str, &str)] = &[
    ("x := a;  v[i] := a", "assign; arrays need no declaration"),
    ("skip;  abort;  print a", "`;` stands between statements"),
    ("if b then S else S fi", "`else` may be left out"),
    ("while b do S od", ""),
    ("repeat S until b", ""),
    ("for i := a to a do S od", ""),
    ("var x := a in S end", "a local variable"),
    ("procedure p(x, y; r) begin S end", "x and y by value; r is copied back"),
    ("p(a, a; z)", "it sees only its parameters"),
    ("{ x > 0 } S { y > 0 }", "assertions, for `verify`"),
    ("// a comment", ""),
];

const MORE: &[(&str, &str)] = &[
    ("read x;  x++;  x, y := a, a", "`read` takes from `--input`"),
    ("c := x < 3", "a Boolean variable"),
    ("assert b;  assume b", "error, or stuck, if b is false"),
    ("loop a do S end;  do S while b", ""),
    ("S or S;  havoc x", "see `choices` and `choose`"),
    ("if b -> S [] b -> S fi", "also between `do` and `od`"),
    ("S par S", "`explore` tries every interleaving"),
    ("atomic S end;  await b", ""),
    ("begin var x := a; proc p is S; S end", "see the option `scope`"),
    ("call p", ""),
];

const TERMS: &[(&str, &str)] = &[
    ("\\x. t   t t   x", "also λx y. t, and \\x y -> t"),
    ("42   t + t   t - t   t * t", ""),
    ("true   false   iszero(t)", ""),
    ("if t then t else t", ""),
    ("(t, t)   fst(t)   snd(t)", ""),
    ("let x = t in t", ""),
    ("f x y = t", "a definition, on a line before the term"),
];

const FOR_TERMS: &str = "`step`, `back`, `goto`, `continue`, `trace`, `why`, `view`, `save` and `export` work as for programs. \
    `option strategy` takes lazy, name, value, normal or applicative, and `choices` lists every redex. \
    There are also `type`, `subst t [x <- t]`, `fv`, `rules`, `break NAME` and `break rule beta`.";

fn forms(forms: &[(&str, &str)], look: &Look) -> Text {
    let code = |text: &str| highlighted(text, Reading::Statements, Span::default()).swap_remove(0);
    let rows: Vec<Vec<Line>> =
        forms.iter().map(|(form, about)| vec![code(form), look.line(Style::Faint, about)]).collect();
    indented(2, &table(&rows, &[])).iter().flat_map(|line| line.wrapped(look.width, 6)).collect()
}

fn syntax(look: &Look) -> Text {
    let heading = |text: &str| look.say(Style::Strong, text);
    let body = |text: &str| indented(2, &look.with_width(look.width - 2).say(Style::Plain, text));
    [
        heading("Statements S"), forms(SYNTAX, look),
        heading("Numbers a, of any size"),
        body("42   x   v[a]   -a   a + a   a - a   a * a   a / a   a % a   a ^ a   (a)"),
        heading("Conditions b"),
        body("true   false   a = a   a != a   a < a   a <= a   a > a   a >= a\nnot b   b and b   b or b   (b)"),
        look.say(Style::Faint, "Other courses' spellings work too, such as `end`, `{ }`, `==`, `&&` and `¬`. `help more` has `read`, choice, `par` and the rest of the textbook, and `help terms` the λ-calculus."),
    ]
    .concat()
}

fn summaries(group: Group, look: &Look) -> Text {
    let rows = VERBS.iter().filter(|verb| verb.group == group).flat_map(|verb| {
        hanging(
            &look.line(Style::Strong, format!("  {:24}", verb.usage())),
            &look.with_width(look.width.saturating_sub(26)).say(Style::Plain, verb.summary),
        )
    });
    look.say(Style::Plain, group.to_string()).into_iter().chain(rows).collect()
}

fn about(verb: &Verb, look: &Look) -> Text {
    let also = if verb.aliases.is_empty() { String::new() } else { format!("  (also {})", verb.aliases.join(", ")) };
    let (first, rest) = verb.summary.split_at(1);
    let body = look
        .with_width(look.width - 2)
        .say(Style::Plain, format!("{}{rest}.\n{}", first.to_uppercase(), verb.details).trim_end());
    [vec![look.line(Style::Strong, verb.usage()).then(&look.line(Style::Faint, also))], indented(2, &body)].concat()
}

pub fn examples(look: &Look) -> Text {
    let headings = [
        (ExampleKind::Program, "Programs: open one with `sostep NAME`, or with `load NAME` in the REPL."),
        (ExampleKind::Session, "Demonstrations: play one with `sostep replay NAME --present`."),
    ];
    let sections = headings.map(|(kind, heading)| {
        let examples = EXAMPLES.iter().filter(|example| example.kind() == kind);
        let entries: Vec<_> = examples.map(|example| (example.name(), example.summary())).collect();
        let lines = glossary(&entries, look).into_iter().flat_map(|line| line.wrapped(look.width, 6));
        look.say(Style::Plain, heading).into_iter().chain(lines).collect::<Text>()
    });
    sections.join(&Line::default())
}
