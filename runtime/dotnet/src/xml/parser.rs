//! Reads markup into nodes. External entities are never read, and stand for nothing.

use std::collections::HashMap;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::types::TypeDef;
use psjit_core::value::Str;
use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::tree::{Kind, Node, XMLNS_NAMESPACE, split_name};

pub static XML_EXCEPTION: TypeDef = TypeDef::class("System.Xml.XmlException")
    .extends(&exceptions::SYSTEM)
    .fields(&["LineNumber: Int32", "LinePosition: Int32"]);

const DEEPEST_ELEMENT: usize = 10_000;
const DEEPEST_ENTITY: usize = 32;
/// How much text all the uses of a document's own entities may stand for.
const MOST_EXPANSION: usize = 10_000_000;

/// What is wrong. The position is added on the way out.
type Parsed<T> = std::result::Result<T, String>;

struct Parser {
    top: Node,
    current: Node,
    depth: usize,
    /// Character data that is not a node yet, with its references.
    text: String,
    entities: HashMap<String, String>,
    expanded: usize,
}

/// Appends the nodes of some markup to a document, an element or a fragment.
pub fn parse_into(parent: &Node, markup: &str) -> Result<()> {
    let markup = markup.replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = Reader::from_str(&markup);
    reader.config_mut().check_comments = true;
    let mut parser = Parser {
        top: parent.clone(),
        current: parent.clone(),
        depth: 0,
        text: String::new(),
        entities: HashMap::new(),
        expanded: 0,
    };
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            failure(
                &markup,
                reader.error_position() as usize,
                &error.to_string(),
            )
        })?;
        parser
            .take(&event)
            .map_err(|problem| failure(&markup, offset, &problem))?;
        if event == Event::Eof {
            return Ok(());
        }
    }
}

#[cold]
fn failure(markup: &str, offset: usize, problem: &str) -> Unwind {
    let before = markup.get(..offset).unwrap_or(markup);
    let line = before.split('\n').count();
    let column = before.rsplit('\n').next().unwrap_or(before).chars().count() + 1;
    let error = XML_EXCEPTION.error(format!(
        "Bad XML at line {line}, column {column}: {problem}."
    ));
    error.with("LineNumber", line).with("LinePosition", column)
}

pub fn is_name_start(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '·')
}

fn name(text: &str) -> Parsed<Str> {
    let is_valid = text
        .splitn(2, ':')
        .all(|part| part.starts_with(is_name_start) && part.chars().all(is_name_part));
    if is_valid {
        Ok(text.into())
    } else {
        Err(format!("'{text}' is not a valid name"))
    }
}

/// A name that a script gives to a new node.
pub fn checked_name(text: &str) -> Result<Str> {
    name(text).map_err(|problem| XML_EXCEPTION.error(problem + "."))
}

/// The reader's pieces are cut from a string, at ASCII characters.
fn utf8(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

impl Parser {
    fn take(&mut self, event: &Event) -> Parsed<()> {
        match event {
            Event::Text(text) => self.text.push_str(utf8(text)),
            Event::GeneralRef(reference) => self.text.extend(["&", utf8(reference), ";"]),
            _ => self.end_text()?,
        }
        let is_outside = self.current.kind() == Kind::Document;
        match event {
            Event::Text(_) | Event::GeneralRef(_) => {}
            Event::Empty(tag) => _ = self.element(tag)?,
            Event::Start(_) if self.depth == DEEPEST_ELEMENT => {
                return Err(format!("elements nest more than {DEEPEST_ELEMENT} deep"));
            }
            Event::Start(tag) => {
                self.current = self.element(tag)?;
                self.current.set_end_tag(true);
                self.depth += 1;
            }
            // The reader has matched it with a start tag.
            Event::End(_) => {
                self.current = self.current.parent().unwrap_or_else(|| self.top.clone());
                self.depth = self.depth.saturating_sub(1);
            }
            Event::CData(_) if is_outside => {
                return Err("there is text outside the root element".into());
            }
            Event::CData(text) => self.leaf(Kind::CData, utf8(text)),
            Event::Comment(text) => self.leaf(Kind::Comment, utf8(text)),
            Event::Decl(text) if is_outside && self.current.child_count() == 0 => {
                self.leaf(
                    Kind::Declaration,
                    &utf8(text)
                        .trim_start_matches("xml")
                        .trim()
                        .replace('\'', "\""),
                );
            }
            Event::PI(instruction) => {
                let content = utf8(instruction.content()).trim_start().into();
                self.current.push(&self.top.create(
                    Kind::Instruction,
                    name(utf8(instruction.target()))?,
                    content,
                ));
            }
            Event::DocType(text) if is_outside => self.document_type(utf8(text)),
            Event::Decl(_) | Event::DocType(_) => {
                return Err("a declaration must come first".into());
            }
            Event::Eof if self.depth > 0 => {
                return Err(format!("'{}' is not closed", self.current.name()));
            }
            Event::Eof if is_outside && self.top.first_child_of(Kind::Element).is_none() => {
                return Err("there is no root element".into());
            }
            Event::Eof => {}
        }
        Ok(())
    }

    fn leaf(&self, kind: Kind, value: &str) {
        self.current.push(&self.top.create_leaf(kind, value.into()));
    }

    fn end_text(&mut self) -> Parsed<()> {
        let raw = std::mem::take(&mut self.text);
        if raw.trim_ascii().is_empty() {
            if !raw.is_empty() && self.top.tree.preserves_whitespace.get() {
                self.leaf(Kind::Whitespace, &raw);
            }
            return Ok(());
        }
        if self.current.kind() == Kind::Document {
            return Err("there is text outside the root element".into());
        }
        let text = self.expand(&raw, 0)?;
        self.leaf(Kind::Text, &text);
        Ok(())
    }

    fn element(&mut self, tag: &BytesStart) -> Parsed<Node> {
        if self.current.kind() == Kind::Document
            && self.current.first_child_of(Kind::Element).is_some()
        {
            return Err("there is a second root element".into());
        }
        let element = self
            .top
            .create(Kind::Element, name(utf8(tag.name().0))?, Str::empty());
        self.current.push(&element);
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            if attribute.value.contains(&b'<') {
                return Err("an attribute's value holds '<'".into());
            }
            let value = self.expand(utf8(&attribute.value), 0)?;
            element.push(&element.create(
                Kind::Attribute,
                name(utf8(attribute.key.0))?,
                value.into(),
            ));
        }
        for node in element.attributes().iter().chain([&element]) {
            let namespace = match split_name(&node.name().to_str()) {
                ("", "xmlns") => XMLNS_NAMESPACE.into(),
                ("", _) if node.kind() == Kind::Attribute => continue,
                ("", _) => element.namespace_of("").unwrap_or_default(),
                (prefix, _) => element
                    .namespace_of(prefix)
                    .ok_or_else(|| format!("the prefix '{prefix}' is not declared"))?,
            };
            node.set_namespace(namespace);
        }
        Ok(element)
    }

    fn document_type(&mut self, text: &str) {
        for declaration in text.split("<!ENTITY").skip(1) {
            let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace)
            else {
                continue;
            };
            let rest = rest.trim_start();
            let quote = rest
                .chars()
                .next()
                .filter(|quote| matches!(quote, '"' | '\''));
            let value = quote
                .and_then(|quote| rest.split(quote).nth(1))
                .unwrap_or_default();
            self.entities
                .entry(name.into())
                .or_insert_with(|| value.into());
        }
        let (name, rest) = text.split_at(text.find([' ', '\n', '[']).unwrap_or(text.len()));
        self.current.push(
            &self
                .top
                .create(Kind::DocumentType, name.into(), rest.into()),
        );
    }

    fn expand(&mut self, mut raw: &str, depth: usize) -> Parsed<String> {
        let mut text = String::with_capacity(raw.len());
        while let Some((before, after)) = raw.split_once('&') {
            let (name, rest) = after.split_once(';').ok_or("a reference has no ';'")?;
            text.push_str(before);
            raw = rest;
            if let Some(character) = BytesRef::new(name)
                .resolve_char_ref()
                .map_err(|error| error.to_string())?
            {
                text.push(character);
            } else if let Some(character) = resolve_xml_entity(name) {
                text.push_str(character);
            } else {
                let value = self
                    .entities
                    .get(name)
                    .cloned()
                    .ok_or_else(|| format!("the entity '{name}' is not declared"))?;
                self.expanded += value.len();
                if depth == DEEPEST_ENTITY || self.expanded > MOST_EXPANSION {
                    return Err("entities expand too far".into());
                }
                text.push_str(&self.expand(&value, depth + 1)?);
            }
        }
        Ok(text + raw)
    }
}
