//! Writes objects as CLIXML.

use std::fmt::Write;

use hashbrown::HashMap;
use psjit_core::convert::{self, collections};
use psjit_core::enumerate;
use psjit_core::error::Result;
use psjit_core::members::{self, Entry, Extra, Meaning};
use psjit_core::types;
use psjit_core::value::{Str, Value, View};

use super::scalar::{self, escape};
use crate::property::Expression;

const HEADING: &str =
    r#"<Objs Version="1.1.0.1" xmlns="http://schemas.microsoft.com/powershell/2004/04">"#;

/// Notes and collections use up no depth, so this bounds them.
const MOST_LEVELS: usize = 150;

pub fn write(value: &Value, depth: i32) -> Result<String> {
    let mut writer = Writer::new(depth);
    writer.add(value)?;
    Ok(writer.finish())
}

pub struct Writer {
    out: String,
    depth: i32,
    /// How many elements are open.
    level: usize,
    /// The ids of the objects so far, by address. Holding each keeps its address from being reused.
    objects: HashMap<u64, (usize, Value)>,
    next_id: usize,
    type_names: HashMap<Vec<Str>, usize>,
}

impl Writer {
    pub fn new(depth: i32) -> Writer {
        Writer {
            out: HEADING.into(),
            depth: depth.max(1),
            level: 1,
            objects: HashMap::new(),
            next_id: 0,
            type_names: HashMap::new(),
        }
    }

    pub fn add(&mut self, value: &Value) -> Result<()> {
        self.value(value, "", self.depth)
    }

    pub fn finish(self) -> String {
        self.out + "\n</Objs>"
    }

    fn line(&mut self, text: std::fmt::Arguments) {
        _ = write!(self.out, "\n{:1$}{text}", "", 2 * self.level);
    }

    fn leaf(&mut self, element: &str, attributes: &str, content: &str) {
        self.line(format_args!("<{element}{attributes}>{content}</{element}>"));
    }

    fn nest(
        &mut self,
        element: &str,
        attributes: &str,
        fill: impl FnOnce(&mut Writer) -> Result<()>,
    ) -> Result<()> {
        self.line(format_args!("<{element}{attributes}>"));
        let start = self.out.len();
        self.level += 1;
        fill(self)?;
        self.level -= 1;
        if self.out.len() == start {
            self.out.insert_str(start - 1, " /");
        } else {
            self.line(format_args!("</{element}>"));
        }
        Ok(())
    }

    /// `name` is the attribute that names the value, or empty.
    fn value(&mut self, value: &Value, name: &str, depth: i32) -> Result<()> {
        if value.is_null() {
            return self.nest("Nil", name, |_| Ok(()));
        }
        let scalar = scalar::write(value)?;
        if let Some((element, content)) = &scalar
            && !has_notes(value)
        {
            self.leaf(element, name, content);
            return Ok(());
        }
        let has_identity = scalar.is_none() && value.is_heap();
        if has_identity && let Some((id, _)) = self.objects.get(&value.payload()) {
            return self.nest("Ref", &format!("{name} RefId=\"{id}\""), |_| Ok(()));
        }
        let is_flat = scalar.is_some() || is_collection(value);
        if self.level > MOST_LEVELS || depth <= 0 && !is_flat {
            self.leaf("S", name, &text_of(value)?);
            return Ok(());
        }
        let id = self.next_id;
        self.next_id += 1;
        if has_identity {
            self.objects.insert(value.payload(), (id, value.clone()));
        }
        self.nest("Obj", &format!("{name} RefId=\"{id}\""), |this| {
            let (added, own): (Vec<_>, Vec<_>) = members::all_properties(value)
                .into_iter()
                .partition(|entry| matches!(entry.meaning, Meaning::Added(_)));
            match scalar {
                Some((element, content)) => this.leaf(element, "", &content),
                None => this.body(value, &own, depth)?,
            }
            this.properties("MS", value, &added, depth)
        })
    }

    fn body(&mut self, value: &Value, properties: &[Entry], depth: i32) -> Result<()> {
        self.type_names(members::type_names(value))?;
        if collections::is_dictionary(value) {
            return self.nest("DCT", "", |this| this.entries(value, depth));
        }
        if is_collection(value) {
            return self.nest(collection_element(value), "", |this| {
                enumerate::for_each(value, |item| this.value(&item, "", depth))
            });
        }
        if value.ty().is_none_or(|ty| ty.name() != "PSCustomObject") {
            self.leaf("ToString", "", &text_of(value)?);
        }
        match value.view() {
            View::Enum(ty, _) => {
                let number = convert::to(value, ty.underlying().unwrap_or(ty))?;
                self.value(&number.unwrapped(), "", 0)
            }
            _ => self.properties("Props", value, properties, depth - 1),
        }
    }

    fn type_names(&mut self, names: Vec<Str>) -> Result<()> {
        if let Some(id) = self.type_names.get(&names) {
            return self.nest("TNRef", &format!(" RefId=\"{id}\""), |_| Ok(()));
        }
        let id = self.type_names.len();
        self.nest("TN", &format!(" RefId=\"{id}\""), |this| {
            for name in &names {
                this.leaf("T", "", &escape(name.text()));
            }
            Ok(())
        })?;
        self.type_names.insert(names, id);
        Ok(())
    }

    fn entries(&mut self, dictionary: &Value, depth: i32) -> Result<()> {
        for (key, value) in collections::entries(dictionary)?.unwrap_or_default() {
            self.nest("En", "", |this| {
                this.value(&key, " N=\"Key\"", depth)?;
                this.value(&value, " N=\"Value\"", depth)
            })?;
        }
        Ok(())
    }

    fn properties(
        &mut self,
        element: &str,
        owner: &Value,
        list: &[Entry],
        depth: i32,
    ) -> Result<()> {
        if list.is_empty() {
            return Ok(());
        }
        self.nest(element, "", |this| {
            list.iter().try_for_each(|entry| {
                let value = Expression::named(entry.name.clone()).get_or_null(owner)?;
                let name = escape(entry.name.text()).replace('"', "&quot;");
                // A computed property may make new objects without end, so it uses up depth.
                let is_computed =
                    matches!(entry.meaning, Meaning::Added(Extra::ScriptProperty { .. }));
                this.value(
                    &value,
                    &format!(" N=\"{name}\""),
                    depth - i32::from(is_computed),
                )
            })
        })
    }
}

fn has_notes(scalar: &Value) -> bool {
    scalar.is_wrapped() && !crate::property::added_names(scalar).is_empty()
}

fn is_collection(value: &Value) -> bool {
    collections::is_dictionary(value) || enumerate::is_enumerable(value)
}

fn collection_element(value: &Value) -> &'static str {
    match value.ty() {
        Some(ty) if matches!(ty.name(), "Stack" | "Stack`1") => "STK",
        Some(ty) if matches!(ty.name(), "Queue" | "Queue`1") => "QUE",
        Some(ty) if ty.is_a(&types::ILIST) => "LST",
        _ => "IE",
    }
}

fn text_of(value: &Value) -> Result<String> {
    Ok(escape(convert::to_string(value)?.text()))
}
