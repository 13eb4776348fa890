//! Enumeration: which values the language unrolls, and how.

use std::cell::{Cell, RefCell};

use crate::error::{Result, Unwind, exceptions};
use crate::types::{self, Library, Members, Protocol, Type, TypeDef};
use crate::value::{Array, NativeObject, Object, Table, Tag, Value, View};
use crate::{members, name, type_list};

/// A source of items.
pub trait Enumerator {
    fn next(&mut self) -> Result<Option<Value>>;
}

/// An enumerator that calls a closure for each item.
pub fn from_fn(next: impl FnMut() -> Result<Option<Value>> + 'static) -> Box<dyn Enumerator> {
    struct FromFn<F>(F);
    impl<F: FnMut() -> Result<Option<Value>>> Enumerator for FromFn<F> {
        fn next(&mut self) -> Result<Option<Value>> {
            self.0()
        }
    }
    Box::new(FromFn(next))
}

pub fn from_vec(items: Vec<Value>) -> Box<dyn Enumerator> {
    let mut items = items.into_iter();
    from_fn(move || Ok(items.next()))
}

/// The error for a collection that changed while it was being enumerated.
#[cold]
pub fn modified() -> Unwind {
    exceptions::INVALID_OPERATION.error("The collection changed while it was being enumerated.")
}

/// Whether output, `foreach` and `@()` unroll the value. Strings and dictionaries stay whole.
#[inline]
pub fn is_enumerable(value: &Value) -> bool {
    match value.tag() {
        Tag::Array | Tag::List | Tag::Collected => true,
        Tag::Object | Tag::Native => value.shape().is_some_and(|shape| shape.ty.unrolls()),
        _ => false,
    }
}

/// The items of a value that [`is_enumerable`].
pub fn items(value: &Value) -> Result<Option<Box<dyn Enumerator>>> {
    if is_enumerable(value) {
        dotnet_items(value)
    } else {
        Ok(None)
    }
}

/// The items as .NET sees them: also a string's characters and a dictionary's entries.
pub fn dotnet_items(value: &Value) -> Result<Option<Box<dyn Enumerator>>> {
    Ok(Some(match value.view() {
        View::Array(array) | View::List(array) => Box::new(Elements::new(value, array)),
        View::Table(table) => entries(table.clone()),
        View::String(text) => {
            let units: Vec<u16> = text.text().units().collect();
            let mut units = units.into_iter();
            from_fn(move || Ok(units.next().map(Value::char)))
        }
        View::Object(object) => return object_items(value, object.ty()),
        View::Native(native) => return object_items(value, native.ty()),
        _ => return Ok(None),
    }))
}

fn object_items(value: &Value, ty: Type) -> Result<Option<Box<dyn Enumerator>>> {
    if let Some(items) = ty.native_items(value) {
        return items.map(Some);
    }
    let enumerator = match ty.protocol(Protocol::GetEnumerator) {
        Some(method) => method.call(std::slice::from_ref(value))?,
        None => value.clone(),
    };
    if enumerator.as_native::<Cursor>().is_some() {
        return Ok(Some(from_fn(move || {
            enumerator.as_native().map_or(Ok(None), Cursor::advance)
        })));
    }
    let Some(move_next) = enumerator
        .ty()
        .and_then(|ty| ty.protocol(Protocol::MoveNext))
    else {
        return Ok(None);
    };
    Ok(Some(from_fn(move || {
        match move_next.call(std::slice::from_ref(&enumerator))?.as_bool() {
            Some(true) => Ok(Some(
                members::property(&enumerator, name!("Current"))?.unwrap_or_default(),
            )),
            _ => Ok(None),
        }
    })))
}

struct Elements {
    array: Array,
    index: usize,
    /// Only a list minds being changed.
    version: Option<u32>,
}

impl Elements {
    fn new(value: &Value, array: &Array) -> Elements {
        Elements {
            array: array.clone(),
            index: 0,
            version: (value.tag() == Tag::List).then(|| array.version()),
        }
    }
}

impl Enumerator for Elements {
    #[inline]
    fn next(&mut self) -> Result<Option<Value>> {
        if self
            .version
            .is_some_and(|version| version != self.array.version())
        {
            return Err(modified());
        }
        self.index += 1;
        Ok(self.array.get(self.index - 1))
    }
}

fn entries(table: Table) -> Box<dyn Enumerator> {
    let pair = table.ty().as_instance_of(&types::IDICTIONARY_OF);
    let entry = pair.map_or_else(
        || types::DICTIONARY_ENTRY.ty(),
        |ty| types::KEY_VALUE_PAIR.of(ty.arguments()),
    );
    let (shape, version, mut cursor) = (entry.shape(), table.version(), 0);
    from_fn(move || {
        if table.version() != version {
            return Err(modified());
        }
        Ok(table
            .next_entry(&mut cursor)
            .map(|(key, value)| Object::new(shape, [key, value]).into()))
    })
}

/// Visits the items of an enumerable value, nothing for "no output", and any other value once.
pub fn for_each(value: &Value, mut visit: impl FnMut(Value) -> Result<()>) -> Result<()> {
    let Some(array) = value.as_sequence() else {
        return if is_enumerable(value) {
            for_each_item(value, &mut visit)
        } else if value.is_no_output() {
            Ok(())
        } else {
            visit(value.clone())
        };
    };
    let (array, is_list) = (array.clone(), value.tag() == Tag::List);
    let version = array.version();
    for item in (0..).map_while(|index| array.get(index)) {
        visit(item)?;
        if is_list && array.version() != version {
            return Err(bad_enumeration(modified()));
        }
    }
    Ok(())
}

fn for_each_item(value: &Value, visit: &mut dyn FnMut(Value) -> Result<()>) -> Result<()> {
    let Some(mut items) = items(value).map_err(bad_enumeration)? else {
        return if value.is_no_output() {
            Ok(())
        } else {
            visit(value.clone())
        };
    };
    while let Some(item) = items.next().map_err(bad_enumeration)? {
        visit(item)?;
    }
    Ok(())
}

/// Everything but the `foreach` statement wraps an enumerator's exception.
#[cold]
pub(crate) fn bad_enumeration(cause: Unwind) -> Unwind {
    if cause.failure().is_none_or(|failure| failure.id.is_some()) {
        return cause;
    }
    Unwind::runtime(
        "BadEnumeration",
        format!("Enumeration failed: {}", cause.message()),
    )
    .caused_by(cause)
}

/// What [`for_each`] visits.
pub fn to_vec(value: &Value) -> Result<Vec<Value>> {
    if let Some(array) = value.as_sequence() {
        return Ok(array.to_vec());
    }
    let mut all = Vec::new();
    for_each_item(value, &mut |item| {
        all.push(item);
        Ok(())
    })?;
    Ok(all)
}

/// The state of an `IEnumerator` object.
struct Cursor {
    /// What `Reset()` starts from again.
    source: Value,
    /// Taken out while it runs, since it may run script code.
    items: Cell<Option<Box<dyn Enumerator>>>,
    current: RefCell<Value>,
}

impl NativeObject for Cursor {}

impl Cursor {
    fn create(ty: Type, source: Value, items: Option<Box<dyn Enumerator>>) -> Value {
        Value::native(
            ty,
            Cursor {
                source,
                items: Cell::new(items),
                current: RefCell::default(),
            },
        )
    }

    fn advance(&self) -> Result<Option<Value>> {
        let Some(mut items) = self.items.take() else {
            return Ok(None);
        };
        let item = items.next();
        self.items.set(Some(items));
        let item = item?;
        self.current.replace(item.clone().unwrap_or_default());
        Ok(item)
    }

    fn current(&self) -> Value {
        self.current.borrow().clone()
    }

    fn entry_part(&self, slot: usize) -> Option<Value> {
        self.current().as_object().map(|entry| entry.get(slot))
    }
}

/// An `IEnumerator` object for scripts, such as `$input` or `$foreach`, over what [`for_each`] visits.
pub fn enumerator_object(value: &Value) -> Result<Value> {
    if is_enumerable(value) {
        enumerator_of(value)
    } else {
        enumerator_of(&to_vec(value)?.into())
    }
}

/// What `GetEnumerator()` gives: an `IEnumerator` object over the [`dotnet_items`].
pub fn enumerator_of(value: &Value) -> Result<Value> {
    let implemented = |def| value.ty().and_then(|ty| ty.as_instance_of(def));
    let ty = match implemented(&types::IENUMERABLE_OF) {
        Some(generic) if value.tag() != Tag::Array => GENERIC_ENUMERATOR.of(generic.arguments()),
        _ if implemented(&types::IDICTIONARY).is_some() => DICTIONARY_ENUMERATOR.ty(),
        _ => ENUMERATOR.ty(),
    };
    Ok(Cursor::create(ty, value.clone(), dotnet_items(value)?))
}

/// An `IEnumerator` object over items that cannot be started again.
pub fn wrap(items: Box<dyn Enumerator>) -> Value {
    Cursor::create(ENUMERATOR.ty(), Value::NULL, Some(items))
}

pub(crate) static LIBRARY: Library = Library::of(TYPES);

type_list! {
    TYPES;
    ENUMERATOR = TypeDef::class("System.ArrayEnumerator").implements("IEnumerator").members(cursor_members);
    GENERIC_ENUMERATOR = TypeDef::class("System.Collections.Generic.Enumerator")
        .generic(&["T"])
        .implements("IEnumerator[T]")
        .members(cursor_members);
    DICTIONARY_ENUMERATOR = TypeDef::class("System.Collections.Hashtable+HashtableEnumerator")
        .implements("IDictionaryEnumerator")
        .members(dictionary_cursor_members);
}

fn cursor_members(m: &mut Members) {
    m.property("Current: Object", Cursor::current);
    m.method("MoveNext(): Boolean", |this: &Cursor| {
        this.advance().map(|item| item.is_some())
    });
    m.method("Dispose(): Void", |this: &Cursor| this.items.set(None));
    m.method("Reset(): Void", |this: &Cursor| {
        let items = dotnet_items(&this.source)?;
        let items = items.ok_or_else(|| {
            exceptions::NOT_SUPPORTED.error("This enumerator cannot start again.")
        })?;
        this.items.set(Some(items));
        this.current.take();
        Ok(())
    });
}

fn dictionary_cursor_members(m: &mut Members) {
    m.property("Key: Object", |this: &Cursor| this.entry_part(0));
    m.property("Entry: DictionaryEntry", Cursor::current);
    m.property("Value: Object", |this: &Cursor| this.entry_part(1));
    cursor_members(m);
}
