//! Percent-encoding of UTF-8 text.

use std::fmt::Write;

/// The characters that never need escaping.
pub fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-._~".contains(&byte)
}

/// The delimiters, whose escaped forms mean something else than they do.
pub fn is_reserved(byte: u8) -> bool {
    b":/?#[]@!$&'()*+,;=".contains(&byte)
}

/// Whether a URI may hold the character as it is.
pub fn is_allowed(byte: u8) -> bool {
    is_unreserved(byte) || is_reserved(byte)
}

fn push(out: &mut String, byte: u8, is_kept: bool) {
    if is_kept {
        out.push(byte.into());
    } else {
        let _ = write!(out, "%{byte:02X}");
    }
}

/// Escapes all but the ASCII characters that `keeps` accepts.
pub fn escape(text: &str, keeps: impl Fn(u8) -> bool) -> String {
    let mut out = String::with_capacity(text.len());
    for byte in text.bytes() {
        push(&mut out, byte, keeps(byte));
    }
    out
}

/// The byte of the escape that starts `bytes`.
pub fn leading_escape(bytes: &[u8]) -> Option<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    match *bytes {
        [b'%', high, low, ..] => Some((digit(high)? * 16 + digit(low)?) as u8),
        _ => None,
    }
}

/// Each byte that the text stands for, and whether it was escaped.
fn bytes(text: &str) -> impl Iterator<Item = (u8, bool)> {
    let mut rest = text.as_bytes();
    std::iter::from_fn(move || {
        let escaped = leading_escape(rest);
        let byte = escaped.or(rest.first().copied())?;
        rest = &rest[if escaped.is_some() { 3 } else { 1 }..];
        Some((byte, escaped.is_some()))
    })
}

/// Escapes what must be escaped, and unescapes what never needs to be.
pub fn normalize(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for (byte, was_escaped) in bytes(text) {
        let is_kept = is_unreserved(byte) || !was_escaped && is_reserved(byte);
        push(&mut out, byte, is_kept);
    }
    out
}

/// Decodes escapes, except those of bytes that `stays` accepts and those that are not UTF-8.
pub fn unescape(text: &str, stays: impl Fn(u8) -> bool) -> String {
    let mut decoded = Vec::with_capacity(text.len());
    for (byte, was_escaped) in bytes(text) {
        if was_escaped && stays(byte) {
            decoded.extend(format!("%{byte:02X}").bytes());
        } else {
            decoded.push(byte);
        }
    }
    let mut out = String::with_capacity(decoded.len());
    for chunk in decoded.utf8_chunks() {
        out += chunk.valid();
        for &byte in chunk.invalid() {
            push(&mut out, byte, false);
        }
    }
    out
}

/// Decodes a form's field, where `+` is a space.
pub fn unescape_form(text: &str) -> String {
    let spaced = text.replace('+', " ");
    let decoded: Vec<u8> = bytes(&spaced).map(|(byte, _)| byte).collect();
    String::from_utf8_lossy(&decoded).into_owned()
}
