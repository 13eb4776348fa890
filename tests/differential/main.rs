//! Differential testing: generated programs must do the same in every tier, and neither crash nor leak.
//!
//! `PSJIT_DIFFERENTIAL=first,count cargo test --test differential` runs other seeds than the usual few.
//! A failure is shrunk, and belongs in `tests/scripts/optimiser.cases` once it is fixed.

mod engine;
mod generator;
mod shrink;
mod worker;

use std::process::ExitCode;

use worker::{Fault, TIERS, Worker};

const USUAL_SEEDS: (u64, u64) = (0, 60);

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

fn report(worker: &mut Worker, seed: u64, mut fault: Fault) {
    println!(
        "seed {seed}: {:?} {} {}",
        fault.tier, fault.kind, fault.detail
    );
    if std::env::var_os("PSJIT_DIFFERENTIAL_UNSHRUNK").is_some() {
        return;
    }
    let tiers: Vec<_> = TIERS
        .into_iter()
        .filter(|&tier| tier == fault.tier)
        .collect();
    let script = shrink::shrink(generator::program(seed), |program| {
        let same = worker
            .check(program, &tiers)
            .filter(|it| it.tier == fault.tier && it.kind == fault.kind);
        same.map(|same| fault = same).is_some()
    });
    println!("    {script}\n    {} {}", fault.kind, fault.detail);
}

fn main() -> ExitCode {
    if std::env::args().any(|argument| argument == worker::FLAG) {
        worker::serve();
        return ExitCode::SUCCESS;
    }
    let (mut worker, mut failures) = (Worker::default(), 0);
    for seed in seeds() {
        if let Some(fault) = worker.check(&generator::program(seed).to_string(), &TIERS) {
            failures += 1;
            report(&mut worker, seed, fault);
        }
    }
    println!("{} programs, {failures} failed", seeds().count());
    ExitCode::from(u8::from(failures > 0))
}
