//! `System.Activator`.

use psjit_core::members;
use psjit_core::types::{Call, Members, Type, TypeDef};
use psjit_core::value::Array;

pub static ACTIVATOR: TypeDef = TypeDef::class("System.Activator").members(members);

fn members(m: &mut Members) {
    m.static_method(
        "CreateInstance(Type): Object; CreateInstance(Type, params Object[]): Object",
        |ty: Type, arguments: Option<&Array>| {
            members::call_static(ty, "new", &arguments.map_or(Vec::new(), Array::to_vec))
        },
    );
    m.raw("static CreateInstance(): T", |call: Call| {
        members::call_static(call.overload.returns, "new", &[])
    });
}
