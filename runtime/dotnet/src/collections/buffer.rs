//! `System.Buffer`: arrays of primitives seen as bytes.

use std::ops::Range;

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Array;

use super::bounds;

pub static BUFFER: TypeDef = TypeDef::class("System.Buffer").members(members);

fn byte_length(array: &Array) -> Result<usize> {
    match array.shape().raw_element {
        Some(_) => Ok(array.len() * array.shape().element_size),
        None => Err(exceptions::ARGUMENT.error("The array must have a primitive element type.")),
    }
}

fn read(array: &Array, range: Range<usize>) -> impl Iterator<Item = u8> {
    let size = array.shape().element_size;
    range.map(move |at| {
        array
            .get(at / size)
            .unwrap_or_default()
            .payload()
            .to_le_bytes()[at % size]
    })
}

fn write(array: &Array, at: usize, byte: u8) {
    let size = array.shape().element_size;
    let element = array.get(at / size).unwrap_or_default();
    let mut bytes = element.payload().to_le_bytes();
    bytes[at % size] = byte;
    array.set(
        at / size,
        element.with_number_bits(u64::from_le_bytes(bytes)),
    );
}

fn block_copy(source: &Array, from: i32, target: &Array, to: i32, count: i32) -> Result<()> {
    let from = bounds::span(from, count, byte_length(source)?)?;
    let to = bounds::span(to, count, byte_length(target)?)?;
    let size = source.shape().element_size;
    if source.ty() == target.ty()
        && [from.start, to.start, to.end]
            .iter()
            .all(|at| at % size == 0)
    {
        target.copy_from(to.start / size, source, from.start / size..from.end / size);
    } else {
        let bytes: Vec<u8> = read(source, from).collect();
        to.zip(bytes).for_each(|(at, byte)| write(target, at, byte));
    }
    Ok(())
}

fn members(m: &mut Members) {
    m.static_method(
        "BlockCopy(Array, Int32, Array, Int32, Int32): Void",
        block_copy,
    );
    m.static_method("ByteLength(Array): Int32", byte_length);
    m.static_method(
        "GetByte(Array, Int32): Byte",
        |array: &Array, index: i32| {
            let at = bounds::index(index, byte_length(array)?)?;
            Ok(read(array, at..at + 1).next())
        },
    );
    m.static_method(
        "SetByte(Array, Int32, Byte): Void",
        |array: &Array, index: i32, byte: u8| {
            write(array, bounds::index(index, byte_length(array)?)?, byte);
            Ok(())
        },
    );
}
