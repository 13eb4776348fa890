//! Calling methods and constructors.

use super::extended::{self, Extra};
use super::get::{self, name_of, static_type};
use super::resolve::{self, Choice};
use super::{errors, filters, index, ps_object, set};
use crate::error::{Result, Unwind, exceptions};
use crate::name::Name;
use crate::types::{Overload, Type};
use crate::value::{Array, Value};
use crate::{convert, enumerate, name};

/// How a call finds its method.
#[derive(Clone, Copy)]
pub enum Dispatch {
    Instance,
    /// `([Base]$x).Method()`, which takes the method of that type and no override of it.
    As(Type),
    /// `::Method()`, and `::new()`.
    Static,
}

/// What a call site says about its method, beside the values.
pub struct MethodCall<'a> {
    pub name: &'a Value,
    pub dispatch: Dispatch,
    pub type_arguments: &'a [Type],
    /// The cast written on each argument, which steers the choice of overload. May be empty.
    pub casts: &'a [Option<Type>],
}

impl<'a> MethodCall<'a> {
    pub(crate) fn plain(name: &'a Value, dispatch: Dispatch) -> MethodCall<'a> {
        MethodCall {
            name,
            dispatch,
            type_arguments: &[],
            casts: &[],
        }
    }

    /// The overloads that the target's type has.
    pub(super) fn overloads(&self, target: &Value, name: Name) -> &'static [&'static Overload] {
        let member = match self.dispatch {
            Dispatch::Static => static_type(target).map(|ty| ty.static_member(name)),
            Dispatch::As(base) => target.ty().map(|ty| {
                let skips_overrides = ty.is_script_defined()
                    && ty.ancestry().any(|ty| ty == base)
                    && !base.member(name).overloads.is_empty();
                if skips_overrides { base } else { ty }.member(name)
            }),
            Dispatch::Instance => target.ty().map(|ty| ty.member(name)),
        };
        member.map_or(&[], |member| &member.overloads)
    }

    pub(super) fn choose(
        &self,
        overloads: &'static [&'static Overload],
        arguments: &[Value],
    ) -> Option<Choice> {
        if self.type_arguments.is_empty() && self.casts.iter().all(Option::is_none) {
            return resolve::choose_cached(overloads, arguments);
        }
        resolve::choose(overloads, arguments, self.casts, self.type_arguments)
    }

    pub(super) fn call_one_of(
        &self,
        overloads: &'static [&'static Overload],
        target: &Value,
        arguments: &[Value],
    ) -> Result<Value> {
        match self.choose(overloads, arguments) {
            Some(choice) if choice.overload.returns.is_span() => {
                let error =
                    exceptions::METHOD.error("A method that returns a span cannot be called.");
                Err(error.id("CannotCallMethodWithByRefLikeReturnType"))
            }
            Some(choice) => choice.call(target, arguments),
            None => Err(errors::no_overload(name_of(self.name)?, arguments.len())),
        }
    }
}

/// Calls a method. `values[0]` is the target. A `void` method gives "no output".
pub fn invoke(call: &MethodCall, values: &[Value]) -> Result<Value> {
    let (target, arguments) = values.split_first().expect("a call has a target");
    invoke_on(call, target, arguments)
}

fn invoke_on(call: &MethodCall, target: &Value, arguments: &[Value]) -> Result<Value> {
    let name = name_of(call.name)?;
    if let Dispatch::Static = call.dispatch {
        return invoke_static(call, name, target, arguments);
    }
    if let Some(result) = invoke_own(call, name, target, arguments) {
        return result;
    }
    let results = Array::objects(0);
    if !enumerate::is_enumerable(target)
        || !invoke_on_items(call, name, target, arguments, &results, 0)?
    {
        return Err(not_found(target, call.name));
    }
    Ok(match results.len() {
        0 | 1 => results.pop().unwrap_or(Value::NO_OUTPUT),
        _ => results.into(),
    })
}

#[cold]
fn not_found(target: &Value, name: &Value) -> Unwind {
    let name = convert::to_string(name).unwrap_or_default();
    match target.ty() {
        Some(ty) => errors::method_not_found(ty, name, &ty.methods()),
        None => Unwind::runtime(
            "InvokeMethodOnNull",
            format!("The method '{name}' cannot be called on null."),
        ),
    }
}

/// Member enumeration: calls the method of each item. False if there was none to call.
fn invoke_on_items(
    call: &MethodCall,
    name: Name,
    collection: &Value,
    arguments: &[Value],
    results: &Array,
    depth: usize,
) -> Result<bool> {
    let mut has_called = false;
    enumerate::for_each(collection, |item| {
        has_called |= match invoke_own(call, name, &item, arguments) {
            Some(result) => get::flatten_into(results, &result?).map(|()| true)?,
            None if enumerate::is_enumerable(&item) => {
                invoke_on_items(call, name, &item, arguments, results, get::deeper(depth)?)?
            }
            None => return Err(not_found(&item, call.name)),
        };
        Ok(())
    })?;
    Ok(has_called)
}

/// Calls a method of the object itself, if it has one of that name.
pub(super) fn invoke_own(
    call: &MethodCall,
    name: Name,
    target: &Value,
    arguments: &[Value],
) -> Option<Result<Value>> {
    if let Some(slot) = extended::find(target, name)
        && let Extra::ScriptMethod(block) = slot.extra()
    {
        return Some(extended::call_script_method(
            slot.spelling(),
            &block,
            target,
            arguments,
        ));
    }
    let target = ps_object::beneath_base_view(target);
    match call.overloads(target, name) {
        [] if name.is("Where") || name.is("PSWhere") => Some(filters::filter(target, arguments)),
        [] if name.is("ForEach") || name.is("PSForEach") => Some(filters::map(target, arguments)),
        [] => invoke_accessor(call, name, target, arguments),
        overloads => Some(call.call_one_of(overloads, target, arguments)),
    }
}

/// `get_Name()`, `set_Name($value)`, and an indexer called by its name.
fn invoke_accessor(
    call: &MethodCall,
    name: Name,
    target: &Value,
    arguments: &[Value],
) -> Option<Result<Value>> {
    let ty = target.ty()?;
    if name.is("Item") || name.is("Chars") {
        return call_indexer(call, target, arguments)
            .map(|result| result.map_err(|cause| errors::getting(name, cause)));
    }
    match (split_accessor(name)?, arguments) {
        ((Accessor::Get, property), []) => get::declared(target, ty, property).transpose(),
        ((Accessor::Set, property), [value])
            if ty.member(property).property.is_some() || ty.shape().slot(property).is_some() =>
        {
            Some(set::set_declared(target, ty, property, value.clone()).map(|()| Value::NO_OUTPUT))
        }
        ((Accessor::Get, property), _) if property.is("Item") || property.is("Chars") => {
            call_indexer(call, target, arguments)
        }
        ((Accessor::Set, property), [key, value])
            if property.is("Item")
                && (target.as_table().is_some() || target.as_sequence().is_some()) =>
        {
            Some(index::set_index(target, key, value.clone()).map(|()| Value::NO_OUTPUT))
        }
        _ => None,
    }
}

fn call_indexer(call: &MethodCall, target: &Value, arguments: &[Value]) -> Option<Result<Value>> {
    let overloads = call.overloads(target, name!("get_Item"));
    if let Some(choice) = call.choose(overloads, arguments) {
        return Some(
            choice
                .convert_for_call(target, arguments)
                .and_then(|values| choice.overload.call(&values)),
        );
    }
    let is_built_in =
        target.as_sequence().is_some() || target.as_table().is_some() || target.as_str().is_some();
    let out_of_range = || exceptions::INDEX_OUT_OF_RANGE.error("The index is out of range.");
    is_built_in.then(|| index::lookup(target, arguments)?.ok_or_else(out_of_range))
}

enum Accessor {
    Get,
    Set,
}

fn split_accessor(name: Name) -> Option<(Accessor, Name)> {
    let (prefix, property) = name.text().as_ascii()?.split_at_checked(4)?;
    match &*prefix.to_ascii_lowercase() {
        "get_" => Some((Accessor::Get, Name::new(property))),
        "set_" => Some((Accessor::Set, Name::new(property))),
        _ => None,
    }
}

fn invoke_static(
    call: &MethodCall,
    name: Name,
    target: &Value,
    arguments: &[Value],
) -> Result<Value> {
    let ty = static_type(target).ok_or_else(|| not_found(target, call.name))?;
    let overloads = call.overloads(target, name);
    if name.is("new") {
        return invoke_constructor(call, ty, arguments);
    }
    if !overloads.is_empty() {
        return call.call_one_of(overloads, target, arguments);
    }
    let accessor =
        split_accessor(name).filter(|&(_, property)| ty.static_member(property).property.is_some());
    match (accessor, arguments) {
        (Some((Accessor::Get, property)), []) => get::get_static(target, &property.text().into()),
        (Some((Accessor::Set, property)), [value]) => {
            set::set_static(target, &property.text().into(), value.clone())
                .map(|()| Value::NO_OUTPUT)
        }
        _ => Err(errors::method_not_found(ty, name, &ty.static_methods())),
    }
}

fn invoke_constructor(call: &MethodCall, ty: Type, arguments: &[Value]) -> Result<Value> {
    let overloads = ty.constructors();
    if ty.is_span() {
        return Err(Unwind::runtime(
            "CannotInstantiateBoxedByRefLikeType",
            "A span cannot be made in a script.",
        ));
    }
    if ty.is_open() {
        return Err(errors::no_overload("new", arguments.len()));
    }
    if arguments.is_empty() && ty.is_value_type() && call.choose(overloads, &[]).is_none() {
        return Ok(convert::default_of(ty));
    }
    call.call_one_of(overloads, &ty.into(), arguments)
}

/// `$target.name($arguments)`
pub fn call(target: &Value, name: &str, arguments: &[Value]) -> Result<Value> {
    invoke_on(
        &MethodCall::plain(&name.into(), Dispatch::Instance),
        target,
        arguments,
    )
}

/// `[ty]::name($arguments)`. Constructors are called `new`.
pub fn call_static(ty: Type, name: &str, arguments: &[Value]) -> Result<Value> {
    invoke_on(
        &MethodCall::plain(&name.into(), Dispatch::Static),
        &ty.into(),
        arguments,
    )
}

/// `[ty]::new($arguments)`
pub fn construct(ty: Type, arguments: &[Value]) -> Result<Value> {
    call_static(ty, "new", arguments)
}

/// Converts the arguments for the best of these static overloads and calls it, leaving its
/// exceptions unwrapped. `None` when no overload fits.
pub fn call_best(overloads: &[&'static Overload], arguments: &[Value]) -> Option<Result<Value>> {
    let choice = resolve::choose(overloads, arguments, &[], &[])?;
    let values = choice.convert_for_call(&Value::NULL, arguments);
    Some(values.and_then(|values| choice.overload.call(&values)))
}
