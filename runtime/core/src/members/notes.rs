//! Members added to single values that have no slots for them.

/// Drops the notes of a reference object that is being freed.
pub(crate) fn forget(address: usize) {
    todo!("{address}")
}
