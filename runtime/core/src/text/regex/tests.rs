//! Patterns from end to end, on both kinds of text.

use super::*;

fn regex(pattern: &str, options: Options) -> Regex {
    Regex::new(TextBuf::from(pattern).as_text(), options).unwrap()
}

#[track_caller]
fn check_with(options: Options, pattern: &str, text: &str, replacement: &str, expected: &str) {
    let regex = regex(pattern, options);
    let (buffer, wide) = (TextBuf::from(text), Vec::from_iter(text.encode_utf16()));
    for text in [buffer.as_text(), Text::Wide(&wide)] {
        let start = regex.default_start(text);
        let result = regex
            .replace(text, Text::Ascii(replacement), start, usize::MAX)
            .ok()
            .unwrap();
        assert_eq!(result.unwrap_or(text.into()).to_string(), expected);
    }
}

/// `marked` is the text, with each match between `<` and `>`.
#[track_caller]
fn check(pattern: &str, marked: &str) {
    check_with(
        Options::NONE,
        pattern,
        &marked.replace(['<', '>'], ""),
        "<$&>",
        marked,
    );
}

fn history(pattern: &str, text: &str, name: &str) -> String {
    let (regex, mut captures) = (regex(pattern, Options::NONE), Captures::new());
    assert!(regex.find(Text::Ascii(text), &mut captures).unwrap());
    let ranges = captures.history(regex.groups().index_of_name(name).unwrap());
    Vec::from_iter(ranges.into_iter().map(|range| &text[range])).join("|")
}

#[test]
fn quantifiers() {
    check(r"\d*", "<>a<12><>b<>");
    check(r"a.*b|c{2,3}?", "<axbxb>x<cc>c");
    check(r"a.*?b", "<axb>xb");
    check(r"(?:ab){2}|x{,2}", "<abab>ab<x{,2}>");
    check(r"(?>a+)a|\w+@", "aaa <bb@>");
    check(r"(?:a|ab)+?c", "<aabc>");
}

#[test]
fn anchors_and_looks() {
    check(r"\w+$", "one\n<two>\n");
    check(r"(?m)^\w$", "a\r\n<b>");
    check(r"\G\d", "<1><2>a3");
    check(r"(?<=^a+)b|(?<!\d)c(?!d)", "aa<b>b1c<c>cd");
    check(r"\b", "<>é<> <>b<>");
}

#[test]
fn classes_and_options() {
    check(r"[a-z-[aeiou]]+|[]^-]", "e<d>u<]><->");
    check(r"\p{Lu}\P{L}|\p{IsCyrillic}", "<É٣>a1<ж>");
    check(r"(?i)é[^a]|(?-i:k)", "<Éb>ÉAK<k>");
    check("(?x) a + # comment\n [ ] \\x41\\101", "<aa AA>");
    check_with(Options::ECMA_SCRIPT, r"\w", "aé", "-", "-é");
}

#[test]
fn references_and_conditionals() {
    check(r"(?i)(.)\1+", "<aAa>b");
    check(r"(\()?\d(?(1)\))", "<(1)>(<2>");
    check(r"(?(\d)\d\d|[a-z])", "<12>3<a>");
    check(r"(?<q>['`]).*?\k<q>", "<'a`b'>");
}

#[test]
fn groups_keep_every_capture() {
    assert_eq!(history(r"(a*)*b", "aab", "1"), "aa|");
    assert_eq!(history(r"(?<n>\d)(x)?\+(?<n>\d)", "1+2", "n"), "1|2");
    let nested = r"^(?:[^()]|(?<open>\()|(?<inner-open>\)))*(?(open)(?!))$";
    assert_eq!(history(nested, "(a(b)c)", "inner"), "b|a(b)c");
    check(nested, "(a(b)");
}

#[test]
fn substitutions() {
    let check =
        |pattern, text, with, expected| check_with(Options::NONE, pattern, text, with, expected);
    check(
        "(?<k>a)(b)",
        "ab",
        "$1$2${k}$+ $3 ${no} $$ $",
        "baaa $3 ${no} $ $",
    );
    check("b", "abc", "[$`|$'|$_]", "a[a|c|abc]c");
    check_with(
        Options::RIGHT_TO_LEFT,
        r"\d{3}",
        "1234567.",
        ",$&",
        "1,234,567.",
    );
}

#[test]
fn splitting_keeps_captured_separators() {
    let split = |pattern, text: &str, limit| {
        let parts = regex(pattern, Options::NONE)
            .split(Text::Ascii(text), 0, limit)
            .unwrap();
        Vec::from_iter(parts.into_iter().map(|part| &text[part])).join("|")
    };
    assert_eq!(split("", "abc", usize::MAX), "|a|b|c|");
    assert_eq!(split(r"(-)|(\+)", "a-b+c", 1), "a|-|b+c");
}

#[test]
fn malformed_patterns_say_where() {
    let error = |pattern| Regex::new(Text::Ascii(pattern), Options::NONE).unwrap_err();
    let patterns = [
        "(a", "a)", "[a", "*a", "a++", r"\", r"\q", "[z-a]", r"(a)\2", "(?P<n>a)", "a{3,1}",
    ];
    assert_eq!(
        patterns.map(|pattern| error(pattern).offset),
        [2, 2, 2, 1, 3, 1, 2, 4, 5, 3, 6]
    );
}

#[test]
fn explosive_patterns_finish_or_time_out() {
    let text = "a".repeat(60) + "!";
    let explosive = regex("^(a+)+$", Options::NONE);
    assert_eq!(explosive.is_match(Text::Ascii(&text)), Ok(false));
    let limited = explosive.with_timeout(Duration::from_millis(1));
    assert_eq!(limited.is_match(Text::Ascii(&text)), Err(Timeout));
}

#[test]
fn escaping_round_trips() {
    let pattern = escape(Text::Ascii("a.b [c]\n"));
    assert_eq!(pattern.to_string(), r"a\.b\ \[c]\n");
    assert_eq!(
        unescape(pattern.as_text()).unwrap().to_string(),
        "a.b [c]\n"
    );
}
