//! The state of every queue and stack, and the members that they share.

use std::collections::VecDeque;

use psjit_core::convert;
use psjit_core::enumerate::{self, Enumerator};
use psjit_core::error::Result;
use psjit_core::scope::Reference;
use psjit_core::types::Members;
use psjit_core::value::{NativeObject, Trace, Tracer, Value};

use super::guarded::Guarded;
use super::{bounds, equality, items};

/// Items enumerate and leave from the front. A queue adds at the back, and a stack at the front.
#[derive(Default)]
pub struct Deque(Guarded<VecDeque<Value>>);

impl NativeObject for Deque {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
    }
}

/// [`Deque::enqueue`] or [`Deque::push`].
pub type Add = fn(&Deque, Value) -> Result<()>;

impl Deque {
    #[inline]
    pub fn enqueue(&self, item: Value) -> Result<()> {
        self.0.write()?.push_back(item);
        Ok(())
    }

    #[inline]
    pub fn push(&self, item: Value) -> Result<()> {
        self.0.write()?.push_front(item);
        Ok(())
    }

    #[inline]
    pub fn take(&self) -> Result<Option<Value>> {
        Ok(self.0.write()?.pop_front())
    }

    pub fn peek(&self) -> Result<Option<Value>> {
        Ok(self.0.read()?.front().cloned())
    }

    pub fn count(&self) -> Result<usize> {
        Ok(self.0.read()?.len())
    }

    pub fn snapshot(&self) -> Result<Box<dyn Enumerator>> {
        Ok(enumerate::from_vec(
            self.0.read()?.iter().cloned().collect(),
        ))
    }

    fn capacity(&self) -> Result<usize> {
        Ok(self.0.read()?.capacity())
    }
}

fn enumerate_live(this: &Value) -> Result<Box<dyn Enumerator>> {
    let version = items::state::<Deque>(this)?.0.version();
    let (this, mut next) = (this.clone(), 0);
    Ok(enumerate::from_fn(move || {
        next += 1;
        Ok(items::state::<Deque>(&this)?
            .0
            .read_unchanged(version)?
            .get(next - 1)
            .cloned())
    }))
}

/// Declares what every queue and stack has, given how it adds an item.
pub fn declare_common(m: &mut Members, add: Add) {
    let (ty, element) = (m.ty(), m.type_argument(0));
    m.constructor("new()", move || Value::native(ty, Deque::default()));
    let from_items = if ty.arguments().is_empty() {
        "new(ICollection)"
    } else {
        "new(IEnumerable[T])"
    };
    m.constructor(from_items, move |source: &Value| {
        let items = items::of(source)?;
        let deque = Deque(Guarded::new(VecDeque::with_capacity(items.len())));
        items.into_iter().try_for_each(|item| add(&deque, item))?;
        Ok(Value::native(ty, deque))
    });
    m.property("Count: Int32", Deque::count);
    m.method("Clear(): Void", |this: &Deque| {
        this.0.write().map(|mut items| items.clear())
    });
    items::declare_to_array(m, element);
    items::declare_collection(m);
}

/// Declares what all but the concurrent ones add to that.
fn declare_unshared(m: &mut Members, add: Add, [peek, contains]: [&'static str; 2]) {
    let (ty, keys) = (m.ty(), equality::default_for(m.type_argument(0)));
    declare_common(m, add);
    m.constructor("new(Int32)", move |capacity: Option<i32>| {
        let items = VecDeque::with_capacity(bounds::capacity(capacity)?);
        Ok(Value::native(ty, Deque(Guarded::new(items))))
    });
    m.method(peek, |this: &Deque| {
        this.peek()?.ok_or_else(|| bounds::empty("collection"))
    });
    m.method(contains, move |this: &Deque, sought: &Value| {
        Ok(equality::position(&keys, this.0.read()?.iter().cloned(), sought)?.is_some())
    });
    m.enumerable(enumerate_live);
}

pub fn declare_plain(m: &mut Members, add: Add) {
    let ty = m.ty();
    declare_unshared(m, add, ["Peek(): Object", "Contains(Object): Boolean"]);
    m.method("Clone(): Object", move |this: &Deque| {
        Ok(Value::native(
            ty,
            Deque(Guarded::new(this.0.read()?.clone())),
        ))
    });
    // An engine has one thread, so every instance is as safe as a synchronized one.
    m.static_method("Synchronized(Self): Self", |this: Value| this);
}

pub fn declare_generic(m: &mut Members, add: Add) {
    declare_unshared(m, add, ["Peek(): T", "Contains(T): Boolean"]);
    declare_attempt(m, "TryPeek(ref T): Boolean", Deque::peek);
    m.property("Capacity: Int32", Deque::capacity);
    m.method("TrimExcess(): Void", trim);
    m.method(
        "EnsureCapacity(Int32): Int32",
        |this: &Deque, capacity: Option<i32>| {
            let more = bounds::capacity(capacity)?.saturating_sub(this.count()?);
            this.0.write()?.reserve(more);
            this.capacity()
        },
    );
}

pub fn trim(this: &Deque) -> Result<()> {
    this.0.write().map(|mut items| items.shrink_to_fit())
}

/// Declares a `Try` method, which hands over the item that `attempt` finds.
pub fn declare_attempt(
    m: &mut Members,
    signature: &'static str,
    attempt: impl Fn(&Deque) -> Result<Option<Value>> + 'static,
) {
    let default = convert::default_of(m.type_argument(0));
    m.method(signature, move |this: &Deque, target: &Reference| {
        items::hand_over(attempt(this)?, target, &default)
    });
}
