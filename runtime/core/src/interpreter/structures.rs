//! The value semantics of structures that can change, such as `ValueTuple` and `Point`.
//!
//! .NET copies one whenever it is stored. Here holders share it until it is changed through a
//! variable, which then gets a copy of its own, so that no other store has to look at its value.

use psjit_ir::{Operand, Source};

use crate::frame::Frame;
use crate::scope;
use crate::value::Value;

pub(super) fn is_mutable(value: &Value) -> bool {
    value
        .as_object()
        .is_some_and(|object| object.ty().is_mutable_structure())
}

/// What to change in place of the target that an operand gave.
pub(super) fn unshare(frame: &Frame, operand: Operand, target: &Value) -> Value {
    if let (Source::Read(reg), Some(object)) = (operand.source(), target.as_object())
        && is_mutable(target)
        && !frame.code.function.temporaries.contains(&reg)
        && scope::content(frame.slot(reg)).is_some_and(|held| held.is_same(target))
        // One reference is the variable's, and one is the caller's.
        && target.header().is_some_and(|header| header.count() > 2)
    {
        let copy = Value::from(object.duplicate());
        // A read-only variable refuses the copy, and its structure changes where it is.
        if frame.store(reg, copy.clone()).is_ok() {
            frame.notify(Frame::WRITTEN);
            return copy;
        }
    }
    target.clone()
}
