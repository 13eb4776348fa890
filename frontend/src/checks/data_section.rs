//! A `data` section holds only literals, `if`, and the commands that it names.

use super::Checker;
use super::expressions::is_constant_variable;
use crate::ast::{
    BinaryOperator, Data, Expr, ExprKind, PipelineElement, PipelineElementKind, StatementKind,
};
use crate::visit::{Node, Walk};

impl Checker {
    pub(super) fn data_section(&mut self, data: &Data) {
        Node::Block(&data.body).walk(|node| {
            let refusal = match node {
                Node::Statement(statement) => refused_statement(&statement.kind),
                Node::PipelineElement(element) => refused_command(element, data),
                Node::Expr(expression) => refused_expression(&expression.kind),
                Node::Redirection(_) => Some("RedirectionNotSupportedInDataSection"),
                Node::Trap(_) => Some("TrapStatementNotSupportedInDataSection"),
                _ => None,
            };
            let Some(id) = refusal else {
                return Walk::Descend;
            };
            self.report(id, node.span(), "this is not allowed in a `data` section");
            Walk::SkipChildren
        });
    }
}

fn refused_statement(statement: &StatementKind) -> Option<&'static str> {
    use StatementKind::*;
    Some(match statement {
        Pipeline(_) | Chain(_) | If(_) => return None,
        Assignment(_) => "AssignmentStatementNotSupportedInDataSection",
        While(_) | For(_) => "ForWhileStatementNotSupportedInDataSection",
        DoWhile(_) | DoUntil(_) => "DoWhileStatementNotSupportedInDataSection",
        ForEach(_) => "ForeachStatementNotSupportedInDataSection",
        Switch(_) => "SwitchStatementNotSupportedInDataSection",
        Try(_) => "TryStatementNotSupportedInDataSection",
        Break(_) | Continue(_) | Return(_) | Throw(_) | Exit(_) => {
            "FlowControlStatementNotSupportedInDataSection"
        }
        Function(_) | Class(_) | Enum(_) => "FunctionDeclarationNotSupportedInDataSection",
        Data(_) => "DataSectionStatementNotSupportedInDataSection",
    })
}

fn refused_command(element: &PipelineElement, data: &Data) -> Option<&'static str> {
    let PipelineElementKind::Command(command) = &element.kind else {
        return None;
    };
    let is_called = |name: &str| {
        command
            .name
            .as_str()
            .is_some_and(|called| called.eq_ignore_ascii_case(name))
    };
    // A supported command that is computed could be any.
    let supports = |supported: &Expr| supported.as_str().is_none_or(is_called);
    let allowed =
        is_called("ConvertFrom-StringData") || data.supported_commands.iter().any(supports);
    (!allowed).then_some("CmdletNotInAllowedListForDataSection")
}

fn refused_expression(expression: &ExprKind) -> Option<&'static str> {
    use BinaryOperator::{As, Format, Join, Match, NotMatch, Range, Replace, Split};
    Some(match expression {
        ExprKind::Variable(variable)
            if !is_constant_variable(variable)
                && !variable.is("PSCulture")
                && !variable.is("PSUICulture") =>
        {
            "VariableReferenceNotSupportedInDataSection"
        }
        ExprKind::Binary(binary)
            if matches!(
                binary.operator,
                As | Format | Join | Match | NotMatch | Range | Replace | Split
            ) =>
        {
            "OperatorNotSupportedInDataSection"
        }
        ExprKind::Member(_) => "PropertyReferenceNotSupportedInDataSection",
        ExprKind::Invoke(_) => "MethodCallNotSupportedInDataSection",
        ExprKind::Index(_) => "ArrayReferenceNotSupportedInDataSection",
        ExprKind::ScriptBlock(_) => "ScriptBlockNotSupportedInDataSection",
        _ => return None,
    })
}
