//! `System.Console`, over the host's streams.

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, IsTerminal, Read};

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::host;
use psjit_core::types::{Members, Type, TypeDef};
use psjit_core::value::{Str, Value};
use psjit_core::variables::host::CONSOLE_COLOR;

use super::keyboard::cursor_position;
use crate::io::stream::{Access, Device, STREAM, Stream};
use crate::io::text_reader::{Reader, TEXT_READER, unit_or_end};
use crate::io::text_source::TextSource;
use crate::io::text_writer::{WRITE, WRITE_LINE, Writer};
use crate::range_check::require;
use crate::text::codec::{Charset, Encoding};

pub static CONSOLE: TypeDef = TypeDef::class("System.Console").members(members);

/// The size that a console has when it is no terminal.
const DEFAULT_SIZE: (usize, usize) = (80, 24);
/// The colour of a console that has not been given one.
const NO_COLOR: i64 = -1;

fn input_failure(error: io::Error) -> Unwind {
    exceptions::IO.error(format!("Cannot read standard input: {error}"))
}

/// It takes a line at a time, and so leaves the rest for `Read-Host` and `$input`.
fn standard_input() -> Value {
    let fetch = |bytes: &mut Vec<u8>, most: usize| {
        host::flush()?;
        io::stdin()
            .lock()
            .take(most as u64)
            .read_until(b'\n', bytes)
            .map(drop)
            .map_err(input_failure)
    };
    Reader::create(
        &TEXT_READER,
        TextSource::new(Box::new(fetch), Encoding::UTF8).ignoring_mark(),
    )
}

enum Standard {
    Input,
    Output,
    Error,
}

impl Device for Standard {
    fn read(&mut self, into: &mut [u8]) -> Result<usize> {
        host::flush()?;
        io::stdin().read(into).map_err(input_failure)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Standard::Error => host::write_error(&String::from_utf8_lossy(bytes)),
            Standard::Input | Standard::Output => host::write_bytes(bytes)?,
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        host::flush()
    }
}

fn members(m: &mut Members) {
    let output = redirectable(
        m,
        "Out: TextWriter",
        "SetOut(TextWriter): Void",
        Writer::standard_output(),
    );
    _ = redirectable(
        m,
        "Error: TextWriter",
        "SetError(TextWriter): Void",
        Writer::standard_error(),
    );
    let input = redirectable(
        m,
        "In: TextReader",
        "SetIn(TextReader): Void",
        standard_input(),
    );

    m.static_raw(WRITE, move |call| {
        Writer::of(&output())?.write_arguments(call.overload, call.arguments)
    });
    m.static_raw(WRITE_LINE, move |call| {
        let output = output();
        Writer::of(&output)?.write_arguments(call.overload, call.arguments)?;
        Writer::of(&output)?.end_line()
    });
    m.static_method("ReadLine(): String", move || {
        read(&input(), TextSource::read_line)
    });
    m.static_method("Read(): Int32", move || {
        read(&input(), TextSource::read).map(unit_or_end)
    });

    m.static_method(
        "OpenStandardInput(): Stream; OpenStandardInput(Int32): Stream",
        || Stream::create(&STREAM, Standard::Input, Access::READ),
    );
    m.static_method(
        "OpenStandardOutput(): Stream; OpenStandardOutput(Int32): Stream",
        || Stream::create(&STREAM, Standard::Output, Access::WRITE),
    );
    m.static_method(
        "OpenStandardError(): Stream; OpenStandardError(Int32): Stream",
        || Stream::create(&STREAM, Standard::Error, Access::WRITE),
    );
    m.static_property("IsInputRedirected: Boolean", || !io::stdin().is_terminal());
    m.static_property("IsOutputRedirected: Boolean", || !host::is_terminal());
    m.static_property("IsErrorRedirected: Boolean", || !io::stderr().is_terminal());
    for signature in ["InputEncoding: Encoding", "OutputEncoding: Encoding"] {
        m.static_property(signature, || Encoding::UTF8);
        m.static_setter(signature, |encoding: &Encoding| match encoding.charset {
            Charset::Utf8 => Ok(()),
            _ => Err(Unwind::unsupported(format_args!(
                "a console in the encoding {}",
                encoding.web_name()
            ))),
        });
    }
    terminal_members(m);
    super::keyboard::console_members(m);
}

/// Declares a reader or writer that scripts can replace, and gives the way to the current one.
fn redirectable(
    m: &mut Members,
    property: &'static str,
    setter: &'static str,
    first: Value,
) -> impl Fn() -> Value + Copy + use<> {
    let current: &'static RefCell<Value> = Box::leak(Box::new(first.into()));
    let get = move || current.borrow().clone();
    m.static_property(property, get);
    m.static_method(setter, move |new: Option<Value>| {
        new.map(|new| drop(current.replace(new)))
            .ok_or_else(|| exceptions::ARGUMENT_NULL.error("The console's stream cannot be null."))
    });
    get
}

fn read<R: Default>(reader: &Value, read: fn(&mut TextSource) -> Result<R>) -> Result<R> {
    reader
        .as_native::<Reader>()
        .map_or(Ok(R::default()), |reader| reader.with_source(read))
}

/// Control sequences go only to a terminal.
fn control(sequence: &str) -> Result<()> {
    if host::is_terminal() {
        host::write(sequence)
    } else {
        Ok(())
    }
}

fn terminal_members(m: &mut Members) {
    let size = || host::size().unwrap_or(DEFAULT_SIZE);
    for signature in [
        "WindowWidth: Int32",
        "BufferWidth: Int32",
        "LargestWindowWidth: Int32",
    ] {
        m.static_property(signature, move || size().0);
    }
    for signature in [
        "WindowHeight: Int32",
        "BufferHeight: Int32",
        "LargestWindowHeight: Int32",
    ] {
        m.static_property(signature, move || size().1);
    }
    m.static_method("Clear(): Void", || control("\x1b[H\x1b[2J"));
    m.static_method("Beep(): Void", || control("\x07"));
    m.static_property("CursorVisible: Boolean", || -> Result<()> {
        Err(Unwind::unsupported("asking whether the cursor is visible"))
    });
    m.static_setter("CursorVisible: Boolean", |is_visible: bool| {
        control(if is_visible { "\x1b[?25h" } else { "\x1b[?25l" })
    });
    m.static_property("Title: String", || "");
    m.static_setter("Title: String", |title: &Str| {
        control(&format!("\x1b]0;{title}\x07"))
    });
    m.static_method(
        "SetCursorPosition(Int32, Int32): Void",
        |left: i32, top: i32| {
            require((0..i16::MAX.into()).contains(&left), "left")?;
            require((0..i16::MAX.into()).contains(&top), "top")?;
            control(&format!("\x1b[{};{}H", top + 1, left + 1))
        },
    );
    m.static_method("GetCursorPosition(): ValueTuple[Int32,Int32]", || {
        let (left, top) = cursor_position()?;
        let tuple = Type::named("System.ValueTuple").expect("the library has tuples");
        psjit_core::members::call_static(tuple, "Create", &[left.into(), top.into()])
    });
    m.constant("WindowLeft: Int32", 0);
    m.constant("WindowTop: Int32", 0);
    for (signature, command) in [("CursorLeft: Int32", 'G'), ("CursorTop: Int32", 'd')] {
        m.static_property(signature, move || {
            cursor_position().map(|(left, top)| if command == 'G' { left } else { top })
        });
        m.static_setter(signature, move |position: i32| {
            require((0..i16::MAX.into()).contains(&position), "value")?;
            control(&format!("\x1b[{}{command}", position + 1))
        });
    }

    let colors: &'static [Cell<i64>; 2] = Box::leak(Box::new([NO_COLOR.into(), NO_COLOR.into()]));
    for (signature, color, base) in [
        ("ForegroundColor: ConsoleColor", &colors[0], 30),
        ("BackgroundColor: ConsoleColor", &colors[1], 40),
    ] {
        m.static_property(signature, move || {
            Value::enumeration(CONSOLE_COLOR.ty(), color.get())
        });
        m.static_setter(signature, move |new: i64| {
            color.set(new);
            // A console colour has blue in its low bit, where a terminal's has red.
            let code = (new & 1) << 2 | new & 2 | (new & 4) >> 2;
            control(&format!(
                "\x1b[{}m",
                base + if new == NO_COLOR {
                    9
                } else {
                    code + (new >> 3) * 60
                }
            ))
        });
    }
    m.static_method("ResetColor(): Void", move || {
        colors.iter().for_each(|color| color.set(NO_COLOR));
        control("\x1b[39;49m")
    });
}
