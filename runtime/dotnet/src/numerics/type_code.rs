//! `System.TypeCode`, which names the types that `Convert` knows.

use psjit_core::types::{Members, Type, TypeDef};
use psjit_core::value::{Tag, Value};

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

pub fn members(m: &mut Members) {
    m.method("GetTypeCode(): TypeCode", of);
}
