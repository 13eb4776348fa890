//! Member access, method calls and indexing. Each must touch what it applies to.

use super::Parser;
use super::expression::Commas;
use crate::ast::{Expr, ExprKind, Index, Invoke, Member, NumberLiteral, TypeName};
use crate::error::Parsed;
use crate::lexer::Mode;
use crate::lexer::characters::{END, continues_name, first, prefix, starts_name};
use crate::parse_number;

impl Parser<'_> {
    pub(super) fn postfix(&mut self, mut target: Expr, mode: Mode) -> Parsed<Expr> {
        let start = target.span.start;
        loop {
            let checkpoint = self.lexer.checkpoint();
            self.lexer.skip_block_comment();
            let kind = if let Some(operator) = self.peek_member_operator(mode) {
                self.member(target, operator)?
            } else if self.lexer.current() == '[' || self.lexer.rest().starts_with("?[") {
                self.index(target)?
            } else {
                self.lexer.rewind(checkpoint);
                return Ok(target);
            };
            self.deepen()?;
            target = self.expr(start, kind);
        }
    }

    pub(super) fn peek_member_operator(&self, mode: Mode) -> Option<&'static str> {
        let operator = match self.lexer.rest().as_bytes() {
            [b'.', b'.', ..] => return None,
            [b'.', ..] => ".",
            [b':', b':', ..] => "::",
            [b'?', b'.', ..] => "?.",
            _ => return None,
        };
        let next = first(&self.lexer.rest()[operator.len()..]);
        let ends_argument = mode == Mode::Command && (next.is_whitespace() || next == END);
        (!ends_argument).then_some(operator)
    }

    fn member(&mut self, target: Expr, operator: &str) -> Parsed<ExprKind> {
        self.lexer.advance(operator.len());
        let name = self.require(Self::member_name, "MissingPropertyName", "a member name")?;
        let member = Member {
            target,
            name,
            is_static: operator == "::",
            null_conditional: operator == "?.",
        };
        let type_arguments = self.method_type_arguments();
        let arguments = match self.lexer.current() {
            '(' => self.method_arguments()?,
            '{' => vec![self.script_block_literal()?],
            _ => return Ok(ExprKind::Member(Box::new(member))),
        };
        Ok(ExprKind::Invoke(Box::new(Invoke {
            member,
            type_arguments,
            arguments,
        })))
    }

    fn member_name(&mut self) -> Parsed<Option<Expr>> {
        if let Some(name) = self.name_as_string() {
            return Ok(Some(name));
        }
        let name = self.nested(|parser| parser.primary(Mode::Expression))?;
        Ok(name.or_else(|| self.numeric_key()))
    }

    /// The `6` of `$table.6.Count`, an extension: `pwsh` reads `6.Count` as a word, and refuses it.
    fn numeric_key(&mut self) -> Option<Expr> {
        let (start, rest) = (self.lexer.offset(), self.lexer.rest());
        let digits = prefix(rest, |c| c.is_ascii_digit());
        let value =
            parse_number(digits).filter(|_| !rest[digits.len()..].starts_with(continues_name))?;
        self.lexer.advance(digits.len());
        Some(self.expr(start, ExprKind::Number(NumberLiteral { value, text: None })))
    }

    /// The `[int]` of `.Name[int]()`. With no call after them, the brackets are an index.
    fn method_type_arguments(&mut self) -> Vec<TypeName> {
        let checkpoint = self.lexer.checkpoint();
        let may_be_type = |c| starts_name(c) || c == '[';
        if self.lexer.eat_adjacent("[")
            && may_be_type(self.lexer.skip_newlines())
            && let Ok(arguments) = self.type_arguments()
            && matches!(self.lexer.current(), '(' | '{')
        {
            return arguments;
        }
        self.lexer.rewind(checkpoint);
        Vec::new()
    }

    /// The arguments whose `(` is at the cursor.
    pub(super) fn method_arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.lexer.advance(1);
        self.lexer.skip_newlines();
        let argument = |parser: &mut Self| parser.expression(Commas::Separate);
        let mut arguments = Vec::from_iter(argument(self)?);
        while !arguments.is_empty() && self.lexer.skip_newlines() == ',' {
            self.lexer.advance(1);
            arguments.push(self.require(
                argument,
                "MissingExpressionAfterToken",
                "an argument after `,`",
            )?);
        }
        self.expect(")", "MissingEndParenthesisInMethodCall")?;
        Ok(arguments)
    }

    fn index(&mut self, target: Expr) -> Parsed<ExprKind> {
        let null_conditional = self.lexer.eat_adjacent("?");
        self.lexer.advance(1);
        let index = |parser: &mut Self| parser.expression(Commas::MakeArrays);
        let index = self.require(index, "MissingArrayIndexExpression", "an index")?;
        self.expect("]", "MissingEndSquareBracket")?;
        Ok(ExprKind::Index(Box::new(Index {
            target,
            index,
            null_conditional,
        })))
    }
}
