//! Error ids and places, recovery, and the limits on nesting.

use psjit_frontend::{MAX_NESTING, Options, ParseError, Source, parse, parse_with_recovery};

fn first_error(text: &str) -> Option<ParseError> {
    parse(&Source::anonymous(text), Options::default())
        .err()
        .map(|mut errors| errors.remove(0))
}

/// The error must start at the `‸`, which is not part of the script.
#[track_caller]
fn check(marked: &str, id: &str) {
    let error = first_error(&marked.replace('‸', "")).expect(marked);
    assert_eq!(
        (error.id, Some(error.span.start as usize)),
        (id, marked.find('‸')),
        "{marked}"
    );
}

#[test]
fn tokens() {
    check("$s = ‸'abc", "TerminatorExpectedAtEndOfString");
    check("@'\na\n  ‸'@", "WhitespaceBeforeHereStringFooter");
    check("1 ‸<# open", "MissingTerminatorMultiLineComment");
    check("\"‸$server: down\"", "InvalidVariableReferenceWithDrive");
    check("\"$(1 +‸)\"", "ExpectedValueExpression");
    check("$x = ‸200y", "BadNumericConstant");
    check("#psjit ‸-Enable Nothing", "UnknownExperimentalFeature");
    check("#requires -Version ‸new", "RequiresVersionInvalid");
}

#[test]
fn grammar() {
    check("if (1) ‸{ 1", "MissingEndCurlyBrace");
    check("$s.Trim ‸()", "UnexpectedToken");
    check("1.ToString(‸)", "ExpectedExpression");
    check("[math]::Abs(‸Two)", "MissingEndParenthesisInMethodCall");
    check("1‸\n\n| Out-Null", "EmptyPipeElement");
    check("1 | ‸2", "ExpressionsMustBeFirstInPipeline");
    check("1 &&‸ ", "EmptyPipelineChainElement");
    check("x ‸1>&2", "RedirectionNotSupported");
    check("x 2>‸&3", "MissingFileSpecification");
    check("switch (1) {‸ }", "MissingSwitchConditionExpression");
    check("switch -File { 1 ‸{ } }", "UnexpectedToken");
    check("enum E :‸ { A }", "TypeNameExpected");
}

#[test]
fn meaning() {
    check("$a, ‸1 = 1, 2", "InvalidLeftHandSide");
    check("++(‸1 + 2)", "OperatorRequiresVariableOrProperty");
    check("@{ 1 = 1; ‸'1' = 2 }", "DuplicateKeyInHashLiteral");
    check("f @a; $x = ‸@a", "SplattingNotPermitted");
    check(
        "param([Alias(‸$x)] $a)",
        "ParameterAttributeArgumentNeedsToBeConstantOrScriptBlock",
    );
    check(
        "try { } finally { for () { break }; ‸break }",
        "ControlLeavingFinally",
    );
    check("data { ‸Get-Date }", "CmdletNotInAllowedListForDataSection");
    check(
        "enum E : byte { A = 255; ‸B }",
        "EnumeratorValueOutOfBounds",
    );
}

#[test]
fn methods() {
    check(
        "class A { $n; [int] F() { return ‸$n } }",
        "VariableNotLocal",
    );
    check(
        "class A { F($a) { if ($a) { $b = 1 } ‸$b } }",
        "VariableNotLocal",
    );
    check("class A { $n; F() { ‸$n = 1 } }", "MissingThis");
    check(
        "class A { ‸[int] F() { if (1) { return 1 } } }",
        "MethodHasCodePathNotReturn",
    );
    check("class A { F() { ‸return 1 } }", "VoidMethodHasReturn");
    check(
        "class A { static F() { ‸$this } }",
        "NonStaticMemberAccessInStaticMember",
    );
    assert_eq!(
        first_error("class A { F($a) { if ($a) { $b = 1 } else { throw } $b; { $c } } }"),
        None
    );
}

#[test]
fn only_errors_that_more_text_could_mend_are_incomplete() {
    for text in [
        "1 +", "f |\n", "if (1) {", "'a", "@{ a = 1", "f(", "try { }", "f `", "<#",
    ] {
        assert!(first_error(text).unwrap().incomplete, "{text}");
    }
    for text in ["1 2", "1 + )", "1 = 2", "\"$(1 +)\"", "x > a > b", "x 1>&2"] {
        assert!(!first_error(text).unwrap().incomplete, "{text}");
    }
}

#[test]
fn parsing_resumes_at_the_next_unindented_line() {
    let source = Source::anonymous("a\nfunction f {\n  1 2\n  3\n}\nb\n$x = )\nc");
    let recovered = parse_with_recovery(&source, Options::default());
    let ids: Vec<_> = recovered.errors.iter().map(|error| error.id).collect();
    assert_eq!(ids, ["UnexpectedToken", "ExpectedValueExpression"]);
    assert_eq!(
        recovered.script.end.as_ref().unwrap().body.statements.len(),
        3
    );
}

#[test]
fn a_flat_expression_can_be_any_length() {
    for link in ["+1", ",1", "|f", "&&f", ";1"] {
        assert_eq!(first_error(&format!("1{}", link.repeat(100_000))), None);
    }
}

#[test]
fn nesting_is_limited() {
    let forms = [
        ("(", ")"),
        ("{", "}"),
        ("$(", ")"),
        ("@{a=", "}"),
        ("if(1){", "}"),
        ("\"$(", ")\"+1"),
        ("f (", ")"),
        ("- ", ""),
        ("$a=", ""),
        ("1 ? 1 : ", ""),
        ("[a]", ""),
        ("", ".a"),
        ("", " -isnull"),
        ("[A({", "})]$x"),
        ("trap{", "}"),
        ("function f{", "}"),
        ("class A{$a={", "}}"),
    ];
    let run = move || {
        for (open, close) in forms {
            let nest = |depth: u32| {
                format!(
                    "{}$x{}",
                    open.repeat(depth as usize),
                    close.repeat(depth as usize)
                )
            };
            assert_eq!(first_error(&nest(MAX_NESTING / 5)), None, "{open}{close}");
            assert_eq!(
                first_error(&nest(MAX_NESTING * 5)).unwrap().id,
                "ScriptTooComplicated",
                "{open}{close}"
            );
        }
    };
    // Unoptimised frames are several times the size of optimised ones.
    std::thread::Builder::new()
        .stack_size(32 << 20)
        .spawn(run)
        .unwrap()
        .join()
        .unwrap();
}
