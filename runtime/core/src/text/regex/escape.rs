//! `Regex.Escape` and `Regex.Unescape`.

use super::ParseError;
use super::scanner::Scanner;
use crate::text::{Text, TextBuf};

/// The pattern that matches exactly `text`. As in .NET, `]` and `}` are left bare.
pub fn escape(text: Text) -> TextBuf {
    let mut pattern = TextBuf::with_capacity(text.len());
    for unit in text.units() {
        match u8::try_from(unit) {
            Ok(b'\t') => pattern.push_str(r"\t"),
            Ok(b'\n') => pattern.push_str(r"\n"),
            Ok(b'\x0c') => pattern.push_str(r"\f"),
            Ok(b'\r') => pattern.push_str(r"\r"),
            Ok(byte) if br" #$()*+.?[\^{|".contains(&byte) => pattern.extend([b'\\'.into(), unit]),
            _ => pattern.push_unit(unit),
        }
    }
    pattern
}

/// Replaces each escape with the unit that it stands for.
pub fn unescape(pattern: Text) -> Result<TextBuf, ParseError> {
    let mut text = TextBuf::with_capacity(pattern.len());
    let mut scanner = Scanner::new(pattern);
    loop {
        text.push_text(scanner.take_while(|unit| unit != u16::from(b'\\')));
        if scanner.take().is_none() || scanner.peek().is_none() {
            return Ok(text);
        }
        text.push_unit(scanner.unit_escape()?);
    }
}
