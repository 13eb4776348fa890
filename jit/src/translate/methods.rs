//! Method calls: guards on the target and the arguments, and then the overload that they chose.

use psjit_core::classes;
use psjit_core::interpreter::Flags;
use psjit_core::interpreter::methods::{CallCache, CallEntry};
use psjit_core::members::CallPlan;
use psjit_core::script::{Automatic, ScriptBlock};
use psjit_core::types::{self, Body, Kind, Overload};
use psjit_core::value::{Object, Shape, Tag, Types, Value, heap};
use psjit_ir::{MethodSite, Reg};

use super::Translator;
use super::calls::Callee;
use super::conversion::types_of;
use super::emit::at;
use super::guards::Onward;
use super::members::may_have_key;
use super::output::Target;
use super::value::{CONTAINERS, INERT, Keeper, Val, Word};
use crate::helpers::Helper;
use crate::links::Link;
use crate::stats::Counter;

/// The types whose methods depend on nothing but their arguments.
const PURE_TYPES: &[&str] = &[
    "System.Math",
    "System.MathF",
    "System.Convert",
    "System.Numerics.BitOperations",
];

/// The methods of collections that call script code only through a comparer or a key's `Equals`.
/// Such code is a class's method, which has no business with the variables of an inlined call.
const COLLECTION_METHODS: &[&str] = &[
    "Add",
    "TryAdd",
    "Contains",
    "ContainsKey",
    "TryGetValue",
    "Remove",
    "RemoveAt",
    "Insert",
    "Clear",
    "Enqueue",
    "Dequeue",
    "TryDequeue",
    "Push",
    "Pop",
    "TryPop",
    "Peek",
    "ToArray",
    "Clone",
    "GetLength",
    "GetEnumerator",
    "new",
];

fn is_pure(overload: &Overload, values: &[Val]) -> bool {
    let is_plain = overload
        .declaring
        .tag()
        .is_some_and(|tag| !matches!(tag, Tag::ScriptBlock | Tag::Type));
    (is_plain || PURE_TYPES.contains(&overload.declaring.full_name()))
        && values.iter().all(|value| value.is(INERT))
}

/// Whether a call can do without the frames of inlined calls.
fn ignores_scopes(overload: &Overload, values: &[Val]) -> bool {
    let is_engines = overload
        .declaring
        .full_name()
        .starts_with("System.Management.")
        || overload.declaring.kind() == Kind::Delegate;
    let takes_code = values.iter().any(|value| value.may_be(Types::ScriptBlock));
    let takes_objects = values[1..].iter().any(|value| value.may_be(CONTAINERS));
    !is_engines && !takes_code && (!takes_objects || COLLECTION_METHODS.contains(&overload.name))
}

impl Translator<'_> {
    pub(super) fn call_method(&mut self, dst: Reg, call: &'static MethodSite) -> Option<()> {
        let site = self.site();
        let seen = |index| {
            if index == 0 {
                site.left.get()
            } else {
                site.right.get()
            }
        };
        let values: Vec<Val> = call
            .operands
            .iter()
            .enumerate()
            .map(|(index, &it)| self.operand(it, seen(index)))
            .collect();
        self.for_each_plan(&values, |this, entry, values| {
            this.call_overload(dst, call, entry, &values)
        })
    }

    /// An arithmetic operator that the left operand's class defines.
    pub(super) fn call_operator(&mut self, dst: Reg, left: Val, right: Val) -> Option<()> {
        self.for_each_plan(&[left, right], |this, entry, values| {
            let overload = entry.plan.as_ref()?.overload;
            let Body::Script(block) = &overload.body else {
                return None;
            };
            let (class, arguments) = (
                this.type_value(overload.declaring),
                this.arguments(overload, &values)?,
            );
            this.call_class_method(dst, block, class, &arguments, None)
        })
    }

    /// Finishes the instruction for each plan that its site has for these values. Where they are
    /// only the last of a plan's values, those before them follow from them.
    fn for_each_plan(
        &mut self,
        values: &[Val],
        body: impl Fn(&mut Self, &CallEntry, Vec<Val>) -> Option<()>,
    ) -> Option<()> {
        let mut entries = self.site().cache::<CallCache>().all();
        entries.retain(|entry| {
            values
                .iter()
                .zip(&entry.keys[entry.keys.len() - values.len()..])
                .all(|(&value, &key)| may_have_key(value, key))
        });
        let test = |this: &mut Self, entry: &CallEntry| -> Vec<Val> {
            values
                .iter()
                .zip(&entry.keys[entry.keys.len() - values.len()..])
                .map(|(&value, &key)| this.narrow_to_key(value, key))
                .collect()
        };
        self.alternatives(&entries, self.otherwise(), test, body)
    }

    fn call_overload(
        &mut self,
        dst: Reg,
        call: &MethodSite,
        entry: &CallEntry,
        values: &[Val],
    ) -> Option<()> {
        let plan = entry.plan.as_ref()?;
        let overload = plan.overload;
        if let Some(constructor) = classes::Constructor::of(overload) {
            return self.construct(
                dst,
                constructor,
                overload,
                values,
                call.dispatch == psjit_ir::Dispatch::BaseConstructor,
            );
        }
        // A native base's constructor makes a new object, whose state the interpreter moves to `$this`.
        if call.dispatch == psjit_ir::Dispatch::BaseConstructor
            && !overload.declaring.is(&types::OBJECT)
        {
            return None;
        }
        if let Body::Script(block) = &overload.body {
            let this = if overload.is_static {
                self.type_value(overload.declaring)
            } else {
                values[0]
            };
            let arguments = self.arguments(overload, &values[1..])?;
            return self.call_class_method(dst, block, this, &arguments, None);
        }
        if self.intrinsic(dst, overload, values).is_some() {
            return Some(());
        }
        let link = Link::keeping(plan);
        self.call_native(dst, plan, link, values)
    }

    /// The arguments, converted to an overload's parameters.
    pub(super) fn arguments(&mut self, overload: &Overload, values: &[Val]) -> Option<Vec<Val>> {
        let is_simple = overload.parameters.len() == values.len()
            && overload
                .parameters
                .iter()
                .all(|it| !it.is_params && !it.is_ref);
        is_simple.then_some(())?;
        overload
            .parameters
            .iter()
            .zip(values)
            .map(|(parameter, &value)| {
                let value = self.fitted(value, parameter.ty)?;
                // A method never sees a `PSObject` that it did not ask for.
                Some(if parameter.ty.is(&types::PS_OBJECT) {
                    value
                } else {
                    self.unwrap(value)
                })
            })
            .collect()
    }

    fn call_class_method(
        &mut self,
        dst: Reg,
        block: &ScriptBlock,
        this: Val,
        arguments: &[Val],
        made: Option<Val>,
    ) -> Option<()> {
        let home = self.assume_home_of(block, self.site().has(Flags::CROSSED_SESSIONS))?;
        let code = block.body().code();
        let mut inputs = vec![(code.function.automatic(Automatic::This)?, this)];
        inputs.extend(
            code.function
                .parameters
                .iter()
                .copied()
                .zip(arguments.iter().copied()),
        );
        self.call_script(
            dst,
            Callee {
                code,
                inputs,
                out: Target::Discard,
                home,
                made,
            },
        )
    }

    /// `[Class]::new(...)`, or the part of it that a base class does.
    fn construct(
        &mut self,
        dst: Reg,
        constructor: &'static classes::Constructor,
        overload: &Overload,
        values: &[Val],
        is_base: bool,
    ) -> Option<()> {
        let defaults = constructor.simple_defaults()?;
        let arguments = self.arguments(overload, &values[1..])?;
        let block = constructor.block();
        if let Some(block) = block {
            self.assume_home_of(block, self.site().has(Flags::CROSSED_SESSIONS))?;
            self.can_call(block.body().code())?;
        }
        let object = if is_base {
            values[0]
        } else {
            self.allocate(overload.declaring.shape(), defaults)?
        };
        match block {
            Some(block) => {
                self.call_class_method(dst, block, object, &arguments, (!is_base).then_some(object))
            }
            None => {
                self.produce(dst, if is_base { Val::NO_OUTPUT } else { object });
                Some(())
            }
        }
    }

    fn allocate(&mut self, shape: &'static Shape, defaults: &'static [Value]) -> Option<Val> {
        (shape.fields.len() <= Object::MOST_INLINE_SLOTS).then_some(())?;
        let values: Vec<Val> = defaults
            .iter()
            .map(|default| self.constant(default))
            .collect();
        let values: Vec<Val> = values.into_iter().map(|value| self.retain(value)).collect();
        let object = self.new_object(shape, &values);
        Some(self.held_view(object))
    }

    /// A block from its free list.
    pub(super) fn new_cell(
        &mut self,
        tag: Tag,
        size: usize,
        shape: &'static Shape,
    ) -> cranelift_codegen::ir::Value {
        let (list, empty, done) = (
            self.e.link(Link::FreeList(size)),
            self.e.cold_block(),
            self.e.new_block(),
        );
        let first = self.e.load(at(list, 0));
        self.e.unless(first, empty, &[]);
        let next = self.e.load(at(first, heap::LINK_OFFSET));
        self.e.store(at(list, 0), next);
        self.e.jump(done, &[first]);
        self.e.block = empty;
        let wanted = self.e.number(size as i64);
        let block = self.e.call(Helper::Allocate, &[wanted])[0];
        self.e.jump(done, &[block]);
        self.e.block = done;
        let cell = self.e.parameter(done, cranelift_codegen::ir::types::I64);
        self.e.store_word(
            at(cell, 0),
            Word::Number(heap::Header::fresh_word(tag, size)),
        );
        let shape = self.e.link(Link::Shape(shape));
        self.e.store(at(cell, heap::Container::SHAPE_OFFSET), shape);
        self.commit();
        cell
    }

    /// An object that takes these owned values, of which there are few enough to fit in its cell.
    pub(super) fn new_object(&mut self, shape: &'static Shape, values: &[Val]) -> Val {
        let cell = self.new_cell(
            Tag::Object,
            Object::INLINE_OFFSET + size_of::<Value>() * values.len(),
            shape,
        );
        let slots = self.e.address(at(cell, Object::INLINE_OFFSET));
        self.e.store(at(cell, Object::SLOTS_OFFSET), slots);
        for (slot, &value) in values.iter().enumerate() {
            self.store_value(
                at(cell, Object::INLINE_OFFSET + slot * size_of::<Value>()),
                value,
            );
        }
        Val {
            shape: Some(shape),
            ..Val::computed(Tag::Object, cell)
        }
    }

    /// Stores values side by side for a helper, and gives their address and number.
    pub(super) fn value_array(&mut self, values: &[Val]) -> [cranelift_codegen::ir::Value; 2] {
        let first = self
            .e
            .stack_space(self.call_space, size_of::<Value>() * values.len().max(1));
        for (index, &value) in values.iter().enumerate() {
            self.store_value(at(first, index * size_of::<Value>()), value);
        }
        [first, self.e.number(values.len() as i64)]
    }

    /// A call's values, if converting numbers is all that the overload needs.
    fn with_numbers_converted(&mut self, overload: &Overload, values: &[Val]) -> Option<Vec<Val>> {
        let is_easy = |(parameter, value): (&types::Parameter, &Val)| match parameter.ty.tag() {
            Some(Tag::Int32 | Tag::Int64 | Tag::Double) => value.is(Types::NUMBERS),
            tag => tag.is_some_and(|tag| value.is(Types::of(tag))),
        };
        (self.speculates() && overload.parameters.iter().zip(&values[1..]).all(is_easy))
            .then_some(())?;
        let arguments = self.arguments(overload, &values[1..])?;
        Some([&values[..1], &arguments].concat())
    }

    fn call_native(&mut self, dst: Reg, plan: &CallPlan, link: Link, values: &[Val]) -> Option<()> {
        let overload = plan.overload;
        let is_pure = is_pure(overload, values);
        if !is_pure && self.is_inlined() && !ignores_scopes(overload, values) {
            return None;
        }
        let widened = (!plan.is_exact)
            .then(|| self.with_numbers_converted(overload, values))
            .flatten();
        let values = widened.as_deref().unwrap_or(values);
        let is_exact = (plan.is_exact || widened.is_some())
            && values[1..]
                .iter()
                .all(|value| !value.may_be_wrapped() || value.unwrapped().word != value.word);
        let unwrapped = values.iter().enumerate().map(|(index, value)| {
            if index > 0 && is_exact {
                value.unwrapped()
            } else {
                *value
            }
        });
        let passed: Vec<Val> = unwrapped
            .skip(usize::from(is_exact && overload.is_static))
            .collect();
        if !is_pure {
            values.iter().for_each(|&value| _ = self.hold(value));
            self.expose_as_current();
        }
        let (plan, [first, count]) = (self.e.link(link), self.value_array(&passed));
        let result = self.call_for_value(
            if is_exact {
                Helper::CallExact
            } else {
                Helper::CallPlan
            },
            &[plan, first, count],
        );
        let types = if overload.returns.is(&types::VOID) {
            Types::NoOutput
        } else {
            types_of(overload.returns)
        };
        let result = if is_pure {
            self.guard_success(result);
            self.commit();
            Val::of_words(types, result[0], result[1], Keeper::Own)
        } else {
            self.after_call(result, types)
        };
        let result = self.expect_result(result);
        self.produce(dst, result);
        Some(())
    }

    /// Guards the type of the owned result of a call, which cannot be made again.
    pub(super) fn expect_result(&mut self, result: Val) -> Val {
        let wanted = self.expected(result.types, self.site().result.get());
        if wanted == result.types || wanted.bare().0.count_ones() > 2 {
            return result;
        }
        let (exit, is_expected) = (
            self.exit_block(Onward::With(result)),
            self.is_within(result, wanted),
        );
        self.guard_to(exit, is_expected, Counter::ExitType);
        self.refine(result, wanted)
    }
}
