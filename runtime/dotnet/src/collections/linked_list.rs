//! `LinkedList[T]` and its nodes. Both are plain objects, so following a link is a field read.

use psjit_core::enumerate::{self, Enumerator};
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Keys, Object, Value};

use super::{bounds, equality, items};

pub static LINKED_LIST: TypeDef = TypeDef::class("System.Collections.Generic.LinkedList`1")
    .generic(&["T"])
    .implements("ICollection[T] ICollection IReadOnlyCollection[T]")
    .fields(&[
        "Count: Int32",
        "First: LinkedListNode[T]",
        "Last: LinkedListNode[T]",
        "_version: Int32 hidden",
    ])
    .members(members);
pub static NODE: TypeDef = TypeDef::class("System.Collections.Generic.LinkedListNode`1")
    .generic(&["T"])
    .fields(&[
        "List: LinkedList[T]",
        "Next: Self",
        "Previous: Self",
        "Value: T settable",
    ])
    .members(node_members);

// The slots of a list.
const COUNT: usize = 0;
const FIRST: usize = 1;
const LAST: usize = 2;
const VERSION: usize = 3;

// The slots of a node.
const LIST: usize = 0;
const NEXT: usize = 1;
const PREVIOUS: usize = 2;
const VALUE: usize = 3;

fn number(list: &Object, slot: usize) -> i32 {
    list.get(slot).as_i32().unwrap_or(0)
}

fn note_change(list: &Object, added: i32) {
    list.set(COUNT, (number(list, COUNT) + added).into());
    list.set(VERSION, number(list, VERSION).wrapping_add(1).into());
}

/// Makes two nodes neighbours. Null stands for an end of the list.
fn join(list: &Object, before: &Value, after: &Value) {
    match before.as_object() {
        Some(before) => before.set(NEXT, after.clone()),
        None => list.set(FIRST, after.clone()),
    }
    match after.as_object() {
        Some(after) => after.set(PREVIOUS, before.clone()),
        None => list.set(LAST, before.clone()),
    }
}

fn link(list: &Object, node: &Object, [before, after]: [Value; 2]) -> Result<()> {
    if !node.get(LIST).is_null() {
        return Err(exceptions::INVALID_OPERATION.error("The node is in a list already."));
    }
    node.set(LIST, list.into());
    let node = Value::from(node);
    join(list, &before, &node);
    join(list, &node, &after);
    note_change(list, 1);
    Ok(())
}

fn check_member(list: &Object, node: &Object) -> Result<()> {
    match node.get(LIST).as_object() {
        Some(owner) if owner.is_same(list) => Ok(()),
        _ => Err(exceptions::INVALID_OPERATION.error("The node is not in this list.")),
    }
}

fn unlink(list: &Object, node: &Object) -> Result<()> {
    check_member(list, node)?;
    join(list, &node.get(PREVIOUS), &node.get(NEXT));
    for slot in [LIST, NEXT, PREVIOUS] {
        node.set(slot, Value::NULL);
    }
    note_change(list, -1);
    Ok(())
}

fn unlink_end(list: &Object, end: usize) -> Result<()> {
    unlink(
        list,
        list.get(end)
            .as_object()
            .ok_or_else(|| bounds::empty("list"))?,
    )
}

/// The nodes from one end, following one link.
fn nodes(list: &Object, [end, link]: [usize; 2]) -> impl Iterator<Item = Object> + use<> {
    std::iter::successors(list.get(end).as_object().cloned(), move |node| {
        node.get(link).as_object().cloned()
    })
}

fn find(
    list: &Object,
    direction: [usize; 2],
    keys: &Keys,
    sought: &Value,
) -> Result<Option<Object>> {
    for node in nodes(list, direction) {
        if equality::equals(keys, &node.get(VALUE), sought)? {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

fn enumerate_values(this: &Value) -> Result<Box<dyn Enumerator>> {
    let list = this
        .as_object()
        .ok_or_else(|| bounds::null_argument("list"))?
        .clone();
    let (version, mut nodes) = (number(&list, VERSION), nodes(&list, [FIRST, NEXT]));
    Ok(enumerate::from_fn(move || {
        if number(&list, VERSION) != version {
            return Err(enumerate::modified());
        }
        Ok(nodes.next().map(|node| node.get(VALUE)))
    }))
}

fn node_members(m: &mut Members) {
    let shape = m.ty().shape();
    m.constructor("new(T)", move |value: Value| {
        Object::new(shape, [Value::NULL, Value::NULL, Value::NULL, value])
    });
}

fn members(m: &mut Members) {
    let element = m.type_argument(0);
    adding_members(m);
    let search = move |this: &Object, direction, sought: &Value| {
        find(this, direction, &equality::default_for(element), sought)
    };
    m.method(
        "Find(T): LinkedListNode[T]",
        move |this: &Object, sought: &Value| search(this, [FIRST, NEXT], sought),
    );
    m.method(
        "FindLast(T): LinkedListNode[T]",
        move |this: &Object, sought: &Value| search(this, [LAST, PREVIOUS], sought),
    );
    m.method(
        "Contains(T): Boolean",
        move |this: &Object, sought: &Value| Ok(search(this, [FIRST, NEXT], sought)?.is_some()),
    );
    m.method(
        "Remove(T): Boolean",
        move |this: &Object, sought: &Value| match search(this, [FIRST, NEXT], sought)? {
            Some(node) => unlink(this, &node).map(|()| true),
            None => Ok(false),
        },
    );
    m.method("Remove(LinkedListNode[T]): Void", unlink);
    m.method("RemoveFirst(): Void", |this: &Object| {
        unlink_end(this, FIRST)
    });
    m.method("RemoveLast(): Void", |this: &Object| unlink_end(this, LAST));
    m.method("Clear(): Void", |this: &Object| {
        nodes(this, [FIRST, NEXT]).try_for_each(|node| unlink(this, &node))
    });
    m.enumerable(enumerate_values);
    items::declare_collection(m);
}

fn adding_members(m: &mut Members) {
    let (list_shape, node_shape) = (m.ty().shape(), NODE.of(m.ty().arguments()).shape());
    let add = move |list: &Object, value: Value, gap: [Value; 2]| {
        let node = Object::new(node_shape, [Value::NULL, Value::NULL, Value::NULL, value]);
        link(list, &node, gap).map(|()| node)
    };
    let front = |list: &Object| [Value::NULL, list.get(FIRST)];
    let back = |list: &Object| [list.get(LAST), Value::NULL];
    let before = |list: &Object, node: &Object| {
        check_member(list, node).map(|()| [node.get(PREVIOUS), node.into()])
    };
    let after = |list: &Object, node: &Object| {
        check_member(list, node).map(|()| [node.into(), node.get(NEXT)])
    };
    let empty = move || Object::new(list_shape, [0.into()]);

    m.constructor("new()", empty);
    m.constructor("new(IEnumerable[T])", move |source: &Value| {
        let list = empty();
        for value in items::of(source)? {
            add(&list, value, back(&list))?;
        }
        Ok(list)
    });
    m.method("Add(T): Void", move |this: &Object, value: Value| {
        add(this, value, back(this)).map(drop)
    });
    m.method(
        "AddFirst(T): LinkedListNode[T]",
        move |this: &Object, value: Value| add(this, value, front(this)),
    );
    m.method(
        "AddLast(T): LinkedListNode[T]",
        move |this: &Object, value: Value| add(this, value, back(this)),
    );
    m.method(
        "AddBefore(LinkedListNode[T], T): LinkedListNode[T]",
        move |this: &Object, at: &Object, value: Value| add(this, value, before(this, at)?),
    );
    m.method(
        "AddAfter(LinkedListNode[T], T): LinkedListNode[T]",
        move |this: &Object, at: &Object, value: Value| add(this, value, after(this, at)?),
    );
    m.method(
        "AddFirst(LinkedListNode[T]): Void",
        move |this: &Object, node: &Object| link(this, node, front(this)),
    );
    m.method(
        "AddLast(LinkedListNode[T]): Void",
        move |this: &Object, node: &Object| link(this, node, back(this)),
    );
    m.method(
        "AddBefore(LinkedListNode[T], LinkedListNode[T]): Void",
        move |this: &Object, at: &Object, node: &Object| link(this, node, before(this, at)?),
    );
    m.method(
        "AddAfter(LinkedListNode[T], LinkedListNode[T]): Void",
        move |this: &Object, at: &Object, node: &Object| link(this, node, after(this, at)?),
    );
}
