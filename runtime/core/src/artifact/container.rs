//! The outer layer of an artifact: a header, a table of checksummed sections, and their bytes.
//!
//! Every later release has to read what this writes. `docs/ahead-of-time.md` gives the layout.

use std::path::Path;

use crate::error::{Category, Unwind, exceptions};

pub const MAGIC: &[u8; 8] = b"\x89PSJM\r\n\x1a";
pub const VERSION: u32 = 1;

/// A reader must know a section whose tag starts with a capital, and may pass over any other.
pub type Tag = [u8; 4];

/// Why bytes are not an artifact that can be opened.
#[derive(Debug, PartialEq, Eq)]
pub enum Flaw {
    Empty,
    Foreign,
    Cut,
    Damaged,
    TooNew,
}

impl Flaw {
    pub fn error(&self, path: &Path) -> Unwind {
        let predicate = match self {
            Flaw::Empty => "is empty",
            Flaw::Foreign => "was not written by psjit",
            Flaw::Cut => "is cut short",
            Flaw::Damaged => "is damaged",
            Flaw::TooNew => "needs a later release of psjit",
        };
        invalid(path, predicate)
    }
}

pub fn invalid(path: &Path, predicate: &str) -> Unwind {
    let message = format!("The artifact '{}' {predicate}.", path.display());
    let error = exceptions::IO.error(message);
    error.id("InvalidArtifact").category(Category::InvalidData)
}

pub fn checksum(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

/// A fuzzer would never get past a checksum.
pub fn is_intact(bytes: &[u8], expected: u32) -> bool {
    cfg!(fuzzing) || checksum(bytes) == expected
}

/// Takes fields from the front of some bytes. Numbers are little-endian.
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    pub fn number(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.take(length as usize)
    }

    pub fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.counted()?).ok()
    }
}

#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    pub fn bytes(mut self, bytes: &[u8]) -> Writer {
        self.0.extend_from_slice(bytes);
        self
    }

    pub fn number(self, number: u32) -> Writer {
        self.bytes(&number.to_le_bytes())
    }

    pub fn counted(self, bytes: &[u8]) -> Writer {
        self.number(bytes.len() as u32).bytes(bytes)
    }

    pub fn text(self, text: &str) -> Writer {
        self.counted(text.as_bytes())
    }
}

pub fn write(sections: &[(Tag, Writer)]) -> Vec<u8> {
    let mut out = Writer::default()
        .bytes(MAGIC)
        .number(VERSION)
        .number(sections.len() as u32);
    for (tag, Writer(bytes)) in sections {
        let length = (bytes.len() as u64).to_le_bytes();
        out = out.bytes(tag).bytes(&length).number(checksum(bytes));
    }
    let checksum = checksum(&out.0);
    let contents = sections.iter().map(|(_, bytes)| &*bytes.0);
    contents.fold(out.number(checksum), Writer::bytes).0
}

/// Checks every byte but those of the sections that `can_wait`. Also gives the checksum of the table,
/// which stands for the whole.
pub fn read(
    bytes: &[u8],
    can_wait: impl Fn(Tag) -> bool,
) -> Result<(Vec<(Tag, Reader<'_>)>, u32), Flaw> {
    const ROW: usize = 16;
    let mut reader = Reader(bytes);
    match reader.array() {
        Some(magic) if magic == *MAGIC => {}
        None if bytes.is_empty() => return Err(Flaw::Empty),
        None if MAGIC.starts_with(bytes) => return Err(Flaw::Cut),
        _ => return Err(Flaw::Foreign),
    }
    let version = reader.number().ok_or(Flaw::Cut)?;
    let count = reader.number().ok_or(Flaw::Cut)? as usize;
    let mut table = Reader(reader.take(count.saturating_mul(ROW)).ok_or(Flaw::Cut)?);
    let front = &bytes[..bytes.len() - reader.0.len()];
    let checksum = reader.number().ok_or(Flaw::Cut)?;
    if !is_intact(front, checksum) {
        return Err(Flaw::Damaged);
    }
    if version > VERSION {
        return Err(Flaw::TooNew);
    }
    let mut sections = Vec::with_capacity(count);
    while let (Some(tag), Some(length), Some(sum)) = (table.array(), table.array(), table.number())
    {
        let length = usize::try_from(u64::from_le_bytes(length)).ok();
        let contents = length.and_then(|it| reader.take(it)).ok_or(Flaw::Cut)?;
        if !can_wait(tag) && !is_intact(contents, sum) {
            return Err(Flaw::Damaged);
        }
        sections.push((tag, Reader(contents)));
    }
    match reader.0 {
        [] => Ok((sections, checksum)),
        _ => Err(Flaw::Damaged),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_and_every_flipped_bit_is_noticed() {
        fn read(bytes: &[u8]) -> Result<(Vec<(Tag, Reader<'_>)>, u32), Flaw> {
            super::read(bytes, |_| false)
        }
        let whole = write(&[(*b"FILE", Writer::default().text("a.ps1").bytes(b"1 + 1"))]);
        assert_eq!(read(&whole).unwrap().0[0].1.text(), Some("a.ps1"));
        for length in 1..whole.len() {
            assert_eq!(read(&whole[..length]).err(), Some(Flaw::Cut));
        }
        for bit in 0..whole.len() * 8 {
            let mut damaged = whole.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(read(&damaged).is_err());
        }
    }
}
