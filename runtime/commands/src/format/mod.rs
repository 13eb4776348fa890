//! Output formatting, and the cmdlets that control it.
//!
//! Formatting has two halves. [`shaping`] picks a view for a stream of objects and reduces each to
//! strings, in [`packet`]s. [`layout`] knows the width of the page, and turns packets into lines.
//! A `Format-*` cmdlet is the first half alone, and an `Out-*` cmdlet is both: a [`Page`].

mod format_custom;
mod format_list;
mod format_table;
mod format_wide;
mod get_error;
mod layout;
mod out_default;
mod out_file;
mod out_host;
mod out_string;
mod packet;
mod page;
mod shaping;
mod stage;
pub mod style;

pub use layout::cells;
use page::Page;
use psjit_core::command::Cmdlet;
use psjit_core::scope::Options;
use psjit_core::{host, variables};

pub static CMDLETS: &[&Cmdlet] = &[
    &format_custom::CMDLET,
    &format_list::CMDLET,
    &format_table::CMDLET,
    &format_wide::CMDLET,
    &get_error::CMDLET,
    &out_default::CMDLET,
    &out_file::CMDLET,
    &out_host::CMDLET,
    &out_string::CMDLET,
    &out_string::STREAM_CMDLET,
];

pub fn install() {
    variables::add(("PSStyle", Options::CONSTANT, style::variable));
    host::set_formatter(|| Box::new(Page::for_host()));
}
