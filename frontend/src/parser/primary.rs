//! Primary expressions: variables, literals, and the bracketed forms.

use std::rc::Rc;

use super::Parser;
use super::expression::Commas;
use crate::Span;
use crate::ast::{
    Expr, ExprKind, HashEntry, NumberLiteral, Qualifier, Quoting, StatementBlock, StringPart,
    Variable,
};
use crate::error::Parsed;
use crate::lexer::Mode;
use crate::lexer::characters::{END, ends_number, ends_word, first, is_dash, is_newline};
use crate::lexer::number::Numeral;
use crate::lexer::string::{Hole, Template};

impl<'a> Parser<'a> {
    pub(super) fn primary(&mut self, mode: Mode) -> Parsed<Option<Expr>> {
        let start = self.lexer.token_start();
        let kind = match (self.lexer.current(), self.lexer.second()) {
            ('(', _) => self.parenthesized()?,
            ('$', '(') => ExprKind::SubExpression(self.parenthesized_statements()?),
            ('@', '(') => ExprKind::ArrayExpression(self.parenthesized_statements()?),
            ('@', '{') => self.hashtable()?,
            ('{', _) => return self.script_block_literal().map(Some),
            _ if self.lexer.at_variable() => return self.variable(mode),
            (c, _) => match self.lexer.at_string() {
                Some(quoting) => return self.string(quoting).map(Some),
                None if c == '@' => {
                    let message = "`@` must start a splat, an array, a hashtable or a here-string";
                    return self.lexer.fail(
                        "UnrecognizedToken",
                        Span::new(start, start + 1),
                        message,
                    );
                }
                None => return self.number(mode),
            },
        };
        Ok(Some(self.expr(start, kind)))
    }

    fn variable(&mut self, mode: Mode) -> Parsed<Option<Expr>> {
        let checkpoint = self.lexer.checkpoint();
        let variable = self.lexer.variable()?;
        // As an argument, `$dir/file` is a word with a variable in it.
        let next = self.lexer.current();
        let is_member = matches!(next, '.' | '[')
            || self.peek_member_operator(mode).is_some()
            || self.lexer.rest().starts_with("?[");
        if mode == Mode::Command && !ends_word(next) && !is_member {
            self.lexer.rewind(checkpoint);
            return Ok(None);
        }
        Ok(Some(variable_expression(variable)))
    }

    /// The number at the cursor, unless it is only the start of a word such as `7z`.
    pub(super) fn peek_numeral(&self, mode: Mode) -> Option<Numeral<'a>> {
        let rest = self.lexer.rest();
        let numeral = Numeral::scan(rest)?;
        let next = first(&rest[numeral.length..]);
        let is_number = match mode {
            Mode::Expression => ends_number(next) || matches!(next, '?' | ':'),
            // An argument with a sign is text.
            Mode::Command => ends_word(next) && !rest.starts_with(|c| c == '+' || is_dash(c)),
        };
        is_number.then_some(numeral)
    }

    fn number(&mut self, mode: Mode) -> Parsed<Option<Expr>> {
        let start = self.lexer.offset();
        let Some(numeral) = self.peek_numeral(mode) else {
            return Ok(None);
        };
        let value = numeral.value();
        if value.is_none() && mode == Mode::Command {
            return Ok(None);
        }
        let text = self.lexer.advance(numeral.length);
        let kind = match value {
            Some(value) => ExprKind::Number(NumberLiteral {
                value,
                text: (mode == Mode::Command).then(|| text.into()),
            }),
            None => {
                let message = format!("the number {text} does not fit its type");
                self.lexer
                    .report("BadNumericConstant", self.lexer.span_from(start), message);
                ExprKind::Error
            }
        };
        Ok(Some(self.expr(start, kind)))
    }

    /// A simple name, where one stands for a string: a member, a key or a label.
    pub(super) fn name_as_string(&mut self) -> Option<Expr> {
        let start = self.lexer.token_start();
        let value = self.lexer.simple_name()?.to_owned();
        Some(self.expr(
            start,
            ExprKind::String {
                value,
                quoting: Quoting::BareWord,
            },
        ))
    }

    pub(super) fn string(&mut self, quoting: Quoting) -> Parsed<Expr> {
        let start = self.lexer.offset();
        let template = self.lexer.string(quoting)?;
        self.string_from(start, template, quoting)
    }

    pub(super) fn string_from(
        &mut self,
        start: u32,
        template: Template,
        quoting: Quoting,
    ) -> Parsed<Expr> {
        let Template { holes, tail } = template;
        if holes.is_empty() {
            return Ok(self.expr(
                start,
                ExprKind::String {
                    value: tail,
                    quoting,
                },
            ));
        }
        let text_part = |text: String| (!text.is_empty()).then_some(StringPart::Text(text));
        let mut parts = Vec::with_capacity(2 * holes.len() + 1);
        for (before, hole) in holes {
            parts.extend(text_part(before));
            parts.push(StringPart::Expression(match hole {
                Hole::Variable(variable) => variable_expression(variable),
                Hole::SubExpression {
                    span,
                    code,
                    unescaped,
                } => self.embedded_subexpression(span, code, unescaped)?,
            }));
        }
        parts.extend(text_part(tail));
        Ok(self.expr(start, ExprKind::ExpandableString { parts, quoting }))
    }

    /// Where halving doubled quotes breaks the code, as in `"$($s -replace 'a', "")"`, it is read
    /// as written.
    fn embedded_subexpression(
        &mut self,
        span: Span,
        code: &str,
        unescaped: Option<String>,
    ) -> Parsed<Expr> {
        let Some(unescaped) = unescaped.filter(|_| !self.as_written) else {
            return self.embedded_code(span, code);
        };
        let (checkpoint, deepest) = (self.lexer.checkpoint(), self.deepest);
        self.embedded_code(span, &unescaped).or_else(|_| {
            self.lexer.rewind(checkpoint);
            self.deepest = deepest;
            self.as_written = true;
            let second_reading = self.embedded_code(span, code);
            self.as_written = false;
            second_reading
        })
    }

    fn embedded_code(&mut self, span: Span, code: &str) -> Parsed<Expr> {
        let mut inner = Parser::new(code, span.start + 2);
        inner.lexer.bare_null_conditional = self.lexer.bare_null_conditional;
        inner.depth = self.depth;
        inner.as_written = self.as_written;
        let block = match inner.statements() {
            Ok(_) if !inner.lexer.at_end() => inner.unexpected(),
            other => other,
        };
        self.deepest = self.deepest.max(inner.deepest);
        for error in inner.lexer.errors {
            self.lexer.report(error.id, error.span, error.message);
        }
        Ok(Expr {
            span,
            kind: ExprKind::SubExpression(block?),
        })
    }

    fn parenthesized(&mut self) -> Parsed<ExprKind> {
        self.lexer.advance(1);
        let pipeline = self.require(
            Self::pipeline_chain,
            "ExpectedExpression",
            "an expression after `(`",
        )?;
        self.expect(")", "MissingEndParenthesisInExpression")?;
        Ok(ExprKind::Paren(Box::new(pipeline)))
    }

    fn parenthesized_statements(&mut self) -> Parsed<StatementBlock> {
        self.lexer.advance(2);
        let block = self.statements()?;
        self.expect(")", "MissingEndParenthesisInSubexpression")?;
        Ok(block)
    }

    /// The literal whose `{` is at the cursor.
    pub(super) fn script_block_literal(&mut self) -> Parsed<Expr> {
        let block = self.braced_script_block()?;
        Ok(Expr {
            span: block.span,
            kind: ExprKind::ScriptBlock(Rc::new(block)),
        })
    }

    fn hashtable(&mut self) -> Parsed<ExprKind> {
        self.lexer.advance(2);
        let opened = self.lexer.after_token();
        let mut entries = Vec::new();
        loop {
            match self.lexer.skip_terminators() {
                '}' => break,
                END => {
                    return self.lexer.fail(
                        "MissingEndCurlyBrace",
                        opened,
                        "this `@{` is never closed",
                    );
                }
                _ => entries.push(self.hash_entry()?),
            }
            if !matches!(self.lexer.peek(), ';' | '}' | END) && !is_newline(self.lexer.current()) {
                return self.lexer.missing(
                    "IncompleteHashLiteral",
                    "`;`, a new line or `}` after this entry",
                );
            }
        }
        self.lexer.advance(1);
        Ok(ExprKind::Hashtable(entries))
    }

    fn hash_entry(&mut self) -> Parsed<HashEntry> {
        let key = match self.name_as_string() {
            Some(name) => name,
            None => self.require(
                |parser| parser.unary(Commas::MakeArrays),
                "IncompleteHashLiteral",
                "a key or `}`",
            )?,
        };
        if !self.lexer.eat("=") {
            return self
                .lexer
                .missing("MissingEqualsInHashLiteral", "`=` after this key");
        }
        let value = self.require(
            Self::statement,
            "MissingStatementInHashLiteral",
            "a value after `=`",
        )?;
        Ok(HashEntry { key, value })
    }
}

fn variable_expression(mut variable: Variable) -> Expr {
    let span = variable.span;
    let qualifier = variable.qualifier.as_ref().map(Qualifier::as_str);
    if !qualifier.is_some_and(|name| name.eq_ignore_ascii_case("using")) {
        return Expr {
            span,
            kind: ExprKind::Variable(variable),
        };
    }
    variable.qualifier = None;
    if let Some((qualifier, name)) = variable.name.split_once(':') {
        variable.qualifier = Some(Qualifier::new(qualifier));
        variable.name = name.to_owned();
    }
    Expr {
        span,
        kind: ExprKind::Using(variable),
    }
}
