//! `BinaryReader` and `BinaryWriter`: little-endian numbers, and strings that follow their length.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::Text;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};
use rust_decimal::Decimal;

use super::file::or_utf8;
use super::stream::{Access, Stream, Underlying, end_of_stream};
use super::text_reader::unit_or_end;
use crate::range_check::{self, count};
use crate::text::codec::{Charset, Encoding};
use crate::text::string::characters;

pub static BINARY_READER: TypeDef = TypeDef::class("System.IO.BinaryReader")
    .implements("IDisposable")
    .members(reader_members);
pub static BINARY_WRITER: TypeDef = TypeDef::class("System.IO.BinaryWriter")
    .implements("IDisposable")
    .members(writer_members);

/// The state of both types.
struct Binary {
    base: Underlying,
    encoding: Encoding,
}

impl NativeObject for Binary {}

impl Binary {
    fn stream(&self) -> &Stream {
        self.base.stream()
    }

    fn read<const N: usize>(&self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.stream().read_exactly(&mut bytes)?;
        Ok(bytes)
    }

    /// A number written seven bits to a byte, low bits first.
    fn read_packed(&self, bits: u32) -> Result<u64> {
        let mut number = 0;
        for shift in (0..bits).step_by(7) {
            let [byte] = self.read()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(exceptions::FORMAT.error("The packed number has too many bytes."))
    }

    fn write_packed(&self, mut number: u64) -> Result<()> {
        while number >= 0x80 {
            self.stream().write(&[number as u8 | 0x80])?;
            number >>= 7;
        }
        self.stream().write(&[number as u8])
    }

    fn read_char(&self) -> Result<Option<u16>> {
        let mut bytes = self.stream().read_up_to(self.encoding.unit_size())?;
        if let (Charset::Utf8, Some(&first @ 0xC0..)) = (self.encoding.charset, bytes.first()) {
            bytes.extend(
                self.stream()
                    .read_up_to(first.leading_ones() as usize - 1)?,
            );
        }
        Ok(self.encoding.decode(&bytes).text().get(0))
    }

    fn write_text(&self, text: Text) -> Result<()> {
        self.stream().write(&self.encoding.encode(text))
    }
}

fn shared_members(m: &mut Members, access: Access) {
    let ty = m.ty();
    m.constructor(
        "new(Stream); new(Stream, Encoding); new(Stream, Encoding, Boolean)",
        move |stream: Value, encoding: Option<&Encoding>, leave_open: Option<bool>| {
            Underlying::new(stream, access, leave_open).map(|base| {
                Value::native(
                    ty,
                    Binary {
                        base,
                        encoding: or_utf8(encoding),
                    },
                )
            })
        },
    );
    m.property("BaseStream: Stream", |this: &Binary| {
        this.base.value.clone()
    });
    m.method("Close(): Void; Dispose(): Void", |this: &Binary| {
        this.base.release()
    });
}

macro_rules! numbers {
    ($($name:literal $ty:ty),*) => {
        fn number_readers(m: &mut Members) {
            $(m.method(concat!("Read", $name, "(): ", $name), |this: &Binary| this.read().map(<$ty>::from_le_bytes));)*
        }

        fn number_writers(m: &mut Members) {
            $(m.method(concat!("Write(", $name, "): Void"), |this: &Binary, number: $ty| this.stream().write(&number.to_le_bytes()));)*
        }
    };
}

numbers!("Byte" u8, "SByte" i8, "Int16" i16, "UInt16" u16, "Int32" i32, "UInt32" u32, "Int64" i64, "UInt64" u64, "Single" f32, "Double" f64);

fn reader_members(m: &mut Members) {
    shared_members(m, Access::READ);
    number_readers(m);
    m.method("ReadBoolean(): Boolean", |this: &Binary| {
        this.read().map(|[byte]| byte != 0)
    });
    m.method("ReadDecimal(): Decimal", |this: &Binary| {
        // .NET puts the sign and scale last, and `rust_decimal` puts them first.
        let mut bytes: [u8; 16] = this.read()?;
        bytes.rotate_right(4);
        if u32::from(bytes[2]) > Decimal::MAX_SCALE {
            return Err(exceptions::IO.error("The bytes are not a decimal."));
        }
        Ok(Decimal::deserialize(bytes))
    });
    m.method("Read7BitEncodedInt(): Int32", |this: &Binary| {
        this.read_packed(32).map(|number| number as i32)
    });
    m.method("Read7BitEncodedInt64(): Int64", |this: &Binary| {
        this.read_packed(64).map(|number| number as i64)
    });
    m.method("ReadBytes(Int32): Byte[]", |this: &Binary, len: i32| {
        this.stream()
            .read_up_to(count(len, "count")?)
            .map(|bytes| Array::from_bytes(&bytes))
    });
    m.method(
        "Read(Byte[], Int32, Int32): Int32",
        |this: &Binary, buffer: &Array, start: Option<i32>, len: Option<i32>| {
            this.stream().read_into(buffer, start, len)
        },
    );
    m.method("ReadString(): String", |this: &Binary| {
        let len = this.read_packed(32)? as usize;
        let bytes = this.stream().read_up_to(len)?;
        if bytes.len() < len {
            Err(end_of_stream())
        } else {
            Ok(this.encoding.decode(&bytes))
        }
    });
    m.method("Read(): Int32", |this: &Binary| {
        this.read_char().map(unit_or_end)
    });
    m.method("ReadChar(): Char", |this: &Binary| {
        this.read_char()?.map(Value::char).ok_or_else(end_of_stream)
    });
    m.method("ReadChars(Int32): Char[]", |this: &Binary, len: i32| {
        let units = std::iter::from_fn(|| this.read_char().transpose()).take(count(len, "count")?);
        units
            .collect::<Result<Vec<_>>>()
            .map(|units| crate::text::string::char_array(Text::Wide(&units)))
    });
    m.method("PeekChar(): Int32", |this: &Binary| -> Result<i32> {
        let Ok(position) = this.stream().position() else {
            return Ok(-1);
        };
        let unit = this.read_char()?;
        this.stream().seek_from(position, 0)?;
        Ok(unit_or_end(unit))
    });
}

fn writer_members(m: &mut Members) {
    shared_members(m, Access::WRITE);
    number_writers(m);
    m.method("Write(Boolean): Void", |this: &Binary, flag: bool| {
        this.stream().write(&[flag.into()])
    });
    m.method("Write(Decimal): Void", |this: &Binary, number: Decimal| {
        let mut bytes = number.serialize();
        bytes.rotate_left(4);
        this.stream().write(&bytes)
    });
    m.method("Write(Char): Void", |this: &Binary, unit: u16| {
        this.write_text(Text::Wide(&[unit]))
    });
    m.method(
        "Write(Byte[]): Void; Write(Byte[], Int32, Int32): Void",
        |this: &Binary, bytes: &Array, start: Option<i32>, len: Option<i32>| {
            this.stream().write(&range_check::bytes(bytes, start, len)?)
        },
    );
    m.method(
        "Write(Char[]): Void; Write(Char[], Int32, Int32): Void",
        |this: &Binary, units: &Array, start: Option<i32>, len: Option<i32>| {
            this.write_text(characters(units, start, len)?.as_text())
        },
    );
    m.method("Write(String): Void", |this: &Binary, text: &Str| {
        let bytes = this.encoding.encode(text.text());
        this.write_packed(bytes.len() as u64)?;
        this.stream().write(&bytes)
    });
    m.method(
        "Write7BitEncodedInt(Int32): Void",
        |this: &Binary, number: u32| this.write_packed(number.into()),
    );
    m.method(
        "Write7BitEncodedInt64(Int64): Void",
        |this: &Binary, number: u64| this.write_packed(number),
    );
    m.method(
        "Seek(Int32, SeekOrigin): Int64",
        |this: &Binary, offset: i64, origin: i32| this.stream().seek_from(offset, origin),
    );
    m.method("Flush(): Void", |this: &Binary| this.stream().flush());
}
