//! Machine code in artifacts.
//!
//! Code holds no address, but its links and exits are live pointers that only translation can make.
//! So a unit is always translated, and the result is the key to Cranelift's stored output: code
//! that is found is right, whatever this run's profile and however the sources have changed.

use std::cell::{OnceCell, RefCell};
use std::hash::{Hash, Hasher};
use std::path::PathBuf;

use cranelift_codegen::ir::Function;
use psjit_core::artifact::{self, Artifact, Code, Key};
use sha2::{Digest, Sha256};

use crate::{Cpu, Jit, backend};

/// A unit that was compiled in training, and the file that it is from.
pub struct Trained {
    pub file: Option<PathBuf>,
    pub key: Key,
    pub code: Code,
}

#[derive(Default)]
pub(crate) struct Store {
    /// `None` outside training.
    pub trained: RefCell<Option<Vec<Trained>>>,
    host_features: OnceCell<String>,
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

/// The triple of this machine.
pub fn target() -> String {
    target_lexicon::HOST.to_string()
}

/// The features that code for a CPU may use, with spaces between them.
pub fn features(cpu: Cpu) -> String {
    let flags = backend::isa(cpu).map_or(Vec::new(), |isa| isa.isa_flags());
    let used = flags.iter().filter(|flag| flag.as_bool() == Some(true));
    Vec::from_iter(used.map(|flag| flag.name)).join(" ")
}

/// Whether this machine can run an artifact's code.
pub fn can_run(artifact: &Artifact) -> bool {
    let store = &Jit::current().store;
    let own = store.host_features.get_or_init(|| features(Cpu::Native));
    let is_present = |feature| own.split(' ').any(|it| it == feature);
    artifact.target == target() && artifact.cpu.split_whitespace().all(is_present)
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
    let trained = &Jit::current().store.trained;
    trained.replace(Some(Vec::new()));
    (workload(), trained.take().unwrap_or_default())
}
