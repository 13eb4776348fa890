//! The file from which Linux `perf` learns the names of compiled units.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Write};

thread_local!(static MAP: RefCell<Option<File>> = const { RefCell::new(None) });

/// Starts listing this engine's units where `perf` looks for them, and gives that path.
pub fn open() -> io::Result<String> {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    // Anyone can write to the folder, so a file or link that is already there is never opened.
    let _ = std::fs::remove_file(&path);
    MAP.set(Some(File::create_new(&path)?));
    Ok(path)
}

pub(crate) fn note(code: &[u8], name: impl FnOnce() -> String) {
    MAP.with_borrow_mut(|map| {
        if let Some(file) = map {
            let line = format!("{:x} {:x} {}\n", code.as_ptr().addr(), code.len(), name());
            // A name that is missing from the map is no reason to stop the script.
            let _ = file.write_all(line.as_bytes());
        }
    });
}
