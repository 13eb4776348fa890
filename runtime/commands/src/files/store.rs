//! The providers that are flat lists of names: `env:`, `variable:`, `function:` and `alias:`.

use psjit_core::command::info::CommandInfo;
use psjit_core::command::{Command, aliases};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::name::Name;
use psjit_core::scope::{Definition, Meaning, Namespace, Options, Scope, Variable};
use psjit_core::script::ScriptBlock;
use psjit_core::types::DICTIONARY_ENTRY;
use psjit_core::value::{Object, Str, Value};
use psjit_core::{convert, environment, variables};
use psjit_frontend::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Store {
    Aliases,
    Environment,
    Functions,
    Variables,
}

/// What may be done to a read-only entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protection {
    Respect,
    Override,
}

impl Store {
    /// Every name that the current scope sees, in no order.
    pub fn names(self) -> Vec<String> {
        let scopes = std::iter::successors(Some(Scope::current()), |scope| scope.parent());
        let mut names: Vec<String> = match self {
            Store::Environment => {
                return environment::all()
                    .into_iter()
                    .map(|(name, _)| name)
                    .collect();
            }
            Store::Variables => scopes
                .flat_map(Scope::variables)
                .filter_map(|variable| Some(variable.as_native::<Variable>()?.name.to_string()))
                .chain(variables::builtin_names().into_iter().map(String::from))
                .collect(),
            Store::Aliases | Store::Functions => scopes
                .flat_map(|scope| scope.definitions(self.namespace()))
                .map(|definition| definition.name.to_string())
                .collect(),
        };
        if self == Store::Aliases {
            names.extend(aliases::all().map(|(name, _)| name.to_owned()));
        }
        names.sort_by_cached_key(|name| name.to_lowercase());
        names.dedup_by(|a, b| a.eq_ignore_ascii_case(b));
        names
    }

    /// What `Get-Item` gives.
    pub fn entry(self, name: &str) -> Option<Value> {
        if self == Store::Environment {
            let value = environment::get(name)?;
            return Some(
                Object::new(DICTIONARY_ENTRY.ty().shape(), [name.into(), value.into()]).into(),
            );
        }
        let (scope, name) = split_scope(name);
        if self == Store::Variables {
            return scope
                .find_variable(Name::new(name))
                .or_else(|| crate::session::variable::implicit(&name.into(), Some(scope)));
        }
        let Some(definition) = scope.find_definition(self.namespace(), Name::new(name)) else {
            let (name, target) = aliases::find(name).filter(|_| self == Store::Aliases)?;
            return Some(
                CommandInfo::Alias {
                    name: name.into(),
                    target: target.into(),
                }
                .into(),
            );
        };
        let name = definition.name.clone();
        Some(match &definition.meaning {
            Meaning::Function(block) => Command::Function {
                name: Some(name),
                block: block.clone(),
            }
            .into(),
            Meaning::Alias(target) => CommandInfo::Alias {
                name,
                target: target.clone(),
            }
            .into(),
        })
    }

    /// What `Get-Content` gives.
    pub fn content(self, name: &str) -> Option<Value> {
        let entry = self.entry(name)?;
        match self {
            Store::Environment => entry.as_object()?.field("Value"),
            Store::Variables => entry.as_native().map(Variable::get),
            Store::Aliases | Store::Functions => match entry.as_native()? {
                CommandInfo::Alias { target, .. } => Some(target.into()),
                CommandInfo::Command(command) => command.block().cloned().map(Value::from),
            },
        }
    }

    /// Null removes any entry but a variable.
    pub fn set(self, name: &str, value: &Value, protection: Protection) -> Result<()> {
        let (scope, bare) = split_scope(name);
        let meaning = match self {
            Store::Variables => return set_variable(scope, bare, value, protection),
            _ if value.is_null() => return self.remove(name, protection),
            Store::Environment => {
                environment::set(name, Some(&convert::to_string(value)?.to_str()));
                return Ok(());
            }
            Store::Aliases => Meaning::Alias(convert::to_string(value)?),
            Store::Functions => Meaning::Function(function_body(value)?),
        };
        let old = scope.definition(self.namespace(), Name::new(bare));
        let options = old.map(|old| old.options).unwrap_or_default();
        self.check(bare, options, protection, "NotWritable")?;
        scope.define(Definition {
            name: bare.into(),
            meaning,
            options,
            description: Str::empty(),
        });
        Ok(())
    }

    /// Removes the entry from the nearest scope that has it.
    pub fn remove(self, name: &str, protection: Protection) -> Result<()> {
        if self == Store::Environment {
            environment::set(name, None);
            return Ok(());
        }
        let (scope, bare) = split_scope(name);
        let name = Name::new(bare);
        for scope in std::iter::successors(Some(scope), |scope| scope.parent()) {
            if self == Store::Variables {
                let Some(variable) = scope.variable(name) else {
                    continue;
                };
                let options = variable
                    .as_native::<Variable>()
                    .map(|variable| variable.options.get());
                self.check(
                    bare,
                    options.unwrap_or_default(),
                    protection,
                    "NotRemovable",
                )?;
                scope.remove_variable(name);
                return Ok(());
            }
            if let Some(definition) = scope.definition(self.namespace(), name) {
                self.check(bare, definition.options, protection, "NotRemovable")?;
                scope.undefine(self.namespace(), name);
                return Ok(());
            }
        }
        if self == Store::Aliases {
            aliases::remove(bare);
        }
        Ok(())
    }

    fn namespace(self) -> Namespace {
        if self == Store::Aliases {
            Namespace::Aliases
        } else {
            Namespace::Functions
        }
    }

    fn check(
        self,
        name: &str,
        options: Options,
        protection: Protection,
        problem: &str,
    ) -> Result<()> {
        let is_read_only = options.has(Options::READ_ONLY) && protection == Protection::Respect;
        if !is_read_only && !options.has(Options::CONSTANT) {
            return Ok(());
        }
        let noun = super::drive::Provider::Store(self).name();
        Err(exceptions::SESSION_STATE_UNAUTHORIZED_ACCESS
            .error(format!(
                "The {} '{name}' is read-only or constant.",
                noun.to_lowercase()
            ))
            .id(format!("{noun}{problem}"))
            .category(Category::WriteError)
            .target(name))
    }
}

/// Takes `global:` and its like off a name.
fn split_scope(name: &str) -> (Scope, &str) {
    match name.split_once(':') {
        Some((scope, bare)) if scope.eq_ignore_ascii_case("global") => (Scope::global(), bare),
        Some((scope, bare)) if scope.eq_ignore_ascii_case("script") => {
            (Scope::current().script(), bare)
        }
        Some((scope, bare)) if scope.eq_ignore_ascii_case("local") => (Scope::current(), bare),
        _ => (Scope::current(), name),
    }
}

fn set_variable(scope: Scope, name: &str, value: &Value, protection: Protection) -> Result<()> {
    let existing = scope
        .variable(Name::new(name))
        .filter(|_| protection == Protection::Override);
    match existing.as_ref().and_then(Value::as_native::<Variable>) {
        Some(variable) if !variable.options.get().has(Options::CONSTANT) => {
            variable.force(value.clone())
        }
        _ => scope.assign(&name.into(), value.clone()),
    }
}

fn function_body(value: &Value) -> Result<ScriptBlock> {
    let of_command = || match value.as_native()? {
        CommandInfo::Command(command) => command.block(),
        CommandInfo::Alias { .. } => None,
    };
    match value.as_script_block().or_else(of_command) {
        Some(block) => Ok(block.clone()),
        None => ScriptBlock::parse(Source::anonymous(convert::to_string(value)?.to_string())),
    }
}
