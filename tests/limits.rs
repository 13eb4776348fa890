//! The limits of `docs/limits.md` that only a parent process can set or see.

#![cfg(target_os = "linux")]

use std::process::{Command, Output};

const PSJIT: &str = env!("CARGO_BIN_EXE_psjit");
const TIERS: [&str; 4] = ["interpret", "auto", "eager", "stress"];

fn run(options: &[&str], script: &str) -> Output {
    let mut command = Command::new(PSJIT);
    command.args(options).args(["-Command", script]);
    command.output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_prints(ended: &Output, expected: &str, context: &str) {
    let printed = (text(&ended.stdout), text(&ended.stderr));
    assert_eq!(printed, (expected, ""), "{context}");
}

#[test]
fn garbage_in_cycles_is_collected() {
    // Each makes a cycle that holds `$load`.
    let cycles = [
        "$a = @{ load = $load }; $a.self = $a",
        "$a = [pscustomobject]@{ load = $load; self = 0 }; $a.self = @($a)",
        "$a = @{ load = [Text.StringBuilder]::new($load) }; $a.self = $a",
        "$a = @{ load = $load }; $a | Add-Member NoteProperty self $a",
        "& { param($load) $a = @{}; $a.f = { $a; $load }.GetNewClosure() } $load",
        "& { param($load) $a = @{}; $a.f = { { $a }, { $load } }.GetNewClosure().Invoke() } $load",
        "& { param($load) $a = 0; $a = [ref]$a, $load } $load",
        "$a = [Collections.Queue]::new(); $a.Enqueue(($a, $load))",
        "$a = [Collections.Generic.HashSet[object]]::new(); $null = $a.Add(($a, $load))",
        "$a = [Collections.Generic.LinkedList[object]]::new(); $null = $a.AddLast($load)",
        "$a = [Collections.SortedList]::new(); $a.Add(1, ($a, $a.Keys, $load))",
        "$a = [Collections.Generic.PriorityQueue[object, int]]::new(); $a.Enqueue(($a, $load), 1)",
    ];
    for cycle in cycles {
        let script = format!(
            "$text = 'x' * 100kb; foreach ($i in 1..4000) {{ $load = $text + $i; {cycle} }}; 'done'"
        );
        assert_prints(&run(&["--max-memory=150MB"], &script), "done\n", cycle);
    }
}

#[test]
fn native_loops_collect_small_cycles_and_keep_live_ones() {
    let script = "class Node { $Next; $Number }
        $kept = foreach ($i in 1..2000000) {
            $node = [Node]::new(); $node.Next = @($node); $node.Number = $i
            if ($i % 1000 -eq 0) { $node }
        }
        ($kept.Next.Next.Number | Measure-Object -Sum).Sum";
    assert_prints(&run(&["--max-memory=100MB"], script), "2001000000\n", "");
}

#[test]
fn cycles_are_collected_where_no_loop_runs() {
    let script = "function Cycle { $a = @{ load = 'x' * 50kb }; $a.self = $a }
        function Tree($depth) { if ($depth) { Tree ($depth - 1); Tree ($depth - 1) } else { Cycle } }
        Tree 13; (1..8000).ForEach((Get-Command Cycle).ScriptBlock); 'done'";
    assert_prints(&run(&["--max-memory=150MB"], script), "done\n", "");
}

#[test]
fn an_object_that_grows_takes_linear_memory() {
    let script = r#"$object = [pscustomobject]@{}
        foreach ($i in 1..3000) { $object | Add-Member NoteProperty "p$i" $i }; $object.p2999"#;
    assert_prints(&run(&["--max-memory=100MB"], script), "2999\n", "");
}

#[test]
fn evaluated_text_does_not_pile_up() {
    let script = r#"$padding = '#' * 5kb
        foreach ($i in 1..20000) { Invoke-Expression "`$sum += '$i'.Length $padding" }; $sum"#;
    for tier in ["auto", "eager"] {
        let ended = run(&["--max-memory=70MB", "--tier", tier], script);
        assert_prints(&ended, "88894\n", tier);
    }
}

#[test]
fn a_timeout_stops_loops_and_sleeps_and_runs_finally() {
    for tier in TIERS {
        for wait in [
            "for () { $n++ }",
            "Start-Sleep 100",
            r"for () { 'a' * 40 + '!' -match '^(a+)+\1$' }",
        ] {
            let script =
                format!("try {{ {wait} }} catch {{ 'caught' }} finally {{ Write-Host end }}");
            let ended = run(&["--timeout", "500ms", "--tier", tier], &script);
            assert_eq!(text(&ended.stdout), "end\n", "{tier}");
            assert!(text(&ended.stderr).contains("--timeout"));
            assert_eq!(ended.status.code(), Some(124));
        }
    }
}

#[test]
fn a_memory_limit_stops_a_script_that_grows() {
    let ended = run(
        &["--max-memory", "50MB"],
        "'start'; for () { $a = @($a, 1) }",
    );
    assert_eq!(text(&ended.stdout), "start\n");
    assert!(text(&ended.stderr).contains("--max-memory"));
    assert_eq!(ended.status.code(), Some(137));
}

#[test]
fn what_cannot_be_allocated_is_an_error_under_ulimit() {
    let attempts = [
        "[long[]]::new(1000000000)",
        "@(1) * 500000000",
        "1..200000000",
        "'é' * 1000000000",
        "[string]::new('é', 1000000000)",
        "$s = 'x'; for () { $s += $s }",
        "$s = 'x' * 100kb; for () { $kept = $kept, ($s + 1) }",
        "$s = 'x'; for () { $s = \"$s$s\" }",
        "$b = [Text.StringBuilder]::new(); for () { $null = $b.Append('x' * 50mb) }",
        "@('x' * 10mb) * 400 -join ''",
        "('x' * 1mb) -replace 'x', ('y' * 10000)",
    ];
    for attempt in attempts {
        let script = format!(
            "try {{ $null = & {{ {attempt} }} }} catch [OutOfMemoryException] {{ 'caught' }}"
        );
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", r#"ulimit -d 2000000; exec "$0" -Command "$1""#]);
        let ended = shell.args([PSJIT, &script]).output().unwrap();
        assert_prints(&ended, "caught\n", attempt);
    }
}

#[test]
fn a_misread_file_gets_one_hint() {
    let (csv, lines) = ("Import-Csv f.ps1", "Get-Content f.ps1");
    let files: [(&[u8], &str, Option<&str>); 8] = [
        (b"caf\xE9\nth\xE9\n", lines, Some("-Encoding")),
        (b"a\0b\0", lines, Some("-Encoding")),
        (b"'caf\xE9'", "./f.ps1", Some("UTF-8")),
        (b"a;b\n1,5;2\n", csv, Some("-Delimiter ';'")),
        (b"a\tb\n1\t2\n", csv, Some("-Delimiter \"`t\"")),
        (b"Report\na,b\n1,2\n", csv, Some("title")),
        (b"a,b\n1;2,3,\n", csv, None),
        (b"caf\xE9", "Get-Content f.ps1 -Encoding latin1", None),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (bytes, read, cure) in files {
        std::fs::write(folder.path().join("f.ps1"), bytes).unwrap();
        let run = |hints| {
            let mut command = Command::new(PSJIT);
            command.current_dir(&folder).env("PSJIT_HINTS", hints);
            let twice = format!("{read}; {read}");
            command.args(["-Command", &twice]).output().unwrap()
        };
        let hinted = run("always");
        let hints = Vec::from_iter(text(&hinted.stderr).lines());
        assert_eq!(hints.len(), usize::from(cure.is_some()), "{hints:?}");
        for (hint, cure) in hints.iter().zip(cure) {
            assert!(hint.contains("f.ps1") && hint.contains(cure), "{hint}");
        }
        for quiet in ["never", ""] {
            assert_prints(&run(quiet), text(&hinted.stdout), read);
        }
    }
}
