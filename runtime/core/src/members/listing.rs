//! Lists an object's members, as `psobject.Members` and `Get-Member` show them.

use super::extended::{Extra, Slot};
use super::{notes, property, type_data};
use crate::convert;
use crate::error::Result;
use crate::name::Name;
use crate::types::{self, Overload, Property, Type};
use crate::value::{FieldKind, Object, Str, Value};

/// One member of an object or type.
#[derive(Clone)]
pub struct Entry {
    pub name: Str,
    pub meaning: Meaning,
    pub is_hidden: bool,
}

#[derive(Clone)]
pub enum Meaning {
    Added(Extra),
    Field {
        ty: Type,
        is_read_only: bool,
    },
    Property(&'static Property),
    /// A property of just this instance, such as an XML element's child.
    Dynamic,
    Method(&'static [&'static Overload]),
}

/// `PSMemberTypes`, with its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MemberType {
    AliasProperty = 1,
    Property = 4,
    NoteProperty = 8,
    ScriptProperty = 16,
    PropertySet = 32,
    Method = 64,
    ScriptMethod = 256,
    MemberSet = 1024,
}

impl From<MemberType> for Value {
    fn from(kind: MemberType) -> Value {
        Value::enumeration(super::info::MEMBER_TYPES.ty(), kind as i64)
    }
}

impl Entry {
    pub fn new(name: impl Into<Str>, meaning: Meaning) -> Entry {
        Entry {
            name: name.into(),
            meaning,
            is_hidden: false,
        }
    }

    pub fn added(name: Str, extra: Extra) -> Entry {
        let is_hidden = Name::of(&name).is("PSStandardMembers");
        Entry {
            name,
            meaning: Meaning::Added(extra),
            is_hidden,
        }
    }

    fn property(property: &'static Property) -> Entry {
        Entry {
            is_hidden: property.getter.is_hidden,
            ..Entry::new(property.name, Meaning::Property(property))
        }
    }

    fn method(overloads: &'static [&'static Overload]) -> Entry {
        let is_accessor =
            overloads[0].name.starts_with("op_") || overloads[0].name.starts_with("get_");
        let is_hidden = is_accessor || overloads.iter().all(|overload| overload.is_hidden);
        Entry {
            is_hidden,
            ..Entry::new(overloads[0].name, Meaning::Method(overloads))
        }
    }

    pub fn member_type(&self) -> MemberType {
        match &self.meaning {
            Meaning::Added(Extra::Note(_)) => MemberType::NoteProperty,
            Meaning::Added(Extra::Alias(..)) => MemberType::AliasProperty,
            Meaning::Added(Extra::ScriptProperty { .. }) => MemberType::ScriptProperty,
            Meaning::Added(Extra::ScriptMethod(_)) => MemberType::ScriptMethod,
            Meaning::Added(Extra::PropertySet(_)) => MemberType::PropertySet,
            Meaning::Added(Extra::MemberSet(_)) => MemberType::MemberSet,
            Meaning::Field { .. } | Meaning::Property(_) | Meaning::Dynamic => MemberType::Property,
            Meaning::Method(_) => MemberType::Method,
        }
    }

    pub fn is_property(&self) -> bool {
        self.member_type() <= MemberType::ScriptProperty
    }

    pub fn is_method(&self) -> bool {
        matches!(
            self.member_type(),
            MemberType::Method | MemberType::ScriptMethod
        )
    }

    pub fn is_settable(&self) -> bool {
        match &self.meaning {
            Meaning::Added(Extra::ScriptProperty { set, .. }) => set.is_some(),
            Meaning::Field { is_read_only, .. } => !is_read_only,
            Meaning::Property(property) => property.setter.is_some(),
            _ => self.is_property(),
        }
    }

    /// The declared type of a property, or the type of a note's value.
    pub fn value_type(&self) -> Type {
        let ty = match &self.meaning {
            Meaning::Added(Extra::Note(value)) => value.ty(),
            Meaning::Added(Extra::Alias(_, ty)) => *ty,
            Meaning::Field { ty, .. } => Some(*ty),
            Meaning::Property(property) => Some(property.ty),
            _ => None,
        };
        ty.unwrap_or_else(|| types::OBJECT.ty())
    }

    /// The member as `Get-Member` describes it: `int Size {get;set;}`.
    pub fn definition(&self) -> Result<String> {
        let name = &self.name;
        Ok(match &self.meaning {
            Meaning::Added(Extra::Note(value)) => match value.ty() {
                Some(ty) => format!("{} {name}={}", short_name(ty), note_text(value)?),
                None => format!("object {name}=null"),
            },
            Meaning::Added(Extra::Alias(target, None)) => format!("{name} = {target}"),
            Meaning::Added(Extra::Alias(target, Some(ty))) => format!("{name} = ({ty}){target}"),
            Meaning::Added(Extra::ScriptProperty { get, set }) => {
                let parts = [("get", get), ("set", set)].map(|(word, block)| {
                    block
                        .as_ref()
                        .map_or(String::new(), |block| format!("{word}={};", block.text()))
                });
                format!("System.Object {name} {{{}}}", parts.concat())
            }
            Meaning::Added(Extra::ScriptMethod(_)) => format!("System.Object {name}();"),
            Meaning::Added(Extra::PropertySet(names)) => format!("{name} {{{}}}", join(names)),
            Meaning::Added(Extra::MemberSet(set)) => {
                format!(
                    "{name} {{{}}}",
                    join(set.shape().fields.iter().map(|field| &field.spelling))
                )
            }
            Meaning::Method(overloads) => {
                join(overloads.iter().map(|overload| describe_overload(overload)))
            }
            Meaning::Field { .. } | Meaning::Property(_) | Meaning::Dynamic => {
                let is_static = matches!(self.meaning, Meaning::Property(property) if property.getter.is_static);
                let prefix = if is_static { "static " } else { "" };
                let setter = if self.is_settable() { "set;" } else { "" };
                format!(
                    "{prefix}{} {name} {{get;{setter}}}",
                    self.value_type().script_name()
                )
            }
        })
    }
}

fn note_text(value: &Value) -> Result<Str> {
    if crate::enumerate::is_enumerable(value) {
        convert::dotnet_string(value)
    } else {
        convert::to_string(value)
    }
}

fn short_name(ty: Type) -> String {
    let name = ty.script_name();
    if name.contains('.') && !ty.is(&types::CUSTOM_OBJECT) {
        ty.name().into()
    } else {
        name
    }
}

fn join(parts: impl IntoIterator<Item = impl ToString>) -> String {
    parts
        .into_iter()
        .map(|part| part.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}

pub(super) fn describe_overload(overload: &Overload) -> String {
    let parameters = overload.parameters.iter().map(|parameter| {
        let prefix = if parameter.is_params {
            "Params "
        } else if parameter.is_ref {
            "[ref] "
        } else {
            ""
        };
        format!("{prefix}{} {}", parameter.ty.script_name(), parameter.name)
            .trim_end()
            .to_owned()
    });
    let prefix = if overload.is_static && overload.name != "new" {
        "static "
    } else {
        ""
    };
    format!(
        "{prefix}{} {}({})",
        overload.returns.script_name(),
        overload.name,
        join(parameters)
    )
}

/// Collects entries, of which the first of each name hides the others.
#[derive(Default)]
struct Listing(indexmap::IndexMap<Name, Entry, foldhash::fast::RandomState>);

impl Listing {
    fn extend(&mut self, entries: impl IntoIterator<Item = Entry>) {
        for entry in entries {
            self.0.entry(Name::of(&entry.name)).or_insert(entry);
        }
    }

    fn add_extended(&mut self, target: &Value) {
        let own = notes::holder(target, None)
            .into_iter()
            .chain(target.as_object().cloned());
        for holder in own.chain(type_data::holders(target)) {
            let added = holder.ty().shape().fields.len()..holder.shape().fields.len();
            let slots = added.map(|index| Slot {
                holder: holder.clone(),
                index,
            });
            self.extend(slots.map(|slot| Entry::added(slot.spelling().clone(), slot.extra())));
        }
    }

    fn add_declared(&mut self, ty: Type) {
        for level in ty.ancestry() {
            let inherited = level.base().map_or(0, |base| base.shape().fields.len());
            let own = ty
                .properties()
                .iter()
                .filter(|property| property.getter.declaring == level);
            let mut own = own.map(|property| Entry::property(property));
            // The slots of a tuple or a point stand for .NET fields, which follow the properties.
            if level.is_mutable_structure() && !level.is(&crate::types::DICTIONARY_ENTRY) {
                self.extend(own.by_ref());
            }
            self.extend(
                ty.shape().fields[inherited..level.shape().fields.len()]
                    .iter()
                    .filter_map(|field| {
                        let FieldKind::Typed {
                            ty,
                            is_read_only,
                            is_hidden,
                            ..
                        } = field.kind
                        else {
                            return None;
                        };
                        Some(Entry {
                            name: field.spelling.clone(),
                            meaning: Meaning::Field { ty, is_read_only },
                            is_hidden,
                        })
                    }),
            );
            self.extend(own);
        }
    }

    /// Everything but the type's methods, which are costly to read.
    fn of_properties(target: &Value) -> Listing {
        let mut listing = Listing::default();
        listing.add_extended(target);
        if let Some(ty) = target.ty() {
            let dynamic = ty
                .dynamic_properties()
                .map_or(Vec::new(), |dynamic| dynamic.names(target));
            listing.extend(
                dynamic
                    .into_iter()
                    .map(|name| Entry::new(name, Meaning::Dynamic)),
            );
            listing.add_declared(ty);
        }
        listing
    }
}

/// All of an object's members, hidden ones included: added ones first, and methods last.
pub fn list(target: &Value) -> Vec<Entry> {
    let mut listing = Listing::of_properties(target);
    listing.extend(
        target
            .ty()
            .map_or(Vec::new(), Type::methods)
            .into_iter()
            .map(Entry::method),
    );
    listing.0.into_values().collect()
}

pub fn list_static(ty: Type) -> Vec<Entry> {
    let properties = ty
        .static_properties()
        .iter()
        .map(|property| Entry::property(property));
    properties
        .chain(ty.static_methods().into_iter().map(Entry::method))
        .collect()
}

/// One of the members that [`list`] gives.
pub fn find(target: &Value, name: Name) -> Option<Entry> {
    if let Some(slot) = super::extended::find(target, name) {
        return Some(Entry::added(slot.spelling().clone(), slot.extra()));
    }
    let ty = target.ty()?;
    let overloads = &ty.member(name).overloads;
    let declared = (!ty.is(&types::CUSTOM_OBJECT))
        .then(|| Listing::of_properties(target).0.swap_remove(&name));
    declared
        .flatten()
        .or_else(|| (!overloads.is_empty()).then(|| Entry::method(overloads)))
}

pub(super) fn property_entries(target: &Value) -> impl Iterator<Item = Entry> {
    Listing::of_properties(target)
        .0
        .into_values()
        .filter(|entry| entry.is_property() && !entry.is_hidden)
}

/// All of an object's properties, hidden ones included.
pub fn all_properties(target: &Value) -> Vec<Entry> {
    let entries = Listing::of_properties(target).0.into_values();
    entries.filter(Entry::is_property).collect()
}

/// The object, if its properties are exactly its slots.
pub fn as_plain_record(target: &Value) -> Option<&Object> {
    target.as_object().filter(|object| {
        let shape = object.shape();
        shape.ty.is(&types::CUSTOM_OBJECT)
            && !shape.is_annotated
            && shape
                .fields
                .iter()
                .all(|field| field.kind == FieldKind::Note)
            && type_data::holders(target).is_empty()
    })
}

/// The names of the properties that `psobject.Properties` lists, in order.
pub fn property_names(target: &Value) -> Vec<Str> {
    match as_plain_record(target) {
        Some(object) => object
            .shape()
            .fields
            .iter()
            .map(|field| field.spelling.clone())
            .collect(),
        None => property_entries(target).map(|entry| entry.name).collect(),
    }
}

/// The names and values of the properties that `psobject.Properties` lists.
pub fn properties(target: &Value) -> Result<Vec<(Str, Value)>> {
    if let Some(object) = as_plain_record(target) {
        return Ok(object
            .shape()
            .fields
            .iter()
            .map(|field| field.spelling.clone())
            .zip(object.values())
            .collect());
    }
    let read = |entry: Entry| {
        Ok((
            entry.name.clone(),
            property(target, Name::of(&entry.name))?.unwrap_or_default(),
        ))
    };
    property_entries(target).map(read).collect()
}
