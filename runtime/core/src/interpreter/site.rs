//! Sites: what one instruction has seen and what it has cached. The compiler reads both.

use std::any::Any;
use std::cell::{Cell, OnceCell};

use psjit_ir::{Out, Pc};

use super::Step;
use crate::frame::Frame;
use crate::pipeline::Outlets;
use crate::tiering::Unit;
use crate::types::Type;
use crate::value::{Shape, Tag, Types, Value};

const MOST_SHAPES: usize = 4;

/// Things that have happened at a site.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags(u16);

impl Flags {
    pub const JUMPED: Flags = Flags(1);
    pub const FELL_THROUGH: Flags = Flags(1 << 1);
    /// An operand was a variable that had to be looked up in outer scopes.
    pub const READ_UNSET: Flags = Flags(1 << 2);
    /// Integer arithmetic gave something other than an integer of its operands' width.
    pub const WIDENED: Flags = Flags(1 << 3);
    pub const NEGATIVE_INDEX: Flags = Flags(1 << 4);
    pub const OUT_OF_RANGE: Flags = Flags(1 << 5);
    /// The instruction needed its general implementation, in a way that no other flag describes.
    pub const IRREGULAR: Flags = Flags(1 << 6);
    /// More shapes were seen than are recorded.
    pub const MANY_SHAPES: Flags = Flags(1 << 7);
    /// What the instruction called has changed the frame's variables.
    pub const CLOBBERED: Flags = Flags(1 << 9);
    /// Speculating here has failed too often.
    pub const UNSTABLE: Flags = Flags(1 << 10);
    /// The result went to a shared variable with a constraint or an option.
    pub const CHECKED_STORE: Flags = Flags(1 << 12);
    /// A method ran in a module or closure other than its caller's.
    pub const CROSSED_SESSIONS: Flags = Flags(1 << 8);
    /// A range counted down.
    pub const DESCENDED: Flags = Flags(1 << 11);
}

#[derive(Default)]
pub struct Site {
    /// The types of the first operand, or of them all where there are many.
    pub left: Cell<Types>,
    pub right: Cell<Types>,
    /// The types of the result, or of the value stored.
    pub result: Cell<Types>,
    flags: Cell<Flags>,
    shapes: Cell<Option<&'static Shapes>>,
    /// Each kind of instruction has its own kind of cache.
    cache: OnceCell<&'static dyn Any>,
}

type Shapes = [Cell<Option<&'static Shape>>; MOST_SHAPES];

impl Site {
    #[inline]
    pub fn saw(&self, value: &Value) {
        self.left.set(self.left.get() | value.types());
    }

    #[inline]
    pub fn saw_pair(&self, left: Types, right: Types) {
        self.left.set(self.left.get() | left);
        self.right.set(self.right.get() | right);
    }

    #[inline]
    pub fn gave(&self, value: &Value) {
        self.result.set(self.result.get() | value.types());
    }

    #[inline]
    pub fn saw_shape(&self, value: &Value) {
        if let Some(shape) = value.shape()
            && self
                .shapes
                .get()
                .is_none_or(|shapes| shapes[0].get() != Some(shape))
        {
            self.add_shape(shape);
        }
    }

    #[inline(never)]
    fn add_shape(&self, shape: &'static Shape) {
        let shapes = self
            .shapes
            .get()
            .unwrap_or_else(|| Box::leak(Box::default()));
        self.shapes.set(Some(shapes));
        match shapes
            .iter()
            .find(|place| place.get().is_none_or(|seen| seen == shape))
        {
            Some(place) => place.set(Some(shape)),
            None => self.mark(Flags::MANY_SHAPES),
        }
    }

    /// Records the type of an enum that is being compared with something.
    #[inline]
    pub(super) fn saw_enum(&self, value: &Value) {
        if value.tag() == Tag::Enum {
            self.cache::<Cell<Option<Type>>>().set(value.ty());
        }
    }

    /// The type of the enum that the site has compared last.
    pub fn compared_enum(&self) -> Option<Type> {
        self.cache::<Cell<Option<Type>>>().get()
    }

    /// The shapes that the main operand has had.
    pub fn shapes(&self) -> impl Iterator<Item = &'static Shape> + use<> {
        self.shapes.get().into_iter().flatten().map_while(Cell::get)
    }

    /// Records where output is about to go, and what a capture of this frame already holds.
    #[inline]
    pub(super) fn saw_output(&self, frame: &Frame, out: Out) {
        match out {
            Out::Capture(capture) => self
                .right
                .set(self.right.get() | frame.slot(capture).bits().types()),
            Out::Caller => Outlets::note(frame, frame.output(out)),
            Out::Discard => {}
        }
    }

    #[inline]
    pub fn mark(&self, flag: Flags) {
        self.flags.set(Flags(self.flags.get().0 | flag.0));
    }

    #[inline]
    pub fn has(&self, flag: Flags) -> bool {
        self.flags.get().0 & flag.0 != 0
    }

    #[inline]
    pub(super) fn branch(&self, jumps: bool, target: Pc) -> Step {
        if jumps {
            self.mark(Flags::JUMPED);
            Step::Jump(target)
        } else {
            self.mark(Flags::FELL_THROUGH);
            Step::Next
        }
    }

    /// The site's cache, which is made on first use and lives as long as the code.
    #[inline]
    pub fn cache_with<T: Any>(&self, make: impl FnOnce() -> T) -> &'static T {
        let cache = *self.cache.get_or_init(|| Box::leak(Box::new(make())));
        cache
            .downcast_ref()
            .expect("an instruction has one kind of cache")
    }

    #[inline]
    pub fn cache<T: Any + Default>(&self) -> &'static T {
        self.cache_with(T::default)
    }

    /// The boxes that the site has leaked, for whoever frees its code.
    pub(crate) fn leaked(&self) -> impl Iterator<Item = *const dyn Any> + use<> {
        let shapes = self.shapes.get().map(|shapes| shapes as &dyn Any);
        let parts = shapes.into_iter().chain(self.cache.get().copied());
        parts.map(std::ptr::from_ref)
    }

    /// The unit that starts at a `Loop`.
    #[inline]
    pub fn unit(&self) -> &'static Unit {
        self.cache()
    }
}
