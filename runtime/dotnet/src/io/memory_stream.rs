//! `System.IO.MemoryStream`

use std::io::SeekFrom;

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, Value};

use super::stream::{Access, Device, STREAM, Stream, before_start, cannot};
use crate::range_check::{self, count, require};

pub static MEMORY_STREAM: TypeDef = TypeDef::class("System.IO.MemoryStream")
    .extends(&STREAM)
    .members(members);

const LEAST_CAPACITY: usize = 256;
const LONGEST: usize = i32::MAX as usize;

#[derive(Default)]
struct Memory {
    bytes: Vec<u8>,
    position: usize,
    capacity: usize,
    /// The array that the stream was made over, and where in it. Writes go there too.
    origin: Option<(Array, usize)>,
}

impl Memory {
    fn resize(&mut self, len: usize) -> Result<()> {
        if len > self.capacity {
            if self.origin.is_some() {
                return Err(cannot("grow past the array that it was made over"));
            }
            if len > LONGEST || self.bytes.try_reserve(len - self.bytes.len()).is_err() {
                return Err(exceptions::IO.error("The stream would be too long."));
            }
            self.capacity = len.max(LEAST_CAPACITY).max(2 * self.capacity).min(LONGEST);
        }
        self.bytes.resize(len, 0);
        Ok(())
    }
}

impl Device for Memory {
    fn read(&mut self, into: &mut [u8]) -> Result<usize> {
        let rest = self.bytes.get(self.position..).unwrap_or_default();
        let len = rest.len().min(into.len());
        into[..len].copy_from_slice(&rest[..len]);
        self.position += len;
        Ok(len)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let end = self.position + bytes.len();
        self.resize(end.max(self.bytes.len()))?;
        self.bytes[self.position..end].copy_from_slice(bytes);
        if let Some((array, start)) = &self.origin {
            range_check::copy_into(array, (start + self.position) as i32, bytes.iter().copied())?;
        }
        self.position = end;
        Ok(())
    }

    fn seek(&mut self, to: SeekFrom) -> Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => (self.position as u64).checked_add_signed(offset),
            SeekFrom::End(offset) => (self.bytes.len() as u64).checked_add_signed(offset),
        };
        let position = position.ok_or_else(before_start)?;
        require(position <= LONGEST as u64, "offset")?;
        self.position = position as usize;
        Ok(position)
    }

    fn set_len(&mut self, len: u64) -> Result<()> {
        require(len <= LONGEST as u64, "value")?;
        self.resize(len as usize)?;
        self.position = self.position.min(self.bytes.len());
        Ok(())
    }
}

fn over(
    array: &Array,
    start: Option<i32>,
    len: Option<i32>,
    is_writable: Option<bool>,
) -> Result<Value> {
    let bytes = range_check::bytes(array, start, len)?;
    let origin = Some((array.clone(), start.unwrap_or(0) as usize));
    let access = if is_writable == Some(false) {
        Access::READ
    } else {
        Access::BOTH
    };
    Ok(Stream::create(
        &MEMORY_STREAM,
        Memory {
            capacity: bytes.len(),
            bytes,
            position: 0,
            origin,
        },
        access,
    ))
}

fn members(m: &mut Members) {
    m.constructor("new(); new(Int32)", |capacity: Option<i32>| {
        let capacity = count(capacity.unwrap_or(0), "capacity");
        capacity.map(|capacity| {
            Stream::create(
                &MEMORY_STREAM,
                Memory {
                    capacity,
                    ..Memory::default()
                },
                Access::BOTH,
            )
        })
    });
    m.constructor(
        "new(Byte[]); new(Byte[], Boolean)",
        |array: &Array, is_writable: Option<bool>| over(array, None, None, is_writable),
    );
    m.constructor(
        "new(Byte[], Int32, Int32); new(Byte[], Int32, Int32, Boolean)",
        over,
    );
    m.property("Capacity: Int32", |this: &Stream| {
        this.with_device(|memory: &mut Memory| Ok(memory.capacity))
    });
    m.method("ToArray(): Byte[]", |this: &Stream| {
        this.with_device(|memory: &mut Memory| Ok(Array::from_bytes(&memory.bytes)))
    });
    m.method("GetBuffer(): Byte[]", |this: &Stream| {
        this.with_device(|memory: &mut Memory| {
            let mut bytes = memory.bytes.clone();
            bytes.resize(memory.capacity, 0);
            Ok(Array::from_bytes(&bytes))
        })
    });
    m.method("WriteTo(Stream): Void", |this: &Stream, target: &Stream| {
        target.write(&this.with_device(|memory: &mut Memory| Ok(memory.bytes.clone()))?)
    });
}
