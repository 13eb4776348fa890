//! Operators.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Range,
    Format,
    Coalesce,
    And,
    Or,
    Xor,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Like,
    NotLike,
    Match,
    NotMatch,
    Replace,
    Contains,
    NotContains,
    In,
    NotIn,
    Split,
    Join,
    Is,
    IsNot,
    As,
}

/// How an operator compares text: `-ceq` is sensitive, while `-eq`, `-ieq` and all else are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Case {
    Insensitive,
    Sensitive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnaryOperator {
    Plus,
    Negate,
    /// `-not` or `!`
    Not,
    BitNot,
    Split,
    Join,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
    /// Postfix `-isnull`, an extension.
    IsNull,
    /// Postfix `-isnotnull`, an extension.
    IsNotNull,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AssignmentOperator {
    Assign,
    /// `+=`, `-=`, `*=`, `/=`, `%=` or `??=`.
    Compound(BinaryOperator),
}
