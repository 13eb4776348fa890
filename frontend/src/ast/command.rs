//! Pipelines, commands and redirections.

use serde::{Deserialize, Serialize};

use super::{Expr, Statement};
use crate::Span;

/// `a && b || c`. The operators have equal precedence, and group to the left.
#[derive(Debug, Serialize, Deserialize)]
pub struct PipelineChain {
    /// A pipeline, as is each of the rest.
    pub first: Statement,
    pub rest: Vec<(ChainOperator, Statement)>,
    /// Whether a final `&` makes the whole chain a job.
    pub background: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ChainOperator {
    And,
    Or,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Pipeline {
    /// Never empty. Only the first can be an expression.
    pub elements: Vec<PipelineElement>,
    /// Whether a final `&` makes it a job.
    pub background: bool,
}

impl Pipeline {
    /// The expression, if there is no command, redirection or `&` with it.
    pub fn as_expression(&self) -> Option<&Expr> {
        match self.elements.as_slice() {
            [
                PipelineElement {
                    kind: PipelineElementKind::Expression(expression),
                    redirections,
                    ..
                },
            ] if redirections.is_empty() && !self.background => Some(expression),
            _ => None,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PipelineElement {
    pub span: Span,
    pub kind: PipelineElementKind,
    pub redirections: Vec<Redirection>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum PipelineElementKind {
    Expression(Expr),
    Command(Command),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Command {
    pub invocation: Invocation,
    /// A bare word, unless an invocation operator comes first.
    pub name: Expr,
    pub elements: Vec<CommandElement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Invocation {
    /// No operator.
    Direct,
    /// `& name`
    Call,
    /// `. name`
    DotSource,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum CommandElement {
    Parameter(CommandParameter),
    /// A splat is an argument too: a variable with `splatted` set.
    Argument(Expr),
    /// The first `--`. Dashed words after it are parsed as arguments. Native commands receive it.
    EndOfParameters(Span),
    /// `--%`, and the rest of the line up to any `|`, as written.
    StopParsing {
        span: Span,
        text: String,
    },
}

impl CommandElement {
    pub fn span(&self) -> Span {
        match self {
            Self::Parameter(parameter) => parameter.span,
            Self::Argument(argument) => argument.span,
            Self::EndOfParameters(span) | Self::StopParsing { span, .. } => *span,
        }
    }
}

/// `-Name` or `-Name:argument`.
#[derive(Debug, Serialize, Deserialize)]
pub struct CommandParameter {
    pub span: Span,
    /// The dash, the name and any colon.
    pub name_span: Span,
    /// Without the dash or the colon.
    pub name: String,
    pub argument: Option<Expr>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Redirection {
    pub span: Span,
    pub from: Stream,
    pub target: RedirectionTarget,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum RedirectionTarget {
    /// `2>&1`: only the output stream can be merged into.
    Output,
    /// `> path` or `>> path`. The path may be `$null`.
    File { path: Expr, append: bool },
}

/// A stream, with the number that redirections give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stream {
    All = 0,
    Output = 1,
    Error = 2,
    Warning = 3,
    Verbose = 4,
    Debug = 5,
    Information = 6,
}
