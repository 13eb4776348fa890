//! Hints about files that are read as `pwsh` reads them, but probably not as their authors meant.
//!
//! They go to standard error when that is a terminal, or as `PSJIT_HINTS=always|never` says.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use crate::host;

#[derive(Clone, Copy)]
pub enum Hint {
    ScriptIsNotUtf8,
    TextIsNotUtf8,
    /// What seems to separate the columns of a CSV file.
    OtherDelimiter(char),
    RowsAreWiderThanHeader,
}

thread_local!(static HINTED: RefCell<HashSet<PathBuf>> = RefCell::default());

fn are_wanted() -> bool {
    match std::env::var("PSJIT_HINTS").as_deref() {
        Ok("always") => true,
        Ok("never") => false,
        _ => !host::is_redirected() && io::stderr().is_terminal(),
    }
}

impl Hint {
    /// Gives the hint, unless the file has had one.
    #[cold]
    pub fn give(self, file: &Path) {
        if are_wanted() && HINTED.with_borrow_mut(|files| files.insert(file.into())) {
            let (file, advice) = (file.display(), self.advice());
            host::write_error(&format!("psjit: hint: '{file}' {advice}\n"));
        }
    }

    fn advice(self) -> String {
        match self {
            Hint::ScriptIsNotUtf8 => "is not valid UTF-8, so some characters were misread. \
                A script has no -Encoding: save it in the UTF-8 encoding."
                .into(),
            Hint::TextIsNotUtf8 => "is not valid UTF-8, so some characters were misread. \
                Name its encoding, as in -Encoding windows-1252 or -Encoding unicode."
                .into(),
            Hint::OtherDelimiter('\t') => {
                "seems to have a tab as its delimiter. Add -Delimiter \"`t\".".into()
            }
            Hint::OtherDelimiter(other) => {
                format!("seems to have '{other}' as its delimiter. Add -Delimiter '{other}'.")
            }
            Hint::RowsAreWiderThanHeader => "has rows wider than its header, whose extra fields \
                are dropped. If the first line is a title, skip it: \
                Get-Content | Select-Object -Skip 1 | ConvertFrom-Csv. Or name the columns with -Header."
                .into(),
        }
    }
}

/// Whether the first bytes of a file are UTF-16 without a byte order mark, which passes for UTF-8.
pub fn is_unmarked_utf16(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [1..128, 0, 1..128, 0, ..] | [0, 1..128, 0, 1..128, ..]
    )
}

/// Hints at a script that has no byte order mark and is not UTF-8.
pub(crate) fn check_script(file: &Path, bytes: &[u8]) {
    let is_marked = matches!(
        bytes,
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 0, 0xFE, 0xFF, ..]
    );
    if !is_marked && (str::from_utf8(bytes).is_err() || is_unmarked_utf16(bytes)) {
        Hint::ScriptIsNotUtf8.give(file);
    }
}
