//! Samples of what `pwsh` prints for each format.

use super::*;
use crate::text::culture::EN_US;

/// Formats and their results are each separated by `|`.
#[track_caller]
fn check<'a>(number: impl Into<Number<'a>>, formats: &str, expected: &str) {
    let number = number.into();
    let show = |format| {
        let mut out = String::new();
        format_number(&mut out, number, format, &EN_US).map_or("error".into(), |()| out)
    };
    assert_eq!(
        formats.split('|').map(show).collect::<Vec<_>>().join("|"),
        expected
    );
}

#[test]
fn standard_formats() {
    check(
        0,
        "|G3|N|E|P1|C|D6|x4",
        "0|0|0.000|0.000000E+000|0.0%|$0.00|000000|0000",
    );
    check(
        -1234567,
        "G3|N0|e2|C|D8|X",
        "-1.23E+06|-1,234,567|-1.23e+006|-$1,234,567.00|-01234567|FFED2979",
    );
    check(200u8, "B8|P|R|Q", "11001000|20,000.000%|200|error");
    check(0.5, "N0|F|E|D|X", "0|0.500|5.000000E-001|error|error");
    check(2.5, "F0|P1", "2|250.0%");
    check(-0.004, "G3|N2|P1|C", "-0.004|-0.00|-0.4%|-$0.00");
    check(1.005, "G3|N2|e2", "1|1.00|1.00e+000");
    check(1.5e-7, "|F3", "1.5E-07|0.000");
    check(
        Decimal::new(123450, 2),
        "|G0|G3|N0",
        "1234.50|1234.5|1.23E+03|1,235",
    );
    check(&BigInt::from(255), "X|D5|N0", "0FF|00255|255");
    check(&BigInt::from(-2), "X|x4|B", "E|fffe|10");
}

#[test]
fn custom_formats() {
    check(
        42,
        r"000|#.##|0,,.0|0%|0.0e+0|00-00|\#0|0 'kg'",
        "042|42|0.0|4200%|4.2e+1|00-42|#42|42 kg",
    );
    check(
        -1234567,
        "#,##0.00|0,,.0|00-00|0.0;(0.0);zero",
        "-1,234,567.00|-1.2|-12345-67|(1234567.0)",
    );
    check(0.5, "0|#|#.##|0.0e+0", "1|1|.5|5.0e-1");
    check(
        -0.004,
        "0.00|#|0.0e+0|0.0;(0.0);zero",
        "-0.00||-4.0e-3|zero",
    );
    check(1.005, "0.00|0%", "1.01|101%");
    check(1e21, "#,##0", "1,000,000,000,000,000,000,000");
    check(f64::NAN, "0.0", "NaN");
}

#[test]
fn default_forms_of_doubles() {
    for (value, round_trip, expanded) in [
        (1e14, "100000000000000", "100000000000000"),
        (1e16, "10000000000000000", "1E+16"),
        (
            123456789012345678.0,
            "1.2345678901234568E+17",
            "1.23456789012346E+17",
        ),
        (1e15 + 0.3, "1000000000000000.2", "1E+15"),
        (1e-4, "0.0001", "0.0001"),
        (1e-5, "1E-05", "1E-05"),
        (5e-324, "5E-324", "4.94065645841247E-324"),
        (-0.0, "-0", "-0"),
        (0.1 + 0.7, "0.7999999999999999", "0.8"),
        (f64::NEG_INFINITY, "-∞", "-Infinity"),
    ] {
        check(value, "", round_trip);
        let mut out = String::new();
        write_invariant(&mut out, value);
        assert_eq!(out, expanded);
    }
}
