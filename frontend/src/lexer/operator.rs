//! Operators, parameter names and redirections. A scanner only looks, and gives a length in bytes.

use super::Lexer;
use super::characters::{ends_word, first, is_dash, is_quote, prefix, starts_name};
use crate::ast::BinaryOperator::{self, *};
use crate::ast::{AssignmentOperator, Case, Stream, UnaryOperator};

/// The operators that also come with a `c` or an `i` in front.
const CASED: &[(&str, BinaryOperator)] = &[
    ("eq", Equal),
    ("ne", NotEqual),
    ("lt", Less),
    ("le", LessOrEqual),
    ("gt", Greater),
    ("ge", GreaterOrEqual),
    ("like", Like),
    ("notlike", NotLike),
    ("match", Match),
    ("notmatch", NotMatch),
    ("replace", Replace),
    ("contains", Contains),
    ("notcontains", NotContains),
    ("in", In),
    ("notin", NotIn),
    ("split", Split),
];

const UNCASED: &[(&str, BinaryOperator)] = &[
    ("and", And),
    ("or", Or),
    ("xor", Xor),
    ("f", Format),
    ("join", Join),
    ("band", BitAnd),
    ("bor", BitOr),
    ("bxor", BitXor),
    ("shl", ShiftLeft),
    ("shr", ShiftRight),
    ("is", Is),
    ("isnot", IsNot),
    ("as", As),
];

const PREFIX: &[(&str, UnaryOperator)] = &[
    ("not", UnaryOperator::Not),
    ("bnot", UnaryOperator::BitNot),
    ("join", UnaryOperator::Join),
    ("split", UnaryOperator::Split),
    ("isplit", UnaryOperator::Split),
    ("csplit", UnaryOperator::Split),
];

const NULL_TESTS: &[(&str, UnaryOperator)] = &[
    ("isnull", UnaryOperator::IsNull),
    ("isnotnull", UnaryOperator::IsNotNull),
];

fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    let entry = table
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word));
    entry.map(|&(_, operator)| operator)
}

fn named_binary_operator(word: &str) -> Option<(BinaryOperator, Case)> {
    if let Some(operator) = look_up(CASED, word).or_else(|| look_up(UNCASED, word)) {
        return Some((operator, Case::Insensitive));
    }
    let case = match first(word) {
        'c' | 'C' => Case::Sensitive,
        'i' | 'I' => Case::Insensitive,
        _ => return None,
    };
    Some((look_up(CASED, &word[1..])?, case))
}

/// What a redirection operator asks for.
#[derive(Clone, Copy)]
pub enum Redirect {
    File { from: Stream, append: bool },
    Merge { from: Stream, to: Stream },
    Input,
}

impl<'a> Lexer<'a> {
    /// The letters of `-word`, and the length with the dash. Digits end it: `$a -eq5` compares.
    fn dashed_word(&self) -> Option<(&'a str, usize)> {
        let dash = self.current();
        let word = prefix(self.rest.strip_prefix(is_dash)?, |c| {
            c.is_ascii_alphabetic()
        });
        (!word.is_empty()).then_some((word, dash.len_utf8() + word.len()))
    }

    /// An operator written with symbols, whether or not an `=` follows it.
    fn symbol_operator(&self) -> Option<(BinaryOperator, usize)> {
        Some(match self.current() {
            '+' => (Add, 1),
            '*' if self.second() != '>' => (Multiply, 1),
            '/' => (Divide, 1),
            '%' => (Remainder, 1),
            '?' if self.second() == '?' => (Coalesce, 2),
            dash if is_dash(dash) => (Subtract, dash.len_utf8()),
            _ => return None,
        })
    }

    pub fn peek_binary_operator(&mut self) -> Option<(BinaryOperator, Case, usize)> {
        if self.at("..") {
            return Some((Range, Case::Insensitive, 2));
        }
        if let Some((word, length)) = self.dashed_word() {
            return named_binary_operator(word).map(|(operator, case)| (operator, case, length));
        }
        let (operator, length) = self.symbol_operator()?;
        let is_other = self.rest[length..].starts_with('=') || self.peek_step().is_some();
        (!is_other).then_some((operator, Case::Insensitive, length))
    }

    pub fn peek_assignment_operator(&mut self) -> Option<(AssignmentOperator, usize)> {
        if self.peek() == '=' {
            return Some((AssignmentOperator::Assign, 1));
        }
        let (operator, length) = self.symbol_operator()?;
        let assigns = self.rest[length..].starts_with('=');
        assigns.then_some((AssignmentOperator::Compound(operator), length + 1))
    }

    /// `++` or `--`, as the postfix operator.
    pub fn peek_step(&mut self) -> Option<(UnaryOperator, usize)> {
        match self.peek() {
            '+' if self.second() == '+' => Some((UnaryOperator::PostIncrement, 2)),
            dash if is_dash(dash) && is_dash(self.second()) => Some((
                UnaryOperator::PostDecrement,
                dash.len_utf8() + self.second().len_utf8(),
            )),
            _ => None,
        }
    }

    pub fn peek_prefix_operator(&mut self) -> Option<(UnaryOperator, usize)> {
        match self.peek_step() {
            Some((UnaryOperator::PostIncrement, length)) => {
                return Some((UnaryOperator::PreIncrement, length));
            }
            Some((_, length)) => return Some((UnaryOperator::PreDecrement, length)),
            None => {}
        }
        if let Some((word, length)) = self.dashed_word() {
            return Some((look_up(PREFIX, word)?, length));
        }
        match self.current() {
            '!' if !starts_name(self.second()) => Some((UnaryOperator::Not, 1)),
            '+' if self.second() != '=' => Some((UnaryOperator::Plus, 1)),
            dash if is_dash(dash) && self.second() != '=' => {
                Some((UnaryOperator::Negate, dash.len_utf8()))
            }
            _ => None,
        }
    }

    pub fn peek_null_test(&mut self) -> Option<(UnaryOperator, usize)> {
        self.peek();
        let (word, length) = self.dashed_word()?;
        Some((look_up(NULL_TESTS, word)?, length))
    }

    /// The name in a command's `-Name` or `-Name:`, and the length with the dash and any colon.
    pub fn peek_parameter(&mut self) -> Option<(&'a str, usize)> {
        let dash = self.peek();
        let after_dash = self.rest.strip_prefix(is_dash)?;
        if !after_dash.starts_with(|c| starts_name(c) || c == '?') {
            return None;
        }
        let name = prefix(after_dash, |c| {
            !ends_word(c) && !is_quote(c) && !matches!(c, '.' | '[' | ':')
        });
        let next = first(&after_dash[name.len()..]);
        // A quote makes the whole of `-a'b'` an ordinary word.
        (!is_quote(next)).then_some((
            name,
            dash.len_utf8() + name.len() + usize::from(next == ':'),
        ))
    }

    pub fn peek_redirection(&mut self) -> Option<(Redirect, usize)> {
        let (from, length) = match self.peek() {
            '<' => return Some((Redirect::Input, 1)),
            '>' => (Stream::Output, 1),
            _ if self.second() != '>' => return None,
            '*' => (Stream::All, 2),
            '1' => (Stream::Output, 2),
            '2' => (Stream::Error, 2),
            '3' => (Stream::Warning, 2),
            '4' => (Stream::Verbose, 2),
            '5' => (Stream::Debug, 2),
            '6' => (Stream::Information, 2),
            _ => return None,
        };
        Some(match self.rest.as_bytes()[length..] {
            [b'>', ..] => (Redirect::File { from, append: true }, length + 1),
            [b'&', b'1', ..] if length == 2 => (
                Redirect::Merge {
                    from,
                    to: Stream::Output,
                },
                4,
            ),
            [b'&', b'2', ..] if length == 2 => (
                Redirect::Merge {
                    from,
                    to: Stream::Error,
                },
                4,
            ),
            _ => (
                Redirect::File {
                    from,
                    append: false,
                },
                length,
            ),
        })
    }
}
