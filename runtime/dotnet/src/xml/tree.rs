//! The nodes of a document.
//!
//! They live in one arena, which is freed when the last handle on any of them goes. So links to
//! parents make no cycles, and no operation recurses on a document's depth.

use std::cell::{Ref, RefCell, RefMut};
use std::rc::Rc;

use psjit_core::error::{Result, exceptions};
use psjit_core::text::TextBuf;
use psjit_core::value::Str;

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// `XmlNodeType`, with its numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Element = 1,
    Attribute = 2,
    Text = 3,
    CData = 4,
    Instruction = 7,
    Comment = 8,
    Document = 9,
    DocumentType = 10,
    Fragment = 11,
    Whitespace = 13,
    Declaration = 17,
}

impl Kind {
    pub fn is_text(self) -> bool {
        matches!(self, Kind::Text | Kind::CData | Kind::Whitespace)
    }

    pub fn is_container(self) -> bool {
        matches!(self, Kind::Element | Kind::Document | Kind::Fragment)
    }
}

#[derive(Clone)]
struct Data {
    kind: Kind,
    name: Str,
    namespace: Str,
    value: Str,
    /// For an attribute, its element.
    parent: Option<usize>,
    /// Where it was in its parent's list when that was last looked up.
    index: usize,
    children: Vec<usize>,
    attributes: Vec<usize>,
    /// Whether an element without children is written with an end tag all the same.
    has_end_tag: bool,
}

#[derive(Default)]
pub struct Tree {
    nodes: RefCell<Vec<Data>>,
    pub preserves_whitespace: std::cell::Cell<bool>,
}

#[derive(Clone)]
pub struct Node {
    pub tree: Rc<Tree>,
    pub id: usize,
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.id == other.id && Rc::ptr_eq(&self.tree, &other.tree)
    }
}

/// The prefix and the local part of a name.
pub fn split_name(name: &str) -> (&str, &str) {
    name.split_once(':').unwrap_or(("", name))
}

impl Node {
    pub fn new_document() -> Node {
        Node {
            tree: Rc::default(),
            id: 0,
        }
        .create_leaf(Kind::Document, Str::empty())
    }

    /// A node of the same document, in no place yet.
    pub fn create(&self, kind: Kind, name: Str, value: Str) -> Node {
        let (children, attributes) = Default::default();
        self.add(Data {
            kind,
            name,
            namespace: Str::empty(),
            value,
            parent: None,
            index: 0,
            children,
            attributes,
            has_end_tag: false,
        })
    }

    /// A node of a kind that has a fixed name.
    pub fn create_leaf(&self, kind: Kind, value: Str) -> Node {
        let name = match kind {
            Kind::CData => "#cdata-section",
            Kind::Comment => "#comment",
            Kind::Document => "#document",
            Kind::Fragment => "#document-fragment",
            Kind::Whitespace => "#whitespace",
            Kind::Declaration => "xml",
            _ => "#text",
        };
        self.create(kind, name.into(), value)
    }

    fn add(&self, data: Data) -> Node {
        let mut nodes = self.tree.nodes.borrow_mut();
        nodes.push(data);
        self.at(nodes.len() - 1)
    }

    fn at(&self, id: usize) -> Node {
        Node {
            tree: self.tree.clone(),
            id,
        }
    }

    fn data(&self) -> Ref<'_, Data> {
        Ref::map(self.tree.nodes.borrow(), |nodes| &nodes[self.id])
    }

    fn data_mut(&self) -> RefMut<'_, Data> {
        RefMut::map(self.tree.nodes.borrow_mut(), |nodes| &mut nodes[self.id])
    }

    pub fn document(&self) -> Node {
        self.at(0)
    }

    pub fn kind(&self) -> Kind {
        self.data().kind
    }

    pub fn name(&self) -> Str {
        self.data().name.clone()
    }

    pub fn local_name(&self) -> Str {
        let name = self.name();
        let colon = name.text().find_unit(b':'.into());
        colon
            .map(|colon| name.text().slice(colon + 1..).into())
            .unwrap_or(name)
    }

    pub fn prefix(&self) -> Str {
        split_name(&self.name().to_str()).0.into()
    }

    pub fn namespace(&self) -> Str {
        self.data().namespace.clone()
    }

    pub fn set_namespace(&self, namespace: Str) {
        self.data_mut().namespace = namespace;
    }

    pub fn value(&self) -> Str {
        self.data().value.clone()
    }

    pub fn has_end_tag(&self) -> bool {
        self.data().has_end_tag || self.child_count() > 0
    }

    pub fn set_end_tag(&self, has_end_tag: bool) {
        self.data_mut().has_end_tag = has_end_tag;
    }

    pub fn parent(&self) -> Option<Node> {
        self.data().parent.map(|id| self.at(id))
    }

    /// This node, and then those above it.
    pub fn ancestry(&self) -> impl Iterator<Item = Node> + use<> {
        std::iter::successors(Some(self.clone()), Node::parent)
    }

    pub fn child_count(&self) -> usize {
        self.data().children.len()
    }

    pub fn child(&self, index: usize) -> Option<Node> {
        self.data().children.get(index).map(|&id| self.at(id))
    }

    pub fn children(&self) -> Vec<Node> {
        self.data().children.iter().map(|&id| self.at(id)).collect()
    }

    pub fn first_child_of(&self, kind: Kind) -> Option<Node> {
        self.children()
            .into_iter()
            .find(|child| child.kind() == kind)
    }

    pub fn attributes(&self) -> Vec<Node> {
        self.data()
            .attributes
            .iter()
            .map(|&id| self.at(id))
            .collect()
    }

    pub fn attribute(&self, name: &Str) -> Option<Node> {
        let data = self.data();
        data.attributes
            .iter()
            .map(|&id| self.at(id))
            .find(|attribute| attribute.data().name == *name)
    }

    /// This node and all below it, in the document's order.
    pub fn subtree(&self) -> impl Iterator<Item = Node> + use<> {
        let mut pending = vec![self.clone()];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.data().children.iter().rev().map(|&id| node.at(id)));
            Some(node)
        })
    }

    /// Its place among its parent's children, or among its element's attributes.
    pub fn index(&self) -> usize {
        let Some(parent) = self.parent() else {
            return 0;
        };
        let siblings = |data: &Data| {
            if self.kind() == Kind::Attribute {
                data.attributes.clone()
            } else {
                data.children.clone()
            }
        };
        if parent.data().children.get(self.data().index) != Some(&self.id) {
            let siblings = siblings(&parent.data());
            siblings
                .into_iter()
                .enumerate()
                .for_each(|(index, id)| self.at(id).data_mut().index = index);
        }
        self.data().index
    }

    pub fn sibling(&self, offset: isize) -> Option<Node> {
        self.parent()
            .filter(|_| self.kind() != Kind::Attribute)?
            .child(self.index().checked_add_signed(offset)?)
    }

    /// The namespace that a prefix stands for here.
    pub fn namespace_of(&self, prefix: &str) -> Option<Str> {
        let declaration = match prefix {
            "xml" => return Some(XML_NAMESPACE.into()),
            "xmlns" => return Some(XMLNS_NAMESPACE.into()),
            "" => Str::from("xmlns"),
            _ => format!("xmlns:{prefix}").into(),
        };
        self.ancestry()
            .filter(|node| node.kind() == Kind::Element)
            .find_map(|element| {
                let is_own = || element != *self && element.prefix().to_str() == prefix;
                element
                    .attribute(&declaration)
                    .map(|attribute| attribute.value())
                    .or_else(|| is_own().then(|| element.namespace()))
            })
    }

    pub fn inner_text(&self) -> Str {
        if !self.kind().is_container() {
            return self.value();
        }
        let mut text = TextBuf::new();
        self.subtree()
            .filter(|node| node.kind().is_text())
            .for_each(|node| text.push_text(node.value().text()));
        text.into()
    }

    pub fn set_inner_text(&self, text: Str) {
        match self
            .child(0)
            .filter(|child| child.kind() == Kind::Text && self.child_count() == 1)
        {
            Some(only) => only.data_mut().value = text,
            None if self.kind().is_container() => {
                self.remove_children();
                self.push(&self.create_leaf(Kind::Text, text));
            }
            None => self.data_mut().value = text,
        }
    }

    /// Appends a child or an attribute that is in no place, and is known to belong here.
    pub fn push(&self, node: &Node) {
        node.data_mut().parent = Some(self.id);
        match node.kind() {
            Kind::Attribute => self.data_mut().attributes.push(node.id),
            _ => {
                let index = self.child_count();
                node.data_mut().index = index;
                self.data_mut().children.push(node.id);
            }
        }
    }

    /// Moves a node to just before one of the children, or else to the end.
    pub fn insert(&self, node: &Node, before: Option<&Node>) -> Result<()> {
        self.check_insertion(node)?;
        if before == Some(node) {
            return Ok(());
        }
        for node in if node.kind() == Kind::Fragment {
            node.children()
        } else {
            vec![node.clone()]
        } {
            node.detach();
            let index = before.map(Node::index);
            self.push(&node);
            if let Some(index) = index {
                self.data_mut().children[index..].rotate_right(1);
            }
        }
        Ok(())
    }

    fn check_insertion(&self, node: &Node) -> Result<()> {
        self.check_same_document(node)?;
        if node == self || node.child_count() > 0 && self.ancestry().any(|above| above == *node) {
            return Err(exceptions::ARGUMENT.error("A node cannot be put inside itself."));
        }
        let is_root = self.kind() == Kind::Document;
        let fits = match node.kind() {
            Kind::Attribute | Kind::Document => false,
            Kind::Declaration | Kind::DocumentType => is_root,
            Kind::Element if is_root => self
                .first_child_of(Kind::Element)
                .is_none_or(|root| root == *node),
            Kind::Text | Kind::CData => !is_root,
            _ => true,
        };
        if !fits || !self.kind().is_container() {
            return Err(exceptions::INVALID_OPERATION.error(format!(
                "'{}' cannot be a child of '{}'.",
                node.name(),
                self.name()
            )));
        }
        Ok(())
    }

    fn check_same_document(&self, node: &Node) -> Result<()> {
        if !Rc::ptr_eq(&self.tree, &node.tree) {
            return Err(exceptions::ARGUMENT
                .error("The node belongs to another document. Use ImportNode to copy it."));
        }
        Ok(())
    }

    /// Adds an attribute, in place of any of its name.
    pub fn set_attribute(&self, attribute: &Node) -> Result<()> {
        self.check_same_document(attribute)?;
        self.attribute(&attribute.name())
            .iter()
            .chain([attribute])
            .for_each(Node::detach);
        self.push(attribute);
        Ok(())
    }

    pub fn detach(&self) {
        let Some(parent) = self.parent() else { return };
        let (index, is_attribute) = (self.index(), self.kind() == Kind::Attribute);
        self.data_mut().parent = None;
        let mut parent = parent.data_mut();
        parent.has_end_tag |= !is_attribute;
        if is_attribute {
            &mut parent.attributes
        } else {
            &mut parent.children
        }
        .remove(index);
    }

    pub fn remove_children(&self) {
        self.children().iter().rev().for_each(Node::detach);
    }

    /// A copy in the other node's document, with the attributes but not the children.
    pub fn copy_for(&self, other: &Node) -> Node {
        let data = Data {
            parent: None,
            children: Vec::new(),
            attributes: Vec::new(),
            ..self.data().clone()
        };
        let copy = if self.kind() == Kind::Document {
            Node::new_document()
        } else {
            other.add(data)
        };
        self.attributes()
            .iter()
            .for_each(|attribute| copy.push(&attribute.copy_for(&copy)));
        copy
    }

    pub fn deep_copy_for(&self, other: &Node) -> Node {
        let top = self.copy_for(other);
        let mut pending = vec![(self.clone(), top.clone())];
        while let Some((original, copy)) = pending.pop() {
            for child in original.children() {
                let child_copy = child.copy_for(&copy);
                copy.push(&child_copy);
                pending.push((child, child_copy));
            }
        }
        top
    }
}
