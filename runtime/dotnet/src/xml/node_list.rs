//! `XmlNodeList` and `XmlAttributeCollection`

use psjit_core::enumerate;
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};

use super::tree::Node;

pub static NODE_LIST: TypeDef = TypeDef::class("System.Xml.XmlNodeList")
    .implements("IEnumerable")
    .members(members);
pub static ATTRIBUTE_COLLECTION: TypeDef = TypeDef::class("System.Xml.XmlAttributeCollection")
    .implements("IEnumerable")
    .members(attribute_members);

pub enum NodeList {
    Children(Node),
    Attributes(Node),
    Found(Vec<Node>),
}

impl NativeObject for NodeList {}

impl From<NodeList> for Value {
    fn from(list: NodeList) -> Value {
        let def = if matches!(list, NodeList::Attributes(_)) {
            &ATTRIBUTE_COLLECTION
        } else {
            &NODE_LIST
        };
        Value::native(def.ty(), list)
    }
}

impl NodeList {
    fn len(&self) -> usize {
        match self {
            NodeList::Children(parent) => parent.child_count(),
            NodeList::Attributes(element) => element.attributes().len(),
            NodeList::Found(nodes) => nodes.len(),
        }
    }

    fn get(&self, index: usize) -> Option<Node> {
        match self {
            NodeList::Children(parent) => parent.child(index),
            NodeList::Attributes(element) => element.attributes().get(index).cloned(),
            NodeList::Found(nodes) => nodes.get(index).cloned(),
        }
    }

    fn nodes(&self) -> impl Iterator<Item = Node> {
        (0..).map_while(|index| self.get(index))
    }

    fn named(&self, name: &Str) -> Option<Node> {
        self.nodes().find(|node| node.name() == *name)
    }

    fn add(&self, attribute: &Node) -> Result<Node> {
        let NodeList::Attributes(element) = self else {
            return Err(exceptions::NOT_SUPPORTED.error("The list is read-only."));
        };
        element.set_attribute(attribute).map(|()| attribute.clone())
    }
}

fn members(m: &mut Members) {
    let item = |this: &NodeList, index: i32| this.get(index as usize);
    m.property("Count: Int32", |this: &NodeList| this.len());
    m.method("Item(Int32): XmlNode", item);
    m.indexer("ItemOf(Int32): XmlNode", item);
    m.enumerable(|this| {
        let nodes = this
            .as_native::<NodeList>()
            .into_iter()
            .flat_map(NodeList::nodes);
        Ok(enumerate::from_vec(nodes.map(Value::from).collect()))
    });
}

fn attribute_members(m: &mut Members) {
    members(m);
    m.indexer("ItemOf(String): XmlAttribute", NodeList::named);
    m.method("GetNamedItem(String): XmlNode", NodeList::named);
    m.method(
        "Append(XmlAttribute): XmlAttribute; SetNamedItem(XmlAttribute): XmlNode",
        NodeList::add,
    );
    m.method(
        "RemoveNamedItem(String): XmlNode",
        |this: &NodeList, name: &Str| this.named(name).inspect(Node::detach),
    );
    m.method(
        "Remove(XmlAttribute): XmlAttribute",
        |this: &NodeList, old: &Node| this.nodes().find(|node| node == old).inspect(Node::detach),
    );
    m.method(
        "RemoveAt(Int32): XmlAttribute",
        |this: &NodeList, index: i32| this.get(index as usize).inspect(Node::detach),
    );
    m.method("RemoveAll(): Void", |this: &NodeList| {
        this.nodes()
            .collect::<Vec<_>>()
            .iter()
            .for_each(Node::detach)
    });
}
