//! `System.UriBuilder`: the parts of a URI, each of which can be set.

use psjit_core::error::Result;
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Object, Str, Value};

use super::percent;
use super::reference::split_scheme;
use super::uri::Uri;
use crate::value_type::for_types;

pub static URI_BUILDER: TypeDef = TypeDef::class("System.UriBuilder")
    .fields(&[
        "Scheme: String settable",
        "UserName: String settable",
        "Password: String settable",
        "Host: String settable",
        "Port: Int32 settable",
        "_Path: String hidden",
        "_Query: String hidden",
        "_Fragment: String hidden",
    ])
    .members(members);

const PORT: usize = 4;
const PATH: usize = 5;
const QUERY: usize = 6;
const FRAGMENT: usize = 7;

fn builder([scheme, user, password, host]: [&str; 4], port: i32, location: [&str; 3]) -> Object {
    let head = [
        scheme.into(),
        user.into(),
        password.into(),
        host.into(),
        port.into(),
    ];
    Object::new(
        URI_BUILDER.ty().shape(),
        head.into_iter().chain(location.map(Value::from)),
    )
}

fn from_uri(uri: &Uri) -> Result<Object> {
    let parts = uri.absolute()?;
    let (user, password) = parts
        .user_info
        .split_once(':')
        .unwrap_or((&parts.user_info, ""));
    let port = parts.port.or(parts.default_port()).map_or(-1, i32::from);
    Ok(builder(
        [&parts.scheme, user, password, &parts.host],
        port,
        [&parts.path, &parts.query, &parts.fragment],
    ))
}

fn from_text(text: &Str) -> Result<Object> {
    let scheme = if split_scheme(&text.to_str()).is_some() {
        ""
    } else {
        "http://"
    };
    from_uri(&Uri::parse(&format!("{scheme}{text}"))?)
}

/// A part that is not empty starts with its mark.
fn marked(mark: char, part: &str) -> String {
    if part.is_empty() || part.starts_with(mark) {
        part.into()
    } else {
        format!("{mark}{part}")
    }
}

fn escaped_path(path: &str) -> String {
    let path = if path.is_empty() { "/" } else { path };
    percent::normalize(path)
        .replace('?', "%3F")
        .replace('#', "%23")
}

fn text(this: &Object) -> String {
    let part = |slot| {
        this.get(slot)
            .as_str()
            .map(Str::to_string)
            .unwrap_or_default()
    };
    let [scheme, user, password, host] = std::array::from_fn(part);
    let user = if user.is_empty() {
        user
    } else {
        format!("{user}{}@", marked(':', &password))
    };
    let port = this
        .get(PORT)
        .as_i32()
        .filter(|&port| port >= 0)
        .map(|port| format!(":{port}"))
        .unwrap_or_default();
    format!(
        "{scheme}://{user}{host}{port}{}{}{}",
        marked('/', &part(PATH)),
        part(QUERY),
        part(FRAGMENT)
    )
}

fn members(m: &mut Members) {
    m.constructor("new(Uri)", from_uri);
    m.constructor("new(String)", from_text);
    m.raw("new(); new(String, String); new(String, String, Int32); new(String, String, Int32, String)", |call: Call| {
        let given = |index, default: &str| call.argument(index).as_str().map_or(default.into(), Str::to_string);
        let port = call.argument(2).as_i32().unwrap_or(-1);
        builder([&given(0, "http"), "", "", &given(1, "localhost")], port, [&escaped_path(&given(3, "")), "", ""])
    });
    for (name, slot, tidy) in [
        ("Path", PATH, escaped_path as fn(&str) -> String),
        ("Query", QUERY, |query| marked('?', query)),
        ("Fragment", FRAGMENT, |fragment| marked('#', fragment)),
    ] {
        let signature = for_types("#: String", name);
        m.property(signature, move |this: &Object| this.get(slot));
        m.setter(signature, move |this: &Object, part: &Str| {
            this.set(slot, tidy(&part.to_str()).into())
        });
    }
    m.property("Uri: Uri", |this: &Object| Uri::parse(&text(this)));
    m.method("ToString(): String", text);
}
