//! Heap values whose state is a Rust value: most .NET objects, script blocks and big numbers.

use std::any::{Any, TypeId};
use std::mem::offset_of;

use super::heap::{self, Container};
use super::{Tag, Value, handle};
use crate::types::Type;

/// The state of a .NET object. Its behaviour is in its type's table of members.
///
/// Objects are shared, so state that changes sits in a `Cell` or `RefCell`. No borrow may be held
/// while script code can run, as it can in a comparer, a delegate or a `ToString`.
pub trait NativeObject: Any {}

struct Methods {
    id: TypeId,
    drop: unsafe fn(*mut NativeCell),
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
    pub(crate) fn tagged<T: Any>(tag: Tag, ty: Type, state: T) -> Native {
        const { assert!(align_of::<T>() <= heap::GRAIN) };
        let size = size_of::<Filled<T>>().next_multiple_of(heap::GRAIN);
        let block = heap::allocate(size).cast::<Filled<T>>();
        let methods = const {
            &Methods {
                id: TypeId::of::<T>(),
                // SAFETY: `clear` passes a cell that was made here, for this `T`.
                drop: |cell| unsafe { cell.cast::<Filled<T>>().drop_in_place() },
            }
        };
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
