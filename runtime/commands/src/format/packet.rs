//! Formatted objects, as they travel from a `Format-*` cmdlet to whatever prints them.
//!
//! A document is `Start`, one or more groups of entries, and `End`. Out-of-band packets can come
//! anywhere, inside a document or not.

use psjit_core::types::TypeDef;
use psjit_core::value::{NativeObject, Str, Value};

#[derive(Clone)]
pub enum Packet {
    Start(Form),
    /// With the group's heading, if the document is grouped.
    GroupStart(Option<Str>),
    Entry(Entry),
    GroupEnd,
    End,
    /// Out of band: text that is printed as it is, however long.
    Text(Str),
    /// Out of band: an object that does not belong in the document's view.
    Stranger(Vec<Field>),
}

#[derive(Clone)]
pub enum Form {
    Table(TableForm),
    List,
    /// With the number of columns, or none to fit in as many as possible.
    Wide(Option<usize>),
    Custom,
}

#[derive(Clone)]
pub struct TableForm {
    pub headers: Vec<Header>,
    pub options: TableOptions,
}

#[derive(Clone, Copy, Default)]
pub struct TableOptions {
    pub auto_size: bool,
    pub hides_header: bool,
    pub repeats_header: bool,
    pub wraps: bool,
}

#[derive(Clone)]
pub struct Header {
    pub label: Str,
    /// Zero leaves the width to the layout.
    pub width: usize,
    pub alignment: Alignment,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Center,
    Right,
}

#[derive(Clone)]
pub enum Entry {
    Row(Vec<Str>),
    Fields(Vec<Field>),
    /// An item of a wide or custom document.
    Text(Str),
}

#[derive(Clone)]
pub struct Field {
    pub label: Str,
    pub value: Str,
}

macro_rules! packet_types {
    ($($def:ident $name:literal;)*) => {$(
        static $def: TypeDef =
            TypeDef::class(concat!("Microsoft.PowerShell.Commands.Internal.Format.", $name));
    )*};
}

packet_types! {
    START "FormatStartData";
    GROUP_START "GroupStartData";
    ENTRY "FormatEntryData";
    GROUP_END "GroupEndData";
    END "FormatEndData";
}

impl NativeObject for Packet {}

impl From<Packet> for Value {
    fn from(packet: Packet) -> Value {
        let def = match packet {
            Packet::Start(_) => &START,
            Packet::GroupStart(_) => &GROUP_START,
            Packet::Entry(_) | Packet::Text(_) | Packet::Stranger(_) => &ENTRY,
            Packet::GroupEnd => &GROUP_END,
            Packet::End => &END,
        };
        Value::native(def.ty(), packet)
    }
}
