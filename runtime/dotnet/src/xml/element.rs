//! `XmlElement`

use psjit_core::error::Result;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Str;

use super::node::{has_name, subclass};
use super::node_list::NodeList;
use super::parser::checked_name;
use super::tree::{Kind, Node};

pub static XML_ELEMENT: TypeDef = subclass("System.Xml.XmlElement").members(members);

fn attribute(element: &Node, name: &Str, namespace: Option<&Str>) -> Option<Node> {
    element
        .attributes()
        .into_iter()
        .find(|attribute| has_name(attribute, name, namespace))
}

fn set_attribute(element: &Node, name: &Str, namespace: Option<&Str>, value: &Str) -> Result<()> {
    if let Some(old) = attribute(element, name, namespace) {
        old.set_inner_text(value.clone());
        return Ok(());
    }
    // An attribute is in a namespace only through a prefix, so it takes one that is declared.
    let mut declarations = element.ancestry().flat_map(|node| node.attributes());
    let declaration = namespace.and_then(|namespace| {
        declarations.find(|own| own.prefix().to_str() == "xmlns" && own.value() == *namespace)
    });
    let name = match declaration {
        Some(declaration) => format!("{}:{name}", declaration.local_name()),
        None if namespace.is_some_and(|namespace| !namespace.is_empty()) => {
            format!("d{}p1:{name}", element.ancestry().count().max(2) - 1)
        }
        None => name.to_string(),
    };
    let new = element.create(Kind::Attribute, checked_name(&name)?, value.clone());
    let implied = || {
        element
            .namespace_of(&new.prefix().to_str())
            .filter(|_| name.contains(':'))
    };
    new.set_namespace(namespace.cloned().or_else(implied).unwrap_or_default());
    element.set_attribute(&new)
}

/// `GetElementsByTagName`, which a document has too.
pub(super) fn search_members(m: &mut Members) {
    m.method(
        "GetElementsByTagName(String): XmlNodeList; GetElementsByTagName(String, String): XmlNodeList",
        |this: &Node, name: &Str, namespace: Option<&Str>| {
            let fits = |wanted: &Str, actual: Str| wanted.as_ascii() == Some("*") || *wanted == actual;
            let is_wanted = |node: &Node| match namespace {
                Some(namespace) => fits(name, node.local_name()) && fits(namespace, node.namespace()),
                None => fits(name, node.name()),
            };
            NodeList::Found(this.subtree().skip(1).filter(|node| node.kind() == Kind::Element && is_wanted(node)).collect())
        },
    );
}

fn members(m: &mut Members) {
    search_members(m);
    m.property("HasAttributes: Boolean", |this: &Node| {
        !this.attributes().is_empty()
    });
    m.property("IsEmpty: Boolean", |this: &Node| !this.has_end_tag());
    m.setter("IsEmpty: Boolean", |this: &Node, is_empty: bool| {
        if is_empty {
            this.remove_children();
        }
        this.set_end_tag(!is_empty);
    });
    m.method(
        "GetAttributeNode(String): XmlAttribute; GetAttributeNode(String, String): XmlAttribute",
        attribute,
    );
    m.method(
        "GetAttribute(String): String; GetAttribute(String, String): String",
        |this: &Node, name: &Str, namespace: Option<&Str>| {
            attribute(this, name, namespace)
                .map(|attribute| attribute.value())
                .unwrap_or_default()
        },
    );
    m.method(
        "HasAttribute(String): Boolean; HasAttribute(String, String): Boolean",
        |this: &Node, name: &Str, namespace: Option<&Str>| {
            attribute(this, name, namespace).is_some()
        },
    );
    m.method(
        "RemoveAttribute(String): Void; RemoveAttribute(String, String): Void",
        |this: &Node, name: &Str, namespace: Option<&Str>| {
            attribute(this, name, namespace)
                .iter()
                .for_each(Node::detach);
        },
    );
    m.method("RemoveAllAttributes(): Void", |this: &Node| {
        this.attributes().iter().for_each(Node::detach)
    });
    m.method(
        "SetAttribute(String, String): Void",
        |this: &Node, name: &Str, value: &Str| set_attribute(this, name, None, value),
    );
    m.method(
        "SetAttribute(String, String, String): String",
        |this: &Node, name: &Str, namespace: &Str, value: &Str| {
            set_attribute(this, name, Some(namespace), value).map(|()| value.clone())
        },
    );
    m.method(
        "SetAttributeNode(XmlAttribute): XmlAttribute",
        |this: &Node, new: &Node| this.set_attribute(new).map(|()| new.clone()),
    );
}
