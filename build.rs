//! Names this build of the engine. An artifact's IR and machine code suit only the build that wrote them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

/// All that decides the layout of the IR, and of whatever native code reads.
const SOURCES: [&str; 5] = [
    "frontend/src",
    "ir/src",
    "jit/src",
    "runtime/core/src",
    "Cargo.lock",
];

fn digest(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| digest(entry, hasher))
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        digest(source.as_ref(), &mut hasher)?;
    }
    let compiler = env::var_os("RUSTC").unwrap_or("rustc".into());
    Command::new(compiler)
        .arg("--version")
        .output()?
        .stdout
        .hash(&mut hasher);
    println!("cargo::rustc-env=PSJIT_BUILD={:016x}", hasher.finish());
    Ok(())
}
