//! `RandomNumberGenerator`: random numbers from the system, which are fit for secrets.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::{Text, TextBuf};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, Object, Value};

use crate::numerics::generator::fill_secure;
use crate::range_check::{copy_into, count, part, require};

pub static RANDOM_NUMBER_GENERATOR: TypeDef =
    TypeDef::class("System.Security.Cryptography.RandomNumberGenerator")
        .implements("IDisposable")
        .members(members);
pub static PROVIDER: TypeDef =
    TypeDef::class("System.Security.Cryptography.RNGCryptoServiceProvider")
        .extends(&RANDOM_NUMBER_GENERATOR)
        .members(|m| m.constructor("new()", || Object::new(PROVIDER.ty().shape(), [])));

fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fill_secure(&mut bytes);
    bytes
}

/// Draws again when a draw is too large, since a remainder would favour small numbers.
fn below(limit: u32) -> u32 {
    let mask = u32::MAX
        .checked_shr((limit - 1).leading_zeros())
        .unwrap_or(0);
    loop {
        let mut bytes = [0; 4];
        fill_secure(&mut bytes);
        let drawn = u32::from_le_bytes(bytes) & mask;
        if drawn < limit {
            return drawn;
        }
    }
}

fn fill(array: &Array, start: Option<i32>, length: Option<i32>) -> Result<()> {
    let range = part(array.len(), start, length)?;
    copy_into(
        array,
        range.start as i32,
        random_bytes(range.len()).into_iter(),
    )
    .map(drop)
}

fn choose(choices: Text, length: i32) -> Result<TextBuf> {
    if choices.is_empty() {
        return Err(exceptions::ARGUMENT.error("There is nothing to choose from."));
    }
    Ok((0..count(length, "length")?)
        .map(|_| choices.unit(below(choices.len() as u32) as usize))
        .collect())
}

fn members(m: &mut Members) {
    m.static_method("Create(): Self", || {
        Object::new(RANDOM_NUMBER_GENERATOR.ty().shape(), [])
    });
    m.static_method("Fill(Byte[]): Void", fill);
    m.static_method("GetBytes(Int32): Byte[]", |len: i32| {
        count(len, "count").map(|len| Array::from_bytes(&random_bytes(len)))
    });
    m.static_method("GetInt32(Int32): Int32", |limit: i32| {
        require(limit > 0, "toExclusive").map(|()| below(limit as u32) as i32)
    });
    m.static_method(
        "GetInt32(Int32, Int32): Int32",
        |low: i32, high: i32| match low < high {
            true => Ok(low.wrapping_add_unsigned(below(high.abs_diff(low)))),
            false => Err(exceptions::ARGUMENT.error("The range is empty.")),
        },
    );
    m.static_method("GetString(String, Int32): String", choose);
    m.static_method(
        "GetHexString(Int32, Boolean?): String",
        |length: i32, is_lower: Option<bool>| {
            choose(
                Text::Ascii(if is_lower == Some(true) {
                    "0123456789abcdef"
                } else {
                    "0123456789ABCDEF"
                }),
                length,
            )
        },
    );
    m.method(
        "GetBytes(Byte[]): Void; GetBytes(Byte[], Int32, Int32): Void",
        |_: &Value, array: &Array, start: Option<i32>, length: Option<i32>| {
            fill(array, start, length)
        },
    );
    m.method(
        "GetNonZeroBytes(Byte[]): Void",
        |_: &Value, array: &Array| {
            copy_into(array, 0, (0..array.len()).map(|_| below(255) as u8 + 1)).map(drop)
        },
    );
    // The generator holds nothing to release.
    m.method("Dispose(): Void", || {});
}
