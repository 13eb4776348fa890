//! Turns objects into packets: chooses their view, reads their properties and finds their groups.

pub mod column;
mod outline;
mod plan;
mod summary;
mod views;

use column::{Column, Errors};
use plan::Plan;
use psjit_core::error::Result;
use psjit_core::members;
use psjit_core::streams::records;
use psjit_core::value::{Str, Value};

use super::packet::{Packet, TableOptions};

/// Receives packets.
pub type Packets<'a> = &'a mut dyn FnMut(Packet) -> Result<()>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Table,
    List,
    Wide,
    Custom,
}

/// What is shown of an object that is a collection.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Expansion {
    #[default]
    Items,
    Itself,
    Both,
}

/// What a `Format-*` cmdlet was asked for. The default leaves everything to the objects.
#[derive(Default)]
pub struct Request {
    pub style: Option<Style>,
    pub properties: Vec<Column>,
    pub view: Option<Str>,
    pub group_by: Option<Column>,
    pub expansion: Expansion,
    /// Whether even strings and numbers are put in the view.
    pub is_forced: bool,
    pub table: TableOptions,
    pub wide_columns: Option<usize>,
    pub depth: usize,
}

pub struct Shaper {
    request: Request,
    /// The open document, and the heading of its open group.
    document: Option<(Plan, Option<Str>)>,
    pub errors: Errors,
}

impl Shaper {
    pub fn new(request: Request) -> Shaper {
        Shaper {
            request,
            document: None,
            errors: Errors::default(),
        }
    }

    pub fn add(&mut self, item: &Value, out: Packets) -> Result<()> {
        let items = match self.request.expansion {
            Expansion::Itself => None,
            _ => summary::items(item)?,
        };
        let Some(mut items) = items else {
            return self.add_one(item, out);
        };
        if self.request.expansion == Expansion::Both {
            out(Packet::Text("The collection:".into()))?;
            self.add_one(item, out)?;
            self.end(out)?;
            out(Packet::Text("Its items:".into()))?;
        }
        while let Some(item) = items.next()? {
            self.add_one(&item, out)?;
        }
        Ok(())
    }

    /// Closes the open document, if there is one.
    pub fn end(&mut self, out: Packets) -> Result<()> {
        if self.document.take().is_some() {
            out(Packet::GroupEnd)?;
            out(Packet::End)?;
        }
        Ok(())
    }

    fn add_one(&mut self, item: &Value, out: Packets) -> Result<()> {
        if item.is_null() {
            return Ok(());
        }
        if let Some(packet) = item.as_native::<Packet>() {
            if matches!(packet, Packet::Start(_)) {
                self.end(out)?;
            }
            return out(packet.clone());
        }
        let plan = self.document.as_ref().map(|(plan, _)| plan);
        if !self.request.is_forced && !plan.is_some_and(|plan| plan.knows(item)) {
            if let Some(text) = out_of_band_text(item)? {
                return out(Packet::Text(text));
            }
            if plan.is_some_and(|plan| !plan.admits(item)) {
                let fields = plan::fields(&default_columns(item), item, &mut self.errors)?;
                return out(Packet::Stranger(fields));
            }
        }
        self.add_entry(item, out)
    }

    fn add_entry(&mut self, item: &Value, out: Packets) -> Result<()> {
        let plan = match &mut self.document {
            Some((plan, current)) => {
                if let (Some(heading), Some(current)) =
                    (plan.heading(item, &mut self.errors)?, current)
                    && !heading.eq_ignore_case(current)
                {
                    *current = heading.clone();
                    out(Packet::GroupEnd)?;
                    out(Packet::GroupStart(Some(heading)))?;
                }
                plan
            }
            None => {
                let plan = Plan::new(&self.request, item)?;
                let heading = plan.heading(item, &mut self.errors)?;
                out(Packet::Start(plan.form(&self.request, item)))?;
                out(Packet::GroupStart(heading.clone()))?;
                &mut self.document.insert((plan, heading)).0
            }
        };
        out(Packet::Entry(plan.entry(
            &self.request,
            item,
            &mut self.errors,
        )?))
    }
}

/// The text of an object that takes no part in tables and lists.
fn out_of_band_text(item: &Value) -> Result<Option<Str>> {
    if let Some(text) = records::text(item) {
        return text.map(Some);
    }
    let has_view = || {
        views::TypeView::all_for(&members::type_names(item))
            .next()
            .is_some()
    };
    let is_text = summary::is_scalar(item)
        || item.as_script_block().is_some()
        || members::property_names(item).is_empty() && !has_view();
    is_text.then(|| summary::text(item)).transpose()
}

/// What is shown of an object whose type has no view.
fn default_columns(item: &Value) -> Vec<Column> {
    let chosen = members::extended::default_display_properties(item);
    // An XML node shows its own attributes and children, and those of its type only if it has none.
    let adapted =
        || Some(item.ty()?.dynamic_properties()?.names(item)).filter(|names| !names.is_empty());
    let names = chosen
        .or_else(adapted)
        .unwrap_or_else(|| members::property_names(item));
    names.into_iter().map(Column::property).collect()
}
