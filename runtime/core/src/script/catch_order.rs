//! The one syntax error that needs types: a `catch` that an earlier one leaves nothing to.

use std::rc::Rc;

use psjit_frontend::ast::{self, StatementKind, TypeName};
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
    let (mut classes, mut statements) = (Vec::new(), Vec::new());
    Node::ScriptBlock(&script).walk(|node| {
        if let Node::Statement(statement) = node {
            match &statement.kind {
                StatementKind::Class(class) => classes.push(&**class),
                StatementKind::Try(statement) => statements.push(statement),
                _ => {}
            }
        }
        Walk::Descend
    });
    let errors: Vec<_> = statements
        .iter()
        .filter_map(|it| unreachable_type(&it.catches, &classes))
        .collect();
    if errors.is_empty() {
        Ok(script)
    } else {
        Err(errors)
    }
}

/// The names of a type and its bases. The script's own classes have no types yet.
fn lineage(name: &TypeName, classes: &[&ast::ClassDefinition]) -> Vec<String> {
    let mut names = Vec::new();
    let mut next = Some(name);
    while let Some(name) = next.take().filter(|_| names.len() <= classes.len()) {
        if let Some(class) = classes.iter().find(|class| name.is(&class.name)) {
            names.push(class.name.clone());
            next = class.bases.first().map(|base| &base.name);
        } else if let Some(ty) = Type::find(&name.to_string(), None) {
            names.extend(ty.ancestry().map(|ty| ty.to_string()));
        }
    }
    names
}

fn unreachable_type(
    catches: &[ast::Catch],
    classes: &[&ast::ClassDefinition],
) -> Option<ParseError> {
    let mut caught: Vec<String> = Vec::new();
    for catch in catches {
        let earlier = caught.len();
        for written in &catch.types {
            let lineage = lineage(&written.name, classes);
            if let Some(wider) = caught[..earlier]
                .iter()
                .find(|wider| lineage.contains(wider))
            {
                return Some(ParseError {
                    id: "ExceptionTypeAlreadyCaught",
                    message: format!(
                        "An earlier clause catches [{wider}], and so every [{}].",
                        written.name
                    ),
                    span: written.span,
                    incomplete: false,
                });
            }
            caught.extend(lineage.into_iter().next());
        }
    }
    None
}
