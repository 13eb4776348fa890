//! The types and attributes on a variable, parameter or property.

use smallvec::SmallVec;

use super::{Validation, attributes, errors};
use crate::error::{Category, Result, exceptions};
use crate::types::Type;
use crate::value::{Str, Tag, Value};
use crate::{convert, members, variables};

/// A value is transformed, then converted, then validated.
#[derive(Default)]
pub struct Constraint {
    /// In the order in which they apply, which is from right to left.
    conversions: SmallVec<[Type; 1]>,
    transformations: Vec<Value>,
    validations: Vec<Validation>,
    attributes: Vec<Value>,
}

impl Constraint {
    /// From types and attribute objects, in written order.
    pub fn new(annotations: Vec<Value>) -> Constraint {
        let mut constraint = <Constraint as Default>::default();
        for annotation in annotations {
            if let Some(ty) = annotation.as_type() {
                constraint.conversions.insert(0, ty);
                continue;
            }
            if attributes::is_a(&annotation, &attributes::ARGUMENT_TRANSFORMATION) {
                constraint.transformations.push(annotation.clone());
            }
            constraint
                .validations
                .extend(attributes::validation(&annotation));
            constraint.attributes.push(annotation);
        }
        constraint
    }

    pub(super) fn declared(ty: Option<Type>, validations: Vec<Validation>) -> Constraint {
        Constraint {
            conversions: ty.into_iter().collect(),
            validations,
            ..Default::default()
        }
    }

    /// The type that values end up with.
    #[inline]
    pub fn ty(&self) -> Option<Type> {
        self.conversions.last().copied()
    }

    /// Whether it is one type and no validation or transformation.
    pub fn is_only_type(&self) -> bool {
        self.conversions.len() == 1 && !self.has_checks()
    }

    /// Whether it leaves every value alone.
    pub fn is_empty(&self) -> bool {
        self.conversions.is_empty() && !self.has_checks()
    }

    #[inline]
    pub fn has_checks(&self) -> bool {
        !self.validations.is_empty() || self.has_transformations()
    }

    #[inline]
    pub fn has_transformations(&self) -> bool {
        !self.transformations.is_empty()
    }

    pub fn runs_script_code(&self) -> bool {
        use Validation::{Custom, CustomElements, GeneratedSet, Script};
        self.has_transformations()
            || self.validations.iter().any(|check| {
                matches!(
                    check,
                    Script { .. } | GeneratedSet { .. } | Custom(_) | CustomElements(_)
                )
            })
    }

    pub fn conversions(&self) -> &[Type] {
        &self.conversions
    }

    pub fn validations(&self) -> &[Validation] {
        &self.validations
    }

    /// The attribute objects, in written order.
    pub fn attributes(&self) -> &[Value] {
        &self.attributes
    }

    /// Converts and validates a value that is assigned to the variable.
    pub fn assign(&self, name: &Str, value: Value) -> Result<Value> {
        if let Some(ty) = self
            .ty()
            .filter(|ty| ty.tag() == Some(Tag::Bool) && !self.has_transformations())
        {
            super::parameter::check_truth_value(&value, ty)
                .map_err(errors::transformation_failure)?;
        }
        let value = self.convert(value)?;
        self.validate(&value).map_err(|cause| {
            let message = format!("${name} cannot hold this value. {}", cause.message());
            if cause.failure().is_none() {
                return cause;
            }
            exceptions::VALIDATION_METADATA
                .error(message)
                .id("ValidateSetFailure")
                .category(Category::MetadataError)
        })?;
        Ok(value)
    }

    /// Converts a parameter's default, which is not validated. `None` is a parameter without one.
    pub fn default(&self, value: Option<Value>) -> Result<Value> {
        match value {
            Some(value) => self.convert(value.or_null()),
            None => Ok(self.ty().map_or(Value::NULL, unbound_value)),
        }
    }

    fn convert(&self, value: Value) -> Result<Value> {
        let mut value = self.transform(value)?;
        for &ty in &self.conversions {
            value = convert::to(&value, ty).map_err(errors::transformation_failure)?;
        }
        Ok(value)
    }

    pub(crate) fn transform(&self, value: Value) -> Result<Value> {
        self.transformations
            .iter()
            .try_fold(value, |value, attribute| {
                members::call(
                    attribute,
                    "Transform",
                    &[variables::execution_context(), value],
                )
            })
    }

    pub(crate) fn validate(&self, value: &Value) -> Result<()> {
        self.validations
            .iter()
            .try_for_each(|validation| validation.check(value))
    }
}

/// Numbers, strings and truth values start empty. Everything else starts null, even a date.
fn unbound_value(ty: Type) -> Value {
    match ty.tag() {
        Some(Tag::String) => Str::empty().into(),
        Some(Tag::Switch) => Value::switch(false),
        None | Some(Tag::Char | Tag::DateTime | Tag::TimeSpan | Tag::BigInt) => Value::NULL,
        Some(_) => convert::default_of(ty),
    }
}
