//! The member that `-MemberType`, `-Value` and `-SecondValue` describe.

use psjit_core::command::Context;
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::members::Extra;
use psjit_core::script::ScriptBlock;
use psjit_core::types::{self, Type};
use psjit_core::value::{Str, Value};
use psjit_core::{convert, enumerate};

pub fn described(kind: &str, cx: &Context) -> Result<Extra> {
    let given = |parameter| cx.get(parameter).filter(|value| !value.is_null());
    let (value, second) = (given("Value"), given("SecondValue"));
    let required = || {
        let id = if cx.has("Value") {
            "Value1ShouldNotBeNull"
        } else {
            "Value1ShouldBeSpecified"
        };
        value
            .as_ref()
            .ok_or_else(|| misuse(id, format!("A {kind} needs a -Value.")))
    };
    if second.is_some() && !matches!(kind, "AliasProperty" | "ScriptProperty" | "CodeProperty") {
        return Err(misuse(
            "Value2ShouldNotBeSpecified",
            format!("A {kind} takes no -SecondValue."),
        ));
    }
    match kind {
        "NoteProperty" if cx.has("Value") => Ok(Extra::Note(value.unwrap_or_default())),
        "NoteProperty" => required().cloned().map(Extra::Note),
        "AliasProperty" => {
            let ty = second.as_ref().map(convert::to_type).transpose()?;
            Ok(Extra::Alias(convert::to_string(required()?)?, ty))
        }
        "ScriptProperty" => Ok(Extra::ScriptProperty {
            get: if value.is_none() && second.is_some() {
                None
            } else {
                block(required()?)?
            },
            set: second.as_ref().map_or(Ok(None), block)?,
        }),
        "ScriptMethod" => Ok(Extra::ScriptMethod(
            block(required()?)?.expect("the value is not null"),
        )),
        "PropertySet" => {
            let names = enumerate::to_vec(required()?)?;
            Ok(Extra::PropertySet(
                names
                    .iter()
                    .map(convert::to_string)
                    .collect::<Result<_>>()?,
            ))
        }
        "MemberSet" => Extra::member_set(&value.unwrap_or_default()),
        "CodeProperty" | "CodeMethod" => Err(Unwind::unsupported(format!("adding a {kind}"))),
        _ => Err(misuse(
            "CannotAddMemberType",
            format!("A {kind} cannot be added."),
        )),
    }
}

fn block(value: &Value) -> Result<Option<ScriptBlock>> {
    Ok(convert::to(value, types::SCRIPT_BLOCK.ty())?
        .as_script_block()
        .cloned())
}

/// A type's full name if the name is a type's, as `int` is, and otherwise the name itself.
pub fn full_type_name(name: Str) -> Str {
    let text = name.to_str();
    let bare = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    match Type::named(bare.unwrap_or(&text)) {
        Some(ty) => ty.qualified_name().into(),
        None => name.clone(),
    }
}

pub fn misuse(id: &str, message: impl Into<Str>) -> Unwind {
    let error = exceptions::INVALID_OPERATION.error(message);
    error.id(id).category(Category::InvalidOperation)
}
