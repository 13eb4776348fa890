//! Lowers and compiles every body of an artifact's scripts.
//!
//! This happens on engines of their own, one for each core. Linking a body leaves marks on its
//! engine, which must not be the one that trains.

use std::sync::Arc;

use psjit::top_level;
use psjit_core::artifact::{Artifact, Bodies};
use psjit_core::frame::machine::Interrupt;
use psjit_frontend::Source;
use psjit_jit::stored::{self, Share};

use super::{Outcome, has_extension};

pub fn add_bodies(artifact: &mut Artifact, options: &psjit_jit::Options) -> Outcome<()> {
    let scripts = artifact
        .files
        .iter()
        .filter(|(name, _)| has_extension(name.as_ref(), &["ps1", "psm1"]));
    let scripts: Arc<[_]> = scripts
        .map(|(name, file)| (name.clone(), file.bytes.clone()))
        .collect();
    let count = std::thread::available_parallelism().map_or(1, usize::from);
    let start = |first| {
        let (scripts, features) = (scripts.clone(), artifact.features.clone());
        top_level::spawn(
            options.clone(),
            Box::leak(Box::new(Interrupt::new())),
            move || {
                let shares = scripts.iter().map(|(name, bytes)| {
                    let source = Source::from_bytes(None, bytes.clone());
                    stored::compile_script(source, &features, first, count)
                        .map_err(|cause| format!("cannot compile '{name}': {cause}"))
                });
                shares.collect::<Outcome<Vec<Share>>>()
            },
        )
    };
    let engines = (0..count).map(start).collect::<Result<Vec<_>, _>>();
    let mut files = vec![Share::default(); scripts.len()];
    for engine in engines.map_err(|cause| format!("cannot start a thread: {cause}"))? {
        let shares = engine.join().map_err(|_| "the compiler has stopped")??;
        for (file, share) in files.iter_mut().zip(shares) {
            file.facts = share.facts;
            file.records.extend(share.records);
        }
    }
    for ((name, _), file) in scripts.iter().zip(files) {
        let bodies = Bodies::new(file.facts, file.records)
            .ok_or_else(|| format!("'{name}' compiles to more than 4 GB"))?;
        artifact
            .files
            .entry(name.clone())
            .and_modify(|file| file.bodies = Some(bodies));
    }
    Ok(())
}
