//! Enums: the values of their members, which may be computed from those of other enums.

use psjit_frontend::ast::{self, ExprKind};
use psjit_frontend::visit::{Node, Walk};

use super::Home;
use crate::convert;
use crate::error::Result;
use crate::script::{Body, ScriptBlock};
use crate::types::{self, EnumMember, Type};
use crate::value::{Tag, Value, View};

/// Defines each enum after those that its values mention.
pub(super) fn define_all(home: &Home, definitions: &[&ast::EnumDefinition]) -> Result<()> {
    let mut waiting = definitions.to_vec();
    while let Some(first) = waiting.first() {
        let is_ready =
            |own: &&ast::EnumDefinition| !waiting.iter().any(|other| mentions(own, &other.name));
        let Some(ready) = waiting.iter().position(is_ready) else {
            let message = format!("The values of [{}] depend on themselves.", first.name);
            return Err(home.error("CycleInEnumInitializers", first.span, message));
        };
        home.publish(define(home, waiting.remove(ready))?);
    }
    Ok(())
}

fn mentions(definition: &ast::EnumDefinition, name: &str) -> bool {
    let mut found = false;
    for value in definition.members.iter().flat_map(|member| &member.value) {
        Node::Expr(value).walk(|node| {
            if let Node::Expr(expression) = node {
                found |= match &expression.kind {
                    ExprKind::Type(written) => written.is(name),
                    ExprKind::Convert { target, .. } => target.name.is(name),
                    _ => false,
                };
            }
            Walk::Descend
        });
    }
    found
}

fn define(home: &Home, definition: &ast::EnumDefinition) -> Result<Type> {
    let underlying = match &definition.underlying_type {
        Some(written) => home.resolve(written)?,
        None => types::INT32.ty(),
    };
    let tag = underlying.tag().unwrap_or(Tag::Int32);
    let mut members = Vec::with_capacity(definition.members.len());
    let mut next = 0;
    for member in &definition.members {
        let value = match &member.value {
            Some(expression) => evaluate(home, expression)?,
            None => next,
        };
        let number = i64::try_from(value).map_or_else(|_| Value::from(value as f64), Value::from);
        let fits = match tag {
            Tag::UInt64 => u64::try_from(value).is_ok(),
            _ => convert::try_to(&number, underlying)?.is_some(),
        };
        if !fits {
            let message = format!("The value of {} is no [{underlying}].", member.name);
            return Err(home.error("EnumeratorValueOutOfBounds", member.span, message));
        }
        members.push(EnumMember {
            name: member.name.as_str().into(),
            value: value as i64,
        });
        next = value + 1;
    }
    let is_flags = definition.attributes.iter().any(|attribute| {
        [
            "Flags",
            "FlagsAttribute",
            "System.Flags",
            "System.FlagsAttribute",
        ]
        .iter()
        .any(|name| attribute.type_name.is(name))
    });
    Ok(Type::define_enum(&definition.name, tag, members, is_flags))
}

fn evaluate(home: &Home, expression: &ast::Expr) -> Result<i128> {
    let value = super::fields::constant(expression, &home.script).map_or_else(
        || {
            let body = Body::of_expression(expression, &home.script);
            ScriptBlock::new(body, home.session.clone()).call_method(&[Value::NULL])
        },
        Ok,
    );
    let value = value.map_err(|cause| {
        let message = cause.message().to_string();
        home.error("EnumeratorValueMustBeConstant", expression.span, message)
    })?;
    for ty in [&types::INT64, &types::UINT64] {
        match convert::try_to(&value, ty.ty())?.as_ref().map(Value::view) {
            Some(View::Int64(number)) => return Ok(number.into()),
            Some(View::UInt64(number)) => return Ok(number.into()),
            _ => {}
        }
    }
    let id = match value.tag() {
        Tag::Double | Tag::Decimal | Tag::BigInt => "EnumeratorValueOutOfBounds",
        _ => "CannotConvertValue",
    };
    let message = "An enum's value must be an integer of its type.".into();
    Err(home.error(id, expression.span, message))
}
