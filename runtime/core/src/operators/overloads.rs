//! Operators that a type defines with static `op_*` methods.

use psjit_frontend::ast::BinaryOperator;

use super::numeric::{self, Operation};
use super::operands;
use crate::convert::{self, collections};
use crate::error::{Category, Result, Unwind, exceptions};
use crate::members;
use crate::name::Name;
use crate::types::Type;
use crate::value::{Tag, Value};

/// The operand whose type is asked: the left, unless that is null or a .NET primitive.
fn owner<'a>(left: &'a Value, right: &'a Value) -> Option<&'a Value> {
    [left, right]
        .into_iter()
        .find(|operand| operand.tag() > Tag::Double)
}

/// Whether it falls to `BigInteger` to define the operator.
pub fn is_big_integer_pair(left: &Value, right: &Value) -> bool {
    owner(left, right).is_some_and(|owner| owner.tag() == Tag::BigInt)
}

pub fn arithmetic(operation: Operation, left: &Value, right: &Value) -> Result<Value> {
    if let Some(result) = numeric::big_integers(operation, left, right) {
        return result;
    }
    if let Some(ty) = owner(left, right).and_then(Value::ty)
        && matches!(ty.tag(), Some(Tag::BigInt | Tag::Decimal))
    {
        let operand = |value| convert::to(value, ty).map_err(unsuitable_operand);
        let (left, right) = (operand(left)?, operand(right)?);
        return numeric::big_integers(operation, &left, &right)
            .unwrap_or_else(|| numeric::compute(operation, &left, &right));
    }
    call(operation.method(), left, right)
}

/// The script's class and its method that an arithmetic operator means, given this left operand.
#[inline]
pub fn class_method(operator: BinaryOperator, left: &Value) -> Option<(Type, &'static str)> {
    let class = left.as_object()?.ty();
    let operation = match operator {
        BinaryOperator::Add => Operation::Add,
        BinaryOperator::Subtract => Operation::Subtract,
        BinaryOperator::Multiply => Operation::Multiply,
        BinaryOperator::Divide => Operation::Divide,
        BinaryOperator::Remainder => Operation::Remainder,
        _ => return None,
    };
    let is_container = operands::is_collection(left) || collections::is_dictionary(left);
    (class.is_script_defined() && !is_container).then_some((class, operation.method()))
}

pub fn call(method: &str, left: &Value, right: &Value) -> Result<Value> {
    match owner(left, right).and_then(Value::ty) {
        Some(ty) => members::call_static(ty, method, &[left.clone(), right.clone()]),
        None => {
            let (left, right) = (left.type_name(), right.type_name());
            let message = format!("The operator is not defined for a {left} and a {right}.");
            Err(Unwind::runtime("NotADefinedOperationForType", message))
        }
    }
}

/// `None` if the operand's type does not define the operator.
pub fn call_unary(method: &str, operand: &Value) -> Option<Result<Value>> {
    let defines = |ty: &Type| !ty.static_member(Name::new(method)).overloads.is_empty();
    let ty = operand.ty().filter(defines)?;
    Some(members::call_static(
        ty,
        method,
        std::slice::from_ref(operand),
    ))
}

/// The operator is a method call to `pwsh`, and fails as one does.
#[cold]
fn unsuitable_operand(cause: Unwind) -> Unwind {
    exceptions::METHOD
        .error(cause.message())
        .id("MethodArgumentConversionInvalidCastArgument")
        .category(Category::NotSpecified)
        .caused_by(cause)
}
