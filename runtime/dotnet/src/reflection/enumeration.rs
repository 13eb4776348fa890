//! `System.Enum`.

use psjit_core::convert::{self, enums};
use psjit_core::error::{Result, exceptions};
use psjit_core::operators::equality::object_compare;
use psjit_core::scope::Reference;
use psjit_core::text::Case;
use psjit_core::types::{self, Call, EnumInfo, Members, Type};
use psjit_core::value::{Array, Str, Tag, Value, View};

pub fn members(m: &mut Members) {
    m.property("value__: Object", |this: &Value| {
        parts(this).map(|(ty, bits)| enums::number(ty, bits))
    });
    m.method(
        "ToString(): String; ToString(String): String; ToString(String, IFormatProvider): String",
        |this: &Value, format: Option<&Str>| {
            let (ty, bits) = parts(this)?;
            enums::format(ty, bits, &format.cloned().unwrap_or_default().to_str())
        },
    );
    m.method("GetTypeCode(): TypeCode", crate::numerics::type_code::of);
    m.method("HasFlag(Enum): Boolean", |this: &Value, flag: &Value| {
        same_type(this, flag).map(|()| this.payload() & flag.payload() == flag.payload())
    });
    m.method("CompareTo(Object): Int32", |this: &Value, other: &Value| {
        if other.is_null() {
            return Ok(1);
        }
        same_type(this, other)?;
        let number = |value| parts(value).map(|(ty, bits)| enums::number(ty, bits));
        Ok(object_compare(&number(this)?, &number(other)?)? as i32)
    });

    m.raw(
        "static GetNames(Type): String[]; static GetNames[TEnum](): String[]",
        |call: Call| names(subject(call)?.0),
    );
    m.raw(
        "static GetValues(Type): Array; static GetValues(): TEnum[]",
        |call: Call| values(subject(call)?.0),
    );
    m.static_method(
        "GetValuesAsUnderlyingType(Type): Array",
        |ty: Type| -> Result<Array> {
            let numbers = info(ty)?
                .members
                .iter()
                .map(|member| enums::number(ty, member.value));
            Ok(Array::of(underlying(ty)?.array(), numbers))
        },
    );
    m.static_method("GetUnderlyingType(Type): Type", underlying);
    m.raw(
        "static GetName(Type, Object): String; static GetName(TEnum): String",
        |call: Call| subject(call).and_then(|(ty, rest)| name(ty, &rest[0])),
    );
    m.raw(
        "static IsDefined(Type, Object): Boolean; static IsDefined(TEnum): Boolean",
        |call: Call| subject(call).and_then(|(ty, rest)| is_defined(ty, &rest[0])),
    );
    m.static_method(
        "ToObject(Type, Object): Object",
        |ty: Type, value: &Value| bits(ty, value).map(|bits| enums::from_bits(ty, bits.into())),
    );
    m.static_method(
        "Format(Type, Object, String): String",
        |ty: Type, value: &Value, format: &Str| {
            enums::format(ty, bits(ty, value)?, &format.to_str())
        },
    );
    m.raw(
        "static Parse(Type, String): Object; static Parse(Type, String, Boolean): Object;
         static Parse(String): TEnum; static Parse(String, Boolean): TEnum",
        |call: Call| {
            let (ty, rest) = subject(call)?;
            parse(ty, rest).ok_or_else(|| {
                exceptions::ARGUMENT.error(format!("[{ty}] has no member {:?}.", rest[0]))
            })
        },
    );
    m.raw(
        "static TryParse(Type, String, ref Object): Boolean; static TryParse(Type, String, Boolean, ref Object): Boolean;
         static TryParse(String, ref TEnum): Boolean; static TryParse(String, Boolean, ref TEnum): Boolean",
        try_parse,
    );
}

fn try_parse(call: Call) -> Result<bool> {
    let (ty, rest) = subject(call)?;
    let parsed = parse(ty, rest);
    let is_parsed = parsed.is_some();
    let default = call
        .overload
        .type_arguments
        .first()
        .map(|&ty| convert::default_of(ty));
    if let Some(result) = rest.last().and_then(Value::as_native::<Reference>) {
        result.set(parsed.or(default).unwrap_or_default())?;
    }
    Ok(is_parsed)
}

fn parse(ty: Type, arguments: &[Value]) -> Option<Value> {
    let ignores_case = arguments.get(1).and_then(Value::as_bool) == Some(true);
    enums::parse(
        ty,
        arguments[0].as_str()?,
        if ignores_case {
            Case::Insensitive
        } else {
            Case::Sensitive
        },
    )
}

/// The enum type, given as a type argument or as the first argument, and the other arguments.
fn subject(call: Call<'_>) -> Result<(Type, &[Value])> {
    let (ty, rest) = match call.overload.type_arguments.first() {
        Some(&ty) => (Some(ty), call.arguments),
        None => (call.argument(0).as_type(), &call.arguments[1..]),
    };
    let ty = ty.ok_or_else(|| exceptions::ARGUMENT_NULL.error("The enum type is null."))?;
    info(ty).map(|_| (ty, rest))
}

fn parts(value: &Value) -> Result<(Type, i64)> {
    match value.view() {
        View::Enum(ty, bits) => Ok((ty, bits)),
        _ => Err(exceptions::ARGUMENT.error("The value is not of an enum type.")),
    }
}

fn same_type(this: &Value, other: &Value) -> Result<()> {
    if this.ty() == other.ty() {
        return Ok(());
    }
    Err(exceptions::ARGUMENT.error(format!(
        "A [{}] is needed, not a [{}].",
        this.type_name(),
        other.type_name()
    )))
}

fn info(ty: Type) -> Result<&'static EnumInfo> {
    ty.enum_info()
        .ok_or_else(|| exceptions::ARGUMENT.error(format!("[{ty}] is not an enum type.")))
}

/// The number in an integer or an enum value.
fn bits(ty: Type, value: &Value) -> Result<i64> {
    info(ty)?;
    match value.tag() {
        tag if tag == Tag::Enum || (Tag::Bool..=Tag::UInt64).contains(&tag) => {
            Ok(value.payload() as i64)
        }
        _ => Err(exceptions::ARGUMENT.error(format!(
            "A [{}] cannot stand for a [{ty}].",
            value.type_name()
        ))),
    }
}

pub(super) fn underlying(ty: Type) -> Result<Type> {
    info(ty).map(|_| ty.underlying().unwrap_or(ty))
}

pub(super) fn names(ty: Type) -> Result<Array> {
    Ok(Array::of(
        types::STRING.ty().array(),
        info(ty)?.members.iter().map(|member| &member.name),
    ))
}

pub(super) fn values(ty: Type) -> Result<Array> {
    Ok(Array::of(
        ty.array(),
        info(ty)?
            .members
            .iter()
            .map(|member| Value::enumeration(ty, member.value)),
    ))
}

pub(super) fn name(ty: Type, value: &Value) -> Result<Option<Str>> {
    Ok(info(ty)?.name_of(bits(ty, value)?).cloned())
}

pub(super) fn is_defined(ty: Type, value: &Value) -> Result<bool> {
    match value.as_str() {
        Some(text) => Ok(info(ty)?.members.iter().any(|member| member.name == *text)),
        None if value.ty() == Some(ty) || value.ty() == ty.underlying() => {
            Ok(name(ty, value)?.is_some())
        }
        None => Err(exceptions::ARGUMENT.error(format!(
            "A [{}] cannot stand for a [{ty}].",
            value.type_name()
        ))),
    }
}
