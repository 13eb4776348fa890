//! Reading and writing a frame's variables by name, and stores that are more than an overwrite.

use std::cell::RefCell;
use std::rc::Rc;

use psjit_ir::{Reg, SlotConstraint};

use super::{Options, Variable, global_frame};
use crate::binder::Constraint;
use crate::error::Result;
use crate::frame::{Frame, Slot};
use crate::name::Name;
use crate::script::Placement;
use crate::tiering;
use crate::value::{Str, Tag, Value};
use crate::variables;

thread_local! {
    static HAS_ALL_SCOPE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    /// The names that a script has made `AllScope`.
    static ALL_SCOPE: RefCell<std::mem::ManuallyDrop<Vec<Name>>> = const { RefCell::new(std::mem::ManuallyDrop::new(Vec::new())) };
}

#[inline]
pub fn has_all_scope_variables() -> bool {
    HAS_ALL_SCOPE.get()
}

impl Variable {
    pub fn set_options(&self, options: Options) {
        self.options.set(options);
        let name = Name::of(&self.name);
        if options.has(Options::ALL_SCOPE) && !ALL_SCOPE.with_borrow(|names| names.contains(&name))
        {
            HAS_ALL_SCOPE.set(true);
            ALL_SCOPE.with_borrow_mut(|names| names.push(name));
            tiering::invalidate_all();
        }
    }
}

/// The value of the variable that a slot holds or stands for, if it exists.
#[inline]
pub(crate) fn content(slot: &Slot) -> Option<Value> {
    opened(slot.target().get())
}

#[inline]
fn opened(held: Value) -> Option<Value> {
    match held.tag() {
        Tag::Unset => None,
        Tag::Boxed => Some(Variable::of(&held))
            .filter(|variable| variable.exists())
            .map(Variable::get),
        _ => Some(held),
    }
}

pub(super) fn has_option(held: &Value, option: Options) -> bool {
    held.tag() == Tag::Boxed && Variable::of(held).options.get().has(option)
}

impl Frame {
    /// What this frame has under a name: a value, or a box.
    #[inline]
    fn held(&self, name: Name) -> Option<Value> {
        match self.code.register(name) {
            Some(reg) => {
                Some(self.slot(reg).target().get()).filter(|held| held.tag() != Tag::Unset)
            }
            None => self.extras()?.borrow().variables.get(&name).cloned(),
        }
    }

    /// Like `held`, but only for a variable that exists. Built-in ones come to exist when first sought.
    fn existing(&self, name: Name) -> Option<Value> {
        let held = self
            .held(name)
            .filter(|held| held.tag() != Tag::Boxed || Variable::of(held).exists());
        if held.is_none() && self.parent().is_none() && self.is(global_frame()) {
            let (value, options) = variables::builtin_variable(name)?;
            let constraint = enum_constraint(&value);
            let variable =
                Variable::create(variables::builtin_spelling(name)?.into(), value, options);
            Variable::of(&variable).set_constraint(constraint);
            self.put(name, variable.retagged(Tag::Boxed));
            return self.held(name);
        }
        held
    }

    /// Applies the constraint of a local. In a body that `pwsh` would optimize, a failure to convert
    /// is that of a plain cast.
    pub(crate) fn constrain(
        &self,
        constraint: &Constraint,
        reg: Reg,
        value: Value,
    ) -> Result<Value> {
        let is_optimized = self.placement != Placement::Dotted
            && !self.is(global_frame())
            && !self.code.function.counts_as_dotted;
        match constraint.ty() {
            Some(ty) if is_optimized && constraint.is_only_type() => crate::convert::to(&value, ty),
            _ => constraint.assign(&self.code.spelling(reg), value),
        }
    }

    /// The nearest frame that has a variable which this one can see, and what it has.
    pub(crate) fn find(&self, name: Name) -> Option<(&Frame, Value)> {
        self.find_from(self, name)
    }

    fn find_from<'a>(&self, start: &'a Frame, name: Name) -> Option<(&'a Frame, Value)> {
        start.chain().find_map(|frame| {
            let held = frame.existing(name)?;
            let is_hidden = has_option(&held, Options::PRIVATE) && !frame.scope().is(self.scope());
            (!is_hidden).then_some((frame, held))
        })
    }

    /// `$name`
    pub fn lookup(&self, name: Name) -> Option<Value> {
        opened(self.find(name)?.1)
    }

    /// The same, when no frame inside `start` can have the name.
    pub(crate) fn lookup_from(&self, start: &Frame, name: Name) -> Option<Value> {
        opened(self.find_from(start, name)?.1)
    }

    /// A variable of this very scope, as code in `reader` sees it.
    pub(crate) fn lookup_here(&self, name: Name, reader: &Frame) -> Option<Value> {
        let held = self
            .held(name)
            .and_then(|held| opened(held.clone()).map(|_| held))
            .or_else(|| self.scope().existing(name))?;
        let is_hidden = has_option(&held, Options::PRIVATE) && !self.scope().is(reader.scope());
        opened(held).filter(|_| !is_hidden)
    }

    /// Replaces what this frame has under a name. It must be a box if the name has no register.
    fn put(&self, name: Name, held: Value) {
        self.notify(Frame::WRITTEN);
        if let Some(reg) = self.code.register(name) {
            return self.slot(reg).set(held);
        }
        if self.placement != Placement::Script {
            name.mark_shadowed();
        }
        let old = self
            .ensure_extras()
            .borrow_mut()
            .variables
            .insert(name, held.clone());
        // Sites that remember a box tell by its emptiness that it is out of date.
        if let Some(old) = old.filter(|old| !old.is_same(&held) && self.is(global_frame())) {
            Variable::of(&old).value.take();
        }
    }

    /// Makes a variable with no options in this very frame, whatever was there.
    pub(crate) fn define_variable(&self, name: Name, value: Value) {
        match self.code.register(name) {
            Some(reg) if self.code.function.constraint(reg) == SlotConstraint::None => {
                self.put(name, value)
            }
            _ => self.put(
                name,
                Variable::create(name.text().clone(), value, Options::default())
                    .retagged(Tag::Boxed),
            ),
        }
    }

    /// Stores past any constraint or option.
    pub(crate) fn overwrite(&self, reg: Reg, value: Value) {
        let slot = self.slot(reg).target();
        match slot.tag() {
            Tag::Boxed => Variable::of(&slot.get()).value.set(value),
            _ => slot.set(value),
        }
    }

    /// Assigns to the variable in a register, as `$name = $value` does.
    pub fn store(&self, reg: Reg, value: Value) -> Result<()> {
        let slot = self.slot(reg);
        match slot.tag() {
            Tag::Alias => {
                let scope = self.scope();
                scope.store(scope.reg_of(slot.target()), value)
            }
            Tag::Boxed => Variable::of(&slot.get()).set(value),
            tag => {
                let value = match self.code.slot_constraint(reg) {
                    Ok(None) => value,
                    // The declaration that constrains the slot has not run.
                    _ if tag == Tag::Unset => {
                        Variable::create(self.code.spelling(reg), value, Options::default())
                            .retagged(Tag::Boxed)
                    }
                    Ok(Some(constraint)) if value.types().within(constraint.accepted()) => value,
                    Ok(Some(constraint)) => self.constrain(constraint, reg, value)?,
                    Err(error) => return Err(error),
                };
                slot.set(value);
                Ok(())
            }
        }
    }

    /// `$name = $value`
    pub(crate) fn assign(&self, spelling: &Str, value: Value) -> Result<()> {
        self.assign_named(Name::of(spelling), spelling, value)
    }

    pub(crate) fn assign_named(&self, name: Name, spelling: &Str, value: Value) -> Result<()> {
        let scope = self.scope();
        scope.notify(Frame::WRITTEN);
        for frame in [self, scope] {
            if let Some(reg) = frame.code.register(name) {
                frame.notify(Frame::WRITTEN);
                return frame.store(reg, value);
            }
        }
        if let Some(boxed) = scope.existing(name).or_else(|| scope.held(name)) {
            return Variable::of(&boxed).set(value);
        }
        let variable = Variable::create(spelling.clone(), Value::NULL, Options::default());
        // Only built-in variables and `AllScope` ones affect an assignment in an inner scope.
        if (has_all_scope_variables() || variables::builtin_spelling(name).is_some())
            && let Some((_, outer)) = scope
                .find(name)
                .filter(|(_, held)| held.tag() == Tag::Boxed)
        {
            if has_option(&outer, Options::ALL_SCOPE) {
                return Variable::of(&outer).set(value);
            }
            if variables::builtin_spelling(name).is_some() {
                Variable::of(&variable)
                    .set_constraint(enum_constraint(&Variable::of(&outer).get()));
            }
        }
        Variable::of(&variable).set(value)?;
        scope.put(name, variable.retagged(Tag::Boxed));
        Ok(())
    }

    /// Gives a variable of this scope a new constraint, and a value that has already passed it.
    pub(crate) fn declare(
        &self,
        spelling: &Str,
        value: Value,
        constraint: Option<Rc<Constraint>>,
    ) -> Result<()> {
        let name = Name::of(spelling);
        let boxed = match self
            .existing(name)
            .or_else(|| self.held(name))
            .filter(|held| held.tag() == Tag::Boxed)
        {
            Some(boxed) => boxed,
            None if constraint.is_none() => {
                self.define_variable(name, value);
                return Ok(());
            }
            None => Variable::create(spelling.clone(), Value::NULL, Options::default())
                .retagged(Tag::Boxed),
        };
        let variable = Variable::of(&boxed);
        variable.check_writable()?;
        variable.set_constraint(constraint);
        variable.value.set(value);
        self.put(name, boxed);
        Ok(())
    }

    /// The `PSVariable` of a variable in this frame, which moves out of its slot for that.
    pub(crate) fn variable_object(&self, name: Name) -> Option<Value> {
        let held = self.existing(name)?;
        if held.tag() == Tag::Boxed {
            return Some(held.retagged(Tag::Native));
        }
        let reg = self.code.register(name)?;
        if self.slot(reg).tag() == Tag::Alias {
            return self.scope().variable_object(name);
        }
        let variable = Variable::create(self.code.spelling(reg), held, Options::default());
        Variable::of(&variable)
            .set_constraint(self.code.slot_constraint(reg).ok().flatten().cloned());
        self.put(name, variable.clone().retagged(Tag::Boxed));
        Some(variable)
    }

    pub(super) fn insert_variable(&self, variable: Value) {
        let new = Variable::of(&variable);
        let name = Name::of(&new.name);
        new.set_options(new.options.get());
        let boxed = variable.unwrapped().retagged(Tag::Boxed);
        // Dot-sourced frames that are running share the box that is being replaced.
        for frame in Frame::current()
            .stack()
            .filter(|frame| !frame.is(self) && frame.scope().is(self))
        {
            if frame
                .code
                .register(name)
                .is_some_and(|reg| frame.slot(reg).tag() == Tag::Boxed)
            {
                frame.put(name, boxed.clone());
            }
        }
        self.put(name, boxed);
    }

    pub(super) fn remove_variable(&self, name: Name) {
        if self.code.register(name).is_some() {
            return self.put(name, Value::UNSET);
        }
        // The box stays, since a dot-sourced frame may share it.
        if let Some(boxed) = self.held(name) {
            let variable = Variable::of(&boxed);
            variable.value.take();
            variable.options.take();
            variable.set_constraint(None);
        }
    }

    /// Makes a register of a dot-sourced frame stand for the variable in its scope.
    pub(crate) fn share(&self, reg: Reg, name: Name) {
        let scope = self.scope();
        if let Some(target) = scope.code.register(name) {
            let is_constrained = scope.code.function.constraint(target) != SlotConstraint::None;
            return self.slot(reg).alias(scope.slot(target), is_constrained);
        }
        let inherited = || {
            scope
                .find(name)
                .map(|(_, held)| held)
                .filter(|held| has_option(held, Options::ALL_SCOPE))
        };
        let boxed = scope
            .held(name)
            .or_else(|| has_all_scope_variables().then(inherited).flatten())
            .unwrap_or_else(|| {
                let boxed =
                    Variable::create(self.code.spelling(reg), Value::UNSET, Options::default())
                        .retagged(Tag::Boxed);
                scope.put(name, boxed.clone());
                boxed
            });
        self.slot(reg).set(boxed);
    }

    /// Shares the `AllScope` variables of the outer scopes that this frame has registers for.
    pub(crate) fn inherit_all_scope_variables(&self) {
        for name in ALL_SCOPE.with_borrow(|names| names.to_vec()) {
            if let Some(reg) = self
                .code
                .register(name)
                .filter(|&reg| self.slot(reg).tag() == Tag::Unset)
                && let Some((_, held)) = self
                    .find(name)
                    .filter(|(_, held)| has_option(held, Options::ALL_SCOPE))
            {
                self.slot(reg).set(held);
            }
        }
    }
}

/// Preference variables convert what is assigned to them, in every scope.
fn enum_constraint(value: &Value) -> Option<Rc<Constraint>> {
    let ty = variables::builtin_type(value)?;
    Some(Constraint::new(vec![ty.into()]).into())
}
