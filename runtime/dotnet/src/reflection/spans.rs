//! `MemoryExtensions`. A string or array stands for a span as an argument, and no span comes back.

use psjit_core::convert;
use psjit_core::error::{Result, Unwind};
use psjit_core::members;
use psjit_core::types::{self, Members, TypeDef};
use psjit_core::value::Value;

pub static MEMORY_EXTENSIONS: TypeDef = TypeDef::class("System.MemoryExtensions").members(members);

fn members(m: &mut Members) {
    m.static_method(
        "IsWhiteSpace(ReadOnlySpan[Char]): Boolean",
        |span: &Value| {
            members::call_static(types::STRING.ty(), "IsNullOrWhiteSpace", &[text(span)?])
        },
    );
    m.static_method(
        "AsSpan(String): ReadOnlySpan[Char]; AsSpan(String, Int32): ReadOnlySpan[Char];
         AsSpan(String, Int32, Int32): ReadOnlySpan[Char]; AsSpan(T[]): Span[T]; Trim(ReadOnlySpan[Char]): ReadOnlySpan[Char]",
        || Err::<Value, _>(Unwind::unsupported("spans as values")),
    );
}

fn text(span: &Value) -> Result<Value> {
    match span.as_array() {
        Some(_) => members::construct(types::STRING.ty(), std::slice::from_ref(span)),
        None => convert::to(span, types::STRING.ty()),
    }
}
