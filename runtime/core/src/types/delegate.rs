//! Delegates: script blocks and methods that native code calls with a fixed signature.

use super::{Call, Kind, Members, OBJECT, Overload, Protocol, Type, VOID};
use crate::error::{Result, exceptions};
use crate::script::Inputs;
use crate::value::{Array, NativeObject, Trace, Tracer, Value};
use crate::{convert, members};

/// The state of a delegate object.
#[derive(Clone)]
pub struct Delegate {
    /// A script block, or a method taken as a value.
    target: Value,
    returns: Type,
}

impl NativeObject for Delegate {
    fn trace(&self, tracer: &mut Tracer) {
        self.target.show(tracer);
    }
}

impl Delegate {
    /// Whether the value is something that a delegate can be made from.
    pub fn can_wrap(value: &Value) -> bool {
        value.as_script_block().is_some()
            || value.ty().is_some_and(|ty| ty.is_a(&members::PS_METHOD))
    }

    /// A delegate of a type, if that is a delegate type and [`Delegate::can_wrap`] the value.
    pub fn create(ty: Type, target: &Value) -> Option<Value> {
        if ty.kind() != Kind::Delegate || !Delegate::can_wrap(target) {
            return None;
        }
        let invoke = ty.protocol(Protocol::Invoke)?;
        let fits = |overload: &&Overload| {
            let mut pairs = invoke.parameters.iter().zip(&overload.parameters);
            overload.parameters.len() == invoke.parameters.len()
                && (overload.generic_arity() > 0
                    || pairs.all(|(given, wanted)| given.ty.is_assignable_to(wanted.ty)))
        };
        if members::overloads_of(target).is_some_and(|overloads| !overloads.iter().any(fits)) {
            return None;
        }
        let returns = invoke.returns;
        Some(Value::native(
            ty,
            Delegate {
                target: target.clone(),
                returns,
            },
        ))
    }

    pub fn returns(&self) -> Type {
        self.returns
    }

    /// Calls it, and converts the result to its return type.
    pub fn call(&self, arguments: &[Value]) -> Result<Value> {
        let result = match self.target.as_script_block() {
            Some(block) => block.evaluate(Inputs {
                arguments,
                ..Inputs::default()
            })?,
            None => members::call(&self.target, "Invoke", &[arguments.to_vec().into()])?,
        };
        if self.returns.tag() == Some(result.tag()) || self.returns.is(&OBJECT) {
            Ok(result.or_null())
        } else if self.returns.is(&VOID) {
            Ok(Value::NO_OUTPUT)
        } else {
            convert::to(&result, self.returns)
        }
    }

    /// Calls a predicate.
    pub fn test(&self, item: &Value) -> Result<bool> {
        Ok(convert::to_bool(&self.call(std::slice::from_ref(item))?))
    }

    /// Calls a comparison.
    pub fn compare(&self, a: &Value, b: &Value) -> Result<std::cmp::Ordering> {
        Ok(convert::to_i32(&self.call(&[a.clone(), b.clone()])?)?.cmp(&0))
    }
}

pub(super) fn declare_invoke(m: &mut Members, signature: &'static str) {
    m.method(
        "DynamicInvoke(params Object[]): Object",
        |this: &Value, arguments: &Array| {
            members::call(this, "Invoke", &arguments.to_vec()).map(Value::or_null)
        },
    );
    m.raw(signature, |call: Call| {
        match call.this.as_native::<Delegate>() {
            Some(delegate) => delegate.call(call.arguments),
            None => Err(exceptions::NULL_REFERENCE.error("The delegate is null.")),
        }
    });
}
