//! `System.Convert`: primitive types, other bases, and bytes as text.

use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use psjit_core::error::{Result, exceptions};
use psjit_core::text::Text;
use psjit_core::text::number_parse::ParseError;
use psjit_core::types::{Call, Members, Type, TypeDef};
use psjit_core::value::{Array, Str, Value};

use super::conversion::{change_type, invalid_cast};
use super::integer::Width;
use super::{number, type_code};
use crate::range_check::{bytes, require};
use crate::text::culture_info::culture_of;
use crate::text::string::{characters, required};
use crate::value_type::for_types;

pub static CONVERT: TypeDef = TypeDef::class("System.Convert").members(members);
pub static BASE64_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Base64FormattingOptions",
    "None=0 InsertLineBreaks=1",
)
.flags();

const INTEGERS: &str = "SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64";
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);
const BASE64_LINE: usize = 76;

fn members(m: &mut Members) {
    let target = |call: Call| {
        call.overload
            .returns
            .tag()
            .expect("the targets are primitive types")
    };
    let primitives = format!("{} String", type_code::PRIMITIVES);
    let from_each =
        for_types("static To@(#): @", &format!("Object {primitives}")).replace('@', "#");
    for signatures in [
        for_types(&from_each, &primitives),
        for_types(
            "static To#(Object, IFormatProvider): #; static To#(String, IFormatProvider): #",
            &primitives,
        ),
        for_types("static ToString(#, IFormatProvider): String", &primitives),
    ] {
        m.raw(signatures, move |call: Call| {
            change_type(
                call.argument(0),
                target(call),
                culture_of(call.arguments.get(1)),
            )
        });
    }
    m.raw(
        for_types("static To#(String, Int32): #", INTEGERS),
        move |call: Call| {
            let radix = radix(call.argument(1).as_i32().unwrap_or(0))?;
            read_in_base(
                &required(call.argument(0))?.to_str(),
                radix,
                Width::of(target(call)),
            )
        },
    );
    m.static_method(
        for_types("ToString(#, Int32): String", "Byte Int16 Int32 Int64"),
        write_in_base,
    );
    m.static_method(
        "ChangeType(Object, Type); ChangeType(Object, Type, IFormatProvider)",
        |value: &Value, ty: Type, provider: Option<&Value>| match ty
            .tag()
            .filter(|_| ty.underlying().is_none())
        {
            _ if value
                .ty()
                .map_or(!ty.is_value_type(), |own| own.is_assignable_to(ty)) =>
            {
                Ok(value.clone())
            }
            Some(tag) if !value.is_null() && Type::of_tag(tag) == Some(ty) => {
                change_type(value, tag, culture_of(provider))
            }
            _ => Err(invalid_cast(value, ty)),
        },
    );
    m.static_method(
        "ChangeType(Object, TypeCode); ChangeType(Object, TypeCode, IFormatProvider)",
        |value: &Value, code: i64, provider: Option<&Value>| match type_code::tag(code) {
            Some(tag) => change_type(value, tag, culture_of(provider)),
            None => Ok(value.clone()),
        },
    );
    m.static_method("GetTypeCode(Object): TypeCode", type_code::of);
    m.static_method("IsDBNull(Object): Boolean", |value: &Value| {
        value.type_name() == "System.DBNull"
    });
    m.static_property("DBNull: Object", || {
        psjit_core::members::get_static(&Type::named("System.DBNull").into(), &"Value".into())
    });
    declare_byte_texts(m);
}

fn declare_byte_texts(m: &mut Members) {
    m.static_method(
        "ToBase64String(Byte[]): String; ToBase64String(Byte[], Int32, Int32): String; \
         ToBase64String(Byte[], Int32, Int32, Base64FormattingOptions): String",
        to_base64,
    );
    m.static_method(
        "ToBase64String(Byte[], Base64FormattingOptions): String",
        |array: &Array, options: i32| to_base64(array, None, None, Some(options)),
    );
    m.static_method("FromBase64String(String): Byte[]", from_base64);
    m.static_method(
        "FromBase64CharArray(Char[], Int32, Int32): Byte[]",
        |array: &Array, start: i32, length: i32| {
            from_base64(characters(array, Some(start), Some(length))?.as_text())
        },
    );
    for (name, digits) in [
        ("ToHexString", UPPER_DIGITS),
        ("ToHexStringLower", LOWER_DIGITS),
    ] {
        m.static_method(
            for_types("#(Byte[]): String; #(Byte[], Int32, Int32): String", name),
            move |array: &Array, start: Option<i32>, length: Option<i32>| {
                bytes(array, start, length).map(|bytes| to_hex(&bytes, digits, ""))
            },
        );
    }
    m.static_method(
        "FromHexString(String): Byte[]",
        |text: &Str| match from_hex(&text.to_str()) {
            Some(bytes) => Ok(Array::from_bytes(&bytes)),
            None => {
                Err(exceptions::FORMAT
                    .error("The text is not made of pairs of hexadecimal digits."))
            }
        },
    );
}

pub const UPPER_DIGITS: &[u8; 16] = b"0123456789ABCDEF";
pub const LOWER_DIGITS: &[u8; 16] = b"0123456789abcdef";

pub fn to_hex(bytes: &[u8], digits: &[u8; 16], separator: &str) -> String {
    let mut out = String::with_capacity(bytes.len() * (2 + separator.len()));
    for &byte in bytes {
        if !out.is_empty() {
            out += separator;
        }
        out.push(digits[usize::from(byte >> 4)].into());
        out.push(digits[usize::from(byte & 15)].into());
    }
    out
}

pub fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(&pair[0])? * 16 + digit(pair.get(1)?)?) as u8);
    text.as_bytes().chunks(2).map(byte).collect()
}

fn to_base64(
    array: &Array,
    start: Option<i32>,
    length: Option<i32>,
    options: Option<i32>,
) -> Result<String> {
    let bytes = bytes(array, start, length)?;
    if options != Some(1) {
        return Ok(BASE64.encode(bytes));
    }
    let lines: Vec<String> = bytes
        .chunks(BASE64_LINE / 4 * 3)
        .map(|line| BASE64.encode(line))
        .collect();
    Ok(lines.join("\r\n"))
}

fn from_base64(text: Text) -> Result<Array> {
    match BASE64.decode(text.to_str().replace([' ', '\t', '\r', '\n'], "")) {
        Ok(bytes) => Ok(Array::from_bytes(&bytes)),
        Err(_) => Err(exceptions::FORMAT.error("The text is not valid Base64.")),
    }
}

fn radix(base: i32) -> Result<u32> {
    match base {
        2 | 8 | 10 | 16 => Ok(base as u32),
        _ => Err(exceptions::ARGUMENT.error("The base must be 2, 8, 10 or 16.")),
    }
}

/// Only base ten has a minus sign. The others show the bits.
fn write_in_base(value: &Value, base: i32) -> Result<String> {
    let width = Width::of(value.tag());
    let bits = width.pattern(value);
    Ok(match radix(base)? {
        2 => format!("{bits:b}"),
        8 => format!("{bits:o}"),
        16 => format!("{bits:x}"),
        _ => width.read(value).to_string(),
    })
}

fn read_in_base(text: &str, radix: u32, width: Width) -> Result<Value> {
    require(!text.is_empty(), "value")?;
    let is_negative = text.starts_with('-');
    if is_negative && radix != 10 {
        return Err(exceptions::ARGUMENT.error("Only a number in base ten may have a minus sign."));
    }
    let mut digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if radix == 16 {
        digits = digits
            .strip_prefix("0x")
            .or(digits.strip_prefix("0X"))
            .unwrap_or(digits);
    }
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(number::parse_failure(ParseError::Format, text));
    }
    let magnitude = i128::from(u64::from_str_radix(digits, radix).map_err(|_| number::overflow())?);
    match radix {
        10 => width.checked(if is_negative { -magnitude } else { magnitude }),
        _ if magnitude >> width.bits == 0 => Ok(width.wrapping(magnitude)),
        _ => Err(number::overflow()),
    }
}
