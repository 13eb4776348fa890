//! The host: standard output, error and input, and the formatter that turns objects into text.
//!
//! Standard output is buffered. It is flushed before anything else can be seen to act (a write to
//! standard error, a read, a child program), at exit, and after every write on a terminal.

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, ErrorKind, IsTerminal, Write};

use rustix::event::{self, PollFd, PollFlags, Timespec};
use rustix::io::Errno;

use crate::convert;
use crate::error::record::Record;
use crate::error::{Flow, Result, Unwind};
use crate::frame::machine;
use crate::members::notes;
use crate::pipeline::{Output, Sink};
use crate::streams::records;
use crate::value::Value;

const BUFFER_SIZE: usize = 32 * 1024;

struct Console {
    pending: Vec<u8>,
    /// What an embedder has put in place of standard output.
    output: Option<Box<dyn Write>>,
    error: Option<Box<dyn Write>>,
    is_terminal: Option<bool>,
    has_failed: bool,
}

thread_local! {
    static CONSOLE: RefCell<Console> = const {
        RefCell::new(Console {
            pending: Vec::new(),
            output: None,
            error: None,
            is_terminal: None,
            has_failed: false,
        })
    };
    static DEFAULT_OUTPUT: Cell<usize> = const { Cell::new(usize::MAX) };
    static IS_INTERACTIVE: Cell<bool> = const { Cell::new(true) };
    static NEW_FORMATTER: Cell<fn() -> Box<dyn Formatter>> = const { Cell::new(|| Box::new(PlainFormatter)) };
}

impl Console {
    fn is_terminal(&mut self) -> bool {
        *self
            .is_terminal
            .get_or_insert_with(|| io::stdout().is_terminal())
    }

    fn flush(&mut self) -> Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let send = |to: &mut dyn Write| to.write_all(&self.pending).and_then(|()| to.flush());
        let written = match &mut self.output {
            Some(output) => send(output),
            None => send(&mut io::stdout().lock()),
        };
        self.pending.clear();
        written.map_err(|error| {
            if error.kind() != ErrorKind::BrokenPipe && !self.has_failed {
                self.has_failed = true;
                self.write_error(&format!(
                    "psjit: cannot write to standard output: {error}\n"
                ));
            }
            Unwind::from(Flow::Interrupt)
        })
    }

    fn write_error(&mut self, text: &str) {
        // There is nowhere left to report a failure of this.
        let _ = match &mut self.error {
            Some(error) => error.write_all(text.as_bytes()),
            None => io::stderr().write_all(text.as_bytes()),
        };
    }
}

/// Sends what would go to standard output and standard error somewhere else.
pub fn redirect(output: Box<dyn Write>, error: Box<dyn Write>) {
    CONSOLE.with_borrow_mut(|console| {
        console.output = Some(output);
        console.error = Some(error);
        console.is_terminal = Some(false);
    });
}

/// Whether [`redirect`] is in force, so that child programs cannot share the process's streams.
pub fn is_redirected() -> bool {
    CONSOLE.with_borrow(|console| console.output.is_some())
}

/// Writes to standard output. If that is closed or full, the run is interrupted.
pub fn write_bytes(bytes: &[u8]) -> Result<()> {
    CONSOLE.with_borrow_mut(|console| {
        console.pending.extend_from_slice(bytes);
        if console.pending.len() >= BUFFER_SIZE || console.is_terminal() {
            return console.flush();
        }
        Ok(())
    })
}

pub fn write(text: &str) -> Result<()> {
    write_bytes(text.as_bytes())
}

pub fn write_line(text: &str) -> Result<()> {
    write(text)?;
    write("\n")
}

/// Shows a line on a terminal until the next output replaces it.
pub fn show_status(text: &str) -> Result<()> {
    const ERASE_LINE: &str = "\r\x1b[K";
    write(&format!("{ERASE_LINE}{text}"))?;
    CONSOLE.with_borrow_mut(|console| console.pending.extend_from_slice(ERASE_LINE.as_bytes()));
    Ok(())
}

pub fn flush() -> Result<()> {
    CONSOLE.with_borrow_mut(Console::flush)
}

/// Whether output was lost for a reason other than a closed pipe. The exit code should say so.
pub fn has_failed() -> bool {
    CONSOLE.with_borrow(|console| console.has_failed)
}

/// Writes to standard error, after all earlier output.
pub fn write_error(text: &str) {
    CONSOLE.with_borrow_mut(|console| {
        // The next write to standard output meets the same failure, and ends the run.
        let _ = console.flush();
        console.write_error(text);
    });
}

/// A line of standard input without its terminator, or nothing at the end.
pub fn read_line() -> Result<Option<String>> {
    flush()?;
    await_typing()?;
    let mut line = Vec::new();
    if io::stdin().lock().read_until(b'\n', &mut line).unwrap_or(0) == 0 {
        return Ok(None);
    }
    let line = line.strip_suffix(b"\n").unwrap_or(&line);
    let line = line.strip_suffix(b"\r").unwrap_or(line);
    Ok(Some(String::from_utf8_lossy(line).into_owned()))
}

/// A read cannot be interrupted, so the wait for someone at a terminal happens here. A terminal
/// gives one line to each read, so none is waiting in a buffer of ours.
fn await_typing() -> Result<()> {
    const BETWEEN_POLLS: Timespec = Timespec {
        tv_sec: 0,
        tv_nsec: 50_000_000,
    };
    thread_local!(static IS_TERMINAL: bool = io::stdin().is_terminal());
    let input = io::stdin();
    let is_idle = || {
        let ready = event::poll(
            &mut [PollFd::new(&input, PollFlags::IN)],
            Some(&BETWEEN_POLLS),
        );
        matches!(ready, Ok(0) | Err(Errno::INTR))
    };
    while IS_TERMINAL.with(|it| *it) && is_idle() {
        machine::poll()?;
    }
    Ok(())
}

/// Makes every prompt an error, as `-NonInteractive` does.
pub fn forbid_prompts() {
    IS_INTERACTIVE.set(false);
}

pub fn is_interactive() -> bool {
    IS_INTERACTIVE.get()
}

/// Whether standard output is a terminal.
pub fn is_terminal() -> bool {
    CONSOLE.with_borrow_mut(Console::is_terminal)
}

/// The terminal's columns and rows, if standard output is one.
pub fn size() -> Option<(usize, usize)> {
    let size = is_terminal()
        .then(|| rustix::termios::tcgetwinsize(io::stdout()))?
        .ok()?;
    (size.ws_col > 0).then_some((size.ws_col.into(), size.ws_row.into()))
}

pub fn width() -> Option<usize> {
    size().map(|(columns, _)| columns)
}

/// Turns a stream of objects into text, for the host or for a file that output is redirected to.
pub trait Formatter {
    /// Appends whole lines, with their terminators. Objects may be held back to lay out a table.
    fn write(&mut self, item: Value, text: &mut String) -> Result<()>;

    /// Appends whatever was held back.
    fn finish(&mut self, text: &mut String) -> Result<()>;
}

/// What an engine without the commands crate prints: each object as a string.
struct PlainFormatter;

impl Formatter for PlainFormatter {
    fn write(&mut self, item: Value, text: &mut String) -> Result<()> {
        crate::enumerate::for_each(&item, |item| {
            if !item.is_null() {
                text.push_str(&convert::to_string(&item)?.to_str());
                text.push('\n');
            }
            Ok(())
        })
    }

    fn finish(&mut self, _: &mut String) -> Result<()> {
        Ok(())
    }
}

pub fn set_formatter(new: fn() -> Box<dyn Formatter>) {
    NEW_FORMATTER.set(new);
}

/// A formatter, and the buffer that it writes into.
pub struct Printer(RefCell<(Box<dyn Formatter>, String)>);

impl Default for Printer {
    fn default() -> Printer {
        Printer(RefCell::new((NEW_FORMATTER.get()(), String::new())))
    }
}

impl Printer {
    pub fn print(&self, item: Value, send: &dyn Fn(&str) -> Result<()>) -> Result<()> {
        let text = records::text(&item)
            .transpose()?
            .or_else(|| notes::spelling(&item));
        let item = text.map_or(item, Value::from);
        match self.0.try_borrow_mut() {
            Ok(mut state) => {
                let (formatter, text) = &mut *state;
                text.clear();
                let formatted = formatter.write(item, text);
                send(text).and(formatted)
            }
            // Formatting ran script code, which has written to the same place.
            Err(_) => {
                let nested = Printer::default();
                nested.print(item, send)?;
                nested.finish(send)
            }
        }
    }

    pub fn finish(&self, send: &dyn Fn(&str) -> Result<()>) -> Result<()> {
        let Ok(mut state) = self.0.try_borrow_mut() else {
            return Ok(());
        };
        let (formatter, text) = &mut *state;
        text.clear();
        let formatted = formatter.finish(text);
        send(text).and(formatted)
    }
}

/// Whether an output leads straight to standard output, so that a program can write there itself.
pub fn is_standard_output(out: Output) -> bool {
    out.word() == DEFAULT_OUTPUT.get() && !is_redirected()
}

/// Runs something whose output is formatted and printed, and flushes it however that ends.
pub fn with_default_output<R>(run: impl FnOnce(Output) -> Result<R>) -> Result<R> {
    let printer = Printer::default();
    let sink = |item: Value| {
        // An error record that is plain output, as `$_` in a `catch` is, stays on standard output.
        let is_plain = item
            .as_native::<Record>()
            .is_some_and(|error| !error.is_merged.get());
        let shown = if is_plain { None } else { records::show(&item) };
        shown.unwrap_or_else(|| printer.print(item, &write))
    };
    let sink: &dyn Sink = &sink;
    let out = Output::to(&sink);
    let outer = DEFAULT_OUTPUT.replace(out.word());
    let result = run(out);
    DEFAULT_OUTPUT.set(outer);
    let finished = printer.finish(&write).and(flush());
    result.and_then(|result| finished.map(|()| result))
}
