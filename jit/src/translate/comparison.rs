//! Comparisons, truth, type tests and the clauses of a `switch`.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I32};
use psjit_core::interpreter::Flags;
use psjit_core::name::shared_string;
use psjit_core::types::Type;
use psjit_core::value::{Array, IDENTITY_BITS, Shape, Str, Tag, Types, Value};
use psjit_core::{convert, operators};
use psjit_frontend::ast::{BinaryOperator as Op, Case, SwitchMode};
use psjit_ir::Operand;

use super::Translator;
use super::arithmetic::WHOLE;
use super::emit::{at, ins};
use super::guards::Truth;
use super::unsigned::SIGNED;
use super::value::{CONTAINERS, INERT, Val, Word};
use crate::helpers::Helper;
use crate::links::lasting;
use crate::stats::Counter;

fn conditions(operator: Op) -> (IntCC, FloatCC) {
    match operator {
        Op::Equal => (IntCC::Equal, FloatCC::Equal),
        Op::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Op::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Op::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Op::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        _ => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
    }
}

/// The character that a constant string of one printable ASCII character compares as.
fn as_character(value: Val) -> Val {
    let text = value
        .constant()
        .and_then(|constant| constant.as_str())
        .filter(|text| text.len() == 1 && text.is_plain());
    text.map_or(value, |text| {
        Val::immediate(Tag::Char, text.text().unit(0).into())
    })
}

/// The number of the member that prints as this string.
pub fn enum_member(ty: Type, case: Case, name: &Value) -> Option<i64> {
    name.as_str().filter(|text| text.is_plain())?;
    let member = convert::try_to(name, ty).ok()??;
    let prints_so = operators::switch_matches(SwitchMode::Exact, case, &member, name).ok()?;
    prints_so.then(|| member.payload() as i64)
}

impl Translator<'_> {
    /// The shapes that the instruction's main operand has had, if they are few enough to test.
    pub(super) fn seen_shapes(&self, value: Val) -> Option<Vec<&'static Shape>> {
        if let Some(shape) = value.shape {
            return Some(vec![shape]);
        }
        let shapes: Vec<_> = self
            .site()
            .shapes()
            .filter(|shape| value.may_be(super::guards::tags_of(shape)))
            .collect();
        let are_usable =
            self.speculates() && !self.site().has(Flags::MANY_SHAPES) && !shapes.is_empty();
        (are_usable || !value.may_be(CONTAINERS)).then_some(shapes)
    }

    /// Guards that a value is not a collection.
    pub(super) fn single(&mut self, value: Val) -> Option<Val> {
        if !value.may_be(Types::ENUMERABLE) {
            return Some(value);
        }
        let shapes = self
            .seen_shapes(value)
            .filter(|shapes| shapes.iter().all(|shape| !shape.ty.unrolls()))?;
        (!value.may_be(Types::Array | Types::List)).then(|| self.guard_shapes(value, &shapes))
    }

    pub(super) fn comparison(
        &mut self,
        operator: Op,
        case: Case,
        left: Operand,
        right: Operand,
    ) -> Option<Truth> {
        let (a, b) = self.operand_pair(left, right);
        if let Some(truth) = self.number_comparison(operator, a, b) {
            return Some(truth);
        }
        if matches!(operator, Op::Equal | Op::NotEqual) {
            if let Some(truth) = self.equality(case, a, b) {
                return Some(if operator == Op::Equal {
                    truth
                } else {
                    self.not(truth)
                });
            }
        } else if a.is(Types::Char) && as_character(b).is(Types::Char) {
            return Some(self.payload_comparison(conditions(operator).0, a, as_character(b)));
        }
        (a.is(INERT) && b.is(INERT)).then(|| self.truth_by_helper(a, b))
    }

    fn truth_by_helper(&mut self, a: Val, b: Val) -> Truth {
        let result = self.apply_operator(Helper::Binary, a, b, Types::Bool);
        self.is_nonzero(result)
    }

    fn is_nonzero(&mut self, value: Val) -> Truth {
        self.payload_comparison(IntCC::NotEqual, value, Val::immediate(Tag::Int32, 0))
    }

    fn payload_comparison(&mut self, condition: IntCC, a: Val, b: Val) -> Truth {
        if let (Word::Number(x), Word::Number(y), IntCC::Equal | IntCC::NotEqual) =
            (a.payload, b.payload, condition)
        {
            return Truth::Known((x == y) == (condition == IntCC::Equal));
        }
        let (x, y) = (self.e.bits(a.payload), self.e.bits(b.payload));
        ins!(self.e, icmp(condition, x, y)).into()
    }

    fn number_comparison(&mut self, operator: Op, a: Val, b: Val) -> Option<Truth> {
        let (integers, doubles) = conditions(operator);
        if (a.types | b.types).is(WHOLE) {
            return Some(self.payload_comparison(integers, a, b));
        }
        let is_natural = |value: Val| {
            value.is((WHOLE | Types::UInt64).without(SIGNED)) || value.integer() >= Some(0)
        };
        if is_natural(a) && is_natural(b) {
            return Some(self.payload_comparison(integers.unsigned(), a, b));
        }
        (a.types | b.types)
            .is(WHOLE | Types::Double)
            .then_some(())?;
        let (x, y) = (self.double(a), self.double(b));
        let as_doubles = ins!(self.e, fcmp(doubles, x, y));
        if !(a.types | b.types).may_be(Types::Int64) || a.is(Types::Double) || b.is(Types::Double) {
            return Some(as_doubles.into());
        }
        // Not every `Int64` is a double.
        let whole = [a, b].map(|value| self.has_tag(value, WHOLE));
        let (are_whole, as_integers) = (
            self.both(whole[0], whole[1]),
            self.payload_comparison(integers, a, b),
        );
        let [are_whole, as_integers] = [are_whole, as_integers].map(|truth| self.condition(truth));
        Some(ins!(self.e, select(are_whole, as_integers, as_doubles)).into())
    }

    fn equality(&mut self, case: Case, a: Val, b: Val) -> Option<Truth> {
        let has_null_likes = self.code().body.script.features.null_like_equality;
        if a.is(Types::NULLS) && !has_null_likes {
            return Some(self.has_tag(b, Types::NULLS));
        }
        if b.is(Types::NULLS) && !has_null_likes {
            let a = self.single(a)?;
            return Some(self.has_tag(a, Types::NULLS));
        }
        if let Some(truth) = self.is_enum_named(Case::Insensitive, a, b) {
            return Some(truth);
        }
        if a.is(Types::Char) && as_character(b).is(Types::Char) {
            return Some(self.characters_equal(case, a, as_character(b)));
        }
        match a.types.tag().filter(|&tag| b.types.tag() == Some(tag))? {
            Tag::String => Some(self.strings_equal(case, a, b)),
            Tag::Bool => Some(self.payload_comparison(IntCC::Equal, a, b)),
            Tag::Enum if self.speculates() => {
                let (x, y) = (self.e.bits(a.word), self.e.bits(b.word));
                let difference = ins!(self.e, bxor(x, y));
                let of_type = ins!(self.e, band_imm_u(difference, 0xFFFF_FF00));
                let have_one_type = self.e.equals(of_type, 0);
                self.guard(have_one_type, Counter::ExitType);
                Some(self.payload_comparison(IntCC::Equal, a, b))
            }
            _ => None,
        }
    }

    /// Whether an enum is the member that a constant string names.
    fn is_enum_named(&mut self, case: Case, value: Val, name: Val) -> Option<Truth> {
        (value.is(Types::Enum) && self.speculates()).then_some(())?;
        let ty = self.site().compared_enum()?;
        let number = enum_member(ty, case, name.constant()?)?;
        let value = self.narrow_to_enum(value, ty);
        Some(self.payload_comparison(
            IntCC::Equal,
            value,
            Val::immediate(Tag::Int64, number as u64),
        ))
    }

    fn characters_equal(&mut self, case: Case, a: Val, b: Val) -> Truth {
        let is_caseless = matches!(b.payload, Word::Number(unit) if unit < 128 && !(unit as u8).is_ascii_alphabetic());
        if case == Case::Sensitive || is_caseless {
            return self.payload_comparison(IntCC::Equal, a, b);
        }
        if !self.speculates() {
            return self.truth_of_equality(a, b);
        }
        let (x, y) = (self.e.bits(a.payload), self.e.bits(b.payload));
        let either = ins!(self.e, bor(x, y));
        let are_ascii = self.e.compare(IntCC::UnsignedLessThan, either, 128);
        self.guard(are_ascii, Counter::ExitDeclined);
        let [x, y] = [x, y].map(|unit| self.folded(unit));
        ins!(self.e, icmp(IntCC::Equal, x, y)).into()
    }

    /// Equality by the instruction's own operator, which may be its opposite.
    fn truth_of_equality(&mut self, a: Val, b: Val) -> Truth {
        let truth = self.truth_by_helper(a, b);
        let is_opposite = matches!(
            self.instr(),
            psjit_ir::Instr::Compare {
                operator: Op::NotEqual,
                ..
            } | psjit_ir::Instr::BranchCompare {
                operator: Op::NotEqual,
                ..
            }
        );
        if is_opposite { self.not(truth) } else { truth }
    }

    /// An ASCII character in lower case.
    fn folded(&mut self, unit: ir::Value) -> ir::Value {
        let is_upper = self.is_between(unit, b'A'.into(), b'Z'.into());
        let lower = ins!(self.e, bor_imm_u(unit, 32));
        ins!(self.e, select(is_upper, lower, unit))
    }

    pub(super) fn is_between(&mut self, number: ir::Value, first: i64, last: i64) -> ir::Value {
        let offset = ins!(self.e, iadd_imm_s(number, first.wrapping_neg()));
        self.e.compare(
            IntCC::UnsignedLessThanOrEqual,
            offset,
            last.wrapping_sub(first),
        )
    }

    /// The same string is equal, and plain strings with different lengths or first letters are not.
    fn strings_equal(&mut self, case: Case, a: Val, b: Val) -> Truth {
        let (x, y, done) = (
            self.e.bits(a.payload),
            self.e.bits(b.payload),
            self.e.new_block(),
        );
        let (differ, yes) = (
            ins!(self.e, icmp(IntCC::NotEqual, x, y)),
            ins!(self.e, iconst(I8, 1)),
        );
        self.e.unless(differ, done, &[yes]);
        if let Some(text) = b
            .constant()
            .and_then(|constant| constant.as_str())
            .filter(|text| text.is_plain())
        {
            let len = self.e.load_as(I32, at(x, Str::LEN_OFFSET));
            let mut is_alike = self.e.equals(len, text.len() as i64);
            if let Some(first) = text.text().get(0) {
                let own = self.e.load_unsigned(I8, at(x, Str::DATA_OFFSET));
                let folded = ins!(self.e, bor_imm_u(own, 32));
                let starts_alike = self.e.equals(folded, i64::from(first | 32));
                is_alike = ins!(self.e, band(is_alike, starts_alike));
            }
            let is_odd = self.e.lacks_flags(at(x, Str::FLAGS_OFFSET), Str::PLAIN);
            let (may_be_equal, no) = (
                ins!(self.e, bor(is_alike, is_odd)),
                ins!(self.e, iconst(I8, 0)),
            );
            self.e.unless(may_be_equal, done, &[no]);
        }
        let ignores_case = self.e.number((case == Case::Insensitive).into());
        let are_equal = self.e.call(Helper::StringsEqual, &[x, y, ignores_case])[0];
        let are_equal = ins!(self.e, ireduce(I8, are_equal));
        self.e.jump(done, &[are_equal]);
        self.e.block = done;
        self.e.parameter(done, I8).into()
    }

    /// Guards that a string is one of a few.
    pub(super) fn guard_among(&mut self, value: Val, choices: &[Str], case: Case) -> Option<()> {
        (choices.len() <= 8).then_some(())?;
        let choices: Vec<Val> = choices
            .iter()
            .map(|it| self.constant(lasting(shared_string(&it.to_str()).into())))
            .collect();
        let (found, cell) = (self.e.new_block(), self.e.bits(value.payload));
        for choice in &choices {
            let choice = self.e.bits(choice.payload);
            let differs = ins!(self.e, icmp(IntCC::NotEqual, cell, choice));
            self.e.unless(differs, found, &[]);
        }
        let mut is_any = Truth::Known(false);
        for &choice in &choices {
            let (so_far, is_equal) = (
                self.condition(is_any),
                self.strings_equal(case, value, choice),
            );
            let is_equal = self.condition(is_equal);
            is_any = ins!(self.e, bor(so_far, is_equal)).into();
        }
        let is_any = self.condition(is_any);
        self.guard(is_any, Counter::ExitDeclined);
        self.e.jump(found, &[]);
        self.e.block = found;
        Some(())
    }

    pub(super) fn case_matches(
        &mut self,
        mode: SwitchMode,
        case: Case,
        item: Operand,
        pattern: Operand,
    ) -> Option<Truth> {
        let (a, b) = self.operand_pair(item, pattern);
        match mode {
            SwitchMode::Regex => None,
            SwitchMode::Exact if let Some(truth) = self.is_enum_named(case, a, b) => Some(truth),
            SwitchMode::Exact if (a.types | b.types).is(WHOLE) => {
                Some(self.payload_comparison(IntCC::Equal, a, b))
            }
            SwitchMode::Exact if (a.types | b.types).is(Types::Enum) && self.speculates() => {
                let [own, other] = [a, b].map(|value| self.e.bits(value.word));
                let difference = ins!(self.e, bxor(own, other));
                let difference = ins!(self.e, band_imm_u(difference, IDENTITY_BITS as i64));
                let is_same_type = self.e.equals(difference, 0);
                self.guard(is_same_type, Counter::ExitType);
                Some(self.payload_comparison(IntCC::Equal, a, b))
            }
            SwitchMode::Exact if (a.types | b.types).is(Types::String) => {
                Some(self.strings_equal(case, a, b))
            }
            SwitchMode::Exact
                if a.is(Types::Char) && as_character(b).is(Types::Char) && b.is(Types::String) =>
            {
                Some(self.characters_equal(case, a, as_character(b)))
            }
            _ => (a.is(INERT) && b.is(INERT)).then(|| self.truth_by_helper(a, b)),
        }
    }

    pub(super) fn string_length(&mut self, string: Val) -> ir::Value {
        let cell = self.e.bits(string.payload);
        self.e.load_unsigned(I32, at(cell, Str::LEN_OFFSET))
    }

    pub(super) fn sequence_length(&mut self, items: Val) -> ir::Value {
        let cell = self.e.bits(items.payload);
        self.e.load(at(cell, Array::LEN_OFFSET))
    }

    /// Whether a condition takes a value as true.
    pub(super) fn truth(&mut self, value: Val) -> Option<Truth> {
        let rest = Val {
            types: value.types.without(Types::NULLS),
            ..value
        };
        let is_null = self.has_tag(value, Types::NULLS);
        let exists = self.not(is_null);
        let own = if rest.types.is_empty()
            || rest.is(Types::Object | Types::Table | Types::ScriptBlock)
        {
            Truth::Known(true)
        } else if rest.is(WHOLE | Types::Bool | Types::Switch | Types::Char | Types::Enum) {
            self.is_nonzero(rest)
        } else if rest.is(Types::Double) {
            let (number, zero) = (self.e.float(rest.payload), ins!(self.e, f64const(0.0)));
            ins!(self.e, fcmp(FloatCC::NotEqual, number, zero)).into()
        } else if value.is(Types::String) {
            let len = self.string_length(value);
            self.e.compare(IntCC::NotEqual, len, 0).into()
        } else {
            let words = self.words(value);
            let truth = self.e.call(Helper::Truth, &words)[0];
            return Some(ins!(self.e, ireduce(I8, truth)).into());
        };
        Some(self.both(exists, own))
    }

    /// `value -is [ty]`
    pub(super) fn type_test(&mut self, value: Val, ty: Type) -> Option<Truth> {
        if let Some(tag) = ty.tag() {
            return Some(self.has_tag(value, Types::of(tag)));
        }
        let (words, ty) = (self.words(value), self.type_value(ty));
        let ty = self.e.bits(ty.payload);
        let truth = self.e.call(Helper::HasType, &[words[0], words[1], ty])[0];
        Some(ins!(self.e, ireduce(I8, truth)).into())
    }
}
