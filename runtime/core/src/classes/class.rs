//! A class: its members, made from its syntax.

use std::cell::OnceCell;
use std::rc::Rc;

use psjit_frontend::ast::{self, Annotation};

use super::constructor::Constructor;
use super::fields::{Fields, Property};
use super::hierarchy::Heading;
use super::statics::Statics;
use super::{Home, instance};
use crate::binder::attributes;
use crate::error::Result;
use crate::name::Name;
use crate::script::{self, BodyKind, ScriptBlock};
use crate::types::{self, Body, ClassDefinition, NativeFn, Overload, Parameter, Type};
use crate::value::Value;

/// What a class has beyond its type's table of members.
pub struct Class {
    pub(super) ty: Type,
    home: Home,
    syntax: Rc<ast::ClassDefinition>,
    /// What makes a blank instance, if instances are of a native type.
    pub(super) native_constructor: Option<&'static Overload>,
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
            home: home.clone(),
            syntax: syntax.clone(),
            native_constructor: ty
                .ancestry()
                .find(|ty| !ty.is_script_defined())
                .and_then(instance::native_constructor),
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
                        Some(written) => home.resolve_member(written)?,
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
            let mut overload = constructor.overload(Vec::new());
            overload.is_hidden = true;
            methods.push(overload);
        }
        if class.base().is_none() {
            methods.push(memberwise_clone(ty));
        }
        class.constructors.get_or_init(|| constructors.into());
        ty.define(ClassDefinition {
            class,
            interfaces: &heading.interfaces,
            fields: if class.native_constructor.is_some() {
                Vec::new()
            } else {
                class.fields.declared()
            },
            methods,
            properties: class
                .static_properties()
                .chain(class.native_properties())
                .collect(),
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

    /// The attribute objects on the class itself.
    pub fn attributes(&self) -> Result<Vec<Value>> {
        self.evaluate(&self.syntax.attributes)
    }

    /// Those on one of the class's own properties.
    pub fn property_attributes(&self, name: Name) -> Result<Vec<Value>> {
        let mut properties = self.syntax.properties.iter();
        let property = properties.find(|property| name.is(&property.name));
        self.evaluate(
            property
                .into_iter()
                .flat_map(|property| &property.attributes),
        )
    }

    /// Those on the class's own methods of a name.
    pub fn method_attributes(&self, name: Name) -> Result<Vec<Value>> {
        let methods = self
            .syntax
            .methods
            .iter()
            .filter(|method| name.is(&method.name));
        self.evaluate(methods.flat_map(|method| &method.attributes))
    }

    fn evaluate<'a>(
        &self,
        written: impl IntoIterator<Item = &'a ast::Attribute>,
    ) -> Result<Vec<Value>> {
        let evaluate = |attribute| attributes::evaluate(attribute, &self.home.script);
        written.into_iter().map(evaluate).collect()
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
    let body = script::Body::new(
        method.body.clone(),
        home.script.clone(),
        Some(method.name.as_str().into()),
        BodyKind::of_method(method),
    );
    ScriptBlock::new(body, home.session.clone())
}

fn parameters(home: &Home, method: &ast::MethodDefinition) -> Result<Vec<Parameter>> {
    let parameter = |syntax: &ast::Parameter| {
        let ty = match syntax.annotations.first() {
            Some(Annotation::Type(written)) => home.resolve_member(written)?,
            _ => types::OBJECT.ty(),
        };
        Ok(Parameter {
            name: syntax.variable.name.clone().leak(),
            ..Parameter::new(ty)
        })
    };
    method.body.parameters().iter().map(parameter).collect()
}

/// A property whose value is not in a slot of the instance.
pub(super) fn accessors(
    declaring: Type,
    property: &Property,
    get: Box<NativeFn>,
    set: Box<NativeFn>,
) -> types::Property {
    let syntax = property.syntax();
    let accessor = |parameters, returns, body: Box<NativeFn>| {
        let body = Body::Native(Box::leak(body));
        let mut overload = Overload::new(declaring, &syntax.name, parameters, returns, body);
        overload.is_static = syntax.is_static;
        overload.is_hidden = property.is_hidden;
        &*Box::leak(Box::new(overload))
    };
    let getter = accessor(Vec::new(), property.ty, get);
    types::Property {
        name: getter.name,
        ty: property.ty,
        is_constant: false,
        getter,
        setter: Some(accessor(
            vec![Parameter::new(property.ty)],
            types::VOID.ty(),
            set,
        )),
    }
}

fn memberwise_clone(ty: Type) -> Overload {
    let body = Body::Native(&|_, values: &[Value]| instance::duplicate(&values[0]));
    let mut overload = Overload::new(ty, "MemberwiseClone", Vec::new(), types::OBJECT.ty(), body);
    overload.is_hidden = true;
    overload
}
