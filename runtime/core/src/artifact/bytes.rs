//! The bytes of an artifact, which its parts share. Those of a large one are mapped, so that only
//! the pages that are used are read.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Deref, Range};
use std::path::Path;
use std::rc::Rc;

use memmap2::MmapOptions;

/// Up to this size, reading and checking an artifact whole takes no time that anyone would notice.
pub const LARGEST_READ: usize = 1 << 20;

#[derive(Clone)]
pub struct Bytes {
    whole: Rc<dyn AsRef<[u8]>>,
    range: Range<usize>,
}

impl Bytes {
    fn of(whole: impl AsRef<[u8]> + 'static) -> Bytes {
        Bytes {
            range: 0..whole.as_ref().len(),
            whole: Rc::new(whole),
        }
    }

    /// A file from an offset on.
    pub fn open(path: &Path, offset: u64) -> io::Result<Bytes> {
        let mut file = File::open(path)?;
        if file.metadata()?.len().saturating_sub(offset) > LARGEST_READ as u64 {
            // SAFETY: like an executable, an artifact is replaced by renaming and never changed in place.
            return Ok(Bytes::of(unsafe {
                MmapOptions::new().offset(offset).map(&file)
            }?));
        }
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(offset))?;
        file.read_to_end(&mut bytes).map(|_| bytes.into())
    }

    /// A handle on a slice that was borrowed from these bytes.
    pub(super) fn share(&self, part: &[u8]) -> Bytes {
        let start = self.range.start + (part.as_ptr().addr() - self.as_ptr().addr());
        Bytes {
            whole: self.whole.clone(),
            range: start..start + part.len(),
        }
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Bytes {
        Bytes::of(bytes)
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &(*self.whole).as_ref()[self.range.clone()]
    }
}
