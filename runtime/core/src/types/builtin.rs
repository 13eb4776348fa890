//! The types that the language itself refers to. The library adds most of their members.

use super::{Form, Type, TypeDef};
use crate::value::Tag;

macro_rules! primitives {
    ($($def:ident $tag:ident $name:literal $interfaces:expr;)*) => {
        $(pub static $def: TypeDef = primitive($name, Tag::$tag).implements($interfaces);)*

        pub(super) static PRIMITIVES: &[&TypeDef] = &[$(&$def),*];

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

const fn primitive(name: &'static str, tag: Tag) -> TypeDef {
    let def = TypeDef::new(name, Form::Primitive(tag));
    match tag {
        Tag::String | Tag::ScriptBlock => def,
        Tag::Type => def.extends(&TYPE_INFO),
        _ => def.extends(&VALUE_TYPE),
    }
}

const ORDERED: &str = "IComparable IFormattable IComparable[Self] IEquatable[Self]";
const NUMBER: &str = "IComparable IConvertible IFormattable IComparable[Self] IEquatable[Self]";

primitives! {
    BOOLEAN Bool "System.Boolean" "IComparable IConvertible IComparable[Self] IEquatable[Self]";
    CHAR Char "System.Char" NUMBER;
    SBYTE SByte "System.SByte" NUMBER;
    BYTE Byte "System.Byte" NUMBER;
    INT16 Int16 "System.Int16" NUMBER;
    UINT16 UInt16 "System.UInt16" NUMBER;
    INT32 Int32 "System.Int32" NUMBER;
    UINT32 UInt32 "System.UInt32" NUMBER;
    INT64 Int64 "System.Int64" NUMBER;
    UINT64 UInt64 "System.UInt64" NUMBER;
    SINGLE Single "System.Single" NUMBER;
    DOUBLE Double "System.Double" NUMBER;
    DECIMAL Decimal "System.Decimal" NUMBER;
    BIG_INTEGER BigInt "System.Numerics.BigInteger" ORDERED;
    STRING String "System.String"
        "IComparable IConvertible IEnumerable[Char] IComparable[Self] IEquatable[Self] ICloneable";
    DATE_TIME DateTime "System.DateTime" NUMBER;
    TIME_SPAN TimeSpan "System.TimeSpan" ORDERED;
    RUNTIME_TYPE Type "System.RuntimeType" "";
    SWITCH Switch "System.Management.Automation.SwitchParameter" "";
    SCRIPT_BLOCK ScriptBlock "System.Management.Automation.ScriptBlock" "";
}

/// Declares public type definitions, and a list of them all for a [`Library`](super::Library).
#[macro_export]
macro_rules! type_list {
    ($visibility:vis $list:ident; $($(#[$doc:meta])* $def:ident = $value:expr;)*) => {
        $($(#[$doc])* pub static $def: $crate::types::TypeDef = $value;)*
        $visibility static $list: &[&$crate::types::TypeDef] = &[$(&$def),*];
    };
}

/// Array types have no definitions. A library extends this one to give each its own members.
pub static EACH_ARRAY: TypeDef = TypeDef::class("T[]");

const T: &[&str] = &["T"];
const KEY_VALUE: &[&str] = &["TKey", "TValue"];
const LISTS: &str = "IList[T] IList IReadOnlyList[T]";

type_list! {
    pub(super) CLASSES;
    OBJECT = TypeDef::class("System.Object");
    VALUE_TYPE = TypeDef::class("System.ValueType");
    VOID = TypeDef::structure("System.Void");
    ENUM = TypeDef::structure("System.Enum").implements("IComparable IFormattable IConvertible");
    ARRAY = TypeDef::class("System.Array").implements("ICloneable IList");
    TYPE = TypeDef::class("System.Type");
    TYPE_INFO = TypeDef::class("System.Reflection.TypeInfo").extends(&TYPE);
    ATTRIBUTE = TypeDef::class("System.Attribute");
    NULLABLE = TypeDef::new("System.Nullable`1", Form::Nullable).generic(T).extends(&VALUE_TYPE);
    SPAN = TypeDef::structure("System.Span`1").generic(T);
    READONLY_SPAN = TypeDef::structure("System.ReadOnlySpan`1").generic(T);
    DELEGATE = TypeDef::class("System.Delegate");
    MULTICAST_DELEGATE = TypeDef::class("System.MulticastDelegate").extends(&DELEGATE);
    PS_OBJECT = TypeDef::class("System.Management.Automation.PSObject");
    CUSTOM_OBJECT = TypeDef::class("System.Management.Automation.PSCustomObject");
    PS_VARIABLE = TypeDef::class("System.Management.Automation.PSVariable");
    PS_REFERENCE = TypeDef::class("System.Management.Automation.PSReference");
    /// Its one instance reaches a native method's string parameter as a real null.
    NULL_STRING = TypeDef::class("System.Management.Automation.Language.NullString");
    ARRAY_LIST = TypeDef::new("System.Collections.ArrayList", Form::List).implements("IList ICloneable");
    LIST = TypeDef::new("System.Collections.Generic.List`1", Form::List).generic(T).implements(LISTS);
    COLLECTION = TypeDef::new("System.Collections.ObjectModel.Collection`1", Form::List)
        .generic(T)
        .implements(LISTS);
    HASHTABLE = TypeDef::new("System.Collections.Hashtable", Form::Table).implements("IDictionary ICloneable");
    ORDERED_DICTIONARY = TypeDef::new("System.Collections.Specialized.OrderedDictionary", Form::Table)
        .implements("IOrderedDictionary");
    DICTIONARY = TypeDef::new("System.Collections.Generic.Dictionary`2", Form::Table)
        .generic(KEY_VALUE)
        .implements("IDictionary[TKey,TValue] IDictionary IReadOnlyDictionary[TKey,TValue]");
    DICTIONARY_ENTRY = TypeDef::structure("System.Collections.DictionaryEntry")
        .fields(&["Key: Object settable", "Value: Object settable"]);
    KEY_VALUE_PAIR = TypeDef::structure("System.Collections.Generic.KeyValuePair`2")
        .generic(KEY_VALUE)
        .fields(&["Key: TKey", "Value: TValue"]);
}

type_list! {
    pub(super) INTERFACES;
    ICLONEABLE = TypeDef::interface("System.ICloneable");
    ICOMPARABLE = TypeDef::interface("System.IComparable");
    ICOMPARABLE_OF = TypeDef::interface("System.IComparable`1").generic(T);
    ICONVERTIBLE = TypeDef::interface("System.IConvertible");
    IDISPOSABLE = TypeDef::interface("System.IDisposable");
    IEQUATABLE_OF = TypeDef::interface("System.IEquatable`1").generic(T);
    IFORMATTABLE = TypeDef::interface("System.IFormattable");
    IFORMAT_PROVIDER = TypeDef::interface("System.IFormatProvider");
    IENUMERABLE = TypeDef::interface("System.Collections.IEnumerable");
    IENUMERATOR = TypeDef::interface("System.Collections.IEnumerator");
    ICOLLECTION = TypeDef::interface("System.Collections.ICollection").implements("IEnumerable");
    ILIST = TypeDef::interface("System.Collections.IList").implements("ICollection");
    IDICTIONARY = TypeDef::interface("System.Collections.IDictionary").implements("ICollection");
    IDICTIONARY_ENUMERATOR = TypeDef::interface("System.Collections.IDictionaryEnumerator").implements("IEnumerator");
    IORDERED_DICTIONARY = TypeDef::interface("System.Collections.Specialized.IOrderedDictionary").implements("IDictionary");
    ICOMPARER = TypeDef::interface("System.Collections.IComparer");
    IEQUALITY_COMPARER = TypeDef::interface("System.Collections.IEqualityComparer");
    IENUMERABLE_OF = TypeDef::interface("System.Collections.Generic.IEnumerable`1").generic(T).implements("IEnumerable");
    IENUMERATOR_OF = TypeDef::interface("System.Collections.Generic.IEnumerator`1").generic(T).implements("IEnumerator IDisposable");
    ICOLLECTION_OF = TypeDef::interface("System.Collections.Generic.ICollection`1").generic(T).implements("IEnumerable[T]");
    ILIST_OF = TypeDef::interface("System.Collections.Generic.IList`1").generic(T).implements("ICollection[T]");
    ISET_OF = TypeDef::interface("System.Collections.Generic.ISet`1").generic(T).implements("ICollection[T]");
    IDICTIONARY_OF = TypeDef::interface("System.Collections.Generic.IDictionary`2")
        .generic(KEY_VALUE)
        .implements("ICollection[KeyValuePair[TKey,TValue]]");
    IREADONLY_COLLECTION_OF = TypeDef::interface("System.Collections.Generic.IReadOnlyCollection`1")
        .generic(T)
        .implements("IEnumerable[T]");
    IREADONLY_LIST_OF = TypeDef::interface("System.Collections.Generic.IReadOnlyList`1")
        .generic(T)
        .implements("IReadOnlyCollection[T]");
    IREADONLY_DICTIONARY_OF = TypeDef::interface("System.Collections.Generic.IReadOnlyDictionary`2")
        .generic(KEY_VALUE)
        .implements("IReadOnlyCollection[KeyValuePair[TKey,TValue]]");
    ICOMPARER_OF = TypeDef::interface("System.Collections.Generic.IComparer`1").generic(T);
    IEQUALITY_COMPARER_OF = TypeDef::interface("System.Collections.Generic.IEqualityComparer`1").generic(T);
}

type_list! {
    pub(super) DELEGATES;
    ACTION = TypeDef::delegate("System.Action", "Invoke(): Void");
    ACTION_1 = TypeDef::delegate("System.Action`1", "Invoke(T): Void").generic(T);
    ACTION_2 = TypeDef::delegate("System.Action`2", "Invoke(T1, T2): Void").generic(&["T1", "T2"]);
    ACTION_3 = TypeDef::delegate("System.Action`3", "Invoke(T1, T2, T3): Void").generic(&["T1", "T2", "T3"]);
    ACTION_4 = TypeDef::delegate("System.Action`4", "Invoke(T1, T2, T3, T4): Void").generic(&["T1", "T2", "T3", "T4"]);
    FUNC_1 = TypeDef::delegate("System.Func`1", "Invoke(): TResult").generic(&["TResult"]);
    FUNC_2 = TypeDef::delegate("System.Func`2", "Invoke(T): TResult").generic(&["T", "TResult"]);
    FUNC_3 = TypeDef::delegate("System.Func`3", "Invoke(T1, T2): TResult").generic(&["T1", "T2", "TResult"]);
    FUNC_4 = TypeDef::delegate("System.Func`4", "Invoke(T1, T2, T3): TResult").generic(&["T1", "T2", "T3", "TResult"]);
    FUNC_5 = TypeDef::delegate("System.Func`5", "Invoke(T1, T2, T3, T4): TResult")
        .generic(&["T1", "T2", "T3", "T4", "TResult"]);
    PREDICATE = TypeDef::delegate("System.Predicate`1", "Invoke(T): Boolean").generic(T);
    COMPARISON = TypeDef::delegate("System.Comparison`1", "Invoke(T, T): Int32").generic(T);
    CONVERTER = TypeDef::delegate("System.Converter`2", "Invoke(TInput): TOutput").generic(&["TInput", "TOutput"]);
    EVENT_HANDLER = TypeDef::delegate("System.EventHandler", "Invoke(Object, EventArgs): Void");
    MATCH_EVALUATOR = TypeDef::delegate("System.Text.RegularExpressions.MatchEvaluator", "Invoke(Match): String");
}
