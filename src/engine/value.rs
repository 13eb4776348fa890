//! Plain data, and its copying into and out of an engine's heap.

use psjit_core::error::{Result, Unwind};
use psjit_core::frame::machine;
use psjit_core::value::{Array, Table, Value as ScriptValue, View};
use psjit_core::{convert, enumerate, members, types};

/// Anything nested deeper is taken to contain itself.
const DEEPEST: usize = 256;

/// Data that crosses between a host and its [`Engine`](crate::Engine). It is always copied.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `$null`
    #[default]
    Null,
    /// A Boolean or a switch.
    Bool(bool),
    /// Any integer that fits. Scripts get an `[int]` if it fits that, and otherwise a `[long]`.
    Int(i64),
    /// A `[double]` or a `[float]`.
    Float(f64),
    /// A string, or the text of what has no other form here, such as a date or a `[decimal]`.
    String(String),
    /// Any collection. Scripts get an `[object[]]`.
    List(Vec<Value>),
    /// A dictionary, a `[pscustomobject]` or an instance of a script's class, in order. Scripts get
    /// an `[ordered]` dictionary.
    Map(Vec<(String, Value)>),
}

impl Value {
    pub(super) fn to_script(&self) -> Result<ScriptValue> {
        machine::check_stack()?;
        Ok(match self {
            Value::Null => ScriptValue::NULL,
            &Value::Bool(truth) => truth.into(),
            &Value::Int(number) => i32::try_from(number).map_or(number.into(), ScriptValue::from),
            &Value::Float(number) => number.into(),
            Value::String(text) => text.as_str().into(),
            Value::List(items) => items
                .iter()
                .map(Value::to_script)
                .collect::<Result<Array>>()?
                .into(),
            Value::Map(entries) => {
                let table = Table::ordered();
                for (key, value) in entries {
                    table.set(key.as_str(), value.to_script()?)?;
                }
                table.into()
            }
        })
    }

    pub(super) fn of_script(value: &ScriptValue) -> Result<Value> {
        copy(value, 0)
    }
}

fn copy(value: &ScriptValue, depth: usize) -> Result<Value> {
    machine::poll()?;
    if depth > DEEPEST {
        let message = "A value that contains itself cannot be copied to the host.";
        return Err(Unwind::runtime("ValueTooDeep", message));
    }
    let text = |value: &ScriptValue| convert::to_string(value).map(|text| text.to_string());
    let entry =
        |(key, value): (ScriptValue, ScriptValue)| Ok((text(&key)?, copy(&value, depth + 1)?));
    Ok(match value.view() {
        View::Null => Value::Null,
        View::Bool(truth) | View::Switch(truth) => Value::Bool(truth),
        View::Single(number) => Value::Float(number.into()),
        View::Double(number) => Value::Float(number),
        View::UInt64(number) if let Ok(number) = number.try_into() => Value::Int(number),
        View::BigInt(number) if let Ok(number) = number.try_into() => Value::Int(number),
        View::Char(_) | View::Enum(..) | View::UInt64(_) => Value::String(text(value)?),
        _ if let Some(number) = value.as_integer() => Value::Int(number),
        View::Table(table) => Value::Map(table.iter().map(entry).collect::<Result<_>>()?),
        View::Object(object)
            if object.ty().is(&types::CUSTOM_OBJECT) || object.ty().definition().is_none() =>
        {
            let properties = members::properties(value)?.into_iter();
            let entries = properties.map(|(name, value)| entry((name.into(), value)));
            Value::Map(entries.collect::<Result<_>>()?)
        }
        _ if enumerate::is_enumerable(value) => {
            let mut items = Vec::new();
            enumerate::for_each(value, |item| {
                copy(&item, depth + 1).map(|it| items.push(it))
            })?;
            Value::List(items)
        }
        _ => Value::String(text(value)?),
    })
}

macro_rules! conversions {
    ($($from:ty => $variant:ident,)*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

conversions! {
    bool => Bool,
    i32 => Int,
    i64 => Int,
    f64 => Float,
    &str => String,
    String => String,
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Null, Into::into)
    }
}
