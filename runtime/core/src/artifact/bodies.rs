//! The compiled bodies of one file: an index that is searched where it lies, and a record for each
//! body, which is checked when it is first used.

use psjit_frontend::Span;
use psjit_ir::lower::BodyKind;

use super::bytes::Bytes;
use super::container::{self, Flaw, Reader, Writer};

/// Which body of a file is meant: its extent and its kind.
pub type Place = [u32; 3];

/// A place, and then its record's offset, length and checksum.
type Row = [u8; 24];

pub fn place(span: Span, kind: &BodyKind) -> Place {
    let kind = match kind {
        // A file has one, which is looked for before its extent is known.
        BodyKind::Script => return [0; 3],
        BodyKind::Function => 1,
        BodyKind::Literal => 2,
        BodyKind::Method { .. } => 3,
    };
    [span.start, span.end, kind]
}

pub struct Record<'a> {
    pub head: &'a [u8],
    pub ir: &'a [u8],
    /// In the compiler's own form. Empty if there is none.
    pub native: &'a [u8],
}

impl Record<'_> {
    pub fn encode(&self) -> Vec<u8> {
        Writer::default()
            .counted(self.head)
            .counted(self.ir)
            .bytes(self.native)
            .0
    }
}

pub struct Bodies {
    pub facts: Vec<u8>,
    rows: Bytes,
    pub(super) records: Bytes,
}

fn fields(row: &Row) -> [u32; 6] {
    let (numbers, _) = row.as_chunks();
    std::array::from_fn(|index| u32::from_le_bytes(numbers[index]))
}

impl Bodies {
    /// Takes encoded records. `None` means that they are too many for the index's numbers.
    pub fn new(facts: Vec<u8>, mut records: Vec<(Place, Vec<u8>)>) -> Option<Bodies> {
        records.sort();
        let (mut rows, mut all) = (Writer::default(), Vec::new());
        for (place, record) in records {
            let offset = all.len() as u32;
            all.extend_from_slice(&record);
            u32::try_from(all.len()).ok()?;
            let rest = [offset, record.len() as u32, container::checksum(&record)];
            rows = place.into_iter().chain(rest).fold(rows, Writer::number);
        }
        Some(Bodies {
            facts,
            rows: rows.0.into(),
            records: all.into(),
        })
    }

    pub(super) fn write_index(&self, out: Writer) -> Writer {
        out.counted(&self.facts).bytes(&self.rows)
    }

    /// Bodies that have no records yet.
    pub(super) fn read_index(mut reader: Reader, whole: &Bytes) -> Option<Bodies> {
        Some(Bodies {
            facts: reader.counted()?.into(),
            rows: whole.share(reader.0),
            records: Vec::new().into(),
        })
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        let place = |[start, end, kind, ..]: [u32; 6]| [start, end, kind];
        self.rows.as_chunks().0.iter().map(fields).map(place)
    }

    pub fn record(&self, place: Place) -> Result<Option<Record<'_>>, Flaw> {
        let (rows, _) = self.rows.as_chunks();
        let Ok(index) = rows.binary_search_by(|row| fields(row)[..3].cmp(&place)) else {
            return Ok(None);
        };
        let [.., offset, length, checksum] = fields(&rows[index]);
        let read = || {
            let bytes = self
                .records
                .get(offset as usize..)?
                .get(..length as usize)?;
            let mut reader = Reader(container::is_intact(bytes, checksum).then_some(bytes)?);
            Some(Record {
                head: reader.counted()?,
                ir: reader.counted()?,
                native: reader.0,
            })
        };
        read().map(Some).ok_or(Flaw::Damaged)
    }
}
