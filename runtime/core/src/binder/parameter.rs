//! One parameter, and what happens to a value on its way into it.

use std::cell::OnceCell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::{CommandKind, Constraint, Sets, Validation, declaration, errors};
use crate::error::{Result, Unwind, exceptions};
use crate::scope::Reference;
use crate::types::{self, Kind, Type};
use crate::value::{Array, Str, Tag, Value, View};
use crate::{convert, enumerate};

/// What one `[Parameter()]` attribute says.
#[derive(Clone, Copy)]
pub struct Usage {
    pub sets: Sets,
    pub position: Option<i32>,
    pub is_mandatory: bool,
    pub by_value: bool,
    pub by_name: bool,
    pub is_remaining: bool,
}

impl Default for Usage {
    fn default() -> Usage {
        Usage {
            sets: Sets::ALL,
            position: None,
            is_mandatory: false,
            by_value: false,
            by_name: false,
            is_remaining: false,
        }
    }
}

#[derive(Default)]
pub struct Parameter {
    pub name: Str,
    pub aliases: Vec<Str>,
    pub usages: SmallVec<[Usage; 1]>,
    pub is_switch: bool,
    /// The sets that it belongs to, and those in which each property of its usages holds.
    pub sets: Sets,
    pub mandatory: Sets,
    pub by_value: Sets,
    pub by_name: Sets,
    pub remaining: Sets,
    pub allows_null: bool,
    pub allows_empty_string: bool,
    pub allows_empty_collection: bool,
    pub(super) owner: CommandKind,
    /// Whether `pwsh` has it and psjit does not, so that using it is an error.
    pub is_unsupported: bool,
    /// Whether a number keeps the spelling that it had on the command line.
    pub(super) is_verbatim: bool,
    /// A cmdlet's line for it, from the type on. Types are looked up only when they are needed.
    pub(super) declaration: &'static str,
    pub(super) constraint: OnceCell<Rc<Constraint>>,
}

/// Why a value did not bind.
pub(super) enum Refusal {
    /// It is of the wrong type, so another parameter may be tried.
    Type(Unwind),
    /// It is invalid, which settles the matter.
    Invalid(Unwind),
}

impl From<Refusal> for Unwind {
    fn from((Refusal::Type(error) | Refusal::Invalid(error)): Refusal) -> Unwind {
        error
    }
}

impl Parameter {
    pub(super) fn add_usage(&mut self, usage: Usage) {
        let sets_if = |holds: bool| if holds { usage.sets } else { Sets::NONE };
        self.sets |= usage.sets;
        self.mandatory |= sets_if(usage.is_mandatory);
        self.by_value |= sets_if(usage.by_value);
        self.by_name |= sets_if(usage.by_name);
        self.remaining |= sets_if(usage.is_remaining);
        self.usages.push(usage);
    }

    /// Its name, then its aliases.
    pub fn names(&self) -> impl Iterator<Item = &Str> {
        std::iter::once(&self.name).chain(&self.aliases)
    }

    #[inline]
    pub fn constraint(&self) -> &Rc<Constraint> {
        self.constraint
            .get_or_init(|| Rc::new(declaration::constraint(self.declaration)))
    }

    /// `None` takes anything.
    #[inline]
    pub fn ty(&self) -> Option<Type> {
        self.constraint().ty()
    }

    pub fn validations(&self) -> &[Validation] {
        self.constraint().validations()
    }

    /// The choices that a cmdlet declares for it.
    pub fn choices(&self) -> impl Iterator<Item = &'static str> {
        declaration::choices(self.declaration)
    }

    /// Whether it is mandatory anywhere, and so refuses what is null or empty unless that is allowed.
    pub fn refuses_empty(&self) -> bool {
        !self.mandatory.is_empty()
    }

    pub fn takes_input(&self) -> bool {
        !(self.by_value | self.by_name).is_empty()
    }

    /// Whether an unquoted number arrives as it was written, as `007` does in a `[string]`.
    pub fn takes_text(&self) -> bool {
        // As a number, the version `1.10` would lose its zero.
        let is_text = |ty: Type| {
            let ty = ty.element().unwrap_or(ty);
            ty.tag() == Some(Tag::String) || ty.name() == "Version"
        };
        self.is_verbatim || self.ty().is_some_and(is_text)
    }

    /// Whether every value but `$null` binds unchanged.
    pub(crate) fn takes_anything(&self) -> bool {
        self.ty().is_none_or(is_universal) && !self.constraint().has_checks()
    }

    /// Whether a script block given for it is run on each piped object, to compute the value.
    pub(super) fn delays(&self, value: &Value) -> bool {
        let takes_block = |ty: Type| {
            let ty = ty.element().unwrap_or(ty);
            is_universal(ty) || ty.tag() == Some(Tag::ScriptBlock)
        };
        value.tag() == Tag::ScriptBlock && self.takes_input() && !self.ty().is_none_or(takes_block)
    }

    /// Whether the parameter leaves this argument to another at the same position.
    pub(super) fn declines(&self, value: &Value) -> bool {
        let (Some((_, rest)), Some(text)) =
            (self.declaration.split_once(" unless="), value.as_str())
        else {
            return false;
        };
        let mut words = rest.split(' ').take(1).flat_map(|words| words.split('|'));
        words.any(|word| word.eq_ignore_ascii_case(&text.to_str()))
    }

    /// Whether the value binds with no conversion, beyond being gathered into an array.
    pub(super) fn fits(&self, value: &Value) -> bool {
        let Some(ty) = self.ty() else { return true };
        if is_instance(value, ty) {
            return true;
        }
        ty.element()
            .is_some_and(|element| match value.as_sequence() {
                Some(items) => items.iter().all(|item| is_instance(&item, element)),
                None => is_instance(value, element),
            })
    }

    /// Converts and validates an argument. After `None`, the whole binder has the error to report.
    #[inline]
    pub fn bind(&self, value: &Value) -> Option<Value> {
        if self.delays(value) {
            return None;
        }
        self.accept(value.clone()).ok()
    }

    pub(super) fn accept(&self, value: Value) -> std::result::Result<Value, Refusal> {
        if self.is_unsupported {
            let error = Unwind::unsupported(format_args!("the parameter -{}", self.name));
            return Err(Refusal::Invalid(error));
        }
        let constraint = self.constraint();
        let mut value = without_no_output(value);
        if constraint.has_checks() {
            value = constraint
                .transform(value)
                .map_err(|cause| Refusal::Invalid(errors::untransformable(self, cause)))?;
        }
        for &ty in constraint.conversions() {
            value = self
                .convert(value, ty)
                .map_err(|cause| Refusal::Type(errors::unconvertible(self, cause)))?;
        }
        if constraint.has_checks() {
            constraint
                .validate(&value)
                .map_err(|cause| Refusal::Invalid(errors::invalid(self, cause)))?;
        }
        if self.refuses_empty() {
            self.check_not_empty(&value, self.ty())
                .map_err(Refusal::Invalid)?;
        }
        Ok(value)
    }

    /// Like a cast, but stricter about truth values and, outside simple functions, about arrays.
    fn convert(&self, value: Value, ty: Type) -> Result<Value> {
        if ty.tag() == Some(value.tag()) {
            return Ok(if value.notes_id() == 0 {
                value.unwrapped()
            } else {
                value
            });
        }
        if ty.is(&types::PS_REFERENCE) {
            return match value.as_native::<Reference>() {
                Some(_) => Ok(value),
                None => Err(refuse(&value, ty, "Pass a [ref].")),
            };
        }
        if ty.is(&types::OBJECT) {
            return Ok(value);
        }
        let value = match value.as_native::<Reference>() {
            Some(reference) if self.owner != CommandKind::Cmdlet => reference.get(),
            _ => value,
        };
        let is_strict = self.owner != CommandKind::Simple;
        match ty.kind() {
            Kind::Primitive(Tag::Switch) if self.owner == CommandKind::Cmdlet => {
                check_truth_value(&value, ty)?;
                return Ok(Value::switch(convert::to_bool(&value)));
            }
            Kind::Primitive(Tag::Bool | Tag::Switch) => check_truth_value(&value, ty)?,
            Kind::Nullable(inner) if inner.tag() == Some(Tag::Bool) && !value.is_null() => {
                check_truth_value(&value, inner)?;
            }
            Kind::Primitive(Tag::String) if is_strict && value.tag() == Tag::Array => {
                return Err(refuse(&value, ty, "Pass one value, not an array."));
            }
            Kind::Primitive(Tag::String)
                if self.owner == CommandKind::Cmdlet && value.is_null() =>
            {
                return Ok(value);
            }
            Kind::Array { element, rank: 1 } if !value.is_null() && value.ty() != Some(ty) => {
                if is_strict && element.tag() == Some(Tag::String) {
                    return strings_with_nulls(&value, ty);
                }
                if element.tag() == Some(value.tag()) {
                    return Ok(Array::of(ty, [value.unwrapped()]).into());
                }
            }
            _ => {}
        }
        convert::to(&value, ty)
    }

    fn check_not_empty(&self, value: &Value, ty: Option<Type>) -> Result<()> {
        let refuse = |kind, what| Err(errors::empty(self, kind, what));
        if value.is_null() {
            return if self.allows_null {
                Ok(())
            } else {
                refuse("Null", "null")
            };
        }
        let Some(ty) = ty else { return Ok(()) };
        if let Some(text) = value.as_str() {
            let is_refused = text.is_empty() && ty.is(&types::STRING) && !self.allows_empty_string;
            return if is_refused {
                refuse("EmptyString", "an empty string")
            } else {
                Ok(())
            };
        }
        let Some(items) = value.as_sequence().filter(|_| !is_universal(ty)) else {
            return Ok(());
        };
        if items.is_empty() && !self.allows_empty_collection {
            return match value.tag() {
                Tag::Array => refuse("EmptyArray", "an empty array"),
                _ => refuse("EmptyCollection", "an empty collection"),
            };
        }
        if items.shape().raw_element.is_some() {
            return Ok(());
        }
        let text_type = ty.element().filter(|element| element.is(&types::STRING));
        items
            .iter()
            .try_for_each(|item| self.check_not_empty(&item, text_type))
    }
}

fn is_universal(ty: Type) -> bool {
    ty.is(&types::OBJECT) || ty.is(&types::PS_OBJECT)
}

fn is_instance(value: &Value, ty: Type) -> bool {
    if let Some(tag) = ty.tag() {
        return value.tag() == tag || (value.is_null() && tag == Tag::ScriptBlock);
    }
    match value.ty() {
        Some(own) => is_universal(ty) || own.is_assignable_to(ty),
        None => !matches!(ty.kind(), Kind::Enum { .. }),
    }
}

/// "No output" never reaches a parameter: not even as an element, which is changed in place.
pub(super) fn without_no_output(value: Value) -> Value {
    if let Some(items) = value.as_array().filter(|items| items.may_hold_no_output()) {
        for (index, item) in items.iter().enumerate() {
            if item.is_no_output() {
                items.set(index, Value::NULL);
            }
        }
    }
    value.or_null()
}

/// A cast would turn the nulls into empty strings.
fn strings_with_nulls(value: &Value, ty: Type) -> Result<Value> {
    let strings = Array::with_capacity(ty, value.as_sequence().map_or(1, Array::len));
    enumerate::for_each(value, |item| {
        strings.push(match item.view() {
            View::Null => Value::NULL,
            View::String(_) => item,
            _ => convert::to_string(&item)?.into(),
        });
        Ok(())
    })?;
    Ok(strings.into())
}

/// `'false'` would be true, so only Booleans and numbers are taken for a truth value.
pub(super) fn check_truth_value(value: &Value, ty: Type) -> Result<()> {
    let is_truth_value = match value.view() {
        View::Null => ty.tag() == Some(Tag::Switch),
        View::Bool(_) | View::Switch(_) | View::Decimal(_) | View::UInt64(_) => true,
        View::Single(_) | View::Double(_) => true,
        _ => value.as_integer().is_some(),
    };
    if is_truth_value {
        Ok(())
    } else {
        Err(refuse(value, ty, "Pass $true, $false or a number."))
    }
}

fn refuse(value: &Value, ty: Type, advice: &str) -> Unwind {
    let message = format!(
        "A value of type {} is not taken as {ty}. {advice}",
        value.type_name()
    );
    exceptions::PS_INVALID_CAST
        .error(message)
        .id(errors::REFUSED_CONVERSION)
}
