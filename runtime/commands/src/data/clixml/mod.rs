//! CLIXML, the XML in which PowerShell stores objects with their types.

mod reader;
mod scalar;
mod writer;

use psjit_core::error::Result;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, Str, Value};
pub use reader::read;
pub use writer::{Writer, write};

/// How many levels of .NET properties the cmdlets keep, unless `-Depth` says otherwise.
pub const DEFAULT_DEPTH: i32 = 2;

pub static SERIALIZER: TypeDef =
    TypeDef::class("System.Management.Automation.PSSerializer").members(members);

fn members(m: &mut Members) {
    m.static_method(
        "Serialize(Object): String; Serialize(Object, Int32): String",
        |value: &Value, depth: Option<i32>| write(value, depth.unwrap_or(1)),
    );
    m.static_method("Deserialize(String): Object", deserialize);
    m.static_method("DeserializeAsList(String): Object[]", |text: &Str| {
        read(&text.to_str()).map(Array::from_iter)
    });
}

fn deserialize(text: &Str) -> Result<Value> {
    let mut values = read(&text.to_str())?;
    Ok(match values.len() {
        0 | 1 => values.pop().unwrap_or(Value::NULL),
        _ => values.into(),
    })
}
