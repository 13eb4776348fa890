//! `PSVariable`, `PSReference` and `SwitchParameter`.

use psjit_core::error::exceptions;
use psjit_core::scope::{Options, Reference, Variable};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Str, Tag, Value};

pub static SCOPED_ITEM_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.ScopedItemOptions",
    "None=0 ReadOnly=1 Constant=2 Private=4 AllScope=8 Unspecified=16",
)
.flags();

pub static VISIBILITY: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.SessionStateEntryVisibility",
    "Public=0 Private=1",
);

pub fn variable_members(m: &mut Members) {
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
