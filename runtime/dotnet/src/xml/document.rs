//! `XmlDocument`: loading, saving and making nodes.

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Object, Str, Value};

use super::element::search_members;
use super::markup::{self, Layout};
use super::namespaces::NAME_TABLE;
use super::node::{set_inner_xml, subclass};
use super::parser::{XML_EXCEPTION, checked_name};
use super::tree::{Kind, Node};
use crate::io::failure::AtPath;
use crate::io::stream::Stream;
use crate::io::text_reader::Reader;
use crate::io::text_source::TextSource;
use crate::io::text_writer::Writer;
use crate::text::codec::Encoding;

pub static XML_DOCUMENT: TypeDef = subclass("System.Xml.XmlDocument").members(members);

/// One part of the declaration, such as its version.
pub(super) fn declared(declaration: &Node, part: &str) -> Option<String> {
    declared_in(&declaration.value().to_str(), part).map(String::from)
}

fn declared_in<'a>(text: &'a str, part: &str) -> Option<&'a str> {
    text.split_once(part)?.1.split(['"', '\'']).nth(1)
}

fn declaration(document: &Node, version: &str, encoding: &str, standalone: &str) -> Node {
    let parts = [
        ("version", version),
        ("encoding", encoding),
        ("standalone", standalone),
    ];
    let parts: Vec<_> = parts
        .iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| format!("{name}=\"{value}\""))
        .collect();
    document.create_leaf(Kind::Declaration, parts.join(" ").into())
}

fn load(document: &Node, bytes: &[u8]) -> Result<()> {
    let head =
        String::from_utf8_lossy(bytes.split(|&byte| byte == b'>').next().unwrap_or_default());
    let named = head
        .strip_prefix("<?xml")
        .and_then(|head| Encoding::by_name(declared_in(head, "encoding")?));
    // A declaration that reads as ASCII is not in a wide encoding, whatever it says.
    let encoding = named
        .filter(|encoding| encoding.unit_size() == 1)
        .unwrap_or(Encoding::UTF8);
    set_inner_xml(document, &encoding.decode_file(bytes))
}

fn layout(document: &Node) -> Layout {
    if document.tree.preserves_whitespace.get() {
        Layout::Compact
    } else {
        Layout::Indented
    }
}

fn saved_bytes(document: &Node) -> Result<Vec<u8>> {
    if document.first_child_of(Kind::Element).is_none() {
        return Err(XML_EXCEPTION.error("The document has no root element."));
    }
    let name = document
        .first_child_of(Kind::Declaration)
        .and_then(|declaration| declared(&declaration, "encoding"));
    let encoding = name
        .and_then(|name| Encoding::by_name(&name))
        .unwrap_or(Encoding::UTF8);
    let text = Str::from(markup::write(&document.children(), layout(document)));
    Ok([encoding.preamble(), &encoding.encode(text.text())].concat())
}

/// A writer gets a declaration of its own encoding, in place of any that the document has.
fn save_to_writer(document: &Node, writer: &Writer) -> Result<()> {
    let mut nodes = document.children();
    nodes.retain(|node| node.kind() != Kind::Declaration);
    let standalone = document
        .first_child_of(Kind::Declaration)
        .and_then(|old| declared(&old, "standalone"));
    nodes.insert(
        0,
        declaration(
            document,
            "1.0",
            writer.encoding().web_name(),
            &standalone.unwrap_or_default(),
        ),
    );
    writer.write(Str::from(markup::write(&nodes, layout(document))).text())?;
    writer.flush()
}

fn members(m: &mut Members) {
    search_members(m);
    factories(m);
    m.constructor("new()", Node::new_document);
    m.property("DocumentElement: XmlElement", |this: &Node| {
        this.first_child_of(Kind::Element)
    });
    m.property("DocumentType: XmlDocumentType", |this: &Node| {
        this.first_child_of(Kind::DocumentType)
    });
    m.property("NameTable: NameTable", |_: &Node| {
        Object::new(NAME_TABLE.ty().shape(), [])
    });
    m.property("PreserveWhitespace: Boolean", |this: &Node| {
        this.tree.preserves_whitespace.get()
    });
    m.setter("PreserveWhitespace: Boolean", |this: &Node, is_on: bool| {
        this.tree.preserves_whitespace.set(is_on)
    });
    m.property("XmlResolver: Object hidden", |_: &Node| Value::NULL);
    m.setter(
        "XmlResolver: Object",
        |_: &Node, resolver: &Value| match resolver.is_null() {
            true => Ok(()),
            false => Err(exceptions::NOT_SUPPORTED
                .error("psjit never reads external entities, so it takes no resolver.")),
        },
    );

    m.method("LoadXml(String): Void", set_inner_xml);
    m.method("Load(String): Void", |this: &Node, path: &Str| {
        load(
            this,
            &std::fs::read(&*path.to_str()).at_file(&*path.to_str())?,
        )
    });
    m.method("Load(Stream): Void", |this: &Node, stream: &Stream| {
        load(this, &stream.read_up_to(usize::MAX)?)
    });
    m.method("Load(TextReader): Void", |this: &Node, reader: &Reader| {
        set_inner_xml(this, &reader.with_source(TextSource::read_to_end)?)
    });
    m.method("Save(String): Void", |this: &Node, path: &Str| {
        std::fs::write(&*path.to_str(), saved_bytes(this)?).at_file(&*path.to_str())
    });
    m.method("Save(Stream): Void", |this: &Node, stream: &Stream| {
        stream
            .write(&saved_bytes(this)?)
            .and_then(|()| stream.flush())
    });
    m.method("Save(TextWriter): Void", save_to_writer);
}

fn factories(m: &mut Members) {
    for (signatures, kind) in [
        (
            "CreateElement(String): XmlElement; CreateElement(String, String): XmlElement; CreateElement(String, String, String): XmlElement",
            Kind::Element,
        ),
        (
            "CreateAttribute(String): XmlAttribute; CreateAttribute(String, String): XmlAttribute;
             CreateAttribute(String, String, String): XmlAttribute",
            Kind::Attribute,
        ),
    ] {
        m.method(
            signatures,
            move |this: &Node,
                  first: &Str,
                  second: Option<&Str>,
                  third: Option<&Str>|
                  -> Result<Node> {
                let name = match (second, third) {
                    (Some(local), Some(_)) if first.is_empty() => local.to_string(),
                    (Some(local), Some(_)) => format!("{first}:{local}"),
                    _ => first.to_string(),
                };
                let node = this.create(kind, checked_name(&name)?, Str::empty());
                node.set_namespace(third.or(second).cloned().unwrap_or_default());
                Ok(node)
            },
        );
    }
    for (signature, kind) in [
        ("CreateTextNode(String): XmlText", Kind::Text),
        ("CreateCDataSection(String): XmlCDataSection", Kind::CData),
        ("CreateComment(String): XmlComment", Kind::Comment),
        ("CreateWhitespace(String): XmlWhitespace", Kind::Whitespace),
        (
            "CreateDocumentFragment(): XmlDocumentFragment",
            Kind::Fragment,
        ),
    ] {
        m.method(signature, move |this: &Node, text: Option<&Str>| {
            this.create_leaf(kind, text.cloned().unwrap_or_default())
        });
    }
    m.method(
        "CreateProcessingInstruction(String, String): XmlProcessingInstruction",
        |this: &Node, target: &Str, data: &Str| {
            this.create(Kind::Instruction, target.clone(), data.clone())
        },
    );
    m.method(
        "CreateXmlDeclaration(String, String, String): XmlDeclaration",
        |this: &Node, version: &Str, encoding: &Str, standalone: &Str| {
            declaration(
                this,
                &version.to_str(),
                &encoding.to_str(),
                &standalone.to_str(),
            )
        },
    );
    m.method(
        "ImportNode(XmlNode, Boolean): XmlNode",
        |this: &Node, node: &Node, is_deep: bool| match node.kind() {
            Kind::Document => Err(exceptions::INVALID_OPERATION
                .error("A document cannot be imported. Import its DocumentElement.")),
            _ if is_deep => Ok(node.deep_copy_for(this)),
            _ => Ok(node.copy_for(this)),
        },
    );
}
