//! The lexer: a cursor over the text, with a scanner for each kind of token.
//!
//! What a character means depends on where the grammar stands: `1+2` is three tokens in an
//! expression, and one as a command's argument. So there is no token stream. The parser asks for
//! the kinds of token that it can use next, and rewinds to a [`Checkpoint`] to read text again.

pub mod characters;
pub mod keyword;
pub mod number;
pub mod operator;
pub mod string;
mod variable;

use characters::{END, continues_name, first, is_blank, is_newline, prefix, starts_name};

use crate::Span;
use crate::error::{Abandoned, ParseError, Parsed};

/// The two ways to read the same text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Expression,
    /// Among a command's arguments, where nearly anything continues a bare word.
    Command,
}

pub struct Lexer<'a> {
    text: &'a str,
    /// The offset of `text` in its script. It is not zero for the inside of `"$( ... )"`.
    base: u32,
    rest: &'a str,
    /// Where the last token ended. Spaces, comments and line breaks do not move it.
    token_end: u32,
    pub errors: Vec<ParseError>,
    /// The comments that may be `#requires` or `#psjit` lines.
    pub directives: Vec<Span>,
    pub bare_null_conditional: bool,
}

#[derive(Clone, Copy)]
pub struct Checkpoint<'a> {
    rest: &'a str,
    token_end: u32,
    errors: usize,
    directives: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, base: u32) -> Self {
        Self {
            text,
            base,
            rest: text,
            token_end: base,
            errors: Vec::new(),
            directives: Vec::new(),
            bare_null_conditional: false,
        }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// The text before the cursor.
    pub fn consumed(&self) -> &'a str {
        &self.text[..self.text.len() - self.rest.len()]
    }

    pub fn offset(&self) -> u32 {
        self.base + (self.text.len() - self.rest.len()) as u32
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    /// From `start` to the end of the last token.
    pub fn span_from(&self, start: u32) -> Span {
        Span::new(start, self.token_end.max(start))
    }

    /// The empty span after the last token.
    pub fn after_token(&self) -> Span {
        Span::new(self.token_end, self.token_end)
    }

    pub fn checkpoint(&self) -> Checkpoint<'a> {
        Checkpoint {
            rest: self.rest,
            token_end: self.token_end,
            errors: self.errors.len(),
            directives: self.directives.len(),
        }
    }

    pub fn rewind(&mut self, checkpoint: Checkpoint<'a>) {
        self.rest = checkpoint.rest;
        self.token_end = checkpoint.token_end;
        self.errors.truncate(checkpoint.errors);
        self.directives.truncate(checkpoint.directives);
    }

    /// The character at the cursor, even if it is a space.
    pub fn current(&self) -> char {
        first(self.rest)
    }

    /// The character after [`Lexer::current`].
    pub fn second(&self) -> char {
        self.rest.chars().nth(1).unwrap_or(END)
    }

    /// Takes `length` bytes as part of a token.
    pub fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.token_end = self.offset();
        taken
    }

    /// Takes one character as part of a token.
    pub fn bump(&mut self) -> char {
        let c = self.current();
        self.advance(c.len_utf8().min(self.rest.len()));
        c
    }

    pub fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        self.advance(prefix(self.rest, test).len())
    }

    /// Moves to the next token on this line, and gives its first character.
    pub fn peek(&mut self) -> char {
        loop {
            match self.current() {
                '#' => self.skip_line_comment(),
                '<' if self.second() == '#' => self.skip_block_comment(),
                '`' if is_newline(self.second()) => {
                    self.skip(1);
                    self.skip_line_break();
                }
                '`' if is_blank(self.second()) => self.skip(1),
                END if !self.at_end() => self.skip(1),
                c if is_blank(c) => self.skip(c.len_utf8()),
                c => return c,
            }
        }
    }

    /// Moves to the next token on any line, and gives its first character.
    pub fn skip_newlines(&mut self) -> char {
        while is_newline(self.peek()) {
            self.skip(1);
        }
        self.current()
    }

    /// Skips line breaks and semicolons, and gives the character after them.
    pub fn skip_terminators(&mut self) -> char {
        while self.skip_newlines() == ';' {
            self.skip(1);
        }
        self.current()
    }

    /// Moves to the next token on this line, and gives its offset.
    pub fn token_start(&mut self) -> u32 {
        self.peek();
        self.offset()
    }

    /// Whether the next token on this line starts with `text`.
    pub fn at(&mut self, text: &str) -> bool {
        self.peek();
        self.rest.starts_with(text)
    }

    /// Takes `text` if it comes next on this line.
    pub fn eat(&mut self, text: &str) -> bool {
        self.peek();
        self.eat_adjacent(text)
    }

    /// Takes `text` if it comes next, with no space before it.
    pub fn eat_adjacent(&mut self, text: &str) -> bool {
        let found = self.rest.starts_with(text);
        if found {
            self.advance(text.len());
        }
        found
    }

    /// Takes a name of letters, digits and underscores, as members, keys and labels have.
    pub fn simple_name(&mut self) -> Option<&'a str> {
        starts_name(self.peek()).then(|| self.take_while(continues_name))
    }

    /// Moves to a `|` that starts a following line, with only comments, and no blank line, between.
    pub fn skip_to_leading_pipe(&mut self) {
        if !is_newline(self.peek()) {
            return;
        }
        let checkpoint = self.checkpoint();
        while is_newline(self.current()) {
            self.skip_line_break();
            if is_newline(first(self.rest.trim_start_matches(is_blank))) {
                break;
            }
            if self.peek() == '|' {
                return;
            }
        }
        self.rewind(checkpoint);
    }

    /// After an error, moves to the next line that is likely to start a statement of the script.
    pub fn skip_to_unindented_line(&mut self) {
        while !self.at_end() {
            self.skip(prefix(self.rest, |c| !is_newline(c)).len());
            self.skip_line_break();
            if starts_name(self.current()) || self.current() == '$' {
                return;
            }
        }
    }

    fn skip(&mut self, length: usize) {
        self.rest = &self.rest[length..];
    }

    fn skip_line_break(&mut self) {
        let mut breaks = ["\r\n", "\n", "\r"].into_iter();
        self.rest = breaks
            .find_map(|end| self.rest.strip_prefix(end))
            .unwrap_or(self.rest);
    }

    fn skip_line_comment(&mut self) {
        let (start, before) = (self.offset(), self.consumed());
        let length = memchr::memchr2(b'\n', b'\r', self.rest.as_bytes()).unwrap_or(self.rest.len());
        let word = prefix(&self.rest[1..], |c| c.is_ascii_alphabetic());
        self.skip(length);
        if word.eq_ignore_ascii_case("requires") || word.eq_ignore_ascii_case("psjit") {
            let before = before.trim_end_matches(is_blank);
            if before.chars().next_back().is_none_or(is_newline) {
                self.directives.push(Span::new(start, self.offset()));
            }
        }
    }

    /// Skips a `<# ... #>` at the cursor, if there is one.
    pub fn skip_block_comment(&mut self) {
        let Some(inside) = self.rest.strip_prefix("<#") else {
            return;
        };
        let start = self.offset();
        match inside.split_once("#>") {
            Some((_, after)) => self.rest = after,
            None => {
                let message = "this comment is never closed with `#>`";
                self.unterminated("MissingTerminatorMultiLineComment", start, message);
            }
        }
    }

    /// Records an error that parsing can carry on from.
    #[cold]
    pub fn report(&mut self, id: &'static str, span: Span, message: impl Into<String>) {
        self.errors.push(ParseError::new(id, span, message));
    }

    /// Records an error that ends the statement.
    #[cold]
    pub fn fail<T>(
        &mut self,
        id: &'static str,
        span: Span,
        message: impl Into<String>,
    ) -> Parsed<T> {
        let checkpoint = self.checkpoint();
        let incomplete = self.skip_newlines() == END;
        self.rewind(checkpoint);
        self.errors.push(ParseError {
            incomplete,
            ..ParseError::new(id, span, message)
        });
        Err(Abandoned)
    }

    /// Fails because `what` should have followed the last token.
    #[cold]
    pub fn missing<T>(&mut self, id: &'static str, what: &str) -> Parsed<T> {
        self.fail(id, self.after_token(), format!("expected {what}"))
    }

    /// Records that the token opened at `start` runs to the end of the text.
    #[cold]
    fn unterminated(&mut self, id: &'static str, start: u32, message: &str) -> Abandoned {
        self.skip(self.rest.len());
        let error = ParseError::new(id, Span::new(start, self.offset()), message);
        self.errors.push(ParseError {
            incomplete: true,
            ..error
        });
        Abandoned
    }
}
