//! Members added to single values that have no slots for them.
//!
//! They live in a *holder*, a custom object that scripts never see. A reference object's holder
//! is found by its address. A string or number carries the id of its holder in its tag word.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::name::Name;
use crate::types::CUSTOM_OBJECT;
use crate::value::{Object, Shape, Str, Trace, Tracer, Types, Value};

/// Notes that many strings or numbers have, built for one of them only when a script reads them.
#[derive(Clone)]
pub struct LazyNotes {
    shape: &'static Shape,
    build: Rc<dyn Fn(u32) -> Vec<Value>>,
}

/// Consecutive ids that stand for consecutive numbers of one source.
struct Run {
    first_id: u32,
    first_number: u32,
    source: LazyNotes,
}

#[derive(Default)]
struct Notes {
    by_address: HashMap<usize, Object>,
    /// The fields of instances whose class extends a native type.
    fields: HashMap<usize, Object>,
    by_id: HashMap<u32, Object>,
    runs: Vec<Run>,
    last_id: u32,
    /// The ids that numbers carry to remember how they were written.
    spellings: Vec<(u32, Str)>,
}

thread_local! {
    static NOTES: ManuallyDrop<RefCell<Notes>> = ManuallyDrop::default();
    static RESHAPED: Cell<Types> = const { Cell::new(Types::Object) };
}

/// The kinds of value that a script has been known to give another shape. Native code takes the
/// shape of any other to survive a call.
pub fn reshaped_types() -> Types {
    RESHAPED.get()
}

fn with_notes<R>(change: impl FnOnce(&mut Notes) -> R) -> R {
    NOTES.with(|notes| change(&mut notes.borrow_mut()))
}

impl LazyNotes {
    /// `build` gives the values of the notes in a [`Shape::custom`], for one number.
    pub fn new(shape: &'static Shape, build: impl Fn(u32) -> Vec<Value> + 'static) -> LazyNotes {
        LazyNotes {
            shape,
            build: Rc::new(build),
        }
    }

    /// The string or number, wrapped, with the notes of that number. Counting up allocates nothing.
    pub fn attach(&self, value: Value, number: u32) -> Value {
        with_notes(|notes| {
            let Some(id) = notes.last_id.checked_add(1) else {
                return value.wrapped();
            };
            notes.last_id = id;
            let continues = notes.runs.last().is_some_and(|run| {
                Rc::ptr_eq(&run.source.build, &self.build)
                    && number.wrapping_sub(run.first_number) == id - run.first_id
            });
            if !continues {
                notes.runs.push(Run {
                    first_id: id,
                    first_number: number,
                    source: self.clone(),
                });
            }
            value.with_notes_id(id)
        })
    }
}

/// The value's holder. With a name, notes that are not built yet stay so unless they have it.
pub(super) fn holder(value: &Value, wanted: Option<Name>) -> Option<Object> {
    if let Some(shape) = value.shape() {
        let address = value.payload() as usize;
        return shape
            .is_annotated
            .then(|| with_notes(|notes| notes.by_address.get(&address).cloned()))?;
    }
    let id = Some(value.notes_id()).filter(|&id| id != 0)?;
    if let Some(holder) = with_notes(|notes| notes.by_id.get(&id).cloned()) {
        return Some(holder);
    }
    let (source, number) = with_notes(|notes| {
        let run = notes.runs[..notes.runs.partition_point(|run| run.first_id <= id)].last()?;
        let is_wanted = wanted.is_none_or(|name| run.source.shape.slot(name).is_some());
        is_wanted.then(|| {
            (
                run.source.clone(),
                run.first_number.wrapping_add(id - run.first_id),
            )
        })
    })?;
    let holder = Object::new(source.shape, (source.build)(number));
    with_notes(|notes| notes.by_id.insert(id, holder.clone()));
    Some(holder)
}

/// The value's holder, which is made if there is none.
pub(super) fn ensure_holder(value: &mut Value) -> Object {
    holder(value, None).unwrap_or_else(|| {
        let holder = Object::new(CUSTOM_OBJECT.ty().shape(), []);
        give_holder(value, holder.clone());
        holder
    })
}

pub(super) fn give_holder(value: &mut Value, holder: Object) {
    if value.shape().is_some() && !value.types().is(RESHAPED.get()) {
        RESHAPED.set(RESHAPED.get() | value.types());
        crate::tiering::invalidate_all();
    }
    let replaced = with_notes(|notes| {
        if value.shape().is_some() {
            value.mark_annotated();
            return notes.by_address.insert(value.payload() as usize, holder);
        }
        notes.last_id = notes.last_id.saturating_add(1);
        *value = std::mem::take(value).with_notes_id(notes.last_id);
        notes.by_id.insert(notes.last_id, holder)
    });
    drop(replaced);
}

/// A number that is shown as it was written on a command line, such as `0x10` or `1.50`.
pub(crate) fn with_spelling(number: &Value, text: &Str) -> Value {
    if number.is_heap() || crate::convert::to_string(number).is_ok_and(|usual| usual == *text) {
        return number.clone();
    }
    let id = with_notes(|notes| {
        let known = notes
            .spellings
            .iter()
            .find(|(_, own)| own == text)
            .map(|&(id, _)| id);
        known.unwrap_or_else(|| {
            notes.last_id = notes.last_id.saturating_add(1);
            notes.spellings.push((notes.last_id, text.clone()));
            notes
                .by_id
                .insert(notes.last_id, Object::new(CUSTOM_OBJECT.ty().shape(), []));
            notes.last_id
        })
    });
    number.clone().with_notes_id(id)
}

pub fn spelling(number: &Value) -> Option<Str> {
    let id = Some(number.notes_id()).filter(|&id| id != 0)?;
    with_notes(|notes| {
        notes
            .spellings
            .iter()
            .find(|(own, _)| *own == id)
            .map(|(_, text)| text.clone())
    })
}

pub(crate) fn fields(instance: &Value) -> Option<Object> {
    instance.shape().filter(|shape| shape.is_annotated)?;
    with_notes(|notes| notes.fields.get(&(instance.payload() as usize)).cloned())
}

pub(crate) fn give_fields(instance: &Value, fields: Object) {
    instance.mark_annotated();
    with_notes(|notes| notes.fields.insert(instance.payload() as usize, fields));
}

/// The notes of a reference object count as its own, for the cycle collector.
pub(crate) fn trace(address: usize, tracer: &mut Tracer) {
    with_notes(|notes| {
        for holders in [&notes.by_address, &notes.fields] {
            if let Some(holder) = holders.get(&address) {
                holder.show(tracer);
            }
        }
    });
}

/// Drops the notes of a reference object that is being freed.
pub(crate) fn forget(address: usize) {
    drop(with_notes(|notes| notes.by_address.remove(&address)));
    drop(with_notes(|notes| notes.fields.remove(&address)));
}
