//! The ways in which `String` compares and searches: by culture or by unit, with or without case.

use std::ops::Range;

use psjit_core::error::{Result, exceptions};
use psjit_core::text::{Case, Text, case, collation};
use psjit_core::types::TypeDef;
use psjit_core::value::{Value, View};

pub static STRING_COMPARISON: TypeDef = TypeDef::enumeration(
    "System.StringComparison",
    "CurrentCulture=0 CurrentCultureIgnoreCase=1 InvariantCulture=2 InvariantCultureIgnoreCase=3 \
     Ordinal=4 OrdinalIgnoreCase=5",
);

pub static COMPARE_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Globalization.CompareOptions",
    "None=0 IgnoreCase=1 IgnoreNonSpace=2 IgnoreSymbols=4 IgnoreKanaType=8 IgnoreWidth=16 \
     NumericOrdering=32 OrdinalIgnoreCase=268435456 StringSort=536870912 Ordinal=1073741824",
)
.flags();

#[derive(Clone, Copy)]
pub enum Comparison {
    Culture(Case),
    Ordinal(Case),
}

impl Comparison {
    pub const BY_CULTURE: Comparison = Comparison::Culture(Case::Sensitive);
    pub const BY_UNIT: Comparison = Comparison::Ordinal(Case::Sensitive);

    /// What a `StringComparison`, a `CompareOptions` or a flag to ignore case among the arguments
    /// asks for, or else `self`.
    #[inline]
    pub fn unless_in(self, arguments: &[Value]) -> Result<Comparison> {
        for argument in arguments {
            match argument.view() {
                View::Bool(true) => return Ok(Comparison::Culture(Case::Insensitive)),
                View::Bool(false) => return Ok(Comparison::BY_CULTURE),
                View::Enum(ty, options) if ty.is(&COMPARE_OPTIONS) => {
                    return Comparison::from_options(options);
                }
                View::Enum(_, code) => return Comparison::from_code(code),
                _ => {}
            }
        }
        Ok(self)
    }

    fn from_code(code: i64) -> Result<Comparison> {
        let case = if code % 2 == 0 {
            Case::Sensitive
        } else {
            Case::Insensitive
        };
        match code {
            0..4 => Ok(Comparison::Culture(case)),
            4 | 5 => Ok(Comparison::Ordinal(case)),
            _ => Err(exceptions::ARGUMENT.error("There is no such way to compare strings.")),
        }
    }

    fn from_options(options: i64) -> Result<Comparison> {
        match options {
            0 | 1 => Comparison::from_code(options),
            0x1000_0000 => Ok(Comparison::Ordinal(Case::Insensitive)),
            0x4000_0000 => Ok(Comparison::BY_UNIT),
            _ => Err(psjit_core::error::Unwind::unsupported(format_args!(
                "the CompareOptions {options}"
            ))),
        }
    }

    /// An ordinal comparison gives a difference, and not only its sign.
    pub fn compare(self, left: Text, right: Text) -> i32 {
        let fold = match self {
            Comparison::Culture(case) => return collation::compare(left, right, case) as i32,
            Comparison::Ordinal(Case::Sensitive) => std::convert::identity,
            Comparison::Ordinal(Case::Insensitive) => case::to_upper,
        };
        let unit = |text: Text, index| i32::from(fold(text.get(index).unwrap_or(0)));
        let mut shared = left.len().min(right.len());
        // .NET reads two units at a time, and so may see the shorter string's terminator.
        if matches!(self, Comparison::Ordinal(Case::Sensitive)) {
            shared = shared.next_multiple_of(2).max(1);
        }
        (0..shared)
            .map(|index| unit(left, index) - unit(right, index))
            .find(|&difference| difference != 0)
            .unwrap_or(left.len() as i32 - right.len() as i32)
    }

    pub fn equals(self, left: Text, right: Text) -> bool {
        match self {
            Comparison::Culture(case) => collation::equals(left, right, case),
            Comparison::Ordinal(Case::Sensitive) => left == right,
            Comparison::Ordinal(Case::Insensitive) => case::eq_ignore_case(left, right),
        }
    }

    #[inline]
    pub fn find(self, text: Text, needle: Text) -> Option<Range<usize>> {
        let start = match self {
            Comparison::Culture(case) => return collation::find(text, needle, case),
            Comparison::Ordinal(Case::Sensitive) => text.find(needle),
            Comparison::Ordinal(Case::Insensitive) => case::find_ignore_case(text, needle),
        };
        start.map(|start| start..start + needle.len())
    }

    pub fn rfind(self, text: Text, needle: Text) -> Option<usize> {
        match self {
            Comparison::Culture(case) => {
                collation::rfind(text, needle, case).map(|found| found.start)
            }
            Comparison::Ordinal(Case::Sensitive) => text.rfind(needle),
            Comparison::Ordinal(Case::Insensitive) => case::rfind_ignore_case(text, needle),
        }
    }

    pub fn starts_with(self, text: Text, prefix: Text) -> bool {
        match self {
            Comparison::Culture(case) => collation::starts_with(text, prefix, case),
            Comparison::Ordinal(Case::Sensitive) => text.starts_with(prefix),
            Comparison::Ordinal(Case::Insensitive) => case::starts_with_ignore_case(text, prefix),
        }
    }

    pub fn ends_with(self, text: Text, suffix: Text) -> bool {
        match self {
            Comparison::Culture(case) => collation::ends_with(text, suffix, case),
            Comparison::Ordinal(Case::Sensitive) => text.ends_with(suffix),
            Comparison::Ordinal(Case::Insensitive) => case::ends_with_ignore_case(text, suffix),
        }
    }
}
