//! The schemas that `rules` shows for terms. Each has a name, premises and a conclusion.

use itertools::Itertools;

use crate::debugger::term_report::RuleKind;
use crate::imp::print::Look;
use crate::imp::semantics::derivation::Label;
use crate::kernel::{Line, Style, Text};
use crate::present::tree::schema;

const REDUCTION: &[(&str, &[&str], &str)] = &[
    ("beta", &[], "(λx. M) N ⇒ M[x ← N]"),
    ("let", &[], "let x = N in M ⇒ M[x ← N]"),
    ("def", &["f x = M is a definition"], "f ⇒ λx. M"),
    ("plus, minus, times", &["n is the result"], "n₁ op n₂ ⇒ n"),
    ("iszero", &["b is true exactly if n is 0"], "iszero(n) ⇒ b"),
    ("if_true", &[], "if true then M else N ⇒ M"),
    ("if_false", &[], "if false then M else N ⇒ N"),
    ("fst", &[], "fst((M, N)) ⇒ M"),
    ("snd", &[], "snd((M, N)) ⇒ N"),
];

const TYPING: &[(&str, &[&str], &str)] = &[
    ("var", &[], "…, x : τ, … ⊢ x :: τ"),
    ("abs", &["A, x : σ ⊢ M :: τ"], "A ⊢ λx. M :: σ → τ"),
    ("app", &["A ⊢ M :: σ → τ", "A ⊢ N :: σ"], "A ⊢ M N :: τ"),
    ("int", &[], "A ⊢ n :: Int"),
    ("bool", &[], "A ⊢ b :: Bool"),
    ("iszero", &["A ⊢ M :: Int"], "A ⊢ iszero(M) :: Bool"),
    ("op", &["A ⊢ M :: Int", "A ⊢ N :: Int"], "A ⊢ M op N :: Int"),
    ("if", &["A ⊢ L :: Bool", "A ⊢ M :: τ", "A ⊢ N :: τ"], "A ⊢ if L then M else N :: τ"),
    ("pair", &["A ⊢ M :: τ₁", "A ⊢ N :: τ₂"], "A ⊢ (M, N) :: (τ₁, τ₂)"),
    ("fst", &["A ⊢ M :: (τ₁, τ₂)"], "A ⊢ fst(M) :: τ₁"),
    ("snd", &["A ⊢ M :: (τ₁, τ₂)"], "A ⊢ snd(M) :: τ₂"),
    ("let", &["A ⊢ N :: σ", "A, x : σ generalised ⊢ M :: τ"], "A ⊢ let x = N in M :: τ"),
];

pub fn rules(kind: RuleKind, look: &Look) -> Text {
    let written = |text: &&str| look.line(Style::Symbol, text);
    let all = if kind == RuleKind::Typing { TYPING } else { REDUCTION };
    let pictures = all.iter().map(|(name, premises, conclusion)| {
        schema(&premises.iter().map(written).collect_vec(), Label::Plain(name), written(conclusion), Vec::new(), look)
    });
    let more = format!(
        "The strategy `{}` says which redex is next. `rules typing` has the typing rules.",
        look.options.strategy
    );
    pictures
        .chain((kind == RuleKind::Reduction).then(|| look.say(Style::Faint, more)))
        .collect_vec()
        .join(&Line::default())
}
