//! `New-Object`

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;

use hashbrown::HashMap;
use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert::{self, collections};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::members;
use psjit_core::name::Name;
use psjit_core::script::Script;
use psjit_core::types::{self, Type};
use psjit_core::value::{Object, Str, Value};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "New-Object Microsoft.PowerShell.Commands.NewObjectCommand default=Net
        -TypeName String position=0 mandatory in Net
        -ArgumentList|Args Object[] position=1 in Net
        -Strict SwitchParameter in Com unsupported
        -Property IDictionary",
    summary: "Makes an instance of a type.",
    examples: &[
        ("(New-Object int[] 3).Length", "3"),
        ("(New-Object psobject -Property @{ Size = 2 }).Size", "2"),
    ],
    run: Run::Each(process),
};

/// Each entry holds on to its script, so that no other can come to have that address.
type KnownTypes = HashMap<(*const Script, Name), (Rc<Script>, Type)>;

thread_local!(static TYPES: RefCell<ManuallyDrop<KnownTypes>> = RefCell::default());

fn process(cx: &Context) -> Result<()> {
    let name = cx.string("TypeName").unwrap_or_default();
    let Some(ty) = find_type(&name, &cx.origin().script) else {
        let error = exceptions::PS_ARGUMENT.error(format!(
            "No type is called [{name}], or psjit does not support it."
        ));
        return Err(error.id("TypeNotFound").category(Category::InvalidType));
    };
    let (arguments, properties) = (cx.list("ArgumentList"), cx.get("Property"));
    let properties = properties.filter(|properties| !properties.is_null());
    if arguments.is_empty() && (ty.is(&types::PS_OBJECT) || ty.is(&types::CUSTOM_OBJECT)) {
        return cx.write(match properties {
            Some(properties) => convert::custom_object(&properties)?,
            None => Object::new(types::CUSTOM_OBJECT.ty().shape(), []).into(),
        });
    }
    let object = construct(ty, &arguments)?;
    if let Some(properties) = properties {
        for (key, value) in collections::entries(&properties)?.unwrap_or_default() {
            apply(&object, &key, value)?;
        }
    }
    cx.write(object)
}

/// Resolves each name once for a script, as a type literal is.
fn find_type(name: &Str, script: &Rc<Script>) -> Option<Type> {
    let key = (Rc::as_ptr(script), Name::of(name));
    if let Some(ty) = TYPES.with_borrow(|types| Some(types.get(&key)?.1)) {
        return Some(ty);
    }
    let ty = Type::find(&name.to_str(), Some(script))?;
    TYPES.with_borrow_mut(|types| types.insert(key, (script.clone(), ty)));
    Some(ty)
}

fn construct(ty: Type, arguments: &[Value]) -> Result<Value> {
    if ty.is_span() {
        return members::construct(ty, arguments);
    }
    if let ([value], true) = (arguments, ty.is(&types::PS_OBJECT)) {
        return Ok(value.clone());
    }
    if arguments.is_empty() && ty.is_value_type() {
        return Ok(convert::default_of(ty));
    }
    let constructors = ty.constructors();
    let has_default = constructors
        .iter()
        .any(|constructor| constructor.parameters.is_empty());
    if constructors.is_empty() && ty.element().is_none() || arguments.is_empty() && !has_default {
        let error = exceptions::PS_ARGUMENT.error(format!("[{ty}] has no constructor that fits."));
        return Err(error
            .id("CannotFindAppropriateCtor")
            .category(Category::ObjectNotFound));
    }
    members::construct(ty, arguments).map_err(constructor_failure)
}

/// What a class's constructor throws is wrapped here, as a .NET constructor's already is.
fn constructor_failure(cause: Unwind) -> Unwind {
    if !members::is_exception(&cause) {
        return cause;
    }
    let is_wrapped = cause
        .failure()
        .is_some_and(|failure| failure.exception.ty().is_a(&exceptions::METHOD));
    let error = match is_wrapped {
        true => cause,
        false => exceptions::METHOD_INVOCATION
            .error(cause.message())
            .caused_by(cause),
    };
    error
        .id("ConstructorInvokedThrowException")
        .category(Category::InvalidOperation)
}

/// Sets the property that a key names, or calls the method with the value.
fn apply(object: &Value, key: &Value, value: Value) -> Result<()> {
    let spelling = convert::to_string(key)?;
    let name = Name::of(&spelling);
    let member = object.ty().map(|ty| ty.member(name));
    let is_field = object
        .shape()
        .is_some_and(|shape| shape.slot(name).is_some());
    if is_field || member.is_some_and(|member| member.property.is_some()) {
        return members::set(object, &spelling.into(), value).map_err(set_failure);
    }
    if member.is_some_and(|member| !member.overloads.is_empty()) {
        return members::call(object, &spelling.to_str(), &[value]).map(drop);
    }
    let message = format!("A {} has no member '{spelling}'.", object.type_name());
    let error = exceptions::INVALID_OPERATION
        .error(message)
        .id("InvalidOperationException");
    Err(error.category(Category::InvalidOperation))
}

fn set_failure(cause: Unwind) -> Unwind {
    let error = exceptions::EXCEPTION
        .error(cause.message())
        .id("SetValueException");
    error.category(Category::InvalidData).caused_by(cause)
}
