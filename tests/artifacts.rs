//! `psjit compile`, `build` and `inspect`, and what they write, with the sources out of reach.

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

const ENGINE: &str = env!("CARGO_BIN_EXE_psjit");
const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/Sample");
/// Written by the first release. It is never to be made again.
const FIRST_FORMAT: &[u8] = include_bytes!("fixtures/format-1.psjm");

const USE_SAMPLE: &str = "using module ./Sample.psjm
    [Point]::new().X; Get-Next; Get-Next; 4 | Get-Double; Get-Nested; Get-Sum 1000
    (root) -eq $PSScriptRoot; \"$((Get-Module Sample).Version)\"; \"${function:Get-Double}\"
    try { Invoke-Failure } catch {
        $at = $_.InvocationInfo
        \"$(Split-Path -Leaf $at.ScriptName):$($at.ScriptLineNumber):$($at.OffsetInLine)\"
    }";
const SAMPLE_OUTPUT: &str =
    "3\n1\n2\n8\nnested\n500500\nTrue\n1.2.3\nparam($By = 2)\n $_ * $By \nSample.psm1:9:5\n";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        for (name, text) in files {
            folder.write(name, text.as_bytes());
        }
        folder
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap()
    }

    fn remove(&self, name: &str) {
        fs::remove_dir_all(self.path().join(name)).unwrap();
    }

    fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(self.path().join(program));
        command.args(arguments).current_dir(self.path()).env_clear();
        command.env("HOME", self.path()).env("PATH", "");
        command.env("PSModulePath", self.path().join("modules"));
        command.stdin(Stdio::null());
        command
    }

    fn attempt(&self, arguments: &[&str]) -> Output {
        self.command(ENGINE, arguments).output().unwrap()
    }

    fn psjit(&self, arguments: &[&str]) -> String {
        let ended = self.attempt(arguments);
        assert!(ended.status.success(), "{arguments:?}: {ended:?}");
        String::from_utf8(ended.stdout).unwrap()
    }

    fn refusal(&self, arguments: &[&str]) -> String {
        let ended = self.attempt(arguments);
        let has_failed = ended.status.code().is_some_and(|code| code != 0);
        assert!(has_failed && ended.stdout.is_empty(), "{ended:?}");
        String::from_utf8(ended.stderr).unwrap()
    }
}

#[test]
fn the_first_format_still_opens() {
    let folder = Folder::with(&[("use.ps1", USE_SAMPLE)]);
    folder.write("Sample.psjm", FIRST_FORMAT);
    assert_eq!(folder.psjit(&["use.ps1"]), SAMPLE_OUTPUT);
}

#[test]
fn a_module_behaves_as_its_source_did() {
    let folder = Folder::with(&[("use.ps1", USE_SAMPLE)]);
    folder.psjit(&["compile", SAMPLE, "-o", "Sample.psjm"]);
    assert_eq!(folder.psjit(&["use.ps1"]), SAMPLE_OUTPUT);
    let listing = folder.psjit(&["inspect", "Sample.psjm"]);
    assert!(listing.contains("Get-Sum (line 1)"), "{listing}");

    let again = "ipmo ./Sample.psjm; Get-Next; ipmo ./Sample.psjm; Get-Next
        ipmo ./Sample.psjm -Force; Get-Next";
    assert_eq!(folder.psjit(&["-c", again]), "1\n2\n1\n");
    folder.write("modules/Sample/Sample.psjm", &folder.read("Sample.psjm"));
    assert_eq!(folder.psjit(&["-c", "Get-Next"]), "1\n");
}

#[test]
fn a_scripts_tree_is_whole() {
    let script = "function f { 42 }
        $isConstant = { $args[0] -is [Management.Automation.Language.ConstantExpressionAst] }
        $MyInvocation.MyCommand.ScriptBlock.Ast.Find($isConstant, $true).Value";
    let folder = Folder::with(&[("tree.ps1", script)]);
    folder.psjit(&["compile", "tree.ps1"]);
    assert_eq!(folder.psjit(&["tree.psjm"]), "42\n");
}

#[test]
fn included_files_are_found_on_disk() {
    let script = "Get-ChildItem $PSScriptRoot/parts -Recurse -Filter *.ps1 | % { . $_.FullName }
        Get-Content $PSScriptRoot/../data.txt";
    let folder = Folder::with(&[
        ("src/app/main.ps1", script),
        ("src/app/parts/deep/a.ps1", "'a'"),
        ("src/data.txt", "data"),
    ]);
    let includes = ["--include", "parts/**/*.ps1", "--include=../*.txt"];
    folder.psjit(
        &[
            &["compile", "src/app/main.ps1", "-o", "a.psjm"],
            &includes[..],
        ]
        .concat(),
    );
    folder.remove("src");
    assert_eq!(folder.psjit(&["a.psjm"]), "a\ndata\n");
}

#[test]
fn training_gives_the_same_bytes_and_spares_compiling() {
    let workload = format!("Import-Module '{SAMPLE}'; Get-Sum 5000");
    let folder = Folder::with(&[("train.ps1", &workload)]);
    for cpu in ["native", "baseline"] {
        for name in ["a.psjm", "b.psjm"] {
            folder.psjit(&[
                "compile",
                SAMPLE,
                "-o",
                name,
                "--train=train.ps1",
                "--cpu",
                cpu,
            ]);
        }
        assert!(folder.read("a.psjm") == folder.read("b.psjm"));
        let ended = folder.attempt(&["--stats", "-c", "ipmo ./a.psjm; Get-Sum 6000"]);
        assert_eq!(ended.stdout, b"18003000\n");
        let stats = String::from_utf8(ended.stderr).unwrap().replace(' ', "");
        for line in ["stored.hits1", "stored.misses0", "time.cranelift-us0"] {
            assert!(stats.lines().any(|own| own == line), "{stats}");
        }
    }
}

#[test]
fn a_bad_artifact_is_named() {
    let folder = Folder::with(&[]);
    let mut damaged = FIRST_FORMAT.to_vec();
    *damaged.last_mut().unwrap() ^= 1;
    for (bytes, flaw) in [
        (&[][..], "is empty"),
        (&FIRST_FORMAT[..500], "is cut short"),
        (&damaged, "is damaged"),
        (b"'a script'", "was not written by psjit"),
    ] {
        folder.write("bad.psjm", bytes);
        for arguments in [
            &["bad.psjm"][..],
            &["inspect", "bad.psjm"],
            &["-c", "Import-Module ./bad.psjm"],
        ] {
            let message = folder.refusal(arguments);
            assert!(message.contains(&format!("bad.psjm' {flaw}")), "{message}");
        }
    }
}

#[test]
fn functions_are_native_from_their_first_call() {
    let script = "function Add($a, $b) { $a + $b }; Add 1 2; Add 'a' 'b'; Add 2147483647 1
        $sum = 0; foreach ($i in 1..$args[0]) { $sum = Add $sum $i }; $sum";
    let folder = Folder::with(&[("a.ps1", script)]);
    folder.psjit(&["compile", "a.ps1"]);
    let run = |count| {
        let ended = folder.attempt(&["--stats", "a.psjm", count]);
        let stats = String::from_utf8(ended.stderr).unwrap().replace(' ', "");
        let has = move |line: &str| stats.lines().any(|own| own == line);
        (String::from_utf8(ended.stdout).unwrap(), has)
    };
    let (output, has) = run("10");
    assert_eq!(output, "3\nab\n2147483648\n55\n");
    assert!(has("stored.bodies2") && has("time.translate-us0") && has("exit.hot0"));
    let (output, has) = run("5000");
    assert_eq!(output, "3\nab\n2147483648\n12502500\n");
    assert!(!has("exit.hot0") && !has("time.translate-us0"));
}

#[test]
fn a_large_artifact_is_checked_as_it_is_used() {
    let padding = format!("# {}\n", "-".repeat(1 << 20));
    let module = padding + "function Get-One { 'one' }; function Get-Two { 'second' }";
    let folder = Folder::with(&[("Big.psm1", &module)]);
    folder.psjit(&["compile", "Big.psm1"]);
    let mut bytes = folder.read("Big.psjm");
    let in_ir = memchr::memmem::rfind(&bytes, b"second").unwrap();
    bytes[in_ir] = b'S';
    folder.write("Big.psjm", &bytes);

    let ended = folder.attempt(&["-c", "ipmo ./Big.psjm; Get-One"]);
    assert_eq!((&*ended.stdout, &*ended.stderr), (&b"one\n"[..], &b""[..]));
    let ended = folder.attempt(&["-c", "ipmo ./Big.psjm; Get-Two"]);
    assert_eq!(ended.stdout, b"second\n");
    let message = String::from_utf8(ended.stderr).unwrap();
    assert!(message.contains("Big.psjm' is damaged"), "{message}");
    assert!(
        folder
            .refusal(&["inspect", "Big.psjm"])
            .contains("is damaged")
    );
}

#[test]
fn a_failure_leaves_the_old_output() {
    let folder = Folder::with(&[
        ("a.ps1", "function f { if }"),
        ("b.ps1", "exit 3"),
        ("old.psjm", "old"),
    ]);
    for (arguments, named) in [
        (&["a.ps1"][..], "a.ps1"),
        (&["b.ps1", "--train", "b.ps1"], "exit code 3"),
        (&["b.ps1", "--include", "*.none"], "*.none"),
        (&["b.ps1", "--cpu", "newest"], "newest"),
    ] {
        let message = folder.refusal(&[&["compile", "-o", "old.psjm"], arguments].concat());
        assert!(message.contains(named), "{message}");
        assert_eq!(folder.read("old.psjm"), b"old");
    }
    let message = folder.refusal(&["build", "b.ps1", "-o", "b.ps1"]);
    assert!(message.contains("would replace"), "{message}");
}

#[test]
fn a_built_program_needs_nothing_else() {
    let script = "param($Name, [switch] $Version)
        . (Join-Path $PSScriptRoot ../lib.ps1)
        Import-Module Installed, $PSScriptRoot/Sample.psjm
        Get-Greeting $Name; \"$Version\"; Get-Installed; Get-Nested; $input; exit 7";
    let folder = Folder::with(&[
        ("src/app/main.ps1", script),
        (
            "src/lib.ps1",
            "function Get-Greeting($to) { \"Hello, $to\" }",
        ),
        (
            "modules/Installed/Installed.psm1",
            "function Get-Installed { 1 }",
        ),
        ("input.txt", "piped\n"),
    ]);
    folder.write("src/app/Sample.psjm", FIRST_FORMAT);
    folder.psjit(&["build", "src/app/main.ps1", "-o", "app"]);
    folder.remove("src");
    folder.remove("modules");
    let input = fs::File::open(folder.path().join("input.txt")).unwrap();
    let mut app = folder.command("app", &["-Version", "compile"]);
    let ended = app.stdin(input).output().unwrap();
    let expected = b"Hello, compile\nTrue\n1\nnested\npiped\n";
    assert_eq!(ended.stdout, expected, "{ended:?}");
    assert_eq!(ended.status.code(), Some(7));
    assert!(folder.psjit(&["inspect", "app"]).contains("../lib.ps1"));
}
