//! Statements.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{
    AssignmentOperator, ClassDefinition, EnumDefinition, Expr, FunctionDefinition, Pipeline,
    PipelineChain, StatementBlock, TypeRef, Variable,
};
use crate::Span;

#[derive(Debug, Serialize, Deserialize)]
pub struct Statement {
    pub span: Span,
    pub kind: StatementKind,
}

impl Statement {
    /// The expression, if the statement is a pipeline of nothing else.
    pub fn as_expression(&self) -> Option<&Expr> {
        match &self.kind {
            StatementKind::Pipeline(pipeline) => pipeline.as_expression(),
            _ => None,
        }
    }
}

/// Where the grammar takes "a pipeline" (a condition, the operand of `return`, parentheses), the
/// tree holds a `Statement` of one of the first three kinds.
#[derive(Debug, Serialize, Deserialize)]
pub enum StatementKind {
    Pipeline(Pipeline),
    Chain(Box<PipelineChain>),
    Assignment(Box<Assignment>),
    If(Box<If>),
    While(Box<ConditionalLoop>),
    DoWhile(Box<ConditionalLoop>),
    DoUntil(Box<ConditionalLoop>),
    For(Box<For>),
    ForEach(Box<ForEach>),
    Switch(Box<Switch>),
    Try(Box<Try>),
    /// The label is a bare word (a string constant) or any expression.
    Break(Option<Box<Expr>>),
    Continue(Option<Box<Expr>>),
    Return(Option<Box<Statement>>),
    Throw(Option<Box<Statement>>),
    Exit(Option<Box<Statement>>),
    Function(Rc<FunctionDefinition>),
    Class(Rc<ClassDefinition>),
    Enum(Rc<EnumDefinition>),
    Data(Box<Data>),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Assignment {
    /// A variable, member or index; a cast, attribute or parentheses around a target; or an array
    /// literal of targets. A method call is also accepted here, and fails when it runs.
    pub target: Expr,
    pub operator: AssignmentOperator,
    pub operator_span: Span,
    pub value: Statement,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct If {
    /// The `if` and each `elseif`.
    pub clauses: Vec<IfClause>,
    pub else_body: Option<StatementBlock>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct IfClause {
    pub condition: Statement,
    pub body: StatementBlock,
}

/// `while`, `do ... while` or `do ... until`.
#[derive(Debug, Serialize, Deserialize)]
pub struct ConditionalLoop {
    pub label: Option<String>,
    pub condition: Statement,
    pub body: StatementBlock,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct For {
    pub label: Option<String>,
    pub initializer: Option<Statement>,
    pub condition: Option<Statement>,
    pub iterator: Option<Statement>,
    pub body: StatementBlock,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ForEach {
    pub label: Option<String>,
    pub variable: Variable,
    pub collection: Statement,
    pub body: StatementBlock,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Switch {
    pub label: Option<String>,
    pub mode: SwitchMode,
    pub case_sensitive: bool,
    /// With `-File`, the subject is a path, and the lines of that file are matched.
    pub file: bool,
    pub subject: Statement,
    pub clauses: Vec<SwitchClause>,
    pub default: Option<StatementBlock>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SwitchMode {
    Exact,
    Wildcard,
    Regex,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SwitchClause {
    pub pattern: Expr,
    pub body: StatementBlock,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Try {
    pub body: StatementBlock,
    pub catches: Vec<Catch>,
    pub finally: Option<StatementBlock>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Catch {
    pub span: Span,
    /// Empty for a clause that catches everything.
    pub types: Vec<TypeRef>,
    pub body: StatementBlock,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Trap {
    pub span: Span,
    pub exception_type: Option<TypeRef>,
    pub body: StatementBlock,
}

/// `data name -SupportedCommand a, b { ... }`
#[derive(Debug, Serialize, Deserialize)]
pub struct Data {
    pub variable: Option<String>,
    pub supported_commands: Vec<Expr>,
    pub body: StatementBlock,
}
