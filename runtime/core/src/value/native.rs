//! Heap values whose state is a Rust value: most .NET objects, script blocks and big numbers.

use std::any::{Any, TypeId};
use std::mem::offset_of;

use super::heap::{self, Container};
use super::{Tag, Tracer, Value, handle};
use crate::types::Type;

/// The state of a .NET object. Its behaviour is in its type's table of members.
///
/// Objects are shared, so state that changes sits in a `Cell` or `RefCell`. No borrow may be held
/// while script code can run, as it can in a comparer, a delegate or a `ToString`.
pub trait NativeObject: Any {
    /// Shows the cycle collector the values that the state owns, with [`Trace`](super::Trace).
    /// A cycle through a value that is not shown is never freed.
    fn trace(&self, _tracer: &mut Tracer) {}
}

struct Methods {
    id: TypeId,
    drop: unsafe fn(*mut NativeCell),
    trace: unsafe fn(*mut NativeCell, &mut Tracer),
}

impl Methods {
    /// For state that holds no values.
    const fn of<T: Any>() -> Methods {
        Methods {
            id: TypeId::of::<T>(),
            // SAFETY: `clear` passes a cell that was made for this `T`.
            drop: |cell| unsafe { cell.cast::<Filled<T>>().drop_in_place() },
            trace: |_, _| (),
        }
    }
}

#[repr(C)]
pub struct NativeCell {
    container: Container,
    methods: &'static Methods,
}

impl NativeCell {
    /// Whether both hold the same type of state.
    pub(super) fn is_like(&self, other: &NativeCell) -> bool {
        self.methods.id == other.methods.id
    }
}

#[repr(C)]
struct Filled<T> {
    cell: NativeCell,
    state: T,
}

handle! {
    /// An object with a Rust value inside.
    Native(NativeCell)
}

impl Native {
    /// Where state that is aligned to eight bytes starts.
    pub const STATE_OFFSET: usize = offset_of!(Filled<u64>, state);

    pub fn new<T: NativeObject>(ty: Type, state: T) -> Native {
        Native::tagged(Tag::Native, ty, state)
    }

    #[inline]
    pub(crate) fn tagged<T: NativeObject>(tag: Tag, ty: Type, state: T) -> Native {
        let methods = const {
            &Methods {
                // SAFETY: `trace` passes a cell that was made for this `T`.
                trace: |cell, tracer| unsafe { (*cell.cast::<Filled<T>>()).state.trace(tracer) },
                ..Methods::of::<T>()
            }
        };
        Native::fill(tag, ty, state, methods)
    }

    /// A number that is too large for a payload.
    pub(super) fn number<T: Any>(tag: Tag, ty: Type, number: T) -> Native {
        Native::fill(tag, ty, number, const { &Methods::of::<T>() })
    }

    /// The methods must be those of `T`.
    #[inline]
    fn fill<T>(tag: Tag, ty: Type, state: T, methods: &'static Methods) -> Native {
        const { assert!(align_of::<T>() <= heap::GRAIN) };
        let size = size_of::<Filled<T>>().next_multiple_of(heap::GRAIN);
        let block = heap::allocate_container(size).cast::<Filled<T>>();
        let cell = NativeCell {
            container: Container::new(tag, size, ty.shape()),
            methods,
        };
        // SAFETY: the block is fresh, large enough and aligned.
        unsafe { block.write(Filled { cell, state }) };
        Native(block.cast())
    }

    pub fn ty(&self) -> Type {
        self.cell().container.shape.get().ty
    }

    /// The state, if it is a `T`.
    #[inline]
    pub fn get<T: Any>(&self) -> Option<&T> {
        // SAFETY: the cell was made for a `T`, as its id shows.
        (self.cell().methods.id == TypeId::of::<T>())
            .then(|| unsafe { &self.0.cast::<Filled<T>>().as_ref().state })
    }
}

impl Value {
    /// A new object of a type, with this state.
    pub fn native<T: NativeObject>(ty: Type, state: T) -> Value {
        Native::new(ty, state).into()
    }

    /// The Rust value inside, if there is one and it is a `T`.
    #[inline]
    pub fn as_native<T: Any>(&self) -> Option<&T> {
        let tags = [
            Tag::Native,
            Tag::Boxed,
            Tag::ScriptBlock,
            Tag::Decimal,
            Tag::BigInt,
        ];
        // SAFETY: these tags have native cells.
        tags.contains(&self.tag())
            .then(|| unsafe { self.handle::<Native>() })?
            .get()
    }
}

/// Releases everything but the cell itself.
///
/// # Safety
/// Nothing may refer to the cell.
pub(super) unsafe fn clear(cell: *mut NativeCell) {
    // SAFETY: the cell's own function knows the type of its state.
    unsafe { ((*cell).methods.drop)(cell) }
}

/// # Safety
/// The cell must be in use.
pub(super) unsafe fn trace(cell: *mut NativeCell, tracer: &mut Tracer) {
    // SAFETY: the cell's own function knows the type of its state.
    unsafe { ((*cell).methods.trace)(cell, tracer) }
}
