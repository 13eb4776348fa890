//! The whole way from objects to lines, for the host and the `Out-*` cmdlets.

use psjit_core::command::Context;
use psjit_core::error::Result;
use psjit_core::host::{self, Formatter};
use psjit_core::value::{Value, View};

use super::layout::{Layout, Lines, Medium};
use super::packet::Packet;
use super::shaping::{Request, Shaper};

/// The width of a terminal that cannot be asked.
const DEFAULT_WIDTH: usize = 80;

/// Formats objects by default, and lays out those that are formatted already.
pub struct Page {
    shaper: Shaper,
    layout: Layout,
}

impl Page {
    pub fn for_host() -> Page {
        // The last column stays empty, since writing there makes some terminals wrap.
        let width = host::width().unwrap_or(DEFAULT_WIDTH) - 1;
        Page::new(width, Medium::Host)
    }

    /// For a string or a file, which is as wide as the terminal unless `-Width` says otherwise.
    pub fn for_command(cx: &Context) -> Page {
        let width = cx.int("Width").map(|width| width as usize);
        let width = width.or_else(host::width).unwrap_or(DEFAULT_WIDTH);
        Page::new(width, Medium::Text)
    }

    fn new(width: usize, medium: Medium) -> Page {
        Page {
            shaper: Shaper::new(Request::default()),
            layout: Layout::new(width, medium),
        }
    }

    pub fn add(&mut self, item: &Value, lines: Lines) -> Result<()> {
        if !self.layout.is_holding() {
            match item.view() {
                View::String(text) => {
                    self.layout.print_text(&text.to_str(), lines);
                    return Ok(());
                }
                View::Int32(number @ 0..) => {
                    lines(itoa::Buffer::new().format(number));
                    return Ok(());
                }
                _ => {}
            }
        }
        let layout = &mut self.layout;
        self.shaper
            .add(item, &mut |packet| layout.add(packet, lines))
    }

    /// Prints whatever was held back, and closes the open document.
    pub fn end(&mut self, lines: Lines) -> Result<()> {
        let layout = &mut self.layout;
        self.shaper
            .end(&mut |packet: Packet| layout.add(packet, lines))?;
        self.layout.release(lines);
        Ok(())
    }
}

/// Receives lines by adding them to a string.
pub fn appending_to(text: &mut String) -> impl FnMut(&str) {
    |line| {
        text.push_str(line);
        text.push('\n');
    }
}

impl Formatter for Page {
    fn write(&mut self, item: Value, text: &mut String) -> Result<()> {
        self.add(&item, &mut appending_to(text))
    }

    fn finish(&mut self, text: &mut String) -> Result<()> {
        self.end(&mut appending_to(text))
    }
}
