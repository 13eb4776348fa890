//! Inline caches for method calls, and for the operators that a class defines.

use std::rc::Rc;

use psjit_ir::{Dispatch as Written, MethodSite};
use smallvec::SmallVec;

use super::members::{Entries, Key};
use super::{Flags, Site, structures};
use crate::classes;
use crate::error::Result;
use crate::frame::Frame;
use crate::members::{self, CallPlan, Dispatch, MethodCall};
use crate::types::{self, Type};
use crate::value::Value;

/// The overload for a target and arguments with these keys, or `None` if it depends on more.
#[derive(Clone)]
pub struct CallEntry {
    pub keys: Rc<[Key]>,
    pub plan: Option<Rc<CallPlan>>,
}

pub type CallCache = Entries<CallEntry>;

/// The outer `None` means that the site has not met such values yet.
#[inline]
fn known_plan(site: &Site, values: &[Value]) -> Option<Option<Rc<CallPlan>>> {
    site.cache::<CallCache>().find(|entry| {
        let mut pairs = entry.keys.iter().zip(values);
        pairs
            .all(|(&key, value)| key == Key::of(value))
            .then(|| entry.plan.clone())
    })
}

fn remember(frame: &Frame, site: &Site, values: &[Value], plan: Option<&Rc<CallPlan>>) {
    if let Some(types::Body::Script(block)) = plan.map(|plan| &plan.overload.body)
        && !block.runs_under(frame)
    {
        site.mark(Flags::CROSSED_SESSIONS);
    }
    let entry = CallEntry {
        keys: values.iter().map(Key::of).collect(),
        plan: plan.cloned(),
    };
    site.cache::<CallCache>().add(site, entry);
}

/// Calls an operator's static method. The values are its class and the operands.
pub(super) fn call_operator(site: &Site, method: &str, values: &[Value]) -> Option<Result<Value>> {
    let plan = known_plan(site, values).unwrap_or_else(|| {
        let name = method.into();
        let plan = members::plan_call(&MethodCall::plain(&name, Dispatch::Static), values);
        remember(Frame::current(), site, values, plan.as_ref());
        plan
    });
    Some(plan?.call(values))
}

pub(super) fn call(frame: &Frame, site: &Site, call: &MethodSite) -> Result<Value> {
    let mut values = frame.read_all(&call.operands)?;
    site.saw(&values[0]);
    values[1..]
        .iter()
        .for_each(|argument| site.right.set(site.right.get() | argument.types()));
    let known = known_plan(site, &values);
    if let Written::BaseConstructor = call.dispatch {
        return call_base_constructor(frame, site, call, known.flatten(), &values);
    }
    if let Some(Some(plan)) = known {
        return plan.call(&values);
    }
    let code = frame.code;
    let dispatch = match call.dispatch {
        Written::Instance => Dispatch::Instance,
        Written::Static | Written::BaseConstructor => Dispatch::Static,
        Written::As(ty) => Dispatch::As(code.ty(ty)?),
    };
    let type_arguments: SmallVec<[Type; 2]> = call
        .type_arguments
        .iter()
        .map(|&ty| code.ty(ty))
        .collect::<Result<_>>()?;
    let casts = casts(frame, call);
    let name = frame.read(call.name)?;
    let described = MethodCall {
        name: &name,
        dispatch,
        type_arguments: &type_arguments,
        casts: &casts,
    };
    if known.is_none() && call.name.is_constant() {
        // A method of a structure that gives nothing is there to change it.
        let changes_structure = |plan: &Rc<CallPlan>| {
            plan.overload.returns.is(&types::VOID) && structures::is_mutable(&values[0])
        };
        let plan = members::plan_call(&described, &values).filter(|plan| !changes_structure(plan));
        remember(frame, site, &values, plan.as_ref());
        if let Some(plan) = plan {
            return plan.call(&values);
        }
    }
    values[0] = structures::unshare(frame, call.operands[0], &values[0]);
    members::invoke(&described, &values)
}

fn casts(frame: &Frame, call: &MethodSite) -> SmallVec<[Option<Type>; 4]> {
    let known = |cast: &Option<_>| cast.and_then(|ty| frame.code.known_type(ty));
    call.casts.iter().map(known).collect()
}

/// `: base(...)`, which runs a constructor on the `$this` that exists already.
fn call_base_constructor(
    frame: &Frame,
    site: &Site,
    call: &MethodSite,
    mut plan: Option<Rc<CallPlan>>,
    values: &[Value],
) -> Result<Value> {
    if plan.is_none() {
        let base = classes::base_of(frame.code.body, &values[0]);
        plan = members::plan_base_constructor(base, &casts(frame, call), &values[1..])?;
        if plan.as_ref().is_some_and(|plan| plan.is_by_type()) {
            remember(frame, site, values, plan.as_ref());
        }
    }
    if let Some(plan) = plan {
        classes::construct_base(&plan, values)?;
    }
    Ok(Value::NO_OUTPUT)
}
