//! `Parse` and `ParseExact` for durations.

use smallvec::SmallVec;

use super::date_fields::set;
use super::pattern::{Token, Tokens};
use super::scanner::{Scanner, fraction_ticks};
use super::{FRACTION_DIGITS, TimeError, TimeSpan, require};
use crate::text::culture::Culture;

impl TimeSpan {
    pub fn parse(text: &str, culture: &Culture) -> Result<TimeSpan, TimeError> {
        Written::read(text, culture)?.value()
    }

    pub fn parse_exact(text: &str, format: &str, culture: &Culture) -> Result<TimeSpan, TimeError> {
        if format.len() > 1 {
            return parse_custom(text, format);
        }
        let written = Written::read(text, culture)?;
        let separators = written.separators.as_slice();
        let follows_format = match format {
            "c" | "t" | "T" => !separators.starts_with(b":::"),
            "g" => !separators.starts_with(b"."),
            "G" => separators == b":::.",
            _ => false,
        };
        require(follows_format, TimeError::Format)?;
        written.value()
    }
}

/// Numbers and the separators between them, which decide what each number counts.
struct Written<'a> {
    negative: bool,
    numbers: SmallVec<[&'a str; 5]>,
    separators: SmallVec<[u8; 4]>,
}

impl<'a> Written<'a> {
    fn read(text: &'a str, culture: &Culture) -> Result<Written<'a>, TimeError> {
        let mut text = Scanner(text.trim());
        let mut written = Written {
            negative: text.eat('-'),
            numbers: SmallVec::new(),
            separators: SmallVec::new(),
        };
        loop {
            let digits = text.digits(usize::MAX);
            require(!digits.is_empty(), TimeError::Format)?;
            written.numbers.push(digits);
            if text.eat(':') {
                written.separators.push(b':');
            } else if text.eat('.') || text.eat_ignoring_case(culture.number.decimal_separator) {
                written.separators.push(b'.');
            } else {
                return require(text.0.is_empty(), TimeError::Format).map(|()| written);
            }
        }
    }

    fn value(&self) -> Result<TimeSpan, TimeError> {
        let number = |digits: &str| digits.parse().unwrap_or(i64::MAX);
        // Where the first number goes among days, hours, minutes, seconds and fraction.
        let first = match self.separators.as_slice() {
            // Three numbers whose first is too large for an hour start with days.
            b"::" if number(self.numbers[0]) > 23 => 0,
            b":" | b"::" | b"::." => 1,
            b"" | b".:" | b".::" | b".::." | b":::" | b":::." => 0,
            _ => return Err(TimeError::Format),
        };
        let mut parts = ["0"; 5];
        parts[first..first + self.numbers.len()].copy_from_slice(&self.numbers);
        let [whole @ .., fraction] = parts;
        require(
            fraction.trim_start_matches('0').len() <= FRACTION_DIGITS,
            TimeError::Overflow,
        )?;
        assemble(
            if self.negative { -1 } else { 1 },
            whole.map(number),
            fraction_ticks(fraction),
        )
    }
}

fn assemble(sign: i64, whole: [i64; 4], fraction: i64) -> Result<TimeSpan, TimeError> {
    let [days, hours, minutes, seconds] = whole.map(|part| part * sign);
    require(
        hours.abs() < 24 && minutes.abs() < 60 && seconds.abs() < 60,
        TimeError::Overflow,
    )?;
    TimeSpan::from_parts([days, hours, minutes, seconds, 0, 0])
        .map_err(|_| TimeError::Overflow)?
        .plus(TimeSpan(fraction * sign))
}

fn parse_custom(text: &str, pattern: &str) -> Result<TimeSpan, TimeError> {
    let mut text = Scanner(text);
    let [mut days, mut hours, mut minutes, mut seconds] = [None; 4];
    let mut fraction = None;
    let mut read = |token| match token {
        Token::Literal(literal) => text.eat(literal).then_some(()),
        Token::Run('d', 1) => set(&mut days, text.number(1..=8)?),
        Token::Run('d', count @ ..=8) => set(&mut days, text.field(count)?),
        Token::Run('h', count @ ..=2) => set(&mut hours, text.field(count)?),
        Token::Run('m', count @ ..=2) => set(&mut minutes, text.field(count)?),
        Token::Run('s', count @ ..=2) => set(&mut seconds, text.field(count)?),
        Token::Run(letter @ ('f' | 'F'), count @ ..=FRACTION_DIGITS) => {
            let digits = text.digits(count);
            set(&mut fraction, fraction_ticks(digits))
                .filter(|()| letter == 'F' || digits.len() == count)
        }
        Token::Run(..) => None,
    };
    for token in Tokens::new(pattern) {
        read(token?).ok_or(TimeError::Format)?;
    }
    require(text.0.is_empty(), TimeError::Format)?;
    let whole = [days, hours, minutes, seconds].map(|part| part.unwrap_or(0).into());
    assemble(1, whole, fraction.unwrap_or(0))
}
