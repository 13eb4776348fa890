//! How an error is shown: its message, and its place in the script with the line marked.

use psjit_frontend::diagnostic::{Colour, Diagnostic, Severity};

use super::exceptions;
use super::record::Record;

/// How many callers are listed under an error.
const CALLERS_SHOWN: usize = 8;

impl Record {
    /// Several lines, with no line break after the last.
    pub fn render(&self, colour: Colour) -> String {
        let message = self.message().to_string();
        let invocation = self.invocation.borrow();
        // What a program wrote is passed on as it was.
        if self.exception.ty().is(&exceptions::REMOTE) {
            return message;
        }
        let trace = self.trace.borrow();
        let written = trace
            .first()
            .filter(|_| self.exception.ty().is(&exceptions::WRITE_ERROR));
        let origin = written
            .map(|(_, origin)| origin)
            .or(invocation.as_ref().map(|invocation| &invocation.origin));
        let Some(origin) = origin.filter(|origin| !origin.span.is_empty()) else {
            return format!("error: {message}");
        };
        let callers: Vec<String> = trace
            .iter()
            .skip(1)
            .take(CALLERS_SHOWN)
            .filter(|(_, call)| !call.span.is_empty() && call.span != origin.span)
            .map(|(_, call)| {
                let source = &call.script.source;
                let at = source.position(call.span.start);
                let file = source
                    .path()
                    .map_or("<script>".into(), |path| path.to_string_lossy());
                format!("called from {file}:{}:{}", at.line, at.column)
            })
            .collect();
        let mut diagnostic = Diagnostic::new(Severity::Error, &message, origin.span);
        let id = self.id.to_str();
        if !id.is_empty() && id != message && !id.contains('.') {
            diagnostic = diagnostic.with_id(&id);
        }
        for caller in &callers {
            diagnostic = diagnostic.with_note(caller);
        }
        diagnostic.render(&origin.script.source, colour)
    }
}
