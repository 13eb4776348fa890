//! `Stack[T]` and `System.Collections.Stack`.

use psjit_core::error::Result;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Value;

use super::bounds;
use super::deque::{self, Deque};

pub static STACK_OF: TypeDef = TypeDef::class("System.Collections.Generic.Stack`1")
    .generic(&["T"])
    .implements("IReadOnlyCollection[T] ICollection")
    .members(generic_members);
pub static STACK: TypeDef = TypeDef::class("System.Collections.Stack")
    .implements("ICollection ICloneable")
    .members(plain_members);

fn pop(stack: &Deque) -> Result<Value> {
    stack.take()?.ok_or_else(|| bounds::empty("stack"))
}

fn generic_members(m: &mut Members) {
    deque::declare_generic(m, Deque::push);
    m.method("Push(T): Void", Deque::push);
    m.method("Pop(): T", pop);
    deque::declare_attempt(m, "TryPop(ref T): Boolean", Deque::take);
}

fn plain_members(m: &mut Members) {
    deque::declare_plain(m, Deque::push);
    m.method("Push(Object): Void", Deque::push);
    m.method("Pop(): Object", pop);
}
