//! Inline caches for properties. A miss asks the members, which hold the rules.

use std::cell::{Cell, RefCell};

use psjit_ir::Operand;

use super::indexing::fits;
use super::{Flags, Site, structures};
use crate::enumerate;
use crate::error::Result;
use crate::frame::Frame;
use crate::members;
use crate::name::Name;
use crate::pipeline::Capture;
use crate::types::{self, Property, Type};
use crate::value::{FieldKind, Keys, Shape, Str, Tag, Value};
use crate::{name, scope};

const MOST_ENTRIES: usize = 8;

/// All that the choice of a member may depend on, in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key {
    pub tag: Tag,
    pub shape: Option<&'static Shape>,
    /// The type of an enum, or the type that a type value is.
    pub ty: Option<Type>,
}

impl Key {
    #[inline]
    pub fn of(value: &Value) -> Key {
        let ty = if value.tag() == Tag::Enum {
            value.ty()
        } else {
            value.as_type()
        };
        Key {
            tag: value.tag(),
            shape: value.shape(),
            ty,
        }
    }
}

/// How a property is reached, on targets with one [`Key`].
#[derive(Clone, Copy)]
pub enum Access {
    Slot(usize),
    /// The length of an array, list or string.
    Length,
    /// `Count` of something that is no collection.
    Count(i32),
    /// A key of a table, which hides the property of that name if the type has one.
    Entry(Option<&'static Property>),
    /// There is none, so unless strict mode is on, it is `$null`.
    Missing,
    /// The property of each element of an array or list.
    Each,
    Native(&'static Property),
    General,
}

/// What a site has worked out, which type data can change.
pub struct Entries<T> {
    epoch: Cell<u32>,
    entries: RefCell<Vec<T>>,
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Entries {
            epoch: Cell::new(members::epoch()),
            entries: RefCell::default(),
        }
    }
}

impl<T: Clone> Entries<T> {
    #[inline]
    pub(super) fn find<R>(&self, test: impl FnMut(&T) -> Option<R>) -> Option<R> {
        (self.epoch.get() == members::epoch())
            .then(|| self.entries.borrow().iter().find_map(test))?
    }

    pub(super) fn add(&self, site: &Site, entry: T) {
        let mut entries = self.entries.borrow_mut();
        if self.epoch.replace(members::epoch()) != members::epoch() {
            entries.clear();
        }
        if entries.len() == MOST_ENTRIES {
            site.mark(Flags::MANY_SHAPES);
            entries.rotate_right(1);
            entries[0] = entry;
        } else {
            entries.push(entry);
        }
    }

    pub fn all(&self) -> Vec<T> {
        if self.epoch.get() == members::epoch() {
            self.entries.borrow().clone()
        } else {
            Vec::new()
        }
    }
}

#[derive(Default)]
pub struct PropertyCache {
    pub entries: Entries<(Key, Access)>,
    /// Where the key was last found in a table.
    pub position: Cell<usize>,
    /// Whether a table has lacked the key, or had it elsewhere or in another spelling.
    pub has_strayed: Cell<bool>,
    /// Whether the name is also that of a member that tables have.
    pub names_member: Cell<bool>,
    /// The shape of the last element whose property was gathered, and the slot in it.
    element: Cell<Option<(&'static Shape, usize)>>,
}

impl PropertyCache {
    #[inline]
    fn access(&self, site: &Site, target: &Value, work_out: impl FnOnce() -> Access) -> Access {
        let key = Key::of(target);
        self.entries
            .find(|&(own, access)| (own == key).then_some(access))
            .unwrap_or_else(|| {
                let access = work_out();
                self.entries.add(site, (key, access));
                access
            })
    }

    /// Member enumeration, if every element is a record that simply holds the property.
    #[inline]
    pub fn gather(&self, collection: &Value, key: &Value) -> Option<Value> {
        let found = Capture::default();
        for item in collection.as_sequence()?.iter() {
            let value = match (item.as_object(), self.element.get()) {
                (Some(object), Some((shape, slot))) if object.shape() == shape => object.get(slot),
                _ => self.gather_from(&item, key)?,
            };
            match value.as_sequence() {
                Some(inner) => found.extend(inner).ok()?,
                None if enumerate::is_enumerable(&value) => return None,
                None if value.is_no_output() => {}
                None => found.push(value),
            }
        }
        let found = found.finish();
        (!found.is_no_output() || !scope::has_been_strict()).then(|| found.or_null())
    }

    #[inline(never)]
    fn gather_from(&self, item: &Value, key: &Value) -> Option<Value> {
        let shape = item.shape().filter(|shape| !shape.is_annotated)?;
        if let Some(table) = item
            .as_table()
            .filter(|it| !matches!(it.key_rule(), Keys::Custom(_)))
        {
            return table.get(key).ok()?;
        }
        let slot = shape.stored_slot(Name::of(key.as_str()?))?;
        self.element.set(Some((shape, slot)));
        Some(item.as_object()?.get(slot))
    }

    /// The position of a key in a table.
    #[inline]
    pub fn locate(&self, table: &crate::value::Table, key: &Value) -> Result<Option<usize>> {
        if key
            .as_str()
            .is_some_and(|key| table.has_key_at(self.position.get(), key))
        {
            return Ok(Some(self.position.get()));
        }
        let found = table.find(key)?;
        let is_first = !self.has_strayed.get() && self.position.get() == 0;
        let is_shared = found
            .zip(key.as_str())
            .is_some_and(|(at, key)| table.has_key_at(at, key));
        self.has_strayed.set(!is_first || !is_shared);
        self.position.set(found.unwrap_or(self.position.get()));
        Ok(found)
    }
}

fn is_intrinsic(name: Name) -> bool {
    [
        "psobject",
        "psbase",
        "pstypenames",
        "psadapted",
        "psextended",
        "Where",
        "ForEach",
        "PSWhere",
        "PSForEach",
    ]
    .iter()
    .any(|it| name.is(it))
}

fn has_string_keys(table: Type) -> bool {
    table
        .arguments()
        .first()
        .is_none_or(|key| key.is(&types::STRING))
}

fn reader(cache: &PropertyCache, target: &Value, name: &Str) -> Access {
    let name = Name::of(name);
    let is_count = name == name!("Count");
    let is_size = is_count || name == name!("Length");
    let shape = target.shape();
    if is_intrinsic(name) || shape.is_some_and(|shape| shape.is_annotated) {
        return Access::General;
    }
    if let Some((shape, slot)) = shape.and_then(|shape| Some((shape, shape.slot(name)?))) {
        return if shape.fields[slot].kind == FieldKind::Computed {
            Access::General
        } else {
            Access::Slot(slot)
        };
    }
    if members::may_be_added(name) {
        return members::plan_get(target, name).map_or(Access::General, Access::Native);
    }
    let has_member = target
        .ty()
        .map(|ty| ty.member(name))
        .is_some_and(|it| it.property.is_some() || !it.overloads.is_empty());
    match target.tag() {
        Tag::Null | Tag::NoOutput if is_size => Access::Count(0),
        Tag::Null | Tag::NoOutput => Access::Missing,
        Tag::Array if is_size => Access::Length,
        Tag::List if is_count => Access::Length,
        Tag::Array | Tag::List if !is_size && !has_member => Access::Each,
        Tag::String if is_size && !is_count => Access::Length,
        Tag::Table if target.ty().is_some_and(has_string_keys) => {
            cache.names_member.set(has_member || is_size);
            let property = target.ty().and_then(|ty| ty.member(name).property.as_ref());
            Access::Entry(property.filter(|it| matches!(it.getter.body, types::Body::Native(_))))
        }
        Tag::Table => members::plan_get(target, name).map_or(Access::General, Access::Native),
        Tag::String | Tag::Int32 | Tag::Int64 | Tag::Double if is_count => Access::Count(1),
        Tag::Object
            if !has_member && target.ty().is_some_and(|ty| ty.is(&types::CUSTOM_OBJECT)) =>
        {
            if is_size {
                Access::Count(1)
            } else {
                Access::Missing
            }
        }
        _ => members::plan_get(target, name).map_or(Access::General, Access::Native),
    }
}

#[inline]
pub(super) fn get(frame: &Frame, site: &Site, target: Operand, name: Operand) -> Result<Value> {
    let (target, key) = (frame.read(target)?, frame.read(name)?);
    site.saw_pair(target.types(), key.types());
    if name.is_constant() {
        return get_cached(site, &target, &key);
    }
    get_computed(&target, &key)
}

/// `$target.$key`
#[inline]
pub fn get_computed(target: &Value, key: &Value) -> Result<Value> {
    held_under(target, key).map_or_else(|| members::get(target, key), Ok)
}

/// What a record holds under a computed name.
fn held_under(target: &Value, key: &Value) -> Option<Value> {
    let shape = target.shape().filter(|shape| !shape.is_annotated)?;
    let name = key.as_str()?;
    match target.as_table() {
        // Only `psobject` and its like can hide a key.
        Some(table) if shape.ty.is(&types::HASHTABLE) => {
            let may_be_hidden = name
                .text()
                .get(0)
                .is_some_and(|first| first | 32 == u16::from(b'p'));
            table.get(key).ok()?.filter(|_| !may_be_hidden)
        }
        _ => Some(
            target
                .as_object()?
                .get(shape.stored_slot(Name::existing(name)?)?),
        ),
    }
}

/// `$target.key`, for a site whose key is a constant.
pub fn get_cached(site: &Site, target: &Value, key: &Value) -> Result<Value> {
    let cache: &PropertyCache = site.cache();
    let Some(name) = key.as_str() else {
        return members::get(target, key);
    };
    let is_lax = || scope::strict_version() < 2;
    match (
        cache.access(site, target, || reader(cache, target, name)),
        target.view(),
    ) {
        (Access::Slot(slot), crate::value::View::Object(object)) => return Ok(object.get(slot)),
        (Access::Length, _) => {
            return Ok(target
                .as_sequence()
                .map_or_else(|| target.as_str().map_or(0, Str::len), |it| it.len())
                .into());
        }
        (Access::Count(count), _) if is_lax() => return Ok(count.into()),
        (Access::Missing, _) if is_lax() => return Ok(Value::NULL),
        (Access::Entry(property), crate::value::View::Table(table)) => {
            match cache.locate(table, key)? {
                Some(at) => return Ok(table.value_at(at)),
                None if !cache.names_member.get() && is_lax() => return Ok(Value::NULL),
                None if Name::of(name) == name!("Count") => return Ok(table.len().into()),
                None if let Some(value) = property.and_then(|it| try_getter(it, target)) => {
                    return Ok(value);
                }
                None => {}
            }
        }
        (Access::Each, _) => match cache.gather(target, key) {
            Some(gathered) => return Ok(gathered),
            None => site.mark(Flags::IRREGULAR),
        },
        (Access::Native(property), _) if let Some(value) = try_getter(property, target) => {
            return Ok(value);
        }
        _ => {}
    }
    members::get(target, key)
}

/// A getter that fails is asked again, so that the members can say what that means.
#[inline]
fn try_getter(property: &Property, target: &Value) -> Option<Value> {
    property.getter.call(std::slice::from_ref(target)).ok()
}

pub(super) fn get_static(
    frame: &Frame,
    site: &Site,
    target: Operand,
    name: Operand,
) -> Result<Value> {
    let (target, key) = (frame.read(target)?, frame.read(name)?);
    site.saw(&target);
    if let Some(property) = name
        .is_constant()
        .then(|| static_property(site, &target, &key))
        .flatten()
        && (property.is_constant || property.getter.declaring.is_script_defined())
        && let Ok(value) = property.getter.call(&[])
    {
        return Ok(value);
    }
    members::get_static(&target, &key)
}

pub(super) fn set_static(
    frame: &Frame,
    site: &Site,
    target: Operand,
    name: Operand,
    src: Operand,
) -> Result<()> {
    let (target, key, value) = (frame.read(target)?, frame.read(name)?, frame.read(src)?);
    site.saw(&target);
    site.gave(&value);
    site.saw_shape(&value);
    match name
        .is_constant()
        .then(|| static_property(site, &target, &key))
        .flatten()
    {
        Some(property) => members::set_property(property, None, &value),
        None => members::set_static(&target, &key, value),
    }
}

#[inline]
fn static_property(site: &Site, target: &Value, key: &Value) -> Option<&'static Property> {
    let (ty, name) = (target.as_type()?, key.as_str()?);
    let work_out = || {
        let property = ty.static_member(Name::of(name)).property.as_ref();
        property.map_or(Access::General, Access::Native)
    };
    match site.cache::<PropertyCache>().access(site, target, work_out) {
        Access::Native(property) => Some(property),
        _ => None,
    }
}

fn writer(target: &Value, name: &Str) -> Access {
    let name = Name::of(name);
    let Some(shape) = target.shape().filter(|shape| {
        !shape.is_annotated && !is_intrinsic(name) && !structures::is_mutable(target)
    }) else {
        return Access::General;
    };
    match shape.slot(name).map(|slot| (slot, shape.fields[slot].kind)) {
        Some((
            slot,
            FieldKind::Note
            | FieldKind::Typed {
                is_read_only: false,
                is_validated: false,
                ..
            },
        )) => Access::Slot(slot),
        None if target.tag() == Tag::Table
            && shape.ty.arguments().is_empty()
            && !members::may_be_added(name) =>
        {
            Access::Entry(None)
        }
        _ => Access::General,
    }
}

pub(super) fn set(
    frame: &Frame,
    site: &Site,
    target: Operand,
    name: Operand,
    src: Operand,
) -> Result<()> {
    let operand = target;
    let (target, key, value) = (frame.read(target)?, frame.read(name)?, frame.read(src)?);
    site.saw_pair(target.types(), key.types());
    site.gave(&value);
    site.saw_shape(&value);
    let Some(text) = key.as_str().filter(|_| name.is_constant()) else {
        if target.shape() != Some(types::HASHTABLE.ty().shape()) {
            site.mark(Flags::IRREGULAR);
        }
        return members::set(&target, &key, value);
    };
    let cache: &PropertyCache = site.cache();
    match (
        cache.access(site, &target, || writer(&target, text)),
        target.view(),
    ) {
        (Access::Slot(slot), crate::value::View::Object(object)) => {
            match object.shape().fields[slot].kind {
                FieldKind::Typed { ty, .. } if !fits(&value, ty) || value.is_no_output() => {
                    return members::set(&target, &key, value);
                }
                _ => object.set(slot, value),
            }
        }
        (Access::Entry(_), crate::value::View::Table(table)) => match cache.locate(table, &key)? {
            Some(at) => table.set_at(at, value),
            None => table.store(&key, value)?,
        },
        _ => return members::set(&structures::unshare(frame, operand, &target), &key, value),
    }
    Ok(())
}
