//! What can go wrong in reading a pattern, and in running one.

use std::fmt;

/// A malformed pattern: .NET's `RegexParseException`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    pub kind: ParseErrorKind,
    /// How many units had been read when the fault showed.
    pub offset: usize,
    pub pattern: String,
}

macro_rules! kinds {
    ($($name:ident = $number:literal: $reason:literal,)*) => {
        /// The members of .NET's `RegexParseError`, with the same names and numbers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum ParseErrorKind {
            $($name = $number,)*
        }

        impl ParseErrorKind {
            fn reason(self) -> &'static str {
                match self {
                    $(Self::$name => $reason,)*
                }
            }
        }
    };
}

kinds! {
    Unknown = 0: "it is nested too deeply",
    AlternationHasTooManyConditions = 1: "a conditional has more than two branches",
    AlternationHasMalformedReference = 3: "a conditional's group number must be followed by ')'",
    AlternationHasUndefinedReference = 4: "a conditional tests a group that does not exist",
    ShorthandClassInCharacterRange = 7: "a range cannot end in a class",
    ExclusionGroupNotLast = 8: "a subtraction must come last in its class",
    ReversedCharacterRange = 9: "a range runs backwards",
    ReversedQuantifierRange = 10: "a quantifier's minimum exceeds its maximum",
    NestedQuantifiersNotParenthesized = 11: "one quantifier follows another",
    QuantifierAfterNothing = 12: "a quantifier has nothing to repeat",
    InsufficientOpeningParentheses = 13: "a ')' closes no group",
    InsufficientClosingParentheses = 14: "a group is never closed",
    UnescapedEndingBackslash = 15: "it ends in a backslash",
    UnterminatedBracket = 16: "a '[' is never closed",
    UnterminatedComment = 17: "a comment is never closed",
    UnrecognizedEscape = 18: "this escape has no meaning",
    UnrecognizedControlCharacter = 19: "'\\c' is not followed by a control letter",
    MissingControlCharacter = 20: "it ends in '\\c'",
    InsufficientOrInvalidHexDigits = 21: "an escape has too few hexadecimal digits",
    QuantifierOrCaptureGroupOutOfRange = 22: "a number is too large",
    UndefinedNamedReference = 23: "no group has this name",
    UndefinedNumberedReference = 24: "no group has this number",
    MalformedNamedReference = 25: "'\\k' must be followed by <name>",
    UnrecognizedUnicodeProperty = 26: "no category or block has this name",
    InvalidUnicodePropertyEscape = 27: "a '\\p{name}' is cut short",
    MalformedUnicodePropertyEscape = 28: "'\\p' must be followed by {name}",
    InvalidGroupingConstruct = 29: "'(?' starts no known kind of group",
    CaptureGroupNameInvalid = 30: "a group's name must be a word or a number",
    CaptureGroupOfZero = 31: "group 0 is reserved for the whole match",
}

impl fmt::Display for ParseError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let ParseError {
            kind,
            offset,
            pattern,
        } = self;
        let (pattern, reason) = (crate::text::excerpt(pattern), kind.reason());
        write!(
            formatter,
            "'{pattern}' is not a valid regular expression: {reason} (offset {offset})."
        )
    }
}

impl std::error::Error for ParseError {}

/// A search that ran out of time or steps: .NET's `RegexMatchTimeoutException`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timeout;

impl fmt::Display for Timeout {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("The regular expression took too long to match, and was stopped.")
    }
}

impl std::error::Error for Timeout {}
