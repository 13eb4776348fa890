//! The arguments of a native program: each reaches it whole, and only bare words are expanded.

use std::path::PathBuf;

use crate::command::Argument;
use crate::error::Result;
use crate::text::Case;
use crate::text::wildcard::{self, Wildcard};
use crate::value::{Str, Value};
use crate::{convert, enumerate, environment, location};

pub(super) fn texts(arguments: &[Argument]) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for argument in arguments {
        match argument {
            Argument::Value(value) | Argument::Splat(value) => texts.extend(elements(value)?),
            Argument::Word { text, .. } => texts.extend(expand(text)),
            Argument::Parameter { name, value: None } => texts.push(format!("-{name}")),
            Argument::Parameter {
                name,
                value: Some(value),
            } => texts.push(format!("-{name}:{}", elements(value)?.join(","))),
            Argument::EndOfParameters => texts.push("--".into()),
            Argument::Verbatim(text) => texts.extend(split_verbatim(&text.to_str())),
        }
    }
    Ok(texts)
}

fn elements(value: &Value) -> Result<Vec<String>> {
    let items = enumerate::to_vec(value)?;
    items
        .iter()
        .filter(|item| !item.is_null())
        .map(|item| Ok(convert::to_string(item)?.to_string()))
        .collect()
}

/// Expands `~` and wildcards. A pattern that matches no file is passed as it is.
fn expand(word: &Str) -> Vec<String> {
    let mut text = word.to_string();
    if text == "~" || text.starts_with("~/") {
        text.replace_range(..1, &location::home().to_string_lossy());
    }
    if !wildcard::has_wildcards(word.text()) {
        return vec![text];
    }
    let mut paths = vec![PathBuf::from(if text.starts_with('/') { "/" } else { "" })];
    for part in text.split('/').filter(|part| !part.is_empty()) {
        paths = paths
            .iter()
            .flat_map(|directory| matching(directory, part))
            .collect();
    }
    if paths.is_empty() {
        return vec![text];
    }
    paths
        .iter()
        .map(|path| path.to_string_lossy().into_owned())
        .collect()
}

fn matching(directory: &std::path::Path, part: &str) -> Vec<PathBuf> {
    let absolute = location::current().join(directory);
    let pattern = Str::from(part);
    let pattern = Wildcard::new(pattern.text(), Case::Insensitive)
        .ok()
        .filter(|_| wildcard::has_wildcards(pattern.text()));
    let Some(pattern) = pattern else {
        return Vec::from_iter(absolute.join(part).exists().then(|| directory.join(part)));
    };
    let entries = absolute.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .filter(|name| {
            (part.starts_with('.') || !name.starts_with('.'))
                && pattern.is_match(Str::from(name.as_str()).text())
        })
        .collect();
    names.sort_by_key(|name| name.to_lowercase());
    names.iter().map(|name| directory.join(name)).collect()
}

/// After `--%`, only `%NAME%` is expanded, and only spaces and double quotes separate and group.
fn split_verbatim(mut text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let (mut is_quoted, mut is_in_word) = (false, false);
    while let Some(next) = text.chars().next() {
        text = &text[next.len_utf8()..];
        if next.is_whitespace() && !is_quoted {
            is_in_word = false;
            continue;
        }
        if !std::mem::replace(&mut is_in_word, true) {
            words.push(String::new());
        }
        let word = words.last_mut().expect("a word has been started");
        let variable = text.split_once('%').filter(|_| next == '%');
        match variable.and_then(|(name, rest)| Some((environment::get(name)?, rest))) {
            Some((value, rest)) => {
                word.push_str(&value);
                text = rest;
            }
            None if next == '"' => is_quoted = !is_quoted,
            None => word.push(next),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn quotes_group_verbatim_words() {
        assert_eq!(
            super::split_verbatim(r#" a  "b c"d "" 5%"#),
            ["a", "b cd", "", "5%"]
        );
    }
}
