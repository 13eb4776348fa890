//! `Queue[T]` and `System.Collections.Queue`.

use psjit_core::error::Result;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Value;

use super::bounds;
use super::deque::{self, Deque};

pub static QUEUE_OF: TypeDef = TypeDef::class("System.Collections.Generic.Queue`1")
    .generic(&["T"])
    .implements("IReadOnlyCollection[T] ICollection")
    .members(generic_members);
pub static QUEUE: TypeDef = TypeDef::class("System.Collections.Queue")
    .implements("ICollection ICloneable")
    .members(plain_members);

fn dequeue(queue: &Deque) -> Result<Value> {
    queue.take()?.ok_or_else(|| bounds::empty("queue"))
}

fn generic_members(m: &mut Members) {
    deque::declare_generic(m, Deque::enqueue);
    m.method("Enqueue(T): Void", Deque::enqueue);
    m.method("Dequeue(): T", dequeue);
    deque::declare_attempt(m, "TryDequeue(ref T): Boolean", Deque::take);
}

fn plain_members(m: &mut Members) {
    deque::declare_plain(m, Deque::enqueue);
    m.method("Enqueue(Object): Void", Deque::enqueue);
    m.method("Dequeue(): Object", dequeue);
    m.method("TrimToSize(): Void", deque::trim);
}
