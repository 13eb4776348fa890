//! What a module exports, and how that gets into a scope and out of it again.

use super::{IMPORTED, LOADED, Module, add_once};
use crate::command::Command;
use crate::command::info::CommandInfo;
use crate::error::Result;
use crate::name::Name;
use crate::scope::{Definition, Meaning, Namespace, Scope, Variable};
use crate::text::patterns::Patterns;
use crate::value::{Str, Value};

#[derive(Clone, Default)]
pub struct Exports {
    /// Functions and aliases, by name.
    pub commands: Vec<Definition>,
    /// `PSVariable`s, which the module and its importers share.
    pub variables: Vec<Value>,
}

/// Which members of each kind are wanted. `None` means all.
#[derive(Clone, Default)]
pub struct Selection {
    pub functions: Option<Patterns>,
    pub aliases: Option<Patterns>,
    pub variables: Option<Patterns>,
}

/// The options of one import.
#[derive(Default)]
pub struct Import {
    pub selection: Selection,
    pub prefix: Option<Str>,
    /// Whether commands that exist already stay.
    pub keeps_existing: bool,
    /// Without one, it goes to the top of the running module, or else to the global scope.
    pub scope: Option<Scope>,
}

pub(super) fn variable_name(variable: &Value) -> &Str {
    &Variable::of(variable).name
}

impl Exports {
    fn select(mut self, selection: &Selection) -> Exports {
        let admits = |patterns: &Option<Patterns>, name| {
            patterns.as_ref().is_none_or(|own| own.matches(&name))
        };
        self.commands.retain(|command| match command.meaning {
            Meaning::Function(_) => admits(&selection.functions, command.name.clone()),
            Meaning::Alias(_) => admits(&selection.aliases, command.name.clone()),
        });
        self.variables
            .retain(|variable| admits(&selection.variables, variable_name(variable).clone()));
        self
    }

    /// Adds more, which replace any of the same name.
    fn merge(&mut self, mut more: Exports) {
        more.commands.append(&mut self.commands);
        more.variables.append(&mut self.variables);
        let key = |it: &Definition| {
            (
                it.name.to_str().to_lowercase(),
                it.meaning.namespace() as u8,
            )
        };
        more.commands.sort_by_cached_key(key);
        more.commands.dedup_by_key(|it| key(it));
        more.variables
            .sort_by_cached_key(|it| variable_name(it).to_str().to_lowercase());
        more.variables.dedup_by(|a, b| a.is_same(b));
        *self = more;
    }

    /// `Get-Item` becomes `Get-MyItem`, and aliases follow the functions that they stand for.
    fn prefixed(mut self, prefix: &Str) -> Exports {
        let rename = |name: &Str| -> Str {
            match name.to_str().split_once('-') {
                Some((verb, noun)) => format!("{verb}-{prefix}{noun}").into(),
                None => format!("{prefix}{name}").into(),
            }
        };
        let names: Vec<_> = self.commands.iter().map(|it| Name::of(&it.name)).collect();
        for command in &mut self.commands {
            command.name = rename(&command.name);
            if let Meaning::Alias(target) = &mut command.meaning
                && names.contains(&Name::of(target))
            {
                *target = rename(target);
            }
        }
        self
    }
}

fn is_same(a: &Meaning, b: &Meaning) -> bool {
    match (a, b) {
        (Meaning::Function(a), Meaning::Function(b)) => a.is_same(b),
        (Meaning::Alias(a), Meaning::Alias(b)) => Name::of(a) == Name::of(b),
        _ => false,
    }
}

impl Module {
    /// Under the names that the last import gave them.
    pub fn exports(&self) -> Exports {
        let exports = self.exports.borrow().clone().unwrap_or_default();
        match &*self.prefix.borrow() {
            prefix if prefix.is_empty() => exports,
            prefix => exports.prefixed(prefix),
        }
    }

    /// `Export-ModuleMember`: adds those of the members defined so far that are selected.
    pub fn export(&self, selection: &Selection) -> Result<()> {
        let scope = self.session()?.scope();
        let definitions =
            [Namespace::Functions, Namespace::Aliases].map(|kind| scope.definitions(kind));
        // Asking for a variable moves it out of its slot, so only the wanted ones are asked for.
        let wanted = scope.variable_names().into_iter().filter(|name| {
            selection
                .variables
                .as_ref()
                .is_some_and(|wanted| wanted.matches(name.text()))
        });
        let all = Exports {
            commands: definitions
                .iter()
                .flatten()
                .map(|it| Definition::clone(it))
                .collect(),
            variables: wanted.filter_map(|name| scope.variable(name)).collect(),
        };
        self.exports
            .borrow_mut()
            .get_or_insert_default()
            .merge(all.select(selection));
        Ok(())
    }

    /// Settles the exports of a module that has run. One that named none exports all its commands.
    pub(super) fn finish_exports(&self) -> Result<()> {
        if self.exports.borrow().is_none() {
            self.export(&Selection::default())?;
        }
        if let Some(manifest) = &self.manifest {
            self.restrict_exports(&manifest.selection()?);
        }
        Ok(())
    }

    pub fn restrict_exports(&self, selection: &Selection) {
        self.exports
            .replace(self.exports.take().map(|exports| exports.select(selection)));
    }

    /// Defines the exports, and lists the module as imported. Gives what was defined.
    pub fn import(&'static self, import: &Import) -> Result<Exports> {
        let importer = Module::current().filter(|_| import.scope != Some(Scope::global()));
        self.import_for(importer, import)
    }

    pub(super) fn import_for(
        &'static self,
        importer: Option<&'static Module>,
        import: &Import,
    ) -> Result<Exports> {
        LOADED.with_borrow_mut(|loaded| add_once(loaded, self));
        let home = match importer {
            Some(importer) => {
                add_once(&mut importer.nested.borrow_mut(), self);
                importer.session()?.scope()
            }
            None => {
                IMPORTED.with_borrow_mut(|imported| add_once(imported, self));
                Scope::global()
            }
        };
        Ok(self.define_exports(import.scope.unwrap_or(home), import))
    }

    pub fn define_exports(&self, scope: Scope, import: &Import) -> Exports {
        let default_prefix = || self.manifest.as_ref()?.text("DefaultCommandPrefix");
        let prefix = import
            .prefix
            .clone()
            .or_else(default_prefix)
            .unwrap_or_default();
        let all = self.exports.borrow().clone().unwrap_or_default();
        let mut exports = all.select(&import.selection).prefixed(&prefix);
        self.prefix.replace(prefix);
        if import.keeps_existing {
            exports
                .commands
                .retain(|command| !Command::is_defined(&command.name));
        }
        exports
            .commands
            .iter()
            .cloned()
            .for_each(|command| scope.define(command));
        exports
            .variables
            .iter()
            .cloned()
            .for_each(|variable| scope.insert_variable(variable));
        exports
    }

    /// Takes its exports out of a scope and the outer ones, unless something has replaced them.
    pub(super) fn withdraw(&self, from: Scope) {
        let exports = self.exports();
        for scope in from.outward() {
            for namespace in [Namespace::Functions, Namespace::Aliases] {
                for defined in scope.definitions(namespace) {
                    if exports.commands.iter().any(|own| self.gave(own, &defined)) {
                        scope.undefine(namespace, Name::of(&defined.name));
                    }
                }
            }
            for variable in &exports.variables {
                scope.detach_variable(variable);
            }
        }
    }

    /// An export keeps its block under any prefix. That of a nested module is the nested one's too.
    fn gave(&self, export: &Definition, defined: &Definition) -> bool {
        is_same(&export.meaning, &defined.meaning)
            && match &defined.meaning {
                Meaning::Function(block) => Module::of_block(block).is_none_or(|owner| {
                    owner == self || !IMPORTED.with_borrow(|imported| imported.contains(&owner))
                }),
                Meaning::Alias(_) => Name::of(&export.name) == Name::of(&defined.name),
            }
    }

    /// The module that a function or alias was imported from, or else was written in.
    pub fn of_command(info: &CommandInfo) -> Option<&'static Module> {
        let (meaning, writer) = match info {
            CommandInfo::Alias { target, .. } => (Meaning::Alias(target.clone()), None),
            CommandInfo::Command(Command::Cmdlet(cmdlet)) => {
                return super::loading::built_in(cmdlet.module());
            }
            CommandInfo::Command(command) => {
                let block = command.block()?;
                (
                    Meaning::Function(block.clone()),
                    Some(Module::of_block(block)?),
                )
            }
        };
        let name = Name::of(&info.name());
        let is_it =
            |own: &Definition| Name::of(&own.name) == name && is_same(&own.meaning, &meaning);
        let exports_it = |module: &&Module| module.exports().commands.iter().any(is_it);
        super::visible().into_iter().find(exports_it).or(writer)
    }
}
