//! Cmdlets that convert objects to and from data formats.

mod clixml;
mod convert_from_clixml;
mod convert_from_csv;
mod convert_from_json;
mod convert_from_string_data;
mod convert_to_clixml;
mod convert_to_csv;
mod convert_to_html;
mod convert_to_json;
mod convert_to_xml;
mod csv;
mod export_clixml;
mod export_csv;
mod import_clixml;
mod import_csv;
mod import_powershell_data_file;
mod json;
mod select_xml;
mod test_json;

use psjit_core::command::{Cmdlet, Context};
use psjit_core::types::Library;
use psjit_core::value::View;

pub static CMDLETS: &[&Cmdlet] = &[
    &convert_from_clixml::CMDLET,
    &convert_from_csv::CMDLET,
    &convert_from_json::CMDLET,
    &convert_from_string_data::CMDLET,
    &convert_to_clixml::CMDLET,
    &convert_to_csv::CMDLET,
    &convert_to_html::CMDLET,
    &convert_to_json::CMDLET,
    &convert_to_xml::CMDLET,
    &export_clixml::CMDLET,
    &export_csv::CMDLET,
    &import_clixml::CMDLET,
    &import_csv::CMDLET,
    &import_powershell_data_file::CMDLET,
    &select_xml::CMDLET,
    &test_json::CMDLET,
];

pub static LIBRARY: Library = Library::of(&[
    &clixml::SERIALIZER,
    &convert_from_json::ORDERED_HASHTABLE,
    &select_xml::SELECT_XML_INFO,
]);

/// The character given as `-Delimiter`.
fn delimiter(cx: &Context) -> Option<char> {
    match cx.get("Delimiter")?.view() {
        View::Char(unit) => char::from_u32(unit.into()),
        _ => None,
    }
}
