//! Custom numeric formats, which are pictures such as `#,##0.00;(#,##0.00);zero`.

use super::digits::Digits;
use super::write_padded;
use crate::text::culture::NumberConventions;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    /// `0`
    Digit,
    /// `#`
    OptionalDigit,
    Point,
    Comma,
    /// `%` or `‰`, with the power of ten that it multiplies by.
    Scale(&'a str, i64),
    /// Such as `E+00`.
    Exponent(&'a str),
    Literal(&'a str),
    SectionEnd,
}

/// The unread rest of a picture.
#[derive(Clone, Copy)]
struct Tokens<'a>(&'a str);

impl<'a> Tokens<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    fn next_char(&mut self) -> &'a str {
        self.advance(self.0.chars().next().map_or(0, char::len_utf8))
    }

    /// The section at an index, unless it is missing or empty.
    fn section(mut self, index: usize) -> Option<Tokens<'a>> {
        for _ in 0..index {
            self.find(|&token| token == Token::SectionEnd)?;
        }
        (!self.0.is_empty() && !self.0.starts_with(';')).then_some(self)
    }

    fn until_section_end(self) -> impl Iterator<Item = Token<'a>> {
        self.take_while(|&token| token != Token::SectionEnd)
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        if let Some(length) = exponent_length(self.0) {
            return Some(Token::Exponent(self.advance(length)));
        }
        Some(match self.next_char() {
            "" => return None,
            "0" => Token::Digit,
            "#" => Token::OptionalDigit,
            "." => Token::Point,
            "," => Token::Comma,
            ";" => Token::SectionEnd,
            "%" => Token::Scale("%", 2),
            "‰" => Token::Scale("‰", 3),
            "\\" => Token::Literal(self.next_char()),
            quote @ ("'" | "\"") => {
                let text = self.advance(self.0.find(quote).unwrap_or(self.0.len()));
                self.next_char();
                Token::Literal(text)
            }
            other => Token::Literal(other),
        })
    }
}

fn exponent_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix(['e', 'E'])?;
    let rest = rest.strip_prefix(['+', '-']).unwrap_or(rest);
    rest.starts_with('0')
        .then(|| text.len() - rest.trim_start_matches('0').len())
}

/// What one section of a picture asks of the number.
#[derive(Default)]
struct Layout {
    whole_places: i64,
    fraction_places: i64,
    required_whole: i64,
    required_fraction: i64,
    scale: i64,
    grouped: bool,
    scientific: bool,
}

impl Layout {
    fn of(section: Tokens) -> Layout {
        let mut layout = Layout::default();
        let mut in_fraction = false;
        let mut commas = 0;
        for token in section.until_section_end() {
            match token {
                Token::Digit | Token::OptionalDigit if in_fraction => {
                    layout.fraction_places += 1;
                    if token == Token::Digit {
                        layout.required_fraction = layout.fraction_places;
                    }
                }
                Token::Digit | Token::OptionalDigit => {
                    layout.whole_places += 1;
                    layout.required_whole +=
                        i64::from(token == Token::Digit || layout.required_whole > 0);
                    layout.grouped |= commas > 0;
                    commas = 0;
                }
                Token::Point => in_fraction = true,
                Token::Comma if layout.whole_places > 0 && !in_fraction => commas += 1,
                Token::Scale(_, power) => layout.scale += power,
                Token::Exponent(_) => layout.scientific = true,
                _ => {}
            }
        }
        // Commas between digits group them, while each one after the last divides by a thousand.
        layout.scale -= 3 * commas;
        layout
    }

    fn round(&self, digits: &mut Digits) {
        digits.shift(self.scale);
        let whole = if self.scientific {
            self.whole_places
        } else {
            digits.point
        };
        digits.round(whole + self.fraction_places);
    }
}

pub(super) fn write(
    out: &mut String,
    mut digits: Digits,
    picture: &str,
    conventions: &NumberConventions,
) {
    let first = Tokens(picture);
    let mut own_section = if digits.negative {
        first.section(1)
    } else {
        None
    };
    let mut layout = Layout::of(own_section.unwrap_or(first));
    layout.round(&mut digits);
    // A number that rounds to zero is shown by the section for zero, or else by the first.
    if digits.is_zero() {
        own_section = first.section(2);
        layout = Layout::of(own_section.unwrap_or(first));
    }
    let signed = digits.negative && own_section.is_none();
    let start = out.len();
    write_section(
        out,
        digits,
        own_section.unwrap_or(first),
        &layout,
        conventions,
    );
    if signed && out.len() > start {
        out.insert_str(start, conventions.negative_sign);
    }
}

fn write_section(
    out: &mut String,
    mut digits: Digits,
    section: Tokens,
    layout: &Layout,
    conventions: &NumberConventions,
) {
    let mut exponent = layout.scientific.then_some(0);
    if layout.scientific && !digits.is_zero() {
        exponent = Some(digits.point - layout.whole_places);
        digits.point = layout.whole_places;
    }
    let shown_whole = digits.point.max(layout.required_whole);
    let shown_fraction = (digits.len() - digits.point).max(layout.required_fraction);
    // Place 1 holds the units, and place 0 the tenths.
    let write_place = |out: &mut String, place: i64| {
        if place <= shown_whole && place > -shown_fraction {
            out.push(digits.at(digits.point - place));
            if layout.grouped && place > 1 && place % 3 == 1 {
                out.push_str(conventions.group_separator);
            }
        }
    };
    // Digits that the picture has no room for all go where its first digit or point is.
    let mut overflow = (layout.whole_places + 1..=shown_whole).rev();
    let mut place = layout.whole_places;
    let mut needs_point = shown_fraction > 0;
    for token in section.until_section_end() {
        if matches!(token, Token::Digit | Token::OptionalDigit | Token::Point) {
            overflow.by_ref().for_each(|place| write_place(out, place));
        }
        match token {
            Token::Digit | Token::OptionalDigit => {
                write_place(out, place);
                place -= 1;
            }
            Token::Point if needs_point => {
                out.push_str(conventions.decimal_separator);
                needs_point = false;
            }
            Token::Exponent(text) => match exponent.take() {
                Some(exponent) => write_exponent(out, text, exponent, conventions),
                None => out.push_str(text),
            },
            Token::Literal(text) | Token::Scale(text, _) => out.push_str(text),
            Token::Point | Token::Comma | Token::SectionEnd => {}
        }
    }
}

fn write_exponent(out: &mut String, picture: &str, exponent: i64, conventions: &NumberConventions) {
    out.push_str(&picture[..1]);
    if exponent < 0 {
        out.push_str(conventions.negative_sign);
    } else if picture.contains('+') {
        out.push('+');
    }
    write_padded(
        out,
        exponent.unsigned_abs(),
        picture.matches('0').count().min(10),
    );
}
