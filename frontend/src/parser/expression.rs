//! Operators and their precedence: the ternary, binary operators, commas, prefixes and casts.

use super::Parser;
use crate::Span;
use crate::ast::{
    Annotation, Binary, BinaryOperator, Expr, ExprKind, Ternary, TypeRef, UnaryOperator,
};
use crate::error::Parsed;
use crate::lexer::Mode;

/// What a comma does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Commas {
    MakeArrays,
    /// As between the arguments of a method, or between parameters.
    Separate,
}

/// From loosest to tightest. All binary operators group to the left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Lowest,
    Logical,
    Bitwise,
    Comparison,
    Coalesce,
    Additive,
    Multiplicative,
    Format,
    Range,
}

impl Precedence {
    fn of(operator: BinaryOperator) -> Self {
        use BinaryOperator::*;
        match operator {
            And | Or | Xor => Self::Logical,
            BitAnd | BitOr | BitXor => Self::Bitwise,
            Coalesce => Self::Coalesce,
            Add | Subtract => Self::Additive,
            Multiply | Divide | Remainder => Self::Multiplicative,
            Format => Self::Format,
            Range => Self::Range,
            // Also the shifts, `-join`, `-split`, `-replace` and the type operators.
            _ => Self::Comparison,
        }
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self, commas: Commas) -> Parsed<Option<Expr>> {
        match self.binary(Precedence::Lowest, commas)? {
            Some(condition) if self.lexer.peek() == '?' && !self.lexer.at("??") => self
                .nested(|parser| parser.ternary(condition, commas))
                .map(Some),
            other => Ok(other),
        }
    }

    fn ternary(&mut self, condition: Expr, commas: Commas) -> Parsed<Expr> {
        let branch = |parser: &mut Self| parser.expression(commas);
        self.lexer.advance(1);
        let if_true = self.require(branch, "ExpectedValueExpression", "a value after `?`")?;
        self.expect(":", "MissingColonInTernaryExpression")?;
        let if_false = self.require(branch, "ExpectedValueExpression", "a value after `:`")?;
        let start = condition.span.start;
        Ok(self.expr(
            start,
            ExprKind::Ternary(Box::new(Ternary {
                condition,
                if_true,
                if_false,
            })),
        ))
    }

    /// An operand, and all the operators after it that bind tighter than `floor`.
    fn binary(&mut self, floor: Precedence, commas: Commas) -> Parsed<Option<Expr>> {
        let Some(mut left) = self.array_literal(commas)? else {
            return Ok(None);
        };
        let start = left.span.start;
        loop {
            let kind = if let Some((operator, case, length)) = self.lexer.peek_binary_operator() {
                let precedence = Precedence::of(operator);
                if precedence <= floor {
                    break;
                }
                let operator_span = self.take_operator(length);
                let operand =
                    |parser: &mut Self| parser.nested(|parser| parser.binary(precedence, commas));
                let right = self.require(
                    operand,
                    "ExpectedValueExpression",
                    "a value after this operator",
                )?;
                ExprKind::Binary(Box::new(Binary {
                    operator,
                    case,
                    operator_span,
                    left,
                    right,
                }))
            } else if floor < Precedence::Comparison
                && let Some((operator, length)) = self.lexer.peek_null_test()
            {
                self.deepen()?;
                self.lexer.advance(length);
                ExprKind::Unary {
                    operator,
                    operand: Box::new(left),
                }
            } else {
                break;
            };
            left = self.expr(start, kind);
        }
        Ok(Some(left))
    }

    pub(super) fn take_operator(&mut self, length: usize) -> Span {
        let start = self.lexer.offset();
        self.lexer.advance(length);
        self.lexer.span_from(start)
    }

    fn array_literal(&mut self, commas: Commas) -> Parsed<Option<Expr>> {
        match self.unary(commas)? {
            Some(first) if commas == Commas::MakeArrays && self.lexer.peek() == ',' => {
                let start = first.span.start;
                let mut elements = vec![first];
                while self.lexer.eat(",") {
                    let element = |parser: &mut Self| parser.unary(commas);
                    elements.push(self.require(
                        element,
                        "MissingExpressionAfterToken",
                        "a value after `,`",
                    )?);
                }
                Ok(Some(self.expr(start, ExprKind::ArrayLiteral(elements))))
            }
            other => Ok(other),
        }
    }

    pub(super) fn unary(&mut self, commas: Commas) -> Parsed<Option<Expr>> {
        self.nested(|parser| match parser.lexer.peek() {
            '[' => parser.bracketed(commas).map(Some),
            ',' if commas == Commas::MakeArrays => parser.unary_comma().map(Some),
            _ => match parser.lexer.peek_prefix_operator() {
                // A sign is part of a number, so that `-2147483648` is an `Int32`.
                Some((operator, length)) if parser.peek_numeral(Mode::Expression).is_none() => {
                    parser.prefixed(operator, length, commas).map(Some)
                }
                _ => parser.stepped(),
            },
        })
    }

    fn operand(&mut self, commas: Commas) -> Parsed<Expr> {
        self.require(
            |parser| parser.unary(commas),
            "MissingExpressionAfterOperator",
            "a value after this operator",
        )
    }

    fn unary_comma(&mut self) -> Parsed<Expr> {
        let start = self.take_operator(1).start;
        let element = self.operand(Commas::MakeArrays)?;
        Ok(self.expr(start, ExprKind::ArrayLiteral(vec![element])))
    }

    fn prefixed(&mut self, operator: UnaryOperator, length: usize, commas: Commas) -> Parsed<Expr> {
        let start = self.take_operator(length).start;
        let operand = Box::new(self.operand(commas)?);
        Ok(self.expr(start, ExprKind::Unary { operator, operand }))
    }

    /// A primary with its members, and any `++` or `--` after them.
    fn stepped(&mut self) -> Parsed<Option<Expr>> {
        let Some(primary) = self.primary(Mode::Expression)? else {
            return Ok(None);
        };
        let operand = self.postfix(primary, Mode::Expression)?;
        Ok(Some(self.with_step(operand)))
    }

    fn with_step(&mut self, operand: Expr) -> Expr {
        let Some((operator, length)) = self.lexer.peek_step() else {
            return operand;
        };
        self.lexer.advance(length);
        self.expr(
            operand.span.start,
            ExprKind::Unary {
                operator,
                operand: Box::new(operand),
            },
        )
    }

    /// A type literal, a cast, or an attribute with its operand.
    fn bracketed(&mut self, commas: Commas) -> Parsed<Expr> {
        let attribute = match self.annotation()? {
            Annotation::Type(target) => return self.type_literal_or_cast(target, commas),
            Annotation::Attribute(attribute) => Box::new(attribute),
        };
        self.lexer.skip_newlines();
        let Some(operand) = self.unary(commas)?.map(Box::new) else {
            return self.lexer.fail(
                "UnexpectedAttribute",
                attribute.span,
                "this attribute applies to nothing",
            );
        };
        Ok(self.expr(
            attribute.span.start,
            ExprKind::Attributed { attribute, operand },
        ))
    }

    fn type_literal_or_cast(&mut self, target: TypeRef, commas: Commas) -> Parsed<Expr> {
        let start = target.span.start;
        if self.peek_member_operator(Mode::Expression).is_some() {
            let literal = self.expr(start, ExprKind::Type(target.name));
            let member = self.postfix(literal, Mode::Expression)?;
            return Ok(self.with_step(member));
        }
        let operand = if self.lexer.peek() == ',' {
            None
        } else {
            self.unary(commas)?
        };
        let kind = match operand {
            Some(operand) => ExprKind::Convert {
                target: Box::new(target),
                operand: Box::new(operand),
            },
            None => ExprKind::Type(target.name),
        };
        Ok(self.expr(start, kind))
    }
}
