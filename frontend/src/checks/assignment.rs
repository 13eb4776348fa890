//! What can be assigned to, or stepped with `++` and `--`.

use super::Checker;
use crate::ast::{Assignment, AssignmentOperator, Expr, ExprKind, Variable};

impl Checker {
    pub(super) fn assignment(&mut self, assignment: &Assignment) {
        let target = &assignment.target;
        if assignment.operator != AssignmentOperator::Assign
            && matches!(target.kind, ExprKind::ArrayLiteral(_))
        {
            return self.report(
                "InvalidLeftHandSide",
                target.span,
                "only `=` can assign to several targets",
            );
        }
        self.target(target, "InvalidLeftHandSide");
    }

    pub(super) fn target(&mut self, target: &Expr, id: &'static str) {
        match &target.kind {
            ExprKind::Variable(_) => {}
            ExprKind::Member(member) if !member.null_conditional => {}
            ExprKind::Index(index) if !index.null_conditional => {}
            // A method that returns a reference could be assigned to, so this fails only when run.
            ExprKind::Invoke(invoke) if !invoke.member.null_conditional => {}
            ExprKind::ArrayLiteral(elements) => {
                elements.iter().for_each(|element| self.target(element, id))
            }
            ExprKind::Convert {
                target: constraint, ..
            } if constraint.name.is("void") => {
                self.report(
                    "VoidTypeConstraintNotAllowed",
                    constraint.span,
                    "nothing can be stored as `[void]`",
                );
            }
            ExprKind::Convert { operand, .. } | ExprKind::Attributed { operand, .. } => {
                self.target(operand, id)
            }
            ExprKind::Paren(inner) if let Some(inner) = inner.as_expression() => {
                self.target(inner, id)
            }
            _ => self.report(
                id,
                target.span,
                "only a variable, a property or an element can be changed",
            ),
        }
    }
}

/// Splits a target into the variables that it sets, and the other places, which it evaluates.
pub(super) fn split_target<'a>(
    target: &'a Expr,
    variables: &mut Vec<&'a Variable>,
    places: &mut Vec<&'a Expr>,
) {
    match &target.kind {
        ExprKind::Variable(variable) => variables.push(variable),
        ExprKind::ArrayLiteral(elements) => {
            for element in elements {
                split_target(element, variables, places);
            }
        }
        ExprKind::Convert { operand, .. } | ExprKind::Attributed { operand, .. } => {
            split_target(operand, variables, places)
        }
        ExprKind::Paren(inner) if let Some(inner) = inner.as_expression() => {
            split_target(inner, variables, places)
        }
        _ => places.push(target),
    }
}
