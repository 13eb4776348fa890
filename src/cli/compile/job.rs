//! The command line of `psjit compile` and `psjit build`.

use psjit_frontend::ast::Features;
use psjit_jit::Cpu;

use crate::cli::options::{Options, Program, Request, choose, not_among};

pub const CPUS: &[(&str, Cpu)] = &[("native", Cpu::Native), ("baseline", Cpu::Baseline)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Product {
    Artifact,
    Program,
}

#[derive(Debug, PartialEq)]
pub struct Job {
    pub product: Product,
    pub input: String,
    pub output: Option<String>,
    pub includes: Vec<String>,
    pub workload: Option<Program>,
}

impl Job {
    /// Reads the words after `tool`.
    pub fn read(tool: &str, words: Vec<String>, options: &mut Options) -> Result<Request, String> {
        let mut words = words.into_iter();
        let (mut input, mut output, mut script, mut cpu) = (None, None, None, None);
        let (mut includes, mut arguments) = (Vec::new(), Vec::new());
        while let Some(word) = words.next() {
            let (option, attached) = word
                .split_once('=')
                .map_or((&*word, None), |(option, value)| (option, Some(value)));
            let mut value = || {
                let value = attached.map(String::from).or_else(|| words.next());
                value.ok_or_else(|| format!("{option} needs a value"))
            };
            match option {
                "-h" | "--help" => return Ok(Request::Help),
                "-o" | "--output" => output = Some(value()?),
                "--include" => includes.push(value()?),
                "--train" => script = Some(value()?),
                "--cpu" => cpu = Some(choose(option, &value()?, CPUS)?),
                "--enable" => {
                    let name = value()?;
                    if !options.features.enable(&name) {
                        return Err(not_among(option, &name, Features::NAMES));
                    }
                }
                "--" => arguments.extend(words.by_ref()),
                _ if word.starts_with('-') => {
                    return Err(format!("'{word}' is no option here; see 'psjit --help'"));
                }
                _ if input.is_some() => {
                    return Err(format!("{tool} takes one input, and '{word}' is a second"));
                }
                _ => input = Some(word),
            }
        }
        if script.is_none() && !arguments.is_empty() {
            return Err("the words after '--' are for the script of --train".into());
        }
        options.jit.cpu = cpu.unwrap_or_default();
        Ok(Request::Compile(Job {
            product: match tool {
                "build" => Product::Program,
                _ => Product::Artifact,
            },
            input: input.ok_or_else(|| format!("{tool} needs a script"))?,
            output,
            includes,
            workload: script.map(|path| Program::File { path, arguments }),
        }))
    }
}
