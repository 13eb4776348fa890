//! The checks that `[Validate...()]` attributes make.

use std::cmp::Ordering;

use psjit_frontend::ast::{BinaryOperator, Case};

use crate::error::{Result, Unwind, exceptions};
use crate::script::{Inputs, ScriptBlock};
use crate::text::regex::{Options, Regex};
use crate::types::Type;
use crate::value::{Str, Value};
use crate::{convert, enumerate, members, operators, variables};

pub(super) const WRONG_TYPE_NAME: &str = "MismatchedPSTypeName";

/// `ValidateRangeKind`, in its numeric order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Positive,
    NonNegative,
    Negative,
    NonPositive,
}

/// A `message` is the script's own format for a failure.
#[derive(Clone)]
pub enum Validation {
    NotNull,
    NotNullOrEmpty,
    NotNullOrWhiteSpace,
    Range {
        min: Value,
        max: Value,
    },
    Sign(Sign),
    Length {
        min: usize,
        max: usize,
    },
    Count {
        min: usize,
        max: usize,
    },
    Pattern {
        pattern: Str,
        options: Options,
        message: Option<Str>,
    },
    Set {
        values: Vec<Str>,
        case: Case,
        message: Option<Str>,
    },
    /// A set that a class with `GetValidValues()` gives afresh each time.
    GeneratedSet {
        generator: Type,
        case: Case,
        message: Option<Str>,
    },
    Script {
        block: ScriptBlock,
        message: Option<Str>,
    },
    /// `[PSTypeName()]`
    TypeName(Str),
    /// An attribute object whose `Validate` method takes the whole value.
    Custom(Value),
    /// An attribute object whose `ValidateElement` method takes each element.
    CustomElements(Value),
}

fn failure(message: impl Into<Str>) -> Unwind {
    exceptions::VALIDATION_METADATA.error(message)
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(failure(message()))
    }
}

/// A failure in the script's own words, if it gave any: `{0}` is the value, and `{1}` the rule.
fn worded(message: &Option<Str>, value: &Value, rule: Value, otherwise: &str) -> Result<()> {
    let template = message.clone().unwrap_or_else(|| otherwise.into());
    let text = operators::format(&template.into(), &[value.clone(), rule])?;
    Err(failure(convert::to_string(&text)?))
}

impl Validation {
    pub fn check(&self, value: &Value) -> Result<()> {
        if let Validation::Custom(attribute) = self {
            let arguments = [value.clone(), variables::execution_context()];
            return members::call(attribute, "Validate", &arguments).map(drop);
        }
        if value.is_null() {
            let is_allowed = matches!(
                self,
                Validation::Count { min: 0, .. } | Validation::TypeName(_)
            );
            return require(is_allowed, || "It is null.".into());
        }
        match self {
            &Validation::Count { min, max } => {
                require(enumerate::is_enumerable(value), || {
                    "It is not a collection.".into()
                })?;
                let count = enumerate::to_vec(value)?.len();
                require((min..=max).contains(&count), || {
                    format!("It has {count} elements, and must have from {min} to {max}.")
                })
            }
            Validation::NotNullOrEmpty | Validation::NotNullOrWhiteSpace => {
                let mut is_empty = value.as_table().is_some_and(|table| table.is_empty());
                if !is_empty {
                    is_empty = true;
                    enumerate::for_each(value, |item| {
                        is_empty = false;
                        self.check_element(&item)
                    })?;
                }
                require(!is_empty, || "It is an empty collection.".into())
            }
            _ if !value.is_heap() => self.check_element(value),
            _ => enumerate::for_each(value, |item| self.check_element(&item)),
        }
    }

    fn check_element(&self, value: &Value) -> Result<()> {
        require(!value.is_null(), || "One of its elements is null.".into())?;
        match self {
            Validation::NotNull | Validation::Count { .. } | Validation::Custom(_) => Ok(()),
            Validation::NotNullOrEmpty => {
                require(!value.as_str().is_some_and(Str::is_empty), || {
                    "It is empty.".into()
                })
            }
            Validation::NotNullOrWhiteSpace => {
                let is_blank = value
                    .as_str()
                    .is_some_and(|text| text.to_str().trim().is_empty());
                require(!is_blank, || "It is blank.".into())
            }
            Validation::Range { min, max } => {
                let is_within = compare(value, min)?.is_ge() && compare(value, max)?.is_le();
                require(is_within, || {
                    let [value, min, max] =
                        [value, min, max].map(|v| convert::to_string(v).unwrap_or_default());
                    format!("{value} is outside the range from {min} to {max}.")
                })
            }
            Validation::Sign(sign) => {
                let order = compare(value, &0.into())?;
                let (holds, wanted) = match sign {
                    Sign::Positive => (order.is_gt(), "more than zero"),
                    Sign::NonNegative => (order.is_ge(), "zero or more"),
                    Sign::Negative => (order.is_lt(), "less than zero"),
                    Sign::NonPositive => (order.is_le(), "zero or less"),
                };
                require(holds, || format!("It must be {wanted}."))
            }
            &Validation::Length { min, max } => {
                let length = value
                    .as_str()
                    .ok_or_else(|| failure("It is not a string."))?
                    .len();
                require((min..=max).contains(&length), || {
                    format!("It has {length} characters, and must have from {min} to {max}.")
                })
            }
            Validation::Pattern {
                pattern,
                options,
                message,
            } => {
                let regex = Regex::cached(pattern.text(), *options)
                    .map_err(|error| exceptions::REGEX_PARSE.error(error.to_string()))?;
                if regex
                    .is_match(convert::to_string(value)?.text())
                    .unwrap_or(false)
                {
                    return Ok(());
                }
                worded(
                    message,
                    value,
                    pattern.into(),
                    "'{0}' does not match the pattern '{1}'.",
                )
            }
            Validation::Set {
                values,
                case,
                message,
            } => check_membership(value, values, *case, message),
            Validation::GeneratedSet {
                generator,
                case,
                message,
            } => {
                let generator = members::call_static(*generator, "new", &[])?;
                let values = enumerate::to_vec(&members::call(&generator, "GetValidValues", &[])?)?;
                let values: Vec<_> = values
                    .iter()
                    .map(convert::to_string)
                    .collect::<Result<_>>()?;
                check_membership(value, &values, *case, message)
            }
            Validation::Script { block, message } => {
                let inputs = Inputs {
                    item: Some(value.clone()),
                    ..Inputs::default()
                };
                if convert::to_bool(&crate::error::record::with_handler(|| {
                    block.evaluate(inputs)
                })?) {
                    return Ok(());
                }
                worded(
                    message,
                    value,
                    block.text().into(),
                    "The check {{{1}}} is false for '{0}'.",
                )
            }
            Validation::TypeName(name) => {
                if members::type_names(value)
                    .iter()
                    .any(|own| own.eq_ignore_case(name))
                {
                    return Ok(());
                }
                Err(failure(format!("It does not have the type name '{name}'."))
                    .id(WRONG_TYPE_NAME))
            }
            Validation::CustomElements(attribute) => {
                members::call(attribute, "ValidateElement", std::slice::from_ref(value)).map(drop)
            }
        }
    }
}

/// Orders a value against a bound. Text is first converted to the bound's type.
pub(super) fn compare(value: &Value, bound: &Value) -> Result<Ordering> {
    if let (Some(value), Some(bound)) = (value.as_integer(), bound.as_integer()) {
        return Ok(value.cmp(&bound));
    }
    let value = match bound.ty() {
        Some(ty) if value.as_str().is_some() => {
            convert::to(value, ty).map_err(|cause| failure(cause.message()))?
        }
        _ => value.clone(),
    };
    let holds = |operator| {
        let result = operators::binary(operator, Case::Insensitive, &value, bound);
        result
            .map(|result| convert::to_bool(&result))
            .map_err(|cause| failure(cause.message()))
    };
    Ok(if holds(BinaryOperator::Less)? {
        Ordering::Less
    } else if holds(BinaryOperator::Greater)? {
        Ordering::Greater
    } else {
        Ordering::Equal
    })
}

fn check_membership(
    value: &Value,
    values: &[Str],
    case: Case,
    message: &Option<Str>,
) -> Result<()> {
    let text = convert::to_string(value)?;
    let is_member = values.iter().any(|member| match case {
        Case::Sensitive => *member == text,
        Case::Insensitive => member.eq_ignore_case(&text),
    });
    if is_member {
        return Ok(());
    }
    let values: Vec<_> = values.iter().map(Str::to_str).collect();
    worded(
        message,
        value,
        values.join(",").into(),
        "'{0}' is not one of {1}.",
    )
}
