//! Making arrays, tables, custom objects, strings and blocks, and taking arrays apart.

use std::cell::Cell;

use psjit_ir::{BlockId, Operand, TableKind};

use super::{Flags, Site};
use crate::error::{Result, Unwind};
use crate::frame::Frame;
use crate::name::Name;
use crate::pipeline::Capture;
use crate::script::{Code, ScriptBlock};
use crate::text::TextBuf;
use crate::types::{self, Type};
use crate::value::{Array, Blueprint, FieldKind, Keys, Object, Shape, Str, Table, Value};
use crate::{convert, enumerate};

pub(super) fn array(frame: &Frame, site: &Site, items: &[Operand]) -> Result<Value> {
    let array = Array::objects(items.len());
    for &item in items {
        array.push(frame.read(item).inspect(|item| site.saw(item))?);
    }
    Ok(array.into())
}

pub(super) fn block(frame: &Frame, block: BlockId) -> Value {
    ScriptBlock::new(frame.code.block(block, None), frame.session()).into()
}

/// How a table literal whose keys are all different constant strings is made.
pub enum Template {
    Table(Blueprint),
    Object(&'static Shape),
}

impl Template {
    /// The template of a site, if it can have one.
    pub fn of(
        code: &Code,
        site: &Site,
        kind: TableKind,
        items: &[Operand],
    ) -> Option<&'static Template> {
        site.cache_with(|| Template::new(code, kind, items))
            .as_ref()
    }

    fn new(code: &Code, kind: TableKind, items: &[Operand]) -> Option<Template> {
        let key = |key: &Operand| {
            key.is_constant()
                .then(|| code.constants[key.index()].as_str().cloned())?
        };
        let keys: Box<[Str]> = items.iter().step_by(2).map(key).collect::<Option<_>>()?;
        let mut names = hashbrown::HashSet::new();
        if !keys.iter().map(Name::of).all(|name| names.insert(name)) {
            return None;
        }
        match kind {
            TableKind::CustomObject
                if names.contains(&crate::name!("PSTypeName"))
                    || keys.iter().any(Str::is_empty) =>
            {
                None
            }
            TableKind::CustomObject => {
                let empty = types::CUSTOM_OBJECT.ty().shape();
                Some(Template::Object(
                    keys.into_iter()
                        .fold(empty, |shape, key| shape.with_field(key, FieldKind::Note)),
                ))
            }
            _ => Some(Template::Table(Blueprint::new(table_type(kind), keys))),
        }
    }

    #[inline]
    pub fn fill(&self, values: impl Iterator<Item = Value>) -> Value {
        match self {
            Template::Object(shape) => Value::from(Object::new(shape, values)).wrapped(),
            Template::Table(blueprint) => blueprint.fill(values).into(),
        }
    }
}

fn table_type(kind: TableKind) -> Type {
    if kind == TableKind::Hashtable {
        types::HASHTABLE.ty()
    } else {
        types::ORDERED_DICTIONARY.ty()
    }
}

pub(super) fn table(
    frame: &Frame,
    site: &Site,
    kind: TableKind,
    items: &[Operand],
) -> Result<Value> {
    if let Some(template) = Template::of(frame.code, site, kind, items) {
        let values: Result<super::operands::Values> = items
            .iter()
            .skip(1)
            .step_by(2)
            .map(|&value| frame.read(value))
            .collect();
        return Ok(template.fill(values?.into_iter()));
    }
    let table = Table::with_capacity(table_type(kind), Keys::IgnoreCase, items.len() / 2);
    for pair in items.chunks(2) {
        let (key, value) = (frame.read(pair[0])?, frame.read(pair[1])?);
        if key.is_null() {
            return Err(Unwind::runtime(
                "InvalidNullKey",
                "A key in a hashtable cannot be $null.",
            ));
        }
        if !table.add(&key, value)? {
            let message = format!(
                "The key '{}' stands twice in the hashtable.",
                convert::to_string(&key)?
            );
            return Err(Unwind::runtime("DuplicateKeyInHashLiteral", message).target(key));
        }
    }
    if kind == TableKind::CustomObject {
        convert::custom_object(&table.into())
    } else {
        Ok(table.into())
    }
}

thread_local! {
    /// Kept between strings, so that making one allocates only the string.
    static BUFFER: Cell<TextBuf> = const { Cell::new(TextBuf::new()) };
}

pub fn interpolate(parts: &[Value]) -> Result<Value> {
    if let [only] = parts {
        return Ok(convert::to_string(only)?.into());
    }
    if let Some(text) = Str::of_parts(parts) {
        return Ok(text.into());
    }
    let mut buffer = BUFFER.take();
    for part in parts {
        match part.as_str() {
            Some(text) => buffer.try_push(text.text())?,
            None => convert::write_string(part, &mut buffer)?,
        }
    }
    let string = Str::try_new(buffer.as_text())?;
    if buffer.len() <= 4096 {
        buffer.clear();
        BUFFER.set(buffer);
    }
    Ok(string.into())
}

/// `@($value)`
pub fn to_array(value: Value) -> Result<Value> {
    if let Some(items) = value.as_sequence() {
        let capture = Capture::default();
        capture.extend(items)?;
        return Ok(capture.finish_array().into());
    }
    let array = Array::objects(1);
    enumerate::for_each(&value, |item| {
        array.push(item);
        Ok(())
    })?;
    Ok(array.into())
}

pub(super) fn unpack(site: &Site, value: Value, index: usize, is_last: bool) -> Value {
    let Some(items) = value.as_sequence() else {
        return if index == 0 { value } else { Value::NULL };
    };
    if is_last && items.len() > index + 1 {
        site.mark(Flags::IRREGULAR);
        return items.iter().skip(index).collect::<Array>().into();
    }
    items.get(index).unwrap_or_else(|| {
        site.mark(Flags::IRREGULAR);
        Value::NULL
    })
}
