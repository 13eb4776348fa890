//! Unicode general categories of UTF-16 units, as `System.Char` and regular expressions see them.

use unicode_general_category::{GeneralCategory, get_general_category};

macro_rules! categories {
    ($($name:ident $abbreviation:literal $source:pat,)*) => {
        /// `System.Globalization.UnicodeCategory`, with the same numbers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Category {
            $($name,)*
        }

        impl Category {
            /// Every category, in numeric order.
            pub const ALL: &[Category] = &[$(Category::$name,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Category::$name => stringify!($name),)*
                }
            }

            /// The two-letter name, such as `Lu`.
            pub fn abbreviation(self) -> &'static str {
                match self {
                    $(Category::$name => $abbreviation,)*
                }
            }

            pub fn of_char(character: char) -> Category {
                use GeneralCategory as G;
                match get_general_category(character) {
                    $($source => Category::$name,)*
                }
            }
        }
    };
}

categories! {
    UppercaseLetter "Lu" G::UppercaseLetter,
    LowercaseLetter "Ll" G::LowercaseLetter,
    TitlecaseLetter "Lt" G::TitlecaseLetter,
    ModifierLetter "Lm" G::ModifierLetter,
    OtherLetter "Lo" G::OtherLetter,
    NonSpacingMark "Mn" G::NonspacingMark,
    SpacingCombiningMark "Mc" G::SpacingMark,
    EnclosingMark "Me" G::EnclosingMark,
    DecimalDigitNumber "Nd" G::DecimalNumber,
    LetterNumber "Nl" G::LetterNumber,
    OtherNumber "No" G::OtherNumber,
    SpaceSeparator "Zs" G::SpaceSeparator,
    LineSeparator "Zl" G::LineSeparator,
    ParagraphSeparator "Zp" G::ParagraphSeparator,
    Control "Cc" G::Control,
    Format "Cf" G::Format,
    Surrogate "Cs" G::Surrogate,
    PrivateUse "Co" G::PrivateUse,
    ConnectorPunctuation "Pc" G::ConnectorPunctuation,
    DashPunctuation "Pd" G::DashPunctuation,
    OpenPunctuation "Ps" G::OpenPunctuation,
    ClosePunctuation "Pe" G::ClosePunctuation,
    InitialQuotePunctuation "Pi" G::InitialPunctuation,
    FinalQuotePunctuation "Pf" G::FinalPunctuation,
    OtherPunctuation "Po" G::OtherPunctuation,
    MathSymbol "Sm" G::MathSymbol,
    CurrencySymbol "Sc" G::CurrencySymbol,
    ModifierSymbol "Sk" G::ModifierSymbol,
    OtherSymbol "So" G::OtherSymbol,
    OtherNotAssigned "Cn" _,
}

impl Category {
    pub fn of(unit: u16) -> Category {
        char::from_u32(unit.into()).map_or(Category::Surrogate, Category::of_char)
    }
}

/// Whether the abbreviation of the unit's category starts with `initial`.
fn is_in_group(unit: u16, initial: char) -> bool {
    Category::of(unit).abbreviation().starts_with(initial)
}

#[inline]
pub fn is_letter(unit: u16) -> bool {
    match unit {
        0..0x80 => (unit as u8).is_ascii_alphabetic(),
        _ => is_in_group(unit, 'L'),
    }
}

#[inline]
pub fn is_digit(unit: u16) -> bool {
    match unit {
        0..0x80 => (unit as u8).is_ascii_digit(),
        _ => Category::of(unit) == Category::DecimalDigitNumber,
    }
}

#[inline]
pub fn is_letter_or_digit(unit: u16) -> bool {
    is_letter(unit) || is_digit(unit)
}

#[inline]
pub fn is_white_space(unit: u16) -> bool {
    char::from_u32(unit.into()).is_some_and(char::is_whitespace)
}

pub fn is_upper(unit: u16) -> bool {
    Category::of(unit) == Category::UppercaseLetter
}

pub fn is_lower(unit: u16) -> bool {
    Category::of(unit) == Category::LowercaseLetter
}

pub fn is_control(unit: u16) -> bool {
    matches!(unit, 0..0x20 | 0x7f..0xa0)
}

pub fn is_mark(unit: u16) -> bool {
    is_in_group(unit, 'M')
}

pub fn is_number(unit: u16) -> bool {
    is_in_group(unit, 'N')
}

pub fn is_punctuation(unit: u16) -> bool {
    is_in_group(unit, 'P')
}

pub fn is_separator(unit: u16) -> bool {
    is_in_group(unit, 'Z')
}

pub fn is_symbol(unit: u16) -> bool {
    is_in_group(unit, 'S')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn categories_have_dotnet_numbers() {
        let numbers = [0x41, 0x663, 0xd83d, 0x5f, 0x24, 0xffff].map(|u| Category::of(u) as u8);
        assert_eq!(numbers, [0, 8, 16, 18, 26, 29]);
    }
}
