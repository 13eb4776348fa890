//! Shows a message with its `file:line:column`, and its source line marked.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Plain,
    Ansi,
}

/// A message about a place in a script, from the parser or from a run.
#[derive(Clone, Debug)]
pub struct Diagnostic<'a> {
    severity: Severity,
    message: &'a str,
    span: Span,
    id: Option<&'a str>,
    notes: Vec<&'a str>,
    help: Option<&'a str>,
}

impl<'a> Diagnostic<'a> {
    pub fn new(severity: Severity, message: &'a str, span: Span) -> Self {
        Self {
            severity,
            message,
            span,
            id: None,
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn with_id(mut self, id: &'a str) -> Self {
        self.id = Some(id);
        self
    }

    /// Adds a line below the source, such as a frame of the call stack.
    pub fn with_note(mut self, note: &'a str) -> Self {
        self.notes.push(note);
        self
    }

    /// Ends with a suggestion.
    pub fn with_help(mut self, help: &'a str) -> Self {
        self.help = Some(help);
        self
    }

    /// Several lines, with no line break after the last. Only the span's first line is shown.
    pub fn render(&self, source: &Source, colour: Colour) -> String {
        let line = source.line(self.span.start);
        let text = source.line_text(line);
        let line_start = source.line_span(line).start;
        let column =
            |offset: u32| text.floor_char_boundary(offset.saturating_sub(line_start) as usize);
        let marked = column(self.span.start)..column(self.span.end.max(self.span.start));
        let path = source
            .path()
            .map_or("<script>".into(), |path| path.to_string_lossy());
        let snippet = Snippet::source(text)
            .line_start(line as usize)
            .path(path)
            .annotation(AnnotationKind::Primary.span(marked));

        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut title = level.primary_title(self.message);
        if let Some(id) = self.id {
            title = title.id(id);
        }
        let report = title
            .element(snippet)
            .elements(self.notes.iter().map(|&note| Level::NOTE.message(note)))
            .elements(self.help.map(|help| Level::HELP.message(help)));
        let renderer = match colour {
            Colour::Plain => Renderer::plain(),
            Colour::Ansi => Renderer::styled(),
        };
        renderer.render(&[report])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_is_named_and_marked() {
        let source = Source::new(Some("a.ps1".into()), "1\n$x = oops {\n}");
        let diagnostic = Diagnostic::new(Severity::Error, "no", Span::new(7, 15)).with_id("Id");
        let expected = "error[Id]: no\n --> a.ps1:2:6\n  |\n2 | $x = oops {\n  |      ^^^^^^";
        assert_eq!(diagnostic.render(&source, Colour::Plain), expected);
    }

    #[test]
    fn any_span_can_be_shown() {
        let source = Source::anonymous("é😀\r\n\n");
        for start in 0..12 {
            for end in 0..12 {
                let diagnostic = Diagnostic::new(Severity::Note, "here", Span::new(start, end));
                assert!(diagnostic.render(&source, Colour::Plain).contains("here"));
            }
        }
    }
}
