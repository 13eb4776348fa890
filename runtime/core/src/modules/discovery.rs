//! Finding modules on disk: by path, by name on `PSModulePath`, or by a command that they export.

use std::path::{Path, PathBuf};

use psjit_frontend::ast::StatementKind;

use super::loading::{empty_body, outline};
use super::{Exports, Import, Manifest, Module, Specification, Version, load, load_file, loaded};
use crate::command::Command;
use crate::error::Result;
use crate::name::Name;
use crate::scope::{self, Definition, Meaning, Options};
use crate::script::ScriptBlock;
use crate::text::wildcard::has_wildcards;
use crate::value::Str;
use crate::{artifact, convert, environment, location, name};

/// What `PSModulePath` is when the environment has none.
pub fn default_search_path(home: &str) -> String {
    format!("{home}/.local/share/powershell/Modules:/usr/local/share/powershell/Modules")
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn folders_in(parent: &Path) -> Vec<PathBuf> {
    let entries = parent.read_dir().into_iter().flatten().flatten();
    let mut folders: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(|path| path.is_dir())
        .chain(artifact::subfolders(parent))
        .collect();
    folders.sort();
    folders.dedup();
    folders
}

/// The folder of each module on the module path.
fn module_folders() -> Vec<PathBuf> {
    let search = environment::get("PSModulePath").unwrap_or_default();
    let roots = search.split(':').filter(|root| !root.is_empty());
    let roots = artifact::module_folders()
        .into_iter()
        .chain(roots.map(location::resolve));
    roots.flat_map(|root| folders_in(&root)).collect()
}

/// The manifest or script module at a path that lacks its extension.
fn completed(stem: &Path) -> Option<PathBuf> {
    let files = ["psd1", "psm1", artifact::EXTENSION].map(|it| stem.with_added_extension(it));
    // An artifact on disk comes before the files in it, so that a new one is noticed.
    let on_disk = files.iter().find(|file| file.is_file());
    let found = on_disk.or_else(|| files.iter().find(|file| artifact::is_file(file)));
    found.cloned().map(opened)
}

/// An artifact stands for its entry. One that cannot be opened fails again when it is loaded.
fn opened(file: PathBuf) -> PathBuf {
    let entry = artifact::is_artifact(&file).then(|| artifact::open(&file).ok());
    entry.flatten().unwrap_or(file)
}

/// The file of each version in a module's folder, the newest first.
fn versions_in(folder: &Path) -> Vec<PathBuf> {
    let name = folder.file_name().unwrap_or_default();
    let numbered = |path: PathBuf| Some((Version::parse(path.file_name()?.to_str()?)?, path));
    let mut versions: Vec<_> = folders_in(folder)
        .into_iter()
        .filter_map(numbered)
        .collect();
    versions.sort();
    let folders = versions
        .iter()
        .rev()
        .map(|(_, path)| &**path)
        .chain([folder]);
    folders
        .filter_map(|folder| completed(&folder.join(name)))
        .collect()
}

/// The file of every module on the module path.
pub fn available() -> Vec<PathBuf> {
    module_folders()
        .iter()
        .flat_map(|folder| versions_in(folder))
        .collect()
}

/// The file of the newest module that will do.
pub fn locate(wanted: &Specification) -> Option<PathBuf> {
    let name = wanted.name.to_str();
    let files = if wanted.is_path() {
        let path = location::resolve(&name);
        let file = Some(path.clone())
            .filter(|path| artifact::is_file(path))
            .map(opened)
            .or_else(|| completed(&path));
        let in_version_folder = || {
            Version::parse(path.file_name()?.to_str()?)?;
            completed(&path.join(path.parent()?.file_name()?))
        };
        file.or_else(in_version_folder)
            .into_iter()
            .chain(versions_in(&path))
            .collect()
    } else {
        let is_named = |folder: &&PathBuf| {
            folder
                .file_name()
                .is_some_and(|own| own.eq_ignore_ascii_case(&*name))
        };
        module_folders()
            .iter()
            .filter(is_named)
            .flat_map(|folder| versions_in(folder))
            .collect::<Vec<_>>()
    };
    let version = |file: &Path| {
        let manifest = has_extension(file, "psd1").then(|| Manifest::read(file).ok());
        manifest
            .flatten()
            .map_or(Version::ZERO, |manifest| manifest.version)
    };
    files
        .into_iter()
        .find(|file| !wanted.names_versions() || wanted.admits(version(file)))
}

/// The commands that a module's manifest lists, or else the functions at the top of its script.
pub(super) fn apparent_exports(module: &Module) -> Result<Exports> {
    let listed = |key| {
        module
            .manifest
            .as_ref()
            .map_or(Ok(Vec::new()), |it| it.texts(key))
    };
    let mut functions = listed("FunctionsToExport")?;
    let tree = module.body.map(|body| body.whole_tree());
    let blocks = tree.iter().flat_map(|tree| tree.named_blocks());
    let selection = module
        .manifest
        .as_ref()
        .map(Manifest::selection)
        .transpose()?
        .unwrap_or_default();
    for statement in blocks.flat_map(|block| &block.body.statements) {
        if let StatementKind::Function(function) = &statement.kind {
            let name = Str::from(function.name.as_str());
            if selection
                .functions
                .as_ref()
                .is_none_or(|wanted| wanted.matches(&name))
            {
                functions.push(name);
            }
        }
    }
    let unloaded = Meaning::Function(ScriptBlock::new(empty_body(), None));
    let functions = functions.into_iter().map(|name| (name, unloaded.clone()));
    let aliases = listed("AliasesToExport")?
        .into_iter()
        .map(|name| (name, Meaning::Alias(Str::empty())));
    let named = functions
        .chain(aliases)
        .filter(|(name, _)| !has_wildcards(name.text()));
    let commands = named.map(|(name, meaning)| Definition {
        name,
        meaning,
        options: Options::default(),
        description: Str::empty(),
    });
    Ok(Exports {
        commands: commands.collect(),
        variables: Vec::new(),
    })
}

fn may_load_unasked() -> bool {
    let preference = scope::lookup(name!("PSModuleAutoLoadingPreference"));
    let text = preference.and_then(|value| convert::to_string(&value).ok());
    text.is_none_or(|text| !text.to_str().eq_ignore_ascii_case("None"))
}

/// A module's export, for a name that no scope defines or that was written as `Module\Name`.
pub fn find_command(module: Option<&str>, name: &Str) -> Result<Option<Command>> {
    let known = module.and_then(|module| loaded().into_iter().rfind(|own| own.is_named(module)));
    let module = match known {
        Some(module) => module,
        None => match load_provider(module, name)? {
            Some(module) => module,
            None => return Ok(None),
        },
    };
    match export_named(module.exports(), name) {
        Some(Definition {
            name,
            meaning: Meaning::Function(block),
            ..
        }) => Ok(Some(Command::Function {
            name: Some(name),
            block,
        })),
        Some(Definition {
            meaning: Meaning::Alias(target),
            ..
        }) => Command::find(&target),
        None => Ok(None),
    }
}

fn export_named(exports: Exports, name: &Str) -> Option<Definition> {
    let name = Name::of(name);
    exports
        .commands
        .into_iter()
        .find(|own| Name::of(&own.name) == name)
}

/// The file of a module on the module path, not yet loaded, that seems to have a command.
pub fn provider_of(command: &Str) -> Option<PathBuf> {
    let provides = |file: &PathBuf| {
        outline(file).is_ok_and(|module| {
            !loaded()
                .iter()
                .any(|own| own.is_named(&module.name.to_str()))
                && apparent_exports(&module).is_ok_and(|it| export_named(it, command).is_some())
        })
    };
    available().into_iter().find(provides)
}

/// Imports the module on the module path that has this name, or else that has this command.
fn load_provider(module: Option<&str>, command: &Str) -> Result<Option<&'static Module>> {
    if !may_load_unasked() {
        return Ok(None);
    }
    let module = if let Some(name) = module {
        let wanted = Specification::named(name.into());
        locate(&wanted).map(|_| load(&wanted, &[]))
    } else {
        provider_of(command).map(|file| load_file(&file, &[]))
    };
    let module = module.transpose()?;
    if let Some(module) = module {
        module.import_for(None, &Import::default())?;
    }
    Ok(module)
}
