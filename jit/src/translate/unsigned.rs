//! Arithmetic on the unsigned integers that hashes, checksums and generators are written with.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use psjit_core::value::{Tag, Types};
use psjit_frontend::ast::BinaryOperator as Op;
use psjit_ir::Reg;

use super::Translator;
use super::arithmetic::WHOLE;
use super::emit::ins;
use super::guards::Truth;
use super::value::Val;
use crate::stats::Counter;

pub const SIGNED: Types = Types::INTEGERS.or(Types::SByte).or(Types::Int16);

impl Translator<'_> {
    /// An operator on two integers of known types, of which not both are `Int32` or `Int64`.
    pub(super) fn unsigned_arithmetic(
        &mut self,
        operator: Op,
        dst: Reg,
        a: Val,
        b: Val,
    ) -> Option<()> {
        (a.types | b.types)
            .is(WHOLE | Types::UInt64)
            .then_some(())?;
        let (left, right) = (a.types.tag()?, b.types.tag()?);
        let wider = left.max(right).max(Tag::Int32);
        let (x, y) = (self.e.bits(a.payload), self.e.bits(b.payload));
        let (tag, bits) = match operator {
            Op::BitAnd => (wider, ins!(self.e, band(x, y))),
            Op::BitOr => (wider, ins!(self.e, bor(x, y))),
            Op::BitXor => (wider, ins!(self.e, bxor(x, y))),
            // A wider count has to be converted, which can fail.
            Op::ShiftLeft | Op::ShiftRight if right > Tag::Int32 => return None,
            Op::ShiftLeft | Op::ShiftRight => {
                let most = if left < Tag::Int64 { 31 } else { 63 };
                let count = ins!(self.e, band_imm_u(y, most));
                let shifted = match operator {
                    Op::ShiftLeft => ins!(self.e, ishl(x, count)),
                    _ if a.is(SIGNED) => ins!(self.e, sshr(x, count)),
                    _ => ins!(self.e, ushr(x, count)),
                };
                (left, shifted)
            }
            _ if matches!(wider, Tag::UInt32 | Tag::UInt64) => {
                return self.checked_unsigned(operator, dst, wider, a, b);
            }
            _ => return None,
        };
        let bits = self.truncated(bits, tag);
        self.produce(dst, Val::computed(tag, bits));
        Some(())
    }

    /// The payload of the integer that has these low bits.
    fn truncated(&mut self, bits: ir::Value, tag: Tag) -> ir::Value {
        let low = match tag.raw_size() {
            Some(1) => ins!(self.e, ireduce(I8, bits)),
            Some(2) => ins!(self.e, ireduce(I16, bits)),
            Some(4) => ins!(self.e, ireduce(I32, bits)),
            _ => return bits,
        };
        if SIGNED.may_be(Types::of(tag)) {
            ins!(self.e, sextend(I64, low))
        } else {
            ins!(self.e, uextend(I64, low))
        }
    }

    /// The result has the unsigned type if neither operand is negative, and it is exact and fits.
    fn checked_unsigned(&mut self, operator: Op, dst: Reg, tag: Tag, a: Val, b: Val) -> Option<()> {
        let (x, y) = (self.e.bits(a.payload), self.e.bits(b.payload));
        let (number, mut is_right) = match operator {
            Op::Add | Op::Subtract | Op::Multiply => {
                let (number, has_wrapped) = match operator {
                    Op::Add => ins!(self.e, uadd_overflow(x, y)),
                    Op::Subtract => ins!(self.e, usub_overflow(x, y)),
                    _ => ins!(self.e, umul_overflow(x, y)),
                };
                (number, self.not(has_wrapped.into()))
            }
            _ => {
                self.guard(y, Counter::ExitOverflow);
                let rest = ins!(self.e, urem(x, y));
                match operator {
                    Op::Divide => (ins!(self.e, udiv(x, y)), self.e.equals(rest, 0).into()),
                    _ => (rest, Truth::Known(true)),
                }
            }
        };
        for (operand, bits) in [(a, x), (b, y)] {
            if operand.is(SIGNED) {
                let is_natural = self.e.compare(IntCC::SignedGreaterThanOrEqual, bits, 0);
                is_right = self.both(is_right, is_natural.into());
            }
        }
        if tag == Tag::UInt32 {
            let fits = self.is_between(number, 0, u32::MAX.into());
            is_right = self.both(is_right, fits.into());
        }
        let result = Val::computed(tag, number);
        if self.speculates() && self.site().result.get().is(Types::of(tag)) {
            self.guard(is_right, Counter::ExitOverflow);
            self.produce(dst, result);
        } else {
            self.either(
                is_right,
                |this| this.produce(dst, result),
                |this| this.by_helper(dst, a, b),
            );
        }
        Some(())
    }

    /// A `UInt64` or an enum as an `Int64`, guarded to be the same number.
    pub(super) fn as_natural(&mut self, value: Val) -> Val {
        let bits = self.e.bits(value.payload);
        let is_natural = self.e.compare(IntCC::SignedGreaterThanOrEqual, bits, 0);
        self.guard(is_natural, Counter::ExitOverflow);
        Val::bare(Tag::Int64, value.payload)
    }
}
