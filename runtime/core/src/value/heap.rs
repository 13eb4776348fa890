//! Heap cells: their headers, the free lists they come from, and how they are freed.
//!
//! Small blocks come from one free list per multiple of 16 bytes, which native code pops inline.
//! The first word of a free block overlays the header's count with zero, and the link follows it.
//! Containers have lists and chunks of their own, so the cycle collector finds them by walking those.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};

use super::{Shape, Tag, array, growth, native, object, string, table};

pub const GRAIN: usize = 16;
pub const LARGEST_POOLED: usize = 512;
/// Without the pools a memory checker sees each cell, and the cycle collector sees none.
const HAS_POOLS: bool = !cfg!(feature = "system-allocator");
const CHUNK: usize = 16 * 1024;
/// Freeing recurses this deep, and then queues what is left, so a long list cannot overflow the stack.
const DEEPEST_FREE: u32 = 200;

/// The start of every heap cell.
#[repr(C)]
pub struct Header {
    pub(super) count: Cell<u32>,
    pub(super) tag: Tag,
    /// Each kind of cell gives these bits its own meaning.
    pub(super) flags: Cell<u8>,
    /// The cell's size in grains, for the kinds that do not keep it elsewhere.
    pub(super) grains: u16,
}

impl Header {
    pub(super) const fn new(tag: Tag, size: usize) -> Header {
        Header {
            count: Cell::new(1),
            tag,
            flags: Cell::new(0),
            grains: size.div_ceil(GRAIN) as u16,
        }
    }

    /// The header of a new cell as one word, for native code to store.
    pub const fn fresh_word(tag: Tag, size: usize) -> u64 {
        1 | (tag as u64) << 32 | (size.div_ceil(GRAIN) as u64) << 48
    }

    #[inline]
    pub(super) fn retain(&self) {
        self.count.set(self.count.get().wrapping_add(1));
    }

    /// How many values refer to the cell.
    #[inline]
    pub fn count(&self) -> u32 {
        self.count.get()
    }

    #[inline]
    pub(super) fn has(&self, flag: u8) -> bool {
        self.flags.get() & flag != 0
    }

    #[inline]
    pub(super) fn set(&self, flag: u8) {
        self.flags.set(self.flags.get() | flag);
    }

    pub(super) fn size(&self) -> usize {
        usize::from(self.grains) * GRAIN
    }
}

/// The start of every cell that can refer to other values.
#[repr(C)]
pub struct Container {
    pub(super) header: Header,
    pub(super) shape: Cell<&'static Shape>,
}

impl Container {
    pub const SHAPE_OFFSET: usize = std::mem::offset_of!(Container, shape);

    pub(super) fn new(tag: Tag, size: usize, shape: &'static Shape) -> Container {
        Container {
            header: Header::new(tag, size),
            shape: Cell::new(shape),
        }
    }
}

#[repr(C)]
struct FreeBlock {
    zero: u64,
    next: *mut FreeBlock,
}

/// Where a free block keeps the address of the next.
pub const LINK_OFFSET: usize = std::mem::offset_of!(FreeBlock, next);

/// Which free lists a small block is on.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A string, a buffer or a frame.
    Plain,
    /// A cell that starts with a [`Container`].
    Container,
}

const SIZES: usize = LARGEST_POOLED / GRAIN + 1;

/// A chunk of containers, and the size of its blocks.
type Chunk = (NonNull<u8>, usize);

struct Pool {
    lists: [[Cell<*mut FreeBlock>; SIZES]; 2],
    depth: Cell<u32>,
    has_deferred: Cell<bool>,
}

thread_local! {
    static POOL: Pool = const {
        Pool {
            lists: [const { [const { Cell::new(ptr::null_mut()) }; SIZES] }; 2],
            depth: Cell::new(0),
            has_deferred: Cell::new(false),
        }
    };
    static DEFERRED: RefCell<std::mem::ManuallyDrop<Vec<*mut Header>>> =
        const { RefCell::new(std::mem::ManuallyDrop::new(Vec::new())) };
    static CHUNKS: RefCell<std::mem::ManuallyDrop<Vec<Chunk>>> =
        const { RefCell::new(std::mem::ManuallyDrop::new(Vec::new())) };
}

/// This thread's pool. Going through `with` for each whole step would keep the step from being inlined.
#[inline(always)]
fn pool() -> &'static Pool {
    // SAFETY: the pool has no destructor, and the reference cannot leave the thread.
    unsafe { &*POOL.with(ptr::from_ref) }
}

impl Pool {
    #[inline]
    fn list(&self, kind: Kind, size: usize) -> &Cell<*mut FreeBlock> {
        &self.lists[kind as usize][size.div_ceil(GRAIN)]
    }
}

/// Visits every pooled cell that can refer to others, and tells how many blocks it looked at.
/// The visitor must make no container.
pub(super) fn for_each_container(mut visit: impl FnMut(NonNull<Header>)) -> usize {
    CHUNKS.with_borrow(|chunks| {
        for &(chunk, size) in chunks.iter() {
            for index in 0..CHUNK / size {
                // SAFETY: each block starts with a header, or with the zero word of a free one.
                let (cell, tag) = unsafe {
                    let cell = chunk.add(index * size).cast::<Header>();
                    (cell, cell.as_ref().tag)
                };
                if tag >= Tag::Array {
                    visit(cell);
                }
            }
        }
        chunks.iter().map(|&(_, size)| CHUNK / size).sum()
    })
}

/// The address of the head of this thread's free list for containers of a size.
pub fn free_list_address(size: usize) -> usize {
    pool().list(Kind::Container, size).as_ptr() as usize
}

/// How many blocks this thread has in use, for finding leaks. Native code takes blocks without
/// telling, so these are all that were made less those that are on a free list.
#[cfg(debug_assertions)]
pub fn live_blocks() -> isize {
    let length = |list: &Cell<*mut FreeBlock>| {
        // SAFETY: every block on a free list holds a link.
        let next = |block: &NonNull<FreeBlock>| NonNull::new(unsafe { block.as_ref().next });
        std::iter::successors(NonNull::new(list.get()), next).count()
    };
    MADE.get() - pool().lists.iter().flatten().map(length).sum::<usize>() as isize
}

#[cfg(debug_assertions)]
thread_local!(static MADE: Cell<isize> = const { Cell::new(0) });

/// Counts blocks that come from the system or go back to it, in debug builds.
#[inline]
fn count_made(_change: isize) {
    #[cfg(debug_assertions)]
    MADE.set(MADE.get() + _change);
}

fn layout(size: usize) -> Option<Layout> {
    Layout::from_size_align(size, GRAIN).ok()
}

/// A block of at least `size` bytes, or `None` when there is no memory for it.
#[inline]
pub(crate) fn try_allocate(size: usize) -> Option<NonNull<u8>> {
    take(Kind::Plain, size)
}

/// A block for a cell that starts with a [`Container`].
#[inline]
pub fn allocate_container(size: usize) -> NonNull<u8> {
    take(Kind::Container, size).unwrap_or_else(|| out_of_memory())
}

/// Asks the global allocator for a block, whose size must not be zero.
fn obtain(size: usize, allocate: unsafe fn(Layout) -> *mut u8) -> Option<NonNull<u8>> {
    // SAFETY: the size is not zero.
    let block = NonNull::new(unsafe { allocate(layout(size)?) })?;
    growth::count_own(size as isize);
    Some(block)
}

#[inline(always)]
fn take(kind: Kind, size: usize) -> Option<NonNull<u8>> {
    debug_assert!(size > 0);
    if size > LARGEST_POOLED || !HAS_POOLS {
        count_made(1);
        return obtain(size.next_multiple_of(GRAIN), alloc::alloc);
    }
    let list = pool().list(kind, size);
    let block = NonNull::new(list.get()).or_else(|| carve(kind, size.next_multiple_of(GRAIN)))?;
    // SAFETY: every block on a free list holds a link.
    list.set(unsafe { block.as_ref().next });
    Some(block.cast())
}

/// Like [`try_allocate`], with the block cleared. Large ones get untouched pages from the system.
pub(crate) fn try_allocate_zeroed(size: usize) -> Option<NonNull<u8>> {
    if size > LARGEST_POOLED {
        count_made(1);
        return obtain(size.next_multiple_of(GRAIN), alloc::alloc_zeroed);
    }
    let block = try_allocate(size)?;
    // SAFETY: the block has that many bytes.
    unsafe { block.write_bytes(0, size) };
    Some(block)
}

/// A block whose size a script does not choose directly.
#[inline]
pub fn allocate(size: usize) -> NonNull<u8> {
    try_allocate(size).unwrap_or_else(|| out_of_memory())
}

/// Ends the process, for an allocation that has no way to fail.
#[cold]
pub(super) fn out_of_memory() -> ! {
    crate::host::write_error("psjit: out of memory\n");
    std::process::exit(1)
}

/// Cuts a new chunk into linked blocks, and returns the first.
#[cold]
fn carve(kind: Kind, size: usize) -> Option<NonNull<FreeBlock>> {
    let chunk = obtain(CHUNK, alloc::alloc)?;
    if kind == Kind::Container {
        CHUNKS.with_borrow_mut(|chunks| chunks.push((chunk, size)));
    }
    count_made((CHUNK / size) as isize);
    let mut next = ptr::null_mut();
    for index in (0..CHUNK / size).rev() {
        // SAFETY: the block lies inside the chunk, and is aligned to a grain.
        unsafe {
            let block = chunk.add(index * size).cast::<FreeBlock>();
            block.write(FreeBlock { zero: 0, next });
            next = block.as_ptr();
        }
    }
    NonNull::new(next)
}

/// # Safety
/// The block must have been allocated on this thread with the same size, and not be used again.
#[inline]
pub(crate) unsafe fn deallocate(block: *mut u8, size: usize) {
    // SAFETY: as promised.
    unsafe { give_back(Kind::Plain, block, size) }
}

/// # Safety
/// As for [`deallocate`], and the block must be of that kind.
#[inline]
unsafe fn give_back(kind: Kind, block: *mut u8, size: usize) {
    if size > LARGEST_POOLED || !HAS_POOLS {
        let size = size.next_multiple_of(GRAIN);
        growth::count_own(-(size as isize));
        count_made(-1);
        // SAFETY: it was allocated with this layout.
        return unsafe { alloc::dealloc(block, Layout::from_size_align_unchecked(size, GRAIN)) };
    }
    if cfg!(debug_assertions) {
        // SAFETY: the block has that size, and is ours. Whoever still reads it now finds nonsense.
        unsafe { block.write_bytes(0xDD, size) };
    }
    let next = pool().list(kind, size).replace(block.cast());
    // SAFETY: the block is at least a grain, and ours.
    unsafe { block.cast::<FreeBlock>().write(FreeBlock { zero: 0, next }) };
}

/// Gives up one reference.
///
/// # Safety
/// The caller must own a reference to the cell.
#[inline]
pub(super) unsafe fn release(cell: *mut Header) {
    // SAFETY: the reference keeps the cell alive until it is freed here.
    unsafe {
        let count = (*cell).count.get() - 1;
        (*cell).count.set(count);
        if count == 0 {
            free(cell);
        }
    }
}

/// Frees a cell, and releases what it refers to.
///
/// # Safety
/// The cell's count must have just reached zero.
#[inline(never)]
pub unsafe extern "C" fn free(cell: *mut Header) {
    // SAFETY: nothing refers to the cell any more, and its tag gives its layout.
    unsafe {
        if (*cell).tag == Tag::String {
            return string::free(cell.cast());
        }
        if (*cell).tag == Tag::Object && object::is_flat(cell.cast()) {
            return give_back(Kind::Container, cell.cast(), (*cell).size());
        }
        free_nested(cell);
    }
}

/// Frees a cell that may hold the last references to others.
///
/// # Safety
/// As for [`free`].
#[inline(never)]
unsafe fn free_nested(cell: *mut Header) {
    let (pool, depth) = (pool(), pool().depth.get());
    if depth >= DEEPEST_FREE {
        return defer(cell);
    }
    pool.depth.set(depth + 1);
    // SAFETY: as promised.
    unsafe { free_container(cell) };
    if depth == 0 && pool.has_deferred.get() {
        free_deferred();
    }
    pool.depth.set(depth);
}

#[cold]
fn defer(cell: *mut Header) {
    pool().has_deferred.set(true);
    DEFERRED.with_borrow_mut(|cells| cells.push(cell));
}

#[cold]
fn free_deferred() {
    while let Some(cell) = DEFERRED.with_borrow_mut(|cells| cells.pop()) {
        // SAFETY: only cells whose count has reached zero are deferred.
        unsafe { free_nested(cell) };
    }
    pool().has_deferred.set(false);
}

/// # Safety
/// As for [`free`].
#[inline(always)]
unsafe fn free_container(cell: *mut Header) {
    // SAFETY: the tag gives the layout.
    unsafe {
        let size = (*cell).size();
        if (*cell).tag >= Tag::Array && (*cell.cast::<Container>()).shape.get().is_annotated {
            crate::members::notes::forget(cell as usize);
        }
        match (*cell).tag {
            Tag::Object => object::clear(cell.cast()),
            Tag::Array | Tag::List => array::clear(cell.cast()),
            Tag::Table => ptr::drop_in_place(cell.cast::<table::TableCell>()),
            _ => native::clear(cell.cast()),
        }
        give_back(Kind::Container, cell.cast(), size);
    }
}
