//! `ParseExact` for dates, where the text must follow a format.

use super::date_fields::{DateFields, Half, ZoneMark, set, widen_year};
use super::date_format::expand;
use super::pattern::{Token, Tokens};
use super::scanner::{Scanner, fraction_ticks};
use super::{DateTime, DateTimeOffset, DateTimeStyles, FRACTION_DIGITS, TimeError, require};
use crate::text::culture::{Culture, DateConventions};

impl DateTime {
    pub fn parse_exact(
        text: &str,
        format: &str,
        styles: DateTimeStyles,
        culture: &Culture,
    ) -> Result<DateTime, TimeError> {
        let mut fields = read(text, format, styles, culture)?;
        if format == "U" {
            fields.zone = Some(ZoneMark::Utc);
        }
        fields.to_date_time(styles).ok_or(TimeError::Format)
    }
}

impl DateTimeOffset {
    pub fn parse_exact(
        text: &str,
        format: &str,
        styles: DateTimeStyles,
        culture: &Culture,
    ) -> Result<DateTimeOffset, TimeError> {
        let mut fields = read(text, format, styles, culture)?;
        if matches!(format, "r" | "R" | "u") {
            fields.zone = Some(ZoneMark::Utc);
        }
        fields.to_date_time_offset(styles).ok_or(TimeError::Format)
    }
}

fn read(
    mut text: &str,
    format: &str,
    styles: DateTimeStyles,
    culture: &Culture,
) -> Result<DateFields, TimeError> {
    require(styles.is_valid(), TimeError::Argument)?;
    let (pattern, conventions) = expand(format, culture)?;
    let mut pattern = &*pattern;
    if styles.has(DateTimeStyles::LEADING_WHITE) {
        (text, pattern) = (text.trim_start(), pattern.trim_start());
    }
    if styles.has(DateTimeStyles::TRAILING_WHITE) {
        (text, pattern) = (text.trim_end(), pattern.trim_end());
    }
    let mut matcher = Matcher {
        text: Scanner(text),
        conventions,
        fields: DateFields::default(),
    };
    let mut tokens = Tokens::new(pattern).peekable();
    while let Some(token) = tokens.next().transpose()? {
        if styles.has(DateTimeStyles::INNER_WHITE) {
            matcher.text.skip_spaces();
            if matches!(token, Token::Run(c, _) | Token::Literal(c) if c.is_whitespace()) {
                continue;
            }
        }
        let matched = match (token, tokens.peek()) {
            // An optional fraction makes its point optional too.
            (Token::Run('.', _), Some(Ok(Token::Run('F', _))))
                if matcher.text.peek() != Some('.') =>
            {
                Some(())
            }
            (Token::Run('G', 1), _) if matcher.text.eat_ignoring_case("GMT") => {
                let rest = [Token::Run('M', 1), Token::Run('T', 1)];
                let is_gmt = tokens.by_ref().take(2).eq(rest.map(Ok));
                set(&mut matcher.fields.zone, ZoneMark::Utc).filter(|()| is_gmt)
            }
            (Token::Run(letter, count), _) => matcher.run(letter, count),
            (Token::Literal(literal), _) => matcher.literal(literal),
        };
        matched.ok_or(TimeError::Format)?;
    }
    require(matcher.text.0.is_empty(), TimeError::Format)?;
    Ok(matcher.fields)
}

struct Matcher<'a> {
    text: Scanner<'a>,
    conventions: &'a DateConventions,
    fields: DateFields,
}

impl Matcher<'_> {
    fn literal(&mut self, literal: char) -> Option<()> {
        // Cultures put no-break spaces where people type plain ones.
        const SPACES: [char; 3] = [' ', '\u{a0}', '\u{202f}'];
        let matched =
            self.text.eat(literal) || SPACES.contains(&literal) && self.text.eat_any(&SPACES);
        matched.then_some(())
    }

    fn run(&mut self, letter: char, count: usize) -> Option<()> {
        let Matcher {
            text,
            conventions,
            fields,
        } = self;
        match (letter, count) {
            ('y', ..=2) => set(&mut fields.year, widen_year(text.field(count)?)),
            ('y', _) => set(&mut fields.year, text.number(count..=count.max(4))?),
            ('M', ..=2) => set(&mut fields.month, text.field(count)?),
            ('M', 3) => set(
                &mut fields.month,
                text.name([conventions.abbreviated_months])? + 1,
            ),
            ('M', _) => {
                let names = conventions
                    .genitive_months
                    .into_iter()
                    .chain([conventions.months]);
                set(&mut fields.month, text.name(names)? + 1)
            }
            ('d', ..=2) => set(&mut fields.day, text.field(count)?),
            ('d', 3) => set(
                &mut fields.weekday,
                text.name([conventions.abbreviated_days])?,
            ),
            ('d', _) => set(&mut fields.weekday, text.name([conventions.days])?),
            ('H', _) => set(&mut fields.hour, text.field(count.min(2))?),
            // With no designator to say otherwise, twelve o'clock is midnight.
            ('h', _) => set(
                &mut fields.hour,
                text.field(count.min(2)).filter(|&hour| hour <= 12)? % 12,
            ),
            ('m', _) => set(&mut fields.minute, text.field(count.min(2))?),
            ('s', _) => set(&mut fields.second, text.field(count.min(2))?),
            ('f' | 'F', _) => {
                let digits = text.digits(count);
                let valid = count <= FRACTION_DIGITS && (letter == 'F' || digits.len() == count);
                set(&mut fields.fraction, fraction_ticks(digits)).filter(|()| valid)
            }
            ('t', _) => self.half(count),
            ('g', _) => text.eat_ignoring_case(conventions.era).then_some(()),
            ('K' | 'Z', 1) if text.eat('Z') => set(&mut fields.zone, ZoneMark::Utc),
            ('K', 1) if !matches!(text.peek(), Some('+' | '-')) => Some(()),
            ('K' | 'z', _) => set(&mut fields.zone, ZoneMark::Offset(text.offset()?)),
            ('/', _) => {
                (text.eat('/') || text.eat_ignoring_case(conventions.date_separator)).then_some(())
            }
            _ => (0..count).try_for_each(|_| self.literal(letter)),
        }
    }

    fn half(&mut self, count: usize) -> Option<()> {
        let designators = [
            (self.conventions.am, Half::Morning),
            (self.conventions.pm, Half::Afternoon),
        ];
        let (_, half) = designators.into_iter().find(|(word, _)| {
            let length = if count == 1 {
                word.ceil_char_boundary(1)
            } else {
                word.len()
            };
            self.text.eat_ignoring_case(&word[..length])
        })?;
        set(&mut self.fields.half, half)
    }
}
