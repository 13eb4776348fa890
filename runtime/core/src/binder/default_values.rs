//! `$PSDefaultParameterValues`: arguments that are added to calls by the command's name.

use std::cell::Cell;

use super::Binding;
use crate::error::Result;
use crate::script::Inputs;
use crate::text::Case;
use crate::text::wildcard::Wildcard;
use crate::value::{Str, Table, Value};
use crate::{convert, name, scope, streams};

thread_local!(static IS_MENTIONED: Cell<bool> = const { Cell::new(false) });

/// Notes that a script names the variable. Until one does, calls need not look at it.
pub fn expect_default_values() {
    if !IS_MENTIONED.replace(true) {
        crate::tiering::invalidate_all();
    }
}

#[inline]
pub fn may_have_default_values() -> bool {
    IS_MENTIONED.get()
}

fn table() -> Option<Table> {
    if !may_have_default_values() {
        return None;
    }
    let table = scope::lookup(name!("PSDefaultParameterValues"))?
        .as_table()?
        .clone();
    let is_disabled = || {
        table
            .get_named("Disabled")
            .is_some_and(|flag| convert::to_bool(&flag))
    };
    (!table.is_empty() && !is_disabled()).then_some(table)
}

/// Whether a call of a cmdlet or an advanced function from here may get arguments added.
#[inline]
pub fn has_default_values() -> bool {
    may_have_default_values() && table().is_some()
}

fn matches(pattern: &str, name: &Str) -> bool {
    let pattern = Str::from(pattern.trim().trim_matches(['"', '\'']));
    Wildcard::new(pattern.text(), Case::Insensitive)
        .is_ok_and(|pattern| pattern.is_match(name.text()))
}

impl Binding {
    pub(super) fn bind_default_values(&mut self, command: &Str) -> Result<()> {
        let signature = self.signature.clone();
        let mut offers: Vec<(usize, Option<Value>)> = Vec::new();
        for (key, value) in table().iter().flat_map(Table::iter) {
            let key = convert::to_string(&key)?.to_string();
            let Some((_, wanted)) = key
                .split_once(':')
                .filter(|(pattern, _)| matches(pattern, command))
            else {
                continue;
            };
            let mut parameters = signature.declared().chain(signature.common_parameters());
            let Some((index, parameter)) =
                parameters.find(|(_, own)| own.names().any(|name| matches(wanted, name)))
            else {
                continue;
            };
            match offers.iter_mut().find(|(other, _)| *other == index) {
                Some((_, Some(earlier)))
                    if crate::operators::equality::object_equals(earlier, &value)? => {}
                Some((_, earlier)) => {
                    *earlier = None;
                    streams::warn(format!(
                        "-{} has conflicting default values, and gets none.",
                        parameter.name
                    ))?;
                }
                None => offers.push((index, Some(value))),
            }
        }
        for (index, value) in offers {
            let parameter = signature.parameter(index);
            let Some(mut value) =
                value.filter(|_| !self.is_bound(index) && parameter.sets.meets(self.sets))
            else {
                continue;
            };
            if let Some(block) = value.as_script_block() {
                value = block.evaluate(Inputs::default())?;
            }
            if !value.is_no_output() && self.bind(index, value).is_err() {
                streams::warn(format!(
                    "-{} cannot take its default value.",
                    parameter.name
                ))?;
            }
        }
        Ok(())
    }
}
