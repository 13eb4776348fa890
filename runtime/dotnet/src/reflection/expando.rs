//! `ExpandoObject`, whose properties come into being when they are assigned.

use psjit_core::enumerate;
use psjit_core::error::Result;
use psjit_core::types::{self, DynamicProperties, Members, TypeDef};
use psjit_core::value::{Keys, NativeObject, Str, Table, Trace, Tracer, Value};

pub static EXPANDO: TypeDef = TypeDef::class("System.Dynamic.ExpandoObject")
    .implements("IDictionary[String,Object]")
    .members(members);

struct Expando(Table);

impl NativeObject for Expando {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
    }
}

fn members(m: &mut Members) {
    m.constructor("new()", || {
        let ty = types::DICTIONARY.of(&[types::STRING.ty(), types::OBJECT.ty()]);
        Value::native(EXPANDO.ty(), Expando(Table::new(ty, Keys::IgnoreCase)))
    });
    m.dynamic_properties(&Entries);
    m.enumerable(|this| {
        let entries = enumerate::dotnet_items(&table(this).into())?;
        Ok(entries.unwrap_or_else(|| enumerate::from_vec(Vec::new())))
    });
}

fn table(this: &Value) -> Option<&Table> {
    this.as_native::<Expando>().map(|expando| &expando.0)
}

struct Entries;

impl DynamicProperties for Entries {
    fn names(&self, this: &Value) -> Vec<Str> {
        let entries = table(this).into_iter().flat_map(Table::iter);
        entries
            .filter_map(|(key, _)| key.as_str().cloned())
            .collect()
    }

    fn get(&self, this: &Value, name: &Str) -> Result<Option<Value>> {
        table(this).map_or(Ok(None), |table| table.get(&name.into()))
    }

    fn set(&self, this: &Value, name: &Str, value: &Value) -> Result<bool> {
        table(this).map_or(Ok(false), |table| table.set(name, value).map(|()| true))
    }
}
