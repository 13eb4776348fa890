//! `-contains` and `-in`.

use super::{comparison, operands};
use crate::enumerate;
use crate::error::Result;
use crate::text::Case;
use crate::value::Value;

/// Whether any item equals `sought`, which converts to the type of each item in turn.
pub fn contains(items: &Value, sought: &Value, case: Case) -> Result<bool> {
    if let Some(sequence) = items.as_sequence() {
        for item in sequence.iter() {
            if comparison::equal(&item, sought, case)? {
                return Ok(true);
            }
        }
        return Ok(false);
    }
    if operands::is_collection(items)
        && let Some(mut items) = enumerate::items(items)?
    {
        while let Some(item) = items.next()? {
            if comparison::equal(&item, sought, case)? {
                return Ok(true);
            }
        }
        return Ok(false);
    }
    comparison::equal(items, sought, case)
}
