//! Conversions: casts, typed variables, and arguments for typed parameters.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::I64;
use psjit_core::binder::{Constraint, Parameter, Validation};
use psjit_core::convert;
use psjit_core::interpreter::Flags;
use psjit_core::types::{self, Kind, Type};
use psjit_core::value::{Array, IDENTITY_BITS, Shape, Tag, Types, Value, WRAPPED_BIT};
use psjit_ir::{Operand, Reg, TypeId};

use super::Translator;
use super::arithmetic::WHOLE;
use super::emit::{at, ins};
use super::value::{CONTAINERS, INERT, Keeper, Val, Word};
use crate::helpers::Helper;
use crate::links::{Link, lasting};
use crate::stats::Counter;

/// The numbers that a type holds, for the integer types that fit an `i64`.
fn range_of(tag: Tag) -> Option<(i64, i64)> {
    Some(match tag {
        Tag::SByte => (i8::MIN.into(), i8::MAX.into()),
        Tag::Byte => (0, u8::MAX.into()),
        Tag::Int16 => (i16::MIN.into(), i16::MAX.into()),
        Tag::UInt16 | Tag::Char => (0, u16::MAX.into()),
        Tag::Int32 => (i32::MIN.into(), i32::MAX.into()),
        Tag::UInt32 => (0, u32::MAX.into()),
        Tag::Int64 => (i64::MIN, i64::MAX),
        _ => return None,
    })
}

/// The types of the values that a variable, field or element of this type holds.
pub fn types_of(ty: Type) -> Types {
    match ty.kind() {
        Kind::Primitive(tag) if tag.raw_size().is_some() => Types::of(tag),
        Kind::Primitive(tag) => Types::of(tag).maybe_wrapped() | Types::Null,
        Kind::Array { .. } => Types::Array.maybe_wrapped() | Types::Null,
        Kind::Class if ty.is_script_defined() => Types::Object.maybe_wrapped() | Types::Null,
        _ => Types::ANY,
    }
}

fn has_script_code(ty: Type) -> bool {
    ty.is_script_defined() && ty.kind() == Kind::Class
        || ty
            .element()
            .into_iter()
            .chain(ty.arguments().iter().copied())
            .any(has_script_code)
}

fn keeps_null(ty: Type) -> bool {
    ty.tag().is_none()
        && convert::try_to(&Value::NULL, ty)
            .is_ok_and(|converted| converted.is_some_and(|it| it.is_null()))
}

impl Translator<'_> {
    /// Converts a value without the runtime's help, if it is of a kind that allows that. A container
    /// is guarded to have one of the `shapes`.
    pub(super) fn coerce_inline(
        &mut self,
        value: Val,
        ty: Type,
        shapes: &[&'static Shape],
    ) -> Option<Val> {
        let Some(tag) = ty.tag() else {
            let is_instance = |shape: &&'static Shape| shape.ty.is_assignable_to(ty);
            let own = value.shape.map(|shape| [shape]);
            let shapes = own.as_ref().map_or(shapes, |own| own);
            let fits = value.is(CONTAINERS | Types::Null)
                && (!value.may_be(Types::Null) || keeps_null(ty))
                && (!value.may_be(CONTAINERS)
                    || !shapes.is_empty() && shapes.iter().all(is_instance))
                && !ty.is(&types::PS_OBJECT);
            if ty.is(&types::PS_OBJECT) && !value.may_be(Types::NULLS) {
                return Some(self.wrapped(value));
            }
            if ty.is(&types::OBJECT) {
                return Some(self.as_converted(value));
            }
            (fits && (self.speculates() || own.is_some())).then_some(())?;
            let value = self.guard_shapes(value, shapes);
            return Some(self.unwrap(value));
        };
        if value.is(Types::of(tag)) && !(tag.is_heap() && value.may_be_wrapped()) {
            return Some(value.unwrapped());
        }
        match (tag, range_of(tag)) {
            (Tag::Double, _) if value.is(WHOLE | Types::Double) => {
                Some(Val::computed(tag, self.double(value)))
            }
            (Tag::Bool | Tag::Switch, _) if value.is(Types::Bool | Types::Switch) => {
                Some(Val::bare(tag, value.payload))
            }
            (_, Some(range)) if value.is(WHOLE | Types::Char) => self.narrowed(value, tag, range),
            (Tag::UInt64, _) if value.is(WHOLE | Types::Char) => {
                self.narrowed(value, tag, (0, i64::MAX))
            }
            (_, Some(range))
                if value.is(Types::UInt64 | Types::Enum)
                    && tag != Tag::Char
                    && self.speculates() =>
            {
                let number = self.as_natural(value);
                self.narrowed(number, tag, range)
            }
            (_, Some(range))
                if value.is(Types::Int32 | Types::UInt32 | Types::Double)
                    && tag != Tag::Char
                    && self.speculates() =>
            {
                // Halves round to the even neighbour.
                let number = self.double(value);
                let rounded = ins!(self.e, nearest(number));
                let (size, limit) = (ins!(self.e, fabs(rounded)), ins!(self.e, f64const(9e18)));
                let is_in_reach = ins!(self.e, fcmp(FloatCC::LessThan, size, limit));
                self.guard(is_in_reach, Counter::ExitOverflow);
                let whole = Val::computed(Tag::Int64, ins!(self.e, fcvt_to_sint_sat(I64, rounded)));
                self.narrowed(whole, tag, range)
            }
            _ => None,
        }
    }

    /// Only a cast tells "no output" from `$null`.
    fn as_converted(&mut self, value: Val) -> Val {
        match self.instr() {
            psjit_ir::Instr::Convert { .. } => value,
            _ => self.replace_tag(value, Tag::NoOutput, Tag::Null),
        }
    }

    fn narrowed(&mut self, value: Val, tag: Tag, (least, most): (i64, i64)) -> Option<Val> {
        let is_within = |(from, to): (i64, i64)| least <= from && to <= most;
        if !value.types.tags().filter_map(range_of).all(is_within) {
            self.speculates().then_some(())?;
            let number = self.e.bits(value.payload);
            let fits = if tag == Tag::Int32 {
                self.fits_i32(number)
            } else {
                self.is_between(number, least, most)
            };
            self.guard(fits, Counter::ExitOverflow);
        }
        Some(Val::bare(tag, value.payload))
    }

    /// Readies for a helper that converts a value, if that can be called without a general step.
    fn allow_conversion(&mut self, value: Val, ty: Type) -> Option<()> {
        if !self.speculates() || has_script_code(ty) && !value.is(Types::Object | Types::Null) {
            return None;
        }
        if !value.is(INERT) && !ty.is(&types::PS_OBJECT) {
            // Joining an array into a string reads `$OFS`, and an enumerator cannot be read again.
            if ty.tag().is_some()
                || ty.element().is_some() && value.may_be(Types::Native)
                || self.is_inlined()
                    && value.may_be(Types::Object | Types::Native)
                    && !ty.is_script_defined()
            {
                return None;
            }
            self.hold(value);
            self.expose_as_current();
        }
        Some(())
    }

    /// Converts a value, and gives the result borrowed.
    pub(super) fn coerce(
        &mut self,
        value: Val,
        ty: Type,
        shapes: &[&'static Shape],
    ) -> Option<Val> {
        if let Some(converted) = self.coerce_inline(value, ty, shapes) {
            return Some(converted);
        }
        // Such as `[char]'a'` and `[Color]'Red'`, which no culture changes.
        let is_folded = ty.tag() == Some(Tag::Char) || matches!(ty.kind(), Kind::Enum { .. });
        if let Some(constant) = value
            .constant()
            .filter(|it| is_folded && it.tag() == Tag::String)
            && let Ok(converted) = convert::to(constant, ty)
        {
            return Some(self.constant(lasting(converted)));
        }
        self.allow_conversion(value, ty)?;
        let value = self.as_converted(value);
        let ([word, payload], target) = (self.words(value), self.e.link(Link::Type(ty)));
        let result = self.call_for_value(Helper::Cast, &[word, payload, target]);
        let result = self.accepted(result, types_of(ty), Keeper::Own);
        Some(self.held_view(result))
    }

    /// Converts the instruction's only operand, whose shapes the site has recorded.
    fn coerce_operand(&mut self, src: Operand, ty: Type) -> Option<Val> {
        let value = self.operand(src, self.site().left.get());
        let shapes = self.seen_shapes(value).unwrap_or_default();
        self.coerce(value, ty, &shapes)
    }

    pub(super) fn convert(&mut self, dst: Reg, src: Operand, ty: Type) -> Option<()> {
        let value = self.operand(src, self.site().left.get());
        let converted = if ty.tag() == Some(Tag::Bool) {
            let truth = self.truth(value)?;
            self.boolean(truth)
        } else {
            self.coerce_operand(src, ty)?
        };
        let converted = self.speculate(converted, self.site().result.get());
        self.produce(dst, converted);
        Some(())
    }

    /// The value in a `PSObject`.
    pub(super) fn wrapped(&mut self, value: Val) -> Val {
        let types = value.types.only(Types::NULLS) | value.types.without(Types::NULLS).wrapped();
        let word = match value.word {
            word if value.is(Types::NULLS) => word,
            Word::Number(word) => Word::Number(word | WRAPPED_BIT),
            word => {
                let (own, is_null) = (self.e.bits(word), self.has_tag(value, Types::NULLS));
                let (is_null, wrapped) = (
                    self.condition(is_null),
                    ins!(self.e, bor_imm_u(own, WRAPPED_BIT as i64)),
                );
                Word::Computed(ins!(self.e, select(is_null, own, wrapped)))
            }
        };
        Val {
            types,
            word,
            ..value
        }
    }

    /// The type that a variable's slot is under, if that is all its constraint.
    fn slot_type(&mut self, variable: Reg) -> Option<Type> {
        let index = self.index(variable);
        if !self.sharing(index).is_empty() {
            return None;
        }
        self.assume_unshared(index);
        self.code()
            .slot_constraint(variable)
            .ok()?
            .filter(|it| it.is_only_type())?
            .ty()
    }

    pub(super) fn assign_constrained(&mut self, variable: Reg, src: Operand) -> Option<()> {
        let ty = self.slot_type(variable)?;
        let index = self.index(variable);
        if self.state.registers[index].types().may_be(Types::Unset) {
            self.speculates().then(|| self.held(index, Types::ANY))?;
        }
        self.assign_converted(variable, src, ty)
    }

    fn assign_converted(&mut self, variable: Reg, src: Operand, ty: Type) -> Option<()> {
        let value = self.operand(src, self.site().left.get());
        // A `[bool]` variable refuses what a cast would take, and `[object]` keeps "no output".
        let is_as_cast = !matches!(ty.tag(), Some(Tag::Bool | Tag::Switch))
            || value.is(Types::Bool | Types::Switch);
        (is_as_cast && !value.may_be(Types::NoOutput)).then_some(())?;
        let converted = self.coerce_operand(src, ty)?;
        self.produce(variable, converted);
        Some(())
    }

    pub(super) fn declare(&mut self, variable: Reg, ty: TypeId, src: Operand) -> Option<()> {
        let ty = self
            .code()
            .known_type(ty)
            .filter(|_| !self.site().has(Flags::IRREGULAR))?;
        (self.slot_type(variable)? == ty).then_some(())?;
        self.assign_converted(variable, src, ty)
    }

    pub(super) fn assign_default(&mut self, variable: Reg, src: Option<Operand>) -> Option<()> {
        let code = self.code();
        let constraint = code.slot_constraint(variable).ok()?;
        let given = src
            .filter(|src| src.is_constant())
            .map(|src| code.constants[src.index()].clone());
        let is_plain = |it: &Constraint| {
            !it.has_transformations()
                && it.ty().is_none_or(|ty| ty.tag().is_some() || src.is_none())
        };
        let value = match (src, constraint) {
            (Some(src), None) => self.operand(src, self.site().left.get()),
            (None, None) => Val::NULL,
            (_, Some(constraint)) if src.is_some() == given.is_some() && is_plain(constraint) => {
                self.constant(lasting(constraint.default(given).ok()?))
            }
            _ => {
                let ty = self.slot_type(variable)?;
                return self.assign_converted(variable, src?, ty);
            }
        };
        self.produce(variable, value);
        Some(())
    }

    /// Converts and validates an argument of a command, and gives it borrowed.
    pub(super) fn bind(
        &mut self,
        parameter: &'static Parameter,
        value: Val,
        shape: Option<&'static Shape>,
    ) -> Option<Val> {
        let constraint = parameter.constraint();
        if constraint.runs_script_code()
            || value.may_be(Types::ScriptBlock) && parameter.takes_input()
        {
            return None;
        }
        let value = self.replace_tag(value, Tag::NoOutput, Tag::Null);
        // A number that needs no conversion keeps its notes, for which a bare one has no room.
        let keeps_type = |tag: Tag| tag.raw_size().is_some() && value.may_be(Types::of(tag));
        if value.may_be_wrapped() && constraint.ty().and_then(Type::tag).is_some_and(keeps_type) {
            let word = self.e.bits(value.word);
            let notes = ins!(
                self.e,
                band_imm_s(word, !(IDENTITY_BITS | WRAPPED_BIT) as i64)
            );
            let has_none = self.e.equals(notes, 0);
            self.guard(has_none, Counter::ExitDeclined);
        }
        if let Some(bound) = self.bind_inline(parameter, value, shape) {
            return Some(bound);
        }
        self.allow_conversion(
            value,
            constraint.ty().unwrap_or_else(|| types::PS_OBJECT.ty()),
        )?;
        let (parameter, [word, payload]) = (self.e.link(Link::Data(parameter)), self.words(value));
        let result = self.call_for_value(Helper::Bind, &[parameter, word, payload]);
        let result = self.accepted(
            result,
            constraint.ty().map_or(Types::ANY, types_of),
            Keeper::Own,
        );
        Some(self.held_view(result))
    }

    fn bind_inline(
        &mut self,
        parameter: &'static Parameter,
        value: Val,
        shape: Option<&'static Shape>,
    ) -> Option<Val> {
        let bound = match *parameter.constraint().conversions() {
            [] => value,
            [ty] => self.coerce_inline(value, ty, shape.as_slice())?,
            _ => return None,
        };
        let is_array = self.has_tag(bound, Types::Array);
        if bound.shape.is_none_or(|shape| shape.raw_element.is_none()) {
            self.when(is_array, |this| {
                let cell = this.e.bits(bound.payload);
                let is_clean = this
                    .e
                    .lacks_flags(at(cell, Array::FLAGS_OFFSET), Array::MAY_HOLD_NO_OUTPUT);
                this.guard(is_clean, Counter::ExitDeclined);
            });
        }
        let is_typed_list = parameter.ty().is_some() && bound.may_be(Types::Array | Types::List);
        if parameter.refuses_empty() {
            (!is_typed_list && !bound.may_be(Types::NULLS)).then_some(())?;
            if parameter.ty().is_some()
                && bound.may_be(Types::String)
                && !parameter.allows_empty_string
            {
                self.validate(&Validation::NotNullOrEmpty, bound)?;
            }
        }
        parameter
            .validations()
            .iter()
            .try_for_each(|validation| self.validate(validation, bound))?;
        Some(bound)
    }

    /// Guards that a value passes a validation.
    fn validate(&mut self, validation: &Validation, value: Val) -> Option<()> {
        let holds = match validation {
            Validation::NotNull | Validation::NotNullOrEmpty if value.is(WHOLE | Types::Double) => {
                return Some(());
            }
            Validation::NotNull if value.is(Types::String) => return Some(()),
            Validation::NotNullOrEmpty if value.is(Types::String) => self.string_length(value),
            Validation::Range { min, max } if value.is(WHOLE) => {
                let (least, most, number) = (
                    min.as_integer()?,
                    max.as_integer()?,
                    self.e.bits(value.payload),
                );
                self.is_between(number, least, most)
            }
            Validation::Range { min, max } if value.is(Types::Double) => {
                let number = self.e.float(value.payload);
                let (least, most) = (
                    ins!(self.e, f64const(min.as_f64()?)),
                    ins!(self.e, f64const(max.as_f64()?)),
                );
                let above = ins!(self.e, fcmp(FloatCC::GreaterThanOrEqual, number, least));
                let below = ins!(self.e, fcmp(FloatCC::LessThanOrEqual, number, most));
                ins!(self.e, band(above, below))
            }
            Validation::Set { values, case, .. } if value.is(Types::String) => {
                return self.guard_among(value, values, *case);
            }
            _ => return None,
        };
        self.guard(holds, Counter::ExitDeclined);
        Some(())
    }
}
