//! A syntax tree laid out flat, and the `Ast` objects that point into it.

use std::rc::Rc;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::script::{Inputs, Origin, Script, ScriptBlock, syntax_errors};
use psjit_core::types::{Delegate, DynamicProperties, Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};
use psjit_frontend::visit::Node;
use psjit_frontend::{Span, ast};

use super::kinds::{self, Part};
use crate::collections::tuple;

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

    fn children_of(&self, index: usize, def: &'static TypeDef) -> impl Iterator<Item = usize> {
        let children = self.tree.entries[index].children.iter().copied();
        children.filter(move |&child| std::ptr::eq(self.tree.entries[child].def, def))
    }

    fn inline_parameters(&self) -> Option<Array> {
        let body = self.children_of(self.index, &kinds::SCRIPT_BLOCK).next()?;
        let list = self.children_of(body, &kinds::PARAM_BLOCK).next()?;
        let written = self.tree.script.source.slice(self.tree.entries[list].span);
        let parameters = self.children_of(list, &kinds::PARAMETER);
        written
            .starts_with('(')
            .then(|| parameters.map(|index| self.object(index)).collect())
    }

    /// Whether evaluating the node runs no command and reads no variable.
    fn is_constant(&self) -> bool {
        use kinds::*;
        let literals = [
            &CONSTANT,
            &STRING,
            &ARRAY_LITERAL,
            &ARRAY_EXPRESSION,
            &HASHTABLE,
            &PAREN,
            &UNARY,
            &BLOCK,
            &PIPELINE,
            &COMMAND_EXPRESSION,
        ];
        let mut pending = vec![self.index];
        while let Some(index) = pending.pop() {
            let entry = &self.tree.entries[index];
            let text = self.tree.script.source.slice(entry.span);
            let is_fixed = ["$true", "$false", "$null"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(text));
            if literals.iter().any(|def| std::ptr::eq(*def, entry.def)) {
                pending.extend(&entry.children);
            } else if !is_fixed && !std::ptr::eq(entry.def, &BLOCK_EXPRESSION) {
                return false;
            }
        }
        true
    }

    fn safe_value(&self) -> Result<Value> {
        if !self.is_constant() {
            return Err(exceptions::INVALID_OPERATION.error("The node's value is not a constant."));
        }
        if let Some(value) = Parts.get(&self.object(self.index), &"Value".into())? {
            return Ok(value);
        }
        let text = format!(", ({})", self.tree.script.source.slice(self.entry().span));
        ScriptBlock::parse(psjit_frontend::Source::anonymous(text))?.evaluate(Inputs::default())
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
            Part::Pairs(pairs) => {
                let pair = |spans: &[Span; 2]| tuple::pair(&spans.map(|span| self.at(span).into()));
                pairs.iter().map(pair).collect::<Array>().into()
            }
            Part::Parameters => self.inline_parameters().into(),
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
    m.method("SafeGetValue(): Object", Ast::safe_value);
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

pub fn param_block_members(m: &mut Members) {
    // Our tree hangs these on the script block.
    m.property("Attributes: Object", |this: &Ast| {
        let block = this.entry().parent.into_iter();
        let attributes = block.flat_map(|block| this.children_of(block, &kinds::ATTRIBUTE));
        attributes
            .map(|index| this.object(index))
            .collect::<Array>()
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
