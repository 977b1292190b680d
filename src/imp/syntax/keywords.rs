//! Words that are keywords in some programs and variables in others.

use std::collections::HashSet;

use super::grammar::Rule;
use super::token::{CLOSERS, Token, TokenKind, is_reserved};

/// Makes a name of each keyword that stands for a variable. In `while done = 0 do done := 1 done` the last stays.
pub(super) fn find_variables(text: &str, tokens: &mut [Token], is_variable: &dyn Fn(&str) -> bool) {
    let mut code: Vec<&mut Token> = tokens.iter_mut().filter(|token| token.kind != TokenKind::Comment).collect();
    let variables = used_as_variables(text, &code);
    for i in 0..code.len() {
        let word = &text[code[i].span.range()];
        let may_be_name = code[i].kind == TokenKind::Keyword && (variables.contains(word) || is_variable(word));
        if may_be_name && !is_reserved(word) && !only_a_keyword_fits(text, &code, i) {
            (code[i].kind, code[i].rule) = (TokenKind::Name, Rule::keyword);
        }
    }
}

/// Whether an operand or a statement has just ended, and nothing that follows makes this word a variable.
fn only_a_keyword_fits(text: &str, code: &[&mut Token], i: usize) -> bool {
    let spelt = |i: usize| code.get(i).map_or("", |token| &text[token.span.range()]);
    let Some(last) = i.checked_sub(1).map(|previous| &code[previous]) else { return false };
    let follows_end = matches!(last.kind, TokenKind::Name | TokenKind::Number)
        || [")", "]", "}", ";"].contains(&spelt(i - 1))
        || last.is(text, &["true", "false", "skip", "abort"])
        || last.is(text, CLOSERS)
        || last.is(text, &["do", "then", "else", "repeat", "begin"]);
    let takes_operand =
        code[i].is(text, &["to", "mod", "div", "eq", "leq", "until", "print", "write", "in", "begin", "repeat"]);
    let is_procedure =
        || code.windows(2).any(|pair| pair[0].is(text, &["procedure"]) && text[pair[1].span.range()] == *spelt(i));
    let is_used = match spelt(i + 1) {
        "(" => is_procedure(),
        "-" => !takes_operand,
        // The last variable of a call.
        ")" => spelt(i - 1) == ";",
        "[" | "," | "+" | "*" | "/" | "%" | "^" => true,
        _ => code.get(i + 1).is_some_and(|next| matches!(next.rule, Rule::assigns | Rule::comparison)),
    };
    follows_end && !is_used
}

/// The keywords that the text assigns to, indexes for an assignment, declares or takes as parameters.
fn used_as_variables<'t>(text: &'t str, code: &[&mut Token]) -> HashSet<&'t str> {
    let spelt = |i: usize| code.get(i).map_or("", |token| &text[token.span.range()]);
    let assigns = |i: usize| code.get(i).is_some_and(|token| token.rule == Rule::assigns) || spelt(i) == "=";
    let mut variables = HashSet::new();
    let mut in_parameters = false;
    let mut in_declaration = false;
    for (i, token) in code.iter().enumerate() {
        let listed = in_parameters || in_declaration;
        in_parameters = in_parameters && spelt(i) != ")"
            || spelt(i) == "(" && i >= 2 && code[i - 2].is(text, &["procedure", "function", "lemma"]);
        in_declaration =
            token.is(text, &["int"]) && !assigns(i + 1) || in_declaration && (spelt(i) == "," || spelt(i + 1) == ",");
        if token.kind != TokenKind::Keyword {
            continue;
        }
        let element_assigned = || {
            let close = (i + 2..code.len()).take(64).find(|j| spelt(*j) == "]");
            close.is_some_and(|j| code.get(j + 1).is_some_and(|next| next.rule == Rule::assigns))
        };
        // `true = x` and `TRUE = x` are mistakes of another kind, unless a statement starts there.
        let starts_statement = i == 0 || !code[i - 1].is(text, &["if", "while", "until", "and", "or", "not"]);
        if listed && !token.is(text, &["int"])
            || assigns(i + 1) && starts_statement
            || spelt(i + 1) == "[" && element_assigned()
        {
            variables.insert(spelt(i));
        }
    }
    variables
}
