//! `System.IO.Stream`: what all streams share, over a device that holds the bytes.

use std::cell::RefCell;
use std::io::SeekFrom;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Value};

use super::failure::disposed;
use crate::range_check::{self, copy_into, part, require};

pub static STREAM: TypeDef = TypeDef::class("System.IO.Stream")
    .implements("IDisposable")
    .members(members);
pub static SEEK_ORIGIN: TypeDef =
    TypeDef::enumeration("System.IO.SeekOrigin", "Begin=0 Current=1 End=2");

const CHUNK_SIZE: usize = 64 * 1024;

/// Where a stream's bytes come from and go. No method may run script code.
pub trait Device: std::any::Any {
    /// Gives zero only at the end.
    fn read(&mut self, _into: &mut [u8]) -> Result<usize> {
        Ok(0)
    }

    fn write(&mut self, _bytes: &[u8]) -> Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    /// Gives the new position.
    fn seek(&mut self, _to: SeekFrom) -> Result<u64> {
        Err(cannot("seek"))
    }

    fn set_len(&mut self, _len: u64) -> Result<()> {
        Err(cannot("change its length"))
    }

    /// Called once.
    fn close(&mut self) -> Result<()> {
        self.flush()
    }
}

struct Nothing;

impl Device for Nothing {}

/// `FileAccess`, with its numbers. A closed stream has none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Access(pub i32);

impl Access {
    const NONE: Access = Access(0);
    pub const READ: Access = Access(1);
    pub const WRITE: Access = Access(2);
    pub const BOTH: Access = Access(3);

    pub fn has(self, other: Access) -> bool {
        self.0 & other.0 == other.0
    }
}

pub struct Stream {
    device: RefCell<Box<dyn Device>>,
    access: std::cell::Cell<Access>,
}

impl NativeObject for Stream {}

#[cold]
pub(super) fn cannot(action: &str) -> Unwind {
    exceptions::NOT_SUPPORTED.error(format!("The stream cannot {action}."))
}

impl Stream {
    pub fn create(def: &'static TypeDef, device: impl Device, access: Access) -> Value {
        Value::native(
            def.ty(),
            Stream {
                device: RefCell::new(Box::new(device)),
                access: access.into(),
            },
        )
    }

    /// The stream that an argument holds.
    pub fn of(value: &Value) -> Result<&Stream> {
        value.as_native().ok_or_else(|| {
            exceptions::ARGUMENT_NULL
                .error("The stream is null.")
                .with("ParamName", "stream")
        })
    }

    /// The check that a reader or writer makes of the stream that it is given.
    pub(super) fn require(value: &Value, access: Access) -> Result<&Stream> {
        let stream = Stream::of(value)?;
        if !stream.access.get().has(access) {
            return Err(exceptions::ARGUMENT
                .error("The stream is closed, or is not open in that direction."));
        }
        Ok(stream)
    }

    /// The device, even of a closed stream, if it is a `D`.
    pub(super) fn with_device<D: Device, R>(
        &self,
        action: impl FnOnce(&mut D) -> Result<R>,
    ) -> Result<R> {
        let mut device = self.device.borrow_mut();
        let device: &mut dyn std::any::Any = &mut **device;
        action(device.downcast_mut().ok_or_else(|| cannot("do that"))?)
    }

    fn open_for(&self, access: Access) -> Result<std::cell::RefMut<'_, Box<dyn Device>>> {
        match self.access.get() {
            Access::NONE => Err(disposed("stream")),
            own if own.has(access) => Ok(self.device.borrow_mut()),
            _ => Err(cannot(if access == Access::READ {
                "read"
            } else {
                "write"
            })),
        }
    }

    pub fn read(&self, into: &mut [u8]) -> Result<usize> {
        self.open_for(Access::READ)?.read(into)
    }

    /// Appends what one read gives, and tells how much that was.
    pub fn read_more(&self, bytes: &mut Vec<u8>, most: usize) -> Result<usize> {
        let start = bytes.len();
        bytes.resize(start + most.min(CHUNK_SIZE), 0);
        let read = self.read(&mut bytes[start..]);
        bytes.truncate(start + read.as_ref().map_or(0, |&len| len));
        read
    }

    /// That many bytes, or fewer if the stream ends first.
    pub fn read_up_to(&self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let missing @ 1.. = count - bytes.len()
            && self.read_more(&mut bytes, missing)? > 0
        {}
        Ok(bytes)
    }

    pub fn read_exactly(&self, into: &mut [u8]) -> Result<()> {
        let mut filled = 0;
        while filled < into.len() {
            match self.read(&mut into[filled..])? {
                0 => return Err(end_of_stream()),
                len => filled += len,
            }
        }
        Ok(())
    }

    /// What `Read(Byte[], Int32, Int32)` does.
    pub(super) fn read_into(
        &self,
        buffer: &Array,
        start: Option<i32>,
        count: Option<i32>,
    ) -> Result<usize> {
        let mut bytes = vec![0; part(buffer.len(), start, count)?.len()];
        let len = self.read(&mut bytes)?;
        copy_into(buffer, start.unwrap_or(0), bytes[..len].iter().copied())
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.open_for(Access::WRITE)?.write(bytes)
    }

    pub fn flush(&self) -> Result<()> {
        self.open_for(Access::NONE)?.flush()
    }

    pub fn seek(&self, to: SeekFrom) -> Result<i64> {
        Ok(self.open_for(Access::NONE)?.seek(to)? as i64)
    }

    pub fn position(&self) -> Result<i64> {
        self.seek(SeekFrom::Current(0))
    }

    fn length(&self) -> Result<i64> {
        let position = self.position()?;
        let length = self.seek(SeekFrom::End(0))?;
        self.seek(SeekFrom::Start(position as u64))?;
        Ok(length)
    }

    pub(super) fn seek_from(&self, offset: i64, origin: i32) -> Result<i64> {
        self.seek(match origin {
            0 => SeekFrom::Start(u64::try_from(offset).map_err(|_| before_start())?),
            1 => SeekFrom::Current(offset),
            _ => SeekFrom::End(offset),
        })
    }

    pub fn close(&self) -> Result<()> {
        match self.access.replace(Access::NONE) {
            Access::NONE => Ok(()),
            _ => self.device.borrow_mut().close(),
        }
    }
}

/// The stream under a reader, a writer or another stream, which closes it unless told not to.
pub(super) struct Underlying {
    pub value: Value,
    leave_open: bool,
}

impl Underlying {
    pub fn new(value: Value, access: Access, leave_open: Option<bool>) -> Result<Underlying> {
        Stream::require(&value, access)?;
        Ok(Underlying {
            value,
            leave_open: leave_open == Some(true),
        })
    }

    pub fn stream(&self) -> &Stream {
        self.value
            .as_native()
            .expect("it was checked to be a stream")
    }

    pub fn release(&self) -> Result<()> {
        if self.leave_open {
            Ok(())
        } else {
            self.stream().close()
        }
    }
}

#[cold]
pub(super) fn before_start() -> Unwind {
    exceptions::IO.error("That position is before the start of the stream.")
}

#[cold]
pub(super) fn end_of_stream() -> Unwind {
    exceptions::END_OF_STREAM.error("The stream ended too soon.")
}

fn members(m: &mut Members) {
    m.static_property("Null: Stream", || {
        Stream::create(&STREAM, Nothing, Access::BOTH)
    });
    m.property("CanRead: Boolean", |this: &Stream| {
        this.access.get().has(Access::READ)
    });
    m.property("CanSeek: Boolean", |this: &Stream| this.position().is_ok());
    m.property("CanWrite: Boolean", |this: &Stream| {
        this.access.get().has(Access::WRITE)
    });
    m.property("Length: Int64", |this: &Stream| this.length());
    m.property("Position: Int64", |this: &Stream| this.position());
    m.setter("Position: Int64", |this: &Stream, position: i64| {
        require(position >= 0, "value")?;
        this.seek_from(position, 0).map(drop)
    });
    m.method(
        "Seek(Int64, SeekOrigin): Int64",
        |this: &Stream, offset: i64, origin: i32| this.seek_from(offset, origin),
    );
    m.method("SetLength(Int64): Void", |this: &Stream, len: i64| {
        require(len >= 0, "value")?;
        this.open_for(Access::WRITE)?.set_len(len as u64)
    });
    m.method(
        "Read(Byte[], Int32, Int32): Int32; Read(Byte[]): Int32",
        |this: &Stream, buffer: &Array, start: Option<i32>, count: Option<i32>| {
            this.read_into(buffer, start, count)
        },
    );
    m.method(
        "ReadExactly(Byte[], Int32, Int32): Void; ReadExactly(Byte[]): Void",
        |this: &Stream, buffer: &Array, start: Option<i32>, count: Option<i32>| {
            let mut bytes = vec![0; part(buffer.len(), start, count)?.len()];
            this.read_exactly(&mut bytes)?;
            copy_into(buffer, start.unwrap_or(0), bytes.into_iter()).map(drop)
        },
    );
    m.method("ReadByte(): Int32", |this: &Stream| {
        let mut byte = [0];
        this.read(&mut byte)
            .map(|len| if len == 0 { -1 } else { i32::from(byte[0]) })
    });
    m.method(
        "Write(Byte[], Int32, Int32): Void; Write(Byte[]): Void",
        |this: &Stream, buffer: &Array, start: Option<i32>, count: Option<i32>| {
            this.write(&range_check::bytes(buffer, start, count)?)
        },
    );
    m.method("WriteByte(Byte): Void", |this: &Stream, byte: u8| {
        this.write(&[byte])
    });
    m.method(
        "CopyTo(Stream): Void; CopyTo(Stream, Int32): Void",
        |this: &Stream, target: &Stream| -> Result<()> {
            let mut bytes = Vec::new();
            while this.read_more(&mut bytes, CHUNK_SIZE)? > 0 {
                target.write(&bytes)?;
                bytes.clear();
            }
            Ok(())
        },
    );
    m.method("Flush(): Void", |this: &Stream| this.flush());
    m.method("Close(): Void; Dispose(): Void", |this: &Stream| {
        this.close()
    });
}
