//! `-is`, `-isnot` and `-as`.

use crate::convert::{self, nulls};
use crate::error::{Result, Unwind};
use crate::types::{self, Kind, Type};
use crate::value::Value;

pub(super) fn is(value: &Value, ty: &Value) -> Result<bool> {
    Ok(has_type(value, type_operand(ty, "IsOperatorRequiresType")?))
}

/// `$value -is [ty]`
pub fn has_type(value: &Value, ty: Type) -> bool {
    if value.ty() == Some(ty) {
        return true;
    }
    if value.is_no_output() {
        return ty.is(&types::PS_OBJECT) || ty.is(&nulls::AUTOMATION_NULL);
    }
    if ty.is(&types::PS_OBJECT) {
        return value.is_wrapped() || value.ty().is_some_and(|own| own.is(&types::CUSTOM_OBJECT));
    }
    match ty.kind() {
        Kind::Nullable(inner) => has_type(value, inner),
        _ => convert::is_instance(value, ty),
    }
}

pub(super) fn convert_or_null(value: &Value, ty: &Value) -> Result<Value> {
    let ty = type_operand(ty, "AsOperatorRequiresType")?;
    Ok(convert::try_to(value, ty)?.unwrap_or_default())
}

fn type_operand(operand: &Value, id: &str) -> Result<Type> {
    if operand.is_null() || operand.as_type().is_none() && operand.as_str().is_none() {
        return Err(Unwind::runtime(
            id,
            "The right operand must be a type, or the name of one.",
        ));
    }
    convert::to_type(operand)
}
