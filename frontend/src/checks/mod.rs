//! The rules that a script can break although it fits the grammar. `pwsh` reports them as syntax
//! errors, before anything runs.

mod assignment;
mod data_section;
mod definitions;
mod expressions;
mod finally;
mod methods;

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::Span;
use crate::ast::{ScriptBlock, Statement, StatementKind};
use crate::error::ParseError;
use crate::visit::{Node, Walk};

pub fn check(script: &Rc<ScriptBlock>) -> Vec<ParseError> {
    let mut checker = Checker::default();
    Node::ScriptBlock(script).walk(|node| {
        match node {
            Node::ScriptBlock(block) => checker.script_block(block),
            Node::Attribute(attribute) => checker.attribute(attribute),
            Node::Statement(statement) => checker.statement(statement),
            Node::PipelineElement(element) => checker.allow_splats(element),
            Node::Expr(expression) => checker.expression(expression),
            _ => {}
        }
        Walk::Descend
    });
    checker.errors
}

#[derive(Default)]
struct Checker {
    errors: Vec<ParseError>,
    /// The offsets of splats that are a command's arguments. A command is visited before them.
    allowed_splats: BTreeSet<u32>,
}

impl Checker {
    fn report(&mut self, id: &'static str, span: Span, message: impl Into<String>) {
        self.errors.push(ParseError::new(id, span, message));
    }

    /// Reports each name that repeats an earlier one, in any case.
    fn distinct<N: AsRef<str>>(
        &mut self,
        id: &'static str,
        what: &str,
        names: impl Iterator<Item = (N, Span)>,
    ) {
        if names.size_hint().1.is_some_and(|most| most < 2) {
            return;
        }
        let mut seen = BTreeSet::new();
        for (name, span) in names {
            let name = name.as_ref();
            if !seen.insert(name.to_lowercase()) {
                self.report(id, span, format!("there is already {what} `{name}`"));
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Assignment(assignment) => self.assignment(assignment),
            StatementKind::Class(class) => self.class(class),
            StatementKind::Enum(definition) => self.enumeration(definition),
            StatementKind::Data(data) => self.data_section(data),
            StatementKind::Try(attempt) => {
                if let Some(block) = &attempt.finally {
                    self.finally(block);
                }
            }
            _ => {}
        }
    }
}
