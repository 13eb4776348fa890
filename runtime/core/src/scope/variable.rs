//! Variables that live outside a slot, as `PSVariable` objects, and references to them.

use std::cell::{Cell, RefCell};
use std::mem::offset_of;
use std::rc::Rc;

use crate::binder::Constraint;
use crate::error::{Category, Result, exceptions};
use crate::frame::Slot;
use crate::types;
use crate::value::{Native, NativeObject, Str, Tag, Trace, Tracer, Types, Value};

/// `ScopedItemOptions`, with its numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Options(pub u8);

impl Options {
    pub const READ_ONLY: Options = Options(1);
    pub const CONSTANT: Options = Options(2);
    pub const PRIVATE: Options = Options(4);
    pub const ALL_SCOPE: Options = Options(8);

    /// Whether any of the given options is set.
    pub fn has(self, option: Options) -> bool {
        self.0 & option.0 != 0
    }
}

/// The state of a `PSVariable` object. `Value::as_native` gives it.
#[repr(C)]
pub struct Variable {
    /// Unset while the name is only reserved for a dot-sourced block, and after its removal.
    pub(super) value: Slot,
    /// The values that the constraint would leave as they are.
    accepted: Cell<Types>,
    pub options: Cell<Options>,
    pub name: Str,
    pub description: RefCell<Str>,
    constraint: RefCell<Option<Rc<Constraint>>>,
}

impl NativeObject for Variable {
    fn trace(&self, tracer: &mut Tracer) {
        self.value.show(tracer);
    }
}

impl Variable {
    pub const VALUE_OFFSET: usize = Native::STATE_OFFSET + offset_of!(Variable, value);
    pub const ACCEPTED_OFFSET: usize = Native::STATE_OFFSET + offset_of!(Variable, accepted);
    pub const OPTIONS_OFFSET: usize = Native::STATE_OFFSET + offset_of!(Variable, options);

    /// A `PSVariable` object that is in no scope yet.
    pub fn create(name: Str, value: Value, options: Options) -> Value {
        let variable = Variable {
            value: Slot::new(value),
            accepted: Cell::new(Types::ANY),
            options: Cell::new(options),
            name,
            description: RefCell::default(),
            constraint: RefCell::default(),
        };
        Value::native(types::PS_VARIABLE.ty(), variable)
    }

    /// The variable in a box, or in a `PSVariable` object.
    #[inline]
    pub(crate) fn of(boxed: &Value) -> &Variable {
        boxed.as_native().expect("a box holds a variable")
    }

    #[inline]
    pub(crate) fn exists(&self) -> bool {
        self.value.tag() != Tag::Unset
    }

    #[inline]
    pub fn get(&self) -> Value {
        if self.exists() {
            self.value.get()
        } else {
            Value::NULL
        }
    }

    /// Assigns, honouring the options and the constraint.
    #[inline]
    pub fn set(&self, value: Value) -> Result<()> {
        self.check_writable()?;
        self.force(value)
    }

    #[inline]
    pub(super) fn check_writable(&self) -> Result<()> {
        if self
            .options
            .get()
            .has(Options(Options::READ_ONLY.0 | Options::CONSTANT.0))
        {
            let error = exceptions::SESSION_STATE_UNAUTHORIZED_ACCESS
                .error(format!("${} is read-only or constant.", self.name));
            return Err(error
                .id("VariableNotWritable")
                .category(Category::WriteError)
                .target(&self.name));
        }
        Ok(())
    }

    /// Assigns whatever the options are.
    #[inline]
    pub fn force(&self, mut value: Value) -> Result<()> {
        if !value.types().within(self.accepted.get())
            && let Some(constraint) = self.constraint()
        {
            value = constraint.assign(&self.name, value)?;
        }
        self.value.set(value);
        Ok(())
    }

    /// Whether assigning the value needs no more than a store.
    pub(crate) fn takes_as_it_is(&self, value: &Value) -> bool {
        self.options.get().0 == 0 && value.types().within(self.accepted.get())
    }

    /// The value, unless assigning another would run a validation or could be refused.
    pub(crate) fn unvalidated(&self) -> Option<Value> {
        let is_free = self.check_writable().is_ok()
            && self
                .constraint
                .borrow()
                .as_ref()
                .is_none_or(|it| it.is_only_type());
        is_free.then(|| self.get())
    }

    pub fn constraint(&self) -> Option<Rc<Constraint>> {
        self.constraint.borrow().clone()
    }

    /// Constrains later assignments. The present value stays as it is.
    pub fn set_constraint(&self, constraint: Option<Rc<Constraint>>) {
        self.accepted.set(
            constraint
                .as_deref()
                .map_or(Types::ANY, Constraint::accepted),
        );
        self.constraint.replace(constraint);
    }
}

impl Constraint {
    /// The values that can be assigned without a look at anything but their tag.
    #[inline]
    pub fn accepted(&self) -> Types {
        let tag = self
            .ty()
            .filter(|_| self.is_only_type())
            .and_then(types::Type::tag);
        tag.map_or(Types::NONE, Types::of)
    }
}

/// A new box with the same name, value, options and constraint.
pub(crate) fn copy_of(boxed: &Value) -> Value {
    let original = Variable::of(boxed);
    let copy = Variable::create(
        original.name.clone(),
        original.value.get(),
        original.options.get(),
    );
    Variable::of(&copy).set_constraint(original.constraint());
    copy.retagged(Tag::Boxed)
}

/// The state of a `[ref]`. `Value::as_native` gives it.
pub struct Reference {
    /// A value of its own, or the box of a variable.
    referent: Slot,
}

impl NativeObject for Reference {
    fn trace(&self, tracer: &mut Tracer) {
        self.referent.show(tracer);
    }
}

impl Reference {
    /// A `[ref]` that holds a value of its own, or refers to the variable of a `PSVariable`.
    #[inline]
    pub fn boxing(value: Value) -> Value {
        let is_variable = value.tag() == Tag::Native && value.as_native::<Variable>().is_some();
        let referent = Slot::new(if is_variable {
            value.retagged(Tag::Boxed)
        } else {
            value
        });
        Value::native(types::PS_REFERENCE.ty(), Reference { referent })
    }

    pub fn get(&self) -> Value {
        super::content(&self.referent).unwrap_or_default()
    }

    pub fn set(&self, value: Value) -> Result<()> {
        if self.referent.tag() == Tag::Boxed {
            return Variable::of(&self.referent.get()).set(value);
        }
        self.referent.set(value);
        Ok(())
    }
}
