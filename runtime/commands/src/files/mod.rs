//! Cmdlets for files, paths and providers.
//!
//! A path names an [`item::Item`] on a [`drive::Drive`]. The file system is one provider, and the
//! others are flat stores of names. [`selection::Selection`] turns a command's path parameters
//! into items.

mod clear_content;
mod clear_item;
mod convert_path;
mod copy_item;
mod drive;
pub mod encoding;
mod get_child_item;
mod get_content;
mod get_item;
mod get_item_property;
mod get_ps_provider;
mod item;
mod join_path;
mod location;
mod move_item;
mod new_item;
mod new_temporary_file;
pub mod opening;
mod ps_drive;
mod remove_item;
mod rename_item;
mod resolve_path;
pub mod selection;
mod set_content;
mod set_item;
mod set_item_property;
mod split_path;
mod store;
mod test_path;

pub use drive::LIBRARY;
use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[
    &clear_content::CMDLET,
    &clear_item::CMDLET,
    &convert_path::CMDLET,
    &copy_item::CMDLET,
    &get_child_item::CMDLET,
    &get_content::CMDLET,
    &get_item::CMDLET,
    &get_item_property::GET_PROPERTY,
    &get_item_property::GET_VALUE,
    &get_ps_provider::CMDLET,
    &join_path::CMDLET,
    &location::GET,
    &location::POP,
    &location::PUSH,
    &location::SET,
    &move_item::CMDLET,
    &new_item::CMDLET,
    &new_temporary_file::CMDLET,
    &ps_drive::GET,
    &ps_drive::NEW,
    &ps_drive::REMOVE,
    &remove_item::CMDLET,
    &rename_item::CMDLET,
    &resolve_path::CMDLET,
    &set_content::ADD,
    &set_content::SET,
    &set_item::CMDLET,
    &set_item_property::CMDLET,
    &split_path::CMDLET,
    &test_path::CMDLET,
];
