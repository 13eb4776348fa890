//! The view of one document, which its first object decides, and each object's entry in it.

use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::members;
use psjit_core::value::{Shape, Str, Value};

use super::column::{Column, Errors, Source};
use super::views::TypeView;
use super::{Request, Style, default_columns, outline, summary};
use crate::format::packet::{Entry, Field, Form, Header, TableForm};
use crate::property::deciding_shape;

/// An object with more properties than this is a list by default.
const MOST_DEFAULT_COLUMNS: usize = 4;
/// `Format-Table` shows no more than this unless it is told which.
const MOST_COLUMNS: usize = 10;

pub struct Plan {
    style: Style,
    /// Without one, the entries come from the objects' properties.
    view: Option<&'static TypeView>,
    columns: Vec<Column>,
    /// The shape that the columns were last found to suit.
    shape: Option<&'static Shape>,
    /// The start of each group's heading, and the key that follows it.
    group: Option<(String, Column)>,
}

impl Plan {
    pub fn new(request: &Request, first: &Value) -> Result<Plan> {
        let view = choose_view(request, first)?;
        let chosen = request.style.or(view.map(|view| view.style));
        let style = chosen.unwrap_or_else(|| match default_columns(first).len() {
            0..=MOST_DEFAULT_COLUMNS => Style::Table,
            _ => Style::List,
        });
        let own_group = view.and_then(|view| view.group);
        let own_group =
            own_group.map(|(heading, key)| (heading.into(), Column::new(Source::Native(key))));
        let group = request.group_by.as_ref().map(|key| {
            let key = key
                .resolve(first)
                .into_iter()
                .next()
                .unwrap_or_else(|| key.clone());
            (format!("   {}: ", key.label()), key)
        });
        Ok(Plan {
            style,
            view,
            columns: view.map_or_else(|| columns_for(request, style, first), TypeView::columns),
            shape: deciding_shape(first),
            group: group.or(own_group),
        })
    }

    pub fn form(&self, request: &Request, first: &Value) -> Form {
        match self.style {
            Style::Table => {
                let header = |column: &Column| Header {
                    label: column.label(),
                    width: column.width,
                    alignment: column.alignment_for(first),
                };
                let mut options = request.table;
                options.wraps |= self.view.is_some_and(|view| view.wraps);
                Form::Table(TableForm {
                    headers: self.columns.iter().map(header).collect(),
                    options,
                })
            }
            Style::List => Form::List,
            Style::Wide => Form::Wide(request.wide_columns),
            Style::Custom => Form::Custom,
        }
    }

    /// Whether the object is of the last shape seen, and so needs no second look.
    pub fn knows(&self, item: &Value) -> bool {
        self.shape.is_some() && self.shape == deciding_shape(item)
    }

    /// Whether the object belongs in this document. Only a type's own view turns any away.
    pub fn admits(&self, item: &Value) -> bool {
        let is_for = |view: &TypeView| {
            members::type_names(item)
                .iter()
                .any(|name| view.is_for(name))
        };
        self.view.is_none_or(is_for)
    }

    /// The heading of the group that the object is in.
    pub fn heading(&self, item: &Value, errors: &mut Errors) -> Result<Option<Str>> {
        let Some((start, key)) = &self.group else {
            return Ok(None);
        };
        Ok(Some(
            format!("{start}{}", key.text(item, summary::of, errors)?).into(),
        ))
    }

    pub fn entry(&mut self, request: &Request, item: &Value, errors: &mut Errors) -> Result<Entry> {
        // A table keeps its first object's columns, while the other styles follow each object.
        if self.style != Style::Table && self.view.is_none() && !self.knows(item) {
            self.columns = columns_for(request, self.style, item);
            self.shape = deciding_shape(item);
        }
        Ok(match (self.style, self.view) {
            (Style::Table, view) => {
                let summarize = if view.is_some() {
                    summary::of
                } else {
                    summary::in_column
                };
                let cells = self
                    .columns
                    .iter()
                    .map(|column| column.text(item, summarize, errors));
                Entry::Row(cells.collect::<Result<_>>()?)
            }
            (Style::List, _) => Entry::Fields(fields(&self.columns, item, errors)?),
            (Style::Custom, None) => Entry::Text(outline::of(item, &self.columns, request.depth)?),
            _ => Entry::Text(match self.columns.first() {
                Some(column) => column.text(item, summary::of, errors)?,
                None => Str::empty(),
            }),
        })
    }
}

pub fn fields(columns: &[Column], item: &Value, errors: &mut Errors) -> Result<Vec<Field>> {
    let field = |column: &Column| {
        Ok(Field {
            label: column.label(),
            value: column.text(item, summary::of, errors)?,
        })
    };
    columns.iter().map(field).collect()
}

fn choose_view(request: &Request, item: &Value) -> Result<Option<&'static TypeView>> {
    if !request.properties.is_empty() {
        return Ok(None);
    }
    let names = members::type_names(item);
    let mut views = TypeView::all_for(&names)
        .filter(|view| request.style.is_none_or(|style| style == view.style));
    let Some(wanted) = request.view.as_ref().map(Str::to_str) else {
        return Ok(views.next());
    };
    let found = views.find(|view| view.name.eq_ignore_ascii_case(&wanted));
    found.map(Some).ok_or_else(|| unknown_view(&wanted, item))
}

#[cold]
fn unknown_view(name: &str, item: &Value) -> Unwind {
    let message = format!("A {} has no such view as '{name}'.", item.type_name());
    let error = exceptions::RUNTIME.error(message).id("FormatViewNotFound");
    error.category(Category::ObjectNotFound).target(name)
}

fn columns_for(request: &Request, style: Style, item: &Value) -> Vec<Column> {
    if request.properties.is_empty() {
        let naming = (style == Style::Wide).then(|| summary::naming_property(item));
        let mut columns = match naming.flatten() {
            Some(name) => vec![Column::property(name)],
            None => default_columns(item),
        };
        if style == Style::Table {
            columns.truncate(MOST_COLUMNS);
        }
        return columns;
    }
    let mut columns = Vec::new();
    for wanted in &request.properties {
        match wanted.resolve(item) {
            // Later rows may have the property that the first one lacks.
            none if none.is_empty() && style == Style::Table && !wanted.is_pattern() => {
                columns.push(wanted.clone())
            }
            found => columns.extend(found),
        }
    }
    columns
}
