//! Captures what a script writes besides its output.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use psjit_core::error::Result;
use psjit_core::host;
use psjit_core::pipeline::{Output, OutputSlot, Sink};
use psjit_core::streams::{self, Routes, Stream, Target, records};
use psjit_core::value::Value;

use super::ScriptError;

/// What a request wrote besides its output.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Streams {
    /// The errors that the script went on from.
    pub errors: Vec<ScriptError>,
    /// `Write-Warning`
    pub warnings: Vec<String>,
    /// `Write-Verbose`, where the preference lets it through.
    pub verbose: Vec<String>,
    /// `Write-Debug`, where the preference lets it through.
    pub debug: Vec<String>,
    /// `Write-Host` and `Write-Information`
    pub information: Vec<String>,
    /// The text for standard output and standard error, as from `Out-Host` and `[Console]`.
    pub console: String,
}

#[derive(Clone, Default)]
struct Console(Rc<RefCell<Vec<u8>>>);

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Streams {
    pub(super) fn capture<R>(run: impl FnOnce() -> R) -> (R, Streams) {
        let console = Console::default();
        host::redirect(Box::new(console.clone()), Box::new(console.clone()));
        let slot = Rc::<OutputSlot>::default();
        let mut routes = Routes::default();
        routes.redirect(Stream::All, Target::Output(slot.clone()));

        let captured = RefCell::new(Streams::default());
        let sink = |record: Value| add(&captured, &record);
        let sink: &dyn Sink = &sink;
        let result = slot.lend(Output::to(&sink), || {
            streams::under(&Some(routes.into()), run)
        });

        host::flush().expect("writing to memory does not fail");
        let mut captured = captured.take();
        captured.console = String::from_utf8_lossy(&console.0.take()).into();
        (result, captured)
    }
}

fn add(streams: &RefCell<Streams>, record: &Value) -> Result<()> {
    if let Some(error) = record.as_native() {
        streams.borrow_mut().errors.push(ScriptError::of(error));
        return Ok(());
    }
    let text = records::text(record).transpose()?.unwrap_or_default();
    let streams = &mut *streams.borrow_mut();
    let list = match record.ty() {
        Some(ty) if ty.is(&records::WARNING_RECORD) => &mut streams.warnings,
        Some(ty) if ty.is(&records::VERBOSE_RECORD) => &mut streams.verbose,
        Some(ty) if ty.is(&records::DEBUG_RECORD) => &mut streams.debug,
        _ => &mut streams.information,
    };
    list.push(text.to_string());
    Ok(())
}
