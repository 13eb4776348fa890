//! The functions and aliases of a scope.
//!
//! Call sites keep what a name resolved to for as long as the name's version stays the same, so
//! every change bumps it, and so does the end of a scope that defined the name.

use std::rc::Rc;

use foldhash::fast::FixedState;
use indexmap::IndexMap;

use super::{Options, Scope, global_frame};
use crate::error::{Category, Result, exceptions};
use crate::frame::Frame;
use crate::name::Name;
use crate::script::ScriptBlock;
use crate::value::Str;

/// A function or alias in a scope.
#[derive(Clone)]
pub struct Definition {
    pub name: Str,
    pub meaning: Meaning,
    pub options: Options,
    pub description: Str,
}

#[derive(Clone)]
pub enum Meaning {
    Function(ScriptBlock),
    /// The name that an alias stands for.
    Alias(Str),
}

impl Meaning {
    pub fn namespace(&self) -> Namespace {
        match self {
            Meaning::Function(_) => Namespace::Functions,
            Meaning::Alias(_) => Namespace::Aliases,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Functions,
    Aliases,
}

#[derive(Default)]
pub(super) struct Definitions(IndexMap<(Namespace, Name), Entry, FixedState>);

/// A definition in a scope, which tells the name's cells when it comes and goes.
struct Entry {
    name: Name,
    definition: Rc<Definition>,
    is_local: bool,
}

impl Entry {
    fn announce(&self, change: i32) {
        let cells = self.name.cells();
        self.name.command_changed();
        // Who sees a private definition depends on the scope, as it does for a local one.
        if self.is_local {
            cells
                .local_commands
                .set(cells.local_commands.get().wrapping_add_signed(change));
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.announce(-1);
    }
}

fn definition_in(frame: &Frame, namespace: Namespace, name: Name) -> Option<Rc<Definition>> {
    Some(
        frame
            .extras()?
            .borrow()
            .definitions
            .0
            .get(&(namespace, name))?
            .definition
            .clone(),
    )
}

impl Scope {
    pub fn define(self, definition: Definition) {
        let frame = self.0.scope();
        let namespace = definition.meaning.namespace();
        let name = Name::of(&definition.name);
        let is_local = !frame.is(global_frame()) || definition.options.has(Options::PRIVATE);
        let entry = Entry {
            name,
            definition: definition.into(),
            is_local,
        };
        entry.announce(1);
        let old = frame
            .ensure_extras()
            .borrow_mut()
            .definitions
            .0
            .insert((namespace, name), entry);
        drop(old);
    }

    /// Like [`Scope::define`], but what is read-only or constant in this scope stays.
    pub fn redefine(self, definition: Definition) -> Result<()> {
        let is_fixed = |old: Rc<Definition>| {
            old.options
                .has(Options(Options::READ_ONLY.0 | Options::CONSTANT.0))
        };
        let namespace = definition.meaning.namespace();
        if self
            .definition(namespace, Name::of(&definition.name))
            .is_some_and(is_fixed)
        {
            let id = if namespace == Namespace::Functions {
                "FunctionNotWritable"
            } else {
                "AliasNotWritable"
            };
            let error = exceptions::SESSION_STATE_UNAUTHORIZED_ACCESS
                .error(format!("'{}' is read-only or constant.", definition.name));
            return Err(error
                .id(id)
                .category(Category::WriteError)
                .target(definition.name));
        }
        self.define(definition);
        Ok(())
    }

    pub fn undefine(self, namespace: Namespace, name: Name) {
        let extras = self.0.scope().extras();
        drop(extras.and_then(|extras| {
            extras
                .borrow_mut()
                .definitions
                .0
                .shift_remove(&(namespace, name))
        }));
    }

    /// A function or alias of this very scope.
    pub fn definition(self, namespace: Namespace, name: Name) -> Option<Rc<Definition>> {
        definition_in(self.0.scope(), namespace, name)
    }

    /// A function or alias, looking outward from this scope.
    pub fn find_definition(self, namespace: Namespace, name: Name) -> Option<Rc<Definition>> {
        self.locate(namespace, name)
            .map(|(_, definition)| definition)
    }

    /// The same, with the scope that has it.
    pub fn locate(self, namespace: Namespace, name: Name) -> Option<(Scope, Rc<Definition>)> {
        let visible = |frame: &'static Frame| {
            let definition = definition_in(frame, namespace, name)?;
            let is_hidden = definition.options.has(Options::PRIVATE) && !frame.is(self.0.scope());
            (!is_hidden).then_some((Scope(frame), definition))
        };
        match name.cells().local_commands.get() {
            0 => visible(global_frame()),
            _ => self.0.chain().find_map(visible),
        }
    }

    pub fn definitions(self, namespace: Namespace) -> Vec<Rc<Definition>> {
        let Some(extras) = self.0.scope().extras() else {
            return Vec::new();
        };
        let definitions = &extras.borrow().definitions.0;
        definitions
            .iter()
            .filter(|((own, _), _)| *own == namespace)
            .map(|(_, entry)| entry.definition.clone())
            .collect()
    }
}
