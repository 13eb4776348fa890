//! Lanes: the stages that only run a block of script on each object. The compiler inlines that block
//! into whatever writes to the stage.

use std::cell::Cell;

use psjit_ir::{Automatic, Entry, Reg};

use super::Output;
use crate::frame::Frame;
use crate::script::Code;
use crate::value::Types;

const MOST_LANES: usize = 2;

/// Whose block it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A function's own process block, with the place of the parameter that takes the object.
    Process(Option<usize>),
    /// That of a `ForEach-Object`.
    Map,
    /// That of a `Where-Object`, which passes the object on if the block's output is true.
    Filter,
}

#[derive(Clone, Copy)]
pub struct Lane {
    pub code: &'static Code,
    pub role: Role,
    /// The register of `$_`.
    pub item: Reg,
    /// The objects that the parameter takes without a conversion or a check.
    pub types: Types,
}

impl Lane {
    pub fn new(code: &'static Code, role: Role, types: Types) -> Option<Lane> {
        let function = &code.function;
        let is_plain = match role {
            Role::Process(parameter) => parameter.is_none_or(|index| 3 + index < size_of::<Code>()),
            _ => function.parameters.is_empty() && function.automatic(Automatic::Args).is_none(),
        };
        let lane = Lane {
            code,
            role,
            item: function.automatic(Automatic::Item)?,
            types,
        };
        (is_plain && function.entry(lane.entry()).is_some()).then_some(lane)
    }

    pub fn entry(&self) -> Entry {
        match self.code.function.entry(Entry::Process) {
            Some(_) => Entry::Process,
            None => Entry::End,
        }
    }

    /// A number that no other lane has: an address within its code.
    pub fn key(&self) -> usize {
        let offset = match self.role {
            Role::Map => 0,
            Role::Filter => 1,
            Role::Process(parameter) => parameter.map_or(2, |index| 3 + index),
        };
        std::ptr::from_ref(self.code).addr() + offset
    }
}

/// Where the output of a body has gone.
#[derive(Default)]
pub struct Outlets {
    lanes: [Cell<Option<Lane>>; MOST_LANES],
    /// To a sink that is none of those lanes.
    pub has_sink: Cell<bool>,
    /// To a capture, or nowhere.
    pub has_capture: Cell<bool>,
}

impl Outlets {
    pub fn lanes(&self) -> impl Iterator<Item = Lane> {
        self.lanes.iter().map_while(Cell::get)
    }

    #[inline]
    pub fn note(frame: &Frame, out: Output) {
        let outlets = &frame.code.outlets;
        if !out.is_sink() {
            return outlets.has_capture.set(true);
        }
        // Inlined code takes `$script:` and commands to mean what they do around it.
        let inlet = out.inlet().filter(|it| it.script.is(frame.script()));
        if !inlet.is_some_and(|inlet| outlets.add(inlet.lane)) {
            outlets.has_sink.set(true);
        }
    }

    fn add(&self, lane: Lane) -> bool {
        let is_same = |known: Lane| known.key() == lane.key();
        let place = self.lanes.iter().find(|it| it.get().is_none_or(is_same));
        place.inspect(|place| place.set(Some(lane)));
        lane.code.body.pin();
        place.is_some()
    }
}
