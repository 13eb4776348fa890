//! Arrays, lists, dictionaries, sets, queues, comparers and tuples.

mod array;
mod array_list;
mod bit_array;
pub(crate) mod bounds;
mod buffer;
mod concurrent;
pub(crate) mod copying;
mod deque;
mod dictionary;
pub(crate) mod entries;
pub(crate) mod equality;
mod guarded;
pub(crate) mod hash_set;
pub(crate) mod hashtable;
mod heap;
pub(crate) mod items;
mod lazy;
mod linked_list;
pub(crate) mod list;
pub mod list_view;
pub(crate) mod order;
mod ordered_dictionary;
mod priority_queue;
mod queue;
mod read_only_dictionary;
pub(crate) mod record;
mod searching;
pub(crate) mod set_algebra;
mod sorted_dictionary;
mod sorted_entries;
mod sorted_list;
mod sorted_map;
mod sorted_set;
mod sorting;
mod specialized;
mod stack;
mod string_comparer;
mod structural;
mod table_view;
pub mod tuple;

use psjit_core::types::{self, Library};

pub static LIBRARY: Library = Library {
    types: &[
        &bit_array::BIT_ARRAY,
        &buffer::BUFFER,
        &concurrent::BAG,
        &concurrent::DICTIONARY,
        &concurrent::QUEUE,
        &concurrent::STACK,
        &copying::ARRAY_TYPE_MISMATCH,
        &entries::KEY_VALUE_PAIRS,
        &equality::EQUALITY_COMPARER,
        &equality::REFERENCE_COMPARER,
        &hash_set::HASH_SET,
        &lazy::LAZY,
        &linked_list::LINKED_LIST,
        &linked_list::NODE,
        &list_view::ARRAY_SEGMENT,
        &list_view::READ_ONLY_COLLECTION,
        &order::CASE_INSENSITIVE_COMPARER,
        &order::COMPARER,
        &order::COMPARER_OF,
        &priority_queue::PRIORITY_QUEUE,
        &queue::QUEUE,
        &queue::QUEUE_OF,
        &read_only_dictionary::READ_ONLY_DICTIONARY,
        &sorted_dictionary::SORTED_DICTIONARY,
        &sorted_list::SORTED_LIST,
        &sorted_list::SORTED_LIST_OF,
        &sorted_set::SORTED_SET,
        &specialized::NAME_VALUE_COLLECTION,
        &specialized::STRING_COLLECTION,
        &stack::STACK,
        &stack::STACK_OF,
        &string_comparer::STRING_COMPARER,
        &structural::STRUCTURAL_COMPARISONS,
    ],
    extensions: &[
        (&types::ARRAY, array::members),
        (&types::EACH_ARRAY, array::typed_members),
        (&types::ARRAY_LIST, array_list::members),
        (&types::COLLECTION, list::collection_members),
        (&types::DICTIONARY, dictionary::members),
        (&types::DICTIONARY_ENTRY, entries::entry_members),
        (&types::HASHTABLE, hashtable::members),
        (&types::KEY_VALUE_PAIR, entries::pair_members),
        (&types::LIST, list::members),
        (&types::ORDERED_DICTIONARY, ordered_dictionary::members),
    ],
};
