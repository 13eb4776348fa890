//! Times each stage of the engine: parsing, lowering, compiling, and running in each tier.
//! `benches/programs/run` times whole processes against other engines.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use psjit::top_level;
use psjit_core::frame::machine::Interrupt;
use psjit_core::pipeline::Output;
use psjit_core::script::{Inputs, Script, ScriptBlock};
use psjit_core::tiering::{self, Tier};
use psjit_frontend::Source;
use psjit_ir::lower::{self, BodyKind};
use psjit_jit::stats::{self, Counter};

/// Each program, with a size that keeps one run short even in the interpreter.
const PROGRAMS: [(&str, &str, i32); 4] = [
    ("fib", include_str!("programs/fib/main.ps1"), 18),
    ("nbody", include_str!("programs/nbody/main.ps1"), 500),
    ("sieve", include_str!("programs/sieve/main.ps1"), 1),
    (
        "filter-map",
        include_str!("programs/filter-map/main.ps1"),
        1,
    ),
];

fn parsing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parse");
    for (name, text, _) in PROGRAMS {
        let source = Source::anonymous(text);
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| psjit_frontend::parse(black_box(&source), Default::default()));
        });
    }
}

fn lowering(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lower");
    for (name, text, _) in PROGRAMS {
        let source = Source::anonymous(text);
        let root = psjit_frontend::parse(&source, Default::default()).expect("the program parses");
        let script = Script::new(source, &root);
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let mut blocks = lower::body(&root, &BodyKind::Script, script.context()).blocks;
                while let Some(block) = blocks.pop() {
                    blocks
                        .extend(lower::body(&block, &BodyKind::Function, script.context()).blocks);
                }
            });
        });
    }
}

/// Starts an engine, and gives `measure` a way to run the program in it, again and again.
fn in_engine(
    tier: Tier,
    text: &'static str,
    size: i32,
    measure: impl FnOnce(&dyn Fn()) -> Duration + Send + 'static,
) -> Duration {
    let options = psjit_jit::Options {
        tier,
        ..Default::default()
    };
    let engine = top_level::spawn(options, Box::leak(Box::<Interrupt>::default()), move || {
        let program = ScriptBlock::parse(Source::anonymous(text)).expect("the program parses");
        measure(&|| {
            let inputs = Inputs {
                arguments: &[size.into()],
                ..Inputs::default()
            };
            program
                .invoke(inputs, Output::DISCARD)
                .expect("the program runs");
        })
    });
    engine
        .expect("the engine starts")
        .join()
        .expect("the engine ends")
}

/// Translation and Cranelift, by the compiler's own clocks. The eager tier waits for both.
fn compiling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile");
    for (name, text, _) in PROGRAMS {
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|count| {
                in_engine(Tier::Eager, text, 1, move |run| {
                    for _ in 0..count {
                        tiering::invalidate_all();
                        run();
                    }
                    let clocks = [
                        Counter::TranslationMicroseconds,
                        Counter::CraneliftMicroseconds,
                    ];
                    Duration::from_micros(clocks.map(stats::get).iter().sum())
                })
            });
        });
    }
}

/// Running once the engine is warm, so that little or no compiling is counted.
fn running(criterion: &mut Criterion) {
    const WARM_UP: Duration = Duration::from_millis(100);
    for tier in [Tier::Interpret, Tier::Auto, Tier::Eager, Tier::Stress] {
        let mut group = criterion.benchmark_group(format!("{tier:?}").to_lowercase());
        for (name, text, size) in PROGRAMS {
            group.bench_function(name, |bencher| {
                bencher.iter_custom(|count| {
                    in_engine(tier, text, size, move |run| {
                        let began = Instant::now();
                        while began.elapsed() < WARM_UP {
                            run();
                        }
                        let began = Instant::now();
                        (0..count).for_each(|_| run());
                        began.elapsed()
                    })
                });
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_secs(1))
        .measurement_time(Duration::from_secs(2));
    targets = parsing, lowering, compiling, running
}
criterion_main!(benches);
