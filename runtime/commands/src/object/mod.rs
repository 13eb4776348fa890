//! Cmdlets that filter, reshape and inspect objects.

mod add_member;
mod compare_object;
mod for_each_object;
mod get_member;
mod get_type_data;
mod get_unique;
mod group_object;
mod key_classes;
mod measure_object;
mod new_member;
mod new_object;
mod order;
mod parallel;
mod projection;
mod remove_type_data;
mod select_object;
mod sort_object;
mod tee_object;
mod update_list;
mod update_type_data;
mod where_object;

pub use get_type_data::LIBRARY as TYPE_DATA_LIBRARY;
use psjit_core::command::Cmdlet;
use psjit_core::types::Library;

pub static CMDLETS: &[&Cmdlet] = &[
    &for_each_object::CMDLET,
    &where_object::CMDLET,
    &add_member::CMDLET,
    &get_member::CMDLET,
    &get_type_data::CMDLET,
    &remove_type_data::CMDLET,
    &update_type_data::CMDLET,
    &compare_object::CMDLET,
    &get_unique::CMDLET,
    &group_object::CMDLET,
    &measure_object::CMDLET,
    &new_object::CMDLET,
    &select_object::CMDLET,
    &sort_object::CMDLET,
    &tee_object::CMDLET,
    &update_list::CMDLET,
];

pub static LIBRARY: Library = Library::of(&[
    &get_member::MEMBER_DEFINITION,
    &get_member::VIEW_TYPES,
    &group_object::GROUP_INFO,
    &group_object::GROUP_INFO_NO_ELEMENT,
    &measure_object::MEASURE_INFO,
    &measure_object::GENERIC_INFO,
    &measure_object::OBJECT_INFO,
    &measure_object::TEXT_INFO,
]);
