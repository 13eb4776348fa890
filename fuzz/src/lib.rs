//! What each fuzz target does with an input. An error is a fine answer, and a panic is a defect.
//!
//! `cargo fuzz run NAME` drives these by coverage, and `tests/mutation.rs` with no other tool.

use std::cell::RefCell;

use psjit::{Engine, Error};
use psjit_frontend::{Options, Source};

/// The input is only ever data for these. Its last line, if it has several, is the subject.
const FUNCTIONS: &str = r#"
    function Use-Regex([string] $pattern, [string] $subject) {
        $null = 'abc' -replace '(?<n>b)', $pattern
        foreach ($options in 'None', 'IgnoreCase, RightToLeft', 'IgnorePatternWhitespace, Multiline') {
            $regex = [regex]::new($pattern, $options, [timespan]::FromMilliseconds(50))
            $null = $regex.Matches($subject).Groups.Captures.Value, $regex.Split($subject)
            $null = $regex.Replace($subject, '$1$+$`')
        }
    }
    function Use-Format([string] $format, [string] $subject) {
        $date = [datetime]'2024-02-29 13:05:09.123'
        $values = 0, -1234567, [long]::MinValue, 0.1, -1e300, [float]1.5, 12.50d, 10n, $date,
            [datetimeoffset]$date, [timespan]'-1.02:03:04.5', [guid]::Empty, [DayOfWeek]1
        try { $null = $format -f $values } catch {}
        # A precision can ask for gigabytes, and rightly gets them.
        if ($format -match '\d{5}') { return }
        foreach ($value in $values) { try { $null = $value.ToString($format) } catch {} }
        try { $null = [datetime]::ParseExact($subject, $format, $null) } catch {}
        foreach ($type in [datetime], [timespan], [double], [decimal], [long], [version], [uri]) {
            $null = $format -as $type
        }
    }
    function Use-Wildcard([string] $pattern, [string] $subject) {
        $null = [WildcardPattern]::Unescape($pattern), [WildcardPattern]::Escape($pattern)
        $null = ($subject -like $pattern), ($pattern -clike $pattern)
    }
    function Use-Csv([string] $text) {
        $null = $text | ConvertFrom-Csv -Delimiter ';' -Header a, b
        $null = $text -split '\n' | ConvertFrom-Csv
        $null = $text | ConvertFrom-Csv | ConvertTo-Csv -UseQuotes AsNeeded
    }
    function Use-Json([string] $text) {
        $null = Test-Json $text -ErrorAction Ignore
        $null = ConvertFrom-Json $text -AsHashtable | ConvertTo-Json -Compress
        $null = ConvertFrom-Json $text | ConvertTo-Json -Depth 50
        $null = Test-Json '{"a":[1,"b"]}' -Schema $text -ErrorAction Ignore
    }
"#;

thread_local!(static ENGINE: RefCell<Option<Engine>> = const { RefCell::new(None) });

fn call(function: &str, arguments: &[&str]) {
    let mut engine = ENGINE.take().unwrap_or_else(|| {
        let mut engine = Engine::new().expect("an engine starts");
        engine.eval(FUNCTIONS).expect("the functions are valid");
        engine
    });
    let result = engine.call(function, arguments.iter().map(|&text| text.into()));
    assert_ne!(result, Err(Error::Stopped), "the engine has panicked");
    ENGINE.set(Some(engine));
}

fn call_with_subject(function: &str, bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let (pattern, subject) = text.rsplit_once('\n').unwrap_or((&text, &text));
    call(function, &[pattern, subject]);
}

/// Decodes, parses and lowers a script. It is never run, since it could do anything.
pub fn script(bytes: &[u8]) {
    let source = Source::from_bytes(None, bytes.into());
    match psjit_frontend::parse(&source, Options::default()) {
        Ok(ast) => drop(psjit_ir::printer::script(&ast, &source)),
        Err(errors) => errors.iter().for_each(|error| {
            source.position(error.span.start);
            source.slice(error.span);
        }),
    }
}

pub fn regex(bytes: &[u8]) {
    call_with_subject("Use-Regex", bytes);
}

pub fn format(bytes: &[u8]) {
    call_with_subject("Use-Format", bytes);
}

pub fn wildcard(bytes: &[u8]) {
    call_with_subject("Use-Wildcard", bytes);
}

pub fn csv(bytes: &[u8]) {
    call("Use-Csv", &[&String::from_utf8_lossy(bytes)]);
}

pub fn json(bytes: &[u8]) {
    call("Use-Json", &[&String::from_utf8_lossy(bytes)]);
}

/// Reads all of an artifact. A build for fuzzing takes every checksum to be right.
pub fn artifact(bytes: &[u8]) {
    if let Ok(artifact) = psjit_core::artifact::load("input".as_ref(), Ok(bytes.to_vec().into())) {
        let _ = artifact.verify();
    }
}
