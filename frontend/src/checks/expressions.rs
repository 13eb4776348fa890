//! Rules for literals, splats, casts and attributes.

use std::borrow::Cow;

use super::Checker;
use crate::ast::{
    Attribute, CommandElement, Expr, ExprKind, HashEntry, Number, PipelineElement,
    PipelineElementKind, TypeRef, UnaryOperator, Variable,
};
use crate::visit::{Node, Walk};

impl Checker {
    pub(super) fn expression(&mut self, expression: &Expr) {
        use UnaryOperator::{PostDecrement, PostIncrement, PreDecrement, PreIncrement};
        match &expression.kind {
            ExprKind::Variable(variable) | ExprKind::Using(variable)
                if variable.splatted && !self.allowed_splats.remove(&variable.span.start) =>
            {
                let message = format!(
                    "only a command's argument can be splatted; did you mean `${variable}`?"
                );
                self.report("SplattingNotPermitted", variable.span, message);
            }
            ExprKind::Hashtable(entries) => {
                self.distinct(
                    "DuplicateKeyInHashLiteral",
                    "a key",
                    entries
                        .iter()
                        .filter_map(|entry| Some((key_text(entry)?, entry.key.span))),
                );
            }
            ExprKind::Unary {
                operator: PreIncrement | PreDecrement | PostIncrement | PostDecrement,
                operand,
            } => {
                self.target(operand, "OperatorRequiresVariableOrProperty");
            }
            ExprKind::Convert { target, operand } => self.cast(target, operand),
            ExprKind::Attributed { attribute, operand } if !is_annotated_variable(operand) => {
                self.report(
                    "UnexpectedAttribute",
                    attribute.span,
                    "an attribute must stand before a variable, `param` or a definition",
                );
            }
            _ => {}
        }
    }

    pub(super) fn allow_splats(&mut self, element: &PipelineElement) {
        let PipelineElementKind::Command(command) = &element.kind else {
            return;
        };
        for element in &command.elements {
            let CommandElement::Argument(argument) = element else {
                continue;
            };
            if is_splat(argument) {
                self.allowed_splats.insert(argument.span.start);
            } else if let ExprKind::ArrayLiteral(elements) = &argument.kind {
                for splat in elements.iter().filter(|element| is_splat(element)) {
                    self.allowed_splats.insert(splat.span.start);
                    self.report(
                        "SplattingNotPermittedInArgumentList",
                        splat.span,
                        "a splat cannot be part of a list",
                    );
                }
            }
        }
    }

    fn cast(&mut self, target: &TypeRef, operand: &Expr) {
        if target.name.is("ordered") && !matches!(operand.kind, ExprKind::Hashtable(_)) {
            let span = target.span.to(operand.span);
            self.report(
                "OrderedAttributeOnlyOnHashLiteralNode",
                span,
                "`[ordered]` must stand right before `@{`",
            );
        }
        if let ExprKind::Convert { target: inner, .. } = &operand.kind
            && target.name.is("ref")
            && inner.name.is("ref")
        {
            self.report(
                "ReferenceNeedsToBeByItselfInTypeSequence",
                inner.span,
                "`[ref]` is repeated",
            );
        }
    }

    pub(super) fn attribute(&mut self, attribute: &Attribute) {
        let names = attribute
            .named
            .iter()
            .map(|argument| (&argument.name, argument.span));
        self.distinct("DuplicateNamedArgument", "an argument", names);
        let named_values = attribute
            .named
            .iter()
            .filter_map(|argument| argument.value.as_ref());
        for value in attribute.positional.iter().chain(named_values) {
            if needs_running(value) {
                let message = "an attribute's argument must be a constant or a script block";
                self.report(
                    "ParameterAttributeArgumentNeedsToBeConstantOrScriptBlock",
                    value.span,
                    message,
                );
            }
        }
    }
}

/// Constant keys clash by their text, so `1` and `'1'` do.
fn key_text(entry: &HashEntry) -> Option<Cow<'_, str>> {
    match &entry.key.kind {
        ExprKind::String { value, .. } => Some(value.into()),
        ExprKind::Number(number) => match &number.value {
            Number::F64(real) => Some(real.to_string().into()),
            other => Some(integer_value(other)?.to_string().into()),
        },
        _ => None,
    }
}

pub(super) fn integer_value(number: &Number) -> Option<i128> {
    Some(match *number {
        Number::I8(value) => value.into(),
        Number::U8(value) => value.into(),
        Number::I16(value) => value.into(),
        Number::U16(value) => value.into(),
        Number::I32(value) => value.into(),
        Number::U32(value) => value.into(),
        Number::I64(value) => value.into(),
        Number::U64(value) => value.into(),
        Number::Decimal(ref digits) => digits.parse().ok()?,
        Number::BigInt(ref value) => value.as_ref().try_into().ok()?,
        Number::F64(_) => return None,
    })
}

fn is_splat(expression: &Expr) -> bool {
    matches!(&expression.kind, ExprKind::Variable(variable) | ExprKind::Using(variable) if variable.splatted)
}

fn is_annotated_variable(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Convert { operand, .. } | ExprKind::Attributed { operand, .. } => {
            is_annotated_variable(operand)
        }
        other => matches!(other, ExprKind::Variable(_)),
    }
}

pub(super) fn is_constant_variable(variable: &Variable) -> bool {
    variable.is("true") || variable.is("false") || variable.is("null")
}

/// Whether an expression is plainly not a constant. `[T]::Name` may be one.
pub(super) fn needs_running(expression: &Expr) -> bool {
    let mut found = false;
    Node::Expr(expression).walk(|node| {
        found = match node {
            Node::ScriptBlock(_) => return Walk::SkipChildren,
            Node::PipelineElement(element) => {
                matches!(element.kind, PipelineElementKind::Command(_))
            }
            Node::Expr(inner) => match &inner.kind {
                ExprKind::Variable(variable) => !is_constant_variable(variable),
                other => matches!(
                    other,
                    ExprKind::Invoke(_) | ExprKind::ExpandableString { .. }
                ),
            },
            _ => false,
        };
        if found { Walk::Stop } else { Walk::Descend }
    });
    found
}
