//! Indexing arrays, lists, strings and tables.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I16, I32, I64};
use psjit_core::interpreter::Flags;
use psjit_core::interpreter::indexing::{is_writable, takes_key};
use psjit_core::scope;
use psjit_core::types::{self, Kind};
use psjit_core::value::{Array, Shape, Str, Tag, Types};
use psjit_ir::{Operand, Reg};

use super::Translator;
use super::arithmetic::WHOLE;
use super::conversion::types_of;
use super::emit::{Address, at, ins};
use super::flow::Otherwise;
use super::value::{INERT, Keeper, Val};
use crate::helpers::Helper;
use crate::stats::Counter;

/// A kind of thing that a site has indexed: a string, or whatever has this shape.
type Indexed = Option<&'static Shape>;

fn rank(shape: &Shape) -> Option<usize> {
    match shape.ty.kind() {
        Kind::Array { rank, .. } => Some(rank.into()),
        Kind::List { .. } => Some(1),
        _ => None,
    }
}

fn machine_type(tag: Tag) -> ir::Type {
    match tag.raw_size() {
        _ if tag == Tag::Double => F64,
        Some(1) => I8,
        Some(2) => I16,
        Some(4) => I32,
        _ => I64,
    }
}

impl Translator<'_> {
    /// Where an element is, in an array or list whose shape is known.
    pub(super) fn element_place(&mut self, items: Val, position: ir::Value) -> Address {
        let (cell, size) = (
            self.e.bits(items.payload),
            items.shape.map_or(1, |shape| shape.element_size),
        );
        let data = self.e.load(at(cell, Array::DATA_OFFSET));
        let offset = ins!(
            self.e,
            ishl_imm_u(position, i64::from(size.trailing_zeros()))
        );
        at(ins!(self.e, iadd(data, offset)), 0)
    }

    /// An element, as the instruction's result.
    pub(super) fn load_element(
        &mut self,
        items: Val,
        shape: &'static Shape,
        position: ir::Value,
    ) -> Val {
        let place = self.element_place(
            Val {
                shape: Some(shape),
                ..items
            },
            position,
        );
        let Some(tag) = shape.raw_element else {
            return self.load_result(place, shape.ty.element().map_or(Types::ANY, types_of));
        };
        let raw = self.e.load_as(machine_type(tag), place);
        Val::computed(
            tag,
            match tag {
                Tag::Double | Tag::Int64 | Tag::UInt64 => raw,
                Tag::SByte | Tag::Int16 | Tag::Int32 => ins!(self.e, sextend(I64, raw)),
                _ => ins!(self.e, uextend(I64, raw)),
            },
        )
    }

    /// Writes a value of the element type to a place that holds nothing.
    pub(super) fn initialize_element(&mut self, place: Address, shape: &Shape, value: Val) {
        match shape.raw_element.map(machine_type) {
            None => self.store_value(place, value),
            Some(F64 | I64) => self.e.store_word(place, value.payload),
            Some(narrow) => {
                let bits = self.e.bits(value.payload);
                let raw = ins!(self.e, ireduce(narrow, bits));
                self.e.store(place, raw);
            }
        }
        self.commit();
    }

    fn store_element(
        &mut self,
        items: Val,
        shape: &'static Shape,
        position: ir::Value,
        value: Val,
    ) {
        let place = self.element_place(items, position);
        if matches!(shape.ty.kind(), Kind::List { .. }) {
            let cell = self.e.bits(items.payload);
            self.e.add_in_place(I32, at(cell, Array::VERSION_OFFSET), 1);
        }
        if shape.raw_element.is_some() {
            self.initialize_element(place, shape, value);
        } else {
            let value = self.claim(value);
            self.overwrite(place, Types::ANY, value);
        }
        self.conclude();
    }

    /// The position that an index means, and whether that is in range.
    fn position(&mut self, index: Val, len: ir::Value) -> Option<(ir::Value, ir::Value)> {
        let index = if index.is(WHOLE | Types::Char) {
            index
        } else {
            self.coerce_index(index)?
        };
        let mut position = self.e.bits(index.payload);
        if self.site().has(Flags::NEGATIVE_INDEX) {
            let (is_negative, from_end) = (
                self.e.compare(IntCC::SignedLessThan, position, 0),
                ins!(self.e, iadd(position, len)),
            );
            position = ins!(self.e, select(is_negative, from_end, position));
        }
        Some((
            position,
            ins!(self.e, icmp(IntCC::UnsignedLessThan, position, len)),
        ))
    }

    fn coerce_index(&mut self, index: Val) -> Option<Val> {
        index.is(Types::NUMBERS | Types::Decimal).then_some(())?;
        self.coerce(index, types::INT32.ty(), &[])
    }

    /// Ends a read with an element, or with `$null` where the site has been out of range before.
    fn read_or_null(
        &mut self,
        dst: Reg,
        is_inside: ir::Value,
        position: ir::Value,
        read: impl FnOnce(&mut Self) -> Val,
    ) {
        let produce = |this: &mut Self| {
            let item = read(this);
            this.produce(dst, item);
        };
        if !self.site().has(Flags::OUT_OF_RANGE) || scope::has_been_strict() {
            self.guard(is_inside, Counter::ExitBounds);
            return produce(self);
        }
        self.either(is_inside.into(), produce, |this| {
            if !this.site().has(Flags::NEGATIVE_INDEX) {
                let is_beyond = this.e.compare(IntCC::SignedGreaterThanOrEqual, position, 0);
                this.guard(is_beyond, Counter::ExitBounds);
            }
            this.produce(dst, Val::NULL);
        });
    }

    /// Finishes an instruction for each kind of target that it has had.
    fn for_each_kind(
        &mut self,
        target: Val,
        body: impl Fn(&mut Self, Val, Indexed) -> Option<()>,
    ) -> Option<()> {
        let shapes = target
            .shape
            .map_or_else(|| self.site().shapes().collect(), |shape| vec![shape]);
        let kinds: Vec<Indexed> = shapes
            .into_iter()
            .map(Some)
            .chain(target.may_be(Types::String).then_some(None))
            .collect();
        let is_covered = target.is(super::value::CONTAINERS | Types::String)
            && !self.site().has(Flags::MANY_SHAPES);
        let test = |this: &mut Self, kind: &Indexed| match kind {
            Some(shape) => this.narrow_to_shape(target, shape),
            None => this.narrow_to(target, Types::String),
        };
        self.alternatives(
            &kinds,
            if is_covered {
                Otherwise::Exit
            } else {
                Otherwise::General
            },
            test,
            |this, &kind, target| body(this, target, kind),
        )
    }

    pub(super) fn get_index(&mut self, dst: Reg, target: Operand, index: Operand) -> Option<()> {
        let (target, index) = self.operand_pair(target, index);
        self.for_each_kind(target, |this, target, kind| match kind {
            None => this.get_character(dst, target, index),
            Some(shape) if rank(shape) == Some(1) => {
                let len = this.sequence_length(target);
                let (position, is_inside) = this.position(index, len)?;
                this.read_or_null(dst, is_inside, position, |this| {
                    this.load_element(target, shape, position)
                });
                Some(())
            }
            Some(shape) => {
                let found = this.look_up(target, shape, index)?;
                let found = this.replace_tag(found, Tag::Unset, Tag::Null);
                let found = this.speculate(found, this.site().result.get());
                this.produce(dst, found);
                Some(())
            }
        })
    }

    pub(super) fn is_key(index: Val, table: &Shape) -> bool {
        table.ty.kind() == Kind::Table
            && index.is(INERT)
            && index.types.tags().all(|tag| takes_key(table.ty, tag))
    }

    /// The value under a key, or an unset one.
    pub(super) fn look_up(&mut self, table: Val, shape: &'static Shape, key: Val) -> Option<Val> {
        Self::is_key(key, shape).then_some(())?;
        let (cell, [word, payload]) = (self.e.bits(table.payload), self.words(key));
        let found = self.call_for_value(Helper::TableGet, &[cell, word, payload]);
        let types = shape
            .ty
            .arguments()
            .get(1)
            .copied()
            .map_or(Types::ANY, types_of);
        Some(self.accepted(found, types | Types::Unset, Keeper::Heap))
    }

    pub(super) fn character_at(&mut self, string: Val, position: ir::Value) -> Val {
        let (cell, wide, done) = (
            self.e.bits(string.payload),
            self.e.cold_block(),
            self.e.new_block(),
        );
        let is_narrow = self.e.lacks_flags(at(cell, Str::FLAGS_OFFSET), Str::WIDE);
        self.e.unless(is_narrow, wide, &[]);
        let place = at(ins!(self.e, iadd(cell, position)), Str::DATA_OFFSET);
        let unit = self.e.load_unsigned(I8, place);
        self.e.jump(done, &[unit]);
        self.e.block = wide;
        let offset = ins!(self.e, iadd(position, position));
        let place = at(ins!(self.e, iadd(cell, offset)), Str::DATA_OFFSET);
        let unit = self.e.load_unsigned(I16, place);
        self.e.jump(done, &[unit]);
        self.e.block = done;
        Val::computed(Tag::Char, self.e.parameter(done, I64))
    }

    fn get_character(&mut self, dst: Reg, string: Val, index: Val) -> Option<()> {
        let len = self.string_length(string);
        let (position, is_inside) = self.position(index, len)?;
        self.read_or_null(dst, is_inside, position, |this| {
            this.character_at(string, position)
        });
        Some(())
    }

    /// The value that the instruction stores.
    pub(super) fn stored_value(&mut self, src: Operand) -> Option<Val> {
        let value = self.operand(src, self.site().result.get());
        let wanted = self.expected(value.types, self.site().result.get());
        (!wanted.may_be(Types::NoOutput))
            .then(|| self.narrow(value, value.types.without(Types::NoOutput)))
    }

    /// A value converted for a place of some type, unless the site has stored one of its own shape.
    pub(super) fn fitted(&mut self, value: Val, ty: psjit_core::types::Type) -> Option<Val> {
        // Setting a string to null differs between arrays, collections and classes.
        (ty.tag().is_none() || !value.may_be(Types::NULLS)).then_some(())?;
        let is_own_shape =
            ty.tag().is_none() && !ty.is(&types::OBJECT) && !self.site().has(Flags::IRREGULAR);
        self.coerce(value, ty, is_own_shape.then(|| ty.shape()).as_slice())
    }

    pub(super) fn set_index(
        &mut self,
        target: Operand,
        index: Operand,
        src: Operand,
    ) -> Option<()> {
        let (target, index) = self.operand_pair(target, index);
        let value = self.stored_value(src)?;
        self.for_each_kind(target, |this, target, kind| {
            let shape = kind?;
            if Self::is_key(index, shape) {
                let value = shape
                    .ty
                    .arguments()
                    .get(1)
                    .map_or(Some(value), |&ty| this.fitted(value, ty))?;
                this.store_entry(target, index, value);
                return Some(());
            }
            (rank(shape) == Some(1) && is_writable(shape)).then_some(())?;
            let value = this.fitted(value, shape.ty.element()?)?;
            let len = this.sequence_length(target);
            let (position, is_inside) = this.position(index, len)?;
            this.guard(is_inside, Counter::ExitBounds);
            this.store_element(target, shape, position, value);
            Some(())
        })
    }

    /// Ends an instruction by storing in a table.
    pub(super) fn store_entry(&mut self, table: Val, key: Val, value: Val) {
        self.retain_borrowed(|keeper| keeper == Keeper::Heap);
        let (cell, key, value) = (
            self.e.bits(table.payload),
            self.words(key),
            self.words(value),
        );
        let is_stored = self.e.call(
            Helper::TableStore,
            &[cell, key[0], key[1], value[0], value[1]],
        )[0];
        self.guard(is_stored, Counter::ExitDeclined);
        self.commit();
        self.conclude();
    }

    /// The array of `array[a, b, ...]`, and the flat position in it.
    fn coordinates(&mut self, operands: &[Operand]) -> Option<(Val, &'static Shape, ir::Value)> {
        let site = self.site();
        let target = self.operand(operands[0], site.left.get());
        let [shape] = self.seen_shapes(target)?[..] else {
            return None;
        };
        (rank(shape) == Some(operands.len() - 1)
            && self.speculates()
            && !site.has(Flags::OUT_OF_RANGE))
        .then_some(())?;
        let target = self.narrow_to_shape(target, shape);
        let cell = self.e.bits(target.payload);
        let (lengths, mut flat) = (
            self.e.load(at(cell, Array::DIMENSIONS_OFFSET)),
            self.e.number(0),
        );
        for (dimension, &index) in operands[1..].iter().enumerate() {
            let (index, len) = (
                self.operand(index, site.right.get()),
                self.e.load_unsigned(I32, at(lengths, dimension * 4)),
            );
            let (position, is_inside) = self.position(index, len)?;
            self.guard(is_inside, Counter::ExitBounds);
            let row = ins!(self.e, imul(flat, len));
            flat = ins!(self.e, iadd(row, position));
        }
        Some((target, shape, flat))
    }

    pub(super) fn get_element(&mut self, dst: Reg, operands: &[Operand]) -> Option<()> {
        let (items, shape, position) = self.coordinates(operands)?;
        let item = self.load_element(items, shape, position);
        self.produce(dst, item);
        Some(())
    }

    pub(super) fn set_element(&mut self, operands: &[Operand], src: Operand) -> Option<()> {
        let (items, shape, position) = self.coordinates(operands)?;
        let value = self.stored_value(src)?;
        let value = self.fitted(value, shape.ty.element()?)?;
        self.store_element(items, shape, position, value);
        Some(())
    }
}
