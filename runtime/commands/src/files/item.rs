//! Items: what a path names on any provider, and the items that a wildcard matches.

use std::fs;
use std::path::Path;
use std::rc::Rc;

use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::text::wildcard::{self, Wildcard};
use psjit_core::text::{Case, collation};
use psjit_core::value::{Object, Str, Value};
use psjit_core::variables::engine::PATH_INFO;
use psjit_core::{location, members};
use psjit_dotnet::io::failure::AtPath;
use psjit_dotnet::io::file_system_info::Entry;
use psjit_dotnet::io::path;

use super::drive::{Drive, Provider};
use super::store::Store;

/// A place on a drive. Nothing need exist there.
#[derive(Clone)]
pub struct Item {
    pub drive: Rc<Drive>,
    /// An absolute path in the file system. In a store it is a name, or empty for the store itself.
    pub path: String,
}

/// Whether a wildcard matches names that start with a dot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hidden {
    Skip,
    Match,
}

/// The drive's name in a path such as `env:HOME`, and what follows the colon.
pub fn split_drive(path: &str) -> Option<(&str, &str)> {
    path.split_once(':')
        .filter(|(drive, _)| !drive.is_empty() && !drive.contains(['/', '\\']))
}

pub fn has_wildcards(path: &str) -> bool {
    path.contains(['*', '?', '[']) && wildcard::has_wildcards(Str::from(path).text())
}

pub fn pattern(text: &Str) -> Result<Wildcard> {
    Wildcard::new(text.text(), Case::Insensitive).map_err(|error| {
        exceptions::WILDCARD_PATTERN
            .error(error.to_string())
            .id("RuntimeException")
    })
}

fn unescape(segment: &str) -> String {
    wildcard::unescape(Str::from(segment).text()).to_string()
}

impl Item {
    pub fn file(path: impl Into<String>) -> Item {
        Item {
            drive: Provider::FileSystem.drive(),
            path: path.into(),
        }
    }

    /// The item that a path names, with wildcards taken as they stand.
    pub fn at(path: &str) -> Result<Item> {
        let (start, rest) = Item::start(path)?;
        Ok(start.join(rest))
    }

    /// Where a path starts, and the part of it that leads on from there.
    fn start(path: &str) -> Result<(Item, &str)> {
        let root = |drive: Rc<Drive>| {
            Item {
                path: drive.root.trim_end_matches('/').into(),
                drive,
            }
            .join("")
        };
        if let Some((provider, rest)) = path.split_once("::")
            && let Some(provider) = Provider::find(provider)
        {
            return Ok((root(provider.drive()), rest));
        }
        if let Some((drive, rest)) = split_drive(path) {
            return Ok((root(Drive::find(drive)?), rest));
        }
        Ok(match path.strip_prefix('~') {
            Some(rest) if rest.is_empty() || rest.starts_with(['/', '\\']) => {
                (Item::file(location::home().to_string_lossy()), rest)
            }
            _ if path.starts_with(['/', '\\']) => (Item::file("/"), path),
            _ => (super::location::current(), path),
        })
    }

    /// The existing items that a path with wildcards matches. One with none gives its item,
    /// whether or not that exists.
    pub fn matching(path: &str, hidden: Hidden) -> Result<Vec<Item>> {
        let (start, rest) = Item::start(path)?;
        if !has_wildcards(rest) {
            return Ok(vec![start.join(&unescape(rest))]);
        }
        let mut items = vec![start];
        for segment in rest
            .split(['/', '\\'])
            .filter(|segment| !segment.is_empty())
        {
            if !has_wildcards(segment) {
                items = items
                    .iter()
                    .map(|item| item.join(&unescape(segment)))
                    .collect();
                continue;
            }
            let pattern = pattern(&segment.into())?;
            items = items
                .iter()
                .flat_map(|item| item.children().unwrap_or_default())
                .collect();
            items.retain(|item| {
                (hidden == Hidden::Match || !item.is_hidden())
                    && pattern.is_match(Str::from(item.name()).text())
            });
        }
        items.retain(Item::exists);
        Ok(items)
    }

    /// The item at a relative path. `..` goes by spelling, and does not follow links.
    pub fn join(&self, relative: &str) -> Item {
        let path = match self.store() {
            Some(_) => match relative.trim_start_matches(['/', '\\']) {
                "" | "." => self.path.clone(),
                name => name.into(),
            },
            None => {
                let joined = format!("{}/{}", self.path, relative.replace('\\', "/"));
                location::normalize(Path::new(&joined))
                    .to_string_lossy()
                    .into_owned()
            }
        };
        Item {
            drive: self.drive.clone(),
            path,
        }
    }

    /// The item of this very name inside this one.
    pub fn child(&self, name: &str) -> Item {
        let path = if self.store().is_some() {
            name.into()
        } else {
            path::join(&self.path, name)
        };
        Item {
            drive: self.drive.clone(),
            path,
        }
    }

    pub fn parent(&self) -> Item {
        let path = if self.store().is_some() {
            ""
        } else {
            path::directory_name(&self.path).unwrap_or("/")
        };
        Item {
            drive: self.drive.clone(),
            path: path.into(),
        }
    }

    /// The store that it is in, unless it is in the file system.
    pub fn store(&self) -> Option<Store> {
        match self.drive.provider {
            Provider::FileSystem => None,
            Provider::Store(store) => Some(store),
        }
    }

    pub fn name(&self) -> &str {
        if self.store().is_some() {
            &self.path
        } else {
            path::file_name(&self.path)
        }
    }

    pub fn exists(&self) -> bool {
        match self.store() {
            Some(store) => self.path.is_empty() || store.entry(&self.path).is_some(),
            None => fs::symlink_metadata(&self.path).is_ok(),
        }
    }

    pub fn is_container(&self) -> bool {
        if self.store().is_some() {
            self.path.is_empty()
        } else {
            Path::new(&self.path).is_dir()
        }
    }

    pub fn is_link(&self) -> bool {
        self.store().is_none() && Path::new(&self.path).is_symlink()
    }

    pub fn is_hidden(&self) -> bool {
        self.store().is_none() && self.name().starts_with('.')
    }

    /// Whether this is the other item, or somewhere inside it.
    pub fn is_within(&self, other: &Item) -> bool {
        self.store().is_none() && Path::new(&self.path).starts_with(&other.path)
    }

    /// What is inside: directories and then the rest, each in the culture's order.
    pub fn children(&self) -> Result<Vec<Item>> {
        let mut listed = Vec::new();
        match self.store() {
            Some(store) if self.path.is_empty() => listed.extend(
                store
                    .names()
                    .into_iter()
                    .map(|name| (true, Str::from(name))),
            ),
            Some(_) => {}
            None => {
                for entry in fs::read_dir(&self.path).at_directory(&self.path)?.flatten() {
                    let is_directory = entry.file_type().is_ok_and(|kind| {
                        kind.is_dir() || kind.is_symlink() && entry.path().is_dir()
                    });
                    listed.push((
                        !is_directory,
                        Str::from(&*entry.file_name().to_string_lossy()),
                    ));
                }
            }
        }
        listed.sort_by(|(left_is_leaf, left), (right_is_leaf, right)| {
            let by_name = || collation::compare(left.text(), right.text(), Case::Insensitive);
            left_is_leaf
                .cmp(right_is_leaf)
                .then_with(by_name)
                .then_with(|| right.text().cmp(&left.text()))
        });
        Ok(listed
            .iter()
            .map(|(_, name)| self.child(&name.to_str()))
            .collect())
    }

    /// The path as PowerShell shows it: with the drive's name, unless that is `/`.
    pub fn drive_path(&self) -> String {
        match Path::new(&self.path).strip_prefix(&self.drive.root) {
            Ok(below) if self.drive.name != "/" => {
                format!("{}:/{}", self.drive.name, below.display())
            }
            _ => self.path.clone(),
        }
    }

    pub fn path_info(&self) -> Value {
        Object::new(
            PATH_INFO.ty().shape(),
            [self.path.as_str().into(), self.drive_path().into()],
        )
        .into()
    }

    /// What `Get-Item` gives.
    pub fn object(&self) -> Value {
        let is_container = self.is_container();
        let mut object = match self.store() {
            Some(store) => store.entry(&self.path).unwrap_or_default(),
            None => Entry::found(&self.path),
        };
        if !object.is_null() {
            self.annotate(&mut object);
            members::add_note(&mut object, "PSIsContainer".into(), is_container.into());
        }
        object
    }

    /// Adds the notes that say where an object came from, by which other commands find it again.
    pub fn annotate(&self, object: &mut Value) {
        let provider = self.drive.provider;
        let qualified = |path: &str| format!("{}::{path}", provider.full_name()).into();
        let mut note = |name: &str, value| members::add_note(object, name.into(), value);
        note("PSPath", qualified(&self.path));
        if self.store().is_none() {
            note("PSParentPath", qualified(&self.parent().path));
            note("PSChildName", self.name().into());
        }
        note("PSDrive", self.drive.object());
        note("PSProvider", provider.object());
    }

    #[cold]
    pub fn not_found(&self) -> Unwind {
        let path = self.drive_path();
        exceptions::ITEM_NOT_FOUND
            .error(format!("There is nothing at the path '{path}'."))
            .with("ItemName", path.as_str())
            .id("PathNotFound")
            .category(Category::ObjectNotFound)
            .target(path)
    }

    /// Gives a bare exception the id that `pwsh` has for an operation, such as `NewItemIOError`.
    #[cold]
    pub fn failed(&self, operation: &str, error: Unwind) -> Unwind {
        let is_denied = error
            .failure()
            .is_some_and(|failure| failure.exception.ty().is(&exceptions::UNAUTHORIZED_ACCESS));
        let (problem, category) = match is_denied {
            true => ("UnauthorizedAccessError", Category::PermissionDenied),
            false => ("IOError", Category::WriteError),
        };
        error
            .id(format!("{operation}{problem}"))
            .category(category)
            .target(self.path.as_str())
    }

    /// The error for an operation that the item's provider does not have.
    #[cold]
    pub fn not_supported(&self, operation: &str) -> Unwind {
        exceptions::PS_NOT_SUPPORTED
            .error(format!(
                "The {} provider cannot {operation}.",
                self.drive.provider.name()
            ))
            .id("NotSupported")
            .category(Category::NotImplemented)
    }
}
