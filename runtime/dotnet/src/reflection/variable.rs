//! `PSVariable`, `PSReference` and `SwitchParameter`.

use psjit_core::binder::Constraint;
use psjit_core::enumerate;
use psjit_core::error::{Result, exceptions};
use psjit_core::scope::{Options, Reference, Variable};
use psjit_core::types::{ATTRIBUTE, Members, TypeDef};
use psjit_core::value::{Object, Str, Tag, Value};

pub static SCOPED_ITEM_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.ScopedItemOptions",
    "None=0 ReadOnly=1 Constant=2 Private=4 AllScope=8 Unspecified=16",
)
.flags();

pub static VISIBILITY: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.SessionStateEntryVisibility",
    "Public=0 Private=1",
);

/// A live view of a variable's constraint.
pub static ATTRIBUTES: TypeDef =
    TypeDef::class("System.Management.Automation.PSVariableAttributeCollection")
        .fields(&["_variable: Object hidden"])
        .members(attribute_members);

/// What stands among the attributes for a type constraint.
pub static CONVERTER: TypeDef =
    TypeDef::class("System.Management.Automation.ArgumentTypeConverterAttribute")
        .extends(&ATTRIBUTE)
        .fields(&["_type: Object hidden"]);

/// The types and attribute objects on the variable, in written order.
fn annotations(view: &Object) -> Vec<Value> {
    let constraint = view.get(0).as_native().and_then(Variable::constraint);
    constraint.map_or(Vec::new(), |constraint| {
        let types = constraint.conversions().iter().rev().map(|&ty| ty.into());
        constraint
            .attributes()
            .iter()
            .cloned()
            .chain(types)
            .collect()
    })
}

fn attributes(view: &Object) -> Vec<Value> {
    let shown = |annotation: Value| match annotation.as_type() {
        Some(_) => Object::new(CONVERTER.ty().shape(), [annotation]).into(),
        None => annotation,
    };
    annotations(view).into_iter().map(shown).collect()
}

/// Fails, and changes nothing, unless the present value passes.
fn constrain(view: &Object, annotations: Vec<Value>) -> Result<()> {
    let (variable, constraint) = (view.get(0), Constraint::new(annotations));
    if let Some(variable) = variable.as_native::<Variable>() {
        constraint.assign(&variable.name, variable.get())?;
        variable.set_constraint((!constraint.is_empty()).then(|| constraint.into()));
    }
    Ok(())
}

fn attribute_members(m: &mut Members) {
    m.enumerable(|this| {
        Ok(enumerate::from_vec(
            this.as_object().map(attributes).unwrap_or_default(),
        ))
    });
    m.property("Count: Int32", |this: &Object| annotations(this).len());
    m.indexer("Item(Int32): Object", |this: &Object, index: i32| {
        attributes(this).get(index as usize).cloned()
    });
    m.method("Add(Attribute): Void", |this: &Object, attribute: Value| {
        constrain(
            this,
            annotations(this).into_iter().chain([attribute]).collect(),
        )
    });
    m.method("Clear(): Void", |this: &Object| constrain(this, Vec::new()));
    m.method(
        "Remove(Attribute): Boolean",
        |this: &Object, attribute: &Object| -> Result<bool> {
            let mut kept = annotations(this);
            let converted = attribute.field("_type").and_then(|ty| ty.as_type());
            let found = kept.iter().position(|own| match own.as_object() {
                Some(own) => own.is_same(attribute),
                None => own.as_type() == converted,
            });
            found.map_or(Ok(false), |index| {
                kept.remove(index);
                constrain(this, kept).map(|()| true)
            })
        },
    );
}

pub fn variable_members(m: &mut Members) {
    m.property("Attributes: Object", |this: &Value| {
        Object::new(ATTRIBUTES.ty().shape(), [this.clone()])
    });
    m.constructor(
        "new(String); new(String, Object); new(String, Object, ScopedItemOptions)",
        |name: &Str, value: Value, options: Option<u8>| {
            Variable::create(name.clone(), value, Options(options.unwrap_or(0)))
        },
    );
    m.property("Name: String", |this: &Variable| this.name.clone());
    m.property("Description: String", |this: &Variable| {
        this.description.borrow().clone()
    });
    m.setter("Description: String", |this: &Variable, text: &Str| {
        drop(this.description.replace(text.clone()))
    });
    m.property("Value: Object", Variable::get);
    m.setter("Value: Object", Variable::set);
    m.property("Visibility: SessionStateEntryVisibility", || {
        Value::enumeration(VISIBILITY.ty(), 0)
    });
    m.property("Options: ScopedItemOptions", |this: &Variable| {
        Value::enumeration(SCOPED_ITEM_OPTIONS.ty(), this.options.get().0.into())
    });
    m.setter(
        "Options: ScopedItemOptions",
        |this: &Variable, options: u8| {
            if Options(this.options.get().0 | options).has(Options::CONSTANT) {
                return Err(exceptions::SESSION_STATE_UNAUTHORIZED_ACCESS
                    .error("A variable is constant from its creation, or never."));
            }
            this.set_options(Options(options));
            Ok(())
        },
    );
}

pub fn reference_members(m: &mut Members) {
    m.constructor("new(Object)", Reference::boxing);
    m.property("Value: Object", Reference::get);
    m.setter("Value: Object", Reference::set);
}

pub fn switch_members(m: &mut Members) {
    m.constructor("new(Boolean)", Value::switch);
    m.constant("Present: SwitchParameter", Value::switch(true));
    m.property("IsPresent: Boolean", |this: bool| this);
    m.method("ToBool(): Boolean", |this: bool| this);
    m.method("Equals(Object): Boolean", |this: &Value, other: &Value| {
        matches!(other.tag(), Tag::Bool | Tag::Switch) && this.payload() == other.payload()
    });
}
