//! `.psd1` files, which may compute a little but must not run arbitrary code.

use std::path::Path;

use psjit_frontend::ast::{ExprKind, PipelineElementKind, StatementKind};
use psjit_frontend::visit::{Node, Walk};

use crate::error::{Category, Result, exceptions};
use crate::script::{Inputs, ScriptBlock};
use crate::value::{Str, Value};

/// The value of a data file that may call just these commands.
pub fn read(path: &Path, commands: &[Str]) -> Result<Value> {
    let block = ScriptBlock::from_file(path)?;
    let body = block.body();
    let mut refused = None;
    for named in body.whole_tree().named_blocks() {
        Node::Block(&named.body).walk(|node| {
            if is_data(&node, commands) {
                return Walk::Descend;
            }
            refused.get_or_insert(node.span());
            Walk::SkipChildren
        });
    }
    let preamble = body.ast.param_block.as_ref().map(|block| block.span);
    match refused
        .or(preamble)
        .or(body.ast.usings.first().map(|using| using.span))
    {
        None => block.evaluate(Inputs::default()),
        Some(span) => {
            let line = body.script.source.line(span.start);
            let message = format!(
                "Line {line} of '{}' has code, and not only data.",
                path.display()
            );
            Err(exceptions::PARSE
                .error(message)
                .category(Category::ParserError))
        }
    }
}

fn is_data(node: &Node, commands: &[Str]) -> bool {
    match node {
        Node::Statement(statement) => matches!(
            statement.kind,
            StatementKind::Pipeline(_) | StatementKind::If(_)
        ),
        Node::PipelineElement(element) => match &element.kind {
            PipelineElementKind::Command(command) => command.name.as_str().is_some_and(|name| {
                commands
                    .iter()
                    .any(|own| own.to_str().eq_ignore_ascii_case(name))
            }),
            _ => true,
        },
        Node::Expr(expression) => {
            !matches!(expression.kind, ExprKind::Member(_) | ExprKind::Invoke(_))
        }
        Node::Redirection(_) | Node::Trap(_) => false,
        _ => true,
    }
}
