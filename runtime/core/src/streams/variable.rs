//! A variable that a stream is redirected to, as in `2> variable:errors`.

use crate::enumerate;
use crate::error::Result;
use crate::name::Name;
use crate::scope::Scope;
use crate::value::{Array, Str, Value};

pub struct VariableSink {
    name: Str,
    items: Array,
}

impl VariableSink {
    /// The sink for a path on the `variable:` drive, which starts empty.
    pub fn at(path: &Str) -> Option<VariableSink> {
        let path = path.to_str();
        let (drive, name) = path.split_once(':')?;
        drive
            .eq_ignore_ascii_case("variable")
            .then(|| VariableSink {
                name: name.trim_start_matches(['/', '\\']).into(),
                items: Array::objects(0),
            })
    }

    /// Starts with what the variable holds, for `>>`.
    pub fn keep_present_value(&self) -> Result<()> {
        let present = Scope::current().lookup(Name::of(&self.name));
        present
            .filter(|value| !value.is_null())
            .map_or(Ok(()), |value| {
                enumerate::for_each(&value, |item| self.write(item))
            })
    }

    pub fn write(&self, item: Value) -> Result<()> {
        self.items.push(item);
        Ok(())
    }

    /// Assigns what was written, in the way that `$name = command` would.
    pub fn close(&self) -> Result<()> {
        let value = match self.items.len() {
            0 | 1 => self.items.get(0).into(),
            _ => self.items.clone().into(),
        };
        Scope::current().assign(&self.name, value)
    }
}
