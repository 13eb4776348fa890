//! What the translator knows of a value, and of each register.

use cranelift_codegen::ir;
use psjit_core::types::Type;
use psjit_core::value::{Shape, Tag, Types, Value, word};

use crate::links::LinkId;

/// One word of a value. Constants stay symbolic, so they cost nothing until they are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Number(u64),
    Link(LinkId),
    /// An `i64`, or for the payload of a double possibly an `f64`.
    Computed(ir::Value),
    /// It differs between the paths that meet at a join.
    Varying,
}

/// What keeps a heap value alive. Only [`Keeper::Own`] costs a count, and the translator takes one
/// for a borrowed value just when its keeper is about to let go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keeper {
    Own,
    /// A constant of the code.
    Forever,
    /// The register at this index, which holds the same value.
    Register(usize),
    /// Some object or other frame, until anything is overwritten, released or called.
    Heap,
}

#[derive(Clone, Copy)]
pub enum Known {
    Nothing,
    Constant(&'static Value),
    Type(Type),
}

#[derive(Clone, Copy)]
pub struct Val {
    pub types: Types,
    /// The shape that it has if it is a container at all.
    pub shape: Option<&'static Shape>,
    pub word: Word,
    pub payload: Word,
    pub keeper: Keeper,
    pub known: Known,
}

/// The tag word that all values of these types have, if they have the same.
pub fn word_of(types: Types) -> Option<Word> {
    let tag = types
        .tag()
        .filter(|&tag| types == types.bare() && !matches!(tag, Tag::Enum | Tag::Alias))?;
    Some(Word::Number(word(tag)))
}

pub const SEQUENCES: Types = Types::Array.or(Types::List);
/// The types whose values have a shape.
pub const CONTAINERS: Types = Types::Array
    .or(Types::List)
    .or(Types::Table)
    .or(Types::Object)
    .or(Types::Native);
/// The types whose values have no script code behind them, and hold no other values.
pub const INERT: Types = Types::ANY.without(CONTAINERS.or(Types::ScriptBlock));

impl Val {
    pub const NULL: Val = Val::immediate(Tag::Null, 0);
    pub const NO_OUTPUT: Val = Val::immediate(Tag::NoOutput, 0);
    pub const UNSET: Val = Val::immediate(Tag::Unset, 0);

    pub const fn immediate(tag: Tag, payload: u64) -> Val {
        Val::bare(tag, Word::Number(payload))
    }

    pub const fn bare(tag: Tag, payload: Word) -> Val {
        Val {
            types: Types::of(tag),
            shape: None,
            word: Word::Number(word(tag)),
            payload,
            keeper: Keeper::Own,
            known: Known::Nothing,
        }
    }

    pub fn computed(tag: Tag, payload: ir::Value) -> Val {
        Val::bare(tag, Word::Computed(payload))
    }

    pub fn of_words(types: Types, word: ir::Value, payload: ir::Value, keeper: Keeper) -> Val {
        let word = word_of(types).unwrap_or(Word::Computed(word));
        Val {
            types,
            shape: None,
            word,
            payload: Word::Computed(payload),
            keeper,
            known: Known::Nothing,
        }
    }

    pub fn is(self, types: Types) -> bool {
        self.types.is(types)
    }

    pub fn may_be(self, types: Types) -> bool {
        self.types.may_be(types)
    }

    pub fn may_be_heap(self) -> bool {
        self.may_be(Types::HEAP)
    }

    pub fn may_be_wrapped(self) -> bool {
        self.types != self.types.bare()
    }

    /// The same, with no keeper if it needs none.
    pub fn settled(self) -> Val {
        if self.may_be_heap() {
            self
        } else {
            self.kept_by(Keeper::Own)
        }
    }

    pub fn kept_by(self, keeper: Keeper) -> Val {
        Val { keeper, ..self }
    }

    /// The same value without its `PSObject`. It must have one tag, which is not that of an enum.
    pub fn unwrapped(self) -> Val {
        let types = self.types.bare();
        Val {
            types,
            word: word_of(types).unwrap_or(self.word),
            ..self
        }
    }

    pub fn integer(self) -> Option<i64> {
        match self.payload {
            Word::Number(number) if self.is(Types::INTEGERS) => Some(number as i64),
            _ => None,
        }
    }

    pub fn constant(self) -> Option<&'static Value> {
        if let Known::Constant(value) = self.known {
            Some(value)
        } else {
            None
        }
    }

    pub fn known_type(self) -> Option<Type> {
        if let Known::Type(ty) = self.known {
            Some(ty)
        } else {
            None
        }
    }
}

/// Where a register's value is.
#[derive(Clone, Copy)]
pub enum Held {
    /// A temporary that is not in use.
    Dead,
    /// In the unit's frame, which owns it. The words may also be at hand.
    Stored {
        types: Types,
        shape: Option<&'static Shape>,
        words: Option<(Word, Word)>,
    },
    /// Only in machine registers, as temporaries and everything in an inlined call are.
    Loose(Val),
}

impl Held {
    pub fn stored(types: Types) -> Held {
        Held::Stored {
            types,
            shape: None,
            words: None,
        }
    }

    pub fn stored_as(value: Val) -> Held {
        Held::Stored {
            types: value.types,
            shape: value.shape,
            words: Some((value.word, value.payload)),
        }
    }

    pub fn types(self) -> Types {
        match self {
            Held::Dead => Types::Unset,
            Held::Stored { types, .. } => types,
            Held::Loose(value) => value.types,
        }
    }
}

#[derive(Clone)]
pub struct State {
    /// The registers of the unit's frame, then those of each inlined call. What lies between and
    /// after them is only being kept alive.
    pub registers: Vec<Held>,
    /// Whether other code has seen the frame, and so may have given it extras.
    pub is_exposed: bool,
    /// Grows with everything that cannot be done twice.
    pub effects: u32,
}
