//! Arithmetic. Integers of either width live in 64-bit registers, so an `Int32` sum cannot wrap, and
//! its overflow test is whether the result still fits.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, MemFlagsData};
use psjit_core::interpreter::{Flags, step_amount};
use psjit_core::value::{Tag, Types, word};
use psjit_frontend::ast::{BinaryOperator as Op, UnaryOperator};
use psjit_ir::{Operand, Place, Reg};

use super::Translator;
use super::emit::{at, ins};
use super::guards::Truth;
use super::value::{Held, INERT, Keeper, SEQUENCES, Val, Word};
use crate::helpers::Helper;
use crate::links::Link;
use crate::stats::Counter;

/// The integers that arithmetic widens to `Int32`.
pub const NARROW: Types = Types::SByte
    .or(Types::Byte)
    .or(Types::Int16)
    .or(Types::UInt16);
/// The values whose payload is their number, as an `i64`.
pub const WHOLE: Types = Types::INTEGERS.or(NARROW).or(Types::UInt32);

/// The numbers that hold any `UInt32`.
const WIDE: Types = Types::Int64.or(Types::Double);

fn is_bitwise(operator: Op) -> bool {
    matches!(
        operator,
        Op::BitAnd | Op::BitOr | Op::BitXor | Op::ShiftLeft | Op::ShiftRight
    )
}

/// An operand as the `Int32` that it counts as, where it is a narrower integer or a character.
fn promoted(value: Val, narrow: Types) -> Val {
    if value.is(narrow | Types::Int32) {
        Val::bare(Tag::Int32, value.payload)
    } else {
        value
    }
}

impl Translator<'_> {
    pub(super) fn operand_pair(&mut self, left: Operand, right: Operand) -> (Val, Val) {
        let site = self.site();
        let a = self.operand(left, site.left.get());
        let b = self.operand(right, site.right.get());
        (if left == right { b } else { a }, b)
    }

    /// A number as a double.
    pub(super) fn double(&mut self, value: Val) -> ir::Value {
        if value.is(Types::Double) {
            return self.e.float(value.payload);
        }
        if let Word::Number(number) = value.payload
            && !value.may_be(Types::Double)
        {
            return ins!(self.e, f64const(number as i64 as f64));
        }
        let bits = self.e.bits(value.payload);
        let converted = ins!(self.e, fcvt_from_sint(F64, bits));
        match self.has_tag(value, Types::Double) {
            Truth::Known(_) => converted,
            Truth::Computed(is_double) => {
                let own = ins!(self.e, bitcast(F64, MemFlagsData::new(), bits));
                ins!(self.e, select(is_double, own, converted))
            }
        }
    }

    pub(super) fn fits_i32(&mut self, number: ir::Value) -> ir::Value {
        let extended = self.low_half(number);
        ins!(self.e, icmp(IntCC::Equal, extended, number))
    }

    fn low_half(&mut self, number: ir::Value) -> ir::Value {
        let low = ins!(self.e, ireduce(I32, number));
        ins!(self.e, sextend(I64, low))
    }

    pub(super) fn both(&mut self, a: Truth, b: Truth) -> Truth {
        match (a, b) {
            (Truth::Known(false), _) | (_, Truth::Known(false)) => Truth::Known(false),
            (Truth::Known(true), other) | (other, Truth::Known(true)) => other,
            (Truth::Computed(a), Truth::Computed(b)) => ins!(self.e, band(a, b)).into(),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Op,
        dst: Reg,
        left: Operand,
        right: Operand,
    ) -> Option<()> {
        let (a, b) = self.operand_pair(left, right);
        self.compute(operator, dst, a, b)
    }

    fn compute(&mut self, operator: Op, dst: Reg, left: Val, right: Val) -> Option<()> {
        if left.is(Types::Object) {
            return self.call_operator(dst, left, right);
        }
        let is_shift = matches!(operator, Op::ShiftLeft | Op::ShiftRight);
        // A shift keeps the type of its left operand, and a character adds as text.
        let (a, b) = match operator {
            _ if is_shift => (left, promoted(right, NARROW)),
            _ if left.is(Types::UInt32) && right.is(WIDE) => {
                (Val::bare(Tag::Int64, left.payload), right)
            }
            _ if left.is(WIDE) && right.is(Types::UInt32) => {
                (left, Val::bare(Tag::Int64, right.payload))
            }
            Op::Subtract => (
                promoted(left, NARROW | Types::Char),
                promoted(right, NARROW | Types::Char),
            ),
            Op::Add if left.is(Types::NUMBERS) => (left, promoted(right, NARROW | Types::Char)),
            _ => (promoted(left, NARROW), promoted(right, NARROW)),
        };
        if operator == Op::Add
            && a.is(Types::NULLS | Types::NUMBERS)
            && a.may_be(Types::NULLS)
            && b.is(Types::NUMBERS)
        {
            // `$null + $n` is `$n`, as in the first step of every counter.
            let is_null = self.has_tag(a, Types::NULLS);
            let otherwise = |this: &mut Self| {
                let a = this.refine(a, Types::NUMBERS.maybe_wrapped());
                this.compute(operator, dst, a, b);
            };
            self.either(is_null, |this| this.by_helper(dst, a, right), otherwise);
            return Some(());
        }
        let are_numbers = (a.types | b.types).is(if is_bitwise(operator) {
            Types::INTEGERS
        } else {
            Types::NUMBERS
        });
        if !are_numbers || is_shift && a.types.tag().is_none() {
            if self.unsigned_arithmetic(operator, dst, a, b).is_some() {
                return Some(());
            }
            let is_pure =
                left.is(INERT) && right.is(INERT) || left.is(Types::Array) && operator == Op::Add;
            return (is_pure || left.is(Types::Array) && right.is(INERT))
                .then(|| self.by_helper(dst, left, right));
        }
        let whole = [a, b].map(|value| self.has_tag(value, Types::INTEGERS));
        let are_whole = self.both(whole[0], whole[1]);
        let integers = |this: &mut Self| {
            let [a, b] = [a, b].map(|value| this.refine(value, Types::INTEGERS.maybe_wrapped()));
            this.integer_arithmetic(operator, dst, a, b);
        };
        self.either(are_whole, integers, |this| {
            this.double_arithmetic(operator, dst, a, b)
        });
        Some(())
    }

    /// Applies the instruction's operator in the runtime. The operands must have no script code behind them.
    pub(super) fn apply_operator(&mut self, helper: Helper, a: Val, b: Val, types: Types) -> Val {
        let instr = self.e.link(Link::Data(self.instr()));
        let ([a_word, a_payload], [b_word, b_payload]) = (self.words(a), self.words(b));
        let result = self.call_for_value(helper, &[instr, a_word, a_payload, b_word, b_payload]);
        self.accepted(result, types, Keeper::Own)
    }

    pub(super) fn by_helper(&mut self, dst: Reg, a: Val, b: Val) {
        if (a.types | b.types).is(Types::String)
            && matches!(
                self.instr(),
                psjit_ir::Instr::Arithmetic {
                    operator: Op::Add,
                    ..
                }
            )
        {
            let cells = [a, b].map(|string| self.e.bits(string.payload));
            let result = self.call_for_value(Helper::Concatenate, &cells);
            let result = self.accepted(result, Types::String, Keeper::Own);
            return self.produce(dst, result);
        }
        let types =
            psjit_ir::passes::inference::result_types(self.instr(), &[a.types, b.types], &|_| None);
        let result = self.apply_operator(Helper::Binary, a, b, types);
        self.produce_expected(dst, result);
    }

    /// Ends a pure instruction with a result whose type is still to be guarded.
    pub(super) fn produce_expected(&mut self, dst: Reg, result: Val) {
        let result = self.held_view(result);
        let result = self.speculate(result, self.site().result.get());
        self.produce(dst, result);
    }

    fn double_arithmetic(&mut self, operator: Op, dst: Reg, a: Val, b: Val) {
        let (x, y) = (self.double(a), self.double(b));
        let result = match operator {
            Op::Add => ins!(self.e, fadd(x, y)),
            Op::Subtract => ins!(self.e, fsub(x, y)),
            Op::Multiply => ins!(self.e, fmul(x, y)),
            Op::Divide => ins!(self.e, fdiv(x, y)),
            _ => {
                let [x, y] = [x, y].map(|it| self.e.bits(Word::Computed(it)));
                self.e.call(Helper::Remainder, &[x, y])[0]
            }
        };
        self.produce(dst, Val::computed(Tag::Double, result));
    }

    fn integer_arithmetic(&mut self, operator: Op, dst: Reg, a: Val, b: Val) {
        let narrow = [a, b].map(|value| self.has_tag(value, Types::Int32));
        let is_shift = matches!(operator, Op::ShiftLeft | Op::ShiftRight);
        let is_narrow = if is_shift {
            narrow[0]
        } else {
            self.both(narrow[0], narrow[1])
        };
        let (number, is_exact) = self.integer_operation(operator, a, b, is_narrow);
        let result = match is_narrow {
            Truth::Known(is_narrow) => {
                Val::computed(if is_narrow { Tag::Int32 } else { Tag::Int64 }, number)
            }
            Truth::Computed(is_narrow) => {
                let [int32, int64] =
                    [Tag::Int32, Tag::Int64].map(|tag| self.e.number(word(tag) as i64));
                Val::of_words(
                    Types::INTEGERS,
                    ins!(self.e, select(is_narrow, int32, int64)),
                    number,
                    Keeper::Own,
                )
            }
        };
        if self.speculates() && !self.site().has(Flags::WIDENED) {
            self.guard(is_exact, Counter::ExitOverflow);
            return self.produce(dst, result);
        }
        // Only a sum or product of two `Int32`s, or any quotient, is the same when computed in doubles.
        let widens_simply =
            operator == Op::Divide || !is_shift && matches!(is_narrow, Truth::Known(true));
        let widened = |this: &mut Self| match this.instr() {
            _ if widens_simply => this.double_arithmetic(operator, dst, a, b),
            psjit_ir::Instr::Unary { .. } => {
                this.unary_by_helper(dst, if operator == Op::Add { a } else { b })
            }
            _ => this.by_helper(dst, a, b),
        };
        self.either(is_exact, |this| this.produce(dst, result), widened);
    }

    /// The result in 64 bits, and whether that is the true result and fits its type.
    fn integer_operation(
        &mut self,
        operator: Op,
        a: Val,
        b: Val,
        is_narrow: Truth,
    ) -> (ir::Value, Truth) {
        let (x, y) = (self.e.bits(a.payload), self.e.bits(b.payload));
        let cannot_wrap = matches!(is_narrow, Truth::Known(true));
        let always = Truth::Known(true);
        let (number, is_right) = match operator {
            Op::Add if cannot_wrap => (ins!(self.e, iadd(x, y)), always),
            Op::Subtract if cannot_wrap => (ins!(self.e, isub(x, y)), always),
            Op::Multiply if cannot_wrap => (ins!(self.e, imul(x, y)), always),
            Op::Add | Op::Subtract | Op::Multiply => {
                let (number, has_wrapped) = match operator {
                    Op::Add => ins!(self.e, sadd_overflow(x, y)),
                    Op::Subtract => ins!(self.e, ssub_overflow(x, y)),
                    _ => ins!(self.e, smul_overflow(x, y)),
                };
                (number, self.not(has_wrapped.into()))
            }
            Op::Divide | Op::Remainder => return self.division(operator, x, y, b.integer()),
            Op::BitAnd => return (ins!(self.e, band(x, y)), always),
            Op::BitOr => return (ins!(self.e, bor(x, y)), always),
            Op::BitXor => return (ins!(self.e, bxor(x, y)), always),
            _ => {
                // A shift by a count of its own width or more wraps the count, here as in .NET.
                let x = if cannot_wrap {
                    ins!(self.e, ireduce(I32, x))
                } else {
                    x
                };
                let shifted = if operator == Op::ShiftLeft {
                    ins!(self.e, ishl(x, y))
                } else {
                    ins!(self.e, sshr(x, y))
                };
                // A count that is no `Int32` is an error.
                let is_count = if b.is(Types::Int32) {
                    always
                } else {
                    self.fits_i32(y).into()
                };
                return (
                    if cannot_wrap {
                        ins!(self.e, sextend(I64, shifted))
                    } else {
                        shifted
                    },
                    is_count,
                );
            }
        };
        let fits = match is_narrow {
            Truth::Known(false) => always,
            Truth::Known(true) => match (operator, b.integer()) {
                // A constant can push the result over only one of the limits.
                (Op::Add, Some(1..)) | (Op::Subtract, Some(..0)) => self
                    .e
                    .compare(IntCC::SignedLessThanOrEqual, number, i32::MAX.into())
                    .into(),
                (Op::Add | Op::Subtract, Some(_)) => self
                    .e
                    .compare(IntCC::SignedGreaterThanOrEqual, number, i32::MIN.into())
                    .into(),
                _ => self.fits_i32(number).into(),
            },
            Truth::Computed(is_narrow) => {
                let (fits, is_wide) = (self.fits_i32(number), self.e.equals(is_narrow, 0));
                ins!(self.e, bor(fits, is_wide)).into()
            }
        };
        (number, self.both(is_right, fits))
    }

    fn division(
        &mut self,
        operator: Op,
        x: ir::Value,
        y: ir::Value,
        divisor: Option<i64>,
    ) -> (ir::Value, Truth) {
        // Zero fails, and minus one can overflow. The interpreter has both.
        if divisor.is_none_or(|divisor| matches!(divisor, -1 | 0)) {
            let above = ins!(self.e, iadd_imm_s(y, 1));
            let is_safe = self.e.compare(IntCC::UnsignedGreaterThan, above, 1);
            self.guard(is_safe, Counter::ExitOverflow);
        }
        let power = divisor.filter(|&divisor| divisor > 0 && divisor.count_ones() == 1);
        match (operator, power) {
            (Op::Remainder, Some(power)) if self.is_only_tested_for_zero() => {
                (ins!(self.e, band_imm_s(x, power - 1)), Truth::Known(true))
            }
            (Op::Remainder, _) => (ins!(self.e, srem(x, y)), Truth::Known(true)),
            (_, Some(power)) => {
                let rest = ins!(self.e, band_imm_s(x, power - 1));
                (
                    ins!(self.e, sshr_imm_u(x, i64::from(power.trailing_zeros()))),
                    self.e.equals(rest, 0).into(),
                )
            }
            (_, None) => {
                let quotient = ins!(self.e, sdiv(x, y));
                let product = ins!(self.e, imul(quotient, y));
                (
                    quotient,
                    ins!(self.e, icmp(IntCC::Equal, product, x)).into(),
                )
            }
        }
    }

    /// Whether the next instruction takes the result just to compare it with zero, as in `$n % 2 -eq 0`.
    fn is_only_tested_for_zero(&self) -> bool {
        let code = self.code();
        let Some(&psjit_ir::Instr::BranchCompare {
            operator: Op::Equal | Op::NotEqual,
            left,
            right,
            ..
        }) = code.function.code.get(self.pc().next().index())
        else {
            return false;
        };
        left.is_taken()
            && left.reg() == self.instr().dst()
            && right.is_constant()
            && code.constants[right.index()].as_i32() == Some(0)
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, dst: Reg, src: Operand) -> Option<()> {
        let value = self.operand(src, self.site().left.get());
        let zero = Val::immediate(Tag::Int32, 0);
        match (operator, step_amount(operator)) {
            (UnaryOperator::Not, _) => {
                let truth = self.truth(value)?;
                let truth = self.not(truth);
                self.produce_truth(dst, truth);
            }
            (_, Some(amount)) if value.is(Types::NUMBERS | Types::NULLS) => {
                let (amount, is_null) = (
                    Val::immediate(Tag::Int32, amount as u64),
                    self.has_tag(value, Types::NULLS),
                );
                self.either(
                    is_null,
                    |this| this.produce(dst, amount),
                    |this| {
                        let value = this.refine(value, Types::NUMBERS.maybe_wrapped());
                        this.compute(Op::Add, dst, value, amount);
                    },
                );
            }
            // Negating is subtracting from zero, so it never gives a negative zero.
            (UnaryOperator::Negate, _) if value.is(Types::NUMBERS) => {
                self.compute(Op::Subtract, dst, zero, value)?
            }
            (UnaryOperator::BitNot, _) if value.is(Types::INTEGERS) => {
                self.compute(Op::BitXor, dst, value, Val::immediate(Tag::Int32, u64::MAX))?
            }
            _ => value.is(INERT).then(|| self.unary_by_helper(dst, value))?,
        }
        Some(())
    }

    fn unary_by_helper(&mut self, dst: Reg, value: Val) {
        let (instr, [word, payload]) = (self.e.link(Link::Data(self.instr())), self.words(value));
        let result = self.call_for_value(Helper::Unary, &[instr, word, payload]);
        let result = self.accepted(result, Types::ANY, Keeper::Own);
        self.produce_expected(dst, result);
    }

    pub(super) fn append(
        &mut self,
        dst: Reg,
        left: Operand,
        right: Operand,
        place: Place,
    ) -> Option<()> {
        let (a, b) = self.operand_pair(left, right);
        if !a.may_be(Types::String | Types::Array) {
            return self.compute(Op::Add, dst, a, b);
        }
        let types = a
            .types
            .tag()
            .map(Types::of)
            .filter(|_| a.is(Types::Array) || b.is(INERT))?;
        let is_alone = self.is_held_only_by(place, left, a)?;
        let helpers =
            [Helper::Grow, Helper::Binary].map(|helper| self.e.link(Link::Helper(helper)));
        let (helper, instr) = (
            ins!(self.e, select(is_alone, helpers[0], helpers[1])),
            self.e.link(Link::Data(self.instr())),
        );
        let ([a_word, a_payload], [b_word, b_payload]) = (self.words(a), self.words(b));
        let result = self
            .e
            .call_address(helper, &[instr, a_word, a_payload, b_word, b_payload], 2);
        let result = result.try_into().expect("the helpers give two words");
        let result = self.accepted(result, types, Keeper::Own);
        self.produce(dst, result);
        Some(())
    }

    /// Whether nothing but the place, and the instruction's own operand, refers to a value.
    fn is_held_only_by(&mut self, place: Place, operand: Operand, value: Val) -> Option<ir::Value> {
        let temporary = operand
            .is_taken()
            .then(|| self.activation().base + operand.index());
        let variable = match place {
            Place::Local(reg) => {
                self.code()
                    .slot_constraint(reg)
                    .ok()?
                    .is_none_or(|it| it.is_only_type())
                    .then_some(())?;
                // A variable in a box can be given options at any time.
                (!self.sharing(self.index(reg)).may_be(Types::Boxed)).then_some(())?;
                Some(self.index(reg))
                    .filter(|&index| !self.state.registers[index].types().may_be(Types::INDIRECT))
            }
            Place::Named(..) if self.code().site(self.pc().next()).has(Flags::IRREGULAR) => {
                return None;
            }
            _ => None,
        };
        // Without a variable to compare with, only a value that is still borrowed is known to be there.
        let is_borrowed = value.keeper == Keeper::Heap
            || matches!(value.keeper, Keeper::Register(index) if self.is_variable(index));
        if variable.is_none()
            && (!is_borrowed
                || self.site().has(Flags::CHECKED_STORE)
                || self.site().has(Flags::READ_UNSET))
        {
            return None;
        }
        // Whoever else has the value must now be counted.
        for index in (0..self.state.registers.len()).filter(|&index| Some(index) != temporary) {
            if let Held::Loose(other) = self.state.registers[index]
                && other.keeper != Keeper::Own
                && other.may_be(value.types)
            {
                self.state.registers[index] = Held::Loose(self.retain(other));
            }
        }
        let is_counted = temporary.is_some_and(|index| !matches!(self.state.registers[index], Held::Loose(it) if it.keeper != Keeper::Own));
        let cell = self.e.bits(value.payload);
        let count = self.e.load_as(I32, at(cell, 0));
        let is_alone = self.e.equals(count, 1 + i64::from(is_counted));
        let Some(variable) = variable.filter(|_| temporary.is_some()) else {
            return Some(is_alone);
        };
        let held = self.held(variable, Types::SLOT);
        let held = self.e.bits(held.payload);
        let is_there = ins!(self.e, icmp(IntCC::Equal, held, cell));
        Some(ins!(self.e, band(is_alone, is_there)))
    }

    /// The binary operators that are neither arithmetic nor comparisons.
    pub(super) fn other_binary(
        &mut self,
        operator: Op,
        dst: Reg,
        left: Operand,
        right: Operand,
    ) -> Option<()> {
        let (a, b) = self.operand_pair(left, right);
        match operator {
            Op::Is | Op::IsNot if b.known_type().is_some() => {
                let truth = self.type_test(a, b.known_type()?)?;
                let truth = if operator == Op::Is {
                    truth
                } else {
                    self.not(truth)
                };
                self.produce_truth(dst, truth);
            }
            // `-match` sets a variable, and `-as` may call a constructor.
            Op::Match | Op::NotMatch | Op::As => return None,
            // These convert no element to text as a whole, which could read `$OFS`.
            Op::Contains | Op::NotContains | Op::Join
                if a.is(SEQUENCES) && b.is(INERT) && self.speculates() =>
            {
                self.by_helper(dst, a, b)
            }
            Op::In | Op::NotIn if a.is(INERT) && b.is(SEQUENCES) && self.speculates() => {
                self.by_helper(dst, a, b)
            }
            _ => (a.is(INERT) && b.is(INERT)).then(|| self.by_helper(dst, a, b))?,
        }
        Some(())
    }
}
