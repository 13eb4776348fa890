//! The safe way into a value and back: a view to match on, accessors, and `From` for Rust types.

use std::fmt;

use num_bigint::BigInt;
use rust_decimal::Decimal;

use super::{Array, ENUM_SHIFT, Native, Object, Str, Table, Tag, Value};
use crate::script::ScriptBlock;
use crate::text::time::{DateTime, TimeSpan};
use crate::text::{Text, TextBuf};
use crate::types::{self, Type};

/// What a value holds, wrapped or not.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// `$null` or "no output". [`Value::is_no_output`] tells them apart.
    Null,
    Bool(bool),
    Char(u16),
    SByte(i8),
    Byte(u8),
    Int16(i16),
    UInt16(u16),
    Int32(i32),
    UInt32(u32),
    Int64(i64),
    UInt64(u64),
    Single(f32),
    Double(f64),
    Enum(Type, i64),
    Switch(bool),
    DateTime(DateTime),
    TimeSpan(TimeSpan),
    Type(Type),
    String(&'a Str),
    Decimal(Decimal),
    BigInt(&'a BigInt),
    Array(&'a Array),
    List(&'a Array),
    Table(&'a Table),
    Object(&'a Object),
    ScriptBlock(&'a ScriptBlock),
    Native(&'a Native),
}

macro_rules! accessors {
    ($($name:ident -> $handle:ty: $($tag:ident)|+;)*) => {$(
        #[inline]
        pub fn $name(&self) -> Option<&$handle> {
            // SAFETY: that is the handle type of these tags.
            matches!(self.tag(), $(Tag::$tag)|+).then(|| unsafe { self.handle() })
        }
    )*};
}

impl Value {
    /// Once inlined, this match and the caller's become one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn view(&self) -> View<'_> {
        const STATE: &str = "the tag names the state";
        let bits = self.payload;
        // SAFETY: each tag is read with its own handle type.
        unsafe {
            match self.tag() {
                Tag::Unset | Tag::Alias | Tag::Null | Tag::NoOutput => View::Null,
                Tag::Bool => View::Bool(bits != 0),
                Tag::Char => View::Char(bits as u16),
                Tag::SByte => View::SByte(bits as i8),
                Tag::Byte => View::Byte(bits as u8),
                Tag::Int16 => View::Int16(bits as i16),
                Tag::UInt16 => View::UInt16(bits as u16),
                Tag::Int32 => View::Int32(bits as i32),
                Tag::UInt32 => View::UInt32(bits as u32),
                Tag::Int64 => View::Int64(bits as i64),
                Tag::UInt64 => View::UInt64(bits),
                Tag::Single => View::Single(f32::from_bits(bits as u32)),
                Tag::Double => View::Double(f64::from_bits(bits)),
                Tag::Enum => {
                    View::Enum(Type::from_id(self.word() as u32 >> ENUM_SHIFT), bits as i64)
                }
                Tag::Switch => View::Switch(bits != 0),
                Tag::DateTime => View::DateTime(DateTime::from_bits(bits)),
                Tag::TimeSpan => View::TimeSpan(TimeSpan(bits as i64)),
                Tag::Type => View::Type(*self.handle()),
                Tag::String => View::String(self.handle()),
                Tag::Decimal => View::Decimal(*self.as_native().expect(STATE)),
                Tag::BigInt => View::BigInt(self.as_native().expect(STATE)),
                Tag::Array | Tag::Collected => View::Array(self.handle()),
                Tag::List => View::List(self.handle()),
                Tag::Table => View::Table(self.handle()),
                Tag::Object => View::Object(self.handle()),
                Tag::ScriptBlock => View::ScriptBlock(self.handle()),
                Tag::Native | Tag::Boxed => View::Native(self.handle()),
            }
        }
    }

    accessors! {
        as_str -> Str: String;
        as_array -> Array: Array;
        as_sequence -> Array: Array | List | Collected;
        as_table -> Table: Table;
        as_object -> Object: Object;
        as_script_block -> ScriptBlock: ScriptBlock;
    }

    #[inline]
    pub fn as_i32(&self) -> Option<i32> {
        (self.tag() == Tag::Int32).then_some(self.payload as i32)
    }

    /// The number in any integer type that always fits an `i64`.
    #[inline]
    pub fn as_integer(&self) -> Option<i64> {
        (Tag::SByte..=Tag::Int64)
            .contains(&self.tag())
            .then_some(self.payload as i64)
    }

    #[inline]
    pub fn as_f64(&self) -> Option<f64> {
        (self.tag() == Tag::Double).then_some(f64::from_bits(self.payload))
    }

    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        (self.tag() == Tag::Bool).then_some(self.payload != 0)
    }

    #[inline]
    pub fn as_type(&self) -> Option<Type> {
        // SAFETY: the payload of a type value is its `Type`.
        (self.tag() == Tag::Type).then(|| unsafe { *self.handle() })
    }

    /// What `GetType()` returns. The nulls have no type.
    #[inline]
    pub fn ty(&self) -> Option<Type> {
        match self.tag() {
            Tag::Enum => Some(Type::from_id(self.word() as u32 >> ENUM_SHIFT)),
            tag => self
                .shape()
                .map(|shape| shape.ty)
                .or_else(|| Type::of_tag(tag)),
        }
    }

    /// The full name of the value's type, or `null`, for messages.
    pub fn type_name(&self) -> &'static str {
        self.ty().map_or("null", Type::full_name)
    }
}

macro_rules! from {
    ($($ty:ty => |$x:ident| $make:expr;)*) => {$(
        impl From<$ty> for Value {
            #[inline]
            fn from($x: $ty) -> Value {
                $make
            }
        }
    )*};
}

from! {
    bool => |x| Value::scalar(Tag::Bool, x.into());
    i8 => |x| Value::scalar(Tag::SByte, x as u64);
    u8 => |x| Value::scalar(Tag::Byte, x.into());
    i16 => |x| Value::scalar(Tag::Int16, x as u64);
    u16 => |x| Value::scalar(Tag::UInt16, x.into());
    i32 => |x| Value::scalar(Tag::Int32, x as u64);
    u32 => |x| Value::scalar(Tag::UInt32, x.into());
    i64 => |x| Value::scalar(Tag::Int64, x as u64);
    u64 => |x| Value::scalar(Tag::UInt64, x);
    f32 => |x| Value::scalar(Tag::Single, x.to_bits().into());
    f64 => |x| Value::scalar(Tag::Double, x.to_bits());
    // Lengths, counts and indexes are `Int32` in .NET.
    usize => |x| i32::try_from(x).map_or_else(|_| Value::from(x as i64), Value::from);
    DateTime => |x| Value::scalar(Tag::DateTime, x.to_bits());
    TimeSpan => |x| Value::scalar(Tag::TimeSpan, x.ticks() as u64);
    Type => |x| Value::scalar(Tag::Type, x.address() as u64);
    Decimal => |x| Native::number(Tag::Decimal, types::DECIMAL.ty(), x).into();
    BigInt => |x| Native::number(Tag::BigInt, types::BIG_INTEGER.ty(), x).into();
    &str => |x| Str::from(x).into();
    String => |x| Str::from(x).into();
    Text<'_> => |x| Str::new(x).into();
    TextBuf => |x| Str::from(x).into();
    Vec<Value> => |x| Array::from_iter(x).into();
    &Value => |x| x.clone();
}

/// `None` is `$null`.
impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::NULL, Into::into)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.view() {
            View::String(text) => text.fmt(f),
            View::Double(number) => number.fmt(f),
            _ if self.is_heap() => f.write_str(self.type_name()),
            _ => write!(f, "{:?}({})", self.tag(), self.payload as i64),
        }
    }
}
