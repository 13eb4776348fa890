//! `WildcardPattern`: the patterns of `-like` as objects.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::wildcard::{self, InvalidWildcard, Wildcard};
use psjit_core::text::{Case, Text};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

pub static WILDCARD_PATTERN: TypeDef =
    TypeDef::class("System.Management.Automation.WildcardPattern").members(members);
pub static WILDCARD_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.WildcardOptions",
    "None=0 Compiled=1 IgnoreCase=2 CultureInvariant=4",
)
.flags();

/// A malformed pattern fails only when it is used.
struct Pattern(Box<std::result::Result<Wildcard, InvalidWildcard>>);

impl NativeObject for Pattern {}

fn members(m: &mut Members) {
    m.constructor(
        "new(String); new(String, WildcardOptions); Get(String, WildcardOptions): Self",
        |pattern: Text, options: Option<i32>| {
            let case = if options.unwrap_or(0) & 2 == 0 {
                Case::Sensitive
            } else {
                Case::Insensitive
            };
            Value::native(
                WILDCARD_PATTERN.ty(),
                Pattern(Box::new(Wildcard::new(pattern, case))),
            )
        },
    );
    m.method(
        "IsMatch(String): Boolean",
        |this: &Pattern, text: Option<Text>| -> Result<bool> {
            match &*this.0 {
                Ok(pattern) => Ok(text.is_some_and(|text| pattern.is_match(text))),
                Err(error) => Err(exceptions::WILDCARD_PATTERN.error(error.to_string())),
            }
        },
    );
    m.static_method("Escape(String): String", wildcard::escape);
    m.static_method("Unescape(String): String", wildcard::unescape);
    m.static_method(
        "ContainsWildcardCharacters(String): Boolean",
        wildcard::has_wildcards,
    );
}
