//! Stores into arrays by .NET's rules, which box, unbox and widen, but never convert.

use psjit_core::convert;
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{self, Kind, Type, TypeDef};
use psjit_core::value::{Array, Tag, Value};

use super::bounds;

pub static ARRAY_TYPE_MISMATCH: TypeDef =
    TypeDef::class("System.ArrayTypeMismatchException").extends(&exceptions::SYSTEM);

pub fn element_type(array: &Array) -> Type {
    array.ty().element().unwrap_or_else(|| types::OBJECT.ty())
}

/// `Array.Copy`. The two ranges may overlap.
pub fn copy(source: &Array, from: i64, target: &Array, to: i64, count: i64) -> Result<()> {
    let is_alike = source.ty() == target.ty();
    if !is_alike && source.rank() != target.rank() {
        return Err(exceptions::RANK.error("The arrays have different numbers of dimensions."));
    }
    let from = bounds::span(from, count, source.len())?;
    let to = bounds::span(to, count, target.len())?;
    let (given, wanted) = (element_type(source), element_type(target));
    if is_alike || given.is_assignable_to(wanted) {
        target.copy_from(to.start, source, from);
        return Ok(());
    }
    let is_widening = widens(given, wanted);
    if !is_widening && !wanted.is_assignable_to(given) {
        return Err(ARRAY_TYPE_MISMATCH.error(format!(
            "An array of [{wanted}] cannot hold the elements of an array of [{given}]."
        )));
    }
    for (from, to) in from.zip(to) {
        let item = source.get(from).unwrap_or_default();
        target.set(
            to,
            if is_widening {
                widen(&item, wanted)?
            } else {
                cast(item, wanted)?
            },
        );
    }
    Ok(())
}

/// A .NET cast: the value must be of the type already.
pub fn cast(value: Value, ty: Type) -> Result<Value> {
    let allows_null = || !ty.is_value_type() || matches!(ty.kind(), Kind::Nullable(_));
    let fits = value
        .ty()
        .map_or_else(allows_null, |own| own.is_assignable_to(ty));
    if fits || (ty.is(&types::PS_OBJECT) && value.is_wrapped()) {
        return Ok(value);
    }
    Err(exceptions::INVALID_CAST.error(format!("A [{}] is not a [{ty}].", value.type_name())))
}

/// What `SetValue` stores in an array of a type.
pub fn element(value: &Value, ty: Type) -> Result<Value> {
    let is_bare = |ty: Type| ty.tag().and_then(Tag::raw_size).is_some();
    match value.ty() {
        None => Ok(convert::default_of(ty)),
        Some(own) if widens(own, ty) => widen(value, ty),
        Some(own) if own != ty && is_bare(own) && is_bare(ty) => {
            Err(exceptions::ARGUMENT.error(format!("A [{own}] does not widen to a [{ty}].")))
        }
        Some(_) => cast(value.clone(), ty),
    }
}

fn widen(value: &Value, ty: Type) -> Result<Value> {
    match value.tag() {
        Tag::Char => convert::to(&Value::from(value.payload() as u16), ty),
        _ => convert::to(value, ty),
    }
}

fn widens(from: Type, to: Type) -> bool {
    use Tag::*;
    let wider: &[Tag] = match from.tag() {
        Some(Byte | Char | UInt16) => &[Char, UInt16, Int32, UInt32, Int64, UInt64, Single, Double],
        Some(SByte | Int16) => &[Int16, Int32, Int64, Single, Double],
        Some(UInt32) => &[Int64, UInt64, Single, Double],
        Some(Int32) => &[Int64, Single, Double],
        Some(Int64 | UInt64 | Single) => &[Single, Double],
        _ => &[],
    };
    to.tag()
        .is_some_and(|to| wider.contains(&to) || (to == Int16 && from.tag() == Some(Byte)))
}
