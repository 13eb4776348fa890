//! XPath 1.0, without variables, `id()`, `lang()` and the namespace axis.

mod evaluate;
mod functions;
mod parser;

use psjit_core::error::{Result, exceptions};
use psjit_core::types::TypeDef;
use psjit_core::value::Str;

use super::namespaces::Namespaces;
use super::tree::{Kind, Node};

pub static XPATH_EXCEPTION: TypeDef =
    TypeDef::class("System.Xml.XPath.XPathException").extends(&exceptions::SYSTEM);

enum Expression {
    Number(f64),
    Text(String),
    /// The node that the expression is evaluated at.
    Context,
    Root,
    Negate(Box<Expression>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    Call(functions::Function, Vec<Expression>),
    Filter(Box<Expression>, Vec<Expression>),
    Path(Box<Expression>, Vec<Step>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Union,
}

struct Step {
    axis: Axis,
    test: Test,
    predicates: Vec<Expression>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

enum Test {
    Any,
    Text,
    Kind(Kind, Option<Str>),
    /// A part that is missing matches anything.
    Name {
        namespace: Option<Str>,
        local: Option<Str>,
    },
}

/// The nodes that a path selects, in the document's order.
pub fn select(node: &Node, path: &str, namespaces: Option<&Namespaces>) -> Result<Vec<Node>> {
    let focus = evaluate::Focus {
        node: node.clone(),
        position: 1,
        size: 1,
    };
    focus
        .evaluate(&parser::parse(path, namespaces)?)?
        .into_nodes()
}
