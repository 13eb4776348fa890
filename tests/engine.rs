//! The embedding API, as a host uses it.

use std::time::Duration;

use psjit::{Engine, Error, Value};

fn engine() -> Engine {
    Engine::new().unwrap()
}

fn error_id(result: Result<impl std::fmt::Debug, Error>) -> String {
    match result {
        Err(Error::Script(error)) => error.id,
        other => panic!("expected a script's error, got {other:?}"),
    }
}

#[test]
fn values_survive_a_round_trip() {
    let items = vec![
        Value::Null,
        true.into(),
        1.into(),
        i64::MAX.into(),
        0.5.into(),
        "é".into(),
    ];
    let value = Value::Map(vec![
        ("b".into(), items.into()),
        ("a".into(), Value::List(vec![])),
    ]);
    let mut engine = engine();
    engine.set("x", value.clone()).unwrap();
    assert_eq!(engine.get("X"), Ok(value));
}

#[test]
fn other_objects_become_maps_or_text() {
    let output =
        engine().eval("[pscustomobject]@{ N = [byte] 1 }; [char] 65; [DayOfWeek] 1; 1.50d");
    let map = Value::Map(vec![("N".into(), 1.into())]);
    assert_eq!(
        output,
        Ok(vec![map, "A".into(), "Monday".into(), "1.50".into()])
    );
}

#[test]
fn a_value_that_contains_itself_is_an_error() {
    let mut engine = engine();
    engine.eval("$t = @{}; $t.self = $t").unwrap();
    assert_eq!(error_id(engine.get("t")), "ValueTooDeep");
}

#[test]
fn each_way_to_end_has_its_result() {
    let mut engine = engine();
    assert_eq!(engine.eval("1; exit; 2"), Ok(vec![1.into()]));
    assert_eq!(engine.eval("exit 3"), Err(Error::Exit(3)));
    assert_eq!(engine.eval("[Environment]::Exit(4)"), Err(Error::Exit(4)));
    assert_eq!(error_id(engine.eval("1 +")), "ExpectedValueExpression");
    assert_eq!(
        error_id(engine.call("No-Such", [])),
        "CommandNotFoundException"
    );
}

#[test]
fn streams_are_kept_apart_and_outlive_an_error() {
    let mut engine = engine();
    let script = "Write-Verbose v -Verbose\n1 / 0\n[Console]::Write('c'); 2 | Out-Host; throw 'x'";
    assert_eq!(error_id(engine.eval(script)), "x");
    let streams = engine.streams();
    assert_eq!(streams.verbose, ["v"]);
    assert_eq!(streams.errors[0].line, Some(2));
    assert_eq!(streams.console, "c2\n");
}

#[test]
fn a_host_command_takes_piped_objects_and_can_fail() {
    let mut engine = engine();
    let add = |arguments: &[Value]| match arguments {
        [Value::Int(left), Value::Int(right)] => Ok((left + right).into()),
        _ => Err("two numbers".into()),
    };
    engine.register("Add-Up", add).unwrap();
    let output = engine.eval("1, 2 | Add-Up 10; try { Add-Up } catch { \"$_\" }");
    assert_eq!(output, Ok(vec![11.into(), 12.into(), "two numbers".into()]));
    assert_eq!(
        error_id(engine.register("Get-Date", add)),
        "InvalidCommandName"
    );
}

#[test]
fn the_time_limit_stops_every_kind_of_work() {
    let mut engine = engine();
    engine.set_time_limit(Some(Duration::from_millis(200)));
    for endless in [
        "try { while ($true) { try { $n++ } catch {} } } finally { $cleaned = $true; for () {} }",
        "function f($n) { if ($n) { f ($n - 1); f ($n - 1) } }; f 99",
        "1..2000000000 | Out-Null",
        "Start-Sleep 1000",
    ] {
        assert_eq!(engine.eval(endless), Err(Error::TimedOut), "{endless}");
    }
    assert_eq!(engine.get("cleaned"), Ok(true.into()));
}

#[test]
fn the_memory_limit_stops_growth_and_spares_garbage() {
    let mut engine = engine();
    engine.set_memory_limit(Some(8 << 20));
    let cycles = "for ($i = 0; $i -lt 200000; $i++) { $a = @{}; $a.self = $a }; 'done'";
    assert_eq!(engine.eval(cycles), Ok(vec!["done".into()]));
    for hungry in [
        "for () { try { $list = @{ Next = $list } } catch {} }",
        "$bytes = [byte[]]::new(100mb)",
    ] {
        assert_eq!(engine.eval(hungry), Err(Error::OutOfMemory), "{hungry}");
        assert_eq!(engine.eval("$list = $bytes = $null"), Ok(vec![]));
    }
    assert_eq!(engine.eval("1 + 1"), Ok(vec![2.into()]));
}

#[test]
fn engines_share_neither_variables_nor_limits() {
    let (mut first, mut second) = (engine(), engine());
    first.set("x", 1).unwrap();
    first.set_time_limit(Some(Duration::from_millis(10)));
    let patient = std::thread::spawn(move || second.eval("Start-Sleep -Milliseconds 300; $x"));
    assert_eq!(first.eval("for () {}"), Err(Error::TimedOut));
    assert_eq!(patient.join().unwrap(), Ok(vec![Value::Null]));
}
