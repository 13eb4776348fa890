//! What lets a file be loaded without reading the bodies of its functions.

use psjit_frontend::ast::{self, FunctionDefinition, StatementKind};
use psjit_frontend::{Source, Span};
use psjit_ir::lower::Facts;

use super::container::{Reader, Writer};

pub struct Outline {
    /// The definitions that can wait until they are used, in order.
    pub functions: Vec<Span>,
    /// From [`Facts::encode`].
    pub(crate) facts: String,
}

/// Whether nothing inside a function has an effect before it is called.
fn can_wait(function: &FunctionDefinition, source: &Source) -> bool {
    let text = source.slice(function.span).to_ascii_lowercase();
    let mut attributes = function.body.attributes.iter();
    !function.body.holds_types
        && !attributes.any(|it| it.type_name.is("Alias"))
        && !["#requires", "#psjit"].iter().any(|it| text.contains(it))
}

impl Outline {
    /// The source must have no syntax errors.
    pub fn of(source: &Source, root: &ast::ScriptBlock) -> Outline {
        let statements = root.named_blocks().flat_map(|it| &it.body.statements);
        let mut functions = Vec::from_iter(statements.filter_map(|it| match &it.kind {
            StatementKind::Function(function) if can_wait(function, source) => Some(function.span),
            _ => None,
        }));
        functions.sort_by_key(|span| span.start);
        Outline {
            functions,
            facts: Facts::scan(source.text()).encode(),
        }
    }

    pub(super) fn write(&self, out: Writer) -> Writer {
        let offsets = self.functions.iter().flat_map(|it| [it.start, it.end]);
        offsets.fold(out.text(&self.facts), Writer::number)
    }

    pub(super) fn read(mut reader: Reader) -> Option<Outline> {
        let facts = reader.text()?.into();
        let spans = std::iter::from_fn(|| Some(Span::new(reader.number()?, reader.number()?)));
        Some(Outline {
            functions: spans.collect(),
            facts,
        })
    }
}
