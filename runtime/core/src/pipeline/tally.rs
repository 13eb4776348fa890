//! A running count, sum and range. A stage that wants no more than that of its input offers a tally,
//! and objects are then added where they are made, by native code too.

use std::cell::Cell;
use std::mem::offset_of;
use std::rc::Rc;

use crate::error::Result;
use crate::name::Name;
use crate::value::{Shape, Str, Types, Value};

/// What is added up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Numbers,
    /// Anything but `$null`, of which only the count is wanted.
    Objects,
    /// The numbers that objects hold in a property.
    Property(Name),
}

#[repr(C)]
pub struct Tally {
    /// Whether objects may still be added here instead of being sent to the stage.
    pub is_open: Cell<bool>,
    pub count: Cell<u64>,
    pub sum: Cell<f64>,
    pub least: Cell<f64>,
    pub greatest: Cell<f64>,
    pub subject: Subject,
    /// The shape of the objects, which must all have the same, and the property's slot in it.
    place: Cell<Option<(&'static Shape, usize)>>,
}

/// How a stage whose input all fits a tally makes its one output. A site that knows this need not
/// start the stage at all.
#[derive(Clone)]
pub struct Summary {
    pub subject: Subject,
    pub conclude: Rc<Conclusion>,
}

pub type Conclusion = dyn Fn(&Tally) -> Result<Value>;

impl Tally {
    pub const IS_OPEN_OFFSET: usize = offset_of!(Tally, is_open);
    pub const COUNT_OFFSET: usize = offset_of!(Tally, count);
    pub const SUM_OFFSET: usize = offset_of!(Tally, sum);
    pub const LEAST_OFFSET: usize = offset_of!(Tally, least);
    pub const GREATEST_OFFSET: usize = offset_of!(Tally, greatest);

    pub fn new(subject: Subject) -> Tally {
        Tally {
            is_open: true.into(),
            count: 0.into(),
            sum: 0.0.into(),
            least: f64::INFINITY.into(),
            greatest: f64::NEG_INFINITY.into(),
            subject,
            place: None.into(),
        }
    }

    /// Adds an object, and tells whether it has.
    #[inline]
    pub fn add(&self, item: &Value) -> bool {
        match self.subject {
            _ if !self.is_open.get() || item.is_null() => false,
            Subject::Numbers => self.add_number(item),
            Subject::Objects => {
                self.count.set(self.count.get() + 1);
                true
            }
            Subject::Property(name) => self.add_property(item, name).is_some(),
        }
    }

    /// NaN has no place in a range.
    #[inline]
    fn add_number(&self, item: &Value) -> bool {
        let number = item.as_f64().unwrap_or(item.payload() as i64 as f64);
        if !item.types().may_be(Types::NUMBERS) || number.is_nan() {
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

    #[inline]
    fn add_property(&self, item: &Value, name: Name) -> Option<()> {
        let object = item.as_object()?;
        let find = || Some((object.shape(), object.shape().stored_slot(name)?));
        let (shape, slot) = self.place.get().or_else(find)?;
        (object.shape() == shape && self.add_number(&object.get(slot)))
            .then(|| self.place.set(Some((shape, slot))))
    }

    /// The property's name as the objects spell it, once there has been one.
    pub fn spelling(&self) -> Option<&'static Str> {
        let (shape, slot) = self.place.get()?;
        Some(&shape.fields[slot].spelling)
    }

    /// Starts with what another has, and closes that.
    pub fn take_over(&self, other: &Tally) {
        other.is_open.set(false);
        self.count.set(other.count.get());
        self.sum.set(other.sum.get());
        self.least.set(other.least.get());
        self.greatest.set(other.greatest.get());
        self.place.set(other.place.get());
    }
}
