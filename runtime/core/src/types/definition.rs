//! The static description of a .NET type, which costs nothing until a script uses it.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{ENUM, Kind, MULTICAST_DELEGATE, Members, OBJECT, Type, VALUE_TYPE};
use crate::value::Tag;

/// What a definition's instances are.
#[derive(Clone, Copy)]
pub enum Form {
    Primitive(Tag),
    /// Its element type is its type argument, or `object`.
    List,
    Table,
    Class,
    Interface,
    /// With the members as `Name=1 Other=2`.
    Enum {
        members: &'static str,
        underlying: Tag,
        is_flags: bool,
    },
    /// With the signature of `Invoke`.
    Delegate(&'static str),
    Nullable,
}

pub struct TypeDef {
    /// With the namespace, and with the arity if it is generic.
    pub name: &'static str,
    pub form: Form,
    /// A generic base takes the type's own arguments.
    pub base: Option<&'static TypeDef>,
    /// The names that signatures use for the type arguments.
    pub parameters: &'static [&'static str],
    /// Separated by spaces. Those that they extend need not be listed.
    pub interfaces: &'static str,
    /// The slots of instances that are [`Object`](crate::value::Object)s, each as `Name: Type`.
    /// Scripts can assign one that ends in ` settable`, and listings omit one that ends in ` hidden`.
    pub fields: &'static [&'static str],
    pub members: Option<fn(&mut Members)>,
    /// Where each engine keeps the type. Zero until the first does.
    index: AtomicUsize,
}

thread_local! {
    static MADE: RefCell<ManuallyDrop<Vec<Option<Type>>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

impl TypeDef {
    pub const fn new(name: &'static str, form: Form) -> TypeDef {
        TypeDef {
            name,
            form,
            base: None,
            parameters: &[],
            interfaces: "",
            fields: &[],
            members: None,
            index: AtomicUsize::new(0),
        }
    }

    pub const fn class(name: &'static str) -> TypeDef {
        TypeDef::new(name, Form::Class)
    }

    /// A value type.
    pub const fn structure(name: &'static str) -> TypeDef {
        TypeDef::class(name).extends(&VALUE_TYPE)
    }

    pub const fn interface(name: &'static str) -> TypeDef {
        TypeDef::new(name, Form::Interface)
    }

    /// An enum over `Int32`, with members written as `None=0 IgnoreCase=1`.
    pub const fn enumeration(name: &'static str, members: &'static str) -> TypeDef {
        let form = Form::Enum {
            members,
            underlying: Tag::Int32,
            is_flags: false,
        };
        TypeDef::new(name, form).extends(&ENUM)
    }

    /// Gives an enum the `Flags` attribute.
    pub const fn flags(mut self) -> TypeDef {
        if let Form::Enum { is_flags, .. } = &mut self.form {
            *is_flags = true;
        }
        self
    }

    /// Changes an enum's underlying type.
    pub const fn underlying(mut self, tag: Tag) -> TypeDef {
        if let Form::Enum { underlying, .. } = &mut self.form {
            *underlying = tag;
        }
        self
    }

    /// A delegate type, with a signature such as `Invoke(T): Boolean`.
    pub const fn delegate(name: &'static str, signature: &'static str) -> TypeDef {
        TypeDef::new(name, Form::Delegate(signature)).extends(&MULTICAST_DELEGATE)
    }

    pub const fn extends(mut self, base: &'static TypeDef) -> TypeDef {
        self.base = Some(base);
        self
    }

    pub const fn generic(mut self, parameters: &'static [&'static str]) -> TypeDef {
        self.parameters = parameters;
        self
    }

    pub const fn implements(mut self, interfaces: &'static str) -> TypeDef {
        self.interfaces = interfaces;
        self
    }

    pub const fn fields(mut self, fields: &'static [&'static str]) -> TypeDef {
        self.fields = fields;
        self
    }

    pub const fn members(mut self, declare: fn(&mut Members)) -> TypeDef {
        self.members = Some(declare);
        self
    }

    /// The name without its namespace or enclosing type.
    pub fn short_name(&self) -> &'static str {
        self.name.rsplit(['.', '+']).next().unwrap_or(self.name)
    }

    /// The type, which for a generic definition is the open one.
    #[inline]
    pub fn ty(&'static self) -> Type {
        let made = MADE.with_borrow(|made| made.get(self.index.load(Relaxed)).copied().flatten());
        made.unwrap_or_else(|| self.make())
    }

    /// A generic type with these arguments.
    pub fn of(&'static self, arguments: &[Type]) -> Type {
        if arguments.is_empty() || self.parameters.is_empty() {
            return self.ty();
        }
        self.ty().derive(
            |ty| ty.arguments() == arguments,
            || self.instantiate(arguments),
        )
    }

    #[cold]
    fn make(&'static self) -> Type {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        let _ = self
            .index
            .compare_exchange(0, NEXT.fetch_add(1, Relaxed), Relaxed, Relaxed);
        let ty = self.instantiate(&[]);
        MADE.with_borrow_mut(|made| {
            let index = self.index.load(Relaxed);
            let len = made.len().max(index + 1);
            made.resize(len, None);
            made[index] = Some(ty);
        });
        ty
    }

    fn instantiate(&'static self, arguments: &[Type]) -> Type {
        let is_root = std::ptr::eq(self, &OBJECT) || matches!(self.form, Form::Interface);
        let base = self.base.or((!is_root).then_some(&OBJECT));
        let first = || arguments.first().copied().unwrap_or_else(|| OBJECT.ty());
        let kind = match self.form {
            Form::Primitive(tag) => Kind::Primitive(tag),
            Form::List => Kind::List { element: first() },
            Form::Table => Kind::Table,
            Form::Class => Kind::Class,
            Form::Interface => Kind::Interface,
            Form::Enum { underlying, .. } => Kind::Enum { underlying },
            Form::Delegate(_) => Kind::Delegate,
            Form::Nullable => Kind::Nullable(first()),
        };
        let listed: Vec<&str> = match arguments {
            [] => self.parameters.to_vec(),
            _ => arguments.iter().map(|ty| ty.full_name()).collect(),
        };
        let full_name = match listed[..] {
            [] => self.name.into(),
            _ => format!("{}[{}]", self.name, listed.join(",")),
        };
        let base = base.map(|base| base.of(arguments));
        Type::create(
            self.short_name().into(),
            full_name,
            Some(self),
            kind,
            base,
            arguments,
        )
    }
}
