//! `psjit profile`: runs a script, samples it, and says where its time went.

mod causes;
mod flame_graph;
mod report;
mod samples;

use std::fs::File;
use std::io;

use psjit_core::host;

use super::options::{Options, Program};
use super::{BAD_USAGE, FAILURE, complain, run};

#[derive(Default)]
pub struct Settings {
    pub flame_graph: Option<String>,
    pub writes_perf_map: bool,
}

pub fn run(program: &Program, options: &Options, settings: &Settings) -> i32 {
    profile(program, options, settings).unwrap_or_else(|message| {
        complain(&message);
        FAILURE
    })
}

fn profile(program: &Program, options: &Options, settings: &Settings) -> Result<i32, String> {
    let unwritable = |path: &str, cause: io::Error| format!("cannot write '{path}': {cause}");
    // A bad path is better found before a long run than after it.
    let drawing = match &settings.flame_graph {
        Some(path) => Some((path, File::create(path).map_err(|it| unwritable(path, it))?)),
        None => None,
    };
    let perf_map = settings.writes_perf_map.then(psjit_jit::perf_map::open);
    let perf_map = perf_map.transpose();
    let perf_map = perf_map.map_err(|cause| format!("cannot write the map for perf: {cause}"))?;

    let (code, profile) = samples::record(|| run::run(program, options))
        .map_err(|cause| format!("cannot start the profiler: {cause}"))?;
    // With no script to run, there is nothing to report.
    if code != BAD_USAGE || profile.samples > 0 {
        host::write_error(&report::text(&profile));
    }
    if let Some(path) = perf_map {
        host::write_error(&format!("\nThe map for perf is {path}\n"));
    }
    if let Some((path, file)) = drawing {
        flame_graph::write(&profile, file).map_err(|cause| unwritable(path, cause))?;
    }
    Ok(code)
}
