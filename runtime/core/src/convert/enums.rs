//! Conversions to enums, and the text of an enum value.

use super::{failure, numbers};
use crate::enumerate;
use crate::error::{Result, exceptions};
use crate::text::{Case, case};
use crate::types::{EnumInfo, Kind, Type};
use crate::value::{Str, Tag, Value};

fn info(ty: Type) -> &'static EnumInfo {
    ty.enum_info().expect("callers pass an enum type")
}

fn underlying(ty: Type) -> Tag {
    match ty.kind() {
        Kind::Enum { underlying } => underlying,
        _ => Tag::Int32,
    }
}

/// `Enum.ToObject`: the low bits of a number, whether or not they have a name.
pub fn from_bits(ty: Type, number: i128) -> Value {
    Value::enumeration(ty, numbers::wrap(number, underlying(ty)).payload() as i64)
}

/// The number in an enum value, as its underlying type.
pub fn number(ty: Type, bits: i64) -> Value {
    numbers::wrap(bits.into(), underlying(ty))
}

/// `ToString()`: the names that make up the value, or else its number.
pub fn name(ty: Type, bits: i64) -> Str {
    info(ty)
        .describe(bits)
        .unwrap_or_else(|| digits(ty, bits).into())
}

fn digits(ty: Type, bits: i64) -> String {
    numbers::whole(&number(ty, bits))
        .unwrap_or_default()
        .to_string()
}

/// `ToString(format)`, with one of `G`, `F`, `D` and `X`.
pub fn format(ty: Type, bits: i64, format: &str) -> Result<Str> {
    match format {
        "" | "G" | "g" => Ok(name(ty, bits)),
        "D" | "d" => Ok(digits(ty, bits).into()),
        "F" | "f" => {
            let members = info(ty).members.clone();
            let names = EnumInfo {
                members,
                is_flags: true,
            }
            .describe(bits);
            Ok(names.unwrap_or_else(|| digits(ty, bits).into()))
        }
        "X" | "x" => {
            let width = underlying(ty).raw_size().unwrap_or(8) * 2;
            Ok(format!("{bits:016X}")[16 - width..].into())
        }
        _ => Err(exceptions::FORMAT.error(format!("'{format}' is not a format for an enum."))),
    }
}

/// `Enum.Parse`: any number in range, or names with commas between them.
pub fn parse(ty: Type, text: &Str, case: Case) -> Option<Value> {
    let text = text.to_str();
    if let Ok(number) = text.trim().parse() {
        return numbers::fit(number, underlying(ty)).map(|_| from_bits(ty, number));
    }
    combine(ty, &text, |name| {
        let mut members = info(ty).members.iter();
        let exact = members
            .find(|member| member.name == *name)
            .map(|member| member.value);
        exact.or_else(|| {
            info(ty)
                .value_of(name)
                .filter(|_| case == Case::Insensitive)
        })
    })
}

fn combine(ty: Type, names: &str, find: impl Fn(&Str) -> Option<i64>) -> Option<Value> {
    let mut values = names.split(',').map(|name| find(&name.trim().into()));
    let bits = values.try_fold(0, |bits, value| Some(bits | value?))?;
    Some(Value::enumeration(ty, bits))
}

/// The member that has this name, or the only one whose name starts so.
fn by_prefix(info: &EnumInfo, prefix: &Str) -> Option<i64> {
    let starts = |name: &Str| case::starts_with_ignore_case(name.text(), prefix.text());
    let mut candidates = info.members.iter().filter(|member| starts(&member.name));
    info.value_of(prefix)
        .or_else(|| match (candidates.next(), candidates.next()) {
            (Some(only), None) if !prefix.is_empty() => Some(only.value),
            _ => None,
        })
}

/// Whether a cast accepts the number. An enum with a negative member takes any.
pub fn is_defined(ty: Type, bits: i64) -> bool {
    let info = info(ty);
    let values = || info.members.iter().map(|member| member.value);
    if underlying(ty) != Tag::UInt64 && values().any(i64::is_negative) {
        return true;
    }
    if info.is_flags {
        return bits & !values().fold(0, |all, value| all | value) == 0;
    }
    info.name_of(bits).is_some()
}

pub(super) fn from_integer(value: &Value, ty: Type) -> Result<Value> {
    let member = from_bits(ty, numbers::whole(value).unwrap_or_default());
    defined(member, value, ty, "UndefinedIntegerToEnum")
}

pub(super) fn from_text(value: &Value, ty: Type) -> Result<Value> {
    let text = super::to_string(value)?;
    let member = match info(ty).value_of(&text) {
        Some(bits) => return Ok(Value::enumeration(ty, bits)),
        None => parse(ty, &text, Case::Insensitive)
            .or_else(|| combine(ty, &text.to_str(), |prefix| by_prefix(info(ty), prefix))),
    };
    match member {
        Some(member) => defined(member, value, ty, "EnumParseUndefined"),
        None => {
            let id = "SubstringDisambiguationEnumParseThrewAnException";
            Err(failure::refused(id, value, ty, &choices(ty)))
        }
    }
}

/// The items of a collection, combined as flags.
pub(super) fn from_items(value: &Value, ty: Type) -> Result<Value> {
    let mut bits = None;
    enumerate::for_each(value, |item| {
        bits = Some(bits.unwrap_or(0) | super::to(&item, ty)?.payload() as i64);
        Ok(())
    })?;
    match bits {
        Some(bits) => defined(
            Value::enumeration(ty, bits),
            value,
            ty,
            "EnumParseUndefined",
        ),
        None => from_text(value, ty),
    }
}

fn defined(member: Value, source: &Value, ty: Type, id: &str) -> Result<Value> {
    if is_defined(ty, member.payload() as i64) {
        return Ok(member);
    }
    Err(failure::refused(id, source, ty, &choices(ty)))
}

fn choices(ty: Type) -> String {
    let names: Vec<_> = info(ty)
        .members
        .iter()
        .map(|member| member.name.to_str())
        .collect();
    format!("Its members are {}.", names.join(", "))
}
