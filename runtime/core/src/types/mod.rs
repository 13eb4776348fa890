//! .NET types: static definitions, and the types that are made from them on first use.

mod builtin;
mod definition;

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::ManuallyDrop;

pub use builtin::*;
pub use definition::{Form, TypeDef};
use psjit_frontend::ast::TypeName;

use crate::error::Result;
use crate::script::Script;
use crate::value::{Field, FieldKind, Shape, Tag};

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
    kind: Kind,
    base: Option<Type>,
    arguments: Box<[Type]>,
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
    ) -> Type {
        ALL.with_borrow_mut(|all| {
            let ty = Type(Box::leak(Box::new(TypeInfo {
                id: all.len() as u32,
                name,
                full_name,
                def,
                kind,
                base,
                arguments: Box::default(),
                shape: OnceCell::new(),
                array: OnceCell::new(),
            })));
            all.push(ty);
            ty
        })
    }

    /// The type that a name means in a script, given its classes and `using namespace` lines.
    pub fn resolve(name: &TypeName, script: &Script) -> Result<Type> {
        todo!("{name} {}", script.source.text())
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

    pub fn full_name(self) -> &'static str {
        &self.0.full_name
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.0.kind
    }

    pub fn base(self) -> Option<Type> {
        self.0.base
    }

    /// Whether the type was made from this definition, with whatever type arguments.
    #[inline]
    pub fn is(self, def: &TypeDef) -> bool {
        self.0.def.is_some_and(|own| std::ptr::eq(own, def))
    }

    /// The type arguments of a generic type.
    #[inline]
    pub fn arguments(self) -> &'static [Type] {
        &self.0.arguments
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

    /// Whether a value of this type is a `target`: by inheritance, an interface or array covariance.
    pub fn is_assignable_to(self, target: Type) -> bool {
        std::iter::successors(Some(self), |ty| ty.base()).any(|ty| ty == target)
    }

    /// The shape that instances start with.
    #[inline]
    pub fn shape(self) -> &'static Shape {
        self.0.shape.get_or_init(|| {
            let mut fields = self
                .base()
                .map_or(Vec::new(), |base| base.shape().fields.to_vec());
            let kind = FieldKind::Typed {
                ty: OBJECT.ty(),
                is_read_only: false,
                is_hidden: false,
                is_validated: false,
            };
            let own = self.0.def.map_or(&[][..], |def| def.fields);
            fields.extend(
                own.iter()
                    .map(|field| Field::new(field.split(':').next().unwrap_or(field), kind)),
            );
            Shape::root(self, fields)
        })
    }

    /// The type of one-dimensional arrays of this type.
    pub fn array(self) -> Type {
        *self.0.array.get_or_init(|| {
            let kind = Kind::Array {
                element: self,
                rank: 1,
            };
            Type::create(
                format!("{}[]", self.name()),
                format!("{}[]", self.full_name()),
                None,
                kind,
                Some(ARRAY.ty()),
            )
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
