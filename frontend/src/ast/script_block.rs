//! Script blocks, and what stands at their head: parameters, attributes, `using` and `#requires`.

use serde::{Deserialize, Serialize};

use super::{Expr, Statement, Trap, TypeRef, Variable};
use crate::Span;

/// A whole script, a `{ ... }` literal, or the body of a function or method.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct ScriptBlock {
    /// With the braces, if there are any.
    pub span: Span,
    /// Only on the root of a script.
    pub usings: Vec<Using>,
    /// Only on the root of a script.
    pub requires: Vec<Requires>,
    /// Only on the root of a script.
    pub features: Features,
    /// Whether a class or enum is defined anywhere inside.
    pub holds_types: bool,
    pub detail: Detail,
    /// Those written before `param`, such as `[CmdletBinding()]`.
    pub attributes: Vec<Attribute>,
    /// Also holds the parameters of `function f($a)` and of methods.
    pub param_block: Option<ParamBlock>,
    pub dynamic_param: Option<NamedBlock>,
    pub begin: Option<NamedBlock>,
    /// Also the unnamed body of a filter.
    pub process: Option<NamedBlock>,
    /// Also an unnamed body, even an empty one.
    pub end: Option<NamedBlock>,
    pub clean: Option<NamedBlock>,
}

/// How much of a block a tree has. The parser gives it whole, and an artifact less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Detail {
    #[default]
    Whole,
    /// All but the statements of its named blocks.
    Head,
    /// Just its span.
    Place,
}

impl ScriptBlock {
    /// Leaves just the head.
    pub fn strip(&mut self) {
        self.detail = Detail::Head;
        let blocks = [
            &mut self.dynamic_param,
            &mut self.begin,
            &mut self.process,
            &mut self.end,
            &mut self.clean,
        ];
        for block in blocks.into_iter().flatten() {
            block.body = StatementBlock {
                span: block.body.span,
                ..StatementBlock::default()
            };
        }
    }

    pub fn parameters(&self) -> &[Parameter] {
        self.param_block
            .as_ref()
            .map_or(&[], |block| &block.parameters)
    }

    /// The blocks that are present, in the order in which they run.
    pub fn named_blocks(&self) -> impl Iterator<Item = &NamedBlock> {
        let blocks = [
            &self.dynamic_param,
            &self.begin,
            &self.process,
            &self.end,
            &self.clean,
        ];
        blocks.into_iter().flatten()
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct NamedBlock {
    pub span: Span,
    /// Whether the statements were written with no `end { }` or `process { }` around them.
    pub unnamed: bool,
    pub body: StatementBlock,
}

/// A list of statements. Traps stand apart, since they cover the whole list wherever they are.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct StatementBlock {
    pub span: Span,
    pub statements: Vec<Statement>,
    pub traps: Vec<Trap>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ParamBlock {
    pub span: Span,
    pub parameters: Vec<Parameter>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Parameter {
    pub span: Span,
    pub variable: Variable,
    /// Attributes and type constraints, in written order.
    pub annotations: Vec<Annotation>,
    pub default: Option<Expr>,
}

/// Something in square brackets before a parameter or a member.
#[derive(Debug, Serialize, Deserialize)]
pub enum Annotation {
    Type(TypeRef),
    Attribute(Attribute),
}

impl Annotation {
    pub fn span(&self) -> Span {
        match self {
            Self::Type(constraint) => constraint.span,
            Self::Attribute(attribute) => attribute.span,
        }
    }
}

/// `[Name(positional, Named = value)]`
#[derive(Debug, Serialize, Deserialize)]
pub struct Attribute {
    pub span: Span,
    pub type_name: super::TypeName,
    pub positional: Vec<Expr>,
    pub named: Vec<NamedArgument>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct NamedArgument {
    pub span: Span,
    pub name: String,
    /// `None` in `[Parameter(Mandatory)]`, where it stands for `$true`.
    pub value: Option<Expr>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Using {
    pub span: Span,
    pub kind: UsingKind,
    /// A string constant, or for a module also a hashtable of constants.
    pub name: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum UsingKind {
    Assembly,
    Module,
    Namespace,
}

/// One parameter of a `#requires` comment.
#[derive(Debug, Serialize, Deserialize)]
pub struct Requires {
    pub span: Span,
    pub requirement: Requirement,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Requirement {
    /// As written: `7` or `7.2`.
    Version(String),
    Editions(Vec<String>),
    /// Each is a string constant, or a hashtable of constants.
    Modules(Vec<Expr>),
    Assemblies(Vec<String>),
    RunAsAdministrator,
}

/// The experimental features, which change what a valid script means and so are off by default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Features {
    /// `$a?.b` and `$a?[0]` are null-conditional, where `pwsh` reads a variable named `a?`.
    pub bare_null_conditional: bool,
    /// `-eq` and `-ne` take `[dbnull]::Value` and `[NullString]::Value` for `$null`.
    pub null_like_equality: bool,
}

impl Features {
    /// The names that [`Features::enable`] accepts.
    pub const NAMES: &[&str] = &["BareNullConditional", "NullLikeEquality"];

    /// The names of those that are on.
    pub fn enabled(&self) -> impl Iterator<Item = &'static str> {
        let flags = [self.bare_null_conditional, self.null_like_equality];
        Self::NAMES
            .iter()
            .zip(flags)
            .filter_map(|(&name, is_on)| is_on.then_some(name))
    }

    /// Turns a feature on, and tells whether there is one of that name.
    #[must_use]
    pub fn enable(&mut self, name: &str) -> bool {
        let flags = [
            &mut self.bare_null_conditional,
            &mut self.null_like_equality,
        ];
        let mut features = Self::NAMES.iter().zip(flags);
        let found = features.find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.map(|(_, flag)| *flag = true).is_some()
    }
}
