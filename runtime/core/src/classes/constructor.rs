//! Making an instance.
//!
//! A class's initializers run first, then the arguments of `: base(...)`, then the same for the base,
//! and last the constructors' bodies, from the root down.

use smallvec::SmallVec;

use super::{Class, instance};
use crate::error::{Result, exceptions};
use crate::members::{self, CallPlan};
use crate::script::{self, ScriptBlock};
use crate::types::{self, Body, Overload, Parameter, Type};
use crate::value::Value;

pub struct Constructor {
    class: &'static Class,
    block: Option<ScriptBlock>,
}

impl Constructor {
    pub(super) fn new(class: &'static Class, block: Option<ScriptBlock>) -> &'static Constructor {
        Box::leak(Box::new(Constructor { class, block }))
    }

    /// The constructor that an overload of a script's class stands for.
    pub fn of(overload: &Overload) -> Option<&'static Constructor> {
        let ty = overload.declaring;
        let constructors = ty.script_class()?.constructors.get()?;
        let mut overloads = ty.constructors().iter();
        let position = overloads.position(|&own| std::ptr::eq(own, overload))?;
        constructors.get(position).copied()
    }

    /// The body, which an implicit default constructor lacks.
    pub fn block(&'static self) -> Option<&'static ScriptBlock> {
        self.block.as_ref()
    }

    /// A value for each slot, if all that construction does is to start with those and run the block.
    pub fn simple_defaults(&self) -> Option<&'static [Value]> {
        let is_simple =
            |class: &Class| class.statics.are_done() && class.layout().pending.is_empty();
        let has_no_body = |class: &Class| {
            let mut constructors = class.constructors.get().into_iter().flatten();
            constructors.all(|constructor| constructor.block.is_none())
        };
        let root = self.class.lineage().last()?.ty.base()?;
        let is_simple = root.is(&types::OBJECT)
            && self.class.lineage().all(is_simple)
            && (self.block.is_some() || self.class.lineage().all(has_no_body));
        is_simple.then(|| &*self.class.layout().defaults)
    }

    pub(super) fn overload(&'static self, parameters: Vec<Parameter>) -> Overload {
        let body = Box::new(|_, arguments: &[Value]| self.construct(arguments));
        let ty = self.class.ty;
        let mut overload = Overload::new(ty, "new", parameters, ty, Body::Native(Box::leak(body)));
        overload.is_static = true;
        overload
    }

    fn construct(&self, arguments: &[Value]) -> Result<Value> {
        self.class.lineage().try_for_each(Class::initialize)?;
        let this = self.class.allocate()?;
        self.run(&this, arguments)?;
        if self.class.ty.is_a(&exceptions::EXCEPTION) {
            adopt_message(self.class.ty, &this)?;
        }
        Ok(this)
    }

    fn run(&self, this: &Value, arguments: &[Value]) -> Result<()> {
        self.class.initialize_fields(this)?;
        match (&self.block, self.class.ty.base()) {
            (Some(block), _) => {
                let values = std::iter::once(this).chain(arguments).cloned();
                block
                    .call_method(&values.collect::<SmallVec<[Value; 6]>>())
                    .map(drop)
            }
            (None, Some(base)) if !base.is(&types::OBJECT) => {
                let plan = members::plan_base_constructor(base, &[], &[])?;
                plan.map_or(Ok(()), |plan| {
                    construct_base(&plan, std::slice::from_ref(this))
                })
            }
            (None, _) => Ok(()),
        }
    }
}

/// An exception's message is a field, so an override of its getter is asked once, on construction.
fn adopt_message(ty: Type, exception: &Value) -> Result<()> {
    let is_overridden = !ty.member(crate::name!("get_Message")).overloads.is_empty();
    if let Some(object) = exception.as_object().filter(|_| is_overridden) {
        object.set_field("Message", members::call(exception, "get_Message", &[])?);
    }
    Ok(())
}

/// The base of the class that `body`, running on `this`, is a constructor of.
pub fn base_of(body: &script::Body, this: &Value) -> Type {
    let has_body = |ty: &Type| {
        let constructors = ty.script_class().and_then(|class| class.constructors.get());
        let mut blocks = constructors.into_iter().flatten().flat_map(|it| &it.block);
        blocks.any(|block| std::ptr::eq(block.body(), body))
    };
    let class = this.ty().and_then(|ty| ty.ancestry().find(has_body));
    class.and_then(Type::base).unwrap_or(types::OBJECT.ty())
}

/// Runs a constructor of a base class. `values` are `$this` and the arguments.
pub fn construct_base(plan: &CallPlan, values: &[Value]) -> Result<()> {
    let this = &values[0];
    if plan.overload.declaring.is(&types::OBJECT) {
        return Ok(());
    }
    match Constructor::of(plan.overload) {
        Some(constructor) => constructor.run(this, &plan.convert(values)?),
        None => instance::adopt(this, plan.call(values)?),
    }
}
