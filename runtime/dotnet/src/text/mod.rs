//! Strings, characters, encodings, cultures and patterns.

pub(crate) mod character;
pub mod codec;
pub mod comparison;
pub mod culture_info;
pub mod encoding;
pub(crate) mod formatting;
pub mod regex;
mod rune;
pub mod string;
pub mod string_builder;
mod string_info;
mod text_info;
mod wildcard_pattern;

use psjit_core::types::{self, Library};

pub static LIBRARY: Library = Library {
    types: &[
        &character::CHAR_UNICODE_INFO,
        &character::UNICODE_CATEGORY,
        &comparison::COMPARE_OPTIONS,
        &comparison::STRING_COMPARISON,
        &culture_info::CULTURE_INFO,
        &culture_info::CULTURE_NOT_FOUND,
        &culture_info::DATE_FORMAT,
        &culture_info::NUMBER_FORMAT,
        &regex::REGEX,
        &regex::REGEX_OPTIONS,
        &regex::collections::CAPTURES,
        &regex::collections::GROUPS,
        &regex::collections::MATCHES,
        &regex::found::CAPTURE,
        &regex::found::GROUP,
        &regex::found::MATCH,
        &rune::RUNE,
        &string::NORMALIZATION_FORM,
        &string::SPLIT_OPTIONS,
        &string_builder::STRING_BUILDER,
        &string_info::ELEMENT_ENUMERATOR,
        &string_info::STRING_INFO,
        &text_info::TEXT_INFO,
        &wildcard_pattern::WILDCARD_OPTIONS,
        &wildcard_pattern::WILDCARD_PATTERN,
    ],
    extensions: &[
        (&types::CHAR, character::members),
        (&types::STRING, string::members),
    ],
};
