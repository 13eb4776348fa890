//! Conversions and round trips that must hold for every value.

use std::cell::RefCell;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use psjit::{Engine, Value};

thread_local!(static ENGINE: RefCell<Engine> = RefCell::new(Engine::new().unwrap()));

/// What an expression makes of `$x`.
fn apply(expression: &str, x: impl Into<Value>) -> Value {
    ENGINE.with_borrow_mut(|engine| {
        engine.set("x", x).unwrap();
        engine.eval(&format!("$y = {expression}")).unwrap();
        engine.get("y").unwrap()
    })
}

#[track_caller]
fn assert_kept(x: impl Into<Value>, expressions: &[&str]) {
    let x = x.into();
    for expression in expressions {
        assert_eq!(apply(expression, x.clone()), x, "{expression}");
    }
}

fn finite() -> impl Strategy<Value = f64> {
    any::<f64>().prop_filter("finite", |number| number.is_finite())
}

/// Any text, with plenty of the characters that need escaping somewhere.
fn text() -> impl Strategy<Value = String> {
    r#"(?s)(.|[ -/:-@\[-`\r\n\t‘’“”]){0,24}"#
}

fn data() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::Bool),
        any::<i64>().prop_map(Value::Int),
        finite().prop_map(Value::Float),
        text().prop_map(Value::String),
    ];
    leaf.prop_recursive(4, 24, 4, |inner| {
        let entries = btree_map("[a-z é\"]{1,4}", inner.clone(), 0..4);
        prop_oneof![
            vec(inner, 0..4).prop_map(Value::List),
            entries.prop_map(|entries| Value::Map(entries.into_iter().collect())),
        ]
    })
}

proptest! {
    #[test]
    fn integers_survive_text_and_wider_types(x: i64) {
        assert_kept(x, &[
            r#"[long]"$x""#,
            r#"[long](Invoke-Expression "$x")"#,
            "[long][decimal]$x",
            "[long][bigint]$x",
            "[long]::Parse($x.ToString('N0'), 'Number')",
            "[Convert]::ToInt64([Convert]::ToString([long]$x, 2), 2)",
            "[BitConverter]::ToInt64([BitConverter]::GetBytes([long]$x), 0)",
        ]);
    }

    #[test]
    fn doubles_survive_their_shortest_text(x in finite()) {
        assert_kept(x, &[
            "[double]$x.ToString('R')",
            "[double]::Parse($x.ToString('E16'))",
            "[double]('{0:G17}' -f $x)",
        ]);
    }

    #[test]
    fn casts_round_halves_to_even(quarters: i32) {
        let x = f64::from(quarters) / 4.0;
        let rounded = Value::Int(x.round_ties_even() as i64);
        for cast in ["[int]$x", "[long][decimal]$x", "[int]$x.ToString()"] {
            prop_assert_eq!(&apply(cast, x), &rounded, "{}", cast);
        }
    }

    #[test]
    fn a_narrowing_cast_keeps_the_number_or_fails(x in -70_000i64..70_000) {
        let expected = i16::try_from(x).map_or(Value::Null, |_| Value::Int(x));
        prop_assert_eq!(apply("$x -as [int16]", x), expected);
    }

    #[test]
    fn products_of_ints_widen_when_they_overflow(a: i32, b in -3i32..3) {
        let exact = i64::from(a) * i64::from(b);
        let expected = i32::try_from(exact).map_or(Value::Float(exact as f64), |_| Value::Int(exact));
        let pair = Value::List(vec![Value::Int(a.into()), Value::Int(b.into())]);
        prop_assert_eq!(apply("$x[0] * $x[1]", pair), expected);
    }

    #[test]
    fn times_survive_their_text(ticks in 0..3_155_378_976_000_000_000i64) {
        assert_kept(ticks, &[
            "([datetime][datetime]::new($x).ToString('o')).Ticks",
            "[datetime]::ParseExact([datetime]::new($x).ToString('o'), 'o', $null).Ticks",
            "-[timespan]::Parse([timespan]::new(-$x).ToString()).Ticks",
        ]);
    }

    #[test]
    fn text_survives_encodings_and_escapes(x in text()) {
        assert_kept(x.as_str(), &[
            "-join $x.ToCharArray()",
            "[Text.Encoding]::UTF8.GetString([Text.Encoding]::UTF8.GetBytes($x))",
            "[Text.Encoding]::UTF32.GetString([Text.Encoding]::UTF32.GetBytes($x))",
            "[Text.Encoding]::Unicode.GetString([Convert]::FromBase64String(
                [Convert]::ToBase64String([Text.Encoding]::Unicode.GetBytes($x))))",
            "[uri]::UnescapeDataString([uri]::EscapeDataString($x))",
            "[Net.WebUtility]::HtmlDecode([Net.WebUtility]::HtmlEncode($x))",
            "[regex]::Unescape([regex]::Escape($x))",
            "[regex]::Match($x, [regex]::Escape($x)).Value",
            r#"Invoke-Expression "'$($x -replace "['‘-‛]", '$0$0')'""#,
        ]);
    }

    #[test]
    fn fields_survive_csv(x in text()) {
        assert_kept(x.as_str(), &[
            "([pscustomobject]@{ a = $x; b = 1 } | ConvertTo-Csv | ConvertFrom-Csv).a",
        ]);
    }

    #[test]
    fn data_survives_json(x in data()) {
        assert_kept(x, &[
            "ConvertFrom-Json (ConvertTo-Json $x -Depth 9) -NoEnumerate",
            "ConvertFrom-Json (ConvertTo-Json $x -Depth 9 -Compress -EscapeHandling EscapeNonAscii) -AsHashtable -NoEnumerate",
        ]);
    }

    #[test]
    fn sorting_agrees_with_rust(mut numbers in vec(any::<i64>(), 0..40)) {
        let list = |numbers: &[i64]| Value::List(numbers.iter().copied().map(Value::Int).collect());
        let sorted = apply("@($x | Sort-Object)", list(&numbers));
        numbers.sort_unstable();
        prop_assert_eq!(sorted, list(&numbers));
    }
}
