//! The flags of `RegexOptions`.

use std::ops::{BitOr, BitOrAssign};

use crate::text::Case;

/// A set of `System.Text.RegularExpressions.RegexOptions`, with the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options(u16);

impl Options {
    pub const NONE: Options = Options(0);
    pub const IGNORE_CASE: Options = Options(1);
    pub const MULTILINE: Options = Options(2);
    pub const EXPLICIT_CAPTURE: Options = Options(4);
    pub const COMPILED: Options = Options(8);
    pub const SINGLELINE: Options = Options(16);
    pub const IGNORE_PATTERN_WHITESPACE: Options = Options(32);
    pub const RIGHT_TO_LEFT: Options = Options(64);
    pub const ECMA_SCRIPT: Options = Options(256);
    pub const CULTURE_INVARIANT: Options = Options(512);
    pub const NON_BACKTRACKING: Options = Options(1024);

    /// `None` for unknown bits, and for the combinations that .NET rejects.
    pub fn from_bits(bits: i32) -> Option<Options> {
        let options = Options(u16::try_from(bits).ok().filter(|&bits| bits < 2048)?);
        let beyond_ecma_script = Self::EXPLICIT_CAPTURE
            | Self::SINGLELINE
            | Self::IGNORE_PATTERN_WHITESPACE
            | Self::RIGHT_TO_LEFT
            | Self::NON_BACKTRACKING;
        let conflicts = options.contains(Self::ECMA_SCRIPT)
            && options.0 & beyond_ecma_script.0 != 0
            || options.contains(Self::NON_BACKTRACKING | Self::RIGHT_TO_LEFT);
        (!conflicts).then_some(options)
    }

    pub fn bits(self) -> i32 {
        self.0.into()
    }

    pub fn contains(self, other: Options) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn without(self, other: Options) -> Options {
        Options(self.0 & !other.0)
    }

    /// The option that `letter` names in `(?imnsx)`.
    pub(super) fn from_letter(letter: u8) -> Option<Options> {
        match letter.to_ascii_lowercase() {
            b'i' => Some(Self::IGNORE_CASE),
            b'm' => Some(Self::MULTILINE),
            b'n' => Some(Self::EXPLICIT_CAPTURE),
            b's' => Some(Self::SINGLELINE),
            b'x' => Some(Self::IGNORE_PATTERN_WHITESPACE),
            _ => None,
        }
    }
}

impl From<Case> for Options {
    fn from(case: Case) -> Options {
        match case {
            Case::Sensitive => Options::NONE,
            Case::Insensitive => Options::IGNORE_CASE,
        }
    }
}

impl BitOr for Options {
    type Output = Options;

    fn bitor(self, other: Options) -> Options {
        Options(self.0 | other.0)
    }
}

impl BitOrAssign for Options {
    fn bitor_assign(&mut self, other: Options) {
        *self = *self | other;
    }
}
