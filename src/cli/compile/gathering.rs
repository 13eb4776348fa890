//! Finds the files that go into an artifact, and runs no script to do so.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use psjit_core::artifact::{self, File, MODULES};
use psjit_core::error::{self, record};
use psjit_core::modules::{self, Manifest, Specification};
use psjit_core::script::ScriptBlock;
use psjit_core::text::patterns::Patterns;
use psjit_core::value::Str;
use psjit_core::{environment, location};
use psjit_frontend::ast::Requirement;

use super::{Outcome, has_extension};
use crate::cli::check::files::{self, Load};
use crate::cli::complain;

pub struct Gathered {
    /// The entry's folder.
    root: PathBuf,
    output: PathBuf,
    /// The folders on `PSModulePath`.
    module_roots: Vec<PathBuf>,
    files: BTreeMap<String, File>,
    followed: BTreeSet<PathBuf>,
}

impl Gathered {
    pub fn new(entry: &Path, output: &Path) -> Gathered {
        let search = environment::get("PSModulePath").unwrap_or_default();
        let roots = search.split(':').filter(|root| !root.is_empty());
        Gathered {
            root: entry.parent().unwrap_or(entry).into(),
            output: output.into(),
            module_roots: roots.map(location::resolve).collect(),
            files: BTreeMap::new(),
            followed: BTreeSet::new(),
        }
    }

    pub fn take_files(&mut self) -> BTreeMap<String, File> {
        std::mem::take(&mut self.files)
    }

    /// Whether a script or an artifact has gone in.
    pub fn has(&self, path: &Path) -> bool {
        self.followed.contains(path)
    }

    /// A file's path in the artifact.
    pub fn name_of(&self, path: &Path) -> Outcome<String> {
        let mut roots = self.module_roots.iter();
        let installed = roots.find_map(|root| path.strip_prefix(root).ok());
        let name = match installed {
            Some(rest) if !path.starts_with(&self.root) => Path::new(MODULES).join(rest),
            _ => {
                let pairs = self.root.iter().zip(path);
                let shared = pairs.take_while(|(ours, theirs)| ours == theirs).count();
                let up = self.root.iter().skip(shared).map(|_| "..".as_ref());
                up.chain(path.iter().skip(shared)).collect()
            }
        };
        let name = name.to_str().map(String::from);
        name.ok_or_else(|| format!("the name '{}' is not valid UTF-8", path.display()))
    }

    fn add(&mut self, path: &Path) -> Outcome<&mut File> {
        if path.canonicalize().ok() == self.output.canonicalize().ok() && path.exists() {
            return Err(format!("the output would replace '{}'", path.display()));
        }
        let file = File {
            bytes: fs::read(path)
                .map_err(|cause| format!("cannot read '{}': {cause}", path.display()))?,
            is_included: false,
            bodies: None,
        };
        Ok(self.files.entry(self.name_of(path)?).or_insert(file))
    }

    /// Adds a script or module, and all that it loads by a constant path or name.
    pub fn add_loaded(&mut self, path: &Path) -> Outcome<()> {
        let path = artifact::holder(path).unwrap_or_else(|| path.into());
        if !self.followed.insert(path.clone()) {
            return Ok(());
        }
        let failed = |cause| {
            record::report(cause);
            format!("cannot compile '{}'", path.display())
        };
        let file = self.add(&path)?;
        let loads = if artifact::is_artifact(&path) {
            artifact::open(&path).map(|_| Vec::new())
        } else if has_extension(&path, &["psd1"]) {
            parts_of_manifest(&path)
        } else {
            loads_of_script(&path, file)
        };
        let loads = loads.map_err(failed)?;
        loads.iter().try_for_each(|load| self.add_loaded(load))
    }

    /// Adds the files that match a pattern, which is relative to the entry's folder.
    pub fn include(&mut self, pattern: &str) -> Outcome<()> {
        let whole = location::normalize(&self.root.join(pattern));
        let mut found = vec![PathBuf::new()];
        let root_parts = self.root.iter().map(Some).chain(std::iter::repeat(None));
        for (part, root_part) in whole.iter().zip(root_parts) {
            let text = part.to_string_lossy();
            found = if root_part == Some(part) || !text.contains(['*', '?', '[']) {
                found.iter().map(|folder| folder.join(part)).collect()
            } else if text == "**" {
                found.into_iter().flat_map(with_descendants).collect()
            } else {
                let wanted = Patterns::new(&[Str::from(&*text)])
                    .map_err(|_| format!("'{pattern}' is not a valid pattern"))?;
                let fits = |path: &PathBuf| {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    wanted.matches(&Str::from(&*name))
                };
                found
                    .iter()
                    .flat_map(|it| entries(it))
                    .filter(fits)
                    .collect()
            };
        }
        found.retain(|path| path.is_file() && *path != self.output);
        if found.is_empty() {
            let root = self.root.display();
            return Err(format!("no file in '{root}' matches --include '{pattern}'"));
        }
        found.sort();
        for path in found {
            self.add(&path)?.is_included = true;
            if has_extension(&path, &["ps1", "psm1"]) {
                self.add_loaded(&path)?;
            }
        }
        Ok(())
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).collect()
}

fn with_descendants(path: PathBuf) -> Vec<PathBuf> {
    let below = match path.is_symlink() {
        true => Vec::new(),
        false => entries(&path),
    };
    let below = below.into_iter().flat_map(with_descendants);
    below.chain([path]).collect()
}

/// Gives a script its outline, and tells which files it loads.
fn loads_of_script(path: &Path, file: &File) -> error::Result<Vec<PathBuf>> {
    let body = ScriptBlock::from_file(path)?.body();
    let source = &body.script.source;
    let parsed = files::File::parse(path, file.bytes.clone());
    for (span, Load::Script(name) | Load::Module(name)) in &parsed.missing {
        let (path, line) = (path.display(), source.line(span.start));
        complain(&format!(
            "warning: {path}:{line}: '{name}' was not found, and is left out"
        ));
    }
    if parsed.has_unknown_loads && parsed.missing.is_empty() {
        complain(&format!(
            "note: '{}' loads code by no constant path; such files need --include",
            path.display()
        ));
    }
    let loads = parsed.loads.iter();
    let mut loads =
        Vec::from_iter(loads.map(|it| location::normalize(&location::current().join(it))));
    for requires in &body.ast.requires {
        if let Requirement::Modules(names) = &requires.requirement {
            for name in names {
                loads.extend(modules::locate(&psjit_core::prepare::specification(
                    body, name,
                )?));
            }
        }
    }
    Ok(loads)
}

fn parts_of_manifest(path: &Path) -> error::Result<Vec<PathBuf>> {
    let manifest = Manifest::read(path)?;
    let mut wanted = Vec::from_iter(manifest.root_module().map(Specification::named));
    for key in ["NestedModules", "ScriptsToProcess", "RequiredModules"] {
        for entry in manifest.list(key)? {
            wanted.push(Specification::of(&entry)?);
        }
    }
    wanted.retain(|it| !files::is_built_in(&it.name.to_str()));
    wanted.iter().map(|it| manifest.part(it)).collect()
}
