//! Static fields, and the static constructor that runs before a class is first used.

use std::cell::{Cell, RefCell};

use super::Class;
use super::class::accessors;
use super::fields::Property;
use crate::error::{Result, exceptions};
use crate::name::Name;
use crate::script::ScriptBlock;
use crate::types::{self, Type};
use crate::value::Value;
use crate::{convert, members};

pub struct StaticField {
    property: Property,
    value: RefCell<Value>,
}

impl StaticField {
    /// The field behind a static property of a class whose static constructor has run.
    pub fn of(property: &types::Property) -> Option<&'static StaticField> {
        let statics = &property.getter.declaring.script_class()?.statics;
        let name = Name::new(property.name);
        let field = statics.fields.iter().find(|it| it.property.name == name);
        field.filter(|_| statics.progress.get() == Progress::Done)
    }

    /// The type that an assigned value is converted to, unless attributes have a say in it.
    pub fn plain_type(&self) -> Option<Type> {
        (!self.property.has_checks()).then_some(self.property.ty)
    }

    /// Where the value is, for as long as the engine lives.
    pub fn address(&self) -> *mut Value {
        self.value.as_ptr()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Running,
    Done,
    Failed,
}

pub(super) struct Statics {
    fields: Vec<StaticField>,
    constructor: Option<ScriptBlock>,
    progress: Cell<Progress>,
}

impl Statics {
    pub fn new(properties: Vec<Property>, constructor: Option<ScriptBlock>) -> Statics {
        let field = |property| StaticField {
            property,
            value: RefCell::default(),
        };
        Statics {
            fields: properties.into_iter().map(field).collect(),
            constructor,
            progress: Cell::new(Progress::Waiting),
        }
    }

    pub fn are_done(&self) -> bool {
        self.progress.get() == Progress::Done
    }

    fn run(&self, ty: Type) -> Result<()> {
        let this = Value::from(ty);
        for field in &self.fields {
            field.value.replace(convert::default_of(field.property.ty));
        }
        for field in &self.fields {
            if let Some(value) = field.property.initial_value(&this)? {
                field.value.replace(value);
            }
        }
        match &self.constructor {
            Some(block) => block.call_method(&[this]).map(drop),
            None => Ok(()),
        }
    }
}

impl Class {
    /// Runs the static initializers and the static constructor, unless they have started already.
    #[inline]
    pub fn initialize(&self) -> Result<()> {
        match self.statics.progress.get() {
            Progress::Done | Progress::Running => Ok(()),
            Progress::Waiting | Progress::Failed => self.run_statics(),
        }
    }

    #[cold]
    fn run_statics(&self) -> Result<()> {
        let failure = || {
            let message = format!(
                "The static members of [{}] could not be initialized.",
                self.ty
            );
            exceptions::TYPE_INITIALIZATION.error(message)
        };
        let progress = &self.statics.progress;
        if progress.get() == Progress::Failed {
            return Err(failure());
        }
        progress.set(Progress::Running);
        let result = self.statics.run(self.ty);
        progress.set(if result.is_ok() {
            Progress::Done
        } else {
            Progress::Failed
        });
        result.map_err(|cause| {
            if members::is_exception(&cause) {
                failure().caused_by(cause)
            } else {
                cause
            }
        })
    }

    pub(super) fn static_properties(&'static self) -> impl Iterator<Item = types::Property> {
        self.statics.fields.iter().map(move |field| {
            let get =
                move |_, _: &[Value]| self.initialize().map(|()| field.value.borrow().clone());
            let set = move |_, values: &[Value]| {
                self.initialize()?;
                field
                    .value
                    .replace(field.property.admit(values[0].clone())?);
                Ok(Value::NO_OUTPUT)
            };
            accessors(self.ty, &field.property, Box::new(get), Box::new(set))
        })
    }
}
