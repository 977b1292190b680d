//! LaTeX for pdflatex. Every character of the user's is escaped, so none can act as a command.

use unicode_normalization::UnicodeNormalization;

use super::writer::{Writer, joined, script_digit, unindented};
use crate::debugger::command::Extent;
use crate::imp::domain::symbol::Key;
use crate::imp::print::Look;
use crate::imp::semantics::derivation::{Label, Tree};
use crate::kernel::letters::{ACCENTS, SYMBOLS};
use crate::kernel::markup::Mark;
use crate::kernel::{Line, Style};
use crate::present::step::{Entry, Link};
use crate::present::tree::{Drawing, Shape, rule_name};

pub struct Latex;

/// Stands before the number of a character that pdflatex has no font for.
const UNSET: &str = "[U+";

/// The first character of a text that is shown only by its number.
pub fn first_unset(raw: &str) -> Option<char> {
    raw.chars().find(|c| !c.is_ascii() && text(&c.to_string()).starts_with(UNSET))
}

const PREAMBLE: &str = r"\documentclass[10pt,a4paper]{article}
\usepackage[margin=2cm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}\usepackage[T1]{fontenc}}{}
\usepackage{amsmath,amssymb,graphicx}
";

/// `\sostepfit` scales a formula down only if it is wider than its room.
const MACROS: &str = r"\ifdefined\sostepbox\else\newsavebox{\sostepbox}\fi
\providecommand{\sostepfit}[2]{\sbox{\sostepbox}{$#2$}%
  \ifdim\wd\sostepbox>\dimexpr\linewidth-#1\relax
    \resizebox{\dimexpr\linewidth-#1\relax}{!}{\usebox{\sostepbox}}\else\usebox{\sostepbox}\fi}
\ProvideTextCommandDefault{\k}[1]{{\fontencoding{T1}\selectfont\k{#1}}}
\providecommand{\sostepline}[2]{\par\noindent\makebox[5.5em][r]{$#1$\ }\sostepfit{5.6em}{#2}\par}
";

/// The letters beyond ASCII that pdflatex can set in any font encoding, apart from those with one accent.
const LETTERS: &str = "ÆæØøßıŁłŒœ";
/// Those that only the encoding T1 has.
const RARE_LETTERS: &str = "ÐðÞþĐđŊŋ";
/// A Latin letter with accents. LaTeX reads those of Europe's alphabets as they are.
fn accented(c: char) -> Option<String> {
    let mut parts = std::iter::once(c).nfd();
    let base = parts.next().filter(|base| base.is_ascii_alphabetic() && *base != c)?;
    let spelt = parts.try_fold(base.to_string(), |inner, part| {
        ACCENTS.iter().find(|(accent, _)| *accent == part).map(|(_, command)| format!("\\{command}{{{inner}}}"))
    })?;
    Some(if c <= 'ž' { c.into() } else { spelt })
}

fn symbol(c: char) -> Option<&'static str> {
    let mut words = SYMBOLS.split_whitespace();
    std::iter::from_fn(|| words.next().zip(words.next()))
        .find(|(known, _)| known.starts_with(c))
        .map(|(_, command)| command)
}

/// For text mode.
fn text(raw: &str) -> String {
    let escaped = raw.chars().map(|c| match c {
        ' ' => "\\ ".into(),
        '#' | '$' | '%' | '&' | '_' => format!("\\{c}"),
        '^' => "\\textasciicircum{}".into(),
        '"' => "\\texttt{\\char34}".into(),
        // These would form ligatures.
        '-' | '`' | '\'' => format!("{c}{{}}"),
        _ if c.is_ascii_alphanumeric() || LETTERS.contains(c) => c.into(),
        _ if RARE_LETTERS.contains(c) => format!("{{\\fontencoding{{T1}}\\selectfont {c}}}"),
        _ if let Some(letter) = accented(c) => letter,
        _ if let Some(command) = symbol(c) => format!("\\ensuremath{{{command}}}"),
        _ if let Some((digit, is_raised)) = script_digit(c) => {
            format!("\\ensuremath{{{{}}{}{digit}}}", if is_raised { '^' } else { '_' })
        }
        _ if c.is_ascii() => c.into(),
        _ => format!("{UNSET}{:04X}]", u32::from(c)),
    });
    escaped.collect()
}

/// Signs in math mode, spaced as in the text.
fn signs(raw: &str) -> String {
    let mut formula = String::new();
    for c in raw.chars() {
        match (c, symbol(c), script_digit(c)) {
            (' ', ..) => formula.push_str("\\ "),
            (_, _, Some((digit, is_raised))) => {
                formula.push_str(&format!("{{}}{}{digit}", if is_raised { '^' } else { '_' }))
            }
            (_, Some(command), _) => formula.push_str(&format!("{{{command}}}")),
            ('a'..='z' | 'A'..='Z' | '0'..='9' | '(' | ')' | '[' | ']' | '/' | '.', ..) => formula.push(c),
            ('+' | '-' | '*' | '=' | ':' | ';' | ',' | '!' | '?', ..) => formula.push_str(&format!("{{{c}}}")),
            _ => formula.push_str(&format!("\\text{{{}}}", text(&c.to_string()))),
        }
    }
    formula
}

fn math(line: &Line) -> String {
    let (indent, line) = unindented(line);
    let mut formula = if indent > 0 { format!("\\hspace{{{:.1}em}}", indent as f32 / 2.0) } else { String::new() };
    let runs: Vec<_> = line.runs().collect();
    for alike in runs.chunk_by(|a, b| a.1.mark == b.1.mark) {
        let pieces = alike.iter().map(|(raw, ink)| match ink.style {
            _ if let Some(latex) = ink.latex => format!("{{{latex}}}"),
            Style::Keyword => format!("\\textbf{{{}}}", text(raw)),
            Style::Name if raw.len() == 1 && raw.starts_with(|c: char| c.is_ascii_alphabetic()) => (*raw).into(),
            Style::Name => format!("\\textit{{{}}}", text(raw)),
            Style::Rule | Style::Bad => format!("\\textsf{{{}}}", text(raw)),
            Style::Number | Style::Symbol | Style::Meta | Style::Strong => signs(raw),
            _ => format!("\\text{{{}}}", text(raw)),
        });
        let pieces: String = pieces.collect();
        formula += &if alike[0].1.mark == Mark::Active { format!("\\underline{{{pieces}}}") } else { pieces };
    }
    formula
}

fn inference(tree: &Tree<Line>, shape: Shape, look: &Look, out: &mut String) {
    tree.premises.iter().for_each(|premise| inference(premise, shape, look, out));
    let above = if shape == Shape::BarsWithSidesAbove { &tree.side[..] } else { &[] };
    above.iter().for_each(|side| out.push_str(&format!("\\hypo{{{}}}\n", math(side))));
    let beside: String =
        tree.side.iter().filter(|_| shape == Shape::Bars).map(|side| format!("\\ \\ {}", math(side))).collect();
    let dashed = if tree.rule.is_some_and(Label::is_folded) { "[dashed]" } else { "" };
    out.push_str(&match tree.rule {
        None => format!("\\hypo{{{}}}\n", math(&tree.conclusion)),
        Some(_) => format!(
            "\\infer{dashed}{{{}}}[{{\\footnotesize${}{beside}$}}]{{{}}}\n",
            tree.premises.len() + above.len(),
            math(&rule_name(tree, look)),
            math(&tree.conclusion)
        ),
    });
}

impl Writer for Latex {
    fn start(&self, extent: Extent, has_trees: bool) -> String {
        match (extent, has_trees) {
            (Extent::Document, true) => format!("{PREAMBLE}\\usepackage{{ebproof}}\n{MACROS}\\begin{{document}}\n"),
            (Extent::Document, false) => format!("{PREAMBLE}{MACROS}\\begin{{document}}\n"),
            (Extent::Fragment, true) => {
                format!("% Needs the packages amsmath, amssymb, graphicx and ebproof.\n{MACROS}")
            }
            (Extent::Fragment, false) => format!("% Needs the packages amsmath, amssymb and graphicx.\n{MACROS}"),
        }
    }

    fn heading(&self, title: &Line) -> String {
        format!(
            "\\par\\noindent\\sostepfit{{0pt}}{{\\text{{\\Large\\bfseries {}}}}}\\par\\medskip\n",
            text(title.as_str())
        )
    }

    fn code(&self, lines: &[Line]) -> String {
        let lines = lines.iter().map(|line| {
            match line.runs().any(|(_, ink)| matches!(ink.style, Style::Symbol | Style::Meta)) {
                true => math(line),
                false => format!("\\texttt{{\\strut {}}}", text(line.as_str())),
            }
        });
        lines.map(|line| format!("\\par\\noindent\\sostepfit{{0pt}}{{{line}}}\n")).collect::<String>()
            + "\\par\\medskip\n"
    }

    /// Each line is a paragraph of its own, so a sequence of any length breaks across pages.
    fn step(&self, entry: &Entry, look: &Look) -> String {
        let arrow = math(&look.write(|pen| _ = pen.sign(Key::Step)));
        let lead = match entry.link {
            Link::Start => format!("\\text{{\\footnotesize {}}}\\ \\hphantom{{{arrow}}}", entry.number),
            Link::Transition => format!("\\text{{\\footnotesize {}}}\\ {arrow}", entry.number),
            Link::Edit => "\\textsf{edit}".into(),
        };
        let mut lines: Vec<String> = entry
            .configuration
            .iter()
            .enumerate()
            .map(|(i, line)| format!("\\sostepline{{{}}}{{{}}}", if i == 0 { &lead } else { "{}" }, math(line)))
            .collect();
        let note = entry.note();
        lines.extend(
            (!note.is_blank())
                .then(|| format!("\\nopagebreak\\sostepline{{{{}}}}{{\\text{{\\footnotesize${}$}}}}", math(&note))),
        );
        lines.join("\n") + "\\smallskip\n"
    }

    fn tree(&self, drawing: &Drawing, look: &Look) -> String {
        let mut body = String::new();
        inference(&drawing.tree, drawing.shape, look, &mut body);
        format!(
            "\\par\\nopagebreak\\noindent\\sostepfit{{0pt}}{{\\begin{{prooftree}}\n{body}\\end{{prooftree}}}}\\par\\bigskip\n"
        )
    }

    fn table(&self, heading: &[Line], rows: &[Vec<Line>]) -> String {
        let row = |cells: &[Line]| {
            format!("{}\\\\\n", cells.iter().map(|cell| format!("{{{}}}", math(cell))).collect::<Vec<_>>().join(" & "))
        };
        // An array does not break across pages.
        let parts = rows.chunks(40).map(|part| {
            let (columns, body) = ("r".repeat(heading.len()), part.iter().map(|cells| row(cells)).collect::<String>());
            let array = format!("\\begin{{array}}{{{columns}}}\n{}\\hline\n{body}\\end{{array}}", row(heading));
            format!("\\par\\noindent\\sostepfit{{0pt}}{{{array}}}\\par\\medskip\n")
        });
        parts.collect()
    }

    fn prose(&self, lines: &[Line]) -> String {
        format!("\\par\\medskip\\noindent{{\\raggedright {}\\par}}\n", text(joined(lines).as_str()))
    }

    fn end(&self, extent: Extent) -> String {
        if extent == Extent::Document { "\\end{document}\n" } else { "" }.into()
    }
}
