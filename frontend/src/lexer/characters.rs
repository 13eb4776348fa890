//! Classes of characters. Word processors' dashes and quotes count as the plain ones.

/// What the lexer sees past the end of its text.
pub const END: char = '\0';

pub fn is_dash(c: char) -> bool {
    matches!(c, '-' | '\u{2013}'..='\u{2015}')
}

pub fn is_single_quote(c: char) -> bool {
    matches!(c, '\'' | '\u{2018}'..='\u{201B}')
}

pub fn is_double_quote(c: char) -> bool {
    matches!(c, '"' | '\u{201C}'..='\u{201E}')
}

pub fn is_quote(c: char) -> bool {
    is_single_quote(c) || is_double_quote(c)
}

pub fn is_newline(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// White space within a line.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() && !is_newline(c)
}

pub fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether `c` ends a bare word. Operators, quotes, brackets and `#` do not.
pub fn ends_word(c: char) -> bool {
    matches!(c, END | '&' | '(' | ')' | ',' | ';' | '{' | '|' | '}') || c.is_whitespace()
}

/// Whether `c` ends a number in an expression. Before anything else, digits begin a bare word.
pub fn ends_number(c: char) -> bool {
    ends_word(c)
        || is_dash(c)
        || matches!(
            c,
            '!' | '#' | '%' | '*' | '+' | '.' | '/' | '<' | '=' | '>' | ']'
        )
}

pub fn first(text: &str) -> char {
    text.chars().next().unwrap_or(END)
}

/// The longest start of `text` whose characters all pass `test`.
pub fn prefix(text: &str, test: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !test(c)).unwrap_or(text.len())]
}
