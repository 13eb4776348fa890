//! `-f`.

use super::operands;
use crate::convert;
use crate::enumerate;
use crate::error::{Result, Unwind, exceptions};
use crate::text::culture::Culture;
use crate::value::Value;

/// `$template -f $arguments`, without an array of the arguments.
pub fn format(template: &Value, arguments: &[Value]) -> Result<Value> {
    let template = convert::to_string(template)?;
    let text = convert::format_composite(&template, arguments, Culture::current());
    text.map(Value::from).map_err(as_format_error)
}

/// `$template -f $operand`, where a collection holds the arguments.
pub fn format_operand(template: &Value, operand: &Value) -> Result<Value> {
    if operands::is_collection(operand) {
        return format(template, &enumerate::to_vec(operand)?);
    }
    format(template, std::slice::from_ref(operand))
}

#[cold]
fn as_format_error(error: Unwind) -> Unwind {
    match error.failure() {
        Some(failure) if failure.exception.ty().is(&exceptions::FORMAT) => {
            Unwind::runtime("FormatError", error.message()).caused_by(error)
        }
        _ => error,
    }
}
