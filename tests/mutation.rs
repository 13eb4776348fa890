//! Runs the fuzz targets on mutated pieces of the test cases, which needs no nightly compiler.
//!
//! Each target gets a fixed series of inputs. `PSJIT_FUZZ_SECONDS` makes it go on for that long.

#[path = "../fuzz/src/lib.rs"]
mod targets;

use std::path::Path;
use std::time::{Duration, Instant};

const LEAST_INPUTS: usize = 300;
const LONGEST_INPUT: usize = 600;
/// What means something to one parser or another.
const TOKENS: &str = r#"" ' ` $ @ ( ) [ ] { } < > | & ; , . : # - + * ? \ / = ! % ^ 0 9 e é 😀 “ – $( @" "@ ${
    (?< (?( (?<= \k< \p{ \u \b {2,} {0: [^ -[ 2147483647 4294967296 1e999 yyyy fffffff zzz \ud800"#;

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }

    fn pick<'a>(&mut self, texts: &[&'a str]) -> &'a [u8] {
        texts[self.below(texts.len())].as_bytes()
    }

    fn mutate(&mut self, input: &mut Vec<u8>, seeds: &[&str], tokens: &[&str]) {
        let start = self.below(input.len() + 1);
        let end = input.len().min(start + self.below(8));
        let (range, new) = match self.below(8) {
            0 => (start..end, Vec::new()),
            1 => (start..input.len(), Vec::new()),
            2 => (start..end, input[start..end].repeat(2 + self.below(4))),
            3 => (start..end, vec![self.below(256) as u8]),
            4 => (start..start, self.pick(seeds).into()),
            5 => (start..start, [b"\n", self.pick(seeds)].concat()),
            _ => (start..start, self.pick(tokens).into()),
        };
        input.splice(range, new);
        input.truncate(LONGEST_INPUT);
    }
}

fn read_cases(folder: &Path, text: &mut String) {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        if path.is_dir() {
            read_cases(&path, text);
        } else if path.extension().is_some_and(|it| it == "cases") {
            text.push_str(&String::from_utf8_lossy(&std::fs::read(path).unwrap()));
        }
    }
}

/// The quoted strings on the lines that hold one of some words.
fn quoted_near<'a>(cases: &'a str, words: &[&str]) -> Vec<&'a str> {
    let is_relevant = |line: &&str| words.iter().any(|word| line.contains(word));
    let lines = cases.lines().filter(is_relevant);
    lines
        .flat_map(|line| line.split('\'').skip(1).step_by(2))
        .collect()
}

fn run(target: fn(&[u8]), seeds: impl Fn(&str) -> Vec<&str>) {
    let mut cases = String::new();
    read_cases(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"),
        &mut cases,
    );
    let (seeds, tokens) = (seeds(&cases), Vec::from_iter(TOKENS.split_whitespace()));
    let seconds = std::env::var("PSJIT_FUZZ_SECONDS").map_or(0, |it| it.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let (mut random, mut count, mut failures) = (Random(seconds), 0, Vec::new());
    while (count < LEAST_INPUTS || Instant::now() < end) && failures.len() < 10 {
        let mut input = random.pick(&seeds).to_vec();
        for _ in 0..=random.below(4) {
            random.mutate(&mut input, &seeds, &tokens);
        }
        if std::panic::catch_unwind(|| target(&input)).is_err() {
            failures.push(String::from_utf8_lossy(&input).into_owned());
        }
        count += 1;
    }
    println!("{count} inputs");
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn script() {
    run(targets::script, |cases| {
        let bodies = cases.split("\n#### ");
        let bodies = bodies.filter_map(|case| case.split_once('\n')?.1.split("\n#--- ").next());
        bodies.collect()
    });
}

#[test]
fn regex() {
    run(targets::regex, |cases| {
        quoted_near(cases, &["match ", "replace ", "[regex]"])
    });
}

#[test]
fn format() {
    run(targets::format, |cases| {
        quoted_near(cases, &[" -f ", "ToString('", "Parse", "[datetime]'"])
    });
}

#[test]
fn wildcard() {
    run(targets::wildcard, |cases| {
        quoted_near(cases, &["like ", "Wildcard"])
    });
}

#[test]
fn csv() {
    run(targets::csv, |cases| quoted_near(cases, &["-Csv"]));
}

#[test]
fn json() {
    run(targets::json, |cases| quoted_near(cases, &["-Json"]));
}

#[test]
fn artifact() {
    const WHOLE: &[u8] = include_bytes!("fixtures/format-1.psjm");
    let mut random = Random(0);
    for _ in 0..LEAST_INPUTS {
        let mut input = WHOLE.to_vec();
        input[random.below(WHOLE.len())] ^= 1 << random.below(8);
        input.truncate(WHOLE.len() - random.below(2) * random.below(WHOLE.len()));
        targets::artifact(&input);
        let loaded = psjit_core::artifact::load("input".as_ref(), Ok(input.into()));
        assert!(loaded.is_err());
    }
}
