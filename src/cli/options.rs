//! The flags of `pwsh` and our own options. They are read by hand, because `pwsh`'s take one dash
//! or two, any case and abbreviations, and because building a parser would slow every start.

use std::num::NonZeroUsize;

use base64::Engine;
use psjit_core::tiering::Tier;
use psjit_frontend::ast::Features;
use psjit_jit::{Listing, Pass};

use super::compile::Job;
use super::completions::{SHELLS, Shell};
use super::profile;
use super::watchdog::{self, Limits};

/// What is wrong with a command line.
type Parsed<T> = Result<T, String>;

#[derive(Default)]
pub struct Options {
    pub request: Request,
    pub jit: psjit_jit::Options,
    pub features: Features,
    /// The names of those features.
    pub enabled: Vec<String>,
    pub emits_ir: bool,
    pub prints_stats: bool,
    pub working_directory: Option<String>,
    pub forbids_prompts: bool,
    pub stays_open: bool,
    pub hides_logo: bool,
    pub limits: Limits,
    pub format: Format,
    pub runs: Option<NonZeroUsize>,
    /// Present when the run is to be profiled.
    pub profile: Option<profile::Settings>,
}

#[derive(Debug, PartialEq)]
pub enum Request {
    Help,
    Version,
    /// With the words that follow `-Login`.
    Login(Vec<String>),
    Run(Program),
    Check(Vec<String>),
    Bench {
        path: String,
        arguments: Vec<String>,
    },
    Completions(Shell),
    Compile(Job),
    Inspect(String),
}

impl Default for Request {
    fn default() -> Request {
        Request::Run(Program::Unnamed)
    }
}

#[derive(Debug, PartialEq)]
pub enum Program {
    File {
        path: String,
        arguments: Vec<String>,
    },
    Command {
        text: String,
        arguments: Vec<String>,
    },
    StandardInput,
    /// A prompt on a terminal, and otherwise standard input.
    Unnamed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Format {
    #[default]
    Text,
    Json,
}

pub const TIERS: &[(&str, Tier)] = &[
    ("interpret", Tier::Interpret),
    ("auto", Tier::Auto),
    ("eager", Tier::Eager),
    ("stress", Tier::Stress),
];

pub const PASSES: &[(&str, Pass)] = &[
    ("speculation", Pass::Speculation),
    ("inlining", Pass::Inlining),
    ("direct-calls", Pass::DirectCalls),
    ("guard-hoisting", Pass::GuardHoisting),
    ("cranelift", Pass::Cranelift),
];

/// The IR is the one form that the compiler does not list itself.
pub const LISTINGS: &[(&str, Option<Listing>)] = &[
    ("ir", None),
    ("clif", Some(Listing::Clif)),
    ("asm", Some(Listing::Assembly)),
];

pub const FORMATS: &[(&str, Format)] = &[("text", Format::Text), ("json", Format::Json)];

const BENCH_OPTIONS: &[&str] = &["--runs", "--format", "--disable-pass", "--enable"];
const PROFILE_OPTIONS: &[&str] = &["--flamegraph", "--perf-map"];

#[derive(Clone, Copy, PartialEq)]
enum Flag {
    Version,
    Help,
    Login,
    NoExit,
    NoLogo,
    NonInteractive,
    Interactive,
    /// It turns off something that psjit never does.
    AlreadySo,
    CommandWithArgs,
    Command,
    EncodedCommand,
    File,
    WorkingDirectory,
    ExecutionPolicy,
    StreamFormat,
    Unsupported,
}

/// Each flag of `pwsh`, with its shortest abbreviation. The first that fits a word wins.
const FLAGS: &[(&str, &str, Flag)] = &[
    ("Version", "v", Flag::Version),
    ("Help", "h", Flag::Help),
    ("?", "?", Flag::Help),
    ("Login", "l", Flag::Login),
    ("NoExit", "noe", Flag::NoExit),
    ("NoProfile", "nop", Flag::AlreadySo),
    ("NoProfileLoadTime", "noprofileloadtime", Flag::AlreadySo),
    ("NoLogo", "nol", Flag::NoLogo),
    ("NonInteractive", "noni", Flag::NonInteractive),
    ("Interactive", "i", Flag::Interactive),
    ("Command", "c", Flag::Command),
    ("CommandWithArgs", "commandwithargs", Flag::CommandWithArgs),
    ("cwa", "cwa", Flag::CommandWithArgs),
    ("File", "f", Flag::File),
    ("OutputFormat", "o", Flag::StreamFormat),
    ("of", "of", Flag::StreamFormat),
    ("InputFormat", "inp", Flag::StreamFormat),
    ("if", "if", Flag::StreamFormat),
    ("ExecutionPolicy", "ex", Flag::ExecutionPolicy),
    ("ep", "ep", Flag::ExecutionPolicy),
    ("EncodedCommand", "e", Flag::EncodedCommand),
    ("ec", "ec", Flag::EncodedCommand),
    ("WorkingDirectory", "wo", Flag::WorkingDirectory),
    ("wd", "wd", Flag::WorkingDirectory),
    ("EncodedArguments", "encodeda", Flag::Unsupported),
    ("ea", "ea", Flag::Unsupported),
    ("ConfigurationName", "config", Flag::Unsupported),
    ("ConfigurationFile", "configurationfile", Flag::Unsupported),
    ("CustomPipeName", "cus", Flag::Unsupported),
    ("ServerMode", "s", Flag::Unsupported),
    ("SocketServerMode", "so", Flag::Unsupported),
    ("NamedPipeServerMode", "nam", Flag::Unsupported),
    ("SSHServerMode", "sshs", Flag::Unsupported),
    ("SettingsFile", "settings", Flag::Unsupported),
    ("WindowStyle", "w", Flag::Unsupported),
    ("STA", "sta", Flag::Unsupported),
    ("MTA", "mta", Flag::Unsupported),
];

/// The dashes that a word processor puts in place of a hyphen count too.
pub const DASHES: [char; 4] = ['-', '\u{2013}', '\u{2014}', '\u{2015}'];

fn flag(word: &str) -> Option<(&'static str, Flag)> {
    let written = word.strip_prefix(DASHES)?;
    let written = written.strip_prefix(DASHES).unwrap_or(written);
    let fits = |name: &str| {
        name.get(..written.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(written))
    };
    FLAGS
        .iter()
        .find(|(name, shortest, _)| written.len() >= shortest.len() && fits(name))
        .map(|&(name, _, flag)| (name, flag))
}

pub fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|&(name, _)| name).collect()
}

pub fn choose<T: Copy>(option: &str, word: &str, choices: &[(&'static str, T)]) -> Parsed<T> {
    let found = choices.iter().find(|it| it.0.eq_ignore_ascii_case(word));
    found
        .map(|&(_, choice)| choice)
        .ok_or_else(|| not_among(option, word, &names(choices)))
}

pub fn not_among(option: &str, word: &str, names: &[&str]) -> String {
    format!("{option} takes one of {}, not '{word}'", names.join(", "))
}

fn decode(encoded: &str) -> Parsed<String> {
    let compact: String = encoded.split_ascii_whitespace().collect();
    let bytes = base64::engine::general_purpose::STANDARD
        .decode(compact)
        .map_err(|_| "-EncodedCommand takes UTF-16LE text in Base64")?;
    let units = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes);
    Ok(String::from_utf16_lossy(&units.collect::<Vec<_>>()))
}

struct Words(std::vec::IntoIter<String>);

impl Words {
    fn value_of(&mut self, option: &str) -> Parsed<String> {
        self.0
            .next()
            .ok_or_else(|| format!("{option} needs a value"))
    }

    fn rest(&mut self) -> Vec<String> {
        self.0.by_ref().collect()
    }

    fn file(&mut self, path: String) -> Request {
        let arguments = self.rest();
        Request::Run(match path.as_str() {
            "-" => Program::StandardInput,
            _ => Program::File { path, arguments },
        })
    }
}

impl Options {
    pub fn parse(words: Vec<String>, variable: fn(&str) -> Option<String>) -> Parsed<Options> {
        let mut options = Options::default();
        let variable = |name| variable(name).filter(|value| !value.is_empty());
        if let Some(tier) = variable("PSJIT_TIER") {
            options.jit.tier = choose("PSJIT_TIER", &tier, TIERS)?;
        }
        if let Some(form) = variable("PSJIT_EMIT") {
            options.emit("PSJIT_EMIT", &form)?;
        }
        options.prints_stats = variable("PSJIT_STATS").is_some_and(|value| value != "0");

        let words = &mut Words(words.into_iter());
        let mut is_first = true;
        while let Some(word) = words.0.next() {
            match flag(&word) {
                None if ["check", "bench"].contains(&&*word) => options.read_tool(&word, words)?,
                None if ["compile", "build"].contains(&&*word) => {
                    options.request = Job::read(&word, words.rest(), &mut options)?;
                }
                None if word == "inspect" => {
                    let [path] = words
                        .rest()
                        .try_into()
                        .map_err(|_| "inspect takes one file")?;
                    options.request = Request::Inspect(path);
                }
                None if word == "completions" => {
                    let shell = choose(&word, &words.value_of(&word)?, SHELLS)?;
                    options.request = Request::Completions(shell);
                }
                None if word == "profile" => {
                    options.profile = Some(profile::Settings::default());
                    options.read_tool(&word, words)?;
                }
                Some((_, Flag::Login)) if is_first => {
                    options.request = Request::Login(words.rest());
                }
                Some((name, flag)) => options.read_flag(name, flag, &word, words)?,
                None if word.len() > 1 && word.starts_with('-') => {
                    options.read_own(&word, "", words)?
                }
                None => options.request = words.file(word),
            }
            is_first = false;
        }
        Ok(options)
    }

    fn emit(&mut self, option: &str, form: &str) -> Parsed<()> {
        match choose(option, form, LISTINGS)? {
            None => self.emits_ir = true,
            listing => self.jit.listing = listing,
        }
        Ok(())
    }

    /// Reads the rest of a line that names `check`, `bench` or `profile`.
    fn read_tool(&mut self, tool: &str, words: &mut Words) -> Parsed<()> {
        let mut paths = Vec::new();
        while let Some(word) = words.0.next() {
            if matches!(flag(&word), Some((_, Flag::Help))) {
                words.rest();
                self.request = Request::Help;
                return Ok(());
            }
            // The words after a script are its own, but for those that only we can mean.
            let name = word.split('=').next().unwrap_or_default();
            let is_ours = match tool {
                "bench" | "profile" if paths.is_empty() && word.starts_with('-') => true,
                "bench" => BENCH_OPTIONS.contains(&name),
                "profile" => PROFILE_OPTIONS.contains(&name),
                _ => word.starts_with('-'),
            };
            match word.as_str() {
                "--" => paths.extend(words.rest()),
                // A profile is a run, and takes the options of one.
                _ if is_ours && tool == "profile" => self.read_own(&word, "", words)?,
                _ if is_ours => self.read_own(&word, tool, words)?,
                _ => paths.push(word),
            }
        }
        self.request = match tool {
            _ if paths.is_empty() => return Err(format!("{tool} needs a script")),
            "bench" => Request::Bench {
                path: paths.remove(0),
                arguments: paths,
            },
            "profile" => Request::Run(Program::File {
                path: paths.remove(0),
                arguments: paths,
            }),
            _ => Request::Check(paths),
        };
        Ok(())
    }

    /// Reads one of our own options, as `--name value` or `--name=value`. `tool` is empty in a run.
    fn read_own(&mut self, word: &str, tool: &str, words: &mut Words) -> Parsed<()> {
        let (option, attached) = word
            .split_once('=')
            .map_or((word, None), |(option, value)| (option, Some(value)));
        let mut value = || attached.map_or_else(|| words.value_of(option), |it| Ok(it.into()));
        match option {
            "--stats" if tool.is_empty() && attached.is_none() => self.prints_stats = true,
            "--tier" if tool.is_empty() => self.jit.tier = choose(option, &value()?, TIERS)?,
            "--emit" if tool.is_empty() => self.emit(option, &value()?)?,
            "--timeout" if tool.is_empty() => {
                let time = watchdog::parse_time(&value()?);
                self.limits.time =
                    Some(time.ok_or("--timeout takes a time, such as 30, 500ms or 2m")?);
            }
            "--max-memory" if tool.is_empty() => {
                let size = watchdog::parse_size(&value()?);
                self.limits.memory =
                    Some(size.ok_or("--max-memory takes a size from 1MB, such as 500MB or 2GB")?);
            }
            "--format" if !tool.is_empty() => self.format = choose(option, &value()?, FORMATS)?,
            "--runs" if tool == "bench" => {
                self.runs = Some(
                    value()?
                        .parse()
                        .map_err(|_| "--runs takes a count from 1")?,
                );
            }
            "--disable-pass" if tool != "check" => {
                self.jit.disabled.push(choose(option, &value()?, PASSES)?)
            }
            "--flamegraph" if let Some(profile) = &mut self.profile => {
                profile.flame_graph = Some(value()?);
            }
            "--perf-map" if let (Some(profile), None) = (&mut self.profile, attached) => {
                profile.writes_perf_map = true;
            }
            "--enable" => {
                let name = value()?;
                if !self.features.enable(&name) {
                    return Err(not_among(option, &name, Features::NAMES));
                }
                self.enabled.push(name);
            }
            _ => return Err(format!("'{word}' is no option here; see 'psjit --help'")),
        }
        Ok(())
    }

    fn read_flag(&mut self, name: &str, flag: Flag, word: &str, words: &mut Words) -> Parsed<()> {
        let command = |text, arguments| Request::Run(Program::Command { text, arguments });
        match flag {
            Flag::Version | Flag::Help => {
                words.rest();
                let is_help = flag == Flag::Help;
                self.request = if is_help {
                    Request::Help
                } else {
                    Request::Version
                };
            }
            Flag::NoExit => self.stays_open = true,
            Flag::NoLogo => self.hides_logo = true,
            Flag::NonInteractive => self.forbids_prompts = true,
            Flag::Interactive => self.forbids_prompts = false,
            Flag::AlreadySo => {}
            Flag::Login => return Err("-Login must be the first flag".into()),
            Flag::WorkingDirectory => self.working_directory = Some(words.value_of(word)?),
            // On Linux `pwsh` enforces no policy either.
            Flag::ExecutionPolicy => drop(words.value_of(word)?),
            Flag::StreamFormat => choose(word, &words.value_of(word)?, &[("Text", ())])?,
            Flag::File => {
                let path = words.value_of(word)?;
                self.request = words.file(path);
            }
            Flag::Command => {
                let parts = [vec![words.value_of(word)?], words.rest()].concat();
                self.request = match parts.join(" ") {
                    text if text == "-" => Request::Run(Program::StandardInput),
                    text => command(text, Vec::new()),
                };
            }
            Flag::CommandWithArgs => self.request = command(words.value_of(word)?, words.rest()),
            Flag::EncodedCommand => {
                self.request = command(decode(&words.value_of(word)?)?, Vec::new());
            }
            Flag::Unsupported => return Err(format!("the flag -{name} is not supported")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Parsed<Options> {
        Options::parse(line.split(' ').map(Into::into).collect(), |_| None)
    }

    #[test]
    fn every_flag_is_reached_by_its_name_and_its_shortest_form() {
        for &(name, shortest, _) in FLAGS {
            for written in [name, shortest] {
                assert_eq!(flag(&format!("-{written}")).map(|it| it.0), Some(name));
            }
        }
    }

    #[test]
    fn options_end_at_the_script() {
        let options = parse("--tier=eager -nop s.ps1 --stats").unwrap();
        let (path, arguments) = ("s.ps1".into(), vec!["--stats".into()]);
        assert_eq!(
            options.request,
            Request::Run(Program::File { path, arguments })
        );
        assert_eq!(options.jit.tier, Tier::Eager);
        assert!(!options.prints_stats);
    }

    #[test]
    fn a_mistake_is_named() {
        for (line, named) in [
            ("--tier x", "'x'"),
            ("-wd", "-wd"),
            ("-sta", "-STA"),
            ("-no", "-no"),
        ] {
            assert!(parse(line).err().unwrap().contains(named), "{line}");
        }
    }
}
