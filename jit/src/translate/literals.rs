//! Making arrays, tables, objects, blocks and strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use psjit_core::interpreter::Flags;
use psjit_core::interpreter::literals::Template;
use psjit_core::types::Type;
use psjit_core::value::{Array, Object, Tag, Types, Value};
use psjit_ir::{BlockId, Operand, Reg, TableKind};

use super::Translator;
use super::emit::at;
use super::value::{INERT, Keeper, Val};
use crate::helpers::Helper;
use crate::links::Link;
use crate::stats::Counter;

impl Translator<'_> {
    fn operands(&mut self, operands: impl IntoIterator<Item = Operand>, seen: Types) -> Vec<Val> {
        operands
            .into_iter()
            .map(|operand| self.operand(operand, seen))
            .collect()
    }

    /// An `object[]` that takes these owned values.
    pub(super) fn array_of(&mut self, items: &[Val]) -> Val {
        let (shape, bytes) = (
            Type::object_array().shape(),
            items.len() * size_of::<Value>(),
        );
        let cell = if bytes > Array::MOST_INLINE_BYTES
            || items.iter().any(|item| item.may_be(Types::NoOutput))
        {
            let arguments = self.value_array(items);
            self.commit();
            self.call_for_value(Helper::NewArray, &arguments)[1]
        } else {
            let cell = self.new_cell(Tag::Array, Array::INLINE_OFFSET + bytes, shape);
            let data = self.e.address(at(cell, Array::INLINE_OFFSET));
            self.e.store(at(cell, Array::DATA_OFFSET), data);
            let count = items.len() as i64;
            for (ty, offset, number) in [
                (I64, Array::LEN_OFFSET, count),
                (I32, Array::CAPACITY_OFFSET, count),
                (I32, Array::VERSION_OFFSET, 0),
                (I64, Array::DIMENSIONS_OFFSET, 0),
            ] {
                self.e.store_number(ty, at(cell, offset), number);
            }
            for (index, &item) in items.iter().enumerate() {
                self.store_value(
                    at(cell, Array::INLINE_OFFSET + index * size_of::<Value>()),
                    item,
                );
            }
            cell
        };
        Val {
            shape: Some(shape),
            ..Val::computed(Tag::Array, cell)
        }
    }

    pub(super) fn new_array(&mut self, dst: Reg, items: &[Operand]) {
        let items = self.operands(items.iter().copied(), self.site().left.get());
        let items = self.claim_all(&items);
        let array = self.array_of(&items);
        self.produce(dst, array);
    }

    pub(super) fn new_table(&mut self, kind: TableKind, dst: Reg, items: &[Operand]) -> Option<()> {
        let template = Template::of(self.code(), self.site(), kind, items)?;
        let values = self.operands(items.iter().copied().skip(1).step_by(2), Types::NONE);
        let values = self.claim_all(&values);
        let made = self.fill_template(template, Link::Data(template), &values);
        self.produce(dst, made);
        Some(())
    }

    /// A table or custom object that takes these owned values.
    pub(super) fn fill_template(&mut self, template: &Template, link: Link, values: &[Val]) -> Val {
        let (tag, shape) = match template {
            &Template::Object(shape) if values.len() <= Object::MOST_INLINE_SLOTS => {
                let object = self.new_object(shape, values);
                return self.wrapped(object);
            }
            Template::Object(shape) => (Tag::Object, *shape),
            Template::Table(blueprint) => (Tag::Table, blueprint.shape),
        };
        let (link, [first, count]) = (self.e.link(link), self.value_array(values));
        let cell = self.call_for_value(Helper::FillTemplate, &[link, first, count])[1];
        self.commit();
        let made = Val {
            shape: Some(shape),
            ..Val::computed(tag, cell)
        };
        if tag == Tag::Object {
            self.wrapped(made)
        } else {
            made
        }
    }

    pub(super) fn new_block(&mut self, dst: Reg, block: BlockId) {
        let (body, script) = (
            self.e.link(Link::Body(self.code().block(block, None))),
            self.script_frame(),
        );
        let cell = self.call_for_value(Helper::NewBlock, &[body, script])[1];
        self.commit();
        self.produce(dst, Val::computed(Tag::ScriptBlock, cell));
    }

    /// An expandable string or a format, of values that have no `ToString` of a script's.
    pub(super) fn text(&mut self, helper: Helper, dst: Reg, operands: &[Operand]) -> Option<()> {
        let values = self.operands(operands.iter().copied(), self.site().left.get());
        (values.iter().all(|value| value.is(INERT))
            && !psjit_core::members::may_be_added(psjit_core::name!("ToString")))
        .then_some(())?;
        let arguments = self.value_array(&values);
        let result = self.call_for_value(helper, &arguments);
        let result = self.accepted(result, Types::String, Keeper::Own);
        self.produce(dst, result);
        Some(())
    }

    /// `@(value)`
    pub(super) fn collect_array(&mut self, dst: Reg, src: Operand) -> Option<()> {
        let value = self.operand(src, self.site().left.get());
        let words = self.words(value);
        (self.speculates() || !value.may_be(Types::Object | Types::Native)).then_some(())?;
        let result = self.call_for_value(Helper::ToArray, &words);
        let result = self.accepted(result, Types::Array, Keeper::Own);
        self.produce(
            dst,
            Val {
                shape: Some(Type::object_array().shape()),
                ..result
            },
        );
        Some(())
    }

    pub(super) fn collection(&mut self, dst: Reg, src: Operand) {
        let array = self.operand(src, Types::NONE);
        let words = self.words(array);
        let cell = self.call_for_value(Helper::ToCollection, &words)[1];
        self.commit();
        self.produce(dst, Val::computed(Tag::List, cell));
    }

    pub(super) fn unpack(
        &mut self,
        dst: Reg,
        src: Operand,
        index: u32,
        is_last: bool,
    ) -> Option<()> {
        let value = self.operand(src, self.site().left.get());
        let [shape] = self.seen_shapes(value)?[..] else {
            return None;
        };
        (value.is(Types::Array | Types::List)
            && self.speculates()
            && !self.site().has(Flags::IRREGULAR))
        .then_some(())?;
        let items = self.narrow_to_shape(value, shape);
        let len = self.sequence_length(items);
        let is_there = self.e.compare(
            if is_last {
                IntCC::Equal
            } else {
                IntCC::UnsignedGreaterThanOrEqual
            },
            len,
            i64::from(index) + 1,
        );
        self.guard(is_there, Counter::ExitBounds);
        let position = self.e.number(index.into());
        let item = self.load_element(items, shape, position);
        self.produce(dst, item);
        Some(())
    }
}
