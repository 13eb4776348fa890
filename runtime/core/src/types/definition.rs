//! The static description of a .NET type, which costs nothing until a script uses it.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Kind, OBJECT, Type};
use crate::value::Tag;

/// What a definition's instances are.
#[derive(Clone, Copy)]
pub enum Form {
    Primitive(Tag),
    /// Its element type is its type argument, or `object`.
    List,
    Table,
    Class,
}

pub struct TypeDef {
    /// With the namespace.
    pub name: &'static str,
    pub form: Form,
    pub base: Option<&'static TypeDef>,
    /// The slots of instances that are [`Object`](crate::value::Object)s, each as `Name: Type`.
    pub fields: &'static [&'static str],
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
            fields: &[],
            index: AtomicUsize::new(0),
        }
    }

    pub const fn class(name: &'static str) -> TypeDef {
        TypeDef::new(name, Form::Class)
    }

    pub const fn extends(mut self, base: &'static TypeDef) -> TypeDef {
        self.base = Some(base);
        self
    }

    pub const fn fields(mut self, fields: &'static [&'static str]) -> TypeDef {
        self.fields = fields;
        self
    }

    #[inline]
    pub fn ty(&'static self) -> Type {
        let made = MADE.with_borrow(|made| made.get(self.index.load(Relaxed)).copied().flatten());
        made.unwrap_or_else(|| self.make())
    }

    #[cold]
    fn make(&'static self) -> Type {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        let _ = self
            .index
            .compare_exchange(0, NEXT.fetch_add(1, Relaxed), Relaxed, Relaxed);
        let base = self
            .base
            .or((!std::ptr::eq(self, &OBJECT)).then_some(&OBJECT));
        let kind = match self.form {
            Form::Primitive(tag) => Kind::Primitive(tag),
            Form::List => Kind::List {
                element: OBJECT.ty(),
            },
            Form::Table => Kind::Table,
            Form::Class => Kind::Class,
        };
        let name = self.name.rsplit('.').next().unwrap_or(self.name);
        let ty = Type::create(
            name.into(),
            self.name.into(),
            Some(self),
            kind,
            base.map(TypeDef::ty),
        );
        MADE.with_borrow_mut(|made| {
            let index = self.index.load(Relaxed);
            let len = made.len().max(index + 1);
            made.resize(len, None);
            made[index] = Some(ty);
        });
        ty
    }
}
