//! Binds a piped object to the parameters that the command line left unbound.

use std::rc::Rc;

use super::parameter::Refusal;
use super::{Binding, Parameter, Sets, errors};
use crate::error::{Result, record};
use crate::members;
use crate::name::Name;
use crate::script::Inputs;
use crate::types::Type;
use crate::value::{FieldKind, Object, Shape, Value};

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Value,
    PropertyName,
}

/// The slot that feeds each parameter, for objects of one shape that bind by name alone.
pub(super) struct ByName {
    shape: &'static Shape,
    slots: Vec<(usize, usize)>,
}

impl Binding {
    /// The values that came from the current piped object.
    pub fn piped(&self) -> &[(usize, Value)] {
        &self.values[self.line.0..]
    }

    /// The one parameter that piped objects can go to, if there is just one.
    pub fn direct_input(&self) -> Option<usize> {
        self.direct_input.map(|(index, _)| index)
    }

    /// Binds the object in place of the last one, if that needs no choice and runs no script code.
    #[inline]
    pub fn store_input(&mut self, mut item: Value) -> std::result::Result<(), Value> {
        let Some((input, takes_anything)) = self.direct_input else {
            return Err(item);
        };
        if !takes_anything || item.is_null() {
            let parameter = &self.signature.parameters[input];
            let has_type = || {
                parameter.ty().and_then(Type::tag) == Some(item.tag())
                    && !parameter.constraint().runs_script_code()
            };
            item = (takes_anything || has_type())
                .then(|| parameter.bind(&item))
                .flatten()
                .ok_or(item)?;
        }
        match self.values.get_mut(self.line.0) {
            Some((_, last)) => *last = item,
            None => self.values.push((input, item)),
        }
        Ok(())
    }

    /// Binds the object in place of the last one. An error costs only this object.
    pub fn bind_input(&mut self, item: &Value) -> Result<()> {
        self.values.truncate(self.line.0);
        if self.bind_as_before(item).is_some() {
            return Ok(());
        }
        self.values.truncate(self.line.0);
        (self.sets, self.by_name) = (self.line.1, None);
        self.try_input(item).map_err(|error| error.target(item))?;
        self.by_name = self.slots_taken(item).map(Rc::new);
        Ok(())
    }

    #[inline]
    fn bind_as_before(&mut self, item: &Value) -> Option<()> {
        let (known, object) = (self.by_name.as_ref()?, item.as_object()?);
        (object.shape() == known.shape).then_some(())?;
        for &(index, slot) in &known.slots {
            let value = self.signature.parameters[index].accept(object.get(slot));
            self.values.push((index, value.ok()?));
        }
        Some(())
    }

    /// Where the values just bound came from, if they would for any object of the same shape.
    fn slots_taken(&self, item: &Value) -> Option<ByName> {
        let shape = item
            .as_object()
            .map(Object::shape)
            .filter(|it| !it.is_annotated)?;
        let is_on_line = |index| {
            self.values[..self.line.0]
                .iter()
                .any(|(own, _)| *own == index)
        };
        let mut slots = Vec::new();
        for (index, parameter) in self.signature.declared() {
            if is_on_line(index) || !parameter.takes_input() {
                continue;
            }
            let mut names = parameter.names().map(Name::of);
            let is_plain = parameter.by_value.is_empty()
                && parameter.sets == self.signature.all_sets()
                && !parameter.constraint().runs_script_code()
                && !parameter.names().map(Name::of).any(members::may_be_added);
            let slot = names.find_map(|name| shape.slot(name));
            let is_stored = slot.is_none_or(|slot| shape.fields[slot].kind != FieldKind::Computed);
            (is_plain && is_stored && slot.is_some() == self.is_bound(index)).then_some(())?;
            slots.extend(slot.map(|slot| (index, slot)));
        }
        self.delayed.is_empty().then_some(ByName { shape, slots })
    }

    fn try_input(&mut self, item: &Value) -> Result<()> {
        self.bind_delayed(item)?;
        for may_convert in [false, true] {
            for route in [Route::Value, Route::PropertyName] {
                let preferred = self.sets & self.signature.default_set;
                let is_contested = !preferred.is_empty() && preferred != self.sets;
                if is_contested {
                    self.offer(item, preferred, route, may_convert)?;
                }
                self.offer(item, Sets::ALL, route, may_convert)?;
            }
        }
        if self.piped().is_empty() {
            return Err(errors::input_not_bound());
        }
        let is_bound = |index| self.is_bound(index);
        let sets = self.signature.sets_open_to_input(self.sets, is_bound);
        let set = self.signature.settle_set(sets, is_bound)?;
        if let Some(missing) = self.signature.missing(set, is_bound).next() {
            return Err(errors::input_incomplete(missing));
        }
        self.sets = set;
        Ok(())
    }

    fn bind_delayed(&mut self, item: &Value) -> Result<()> {
        for (index, block) in &self.delayed {
            let parameter = self.signature.parameter(*index);
            let inputs = Inputs {
                item: Some(item.clone()),
                ..Inputs::default()
            };
            let value = record::with_handler(|| block.evaluate(inputs))
                .map_err(|cause| errors::block_failed(parameter, cause))?;
            if value.is_no_output() {
                return Err(errors::block_without_output(parameter));
            }
            self.values.push((*index, parameter.accept(value)?));
        }
        Ok(())
    }

    /// Offers the object, or its properties, to each unbound parameter in some sets.
    fn offer(&mut self, item: &Value, among: Sets, route: Route, may_convert: bool) -> Result<()> {
        for index in 0..self.signature.parameters.len() {
            let parameter = &self.signature.parameters[index];
            let sets = match route {
                Route::Value => parameter.by_value,
                Route::PropertyName => parameter.by_name,
            };
            if !sets.meets(among & self.sets) || self.is_bound(index) {
                continue;
            }
            let value = match route {
                Route::Value => Some(item.clone()),
                Route::PropertyName => property(item, parameter)?,
            };
            let Some(value) = value.filter(|value| may_convert || parameter.fits(value)) else {
                continue;
            };
            match parameter.accept(value) {
                Ok(value) => {
                    self.sets &= parameter.sets;
                    self.values.push((index, value));
                }
                Err(Refusal::Type(error)) if error.failure().is_some() => {}
                Err(refusal) => return Err(refusal.into()),
            }
        }
        Ok(())
    }
}

/// The property with the parameter's name, or else with one of its aliases. Keys do not count.
fn property(item: &Value, parameter: &Parameter) -> Result<Option<Value>> {
    for name in parameter.names() {
        if let Some(value) = members::property(item, Name::of(name))? {
            return Ok(Some(value));
        }
    }
    Ok(None)
}
