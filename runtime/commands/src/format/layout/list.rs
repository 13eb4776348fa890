//! The `label : value` lines of one object in a list.

use psjit_core::text::ansi;

use super::{Lines, cells};
use crate::format::packet::Field;

const SEPARATOR: &str = " : ";

/// Prints the fields and the blank line after them. `accent` is the labels' colour, or empty.
pub fn print_fields(fields: &[Field], page_width: usize, accent: &str, lines: Lines) {
    let widths = fields
        .iter()
        .map(|field| cells::width(&field.label.to_str()));
    let most = page_width.saturating_sub(SEPARATOR.len() + 1);
    let label_width = widths.max().unwrap_or(0).min(most);
    let indent = label_width + SEPARATOR.len();
    let mut line = String::new();
    for field in fields {
        let (label, value) = (field.label.to_str(), field.value.to_str());
        let label = cells::head(&label, label_width);
        line.push_str(accent);
        line.push_str(label);
        cells::pad(&mut line, label_width - cells::width(label));
        line.push_str(SEPARATOR);
        if !accent.is_empty() {
            line.push_str(ansi::RESET);
        }
        for piece in cells::wrap(&value, page_width.saturating_sub(indent)) {
            if line.is_empty() {
                cells::pad(&mut line, indent);
            }
            line.push_str(piece);
            lines(&line);
            line.clear();
        }
    }
    lines("");
}
