//! The table through which native code reaches everything outside itself. The code holds indexes
//! into it and never an address, so the same code can be loaded in another process.

use std::any::Any;
use std::ptr;
use std::rc::Rc;

use hashbrown::HashMap;
use psjit_core::frame::machine;
use psjit_core::scope;
use psjit_core::script::{Body, Code};
use psjit_core::tiering::Unit;
use psjit_core::types::Type;
use psjit_core::value::{Shape, Value, heap};
use serde::{Deserialize, Serialize};

use crate::exits::Exits;
use crate::helpers::Helper;
use crate::stats::{self, Counter};

/// The entry that every table starts with: the address of the unit's [`Exits`].
pub const EXITS: LinkId = LinkId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LinkId(pub u32);

#[derive(Clone, Copy)]
pub enum Link {
    Helper(Helper),
    Machine,
    Interrupt,
    GlobalFrame,
    /// The head of the free list for blocks of this size.
    FreeList(usize),
    Shape(&'static Shape),
    Type(Type),
    Code(&'static Code),
    Body(&'static Body),
    Unit(&'static Unit),
    /// The payload of a value that lives as long as the code.
    Payload(&'static Value),
    /// A number that differs from run to run, such as the address of a session.
    Number(u64),
    /// A site's cache, a plan or a template, which a helper is given.
    Data(&'static dyn Any),
}

/// Keeps a value that translation has made, for code to refer to. Code is never freed.
pub fn lasting(value: Value) -> &'static Value {
    if value.is_heap() {
        stats::count(Counter::HeapConstants);
    }
    Box::leak(Box::new(value))
}

impl Link {
    pub fn word(self) -> u64 {
        let address = match self {
            Link::Helper(helper) => helper.address(),
            Link::Machine => machine::address(),
            Link::Interrupt => ptr::from_ref(machine::interrupt()).addr(),
            Link::GlobalFrame => ptr::from_ref(scope::global_frame()).addr(),
            Link::FreeList(size) => heap::free_list_address(size),
            Link::Shape(shape) => ptr::from_ref(shape).addr(),
            Link::Code(code) => ptr::from_ref(code).addr(),
            Link::Body(body) => ptr::from_ref(body).addr(),
            Link::Unit(unit) => ptr::from_ref(unit).addr(),
            Link::Data(data) => ptr::from_ref(data).addr(),
            Link::Type(ty) => return Value::from(ty).payload(),
            Link::Payload(value) => return value.payload(),
            Link::Number(number) => return number,
        };
        address as u64
    }

    /// A link to something counted, which from now on is never freed.
    pub fn keeping<T: Any>(data: &Rc<T>) -> Link {
        let kept: &'static Rc<T> = Box::leak(Box::new(data.clone()));
        Link::Data(&**kept)
    }
}

pub struct Links {
    words: Vec<u64>,
    known: HashMap<u64, LinkId>,
}

impl Default for Links {
    fn default() -> Links {
        Links {
            words: vec![0],
            known: HashMap::new(),
        }
    }
}

impl Links {
    pub fn add(&mut self, link: Link) -> LinkId {
        let word = link.word();
        *self.known.entry(word).or_insert_with(|| {
            self.words.push(word);
            LinkId(self.words.len() as u32 - 1)
        })
    }

    /// A table with just these entries after the first, even where two are the same.
    pub fn of(links: impl Iterator<Item = Link>) -> Links {
        let mut table = Links::default();
        table.words.extend(links.map(Link::word));
        table
    }

    /// The entries after the first.
    pub fn words(&self) -> impl Iterator<Item = u64> {
        self.words[1..].iter().copied()
    }

    /// The finished table, which is never freed.
    pub fn seal(mut self, exits: Exits) -> &'static [u64] {
        self.words[EXITS.0 as usize] = ptr::from_ref(Box::leak(Box::new(exits))).addr() as u64;
        self.words.leak()
    }
}
