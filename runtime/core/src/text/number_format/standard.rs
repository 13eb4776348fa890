//! The standard numeric formats: one letter, and an optional precision.

use super::digits::Digits;
use super::{InvalidFormat, Number, radix, write_padded};
use crate::text::culture::NumberConventions;

pub(super) fn write(
    out: &mut String,
    number: Number,
    letter: char,
    precision: Option<usize>,
    conventions: &NumberConventions,
) -> Result<(), InvalidFormat> {
    let marker = if letter.is_ascii_lowercase() {
        'e'
    } else {
        'E'
    };
    let places = precision.unwrap_or(conventions.decimal_digits);
    match (letter.to_ascii_uppercase(), number) {
        ('D', Number::Integer { .. } | Number::BigInt(_)) | ('G' | 'R', Number::BigInt(_)) => {
            write_integer(out, number, precision.unwrap_or(0), conventions);
        }
        ('F', _) => {
            let digits = Digits::fixed(number, places);
            write_sign(out, &digits, conventions);
            write_positional(out, &digits, places, "", conventions);
        }
        ('N', _) => {
            let digits = Digits::fixed(number, places);
            write_sign(out, &digits, conventions);
            write_positional(
                out,
                &digits,
                places,
                conventions.group_separator,
                conventions,
            );
        }
        ('C', _) => {
            let places = precision.unwrap_or(conventions.currency_digits);
            let digits = Digits::fixed(number, places);
            write_pattern(
                out,
                &digits,
                places,
                conventions.currency_patterns,
                conventions,
            );
        }
        ('P', _) => {
            let mut digits = Digits::fixed(number, places + 2);
            digits.shift(2);
            write_pattern(
                out,
                &digits,
                places,
                conventions.percent_patterns,
                conventions,
            );
        }
        ('E', _) => {
            let places = precision.unwrap_or(6);
            let mut digits = Digits::significant(number, places + 1);
            digits.round(places as i64 + 1);
            write_sign(out, &digits, conventions);
            write_scientific(out, digits, places, (marker, 3), conventions);
        }
        ('R', Number::Single(_) | Number::Double(_)) => {
            write_round_trip(out, number, marker, conventions)
        }
        ('G' | 'R', _) => match (precision, number) {
            // A precision of zero strips a decimal's trailing zeros, while none keeps them.
            (Some(0), Number::Decimal(_)) => write_general(out, number, 29, marker, conventions),
            (None | Some(0), _) => write_round_trip(out, number, marker, conventions),
            (Some(count), _) => write_general(out, number, count, marker, conventions),
        },
        ('X' | 'B', _) => return radix::write(out, number, letter, precision.unwrap_or(0)),
        _ => return Err(InvalidFormat),
    }
    Ok(())
}

/// The format `G` with no precision.
pub(super) fn write_round_trip(
    out: &mut String,
    number: Number,
    marker: char,
    conventions: &NumberConventions,
) {
    let digits = Digits::round_trip(number);
    let places = match number {
        Number::Single(_) => return write_compact(out, digits, 9, marker, conventions),
        Number::Double(_) => return write_compact(out, digits, 17, marker, conventions),
        Number::Decimal(value) => value.scale() as usize,
        Number::Integer { .. } | Number::BigInt(_) => 0,
    };
    write_sign(out, &digits, conventions);
    write_positional(out, &digits, places, "", conventions);
}

/// The format `G` with `count` significant digits.
pub(super) fn write_general(
    out: &mut String,
    number: Number,
    count: usize,
    marker: char,
    conventions: &NumberConventions,
) {
    write_compact(
        out,
        Digits::significant(number, count),
        count as i64,
        marker,
        conventions,
    );
}

fn write_compact(
    out: &mut String,
    mut digits: Digits,
    count: i64,
    marker: char,
    conventions: &NumberConventions,
) {
    digits.round(count);
    write_sign(out, &digits, conventions);
    if (-3..=count).contains(&digits.point) {
        let places = (digits.len() - digits.point).max(0) as usize;
        write_positional(out, &digits, places, "", conventions);
    } else {
        let places = digits.len() as usize - 1;
        write_scientific(out, digits, places, (marker, 2), conventions);
    }
}

fn write_integer(out: &mut String, number: Number, width: usize, conventions: &NumberConventions) {
    if let Number::Integer { value, .. } = number
        && let Ok(value) = u64::try_from(value)
    {
        return write_padded(out, value, width);
    }
    let digits = Digits::round_trip(number);
    write_sign(out, &digits, conventions);
    let start = digits.len() - digits.len().max(width.max(1) as i64);
    out.extend((start..digits.len()).map(|index| digits.at(index)));
}

fn write_sign(out: &mut String, digits: &Digits, conventions: &NumberConventions) {
    if digits.negative {
        out.push_str(conventions.negative_sign);
    }
}

fn write_positional(
    out: &mut String,
    digits: &Digits,
    places: usize,
    group_separator: &str,
    conventions: &NumberConventions,
) {
    if digits.point <= 0 {
        out.push('0');
    }
    for index in 0..digits.point {
        if index > 0 && (digits.point - index) % 3 == 0 {
            out.push_str(group_separator);
        }
        out.push(digits.at(index));
    }
    if places > 0 {
        out.push_str(conventions.decimal_separator);
        out.extend((0..places as i64).map(|place| digits.at(digits.point + place)));
    }
}

fn write_scientific(
    out: &mut String,
    mut digits: Digits,
    places: usize,
    (marker, exponent_width): (char, usize),
    conventions: &NumberConventions,
) {
    let exponent = if digits.is_zero() {
        0
    } else {
        digits.point - 1
    };
    digits.shift(-exponent);
    write_positional(out, &digits, places, "", conventions);
    out.push(marker);
    out.push_str(if exponent < 0 {
        conventions.negative_sign
    } else {
        "+"
    });
    write_padded(out, exponent.unsigned_abs(), exponent_width);
}

fn write_pattern(
    out: &mut String,
    digits: &Digits,
    places: usize,
    patterns: [&str; 2],
    conventions: &NumberConventions,
) {
    for symbol in patterns[usize::from(digits.negative)].chars() {
        match symbol {
            'n' => write_positional(
                out,
                digits,
                places,
                conventions.group_separator,
                conventions,
            ),
            '-' => out.push_str(conventions.negative_sign),
            '$' => out.push_str(conventions.currency_symbol),
            literal => out.push(literal),
        }
    }
}
