//! Type inference: what an instruction can give, from what its operands can be.

use psjit_frontend::ast::{BinaryOperator as Op, UnaryOperator};

use crate::types::{Tag, Types};
use crate::{Instr, TableKind, TypeId};

/// The values that no operator enumerates, and that have no operators of a script's own.
const SCALARS: Types = Types::ANY.without(Types::ENUMERABLE.or(Types::Table).or(Types::NoOutput));

fn arithmetic(operator: Op, left: Types, right: Types) -> Types {
    let is_bitwise = matches!(
        operator,
        Op::BitAnd | Op::BitOr | Op::BitXor | Op::ShiftLeft | Op::ShiftRight
    );
    let both = left | right;
    if is_bitwise && both.is(Types::INTEGERS) {
        return both.bare();
    }
    if is_bitwise || !both.is(Types::NUMBERS) {
        return match (operator, left.tag()) {
            (Op::Add, Some(Tag::String)) => Types::String.maybe_wrapped(),
            _ => Types::ANY,
        };
    }
    // Whatever overflows, or does not divide exactly, becomes a double.
    if left.is(Types::Double) || right.is(Types::Double) {
        Types::Double
    } else {
        both.bare() | Types::Double
    }
}

/// The types of an instruction's result. `operands` follow [`Instr::operands`], and `primitive` gives
/// the tag of a type that is known to have one.
pub fn result_types(
    instr: &Instr,
    operands: &[Types],
    primitive: &dyn Fn(TypeId) -> Option<Tag>,
) -> Types {
    match *instr {
        Instr::Move { .. } => operands[0],
        Instr::Wrap { .. } => operands[0].maybe_wrapped(),
        Instr::Arithmetic { operator, .. } => arithmetic(operator, operands[0], operands[1]),
        Instr::Append { .. } => arithmetic(Op::Add, operands[0], operands[1]),
        Instr::Compare { .. }
        | Instr::Binary {
            operator: Op::Like | Op::NotLike | Op::Match | Op::NotMatch,
            ..
        } if operands[0].is(SCALARS) => Types::Bool,
        Instr::Binary {
            operator:
                Op::Is | Op::IsNot | Op::Contains | Op::NotContains | Op::In | Op::NotIn | Op::Xor,
            ..
        }
        | Instr::Unary {
            operator: UnaryOperator::Not | UnaryOperator::IsNull | UnaryOperator::IsNotNull,
            ..
        } => Types::Bool,
        Instr::Unary {
            operator: UnaryOperator::Split | UnaryOperator::Join | UnaryOperator::BitNot,
            ..
        } => Types::ANY,
        Instr::Unary { .. } if operands[0].is(Types::NUMBERS) => {
            operands[0] | operands[0].bare() | Types::Double
        }
        Instr::Interpolate { .. } | Instr::Format { .. } => Types::String,
        Instr::NewArray { .. }
        | Instr::ToArray { .. }
        | Instr::EndCapture { as_array: true, .. } => Types::Array,
        Instr::NewTable {
            kind: TableKind::CustomObject,
            ..
        } => Types::Object.maybe_wrapped(),
        Instr::NewTable { .. } => Types::Table,
        Instr::NewBlock { .. } => Types::ScriptBlock,
        Instr::LoadType { .. } => Types::Type,
        Instr::BeginPipeline { .. } => Types::Native,
        Instr::Convert { ty, .. } => primitive(ty)
            .filter(|tag| tag.raw_size().is_some())
            .map_or(Types::ANY, |tag| Types::of(tag).maybe_wrapped()),
        Instr::Save { .. } => Types::SLOT,
        _ => Types::ANY,
    }
}
