//! Properties: their types and attributes, and what an instance's fields start as.

use std::cell::OnceCell;
use std::rc::Rc;

use psjit_frontend::ast::{self, ExprKind, UnaryOperator};

use super::{Class, Home};
use crate::binder::{Constraint, attributes};
use crate::error::Result;
use crate::name::Name;
use crate::script::{Body, Script, ScriptBlock};
use crate::types::{self, Kind, Type};
use crate::value::{Field, FieldKind, Object, Shape, Value};
use crate::{convert, members, operators};

/// A property as it was declared, static or not.
pub(super) struct Property {
    pub name: Name,
    pub ty: Type,
    pub is_hidden: bool,
    /// The positions of the attributes that transform or validate.
    checks: Vec<usize>,
    home: Home,
    class: Rc<ast::ClassDefinition>,
    index: usize,
    constraint: OnceCell<Constraint>,
    initializer: OnceCell<Initializer>,
}

enum Initializer {
    /// Already of the property's type.
    Constant(Value),
    Code(ScriptBlock),
}

impl Property {
    pub fn new(home: &Home, class: &Rc<ast::ClassDefinition>, index: usize) -> Result<Property> {
        let syntax = &class.properties[index];
        let is_a = |attribute: &ast::Attribute, def| {
            attributes::find_type(&attribute.type_name, &home.script).is_some_and(|ty| ty.is_a(def))
        };
        let is_check = |&position: &usize| {
            is_a(
                &syntax.attributes[position],
                &attributes::VALIDATE_ARGUMENTS,
            ) || is_a(
                &syntax.attributes[position],
                &attributes::ARGUMENT_TRANSFORMATION,
            )
        };
        Ok(Property {
            name: Name::new(&syntax.name),
            ty: match &syntax.property_type {
                Some(written) => home.resolve_member(written)?,
                None => types::OBJECT.ty(),
            },
            is_hidden: syntax.is_hidden
                || syntax
                    .attributes
                    .iter()
                    .any(|it| is_a(it, &attributes::HIDDEN)),
            checks: (0..syntax.attributes.len()).filter(is_check).collect(),
            home: home.clone(),
            class: class.clone(),
            index,
            constraint: OnceCell::new(),
            initializer: OnceCell::new(),
        })
    }

    pub fn syntax(&self) -> &ast::PropertyDefinition {
        &self.class.properties[self.index]
    }

    pub fn has_checks(&self) -> bool {
        !self.checks.is_empty()
    }

    /// What the property holds when it is assigned this value.
    pub fn admit(&self, value: Value) -> Result<Value> {
        if !self.has_checks() {
            return members::convert_argument(&value, self.ty);
        }
        let constraint = self.constraint()?;
        let value = members::convert_argument(&constraint.transform(value)?, self.ty)?;
        constraint.validate(&value).map(|()| value)
    }

    fn constraint(&self) -> Result<&Constraint> {
        if let Some(known) = self.constraint.get() {
            return Ok(known);
        }
        let evaluate = |&position: &usize| {
            attributes::evaluate(&self.syntax().attributes[position], &self.home.script)
        };
        let attributes = self.checks.iter().map(evaluate).collect::<Result<_>>()?;
        Ok(self.constraint.get_or_init(|| Constraint::new(attributes)))
    }

    fn initializer(&self) -> Option<&Initializer> {
        let expression = self.syntax().initializer.as_ref()?;
        Some(self.initializer.get_or_init(|| {
            // Anything else may be mutable, or have a conversion that runs code.
            let is_plain = matches!(self.ty.kind(), Kind::Primitive(_) | Kind::Enum { .. })
                || self.ty.is(&types::OBJECT);
            let folded = constant(expression, &self.home.script)
                .filter(|value| (is_plain || value.is_null()) && !self.has_checks())
                .and_then(|value| self.admit(value).ok());
            folded.map(Initializer::Constant).unwrap_or_else(|| {
                let body = Body::of_expression(expression, &self.home.script);
                Initializer::Code(ScriptBlock::new(body, self.home.session.clone()))
            })
        }))
    }

    /// Runs the initializer, if there is one.
    pub fn initial_value(&self, this: &Value) -> Result<Option<Value>> {
        match self.initializer() {
            None => Ok(self
                .ty
                .is_mutable_structure()
                .then(|| convert::default_of(self.ty))),
            Some(Initializer::Constant(value)) => Ok(Some(value.clone())),
            Some(Initializer::Code(block)) => {
                let value = block.call_method(std::slice::from_ref(this))?;
                let admitted = self.admit(value);
                admitted
                    .map(Some)
                    .map_err(|cause| members::setting_failed(self.name, cause))
            }
        }
    }
}

/// The value of a literal, or of a constant of a type.
pub(super) fn constant(expression: &ast::Expr, script: &Script) -> Option<Value> {
    match &expression.kind {
        ExprKind::Number(number) => Some(convert::numeric_text::literal(&number.value)),
        ExprKind::String { value, .. } => Some(value.as_str().into()),
        ExprKind::Variable(variable) if variable.is("true") => Some(Value::TRUE),
        ExprKind::Variable(variable) if variable.is("false") => Some(Value::FALSE),
        ExprKind::Variable(variable) if variable.is("null") => Some(Value::NULL),
        ExprKind::Unary {
            operator: UnaryOperator::Negate,
            operand,
        } => operators::unary(UnaryOperator::Negate, &constant(operand, script)?).ok(),
        ExprKind::Member(member)
            if member.is_static
                && let ExprKind::Type(owner) = &member.target.kind =>
        {
            let owner = Type::resolve(owner, script).ok()?;
            let member = owner.static_member(Name::new(member.name.as_str()?));
            let property = member.property.as_ref().filter(|it| it.is_constant)?;
            property.getter.call(&[]).ok()
        }
        _ => None,
    }
}

/// The instance properties that one class declares.
pub(super) struct Fields {
    pub properties: Vec<Property>,
    layout: OnceCell<Layout>,
}

pub(super) struct Layout {
    /// That of the object which holds the fields.
    pub shape: &'static Shape,
    /// For each slot, inherited or not, its zero or the constant that it starts as.
    pub defaults: Box<[Value]>,
    /// For each slot, the class that declares it last. None for one that .NET declares.
    pub owners: Box<[Option<Type>]>,
    /// The initializers left to run, each as the position of its property and its slot.
    pub pending: Vec<(usize, usize)>,
}

impl Fields {
    pub fn new(properties: Vec<Property>) -> Fields {
        Fields {
            properties,
            layout: OnceCell::new(),
        }
    }

    pub fn find(&self, name: Name) -> Option<&Property> {
        self.properties
            .iter()
            .find(|property| property.name == name)
    }

    pub fn declared(&self) -> Vec<Field> {
        let field = |property: &Property| {
            let kind = FieldKind::Typed {
                ty: property.ty,
                is_read_only: false,
                is_hidden: property.is_hidden,
                is_validated: property.has_checks(),
            };
            Field::new(property.syntax().name.as_str(), kind)
        };
        self.properties.iter().map(field).collect()
    }
}

impl Class {
    #[inline]
    pub(super) fn layout(&self) -> &Layout {
        self.fields.layout.get_or_init(|| self.lay_out())
    }

    fn lay_out(&self) -> Layout {
        let shape = if self.native_constructor.is_some() {
            let mut fields = self
                .base()
                .map_or(Vec::new(), |base| base.layout().shape.fields.to_vec());
            let is_new = |field: &Field| {
                self.base()
                    .is_none_or(|base| base.layout().shape.slot(field.name).is_none())
            };
            fields.extend(self.fields.declared().into_iter().filter(is_new));
            Shape::root(self.ty, fields)
        } else {
            self.ty.shape()
        };
        let (mut defaults, mut owners) = match self.base().map(Class::layout) {
            Some(base) => (base.defaults.to_vec(), base.owners.to_vec()),
            None => Default::default(),
        };
        defaults.resize(shape.fields.len(), Value::NULL);
        owners.resize(shape.fields.len(), None);
        let mut pending = Vec::new();
        for (index, property) in self.fields.properties.iter().enumerate() {
            let slot = shape.slot(property.name).expect("each property has a slot");
            owners[slot] = Some(self.ty);
            defaults[slot] = convert::default_of(property.ty);
            match property.initializer() {
                // An initializer that runs earlier must not see the constant yet.
                Some(Initializer::Constant(value)) if pending.is_empty() => {
                    defaults[slot] = value.clone()
                }
                Some(_) => pending.push((index, slot)),
                // Instances must not share a structure that can be changed in place.
                None if property.ty.is_mutable_structure() => pending.push((index, slot)),
                None => {}
            }
        }
        Layout {
            shape,
            defaults: defaults.into(),
            owners: owners.into(),
            pending,
        }
    }

    /// Runs the initializers that this class itself declares.
    #[inline]
    pub(super) fn initialize_fields(&self, this: &Value) -> Result<()> {
        let pending = &self.layout().pending;
        let Some(object) = pending.first().and_then(|_| super::instance::slots(this)) else {
            return Ok(());
        };
        for &(index, slot) in pending {
            let value = self.fields.properties[index].initial_value(this)?;
            // A property that a derived class declares again is a new one, and hides this.
            if let Some(value) = value.filter(|_| owner(&object, slot) == Some(self.ty)) {
                object.set(slot, value);
            }
        }
        Ok(())
    }
}

/// The class whose property an instance has in a slot.
pub(super) fn owner(object: &Object, slot: usize) -> Option<Type> {
    *object.ty().script_class()?.layout().owners.get(slot)?
}
