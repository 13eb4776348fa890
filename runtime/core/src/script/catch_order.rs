//! The one syntax error that needs types: a `catch` that an earlier one leaves nothing to.

use std::rc::Rc;

use psjit_frontend::ast::{self, StatementKind};
use psjit_frontend::visit::{Node, Walk};
use psjit_frontend::{ParseError, Source};

use crate::types::Type;

pub(super) fn check(
    source: &Source,
    script: Rc<ast::ScriptBlock>,
) -> Result<Rc<ast::ScriptBlock>, Vec<ParseError>> {
    // Most scripts have no two typed clauses, and are spared the walk.
    if memchr::memmem::find_iter(source.text().as_bytes(), "atch [")
        .nth(1)
        .is_none()
    {
        return Ok(script);
    }
    let mut errors = Vec::new();
    Node::ScriptBlock(&script).walk(|node| {
        if let Node::Statement(ast::Statement {
            kind: StatementKind::Try(statement),
            ..
        }) = node
        {
            errors.extend(unreachable_type(&statement.catches));
        }
        Walk::Descend
    });
    if errors.is_empty() {
        Ok(script)
    } else {
        Err(errors)
    }
}

fn unreachable_type(catches: &[ast::Catch]) -> Option<ParseError> {
    let mut caught: Vec<Type> = Vec::new();
    for catch in catches {
        let earlier = caught.len();
        for written in &catch.types {
            let Some(ty) = Type::find(&written.name.to_string(), None) else {
                continue;
            };
            if let Some(wider) = caught[..earlier]
                .iter()
                .find(|&&wider| ty.is_assignable_to(wider))
            {
                return Some(ParseError {
                    id: "ExceptionTypeAlreadyCaught",
                    message: format!("An earlier clause catches [{wider}], and so every [{ty}]."),
                    span: written.span,
                    incomplete: false,
                });
            }
            caught.push(ty);
        }
    }
    None
}
