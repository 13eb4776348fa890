//! The kinds of value, and the lattice of sets of them that inference and profiles share.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign};

macro_rules! tags {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What a value is. Tags from [`Tag::String`] on point to a counted heap cell.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum Tag { $($(#[$doc])* $name,)* }

        impl Tag {
            /// Every tag, in numeric order.
            pub const ALL: &[Tag] = &[$(Tag::$name,)*];
        }

        impl Types {
            $(
                #[allow(non_upper_case_globals)]
                pub const $name: Types = Types::of(Tag::$name);
            )*
        }
    };
}

tags! {
    /// A variable that does not exist in this frame. Scripts never see it.
    Unset,
    /// A variable of a dot-sourced frame: the address of the slot that really holds it.
    Alias,
    Null,
    /// What a command that wrote nothing evaluates to (`AutomationNull`).
    NoOutput,
    Bool,
    Char,
    SByte,
    Byte,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Single,
    Double,
    Enum,
    Switch,
    DateTime,
    TimeSpan,
    Type,
    String,
    Decimal,
    BigInt,
    /// A fixed-size array of any rank and element type.
    Array,
    /// A growable indexed collection: `List[T]`, `ArrayList`, `Collection[T]`.
    List,
    /// A hashed dictionary: `Hashtable`, `OrderedDictionary`, `Dictionary[K,V]`.
    Table,
    /// Anything with a shape and slots: a custom object, a class instance, an exception.
    Object,
    ScriptBlock,
    /// A .NET object whose state is a Rust struct.
    Native,
    /// The array of an output capture that is still collecting. Scripts never see it.
    Collected,
    /// A variable that moved out of its slot, because it has options or something refers to it.
    Boxed,
}

impl Tag {
    pub const fn is_heap(self) -> bool {
        self as u8 >= Tag::String as u8
    }

    /// Whether arrays of this type hold bare elements, and if so their size in bytes.
    pub const fn raw_size(self) -> Option<usize> {
        match self {
            Tag::Bool | Tag::SByte | Tag::Byte => Some(1),
            Tag::Char | Tag::Int16 | Tag::UInt16 => Some(2),
            Tag::Int32 | Tag::UInt32 | Tag::Single => Some(4),
            Tag::Int64 | Tag::UInt64 | Tag::Double => Some(8),
            _ => None,
        }
    }
}

/// A set of tags. The low half has a bit for each bare tag, and the high half a bit for the same
/// tag wrapped in a `PSObject`, so that recording a value is one shift by its tag word.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Types(pub u64);

impl Types {
    pub const NONE: Types = Types(0);
    /// Whatever a slot may hold.
    pub const SLOT: Types = Types(u64::MAX);
    /// What a slot holds when the variable's value is somewhere else.
    pub const INDIRECT: Types = Types::Unset.or(Types::Alias).or(Types::Boxed);
    /// Whatever a script can compute.
    pub const ANY: Types = Types::SLOT.without(Types::INDIRECT.or(Types::Collected));
    pub const NULLS: Types = Types::Null.or(Types::NoOutput);
    pub const INTEGERS: Types = Types::Int32.or(Types::Int64);
    /// The numbers that arithmetic has fast paths for.
    pub const NUMBERS: Types = Types::INTEGERS.or(Types::Double);
    pub const HEAP: Types = Types((u32::MAX << Tag::String as u32) as u64).maybe_wrapped();
    /// The values that output may unroll.
    pub const ENUMERABLE: Types = Types::Array
        .or(Types::List)
        .or(Types::Object)
        .or(Types::Native);

    pub const fn of(tag: Tag) -> Types {
        Types(1 << tag as u32)
    }

    pub const fn or(self, other: Types) -> Types {
        Types(self.0 | other.0)
    }

    /// The set less the given tags, wrapped or not.
    pub const fn without(self, other: Types) -> Types {
        Types(self.0 & !other.maybe_wrapped().0)
    }

    /// The part of the set that has one of the given tags, wrapped or not.
    pub const fn only(self, other: Types) -> Types {
        Types(self.0 & other.maybe_wrapped().0)
    }

    /// The same tags, none of them wrapped.
    pub const fn bare(self) -> Types {
        Types((self.0 | self.0 >> 32) & u32::MAX as u64)
    }

    /// The same tags, all of them wrapped.
    pub const fn wrapped(self) -> Types {
        Types(self.bare().0 << 32)
    }

    pub const fn maybe_wrapped(self) -> Types {
        self.bare().or(self.wrapped())
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether the set has a member, and every member has one of the given tags.
    pub const fn is(self, other: Types) -> bool {
        !self.is_empty() && self.without(other).is_empty()
    }

    /// Whether some member has one of the given tags.
    pub const fn may_be(self, other: Types) -> bool {
        !self.only(other).is_empty()
    }

    /// The order of the lattice, which unlike [`Types::is`] tells wrapped from bare.
    pub const fn within(self, other: Types) -> bool {
        self.0 & !other.0 == 0
    }

    /// The one tag that all members have.
    pub fn tag(self) -> Option<Tag> {
        let bits = self.bare().0;
        (bits.count_ones() == 1).then(|| Tag::ALL[bits.trailing_zeros() as usize])
    }

    pub fn tags(self) -> impl Iterator<Item = Tag> {
        let all = Tag::ALL.iter().copied();
        all.filter(move |&tag| self.may_be(Types::of(tag)))
    }
}

impl BitOr for Types {
    type Output = Types;
    fn bitor(self, other: Types) -> Types {
        self.or(other)
    }
}

impl BitOrAssign for Types {
    fn bitor_assign(&mut self, other: Types) {
        self.0 |= other.0;
    }
}

impl BitAnd for Types {
    type Output = Types;
    fn bitand(self, other: Types) -> Types {
        Types(self.0 & other.0)
    }
}

impl fmt::Display for Types {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("Never");
        }
        if Types::ANY.bare().within(self.bare()) {
            return f.write_str("Any");
        }
        let names: Vec<String> = self.tags().map(|tag| format!("{tag:?}")).collect();
        f.write_str(&names.join("|"))
    }
}

impl fmt::Debug for Types {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
