//! `Parse` for dates, which works out the layout from the text.
//!
//! Times, names and zones identify themselves. The numbers left over are the date, ordered by
//! their lengths and then by the culture.

use smallvec::SmallVec;

use super::date_fields::{DateFields, Half, ZoneMark, set, widen_year};
use super::scanner::{Scanner, fraction_ticks};
use super::{DateTime, DateTimeOffset, DateTimeStyles, TimeError, require};
use crate::text::culture::{Culture, DateConventions, INVARIANT};

const DATE_SEPARATORS: [char; 6] = ['-', '/', '.', '年', '月', '日'];

impl DateTime {
    pub fn parse(
        text: &str,
        styles: DateTimeStyles,
        culture: &Culture,
    ) -> Result<DateTime, TimeError> {
        read(text, styles, culture)?
            .to_date_time(styles)
            .ok_or(TimeError::Format)
    }
}

impl DateTimeOffset {
    pub fn parse(
        text: &str,
        styles: DateTimeStyles,
        culture: &Culture,
    ) -> Result<DateTimeOffset, TimeError> {
        read(text, styles, culture)?
            .to_date_time_offset(styles)
            .ok_or(TimeError::Format)
    }
}

fn read(text: &str, styles: DateTimeStyles, culture: &Culture) -> Result<DateFields, TimeError> {
    require(styles.is_valid(), TimeError::Argument)?;
    let parser = Parser {
        text: Scanner(text),
        conventions: &culture.date,
        fields: DateFields::default(),
        numbers: SmallVec::new(),
    };
    parser.parse().ok_or(TimeError::Format)
}

#[derive(Clone, Copy)]
enum DateNumber {
    /// Three digits or more.
    Year(i32),
    Short(i32),
}

struct Parser<'a> {
    text: Scanner<'a>,
    conventions: &'a DateConventions,
    fields: DateFields,
    numbers: SmallVec<[DateNumber; 3]>,
}

impl Parser<'_> {
    fn parse(mut self) -> Option<DateFields> {
        while let Some(next) = self.text.peek() {
            match next {
                '0'..='9' => self.number()?,
                '+' | '-' => self.offset()?,
                _ if next.is_whitespace() || matches!(next, ',' | '.') => {
                    self.text.eat(next);
                }
                _ => self.word()?,
            }
        }
        self.assign_numbers()?;
        Some(self.fields)
    }

    fn number(&mut self) -> Option<()> {
        let digits = self.text.digits(usize::MAX);
        let value = digits.parse().ok()?;
        self.text.skip_spaces();
        if self.text.eat(':') {
            return self.time(value);
        }
        if self.fields.hour.is_none()
            && let Some(half) = self.half()
        {
            self.fields.hour = Some(value);
            return set(&mut self.fields.half, half);
        }
        self.numbers.push(if digits.len() > 2 {
            DateNumber::Year(value)
        } else {
            DateNumber::Short(value)
        });
        self.skip_date_separator();
        Some(())
    }

    /// After a whole date, a hyphen begins an offset.
    fn skip_date_separator(&mut self) {
        self.text.skip_spaces();
        let is_whole = self.numbers.len() + usize::from(self.fields.month.is_some()) >= 3;
        if !(is_whole && self.text.peek() == Some('-')) {
            self.text.eat_any(&DATE_SEPARATORS);
        }
    }

    fn time(&mut self, hour: i32) -> Option<()> {
        self.fields.hour.replace(hour).is_none().then_some(())?;
        self.fields.minute = Some(self.time_part()?);
        if self.text.eat(':') {
            self.fields.second = Some(self.time_part()?);
            let mut ahead = self.text;
            if ahead.eat_any(&['.', ',']) && ahead.peek().is_some_and(|c| c.is_ascii_digit()) {
                self.fields.fraction = Some(fraction_ticks(ahead.digits(usize::MAX)));
                self.text = ahead;
            }
        }
        Some(())
    }

    fn time_part(&mut self) -> Option<i32> {
        self.text.skip_spaces();
        Some(self.text.digits(3))
            .filter(|digits| digits.len() <= 2)?
            .parse()
            .ok()
    }

    fn offset(&mut self) -> Option<()> {
        // An offset may refine `GMT`, but not another offset.
        let earlier = self
            .fields
            .zone
            .replace(ZoneMark::Offset(self.text.offset()?));
        matches!(earlier, None | Some(ZoneMark::Utc)).then_some(())
    }

    /// Runs a reader, and keeps its progress only if it stops at the end of a word.
    fn whole_word<T>(&mut self, read: impl FnOnce(&mut Scanner) -> Option<T>) -> Option<T> {
        let mut ahead = self.text;
        let found = read(&mut ahead).filter(|_| !ahead.peek().is_some_and(char::is_alphabetic))?;
        self.text = ahead;
        Some(found)
    }

    fn keyword(&mut self, words: &[&str]) -> bool {
        words.iter().any(|word| {
            self.whole_word(|text| text.eat_ignoring_case(word).then_some(()))
                .is_some()
        })
    }

    fn half(&mut self) -> Option<Half> {
        if self.keyword(&[self.conventions.am, "AM"]) {
            return Some(Half::Morning);
        }
        self.keyword(&[self.conventions.pm, "PM"])
            .then_some(Half::Afternoon)
    }

    /// English names are understood in every culture.
    fn word(&mut self) -> Option<()> {
        let (own, english) = (self.conventions, &INVARIANT.date);
        let months = [
            own.months,
            own.abbreviated_months,
            english.months,
            english.abbreviated_months,
        ];
        let days = [
            own.days,
            own.abbreviated_days,
            english.days,
            english.abbreviated_days,
        ];
        if self.keyword(&["T"]) {
            let hour = self.text.number(1..=2).filter(|_| self.text.eat(':'))?;
            self.time(hour)
        } else if self.keyword(&["Z", "GMT"]) {
            set(&mut self.fields.zone, ZoneMark::Utc)
        } else if let Some(half) = self.half() {
            set(&mut self.fields.half, half)
        } else if let Some(index) =
            self.whole_word(|text| text.name(months.into_iter().chain(own.genitive_months)))
        {
            set(&mut self.fields.month, index + 1)?;
            self.skip_date_separator();
            Some(())
        } else if let Some(index) = self.whole_word(|text| text.name(days)) {
            set(&mut self.fields.weekday, index)
        } else {
            // Words that the culture's long date quotes, such as the Spanish "de", mean nothing.
            let mut fillers = own
                .long_date
                .split('\'')
                .skip(1)
                .step_by(2)
                .chain([own.era]);
            fillers.any(|word| self.keyword(&[word])).then_some(())
        }
    }

    fn assign_numbers(&mut self) -> Option<()> {
        use DateNumber::{Short, Year};
        let layout = self.conventions.short_date;
        let (year_first, day_first) = (layout.starts_with('y'), layout.starts_with('d'));
        let month_and_day = |a, b| if day_first { (b, a) } else { (a, b) };
        let (year, (month, day)) = match (self.fields.month, self.numbers.as_slice()) {
            (None, []) => return self.fields.hour.map(drop),
            (None, &[Year(year), Short(month)] | &[Short(month), Year(year)]) => {
                (Some(year), (month, 1))
            }
            (None, &[Short(a), Short(b)]) => (None, month_and_day(a, b)),
            (None, &[Year(year), Short(month), Short(day)]) => (Some(year), (month, day)),
            (None, &[Short(a), Short(b), Year(year)]) => (Some(year), month_and_day(a, b)),
            (None, &[Short(year), Short(month), Short(day)]) if year_first => {
                (Some(widen_year(year)), (month, day))
            }
            (None, &[Short(a), Short(b), Short(year)]) => {
                (Some(widen_year(year)), month_and_day(a, b))
            }
            (Some(month), &[Year(year)]) => (Some(year), (month, 1)),
            (Some(month), &[Short(day)]) => (None, (month, day)),
            (Some(month), &[Year(year), Short(day)] | &[Short(day), Year(year)]) => {
                (Some(year), (month, day))
            }
            (Some(month), &[Short(year), Short(day)]) if year_first || year > 31 => {
                (Some(widen_year(year)), (month, day))
            }
            (Some(month), &[Short(day), Short(year)]) => (Some(widen_year(year)), (month, day)),
            _ => return None,
        };
        (self.fields.year, self.fields.month, self.fields.day) = (year, Some(month), Some(day));
        Some(())
    }
}
