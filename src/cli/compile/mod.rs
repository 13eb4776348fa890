//! `psjit compile` and `psjit build`: from a script or module to an artifact or a program.

mod gathering;
pub mod inspect;
mod job;
mod precompiling;
pub mod standalone;

use gathering::Gathered;
pub use job::{CPUS, Job, Product};
use psjit_core::artifact::{self, Artifact};
use psjit_core::modules::{self, Specification};
use psjit_core::tiering::Tier;
use psjit_core::{location, script};
use psjit_jit::{stored, trained};

use super::check::files::has_extension;
use super::options::{Options, Program};
use super::{FAILURE, SUCCESS, complain, run};

/// The error is a message for the user.
type Outcome<T> = Result<T, String>;

pub fn run(job: &Job, options: &Options) -> i32 {
    code_of(produce(job, options))
}

fn code_of(outcome: Outcome<()>) -> i32 {
    outcome.map_or_else(
        |message| {
            complain(&message);
            FAILURE
        },
        |()| SUCCESS,
    )
}

fn produce(job: &Job, options: &Options) -> Outcome<()> {
    let input = location::resolve(&job.input);
    let entry = Some(input.clone())
        .filter(|path| path.is_file())
        .or_else(|| modules::locate(&Specification::named((&*input.to_string_lossy()).into())))
        .ok_or_else(|| format!("there is no script or module '{}'", job.input))?;
    let (kinds, extension): (&[_], _) = match job.product {
        Product::Artifact => (&["ps1", "psm1", "psd1"], artifact::EXTENSION),
        Product::Program => (&["ps1"], ""),
    };
    if !has_extension(&entry, kinds) || artifact::holder(&entry).is_some() {
        let kinds = kinds.join(" or .");
        return Err(format!("'{}' is not a .{kinds} file", job.input));
    }
    let output = match &job.output {
        Some(output) => location::resolve(output),
        None => entry.with_extension(extension),
    };
    if job.product == Product::Artifact && !artifact::is_artifact(&output) {
        return Err(format!("an artifact's name must end in .{extension}"));
    }

    let mut gathered = Gathered::new(&entry, &output);
    gathered.add_loaded(&entry)?;
    for pattern in &job.includes {
        gathered.include(pattern)?;
    }
    let name = gathered.name_of(&entry)?;
    let mut artifact = Artifact::new(name, stored::target(), script::enabled_features());
    artifact.cpu = stored::features(options.jit.cpu);
    artifact.files = gathered.take_files();
    precompiling::add_bodies(&mut artifact, &options.jit)?;
    if let Some(workload) = &job.workload {
        // The workload finds the artifact's files in front of their sources, and so runs as later runs will.
        let beside = entry.with_extension(artifact::EXTENSION);
        let untrained = artifact::load(&beside, Ok(artifact.encode().into()));
        let mounted = untrained.and_then(|it| artifact::mount(&beside, it));
        mounted.map_err(|cause| cause.message().to_string())?;
        let units = train(workload, options)?.into_iter().filter(|unit| {
            let holder = unit.file.as_deref().and_then(artifact::holder);
            holder.is_some_and(|it| it == beside || it == output || gathered.has(&it))
        });
        artifact
            .code
            .extend(units.map(|unit| (unit.key, unit.code)));
        if artifact.code.is_empty() {
            complain("warning: training made nothing hot, so no specialised code is stored");
        }
    }

    let (bytes, mode) = match job.product {
        Product::Artifact => (artifact.encode(), 0o666),
        Product::Program => (standalone::program(&artifact.encode())?, 0o777),
    };
    artifact::write_atomically(&output, &bytes, mode)
        .map_err(|cause| format!("cannot write '{}': {cause}", output.display()))
}

fn train(workload: &Program, options: &Options) -> Outcome<Vec<trained::Trained>> {
    if options.jit.tier == Tier::Interpret {
        return Err("--train cannot work in the tier 'interpret', which compiles nothing".into());
    }
    match trained::train(|| run::run(workload, options)) {
        (SUCCESS, units) => Ok(units),
        (code, _) => Err(format!("the training script ended with exit code {code}")),
    }
}
