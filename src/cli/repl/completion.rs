//! Tab completion. A line that is being typed seldom parses, so this reads back from the cursor.

use psjit_core::command::{Cmdlet, Command, aliases};
use psjit_core::name::Name;
use psjit_core::scope::{self, Namespace, Scope};
use psjit_core::types::Type;
use psjit_core::value::Value;
use psjit_core::{convert, location, members};

/// What a command's name can follow.
const COMMAND_STARTS: [char; 7] = ['|', ';', '(', '{', '&', '=', '\n'];

/// Where the text to replace starts, and what can stand there. `line` ends at the cursor.
pub fn complete(line: &str) -> (usize, Vec<String>) {
    let before_name = line.trim_end_matches(is_name_character);
    let before_word =
        line.trim_end_matches(|c: char| !c.is_whitespace() && !COMMAND_STARTS.contains(&c));
    let word = &line[before_word.len()..];
    let command = before_word
        .rsplit(COMMAND_STARTS)
        .next()
        .unwrap_or_default();

    let (start, mut candidates) = if before_name.ends_with('$') {
        (before_name.len(), variables())
    } else if before_name.ends_with("$env:") {
        let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        (before_name.len(), names.collect())
    } else if let Some(names) = members_after(before_name) {
        (before_name.len(), names)
    } else {
        let candidates = match command.split_whitespace().next() {
            None if !word.contains('/') => commands(),
            Some(name) if word.starts_with('-') => parameters(name).unwrap_or_default(),
            _ => paths(word),
        };
        (before_word.len(), candidates)
    };
    let typed = line[start..].to_lowercase();
    candidates.retain(|it| {
        it.trim_start_matches('\'')
            .to_lowercase()
            .starts_with(&typed)
    });
    candidates.sort_by_key(|it| it.to_lowercase());
    candidates.dedup();
    (start, candidates)
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn variables() -> Vec<String> {
    let name = |variable: Value| members::get(&variable, &"Name".into()).ok();
    let names = Scope::global().variables().into_iter().filter_map(name);
    names
        .filter_map(|name| Some(name.as_str()?.to_string()))
        .collect()
}

fn commands() -> Vec<String> {
    let defined = [Namespace::Functions, Namespace::Aliases]
        .into_iter()
        .flat_map(|namespace| Scope::global().definitions(namespace));
    let built_in = Cmdlet::all()
        .map(Cmdlet::name)
        .chain(aliases::all().map(|(name, _)| name));
    defined
        .map(|it| it.name.to_string())
        .chain(built_in.map(Into::into))
        .collect()
}

fn parameters(command: &str) -> Option<Vec<String>> {
    let signature = Command::find(&command.into()).ok()??.signature().ok()?;
    let all = signature.declared().chain(signature.common_parameters());
    let usable = all.filter(|(_, parameter)| !parameter.is_unsupported);
    Some(
        usable
            .map(|(_, parameter)| format!("-{}", parameter.name))
            .collect(),
    )
}

/// The members that can follow text that ends in `.` or `::`.
fn members_after(text: &str) -> Option<Vec<String>> {
    let (entries, mut names) = match text.strip_suffix("::") {
        Some(target) => (members::list_static(type_at_end(target)?), Vec::new()),
        None => {
            let target = value_at_end(text.strip_suffix('.')?)?;
            let keys = target.as_table().into_iter().flat_map(|table| table.iter());
            let keys = keys.filter_map(|(key, _)| Some(convert::to_string(&key).ok()?.to_string()));
            (members::list(&target), keys.collect())
        }
    };
    let visible = entries.into_iter().filter(|entry| !entry.is_hidden);
    names.extend(visible.map(|it| format!("{}{}", it.name, if it.is_method() { "(" } else { "" })));
    Some(names)
}

fn type_at_end(text: &str) -> Option<Type> {
    let inside = text.strip_suffix(']')?;
    let mut starts = inside.rmatch_indices('[').map(|(at, _)| &inside[at + 1..]);
    Type::named(starts.find(|name| name.matches('[').count() == name.matches(']').count())?)
}

/// The value of a final `$a.b.c` or `[Type]::b.c`. Properties are read, but nothing is called.
fn value_at_end(text: &str) -> Option<Value> {
    if text.ends_with(['\'', '"']) {
        return Some("".into());
    }
    let before = text.trim_end_matches(is_name_character);
    let name = &text[before.len()..];
    if before.ends_with('$') {
        scope::lookup(Name::new(name))
    } else if let Some(target) = before.strip_suffix("::") {
        members::get_static(&type_at_end(target)?.into(), &name.into()).ok()
    } else {
        members::get(&value_at_end(before.strip_suffix('.')?)?, &name.into()).ok()
    }
}

fn paths(word: &str) -> Vec<String> {
    let folder = &word[..word.rfind('/').map_or(0, |slash| slash + 1)];
    let entries = std::fs::read_dir(location::resolve(folder))
        .into_iter()
        .flatten()
        .flatten();
    let path = |entry: std::fs::DirEntry| {
        let slash = if entry.path().is_dir() { "/" } else { "" };
        let path = format!("{folder}{}{slash}", entry.file_name().display());
        if path
            .chars()
            .all(|c| is_name_character(c) || "./-~+".contains(c))
        {
            path
        } else {
            format!("'{}'", path.replace('\'', "''"))
        }
    };
    entries.map(path).collect()
}

#[cfg(test)]
mod tests {
    use psjit_core::value::Table;

    use super::*;

    #[test]
    fn the_place_decides_what_is_offered() {
        psjit_dotnet::install();
        psjit_commands::install();
        let table = Table::hashtable();
        table.set("Title", "text").unwrap();
        Scope::global()
            .assign(&"book".into(), table.into())
            .unwrap();
        for (typed, completed) in [
            ("1 | sort-o", "1 | Sort-Object"),
            ("(gci . -rec", "(gci . -Recurse"),
            ("1 + $bo", "1 + $book"),
            ("$book.ti", "$book.Title"),
            ("$book.Title.sub", "$book.Title.Substring("),
            ("[math]::sq", "[math]::Sqrt("),
            ("gc ./Cargo.t", "gc ./Cargo.toml"),
        ] {
            let (start, candidates) = complete(typed);
            assert_eq!(
                format!("{}{}", &typed[..start], candidates.join("|")),
                completed
            );
        }
    }
}
