//! The words after a script's name, as arguments. They are strings: none is evaluated.

use psjit_core::binder::Signature;
use psjit_core::command::Argument;
use psjit_core::value::Value;

use super::options::DASHES;

pub fn read(words: &[String], signature: &Signature) -> Vec<Argument> {
    let mut words = words.iter();
    let mut arguments = Vec::new();
    while let Some(word) = words.next() {
        let Some((name, attached)) = parameter(word, signature) else {
            arguments.push(Argument::Value(word.as_str().into()));
            continue;
        };
        let text = match attached {
            Some("") => words.next().map(String::as_str),
            attached => attached,
        };
        arguments.push(Argument::Parameter {
            name: name.into(),
            value: text.map(attached_value),
        });
    }
    arguments
}

/// The name in `-Name` or `-Name:value`, and the text after the colon.
fn parameter<'a>(word: &'a str, signature: &Signature) -> Option<(&'a str, Option<&'a str>)> {
    let rest = word.strip_prefix(DASHES)?;
    let (name, attached) = rest
        .split_once(':')
        .map_or((rest, None), |(name, value)| (name, Some(value)));
    // `--name` reaches a parameter that the script has, and is otherwise left whole for `$args`.
    if let Some(name) = name.strip_prefix('-') {
        let is_known = !name.is_empty() && matches!(signature.find(&name.into()), Ok(Some(_)));
        return is_known.then_some((name, attached));
    }
    let is_name = name.starts_with(|first: char| first.is_alphabetic() || "_?".contains(first));
    is_name.then_some((name, attached))
}

/// After a colon, truth is the one thing that can be spelt, so that a switch can be turned off.
fn attached_value(text: &str) -> Value {
    let word = text.strip_prefix('$').unwrap_or(text).to_ascii_lowercase();
    word.parse::<bool>()
        .map_or_else(|_| text.into(), Value::from)
}
