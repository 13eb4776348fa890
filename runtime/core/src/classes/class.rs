//! A class: its members, made from its syntax.

use std::cell::OnceCell;

use psjit_frontend::ast::{self, Annotation};

use super::Home;
use super::constructor::Constructor;
use super::fields::{Fields, Property};
use super::hierarchy::Heading;
use super::statics::Statics;
use crate::error::Result;
use crate::name::Name;
use crate::script::{self, BodyKind, ScriptBlock};
use crate::types::{self, Body, ClassDefinition, Overload, Parameter, Type};
use crate::value::Value;

/// What a class has beyond its type's table of members.
pub struct Class {
    pub(super) ty: Type,
    pub(super) fields: Fields,
    pub(super) statics: Statics,
    /// In the order of the type's constructor overloads.
    pub(super) constructors: OnceCell<Box<[&'static Constructor]>>,
}

impl Class {
    pub(super) fn define(home: &Home, heading: &Heading) -> Result<()> {
        let (ty, syntax) = (heading.ty, heading.syntax);
        let properties =
            (0..syntax.properties.len()).map(|index| Property::new(home, syntax, index));
        let (statics, fields): (Vec<_>, Vec<_>) = properties
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .partition(|property| property.syntax().is_static);
        let static_constructor = syntax
            .methods
            .iter()
            .find(|method| method.is_constructor && method.is_static);
        let class: &'static Class = Box::leak(Box::new(Class {
            ty,
            fields: Fields::new(fields),
            statics: Statics::new(
                statics,
                static_constructor.map(|method| block(home, method)),
            ),
            constructors: OnceCell::new(),
        }));

        let (mut methods, mut constructors) = (Vec::new(), Vec::new());
        for method in &syntax.methods {
            let parameters = parameters(home, method)?;
            let mut overload = match (method.is_constructor, method.is_static) {
                (true, true) => continue,
                (true, false) => {
                    let constructor = Constructor::new(class, Some(block(home, method)));
                    constructors.push(constructor);
                    constructor.overload(parameters)
                }
                (false, is_static) => {
                    let returns = match &method.return_type {
                        Some(written) => home.resolve(written)?,
                        None => types::VOID.ty(),
                    };
                    let body = Body::Script(block(home, method));
                    let mut overload = Overload::new(ty, &method.name, parameters, returns, body);
                    overload.is_static = is_static;
                    overload
                }
            };
            overload.is_hidden = method.is_hidden;
            methods.push(overload);
        }
        if constructors.is_empty() {
            let constructor = Constructor::new(class, None);
            constructors.push(constructor);
            methods.push(constructor.overload(Vec::new()));
        }
        if class.base().is_none() {
            methods.push(memberwise_clone(ty));
        }
        class.constructors.get_or_init(|| constructors.into());
        ty.define(ClassDefinition {
            class,
            interfaces: &heading.interfaces,
            fields: class.fields.declared(),
            methods,
            properties: class.static_properties(),
        });
        Ok(())
    }

    /// The base, if a script defines that too.
    pub(super) fn base(&self) -> Option<&'static Class> {
        self.ty.base()?.script_class()
    }

    /// The class itself, and then the bases that scripts define.
    pub(super) fn lineage(&self) -> impl Iterator<Item = &Class> {
        std::iter::successors(Some(self), |class| class.base())
    }

    /// Transforms, converts and validates a value for an instance's property that has attributes.
    pub fn admit(&self, name: Name, value: Value) -> Result<Value> {
        match self.lineage().find_map(|class| class.fields.find(name)) {
            Some(property) => property.admit(value),
            None => Ok(value),
        }
    }
}

fn block(home: &Home, method: &ast::MethodDefinition) -> ScriptBlock {
    let returns = method.return_type.as_ref().map(|it| it.name.clone());
    let body = script::Body::new(
        method.body.clone(),
        home.script.clone(),
        Some(method.name.as_str().into()),
        BodyKind::Method { returns },
    );
    ScriptBlock::new(body, home.session.clone())
}

fn parameters(home: &Home, method: &ast::MethodDefinition) -> Result<Vec<Parameter>> {
    let parameter = |syntax: &ast::Parameter| {
        let ty = match syntax.annotations.first() {
            Some(Annotation::Type(written)) => home.resolve(written)?,
            _ => types::OBJECT.ty(),
        };
        Ok(Parameter {
            name: syntax.variable.name.clone().leak(),
            ..Parameter::new(ty)
        })
    };
    method.body.parameters().iter().map(parameter).collect()
}

fn memberwise_clone(ty: Type) -> Overload {
    let body = Body::Native(&|_, values: &[Value]| {
        Ok(values[0].as_object().map(|this| this.duplicate()).into())
    });
    let mut overload = Overload::new(ty, "MemberwiseClone", Vec::new(), types::OBJECT.ty(), body);
    overload.is_hidden = true;
    overload
}
