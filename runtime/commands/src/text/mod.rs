//! Cmdlets for text, dates, chance and the console.

mod clear_host;
mod convert_from_markdown;
mod convert_from_secure_string;
mod convert_to_secure_string;
mod format_hex;
mod get_culture;
mod get_date;
mod get_file_hash;
mod get_random;
mod get_time_zone;
mod get_uptime;
mod join_string;
mod measure_command;
mod new_guid;
mod new_time_span;
mod read_host;
mod select_string;
mod sources;
mod start_sleep;
mod unix_format;

use psjit_core::command::Cmdlet;
use psjit_core::types::Library;

pub static CMDLETS: &[&Cmdlet] = &[
    &clear_host::CMDLET,
    &convert_from_markdown::CMDLET,
    &convert_from_secure_string::CMDLET,
    &convert_to_secure_string::CMDLET,
    &format_hex::CMDLET,
    &get_culture::CMDLET,
    &get_culture::UI_CMDLET,
    &get_date::CMDLET,
    &get_file_hash::CMDLET,
    &get_random::CMDLET,
    &get_random::SECURE_CMDLET,
    &get_time_zone::CMDLET,
    &get_uptime::CMDLET,
    &join_string::CMDLET,
    &measure_command::CMDLET,
    &new_guid::CMDLET,
    &new_time_span::CMDLET,
    &read_host::CMDLET,
    &read_host::PAUSE_CMDLET,
    &select_string::CMDLET,
    &start_sleep::CMDLET,
];

pub static LIBRARY: Library = Library::of(&[
    &convert_from_markdown::MARKDOWN_INFO,
    &format_hex::BYTE_COLLECTION,
    &get_date::DISPLAY_HINT,
    &get_file_hash::FILE_HASH_INFO,
    &select_string::match_info::MATCH_INFO,
    &select_string::match_info::CONTEXT,
]);
