//! `System.StringComparer`.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::rc::Rc;

use psjit_core::error::{Result, exceptions};
use psjit_core::operators::equality::{object_compare, object_equals, object_hash};
use psjit_core::text::{Case, case, collation};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{KeyComparer, Keys, NativeObject, Value};

use super::bounds;

pub static STRING_COMPARER: TypeDef = TypeDef::class("System.StringComparer")
    .implements("IComparer IEqualityComparer IComparer[String] IEqualityComparer[String]")
    .members(members);
static ORDINAL: TypeDef =
    TypeDef::class("System.OrdinalCaseSensitiveComparer").extends(&STRING_COMPARER);
static ORDINAL_IGNORE_CASE: TypeDef =
    TypeDef::class("System.OrdinalIgnoreCaseComparer").extends(&STRING_COMPARER);
static CULTURE_AWARE: TypeDef =
    TypeDef::class("System.CultureAwareComparer").extends(&STRING_COMPARER);

/// How strings compare. What is not a string compares as it would without a comparer.
#[derive(Clone, Copy, PartialEq)]
pub enum StringRule {
    Ordinal(Case),
    Culture(Case),
}

impl NativeObject for StringRule {}

impl StringRule {
    const ORDINAL: StringRule = StringRule::Ordinal(Case::Sensitive);
    pub const ORDINAL_IGNORE_CASE: StringRule = StringRule::Ordinal(Case::Insensitive);
    const CULTURE: StringRule = StringRule::Culture(Case::Sensitive);
    pub const CULTURE_IGNORE_CASE: StringRule = StringRule::Culture(Case::Insensitive);

    pub fn compare(self, a: &Value, b: &Value) -> Result<Ordering> {
        let Some((left, right)) = a.as_str().zip(b.as_str()) else {
            return object_compare(a, b);
        };
        Ok(match self {
            StringRule::Ordinal(Case::Sensitive) => left.text().cmp(&right.text()),
            StringRule::Ordinal(Case::Insensitive) => {
                case::cmp_ignore_case(left.text(), right.text())
            }
            StringRule::Culture(case) => collation::compare(left.text(), right.text(), case),
        })
    }

    pub fn keys(self) -> Keys {
        match self {
            StringRule::Ordinal(Case::Sensitive) => Keys::Exact,
            StringRule::Ordinal(Case::Insensitive) => Keys::IgnoreCase,
            StringRule::Culture(_) => Keys::Custom(Rc::new(self)),
        }
    }

    pub fn to_value(self) -> Value {
        let def = match self {
            StringRule::Ordinal(Case::Sensitive) => &ORDINAL,
            StringRule::Ordinal(Case::Insensitive) => &ORDINAL_IGNORE_CASE,
            StringRule::Culture(_) => &CULTURE_AWARE,
        };
        Value::native(def.ty(), self)
    }
}

impl KeyComparer for StringRule {
    fn hash(&self, key: &Value) -> Result<u32> {
        match (*self, key.as_str()) {
            (StringRule::Culture(case), Some(text)) => {
                let key = collation::sort_key(text.text(), case);
                Ok(foldhash::fast::FixedState::default().hash_one(key) as u32)
            }
            (StringRule::ORDINAL_IGNORE_CASE, Some(text)) => Ok(text.hash_code()),
            _ => Ok(object_hash(key)? as u32),
        }
    }

    fn equals(&self, a: &Value, b: &Value) -> Result<bool> {
        match a.as_str().and(b.as_str()) {
            Some(_) => Ok(self.compare(a, b)?.is_eq()),
            None => object_equals(a, b),
        }
    }

    fn as_value(&self) -> Value {
        self.to_value()
    }
}

fn members(m: &mut Members) {
    m.constant(
        "InvariantCulture: Self; CurrentCulture: Self",
        StringRule::CULTURE.to_value(),
    );
    m.constant(
        "InvariantCultureIgnoreCase: Self; CurrentCultureIgnoreCase: Self",
        StringRule::CULTURE_IGNORE_CASE.to_value(),
    );
    m.constant("Ordinal: Self", StringRule::ORDINAL.to_value());
    m.constant(
        "OrdinalIgnoreCase: Self",
        StringRule::ORDINAL_IGNORE_CASE.to_value(),
    );
    m.static_method(
        "FromComparison(StringComparison): Self",
        |comparison: i32| match comparison {
            0 | 2 => Ok(StringRule::CULTURE.to_value()),
            1 | 3 => Ok(StringRule::CULTURE_IGNORE_CASE.to_value()),
            4 => Ok(StringRule::ORDINAL.to_value()),
            5 => Ok(StringRule::ORDINAL_IGNORE_CASE.to_value()),
            _ => Err(exceptions::ARGUMENT.error("That is not a kind of string comparison.")),
        },
    );
    // All the cultures that psjit knows share one collation.
    m.static_method(
        "Create(CultureInfo, Boolean): Self",
        |culture: &Value, ignores_case: bool| {
            bounds::non_null(culture, "culture")?;
            Ok(StringRule::Culture(if ignores_case {
                Case::Insensitive
            } else {
                Case::Sensitive
            })
            .to_value())
        },
    );
    m.method(
        "Compare(Object, Object): Int32; Compare(String, String): Int32",
        |this: &StringRule, a: &Value, b: &Value| {
            // An ordinal comparison gives the distance between the first units that differ.
            let (StringRule::Ordinal(rule), Some(a), Some(b)) = (*this, a.as_str(), b.as_str())
            else {
                return Ok(this.compare(a, b)? as i32);
            };
            let fold = |unit| {
                i32::from(if rule == Case::Sensitive {
                    unit
                } else {
                    case::to_upper(unit)
                })
            };
            let mut distances = a
                .text()
                .units()
                .zip(b.text().units())
                .map(|(a, b)| fold(a) - fold(b));
            Ok(distances
                .find(|&distance| distance != 0)
                .unwrap_or(a.len() as i32 - b.len() as i32))
        },
    );
    m.method(
        "Equals(Object, Object): Boolean; Equals(String, String): Boolean",
        |this: &StringRule, a: &Value, b: &Value| this.equals(a, b),
    );
    m.method(
        "Equals(Object): Boolean",
        |this: &StringRule, other: &Value| other.as_native() == Some(this),
    );
    m.method(
        "GetHashCode(Object): Int32; GetHashCode(String): Int32",
        |this: &StringRule, key: &Value| this.hash(key).map(|hash| hash as i32),
    );
}
