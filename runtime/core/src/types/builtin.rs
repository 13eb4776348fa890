//! The types that the language itself refers to. The library adds most of their members.

use super::{Form, Type, TypeDef};
use crate::value::Tag;

macro_rules! primitives {
    ($($def:ident $tag:ident $name:literal)*) => {
        $(pub static $def: TypeDef = TypeDef::new($name, Form::Primitive(Tag::$tag));)*

        impl Type {
            /// The type of all values with this tag, if they have just one.
            pub fn of_tag(tag: Tag) -> Option<Type> {
                match tag {
                    $(Tag::$tag => Some($def.ty()),)*
                    _ => None,
                }
            }
        }
    };
}

primitives! {
    BOOLEAN Bool "System.Boolean"
    CHAR Char "System.Char"
    SBYTE SByte "System.SByte"
    BYTE Byte "System.Byte"
    INT16 Int16 "System.Int16"
    UINT16 UInt16 "System.UInt16"
    INT32 Int32 "System.Int32"
    UINT32 UInt32 "System.UInt32"
    INT64 Int64 "System.Int64"
    UINT64 UInt64 "System.UInt64"
    SINGLE Single "System.Single"
    DOUBLE Double "System.Double"
    DECIMAL Decimal "System.Decimal"
    BIG_INTEGER BigInt "System.Numerics.BigInteger"
    STRING String "System.String"
    DATE_TIME DateTime "System.DateTime"
    TIME_SPAN TimeSpan "System.TimeSpan"
    RUNTIME_TYPE Type "System.RuntimeType"
    SWITCH Switch "System.Management.Automation.SwitchParameter"
    SCRIPT_BLOCK ScriptBlock "System.Management.Automation.ScriptBlock"
}

pub static OBJECT: TypeDef = TypeDef::class("System.Object");
pub static VOID: TypeDef = TypeDef::class("System.Void");
pub static ARRAY: TypeDef = TypeDef::class("System.Array");
pub static PS_OBJECT: TypeDef = TypeDef::class("System.Management.Automation.PSObject");
pub static CUSTOM_OBJECT: TypeDef = TypeDef::class("System.Management.Automation.PSCustomObject");
pub static PS_VARIABLE: TypeDef = TypeDef::class("System.Management.Automation.PSVariable");
pub static PS_REFERENCE: TypeDef = TypeDef::class("System.Management.Automation.PSReference");
pub static ARRAY_LIST: TypeDef = TypeDef::new("System.Collections.ArrayList", Form::List);
pub static HASHTABLE: TypeDef = TypeDef::new("System.Collections.Hashtable", Form::Table);
pub static ORDERED_DICTIONARY: TypeDef = TypeDef::new(
    "System.Collections.Specialized.OrderedDictionary",
    Form::Table,
);
