//! The items that a command's `-Path` or `-LiteralPath` names, narrowed by `-Filter`, `-Include`
//! and `-Exclude`.

use std::path::PathBuf;

use psjit_core::command::Context;
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::text::Case;
use psjit_core::text::wildcard::Wildcard;
use psjit_core::value::Str;
use psjit_dotnet::io::directory::search_pattern;

use super::item::{self, Hidden, Item};
use super::store::Protection;

pub(super) struct Selection {
    pub paths: Vec<Str>,
    is_literal: bool,
    pub hidden: Hidden,
    filter: Option<Wildcard>,
    pub include: Vec<Wildcard>,
    pub exclude: Vec<Wildcard>,
}

impl Selection {
    /// For a command that has only the path parameters.
    pub fn of_paths(cx: &Context) -> Selection {
        let is_literal = cx.has("LiteralPath");
        Selection {
            paths: cx.strings(if is_literal { "LiteralPath" } else { "Path" }),
            is_literal,
            hidden: if cx.switch("Force") {
                Hidden::Match
            } else {
                Hidden::Skip
            },
            filter: None,
            include: Vec::new(),
            exclude: Vec::new(),
        }
    }

    pub fn new(cx: &Context) -> Result<Selection> {
        let patterns = |parameter| {
            cx.strings(parameter)
                .iter()
                .map(item::pattern)
                .collect::<Result<_>>()
        };
        let filter = cx.string("Filter").filter(|filter| !filter.is_empty());
        Ok(Selection {
            filter: filter.map(|filter| search_pattern(&filter.to_str(), Case::Insensitive)),
            include: patterns("Include")?,
            exclude: patterns("Exclude")?,
            ..Selection::of_paths(cx)
        })
    }

    pub fn is_wildcard(&self, path: &Str) -> bool {
        !self.is_literal && item::has_wildcards(&path.to_str())
    }

    pub fn admits(&self, item: &Item) -> bool {
        let matches = |pattern: &Wildcard| pattern.is_match(Str::from(item.name()).text());
        self.filter.as_ref().is_none_or(matches)
            && (self.include.is_empty() || self.include.iter().any(matches))
            && !self.excludes(item)
    }

    pub fn excludes(&self, item: &Item) -> bool {
        self.exclude
            .iter()
            .any(|pattern| pattern.is_match(Str::from(item.name()).text()))
    }

    /// The items of one path, not yet narrowed. They need not exist.
    pub fn expand(&self, path: &Str) -> Result<Vec<Item>> {
        if self.is_literal {
            return Ok(vec![Item::at(&path.to_str())?]);
        }
        Item::matching(&path.to_str(), self.hidden)
    }

    /// The items of one path. It is an error if a path without wildcards names nothing.
    pub fn existing(&self, path: &Str) -> Result<Vec<Item>> {
        let mut items = self.expand(path)?;
        if let [item] = &items[..]
            && !item.exists()
        {
            return Err(item.not_found());
        }
        items.retain(|item| self.admits(item));
        Ok(items)
    }

    /// Visits the existing items of every path, and reports the paths that name nothing.
    pub fn each(&self, cx: &Context, mut visit: impl FnMut(Item) -> Result<()>) -> Result<()> {
        for path in &self.paths {
            attempt(cx, self.existing(path))?
                .into_iter()
                .flatten()
                .try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// What `find` gives for every path, where matching nothing is an error too.
    pub fn required(
        &self,
        cx: &Context,
        find: fn(&Self, &Str) -> Result<Vec<Item>>,
    ) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        for path in &self.paths {
            let found = find(self, path).and_then(|found| {
                if found.is_empty() {
                    let error =
                        exceptions::EXCEPTION.error(format!("Nothing matches the path '{path}'."));
                    return Err(error
                        .id("ItemNotFound")
                        .category(Category::ObjectNotFound)
                        .target(path));
                }
                Ok(found)
            });
            items.extend(attempt(cx, found)?.into_iter().flatten());
        }
        Ok(items)
    }

    /// The items of one path that a command may create.
    pub fn writable(&self, path: &Str) -> Result<Vec<Item>> {
        let mut items = self.expand(path)?;
        items.retain(|item| self.admits(item));
        Ok(items)
    }
}

/// The existing files and directories that `-Path` or `-LiteralPath` names, for commands that read
/// files. A path that names nothing is reported, and left out.
pub fn existing_paths(cx: &Context) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    Selection::of_paths(cx).each(cx, |item| match item.store() {
        Some(_) => cx.error(item.not_supported("open files")),
        None => {
            paths.push(item.path.into());
            Ok(())
        }
    })?;
    Ok(paths)
}

/// What `-LiteralPath`, or else the parameter given, names. A path without wildcards need not exist.
pub fn named_paths(cx: &Context, parameter: &str) -> Result<Vec<PathBuf>> {
    let is_literal = cx.has("LiteralPath");
    let given = cx.get(if is_literal { "LiteralPath" } else { parameter });
    let mut paths = Vec::new();
    psjit_core::enumerate::for_each(&given.unwrap_or_default(), |path| {
        let path = psjit_core::convert::to_string(&path)?;
        let items = match is_literal {
            true => vec![Item::at(&path.to_str())?],
            false => Item::matching(&path.to_str(), Hidden::Skip)?,
        };
        items.into_iter().try_for_each(|item| match item.store() {
            Some(_) => Err(item.not_supported("open files")),
            None => {
                paths.push(item.path.into());
                Ok(())
            }
        })
    })?;
    Ok(paths)
}

/// Like [`named_paths`], for a command that works on exactly one file.
pub fn single_path(cx: &Context, parameter: &str) -> Result<PathBuf> {
    match <[PathBuf; 1]>::try_from(named_paths(cx, parameter)?) {
        Ok([path]) => Ok(path),
        Err(paths) if paths.is_empty() => {
            let error = exceptions::FILE_NOT_FOUND.error("No file matches the wildcard path.");
            Err(error.id("FileOpenFailure").category(Category::OpenError))
        }
        Err(_) => {
            let error = exceptions::PS_INVALID_OPERATION.error("Several files match the path.");
            Err(error
                .id("ReadWriteMultipleFilesNotSupported")
                .category(Category::InvalidArgument))
        }
    }
}

/// Reports a failure as a non-terminating error.
pub(super) fn attempt<T>(cx: &Context, result: Result<T>) -> Result<Option<T>> {
    result
        .map(Some)
        .or_else(|error| cx.error(error).map(|()| None))
}

/// Reports a failed change, or else writes the changed item if `-PassThru` asks for it.
pub(super) fn pass_through(cx: &Context, item: &Item, change: Result<()>) -> Result<()> {
    if attempt(cx, change)?.is_some() && cx.switch("PassThru") {
        cx.write(item.object())?;
    }
    Ok(())
}

pub(super) fn protection(cx: &Context) -> Protection {
    if cx.switch("Force") {
        Protection::Override
    } else {
        Protection::Respect
    }
}
