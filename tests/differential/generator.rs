//! Grows a random program from `grammar.txt`.

use std::collections::HashMap;

/// A program, or the part of one that a rule has produced.
#[derive(Clone)]
pub enum Tree {
    Text(String),
    Rule(&'static str, Vec<Tree>),
}

impl std::fmt::Display for Tree {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Tree::Text(text) => f.write_str(text),
            Tree::Rule(_, parts) => parts.iter().try_for_each(|part| part.fmt(f)),
        }
    }
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut bits = self.0;
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (bits ^ bits >> 31) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// The rules that can contain themselves, and so use up depth.
const RECURSIVE: &[&str] = &["statement", "n", "v", "c", "move", "moved"];
const DEPTH: u32 = 4;
const MOST_ITERATIONS: usize = 500;

#[derive(Clone, Copy)]
struct Context {
    depth: u32,
    /// That of the function being generated. The main program has rank 0.
    rank: u32,
    is_quiet: bool,
}

struct Generator {
    random: Random,
    rules: HashMap<&'static str, Vec<&'static str>>,
    iterations: usize,
    productions: usize,
}

/// The rules, each with a random part of its productions. A small vocabulary makes a program use the
/// same few features many times, and faults are in how features meet.
fn vocabulary(random: &mut Random) -> HashMap<&'static str, Vec<&'static str>> {
    let (mut rules, mut name) = (HashMap::<_, Vec<_>>::new(), "");
    let rarity = random.pick(&[2, 4, 8]);
    for line in include_str!("grammar.txt").lines() {
        let Some(production) = line.strip_prefix("    ") else {
            name = line.strip_suffix(':').unwrap_or(name);
            continue;
        };
        let productions = rules.entry(name).or_default();
        if productions.is_empty() || production.starts_with('!') || random.below(rarity) == 0 {
            productions.push(production.trim_start_matches('!'));
        }
    }
    rules
}

/// Whether a program loops for long enough that the ordinary tier compiles it.
pub fn gets_hot(program: &str) -> bool {
    program.contains(&MOST_ITERATIONS.to_string())
}

pub fn program(seed: u64) -> Tree {
    let mut random = Random(seed);
    // Only the longer loops meet a forced exit.
    let iterations = random.pick(&[12, 12, 24, 24, 24, 24, 70, 70, 70, MOST_ITERATIONS]);
    let mut generator = Generator {
        rules: vocabulary(&mut random),
        random,
        iterations,
        productions: 0,
    };
    generator.expand(
        "program",
        Context {
            depth: DEPTH,
            rank: 0,
            is_quiet: false,
        },
    )
}

impl Generator {
    fn expand(&mut self, rule: &'static str, mut context: Context) -> Tree {
        let mut choices = self
            .rules
            .get(rule)
            .unwrap_or_else(|| panic!("there is no rule <{rule}>"))
            .clone();
        choices.retain(|it| !(context.is_quiet && it.contains("<output>")));
        let mut rest = if context.depth == 0 && RECURSIVE.contains(&rule) {
            choices[0]
        } else {
            self.random.pick(&choices)
        };
        context.depth = context
            .depth
            .saturating_sub(RECURSIVE.contains(&rule).into());
        self.productions += 1;
        let (number, mut parts) = (self.productions, Vec::new());
        while let Some((text, (mark, after))) = rest
            .split_once('<')
            .and_then(|(text, tail)| Some((text, tail.split_once('>')?)))
        {
            parts.extend([Tree::Text(text.into()), self.fill(mark, number, context)]);
            rest = after;
        }
        parts.push(Tree::Text(rest.into()));
        Tree::Rule(rule, parts)
    }

    fn fill(&mut self, mark: &'static str, number: usize, context: Context) -> Tree {
        if let Some((mode, rule)) = mark.split_once(' ') {
            return self.expand(
                rule,
                Context {
                    is_quiet: mode == "quiet",
                    ..context
                },
            );
        }
        if let Some(rule) = mark.strip_suffix('+') {
            return self.expand(
                rule,
                Context {
                    rank: context.rank + 1,
                    depth: DEPTH - 1,
                    ..context
                },
            );
        }
        Tree::Text(match mark {
            "output" => String::new(),
            "#" => number.to_string(),
            "last" => self.iterations.to_string(),
            "k" => (self.iterations - 1 - self.random.below(self.iterations * 2 / 3)).to_string(),
            "same" => context.rank.to_string(),
            "next" => (context.rank + 1).to_string(),
            rule => return self.expand(rule, context),
        })
    }
}
