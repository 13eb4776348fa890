//! `System.Random`.

use std::cell::RefCell;

use psjit_core::convert;
use psjit_core::error::{Result, exceptions};
use psjit_core::text::Text;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use super::convert::{LOWER_DIGITS, UPPER_DIGITS};
use super::generator::Generator;
use crate::range_check::{count, require};

pub static RANDOM: TypeDef = TypeDef::class("System.Random").members(members);

struct Random(Box<RefCell<Generator>>);

impl NativeObject for Random {}

fn create(seed: Option<i32>) -> Value {
    let generator = seed.map_or_else(Generator::unseeded, Generator::seeded);
    Value::native(RANDOM.ty(), Random(Box::new(generator.into())))
}

impl Random {
    fn below(&self, limit: usize) -> usize {
        self.0.borrow_mut().between(0, limit as i32) as usize
    }

    fn next(&self, first: Option<i32>, second: Option<i32>) -> Result<i32> {
        let mut generator = self.0.borrow_mut();
        match (first, second) {
            (Some(low), Some(high)) => {
                require(low <= high, "minValue").map(|()| generator.between(low, high))
            }
            (Some(high), None) => {
                require(high >= 0, "maxValue").map(|()| generator.between(0, high))
            }
            _ => Ok(generator.next_i32()),
        }
    }

    fn next_i64(&self, first: Option<i64>, second: Option<i64>) -> Result<i64> {
        let (low, high) = first.zip(second).unwrap_or((0, first.unwrap_or(i64::MAX)));
        require(low <= high, "maxValue").map(|()| self.0.borrow_mut().between_i64(low, high))
    }

    fn shuffle(&self, items: &Array) {
        for index in 0..items.len().saturating_sub(1) {
            let other = index + self.below(items.len() - index);
            if let Some((first, second)) = items.get(index).zip(items.get(other)) {
                items.set(index, second);
                items.set(other, first);
            }
        }
    }

    fn choose(&self, choices: &Array, length: i32) -> Result<Array> {
        let length = count(length, "length")?;
        if choices.is_empty() {
            return Err(exceptions::ARGUMENT.error("There is nothing to choose from."));
        }
        Ok(Array::of(
            choices.ty(),
            (0..length).map(|_| choices.get(self.below(choices.len()))),
        ))
    }
}

fn members(m: &mut Members) {
    m.constructor("new(); new(Int32)", create);
    let shared = std::cell::LazyCell::new(|| create(None));
    m.static_property("Shared: Self", move || Value::clone(&shared));
    m.method(
        "Next(): Int32; Next(Int32): Int32; Next(Int32, Int32): Int32",
        Random::next,
    );
    m.method(
        "NextInt64(): Int64; NextInt64(Int64): Int64; NextInt64(Int64, Int64): Int64",
        Random::next_i64,
    );
    m.method("NextDouble(): Double", |this: &Random| {
        this.0.borrow_mut().next_f64()
    });
    m.method("NextSingle(): Single", |this: &Random| {
        (this.0.borrow_mut().next_f64() as f32).min(1f32.next_down())
    });
    m.method("NextBytes(Byte[]): Void", |this: &Random, bytes: &Array| {
        let mut generator = this.0.borrow_mut();
        (0..bytes.len()).for_each(|index| bytes.set(index, (generator.next_i32() as u8).into()));
    });
    m.method(
        "GetString(String, Int32): String",
        |this: &Random, choices: &Str, length: i32| {
            let choices = choices.text().units().map(Value::char).collect();
            let chosen = this.choose(&choices, length)?;
            let units: Result<Vec<u16>> =
                chosen.iter().map(|unit| convert::to_char(&unit)).collect();
            units.map(|units| Str::new(Text::Wide(&units)))
        },
    );
    m.method("Shuffle(T[]): Void", Random::shuffle);
    m.method("GetItems(T[], Int32): T[]", Random::choose);
    m.method(
        "GetHexString(Int32, Boolean?): String",
        |this: &Random, length: i32, is_lower: Option<bool>| {
            let digits = if is_lower == Some(true) {
                LOWER_DIGITS
            } else {
                UPPER_DIGITS
            };
            count(length, "length").map(|length| {
                (0..length)
                    .map(|_| char::from(digits[this.below(16)]))
                    .collect::<String>()
            })
        },
    );
}
