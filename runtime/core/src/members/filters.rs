//! The methods that every value has: `.Where()` and `.ForEach()`.

use super::invoke::invoke_own;
use super::{Dispatch, MethodCall, errors, get};
use crate::error::{Result, Unwind, exceptions};
use crate::name::Name;
use crate::pipeline::{Capture, Output};
use crate::script::{Activation, Entry, Placement, ScriptBlock};
use crate::types::{self, Kind, Type, TypeDef};
use crate::value::{Array, Shape, Value};
use crate::{convert, enumerate};

pub(super) static SELECTION_MODE: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.WhereOperatorSelectionMode",
    "Default=0 First=1 Last=2 SkipUntil=3 Until=4 Split=5",
);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Default,
    First,
    Last,
    SkipUntil,
    Until,
    Split,
}

impl Mode {
    fn read(value: &Value) -> Result<Mode> {
        let all = [
            Mode::Default,
            Mode::First,
            Mode::Last,
            Mode::SkipUntil,
            Mode::Until,
            Mode::Split,
        ];
        let number = convert::to(value, SELECTION_MODE.ty())?.payload();
        Ok(all.get(number as usize).copied().unwrap_or(Mode::Default))
    }
}

/// An empty `Collection[psobject]`.
pub(super) fn collection() -> Array {
    Array::with_capacity(collection_type(), 0)
}

/// Whether `Where` or `ForEach` means the built-in method on arrays or lists of this shape.
pub fn has_builtin_filter(shape: &Shape, name: Name) -> bool {
    !shape.is_annotated && !super::may_be_added(name) && shape.ty.member(name).overloads.is_empty()
}

/// The `Collection[psobject]` that has the items of an array.
pub fn into_collection(array: Value) -> Value {
    let items = array.as_array().expect("a capture ends as an array");
    Array::of(collection_type(), items.iter().map(Value::wrapped)).into()
}

fn collection_type() -> Type {
    thread_local!(static TYPE: std::cell::OnceCell<Type> = const { std::cell::OnceCell::new() });
    TYPE.with(|ty| *ty.get_or_init(|| types::COLLECTION.of(&[types::PS_OBJECT.ty()])))
}

/// A lone value is one item, and either null is none.
fn items(target: &Value) -> Result<Box<dyn enumerate::Enumerator>> {
    let lone = || {
        enumerate::from_vec(
            Some(target.clone())
                .into_iter()
                .filter(|item| !item.is_null())
                .collect(),
        )
    };
    Ok(enumerate::items(target)?.unwrap_or_else(lone))
}

/// `$target.Where($condition, $mode, $limit)`
pub(super) fn filter(target: &Value, arguments: &[Value]) -> Result<Value> {
    if !(1..=3).contains(&arguments.len()) {
        return Err(errors::no_overload("Where", arguments.len()));
    }
    let condition = convert::to(&arguments[0], types::SCRIPT_BLOCK.ty())?;
    let mode = arguments.get(1).map_or(Ok(Mode::Default), Mode::read)?;
    let limit = match (arguments.get(2).map_or(Ok(0), convert::to_i32)?, mode) {
        (..0, _) => {
            return Err(
                exceptions::ARGUMENT_OUT_OF_RANGE.error("The number to return is negative.")
            );
        }
        (0, Mode::First | Mode::Last) => 1,
        (0, _) => usize::MAX,
        (limit, _) => limit as usize,
    };
    if condition.is_null() && mode == Mode::Default {
        return Err(
            exceptions::INVALID_OPERATION.error("Where needs a condition or a selection mode.")
        );
    }
    let activation = condition
        .as_script_block()
        .map(|block| Activation::new(block, Placement::Dotted))
        .transpose()?;
    let test = |item: &Value| match &activation {
        Some(activation) => activation
            .evaluate_on(item.clone())
            .map(|result| convert::to_bool(&result)),
        None => Ok(mode != Mode::Until),
    };

    let (kept, rest) = (collection(), collection());
    let mut items = items(target)?;
    while (kept.len() < limit || matches!(mode, Mode::Last | Mode::Split))
        && let Some(item) = items.next()?
    {
        let is_kept = match mode {
            Mode::Default | Mode::First | Mode::Last => test(&item)?,
            Mode::SkipUntil => !kept.is_empty() || test(&item)?,
            Mode::Split => kept.len() < limit && test(&item)?,
            Mode::Until if test(&item)? => break,
            Mode::Until => true,
        };
        if is_kept {
            kept.push(item.or_null().wrapped());
        } else if mode == Mode::Split {
            rest.push(item.or_null().wrapped());
        }
    }
    kept.remove_range(0, kept.len().saturating_sub(limit));
    Ok(if mode == Mode::Split {
        vec![kept.into(), rest.into()].into()
    } else {
        kept.into()
    })
}

/// `$target.ForEach($operation, $arguments)`, where the operation is a block, a type or a member's name.
pub(super) fn map(target: &Value, arguments: &[Value]) -> Result<Value> {
    let (operation, arguments) = arguments
        .split_first()
        .ok_or_else(|| errors::no_overload("ForEach", 0))?;
    if operation.is_null() {
        return Err(
            exceptions::ARGUMENT_NULL.error("ForEach needs a script block, a type or a name.")
        );
    }
    if let Some(ty) = operation.as_type() {
        return convert_all(target, ty);
    }
    let results = collection();
    let keep = |item: Value| {
        results.push(item.wrapped());
        Ok(())
    };
    match operation.as_script_block() {
        Some(block) => run_block(
            block,
            target,
            arguments,
            Output::to(&(&keep as &dyn crate::pipeline::Sink)),
        )?,
        None => {
            let mut items = items(target)?;
            while let Some(item) = items.next()? {
                Some(use_member(&item, operation, arguments)?)
                    .into_iter()
                    .filter(|value| !value.is_no_output())
                    .try_for_each(keep)?;
            }
        }
    }
    Ok(results.into())
}

fn run_block(block: &ScriptBlock, target: &Value, arguments: &[Value], out: Output) -> Result<()> {
    let ast = &block.body().ast;
    let mut items = items(target)?;
    let activation = Activation::new(block, Placement::Dotted)?;
    activation.bind_by_position(arguments)?;
    activation.run(Entry::Defaults, out)?;
    activation.run(Entry::Begin, out)?;
    while let Some(item) = items.next()? {
        activation.run_on(item, out)?;
    }
    if ast.process.is_some() {
        activation.run(Entry::End, out)
    } else {
        Ok(())
    }
}

/// Calls a method, or reads a property, or with arguments sets it.
fn use_member(item: &Value, key: &Value, arguments: &[Value]) -> Result<Value> {
    let name = get::name_of(key)?;
    let is_dictionary = super::index::is_dictionary(item);
    if !is_dictionary
        && let Some(result) = invoke_own(
            &MethodCall::plain(key, Dispatch::Instance),
            name,
            item,
            arguments,
        )
    {
        return result;
    }
    match arguments {
        [] => super::get(item, key),
        _ if !is_dictionary && super::property(item, name)?.is_none() => Err(Unwind::runtime(
            "ForEachNonexistentMemberReference",
            format!("The item has no member '{name}'."),
        )),
        [value] => super::set(item, key, value.clone()).map(|()| Value::NO_OUTPUT),
        _ => super::set(item, key, arguments.to_vec().into()).map(|()| Value::NO_OUTPUT),
    }
}

/// Converts the items into a collection type, or each to any other type.
fn convert_all(target: &Value, ty: Type) -> Result<Value> {
    let is_collection = matches!(ty.kind(), Kind::Array { .. }) || ty.is_a(&types::ICOLLECTION);
    let all = Capture::default();
    if !target.is_null() {
        all.output().emit(target.clone())?;
    }
    let all = all.finish_array();
    if is_collection {
        return convert::to(&all.into(), ty);
    }
    let converted = all
        .iter()
        .map(|item| convert::to(&item, ty))
        .collect::<Result<Vec<_>>>()?;
    Ok(Array::of(types::COLLECTION.of(&[ty]), converted).into())
}
