//! Writes nodes as markup.

use psjit_core::value::Str;

use super::tree::{Kind, Node, split_name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Compact,
    /// Each node starts a line, except inside an element that has text.
    Indented,
}

enum Step {
    Open(Node, Layout),
    /// With the number of prefixes that are declared outside the element.
    Close(Node, Layout, usize),
}

#[derive(Default)]
struct Writer {
    out: String,
    depth: usize,
    pending: Vec<Step>,
    /// The prefixes that have been declared so far, with their namespaces.
    declared: Vec<(Str, Str)>,
}

pub fn write(nodes: &[Node], layout: Layout) -> String {
    let mut writer = Writer::default();
    writer.schedule(nodes, layout);
    while let Some(step) = writer.pending.pop() {
        match step {
            Step::Open(node, layout) => writer.open(node, layout),
            Step::Close(element, layout, declared) => {
                writer.depth -= 1;
                writer.declared.truncate(declared);
                writer.start_line(layout);
                writer.put(&["</", &element.name().to_str(), ">"]);
            }
        }
    }
    writer.out
}

pub fn escape_text(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

impl Writer {
    fn schedule(&mut self, nodes: &[Node], layout: Layout) {
        self.pending.extend(
            nodes
                .iter()
                .rev()
                .map(|node| Step::Open(node.clone(), layout)),
        );
    }

    fn put(&mut self, parts: &[&str]) {
        self.out.extend(parts.iter().copied());
    }

    fn start_line(&mut self, layout: Layout) {
        if layout == Layout::Indented && !self.out.is_empty() {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", self.depth));
        }
    }

    fn open(&mut self, node: Node, layout: Layout) {
        let (name, value) = (node.name(), node.value());
        let (name, value) = (&*name.to_str(), &*value.to_str());
        self.start_line(layout);
        match node.kind() {
            Kind::Element => self.element(node, layout),
            Kind::Attribute => self.attribute(name, value),
            Kind::Document | Kind::Fragment => self.schedule(&node.children(), layout),
            Kind::Text | Kind::Whitespace => self.put(&[&escape_text(value)]),
            Kind::CData => self.put(&["<![CDATA[", value, "]]>"]),
            Kind::Comment => self.put(&["<!--", value, "-->"]),
            Kind::Instruction | Kind::Declaration => self.put(&["<?", name, " ", value, "?>"]),
            Kind::DocumentType => self.put(&["<!DOCTYPE ", name, value, ">"]),
        }
    }

    fn attribute(&mut self, name: &str, value: &str) {
        let value = escape_text(value)
            .replace('"', "&quot;")
            .replace('\n', "&#xA;")
            .replace('\r', "&#xD;");
        self.put(&[name, "=\"", &value, "\""]);
    }

    fn element(&mut self, element: Node, layout: Layout) {
        let outside = self.declared.len();
        let attributes = element.attributes();
        self.put(&["<", &element.name().to_str()]);
        for attribute in &attributes {
            let name = attribute.name().to_string();
            self.out.push(' ');
            self.attribute(&name, &attribute.value().to_str());
            match split_name(&name) {
                ("", "xmlns") => self.declared.push((Str::empty(), attribute.value())),
                ("xmlns", prefix) => self.declared.push((prefix.into(), attribute.value())),
                _ => {}
            }
        }
        let prefixed = attributes
            .iter()
            .filter(|attribute| !attribute.prefix().is_empty());
        prefixed
            .chain([&element])
            .for_each(|node| self.declare(node));
        if !element.has_end_tag() {
            self.declared.truncate(outside);
            return self.put(&[" />"]);
        }
        self.out.push('>');
        self.depth += 1;
        let children = element.children();
        let inner = if children.iter().any(|child| child.kind().is_text()) {
            Layout::Compact
        } else {
            layout
        };
        self.pending.push(Step::Close(element, inner, outside));
        self.schedule(&children, inner);
    }

    /// Declares the node's prefix, unless the markup so far gives it the right namespace.
    fn declare(&mut self, node: &Node) {
        let (prefix, namespace) = (node.prefix(), node.namespace());
        let current = self
            .declared
            .iter()
            .rfind(|(own, _)| *own == prefix)
            .map(|(_, namespace)| namespace.clone());
        if current.unwrap_or_default() == namespace
            || matches!(prefix.as_ascii(), Some("xml" | "xmlns"))
        {
            return;
        }
        let name = if prefix.is_empty() {
            " xmlns".into()
        } else {
            format!(" xmlns:{prefix}")
        };
        self.attribute(&name, &namespace.to_str());
        self.declared.push((prefix, namespace));
    }
}
