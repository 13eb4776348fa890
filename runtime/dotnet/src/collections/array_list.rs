//! `System.Collections.ArrayList`.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::types::{Members, Type};
use psjit_core::value::{Array, Value};

use super::{bounds, copying, items, list, searching, sorting};

/// Adds an item, and gives its index.
pub fn add(list: &Array, item: Value) -> usize {
    list.push(item);
    list.len() - 1
}

pub fn remove(list: &Array, item: &Value) -> Result<()> {
    list::remove(list, item).map(drop)
}

pub fn members(m: &mut Members) {
    let ty = m.ty();
    list::declare_ranges(m);
    list::declare_common(m);
    m.constructor("new(ICollection)", move |source: &Value| {
        Ok(Array::of(ty, items::of(source)?))
    });
    m.static_method(
        "Repeat(Object, Int32): Self",
        move |item: &Value, count: i32| {
            Array::filled(ty, &[bounds::non_negative(count, "count")?], item)
        },
    );
    // An engine has one thread, so every list is as safe as a synchronized one.
    m.static_method("Synchronized(Self): Self", Array::clone);
    m.indexer("Item(Int32): Object", list::get);
    m.index_setter("Item(Int32): Object", list::set);
    m.method("Add(Object): Int32", add);
    m.method("AddRange(ICollection): Void", list::add_range);
    m.method("Insert(Int32, Object): Void", list::insert);
    m.method("InsertRange(Int32, ICollection): Void", list::insert_range);
    m.method(
        "SetRange(Int32, ICollection): Void",
        |this: &Array, start: i32, source: &Value| {
            let items = items::of(source)?;
            let range = bounds::forward(Some(start), Some(items.len() as i32), this.len())?;
            range
                .zip(items)
                .for_each(|(index, item)| this.set(index, item));
            Ok(())
        },
    );
    m.method("Remove(Object): Void", remove);
    m.method("Contains(Object): Boolean", searching::contains);
    m.method("IndexOf(Object): Int32; IndexOf(Object, Int32): Int32; IndexOf(Object, Int32, Int32): Int32", searching::index_of);
    m.method(
        "LastIndexOf(Object): Int32; LastIndexOf(Object, Int32): Int32;
         LastIndexOf(Object, Int32, Int32): Int32",
        searching::last_index_of,
    );
    m.method(
        "BinarySearch(Object): Int32; BinarySearch(Object, IComparer): Int32",
        searching::binary_search,
    );
    m.method(
        "BinarySearch(Int32, Int32, Object, IComparer): Int32",
        searching::binary_search_in,
    );
    m.method("Sort(): Void; Sort(IComparer): Void", sorting::sort);
    m.method("Sort(Int32, Int32, IComparer): Void", sorting::sort_in);
    m.method("Clone(): Object", Array::duplicate);
    m.method("TrimToSize(): Void", |this: &Array| {
        this.set_capacity(this.len().max(4))
    });
    m.method("ToArray(): Object[]", |this: &Array| {
        Array::from_iter(this.iter())
    });
    m.method("ToArray(Type): Array", |this: &Array, element: Type| {
        let array = Array::filled(
            element.array(),
            &[this.len()],
            &convert::default_of(element),
        )?;
        copying::copy(this, 0, &array, 0, this.len() as i64)?;
        Ok(array)
    });
}
