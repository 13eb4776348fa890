//! Reads encoded text by the line, the character or all at once, in constant memory.
//!
//! The buffer always holds UTF-8. That is the file's own bytes in the usual case, so a line is
//! found with `memchr` and copied just once, into its string.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use memchr::{memchr2, memmem};
use psjit_core::error::{Result, exceptions};
use psjit_core::hints::{self, Hint};
use psjit_core::text::Text;
use psjit_core::value::Str;

use super::failure::AtPath;
use crate::text::codec::{Charset, Encoding};

const CHUNK_SIZE: usize = 64 * 1024;
const LONGEST_MARK: usize = 4;
/// The most bytes that one string is made from.
const LONGEST_TEXT: usize = 1 << 30;

/// Appends at most the given number of bytes, and none only at the end of the input.
pub type Fetch = Box<dyn FnMut(&mut Vec<u8>, usize) -> Result<()>>;

pub struct TextSource {
    fetch: Fetch,
    /// The file to name in a hint.
    path: Option<PathBuf>,
    encoding: Encoding,
    expects_mark: bool,
    buffer: Vec<u8>,
    /// How much of the buffer has been read.
    start: usize,
    /// Bytes of another encoding that do not make a whole line yet.
    undecoded: Vec<u8>,
    /// The second half of a character whose first half has been read.
    low_surrogate: Option<u16>,
}

/// Opens a file for reading. Unlike the system call, this refuses a directory.
pub fn open_file(path: &Path) -> Result<File> {
    let file = File::open(path).at_file(path)?;
    if file.metadata().at_file(path)?.is_dir() {
        return Err(io::Error::from(ErrorKind::IsADirectory)).at_file(path);
    }
    Ok(file)
}

impl TextSource {
    /// A byte order mark overrides the encoding, and is left out.
    pub fn new(fetch: Fetch, encoding: Encoding) -> TextSource {
        TextSource {
            fetch,
            path: None,
            encoding,
            expects_mark: true,
            buffer: Vec::new(),
            start: 0,
            undecoded: Vec::new(),
            low_surrogate: None,
        }
    }

    /// Keeps to the encoding, whatever the input starts with.
    pub fn ignoring_mark(mut self) -> TextSource {
        self.expects_mark = false;
        self
    }

    /// Fails with a bare exception, such as a `FileNotFoundException`.
    pub fn open(path: impl AsRef<Path>, encoding: Encoding) -> Result<TextSource> {
        let path = path.as_ref().to_owned();
        let (file, named) = (open_file(&path)?, path.clone());
        let fetch = move |bytes: &mut Vec<u8>, most: usize| {
            bytes.reserve(most);
            (&file)
                .take(most as u64)
                .read_to_end(bytes)
                .map(drop)
                .at_file(&path)
        };
        Ok(TextSource::new(Box::new(fetch), encoding).of_file(named))
    }

    pub fn of_file(mut self, path: PathBuf) -> TextSource {
        self.path = Some(path);
        self
    }

    /// Gives a hint about the file, if the text comes from one.
    pub fn hint(&self, hint: Hint) {
        if let Some(path) = &self.path {
            hint.give(path);
        }
    }

    pub fn from_text(text: &Str) -> TextSource {
        let mut source = TextSource::new(Box::new(|_, _| Ok(())), Encoding::UTF8).ignoring_mark();
        source.buffer = text.to_string().into_bytes();
        source
    }

    /// The encoding, which reading the byte order mark may have changed.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Forgets what has been read ahead.
    pub fn discard(&mut self) {
        self.buffer.clear();
        self.undecoded.clear();
        self.start = 0;
        self.low_surrogate = None;
    }

    /// The next line, which ends at LF, CR or both.
    #[inline]
    pub fn read_line(&mut self) -> Result<Option<Str>> {
        let mut searched = 0;
        let len = loop {
            if let Some(found) = memchr2(b'\n', b'\r', &self.unread()[searched..]) {
                break searched + found;
            }
            searched = self.unread().len();
            if !self.fill()? {
                return self.last_piece();
            }
        };
        let line = self.take(len)?;
        let terminator = self.buffer[self.start];
        self.start += 1;
        if terminator == b'\r' && !self.is_at_end()? && self.buffer[self.start] == b'\n' {
            self.start += 1;
        }
        Ok(Some(line))
    }

    /// The text up to the next delimiter, which must not be empty.
    pub fn read_until(&mut self, delimiter: &str) -> Result<Option<Str>> {
        let mut searched = 0;
        loop {
            if let Some(found) = memmem::find(&self.unread()[searched..], delimiter.as_bytes()) {
                let piece = self.take(searched + found)?;
                self.start += delimiter.len();
                return Ok(Some(piece));
            }
            searched = self.unread().len().saturating_sub(delimiter.len());
            if !self.fill()? {
                return self.last_piece();
            }
        }
    }

    /// Appends at least that many bytes of whole lines, with their terminators. False if the input
    /// ended first, and all the rest was appended.
    pub fn read_lines_into(&mut self, text: &mut String, least: usize) -> Result<bool> {
        let mut searched = least;
        let (len, has_more) = loop {
            let unsearched = self.unread().get(searched..).unwrap_or_default();
            if let Some(found) = memchr::memrchr2(b'\n', b'\r', unsearched) {
                break (searched + found + 1, true);
            }
            searched = searched.max(self.unread().len());
            if !self.fill()? {
                break (self.unread().len(), false);
            }
        };
        let bytes = &self.unread()[..len];
        match str::from_utf8(bytes) {
            Ok(valid) => text.push_str(valid),
            Err(_) => text.push_str(&self.misread(bytes).to_str()),
        }
        self.start += len;
        Ok(has_more)
    }

    pub fn read_to_end(&mut self) -> Result<Str> {
        while self.fill()? {}
        self.take(self.unread().len())
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.low_surrogate.is_none() && self.unread().is_empty() && !self.fill()?)
    }

    /// The next UTF-16 unit, without reading it.
    pub fn peek(&mut self) -> Result<Option<u16>> {
        if self.low_surrogate.is_some() {
            return Ok(self.low_surrogate);
        }
        Ok(self
            .next_character()?
            .map(|(character, _)| character.encode_utf16(&mut [0; 2])[0]))
    }

    pub fn read(&mut self) -> Result<Option<u16>> {
        if self.low_surrogate.is_some() {
            return Ok(self.low_surrogate.take());
        }
        let Some((character, len)) = self.next_character()? else {
            return Ok(None);
        };
        self.start += len;
        let mut units = [0; 2];
        self.low_surrogate = character.encode_utf16(&mut units).get(1).copied();
        Ok(Some(units[0]))
    }

    /// The next character, and how many bytes it takes.
    fn next_character(&mut self) -> Result<Option<(char, usize)>> {
        let is_cut = |bytes: &[u8]| {
            bytes
                .first()
                .is_none_or(|first| bytes.len() < first.leading_ones() as usize)
        };
        while is_cut(self.unread()) && self.fill()? {}
        let bytes = &self.unread()[..self.unread().len().min(4)];
        Ok(bytes
            .utf8_chunks()
            .next()
            .map(|chunk| match chunk.valid().chars().next() {
                Some(character) => (character, character.len_utf8()),
                None => (char::REPLACEMENT_CHARACTER, chunk.invalid().len()),
            }))
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    #[inline]
    fn take(&mut self, len: usize) -> Result<Str> {
        let bytes = &self.unread()[..len];
        let text = match str::from_utf8(bytes) {
            Ok(text) => Str::from(text),
            Err(_) => self.misread(bytes),
        };
        self.start += len;
        match self.low_surrogate.take() {
            Some(unit) => Str::concat(&[Text::Wide(&[unit]), text.text()]),
            None => Ok(text),
        }
    }

    #[cold]
    fn misread(&self, bytes: &[u8]) -> Str {
        self.hint(Hint::TextIsNotUtf8);
        Encoding::UTF8.decode(bytes)
    }

    /// What follows the last terminator, unless that is nothing.
    fn last_piece(&mut self) -> Result<Option<Str>> {
        Ok(Some(self.take(self.unread().len())?).filter(|text| !text.is_empty()))
    }

    /// Adds to the unread text. False at the end of the input.
    fn fill(&mut self) -> Result<bool> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let before = self.buffer.len();
        if self.expects_mark {
            self.read_mark()?;
        }
        while self.buffer.len() == before {
            if before + self.undecoded.len() > LONGEST_TEXT {
                return Err(exceptions::OUT_OF_MEMORY.error("The text is too long for a string."));
            }
            if self.encoding.charset == Charset::Utf8 {
                (self.fetch)(&mut self.buffer, CHUNK_SIZE)?;
                break;
            }
            if !self.transcode()? {
                break;
            }
        }
        Ok(self.buffer.len() > before)
    }

    fn read_mark(&mut self) -> Result<()> {
        self.expects_mark = false;
        let mut bytes = Vec::new();
        while bytes.len() < LONGEST_MARK {
            let before = bytes.len();
            (self.fetch)(&mut bytes, CHUNK_SIZE)?;
            if bytes.len() == before {
                break;
            }
        }
        if let Some(marked) = Encoding::detect(&bytes) {
            self.encoding = marked;
            bytes.drain(..marked.preamble().len());
        }
        if self.encoding.charset == Charset::Utf8 && hints::is_unmarked_utf16(&bytes) {
            self.hint(Hint::TextIsNotUtf8);
        }
        match self.encoding.charset {
            Charset::Utf8 => self.buffer = bytes,
            _ => self.undecoded = bytes,
        }
        Ok(())
    }

    /// Fetches more, and decodes up to the last line feed, where no encoding has state to carry
    /// over. False at the end of the input.
    fn transcode(&mut self) -> Result<bool> {
        let before = self.undecoded.len();
        (self.fetch)(&mut self.undecoded, CHUNK_SIZE)?;
        let has_more = self.undecoded.len() > before;
        let mut len = self.undecoded.len();
        if has_more {
            let line_feed = self.encoding.encode(Text::Ascii("\n"));
            let size = line_feed.len();
            let old = before - before % size;
            let last = self.undecoded[old..]
                .chunks_exact(size)
                .rposition(|unit| unit == line_feed);
            len = last.map_or(0, |index| old + (index + 1) * size);
        }
        let text = self.encoding.decode(&self.undecoded[..len]);
        self.buffer.extend_from_slice(text.to_str().as_bytes());
        self.undecoded.drain(..len);
        Ok(has_more)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_survive_input_that_arrives_a_byte_at_a_time() {
        let text = Str::from("é\r\n\n😀\rlast");
        for encoding in [
            Encoding::UTF8,
            Encoding::UTF8_BOM,
            Encoding::UTF16_BE,
            Encoding::UTF32_LE,
        ] {
            let mut bytes = [encoding.preamble(), &encoding.encode(text.text())]
                .concat()
                .into_iter();
            let fetch = move |into: &mut Vec<u8>, _| {
                into.extend(bytes.next());
                Ok(())
            };
            let mut source = TextSource::new(Box::new(fetch), Encoding::UTF8);
            let lines = std::iter::from_fn(|| source.read_line().expect("nothing fails"));
            let lines: Vec<_> = lines.map(|line| line.to_string()).collect();
            assert_eq!(lines, ["é", "", "😀", "last"]);
        }
    }
}
