//! Strings: UTF-16 semantics, stored a byte a character whenever all of them are ASCII.
//!
//! The representation is canonical: a wide string holds at least one unit above 127. The
//! characters follow the header in the same block, with spare room after them only in strings that
//! `+=` has grown.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::offset_of;
use std::ptr::NonNull;

use super::heap::{self, Header};
use super::{Tag, Value, handle};
use crate::error::{Result, Unwind, exceptions};
use crate::text::{Text, TextBuf, case};

#[repr(C)]
pub struct StringCell {
    header: Header,
    len: Cell<u32>,
    capacity: u32,
    /// The hash that ignores case, or zero until it is asked for.
    hash: Cell<u32>,
}

handle! {
    /// An immutable string.
    Str(StringCell)
}

thread_local! {
    /// The strings of one ASCII character, then the empty string.
    static SHORT: RefCell<std::mem::ManuallyDrop<[Option<Str>; 129]>> =
        const { RefCell::new(std::mem::ManuallyDrop::new([const { None }; 129])) };
}

const fn block_size(capacity: usize, is_wide: bool) -> usize {
    Str::DATA_OFFSET + (capacity << is_wide as usize)
}

impl Str {
    /// .NET's limit on the length of a string.
    pub const LONGEST: usize = 0x3FFF_FFDF;
    pub const FLAGS_OFFSET: usize = offset_of!(Header, flags);
    pub const LEN_OFFSET: usize = offset_of!(StringCell, len);
    pub const DATA_OFFSET: usize = offset_of!(StringCell, hash) + 4;
    pub const WIDE: u8 = 1;
    /// Set once the string is known to be plain: see [`Str::is_plain`].
    pub const PLAIN: u8 = 2;

    /// An empty string with room for `capacity` units, rounded up to fill its block.
    #[inline]
    fn allocate(capacity: usize, is_wide: bool) -> Option<Str> {
        if capacity > Str::LONGEST {
            return None;
        }
        let size = block_size(capacity, is_wide).next_multiple_of(heap::GRAIN);
        let cell = heap::try_allocate(size)?.cast::<StringCell>();
        let header = Header::new(Tag::String, 0);
        header.set(if is_wide { Str::WIDE } else { 0 });
        // SAFETY: the block is fresh, and large enough for the cell.
        unsafe {
            cell.write(StringCell {
                header,
                len: Cell::new(0),
                capacity: ((size - Str::DATA_OFFSET) >> usize::from(is_wide)) as u32,
                hash: Cell::new(0),
            });
        }
        Some(Str(cell))
    }

    #[inline]
    fn data(&self) -> NonNull<u8> {
        // SAFETY: the characters start inside the block.
        unsafe { self.0.cast::<u8>().add(Str::DATA_OFFSET) }
    }

    /// # Safety
    /// There must be room, and wide text may go into a narrow string only if it is all ASCII.
    #[inline(always)]
    unsafe fn push(&self, text: Text) {
        let at = self.len();
        let narrow = self.data().as_ptr();
        // SAFETY: the caller promises room. The text may be this string's own, which ends at `at`.
        unsafe {
            match (text, self.is_wide()) {
                (Text::Ascii(s), false) => copy_bytes(s.as_bytes(), narrow.add(at)),
                _ => self.write_units(text),
            }
        }
        self.cell().len.set((at + text.len()) as u32);
    }

    /// # Safety
    /// As for [`Str::push`].
    #[inline(never)]
    unsafe fn write_units(&self, text: Text) {
        let (narrow, wide) = (self.data().as_ptr(), self.data().cast::<u16>().as_ptr());
        let places = (self.len()..).zip(text.units());
        // SAFETY: the caller promises room.
        unsafe {
            match (text, self.is_wide()) {
                (Text::Wide(s), true) => wide
                    .add(self.len())
                    .copy_from_nonoverlapping(s.as_ptr(), s.len()),
                (_, true) => places.for_each(|(at, unit)| wide.add(at).write(unit)),
                (_, false) => places.for_each(|(at, unit)| narrow.add(at).write(unit as u8)),
            }
        }
    }

    #[inline(always)]
    fn joined(parts: &[Text], spare: usize) -> Option<Str> {
        let len: usize = parts.iter().map(|part| part.len()).sum();
        let is_wide = parts.iter().any(|&part| needs_wide(part));
        let string = Str::allocate((len + spare).min(Str::LONGEST).max(len), is_wide)?;
        for &part in parts {
            // SAFETY: the string was sized, and its width chosen, for these parts.
            unsafe { string.push(part) };
        }
        Some(string)
    }

    #[inline]
    pub fn new(text: Text) -> Str {
        Str::try_new(text).unwrap_or_else(|_| heap::out_of_memory())
    }

    /// [`Str::new`] for a length that a script chooses.
    #[inline]
    pub fn try_new(text: Text) -> Result<Str> {
        match text.len() {
            0 => Ok(Str::empty()),
            1 => Ok(Str::from_unit(text.unit(0))),
            _ => Str::joined(&[text], 0).ok_or_else(Str::too_long),
        }
    }

    #[cold]
    pub(crate) fn too_long() -> Unwind {
        exceptions::OUT_OF_MEMORY.error("There is no room for a string of that length.")
    }

    pub fn empty() -> Str {
        Str::short(128, &[])
    }

    pub fn from_unit(unit: u16) -> Str {
        if unit < 128 {
            return Str::short(unit.into(), &[unit]);
        }
        Str::joined(&[Text::Wide(&[unit])], 0).unwrap_or_else(|| heap::out_of_memory())
    }

    #[inline]
    fn short(index: usize, units: &[u16]) -> Str {
        let make = || Str::joined(&[Text::Wide(units)], 0).unwrap_or_else(|| heap::out_of_memory());
        SHORT.with_borrow_mut(|strings| strings[index].get_or_insert_with(make).clone())
    }

    /// The parts one after another, in a single allocation.
    #[inline]
    pub fn concat(parts: &[Text]) -> Result<Str> {
        Str::joined(parts, 0).ok_or_else(Str::too_long)
    }

    /// The text of some values one after another, if they are all ASCII strings or plain integers.
    #[inline]
    pub fn of_parts(parts: &[Value]) -> Option<Str> {
        let length = |part: &Value| match (part.as_str(), part.as_integer()) {
            (Some(text), _) => text.as_ascii().map(str::len),
            (_, Some(number)) => Some(decimal_length(number)).filter(|_| part.notes_id() == 0),
            _ => None,
        };
        let total = parts
            .iter()
            .try_fold(0, |total, part| Some(total + length(part)?))?;
        let string = Str::allocate(total, false)?;
        for part in parts {
            // SAFETY: the string was sized for these parts, which are all ASCII.
            unsafe {
                match part.as_str() {
                    Some(text) => string.push(text.text()),
                    None => string.push_integer(part.payload() as i64),
                }
            }
        }
        Some(string)
    }

    /// # Safety
    /// The string must be narrow, with room for the number.
    #[inline]
    unsafe fn push_integer(&self, number: i64) {
        let (start, end) = (self.len(), self.len() + decimal_length(number));
        let mut rest = number.unsigned_abs();
        // SAFETY: the caller promises room.
        unsafe {
            for at in (start..end).rev() {
                self.data().add(at).write(b'0' + (rest % 10) as u8);
                rest /= 10;
            }
            if number < 0 {
                self.data().add(start).write(b'-');
            }
        }
        self.cell().len.set(end as u32);
    }

    /// A copy with `more` added, and room to grow by as much again.
    pub(crate) fn grown(&self, more: Text) -> Result<Str> {
        Str::joined(&[self.text(), more], self.len()).ok_or_else(Str::too_long)
    }

    /// Appends in place if there is room. Only for a string that nobody else can see.
    #[inline]
    pub(crate) fn try_extend(&self, more: Text) -> bool {
        let fits = self.len() + more.len() <= self.cell().capacity as usize;
        if !fits || !self.is_wide() && needs_wide(more) {
            return false;
        }
        // SAFETY: both conditions were just checked, and text borrowed earlier stays unchanged.
        unsafe { self.push(more) };
        self.cell().hash.set(0);
        self.header()
            .flags
            .set(self.header().flags.get() & !Str::PLAIN);
        true
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.cell().len.get() as usize
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    fn is_wide(&self) -> bool {
        self.header().has(Str::WIDE)
    }

    #[inline]
    pub fn text(&self) -> Text<'_> {
        match self.as_ascii() {
            Some(ascii) => Text::Ascii(ascii),
            // SAFETY: a wide string holds `len` initialised units.
            None => Text::Wide(unsafe {
                std::slice::from_raw_parts(self.data().cast().as_ptr(), self.len())
            }),
        }
    }

    #[inline]
    pub fn as_ascii(&self) -> Option<&str> {
        // SAFETY: a narrow string holds `len` initialised ASCII bytes.
        (!self.is_wide()).then(|| unsafe {
            std::str::from_utf8_unchecked(std::slice::from_raw_parts(
                self.data().as_ptr(),
                self.len(),
            ))
        })
    }

    /// The text as UTF-8: free for ASCII, and with lone surrogates replaced otherwise.
    #[inline]
    pub fn to_str(&self) -> Cow<'_, str> {
        self.text().to_str()
    }

    /// Whether it is all printable ASCII, so that comparing by culture equals comparing bytes.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.header().has(Str::PLAIN) || self.check_plain()
    }

    fn check_plain(&self) -> bool {
        let printable = |text: &str| text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        let is_plain = self.as_ascii().is_some_and(printable);
        if is_plain {
            self.header().set(Str::PLAIN);
        }
        is_plain
    }

    /// A hash that is equal for strings that differ only in case. It is computed once.
    #[inline]
    pub fn hash_code(&self) -> u32 {
        match self.cell().hash.get() {
            0 => self.compute_hash(),
            hash => hash,
        }
    }

    fn compute_hash(&self) -> u32 {
        let mut state = foldhash::fast::FixedState::default().build_hasher();
        case::hash_ignore_case(self.text(), &mut state);
        let hash = (state.finish() as u32).max(1);
        self.cell().hash.set(hash);
        hash
    }

    /// Ordinal equality that ignores case.
    #[inline]
    pub fn eq_ignore_case(&self, other: &Str) -> bool {
        match (self.as_ascii(), other.as_ascii()) {
            (Some(a), Some(b)) => a.eq_ignore_ascii_case(b),
            _ => case::eq_ignore_case(self.text(), other.text()),
        }
    }
}

#[inline]
fn decimal_length(number: i64) -> usize {
    (number.unsigned_abs() | 1).ilog10() as usize + 1 + usize::from(number < 0)
}

/// Most strings are short enough to copy as two overlapping words, without a call.
///
/// # Safety
/// There must be room for the bytes at `to`, apart from where they are.
#[inline(always)]
unsafe fn copy_bytes(bytes: &[u8], to: *mut u8) {
    let (from, len) = (bytes.as_ptr(), bytes.len());
    // SAFETY: each width is at most the length.
    unsafe {
        let ends = |width: usize| {
            to.copy_from_nonoverlapping(from, width);
            to.add(len - width)
                .copy_from_nonoverlapping(from.add(len - width), width);
        };
        match len {
            0 => {}
            1 => ends(1),
            2..4 => ends(2),
            4..8 => ends(4),
            8..=16 => ends(8),
            _ => to.copy_from_nonoverlapping(from, len),
        }
    }
}

/// Most keys are short enough to compare as two overlapping words, without a call.
#[inline]
fn bytes_equal(a: &[u8], b: &[u8]) -> bool {
    fn ends_equal<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
    }
    a.len() == b.len()
        && match a.len() {
            0..2 => ends_equal::<1>(a, b),
            2..4 => ends_equal::<2>(a, b),
            4..8 => ends_equal::<4>(a, b),
            8..=16 => ends_equal::<8>(a, b),
            _ => a == b,
        }
}

#[inline(never)]
fn units_equal(a: &Str, b: &Str) -> bool {
    a.text() == b.text()
}

#[inline]
fn needs_wide(text: Text) -> bool {
    matches!(text, Text::Wide(units) if units.iter().any(|&unit| unit > 127))
}

/// # Safety
/// Nothing may refer to the cell.
#[inline]
pub(super) unsafe fn free(cell: *mut StringCell) {
    // SAFETY: the size is the one that the block was allocated with.
    unsafe {
        let size = block_size((*cell).capacity as usize, (*cell).header.has(Str::WIDE));
        heap::deallocate(cell.cast(), size);
    }
}

impl Default for Str {
    fn default() -> Str {
        Str::empty()
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Str {
        if text.is_ascii() {
            return Str::new(Text::Ascii(text));
        }
        Str::new(Text::Wide(&text.encode_utf16().collect::<Vec<_>>()))
    }
}

impl From<String> for Str {
    fn from(text: String) -> Str {
        text.as_str().into()
    }
}

impl From<Text<'_>> for Str {
    fn from(text: Text) -> Str {
        Str::new(text)
    }
}

impl From<TextBuf> for Str {
    fn from(text: TextBuf) -> Str {
        Str::new(text.as_text())
    }
}

impl PartialEq for Str {
    #[inline(always)]
    fn eq(&self, other: &Str) -> bool {
        self.is_same(other)
            || match (self.as_ascii(), other.as_ascii()) {
                (Some(a), Some(b)) => bytes_equal(a.as_bytes(), b.as_bytes()),
                (None, None) => units_equal(self, other),
                _ => false,
            }
    }
}

impl Eq for Str {}

impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash_code());
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.to_str())
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&self.to_str(), f)
    }
}
