//! `psjit profile`, as a user runs it.

use std::fs;
use std::process::Command;

const SCRIPT: &str = "param($Milliseconds)
function Invoke-Spin {
    $watch = [Diagnostics.Stopwatch]::StartNew()
    while ($watch.ElapsedMilliseconds -lt $Milliseconds) { for ($i = 0; $i -lt 99999; $i++) { } }
}
Invoke-Spin
Start-Sleep -Milliseconds 100
'done'
exit 3
";

/// Gives the report, and the folder that the script ran in.
fn profile(words: &str) -> (String, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("spin.ps1"), SCRIPT).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_psjit"));
    command.arg("profile").args(words.split(' '));
    let ended = command.current_dir(&folder).output().unwrap();
    let report = String::from_utf8(ended.stderr).unwrap();
    assert_eq!(ended.stdout, b"done\n", "{report}");
    assert_eq!(ended.status.code(), Some(3));
    (report, folder)
}

#[test]
fn the_report_names_hot_functions_and_lines_with_their_tier_and_cause() {
    let (report, _) = profile("--tier interpret spin.ps1 200");
    for expected in [
        "interpreted  Invoke-Spin spin.ps1:2",
        "interpreted  spin.ps1:4",
        "runtime      spin.ps1:7",
        "spin.ps1:4: not compiled",
        "spin.ps1:7: the time is in this",
    ] {
        assert!(report.contains(expected), "{expected}: {report}");
    }
}

#[test]
fn sampled_code_stays_native_and_is_drawn_and_mapped() {
    let (report, folder) = profile("--tier auto --perf-map spin.ps1 1500 --flamegraph out.svg");
    let path = report.split_whitespace().last().unwrap();
    let map = fs::read_to_string(path).unwrap();
    fs::remove_file(path).unwrap();
    assert!(map.contains(" loop at spin.ps1:4\n"), "{map}");
    assert!(report.contains("native       spin.ps1:4"), "{report}");
    let drawing = fs::read_to_string(folder.path().join("out.svg")).unwrap();
    assert!(
        drawing.contains("<title>Invoke-Spin spin.ps1:2"),
        "{drawing}"
    );
}
