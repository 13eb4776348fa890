//! Artifacts: a script or module with the files that it loads, and what makes them start sooner.
//!
//! The sources are all that an artifact needs. IR and machine code only save time, and an
//! engine that they were not made for passes over them.

mod bodies;
mod bytes;
mod container;
mod mounts;
mod unpacking;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

pub use bodies::{Bodies, Place, Record, place};
pub use bytes::Bytes;
pub use container::VERSION as FORMAT_VERSION;
use container::{Flaw, Reader, Tag, Writer};
pub(crate) use mounts::{embedded, module_folders, subfolders};
pub use mounts::{holder, is_file, load, mount, mounted, open};
use psjit_frontend::ast::Features;
use psjit_ir::stored;
pub use unpacking::write_atomically;

pub const EXTENSION: &str = "psjm";

/// The folder in an artifact for modules that were found on `PSModulePath`.
pub const MODULES: &str = ".modules";

const HEAD: Tag = *b"HEAD";
const LOADED: Tag = *b"FILE";
const INCLUDED: Tag = *b"INCL";
const INDEX: Tag = *b"indx";
const RECORDS: Tag = *b"body";
const CODE: Tag = *b"code";

/// A strong hash of all that a piece of machine code was generated from.
pub type Key = [u8; 32];

#[derive(Default)]
pub struct Artifact {
    /// The build that wrote it.
    pub engine: String,
    pub target: String,
    /// The CPU features that its machine code uses, with spaces between them.
    pub cpu: String,
    /// The file to run or import.
    pub entry: String,
    pub features: Features,
    /// By their paths from the entry's folder.
    pub files: BTreeMap<String, File>,
    /// What training has added.
    pub code: BTreeMap<Key, Code>,
    checksum: u32,
}

pub struct File {
    pub bytes: Vec<u8>,
    /// Whether no constant path names it, so that scripts have to find it on disk.
    pub is_included: bool,
    pub bodies: Option<Bodies>,
}

pub struct Code {
    /// The function or loop, for people.
    pub description: String,
    pub bytes: Vec<u8>,
}

thread_local!(static ENGINE: Cell<&'static str> = const { Cell::new("") });

/// Tells the engine which build it is. It uses the IR and machine code of no other.
pub fn name_engine(name: &'static str) {
    ENGINE.set(name);
}

pub fn is_artifact(path: &Path) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(EXTENSION))
}

/// Whether a path is relative, and climbs only at its start.
fn is_well_formed(path: &str) -> bool {
    let mut parts = path.trim_start_matches("../").split('/');
    parts.all(|part| !matches!(part, "" | "." | ".."))
}

impl Artifact {
    pub fn new(entry: String, target: String, features: Features) -> Artifact {
        Artifact {
            engine: ENGINE.get().into(),
            target,
            entry,
            features,
            ..Artifact::default()
        }
    }

    pub fn is_from_this_engine(&self) -> bool {
        cfg!(fuzzing) || self.engine == ENGINE.get()
    }

    pub fn encode(&self) -> Vec<u8> {
        let features = Vec::from_iter(self.features.enabled()).join(" ");
        let head = [
            &self.engine,
            &self.target,
            &self.cpu,
            &self.entry,
            &features,
        ];
        let head = head.into_iter().map(String::as_str);
        let mut sections = vec![(HEAD, head.fold(Writer::default(), Writer::text))];
        for (path, file) in &self.files {
            let named = || Writer::default().text(path);
            let tag = if file.is_included { INCLUDED } else { LOADED };
            sections.push((tag, named().bytes(&file.bytes)));
            if let Some(bodies) = &file.bodies {
                sections.push((INDEX, bodies.write_index(named())));
                sections.push((RECORDS, named().bytes(&bodies.records)));
            }
        }
        for (key, code) in &self.code {
            let described = Writer::default().bytes(key).text(&code.description);
            sections.push((CODE, described.bytes(&code.bytes)));
        }
        container::write(&sections)
    }

    /// Reads every record, which running would do only for the bodies that it reaches.
    pub fn verify(&self) -> Result<(), Flaw> {
        for bodies in self.files.values().filter_map(|file| file.bodies.as_ref()) {
            stored::decode_facts(&bodies.facts).ok_or(Flaw::Damaged)?;
            for place in bodies.places() {
                let record = bodies.record(place)?.ok_or(Flaw::Damaged)?;
                let parts =
                    stored::decode_head(record.head).zip(stored::decode_function(record.ir));
                parts.ok_or(Flaw::Damaged)?;
            }
        }
        Ok(())
    }

    fn decode(bytes: &Bytes) -> Result<Artifact, Flaw> {
        let can_wait = |tag| tag == RECORDS && bytes.len() > bytes::LARGEST_READ;
        let (sections, checksum) = container::read(bytes, can_wait)?;
        let mut artifact = Artifact {
            checksum,
            ..Artifact::default()
        };
        let mut is_ours = false;
        for (tag, reader) in sections {
            let outcome = match tag {
                HEAD => {
                    let features = artifact.read_head(reader).ok_or(Flaw::Damaged)?;
                    let mut features = features.split_whitespace();
                    if !features.all(|name| artifact.features.enable(name)) {
                        return Err(Flaw::TooNew);
                    }
                    is_ours = artifact.is_from_this_engine();
                    Some(())
                }
                LOADED | INCLUDED => artifact.read_file(tag, reader),
                INDEX | RECORDS if is_ours => artifact.read_bodies(tag, reader, bytes),
                CODE if is_ours => artifact.read_code(reader),
                [first, ..] if first.is_ascii_uppercase() => return Err(Flaw::TooNew),
                _ => Some(()),
            };
            outcome.ok_or(Flaw::Damaged)?;
        }
        let has_entry = artifact.files.contains_key(&artifact.entry);
        has_entry.then_some(artifact).ok_or(Flaw::Damaged)
    }

    /// Gives the names of the experimental features. A later release may add fields after them.
    fn read_head<'a>(&mut self, mut reader: Reader<'a>) -> Option<&'a str> {
        for field in [
            &mut self.engine,
            &mut self.target,
            &mut self.cpu,
            &mut self.entry,
        ] {
            *field = reader.text()?.into();
        }
        reader.text()
    }

    fn read_file(&mut self, tag: Tag, mut reader: Reader) -> Option<()> {
        let path = reader.text().filter(|path| is_well_formed(path))?;
        let file = File {
            bytes: reader.0.into(),
            is_included: tag == INCLUDED,
            bodies: None,
        };
        self.files.insert(path.into(), file);
        Some(())
    }

    fn read_bodies(&mut self, tag: Tag, mut reader: Reader, whole: &Bytes) -> Option<()> {
        let bodies = &mut self.files.get_mut(reader.text()?)?.bodies;
        match tag {
            INDEX => *bodies = Some(Bodies::read_index(reader, whole)?),
            _ => bodies.as_mut()?.records = whole.share(reader.0),
        }
        Some(())
    }

    fn read_code(&mut self, mut reader: Reader) -> Option<()> {
        let (key, description) = (reader.array()?, reader.text()?.into());
        let bytes = reader.0.into();
        self.code.insert(key, Code { description, bytes });
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_section(tag: Tag, path: &str) -> Result<Artifact, Flaw> {
        let head = ["9.9", "other", "", "a.ps1", ""].into_iter();
        Artifact::decode(
            &container::write(&[
                (HEAD, head.fold(Writer::default(), Writer::text)),
                (LOADED, Writer::default().text("a.ps1")),
                (tag, Writer::default().text(path)),
            ])
            .into(),
        )
    }

    #[test]
    fn only_optional_sections_may_be_unknown() {
        assert!(with_section(*b"next", "").is_ok());
        assert!(with_section(CODE, "in another engine's layout").is_ok());
        assert_eq!(with_section(*b"NEXT", "").err(), Some(Flaw::TooNew));
    }

    #[test]
    fn paths_are_relative() {
        assert!(with_section(LOADED, "../lib/b.ps1").is_ok());
        for path in ["/b.ps1", "lib/../../b.ps1", "..", ""] {
            assert_eq!(with_section(LOADED, path).err(), Some(Flaw::Damaged));
        }
    }
}
