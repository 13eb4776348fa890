//! Columns of fixed widths, and the rows of a table or a wide listing in them.

use psjit_core::value::Str;

use super::{Lines, cells};
use crate::format::packet::Alignment;

/// A narrower page shows no table at all.
const NARROWEST_PAGE: usize = 5;

pub struct Grid {
    /// The columns that fit on the page.
    columns: Vec<(usize, Alignment)>,
    has_lost_columns: bool,
    line: String,
}

impl Grid {
    /// Columns of width zero share the room that the others leave.
    pub fn new(mut columns: Vec<(usize, Alignment)>, page_width: usize) -> Grid {
        let count = columns.len();
        if page_width < NARROWEST_PAGE {
            columns.clear();
        }
        share_room(&mut columns, page_width);
        trim_to_fit(&mut columns, page_width);
        Grid {
            has_lost_columns: columns.len() < count,
            columns,
            line: String::new(),
        }
    }

    /// Prints one line, cutting the values that are too long for it.
    pub fn print_row(&mut self, values: &[Str], lines: Lines) {
        if self.columns.is_empty() {
            return;
        }
        self.line.clear();
        let mut due = 0;
        for (index, &(width, alignment)) in self.columns.iter().enumerate() {
            cells::pad(&mut self.line, due + usize::from(index > 0));
            let value = values.get(index).map(Str::to_str).unwrap_or_default();
            due = cells::fit(&mut self.line, &value, width, alignment);
        }
        // Only the table's true last column goes without its padding.
        if self.has_lost_columns {
            cells::pad(&mut self.line, due);
        }
        lines(&self.line);
    }

    /// Prints as many lines as the longest value needs.
    pub fn print_wrapped_row(&mut self, values: &[Str], lines: Lines) {
        let values: Vec<_> = values.iter().map(Str::to_str).collect();
        let wrapped = values.iter().zip(&self.columns);
        let wrapped: Vec<_> = wrapped
            .map(|(value, &(width, _))| cells::wrap(value, width))
            .collect();
        let height = wrapped.iter().map(Vec::len).max().unwrap_or(0);
        for row in 0..height {
            self.line.clear();
            let mut due = 0;
            for (pieces, &(width, alignment)) in wrapped.iter().zip(&self.columns) {
                let Some(piece) = pieces.get(row) else {
                    due += width + 1;
                    continue;
                };
                cells::pad(&mut self.line, due);
                due = cells::fit(&mut self.line, piece, width, alignment) + 1;
            }
            lines(if height > 1 {
                self.line.trim_end()
            } else {
                &self.line
            });
        }
    }

    /// Prints the dashes under each label.
    pub fn print_rule(&mut self, labels: &[Str], lines: Lines) {
        let dashes = labels.iter().zip(&self.columns);
        let dashes: Vec<Str> = dashes
            .map(|(label, &(width, _))| "-".repeat(cells::width(&label.to_str()).min(width)).into())
            .collect();
        self.print_row(&dashes, lines);
    }
}

fn total_width(columns: &[(usize, Alignment)]) -> usize {
    let widths = columns.iter().map(|(width, _)| width.max(&1) + 1);
    widths.sum::<usize>().saturating_sub(1)
}

fn share_room(columns: &mut [(usize, Alignment)], page_width: usize) {
    let spare = page_width.saturating_sub(total_width(columns));
    let count = columns.iter().filter(|(width, _)| *width == 0).count();
    let flexible = columns.iter_mut().filter(|(width, _)| *width == 0);
    for (index, (width, _)) in flexible.enumerate() {
        *width = 1 + spare / count + usize::from(index < spare % count);
    }
}

/// Narrows the last column, and drops it if that is not enough.
fn trim_to_fit(columns: &mut Vec<(usize, Alignment)>, page_width: usize) {
    let mut start = 0;
    columns.retain_mut(|(width, _)| {
        let room = page_width.saturating_sub(start);
        start += *width + 1;
        *width = room.min(*width);
        room > 0
    });
}
