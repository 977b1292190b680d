//! The second pass: a cursor over the phrases that pest reads, and the entry points.

use std::collections::HashSet;
use std::sync::Arc;

use pest::Parser as _;
use pest::iterators::Pair;

use super::braces::{Braces, Signs};
use super::globals::meant_as_globals;
use super::scan::{self, Closers, Reading, Scan};
use super::spelling::{Spelling, Symbol};
use super::{Declarations, Expr, Program, RoundNames, Stmt, check, sorts, suspicions, variables};
use crate::imp::domain::options::Bodies;
use crate::kernel::limits::{NESTING, with_deep_stack};
use crate::kernel::{Diagnostic, Name, Severity, Source, Span, memory};

pub(super) use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar.pest"]
    pub struct Grammar;
}

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// What reading a text depends on, apart from the text.
#[derive(Clone, Copy, Default)]
pub struct Context<'c> {
    pub bodies: Bodies,
    /// Variables known from elsewhere, such as the start state. They may be spelt like keywords.
    pub variables: &'c [Name],
    /// The program whose procedures and functions the text may use.
    pub program: Option<&'c Program>,
}

/// Reads the part `span` of a source as a program.
pub fn parse_program(source: &Arc<Source>, span: Span, context: Context) -> Parsed<Program> {
    with_parser(source, span, Reading::Statements, context, |parser| {
        let fresh = parser.clone();
        let mut main = parser.program()?;
        // Only a whole reading shows which signs the program assigns with.
        if parser.braces.relies_on_signs && parser.braces.seen != parser.braces.assumed {
            *parser = Parser { braces: Braces { assumed: parser.braces.seen, ..Braces::default() }, ..fresh };
            main = parser.program()?;
        }
        let mut spelling = std::mem::take(&mut parser.spelling);
        spelling.complete();
        let mut program = Program {
            source: source.clone(),
            logical: variables::logical_variables(&main),
            main,
            declarations: std::mem::take(&mut parser.declarations),
            declared: std::mem::take(&mut parser.declared),
            sorts: Default::default(),
            spelling,
            warnings: std::mem::take(&mut parser.warnings),
            has_open_body: parser.has_open_body,
            doubt: parser.braces.doubt.take(),
        };
        // What the text declares itself is never replaced, or a proof would be about another function.
        let own = &program.declarations;
        let declares = !(own.procedures.is_empty() && own.functions.is_empty() && own.lemmas.is_empty());
        if let Some(outer) = context.program.filter(|_| !declares) {
            program.declarations = outer.declarations.clone();
        }
        check::program(&program, context.variables)?;
        sorts::infer(&mut program)?;
        program.declarations.round_names = RoundNames::of(&program);
        check::logical_variables_of_procedures(&program.declarations)?;
        // An answer's later configurations borrow the procedures, which have been looked at.
        if context.program.is_none() {
            program
                .warnings
                .extend([suspicions::loops_without_progress(&program), meant_as_globals(&program)].concat());
        }
        Ok(program)
    })
}

/// Reads the part `span` of a source as a number, a condition or a formula.
pub fn parse_expression(source: &Source, span: Span, context: Context) -> Parsed<Expr> {
    with_parser(source, span, Reading::Expression, context, |parser| {
        let node = parser.read(Rule::expr, parser.next.span().start())?;
        let term = parser.formula_or_term(&node)?;
        if !parser.rest(node.span().end()).is_empty() {
            return Err(parser.unexpected(node.span().end(), "an operator or the end of the expression"));
        }
        let none = Declarations::default();
        check::expression(&term.expr, context.program.map_or(&none, |program| &program.declarations))?;
        Ok(term.expr)
    })
}

/// Whether the text begins as only a program can, so that it is not a command.
pub fn starts_like_statement(text: &str) -> bool {
    let head: String = text.chars().take(400).collect();
    let Ok(source) = Source::new("", &head) else { return true };
    let tokens = scan::tokens(source.text(), Reading::Statements, &|_| false);
    if tokens.first().is_some_and(|token| token.kind == scan::TokenKind::Comment) {
        return true;
    }
    let first =
        with_parser(&source, source.whole(), Reading::Statements, Context::default(), |parser| Ok(parser.next.rule()));
    match first {
        Ok(Rule::print | Rule::EOI | Rule::stray) => {
            let lower = head.trim_start().to_lowercase();
            ["for ", "var ", "procedure ", "function ", "lemma "].iter().any(|word| lower.starts_with(word))
        }
        // `print(x)` and `eval (x + 1)` only look like calls.
        Ok(Rule::call | Rule::closer | Rule::kw_else | Rule::close | Rule::until) => false,
        _ => true,
    }
}

fn with_parser<T>(
    source: &Source,
    span: Span,
    reading: Reading,
    context: Context,
    job: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Parsed<T> {
    let known: HashSet<&str> = context.variables.iter().map(|x| x.as_str()).collect();
    let Scan { masked, closers, has_becomes, mut procedures, warnings } =
        scan::scan(source.slice(span), span.start(), reading, &|word| known.contains(word))?;
    procedures.extend(context.program.iter().flat_map(|program| program.declarations.procedures.keys()));
    with_deep_stack(|| {
        let next = read(&masked, span.start(), Rule::phrase, span.start())?;
        job(&mut Parser {
            source,
            masked: &masked,
            base: span.start(),
            context,
            closers,
            braces: Braces { assumed: Signs { becomes: has_becomes, equals: !has_becomes }, ..Braces::default() },
            procedures,
            next,
            previous: Span::new(span.start(), span.start()),
            depth: 0,
            operators: 0,
            in_formula: false,
            open: Vec::new(),
            misaligned: None,
            lone_if: None,
            spelling: Spelling::default(),
            declarations: Declarations::default(),
            declared: Vec::new(),
            warnings,
            has_open_body: false,
        })
    })
}

#[derive(Clone)]
pub(super) struct Parser<'t> {
    pub source: &'t Source,
    masked: &'t str,
    /// Where `masked` starts in the source.
    base: usize,
    pub context: Context<'t>,
    pub closers: Closers,
    pub braces: Braces,
    pub procedures: HashSet<Name>,
    pub next: Node<'t>,
    pub previous: Span,
    /// Statements and brackets around the cursor.
    pub depth: usize,
    /// Operators around the cursor that nest without brackets, such as `not`.
    pub operators: usize,
    pub in_formula: bool,
    /// The constructs that wait for their closer.
    pub open: Vec<(Symbol, Span)>,
    /// The first construct whose closer stands left of it, and so probably belongs to another.
    pub misaligned: Option<(Symbol, Span)>,
    /// The latest `if` that has neither `else` nor closer.
    pub lone_if: Option<Span>,
    pub spelling: Spelling,
    pub declarations: Declarations,
    pub declared: Vec<Name>,
    pub warnings: Vec<Diagnostic>,
    pub has_open_body: bool,
}

/// A pest pair that knows its place in the source.
#[derive(Clone)]
pub(super) struct Node<'t> {
    pair: Pair<'t, Rule>,
    offset: usize,
}

impl<'t> Node<'t> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn span(&self) -> Span {
        let start = self.offset + self.pair.as_span().start();
        Span::new(start, start + self.text().len())
    }

    pub fn text(&self) -> &'t str {
        self.pair.as_str().trim_end()
    }

    pub fn children(&self) -> impl Iterator<Item = Node<'t>> + use<'t> {
        let offset = self.offset;
        self.pair.clone().into_inner().map(move |pair| Node { pair, offset })
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Node<'t>> + use<'t> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub fn child(&self, rule: Rule) -> Option<Node<'t>> {
        self.all(rule).next()
    }

    /// A child that the grammar guarantees.
    pub fn part(&self, rule: Rule) -> Parsed<Node<'t>> {
        self.child(rule).ok_or_else(|| Diagnostic::error(self.span(), "this is incomplete"))
    }

    /// The keyword that a phrase starts with.
    pub fn first(&self) -> Node<'t> {
        self.children().next().unwrap_or_else(|| self.clone())
    }
}

fn read<'t>(masked: &'t str, base: usize, rule: Rule, from: usize) -> Parsed<Node<'t>> {
    let rest = masked.get(from - base..).unwrap_or_default().trim_start();
    let offset = base + masked.len() - rest.len();
    let pair = Grammar::parse(rule, rest).ok().and_then(|mut pairs| pairs.next());
    // The rules that we start from accept any text, so only pest's stack guard can refuse.
    pair.map(|pair| Node { pair, offset }).ok_or_else(|| scan::too_deep(Span::new(offset, offset)))
}

impl<'t> Parser<'t> {
    pub fn read(&self, rule: Rule, from: usize) -> Parsed<Node<'t>> {
        read(self.masked, self.base, rule, from)
    }

    /// Takes the next phrase.
    pub fn bump(&mut self) -> Parsed<Node<'t>> {
        self.previous = self.next.span();
        memory::room().map_err(|limit| Diagnostic {
            severity: Severity::Limit,
            ..Diagnostic::error(self.previous, limit.to_string())
        })?;
        let following = self.read(Rule::phrase, self.previous.end())?;
        Ok(std::mem::replace(&mut self.next, following))
    }

    pub fn at(&self, rule: Rule) -> bool {
        self.next.rule() == rule
    }

    pub fn skip_semicolons(&mut self) -> Parsed<()> {
        while self.at(Rule::semicolon) {
            self.bump()?;
        }
        Ok(())
    }

    /// The code from `offset` on, without comments and leading space.
    pub fn rest(&self, offset: usize) -> &'t str {
        self.masked.get(offset - self.base..).unwrap_or_default().trim_start()
    }

    /// Where the code goes on after `offset`.
    pub fn skip_space(&self, offset: usize) -> usize {
        self.base + self.masked.len() - self.rest(offset).len()
    }

    /// The code before `offset`, without comments and trailing space.
    pub fn before(&self, offset: usize) -> &'t str {
        self.masked.get(..offset - self.base).unwrap_or_default().trim_end()
    }

    /// The place just after the last code before `offset`.
    pub fn end_of_code_before(&self, offset: usize) -> Span {
        let end = self.base + self.before(offset).len();
        Span::new(end, end)
    }

    pub fn starts_line(&self, span: Span) -> bool {
        let code_ends = self.end_of_code_before(span.start()).end();
        code_ends == self.base || self.source.slice(Span::new(code_ends, span.start())).contains('\n')
    }

    /// The indentation of the line that `span` starts on. A tab is four columns wide.
    pub fn indentation(&self, span: Span) -> usize {
        let line = self.source.line(self.source.line_of(span.start()));
        let blanks = line.chars().take_while(|c| c.is_whitespace());
        blanks.fold(0, |column, c| if c == '\t' { column / 4 * 4 + 4 } else { column + 1 })
    }

    pub fn name(&self, node: &Node) -> Name {
        Name::new(self.source.slice(node.span()))
    }

    pub fn saw(&mut self, symbol: Symbol, node: &Node) {
        self.spelling.saw(symbol, node.text());
    }

    /// Runs `job` one level deeper in statements and brackets.
    pub fn nested<T>(&mut self, span: Span, job: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == NESTING {
            return Err(scan::too_deep(span));
        }
        self.depth += 1;
        let result = job(self);
        self.depth -= 1;
        result
    }

    /// Reads the program inside `[…]` or `⟨…⟩`.
    pub fn inner_program(&mut self, span: Span) -> Parsed<Stmt> {
        self.nested(span, |outer| {
            with_parser(outer.source, span, Reading::Statements, outer.context, |inner| {
                inner.depth = outer.depth;
                inner.operators = outer.operators;
                inner.procedures.extend(&outer.procedures);
                inner.statements_to_the_end()
            })
        })
    }
}
