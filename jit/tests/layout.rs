//! What native code assumes of the runtime's layout, where no `offset_of!` says it.

#![allow(unsafe_code)]

use psjit_core::frame::{Bits, Frame};
use psjit_core::script::Placement;
use psjit_core::types::Type;
use psjit_core::value::heap::{self, Header};
use psjit_core::value::{
    Array, HEAP_BIT, Object, Str, TAG_MASK, Table, Tag, Types, Value, WRAPPED_BIT, word,
};

/// Loads as native code does. Each test gives an address inside something that it keeps alive.
fn load<T: Copy>(base: u64, offset: usize) -> T {
    // SAFETY: the address is inside a live cell or value.
    unsafe { ((base as usize + offset) as *const T).read_unaligned() }
}

#[test]
fn a_value_is_its_word_and_then_its_payload() {
    let value = Value::from(-7);
    let words: [u64; 2] = load(&raw const value as u64, 0);
    assert_eq!(words, [word(Tag::Int32), -7_i64 as u64]);
    assert_eq!((size_of::<Value>(), size_of::<Bits>()), (16, 16));
}

#[test]
fn a_word_is_its_own_bit_number_in_a_set_of_types() {
    for &tag in Tag::ALL {
        let (bare, wrapped) = (word(tag), word(tag) | WRAPPED_BIT);
        assert_eq!(Types(1 << (bare % 64)), Types::of(tag));
        assert_eq!(Types(1 << (wrapped % 64)), Types::of(tag).wrapped());
        assert_eq!(
            (wrapped & TAG_MASK, bare & HEAP_BIT != 0),
            (tag as u64, tag.is_heap())
        );
        assert!(
            bare > psjit_core::tiering::RESUME,
            "{tag:?} would read as a failure or an exit"
        );
    }
}

#[test]
fn a_cell_starts_with_its_count() {
    let object = Value::from(Object::custom([("a", Value::from(1))]));
    let cell = object.payload();
    let size = Object::INLINE_OFFSET + size_of::<Value>();
    assert_eq!(load::<u64>(cell, 0), Header::fresh_word(Tag::Object, size));
    assert_eq!(
        load::<u64>(cell, Object::SLOTS_OFFSET),
        cell + Object::INLINE_OFFSET as u64
    );
    let copy = object.clone();
    assert_eq!(load::<u32>(cell, 0), 2);
    drop((object, copy));
    assert_eq!(load::<u64>(heap::free_list_address(size) as u64, 0), cell);
}

#[test]
fn characters_follow_a_strings_header() {
    let [narrow, wide] = ["ab", "a\u{20ac}"].map(Value::from);
    assert_eq!(load::<u32>(wide.payload(), Str::LEN_OFFSET), 2);
    assert_eq!(load::<[u8; 2]>(narrow.payload(), Str::DATA_OFFSET), *b"ab");
    assert_eq!(
        load::<[u16; 2]>(wide.payload(), Str::DATA_OFFSET),
        [0x61, 0x20ac]
    );
}

#[test]
fn an_arrays_fields_have_the_widths_that_are_stored() {
    let array = Value::from(Array::of(Type::object_array(), [5, 6]));
    let cell = array.payload();
    assert_eq!(load::<u64>(cell, Array::LEN_OFFSET), 2);
    assert_eq!(load::<u32>(cell, Array::CAPACITY_OFFSET), 2);
    assert_eq!(load::<u64>(cell, Array::DIMENSIONS_OFFSET), 0);
    assert_eq!(
        load::<[u64; 2]>(load(cell, Array::DATA_OFFSET), 16),
        [word(Tag::Int32), 6]
    );
}

#[test]
fn a_tables_entry_starts_with_its_key() {
    let (table, key) = (Table::hashtable(), Value::from("b"));
    table
        .set("a", 1)
        .and(table.set(key.clone(), 2))
        .expect("strings are keys");
    let table = Value::from(table);
    let entry = load::<u64>(table.payload(), Table::ENTRIES_OFFSET) + Table::ENTRY_SIZE as u64;
    assert_eq!(
        load::<[u64; 2]>(entry, 0),
        [word(Tag::String), key.payload()]
    );
    assert_eq!(
        load::<[u64; 2]>(entry, Table::ENTRY_VALUE_OFFSET),
        [word(Tag::Int32), 2]
    );
}

#[test]
fn one_zero_word_starts_a_frame() {
    let word = Frame::PC_OFFSET..Frame::PC_OFFSET + 8;
    assert!(
        word.contains(&Frame::NOTICES_OFFSET)
            && word.contains(&std::mem::offset_of!(Frame, placement))
    );
    assert_eq!(Placement::Child as u8, 0);
}
