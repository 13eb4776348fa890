//! Reads `.cases` files. `tests/conformance/README.md` gives the format.

use std::fs;
use std::path::Path;

use crate::process::Expected;

#[derive(Clone)]
pub struct Case {
    /// The file and the case's own name: `scripts/binding: a switch takes no value`.
    pub name: String,
    pub script: String,
    pub expected: Expected,
}

/// The cases in some folders of `root`, at any depth.
pub fn under(root: &Path, folders: &[&str]) -> Vec<Case> {
    let mut cases = Vec::new();
    for folder in folders {
        collect(root, &root.join(folder), &mut cases);
    }
    cases
}

fn collect(root: &Path, path: &Path, cases: &mut Vec<Case>) {
    if path.is_dir() {
        for entry in crate::entries(path) {
            collect(root, &entry, cases);
        }
    } else if path.extension().is_some_and(|it| it == "cases") {
        let topic = path.strip_prefix(root).unwrap_or(path).with_extension("");
        let text = format!("\n{}", fs::read_to_string(path).expect("cases are UTF-8"));
        cases.extend(text.split("\n#### ").skip(1).map(|block| {
            parse(&topic, block).unwrap_or_else(|| panic!("malformed case in {topic:?}:\n{block}"))
        }));
    }
}

fn parse(topic: &Path, block: &str) -> Option<Case> {
    let (name, rest) = block.split_once('\n')?;
    let (script, result) = rest.split_once("#--- out\n")?;
    let (output, code) = result.rsplit_once("#--- exit ")?;
    let before_errors = output.strip_suffix("#--- err\n");
    Some(Case {
        name: format!("{}: {}", topic.display(), name.trim()),
        script: script.into(),
        expected: Expected {
            output: before_errors.unwrap_or(output).into(),
            has_errors: before_errors.is_some(),
            code: code.lines().next()?.trim().parse().ok()?,
        },
    })
}
