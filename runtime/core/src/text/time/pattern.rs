//! The tokens of a custom date or duration format, shared by formatting and exact parsing.

use super::TimeError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    /// An unquoted character and the length of its run. It may or may not name a field.
    Run(char, usize),
    /// A character that was quoted or escaped.
    Literal(char),
}

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    rest: std::str::Chars<'a>,
    quote: Option<char>,
}

impl<'a> Tokens<'a> {
    pub fn new(pattern: &'a str) -> Tokens<'a> {
        Tokens {
            rest: pattern.chars(),
            quote: None,
        }
    }

    fn run(&mut self, letter: char) -> Token {
        let before = self.rest.as_str();
        let after = before.trim_start_matches(letter);
        self.rest = after.chars();
        Token::Run(letter, 1 + (before.len() - after.len()) / letter.len_utf8())
    }
}

impl Iterator for Tokens<'_> {
    type Item = Result<Token, TimeError>;

    fn next(&mut self) -> Option<Self::Item> {
        let token = loop {
            let Some(next) = self.rest.next() else {
                return self.quote.take().map(|_| Err(TimeError::Format));
            };
            match (next, self.quote) {
                ('\\', _) => break self.rest.next().map(Token::Literal),
                (_, Some(quote)) if next == quote => self.quote = None,
                (_, Some(_)) => break Some(Token::Literal(next)),
                ('\'' | '"', None) => self.quote = Some(next),
                // `%d` is the field `d`, where `d` alone would be a standard format.
                ('%', None) => {
                    break self
                        .rest
                        .next()
                        .filter(|&c| c != '%')
                        .map(|c| Token::Run(c, 1));
                }
                _ if next.is_ascii_alphabetic() => break Some(self.run(next)),
                _ => break Some(Token::Run(next, 1)),
            }
        };
        Some(token.ok_or(TimeError::Format))
    }
}
