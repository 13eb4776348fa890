//! `TextWriter`, `StreamWriter` and `StringWriter`

use std::cell::{Cell, RefCell};

use psjit_core::error::{Result, exceptions};
use psjit_core::text::culture::Culture;
use psjit_core::text::{Text, TextBuf};
use psjit_core::types::{Members, Overload, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};
use psjit_core::{convert, host, members};

use super::failure::disposed;
use super::file::or_utf8;
use super::file_stream::{self, APPEND, CREATE};
use super::stream::{Access, Underlying};
use crate::text::codec::Encoding;
use crate::text::string::characters;
use crate::text::string_builder::{STRING_BUILDER, StringBuilder};

pub static TEXT_WRITER: TypeDef = TypeDef::class("System.IO.TextWriter")
    .implements("IDisposable")
    .members(members);
pub static STREAM_WRITER: TypeDef = TypeDef::class("System.IO.StreamWriter")
    .extends(&TEXT_WRITER)
    .members(stream_members);
pub static STRING_WRITER: TypeDef = TypeDef::class("System.IO.StringWriter")
    .extends(&TEXT_WRITER)
    .members(string_members);

/// How many characters a `StreamWriter` holds back.
const BUFFER_SIZE: usize = 1024;

enum Sink {
    Nothing,
    Output,
    Error,
    Builder(Value),
    Stream(Encoded),
}

struct Encoded {
    base: Underlying,
    encoding: Encoding,
    pending: RefCell<TextBuf>,
    owes_mark: Cell<bool>,
}

impl Encoded {
    fn pass_on(&self) -> Result<()> {
        if self.owes_mark.replace(false) {
            self.base.stream().write(self.encoding.preamble())?;
        }
        let mut pending = self.pending.borrow_mut();
        let bytes = self.encoding.encode(pending.as_text());
        pending.clear();
        self.base.stream().write(&bytes)
    }
}

pub struct Writer {
    sink: Sink,
    new_line: RefCell<Str>,
    flushes_always: Cell<bool>,
    is_closed: Cell<bool>,
}

impl NativeObject for Writer {}

impl Writer {
    fn create(def: &'static TypeDef, sink: Sink) -> Value {
        Value::native(
            def.ty(),
            Writer {
                sink,
                new_line: Str::from("\n").into(),
                flushes_always: false.into(),
                is_closed: false.into(),
            },
        )
    }

    pub fn standard_output() -> Value {
        Writer::create(&TEXT_WRITER, Sink::Output)
    }

    pub fn standard_error() -> Value {
        Writer::create(&TEXT_WRITER, Sink::Error)
    }

    /// The writer that an argument holds.
    pub fn of(value: &Value) -> Result<&Writer> {
        value
            .as_native()
            .ok_or_else(|| exceptions::ARGUMENT_NULL.error("The writer is null."))
    }

    pub fn encoding(&self) -> Encoding {
        match &self.sink {
            Sink::Stream(encoded) => encoded.encoding,
            Sink::Builder(_) | Sink::Nothing => Encoding {
                writes_bom: false,
                ..Encoding::UTF16_LE
            },
            Sink::Output | Sink::Error => Encoding::UTF8,
        }
    }

    pub fn write(&self, text: Text) -> Result<()> {
        match &self.sink {
            Sink::Nothing => {}
            Sink::Output => host::write(&text.to_str())?,
            Sink::Error => host::write_error(&text.to_str()),
            _ if self.is_closed.get() => return Err(disposed("writer")),
            Sink::Builder(builder) => builder
                .as_native::<StringBuilder>()
                .map_or(Ok(()), |builder| builder.append(text))?,
            Sink::Stream(encoded) => {
                encoded.pending.borrow_mut().push_text(text);
                let ends_in_half = text
                    .units()
                    .next_back()
                    .is_some_and(|unit| (0xD800..0xDC00).contains(&unit));
                if self.flushes_always.get() && !ends_in_half {
                    self.flush()?;
                } else if encoded.pending.borrow().len() >= BUFFER_SIZE && !ends_in_half {
                    encoded.pass_on()?;
                }
            }
        }
        Ok(())
    }

    /// Runs any overload of `Write` or `WriteLine`.
    pub fn write_arguments(&self, overload: &Overload, arguments: &[Value]) -> Result<()> {
        let text = match arguments {
            [] => Str::empty(),
            [value] if value.is_null() => Str::empty(),
            [first, rest @ ..] => match (first.as_str(), first.as_sequence()) {
                (Some(text), _) if rest.is_empty() => text.clone(),
                (Some(template), _) => {
                    let packed = rest[0]
                        .as_sequence()
                        .filter(|_| overload.parameters[1].ty.element().is_some());
                    convert::format_composite(
                        template,
                        packed
                            .map(|packed| packed.to_vec())
                            .as_deref()
                            .unwrap_or(rest),
                        Culture::current(),
                    )?
                }
                (_, Some(units)) if overload.parameters[0].ty.element().is_some() => {
                    let number = |index: usize| rest.get(index).and_then(Value::as_i32);
                    characters(units, number(0), number(1))?.into()
                }
                _ => convert::dotnet_string(first)?,
            },
        };
        self.write(text.text())
    }

    pub fn end_line(&self) -> Result<()> {
        self.write(self.new_line.borrow().text())
    }

    pub fn flush(&self) -> Result<()> {
        match &self.sink {
            Sink::Output => host::flush(),
            Sink::Stream(_) if self.is_closed.get() => Err(disposed("writer")),
            Sink::Stream(encoded) => encoded
                .pass_on()
                .and_then(|()| encoded.base.stream().flush()),
            _ => Ok(()),
        }
    }

    fn close(&self) -> Result<()> {
        if self.is_closed.get() {
            return Ok(());
        }
        let flushed = self.flush();
        self.is_closed.set(true);
        match &self.sink {
            Sink::Stream(encoded) => flushed.and(encoded.base.release()),
            _ => flushed,
        }
    }
}

macro_rules! overloads {
    ($name:literal $($more:literal)?) => {
        overloads!(@ $name; $($more)? "String" "Boolean" "Char" "Char[]" "Decimal" "Double" "Int32" "Int64" "Single"
            "UInt32" "UInt64" "Object" "Char[], Int32, Int32" "String, Object" "String, Object, Object"
            "String, Object, Object, Object" "String, params Object[]")
    };
    (@ $name:literal; $($parameters:literal)*) => { concat!($($name, "(", $parameters, "): Void;"),*) };
}

pub const WRITE: &str = overloads!("Write");
pub const WRITE_LINE: &str = overloads!("WriteLine" "");

pub(super) fn open(path: &str, mode: i32, encoding: Encoding) -> Result<Value> {
    over(
        file_stream::open(path, mode, Some(Access::WRITE.0), None)?,
        encoding,
        None,
    )
}

fn over(stream: Value, encoding: Encoding, leave_open: Option<bool>) -> Result<Value> {
    let base = Underlying::new(stream, Access::WRITE, leave_open)?;
    let owes_mark = (base.stream().position().unwrap_or(0) == 0).into();
    Ok(Writer::create(
        &STREAM_WRITER,
        Sink::Stream(Encoded {
            base,
            encoding,
            pending: RefCell::default(),
            owes_mark,
        }),
    ))
}

fn members(m: &mut Members) {
    m.static_property("Null: TextWriter", || {
        Writer::create(&TEXT_WRITER, Sink::Nothing)
    });
    m.raw(WRITE, |call| {
        Writer::of(call.this)?.write_arguments(call.overload, call.arguments)
    });
    m.raw(WRITE_LINE, |call| {
        let writer = Writer::of(call.this)?;
        writer.write_arguments(call.overload, call.arguments)?;
        writer.end_line()
    });
    m.property("Encoding: Encoding", |this: &Writer| this.encoding());
    m.property("NewLine: String", |this: &Writer| {
        this.new_line.borrow().clone()
    });
    m.setter("NewLine: String", |this: &Writer, text: &Str| {
        drop(this.new_line.replace(text.clone()))
    });
    m.method("Flush(): Void", |this: &Writer| this.flush());
    m.method("Close(): Void; Dispose(): Void", |this: &Writer| {
        this.close()
    });
}

fn stream_members(m: &mut Members) {
    m.constructor(
        "new(String); new(String, Boolean); new(String, Boolean, Encoding); new(String, Boolean, Encoding, Int32)",
        |path: &Str, append: Option<bool>, encoding: Option<&Encoding>| {
            open(&path.to_str(), if append == Some(true) { APPEND } else { CREATE }, or_utf8(encoding))
        },
    );
    m.constructor(
        "new(Stream); new(Stream, Encoding); new(Stream, Encoding, Int32); new(Stream, Encoding, Int32, Boolean)",
        |stream: Value, encoding: Option<&Encoding>, _size: Option<i32>, leave_open: Option<bool>| over(stream, or_utf8(encoding), leave_open),
    );
    m.property("AutoFlush: Boolean", |this: &Writer| {
        this.flushes_always.get()
    });
    m.setter("AutoFlush: Boolean", |this: &Writer, is_on: bool| {
        this.flushes_always.set(is_on);
        if is_on { this.flush() } else { Ok(()) }
    });
    m.property("BaseStream: Stream", |this: &Writer| match &this.sink {
        Sink::Stream(encoded) => encoded.base.value.clone(),
        _ => Value::NULL,
    });
}

fn string_members(m: &mut Members) {
    fn builder(writer: &Writer) -> Value {
        match &writer.sink {
            Sink::Builder(builder) => builder.clone(),
            _ => Value::NULL,
        }
    }
    m.constructor("new(); new(StringBuilder)", |given: Option<Value>| {
        let builder = given.map_or_else(|| members::construct(STRING_BUILDER.ty(), &[]), Ok);
        builder.map(|builder| Writer::create(&STRING_WRITER, Sink::Builder(builder)))
    });
    m.method("GetStringBuilder(): StringBuilder", builder);
    m.method("ToString(): String", |this: &Writer| {
        convert::dotnet_string(&builder(this))
    });
}
