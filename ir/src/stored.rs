//! The forms in which an artifact holds a script's facts, and each body's head and IR.
//!
//! They follow the types as they are, so only the build that wrote them may read them.

use std::rc::Rc;

use psjit_frontend::ast::{self, Detail, StatementKind};
use psjit_frontend::visit::{Node, Walk};
use serde::{Serialize, Serializer};

use crate::Function;
use crate::lower::{BodyKind, Facts};

/// A body in a script.
pub struct Found {
    pub block: Rc<ast::ScriptBlock>,
    pub kind: BodyKind,
}

/// The script itself, and every function, method and block in it.
pub fn bodies(root: &Rc<ast::ScriptBlock>) -> Vec<Found> {
    // A definition comes just before its block, which would otherwise count as a literal.
    let (mut found, mut defined) = (Vec::new(), vec![(root, BodyKind::Script)]);
    Node::ScriptBlock(root).walk(|node| {
        match node {
            Node::Statement(ast::Statement {
                kind: StatementKind::Function(function),
                ..
            }) => {
                defined.push((&function.body, BodyKind::Function));
            }
            Node::Method(method) => defined.push((&method.body, BodyKind::of_method(method))),
            Node::ScriptBlock(block) => {
                let definition = defined.pop_if(|(own, _)| Rc::ptr_eq(own, block));
                found.push(Found {
                    block: block.clone(),
                    kind: definition.map_or(BodyKind::Literal, |(_, kind)| kind),
                });
            }
            _ => {}
        }
        Walk::Descend
    });
    found
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("the types have a form, and memory takes any length")
}

pub fn encode_facts(facts: &Facts) -> Vec<u8> {
    encode(facts)
}

pub fn decode_facts(bytes: &[u8]) -> Option<Facts> {
    postcard::from_bytes(bytes).ok()
}

/// A block without its statements: all that calling it needs besides its IR.
pub fn encode_head(block: &ast::ScriptBlock) -> Vec<u8> {
    let mut head = decode_head(&encode(block)).expect("what was just written can be read");
    head.strip();
    encode(&head)
}

pub fn decode_head(bytes: &[u8]) -> Option<ast::ScriptBlock> {
    postcard::from_bytes(bytes).ok()
}

pub fn encode_function(function: &Function) -> Vec<u8> {
    encode(function)
}

pub fn decode_function(bytes: &[u8]) -> Option<Function> {
    postcard::from_bytes(bytes).ok()
}

/// The blocks in a function are stored on their own, so it keeps just their places. An alias is
/// defined together with its function, though, and so needs the tree at once.
pub(crate) mod inner_blocks {
    use serde::{Deserialize, Deserializer};

    use super::*;

    type Stored = (psjit_frontend::Span, Option<Rc<ast::ScriptBlock>>);

    pub fn serialize<S: Serializer>(
        blocks: &[Rc<ast::ScriptBlock>],
        out: S,
    ) -> Result<S::Ok, S::Error> {
        out.collect_seq(blocks.iter().map(|block| -> Stored {
            let has_alias = block.attributes.iter().any(|it| it.type_name.is("Alias"));
            (block.span, has_alias.then(|| block.clone()))
        }))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Vec<Rc<ast::ScriptBlock>>, D::Error> {
        let block = |(span, whole): Stored| {
            whole.unwrap_or_else(|| {
                Rc::new(ast::ScriptBlock {
                    span,
                    detail: Detail::Place,
                    ..Default::default()
                })
            })
        };
        Ok(Vec::deserialize(from)?.into_iter().map(block).collect())
    }
}
