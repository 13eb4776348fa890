//! Text algorithms that know no values: formats, patterns and culture order.

pub mod ansi;
pub mod case;
pub mod category;
pub mod collation;
pub mod patterns;
pub mod regex;
mod view;
pub mod wildcard;

pub use case::Case;
pub use view::{Text, TextBuf};
pub mod composite;
pub mod culture;
pub mod number_format;
pub mod number_parse;
pub mod time;

/// As much of a text as an error message should quote.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 200;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}
