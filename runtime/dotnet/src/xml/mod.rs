//! `[xml]`: the document model, PowerShell's view of it as properties, and XPath.

mod adapter;
mod document;
mod element;
mod markup;
mod namespaces;
mod node;
mod node_list;
mod parser;
mod tree;
mod xpath;

use psjit_core::types::Library;

pub use document::XML_DOCUMENT;
pub use markup::{Layout, write};
pub use namespaces::NAMESPACE_MANAGER;
pub use node::local_name;
pub use parser::{XML_EXCEPTION, parse_into};
pub use tree::{Kind, Node};

pub static NODES: Library = Library::of(node::TYPES);

pub static LIBRARY: Library = Library::of(&[
    &document::XML_DOCUMENT,
    &element::XML_ELEMENT,
    &namespaces::NAME_TABLE,
    &namespaces::NAMESPACE_MANAGER,
    &node_list::ATTRIBUTE_COLLECTION,
    &node_list::NODE_LIST,
    &parser::XML_EXCEPTION,
    &xpath::XPATH_EXCEPTION,
]);
