//! `System.Text.StringBuilder`.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::text::{Text, TextBuf};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value, View};

use super::comparison::Comparison;
use super::string::{self, characters};
use crate::range_check::{below, count, part, require, up_to};
use crate::value_type::for_types;

pub static STRING_BUILDER: TypeDef = TypeDef::class("System.Text.StringBuilder").members(members);

const FIRST_CAPACITY: usize = 16;
/// .NET grows a builder by chunks, which double up to this size.
const LARGEST_CHUNK: usize = 8000;
const SCALARS: &str = "String Boolean Char SByte Byte Int16 Int32 Int64 Single Double Decimal UInt16 UInt32 UInt64 Object";

pub struct StringBuilder {
    text: RefCell<TextBuf>,
    /// What scripts see. It does not decide what is allocated.
    capacity: Cell<usize>,
    max_capacity: usize,
}

impl NativeObject for StringBuilder {}

impl StringBuilder {
    fn create(text: Text, capacity: Option<i32>, max_capacity: Option<i32>) -> Result<Value> {
        let max_capacity = count(max_capacity.unwrap_or(i32::MAX), "maxCapacity")?;
        let capacity = match up_to(capacity.unwrap_or(0), max_capacity, "capacity")? {
            0 => FIRST_CAPACITY.min(max_capacity),
            capacity => capacity,
        };
        let builder = StringBuilder {
            text: RefCell::new(text.into()),
            capacity: Cell::new(capacity.max(text.len())),
            max_capacity,
        };
        Ok(Value::native(STRING_BUILDER.ty(), builder))
    }

    #[inline]
    fn len(&self) -> usize {
        self.text.borrow().len()
    }

    #[inline]
    fn make_room(&self, len: usize) -> Result<()> {
        let capacity = self.capacity.get();
        if len > capacity {
            require(len <= self.max_capacity, "requiredLength")?;
            self.capacity
                .set(len.max(capacity + capacity.min(LARGEST_CHUNK)));
        }
        Ok(())
    }

    #[inline]
    pub fn append(&self, more: Text) -> Result<()> {
        let mut text = self.text.borrow_mut();
        self.make_room(text.len() + more.len())?;
        text.try_push(more)
    }

    fn splice(&self, range: Range<usize>, new: Text) -> Result<()> {
        self.make_room(self.len() - range.len() + new.len())?;
        self.text.borrow_mut().replace_range(range, new);
        Ok(())
    }

    fn insert(&self, index: &Value, new: Text) -> Result<()> {
        let index = up_to(index.payload() as i32, self.len(), "index")?;
        self.splice(index..index, new)
    }

    fn substring(&self, start: Option<i32>, length: Option<i32>) -> Result<Str> {
        let range = part(self.len(), start, length)?;
        Str::try_new(self.text.borrow().as_text().slice(range))
    }

    fn set_length(&self, length: i32) -> Result<()> {
        let length = up_to(length, self.max_capacity, "value")?;
        self.text.borrow_mut().truncate(length);
        self.append(TextBuf::repeat(Text::Ascii("\0"), length - self.len())?.as_text())
    }

    fn replace(&self, call: Call) -> Result<()> {
        let range = part(
            self.len(),
            call.argument(2).as_i32(),
            call.argument(3).as_i32(),
        )?;
        let (old, new) = (call.argument(0), call.argument(1));
        let changed = string::replace(
            self.text.borrow().as_text().slice(range.clone()),
            old,
            new,
            Comparison::BY_UNIT,
        )?;
        changed.map_or(Ok(()), |changed| self.splice(range, changed.as_text()))
    }
}

/// Lends the text of a value, which for an `Object` may run script code.
#[inline]
fn with_text(value: &Value, take: impl FnOnce(Text) -> Result<()>) -> Result<()> {
    match value.view() {
        View::String(text) => take(text.text()),
        View::Char(unit) => take(Text::Wide(&[unit])),
        View::Int32(0..) | View::Int64(0..) => convert::with_text(value, take)?,
        _ => take(string::object_text(value)?.text()),
    }
}

/// The part of a string, a builder or a `Char[]` that a start and a length select.
fn selected(arguments: &[Value]) -> Result<TextBuf> {
    let number = |index: usize| arguments.get(index).and_then(Value::as_i32);
    if let Some(array) = arguments[0].as_array() {
        return characters(array, number(1), number(2));
    }
    let whole = convert::dotnet_string(&arguments[0])?;
    Ok(whole
        .text()
        .slice(part(whole.len(), number(1), number(2))?)
        .into())
}

fn repeated(value: &Value, times: &Value) -> Result<TextBuf> {
    TextBuf::repeat(
        string::text_of(value, &mut [0])?,
        count(times.payload() as i32, "repeatCount")?,
    )
}

/// Declares methods that change the builder, and return it.
fn edits(
    m: &mut Members,
    signatures: &'static str,
    edit: impl Fn(&StringBuilder, Call) -> Result<()> + 'static,
) {
    m.raw(signatures, move |call: Call| {
        let builder = call.this.as_native().expect("the instance is a builder");
        edit(builder, call).map(|()| call.this.clone().unwrapped())
    });
}

fn members(m: &mut Members) {
    m.constructor(
        "new(); new(Int32); new(Int32, Int32)",
        |capacity: Option<i32>, most: Option<i32>| {
            StringBuilder::create(Text::EMPTY, capacity, most)
        },
    );
    m.constructor(
        "new(String); new(String, Int32)",
        |text: Option<Text>, capacity: Option<i32>| {
            StringBuilder::create(text.unwrap_or(Text::EMPTY), capacity, None)
        },
    );
    m.constructor(
        "new(String, Int32, Int32, Int32)",
        |text: Text, start: i32, length: i32, capacity: i32| {
            StringBuilder::create(
                text.slice(part(text.len(), Some(start), Some(length))?),
                Some(capacity),
                None,
            )
        },
    );
    m.property("Capacity: Int32", |this: &StringBuilder| {
        this.capacity.get()
    });
    m.setter("Capacity: Int32", |this: &StringBuilder, capacity: i32| {
        let capacity = up_to(capacity, this.max_capacity, "value")?;
        require(capacity >= this.len(), "value").map(|()| this.capacity.set(capacity))
    });
    m.property("MaxCapacity: Int32", |this: &StringBuilder| {
        this.max_capacity
    });
    m.property("Length: Int32", StringBuilder::len);
    m.setter("Length: Int32", StringBuilder::set_length);
    m.indexer("Chars(Int32): Char", |this: &StringBuilder, index: i32| {
        string::char_at(this.text.borrow().as_text(), index)
    });
    m.index_setter(
        "Chars(Int32): Char",
        |this: &StringBuilder, index: i32, unit: u16| {
            let index = below(index, this.len(), "index")?;
            this.splice(index..index + 1, Str::from_unit(unit).text())
        },
    );
    m.method(
        "EnsureCapacity(Int32): Int32",
        |this: &StringBuilder, capacity: i32| -> Result<usize> {
            this.capacity.set(this.capacity.get().max(up_to(
                capacity,
                this.max_capacity,
                "capacity",
            )?));
            Ok(this.capacity.get())
        },
    );
    m.method(
        "ToString(): String; ToString(Int32, Int32): String",
        StringBuilder::substring,
    );
    m.method(
        "Equals(Self): Boolean",
        |this: &StringBuilder, other: Option<&StringBuilder>| {
            other.is_some_and(|other| this.text.borrow().as_text() == other.text.borrow().as_text())
        },
    );
    m.method(
        "CopyTo(Int32, Char[], Int32, Int32): Void",
        |this: &StringBuilder, start: i32, target: &Array, at: i32, length: i32| {
            string::copy_to(this.text.borrow().as_text(), start, target, at, length)
        },
    );
    declare_appends(m);
    declare_changes(m);
}

fn declare_appends(m: &mut Members) {
    edits(m, for_types("Append(#): Self", SCALARS), |this, call| {
        with_text(call.argument(0), |text| this.append(text))
    });
    edits(m, "Append(Char, Int32): Self", |this, call| {
        this.append(repeated(call.argument(0), call.argument(1))?.as_text())
    });
    edits(
        m,
        for_types(
            "Append(#): Self",
            "Self Char[] Char[],Int32,Int32 String,Int32,Int32 Self,Int32,Int32",
        ),
        |this, call| this.append(selected(call.arguments)?.as_text()),
    );
    edits(
        m,
        "AppendLine(): Self; AppendLine(String): Self",
        |this, call| {
            this.append(call.argument(0).as_str().map_or(Text::EMPTY, Str::text))?;
            this.append(Text::Ascii("\n"))
        },
    );
    let joins = "AppendJoin(#, params Object[]): Self; AppendJoin(#, IEnumerable[T]): Self; AppendJoin(#, params String[]): Self";
    edits(m, for_types(joins, "String Char"), |this, call| {
        this.append(string::join(call.argument(0), call.argument(1))?.as_text())
    });
    let formats = "AppendFormat(#, Object): Self; AppendFormat(#, Object, Object): Self; \
        AppendFormat(#, Object, Object, Object): Self; AppendFormat(#, params Object[]): Self";
    edits(
        m,
        for_types(formats, "String IFormatProvider,String"),
        |this, call| this.append(string::format(call)?.text()),
    );
}

fn declare_changes(m: &mut Members) {
    edits(m, "Clear(): Self", |this, _| {
        this.text.borrow_mut().clear();
        Ok(())
    });
    edits(
        m,
        for_types("Insert(Int32, #): Self", SCALARS),
        |this, call| with_text(call.argument(1), |text| this.insert(call.argument(0), text)),
    );
    edits(m, "Insert(Int32, String, Int32): Self", |this, call| {
        this.insert(
            call.argument(0),
            repeated(call.argument(1), call.argument(2))?.as_text(),
        )
    });
    edits(
        m,
        "Insert(Int32, Char[]): Self; Insert(Int32, Char[], Int32, Int32): Self",
        |this, call| this.insert(call.argument(0), selected(&call.arguments[1..])?.as_text()),
    );
    edits(m, "Remove(Int32, Int32): Self", |this, call| {
        this.splice(
            part(
                this.len(),
                call.argument(0).as_i32(),
                call.argument(1).as_i32(),
            )?,
            Text::EMPTY,
        )
    });
    edits(
        m,
        for_types(
            "Replace(#, #): Self; Replace(#, #, Int32, Int32): Self",
            "String Char",
        ),
        StringBuilder::replace,
    );
}
