//! Cursors: the state of a `foreach`, a `switch` or a fused pipeline. [`Cursor`] gives the encoding.

use std::cell::RefCell;

use psjit_frontend::ast::{BinaryOperator, Case};
use psjit_ir::{Cursor, Enumeration};

use super::{Flags, Site};
use crate::enumerate::{self, Enumerator};
use crate::error::{Result, Unwind};
use crate::frame::Frame;
use crate::operators;
use crate::types;
use crate::value::{NativeObject, Tag, Types, Value};

struct Running(RefCell<Box<dyn Enumerator>>);

impl NativeObject for Running {}

/// A cursor's source for items that come from an enumerator.
pub(super) fn source_of(enumerator: Box<dyn Enumerator>) -> Value {
    Value::native(types::OBJECT.ty(), Running(RefCell::new(enumerator)))
}

fn set(frame: &Frame, cursor: Cursor, source: Value, index: i64, limit: Value) {
    frame.slot(cursor.source).set(source);
    frame.slot(cursor.index).set(index.into());
    frame.slot(cursor.limit).set(limit);
}

pub(super) fn start(
    frame: &Frame,
    site: &Site,
    cursor: Cursor,
    value: Value,
    by: Enumeration,
) -> Result<()> {
    site.saw_shape(&value);
    let zero = Value::from(0i64);
    if let Some(items) = value.as_sequence() {
        let version = i64::from(items.version()).into();
        set(frame, cursor, value.unwrapped(), 0, version);
    } else if value.is_no_output() || value.is_null() && by == Enumeration::ForEach {
        set(frame, cursor, Value::NULL, 0, zero);
    } else if value.as_native::<Running>().is_some() {
        set(frame, cursor, value, 0, zero);
    } else if value.types().may_be(Types::ENUMERABLE)
        && let Some(items) = enumerate::items(&value)?
    {
        site.mark(Flags::IRREGULAR);
        set(frame, cursor, source_of(items), 0, zero);
    } else {
        set(frame, cursor, Value::TRUE, 0, value);
    }
    Ok(())
}

pub(super) fn start_range(
    frame: &Frame,
    site: &Site,
    cursor: Cursor,
    from: &Value,
    to: &Value,
) -> Result<()> {
    site.saw_pair(from.types(), to.types());
    let Some((from, to)) = operators::range_ends(from, to)? else {
        let characters = operators::binary(BinaryOperator::Range, Case::Insensitive, from, to)?;
        return start(frame, site, cursor, characters, Enumeration::ForEach);
    };
    let step = if from <= to { 1 } else { -1 };
    if step < 0 {
        site.mark(Flags::DESCENDED);
    }
    set(
        frame,
        cursor,
        step.into(),
        from.into(),
        (i64::from(to) + i64::from(step)).into(),
    );
    Ok(())
}

#[inline(always)]
pub(super) fn next(
    frame: &Frame,
    site: &Site,
    cursor: Cursor,
    by: Enumeration,
) -> Result<Option<Value>> {
    let (source, index, limit) = (
        frame.slot(cursor.source),
        frame.slot(cursor.index),
        frame.slot(cursor.limit),
    );
    let (state, at) = (source.bits(), index.bits().payload as i64);
    site.saw_pair(state.types(), Types::NONE);
    if !state.is(Tag::Int32) {
        return next_of_collection(frame, site, cursor, by);
    }
    if at == limit.bits().payload as i64 {
        return Ok(None);
    }
    index.set((at + state.payload as i64).into());
    Ok(Some((at as i32).into()))
}

#[inline(never)]
fn next_of_collection(
    frame: &Frame,
    site: &Site,
    cursor: Cursor,
    by: Enumeration,
) -> Result<Option<Value>> {
    let (source, index, limit) = (
        frame.slot(cursor.source).get(),
        frame.slot(cursor.index),
        frame.slot(cursor.limit),
    );
    if let Some(items) = source.as_sequence() {
        site.saw_shape(&source);
        if source.tag() == Tag::List && u64::from(items.version()) != limit.bits().payload {
            return Err(as_seen_by(by, enumerate::modified()));
        }
        let mut at = index.bits().payload as i64;
        let is_dropped = |at: i64| {
            items
                .get(at as usize)
                .is_some_and(|item| item.is_no_output())
        };
        while by == Enumeration::Pipeline && items.may_hold_no_output() && is_dropped(at) {
            at += 1;
        }
        index.set((at + 1).into());
        return Ok(items.get(at as usize));
    }
    if source.tag() == Tag::Bool {
        frame.slot(cursor.source).set(Value::NULL);
        return Ok(Some(limit.replace(0i64.into())));
    }
    match source.as_native::<Running>() {
        Some(running) => running
            .0
            .borrow_mut()
            .next()
            .map_err(|error| as_seen_by(by, error)),
        None => Ok(None),
    }
}

fn as_seen_by(by: Enumeration, error: Unwind) -> Unwind {
    if by == Enumeration::Pipeline {
        enumerate::bad_enumeration(error)
    } else {
        error
    }
}
