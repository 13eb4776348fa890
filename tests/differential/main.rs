//! Differential testing: generated programs must do the same in every tier and from an artifact, and neither crash nor leak.
//!
//! `PSJIT_DIFFERENTIAL=first,count cargo test --test differential` runs other seeds than the usual few.
//! A failure is shrunk, unless `PSJIT_DIFFERENTIAL_UNSHRUNK` is set, and belongs
//! in `tests/scripts/optimiser.cases` once it is fixed.

mod engine;
mod generator;
mod shrink;
mod worker;

use std::process::ExitCode;

use engine::Way;
use psjit_core::tiering::Tier;
use psjit_frontend::Source;
use worker::{Fault, WAYS, Worker};

const USUAL_SEEDS: (u64, u64) = (0, 200);
const EAGER_INTERVAL: u64 = 8;

fn seeds() -> std::ops::Range<u64> {
    let parse = |text: String| {
        let (first, count) = text.split_once(',')?;
        first.parse().ok().zip(count.parse().ok())
    };
    let (first, count) = std::env::var("PSJIT_DIFFERENTIAL").map_or(USUAL_SEEDS, |text| {
        parse(text).expect("PSJIT_DIFFERENTIAL is `first,count`")
    });
    first..first + count
}

/// Nearly all of the time goes to Cranelift, so a way is skipped where it would add little.
fn is_worth_trying(way: Way, seed: u64, program: &str) -> bool {
    match way {
        Way::Source(Tier::Auto) => generator::gets_hot(program),
        // An artifact's code is translated in much the same way.
        Way::Source(Tier::Eager) => seed.is_multiple_of(EAGER_INTERVAL),
        _ => true,
    }
}

fn report(worker: &mut Worker, seed: u64, mut fault: Fault) {
    println!(
        "seed {seed}: {:?} {} {}",
        fault.way, fault.kind, fault.detail
    );
    if std::env::var_os("PSJIT_DIFFERENTIAL_UNSHRUNK").is_some() {
        return;
    }
    let ways: Vec<_> = WAYS.into_iter().filter(|&way| way == fault.way).collect();
    let script = shrink::shrink(generator::program(seed), |program| {
        let same = worker
            .check(program, &ways)
            .filter(|it| it.way == fault.way && it.kind == fault.kind);
        same.map(|same| fault = same).is_some()
    });
    println!("    {script}\n    {} {}", fault.kind, fault.detail);
}

fn main() -> ExitCode {
    if std::env::args().any(|argument| argument == worker::FLAG) {
        worker::serve();
        return ExitCode::SUCCESS;
    }
    let (mut worker, mut failures, mut invalid) = (Worker::default(), 0, 0);
    for seed in seeds() {
        let program = generator::program(seed).to_string();
        let ways: Vec<_> = WAYS
            .into_iter()
            .filter(|&way| is_worth_trying(way, seed, &program))
            .collect();
        // A few have a jump out of a `finally`, which the grammar is too simple to rule out.
        if psjit_frontend::parse(&Source::anonymous(&program), Default::default()).is_err() {
            invalid += 1;
        } else if let Some(fault) = worker.check(&program, &ways) {
            failures += 1;
            report(&mut worker, seed, fault);
        }
    }
    let count = seeds().count();
    println!("{count} programs, {invalid} invalid, {failures} failed");
    assert!(invalid <= 2 + count / 10, "the grammar has a mistake");
    ExitCode::from(u8::from(failures > 0))
}
