//! Live views of an array or list: `ReadOnlyCollection[T]` and `ArraySegment[T]`.

use std::ops::Range;

use psjit_core::enumerate;
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Trace, Tracer, Value};

use super::copying::element_type;
use super::{bounds, items, list, searching};

pub static READ_ONLY_COLLECTION: TypeDef =
    TypeDef::class("System.Collections.ObjectModel.ReadOnlyCollection`1")
        .generic(&["T"])
        .implements("IList[T] IList IReadOnlyList[T]")
        .members(read_only_members);
pub static ARRAY_SEGMENT: TypeDef = TypeDef::structure("System.ArraySegment`1")
    .generic(&["T"])
    .implements("IList[T] IReadOnlyList[T]")
    .members(segment_members);

struct ReadOnly(Array);

impl NativeObject for ReadOnly {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
    }
}

/// A `ReadOnlyCollection[T]` that shows an array or list.
pub fn read_only(list: &Array) -> Value {
    Value::native(
        READ_ONLY_COLLECTION.of(&[element_type(list)]),
        ReadOnly(list.clone()),
    )
}

fn read_only_members(m: &mut Members) {
    let ty = m.ty();
    m.constructor("new(IList[T])", move |source: &Value| {
        let list = match source.as_sequence() {
            Some(list) => list.clone(),
            None => Array::from_iter(items::of(source)?),
        };
        Ok(Value::native(ty, ReadOnly(list)))
    });
    m.property("Count: Int32", |this: &ReadOnly| this.0.len());
    m.property("IsReadOnly: Boolean; IsFixedSize: Boolean", |_: &Value| {
        true
    });
    m.indexer("Item(Int32): T", |this: &ReadOnly, index: i32| {
        list::get(&this.0, index)
    });
    m.method("Contains(T): Boolean", |this: &ReadOnly, item: &Value| {
        searching::contains(&this.0, item)
    });
    m.method("IndexOf(T): Int32", |this: &ReadOnly, item: &Value| {
        searching::index_of(&this.0, item, None, None)
    });
    m.method("Add(T): Void; Insert(Int32, T): Void; Remove(T): Boolean; RemoveAt(Int32): Void; Clear(): Void", || -> Result<()> {
        Err(exceptions::NOT_SUPPORTED.error("The collection is read-only."))
    });
    m.enumerable(|this| items::open(&Value::from(&items::state::<ReadOnly>(this)?.0)));
    items::declare_collection(m);
}

struct Segment {
    array: Array,
    range: Range<usize>,
}

impl NativeObject for Segment {
    fn trace(&self, tracer: &mut Tracer) {
        self.array.show(tracer);
    }
}

impl Segment {
    fn index(&self, index: i32) -> Result<usize> {
        Ok(self.range.start + bounds::index(index, self.range.len())?)
    }
}

fn segment_members(m: &mut Members) {
    let (ty, element) = (m.ty(), m.type_argument(0));
    let segment = move |array: &Array, range| {
        Value::native(
            ty,
            Segment {
                array: array.clone(),
                range,
            },
        )
    };
    m.constructor(
        "new(T[]); new(T[], Int32, Int32)",
        move |array: &Array, start: Option<i32>, count: Option<i32>| {
            Ok(segment(
                array,
                bounds::span_or_all(start, count, array.len())?,
            ))
        },
    );
    m.property("Array: T[]", |this: &Segment| this.array.clone());
    m.property("Offset: Int32", |this: &Segment| this.range.start);
    m.property("Count: Int32", |this: &Segment| this.range.len());
    m.indexer("Item(Int32): T", |this: &Segment, index: i32| {
        Ok(this.array.get(this.index(index)?))
    });
    m.index_setter(
        "Item(Int32): T",
        |this: &Segment, index: i32, item: Value| {
            this.array.set(this.index(index)?, item);
            Ok(())
        },
    );
    m.method(
        "Slice(Int32): Self; Slice(Int32, Int32): Self",
        move |this: &Segment, start: i32, count: Option<i32>| {
            let (part, offset) = (
                bounds::forward(Some(start), count, this.range.len())?,
                this.range.start,
            );
            Ok(segment(&this.array, offset + part.start..offset + part.end))
        },
    );
    m.method(
        "CopyTo(T[]): Void; CopyTo(T[], Int32): Void",
        items::copy_to,
    );
    m.enumerable(|this| {
        let Segment { array, range } = items::state(this)?;
        let (array, mut indexes) = (array.clone(), range.clone());
        Ok(enumerate::from_fn(move || {
            Ok(indexes.next().and_then(|index| array.get(index)))
        }))
    });
    items::declare_to_array(m, element);
}
