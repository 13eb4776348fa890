//! `System.Collections.Concurrent`. An engine has one thread, so these differ from the ordinary
//! collections only in their members' names, and in enumerating a snapshot.

use psjit_core::enumerate;
use psjit_core::error::Result;
use psjit_core::operators::equality::object_equals;
use psjit_core::types::{Delegate, Form, Members, TypeDef};
use psjit_core::value::{Array, Table, Value};

use super::deque::{self, Deque};
use super::sorted_dictionary::DICTIONARIES;
use super::table_view::Side;
use super::{bounds, dictionary, entries, hashtable, items, list_view};

pub static QUEUE: TypeDef =
    sequence("System.Collections.Concurrent.ConcurrentQueue`1").members(queue_members);
pub static STACK: TypeDef =
    sequence("System.Collections.Concurrent.ConcurrentStack`1").members(stack_members);
pub static BAG: TypeDef =
    sequence("System.Collections.Concurrent.ConcurrentBag`1").members(bag_members);
pub static DICTIONARY: TypeDef = TypeDef::new(
    "System.Collections.Concurrent.ConcurrentDictionary`2",
    Form::Table,
)
.generic(&["TKey", "TValue"])
.implements(DICTIONARIES)
.members(dictionary_members);

const fn sequence(name: &'static str) -> TypeDef {
    TypeDef::class(name)
        .generic(&["T"])
        .implements("IReadOnlyCollection[T] ICollection")
}

fn declare_sequence(m: &mut Members, add: deque::Add, [adds, takes]: [&'static str; 2]) {
    deque::declare_common(m, add);
    m.method(adds, add);
    deque::declare_attempt(m, takes, Deque::take);
    deque::declare_attempt(m, "TryPeek(ref T): Boolean", Deque::peek);
    m.property("IsEmpty: Boolean", |this: &Deque| Ok(this.count()? == 0));
    m.enumerable(|this| items::state::<Deque>(this)?.snapshot());
}

fn queue_members(m: &mut Members) {
    declare_sequence(
        m,
        Deque::enqueue,
        ["Enqueue(T): Void", "TryDequeue(ref T): Boolean"],
    );
}

fn stack_members(m: &mut Members) {
    declare_sequence(m, Deque::push, ["Push(T): Void", "TryPop(ref T): Boolean"]);
    m.method("PushRange(T[]): Void", |this: &Deque, items: &Array| {
        items.iter().try_for_each(|item| this.push(item))
    });
}

/// To a single thread, a bag is a stack.
fn bag_members(m: &mut Members) {
    declare_sequence(m, Deque::push, ["Add(T): Void", "TryTake(ref T): Boolean"]);
}

/// An argument that is either a value, or a delegate that makes one from the key.
fn value_for(key: &Value, source: &Value) -> Result<Value> {
    match source.as_native::<Delegate>() {
        Some(factory) => factory.call(std::slice::from_ref(key)),
        None => Ok(source.clone()),
    }
}

fn dictionary_members(m: &mut Members) {
    let ty = m.ty();
    dictionary::declare_generic(m);
    dictionary::declare_take(m, "TryRemove(TKey, ref TValue): Boolean");
    m.constructor(
        "new(Int32, Int32); new(Int32, Int32, IEqualityComparer[TKey])",
        move |threads: i32, capacity: i32, comparer: &Value| match threads {
            -1 | 1.. => hashtable::create(ty, Some(capacity), comparer),
            _ => Err(bounds::out_of_range("concurrencyLevel")),
        },
    );
    m.property("IsEmpty: Boolean", Table::is_empty);
    for side in [Side::Keys, Side::Values] {
        let array = m.type_argument(side.of((0, 1))).array();
        m.property(side.signature(), move |this: &Table| {
            list_view::read_only(&Array::of(array, this.iter().map(|entry| side.of(entry))))
        });
    }
    m.method("GetEnumerator(): IEnumerator", |this: &Table| {
        enumerate::enumerator_of(&this.duplicate().into())
    });
    m.method(
        "ToArray(): KeyValuePair[TKey,TValue][]",
        move |this: Value| {
            Ok(Array::of(
                entries::shape_for(ty).ty.array(),
                items::of(&this)?,
            ))
        },
    );
    m.method(
        "GetOrAdd(TKey, TValue): TValue; GetOrAdd(TKey, Func[TKey,TValue]): TValue",
        |this: &Table, key: &Value, source: &Value| {
            if !hashtable::contains_key(this, key)? {
                this.add(key, value_for(key, source)?)?;
            }
            this.get(key)
        },
    );
    m.method(
        "AddOrUpdate(TKey, TValue, Func[TKey,TValue,TValue]): TValue;
         AddOrUpdate(TKey, Func[TKey,TValue], Func[TKey,TValue,TValue]): TValue",
        |this: &Table, key: &Value, source: &Value, update: &Delegate| {
            let value = match hashtable::get(this, key)? {
                Some(old) => update.call(&[key.clone(), old])?,
                None => value_for(key, source)?,
            };
            this.store(key, value.clone()).map(|()| value)
        },
    );
    m.method(
        "TryUpdate(TKey, TValue, TValue): Boolean",
        |this: &Table, key: &Value, value: Value, expected: &Value| match hashtable::get(this, key)?
        {
            Some(old) if object_equals(&old, expected)? => this.store(key, value).map(|()| true),
            _ => Ok(false),
        },
    );
    hashtable::declare_common(m);
}
