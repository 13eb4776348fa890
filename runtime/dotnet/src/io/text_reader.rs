//! `TextReader`, `StreamReader` and `StringReader`

use std::cell::RefCell;

use psjit_core::error::Result;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use super::failure::disposed;
use super::file_stream;
use super::stream::{Access, Stream, Underlying};
use super::text_source::TextSource;
use crate::range_check::part;
use crate::text::codec::Encoding;

pub static TEXT_READER: TypeDef = TypeDef::class("System.IO.TextReader")
    .implements("IDisposable")
    .members(members);
pub static STREAM_READER: TypeDef = TypeDef::class("System.IO.StreamReader")
    .extends(&TEXT_READER)
    .members(stream_members);
pub static STRING_READER: TypeDef = TypeDef::class("System.IO.StringReader")
    .extends(&TEXT_READER)
    .members(|m| {
        m.constructor("new(String)", |text: &Str| {
            Reader::create(&STRING_READER, TextSource::from_text(text))
        });
    });

pub struct Reader {
    /// Gone once the reader is closed.
    source: RefCell<Option<TextSource>>,
    base: Option<Underlying>,
}

impl NativeObject for Reader {}

impl Reader {
    pub fn create(def: &'static TypeDef, source: TextSource) -> Value {
        Value::native(
            def.ty(),
            Reader {
                source: Some(source).into(),
                base: None,
            },
        )
    }

    pub fn with_source<R>(&self, read: impl FnOnce(&mut TextSource) -> Result<R>) -> Result<R> {
        read(
            self.source
                .borrow_mut()
                .as_mut()
                .ok_or_else(|| disposed("reader"))?,
        )
    }
}

/// A character as `Read` and `Peek` give it.
pub fn unit_or_end(unit: Option<u16>) -> i32 {
    unit.map_or(-1, i32::from)
}

pub(super) fn open(path: &str, encoding: Encoding, detects_mark: Option<bool>) -> Result<Value> {
    over(
        file_stream::open(path, file_stream::OPEN, Some(Access::READ.0), None)?,
        encoding,
        detects_mark,
        None,
    )
}

fn over(
    stream: Value,
    encoding: Encoding,
    detects_mark: Option<bool>,
    leave_open: Option<bool>,
) -> Result<Value> {
    let base = Some(Underlying::new(stream.clone(), Access::READ, leave_open)?);
    let fetch =
        move |bytes: &mut Vec<u8>, most| Stream::of(&stream)?.read_more(bytes, most).map(drop);
    let mut source = TextSource::new(Box::new(fetch), encoding);
    // An encoding's own mark is skipped in any case.
    if detects_mark == Some(false) && encoding.preamble().is_empty() {
        source = source.ignoring_mark();
    }
    Ok(Value::native(
        STREAM_READER.ty(),
        Reader {
            source: Some(source).into(),
            base,
        },
    ))
}

fn members(m: &mut Members) {
    m.method("ReadLine(): String", |this: &Reader| {
        this.with_source(TextSource::read_line)
    });
    m.method("ReadToEnd(): String", |this: &Reader| {
        this.with_source(TextSource::read_to_end)
    });
    m.method("Peek(): Int32", |this: &Reader| {
        this.with_source(TextSource::peek).map(unit_or_end)
    });
    m.method("Read(): Int32", |this: &Reader| {
        this.with_source(TextSource::read).map(unit_or_end)
    });
    m.method(
        "Read(Char[], Int32, Int32): Int32; ReadBlock(Char[], Int32, Int32): Int32",
        |this: &Reader, buffer: &Array, start: Option<i32>, count: Option<i32>| {
            let range = part(buffer.len(), start, count)?;
            this.with_source(|source| {
                for index in range.clone() {
                    let Some(unit) = source.read()? else {
                        return Ok(index - range.start);
                    };
                    buffer.set(index, Value::char(unit));
                }
                Ok(range.len())
            })
        },
    );
    m.method("Close(): Void; Dispose(): Void", |this: &Reader| {
        this.source.take();
        this.base.as_ref().map_or(Ok(()), Underlying::release)
    });
}

fn stream_members(m: &mut Members) {
    m.static_raw(
        "new(String); new(String, Boolean); new(String, Encoding); new(String, Encoding, Boolean);
         new(String, Encoding, Boolean, Int32); new(Stream); new(Stream, Boolean); new(Stream, Encoding);
         new(Stream, Encoding, Boolean); new(Stream, Encoding, Boolean, Int32); new(Stream, Encoding, Boolean, Int32, Boolean)",
        |call| {
            let encoding = call.argument(1).as_native().copied().unwrap_or(Encoding::UTF8_BOM);
            let detects_mark = call.arguments.iter().find_map(Value::as_bool);
            match call.argument(0).as_str() {
                Some(path) => open(&path.to_str(), encoding, detects_mark),
                None => over(call.argument(0).clone(), encoding, detects_mark, call.argument(4).as_bool()),
            }
        },
    );
    m.property("CurrentEncoding: Encoding", |this: &Reader| {
        this.with_source(|source| Ok(source.encoding()))
    });
    m.property("BaseStream: Stream", |this: &Reader| {
        this.base.as_ref().map(|base| base.value.clone())
    });
    m.property("EndOfStream: Boolean", |this: &Reader| {
        this.with_source(TextSource::is_at_end)
    });
    m.method("DiscardBufferedData(): Void", |this: &Reader| {
        this.source
            .borrow_mut()
            .iter_mut()
            .for_each(TextSource::discard)
    });
}
