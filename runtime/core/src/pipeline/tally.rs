//! A running count, sum and range of numbers. A stage that wants no more than that of the numbers
//! piped to it offers a tally, and they are then added where they are made, by native code too.

use std::cell::Cell;
use std::mem::offset_of;

use crate::value::{Types, Value};

#[repr(C)]
pub struct Tally {
    /// Whether numbers may still be added here instead of being sent to the stage.
    pub is_open: Cell<bool>,
    pub count: Cell<u64>,
    pub sum: Cell<f64>,
    pub least: Cell<f64>,
    pub greatest: Cell<f64>,
}

impl Tally {
    pub const IS_OPEN_OFFSET: usize = offset_of!(Tally, is_open);
    pub const COUNT_OFFSET: usize = offset_of!(Tally, count);
    pub const SUM_OFFSET: usize = offset_of!(Tally, sum);
    pub const LEAST_OFFSET: usize = offset_of!(Tally, least);
    pub const GREATEST_OFFSET: usize = offset_of!(Tally, greatest);

    /// Adds a plain number, and tells whether it has. NaN has no place in a range.
    #[inline]
    pub fn add(&self, item: &Value) -> bool {
        let number = item.as_f64().unwrap_or(item.payload() as i64 as f64);
        if !self.is_open.get() || !item.types().may_be(Types::NUMBERS) || number.is_nan() {
            return false;
        }
        self.count.set(self.count.get() + 1);
        self.sum.set(self.sum.get() + number);
        if number < self.least.get() {
            self.least.set(number);
        }
        if number > self.greatest.get() {
            self.greatest.set(number);
        }
        true
    }
}

impl Default for Tally {
    fn default() -> Tally {
        Tally {
            is_open: true.into(),
            count: 0.into(),
            sum: 0.0.into(),
            least: f64::INFINITY.into(),
            greatest: f64::NEG_INFINITY.into(),
        }
    }
}
