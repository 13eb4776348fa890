//! A number as decimal digits and a point, the form that every format works on.
//!
//! Floats are rounded from their exact binary value, with ties to even. Digits that are already
//! decimal round their ties away from zero. So `2.5` is `2` under `F0`, while `2.5d` is `3`.

use std::fmt::{self, Write};

use smallvec::SmallVec;

use super::Number;

/// No double has more significant digits, or more decimal places, than this.
const LONGEST_EXPANSION: usize = 1100;

/// The value `0.ddd × 10^point`. The first digit is never zero, so zero has no digits.
#[derive(Clone, Default)]
pub(super) struct Digits {
    ascii: SmallVec<[u8; 48]>,
    pub point: i64,
    pub negative: bool,
    /// Only floats keep their sign when they round to zero.
    pub has_negative_zero: bool,
}

impl Digits {
    /// All the digits of an exact number, or the fewest that identify a float.
    pub fn round_trip(number: Number) -> Digits {
        match number {
            Number::Integer { value, .. } => Digits::scaled(value.unsigned_abs(), 0, value < 0),
            Number::Decimal(value) => {
                let mantissa = value.mantissa();
                Digits::scaled(
                    mantissa.unsigned_abs(),
                    value.scale() as usize,
                    mantissa < 0,
                )
            }
            Number::BigInt(value) => {
                let mut digits = Digits {
                    negative: value.sign() == num_bigint::Sign::Minus,
                    ..Digits::default()
                };
                if value.bits() > 0 {
                    digits.ascii = SmallVec::from_vec(value.magnitude().to_string().into_bytes());
                    digits.point = digits.len();
                }
                digits
            }
            Number::Single(value) => {
                Digits::shortest(value.into(), format_args!("{:e}", value.abs()))
            }
            Number::Double(value) => Digits::shortest(value, format_args!("{:e}", value.abs())),
        }
    }

    /// A float rounded to `count` significant digits, or all the digits of an exact number.
    pub fn significant(number: Number, count: usize) -> Digits {
        let Some(value) = number.as_float() else {
            return Digits::round_trip(number);
        };
        if let Some(digits) = Digits::of_short_fraction(value, count) {
            return digits;
        }
        let places = count.clamp(1, LONGEST_EXPANSION) - 1;
        Digits::of_float(value, format_args!("{:.places$e}", value.abs()))
    }

    /// [`Digits::significant`] by integer arithmetic, for a float of everyday size.
    fn of_short_fraction(value: f64, count: usize) -> Option<Digits> {
        let whole = (1.0..1e15)
            .contains(&value.abs())
            .then_some(value.abs() as u64)?;
        let places = count.checked_sub(whole.ilog10() as usize + 1)?;
        Some(Digits {
            has_negative_zero: true,
            ..Digits::scaled(scale_exactly(value, places)?, places, value < 0.0)
        })
    }

    /// The number rounded to `places` digits after the point.
    pub fn fixed(number: Number, places: usize) -> Digits {
        let Some(value) = number.as_float() else {
            let mut digits = Digits::round_trip(number);
            digits.round(digits.point + places as i64);
            return digits;
        };
        if let Some(scaled) = scale_exactly(value, places) {
            return Digits {
                has_negative_zero: true,
                ..Digits::scaled(scaled, places, value.is_sign_negative())
            };
        }
        let places = places.min(LONGEST_EXPANSION);
        Digits::of_float(value, format_args!("{:.places$}", value.abs()))
    }

    fn scaled(magnitude: u128, places: usize, negative: bool) -> Digits {
        let mut buffer = itoa::Buffer::new();
        let text = match u64::try_from(magnitude) {
            Ok(0) => {
                return Digits {
                    negative,
                    ..Digits::default()
                };
            }
            Ok(small) => buffer.format(small),
            Err(_) => buffer.format(magnitude),
        };
        Digits {
            ascii: SmallVec::from_slice(text.as_bytes()),
            point: text.len() as i64 - places as i64,
            negative,
            has_negative_zero: false,
        }
    }

    fn shortest(value: f64, text: fmt::Arguments) -> Digits {
        let digits = Digits::of_float(value, text);
        // Midway between two shortest forms Rust goes up, and .NET to the even one. Such a value
        // has exactly one more binary place than the form has decimal places.
        let places = digits.len() - digits.point;
        if (1..24).contains(&places) && (value.abs() * f64::from(1 << places)).fract() == 0.5 {
            return Digits::fixed(Number::Double(value), places as usize);
        }
        digits
    }

    /// Reads Rust's own rendering of a float's magnitude.
    fn of_float(value: f64, text: fmt::Arguments) -> Digits {
        let mut buffer = InlineText::default();
        buffer.write_fmt(text).expect("writing to memory succeeds");
        let mut ascii = buffer.0;
        let mut point = 0;
        if let Some(at) = ascii.iter().rposition(|&byte| byte == b'e') {
            let exponent = std::str::from_utf8(&ascii[at + 1..]).ok();
            point = exponent.and_then(|text| text.parse().ok()).unwrap_or(0);
            ascii.truncate(at);
        }
        let whole = ascii.iter().take_while(|&&byte| byte != b'.').count();
        if whole < ascii.len() {
            ascii.remove(whole);
        }
        let zeros = ascii.iter().take_while(|&&byte| byte == b'0').count();
        ascii.drain(..zeros);
        point = if ascii.is_empty() {
            0
        } else {
            point + whole as i64 - zeros as i64
        };
        Digits {
            ascii,
            point,
            negative: value.is_sign_negative(),
            has_negative_zero: true,
        }
    }

    pub fn len(&self) -> i64 {
        self.ascii.len() as i64
    }

    pub fn is_zero(&self) -> bool {
        self.ascii.is_empty()
    }

    /// The digit at an index, counting the zeros implied on either side.
    pub fn at(&self, index: i64) -> char {
        self.ascii
            .get(index as usize)
            .map_or('0', |&digit| digit.into())
    }

    /// Multiplies by a power of ten.
    pub fn shift(&mut self, places: i64) {
        if !self.is_zero() {
            self.point += places;
        }
    }

    /// Keeps `count` digits, rounding halves away from zero, and drops trailing zeros.
    pub fn round(&mut self, count: i64) {
        let carries = self.at(count) >= '5';
        self.ascii.truncate(count.max(0) as usize);
        let dropped = if carries { b'9' } else { b'0' };
        while self.ascii.last() == Some(&dropped) {
            self.ascii.pop();
        }
        match self.ascii.last_mut() {
            Some(last) => *last += u8::from(carries),
            None if carries => {
                self.ascii.push(b'1');
                self.point += 1;
            }
            None => {
                self.point = 0;
                self.negative &= self.has_negative_zero;
            }
        }
    }
}

/// `|value| × 10^places` rounded to even, where 128 bits are enough to compute it exactly.
fn scale_exactly(value: f64, places: usize) -> Option<u128> {
    let bits = value.abs().to_bits();
    let shift = 1075 - (bits >> 52) as i32;
    if places > 19 || !(1..128).contains(&shift) {
        return None;
    }
    let mantissa = bits & ((1 << 52) - 1) | 1 << 52;
    let product = u128::from(mantissa) * u128::from(10u64.pow(places as u32));
    let below_half = (1 << (shift - 1)) - 1;
    Some((product + below_half + (product >> shift & 1)) >> shift)
}

#[derive(Default)]
struct InlineText(SmallVec<[u8; 48]>);

impl Write for InlineText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend_from_slice(text.as_bytes());
        Ok(())
    }
}
