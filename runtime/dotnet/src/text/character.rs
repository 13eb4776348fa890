//! `System.Char`: one UTF-16 unit.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::category::{self, Category};
use psjit_core::text::{Text, case};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Str, Value};

use crate::numerics::type_code;
use crate::range_check::{below, out_of_range};
use crate::value_type::{self, for_types};

pub static UNICODE_CATEGORY: TypeDef = TypeDef::enumeration(
    "System.Globalization.UnicodeCategory",
    "UppercaseLetter=0 LowercaseLetter=1 TitlecaseLetter=2 ModifierLetter=3 OtherLetter=4 \
     NonSpacingMark=5 SpacingCombiningMark=6 EnclosingMark=7 DecimalDigitNumber=8 LetterNumber=9 \
     OtherNumber=10 SpaceSeparator=11 LineSeparator=12 ParagraphSeparator=13 Control=14 Format=15 \
     Surrogate=16 PrivateUse=17 ConnectorPunctuation=18 DashPunctuation=19 OpenPunctuation=20 \
     ClosePunctuation=21 InitialQuotePunctuation=22 FinalQuotePunctuation=23 OtherPunctuation=24 \
     MathSymbol=25 CurrencySymbol=26 ModifierSymbol=27 OtherSymbol=28 OtherNotAssigned=29",
);

pub static CHAR_UNICODE_INFO: TypeDef = TypeDef::class("System.Globalization.CharUnicodeInfo")
    .members(|m| {
        declare_properties(m);
        m.static_method(
            for_types(&at_index("Int32"), "GetDecimalDigitValue"),
            |value: &Value, index: Option<i32>| {
                unit_of(value, index).map(|unit| digit_value(unit).map_or(-1, i32::from))
            },
        );
    });

type Test = fn(u16) -> bool;
type AsciiTest = fn(&u8) -> bool;

const TESTS: &[(&str, Test)] = &[
    ("IsControl", category::is_control),
    ("IsDigit", category::is_digit),
    ("IsHighSurrogate", is_high_surrogate),
    ("IsLetter", category::is_letter),
    ("IsLetterOrDigit", category::is_letter_or_digit),
    ("IsLower", category::is_lower),
    ("IsLowSurrogate", is_low_surrogate),
    ("IsNumber", category::is_number),
    ("IsPunctuation", category::is_punctuation),
    ("IsSeparator", category::is_separator),
    ("IsSurrogate", |unit| {
        is_high_surrogate(unit) || is_low_surrogate(unit)
    }),
    ("IsSymbol", category::is_symbol),
    ("IsUpper", category::is_upper),
    ("IsWhiteSpace", category::is_white_space),
];

const ASCII_TESTS: &[(&str, AsciiTest)] = &[
    ("IsAscii(Char): Boolean", u8::is_ascii),
    ("IsAsciiDigit(Char): Boolean", u8::is_ascii_digit),
    ("IsAsciiHexDigit(Char): Boolean", u8::is_ascii_hexdigit),
    (
        "IsAsciiHexDigitLower(Char): Boolean",
        |byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'),
    ),
    (
        "IsAsciiHexDigitUpper(Char): Boolean",
        |byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F'),
    ),
    ("IsAsciiLetter(Char): Boolean", u8::is_ascii_alphabetic),
    ("IsAsciiLetterLower(Char): Boolean", u8::is_ascii_lowercase),
    (
        "IsAsciiLetterOrDigit(Char): Boolean",
        u8::is_ascii_alphanumeric,
    ),
    ("IsAsciiLetterUpper(Char): Boolean", u8::is_ascii_uppercase),
];

fn is_high_surrogate(unit: u16) -> bool {
    (0xD800..0xDC00).contains(&unit)
}

fn is_low_surrogate(unit: u16) -> bool {
    (0xDC00..0xE000).contains(&unit)
}

/// The signatures of a method that takes a character, or a string and an index.
fn at_index(returns: &str) -> String {
    format!("#(Char): {returns}; #(String, Int32): {returns}")
}

#[inline]
fn unit_of(value: &Value, index: Option<i32>) -> Result<u16> {
    let Some(index) = index else {
        return Ok(value.payload() as u16);
    };
    let text = super::string::required(value)?.text();
    below(index, text.len(), "index").map(|index| text.unit(index))
}

pub fn parse(text: &Str) -> Result<Value> {
    match text.len() {
        1 => Ok(Value::char(text.text().unit(0))),
        _ => Err(exceptions::FORMAT.error(format!("'{text}' is not exactly one character."))),
    }
}

/// The code point that starts at an index.
pub fn code_point_at(text: Text, index: i32) -> Result<char> {
    let rest = text.slice(below(index, text.len(), "index")?..);
    let decoded = char::decode_utf16(rest.units())
        .next()
        .and_then(|first| first.ok());
    decoded.ok_or_else(|| exceptions::ARGUMENT.error("The index is at half of a surrogate pair."))
}

pub fn category_value(category: Category) -> Value {
    Value::enumeration(UNICODE_CATEGORY.ty(), category as i64)
}

/// Unicode keeps each script's ten digits together and in order.
fn digit_value(unit: u16) -> Option<u8> {
    let run = (0..=unit)
        .rev()
        .take_while(|&other| category::is_digit(other))
        .count();
    run.checked_sub(1).map(|offset| (offset % 10) as u8)
}

/// Knows digits, the Latin script's raised, lowered and circled numbers, fractions and Roman numerals.
pub fn numeric_value(unit: u16) -> f64 {
    const FRACTIONS: [(u8, u8); 15] = [
        (1, 7),
        (1, 9),
        (1, 10),
        (1, 3),
        (2, 3),
        (1, 5),
        (2, 5),
        (3, 5),
        (4, 5),
        (1, 6),
        (5, 6),
        (1, 8),
        (3, 8),
        (5, 8),
        (7, 8),
    ];
    const NUMERALS: [u16; 16] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 50, 100, 500, 1000];
    match unit {
        0xB9 => 1.0,
        0xB2 | 0xB3 | 0x2070 | 0x2074..=0x2079 | 0x2080..=0x2089 => (unit % 16).into(),
        0xBC..=0xBE => f64::from(unit - 0xBB) / 4.0,
        0x2150..=0x215E => {
            let (above, below) = FRACTIONS[usize::from(unit % 16)];
            f64::from(above) / f64::from(below)
        }
        0x2160..=0x217F => NUMERALS[usize::from(unit % 16)].into(),
        0x2460..=0x249B => ((unit - 0x2460) % 20 + 1).into(),
        _ => digit_value(unit).map_or(-1.0, f64::from),
    }
}

fn declare_properties(m: &mut Members) {
    m.static_method(
        for_types(&at_index("UnicodeCategory"), "GetUnicodeCategory"),
        |value: &Value, index: Option<i32>| {
            let whole = value
                .as_str()
                .zip(index)
                .and_then(|(text, index)| code_point_at(text.text(), index).ok());
            unit_of(value, index)
                .map(|unit| category_value(whole.map_or(Category::of(unit), Category::of_char)))
        },
    );
    m.static_method(
        for_types(&at_index("Double"), "GetNumericValue"),
        |value: &Value, index: Option<i32>| unit_of(value, index).map(numeric_value),
    );
}

pub fn members(m: &mut Members) {
    value_type::primitive(m, |a, b| a.payload() as i32 - b.payload() as i32);
    type_code::members(m);
    declare_properties(m);
    declare_code_points(m);
    let signatures = at_index("Boolean");
    for &(name, test) in TESTS {
        m.static_method(
            for_types(&signatures, name),
            move |value: &Value, index: Option<i32>| unit_of(value, index).map(test),
        );
    }
    for &(signature, test) in ASCII_TESTS {
        m.static_method(signature, move |unit: u16| {
            u8::try_from(unit).is_ok_and(|byte| test(&byte))
        });
    }
    m.static_method(
        "IsBetween(Char, Char, Char): Boolean",
        |unit: u16, low: u16, high: u16| (low..=high).contains(&unit),
    );
    let mappings = "#(Char): Char; #(Char, CultureInfo): Char; #Invariant(Char): Char";
    m.static_method(for_types(mappings, "ToUpper"), |unit: u16| {
        Value::char(case::to_upper(unit))
    });
    m.static_method(for_types(mappings, "ToLower"), |unit: u16| {
        Value::char(case::to_lower(unit))
    });
    m.method(
        "ToString(): String; ToString(IFormatProvider): String; static ToString(Char): String",
        Str::from_unit,
    );
    m.static_method("Parse(String): Char", parse);
    value_type::try_parse(
        m,
        "static TryParse(String, ref Char): Boolean",
        Value::char(0),
        |arguments| Ok(arguments[0].as_str().and_then(|text| parse(text).ok())),
    );
    m.constant("MaxValue: Char", Value::char(u16::MAX));
    m.constant("MinValue: Char", Value::char(0));
}

fn declare_code_points(m: &mut Members) {
    let is_pair = |high: u16, low: u16| is_high_surrogate(high) && is_low_surrogate(low);
    m.static_method("IsSurrogatePair(Char, Char): Boolean", is_pair);
    m.static_method(
        "IsSurrogatePair(String, Int32): Boolean",
        move |text: Text, index: i32| {
            below(index, text.len(), "index")
                .map(|index| is_pair(text.unit(index), text.get(index + 1).unwrap_or(0)))
        },
    );
    m.static_method("ConvertFromUtf32(Int32): String", |number: u32| {
        char::from_u32(number)
            .map(String::from)
            .ok_or_else(|| out_of_range("utf32"))
    });
    m.static_method(
        "ConvertToUtf32(Char, Char): Int32",
        move |high: u16, low: u16| match is_pair(high, low) {
            true => code_point_at(Text::Wide(&[high, low]), 0).map(|character| character as i32),
            false => Err(out_of_range("highSurrogate")),
        },
    );
    m.static_method(
        "ConvertToUtf32(String, Int32): Int32",
        |text: Text, index: i32| code_point_at(text, index).map(|character| character as i32),
    );
}
