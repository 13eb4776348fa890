//! `String.Split`.

use std::ops::Range;

use psjit_core::error::{Result, exceptions};
use psjit_core::text::{Text, category};
use psjit_core::types::{Call, Members, STRING, TypeDef};
use psjit_core::value::{Array, Str, Value, View};

use super::edit::{Ends, trimmed};
use super::{characters, required, slice};
use crate::range_check::count;

pub static SPLIT_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.StringSplitOptions",
    "None=0 RemoveEmptyEntries=1 TrimEntries=2",
)
.flags();

pub fn members(m: &mut Members) {
    m.raw(
        "Split(Char, StringSplitOptions?): String[]; Split(Char, Int32, StringSplitOptions?): String[]; \
         Split(params Char[]): String[]; Split(Char[], Int32): String[]; \
         Split(Char[], StringSplitOptions): String[]; Split(Char[], Int32, StringSplitOptions): String[]; \
         Split(String, StringSplitOptions?): String[]; Split(String, Int32, StringSplitOptions?): String[]; \
         Split(String[], StringSplitOptions): String[]; Split(String[], Int32, StringSplitOptions): String[]",
        split,
    );
}

struct Splitter<'a> {
    subject: &'a Str,
    most: usize,
    removes_empty: bool,
    trims: bool,
}

fn split(call: Call) -> Result<Array> {
    let options = match call.arguments.last().map(Value::view) {
        Some(View::Enum(_, options @ 0..4)) => options,
        Some(View::Enum(..)) => {
            return Err(exceptions::ARGUMENT.error("There is no such way to split."));
        }
        _ => 0,
    };
    let splitter = Splitter {
        subject: required(call.this)?,
        most: call
            .argument(1)
            .as_i32()
            .map_or(Ok(usize::MAX), |most| count(most, "count"))?,
        removes_empty: options & 1 != 0,
        trims: options & 2 != 0,
    };
    let one_unit = |index: usize| index..index + 1;
    Ok(match call.argument(0).view() {
        View::Char(unit) => splitter.run(|rest| rest.find_unit(unit).map(one_unit)),
        View::String(separator) if separator.is_empty() => splitter.run(|_| None),
        View::String(separator) => splitter.run(|rest| {
            rest.find(separator.text())
                .map(|start| start..start + separator.len())
        }),
        View::Array(separators) if separators.is_empty() => splitter.at_white_space(),
        View::Array(separators) if separators.ty().element() == Some(STRING.ty()) => {
            let separators = separators.to_vec();
            splitter.run(|rest| find_any(rest, &separators))
        }
        View::Array(set) => {
            let set = characters(set, None, None)?;
            let is_separator = |unit| set.as_text().units().any(|other| other == unit);
            splitter.run(|rest| rest.units().position(is_separator).map(one_unit))
        }
        _ => splitter.at_white_space(),
    })
}

/// The earliest occurrence of any separator. At one place, the first that is listed wins.
fn find_any(text: Text, separators: &[Value]) -> Option<Range<usize>> {
    (0..text.len()).find_map(|start| {
        let mut candidates = separators.iter().filter_map(Value::as_str);
        let found = candidates
            .find(|one| !one.is_empty() && text.slice(start..).starts_with(one.text()))?;
        Some(start..start + found.len())
    })
}

impl Splitter<'_> {
    fn at_white_space(&self) -> Array {
        self.run(|rest| {
            rest.units()
                .position(category::is_white_space)
                .map(|index| index..index + 1)
        })
    }

    /// The piece in a range, unless the options leave it out.
    #[inline]
    fn piece(&self, mut range: Range<usize>) -> Option<Range<usize>> {
        if self.trims {
            range = trimmed(
                self.subject.text(),
                range,
                Ends::Both,
                category::is_white_space,
            );
        }
        (!self.removes_empty || !range.is_empty()).then_some(range)
    }

    fn run(&self, find_separator: impl Fn(Text) -> Option<Range<usize>>) -> Array {
        let (text, mut start) = (self.subject.text(), 0);
        let pieces = Array::with_capacity(STRING.ty().array(), 4);
        // The last piece takes the rest, but only after the pieces that are left out before it.
        while self.most > 1
            && let Some(found) = find_separator(text.slice(start..))
        {
            match self.piece(start..start + found.start) {
                Some(_) if pieces.len() + 1 == self.most => break,
                Some(piece) => pieces.push(slice(self.subject, piece).into()),
                None => {}
            }
            start += found.end;
        }
        if let Some(last) = self.piece(start..text.len()).filter(|_| self.most > 0) {
            pieces.push(slice(self.subject, last).into());
        }
        pieces
    }
}
