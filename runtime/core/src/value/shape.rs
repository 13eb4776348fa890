//! Shapes: what objects with the same type and the same members in the same order share.
//!
//! A site that has seen a shape knows the slot of a property, or the element type of an array,
//! after one pointer comparison. Shapes live as long as the engine.

use std::cell::RefCell;

use hashbrown::HashMap;

use super::lineage::Lineage;
use super::{Str, Tag, Value};
use crate::name::Name;
use crate::types::{self, Type};

const MOST_SCANNED_FIELDS: usize = 12;
/// Past this, a new object's fields are added in one step: a shape for each would be quadratic.
const MOST_CHAINED_FIELDS: usize = 32;

/// A member that has a slot in each object of a shape.
#[derive(Clone)]
pub struct Field {
    pub name: Name,
    /// The name in the case in which it was declared.
    pub spelling: Str,
    pub kind: FieldKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum FieldKind {
    /// A note property: the slot holds any value.
    Note,
    /// A property of a class. What is assigned to it is converted to its type.
    Typed {
        ty: Type,
        is_read_only: bool,
        is_hidden: bool,
        /// Whether validation attributes, which the class keeps, also apply.
        is_validated: bool,
    },
    /// A script property, alias property, script method or the like. The slot describes it.
    Computed,
}

impl Field {
    pub fn new(spelling: impl Into<Str>, kind: FieldKind) -> Field {
        let spelling = spelling.into();
        Field {
            name: Name::of(&spelling),
            spelling,
            kind,
        }
    }

    pub fn note(spelling: impl Into<Str>) -> Field {
        Field::new(spelling, FieldKind::Note)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Transition {
    Field(Str, FieldKind),
    Notes(Vec<Str>),
    TypeNames(Vec<Str>),
    Annotated,
}

pub struct Shape {
    pub ty: Type,
    pub fields: &'static [Field],
    /// What `PSTypeNames` holds, when that is not just the type and its bases.
    pub type_names: Option<Vec<Str>>,
    /// Whether objects of this shape have further members in the side table of notes.
    pub is_annotated: bool,
    /// The tag of the elements, in an array or list that stores them bare.
    pub raw_element: Option<Tag>,
    pub element_size: usize,
    lineage: &'static Lineage,
    transitions: RefCell<HashMap<Transition, &'static Shape>>,
}

impl Shape {
    /// The shape that a type's instances start with.
    pub fn root(ty: Type, fields: Vec<Field>) -> &'static Shape {
        let element = ty.element().and_then(Type::tag);
        let raw_element = element.filter(|tag| tag.raw_size().is_some());
        let lineage = Lineage::new(fields);
        Box::leak(Box::new(Shape {
            ty,
            fields: lineage.fields(),
            type_names: None,
            is_annotated: false,
            raw_element,
            element_size: raw_element
                .and_then(Tag::raw_size)
                .unwrap_or(size_of::<Value>()),
            lineage,
            transitions: RefCell::default(),
        }))
    }

    /// The shape of a `[pscustomobject]` with these note properties, whose names must differ.
    pub fn custom(names: impl IntoIterator<Item = impl Into<Str>>) -> &'static Shape {
        let empty = types::CUSTOM_OBJECT.ty().shape();
        let mut names = names.into_iter().map(Into::into);
        let first = names.by_ref().take(MOST_CHAINED_FIELDS);
        let shape = first.fold(empty, |shape, name| shape.with_field(name, FieldKind::Note));
        match names.collect::<Vec<Str>>() {
            rest if rest.is_empty() => shape,
            rest => shape.follow(Transition::Notes(rest)),
        }
    }

    /// The slot of a member.
    #[inline]
    pub fn slot(&self, name: Name) -> Option<usize> {
        if self.fields.len() <= MOST_SCANNED_FIELDS {
            return self.fields.iter().position(|field| field.name == name);
        }
        self.lineage
            .slot(name)
            .filter(|&slot| slot < self.fields.len())
    }

    /// The slot of a property, if reading the property is no more than reading the slot.
    pub fn stored_slot(&self, name: Name) -> Option<usize> {
        let is_stored = |&slot: &usize| self.fields[slot].kind != FieldKind::Computed;
        self.slot(name)
            .filter(is_stored)
            .filter(|_| !self.is_annotated)
    }

    /// The shape with one more member, whose name must be new.
    pub fn with_field(&'static self, spelling: Str, kind: FieldKind) -> &'static Shape {
        self.follow(Transition::Field(spelling, kind))
    }

    pub fn with_type_names(&'static self, names: Vec<Str>) -> &'static Shape {
        self.follow(Transition::TypeNames(names))
    }

    pub(super) fn annotated(&'static self) -> &'static Shape {
        if self.is_annotated {
            self
        } else {
            self.follow(Transition::Annotated)
        }
    }

    /// The shape without a member that was added to the type's own.
    pub(super) fn without_field(&'static self, slot: usize) -> &'static Shape {
        let root = self.ty.shape();
        let added = self.fields.iter().enumerate().skip(root.fields.len());
        let kept = added.filter(|&(index, _)| index != slot);
        let mut shape = kept.fold(root, |shape, (_, field)| {
            shape.with_field(field.spelling.clone(), field.kind)
        });
        if let Some(names) = &self.type_names {
            shape = shape.with_type_names(names.clone());
        }
        if self.is_annotated {
            shape.annotated()
        } else {
            shape
        }
    }

    fn follow(&'static self, transition: Transition) -> &'static Shape {
        if let Some(&known) = self.transitions.borrow().get(&transition) {
            return known;
        }
        let (mut lineage, mut fields) = (self.lineage, self.fields);
        let (mut type_names, mut is_annotated) = (self.type_names.clone(), self.is_annotated);
        match transition.clone() {
            Transition::Field(spelling, kind) => {
                lineage = lineage.extended(fields.len(), Field::new(spelling, kind));
                fields = lineage.fields();
            }
            Transition::Notes(names) => {
                let notes = names.into_iter().map(Field::note);
                lineage = Lineage::new(fields.iter().cloned().chain(notes).collect());
                fields = lineage.fields();
            }
            Transition::TypeNames(names) => type_names = Some(names),
            Transition::Annotated => is_annotated = true,
        }
        let shape = Box::leak(Box::new(Shape {
            fields,
            type_names,
            is_annotated,
            lineage,
            transitions: RefCell::default(),
            ..*self
        }));
        self.transitions.borrow_mut().insert(transition, shape);
        shape
    }
}

impl PartialEq for Shape {
    #[inline]
    fn eq(&self, other: &Shape) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Shape {}
