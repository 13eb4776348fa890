//! `SecureString`. As in .NET on Linux, its text is kept out of sight but not encrypted.

use std::cell::{Cell, RefCell};

use psjit_core::error::{Result, exceptions};
use psjit_core::text::Text;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};

use crate::range_check::{below, up_to};

pub static SECURE_STRING: TypeDef = TypeDef::class("System.Security.SecureString")
    .implements("IDisposable")
    .members(members);

pub struct SecureString {
    /// `None` once it has been disposed of.
    units: RefCell<Option<Vec<u16>>>,
    is_read_only: Cell<bool>,
}

impl NativeObject for SecureString {}

impl SecureString {
    pub fn create(text: Text) -> Value {
        let units = Some(text.units().collect()).into();
        Value::native(
            SECURE_STRING.ty(),
            SecureString {
                units,
                is_read_only: false.into(),
            },
        )
    }

    pub fn reveal(&self) -> Result<Str> {
        self.with_units(|units| Ok(Str::new(Text::Wide(units))))
    }

    fn with_units<R>(&self, action: impl FnOnce(&mut Vec<u16>) -> Result<R>) -> Result<R> {
        let disposed =
            || exceptions::OBJECT_DISPOSED.error("The secure string has been disposed of.");
        action(self.units.borrow_mut().as_mut().ok_or_else(disposed)?)
    }

    fn edit(&self, change: impl FnOnce(&mut Vec<u16>) -> Result<()>) -> Result<()> {
        if self.is_read_only.get() {
            return Err(exceptions::INVALID_OPERATION.error("The secure string is read-only."));
        }
        self.with_units(change)
    }

    fn insert(&self, unit: u16, index: Option<i32>) -> Result<()> {
        self.edit(|units| {
            let index = index.map_or(Ok(units.len()), |index| up_to(index, units.len(), "index"));
            index.map(|index| units.insert(index, unit))
        })
    }
}

fn members(m: &mut Members) {
    m.constructor("new()", || SecureString::create(Text::EMPTY));
    m.property("Length: Int32", |this: &SecureString| {
        this.with_units(|units| Ok(units.len()))
    });
    m.method("AppendChar(Char): Void", SecureString::insert);
    m.method(
        "InsertAt(Int32, Char): Void",
        |this: &SecureString, index: i32, unit: u16| this.insert(unit, Some(index)),
    );
    m.method(
        "SetAt(Int32, Char): Void",
        |this: &SecureString, index: i32, unit: u16| {
            this.edit(|units| below(index, units.len(), "index").map(|index| units[index] = unit))
        },
    );
    m.method(
        "RemoveAt(Int32): Void",
        |this: &SecureString, index: i32| {
            this.edit(|units| {
                below(index, units.len(), "index").map(|index| _ = units.remove(index))
            })
        },
    );
    m.method("Clear(): Void", |this: &SecureString| {
        this.edit(|units| {
            units.clear();
            Ok(())
        })
    });
    m.method("Copy(): Self", |this: &SecureString| {
        this.reveal().map(|text| SecureString::create(text.text()))
    });
    m.method("IsReadOnly(): Boolean", |this: &SecureString| {
        this.is_read_only.get()
    });
    m.method("MakeReadOnly(): Void", |this: &SecureString| {
        this.is_read_only.set(true)
    });
    m.method("Dispose(): Void", |this: &SecureString| {
        *this.units.borrow_mut() = None
    });
}
