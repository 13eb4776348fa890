//! Objects that are nothing but their fields, as tuples, entries and points are.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::operators::equality::object_hash;
use psjit_core::text::TextBuf;
use psjit_core::types::Members;
use psjit_core::value::{Keys, Object, Tag, Value};

use super::equality;

/// The values of the type's own fields, without any notes that a script has added.
#[inline]
pub fn fields(record: &Object) -> impl Iterator<Item = Value> {
    (0..record.ty().shape().fields.len()).map(|slot| record.get(slot))
}

/// The items separated by commas, between two brackets.
pub fn join(items: impl Iterator<Item = Value>, [open, close]: [&str; 2]) -> Result<TextBuf> {
    let mut text = TextBuf::new();
    text.push_str(open);
    for (index, item) in items.enumerate() {
        text.push_str(if index == 0 { "" } else { ", " });
        text.push_text(convert::dotnet_string(&item)?.text());
    }
    text.push_str(close);
    Ok(text)
}

pub fn equals(this: &Object, other: &Value) -> Result<bool> {
    let Some(other) = other.as_object().filter(|other| other.ty() == this.ty()) else {
        return Ok(false);
    };
    for (a, b) in fields(this).zip(fields(other)) {
        if !equality::equals(&Keys::Exact, &a, &b)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn hash(this: &Object) -> Result<i32> {
    let mut state = 0u64;
    for field in fields(this) {
        let is_integer = (Tag::Bool..=Tag::UInt64).contains(&field.tag());
        let bits = if is_integer {
            field.payload()
        } else {
            object_hash(&field)? as u64
        };
        state = (state.rotate_left(26) ^ bits).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
    Ok((state >> 32) as i32)
}

/// Declares that two instances are equal when their fields are.
pub fn declare_equality(m: &mut Members) {
    m.method("Equals(Object): Boolean", equals);
    m.method("GetHashCode(): Int32", hash);
}
