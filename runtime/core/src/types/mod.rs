//! .NET types: static definitions, and the types that are made from them on first use.

pub mod accelerators;
mod argument;
mod builtin;
mod class;
mod declare;
mod definition;
mod delegate;
mod enumeration;
mod member;
mod names;
mod relations;
mod signature;
mod table;

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::ManuallyDrop;

pub(crate) use argument::ABSENT;
pub use argument::{Argument, Handler, Outcome};
pub use builtin::*;
pub use class::ClassDefinition;
pub use declare::{Call, DynamicProperties, Members};
pub use definition::{Form, TypeDef};
pub use delegate::Delegate;
pub use enumeration::{EnumInfo, EnumMember};
pub use member::{Body, Member, NativeFn, Overload, Parameter, Property};
pub(crate) use names::by_short_name;
pub use names::{Extension, Library, definitions, install};
pub use table::Protocol;

use crate::value::{Shape, Tag};

/// A type. There is one of each, and it lives as long as the engine.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Type(&'static TypeInfo);

/// How a type's instances are represented.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Values with a tag of their own: numbers, strings, dates, script blocks.
    Primitive(Tag),
    Array {
        element: Type,
        rank: u8,
    },
    List {
        element: Type,
    },
    Table,
    Enum {
        underlying: Tag,
    },
    /// Objects and native objects, and types that have no instances.
    Class,
    Interface,
    Delegate,
    Nullable(Type),
}

struct TypeInfo {
    id: u32,
    name: String,
    full_name: String,
    def: Option<&'static TypeDef>,
    kind: Cell<Kind>,
    base: Cell<Option<Type>>,
    arguments: Cell<&'static [Type]>,
    interfaces: OnceCell<Box<[Type]>>,
    members: OnceCell<table::MemberTable>,
    enum_info: OnceCell<EnumInfo>,
    class: Cell<Option<&'static crate::classes::Class>>,
    unrolls: OnceCell<bool>,
    /// The generic and multi-dimensional types that have been made from this one.
    derived: RefCell<Vec<Type>>,
    shape: OnceCell<&'static Shape>,
    array: OnceCell<Type>,
}

thread_local! {
    static ALL: RefCell<ManuallyDrop<Vec<Type>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
    static OBJECT_ARRAY: OnceCell<Type> = const { OnceCell::new() };
}

impl Type {
    fn create(
        name: String,
        full_name: String,
        def: Option<&'static TypeDef>,
        kind: Kind,
        base: Option<Type>,
        arguments: &[Type],
    ) -> Type {
        ALL.with_borrow_mut(|all| {
            let ty = Type(Box::leak(Box::new(TypeInfo {
                id: all.len() as u32,
                name,
                full_name,
                def,
                kind: Cell::new(kind),
                base: Cell::new(base),
                arguments: Cell::new(arguments.to_vec().leak()),
                interfaces: OnceCell::new(),
                members: OnceCell::new(),
                enum_info: OnceCell::new(),
                class: Cell::new(None),
                unrolls: OnceCell::new(),
                derived: RefCell::default(),
                shape: OnceCell::new(),
                array: OnceCell::new(),
            })));
            all.push(ty);
            ty
        })
    }

    pub fn id(self) -> u32 {
        self.0.id
    }

    pub fn from_id(id: u32) -> Type {
        ALL.with_borrow(|all| all[id as usize])
    }

    pub(crate) fn address(self) -> usize {
        std::ptr::from_ref(self.0) as usize
    }

    pub fn name(self) -> &'static str {
        &self.0.name
    }

    /// What `ToString()` gives: ``System.Collections.Generic.List`1[System.Int32]``.
    pub fn full_name(self) -> &'static str {
        &self.0.full_name
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.0.kind.get()
    }

    pub fn base(self) -> Option<Type> {
        self.0.base.get()
    }

    /// The type itself, and then its bases up to `object`.
    pub fn ancestry(self) -> impl Iterator<Item = Type> {
        std::iter::successors(Some(self), |ty| ty.base())
    }

    pub fn definition(self) -> Option<&'static TypeDef> {
        self.0.def
    }

    /// Whether the type was made from this definition, with whatever type arguments.
    #[inline]
    pub fn is(self, def: &TypeDef) -> bool {
        self.0.def.is_some_and(|own| std::ptr::eq(own, def))
    }

    /// The type arguments of a generic type, or of the one that a script's class extends.
    #[inline]
    pub fn arguments(self) -> &'static [Type] {
        self.0.arguments.get()
    }

    /// The tag that all values of the type have, and only they.
    #[inline]
    pub fn tag(self) -> Option<Tag> {
        match self.kind() {
            Kind::Primitive(tag) => Some(tag),
            _ => None,
        }
    }

    /// The element type of an array or list.
    #[inline]
    pub fn element(self) -> Option<Type> {
        match self.kind() {
            Kind::Array { element, .. } | Kind::List { element } => Some(element),
            _ => None,
        }
    }

    /// The shape that instances start with.
    #[inline]
    pub fn shape(self) -> &'static Shape {
        self.0
            .shape
            .get_or_init(|| self.make_shape(self.declared_fields()))
    }

    fn make_shape(self, own: Vec<crate::value::Field>) -> &'static Shape {
        let mut fields = self
            .base()
            .map_or(Vec::new(), |base| base.shape().fields.to_vec());
        for field in own {
            match fields
                .iter_mut()
                .find(|inherited| inherited.name == field.name)
            {
                Some(inherited) => *inherited = field,
                None => fields.push(field),
            }
        }
        Shape::root(self, fields)
    }

    /// The type of one-dimensional arrays of this type.
    pub fn array(self) -> Type {
        *self.0.array.get_or_init(|| self.make_array(1))
    }

    /// The type of arrays of this type with that many dimensions.
    pub fn array_of_rank(self, rank: u8) -> Type {
        if rank <= 1 {
            return self.array();
        }
        let kind = Kind::Array {
            element: self,
            rank,
        };
        self.derive(|ty| ty.kind() == kind, || self.make_array(rank))
    }

    fn make_array(self, rank: u8) -> Type {
        let commas = ",".repeat(usize::from(rank) - 1);
        Type::create(
            format!("{}[{commas}]", self.name()),
            format!("{}[{commas}]", self.full_name()),
            None,
            Kind::Array {
                element: self,
                rank,
            },
            Some(ARRAY.ty()),
            &[],
        )
    }

    fn derive(self, is_wanted: impl Fn(Type) -> bool, make: impl FnOnce() -> Type) -> Type {
        let known = self
            .0
            .derived
            .borrow()
            .iter()
            .copied()
            .find(|&ty| is_wanted(ty));
        known.unwrap_or_else(|| {
            let ty = make();
            self.0.derived.borrow_mut().push(ty);
            ty
        })
    }

    #[inline]
    pub fn object_array() -> Type {
        OBJECT_ARRAY.with(|ty| *ty.get_or_init(|| OBJECT.ty().array()))
    }
}

impl PartialEq for Type {
    #[inline]
    fn eq(&self, other: &Type) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.id());
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.full_name())
    }
}
