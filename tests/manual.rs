//! The manual's examples: a `powershell` block must print the `output` block that follows it.

use std::fs;
use std::path::Path;
use std::process::Command;

fn examples(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```powershell\n").skip(1).filter_map(|rest| {
        let (script, rest) = rest.split_once("```")?;
        let rest = rest.trim_start().strip_prefix("```output\n")?;
        Some((script, rest.split_once("```")?.0))
    })
}

#[test]
fn each_example_prints_what_the_manual_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap();
    let pages = pages.map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let folder = tempfile::tempdir().unwrap();
    let mut count = 0;
    for page in pages.chain([root.join("README.md")]) {
        for (script, expected) in examples(&fs::read_to_string(&page).unwrap()) {
            fs::write(folder.path().join("example.ps1"), script).unwrap();
            let mut command = Command::new(env!("CARGO_BIN_EXE_psjit"));
            command.arg("example.ps1").current_dir(&folder);
            let ended = command.output().unwrap();
            let printed = [ended.stdout, ended.stderr].concat();
            let printed = String::from_utf8_lossy(&printed);
            assert_eq!(printed, expected, "in {}:\n{script}", page.display());
            count += 1;
        }
    }
    assert!(count > 0, "no examples were found");
}
