//! From a name to a command: an alias, then a function, a cmdlet, a module's export, and a file.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::info::CommandInfo;
use super::{Cmdlet, Command, aliases, unsupported};
use crate::error::{Category, Result, Unwind, exceptions};
use crate::name::Name;
use crate::scope::{Meaning, Namespace, Scope};
use crate::script::ScriptBlock;
use crate::value::{Str, Value};
use crate::{artifact, convert, environment, location, modules};

/// Aliases may stand for each other in a circle.
const LONGEST_ALIAS_CHAIN: usize = 64;

impl Command {
    /// What a name, script block or command object means in the current scope.
    pub fn resolve(target: &Value) -> Result<Command> {
        if let Some(block) = target.as_script_block() {
            return Ok(Command::Function {
                name: None,
                block: block.clone(),
            });
        }
        let name = match target.as_native::<CommandInfo>() {
            Some(CommandInfo::Command(command)) => return Ok(command.clone()),
            Some(CommandInfo::Alias { target, .. }) => target.clone(),
            None => convert::to_string(target)?,
        };
        if name.is_empty() {
            let message =
                "Only a command's name, a script block or a command object can be called.";
            return Err(Unwind::runtime("BadExpression", message));
        }
        if let Some(command) = Command::find(&name)? {
            return Ok(command);
        }
        if !name.to_str().contains(['-', '/', '\\'])
            && let Some(command) = Command::find(&format!("Get-{name}").into())?
        {
            return Ok(command);
        }
        Err(not_found(&name))
    }

    /// The command of exactly this name or alias.
    pub fn find(name: &Str) -> Result<Option<Command>> {
        let mut name = name.clone();
        for _ in 0..LONGEST_ALIAS_CHAIN {
            match alias_target(&name) {
                Some(target) => name = target,
                None => return Command::find_unaliased(&name),
            }
        }
        Ok(None)
    }

    /// Whether a name is taken by an alias, a function or a cmdlet.
    pub fn is_defined(name: &Str) -> bool {
        alias_target(name).is_some()
            || Command::function(name).is_some()
            || Cmdlet::find(&name.to_str()).is_some()
    }

    pub fn find_unaliased(name: &Str) -> Result<Option<Command>> {
        let text = name.to_str();
        if let Some(command) =
            Command::function(name).or_else(|| Cmdlet::find(&text).map(Command::Cmdlet))
        {
            return Ok(Some(command));
        }
        if let Some((module, rest)) = text
            .split_once('\\')
            .filter(|(module, _)| !matches!(*module, "" | "." | ".." | "~"))
        {
            let exported = if module
                .to_ascii_lowercase()
                .starts_with("microsoft.powershell.")
            {
                Cmdlet::find(rest).map(Command::Cmdlet)
            } else {
                modules::find_command(Some(module), &rest.into())?
            };
            if exported.is_some() {
                return Ok(exported);
            }
        }
        let file = if text.contains(['/', '\\']) {
            runnable(location::resolve(&text))
        } else {
            find_in_path(&text).next()
        };
        match file {
            Some(path) => Command::of_file(&path).map(Some),
            None => modules::find_command(None, name),
        }
    }

    /// The name may start with a scope, as in `global:prompt`.
    pub fn function(name: &Str) -> Option<Command> {
        let look = |scope: Scope, name: &Str| {
            scope.find_definition(Namespace::Functions, Name::existing(name)?)
        };
        let definition = look(Scope::current(), name).or_else(|| {
            let (qualifier, rest) = name.as_ascii()?.split_once(':')?;
            let scope = match qualifier.to_ascii_lowercase().as_str() {
                "global" => Scope::global(),
                "script" => Scope::current().script(),
                "local" | "private" | "function" => Scope::current(),
                _ => return None,
            };
            look(scope, &rest.into())
        })?;
        match &definition.meaning {
            Meaning::Function(block) => Some(Command::Function {
                name: Some(definition.name.clone()),
                block: block.clone(),
            }),
            Meaning::Alias(_) => None,
        }
    }

    /// The script that an artifact was compiled from.
    pub fn of_entry(entry: &Path) -> Result<Command> {
        if is_script(entry) {
            return Command::of_file(entry);
        }
        let holder = artifact::holder(entry).unwrap_or_default();
        let message = format!("'{}' is a module, for Import-Module.", holder.display());
        Err(Unwind::runtime("ArtifactIsModule", message))
    }

    /// A script or a program, by its extension.
    pub fn of_file(path: &Path) -> Result<Command> {
        if artifact::is_artifact(path) {
            Command::of_entry(&artifact::open(path)?)
        } else if is_script(path) {
            Ok(Command::Script {
                path: path.into(),
                block: ScriptBlock::from_file(path)?,
            })
        } else {
            Ok(Command::Program(path.into()))
        }
    }
}

fn alias_target(name: &Str) -> Option<Str> {
    let defined = Name::existing(name)
        .and_then(|name| Scope::current().find_definition(Namespace::Aliases, name));
    match defined.as_ref().map(|definition| &definition.meaning) {
        Some(Meaning::Alias(target)) => Some(target.clone()),
        _ => aliases::find(name.as_ascii()?).map(|(_, target)| target.into()),
    }
}

fn is_script(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("ps1"))
}

/// The file itself, or else the script whose extension was left out.
fn runnable(path: PathBuf) -> Option<PathBuf> {
    if artifact::is_file(&path) {
        return Some(path);
    }
    Some(path.with_added_extension("ps1")).filter(|script| artifact::is_file(script))
}

/// The scripts and executable files of a name in the directories of `PATH`, in order.
pub fn find_in_path(name: &str) -> impl Iterator<Item = PathBuf> {
    let search = environment::get("PATH").unwrap_or_default();
    let directories: Vec<_> = std::env::split_paths(&search)
        .filter(|directory| !directory.as_os_str().is_empty())
        .collect();
    let is_executable = |path: &Path| {
        path.metadata()
            .is_ok_and(|file| file.permissions().mode() & 0o111 != 0)
    };
    let files = directories
        .into_iter()
        .filter_map(move |directory| runnable(location::current().join(directory).join(name)));
    files.filter(move |path| is_script(path) || is_executable(path))
}

/// How many edits lie between two names, ignoring case.
pub fn distance(name: &str, other: &str) -> usize {
    strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase())
}

/// The candidate that a misspelt name was most likely meant to be.
pub fn nearest(name: &str, candidates: impl Iterator<Item = Str>) -> Option<Str> {
    let distances = candidates.map(|candidate| (distance(name, &candidate.to_str()), candidate));
    let (distance, candidate) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= (name.len() / 4).min(2)).then_some(candidate)
}

/// What ends a message about a misspelt name: a question with a space before it, or nothing.
pub fn suggestion(name: &str, candidates: impl Iterator<Item = Str>) -> String {
    nearest(name, candidates).map_or(String::new(), |near| format!(" Did you mean '{near}'?"))
}

#[cold]
pub fn not_found(name: &Str) -> Unwind {
    let text = name.to_str();
    let scopes = std::iter::successors(Some(Scope::current()), |scope| scope.parent());
    let functions = scopes
        .flat_map(|scope| scope.definitions(Namespace::Functions))
        .map(|function| function.name.clone());
    let known = functions.chain(Cmdlet::all().map(|cmdlet| cmdlet.name().into()));
    let problem =
        if unsupported::is_cmdlet(&alias_target(name).unwrap_or_else(|| name.clone()).to_str()) {
            format!("psjit does not support the command '{name}'.")
        } else if !text.contains('/') && runnable(location::resolve(&text)).is_some() {
            format!(
                "There is no command '{name}'. To run the file in this directory, write './{name}'."
            )
        } else {
            format!("There is no command '{name}'.{}", suggestion(&text, known))
        };
    exceptions::COMMAND_NOT_FOUND
        .error(problem)
        .id("CommandNotFoundException")
        .category(Category::ObjectNotFound)
        .target(name)
        .with("CommandName", name)
}
