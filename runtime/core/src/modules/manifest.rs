//! A module's manifest: the hashtable in its `.psd1` file.

use std::path::{Path, PathBuf};

use super::{Selection, Specification, Version, data_file};
use crate::error::{Category, Result, Unwind, exceptions};
use crate::text::patterns::Patterns;
use crate::types::TypeDef;
use crate::value::{Str, Table, Value};
use crate::{artifact, convert, enumerate, location};

const KEYS: &str = "RootModule ModuleToProcess ModuleVersion CompatiblePSEditions GUID Author
    CompanyName Copyright Description PowerShellVersion PowerShellHostName PowerShellHostVersion
    DotNetFrameworkVersion CLRVersion ProcessorArchitecture RequiredModules RequiredAssemblies
    ScriptsToProcess TypesToProcess FormatsToProcess NestedModules FunctionsToExport CmdletsToExport
    VariablesToExport AliasesToExport DscResourcesToExport ModuleList FileList PrivateData
    HelpInfoURI DefaultCommandPrefix";

const COMMANDS: [&str; 5] = [
    "ConvertFrom-StringData",
    "Import-LocalizedData",
    "Join-Path",
    "Out-Host",
    "Write-Host",
];

#[derive(Clone)]
pub struct Manifest {
    pub path: PathBuf,
    pub version: Version,
    table: Table,
}

impl Manifest {
    pub fn read(path: &Path) -> Result<Manifest> {
        let invalid = |exception: &'static TypeDef, id: &str, reason: &str| {
            let error = exception.error(format!(
                "The manifest '{}' is not valid. {reason}",
                path.display()
            ));
            error.id(id).category(Category::InvalidData)
        };
        let unusable = |reason: &str| {
            invalid(&exceptions::ARGUMENT, "Modules_InvalidManifest", reason)
                .category(Category::ResourceUnavailable)
        };
        let value = data_file::read(path, &COMMANDS.map(Str::from))
            .map_err(|cause| unusable(&cause.message().to_str()))?;
        let table = value
            .as_table()
            .ok_or_else(|| unusable("It holds no hashtable."))?;
        for (key, _) in table.iter() {
            let key = convert::to_string(&key)?;
            if !KEYS
                .split_ascii_whitespace()
                .any(|known| known.eq_ignore_ascii_case(&key.to_str()))
            {
                let reason = format!("There is no key '{key}'.");
                return Err(invalid(
                    &exceptions::INVALID_OPERATION,
                    "Modules_InvalidManifestMember",
                    &reason,
                ));
            }
        }
        let version = table
            .get_named("ModuleVersion")
            .and_then(|it| Version::of(&it).ok());
        Ok(Manifest {
            path: path.into(),
            version: version.ok_or_else(|| unusable("It needs a ModuleVersion, such as '1.0'."))?,
            table: table.clone(),
        })
    }

    pub fn get(&self, key: &str) -> Option<Value> {
        self.table.get_named(key).filter(|value| !value.is_null())
    }

    pub fn text(&self, key: &str) -> Option<Str> {
        convert::to_string(&self.get(key)?)
            .ok()
            .filter(|text| !text.is_empty())
    }

    pub fn list(&self, key: &str) -> Result<Vec<Value>> {
        self.get(key)
            .map_or(Ok(Vec::new()), |value| enumerate::to_vec(&value))
    }

    pub fn texts(&self, key: &str) -> Result<Vec<Str>> {
        self.list(key)?.iter().map(convert::to_string).collect()
    }

    pub fn root_module(&self) -> Option<Str> {
        self.text("RootModule")
            .or_else(|| self.text("ModuleToProcess"))
    }

    /// A path that the manifest gives relative to itself.
    pub fn resolve(&self, relative: &Str) -> PathBuf {
        location::normalize(
            &self
                .path
                .with_file_name("")
                .join(relative.to_str().replace('\\', "/")),
        )
    }

    /// The file of a root or nested module, which lies beside the manifest or on the module path.
    pub fn part(&self, wanted: &Specification) -> Result<PathBuf> {
        let beside = self.resolve(&wanted.name);
        let script = beside.with_added_extension("psm1");
        let found = Some(script)
            .filter(|script| artifact::is_file(script))
            .or_else(|| {
                let name = (&*beside.to_string_lossy()).into();
                super::locate(&Specification {
                    name,
                    ..wanted.clone()
                })
                .or_else(|| super::locate(wanted))
            });
        found.filter(|file| *file != self.path).ok_or_else(|| {
            self.unmet(
                "Modules_ModuleFileNotFound",
                &format!("'{}', which does not exist", wanted.name),
            )
        })
    }

    /// The error for something that the manifest asks for in vain.
    pub fn unmet(&self, id: &str, need: &str) -> Unwind {
        let error = exceptions::PS_INVALID_OPERATION.error(format!(
            "The manifest '{}' needs {need}.",
            self.path.display()
        ));
        error.id(id).category(Category::ResourceUnavailable)
    }

    /// What its `...ToExport` keys let out.
    pub fn selection(&self) -> Result<Selection> {
        let patterns = |key| {
            self.get(key)
                .map(|_| Patterns::new(&self.texts(key)?))
                .transpose()
        };
        Ok(Selection {
            functions: patterns("FunctionsToExport")?,
            aliases: patterns("AliasesToExport")?,
            variables: patterns("VariablesToExport")?,
        })
    }
}
