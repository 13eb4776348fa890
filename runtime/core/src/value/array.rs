//! Arrays and lists: one layout, so that indexing and enumerating them is the same code.
//!
//! Elements of a primitive type are stored bare, and all others as values. Short arrays keep their
//! elements in the cell itself. Nothing here converts: a stored value must already have the
//! element type.

use std::cell::Cell;
use std::mem::offset_of;
use std::ops::Range;
use std::{ptr, slice};

use super::heap::{self, Container};
use super::{Shape, Tag, Trace, Tracer, Value, handle};
use crate::error::{Result, Unwind, exceptions};
use crate::types::{Kind, Type};

/// .NET's limit on the length of an array.
const LONGEST: usize = 0x7FFF_FFC7;

#[repr(C)]
pub struct ArrayCell {
    container: Container,
    data: Cell<*mut u8>,
    len: Cell<usize>,
    capacity: Cell<u32>,
    /// Counts the changes to a list, so that an enumeration can notice one.
    version: Cell<u32>,
    /// The length of each dimension, when there is more than one.
    dimensions: Cell<*mut u32>,
}

handle! {
    /// An array or a list, as its type says.
    Array(ArrayCell)
}

thread_local! {
    /// The shape of `object[]`, once one has been made.
    static OBJECTS: Cell<Option<&'static Shape>> = const { Cell::new(None) };
}

impl Array {
    pub const DATA_OFFSET: usize = offset_of!(ArrayCell, data);
    pub const LEN_OFFSET: usize = offset_of!(ArrayCell, len);
    pub const CAPACITY_OFFSET: usize = offset_of!(ArrayCell, capacity);
    pub const VERSION_OFFSET: usize = offset_of!(ArrayCell, version);
    pub const DIMENSIONS_OFFSET: usize = offset_of!(ArrayCell, dimensions);
    pub const FLAGS_OFFSET: usize = offset_of!(heap::Header, flags);
    pub const INLINE_OFFSET: usize = size_of::<ArrayCell>();
    pub const MOST_INLINE_BYTES: usize = 128;
    pub const MAY_HOLD_NO_OUTPUT: u8 = 1;

    /// An empty array or list of the given type, with room for some elements.
    #[inline]
    pub fn with_capacity(ty: Type, capacity: usize) -> Array {
        Array::allocate(ty.shape(), capacity).unwrap_or_else(|| heap::out_of_memory())
    }

    /// [`Array::with_capacity`] for a size that a script chooses.
    #[inline]
    pub fn try_with_capacity(ty: Type, capacity: usize) -> Result<Array> {
        Array::allocate(ty.shape(), capacity).ok_or_else(too_long)
    }

    #[inline]
    fn allocate(shape: &'static Shape, capacity: usize) -> Option<Array> {
        if capacity > LONGEST {
            return None;
        }
        let bytes = capacity * shape.element_size;
        let buffer = match shape.raw_element {
            _ if bytes <= Array::MOST_INLINE_BYTES => None,
            Some(_) => Some(heap::try_allocate_zeroed(bytes)?),
            None => Some(heap::try_allocate(bytes)?),
        };
        let tag = if matches!(shape.ty.kind(), Kind::Array { .. }) {
            Tag::Array
        } else {
            Tag::List
        };
        // SAFETY: the buffer, if there is one, has room for the elements.
        Some(unsafe { Array::place(tag, shape, capacity, bytes, buffer) })
    }

    /// # Safety
    /// The capacity must take that many bytes, which the buffer has or which fit in a pooled cell.
    #[inline(always)]
    unsafe fn place(
        tag: Tag,
        shape: &'static Shape,
        capacity: usize,
        bytes: usize,
        buffer: Option<ptr::NonNull<u8>>,
    ) -> Array {
        let size = size_of::<ArrayCell>() + if buffer.is_some() { 0 } else { bytes };
        let cell = heap::allocate_container(size).cast::<ArrayCell>();
        // SAFETY: the block is fresh, with room for the cell and the inline elements.
        unsafe {
            cell.write(ArrayCell {
                container: Container::new(tag, size, shape),
                data: Cell::new(buffer.unwrap_or(cell.add(1).cast()).as_ptr()),
                len: Cell::new(0),
                capacity: Cell::new(capacity as u32),
                version: Cell::new(0),
                dimensions: Cell::new(ptr::null_mut()),
            });
        }
        Array(cell)
    }

    /// An empty `object[]` to push onto before scripts see it.
    #[inline]
    pub fn objects(capacity: usize) -> Array {
        let bytes = capacity.saturating_mul(size_of::<Value>());
        let Some(shape) = OBJECTS.get().filter(|_| bytes <= Array::MOST_INLINE_BYTES) else {
            OBJECTS.set(Some(Type::object_array().shape()));
            return Array::with_capacity(Type::object_array(), capacity);
        };
        // SAFETY: the elements fit in the cell.
        unsafe { Array::place(Tag::Array, shape, capacity, bytes, None) }
    }

    /// Whether it is an `object[]` that carries no notes.
    #[inline]
    pub fn is_of_objects(&self) -> bool {
        self.shape() == Type::object_array().shape()
    }

    /// An array or list of the given type, from values that have its element type.
    pub fn of(ty: Type, items: impl IntoIterator<Item = impl Into<Value>>) -> Array {
        let items = items.into_iter();
        let array = Array::with_capacity(ty, items.size_hint().0);
        items.for_each(|item| array.push(item.into()));
        array
    }

    /// An array with the given dimensions, full of `default`, which for bare elements is zero.
    pub fn filled(ty: Type, dimensions: &[usize], default: &Value) -> Result<Array> {
        let len = dimensions
            .iter()
            .try_fold(1usize, |len, &n| len.checked_mul(n));
        let len = len.ok_or_else(too_long)?;
        let array = Array::allocate(ty.shape(), len).ok_or_else(too_long)?;
        if array.shape().raw_element.is_none() {
            (0..len).for_each(|_| array.push(default.clone()));
        } else {
            if array.is_inline() {
                // SAFETY: the cell has room for `len` elements. A separate buffer is already zero.
                unsafe { array.at(0).write_bytes(0, len * array.shape().element_size) };
            }
            array.cell().len.set(len);
        }
        if dimensions.len() > 1 {
            assert_eq!(dimensions.len(), array.rank(), "one length per dimension");
            let lengths: Box<[u32]> = dimensions.iter().map(|&n| n as u32).collect();
            array.cell().dimensions.set(Box::into_raw(lengths).cast());
        }
        Ok(array)
    }

    #[inline]
    pub fn shape(&self) -> &'static Shape {
        self.cell().container.shape.get()
    }

    #[inline]
    pub fn ty(&self) -> Type {
        self.shape().ty
    }

    /// The number of elements, over all dimensions.
    #[inline]
    pub fn len(&self) -> usize {
        self.cell().len.get()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn capacity(&self) -> usize {
        self.cell().capacity.get() as usize
    }

    pub fn rank(&self) -> usize {
        match self.ty().kind() {
            Kind::Array { rank, .. } => rank.into(),
            _ => 1,
        }
    }

    /// The length of one dimension, if the array has it.
    pub fn dimension(&self, index: usize) -> Option<usize> {
        let lengths = self.cell().dimensions.get();
        if lengths.is_null() {
            return (index == 0).then(|| self.len());
        }
        // SAFETY: there is one length per dimension.
        (index < self.rank()).then(|| unsafe { *lengths.add(index) } as usize)
    }

    /// Changes whenever a list does.
    #[inline]
    pub fn version(&self) -> u32 {
        self.cell().version.get()
    }

    #[inline]
    fn touch(&self) {
        self.cell().version.set(self.version().wrapping_add(1));
    }

    /// False when no element is "no output", which binding would have to turn into `$null`.
    #[inline]
    pub fn may_hold_no_output(&self) -> bool {
        self.header().has(Array::MAY_HOLD_NO_OUTPUT)
    }

    fn is_inline(&self) -> bool {
        self.cell().data.get() == self.0.as_ptr().wrapping_add(1).cast()
            && self.header().size() > size_of::<ArrayCell>()
            || self.capacity() == 0
    }

    #[inline]
    fn at(&self, index: usize) -> *mut u8 {
        self.cell()
            .data
            .get()
            .wrapping_add(index * self.shape().element_size)
    }

    /// A bitwise copy of an element.
    ///
    /// # Safety
    /// The element must be initialised, and the copy must not be dropped while the array holds it.
    #[inline]
    unsafe fn read(&self, index: usize) -> Value {
        let at = self.at(index);
        // SAFETY: the element has the size and type that the shape says.
        unsafe {
            let Some(tag) = self.shape().raw_element else {
                return at.cast::<Value>().read();
            };
            let payload = match tag {
                Tag::Bool | Tag::Byte => u64::from(*at),
                Tag::SByte => *at.cast::<i8>() as u64,
                Tag::Char | Tag::UInt16 => u64::from(*at.cast::<u16>()),
                Tag::Int16 => *at.cast::<i16>() as u64,
                Tag::Int32 => *at.cast::<i32>() as u64,
                Tag::UInt32 | Tag::Single => u64::from(*at.cast::<u32>()),
                _ => *at.cast::<u64>(),
            };
            Value::scalar(tag, payload)
        }
    }

    /// # Safety
    /// The index must be within the capacity. What was there is not released.
    #[inline(always)]
    unsafe fn write(&self, index: usize, value: Value) {
        if self.shape().raw_element.is_some() {
            // SAFETY: as promised.
            return unsafe { self.write_raw(index, value) };
        }
        if value.is_no_output() {
            self.header().set(Array::MAY_HOLD_NO_OUTPUT);
        }
        // SAFETY: the elements are values.
        unsafe {
            self.cell()
                .data
                .get()
                .cast::<Value>()
                .add(index)
                .write(value)
        };
    }

    /// # Safety
    /// As for [`Array::write`], and the elements must be bare.
    unsafe fn write_raw(&self, index: usize, value: Value) {
        debug_assert_eq!(self.shape().raw_element, Some(value.tag()));
        let (at, (_, payload)) = (self.at(index), value.into_parts());
        // SAFETY: the element has the size that the shape says.
        unsafe {
            match self.shape().element_size {
                1 => *at = payload as u8,
                2 => *at.cast() = payload as u16,
                4 => *at.cast() = payload as u32,
                _ => *at.cast() = payload,
            }
        }
    }

    /// The element at a flat index.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        // SAFETY: the index is in range, and the copy is not dropped.
        (index < self.len())
            .then(|| Value::clone(&std::mem::ManuallyDrop::new(unsafe { self.read(index) })))
    }

    /// Replaces an element. The index must be in range.
    #[inline]
    pub fn set(&self, index: usize, value: Value) {
        assert!(index < self.len(), "callers check the index");
        self.touch();
        // SAFETY: the index is in range, and the old element is dropped after it is replaced.
        unsafe {
            let old = self.read(index);
            self.write(index, value);
            drop(old);
        }
    }

    #[inline(always)]
    pub fn push(&self, value: Value) {
        let len = self.len();
        if len == self.capacity() && self.reserve(1).is_err() {
            heap::out_of_memory();
        }
        // SAFETY: there is room.
        unsafe { self.write(len, value) };
        self.cell().len.set(len + 1);
        self.touch();
    }

    /// Appends the elements of an array, which may be this one, to an array of values.
    #[inline]
    pub fn extend(&self, more: &Array) -> Result<()> {
        assert!(self.shape().raw_element.is_none(), "callers check the type");
        let (len, count) = (self.len(), more.len());
        if count > self.capacity() - len {
            self.reserve(count)?;
        }
        // SAFETY: there is room, and each copy of an element gets a reference.
        unsafe {
            let (to, from) = (self.at(len).cast::<Value>(), more.at(0).cast::<Value>());
            if more.shape().raw_element.is_none() {
                (0..count).for_each(|index| to.add(index).write((*from.add(index)).clone()));
            } else {
                (0..count).for_each(|index| to.add(index).write(more.read(index)));
            }
        }
        self.header()
            .set(more.header().flags.get() & Array::MAY_HOLD_NO_OUTPUT);
        self.cell().len.set(len + count);
        self.touch();
        Ok(())
    }

    /// [`Array::push`] where a script decides how often.
    #[inline]
    pub fn try_push(&self, value: Value) -> Result<()> {
        if self.len() == self.capacity() {
            self.reserve(1)?;
        }
        self.push(value);
        Ok(())
    }

    /// Makes room for more elements, at least doubling the capacity if it has to grow.
    #[inline(never)]
    pub fn reserve(&self, more: usize) -> Result<()> {
        let needed = self.len().saturating_add(more);
        if needed <= self.capacity() {
            return Ok(());
        }
        self.set_capacity(needed.max((self.capacity() * 2).clamp(4, LONGEST)))
    }

    /// Moves the elements to a buffer with room for exactly that many, which must be enough.
    pub fn set_capacity(&self, capacity: usize) -> Result<()> {
        assert!(capacity >= self.len(), "callers check the capacity");
        let size = self.shape().element_size;
        let buffer = match capacity {
            0 => Some(ptr::NonNull::<Value>::dangling().cast()),
            1..=LONGEST => heap::try_allocate(capacity * size),
            _ => None,
        };
        let buffer = buffer.ok_or_else(too_long)?.as_ptr();
        // SAFETY: the new buffer is large enough, and the elements move into it.
        unsafe {
            buffer.copy_from_nonoverlapping(self.at(0), self.len() * size);
            self.free_buffer();
        }
        self.cell().data.set(buffer);
        self.cell().capacity.set(capacity as u32);
        Ok(())
    }

    /// # Safety
    /// The elements must have been moved out or dropped.
    #[inline]
    unsafe fn free_buffer(&self) {
        if !self.is_inline() {
            // SAFETY: the buffer was allocated with this size.
            unsafe { heap::deallocate(self.at(0), self.capacity() * self.shape().element_size) };
        }
    }

    /// Inserts before an index, which may be at most the length.
    pub fn insert(&self, index: usize, value: Value) {
        let len = self.len();
        assert!(index <= len, "callers check the index");
        self.push(Value::clone(&value));
        // SAFETY: the pushed copy is dropped, and its place filled by moving the tail up.
        unsafe {
            drop(self.read(len));
            self.at(index + 1)
                .copy_from(self.at(index), (len - index) * self.shape().element_size);
            self.write(index, value);
        }
    }

    /// Removes `count` elements from `start` on. They must exist.
    pub fn remove_range(&self, start: usize, count: usize) {
        let (len, end) = (self.len(), start + count);
        assert!(start <= end && end <= len, "callers check the range");
        // SAFETY: the removed elements are dropped, which runs no script code, and then covered.
        unsafe {
            if self.shape().raw_element.is_none() {
                (start..end).for_each(|index| drop(self.read(index)));
            }
            self.at(start)
                .copy_from(self.at(end), (len - end) * self.shape().element_size);
        }
        self.cell().len.set(len - count);
        self.touch();
    }

    /// Overwrites elements from `start` on with a range of an array, which may be this one.
    pub fn copy_from(&self, start: usize, source: &Array, range: Range<usize>) {
        let count = range.len();
        assert!(
            range.start <= source.len() && range.end <= source.len() && start + count <= self.len(),
            "callers check the ranges"
        );
        let shape = self.shape();
        let copy = |offset| self.set(start + offset, source.get(range.start + offset).into());
        if shape.raw_element.is_some() && shape.raw_element == source.shape().raw_element {
            let bytes = count * shape.element_size;
            // SAFETY: both ranges exist, and hold bare elements of one type.
            unsafe { self.at(start).copy_from(source.at(range.start), bytes) };
            self.touch();
        } else if start > range.start {
            (0..count).rev().for_each(copy);
        } else {
            (0..count).for_each(copy);
        }
    }

    /// Overwrites a range of elements, which must exist.
    pub fn fill(&self, range: Range<usize>, value: &Value) {
        // Each copy doubles the part that is filled.
        let mut done = range.len().min(1);
        if done == 1 {
            self.set(range.start, value.clone());
        }
        while done < range.len() {
            let count = done.min(range.len() - done);
            self.copy_from(range.start + done, self, range.start..range.start + count);
            done += count;
        }
    }

    /// Reverses a range of elements, which must exist.
    pub fn reverse(&self, range: Range<usize>) {
        assert!(
            range.start <= range.end && range.end <= self.len(),
            "callers check the range"
        );
        let (at, count) = (self.at(range.start), range.len());
        // SAFETY: the elements exist and have that size, and they only change places.
        unsafe {
            match self.shape().element_size {
                1 => slice::from_raw_parts_mut(at, count).reverse(),
                2 => slice::from_raw_parts_mut(at.cast::<u16>(), count).reverse(),
                4 => slice::from_raw_parts_mut(at.cast::<u32>(), count).reverse(),
                8 => slice::from_raw_parts_mut(at.cast::<u64>(), count).reverse(),
                _ => slice::from_raw_parts_mut(at.cast::<Value>(), count).reverse(),
            }
        }
        self.touch();
    }

    pub fn pop(&self) -> Option<Value> {
        let last = self.len().checked_sub(1)?;
        self.cell().len.set(last);
        self.touch();
        // SAFETY: the element is no longer the array's.
        Some(unsafe { self.read(last) })
    }

    pub fn clear(&self) {
        self.remove_range(0, self.len());
    }

    #[inline]
    pub(super) fn trace_elements(&self, tracer: &mut Tracer) {
        if tracer.is_clearing() {
            self.clear();
        } else if self.shape().raw_element.is_none() {
            // SAFETY: the elements are values, and tracing them changes no array.
            unsafe { slice::from_raw_parts(self.at(0).cast::<Value>(), self.len()) }.show(tracer);
        }
    }

    /// The elements in order. Safe against changes on the way, which it does not report.
    pub fn iter(&self) -> impl Iterator<Item = Value> + '_ {
        Elements {
            array: self,
            next: 0,
        }
    }

    pub fn to_vec(&self) -> Vec<Value> {
        self.iter().collect()
    }

    /// A shallow copy of the same type and dimensions.
    pub fn duplicate(&self) -> Array {
        let copy = Array::with_capacity(self.ty(), self.len());
        if self.shape().raw_element.is_some() {
            let bytes = self.len() * self.shape().element_size;
            // SAFETY: the copy has room for as many bare elements.
            unsafe { copy.at(0).copy_from_nonoverlapping(self.at(0), bytes) };
            copy.cell().len.set(self.len());
        } else {
            copy.extend(self).expect("the copy has room");
        }
        if self.rank() > 1 {
            let lengths = (0..self.rank()).map(|index| self.dimension(index).unwrap_or(0) as u32);
            copy.cell()
                .dimensions
                .set(Box::into_raw(lengths.collect::<Box<[u32]>>()).cast());
        }
        copy
    }

    /// A `byte[]` with these contents.
    pub fn from_bytes(bytes: &[u8]) -> Array {
        let array = Array::with_capacity(crate::types::BYTE.ty().array(), bytes.len());
        // SAFETY: there is room for that many one-byte elements.
        unsafe {
            array
                .at(0)
                .copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
        };
        array.cell().len.set(bytes.len());
        array
    }

    /// A copy of the memory of an array with bare elements.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        self.shape().raw_element?;
        let bytes = self.len() * self.shape().element_size;
        // SAFETY: bare elements are plain initialised bytes.
        Some(unsafe { slice::from_raw_parts(self.at(0), bytes) }.to_vec())
    }
}

struct Elements<'a> {
    array: &'a Array,
    next: usize,
}

impl Iterator for Elements<'_> {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        self.next += 1;
        self.array.get(self.next - 1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.array.len().saturating_sub(self.next), None)
    }
}

/// Collects into an `object[]`.
impl FromIterator<Value> for Array {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Array {
        let items = items.into_iter();
        let array = Array::objects(items.size_hint().0);
        items.for_each(|item| array.push(item));
        array
    }
}

#[cold]
fn too_long() -> Unwind {
    exceptions::OUT_OF_MEMORY.error("There is no room for an array of that size.")
}

/// Releases everything but the cell itself.
///
/// # Safety
/// Nothing may refer to the cell.
#[inline]
pub(super) unsafe fn clear(cell: *mut ArrayCell) {
    // SAFETY: the handle is only borrowed, and each part is released once.
    unsafe {
        let array = std::mem::ManuallyDrop::new(Array(ptr::NonNull::new_unchecked(cell)));
        if array.shape().raw_element.is_none() {
            ptr::drop_in_place(ptr::slice_from_raw_parts_mut(
                array.at(0).cast::<Value>(),
                array.len(),
            ));
        }
        array.free_buffer();
        let lengths = array.cell().dimensions.get();
        if !lengths.is_null() {
            drop(Box::from_raw(ptr::slice_from_raw_parts_mut(
                lengths,
                array.rank(),
            )));
        }
    }
}
