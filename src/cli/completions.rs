//! `psjit completions SHELL`: scripts that complete our own options, made from the parser's tables.

use std::fmt::Write;

use psjit_frontend::ast::Features;

use super::compile::CPUS;
use super::options::{FORMATS, LISTINGS, PASSES, TIERS, names};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shell {
    Bash,
    Fish,
    Zsh,
}

pub const SHELLS: &[(&str, Shell)] = &[
    ("bash", Shell::Bash),
    ("fish", Shell::Fish),
    ("zsh", Shell::Zsh),
];

const SUBCOMMANDS: &str = "compile build inspect check bench profile completions";

/// Each option without its dashes, and the values that it takes.
fn options() -> [(&'static str, String); 17] {
    [
        ("tier", names(TIERS).join(" ")),
        ("emit", names(LISTINGS).join(" ")),
        ("enable", Features::NAMES.join(" ")),
        ("disable-pass", names(PASSES).join(" ")),
        ("format", names(FORMATS).join(" ")),
        ("runs", "3 5 10".into()),
        ("timeout", "10s 1m 1h".into()),
        ("max-memory", "256MB 1GB 4GB".into()),
        ("cpu", names(CPUS).join(" ")),
        ("output", String::new()),
        ("include", String::new()),
        ("train", String::new()),
        ("flamegraph", String::new()),
        ("perf-map", String::new()),
        ("stats", String::new()),
        ("help", String::new()),
        ("version", String::new()),
    ]
}

pub fn script(shell: Shell) -> String {
    match shell {
        Shell::Bash => bash(),
        Shell::Fish => fish(),
        Shell::Zsh => zsh(),
    }
}

fn bash() -> String {
    let (mut arms, mut all) = (String::new(), String::new());
    for (option, values) in options() {
        let _ = write!(all, " --{option}");
        if !values.is_empty() {
            let _ = writeln!(arms, "        --{option}) words='{values}' ;;");
        }
    }
    let shells = names(SHELLS).join(" ");
    format!(
        r#"_psjit() {{
    local words=
    case $3 in
{arms}        completions) words='{shells}' ;;
        *) [[ $2 == -* ]] && words='{all}' ;;
    esac
    COMPREPLY=()
    if [[ -z $words && $COMP_CWORD == 1 ]]; then
        words='{SUBCOMMANDS}'
        mapfile -t COMPREPLY < <(compgen -f -- "$2")
        compopt -o filenames 2>/dev/null
    fi
    COMPREPLY+=($(compgen -W "$words" -- "$2"))
}}
complete -o default -F _psjit psjit
"#
    )
}

fn fish() -> String {
    let shells = names(SHELLS).join(" ");
    let mut script = format!(
        "complete -c psjit -n __fish_use_subcommand -a '{SUBCOMMANDS}'\n\
         complete -c psjit -n '__fish_seen_subcommand_from completions' -x -a '{shells}'\n"
    );
    for (option, values) in options() {
        let _ = match values.as_str() {
            "" => writeln!(script, "complete -c psjit -l {option}"),
            _ => writeln!(script, "complete -c psjit -l {option} -x -a '{values}'"),
        };
    }
    script
}

fn zsh() -> String {
    let mut script = String::from("#compdef psjit\n_arguments \\\n");
    for (option, values) in options() {
        let _ = match values.as_str() {
            "" => writeln!(script, "    '--{option}' \\"),
            _ => writeln!(script, "    '*--{option}:{option}:({values})' \\"),
        };
    }
    script + &format!("    '1: :{{compadd {SUBCOMMANDS}; _files}}' \\\n    '*:file:_files'\n")
}
