//! Where each stream leads at the moment, and which variables collect from it.

use std::cell::RefCell;
use std::rc::Rc;

use super::{FileSink, Stream, records};
use crate::error::Result;
use crate::error::record::Record;
use crate::pipeline::OutputSlot;
use crate::value::{Array, Value};

#[derive(Clone)]
pub enum Target {
    Discard,
    /// The output of the command that has the `>&1`.
    Output(Rc<OutputSlot>),
    File(Rc<FileSink>),
    Variable(Rc<super::VariableSink>),
}

#[derive(Clone, Default)]
pub struct Routes {
    /// By stream number. `None` is the host.
    targets: [Option<Target>; 7],
    collectors: Vec<(Stream, Array)>,
}

thread_local!(static CURRENT: RefCell<Option<Rc<Routes>>> = const { RefCell::new(None) });

impl Routes {
    pub fn target(&self, stream: Stream) -> Option<&Target> {
        self.targets[stream as usize].as_ref()
    }

    pub fn redirect(&mut self, stream: Stream, target: Target) {
        match stream {
            Stream::All => self.targets.fill(Some(target)),
            _ => self.targets[stream as usize] = Some(target),
        }
    }

    /// Makes a list receive a stream's records too, as `-ErrorVariable` does.
    pub fn add_collector(&mut self, stream: Stream, list: Array) {
        self.collectors.push((stream, list));
    }
}

/// `None` while nothing is redirected or collected.
#[inline]
pub fn current() -> Option<Rc<Routes>> {
    CURRENT.with_borrow(Clone::clone)
}

#[inline]
pub fn under<R>(routes: &Option<Rc<Routes>>, run: impl FnOnce() -> R) -> R {
    let address = |routes: &Option<Rc<Routes>>| routes.as_ref().map(Rc::as_ptr);
    let is_change = CURRENT.with_borrow(address) != address(routes);
    let outer = is_change.then(|| CURRENT.replace(routes.clone()));
    let result = run();
    if let Some(outer) = outer {
        CURRENT.replace(outer);
    }
    result
}

/// Adds a record to the variables that collect its stream.
pub fn collect(stream: Stream, record: &Value) {
    for (collected, list) in current().iter().flat_map(|routes| &routes.collectors) {
        if *collected == stream {
            list.push(record.clone());
        }
    }
}

/// Writes a record to wherever its stream leads.
pub fn send(stream: Stream, record: Value) -> Result<()> {
    match current().as_ref().and_then(|routes| routes.target(stream)) {
        None => records::show(&record).unwrap_or(Ok(())),
        Some(Target::Discard) => Ok(()),
        Some(Target::File(file)) => file.write(record),
        Some(Target::Variable(variable)) => variable.write(record),
        Some(Target::Output(slot)) => {
            if let Some(error) = record.as_native::<Record>() {
                error.is_merged.set(true);
            }
            slot.with(|out| out.write(record.wrapped()))
        }
    }
}
