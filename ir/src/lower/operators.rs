//! Binary operators, and conditions as branches.

use psjit_frontend::Span;
use psjit_frontend::ast::{self, BinaryOperator as Op, Expr, ExprKind, Statement, UnaryOperator};

use super::builder::{Builder, take};
use super::expression::{is_inert, unparenthesized};
use crate::{Constant, Instr, Operand, Pc};

fn is_comparison(operator: Op) -> bool {
    matches!(
        operator,
        Op::Equal | Op::NotEqual | Op::Less | Op::LessOrEqual | Op::Greater | Op::GreaterOrEqual
    )
}

fn is_arithmetic(operator: Op) -> bool {
    use Op::*;
    matches!(
        operator,
        Add | Subtract
            | Multiply
            | Divide
            | Remainder
            | BitAnd
            | BitOr
            | BitXor
            | ShiftLeft
            | ShiftRight
    )
}

/// The expression inside any parentheses.
fn is_null_literal(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Variable(variable) if variable.is("null"))
}

impl Builder<'_> {
    /// The left spine of a long sum is as deep as the sum is long, so it is walked with a loop.
    pub(super) fn binary_chain(&mut self, mut expr: &Expr) -> Operand {
        let mark = self.mark();
        let mut spine = Vec::new();
        while let ExprKind::Binary(binary) = &expr.kind {
            spine.push((&**binary, expr.span));
            expr = &binary.left;
        }
        let mut left = self.expression(expr);
        for (binary, span) in spine.into_iter().rev() {
            left = self.binary(mark, left, binary, span);
        }
        left
    }

    fn binary(&mut self, mark: u32, left: Operand, binary: &ast::Binary, span: Span) -> Operand {
        let ast::Binary {
            operator,
            case,
            ref right,
            ..
        } = *binary;
        match operator {
            Op::And | Op::Or => return self.logical(mark, left, operator == Op::Or, right),
            Op::Coalesce => {
                self.release(mark);
                let (dst, end) = (self.temporary(), self.label());
                self.move_to(dst, left);
                self.emit(Instr::BranchNull {
                    src: take(dst).kept(),
                    when: false,
                    target: end,
                });
                self.emit(Instr::Drop { reg: dst });
                self.expression_into(right, dst);
                self.bind(end);
                return take(dst);
            }
            Op::Is | Op::IsNot if is_null_literal(right) => {
                let operator = if operator == Op::Is {
                    UnaryOperator::IsNull
                } else {
                    UnaryOperator::IsNotNull
                };
                return self.produce(mark, span, |dst| Instr::Unary {
                    operator,
                    dst,
                    src: left,
                });
            }
            Op::Match | Op::NotMatch => self.expect_matches(),
            _ => {}
        }
        let left = if is_inert(right) {
            left
        } else {
            self.stabilize(left)
        };
        if let (Op::Format, ExprKind::ArrayLiteral(items)) = (operator, &right.kind) {
            let operands = [left].into_iter().chain(self.expressions(items)).collect();
            return self.produce(mark, span, |dst| Instr::Format { dst, operands });
        }
        let right = self.expression(right);
        self.produce(mark, span, |dst| match operator {
            _ if is_arithmetic(operator) => Instr::Arithmetic {
                operator,
                dst,
                left,
                right,
            },
            _ if is_comparison(operator) => Instr::Compare {
                operator,
                case,
                dst,
                left,
                right,
            },
            _ => Instr::Binary {
                operator,
                case,
                dst,
                left,
                right,
            },
        })
    }

    /// `-and` or `-or`, whose result is `decisive` as soon as one side is.
    pub(super) fn logical(
        &mut self,
        mark: u32,
        left: Operand,
        decisive: bool,
        right: &Expr,
    ) -> Operand {
        let (decided, end) = (self.label(), self.label());
        self.emit(Instr::Branch {
            src: left,
            when: decisive,
            target: decided,
        });
        self.release(mark);
        self.branch(right, decisive, decided);
        let dst = self.temporary();
        let src = self.constant(Constant::Bool(!decisive));
        self.emit(Instr::Move { dst, src });
        self.jump(end);
        self.bind(decided);
        let src = self.constant(Constant::Bool(decisive));
        self.emit(Instr::Move { dst, src });
        self.bind(end);
        take(dst)
    }

    /// Jumps if the truth of the condition equals `when`.
    pub fn branch(&mut self, condition: &Expr, when: bool, target: Pc) {
        let (mark, condition) = (self.mark(), unparenthesized(condition));
        match &condition.kind {
            ExprKind::Unary {
                operator: UnaryOperator::Not,
                operand,
            } => self.branch(operand, !when, target),
            ExprKind::Binary(binary) if matches!(binary.operator, Op::And | Op::Or) => {
                self.branch_logical(condition, binary.operator, when, target);
            }
            ExprKind::Binary(binary) if is_comparison(binary.operator) => {
                let operands = self.expressions([&binary.left, &binary.right]);
                let (operator, case) = (binary.operator, binary.case);
                self.span = condition.span;
                self.emit(Instr::BranchCompare {
                    operator,
                    case,
                    left: operands[0],
                    right: operands[1],
                    when,
                    target,
                });
            }
            _ => {
                let src = self.expression(condition);
                self.emit(Instr::Branch { src, when, target });
            }
        }
        self.release(mark);
    }

    fn branch_logical(&mut self, mut condition: &Expr, operator: Op, when: bool, target: Pc) {
        let mut rest = Vec::new();
        while let ExprKind::Binary(binary) = &condition.kind
            && binary.operator == operator
        {
            rest.push(&binary.right);
            condition = &binary.left;
        }
        let (decisive, skip) = (operator == Op::Or, self.label());
        for next in rest.into_iter().rev() {
            self.branch(
                condition,
                decisive,
                if decisive == when { target } else { skip },
            );
            condition = next;
        }
        self.branch(condition, when, target);
        self.bind(skip);
    }

    /// [`Builder::branch`] on a pipeline or assignment.
    pub fn branch_on_statement(&mut self, condition: &Statement, when: bool, target: Pc) {
        if let Some(expr) = condition.as_expression() {
            return self.branch(expr, when, target);
        }
        let mark = self.mark();
        let src = self.statement_value(condition);
        self.emit(Instr::Branch { src, when, target });
        self.release(mark);
    }
}
