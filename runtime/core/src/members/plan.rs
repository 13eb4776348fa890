//! Decisions that a site can keep, and repeat while its guards hold.
//!
//! A plan is valid for values with the same tags, enum types and shapes, until the
//! [`epoch`](super::epoch) changes. For a static member the target must be the same type.

use std::rc::Rc;

use super::get::{name_of, static_type};
use super::resolve::{self, Choice};
use super::{Dispatch, MethodCall, errors, extended, index, type_data};
use crate::error::{Result, Unwind};
use crate::name::Name;
use crate::types::{Overload, Property, Type};
use crate::value::{Tag, Value};
use crate::{enumerate, name};

/// The overload that a call resolved to.
pub struct CallPlan {
    pub overload: &'static Overload,
    /// Whether the arguments need no conversion, beyond losing a `PSObject` wrapper.
    pub is_exact: bool,
    choice: Choice,
}

impl CallPlan {
    fn new(choice: Choice, arguments: &[Value]) -> Option<Rc<CallPlan>> {
        let plan = || {
            Rc::new(CallPlan {
                overload: choice.overload,
                is_exact: choice.is_exact(arguments),
                choice,
            })
        };
        (choice.is_by_type && !choice.overload.returns.is_span()).then(plan)
    }

    /// Does what [`invoke`](super::invoke) would. `values[0]` is the target.
    #[inline]
    pub fn call(&self, values: &[Value]) -> Result<Value> {
        if !self.is_exact || values[1..].iter().any(Value::is_wrapped) {
            return self.choice.call(&values[0], &values[1..]);
        }
        self.overload
            .call(&values[usize::from(self.overload.is_static)..])
            .map_err(|cause| self.wrap(cause))
    }

    /// The values that the overload's body takes. `values[0]` is the target.
    pub fn convert(&self, values: &[Value]) -> Result<resolve::Values> {
        self.choice.convert_for_call(&values[0], &values[1..])
    }

    /// Whether other arguments of the same types would have led to this plan.
    pub fn is_by_type(&self) -> bool {
        self.choice.is_by_type
    }

    /// The error that the call gives when the overload's body fails with this one.
    pub fn wrap(&self, cause: Unwind) -> Unwind {
        errors::invocation(self.overload, cause)
    }
}

/// Whether a value with the same tag and shape could have an added member of this name.
fn may_be_extended(target: &Value, name: Name) -> bool {
    let is_unpredictable = target.shape().map_or_else(
        || type_data::is_on_scalars(name),
        |shape| shape.is_annotated,
    );
    is_unpredictable || extended::find(target, name).is_some()
}

/// The plan for a call, if the choice depends only on what a site can guard.
pub fn plan_call(call: &MethodCall, values: &[Value]) -> Option<Rc<CallPlan>> {
    let (target, arguments) = values.split_first()?;
    let name = name_of(call.name).ok()?;
    let is_unplannable = match call.dispatch {
        Dispatch::Static => static_type(target)?.is_open(),
        _ => may_be_extended(target, name) || super::ps_object::is_base_view(target),
    };
    if is_unplannable {
        return None;
    }
    CallPlan::new(
        call.choose(call.overloads(target, name), arguments)?,
        arguments,
    )
}

/// The constructor that `: base(arguments)` calls. An abstract base has none, and needs none.
pub fn plan_base_constructor(
    base: Type,
    casts: &[Option<Type>],
    arguments: &[Value],
) -> Result<Option<Rc<CallPlan>>> {
    if base.constructors().is_empty() && arguments.is_empty() {
        return Ok(None);
    }
    let choice = resolve::choose(base.constructors(), arguments, casts, &[])
        .ok_or_else(|| errors::no_overload("new", arguments.len()))?;
    Ok(Some(Rc::new(CallPlan {
        overload: choice.overload,
        is_exact: choice.is_exact(arguments),
        choice,
    })))
}

/// The native property that `$target.name` reads. If its getter fails, leave the read to [`get`](super::get).
pub fn plan_get(target: &Value, name: Name) -> Option<&'static Property> {
    let ty = target.ty()?;
    let is_hidden = may_be_extended(target, name)
        || index::is_dictionary(target)
        || ty.dynamic_properties().is_some()
        || ty.shape().slot(name).is_some();
    ty.member(name).property.as_ref().filter(|_| !is_hidden)
}

/// The property that `$target::name` reads.
pub fn plan_static_get(target: &Value, name: Name) -> Option<&'static Property> {
    static_type(target)?.static_member(name).property.as_ref()
}

/// The indexer that `$target[$index]` calls on an object. If the call fails or the index is a
/// negative number, leave the read to [`get_index`](super::get_index).
pub fn plan_index(target: &Value, index: &Value) -> Option<Rc<CallPlan>> {
    if !matches!(target.tag(), Tag::Native | Tag::Object)
        || index.is_null()
        || enumerate::is_enumerable(index)
    {
        return None;
    }
    let arguments = std::slice::from_ref(index);
    CallPlan::new(
        resolve::choose_cached(&target.ty()?.member(name!("get_Item")).overloads, arguments)?,
        arguments,
    )
}
