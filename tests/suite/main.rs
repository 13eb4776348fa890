//! Runs scripts in the `psjit` program, a process for each, and compares what they print: the
//! recorded cases and our own in every tier, each cmdlet's examples, and the benchmark programs.

mod cases;
mod process;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use cases::Case;
use libtest_mimic::{Arguments, Failed, FormatSetting, Trial};
use process::Expected;
use psjit_core::command::Cmdlet;

const TIERS: [&str; 4] = ["interpret", "auto", "eager", "stress"];
/// Stands where a tier does, for a run from an artifact.
const COMPILED: &str = "artifact";

fn main() {
    let mut arguments = Arguments::from_args();
    if !arguments.quiet {
        arguments.format.get_or_insert(FormatSetting::Terse);
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let cases = cases::under(&root.join("tests"), &["conformance", "scripts"]);

    let mut trials = in_every_tier(&cases);
    trials.extend(hot_loops(&cases));
    trials.extend(fused_stages(&cases));
    trials.push(bounded_recompiling());
    trials.extend(cmdlet_examples());
    trials.extend(benchmark_programs(&root.join("benches/programs")));
    libtest_mimic::run(&arguments, trials).exit()
}

fn known_failures() -> HashSet<&'static str> {
    let lines = include_str!("../known-failures.txt").lines();
    lines
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .collect()
}

fn in_every_tier(cases: &[Case]) -> Vec<Trial> {
    let known = known_failures();
    let mut unmatched = known.clone();
    let mut trials = Vec::new();
    for case in cases {
        for tier in TIERS.into_iter().chain([COMPILED]) {
            let name = format!("{tier}/{}", case.name);
            let is_listed = known.contains(&*name) || known.contains(&*case.name);
            unmatched.remove(&*name);
            let case = case.clone();
            trials.push(Trial::test(name, move || {
                let outcome = match tier {
                    COMPILED => process::run_compiled(&case.script),
                    _ => process::run(&case.script, &["--tier", tier]),
                };
                let verdict = outcome.and_then(|outcome| outcome.compare(&case.expected));
                match verdict {
                    Ok(()) if is_listed => Err("passes: remove it from known-failures.txt".into()),
                    Err(_) if is_listed => Ok(()),
                    verdict => verdict,
                }
            }));
        }
        unmatched.remove(&*case.name);
    }
    trials.push(Trial::test("known failures name real cases", move || {
        require(
            unmatched.is_empty(),
            format!("no such cases: {unmatched:#?}"),
        )
    }));
    trials
}

fn require(holds: bool, otherwise: String) -> Result<(), Failed> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// These cases change a loop's types late. They prove nothing unless native code ran, and was left.
fn hot_loops(cases: &[Case]) -> impl Iterator<Item = Trial> {
    let is_hot = |case: &&Case| case.name.starts_with("conformance/language/hot-loops:");
    cases.iter().filter(is_hot).cloned().map(|case| {
        Trial::test(format!("counters/{}", case.name), move || {
            let outcome = process::run(&case.script, &["--tier", "stress", "--stats"])?;
            let total = |prefix| outcome.counters(prefix);
            let compiled = total("compiled.functions") + total("compiled.loops");
            let exits = total("exit.") - total("exit.loop-end");
            let is_sound = compiled > 0 && exits > 0 && total("compiled.refused") == 0;
            require(
                is_sound,
                format!("no native code, or no exit from it:\n{}", outcome.error),
            )
        })
    })
}

/// These cases prove nothing unless a stage was inlined into the one before it.
fn fused_stages(cases: &[Case]) -> impl Iterator<Item = Trial> {
    let fuses =
        |case: &&Case| case.name.starts_with("scripts/stages:") && case.name.contains("fused");
    cases.iter().filter(fuses).cloned().map(|case| {
        Trial::test(format!("counters/{}", case.name), move || {
            let outcome = process::run(&case.script, &["--tier", "stress", "--stats"])?;
            require(
                outcome.counters("compiled.fused-stages") > 0,
                format!("no stage was fused:\n{}", outcome.error),
            )
        })
    })
}

fn bounded_recompiling() -> Trial {
    Trial::test(
        "counters/an exit that keeps failing is not compiled for ever",
        || {
            let script = "foreach ($i in 1..3000) { try { $null = 1 / ($i % 3) } catch { } }";
            let outcome = process::run(script, &["--tier", "stress", "--stats"])?;
            require(
                outcome.counters("compiled.again") < 50,
                format!("it was compiled too often:\n{}", outcome.error),
            )
        },
    )
}

fn cmdlet_examples() -> Vec<Trial> {
    psjit_commands::install();
    let mut trials = Vec::new();
    for cmdlet in Cmdlet::all() {
        for (number, &(script, printed)) in (1..).zip(cmdlet.examples) {
            let name = format!("examples/{}: {number}", cmdlet.name());
            trials.push(Trial::test(name, move || {
                let outcome = process::run(script, &[])?;
                // An example leaves out the empty lines around a table.
                let is_right = outcome.output.trim_matches('\n') == printed.trim_matches('\n');
                require(
                    is_right,
                    format!("{script}\nexpected {printed:?}, got {outcome:#?}"),
                )
            }));
        }
    }
    trials
}

fn benchmark_programs(root: &Path) -> Vec<Trial> {
    let folders = entries(root)
        .into_iter()
        .filter(|it| it.join("bench.json").exists());
    let trial = |folder: PathBuf| {
        let name = folder.file_name().unwrap_or_default().display();
        Trial::test(format!("benchmarks/{name}"), move || {
            let read = |file| fs::read_to_string(folder.join(file));
            let settings = read("bench.json")?;
            let (_, rest) = settings.split_once("\"small\":").ok_or("no small size")?;
            let size = rest.split(',').next().unwrap_or(rest).trim();
            process::run_file(&folder.join("main.ps1"), size)?.compare(&Expected {
                output: read("small.out")?,
                has_errors: false,
                code: 0,
            })
        })
    };
    folders.map(trial).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the folder is part of the project");
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
