//! Splits one CSV record into fields.
//!
//! No text is malformed here: a quote counts only at the start of a field, and one that is never
//! closed takes the rest of the input.

use std::borrow::Cow;

const BLANKS: [char; 2] = [' ', '\t'];

/// Visits the fields of the first record, and gives its length with the line end. `None` means
/// that the text ran out first.
pub fn split(text: &str, delimiter: char, mut visit: impl FnMut(&str)) -> Option<usize> {
    let is_leading_blank = |c| c != delimiter && BLANKS.contains(&c);
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(is_leading_blank);
        if let Some(inside) = rest.strip_prefix('"').filter(|_| delimiter != '"') {
            let (mut field, after) = quoted(inside);
            let (tail, after) = until_separator(after.unwrap_or_default(), delimiter);
            if !tail.trim_start_matches(BLANKS).is_empty() {
                field.to_mut().push_str(tail);
            }
            visit(&field);
            rest = after;
        } else {
            let (field, after) = until_separator(rest, delimiter);
            // An empty field is missing, not empty, where the input ends.
            if !(field.is_empty() && after.is_empty()) {
                visit(without_padding(field));
            }
            rest = after;
        }
        match rest.strip_prefix(delimiter) {
            Some(after) => rest = after,
            None => return line_end(rest).map(|length| text.len() - rest.len() + length),
        }
    }
}

/// The length of the line end that the text starts with.
pub fn line_end(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'\r', b'\n', ..] => Some(2),
        [b'\r' | b'\n', ..] => Some(1),
        _ => None,
    }
}

#[inline]
fn until_separator(text: &str, delimiter: char) -> (&str, &str) {
    let end = match u8::try_from(delimiter) {
        Ok(delimiter @ ..0x80) => text
            .bytes()
            .position(|byte| byte == delimiter || byte == b'\n' || byte == b'\r'),
        _ => text.find([delimiter, '\n', '\r']),
    };
    text.split_at(end.unwrap_or(text.len()))
}

/// The contents of quotes that have been opened, and what follows if they are closed.
fn quoted(mut text: &str) -> (Cow<'_, str>, Option<&str>) {
    let mut field = Cow::Borrowed("");
    while let Some(quote) = text.bytes().position(|byte| byte == b'"') {
        if !text[quote + 1..].starts_with('"') {
            field += &text[..quote];
            return (field, Some(&text[quote + 1..]));
        }
        field += &text[..=quote];
        text = &text[quote + 2..];
    }
    (field + text, None)
}

/// A single word keeps one of the blanks after it. Any other field keeps them all.
fn without_padding(field: &str) -> &str {
    let word = field.trim_end_matches(BLANKS);
    if word.len() == field.len() || word.contains([' ', '\t', '"']) {
        return field;
    }
    &field[..=word.len()]
}

#[cfg(test)]
mod tests {
    fn split(text: &str) -> (String, Option<usize>) {
        let mut fields = String::new();
        let length = super::split(text, ',', |field| fields += &format!("[{field}]"));
        (fields, length)
    }

    #[test]
    fn a_record_ends_at_a_line_end_outside_quotes() {
        assert_eq!(split("a,\"b\n\"\"\"\r\nc"), ("[a][b\n\"]".into(), Some(10)));
        assert_eq!(split("a,\nb"), ("[a][]".into(), Some(3)));
        assert_eq!(split("a,"), ("[a]".into(), None));
        assert_eq!(split("\"a\nb"), ("[a\nb]".into(), None));
    }

    #[test]
    fn blanks_and_stray_quotes() {
        assert_eq!(split("  a   , \"b\" ,\"c\"d,e\"f").0, "[a ][b][cd][e\"f]");
    }
}
