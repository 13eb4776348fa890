//! The attributes that scripts put on their classes, as reflection finds them.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::types::{ATTRIBUTE, Call, Members, Type, TypeDef};
use psjit_core::value::{Array, Object, Value};

pub static FLAGS: TypeDef = TypeDef::class("System.FlagsAttribute")
    .extends(&ATTRIBUTE)
    .members(|m| constructors(m, "new()"));
pub static DESCRIPTION: TypeDef = TypeDef::class("System.ComponentModel.DescriptionAttribute")
    .extends(&ATTRIBUTE)
    .fields(&["Description: String"])
    .members(|m| constructors(m, "new(); new(String)"));
pub static USAGE: TypeDef = TypeDef::class("System.AttributeUsageAttribute")
    .extends(&ATTRIBUTE)
    .fields(&[
        "ValidOn: AttributeTargets",
        "AllowMultiple: Boolean settable",
        "Inherited: Boolean settable",
    ])
    .members(|m| {
        let shape = m.ty().shape();
        m.constructor("new(AttributeTargets)", move |targets: Value| {
            Object::new(shape, [targets, Value::FALSE, Value::TRUE])
        });
    });
pub static TARGETS: TypeDef = TypeDef::enumeration(
    "System.AttributeTargets",
    "Assembly=1 Module=2 Class=4 Struct=8 Enum=16 Constructor=32 Method=64 Property=128 Field=256 \
     Event=512 Interface=1024 Parameter=2048 Delegate=4096 ReturnValue=8192 GenericParameter=16384 \
     All=32767",
)
.flags();

fn constructors(m: &mut Members, signatures: &'static str) {
    let shape = m.ty().shape();
    m.raw(signatures, move |call: Call| {
        Object::new(shape, call.arguments.iter().cloned())
    });
}

pub fn of_type(this: &Value) -> Result<Vec<Value>> {
    let ty = this.as_type();
    if ty
        .and_then(Type::enum_info)
        .is_some_and(|info| info.is_flags)
    {
        return Ok(vec![Object::new(FLAGS.ty().shape(), []).into()]);
    }
    ty.and_then(Type::script_class)
        .map_or(Ok(Vec::new()), |class| class.attributes())
}

/// Declares the methods that find attributes, given how to list the target's own.
pub fn members(m: &mut Members, own: fn(&Value) -> Result<Vec<Value>>) {
    let find = move |call: Call| {
        let mut found = own(call.this)?;
        if call.arguments.last().and_then(Value::as_bool) == Some(true) {
            let bases = call.this.as_type().into_iter().flat_map(Type::ancestry);
            for base in bases.skip(1) {
                found.extend(own(&base.into())?);
            }
        }
        if let Some(wanted) = call.argument(0).as_type() {
            found.retain(|attribute| convert::is_instance(attribute, wanted));
        }
        Result::Ok(found)
    };
    m.raw(
        "GetCustomAttributes(Boolean): Object[]; GetCustomAttributes(Type, Boolean): Object[]",
        move |call: Call| find(call).map(Array::from_iter),
    );
    m.raw("IsDefined(Type, Boolean): Boolean", move |call: Call| {
        find(call).map(|found| !found.is_empty())
    });
}
