//! Properties: a test of the shape, and then a load or a store.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use psjit_core::classes::StaticField;
use psjit_core::interpreter::Flags;
use psjit_core::interpreter::members::{Access, Key, PropertyCache};
use psjit_core::scope;
use psjit_core::types::{self, Property, Type};
use psjit_core::value::{FieldKind, IDENTITY_BITS, Object, Shape, Table, Tag, Types, Value, word};
use psjit_ir::{Operand, Reg};

use super::Translator;
use super::conversion::types_of;
use super::emit::{Address, at, ins};
use super::flow::Otherwise;
use super::registers::PAYLOAD_OFFSET;
use super::value::{CONTAINERS, INERT, Keeper, Val};
use crate::helpers::Helper;
use crate::links::{Link, lasting};
use crate::stats::Counter;

/// Whether a value, as far as it is known, can have a key.
pub fn may_have_key(value: Val, key: Key) -> bool {
    let has_shape = key.shape.is_none()
        || !value.is(CONTAINERS)
        || value.shape.is_none_or(|own| Some(own) == key.shape);
    value.may_be(Types::of(key.tag))
        && has_shape
        && value.known_type().is_none_or(|own| Some(own) == key.ty)
}

impl Translator<'_> {
    /// Guards that a value has a key.
    pub(super) fn narrow_to_key(&mut self, value: Val, key: Key) -> Val {
        let value = self.narrow_to(value, Types::of(key.tag));
        match (key.shape.filter(|_| value.is(CONTAINERS)), key.ty) {
            (Some(shape), _) => return self.narrow_to_shape(value, shape),
            (_, Some(ty)) if key.tag == Tag::Enum => return self.narrow_to_enum(value, ty),
            (_, Some(ty)) if value.known_type() != Some(ty) => {
                let own = self.e.bits(value.payload);
                let is_same = self.e.equals_link(own, Link::Type(ty));
                self.guard(is_same, Counter::ExitType);
            }
            _ => {}
        }
        value
    }

    /// Guards the type of a value that is known to be an enum.
    pub(super) fn narrow_to_enum(&mut self, value: Val, ty: Type) -> Val {
        let own = self.e.bits(value.word);
        let own = ins!(self.e, band_imm_u(own, IDENTITY_BITS as i64));
        let is_same = self
            .e
            .equals_link(own, Link::Number(Value::enumeration(ty, 0).word()));
        self.guard(is_same, Counter::ExitType);
        value
    }

    pub(super) fn otherwise(&self) -> Otherwise {
        if self.site().has(Flags::MANY_SHAPES) {
            Otherwise::General
        } else {
            Otherwise::Exit
        }
    }

    fn for_each_access(
        &mut self,
        target: Val,
        body: impl Fn(&mut Self, Val, Access) -> Option<()>,
    ) -> Option<()> {
        let mut entries = self.site().cache::<PropertyCache>().entries.all();
        entries.retain(|&(key, _)| may_have_key(target, key));
        let test = |this: &mut Self, &(key, _): &(Key, Access)| this.narrow_to_key(target, key);
        self.alternatives(
            &entries,
            self.otherwise(),
            test,
            |this, &(_, access), target| body(this, target, access),
        )
    }

    /// Where an object's slot is. A class's own fields stay in the cell while nothing has been added.
    pub(super) fn slot_place(
        &mut self,
        object: Val,
        shape: &'static Shape,
        slot: usize,
    ) -> Address {
        let (cell, offset) = (self.e.bits(object.payload), slot * size_of::<Value>());
        if shape == shape.ty.shape() && shape.fields.len() <= Object::MOST_INLINE_SLOTS {
            return at(cell, Object::INLINE_OFFSET + offset);
        }
        at(self.e.load(at(cell, Object::SLOTS_OFFSET)), offset)
    }

    /// What a field holds. Only a script's class is known to keep to its declared types.
    fn field_types(shape: &Shape, slot: usize) -> Types {
        match shape.fields[slot].kind {
            FieldKind::Typed { ty, .. }
                if shape.ty.is_script_defined() && shape.ty.base().is_none_or(is_plain_base) =>
            {
                types_of(ty)
            }
            _ => Types::ANY,
        }
    }

    pub(super) fn get_member(&mut self, dst: Reg, target: Operand, name: Operand) -> Option<()> {
        let (target, key) = self.operand_pair(target, name);
        if !name.is_constant() {
            return self.get_computed(dst, target, key);
        }
        let is_lax = !scope::has_been_strict();
        self.for_each_access(target, |this, target, access| {
            let value = match access {
                Access::Slot(slot) => {
                    let place = this.slot_place(target, target.shape?, slot);
                    this.load_result(place, Self::field_types(target.shape?, slot))
                }
                Access::Length if target.is(Types::String) => {
                    Val::computed(Tag::Int32, this.string_length(target))
                }
                Access::Length => Val::computed(Tag::Int32, this.sequence_length(target)),
                Access::Count(count) if is_lax => Val::immediate(Tag::Int32, count as u64),
                Access::Missing if is_lax => Val::NULL,
                Access::Entry(property) => return this.get_entry(dst, target, key, property),
                Access::Each if !this.site().has(Flags::IRREGULAR) => {
                    let cache = this
                        .e
                        .link(Link::Data(this.site().cache::<PropertyCache>()));
                    let arguments = [&this.words(target)[..], &this.words(key), &[cache]].concat();
                    let gathered = this.call_for_value(Helper::Gather, &arguments);
                    let gathered = this.accepted(gathered, Types::ANY, Keeper::Own);
                    this.produce_expected(dst, gathered);
                    return Some(());
                }
                Access::Native(property)
                    if matches!(property.getter.body, types::Body::Native(_)) =>
                {
                    this.call_getter(dst, target, property);
                    return Some(());
                }
                _ => return None,
            };
            this.produce(dst, value);
            Some(())
        })
    }

    /// `$record.$name`
    fn get_computed(&mut self, dst: Reg, target: Val, key: Val) -> Option<()> {
        let is_plain = target.is(Types::Table | Types::Object) && key.is(INERT);
        (is_plain && self.speculates() && !scope::has_been_strict()).then_some(())?;
        let arguments = [self.words(target), self.words(key)].concat();
        let found = self.call_for_value(Helper::GetComputed, &arguments);
        let found = self.accepted(found, Types::ANY, Keeper::Own);
        self.produce_expected(dst, found);
        Some(())
    }

    fn call_getter(&mut self, dst: Reg, target: Val, property: &'static Property) {
        let (getter, [word, payload]) =
            (self.e.link(Link::Data(property.getter)), self.words(target));
        let result = self.call_for_value(Helper::CallGetter, &[getter, word, payload]);
        let result = self.accepted(result, Types::ANY, Keeper::Own);
        self.produce_expected(dst, result);
    }

    /// The place of a table's value, and whether the key is there, at the position that the site knows.
    pub(super) fn entry_place(
        &mut self,
        table: Val,
        key: Val,
        position: usize,
        missed: cranelift_codegen::ir::Block,
    ) -> Address {
        let cell = self.e.bits(table.payload);
        let used = self.e.load_as(I32, at(cell, Table::USED_OFFSET));
        let exists = self
            .e
            .compare(IntCC::UnsignedGreaterThan, used, position as i64);
        self.e.unless(exists, missed, &[]);
        let entry = at(
            self.e.load(at(cell, Table::ENTRIES_OFFSET)),
            position * Table::ENTRY_SIZE,
        );
        let (held, wanted) = (
            self.e.load(entry.plus(PAYLOAD_OFFSET)),
            self.e.bits(key.payload),
        );
        let is_same = ins!(self.e, icmp(IntCC::Equal, held, wanted));
        self.e.unless(is_same, missed, &[]);
        let tag = self.e.load(entry);
        let is_string = self.e.equals(tag, word(Tag::String) as i64);
        self.e.unless(is_string, missed, &[]);
        entry.plus(Table::ENTRY_VALUE_OFFSET)
    }

    /// `$table.key`
    fn get_entry(
        &mut self,
        dst: Reg,
        table: Val,
        key: Val,
        property: Option<&'static Property>,
    ) -> Option<()> {
        let cache: &'static PropertyCache = self.site().cache();
        let (missed, done) = (self.e.new_block(), self.e.new_block());
        let place = self.entry_place(table, key, cache.position.get(), missed);
        let words = [self.e.load(place), self.e.load(place.plus(PAYLOAD_OFFSET))];
        self.e.jump(done, &words);
        self.e.block = missed;
        let (cell, [word, payload], site) = (
            self.e.bits(table.payload),
            self.words(key),
            self.e.link(Link::Data(cache)),
        );
        let words = self.call_for_value(Helper::TableMember, &[cell, word, payload, site]);
        self.e.jump(done, &words);
        self.e.block = done;
        let words = [(); 2].map(|()| self.e.parameter(done, I64));
        let found = self.accepted(words, Types::ANY | Types::Unset, Keeper::Heap);
        let is_count = key.constant()?.as_str()?.eq_ignore_case(&"Count".into());
        let found = if is_count && self.site().result.get().is(Types::Int32) {
            self.count_unless_key(table, found)
        } else if let Some(property) = property {
            let is_key = self.has_tag(found, Types::ANY);
            let produce = |this: &mut Self| {
                let found = this.refine(found, Types::ANY);
                let found = this.speculate(found, this.site().result.get());
                this.produce(dst, found);
            };
            self.either(is_key, produce, |this| {
                this.call_getter(dst, table, property)
            });
            return Some(());
        } else if cache.names_member.get() || scope::has_been_strict() {
            self.narrow(found, Types::ANY)
        } else {
            self.replace_tag(found, Tag::Unset, Tag::Null)
        };
        let found = self.speculate(found, self.site().result.get());
        self.produce(dst, found);
        Some(())
    }

    /// `$table.Count`, which is the number of entries unless one has that key.
    fn count_unless_key(&mut self, table: Val, found: Val) -> Val {
        let found = self.narrow(found, Types::Int32 | Types::Unset);
        let (cell, own) = (self.e.bits(table.payload), self.e.bits(found.payload));
        let (len, is_key) = (
            self.e.load_unsigned(I32, at(cell, Table::LEN_OFFSET)),
            self.has_tag(found, Types::Int32),
        );
        let is_key = self.condition(is_key);
        Val::computed(Tag::Int32, ins!(self.e, select(is_key, own, len)))
    }

    /// Where a static property of a script's class is kept.
    fn static_place(&mut self, property: &Property) -> Option<Address> {
        let address = StaticField::of(property)?.address().addr();
        Some(at(self.e.link(Link::Number(address as u64)), 0))
    }

    pub(super) fn set_static(&mut self, target: Operand, src: Operand) -> Option<()> {
        let target = self.operand(target, self.site().left.get());
        let value = self.stored_value(src)?;
        self.for_each_access(target, |this, _, access| {
            let Access::Native(property) = access else {
                return None;
            };
            let value = this.fitted(value, StaticField::of(property)?.plain_type()?)?;
            let (place, value) = (this.static_place(property)?, this.claim(value));
            this.overwrite(place, Types::ANY, value);
            this.conclude();
            Some(())
        })
    }

    pub(super) fn get_static(&mut self, dst: Reg, target: Operand) -> Option<()> {
        let target = self.operand(target, self.site().left.get());
        self.for_each_access(target, |this, _, access| {
            let Access::Native(property) = access else {
                return None;
            };
            if let Some(place) = this.static_place(property) {
                let value = this.load_result(place, Types::ANY);
                this.produce(dst, value);
                return Some(());
            }
            let value = property
                .is_constant
                .then(|| property.getter.call(&[]))?
                .ok()?;
            let value = this.constant(lasting(value));
            this.produce(dst, value);
            Some(())
        })
    }

    pub(super) fn set_member(
        &mut self,
        target: Operand,
        name: Operand,
        src: Operand,
    ) -> Option<()> {
        let (target, key) = self.operand_pair(target, name);
        let value = self.stored_value(src)?;
        if !name.is_constant() {
            return self.set_computed(target, key, value);
        }
        self.for_each_access(target, |this, target, access| match access {
            Access::Slot(slot) => this.set_slot(target, slot, value),
            Access::Entry(_) => {
                this.set_entry(target, key, value);
                Some(())
            }
            _ => None,
        })
    }

    /// `$table.$key = value`
    fn set_computed(&mut self, target: Val, key: Val, value: Val) -> Option<()> {
        let shape = types::HASHTABLE.ty().shape();
        let is_usual = self.speculates() && !self.site().has(Flags::IRREGULAR);
        (is_usual && target.is(Types::Table) && Self::is_key(key, shape)).then_some(())?;
        let table = self.narrow_to_shape(target, shape);
        self.store_entry(table, key, value);
        Some(())
    }

    fn set_slot(&mut self, object: Val, slot: usize, value: Val) -> Option<()> {
        let shape = object.shape?;
        let value = match shape.fields[slot].kind {
            FieldKind::Typed { ty, .. } if ty.tag().is_some() => self.fitted(value, ty)?,
            FieldKind::Typed { ty, .. } => {
                let shapes = self.seen_shapes(value).unwrap_or_default();
                self.coerce(value, ty, &shapes)?
            }
            _ => value,
        };
        let (place, old) = (
            self.slot_place(object, shape, slot),
            Self::field_types(shape, slot),
        );
        if super::value::word_of(old) == Some(value.word) {
            self.e.store_word(place.plus(PAYLOAD_OFFSET), value.payload);
            self.commit();
        } else {
            let value = self.claim(value);
            self.overwrite(place, old, value);
        }
        self.conclude();
        Some(())
    }

    fn set_entry(&mut self, table: Val, key: Val, value: Val) {
        let position = self.site().cache::<PropertyCache>().position.get();
        let missed = self.e.new_block();
        let other = super::flow::Edge {
            block: missed,
            state: self.state.clone(),
            exit: self.exit,
        };
        let place = self.entry_place(table, key, position, missed);
        let cell = self.e.bits(table.payload);
        self.e.add_in_place(I32, at(cell, Table::VERSION_OFFSET), 1);
        let owned = self.claim(value);
        self.overwrite(place, Types::ANY, owned);
        self.conclude();
        self.goto(self.pc().next());
        self.resume(other);
        self.store_entry(table, key, value);
    }
}

fn is_plain_base(ty: Type) -> bool {
    ty.shape().fields.is_empty() || ty.is_script_defined() && ty.base().is_none_or(is_plain_base)
}
