//! Open artifacts. To the code that loads scripts, an artifact's files lie in the artifact's
//! folder, in front of whatever is on disk there.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use hashbrown::HashMap;

use super::container::invalid;
use super::{Artifact, Bytes, File, MODULES, unpacking};
use crate::error::Result;
use crate::location;

struct Mount {
    /// The artifact's own file.
    path: PathBuf,
    /// The folder of its entry.
    root: PathBuf,
    /// Never freed, like the code that comes from it.
    artifact: &'static Artifact,
    files: HashMap<PathBuf, &'static File>,
}

thread_local!(static MOUNTS: RefCell<Vec<Mount>> = const { RefCell::new(Vec::new()) });

/// Reads an artifact and checks it, with no other effect.
pub fn load(path: &Path, bytes: std::io::Result<Bytes>) -> Result<Artifact> {
    let bytes = bytes.map_err(|cause| invalid(path, &format!("cannot be read: {cause}")))?;
    Artifact::decode(&bytes).map_err(|flaw| flaw.error(path))
}

/// Mounts the artifact in a file, which may itself be in an artifact, and gives its entry's path.
pub fn open(path: &Path) -> Result<PathBuf> {
    let bytes = match embedded(path) {
        Some((_, file)) => Ok(file.bytes.clone().into()),
        None => Bytes::open(path, 0),
    };
    mount(path, load(path, bytes)?)
}

/// Puts an artifact's files in front of all others, and gives its entry's path.
pub fn mount(path: &Path, artifact: Artifact) -> Result<PathBuf> {
    let known = MOUNTS.with_borrow_mut(|mounts| {
        let index = mounts.iter().position(|mount| mount.path == path)?;
        Some(mounts.remove(index)).filter(|mount| mount.artifact.checksum == artifact.checksum)
    });
    let mount = known.map_or_else(|| Mount::new(path, artifact), Ok)?;
    let entry = mount.root.join(&mount.artifact.entry);
    MOUNTS.with_borrow_mut(|mounts| mounts.push(mount));
    Ok(entry)
}

impl Mount {
    fn new(path: &Path, artifact: Artifact) -> Result<Mount> {
        let root = unpacking::root_for(&artifact, path)
            .map_err(|cause| invalid(path, &format!("cannot be unpacked: {cause}")))?;
        let artifact: &'static Artifact = Box::leak(Box::new(artifact));
        let place = |(name, file)| (location::normalize(&root.join(name)), file);
        Ok(Mount {
            path: path.into(),
            files: artifact.files.iter().map(place).collect(),
            root,
            artifact,
        })
    }
}

fn find<T>(path: &Path, pick: impl Fn(&Mount, &'static File) -> T) -> Option<T> {
    MOUNTS.with_borrow(|mounts| {
        let mut latest_first = mounts.iter().rev();
        latest_first.find_map(|mount| Some(pick(mount, mount.files.get(path)?)))
    })
}

pub(crate) fn embedded(path: &Path) -> Option<(&'static Artifact, &'static File)> {
    find(path, |mount, file| (mount.artifact, file))
}

/// The artifact that a file is in.
pub fn holder(path: &Path) -> Option<PathBuf> {
    find(path, |mount, _| mount.path.clone())
}

/// Whether there is a file to load, in an artifact or on disk.
pub fn is_file(path: &Path) -> bool {
    embedded(path).is_some() || path.is_file()
}

pub fn mounted() -> Vec<&'static Artifact> {
    MOUNTS.with_borrow(|mounts| mounts.iter().map(|mount| mount.artifact).collect())
}

/// The folders that the artifacts' files make in a folder, with repeats.
pub(crate) fn subfolders(parent: &Path) -> Vec<PathBuf> {
    let folder_of = |file: &PathBuf| {
        let below = file.parent()?.strip_prefix(parent).ok()?;
        Some(parent.join(below.components().next()?))
    };
    MOUNTS.with_borrow(|mounts| {
        let files = mounts.iter().flat_map(|mount| mount.files.keys());
        files.filter_map(folder_of).collect()
    })
}

/// What the artifacts add to the module path.
pub(crate) fn module_folders() -> Vec<PathBuf> {
    MOUNTS.with_borrow(|mounts| {
        let has_modules = |mount: &&Mount| {
            let mut names = mount.artifact.files.keys();
            names.any(|name| Path::new(name).starts_with(MODULES))
        };
        let holders = mounts.iter().rev().filter(has_modules);
        holders.map(|mount| mount.root.join(MODULES)).collect()
    })
}
