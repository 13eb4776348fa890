//! Quoted strings, here-strings and bare words.

use std::mem;

use super::Lexer;
use super::characters::{
    END, ends_word, first, is_blank, is_double_quote, is_newline, is_quote, is_single_quote,
};
use crate::Span;
use crate::ast::{Quoting, Variable};
use crate::error::{Abandoned, Parsed};

/// A string's contents, with escapes resolved.
#[derive(Default)]
pub struct Template<'a> {
    /// Each thing to expand, with the text before it.
    pub holes: Vec<(String, Hole<'a>)>,
    /// The text after the last hole.
    pub tail: String,
}

pub enum Hole<'a> {
    Variable(Variable),
    /// `$( ... )`, with the code between the parentheses still to be parsed.
    SubExpression {
        span: Span,
        code: &'a str,
        /// The code as `pwsh` reads it, if that differs.
        unescaped: Option<String>,
    },
}

impl<'a> Template<'a> {
    fn push_hole(&mut self, hole: Hole<'a>) {
        self.holes.push((mem::take(&mut self.tail), hole));
    }
}

impl<'a> Lexer<'a> {
    /// The kind of quoted string that starts at the cursor.
    pub fn at_string(&self) -> Option<Quoting> {
        match self.current() {
            '@' if is_single_quote(self.second()) => Some(Quoting::SingleHere),
            '@' if is_double_quote(self.second()) => Some(Quoting::DoubleHere),
            quote if is_single_quote(quote) => Some(Quoting::Single),
            quote if is_double_quote(quote) => Some(Quoting::Double),
            _ => None,
        }
    }

    /// Takes the string of that kind that starts at the cursor.
    pub fn string(&mut self, quoting: Quoting) -> Parsed<Template<'a>> {
        let mut template = Template::default();
        match quoting {
            Quoting::BareWord => self.bare_word(&mut template)?,
            Quoting::Single | Quoting::Double => self.quoted(quoting, &mut template)?,
            Quoting::SingleHere | Quoting::DoubleHere => {
                self.here_string(quoting, &mut template)?
            }
        }
        Ok(template)
    }

    /// Takes all the text as the inside of an expanding here-string.
    pub fn unquoted_template(&mut self) -> Parsed<Template<'a>> {
        let mut template = Template::default();
        while !self.at_end() {
            self.string_piece(Quoting::DoubleHere, &mut template)?;
        }
        Ok(template)
    }

    fn bare_word(&mut self, template: &mut Template<'a>) -> Parsed<()> {
        loop {
            let plain =
                self.take_while(|c| !ends_word(c) && !is_quote(c) && !matches!(c, '`' | '$'));
            template.tail.push_str(plain);
            match self.current() {
                c if ends_word(c) => return Ok(()),
                c if is_single_quote(c) => self.quoted(Quoting::Single, template)?,
                c if is_double_quote(c) => self.quoted(Quoting::Double, template)?,
                _ => self.string_piece(Quoting::BareWord, template)?,
            }
        }
    }

    fn quoted(&mut self, quoting: Quoting, template: &mut Template<'a>) -> Parsed<()> {
        let start = self.offset();
        self.bump();
        loop {
            let plain = self.take_while(|c| !is_quote(c) && !matches!(c, '`' | '$'));
            template.tail.push_str(plain);
            if self.at_end() {
                return Err(self.unterminated_string(start));
            }
            if !closes(quoting, self.current()) {
                self.string_piece(quoting, template)?;
                continue;
            }
            self.bump();
            if !closes(quoting, self.current()) {
                return Ok(());
            }
            template.tail.push(self.bump());
        }
    }

    fn here_string(&mut self, quoting: Quoting, template: &mut Template<'a>) -> Parsed<()> {
        let start = self.offset();
        self.bump();
        self.bump();
        self.take_while(is_blank);
        if self.at_end() {
            return Err(self.unterminated_string(start));
        }
        if !is_newline(self.current()) {
            let message = "a here-string's text starts on the line after its opening quote";
            return self.fail(
                "UnexpectedCharactersAfterHereStringHeader",
                self.after_token(),
                message,
            );
        }
        self.skip_line_break();

        let is_footer = |text: &str| {
            let after_quote = text.strip_prefix(|c| closes(quoting, c));
            after_quote.is_some_and(|after| after.starts_with('@'))
        };
        let mut indented_footer = None;
        // The line break before the footer is not part of the string, so each is held back a line.
        let mut line_break = "";
        while !is_footer(self.rest) {
            if self.at_end() {
                let Some(footer) = indented_footer else {
                    return Err(self.unterminated_string(start));
                };
                let message = "the end of a here-string cannot be indented";
                return self.fail("WhitespaceBeforeHereStringFooter", footer, message);
            }
            template.tail.push_str(line_break);
            template.tail.push_str(self.take_while(is_blank));
            if is_footer(self.rest) {
                indented_footer.get_or_insert(self.after_token());
            }
            while !self.at_end() && !is_newline(self.current()) {
                self.string_piece(quoting, template)?;
            }
            let line_end = self.offset();
            self.skip_line_break();
            line_break = self.slice(Span::new(line_end, self.offset()));
        }
        self.bump();
        self.bump();
        Ok(())
    }

    fn unterminated_string(&mut self, start: u32) -> Abandoned {
        self.unterminated(
            "TerminatorExpectedAtEndOfString",
            start,
            "this string is never closed",
        )
    }

    /// Takes one character, escape, variable or subexpression.
    fn string_piece(&mut self, quoting: Quoting, template: &mut Template<'a>) -> Parsed<()> {
        let expands = !matches!(quoting, Quoting::Single | Quoting::SingleHere);
        match self.current() {
            '`' if expands => template.tail.push(self.escape()?),
            '$' if expands && self.second() == '(' => {
                template.push_hole(self.subexpression(quoting)?)
            }
            '$' if expands && self.at_variable() => {
                template.push_hole(Hole::Variable(self.interpolated_variable()?));
            }
            _ => template.tail.push(self.bump()),
        }
        Ok(())
    }

    /// `pwsh` finds the end of an embedded `$( ... )` by counting parentheses, even quoted ones.
    /// Outside here-strings it also reads `""` and `` `" `` as one quote before it parses the code.
    fn subexpression(&mut self, quoting: Quoting) -> Parsed<Hole<'a>> {
        let start = self.offset();
        self.advance(2);
        let mut unescaped = String::new();
        let mut pending = self.offset();
        let mut open = 1;
        while open > 0 {
            if self.at_end() {
                let message = "this `$(` is never closed";
                return Err(self.unterminated(
                    "IncompleteDollarSubexpressionReference",
                    start,
                    message,
                ));
            }
            let at = self.offset();
            match self.bump() {
                '(' => open += 1,
                ')' => open -= 1,
                c if (c == '`' || is_double_quote(c))
                    && quoting != Quoting::DoubleHere
                    && is_double_quote(self.current()) =>
                {
                    unescaped.push_str(self.slice(Span::new(pending, at)));
                    unescaped.push(self.bump());
                    pending = self.offset();
                }
                _ => {}
            }
        }
        let end = self.offset() - 1;
        Ok(Hole::SubExpression {
            span: self.span_from(start),
            code: self.slice(Span::new(start + 2, end)),
            unescaped: (!unescaped.is_empty())
                .then(|| unescaped + self.slice(Span::new(pending, end))),
        })
    }

    /// Takes a backtick and what it escapes.
    pub(super) fn escape(&mut self) -> Parsed<char> {
        let start = self.offset();
        self.advance(1);
        if self.at_end() {
            return self.fail(
                "IncompleteString",
                self.span_from(start),
                "nothing follows this backtick",
            );
        }
        Ok(match self.bump() {
            '0' => END,
            'a' => '\x07',
            'b' => '\x08',
            'e' => '\x1B',
            'f' => '\x0C',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0B',
            'u' => self.unicode_escape(start),
            other => other,
        })
    }

    /// Rust's text cannot hold half of a surrogate pair: a written pair is joined, and a lone half
    /// becomes U+FFFD.
    fn unicode_escape(&mut self, start: u32) -> char {
        let code = self
            .code_point(start)
            .unwrap_or(char::REPLACEMENT_CHARACTER.into());
        if (0xD800..0xDC00).contains(&code) {
            let checkpoint = self.checkpoint();
            if self.eat_adjacent("`u")
                && let Some(low @ 0xDC00..0xE000) = self.code_point(start)
                && let Some(Ok(joined)) = char::decode_utf16([code as u16, low as u16]).next()
            {
                return joined;
            }
            self.rewind(checkpoint);
        }
        char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    fn code_point(&mut self, start: u32) -> Option<u32> {
        let digits = if self.eat_adjacent("{") {
            self.take_while(|c| c.is_ascii_hexdigit())
        } else {
            ""
        };
        let id = match u32::from_str_radix(digits, 16) {
            _ if digits.len() > 6 => "TooManyDigitsInUnicodeEscapeSequence",
            Err(_) => "InvalidUnicodeEscapeSequence",
            Ok(_) if digits.len() == 6 && first(self.rest) != '}' => {
                "MissingUnicodeEscapeSequenceTerminator"
            }
            Ok(_) if !self.eat_adjacent("}") => "InvalidUnicodeEscapeSequence",
            Ok(0x11_0000..) => "InvalidUnicodeEscapeSequenceValue",
            Ok(code) => return Some(code),
        };
        let message = "a Unicode escape is one to six hex digits in braces, up to 10FFFF";
        self.report(id, self.span_from(start), message);
        None
    }

    /// Takes what follows `--%`: the rest of the line, up to a `|` or `&&` outside double quotes.
    pub fn verbatim_arguments(&mut self) -> &'a str {
        self.take_while(is_blank);
        let start = self.offset();
        let mut quoted = false;
        while !self.at_end() && !is_newline(self.current()) {
            if !quoted && (self.current() == '|' || self.rest.starts_with("&&")) {
                break;
            }
            quoted ^= is_double_quote(self.bump());
        }
        self.slice(self.span_from(start))
    }
}

fn closes(quoting: Quoting, c: char) -> bool {
    match quoting {
        Quoting::Single | Quoting::SingleHere => is_single_quote(c),
        _ => is_double_quote(c),
    }
}
