//! Frames: the registers of a running body, which are also its scope.
//!
//! Native code builds frames on the machine stack and reads them directly, so the layout is fixed.
//! A frame points to others without owning them. Each of those is further up the call stack, or is
//! the root of a session that the running script block keeps alive.

#![allow(unsafe_code)]

pub mod machine;
mod slot;

use std::cell::{Cell, RefCell, UnsafeCell};
use std::mem::{MaybeUninit, offset_of};
use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use psjit_ir::{Out, Pc, Reg};
pub use slot::{Bits, Slot};

use crate::pipeline::Output;
use crate::scope::Extras;
use crate::script::{Code, Placement, Session};
use crate::value::{Value, heap};

#[repr(C)]
pub struct Frame {
    pub code: &'static Code,
    /// The next scope outward, which is not always the caller.
    parent: Cell<*const Frame>,
    caller: Cell<*const Frame>,
    /// The frame that `$script:` means.
    script: Cell<*const Frame>,
    out: Cell<usize>,
    /// What few frames have: names added at run time, functions, strict mode.
    extras: UnsafeCell<Option<Box<RefCell<Extras>>>>,
    /// The instruction that is running. Native code stores it only before it calls out.
    pub pc: Cell<Pc>,
    /// What native code has to know when a call returns: [`Frame::WRITTEN`], [`Frame::STALE`].
    notices: Cell<u8>,
    pub placement: Placement,
    /// Set only in frames that are their own `script`. Null means the main session.
    session: Cell<MaybeUninit<*const Session>>,
}

impl Frame {
    pub const CODE_OFFSET: usize = offset_of!(Frame, code);
    pub const PARENT_OFFSET: usize = offset_of!(Frame, parent);
    pub const CALLER_OFFSET: usize = offset_of!(Frame, caller);
    pub const SCRIPT_OFFSET: usize = offset_of!(Frame, script);
    pub const OUT_OFFSET: usize = offset_of!(Frame, out);
    pub const EXTRAS_OFFSET: usize = offset_of!(Frame, extras);
    /// One zero word here clears the position and the notices, and makes the frame a child scope.
    pub const PC_OFFSET: usize = offset_of!(Frame, pc);
    pub const NOTICES_OFFSET: usize = offset_of!(Frame, notices);
    pub const SESSION_OFFSET: usize = offset_of!(Frame, session);
    /// Someone else has changed one of the frame's variables.
    pub const WRITTEN: u8 = 1;
    /// Something that all native code assumed has stopped being true.
    pub const STALE: u8 = 2;

    pub const fn slot_offset(reg: Reg) -> usize {
        size_of::<Frame>() + reg.0 as usize * size_of::<Value>()
    }

    pub fn size(code: &Code) -> usize {
        Frame::slot_offset(Reg(code.function.registers.len() as u32))
    }

    /// The frame that is running. The reference must not outlive the call that asked for it.
    #[inline]
    pub fn current<'a>() -> &'a Frame {
        // SAFETY: the machine points to a frame only while it runs.
        unsafe { machine::current().as_ref() }.unwrap_or_else(|| crate::scope::global_frame())
    }

    /// Makes this the running frame for a while.
    #[inline]
    pub fn enter<R>(&self, run: impl FnOnce() -> R) -> R {
        let outer = machine::replace_current(self);
        let result = run();
        machine::replace_current(outer);
        result
    }

    /// Makes this the running frame for good. Native code does not keep that current, so this is for
    /// whatever it calls, and whoever called native code puts the earlier frame back.
    #[inline]
    pub fn become_current(&self) {
        machine::replace_current(self);
    }

    /// The register must be one of this frame's code, as the validator checks of all instructions.
    #[inline]
    pub fn slot(&self, reg: Reg) -> &Slot {
        debug_assert!(reg.index() < self.code.function.registers.len());
        // SAFETY: the slots follow the header in the same block.
        unsafe { &*ptr::from_ref(self).byte_add(Frame::slot_offset(reg)).cast() }
    }

    /// Which of this frame's registers a slot is.
    pub(crate) fn reg_of(&self, slot: &Slot) -> Reg {
        let offset = ptr::from_ref(slot) as usize - ptr::from_ref(self) as usize;
        Reg(((offset - size_of::<Frame>()) / size_of::<Value>()) as u32)
    }

    #[inline]
    pub fn parent(&self) -> Option<&Frame> {
        // SAFETY: see the module's note on pointers between frames.
        unsafe { self.parent.get().as_ref() }
    }

    #[inline]
    pub fn caller(&self) -> Option<&Frame> {
        // SAFETY: see the module's note on pointers between frames.
        unsafe { self.caller.get().as_ref() }
    }

    #[inline]
    pub fn script(&self) -> &Frame {
        // SAFETY: it is this frame or one of its parents.
        unsafe { &*self.script.get() }
    }

    /// This frame, and the scopes outside it.
    #[inline]
    pub fn chain(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(Some(self), |frame| frame.parent())
    }

    /// This frame, and those that called it.
    pub fn stack(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(Some(self), |frame| frame.caller())
    }

    /// The frame that holds this one's variables: another, if this one is dot-sourced.
    #[inline]
    pub fn scope(&self) -> &Frame {
        self.chain()
            .find(|frame| frame.placement != Placement::Dotted)
            .unwrap_or(self)
    }

    #[inline]
    pub fn is(&self, other: &Frame) -> bool {
        ptr::eq(self, other)
    }

    #[inline]
    fn session_pointer(&self) -> *const Session {
        // SAFETY: a script frame's session is set when it is linked.
        unsafe { self.script().session.get().assume_init() }
    }

    #[inline]
    pub fn is_in(&self, session: Option<&Rc<Session>>) -> bool {
        self.session_pointer() == session.map_or(ptr::null(), Rc::as_ptr)
    }

    /// The module or closure that the frame runs in, or `None` for the main session.
    #[inline]
    pub fn session(&self) -> Option<Rc<Session>> {
        let session = self.session_pointer();
        // SAFETY: the pointer came from an `Rc` that is alive while its frames run.
        (!session.is_null()).then(|| unsafe {
            Rc::increment_strong_count(session);
            Rc::from_raw(session)
        })
    }

    /// Places the frame among the others, for one run.
    #[inline]
    pub(crate) fn link(&self, parent: &Frame, caller: &Frame, out: Output) {
        self.parent.set(parent);
        self.caller.set(caller);
        self.out.set(out.word());
        if self.placement == Placement::Script {
            self.session.set(MaybeUninit::new(parent.session_pointer()));
        } else {
            self.script.set(parent.script.get());
        }
    }

    /// Makes the frame the root of a session.
    pub(crate) fn link_as_root(&self, global: &'static Frame, session: *const Session) {
        self.parent.set(global);
        self.session.set(MaybeUninit::new(session));
    }

    /// Runs a root frame's own code, during which alone it has a caller and an output.
    pub(crate) fn as_called<R>(&self, out: Output, run: impl FnOnce() -> R) -> R {
        let caller = Frame::current();
        self.caller
            .set(if caller.is(self) { ptr::null() } else { caller });
        self.out.set(out.word());
        let result = run();
        self.caller.set(ptr::null());
        self.out.set(Output::DISCARD.word());
        result
    }

    #[inline]
    pub fn output(&self, out: Out) -> Output<'_> {
        let word = match out {
            Out::Caller => self.out.get(),
            Out::Capture(reg) => ptr::from_ref(self.slot(reg)) as usize,
            Out::Discard => 0,
        };
        // SAFETY: the caller's output outlives the run, and a capture has the layout of a slot.
        unsafe { Output::from_word(word) }
    }

    #[inline]
    pub fn extras(&self) -> Option<&RefCell<Extras>> {
        // SAFETY: the box is set once, and stays until the frame is torn down.
        unsafe { (*self.extras.get()).as_deref() }
    }

    pub fn ensure_extras(&self) -> &RefCell<Extras> {
        self.extras().unwrap_or_else(|| {
            // SAFETY: there is no box yet, so nothing refers into the cell.
            unsafe { (*self.extras.get()).insert(Box::default()) }
        })
    }

    #[inline]
    pub fn notify(&self, notice: u8) {
        self.notices.set(self.notices.get() | notice);
    }

    /// Reads and clears the notices.
    #[inline]
    pub fn take_notices(&self) -> u8 {
        self.notices.take()
    }

    /// Starts the slots that callers do not fill, in a frame that native code made.
    ///
    /// # Safety
    /// Those slots must hold nothing yet.
    pub unsafe fn start_locals(&self) {
        for &reg in &self.code.locals {
            // SAFETY: the slot is this frame's.
            unsafe { self.slot(reg).initialize(Value::UNSET) };
        }
    }

    /// Releases everything in the frame.
    ///
    /// # Safety
    /// All its slots must be valid, and it must not be used again.
    #[inline]
    pub unsafe fn tear_down(&self) {
        let count = self.code.function.registers.len();
        // SAFETY: the slots follow the header, and nothing refers to them or the extras any more.
        unsafe {
            let slots = ptr::from_ref(self).add(1).cast::<Value>().cast_mut();
            ptr::drop_in_place(ptr::slice_from_raw_parts_mut(slots, count));
            self.drop_extras();
        }
    }

    /// # Safety
    /// The frame must be ending.
    #[inline]
    pub unsafe fn drop_extras(&self) {
        // SAFETY: nothing refers to the extras of a frame that has ended.
        drop(unsafe { (*self.extras.get()).take() });
    }
}

/// A frame on the heap, with all its slots unset to begin with.
pub struct FrameBox(NonNull<Frame>);

impl FrameBox {
    #[inline]
    pub fn new(code: &'static Code, placement: Placement) -> FrameBox {
        let block = heap::allocate(Frame::size(code)).cast::<Frame>();
        // SAFETY: the block is fresh, with room for the header and every slot.
        unsafe {
            block.write(Frame {
                code,
                parent: Cell::new(ptr::null()),
                caller: Cell::new(ptr::null()),
                script: Cell::new(block.as_ptr()),
                out: Cell::new(0),
                extras: UnsafeCell::new(None),
                pc: Cell::new(Pc(0)),
                notices: Cell::new(0),
                placement,
                session: Cell::new(MaybeUninit::new(ptr::null())),
            });
            for index in 0..code.function.registers.len() {
                block.add(1).cast::<Value>().add(index).write(Value::UNSET);
            }
        }
        FrameBox(block)
    }

    /// A frame for a call that native code had inlined, rebuilt so that the interpreter can finish it.
    ///
    /// # Safety
    /// `parent`, `caller` and the output must outlive the frame.
    pub unsafe fn resumed(
        code: &'static Code,
        parent: &Frame,
        caller: &Frame,
        out: usize,
    ) -> FrameBox {
        let frame = FrameBox::new(code, Placement::Child);
        // SAFETY: the caller promises a valid output.
        frame.link(parent, caller, unsafe { Output::from_word(out) });
        frame
    }

    /// Hands the frame to a step that tears it down, and then frees its memory.
    ///
    /// # Safety
    /// The step must leave the frame as [`Frame::tear_down`] does.
    #[inline]
    pub(crate) unsafe fn consume<R>(self, step: impl FnOnce(&Frame) -> R) -> R {
        let this = std::mem::ManuallyDrop::new(self);
        let size = Frame::size(this.code);
        let result = step(&this);
        // SAFETY: the block has that size, and nothing is left in it.
        unsafe { heap::deallocate(this.0.as_ptr().cast(), size) };
        result
    }

    pub fn leak(self) -> &'static Frame {
        // SAFETY: the frame is never freed.
        unsafe { std::mem::ManuallyDrop::new(self).0.as_ref() }
    }
}

impl Deref for FrameBox {
    type Target = Frame;

    #[inline]
    fn deref(&self) -> &Frame {
        // SAFETY: the box owns the frame.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for FrameBox {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the box owns the frame, which has that size.
        unsafe {
            self.tear_down();
            heap::deallocate(self.0.as_ptr().cast(), Frame::size(self.code));
        }
    }
}
