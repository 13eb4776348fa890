//! The parser: recursive descent, with a file for each area of the grammar.
//!
//! A rule that gives an `Option` takes nothing when its construct does not start at the cursor, and
//! leaves the caller to say what was expected. An error either is reported and passed over, or
//! abandons the script's current statement; parsing then resumes at the next unindented line.

mod attribute;
mod class;
mod command;
mod control_flow;
mod directive;
mod expression;
mod pipeline;
mod postfix;
mod primary;
mod script_block;
mod statement;
mod type_name;

use std::collections::BTreeMap;
use std::rc::Rc;

pub use type_name::parse_type_name;

use crate::ast::{Expr, ExprKind, Features, Quoting, ScriptBlock};
use crate::error::{Abandoned, ParseError, Parsed};
use crate::lexer::Lexer;
use crate::lexer::characters::{ends_word, prefix};
use crate::lexer::keyword::Keyword;
use crate::{Source, Span, checks};

/// How deep statements and expressions can nest. It bounds the stack of every pass over a tree.
pub const MAX_NESTING: u32 = 1000;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Features that are on even if the script does not ask for them.
    pub features: Features,
}

/// A tree of the statements that could be parsed, and the errors in the rest.
#[derive(Debug)]
pub struct Recovered {
    pub script: Rc<ScriptBlock>,
    pub errors: Vec<ParseError>,
}

/// Parses a script, and makes the checks that `pwsh` makes before it runs one, except those that
/// need types resolved. A list of errors is never empty.
pub fn parse(source: &Source, options: Options) -> Result<Rc<ScriptBlock>, Vec<ParseError>> {
    let Recovered { script, errors } = parse_with_recovery(source, options);
    if errors.is_empty() {
        Ok(script)
    } else {
        Err(errors)
    }
}

/// As [`parse`], for tools that want a tree even from a broken script.
pub fn parse_with_recovery(source: &Source, options: Options) -> Recovered {
    if let Err(errors) = check_length(source) {
        return Recovered {
            script: Rc::default(),
            errors,
        };
    }
    let mut parser = Parser::new(source.text(), 0);
    parser.lexer.bare_null_conditional = options.features.bare_null_conditional;
    let mut script = parser.script();
    script.features = options.features;
    parser.apply_directives(&mut script);
    if script.features.bare_null_conditional != parser.lexer.bare_null_conditional {
        // The script turned on a feature that changes how it is read.
        let features = script.features;
        return parse_with_recovery(source, Options { features });
    }
    let script = Rc::new(script);
    let mut errors = parser.lexer.errors;
    if errors.is_empty() {
        errors = checks::check(&script);
    }
    Recovered { script, errors }
}

/// Parses text as the inside of a double-quoted string, as `ExpandString` does.
pub fn parse_expandable_string(source: &Source) -> Result<Expr, Vec<ParseError>> {
    check_length(source)?;
    let mut parser = Parser::new(source.text(), 0);
    let template = parser.lexer.unquoted_template();
    match template.and_then(|template| parser.string_from(0, template, Quoting::Double)) {
        Ok(string) if parser.lexer.errors.is_empty() => Ok(string),
        _ => Err(parser.lexer.errors),
    }
}

fn check_length(source: &Source) -> Result<(), Vec<ParseError>> {
    match u32::try_from(source.text().len()) {
        Ok(_) => Ok(()),
        Err(_) => Err(vec![ParseError::new(
            "ScriptTooComplicated",
            Span::default(),
            "a script must be under 4 GB",
        )]),
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    depth: u32,
    /// The depth of the deepest node in the construct being parsed.
    deepest: u32,
    /// The keyword after the attributes at an offset. Attributes can hold script blocks, so looking
    /// past the same ones again would take exponential time.
    after_attributes: BTreeMap<u32, Option<Keyword>>,
    /// Set during the second reading of code in a string, so that what it nests is read only once.
    as_written: bool,
    /// Where the latest class or enum starts.
    last_type: Option<u32>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, offset: u32) -> Self {
        Self {
            lexer: Lexer::new(text, offset),
            depth: 0,
            deepest: 0,
            after_attributes: BTreeMap::new(),
            as_written: false,
            last_type: None,
        }
    }

    /// Runs `rule` one level deeper. Every cycle in the grammar passes through here.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer_deepest = std::mem::replace(&mut self.deepest, self.depth);
        self.deepen()?;
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        self.deepest = self.deepest.max(outer_deepest);
        result
    }

    /// Accounts for a node that goes above what was just parsed, as each link of `a.b.c` does.
    fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("the script is nested more than {MAX_NESTING} levels deep");
        self.lexer
            .report("ScriptTooComplicated", self.lexer.after_token(), message);
        Err(Abandoned)
    }

    /// Runs a rule that must find its construct, on this line or a later one.
    fn require<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Parsed<Option<T>>,
        id: &'static str,
        what: &str,
    ) -> Parsed<T> {
        self.lexer.skip_newlines();
        match rule(self)? {
            Some(found) => Ok(found),
            None => self.lexer.missing(id, what),
        }
    }

    /// Takes punctuation that must come next, on this line or a later one.
    fn expect(&mut self, text: &str, id: &'static str) -> Parsed<()> {
        self.lexer.skip_newlines();
        if self.lexer.eat(text) {
            Ok(())
        } else {
            self.lexer.missing(id, &format!("`{text}`"))
        }
    }

    /// Takes the `}` for the `{` at `open`.
    fn close_brace(&mut self, open: u32) -> Parsed<()> {
        if self.lexer.eat("}") {
            return Ok(());
        }
        self.lexer.fail(
            "MissingEndCurlyBrace",
            Span::new(open, open + 1),
            "this `{` is never closed",
        )
    }

    /// Roughly the next token, for an error to point at.
    fn next_word(&mut self) -> Span {
        let start = self.lexer.token_start();
        let rest = self.lexer.rest();
        let length = prefix(rest, |c| !ends_word(c)).len();
        Span::new(start, start + rest.ceil_char_boundary(length.max(1)) as u32)
    }

    fn unexpected<T>(&mut self) -> Parsed<T> {
        let span = self.next_word();
        let message = format!("unexpected `{}`", self.lexer.slice(span));
        self.lexer.fail("UnexpectedToken", span, message)
    }

    /// An expression that runs from `start` to the last token.
    fn expr(&self, start: u32, kind: ExprKind) -> Expr {
        Expr {
            span: self.lexer.span_from(start),
            kind,
        }
    }
}
