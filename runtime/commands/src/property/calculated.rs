//! Calculated properties: hashtables such as `@{ n = 'Size'; e = { $_.Length } }`.

use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::value::{Str, Table, Value, View};
use smallvec::SmallVec;

use super::Expression;

/// An element of a `-Property` list: an expression, and whatever else its hashtable said.
pub struct Calculated {
    pub expression: Expression,
    entries: SmallVec<[(&'static str, Value); 2]>,
}

impl Calculated {
    /// Reads a string, a script block, or a hashtable that may have these keys beside `Expression`.
    /// A script can shorten a key to any prefix that is unambiguous.
    pub fn parse(argument: &Value, keys: &[&'static str]) -> Result<Calculated> {
        match argument.view() {
            View::Table(table) => Calculated::from_table(table, keys),
            View::String(_) | View::ScriptBlock(_) => Ok(Calculated {
                expression: expression(argument)?,
                entries: SmallVec::new(),
            }),
            _ => Err(bad_argument(
                "DictionaryKeyUnknownType",
                format!(
                    "A property is a string, a script block or a hashtable, not {}.",
                    argument.type_name()
                ),
            )),
        }
    }

    /// What the hashtable had under one of the keys given to [`Calculated::parse`].
    pub fn get(&self, key: &str) -> Option<&Value> {
        let entry = self.entries.iter().find(|(known, _)| *known == key);
        entry.map(|(_, value)| value)
    }

    /// The `Name` or `Label`.
    pub fn name(&self) -> Option<&Str> {
        self.get("Name").or(self.get("Label"))?.as_str()
    }

    fn from_table(table: &Table, keys: &[&'static str]) -> Result<Calculated> {
        let mut entries = SmallVec::<[(&'static str, Value); 2]>::new();
        for (key, value) in table.iter() {
            let key = full_key(&key, keys)?;
            let is_name = |key: &str| key == "Name" || key == "Label";
            if entries
                .iter()
                .any(|(known, _)| *known == key || is_name(known) && is_name(key))
            {
                return Err(bad_argument(
                    "DictionaryKeyDuplicate",
                    format!("The {key} is given twice."),
                ));
            }
            let is_fitting = match key {
                "Name" | "Label" | "FormatString" | "Alignment" => value.as_str().is_some(),
                "Expression" => value.as_str().is_some() || value.as_script_block().is_some(),
                "Ascending" | "Descending" => value.as_bool().is_some(),
                _ => true,
            };
            if value.is_null() {
                return Err(bad_argument(
                    "DictionaryKeyMissingValue",
                    format!("The {key} is null."),
                ));
            } else if !is_fitting {
                let message = format!("The {key} cannot be a {}.", value.type_name());
                return Err(bad_argument("DictionaryKeyIllegalType", message));
            }
            entries.push((key, value));
        }
        let Some(place) = entries.iter().position(|(key, _)| *key == "Expression") else {
            let message = "A calculated property needs an Expression.";
            return Err(bad_argument("DictionaryKeyMandatoryEntry", message));
        };
        let expression = expression(&entries.swap_remove(place).1)?;
        Ok(Calculated {
            expression,
            entries,
        })
    }
}

fn expression(value: &Value) -> Result<Expression> {
    if value.as_str().is_some_and(Str::is_empty) {
        return Err(bad_argument(
            "DictionaryEmptyStringValue",
            "A property's name is empty.",
        ));
    }
    Expression::of(value)
}

fn full_key(key: &Value, keys: &[&'static str]) -> Result<&'static str> {
    let Some(key) = key.as_str().map(Str::to_str) else {
        let message = "The keys of a calculated property are strings.";
        return Err(bad_argument("DictionaryKeyNonString", message));
    };
    let all = || keys.iter().copied().chain(["Expression"]);
    let mut fitting = all().filter(|full| {
        full.get(..key.len())
            .is_some_and(|prefix| prefix.eq_ignore_ascii_case(&key))
    });
    let id = match (fitting.next(), fitting.next()) {
        (Some(only), None) => return Ok(only),
        (None, _) => "DictionaryKeyIllegal",
        _ => "DictionaryKeyAmbiguous",
    };
    let known = all().collect::<Vec<_>>().join(", ");
    Err(bad_argument(
        id,
        format!("The key '{key}' does not name one of {known}."),
    ))
}

#[cold]
fn bad_argument(id: &str, message: impl Into<Str>) -> Unwind {
    let error = exceptions::NOT_SUPPORTED.error(message);
    error.id(id).category(Category::InvalidArgument)
}
