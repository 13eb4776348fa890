//! Walks a tree without naming each kind of node.

use std::rc::Rc;

use crate::Span;
use crate::ast::*;

/// A borrowed node of any kind.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    ScriptBlock(&'a Rc<ScriptBlock>),
    Using(&'a Using),
    ParamBlock(&'a ParamBlock),
    Parameter(&'a Parameter),
    Attribute(&'a Attribute),
    NamedArgument(&'a NamedArgument),
    Type(&'a TypeRef),
    NamedBlock(&'a NamedBlock),
    Block(&'a StatementBlock),
    Statement(&'a Statement),
    Trap(&'a Trap),
    Catch(&'a Catch),
    Property(&'a PropertyDefinition),
    Method(&'a MethodDefinition),
    EnumMember(&'a EnumMember),
    PipelineElement(&'a PipelineElement),
    CommandParameter(&'a CommandParameter),
    Redirection(&'a Redirection),
    /// The variable of a parameter or of a `foreach`. Any other is an expression.
    DeclaredVariable(&'a Variable),
    Expr(&'a Expr),
}

/// What a walk does after it has visited a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    Descend,
    SkipChildren,
    Stop,
}

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        match self {
            Self::ScriptBlock(node) => node.span,
            Self::Using(node) => node.span,
            Self::ParamBlock(node) => node.span,
            Self::Parameter(node) => node.span,
            Self::Attribute(node) => node.span,
            Self::NamedArgument(node) => node.span,
            Self::Type(node) => node.span,
            Self::NamedBlock(node) => node.span,
            Self::Block(node) => node.span,
            Self::Statement(node) => node.span,
            Self::Trap(node) => node.span,
            Self::Catch(node) => node.span,
            Self::Property(node) => node.span,
            Self::Method(node) => node.span,
            Self::EnumMember(node) => node.span,
            Self::PipelineElement(node) => node.span,
            Self::CommandParameter(node) => node.span,
            Self::Redirection(node) => node.span,
            Self::DeclaredVariable(node) => node.span,
            Self::Expr(node) => node.span,
        }
    }

    /// Visits this node and all below it, parents first. It uses no recursion.
    pub fn walk(self, mut visit: impl FnMut(Node<'a>) -> Walk) {
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            match visit(node) {
                Walk::Descend => {
                    let first = pending.len();
                    node.push_children(&mut pending);
                    pending[first..].reverse();
                }
                Walk::SkipChildren => {}
                Walk::Stop => return,
            }
        }
    }

    /// In written order, except that traps follow statements and methods follow properties.
    pub fn children(self) -> Vec<Node<'a>> {
        let mut children = Vec::new();
        self.push_children(&mut children);
        children
    }

    fn push_children(self, out: &mut Vec<Node<'a>>) {
        match self {
            Self::ScriptBlock(block) => {
                out.extend(block.usings.iter().map(Self::Using));
                out.extend(block.attributes.iter().map(Self::Attribute));
                out.extend(block.param_block.iter().map(Self::ParamBlock));
                out.extend(block.named_blocks().map(Self::NamedBlock));
            }
            Self::Using(using) => out.push(Self::Expr(&using.name)),
            Self::ParamBlock(block) => out.extend(block.parameters.iter().map(Self::Parameter)),
            Self::Parameter(parameter) => {
                out.extend(
                    parameter
                        .annotations
                        .iter()
                        .map(|annotation| match annotation {
                            Annotation::Type(constraint) => Self::Type(constraint),
                            Annotation::Attribute(attribute) => Self::Attribute(attribute),
                        }),
                );
                out.push(Self::DeclaredVariable(&parameter.variable));
                out.extend(parameter.default.iter().map(Self::Expr));
            }
            Self::Attribute(attribute) => {
                out.extend(attribute.positional.iter().map(Self::Expr));
                out.extend(attribute.named.iter().map(Self::NamedArgument));
            }
            Self::NamedArgument(argument) => out.extend(argument.value.iter().map(Self::Expr)),
            Self::NamedBlock(block) => out.push(Self::Block(&block.body)),
            Self::Block(block) => {
                out.extend(block.statements.iter().map(Self::Statement));
                out.extend(block.traps.iter().map(Self::Trap));
            }
            Self::Statement(statement) => push_statement_children(statement, out),
            Self::Trap(trap) => {
                out.extend(trap.exception_type.iter().map(Self::Type));
                out.push(Self::Block(&trap.body));
            }
            Self::Catch(catch) => {
                out.extend(catch.types.iter().map(Self::Type));
                out.push(Self::Block(&catch.body));
            }
            Self::Property(property) => {
                out.extend(property.attributes.iter().map(Self::Attribute));
                out.extend(property.property_type.iter().map(Self::Type));
                out.extend(property.initializer.iter().map(Self::Expr));
            }
            Self::Method(method) => {
                out.extend(method.attributes.iter().map(Self::Attribute));
                out.extend(method.return_type.iter().map(Self::Type));
                out.push(Self::ScriptBlock(&method.body));
            }
            Self::EnumMember(member) => out.extend(member.value.iter().map(Self::Expr)),
            Self::PipelineElement(element) => push_element_children(element, out),
            Self::CommandParameter(parameter) => {
                out.extend(parameter.argument.iter().map(Self::Expr))
            }
            Self::Redirection(redirection) => {
                if let RedirectionTarget::File { path, .. } = &redirection.target {
                    out.push(Self::Expr(path));
                }
            }
            Self::Expr(expression) => push_expression_children(expression, out),
            Self::Type(_) | Self::DeclaredVariable(_) => {}
        }
    }
}

fn push_statement_children<'a>(statement: &'a Statement, out: &mut Vec<Node<'a>>) {
    match &statement.kind {
        StatementKind::Pipeline(pipeline) => {
            out.extend(pipeline.elements.iter().map(Node::PipelineElement))
        }
        StatementKind::Chain(chain) => {
            out.push(Node::Statement(&chain.first));
            out.extend(chain.rest.iter().map(|(_, link)| Node::Statement(link)));
        }
        StatementKind::Assignment(assignment) => {
            out.extend([
                Node::Expr(&assignment.target),
                Node::Statement(&assignment.value),
            ]);
        }
        StatementKind::If(branch) => {
            for clause in &branch.clauses {
                out.extend([
                    Node::Statement(&clause.condition),
                    Node::Block(&clause.body),
                ]);
            }
            out.extend(branch.else_body.iter().map(Node::Block));
        }
        StatementKind::While(repeat) => out.extend([
            Node::Statement(&repeat.condition),
            Node::Block(&repeat.body),
        ]),
        StatementKind::DoWhile(repeat) | StatementKind::DoUntil(repeat) => {
            out.extend([
                Node::Block(&repeat.body),
                Node::Statement(&repeat.condition),
            ]);
        }
        StatementKind::For(repeat) => {
            let header = [&repeat.initializer, &repeat.condition, &repeat.iterator];
            out.extend(header.into_iter().flatten().map(Node::Statement));
            out.push(Node::Block(&repeat.body));
        }
        StatementKind::ForEach(each) => out.extend([
            Node::DeclaredVariable(&each.variable),
            Node::Statement(&each.collection),
            Node::Block(&each.body),
        ]),
        StatementKind::Switch(switch) => {
            out.push(Node::Statement(&switch.subject));
            for clause in &switch.clauses {
                out.extend([Node::Expr(&clause.pattern), Node::Block(&clause.body)]);
            }
            out.extend(switch.default.iter().map(Node::Block));
        }
        StatementKind::Try(attempt) => {
            out.push(Node::Block(&attempt.body));
            out.extend(attempt.catches.iter().map(Node::Catch));
            out.extend(attempt.finally.iter().map(Node::Block));
        }
        StatementKind::Break(label) | StatementKind::Continue(label) => {
            out.extend(label.as_deref().map(Node::Expr))
        }
        StatementKind::Return(value) | StatementKind::Throw(value) | StatementKind::Exit(value) => {
            out.extend(value.as_deref().map(Node::Statement));
        }
        StatementKind::Function(function) => out.push(Node::ScriptBlock(&function.body)),
        StatementKind::Class(class) => {
            out.extend(class.attributes.iter().map(Node::Attribute));
            out.extend(class.bases.iter().map(Node::Type));
            out.extend(class.properties.iter().map(Node::Property));
            out.extend(class.methods.iter().map(Node::Method));
        }
        StatementKind::Enum(definition) => {
            out.extend(definition.attributes.iter().map(Node::Attribute));
            out.extend(definition.underlying_type.iter().map(Node::Type));
            out.extend(definition.members.iter().map(Node::EnumMember));
        }
        StatementKind::Data(data) => {
            out.extend(data.supported_commands.iter().map(Node::Expr));
            out.push(Node::Block(&data.body));
        }
    }
}

fn push_element_children<'a>(element: &'a PipelineElement, out: &mut Vec<Node<'a>>) {
    match &element.kind {
        PipelineElementKind::Expression(expression) => out.push(Node::Expr(expression)),
        PipelineElementKind::Command(command) => {
            out.push(Node::Expr(&command.name));
            out.extend(command.elements.iter().filter_map(|element| match element {
                CommandElement::Parameter(parameter) => Some(Node::CommandParameter(parameter)),
                CommandElement::Argument(argument) => Some(Node::Expr(argument)),
                CommandElement::EndOfParameters(_) | CommandElement::StopParsing { .. } => None,
            }));
        }
    }
    out.extend(element.redirections.iter().map(Node::Redirection));
}

fn push_expression_children<'a>(expression: &'a Expr, out: &mut Vec<Node<'a>>) {
    match &expression.kind {
        ExprKind::Number(_)
        | ExprKind::String { .. }
        | ExprKind::Variable(_)
        | ExprKind::Using(_)
        | ExprKind::Type(_)
        | ExprKind::Error => {}
        ExprKind::ExpandableString { parts, .. } => {
            out.extend(parts.iter().filter_map(|part| match part {
                StringPart::Expression(expression) => Some(Node::Expr(expression)),
                StringPart::Text(_) => None,
            }))
        }
        ExprKind::ArrayLiteral(elements) | ExprKind::BaseConstructorCall(elements) => {
            out.extend(elements.iter().map(Node::Expr));
        }
        ExprKind::ArrayExpression(block) | ExprKind::SubExpression(block) => {
            out.push(Node::Block(block))
        }
        ExprKind::Paren(statement) => out.push(Node::Statement(statement)),
        ExprKind::Hashtable(entries) => {
            for entry in entries {
                out.extend([Node::Expr(&entry.key), Node::Statement(&entry.value)]);
            }
        }
        ExprKind::ScriptBlock(block) => out.push(Node::ScriptBlock(block)),
        ExprKind::Unary { operand, .. } => out.push(Node::Expr(operand)),
        ExprKind::Binary(binary) => out.extend([&binary.left, &binary.right].map(Node::Expr)),
        ExprKind::Ternary(ternary) => {
            out.extend([&ternary.condition, &ternary.if_true, &ternary.if_false].map(Node::Expr))
        }
        ExprKind::Convert { target, operand } => {
            out.extend([Node::Type(target), Node::Expr(operand)])
        }
        ExprKind::Attributed { attribute, operand } => {
            out.extend([Node::Attribute(attribute), Node::Expr(operand)])
        }
        ExprKind::Member(member) => out.extend([&member.target, &member.name].map(Node::Expr)),
        ExprKind::Invoke(invoke) => {
            out.extend([&invoke.member.target, &invoke.member.name].map(Node::Expr));
            out.extend(invoke.arguments.iter().map(Node::Expr));
        }
        ExprKind::Index(index) => out.extend([&index.target, &index.index].map(Node::Expr)),
    }
}
