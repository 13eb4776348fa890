//! Scopes: variables, functions and aliases by name.
#![allow(unused_variables, dead_code)]

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::binder::Constraint;
use crate::error::Result;
use crate::name::Name;
use crate::script::{Body, Origin, ScriptBlock};
use crate::value::{Str, Value};

/// A running frame. It must not be kept after the call that obtained it returns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Scope(usize);

/// `ScopedItemOptions`, with its numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Options(pub u8);

impl Options {
    pub const READ_ONLY: Options = Options(1);
    pub const CONSTANT: Options = Options(2);
    pub const PRIVATE: Options = Options(4);
    pub const ALL_SCOPE: Options = Options(8);

    pub fn has(self, option: Options) -> bool {
        self.0 & option.0 != 0
    }
}

/// The state of a `PSVariable` object. `Value::as_native` gives it.
pub struct Variable {
    pub name: Str,
    pub options: Cell<Options>,
    pub description: RefCell<Str>,
    pub constraint: RefCell<Option<Rc<Constraint>>>,
}

impl Variable {
    /// A `PSVariable` object that is in no scope yet.
    pub fn create(name: Str, value: Value, options: Options) -> Value {
        todo!()
    }
    pub fn get(&self) -> Value {
        todo!()
    }
    /// Assigns, honouring the options and the constraint.
    pub fn set(&self, value: Value) -> Result<()> {
        todo!()
    }
    /// Assigns whatever the options are.
    pub fn force(&self, value: Value) -> Result<()> {
        todo!()
    }
}

/// The state of a `[ref]`. `Value::as_native` gives it.
pub struct Reference {}

impl Reference {
    /// A `[ref]` that holds a value of its own.
    pub fn boxing(value: Value) -> Value {
        todo!()
    }
    pub fn get(&self) -> Value {
        todo!()
    }
    pub fn set(&self, value: Value) -> Result<()> {
        todo!()
    }
}

/// A function or alias in a scope.
pub struct Definition {
    pub name: Str,
    pub meaning: Meaning,
    pub options: Options,
    pub description: Str,
}

pub enum Meaning {
    Function(ScriptBlock),
    /// The name that an alias stands for.
    Alias(Str),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Functions,
    Aliases,
}

/// The value of a variable as the current scope sees it, such as a preference or `$OFS`.
pub fn lookup(name: Name) -> Option<Value> {
    todo!()
}

/// The version of strict mode in force, or zero.
pub fn strict_version() -> u8 {
    todo!()
}

impl Scope {
    pub fn current() -> Scope {
        todo!()
    }
    pub fn global() -> Scope {
        todo!()
    }
    /// What `$script:` means here.
    pub fn script(self) -> Scope {
        todo!()
    }
    /// The next scope outward, as `-Scope 1` counts.
    pub fn parent(self) -> Option<Scope> {
        todo!()
    }
    /// The frame that called this one.
    pub fn caller(self) -> Option<Scope> {
        todo!()
    }
    /// Makes this the current scope for a while, as a stage does when an earlier stage writes to it.
    pub fn enter<R>(self, run: impl FnOnce() -> R) -> R {
        todo!()
    }
    pub fn body(self) -> &'static Body {
        todo!()
    }
    /// What the frame is running now.
    pub fn origin(self) -> Origin {
        todo!()
    }
    pub fn invocation(self) -> Option<Rc<dyn std::any::Any>> {
        todo!()
    }
    /// Whether a `try` or `trap` here or up the call stack is waiting for errors.
    pub fn has_handler(self) -> bool {
        todo!()
    }
    pub fn set_strict_version(self, version: u8) {
        todo!()
    }

    /// `$name`, looking outward from this scope.
    pub fn lookup(self, name: Name) -> Option<Value> {
        todo!()
    }
    /// `$name = $value` in this scope.
    pub fn assign(self, name: &Str, value: Value) -> Result<()> {
        todo!()
    }
    /// The `PSVariable` of a variable in this very scope.
    pub fn variable(self, name: Name) -> Option<Value> {
        todo!()
    }
    /// The `PSVariable` of a variable, looking outward from this scope.
    pub fn find_variable(self, name: Name) -> Option<Value> {
        todo!()
    }
    /// The `PSVariable`s of this very scope.
    pub fn variables(self) -> Vec<Value> {
        todo!()
    }
    /// Puts a `PSVariable` in this scope, in place of any of that name.
    pub fn insert_variable(self, variable: Value) {
        todo!()
    }
    pub fn remove_variable(self, name: Name) {
        todo!()
    }

    pub fn define(self, definition: Definition) {
        todo!()
    }
    pub fn undefine(self, namespace: Namespace, name: Name) {
        todo!()
    }
    /// A function or alias of this very scope.
    pub fn definition(self, namespace: Namespace, name: Name) -> Option<Rc<Definition>> {
        todo!()
    }
    /// A function or alias, looking outward from this scope.
    pub fn find_definition(self, namespace: Namespace, name: Name) -> Option<Rc<Definition>> {
        todo!()
    }
    pub fn definitions(self, namespace: Namespace) -> Vec<Rc<Definition>> {
        todo!()
    }
}
