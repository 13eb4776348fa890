//! `XmlNode`, and the kinds of node that add little to it.

use psjit_core::enumerate;
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};

use super::adapter::Adapter;
use super::document::{XML_DOCUMENT, declared};
use super::element::XML_ELEMENT;
use super::markup::{self, Layout};
use super::namespaces::Namespaces;
use super::node_list::NodeList;
use super::tree::{Kind, Node};
use super::{parser, xpath};

psjit_core::type_list! {
    pub(super) TYPES;
    XML_NODE = TypeDef::class("System.Xml.XmlNode").implements("IEnumerable ICloneable").members(members);
    ATTRIBUTE = subclass("System.Xml.XmlAttribute").members(|m| m.property("OwnerElement: XmlElement", |this: &Node| this.parent()));
    TEXT = subclass("System.Xml.XmlText").members(data_members);
    CDATA = subclass("System.Xml.XmlCDataSection").members(data_members);
    COMMENT = subclass("System.Xml.XmlComment").members(data_members);
    WHITESPACE = subclass("System.Xml.XmlWhitespace").members(data_members);
    INSTRUCTION = subclass("System.Xml.XmlProcessingInstruction").members(|m| {
        m.property("Target: String", |this: &Node| this.name());
        data_members(m);
    });
    DECLARATION = subclass("System.Xml.XmlDeclaration").members(|m| {
        for (signature, name) in [("Version: String", "version"), ("Encoding: String", "encoding"), ("Standalone: String", "standalone")] {
            m.property(signature, move |this: &Node| declared(this, name).unwrap_or_default());
        }
    });
    DOCUMENT_TYPE = subclass("System.Xml.XmlDocumentType");
    FRAGMENT = subclass("System.Xml.XmlDocumentFragment");
    NODE_TYPE = TypeDef::enumeration(
        "System.Xml.XmlNodeType",
        "None=0 Element=1 Attribute=2 Text=3 CDATA=4 EntityReference=5 Entity=6 ProcessingInstruction=7 Comment=8 \
         Document=9 DocumentType=10 DocumentFragment=11 Notation=12 Whitespace=13 SignificantWhitespace=14 \
         EndElement=15 EndEntity=16 XmlDeclaration=17",
    );
}

pub(super) const fn subclass(name: &'static str) -> TypeDef {
    TypeDef::class(name).extends(&XML_NODE)
}

impl NativeObject for Node {}

impl From<Node> for Value {
    fn from(node: Node) -> Value {
        let def = match node.kind() {
            Kind::Element => &XML_ELEMENT,
            Kind::Attribute => &ATTRIBUTE,
            Kind::Text => &TEXT,
            Kind::CData => &CDATA,
            Kind::Instruction => &INSTRUCTION,
            Kind::Comment => &COMMENT,
            Kind::Document => &XML_DOCUMENT,
            Kind::DocumentType => &DOCUMENT_TYPE,
            Kind::Fragment => &FRAGMENT,
            Kind::Whitespace => &WHITESPACE,
            Kind::Declaration => &DECLARATION,
        };
        Value::native(def.ty(), node)
    }
}

/// The name that a node goes by in formatted output, if the value is one.
pub fn local_name(value: &Value) -> Option<Str> {
    value.as_native().map(Node::local_name)
}

fn members(m: &mut Members) {
    m.dynamic_properties(&Adapter);
    m.enumerable(|this| {
        let children = this.as_native().map(Node::children).unwrap_or_default();
        Ok(enumerate::from_vec(
            children.into_iter().map(Value::from).collect(),
        ))
    });
    m.method("Equals(Object): Boolean", |this: &Node, other: &Value| {
        other.as_native() == Some(this)
    });
    m.method("GetHashCode(): Int32", |this: &Node| this.id);
    m.property("Name: String", |this: &Node| this.name());
    m.property("LocalName: String", |this: &Node| this.local_name());
    m.property("NamespaceURI: String", |this: &Node| this.namespace());
    m.property("Prefix: String", |this: &Node| this.prefix());
    m.property("NodeType: XmlNodeType", |this: &Node| {
        Value::enumeration(NODE_TYPE.ty(), this.kind() as i64)
    });
    m.method(
        "GetNamespaceOfPrefix(String): String",
        |this: &Node, prefix: &Str| this.namespace_of(&prefix.to_str()).unwrap_or_default(),
    );
    navigation(m);
    content(m);
    editing(m);
}

fn navigation(m: &mut Members) {
    m.property("ParentNode: XmlNode", |this: &Node| {
        this.parent().filter(|_| this.kind() != Kind::Attribute)
    });
    m.property("OwnerDocument: XmlDocument", |this: &Node| {
        Some(this.document()).filter(|document| document != this)
    });
    m.property("Attributes: XmlAttributeCollection", |this: &Node| {
        (this.kind() == Kind::Element).then(|| NodeList::Attributes(this.clone()))
    });
    m.property("ChildNodes: XmlNodeList", |this: &Node| {
        NodeList::Children(this.clone())
    });
    m.property("HasChildNodes: Boolean", |this: &Node| {
        this.child_count() > 0
    });
    m.property("FirstChild: XmlNode", |this: &Node| this.child(0));
    m.property("LastChild: XmlNode", |this: &Node| {
        this.child(this.child_count().wrapping_sub(1))
    });
    m.property("PreviousSibling: XmlNode", |this: &Node| this.sibling(-1));
    m.property("NextSibling: XmlNode", |this: &Node| this.sibling(1));
    m.indexer(
        "Item(String): XmlElement; Item(String, String): XmlElement",
        |this: &Node, name: &Str, namespace: Option<&Str>| {
            this.children()
                .into_iter()
                .find(|child| child.kind() == Kind::Element && has_name(child, name, namespace))
        },
    );
    m.method(
        "SelectNodes(String): XmlNodeList; SelectNodes(String, XmlNamespaceManager): XmlNodeList",
        |this: &Node, path: &Str, namespaces: Option<&Namespaces>| {
            xpath::select(this, &path.to_str(), namespaces).map(NodeList::Found)
        },
    );
    m.method(
        "SelectSingleNode(String): XmlNode; SelectSingleNode(String, XmlNamespaceManager): XmlNode",
        |this: &Node, path: &Str, namespaces: Option<&Namespaces>| {
            xpath::select(this, &path.to_str(), namespaces).map(|found| found.first().cloned())
        },
    );
}

/// With a namespace, the name is the local one.
pub(super) fn has_name(node: &Node, name: &Str, namespace: Option<&Str>) -> bool {
    match namespace {
        Some(namespace) => node.local_name() == *name && node.namespace() == *namespace,
        None => node.name() == *name,
    }
}

fn content(m: &mut Members) {
    m.property("Value: String", |this: &Node| {
        (!this.kind().is_container()).then(|| this.value())
    });
    m.setter("Value: String", |this: &Node, text: &Str| {
        if this.kind().is_container() {
            return Err(exceptions::INVALID_OPERATION.error(format!(
                "'{}' has no value. Set its InnerText.",
                this.name()
            )));
        }
        this.set_inner_text(text.clone());
        Ok(())
    });
    m.property("InnerText: String", |this: &Node| this.inner_text());
    m.setter("InnerText: String", |this: &Node, text: &Str| {
        this.set_inner_text(text.clone())
    });
    m.property("OuterXml: String", |this: &Node| {
        markup::write(std::slice::from_ref(this), Layout::Compact)
    });
    m.property("InnerXml: String", |this: &Node| match this.kind() {
        Kind::Attribute => markup::escape_text(&this.value().to_str()),
        _ => markup::write(&this.children(), Layout::Compact),
    });
    m.setter("InnerXml: String", set_inner_xml);
}

pub(super) fn set_inner_xml(node: &Node, markup: &Str) -> Result<()> {
    if !node.kind().is_container() {
        return Err(
            exceptions::INVALID_OPERATION.error(format!("'{}' cannot hold markup.", node.name()))
        );
    }
    node.remove_children();
    parser::parse_into(node, &markup.to_str()).inspect_err(|_| node.remove_children())
}

fn editing(m: &mut Members) {
    fn own<'a>(parent: &Node, child: &'a Node) -> Result<&'a Node> {
        if child.parent().as_ref() != Some(parent) || child.kind() == Kind::Attribute {
            return Err(exceptions::ARGUMENT
                .error(format!("'{}' is not a child of this node.", child.name())));
        }
        Ok(child)
    }
    fn insert(parent: &Node, new: &Node, before: Option<&Node>) -> Result<Node> {
        parent.insert(new, before.map(|before| own(parent, before)).transpose()?)?;
        Ok(new.clone())
    }
    m.method(
        "AppendChild(XmlNode): XmlNode; InsertBefore(XmlNode, XmlNode): XmlNode",
        insert,
    );
    m.method(
        "PrependChild(XmlNode): XmlNode; InsertAfter(XmlNode, XmlNode): XmlNode",
        |this: &Node, new: &Node, after: Option<&Node>| {
            let next = match after {
                Some(after) => own(this, after)?.sibling(1),
                None => this.child(0),
            };
            insert(this, new, next.as_ref())
        },
    );
    m.method(
        "RemoveChild(XmlNode): XmlNode",
        |this: &Node, old: &Node| own(this, old).inspect(|old| old.detach()).cloned(),
    );
    m.method(
        "ReplaceChild(XmlNode, XmlNode): XmlNode",
        |this: &Node, new: &Node, old: &Node| {
            let next = own(this, old)?.sibling(1);
            old.detach();
            insert(this, new, next.as_ref()).map(|_| old.clone())
        },
    );
    m.method("RemoveAll(): Void", |this: &Node| {
        this.remove_children();
        this.attributes().iter().for_each(Node::detach);
    });
    m.method(
        "Clone(): XmlNode; CloneNode(Boolean): XmlNode",
        |this: &Node, is_deep: Option<bool>| {
            if is_deep == Some(false) {
                this.copy_for(this)
            } else {
                this.deep_copy_for(this)
            }
        },
    );
}

fn data_members(m: &mut Members) {
    m.property("Data: String", |this: &Node| this.value());
    m.setter("Data: String", |this: &Node, text: &Str| {
        this.set_inner_text(text.clone())
    });
    m.property("Length: Int32", |this: &Node| this.value().len());
}
