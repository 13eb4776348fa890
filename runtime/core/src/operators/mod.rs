//! The operators. Each rule is here once, and both tiers call it where they have no fast path.

pub mod arithmetic;
pub mod bitwise;
pub mod comparison;
pub mod containment;
pub mod decimal;
pub mod equality;
mod format;
mod join;
pub mod loose;
pub mod matching;
mod numeric;
mod operands;
mod overloads;
mod pattern;
mod range;
mod replace;
mod split;
pub mod type_tests;

pub use format::format;
pub use matching::switch_matches;
pub use overloads::class_method;
pub use pattern::RegexObject;
use psjit_frontend::ast::{self, BinaryOperator, UnaryOperator};
pub use range::range_ends;
pub use split::SPLIT_OPTIONS;

use crate::convert::{self, nulls};
use crate::error::Result;
use crate::text::Case;
use crate::value::Value;
use bitwise::{Logic, Shift};
use comparison::Relation;

impl From<ast::Case> for Case {
    #[inline]
    fn from(case: ast::Case) -> Case {
        match case {
            ast::Case::Insensitive => Case::Insensitive,
            ast::Case::Sensitive => Case::Sensitive,
        }
    }
}

/// Any binary operator, with both operands evaluated. `-match` sets `$Matches` in the current scope.
pub fn binary(
    operator: BinaryOperator,
    case: ast::Case,
    left: &Value,
    right: &Value,
) -> Result<Value> {
    use BinaryOperator as Op;
    let case = Case::from(case);
    let truth = convert::to_bool;
    let relate = |relation| comparison::apply(relation, case, left, right);
    match operator {
        Op::Add => arithmetic::add(left, right),
        Op::Subtract => arithmetic::subtract(left, right),
        Op::Multiply => arithmetic::multiply(left, right),
        Op::Divide => arithmetic::divide(left, right),
        Op::Remainder => arithmetic::remainder(left, right),
        Op::Range => range::range(left, right),
        Op::Format => format::format_operand(left, right),
        Op::Coalesce => Ok(if left.is_null() { right } else { left }.clone()),
        Op::And => Ok((truth(left) && truth(right)).into()),
        Op::Or => Ok((truth(left) || truth(right)).into()),
        Op::Xor => Ok((truth(left) != truth(right)).into()),
        Op::BitAnd => bitwise::combine(Logic::And, left, right),
        Op::BitOr => bitwise::combine(Logic::Or, left, right),
        Op::BitXor => bitwise::combine(Logic::Xor, left, right),
        Op::ShiftLeft => bitwise::shift(Shift::Left, left, right),
        Op::ShiftRight => bitwise::shift(Shift::Right, left, right),
        Op::Equal => relate(Relation::Equal),
        Op::NotEqual => relate(Relation::NotEqual),
        Op::Less => relate(Relation::Less),
        Op::LessOrEqual => relate(Relation::LessOrEqual),
        Op::Greater => relate(Relation::Greater),
        Op::GreaterOrEqual => relate(Relation::GreaterOrEqual),
        Op::Like => matching::like(left, right, case, true),
        Op::NotLike => matching::like(left, right, case, false),
        Op::Match => matching::matches(left, right, case, true),
        Op::NotMatch => matching::matches(left, right, case, false),
        Op::Replace => replace::replace(left, right, case),
        Op::Contains => Ok(containment::contains(left, right, case)?.into()),
        Op::NotContains => Ok((!containment::contains(left, right, case)?).into()),
        Op::In => Ok(containment::contains(right, left, case)?.into()),
        Op::NotIn => Ok((!containment::contains(right, left, case)?).into()),
        Op::Split => split::split(left, right, case),
        Op::Join => join::join(left, convert::to_string(right)?.text()),
        Op::Is => Ok(type_tests::is(left, right)?.into()),
        Op::IsNot => Ok((!type_tests::is(left, right)?).into()),
        Op::As => type_tests::convert_or_null(left, right),
    }
}

/// Any unary operator. The increments and decrements give the new value.
pub fn unary(operator: UnaryOperator, operand: &Value) -> Result<Value> {
    use UnaryOperator as Op;
    match operator {
        // The signs are sums with zero, so `-[uint32]7` is a double and `-0.0` has no sign.
        Op::Plus => arithmetic::add(&0.into(), operand),
        Op::Negate => arithmetic::subtract(&0.into(), operand),
        Op::Not => Ok((!convert::to_bool(operand)).into()),
        Op::BitNot => bitwise::complement(operand),
        Op::Split => split::split_words(operand),
        Op::Join => join::join(operand, crate::text::Text::EMPTY),
        Op::PreIncrement | Op::PostIncrement => arithmetic::step(operand, 1),
        Op::PreDecrement | Op::PostDecrement => arithmetic::step(operand, -1),
        Op::IsNull => Ok(nulls::is_null_like(operand).into()),
        Op::IsNotNull => Ok((!nulls::is_null_like(operand)).into()),
    }
}
