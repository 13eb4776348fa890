//! The `-Name`, `-Include`, `-Exclude` and `-Scope` parameters that these cmdlets share.

use psjit_core::command::Context;
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::scope::{Options, Scope};
use psjit_core::text::patterns::Patterns;
use psjit_core::text::{Case, collation, wildcard};
use psjit_core::value::Str;

/// The patterns in a parameter, if it is bound.
pub fn patterns(cx: &Context, parameter: &str) -> Result<Option<Patterns>> {
    let given = cx.has(parameter).then(|| cx.strings(parameter));
    given.map(|names| Patterns::new(&names)).transpose()
}

/// Whether a name gets past a parameter that narrows the choice only when it is given.
pub fn admits(patterns: &Option<Patterns>, name: &Str) -> bool {
    patterns.as_ref().is_none_or(|own| own.matches(name))
}

pub fn is_pattern(name: &Str) -> bool {
    wildcard::has_wildcards(name.text())
}

/// The `-Name` arguments, or else `*`.
pub fn given_or_all(cx: &Context) -> Vec<Str> {
    let names = Some(cx.strings("Name")).filter(|names| !names.is_empty());
    names.unwrap_or_else(|| vec!["*".into()])
}

/// Sorts by name, and keeps the first of each.
pub fn sort_unique<T>(items: &mut Vec<T>, name: impl Fn(&T) -> Str) {
    let order =
        |a: &T, b: &T| collation::compare(name(a).text(), name(b).text(), Case::Insensitive);
    items.sort_by(order);
    items.dedup_by(|a, b| order(a, b).is_eq());
}

/// `-Option`
pub fn options(cx: &Context) -> Option<Options> {
    cx.long("Option").map(|bits| Options(bits as u8 & 0xF))
}

/// `-Scope`: a name, or a number of scopes outward.
pub fn scope(cx: &Context) -> Result<Option<Scope>> {
    let Some(text) = cx.string("Scope") else {
        return Ok(None);
    };
    let current = Scope::current();
    let (exception, id) = match text.to_str().to_ascii_lowercase().as_str() {
        "global" => return Ok(Some(Scope::global())),
        "script" => return Ok(Some(current.script())),
        "local" | "private" => return Ok(Some(current)),
        number => match number.parse::<i32>().map(usize::try_from) {
            Ok(depth) => match depth.ok().and_then(|depth| current.outward().nth(depth)) {
                Some(scope) => return Ok(Some(scope)),
                None => (&exceptions::PS_ARGUMENT_OUT_OF_RANGE, "ArgumentOutOfRange"),
            },
            Err(_) => (&exceptions::PS_ARGUMENT, "Argument"),
        },
    };
    let error = exception.error(format!("There is no scope '{text}' here."));
    Err(error.id(id).category(Category::InvalidArgument))
}
