//! Lowering: from the syntax tree of one body to its [`Function`].

mod assignment;
mod builder;
mod command;
mod entries;
mod expression;
mod facts;
mod fuse_methods;
mod fuse_pipelines;
mod handlers;
mod inline_writes;
mod loops;
mod operators;
mod statement;
mod switches;
mod variables;

use psjit_frontend::Source as Text;
use psjit_frontend::ast::{self, TypeName};
use psjit_frontend::visit::{Node, Walk};

use crate::{Automatic, Entry, Function, Instr, SlotConstraint, TypeDefinition};
use builder::Builder;
pub use facts::Facts;

/// What a body is, as far as its code differs by that.
#[derive(Clone, Debug)]
pub enum BodyKind {
    /// A whole file or string.
    Script,
    Function,
    Literal,
    /// A method or constructor. It outputs nothing, and `$this` is its first register.
    Method {
        returns: Option<TypeName>,
    },
}

impl BodyKind {
    pub fn of_method(method: &ast::MethodDefinition) -> BodyKind {
        let returns = method.return_type.as_ref().map(|it| it.name.clone());
        BodyKind::Method { returns }
    }
}

/// The script that a body is part of.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub source: &'a Text,
    pub facts: &'a Facts,
}

/// Lowers a script, function, block literal or method.
pub fn body(block: &ast::ScriptBlock, kind: &BodyKind, context: Context) -> Function {
    let mut builder = Builder::new(context, kind.clone(), block.span);
    builder.declare_registers(block);

    builder.entries(block);
    builder.finish()
}

/// Lowers a lone expression, such as a property's initializer, as a method that returns it.
pub fn expression(expression: &ast::Expr, context: Context) -> Function {
    let mut builder = Builder::new(context, BodyKind::Method { returns: None }, expression.span);
    builder.automatic(Automatic::This);
    builder.start(Entry::Call);
    builder.start(Entry::End);
    let src = builder.expression(expression);
    builder.emit(Instr::Return { src });
    builder.finish()
}

/// The classes and enums of a script block. They exist from its start, even those in dead code.
pub fn type_definitions(block: &ast::ScriptBlock) -> impl Iterator<Item = TypeDefinition> {
    let mut found = Vec::new();
    for named in block.named_blocks().filter(|_| block.holds_types) {
        Node::NamedBlock(named).walk(|node| match node {
            Node::ScriptBlock(_) => Walk::SkipChildren,
            Node::Statement(statement) => {
                found.extend(statement::type_definition(&statement.kind));
                Walk::Descend
            }
            _ => Walk::Descend,
        });
    }
    found.into_iter()
}

impl Builder<'_> {
    /// Gives registers to the variables that callers fill in, or that other bodies look for.
    fn declare_registers(&mut self, block: &ast::ScriptBlock) {
        if matches!(self.kind, BodyKind::Method { .. }) {
            self.automatic(Automatic::This);
        }
        for (index, parameter) in (0..).zip(block.parameters()) {
            let is_free = parameter.annotations.is_empty();
            let constraint = if is_free {
                SlotConstraint::None
            } else {
                SlotConstraint::Parameter(index)
            };
            let reg = self.variable(&parameter.variable.name, constraint);
            self.function.parameters.push(reg);
        }
        // What a block calls can read its `$_`, whether or not the block does.
        if matches!(self.kind, BodyKind::Literal) || block.process.is_some() {
            self.automatic(Automatic::Item);
        }
        let facts = self.context.facts;
        for variable in [
            Automatic::PsBoundParameters,
            Automatic::MyInvocation,
            Automatic::PsCmdlet,
        ] {
            if facts.mentions(variable, block.span) {
                self.automatic(variable);
            }
        }
    }

    /// Lowers statements apart, to run in a frame of their own.
    fn nested(&self, lower: impl FnOnce(&mut Builder)) -> std::rc::Rc<Function> {
        let mut builder = Builder::new(self.context, BodyKind::Literal, self.span);
        builder.automatic(Automatic::Item);
        builder.start(Entry::Call);
        builder.start(Entry::End);
        lower(&mut builder);
        builder.finish_entry();
        builder.finish().into()
    }
}
