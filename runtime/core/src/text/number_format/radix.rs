//! The formats `X` and `B`, which show integers in two's complement.

use num_bigint::{BigInt, Sign};

use super::{InvalidFormat, Number, write_zero_filled};

pub(super) fn write(
    out: &mut String,
    number: Number,
    letter: char,
    width: usize,
) -> Result<(), InvalidFormat> {
    let start = out.len();
    let digit_bits = if letter.eq_ignore_ascii_case(&'b') {
        1
    } else {
        4
    };
    match number {
        Number::Integer { value, bits } => {
            write_fixed_width(
                out,
                value as u128 & u128::MAX >> (128 - bits),
                digit_bits,
                width,
            );
        }
        Number::BigInt(value) => write_big(out, value, digit_bits, width),
        _ => return Err(InvalidFormat),
    }
    if letter == 'X' {
        out[start..].make_ascii_uppercase();
    }
    Ok(())
}

fn write_fixed_width(out: &mut String, bits: u128, digit_bits: u32, width: usize) {
    let count = (128 - bits.leading_zeros()).div_ceil(digit_bits).max(1);
    write_zero_filled(out, "", width.saturating_sub(count as usize));
    for index in (0..count).rev() {
        let digit = (bits >> (index * digit_bits)) as u32 & ((1 << digit_bits) - 1);
        out.extend(char::from_digit(digit, 16));
    }
}

/// A big integer has no width, so it takes the fewest digits whose top bit is its sign.
fn write_big(out: &mut String, value: &BigInt, digit_bits: u32, width: usize) {
    let negative = value.sign() == Sign::Minus;
    let value_bits = if negative {
        (!value).bits()
    } else {
        value.bits()
    };
    let count = width.max((value_bits + 1).div_ceil(digit_bits.into()) as usize);
    let modulus = BigInt::from(u8::from(negative)) << (count * digit_bits as usize);
    write_zero_filled(out, &(modulus + value).to_str_radix(1 << digit_bits), count);
}
