//! A syntax tree laid out flat, and the `Ast` objects that point into it.

use std::rc::Rc;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::script::{Origin, Script, ScriptBlock, syntax_errors};
use psjit_core::types::{Delegate, DynamicProperties, Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};
use psjit_frontend::visit::Node;
use psjit_frontend::{Span, ast};

use super::kinds::{self, Part};

struct Entry {
    def: &'static TypeDef,
    span: Span,
    parent: Option<usize>,
    children: Vec<usize>,
    parts: Vec<(&'static str, Part)>,
    block: Option<Rc<ast::ScriptBlock>>,
}

struct Tree {
    script: Rc<Script>,
    entries: Vec<Entry>,
}

/// The state of an `Ast` object.
#[derive(Clone)]
struct Ast {
    tree: Rc<Tree>,
    index: usize,
}

impl NativeObject for Ast {}

/// The `ScriptBlockAst` of a block.
pub fn root(block: &Rc<ast::ScriptBlock>, script: &Rc<Script>) -> Value {
    let mut entries: Vec<Entry> = Vec::new();
    let mut pending = vec![(Node::ScriptBlock(block), None::<usize>)];
    while let Some((node, parent)) = pending.pop() {
        let (index, (def, parts)) = (entries.len(), kinds::describe(node, script));
        let (block, children) = match node {
            Node::ScriptBlock(block) => (Some(block.clone()), node.children()),
            // A named block holds its statements directly.
            Node::NamedBlock(named) => (None, Node::Block(&named.body).children()),
            _ => (None, node.children()),
        };
        entries.push(Entry {
            def,
            span: node.span(),
            parent,
            children: Vec::new(),
            parts,
            block,
        });
        parent
            .into_iter()
            .for_each(|parent| entries[parent].children.push(index));
        pending.extend(children.into_iter().rev().map(|child| (child, Some(index))));
    }
    Ast {
        tree: Rc::new(Tree {
            script: script.clone(),
            entries,
        }),
        index: 0,
    }
    .object(0)
}

impl Ast {
    fn entry(&self) -> &Entry {
        &self.tree.entries[self.index]
    }

    fn object(&self, index: usize) -> Value {
        Value::native(
            self.tree.entries[index].def.ty(),
            Ast {
                tree: self.tree.clone(),
                index,
            },
        )
    }

    /// The child with a span.
    fn at(&self, span: Span) -> Option<Value> {
        let mut children = self.entry().children.iter();
        children
            .find(|&&index| self.tree.entries[index].span == span)
            .map(|&index| self.object(index))
    }

    fn value_of(&self, name: &str, part: &Part) -> Result<Value> {
        Ok(match part {
            Part::Value(value) => value.clone(),
            Part::Child(span) => span.and_then(|span| self.at(span)).into(),
            Part::Children(spans) => spans
                .iter()
                .filter_map(|&span| self.at(span))
                .collect::<Array>()
                .into(),
            Part::Lacking => {
                return Err(Unwind::unsupported(format_args!(
                    "the property [{}].{name}",
                    self.entry().def.name
                )));
            }
        })
    }

    /// The nodes that pass a test, parents first, up to a number.
    fn search(&self, test: &Delegate, enters_blocks: bool, most: usize) -> Result<Array> {
        let (found, mut pending) = (Array::objects(0), vec![self.index]);
        while found.len() < most
            && let Some(index) = pending.pop()
        {
            let entry = &self.tree.entries[index];
            if entry.block.is_some() && index != self.index && !enters_blocks {
                continue;
            }
            let node = self.object(index);
            if test.test(&node)? {
                found.push(node);
            }
            pending.extend(entry.children.iter().rev());
        }
        Ok(found)
    }
}

struct Parts;

impl DynamicProperties for Parts {
    fn names(&self, this: &Value) -> Vec<Str> {
        let parts = this
            .as_native::<Ast>()
            .map_or(&[][..], |this| &this.entry().parts);
        let provided = parts
            .iter()
            .filter(|(_, part)| !matches!(part, Part::Lacking));
        provided.map(|&(name, _)| name.into()).collect()
    }

    fn get(&self, this: &Value, name: &Str) -> Result<Option<Value>> {
        let found = this.as_native::<Ast>().and_then(|this| {
            let (own, part) = this
                .entry()
                .parts
                .iter()
                .find(|(own, _)| own.eq_ignore_ascii_case(&name.to_str()))?;
            Some(this.value_of(own, part))
        });
        found.transpose()
    }

    fn set(&self, _: &Value, _: &Str, _: &Value) -> Result<bool> {
        Ok(false)
    }
}

pub fn members(m: &mut Members) {
    m.dynamic_properties(&Parts);
    m.property("Extent: Object", |this: &Ast| {
        syntax_errors::extent(&Origin {
            script: this.tree.script.clone(),
            span: this.entry().span,
        })
    });
    m.property("Parent: Ast", |this: &Ast| {
        this.entry().parent.map(|parent| this.object(parent))
    });
    m.method("ToString(): String", |this: &Ast| {
        Str::from(this.tree.script.source.slice(this.entry().span))
    });
    m.method("Equals(Object): Boolean", |this: &Ast, other: &Value| {
        other
            .as_native::<Ast>()
            .is_some_and(|other| Rc::ptr_eq(&this.tree, &other.tree) && this.index == other.index)
    });
    m.method("GetHashCode(): Int32", |this: &Ast| this.index);
    m.method(
        "FindAll(Func[Ast,Boolean], Boolean): IEnumerable[Ast]",
        |this: &Ast, test: &Delegate, enters_blocks: bool| {
            this.search(test, enters_blocks, usize::MAX)
        },
    );
    m.method(
        "Find(Func[Ast,Boolean], Boolean): Ast",
        |this: &Ast, test: &Delegate, enters_blocks: bool| {
            this.search(test, enters_blocks, 1)
                .map(|found| found.get(0))
        },
    );
}

pub fn script_block_members(m: &mut Members) {
    m.method("GetScriptBlock(): ScriptBlock", |this: &Ast| {
        // The tree may have come from a parse with errors, which must never run.
        let block = this.entry().block.as_ref().ok_or_else(|| {
            exceptions::INVALID_OPERATION.error("The node is not a script block.")
        })?;
        ScriptBlock::parse(psjit_frontend::Source::anonymous(
            this.tree.script.source.text(),
        ))?;
        Ok(ScriptBlock::from_ast(block, &this.tree.script))
    });
}

pub fn command_members(m: &mut Members) {
    m.method("GetCommandName(): String", |this: &Ast| {
        let name = &this.tree.entries[*this.entry().children.first()?];
        match name.parts.iter().find(|(part, _)| *part == "Value") {
            Some((_, Part::Value(text))) if std::ptr::eq(name.def, &kinds::STRING) => {
                Some(text.clone())
            }
            _ => None,
        }
    });
}
