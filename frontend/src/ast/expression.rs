//! Expressions.

use std::rc::Rc;
use std::{fmt, mem};

use serde::{Deserialize, Serialize};

use super::{
    Attribute, BinaryOperator, Case, NumberLiteral, Quoting, ScriptBlock, Statement,
    StatementBlock, StringPart, TypeName, TypeRef, UnaryOperator,
};
use crate::Span;

#[derive(Debug, Serialize, Deserialize)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

impl Expr {
    /// The text, if this is a string with nothing to expand.
    pub fn as_str(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::String { value, .. } => Some(value),
            _ => None,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub enum ExprKind {
    Number(NumberLiteral),
    String {
        value: String,
        quoting: Quoting,
    },
    /// A string with at least one variable or subexpression in it.
    ExpandableString {
        parts: Vec<StringPart>,
        quoting: Quoting,
    },
    Variable(Variable),
    /// `$using:name`. The variable is what follows `using:`.
    Using(Variable),
    /// `[int]`
    Type(TypeName),
    /// `1, 2` or `, 1`
    ArrayLiteral(Vec<Expr>),
    /// `@( ... )`
    ArrayExpression(StatementBlock),
    /// `$( ... )`
    SubExpression(StatementBlock),
    /// `( ... )`
    Paren(Box<Statement>),
    Hashtable(Vec<HashEntry>),
    ScriptBlock(Rc<ScriptBlock>),
    Unary {
        operator: UnaryOperator,
        operand: Box<Expr>,
    },
    Binary(Box<Binary>),
    Ternary(Box<Ternary>),
    /// `[int] $x`. `[ref]`, `[void]`, `[ordered]` and `[pscustomobject]` are written this way too.
    Convert {
        target: Box<TypeRef>,
        operand: Box<Expr>,
    },
    /// `[ValidateRange(1, 9)] $x`
    Attributed {
        attribute: Box<Attribute>,
        operand: Box<Expr>,
    },
    Member(Box<Member>),
    Invoke(Box<Invoke>),
    Index(Box<Index>),
    /// `: base(arguments)`, as the first statement of a constructor.
    BaseConstructorCall(Vec<Expr>),
    /// Stands for what could not be parsed. A tree that came without errors has none.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub span: Span,
    pub qualifier: Option<Qualifier>,
    /// Without the sigil, braces or qualifier.
    pub name: String,
    /// `@name`
    pub splatted: bool,
}

impl Variable {
    /// Whether this is `$name`, in any case and with no qualifier.
    pub fn is(&self, name: &str) -> bool {
        self.qualifier.is_none() && self.name.eq_ignore_ascii_case(name)
    }
}

/// The name with its qualifier, and no sigil.
impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.qualifier {
            Some(qualifier) => write!(f, "{}:{}", qualifier.as_str(), self.name),
            None => f.write_str(&self.name),
        }
    }
}

/// What stands before the colon in `$script:x` or `$env:HOME`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Qualifier {
    Global,
    Script,
    Local,
    Private,
    /// `$variable:x`, which means the same as `$x`.
    Variable,
    /// `env`, `function`, `alias` or any other drive, as written.
    Drive(Box<str>),
}

impl Qualifier {
    pub fn new(text: &str) -> Self {
        [
            Self::Global,
            Self::Script,
            Self::Local,
            Self::Private,
            Self::Variable,
        ]
        .into_iter()
        .find(|scope| scope.as_str().eq_ignore_ascii_case(text))
        .unwrap_or_else(|| Self::Drive(text.into()))
    }

    pub fn as_str(&self) -> &str {
        match self {
            Self::Global => "global",
            Self::Script => "script",
            Self::Local => "local",
            Self::Private => "private",
            Self::Variable => "variable",
            Self::Drive(drive) => drive,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct HashEntry {
    pub key: Expr,
    pub value: Statement,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Binary {
    pub operator: BinaryOperator,
    pub case: Case,
    pub operator_span: Span,
    pub left: Expr,
    pub right: Expr,
}

/// `1 + 1 + ...` nests to the left without limit, so the spine is freed with a loop.
impl Drop for Binary {
    fn drop(&mut self) {
        let mut next = mem::replace(&mut self.left.kind, ExprKind::Error);
        while let ExprKind::Binary(mut binary) = next {
            next = mem::replace(&mut binary.left.kind, ExprKind::Error);
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Ternary {
    pub condition: Expr,
    pub if_true: Expr,
    pub if_false: Expr,
}

/// `target.name`, `target?.name` or `target::name`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Member {
    pub target: Expr,
    /// Usually a bare word, but any expression can give the name.
    pub name: Expr,
    pub is_static: bool,
    pub null_conditional: bool,
}

/// `member(arguments)`, `member[Types](arguments)` or `member{ block }`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Invoke {
    pub member: Member,
    pub type_arguments: Vec<TypeName>,
    pub arguments: Vec<Expr>,
}

/// `target[index]` or `target?[index]`. Several indices are one array literal.
#[derive(Debug, Serialize, Deserialize)]
pub struct Index {
    pub target: Expr,
    pub index: Expr,
    pub null_conditional: bool,
}
