//! `GZipStream`, `DeflateStream` and `ZLibStream`

use std::io::{self, Cursor, Read, Write};

use flate2::{Compression, read, write};
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Value;

use super::stream::{Access, Device, STREAM, Stream, Underlying};

psjit_core::type_list! {
    pub(super) TYPES;
    GZIP = stream("System.IO.Compression.GZipStream").members(|m| members(m, &GZIP, Format::Gzip));
    DEFLATE = stream("System.IO.Compression.DeflateStream").members(|m| members(m, &DEFLATE, Format::Deflate));
    ZLIB = stream("System.IO.Compression.ZLibStream").members(|m| members(m, &ZLIB, Format::Zlib));
    MODE = TypeDef::enumeration("System.IO.Compression.CompressionMode", "Decompress=0 Compress=1");
    LEVEL = TypeDef::enumeration("System.IO.Compression.CompressionLevel", "Optimal=0 Fastest=1 NoCompression=2 SmallestSize=3");
    INVALID_DATA = TypeDef::class("System.IO.InvalidDataException").extends(&exceptions::SYSTEM);
}

const fn stream(name: &'static str) -> TypeDef {
    TypeDef::class(name).extends(&STREAM)
}

#[derive(Clone, Copy)]
enum Format {
    Gzip,
    Deflate,
    Zlib,
}

/// An encoder that writes to memory.
trait Encoder: Write {
    fn output(&mut self) -> &mut Vec<u8>;
    fn end(&mut self) -> io::Result<()>;
}

macro_rules! encoders {
    ($($encoder:ident)*) => {$(
        impl Encoder for write::$encoder<Vec<u8>> {
            fn output(&mut self) -> &mut Vec<u8> {
                self.get_mut()
            }

            fn end(&mut self) -> io::Result<()> {
                self.try_finish()
            }
        }
    )*};
}

encoders!(GzEncoder DeflateEncoder ZlibEncoder);

struct Compressor {
    target: Underlying,
    encoder: Box<dyn Encoder>,
}

impl Compressor {
    fn pass_on(&mut self, step: impl FnOnce(&mut dyn Encoder) -> io::Result<()>) -> Result<()> {
        step(&mut *self.encoder).map_err(|error| exceptions::IO.error(error.to_string()))?;
        self.target
            .stream()
            .write(&std::mem::take(self.encoder.output()))
    }
}

impl Device for Compressor {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.pass_on(|encoder| encoder.write_all(bytes))
    }

    fn flush(&mut self) -> Result<()> {
        self.pass_on(|encoder| encoder.flush())?;
        self.target.stream().flush()
    }

    fn close(&mut self) -> Result<()> {
        self.pass_on(|encoder| encoder.end())
            .and(self.target.release())
    }
}

struct Decompressor {
    source: Underlying,
    format: Format,
    /// Made at the first read, over all of the compressed bytes.
    decoder: Option<Box<dyn Read>>,
}

impl Device for Decompressor {
    fn read(&mut self, into: &mut [u8]) -> Result<usize> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None => {
                let bytes = Cursor::new(self.source.stream().read_up_to(usize::MAX)?);
                self.decoder.insert(match self.format {
                    _ if bytes.get_ref().is_empty() => Box::new(bytes),
                    Format::Gzip => Box::new(read::MultiGzDecoder::new(bytes)),
                    Format::Deflate => Box::new(read::DeflateDecoder::new(bytes)),
                    Format::Zlib => Box::new(read::ZlibDecoder::new(bytes)),
                })
            }
        };
        decoder
            .read(into)
            .map_err(|error| INVALID_DATA.error(format!("The compressed data is damaged: {error}")))
    }

    fn close(&mut self) -> Result<()> {
        self.source.release()
    }
}

fn members(m: &mut Members, def: &'static TypeDef, format: Format) {
    let compress = move |stream: Value, level: i32, leave_open: Option<bool>| -> Result<Value> {
        let level = match level {
            1 => Compression::fast(),
            2 => Compression::none(),
            3 => Compression::best(),
            _ => Compression::default(),
        };
        let encoder: Box<dyn Encoder> = match format {
            Format::Gzip => Box::new(write::GzEncoder::new(Vec::new(), level)),
            Format::Deflate => Box::new(write::DeflateEncoder::new(Vec::new(), level)),
            Format::Zlib => Box::new(write::ZlibEncoder::new(Vec::new(), level)),
        };
        let target = Underlying::new(stream, Access::WRITE, leave_open)?;
        Ok(Stream::create(
            def,
            Compressor { target, encoder },
            Access::WRITE,
        ))
    };
    m.constructor(
        "new(Stream, CompressionMode); new(Stream, CompressionMode, Boolean)",
        move |stream: Value, mode: i32, leave_open: Option<bool>| {
            if mode != 0 {
                return compress(stream, 0, leave_open);
            }
            let source = Underlying::new(stream, Access::READ, leave_open)?;
            Ok(Stream::create(
                def,
                Decompressor {
                    source,
                    format,
                    decoder: None,
                },
                Access::READ,
            ))
        },
    );
    m.constructor(
        "new(Stream, CompressionLevel); new(Stream, CompressionLevel, Boolean)",
        compress,
    );
}
