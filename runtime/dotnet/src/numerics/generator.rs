//! Pseudo-random numbers: Knuth's subtractive generator, which .NET uses whenever it has a seed.

const MODULUS: i32 = i32::MAX;
const LAG: usize = 55;

/// Gives the sequence of `System.Random` for the same seed.
#[derive(Clone)]
pub struct Generator {
    /// Counts from one, as Knuth does.
    state: [i32; LAG + 1],
    front: usize,
    back: usize,
}

/// Fills `bytes` from the system's secure generator.
pub fn fill_secure(bytes: &mut [u8]) {
    getrandom::fill(bytes).expect("the system has a source of randomness");
}

fn subtract(left: i32, right: i32) -> i32 {
    match left.wrapping_sub(right) {
        difference @ ..0 => difference.wrapping_add(MODULUS),
        difference => difference,
    }
}

impl Generator {
    pub fn seeded(seed: i32) -> Generator {
        let mut state = [0; LAG + 1];
        // Knuth starts from the digits of the golden ratio.
        let mut earlier = 161_803_398 - seed.saturating_abs();
        let mut later = 1;
        state[LAG] = earlier;
        for step in 1..LAG {
            state[21 * step % LAG] = later;
            (earlier, later) = (later, subtract(earlier, later));
        }
        for _ in 0..4 {
            for index in 1..=LAG {
                state[index] = subtract(state[index], state[1 + (index + 30) % LAG]);
            }
        }
        Generator {
            state,
            front: 0,
            back: 21,
        }
    }

    pub fn unseeded() -> Generator {
        let mut seed = [0; 4];
        fill_secure(&mut seed);
        Generator::seeded(i32::from_le_bytes(seed))
    }

    /// `Next()`: a number from zero up to, but not including, `i32::MAX`.
    pub fn next_i32(&mut self) -> i32 {
        let advance = |index: usize| if index == LAG { 1 } else { index + 1 };
        (self.front, self.back) = (advance(self.front), advance(self.back));
        let drawn = subtract(self.state[self.front], self.state[self.back]).min(MODULUS - 1);
        self.state[self.front] = drawn;
        drawn
    }

    pub fn next_f64(&mut self) -> f64 {
        f64::from(self.next_i32()) * (1.0 / f64::from(MODULUS))
    }

    /// `Next(low, high)`. The bounds must be in order.
    pub fn between(&mut self, low: i32, high: i32) -> i32 {
        let width = i64::from(high) - i64::from(low);
        let fraction = if width <= MODULUS.into() {
            self.next_f64()
        } else {
            self.wide_fraction()
        };
        (i64::from(low) + (fraction * width as f64) as i64) as i32
    }

    /// A fraction with one more bit than a draw has, which a second draw supplies.
    fn wide_fraction(&mut self) -> f64 {
        let magnitude = f64::from(self.next_i32());
        let sign = if self.next_i32() % 2 == 0 { -1.0 } else { 1.0 };
        (sign * magnitude + f64::from(MODULUS - 1)) / (2.0 * f64::from(MODULUS) - 1.0)
    }

    pub fn next_u64(&mut self) -> u64 {
        let mut bits = |count: u32| self.between(0, 1 << count) as u64;
        bits(22) | bits(22) << 22 | bits(20) << 44
    }

    /// `NextInt64(low, high)`. The bounds must be in order.
    pub fn between_i64(&mut self, low: i64, high: i64) -> i64 {
        let width = high.abs_diff(low);
        if width <= 1 {
            return low;
        }
        loop {
            let offset = self.next_u64() >> (width - 1).leading_zeros();
            if offset < width {
                return low.wrapping_add_unsigned(offset);
            }
        }
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        bytes.fill_with(|| self.next_i32() as u8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_the_recorded_sequence() {
        assert_eq!(Generator::seeded(42).next_i32(), 1_434_747_710);
        assert_eq!(Generator::seeded(i32::MIN).next_i32(), 1_559_595_546);
        assert_eq!(
            Generator::seeded(99).between(i32::MIN, i32::MAX),
            -958_527_985
        );
    }
}
