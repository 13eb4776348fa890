//! `XmlNamespaceManager`: the prefixes that an XPath expression may use.

use std::cell::RefCell;
use std::collections::HashMap;

use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Object, Str, Value};

pub static NAMESPACE_MANAGER: TypeDef =
    TypeDef::class("System.Xml.XmlNamespaceManager").members(members);

/// Scripts only pass one from a document to a manager.
pub static NAME_TABLE: TypeDef = TypeDef::class("System.Xml.NameTable")
    .members(|m| m.constructor("new()", || Object::new(NAME_TABLE.ty().shape(), [])));

#[derive(Default)]
pub struct Namespaces(RefCell<HashMap<String, Str>>);

impl NativeObject for Namespaces {}

impl Namespaces {
    pub fn get(&self, prefix: &str) -> Option<Str> {
        self.0.borrow().get(prefix).cloned()
    }
}

fn members(m: &mut Members) {
    m.constructor("new(NameTable)", || {
        Value::native(NAMESPACE_MANAGER.ty(), Namespaces::default())
    });
    m.method(
        "AddNamespace(String, String): Void",
        |this: &Namespaces, prefix: &Str, namespace: &Str| {
            this.0
                .borrow_mut()
                .insert(prefix.to_string(), namespace.clone());
        },
    );
    m.method(
        "RemoveNamespace(String, String): Void",
        |this: &Namespaces, prefix: &Str, namespace: &Str| {
            this.0
                .borrow_mut()
                .retain(|own, its| *own != prefix.to_str() || its != namespace);
        },
    );
    m.method(
        "HasNamespace(String): Boolean",
        |this: &Namespaces, prefix: &Str| this.get(&prefix.to_str()).is_some(),
    );
    m.method(
        "LookupNamespace(String): String",
        |this: &Namespaces, prefix: &Str| this.get(&prefix.to_str()),
    );
    m.method(
        "LookupPrefix(String): String",
        |this: &Namespaces, namespace: &Str| {
            this.0
                .borrow()
                .iter()
                .find(|(_, own)| *own == namespace)
                .map(|(prefix, _)| prefix.clone())
        },
    );
}
