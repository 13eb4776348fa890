//! Built programs: a copy of psjit with an artifact after its end.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use psjit_core::artifact::{self, Bytes};
use psjit_core::error::Result;

use super::Outcome;

/// Two words by which to find it in the executable, and then the artifact's offset, which `build`
/// fills in. So psjit itself starts with no look at its file, and a program that was cut short
/// still knows that it is one.
static MARK: [AtomicU64; 3] = [
    AtomicU64::new(0x8f3a_61c5_d27e_09b4),
    AtomicU64::new(0x5be1_7d40_a6c8_f293),
    AtomicU64::new(0),
];

fn word(index: usize) -> u64 {
    black_box(&MARK)[index].load(Ordering::Relaxed)
}

/// This program's file, if `build` wrote it.
pub fn own_path() -> Option<PathBuf> {
    (word(2) != 0).then(|| std::env::current_exe().unwrap_or_default())
}

/// Mounts this program's artifact, and gives the path of its script.
pub fn open(own_path: &Path) -> Result<PathBuf> {
    let bytes = Bytes::open(own_path, word(2));
    artifact::mount(own_path, artifact::load(own_path, bytes)?)
}

/// Where the artifact's offset is written in an executable.
fn slot_in(executable: &[u8]) -> Option<usize> {
    let mark = [word(0), word(1)].map(u64::to_ne_bytes).concat();
    memchr::memmem::find(executable, &mark).map(|at| at + mark.len())
}

/// The artifact in a built program.
pub fn artifact_in(executable: &[u8]) -> Option<&[u8]> {
    let offset = executable[slot_in(executable)?..].first_chunk()?;
    match u64::from_ne_bytes(*offset) {
        0 => None,
        offset => Some(executable.get(offset as usize..).unwrap_or_default()),
    }
}

pub fn program(artifact: &[u8]) -> Outcome<Vec<u8>> {
    let mut bytes = std::env::current_exe()
        .and_then(fs::read)
        .map_err(|cause| format!("cannot read psjit's own executable: {cause}"))?;
    let slot = slot_in(&bytes).ok_or("psjit's own executable is packed, and cannot be copied")?;
    let offset = (bytes.len() as u64).to_ne_bytes();
    bytes[slot..slot + offset.len()].copy_from_slice(&offset);
    bytes.extend_from_slice(artifact);
    Ok(bytes)
}
