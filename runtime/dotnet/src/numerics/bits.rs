//! Numbers as bits and bytes: `BitOperations`, `BitConverter` and `BinaryPrimitives`.

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Array, Tag, Value};

use super::convert::{UPPER_DIGITS, to_hex};
use super::integer::{self, Width};
use crate::range_check::{below, bytes, copy_into, count, require};
use crate::value_type::for_types;

pub static BIT_OPERATIONS: TypeDef =
    TypeDef::class("System.Numerics.BitOperations").members(operations);
pub static BIT_CONVERTER: TypeDef = TypeDef::class("System.BitConverter").members(converter);
pub static BINARY_PRIMITIVES: TypeDef =
    TypeDef::class("System.Buffers.Binary.BinaryPrimitives").members(primitives);

const UNSIGNED: &str = "UInt32 UInt64";
const WORDS: &str = "Int32 UInt32 Int64 UInt64";
const NUMBERS: &str = "Int16 Int32 Int64 UInt16 UInt32 UInt64 Single Double";

fn operations(m: &mut Members) {
    for (signatures, count) in [
        (
            for_types("LeadingZeroCount(#): Int32", UNSIGNED),
            Width::leading_zeros as fn(Width, &Value) -> u32,
        ),
        (
            for_types("TrailingZeroCount(#): Int32", WORDS),
            Width::trailing_zeros,
        ),
        (for_types("PopCount(#): Int32", UNSIGNED), Width::ones),
        (for_types("Log2(#): Int32", UNSIGNED), Width::log2),
    ] {
        m.static_method(signatures, move |n: &Value| {
            count(Width::of(n.tag()), n) as i32
        });
    }
    m.static_method(
        for_types("IsPow2(#): Boolean", WORDS),
        integer::is_power_of_two,
    );
    m.static_method(
        for_types("RotateLeft(#, Int32): #", UNSIGNED),
        integer::rotate_left,
    );
    m.static_method(
        for_types("RotateRight(#, Int32): #", UNSIGNED),
        integer::rotate_right,
    );
    m.static_method(
        for_types("RoundUpToPowerOf2(#): #", UNSIGNED),
        |n: &Value| {
            let power = n
                .payload()
                .checked_next_power_of_two()
                .filter(|_| n.payload() != 0);
            Width::of(n.tag()).wrapping(power.unwrap_or(0).into())
        },
    );
    m.static_method(
        for_types("Crc32C(UInt32, #): UInt32", "Byte UInt16 UInt32 UInt64"),
        |crc: u32, data: &Value| {
            let step = |crc: u32, _| (crc >> 1) ^ if crc & 1 == 1 { 0x82F6_3B78 } else { 0 };
            to_bytes(data)
                .into_iter()
                .fold(crc, |crc, byte| (0..8).fold(crc ^ u32::from(byte), step))
        },
    );
}

fn size_of_tag(tag: Tag) -> usize {
    match tag {
        Tag::Bool => 1,
        Tag::Single => 4,
        _ => Width::of(tag).bits as usize / 8,
    }
}

fn from_bits(tag: Tag, bits: u64) -> Value {
    match tag {
        Tag::Bool => (bits != 0).into(),
        Tag::Single => f32::from_bits(bits as u32).into(),
        Tag::Double => f64::from_bits(bits).into(),
        _ => Width::of(tag).wrapping(bits.into()),
    }
}

/// With the low byte first.
fn to_bytes(value: &Value) -> Vec<u8> {
    value.payload().to_le_bytes()[..size_of_tag(value.tag())].to_vec()
}

fn returned_tag(call: Call) -> Tag {
    call.overload
        .returns
        .tag()
        .expect("only primitive types are read from bytes")
}

fn source(call: Call<'_>) -> Result<&Array> {
    let array = call.argument(0).as_array();
    array.ok_or_else(|| exceptions::ARGUMENT_NULL.error("The array of bytes is null."))
}

/// The bits of the bytes at these indices, from the highest byte down.
fn gather(array: &Array, indices: impl Iterator<Item = usize>) -> u64 {
    indices
        .filter_map(|index| array.get(index))
        .fold(0, |bits, byte| bits << 8 | byte.payload())
}

fn converter(m: &mut Members) {
    let types = format!("Boolean Char {NUMBERS}");
    m.static_method(for_types("GetBytes(#): Byte[]", &types), |value: &Value| {
        Array::from_bytes(&to_bytes(value))
    });
    m.raw(
        for_types("static To#(Byte[], Int32): #", &types),
        |call: Call| {
            let (array, tag) = (source(call)?, returned_tag(call));
            let start = below(call.argument(1).payload() as i32, array.len(), "startIndex")?;
            let end = start + size_of_tag(tag);
            require_room(end <= array.len())
                .map(|()| from_bits(tag, gather(array, (start..end).rev())))
        },
    );
    m.static_method(
        "ToString(Byte[]): String; ToString(Byte[], Int32): String; ToString(Byte[], Int32, Int32): String",
        |array: &Array, start: Option<i32>, length: Option<i32>| {
            let first = below(start.unwrap_or(0), array.len().max(1), "startIndex")?;
            require_room(first + count(length.unwrap_or(0), "length")? <= array.len())?;
            bytes(array, start, length).map(|bytes| to_hex(&bytes, UPPER_DIGITS, "-"))
        },
    );
    for signatures in [
        for_types(
            "static DoubleTo#Bits(Double): #; static #BitsToDouble(#): Double",
            "Int64 UInt64",
        ),
        for_types(
            "static SingleTo#Bits(Single): #; static #BitsToSingle(#): Single",
            "Int32 UInt32",
        ),
    ] {
        m.raw(signatures, |call: Call| {
            from_bits(returned_tag(call), call.argument(0).payload())
        });
    }
    m.constant("IsLittleEndian: Boolean", true);
}

fn require_room(has_room: bool) -> Result<()> {
    let too_short = || exceptions::ARGUMENT.error("The array has too few bytes after that index.");
    has_room.then_some(()).ok_or_else(too_short)
}

fn primitives(m: &mut Members) {
    let is_big_endian = |call: Call| call.overload.name.ends_with("BigEndian");
    let readers = "static Read#BigEndian(Byte[]): #; static Read#LittleEndian(Byte[]): #";
    m.raw(for_types(readers, NUMBERS), move |call: Call| {
        let (array, tag) = (source(call)?, returned_tag(call));
        let indices = 0..size_of_tag(tag);
        require(indices.end <= array.len(), "length").map(|()| match is_big_endian(call) {
            true => from_bits(tag, gather(array, indices)),
            false => from_bits(tag, gather(array, indices.rev())),
        })
    });
    let writers =
        "static Write#BigEndian(Byte[], #): Void; static Write#LittleEndian(Byte[], #): Void";
    m.raw(for_types(writers, NUMBERS), move |call: Call| {
        let mut bytes = to_bytes(call.argument(1));
        if is_big_endian(call) {
            bytes.reverse();
        }
        require(bytes.len() <= source(call)?.len(), "length")?;
        copy_into(source(call)?, 0, bytes.into_iter()).map(drop)
    });
    let integers = "SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64";
    m.static_method(
        for_types("ReverseEndianness(#): #", integers),
        |n: &Value| {
            from_bits(
                n.tag(),
                n.payload().swap_bytes() >> (64 - Width::of(n.tag()).bits),
            )
        },
    );
}
