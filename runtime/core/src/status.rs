//! `$?`: whether the last statement succeeded.

use crate::frame::machine::MACHINE;

pub fn succeeded() -> bool {
    MACHINE.with(|machine| machine.succeeded.get())
}

#[inline]
pub fn set_succeeded(succeeded: bool) {
    MACHINE.with(|machine| machine.succeeded.set(succeeded));
}
