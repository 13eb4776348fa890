//! `System.TypeCode`, which names the types that `Convert` knows.

use psjit_core::types::{Call, Members, Type, TypeDef};
use psjit_core::value::{Tag, Value};

use super::conversion::change_type;
use crate::text::culture_info::culture_of;
use crate::value_type::for_types;

/// The types that `IConvertible` leads to, except for `String`.
pub const PRIMITIVES: &str =
    "Boolean Char SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64 Single Double Decimal DateTime";

pub static TYPE_CODE: TypeDef = TypeDef::enumeration(
    "System.TypeCode",
    "Empty=0 Object=1 DBNull=2 Boolean=3 Char=4 SByte=5 Byte=6 Int16=7 UInt16=8 Int32=9 UInt32=10 \
     Int64=11 UInt64=12 Single=13 Double=14 Decimal=15 DateTime=16 String=18",
);

pub fn of(value: &Value) -> Value {
    of_type(value.ty())
}

pub fn of_type(subject: Option<Type>) -> Value {
    let ty = TYPE_CODE.ty();
    let code = |own: Type| {
        ty.enum_info()?
            .value_of(&own.underlying().unwrap_or(own).name().into())
    };
    Value::enumeration(ty, subject.map_or(0, |own| code(own).unwrap_or(1)))
}

/// The tag of the type that a code names, unless it names no primitive type.
pub fn tag(code: i64) -> Option<Tag> {
    Type::named(&TYPE_CODE.ty().enum_info()?.name_of(code)?.to_str())?.tag()
}

/// The members of `IConvertible`.
pub fn members(m: &mut Members) {
    m.raw(
        for_types("To#(IFormatProvider): #", PRIMITIVES),
        |call: Call| {
            let tag = call
                .overload
                .returns
                .tag()
                .expect("the targets are primitive types");
            change_type(call.this, tag, culture_of(call.arguments.first()))
        },
    );
    m.method("GetTypeCode(): TypeCode", of);
}
