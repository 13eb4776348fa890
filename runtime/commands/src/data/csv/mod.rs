//! CSV text to objects and back, a record at a time.

pub mod reader;
mod record;
pub mod writer;

use psjit_core::command::Context;
use psjit_core::text::culture::Culture;

/// The character that `-Delimiter` or `-UseCulture` chooses.
fn delimiter(cx: &Context) -> char {
    let of_culture = || {
        Culture::current()
            .list_separator
            .chars()
            .next()
            .filter(|_| cx.switch("UseCulture"))
    };
    super::delimiter(cx).or_else(of_culture).unwrap_or(',')
}
