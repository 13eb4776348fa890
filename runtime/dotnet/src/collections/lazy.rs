//! `Lazy[T]`.

use std::cell::RefCell;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::types::{Delegate, Members, Type, TypeDef};
use psjit_core::value::{NativeObject, Object, Trace, Tracer, Value};
use psjit_core::{convert, members};

pub static LAZY: TypeDef = TypeDef::class("System.Lazy`1")
    .generic(&["T"])
    .members(declare);

#[derive(Clone)]
enum Stage {
    /// With no factory, the value comes from the type's own constructor.
    Waiting(Option<Delegate>),
    Running,
    Created(Value),
    /// A factory's exception is thrown again on every read.
    Failed(Object),
}

struct Lazy(RefCell<Stage>);

impl NativeObject for Lazy {
    fn trace(&self, tracer: &mut Tracer) {
        if tracer.is_clearing() {
            self.0.replace(Stage::Running);
        }
        match self.0.try_borrow().as_deref() {
            Ok(Stage::Waiting(Some(factory))) => factory.trace(tracer),
            Ok(Stage::Created(value)) => value.show(tracer),
            _ => {}
        }
    }
}

impl Lazy {
    fn created(&self) -> Option<Value> {
        match &*self.0.borrow() {
            Stage::Created(value) => Some(value.clone()),
            _ => None,
        }
    }

    fn force(&self, ty: Type) -> Result<Value> {
        let factory = match self.0.borrow().clone() {
            Stage::Waiting(factory) => factory,
            Stage::Running => {
                return Err(
                    exceptions::INVALID_OPERATION.error("The value's factory asked for the value.")
                );
            }
            Stage::Created(value) => return Ok(value),
            Stage::Failed(exception) => return Err(Unwind::raise(exception)),
        };
        self.0.replace(Stage::Running);
        let result = match &factory {
            Some(factory) => factory.call(&[]),
            None if ty.is_value_type() => Ok(convert::default_of(ty)),
            None => construct(ty),
        };
        self.0
            .replace(match result.as_ref().map_err(Unwind::failure) {
                Ok(value) => Stage::Created(value.clone()),
                Err(Some(failure)) => Stage::Failed(failure.exception.clone()),
                Err(None) => Stage::Waiting(factory),
            });
        result
    }
}

fn construct(ty: Type) -> Result<Value> {
    let call = members::MethodCall {
        name: &"new".into(),
        dispatch: members::Dispatch::Static,
        type_arguments: &[],
        casts: &[],
    };
    members::invoke(&call, &[ty.into()])
}

fn declare(m: &mut Members) {
    let (ty, element) = (m.ty(), m.type_argument(0));
    let create = move |stage| Value::native(ty, Lazy(RefCell::new(stage)));
    // The Boolean asks for thread safety, which an engine's one thread always has.
    m.constructor(
        "new(); new(Func[T]); new(Func[T], Boolean)",
        move |factory: Option<&Delegate>| create(Stage::Waiting(factory.cloned())),
    );
    m.constructor("new(T)", move |value: Value| create(Stage::Created(value)));
    m.property("IsValueCreated: Boolean", |this: &Lazy| {
        this.created().is_some()
    });
    m.property("Value: T", move |this: &Lazy| this.force(element));
    m.method("ToString(): String", |this: &Lazy| match this.created() {
        Some(value) => convert::dotnet_string(&value),
        None => Ok("The value has not been made yet.".into()),
    });
}
