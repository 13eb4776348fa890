//! Snapshots of lowering, and the validator on good code and bad.

use std::path::Path;

use psjit_frontend::{Options, Source};
use psjit_ir::lower::{self, BodyKind, Context, Facts};
use psjit_ir::passes::validate::validate;
use psjit_ir::{Function, Instr, Pc, Reg, printer};

fn lowered(text: &str) -> Function {
    let (source, facts) = (Source::anonymous(text), Facts::scan(text));
    let root = psjit_frontend::parse(&source, Options::default()).expect("the script parses");
    lower::body(
        &root,
        &BodyKind::Script,
        Context {
            source: &source,
            facts: &facts,
        },
    )
}

/// Compares the code of a script's own body, without the names of its entries.
#[track_caller]
fn check(text: &str, expected: &str) {
    let printed = printer::function(&lowered(text));
    let code = printed.trim_start_matches("Call:\nEnd:");
    assert!(code == expected, "the code is now:{code}");
}

#[test]
fn arithmetic_widens() {
    check(
        "$a = 2; $b = $a * 3 + 0.5; [long]$c = $a -shl 1",
        r#"
   0  $a: Int32 = Move 2
   1  t0: Int32|Double = Multiply $a, 3
   2  $b: Double = Add ^t0, 0.5
   3  t0: Int32 = ShiftLeft $a, 1
   4  Declare [long]$c, ^t0
   5  Return nothing
"#,
    );
}

#[test]
fn a_loop_reaches_a_fixpoint() {
    check(
        "$s = 0; for ($i = 0; $i -lt 9; $i++) { if ($i % 2) { continue }; $s += $i }",
        r#"
   0  $s: Int32 = Move 0
   1  $i: Int32 = Move 0
   2: Loop to 10
   3  UnlessLess $i, 9 -> 10
      [break -> 10, continue -> 8]
   4    t0: Int32|Double = Remainder $i, 2
   5    Unless ^t0 -> 7
   6    Jump -> 8
   7:   $s: Int32|Double = Append $s, $i
   8: $i: Int32|Double = PostIncrement $i
   9  Jump -> 2
  10: Return nothing
"#,
    );
}

#[test]
fn a_call_makes_variables_unknown() {
    check(
        "$a = 1; $b = $a; f -n $a; $b = $a",
        r#"
   0  $a: Int32 = Move 1
   1  $b: Int32 = Move $a
   2  t0 = Invoke "f" -n $a
   3  Emit ^t0
   4  $b = Move $a
   5  Return nothing
"#,
    );
}

#[test]
fn a_break_spills_its_capture() {
    check(
        "while ($true) { $x = if ($a) { 1; break } else { 2 } }",
        r#"
   0: Loop to 14
   1  Unless $true -> 14
      [break -> 14, continue -> 13]
   2    BeginCapture t0
        [capture t0]
   3      t1 = LoadNamed $a
   4      Unless ^t1 -> 11
   5      Emit 1 into t0
   6      t0: Array = EndArrayCapture t0
   7      Emit ^t0
   8      Drop t0
   9      Jump -> 14
  10      Jump -> 12
  11:     Emit 2 into t0
  12:   $x = EndCapture t0
  13  Jump -> 0
  14: Return nothing
"#,
    );
}

#[test]
fn handlers_are_regions() {
    check(
        "try { throw 1 } catch [IO.IOException] { $_ } finally { 2 }",
        r#"
   0  t0: Null = Move $null
      [finally t0 -> 8]
        [try t1, catch [IO.IOException] -> 3]
   1      Throw 1
   2    Jump -> 8
   3:   t2 = Save $_
        [saved $_]
   4      $_ = Move t1
          [catch t1]
   5        Emit $_
   6    Restore $_, ^t2
   7    Drop t1
   8: Emit 2
   9  IfNull t0 -> 11
  10  EndFinally t0
  11: Drop t0
  12  Return nothing
"#,
    );
}

#[test]
fn a_pipeline_is_fused() {
    check(
        "1..9 | Where-Object { $_ -gt 2 } | ForEach-Object { $_ * 2 }",
        r#"
   0  UnlessBuiltin Where-Object -> 20
   1  UnlessBuiltin ForEach-Object -> 20
   2  StartRange t0..t2, 1, 9
   3  t3 = Save $_
      [saved $_]
   4    t4: Int32 = UnlessNext t0..t2 -> 15
   5:   Loop to 15
   6    t4: Int32 = Wrap ^t4
   7    $_: Int32 = Move t4
        [Where-Object]
   8      UnlessGreater $_, 2 -> 13
   9    $_: Int32 = Wrap ^t4
        [ForEach-Object]
  10      t5: Int32|Double = Multiply $_, 2
  11      Emit ^t5
  12    Jump -> 14
  13:   Drop t4
  14:   t4: Int32 = IfNext t0..t2 -> 5
  15: Restore $_, ^t3
  16  Drop t2
  17  Drop t1
  18  Drop t0
  19  Jump -> 24
  20: t0 = Range 1, 9
  21  t1: ScriptBlock = NewBlock block 0
  22  t2: ScriptBlock = NewBlock block 1
  23  RunPipeline ^t0 | "Where-Object" ^t1 | "ForEach-Object" ^t2
  24: Return nothing
"#,
    );
}

#[test]
fn nested_bodies_are_printed() {
    let source = Source::anonymous("class C { $p = 1; m() {} }\nfunction f { { 1 } }\ntrap { 2 }");
    let root = psjit_frontend::parse(&source, Options::default()).expect("the script parses");
    let printed = printer::script(&root, &source);
    let titles: Vec<_> = printed
        .lines()
        .filter_map(|it| it.strip_prefix("== "))
        .collect();
    assert_eq!(
        titles.join("; "),
        "script, line 1; property C.p; method C.m, line 1; function f, line 2; block 0, line 2; trap"
    );
}

#[test]
fn broken_code_is_refused() {
    let rule = |text: &str, pc: usize, instr: Instr| {
        let mut function = lowered(text);
        function.code[pc] = instr;
        validate(&function).expect_err("the code is broken").rule
    };
    let text = "$a = 2 * 3 + 4 * 5";
    assert!(rule(text, 0, Instr::Succeed).contains("holds nothing"));
    assert!(rule(text, 1, Instr::BeginCapture { capture: Reg(0) }).contains("overwritten"));
    assert!(rule(text, 1, Instr::Jump { target: Pc(0) }).contains("neither forward"));
    assert!(rule("if ($a) { $a = 1 + 2 * 3 }", 3, Instr::Succeed).contains("only some paths"));
}

/// Lowers the scripts under a folder, and counts them. Lowering validates each body that it makes.
fn lower_cases(path: &Path) -> usize {
    if let Ok(entries) = path.read_dir() {
        return entries
            .map(|entry| lower_cases(&entry.expect("the folder is readable").path()))
            .sum();
    }
    if path.extension().is_none_or(|it| it != "cases") {
        return 0;
    }
    let text = std::fs::read_to_string(path).expect("cases are UTF-8");
    let scripts = text
        .split("#### ")
        .filter_map(|case| Some(case.split_once('\n')?.1.split_once("\n#--- ")?.0));
    let lower = |script: &str| {
        let source = Source::anonymous(script);
        let root = psjit_frontend::parse(&source, Options::default()).ok()?;
        Some(printer::script(&root, &source))
    };
    scripts.filter_map(lower).count()
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only debug builds validate")]
fn every_body_of_every_case_is_valid() {
    assert!(lower_cases(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests")) > 500);
}
