//! Finds code that runs but seldom means what it seems to, and extensions that `pwsh` rejects.

use psjit_frontend::Span;
use psjit_frontend::ast::{
    Binary, BinaryOperator, Command, CommandElement, Expr, ExprKind, Member, UnaryOperator,
};
use psjit_frontend::diagnostic::Severity;
use psjit_frontend::visit::Node;

use super::definitions::Definitions;
use super::files::File;
use super::{Finding, as_command, is_named};

pub fn find(file: &File, definitions: &Definitions, findings: &mut Vec<Finding>) {
    for node in file.nodes() {
        if let Node::Expr(expression) = node {
            findings.extend(about_expression(expression));
        } else if let Some(command) = as_command(node) {
            findings.extend(method_style_call(command, definitions));
            findings.extend(null_filter(command));
        }
    }
}

fn extension(span: Span, what: &str) -> Option<Finding> {
    let message = format!("{what} is an extension of psjit, which pwsh rejects.");
    Some(Finding::new(Severity::Note, "Extension", span, message))
}

fn trap(id: &'static str, span: Span, message: impl Into<String>) -> Option<Finding> {
    Some(Finding::new(Severity::Warning, id, span, message))
}

fn is_null(expression: &Expr) -> bool {
    matches!(&expression.kind, ExprKind::Variable(variable) if variable.is("null"))
}

fn about_expression(expression: &Expr) -> Option<Finding> {
    let span = expression.span;
    match &expression.kind {
        ExprKind::Binary(binary) if is_null(&binary.right) => comparison_with_null(binary, span),
        ExprKind::Unary {
            operator: UnaryOperator::IsNull,
            ..
        } => extension(span, "-isnull"),
        ExprKind::Unary {
            operator: UnaryOperator::IsNotNull,
            ..
        } => extension(span, "-isnotnull"),
        ExprKind::Type(name) if name.is("AutomationNull") => {
            extension(span, "The short name [AutomationNull]")
        }
        ExprKind::Member(member) => about_member(member),
        ExprKind::Invoke(invoke) => about_member(&invoke.member),
        ExprKind::Index(index) => question_mark_in_name(&index.target),
        _ => None,
    }
}

fn comparison_with_null(binary: &Binary, span: Span) -> Option<Finding> {
    let is_scalar = is_null(&binary.left)
        || matches!(
            binary.left.kind,
            ExprKind::Number(_) | ExprKind::String { .. }
        );
    match binary.operator {
        BinaryOperator::Is | BinaryOperator::IsNot => extension(span, "A type test against $null"),
        BinaryOperator::Equal | BinaryOperator::NotEqual if !is_scalar => {
            let message = "With a collection on the left, this filters its items. To test for null, put $null first.";
            trap("NullOnTheRight", span, message)
        }
        _ => None,
    }
}

fn about_member(member: &Member) -> Option<Finding> {
    match &member.target.kind {
        ExprKind::Member(inner)
            if matches!(inner.name.kind, ExprKind::Number(_)) && !member.null_conditional =>
        {
            extension(
                inner.name.span.to(member.name.span),
                "A member after a numeric key",
            )
        }
        _ => question_mark_in_name(&member.target),
    }
}

fn question_mark_in_name(target: &Expr) -> Option<Finding> {
    let ExprKind::Variable(variable) = &target.kind else {
        return None;
    };
    let name = variable
        .name
        .strip_suffix('?')
        .filter(|name| !name.is_empty())?;
    let message = format!(
        "This reads a variable named '{name}?'. For null-conditional access, write ${{{name}}}?."
    );
    trap("QuestionMarkInName", target.span, message)
}

/// `f(1, 2)`. With a space before it the list may be meant, unless the function takes more.
fn method_style_call(command: &Command, definitions: &Definitions) -> Option<Finding> {
    let name = command.name.as_str()?;
    let [
        CommandElement::Argument(Expr {
            kind: ExprKind::Paren(inner),
            span,
        }),
    ] = &command.elements[..]
    else {
        return None;
    };
    let ExprKind::ArrayLiteral(items) = &inner.as_expression()?.kind else {
        return None;
    };
    let parameters = definitions.signature(name).map(|it| it.parameters.len());
    let is_suspect = parameters.map_or(span.start == command.name.span.end, |count| {
        count >= items.len()
    });
    let message = format!(
        "This passes one array to {name}. Separate arguments by spaces, with no parentheses."
    );
    trap("MethodStyleCall", *span, message).filter(|_| is_suspect && items.len() > 1)
}

/// `Where-Object Name -isnull`, and `Where-Object Name -is $null`.
fn null_filter(command: &Command) -> Option<Finding> {
    if !is_named(command, &["Where-Object", "where", "?"]) {
        return None;
    }
    let has_null =
        |element: &CommandElement| matches!(element, CommandElement::Argument(it) if is_null(it));
    command.elements.iter().find_map(|element| match element {
        CommandElement::Parameter(parameter) => match &*parameter.name.to_lowercase() {
            name @ ("isnull" | "isnotnull") => extension(parameter.span, &format!("-{name}")),
            "is" | "isnot" if command.elements.iter().any(has_null) => {
                extension(parameter.span, "A type test against $null")
            }
            _ => None,
        },
        _ => None,
    })
}
