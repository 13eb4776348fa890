//! `+=`, which grows a string or an array where it is when nobody could tell.

use psjit_frontend::ast::BinaryOperator;
use psjit_ir::{Operand, Place};

use super::indexing::is_writable;
use super::{Flags, Site, arithmetic, variables};
use crate::convert;
use crate::enumerate;
use crate::error::Result;
use crate::frame::Frame;
use crate::name::Name;
use crate::scope;
use crate::value::{FieldKind, Tag, Types, Value, View};

#[inline(always)]
pub(super) fn append(
    frame: &Frame,
    site: &Site,
    left: Operand,
    right: Operand,
    place: &Place,
) -> Result<Value> {
    let (a, b) = (frame.peek(left), frame.peek(right));
    if let Some(sum) = arithmetic::numbers(BinaryOperator::Add, a, b) {
        site.saw_pair(a.types(), b.types());
        return Ok(sum);
    }
    general(frame, site, frame.read(left)?, &frame.read(right)?, place)
}

#[inline(never)]
fn general(frame: &Frame, site: &Site, left: Value, right: &Value, place: &Place) -> Result<Value> {
    // One reference is ours. If the only other is the place's, which is about to be overwritten,
    // then no script can see the old value again.
    let is_pair = left.header().is_some_and(|header| header.count() == 2);
    let can_grow = matches!(left.tag(), Tag::String | Tag::Array);
    if can_grow && !holds(frame, place, &left) {
        // The store may refuse the sum, so native code must not grow the value either.
        site.mark(Flags::CHECKED_STORE);
    } else if can_grow && is_pair {
        site.saw_pair(left.types(), right.types());
        site.saw_shape(&left);
        if let Some(grown) = grow_in_place(&left, right)? {
            return Ok(grown);
        }
    }
    arithmetic::general(site, BinaryOperator::Add, &left, right)
}

/// Whether a place holds this very value, and will take a longer one without looking at it.
fn holds(frame: &Frame, place: &Place, value: &Value) -> bool {
    let held = match *place {
        Place::Local(reg) => variables::unvalidated(frame, reg),
        Place::Named(reach, name) => {
            let owner = variables::owner(frame, reach);
            let name = Name::of(frame.code.text(name));
            match owner.code.register(name) {
                Some(reg) => variables::unvalidated(owner, reg),
                None => owner
                    .variable_object(name)
                    .and_then(|it| scope::Variable::of(&it).unvalidated()),
            }
        }
        Place::Member(target, key) | Place::Index(target, key) => {
            let (Ok(target), Ok(key)) = (frame.read(target), frame.read(key)) else {
                return false;
            };
            element(&target, &key, matches!(place, Place::Member(..)))
        }
    };
    held.is_some_and(|held| held.is_same(value))
}

fn element(target: &Value, key: &Value, is_member: bool) -> Option<Value> {
    match target.view() {
        View::Table(table) if !key.is_heap() || key.tag() == Tag::String => table.get(key).ok()?,
        View::Array(items) | View::List(items) if !is_member && is_writable(items.shape()) => {
            items.get(usize::try_from(key.as_integer()?).ok()?)
        }
        View::Object(object) if is_member => {
            let slot = object.shape().slot(Name::existing(key.as_str()?)?)?;
            match object.shape().fields[slot].kind {
                FieldKind::Note
                | FieldKind::Typed {
                    is_read_only: false,
                    is_validated: false,
                    ..
                } => Some(object.get(slot)),
                _ => None,
            }
        }
        _ => None,
    }
}

/// `left + right` for a string or `object[]` that nobody else will see again. `None` means that it
/// takes the ordinary operator.
#[inline]
pub fn grow_in_place(left: &Value, right: &Value) -> Result<Option<Value>> {
    if let Some(text) = left.as_str() {
        // Turning anything else into text may run script code.
        if right.types().may_be(Types::HEAP.without(Types::String)) {
            return Ok(None);
        }
        let grown = convert::with_text(right, |more| {
            if text.try_extend(more) {
                Ok(text.clone())
            } else {
                text.grown(more)
            }
        })?;
        return Ok(Some(grown?.into()));
    }
    let Some(items) = left.as_array().filter(|items| items.is_of_objects()) else {
        return Ok(None);
    };
    match right.as_sequence() {
        Some(more) => items.extend(more)?,
        None if right.is_no_output() => {}
        None if right.types().may_be(Types::ENUMERABLE) && enumerate::is_enumerable(right) => {
            return Ok(None);
        }
        None => items.try_push(right.clone())?,
    }
    Ok(Some(items.into()))
}
