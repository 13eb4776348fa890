//! A node's attributes and children, as its properties.

use std::collections::HashSet;

use psjit_core::convert;
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::types::DynamicProperties;
use psjit_core::value::{Str, Value};

use super::tree::{Kind, Node};

pub struct Adapter;

fn parts(this: &Value) -> impl Iterator<Item = Node> {
    this.as_native::<Node>()
        .into_iter()
        .flat_map(|node| node.attributes().into_iter().chain(node.children()))
}

fn named(this: &Value, name: &Str) -> Vec<Node> {
    parts(this)
        .filter(|node| node.local_name().eq_ignore_case(name))
        .collect()
}

/// Whether the node has nothing but a text, which then stands for it.
fn is_simple(node: &Node) -> bool {
    node.attributes().is_empty()
        && node.child_count() <= 1
        && node.child(0).is_none_or(|only| only.kind() == Kind::Text)
}

fn view(node: Node) -> Value {
    if is_simple(&node) {
        node.inner_text().into()
    } else {
        node.into()
    }
}

impl DynamicProperties for Adapter {
    fn names(&self, this: &Value) -> Vec<Str> {
        let mut seen = HashSet::new();
        parts(this)
            .map(|node| node.local_name())
            .filter(|name| seen.insert(name.to_str().to_lowercase()))
            .collect()
    }

    fn get(&self, this: &Value, name: &Str) -> Result<Option<Value>> {
        let mut values: Vec<_> = named(this, name).into_iter().map(view).collect();
        Ok(if values.len() > 1 {
            Some(values.into())
        } else {
            values.pop()
        })
    }

    fn set(&self, this: &Value, name: &Str, value: &Value) -> Result<bool> {
        let id = match &named(this, name)[..] {
            [] => return Ok(false),
            [node] if is_simple(node) => {
                node.set_inner_text(convert::to_string(value)?);
                return Ok(true);
            }
            [node] if !node.attributes().is_empty() => "XmlNodeSetRestrictionsNodeWithAttributes",
            [_] => "XmlNodeSetRestrictionsUnknownNodeType",
            _ => "XmlNodeSetRestrictionsMoreThanOneNode",
        };
        let message = format!(
            "Cannot set '{name}': only a single attribute, or a single element of plain text, can be assigned."
        );
        Err(exceptions::SET_VALUE
            .error(message)
            .id(id)
            .category(Category::NotSpecified))
    }
}
