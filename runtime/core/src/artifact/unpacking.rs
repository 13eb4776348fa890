//! Putting files on disk. Scripts find included files with cmdlets, .NET and other programs, so
//! those files have to be real.

use std::fs::{self, DirBuilder};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use super::Artifact;
use crate::{environment, location};

/// Replaces a file in one step, so that a failure leaves the old one whole.
pub fn write_atomically(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let temporary = path.with_added_extension(format!("{}.tmp", std::process::id()));
    let mut options = fs::File::options();
    let mut file = options
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(&temporary)?;
    file.write_all(bytes)
        .and_then(|()| file.sync_data())
        .and_then(|()| fs::rename(&temporary, path))
        .inspect_err(|_| drop(fs::remove_file(&temporary)))
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    fs::read(path).is_ok_and(|own| own == bytes)
}

fn cache() -> PathBuf {
    let chosen = environment::get("XDG_CACHE_HOME").map(PathBuf::from);
    let chosen = chosen.filter(|folder| folder.is_absolute());
    let base = chosen.unwrap_or_else(|| location::home().join(".cache"));
    base.join("psjit")
}

/// The folder for an artifact's entry: the artifact's own, unless included files are missing there.
pub(super) fn root_for(artifact: &Artifact, path: &Path) -> io::Result<PathBuf> {
    let beside = path.parent().unwrap_or(path);
    let mut included = artifact.files.iter().filter(|(_, file)| file.is_included);
    if included.all(|(name, file)| holds(&beside.join(name), &file.bytes)) {
        return Ok(beside.into());
    }
    let mut root = cache().join(format!("{:08x}", artifact.checksum));
    // A file above the entry's folder must land inside this artifact's part of the cache too.
    let climb = |name: &String| name.split('/').take_while(|&part| part == "..").count();
    let height = artifact.files.keys().map(climb).max().unwrap_or(0);
    root.extend(std::iter::repeat_n("_", height));
    for (name, file) in &artifact.files {
        let place = location::normalize(&root.join(name));
        if !holds(&place, &file.bytes) {
            let folder = place.parent().unwrap_or(&root);
            DirBuilder::new()
                .recursive(true)
                .mode(0o700)
                .create(folder)?;
            write_atomically(&place, &file.bytes, 0o600)?;
        }
    }
    Ok(root)
}
