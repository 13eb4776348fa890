//! Every script that `pwsh` ran must parse, and no damage to one may panic the parser.

use std::fs;
use std::path::{Path, PathBuf};

use psjit_frontend::diagnostic::Colour;
use psjit_frontend::visit::{Node, Walk};
use psjit_frontend::{Options, Source, parse, parse_with_recovery};

fn files(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files(&path, found);
        } else {
            found.push(path);
        }
    }
}

/// The benchmark programs, and the recorded cases that did not fail before printing anything.
fn scripts() -> Vec<Source> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut paths = Vec::new();
    files(&root.join("tests/conformance"), &mut paths);
    files(&root.join("benches/programs"), &mut paths);
    let mut scripts = Vec::new();
    for path in paths {
        let text = || fs::read_to_string(&path).unwrap();
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("ps1") => scripts.push(Source::new(Some(path.clone()), text())),
            Some("cases") => {
                for case in format!("\n{}", text()).split("\n#### ").skip(1) {
                    let (name, rest) = case.split_once('\n').unwrap();
                    let (script, result) = rest.split_once("#--- out\n").unwrap();
                    if !result.starts_with("#--- err\n#--- exit 1") {
                        scripts.push(Source::new(Some(path.join(name)), script));
                    }
                }
            }
            _ => {}
        }
    }
    assert!(scripts.len() > 1000, "only {} scripts", scripts.len());
    scripts
}

#[test]
fn recorded_scripts_parse() {
    let mut failures = Vec::new();
    for source in scripts() {
        match parse(&source, Options::default()) {
            Err(errors) => failures.push(errors[0].diagnostic().render(&source, Colour::Plain)),
            Ok(script) => Node::ScriptBlock(&script).walk(|node| {
                assert!(source.text().get(node.span().range()).is_some(), "{node:?}");
                Walk::Descend
            }),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn damaged_scripts_give_errors_and_not_panics() {
    let intruders: Vec<char> = "\0\n\r \"'`$@#<>&|(){}[].,:;?=-+*!0e–“é😀"
        .chars()
        .collect();
    let mut state = 1usize;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        (state >> 12) % limit
    };
    for source in scripts() {
        for _ in 0..10 {
            let mut text = source.text().to_owned();
            for _ in 0..below(4) {
                let at = text.floor_char_boundary(below(text.len() + 1));
                text.insert(at, intruders[below(intruders.len())]);
            }
            text.truncate(text.floor_char_boundary(below(2 * text.len() + 1)));
            let damaged = Source::anonymous(text);
            for error in parse_with_recovery(&damaged, Options::default()).errors {
                assert!(error.span.start <= error.span.end, "{error:?}");
                assert!(error.span.end as usize <= damaged.text().len(), "{error:?}");
            }
        }
    }
}
