//! Tells a property that .NET has and psjit lacks from one that does not exist, which reads as `$null`.

use std::cell::RefCell;

use hashbrown::HashMap;

use crate::error::{Result, Unwind};
use crate::name::Name;
use crate::types::Type;

/// A line for each common type: its name, then its properties, with `::` before the static ones.
const KNOWN: &str = include_str!("known_properties.txt");

fn known_properties(ty: Type) -> &'static str {
    thread_local!(static LINES: RefCell<HashMap<Type, &'static str>> = RefCell::default());
    let find = || {
        let name = ty.definition()?.name;
        KNOWN
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(' '))
    };
    LINES.with_borrow_mut(|lines| *lines.entry(ty).or_insert_with(|| find().unwrap_or("")))
}

/// Fails if the type has a property of this name in .NET. `operator` is `.` or `::`.
pub(super) fn check(ty: Type, operator: &str, name: Name) -> Result<()> {
    let prefix = operator.trim_start_matches('.');
    let mut known = ty
        .ancestry()
        .flat_map(|ty| known_properties(ty).split_whitespace());
    match known.find_map(|known| known.strip_prefix(prefix).filter(|known| name.is(known))) {
        Some(known) => Err(Unwind::unsupported(format_args!(
            "the property [{ty}]{operator}{known}"
        ))),
        None => Ok(()),
    }
}
