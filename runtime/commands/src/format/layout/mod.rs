//! Turns packets into the lines of a page of some width.
//!
//! A table that leaves its widths open is held back until its group ends, together with any text
//! that comes between its rows, and is then sized to its content.

pub mod cells;
mod grid;
mod list;

use std::time::{Duration, Instant};

use grid::Grid;
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::host;
use psjit_core::text::ansi::{self, Rendering};
use psjit_core::value::Str;

use super::packet::{Alignment, Entry, Field, Form, Packet, TableForm};
use super::style;

/// Receives lines, without their terminators.
pub type Lines<'a> = &'a mut dyn FnMut(&str);

/// How long the host waits for more rows before it settles a table's widths.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    /// Somebody may be watching, so rows cannot wait for ever.
    Host,
    Text,
}

pub struct Layout {
    width: usize,
    medium: Medium,
    /// The form of the open document.
    form: Option<Form>,
    held: Option<Held>,
    /// The columns of the open group of a table or a wide listing.
    grid: Option<Grid>,
    rows_since_header: usize,
    /// The items of a wide listing's unfinished row, and how many make a row.
    wide_row: Vec<Str>,
    wide_columns: usize,
}

struct Held {
    packets: Vec<Packet>,
    deadline: Option<Instant>,
}

impl Layout {
    pub fn new(width: usize, medium: Medium) -> Layout {
        Layout {
            width,
            medium,
            form: None,
            held: None,
            grid: None,
            rows_since_header: 0,
            wide_row: Vec::new(),
            wide_columns: 0,
        }
    }

    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    pub fn add(&mut self, packet: Packet, lines: Lines) -> Result<()> {
        if self.form.is_none() && matches!(packet, Packet::Entry(_) | Packet::GroupStart(_)) {
            let message =
                "Formatted output has lost its start. Put the Format command last in its pipeline.";
            let error = exceptions::INVALID_OPERATION.error(message);
            return Err(error
                .id("ConsoleLineOutputOutOfSequencePacket")
                .category(Category::InvalidData));
        }
        match (&mut self.held, packet) {
            (Some(held), packet @ (Packet::Entry(_) | Packet::Text(_) | Packet::Stranger(_))) => {
                held.packets.push(packet);
                if held
                    .deadline
                    .is_some_and(|deadline| Instant::now() > deadline)
                {
                    self.release(lines);
                }
            }
            (_, packet) => {
                self.release(lines);
                self.print(packet, lines);
            }
        }
        Ok(())
    }

    /// Settles the columns by what has been held back, and prints it.
    pub fn release(&mut self, lines: Lines) {
        let Some(Held { packets, .. }) = self.held.take() else {
            return;
        };
        match &self.form {
            Some(Form::Table(table)) => self.open_table(content_widths(table, &packets), lines),
            _ => self.open_wide(fitting_columns(&packets, self.width)),
        }
        for packet in packets {
            self.print(packet, lines);
        }
    }

    /// Prints a line that may have escape sequences, without them if colour is off.
    #[inline]
    pub fn print_text(&self, text: &str, lines: Lines) {
        if memchr::memchr(ansi::ESCAPE, text.as_bytes()).is_none() || self.keeps_escapes() {
            lines(text);
        } else {
            lines(&ansi::strip(text));
        }
    }

    fn keeps_escapes(&self) -> bool {
        match self.medium {
            Medium::Host => Rendering::current() != Rendering::PlainText,
            Medium::Text => Rendering::current() == Rendering::Ansi,
        }
    }

    /// The sequence of one of `$PSStyle.Formatting`'s colours, or nothing if it would not be seen.
    fn accent(&self, name: &str) -> String {
        let is_seen = host::is_terminal() || Rendering::current() == Rendering::Ansi;
        match is_seen && self.keeps_escapes() {
            true => style::formatting(name),
            false => String::new(),
        }
    }

    fn print(&mut self, packet: Packet, lines: Lines) {
        match packet {
            Packet::Start(form) => {
                self.form = Some(form);
                lines("");
            }
            Packet::GroupStart(heading) => {
                if let Some(heading) = heading {
                    self.print_wrapped(&heading, lines);
                    lines("");
                }
                self.open_group(lines);
            }
            Packet::Entry(Entry::Row(values)) => self.print_row(&values, lines),
            Packet::Entry(Entry::Fields(fields)) => self.print_fields(&fields, lines),
            Packet::Entry(Entry::Text(text)) if self.grid.is_some() => {
                self.wide_row.push(text);
                if self.wide_row.len() == self.wide_columns {
                    self.end_wide_row(lines);
                }
            }
            Packet::Entry(Entry::Text(text)) => self.print_wrapped(&text, lines),
            Packet::GroupEnd => {
                self.end_wide_row(lines);
                self.grid = None;
                // Each entry of a list has a blank line after it already.
                if !matches!(self.form, Some(Form::List) | None) {
                    lines("");
                }
            }
            Packet::End => self.form = None,
            Packet::Text(text) => self.print_text(&text.to_str(), lines),
            Packet::Stranger(fields) => {
                lines("");
                self.print_fields(&fields, lines);
            }
        }
    }

    fn open_group(&mut self, lines: Lines) {
        let hold = |deadline| {
            Some(Held {
                packets: Vec::new(),
                deadline,
            })
        };
        match &self.form {
            Some(Form::Table(table)) if table.options.auto_size => self.held = hold(None),
            // Widths that were asked for count only if the first column has one.
            Some(Form::Table(table))
                if table.headers.first().is_some_and(|first| first.width == 0) =>
            {
                self.held = hold((self.medium == Medium::Host).then(|| Instant::now() + PATIENCE));
            }
            Some(Form::Table(table)) => {
                let widths = table.headers.iter().map(|header| header.width).collect();
                self.open_table(widths, lines);
            }
            Some(Form::Wide(None)) => self.held = hold(None),
            Some(Form::Wide(Some(columns))) => self.open_wide(*columns),
            _ => {}
        }
    }

    fn open_table(&mut self, widths: Vec<usize>, lines: Lines) {
        if let Some(Form::Table(table)) = &self.form {
            let alignments = table.headers.iter().map(|header| header.alignment);
            let columns = widths.into_iter().zip(alignments).collect();
            self.grid = Some(Grid::new(columns, self.width));
            self.print_header(lines);
        }
    }

    fn open_wide(&mut self, columns: usize) {
        self.wide_columns = columns;
        let columns = vec![(0, Alignment::Left); columns.min(self.width)];
        self.grid = Some(Grid::new(columns, self.width));
    }

    fn print_header(&mut self, lines: Lines) {
        let accent = self.accent("TableHeader");
        let (Some(Form::Table(table)), Some(grid)) = (&self.form, &mut self.grid) else {
            return;
        };
        self.rows_since_header = 0;
        if table.options.hides_header {
            return;
        }
        let labels: Vec<Str> = table
            .headers
            .iter()
            .map(|header| header.label.clone())
            .collect();
        let mut coloured = |line: &str| match accent.is_empty() {
            true => lines(line),
            false => lines(&format!("{accent}{line}{}", ansi::RESET)),
        };
        grid.print_wrapped_row(&labels, &mut coloured);
        grid.print_rule(&labels, &mut coloured);
    }

    fn print_row(&mut self, values: &[Str], lines: Lines) {
        let Some(Form::Table(TableForm { options, .. })) = self.form else {
            return;
        };
        let is_screen_full = |(_, height)| self.rows_since_header + 3 >= height;
        if options.repeats_header && host::size().is_some_and(is_screen_full) {
            lines("");
            self.print_header(lines);
        }
        self.rows_since_header += 1;
        self.print_in_grid(lines, |grid, lines| match options.wraps {
            true => grid.print_wrapped_row(values, lines),
            false => grid.print_row(values, lines),
        });
    }

    fn end_wide_row(&mut self, lines: Lines) {
        let row = std::mem::take(&mut self.wide_row);
        if !row.is_empty() {
            self.print_in_grid(lines, |grid, lines| grid.print_row(&row, lines));
        }
    }

    fn print_in_grid(&mut self, lines: Lines, print: impl FnOnce(&mut Grid, Lines)) {
        if let Some(mut grid) = self.grid.take() {
            print(&mut grid, &mut |line| self.print_text(line, lines));
            self.grid = Some(grid);
        }
    }

    fn print_fields(&self, fields: &[Field], lines: Lines) {
        let accent = self.accent("FormatAccent");
        list::print_fields(fields, self.width, &accent, &mut |line| {
            self.print_text(line, lines)
        });
    }

    fn print_wrapped(&self, text: &Str, lines: Lines) {
        for line in cells::wrap(&text.to_str(), self.width) {
            self.print_text(line, lines);
        }
    }
}

fn content_widths(table: &TableForm, packets: &[Packet]) -> Vec<usize> {
    let labels = table.headers.iter().map(|header| header.label.to_str());
    let mut widths: Vec<usize> = labels.map(|label| cells::width(&label)).collect();
    for packet in packets {
        if let Packet::Entry(Entry::Row(values)) = packet {
            for (width, value) in widths.iter_mut().zip(values) {
                *width = cells::width(&value.to_str()).max(*width);
            }
        }
    }
    widths
}

/// How many of the widest item fit side by side.
fn fitting_columns(packets: &[Packet], page_width: usize) -> usize {
    let widths = packets.iter().map(|packet| match packet {
        Packet::Entry(Entry::Text(text)) => cells::width(&text.to_str()),
        _ => 0,
    });
    (page_width / (widths.max().unwrap_or(0).max(1) + 1)).max(1)
}
