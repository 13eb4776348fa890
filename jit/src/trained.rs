//! The machine code that training adds to an artifact.
//!
//! It is specialised to what a run has seen: shapes, overloads, what names mean. Whether all that holds
//! in another run is what translating finds out. So a hot unit is still translated, and the result is
//! the key to Cranelift's stored output: code that is found is right, whatever this run's profile.

use std::hash::{Hash, Hasher};
use std::path::PathBuf;

use cranelift_codegen::ir::Function;
use psjit_core::artifact::{self, Artifact, Code, Key};
use sha2::{Digest, Sha256};

use crate::Jit;
use crate::stored::can_run;

/// A unit that was compiled in training, and the file that it is from.
pub struct Trained {
    pub file: Option<PathBuf>,
    pub key: Key,
    pub code: Code,
}

/// Collects what `Hash` would feed to a weak hash.
struct Transcript(Vec<u8>);

impl Hasher for Transcript {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

pub(crate) fn key(function: &Function, optimises: bool) -> Key {
    let mut transcript = Transcript(Vec::new());
    (cranelift_codegen::VERSION, optimises, &function.stencil).hash(&mut transcript);
    Sha256::digest(transcript.0).into()
}

/// The open artifacts that have code for this machine.
pub(crate) fn sources() -> Vec<&'static Artifact> {
    let mut artifacts = artifact::mounted();
    artifacts.retain(|artifact| !artifact.code.is_empty() && can_run(artifact));
    artifacts
}

/// Runs a workload, and gives the units that were compiled for it. They are compiled with no
/// background thread, so that the same workload gives the same code.
pub fn train<R>(workload: impl FnOnce() -> R) -> (R, Vec<Trained>) {
    let trained = &Jit::current().trained;
    trained.replace(Some(Vec::new()));
    (workload(), trained.take().unwrap_or_default())
}
