//! `$?`: whether the last statement succeeded.

use std::cell::Cell;

thread_local!(static SUCCEEDED: Cell<bool> = const { Cell::new(true) });

pub fn succeeded() -> bool {
    SUCCEEDED.get()
}

pub fn set_succeeded(succeeded: bool) {
    SUCCEEDED.set(succeeded);
}
