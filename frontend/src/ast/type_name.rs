//! Type names, as written between square brackets.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Span;

/// Names keep their case, so two spellings of one type are different `TypeName`s. An assembly
/// qualification (`[Name, Assembly]`) is accepted and dropped.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeName {
    /// `int`, `System.IO.Path` or `Outer+Inner`.
    Simple(String),
    /// `List[int]`. The name keeps an arity that was written: ``List`1``.
    Generic {
        name: String,
        arguments: Vec<TypeName>,
    },
    /// `int[]` has rank 1, and `int[,]` rank 2.
    Array { element: Box<TypeName>, rank: u32 },
}

impl TypeName {
    /// Whether this is the simple name `name`, in any case.
    pub fn is(&self, name: &str) -> bool {
        matches!(self, Self::Simple(own) if own.eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Simple(name) => f.write_str(name),
            Self::Generic { name, arguments } => {
                f.write_str(name)?;
                for (index, argument) in arguments.iter().enumerate() {
                    let separator = if index == 0 { '[' } else { ',' };
                    write!(f, "{separator}{argument}")?;
                }
                f.write_str("]")
            }
            Self::Array { element, rank } => {
                let commas = ",".repeat(rank.saturating_sub(1) as usize);
                write!(f, "{element}[{commas}]")
            }
        }
    }
}

/// A type name at a place in a script.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TypeRef {
    pub span: Span,
    pub name: TypeName,
}
