//! The runtime's functions as native code calls them. One table makes both the entry points and the
//! descriptions from which calls are built.
//!
//! Every argument is one machine word, or two for [`Bits`], and at most six in all. A value is
//! borrowed unless the helper says that it takes it. A *pure* helper runs no script code and looks
//! at no frame. It gives a zero word instead of failing, and the interpreter then does the work again.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;

use psjit_core::binder::Parameter;
use psjit_core::error::Result;
use psjit_core::frame::{Bits, Frame};
use psjit_core::interpreter::literals::{self, Template};
use psjit_core::interpreter::members::PropertyCache;
use psjit_core::interpreter::pipelines::Fed;
use psjit_core::interpreter::{self, Step, commands::CommandCache};
use psjit_core::members::{self, CallPlan};
use psjit_core::pipeline::{Capture, Output};
use psjit_core::sampling::{self, Point};
use psjit_core::script::{Body, ScriptBlock};
use psjit_core::text::Case as TextCase;
use psjit_core::types::{Overload, Type};
use psjit_core::value::heap::{self, Header};
use psjit_core::value::{Array, Keys, Str, Table, Tag, Value, word};
use psjit_core::{command::Command, convert, operators, tiering};
use psjit_ir::{Instr, Reg, Source};

use crate::exits;

/// How many machine words a type is passed in.
trait Words {
    const COUNT: usize = 1;
}

impl Words for () {
    const COUNT: usize = 0;
}
impl Words for Bits {
    const COUNT: usize = 2;
}
impl Words for u64 {}
impl Words for usize {}
impl Words for Type {}
impl<T> Words for &T {}
impl<T> Words for *const T {}
impl<T> Words for *mut T {}
impl<T> Words for ManuallyDrop<T> {}

macro_rules! helpers {
    ($($(#[$doc:meta])* $name:ident($($argument:ident: $ty:ty),*) -> $result:ty $body:block)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Helper { $($(#[$doc])* $name,)* }

        impl Helper {
            pub const ALL: &[Helper] = &[$(Helper::$name,)*];

            pub fn address(self) -> usize {
                match self {
                    $(Helper::$name => {
                        #[allow(non_snake_case, improper_ctypes_definitions)]
                        extern "C" fn $name($($argument: $ty),*) -> $result $body
                        $name as *const () as usize
                    })*
                }
            }

            /// How many words go in, and how many come out.
            pub fn arity(self) -> (usize, usize) {
                match self {
                    $(Helper::$name => (0 $(+ <$ty as Words>::COUNT)*, <$result as Words>::COUNT),)*
                }
            }
        }
    };
}

/// What [`Helper::Step`] gives.
pub const WENT_ON: u64 = 0;
pub const JUMPED: u64 = 1;
pub const MUST_LEAVE: u64 = 2;

const DECLINED: Bits = Bits {
    word: 0,
    payload: 0,
};
const ABSENT: Bits = Bits {
    word: word(Tag::Unset),
    payload: 0,
};

#[inline]
fn owned(bits: Bits) -> Value {
    // SAFETY: native code passes only valid values, and gives up the ones that a helper takes.
    unsafe { Value::from_parts(bits.word, bits.payload) }
}

#[inline]
fn lent(bits: Bits) -> ManuallyDrop<Value> {
    ManuallyDrop::new(owned(bits))
}

#[inline]
fn lent_all<'a>(values: *const Value, count: usize) -> &'a [Value] {
    // SAFETY: native code has stored that many values there, for the length of the call.
    unsafe { std::slice::from_raw_parts(values, count) }
}

#[inline]
fn owned_all(values: *const Value, count: usize) -> impl Iterator<Item = Value> {
    lent_all(values, count)
        .iter()
        .map(|value| owned(Bits::of(value)))
}

#[inline]
fn given(value: Value) -> Bits {
    Bits::from_result(Ok(value))
}

#[inline]
fn or_declined(result: Result<Value>) -> Bits {
    result.map_or(DECLINED, given)
}

/// The same for work that may come upon script code, which a pure helper must not run.
#[inline]
fn purely(work: impl FnOnce() -> Result<Value>) -> Bits {
    tiering::without_scripts(work).map_or(DECLINED, or_declined)
}

#[inline]
fn output<'a>(word: usize) -> Output<'a> {
    // SAFETY: the word comes from the running frame.
    unsafe { Output::from_word(word) }
}

#[inline]
fn step(frame: &Frame, heeded: u8) -> u64 {
    let pc = frame.pc.get();
    let stepped = interpreter::step(frame);
    sampling::offer(frame, Point::Runtime);
    let (status, next) = match stepped {
        Ok(Step::Next) => (WENT_ON, pc.next()),
        Ok(Step::Jump(target)) => (JUMPED, target),
        Err(unwind) => {
            exits::park(unwind);
            return MUST_LEAVE;
        }
    };
    let notices = frame.take_notices();
    if notices & heeded == 0 {
        return status;
    }
    frame.notify(notices);
    exits::take_notices(frame);
    frame.pc.set(next);
    MUST_LEAVE
}

/// A table's value at a position, borrowed from the table.
#[inline]
fn borrowed_entry(table: &Table, found: Result<Option<usize>>) -> Bits {
    found.map_or(DECLINED, |found| {
        found.map_or(ABSENT, |at| Bits::of(&table.value_at(at)))
    })
}

#[inline]
fn has_plain_keys(table: &Table) -> bool {
    !matches!(table.key_rule(), Keys::Custom(_))
}

/// Whether enumerating the value could run script code.
#[inline]
fn is_opaque(value: &Value) -> bool {
    matches!(value.tag(), Tag::Object | Tag::Native) && psjit_core::enumerate::is_enumerable(value)
}

helpers! {
    /// Runs the instruction at the frame's position.
    Step(frame: &Frame) -> u64 { step(frame, Frame::WRITTEN | Frame::STALE) }
    /// The same, for code that expects the frame's variables to be changed.
    StepClobbering(frame: &Frame) -> u64 { step(frame, Frame::STALE) }
    Leave(links: *const u64, frame: &Frame, guard: usize, buffer: *const u64) -> Bits {
        // SAFETY: only a unit's exit block calls this, with its own table.
        unsafe { exits::leave(links, frame, guard, buffer) }
    }
    Free(cell: *mut Header) -> () {
        // SAFETY: native code has just released the last reference.
        unsafe { heap::free(cell) }
    }
    /// For when the free list is empty.
    Allocate(size: usize) -> *mut u8 { heap::allocate_container(size).as_ptr() }
    DropExtras(frame: &Frame) -> () {
        frame.become_current();
        // SAFETY: only the end of a call does this.
        unsafe { frame.drop_extras() }
    }

    /// Pure: the value, borrowed, that an unset variable has in the outer scopes.
    ReadUnset(frame: &Frame, reg: u64, is_own: u64) -> Bits {
        frame.become_current();
        let source = if is_own != 0 { Source::Own } else { Source::Read };
        let found = frame.read_unset(source(Reg(reg as u32)).into()).filter(|value| value.header().is_none_or(|header| header.count() > 1));
        found.map_or(ABSENT, |value| Bits::of(&value))
    }
    /// Takes the value, and assigns it through whatever constraint the variable has.
    StoreVariable(frame: &Frame, reg: u64, value: Bits) -> Bits {
        Bits::from_result(frame.store(Reg(reg as u32), owned(value)).map(|()| Value::NULL))
    }
    /// Pure: the body that a command's name means now, if it is a function that runs under the frame.
    ResolveBody(frame: &Frame, cache: &CommandCache, name: &Value) -> usize {
        frame.become_current();
        match cache.resolve(frame, name).as_deref().map(|it| &it.command) {
            Ok(Command::Function { block, .. }) if block.runs_under(frame) => std::ptr::from_ref(block.body()).addr(),
            _ => 0,
        }
    }

    /// Pure, for operands that are not objects: the operator of an instruction.
    Binary(instr: &Instr, left: Bits, right: Bits) -> Bits {
        let (left, right) = (lent(left), lent(right));
        if is_opaque(&right) { DECLINED } else { purely(|| interpreter::apply_binary(instr, &left, &right)) }
    }
    Unary(instr: &Instr, operand: Bits) -> Bits {
        let Instr::Unary { operator, .. } = *instr else { return DECLINED };
        or_declined(operators::unary(operator, &lent(operand)))
    }
    Cast(value: Bits, ty: Type) -> Bits { purely(|| convert::cast(&lent(value), ty)) }
    /// Of two doubles, given and returned as bits.
    Remainder(a: u64, b: u64) -> u64 { (f64::from_bits(a) % f64::from_bits(b)).to_bits() }
    Truth(value: Bits) -> u64 { convert::to_bool(&lent(value)).into() }
    HasType(value: Bits, ty: Type) -> u64 { operators::type_tests::has_type(&lent(value), ty).into() }
    StringsEqual(a: ManuallyDrop<Str>, b: ManuallyDrop<Str>, ignores_case: u64) -> u64 {
        let case = if ignores_case != 0 { TextCase::Insensitive } else { TextCase::Sensitive };
        operators::comparison::strings_equal(&a, &b, case).into()
    }
    /// Pure: an argument converted and validated for a parameter.
    Bind(parameter: &Parameter, value: Bits) -> Bits { tiering::without_scripts(|| parameter.bind(&lent(value))).flatten().map_or(DECLINED, given) }
    /// Pure: `left + right`, for a left side that will not be seen again.
    Grow(instr: &Instr, left: Bits, right: Bits) -> Bits {
        let (left, right) = (lent(left), lent(right));
        if is_opaque(&right) {
            return DECLINED;
        }
        let grown = interpreter::grow_in_place(&left, &right).transpose();
        or_declined(grown.unwrap_or_else(|| interpreter::apply_binary(instr, &left, &right)))
    }
    Concatenate(a: ManuallyDrop<Str>, b: ManuallyDrop<Str>) -> Bits { or_declined(Str::concat(&[a.text(), b.text()]).map(Value::from)) }
    Interpolate(parts: *const Value, count: usize) -> Bits { or_declined(literals::interpolate(lent_all(parts, count))) }
    Format(values: *const Value, count: usize) -> Bits {
        let values = lent_all(values, count);
        purely(|| operators::format(&values[0], &values[1..]))
    }

    /// Takes the items.
    NewArray(items: *const Value, count: usize) -> Bits { given(owned_all(items, count).collect::<Array>().into()) }
    /// Takes the values.
    FillTemplate(template: &Template, values: *const Value, count: usize) -> Bits { given(template.fill(owned_all(values, count))) }
    NewBlock(body: &'static Body, frame: &Frame) -> Bits { given(ScriptBlock::new(body, frame.session()).into()) }
    /// Pure, for an array, a list or something that is no collection.
    ToArray(value: Bits) -> Bits {
        let value = lent(value);
        if is_opaque(&value) { DECLINED } else { or_declined(literals::to_array(Value::clone(&value))) }
    }
    ToCollection(array: Bits) -> Bits { given(members::into_collection(Value::clone(&lent(array)))) }
    /// Pure: a property of each element.
    Gather(items: Bits, key: Bits, cache: &PropertyCache) -> Bits { cache.gather(&lent(items), &lent(key)).map_or(DECLINED, given) }
    /// Pure: `target.$name`.
    GetComputed(target: Bits, name: Bits) -> Bits {
        let target = lent(target);
        if is_opaque(&target) { DECLINED } else { purely(|| interpreter::members::get_computed(&target, &lent(name))) }
    }
    /// Takes the item.
    Push(items: ManuallyDrop<Array>, item: Bits) -> () { items.push(owned(item)) }

    /// Takes a capture and one object, and gives the capture.
    Collect(capture: Bits, item: Bits) -> Bits {
        let capture = Capture::holding(owned(capture));
        let _ = capture.output().write(owned(item));
        given(capture.into_state())
    }
    /// The same with an array or list, which it unrolls.
    CollectAll(capture: Bits, items: Bits) -> Bits {
        let capture = Capture::holding(owned(capture));
        let _ = capture.output().emit(owned(items));
        given(capture.into_state())
    }
    /// Takes a capture, and gives it as an array.
    CapturedArray(capture: Bits) -> Bits { given(Capture::holding(owned(capture)).finish_array().into()) }
    /// Pure, and tells whether the tally of a pipeline's first stage has taken the object.
    Tally(fed: Bits, item: Bits) -> u64 { Fed::of(&lent(fed)).tally().is_some_and(|tally| tally.add(&lent(item))).into() }
    /// Takes the value, and may run a later stage.
    Emit(out: usize, value: Bits) -> Bits { Bits::from_result(output(out).emit(owned(value)).map(|()| Value::NULL)) }
    Write(out: usize, value: Bits) -> Bits { Bits::from_result(output(out).write(owned(value)).map(|()| Value::NULL)) }

    /// Pure, for a key that is no object: its value, borrowed, or an unset word.
    TableGet(table: ManuallyDrop<Table>, key: Bits) -> Bits {
        if has_plain_keys(&table) { borrowed_entry(&table, table.find(&lent(key))) } else { DECLINED }
    }
    /// The same, for a site that remembers where the key was.
    TableMember(table: ManuallyDrop<Table>, key: Bits, cache: &PropertyCache) -> Bits {
        if has_plain_keys(&table) { borrowed_entry(&table, cache.locate(&table, &lent(key))) } else { DECLINED }
    }
    /// Pure, and tells whether it has stored the value.
    TableStore(table: ManuallyDrop<Table>, key: Bits, value: Bits) -> u64 {
        (has_plain_keys(&table) && table.store(&lent(key), Value::clone(&lent(value))).is_ok()).into()
    }

    /// A method call, with the target first among the values.
    CallPlan(plan: &CallPlan, values: *const Value, count: usize) -> Bits { Bits::from_result(plan.call(lent_all(values, count))) }
    /// The same, with just the values that the overload takes, which need no conversion.
    CallExact(plan: &CallPlan, values: *const Value, count: usize) -> Bits {
        Bits::from_result(plan.overload.call(lent_all(values, count)).map_err(|cause| plan.wrap(cause)))
    }
    /// Pure: a native property.
    CallGetter(getter: &'static Overload, target: Bits) -> Bits { purely(|| getter.call(std::slice::from_ref(&*lent(target)))) }
}
