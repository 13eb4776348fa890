//! `WebUtility` and `HttpUtility`, which differ in the case of their escapes.

use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Str;

use super::{html, percent};

pub static WEB_UTILITY: TypeDef =
    TypeDef::class("System.Net.WebUtility").members(|m| members(m, encode_field));
pub static HTTP_UTILITY: TypeDef =
    TypeDef::class("System.Web.HttpUtility").members(|m| members(m, encode_field_lower));

fn encode_field(text: &str) -> String {
    percent::escape(text, |byte| {
        byte.is_ascii_alphanumeric() || b"-_.!*() ".contains(&byte)
    })
    .replace(' ', "+")
}

fn encode_field_lower(text: &str) -> String {
    let mut encoded = encode_field(text);
    for index in 0..encoded.len() {
        if encoded.as_bytes()[index] == b'%' {
            encoded[index..index + 3].make_ascii_lowercase();
        }
    }
    encoded
}

fn members(m: &mut Members, encode: fn(&str) -> String) {
    for (signature, change) in [
        ("UrlEncode(String): String", encode),
        ("UrlDecode(String): String", percent::unescape_form),
        ("HtmlEncode(String): String", html::encode),
        ("HtmlDecode(String): String", html::decode),
    ] {
        m.static_method(signature, move |text: Option<&Str>| {
            text.map(|text| change(&text.to_str()))
        });
    }
}
