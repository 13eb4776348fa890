//! `-join`.

use super::operands;
use crate::convert::{self, strings};
use crate::error::Result;
use crate::text::culture::Culture;
use crate::text::{Text, TextBuf};
use crate::value::{Str, Value};

/// Unlike string expansion, joining writes the items of a collection in the current culture.
pub fn join(items: &Value, separator: Text) -> Result<Value> {
    if !operands::is_collection(items) {
        return convert::to_string(items).map(Value::from);
    }
    let count = items.as_sequence().map_or(0, |sequence| sequence.len());
    let mut out = TextBuf::with_capacity(count * (separator.len().min(8) + 1));
    strings::write_joined(items, separator, Culture::current(), &mut out)?;
    Str::try_new(out.as_text()).map(Value::from)
}
