//! The names of rules as students write them.

use crate::imp::domain::course::Notation;
use crate::imp::semantics::sos::Rule;

/// The rules that a student who writes `name` can mean. `comp` and `if` stand for any of theirs.
pub fn meanings(name: &str, notation: &Notation) -> Vec<Rule> {
    match name.to_lowercase().trim_end_matches("sos").trim_end_matches('_') {
        _ if let own @ [_, ..] = &notation.rules_named(name)[..]
            && own != [Rule::While] =>
        {
            own.into()
        }
        "comp" | "seq" => vec![Rule::Comp1, Rule::Comp2, Rule::CompSkip],
        "if" => vec![Rule::IfTt, Rule::IfFf, Rule::IfStep, Rule::IfErr],
        "while" => vec![Rule::While, Rule::WhileTt, Rule::WhileFf, Rule::WhileErr],
        _ => notation.rules_named(name),
    }
}

pub fn could_be_rule(name: &str, notation: &Notation) -> bool {
    !meanings(name, notation).is_empty()
}

/// The names in `ass, comp2`, `ass + comp2`, `if tt and comp1` or `op +, seq2 × 4`.
pub fn rule_names(text: &str, notation: &Notation) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for item in text.split([',', '[', ']']).map(str::trim) {
        let uncounted =
            ["×", " x "].iter().find_map(|times| item.split_once(times)).map_or(item, |(name, _)| name.trim_end());
        if could_be_rule(uncounted, notation) {
            names.push(uncounted.into());
            continue;
        }
        let words = item.split('+').flat_map(str::split_whitespace);
        for word in words.filter(|word| word.starts_with(char::is_alphabetic) && !["x", "and"].contains(word)) {
            match names.last_mut() {
                Some(last) if ["tt", "ff", "true", "false"].contains(&word) => last.extend(["_", word]),
                _ => names.push(word.into()),
            }
        }
    }
    names
}
