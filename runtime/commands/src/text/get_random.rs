//! `Get-Random` and `Get-SecureRandom`
//!
//! A seed gives `pwsh`'s sequence, which is not that of `[Random]`: every draw is made from bytes.

use std::cell::RefCell;

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::convert::{self, numeric_text};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::value::{Value, View};
use psjit_dotnet::numerics::generator::{Generator, fill_secure};

macro_rules! declaration {
    ($start:literal) => {
        concat!(
            $start,
            "
            -Maximum Object position=0 in RandomNumberParameterSet
            -Minimum Object in RandomNumberParameterSet
            -InputObject Object[] allow-null allow-empty position=0 mandatory pipeline in RandomListItemParameterSet|ShuffleParameterSet
            -Count Int32 range=1.. in RandomNumberParameterSet|RandomListItemParameterSet
            -Shuffle SwitchParameter mandatory in ShuffleParameterSet"
        )
    };
}

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: declaration!(
        "Get-Random Microsoft.PowerShell.Commands.GetRandomCommand default=RandomNumberParameterSet
        -SetSeed Int32 not-null"
    ),
    summary: "Draws numbers, or picks from objects, at random.",
    examples: &[
        ("Get-Random -SetSeed 1", "42389573"),
        ("(1..9 | Get-Random -Count 3).Count", "3"),
    ],
    run: Run::Stage(|cx| {
        if let Some(seed) = cx.int("SetSeed") {
            GENERATOR.set(Generator::seeded(seed));
        }
        start(
            cx,
            Source(|bytes| GENERATOR.with_borrow_mut(|generator| generator.fill(bytes))),
        )
    }),
};

pub static SECURE_CMDLET: Cmdlet = Cmdlet {
    declaration: declaration!(
        "Get-SecureRandom Microsoft.PowerShell.Commands.GetSecureRandomCommand default=RandomNumberParameterSet"
    ),
    summary: "Like Get-Random, from the operating system's secure source.",
    examples: &[("Get-SecureRandom -Minimum 3 -Maximum 4", "3")],
    run: Run::Stage(|cx| start(cx, Source(fill_secure))),
};

thread_local!(static GENERATOR: RefCell<Generator> = RefCell::new(Generator::unseeded()));

/// Fills a buffer with random bytes.
#[derive(Clone, Copy)]
struct Source(fn(&mut [u8]));

impl Source {
    fn bytes<const N: usize>(self) -> [u8; N] {
        let mut bytes = [0; N];
        self.0(&mut bytes);
        bytes
    }

    /// From zero up to, but not including, one.
    fn fraction(self) -> f64 {
        loop {
            let sample = i32::from_le_bytes(self.bytes());
            let sample = if sample < 0 {
                sample + i32::MAX
            } else {
                sample
            };
            if (0..i32::MAX).contains(&sample) {
                return f64::from(sample) * (1.0 / f64::from(i32::MAX));
            }
        }
    }

    fn below(self, limit: u64) -> u64 {
        if limit <= i32::MAX as u64 {
            return (self.fraction() * limit as f64) as u64;
        }
        loop {
            let sample = u64::from_le_bytes(self.bytes()) & u64::MAX >> limit.leading_zeros();
            if sample < limit {
                return sample;
            }
        }
    }

    fn index(self, length: usize) -> usize {
        self.below(length as u64) as usize
    }
}

fn start(cx: &Context, source: Source) -> Result<Box<dyn Stage>> {
    let count = cx.int("Count").unwrap_or(1) as usize;
    let has_bounds = cx.has("Maximum") || cx.has("Minimum");
    let is_picking =
        cx.has("InputObject") || listed(cx).is_some() || cx.expects_input() && !has_bounds;
    if !is_picking {
        return Ok(Box::new(Draw { source, count }));
    }
    let count = if cx.switch("Shuffle") {
        usize::MAX
    } else {
        count
    };
    Ok(Box::new(Pick {
        source,
        count,
        seen: 0,
        chosen: Vec::new(),
    }))
}

/// An array in the first position binds to `-Maximum`, but is meant as the objects.
fn listed(cx: &Context) -> Option<Value> {
    cx.get("Maximum").filter(|given| given.as_array().is_some())
}

struct Draw {
    source: Source,
    count: usize,
}

enum Range {
    Int32(i32, i32),
    Int64(i64, i64),
    Double(f64, f64),
}

impl Range {
    fn of(cx: &Context) -> Result<Range> {
        let bound = |name| match cx.get(name).filter(|bound| !bound.is_null()) {
            Some(text) if text.as_str().is_some() => {
                text.as_str().and_then(numeric_text::scan).or(Some(text))
            }
            bound => bound,
        };
        let (low, high) = (bound("Minimum").unwrap_or(0.into()), bound("Maximum"));
        let both = |is_fitting: fn(&Value) -> bool| {
            is_fitting(&low) && high.as_ref().is_none_or(is_fitting)
        };
        let range = if both(|bound| bound.as_i32().is_some()) {
            Range::Int32(
                convert::to_i32(&low)?,
                high.as_ref().map_or(Ok(i32::MAX), convert::to_i32)?,
            )
        } else if both(|bound| matches!(bound.view(), View::Int32(_) | View::Int64(_))) {
            Range::Int64(
                convert::to_i64(&low)?,
                high.as_ref().map_or(Ok(i64::MAX), convert::to_i64)?,
            )
        } else {
            Range::Double(
                convert::to_f64(&low)?,
                high.as_ref().map_or(Ok(f64::MAX), convert::to_f64)?,
            )
        };
        let is_valid = match range {
            Range::Int32(low, high) => low < high,
            Range::Int64(low, high) => low < high,
            Range::Double(low, high) => low < high && low.is_finite() && high.is_finite(),
        };
        if !is_valid {
            let error = exceptions::ARGUMENT.error("The minimum must be less than the maximum.");
            return Err(error
                .id("MinGreaterThanOrEqualMax")
                .category(Category::InvalidArgument));
        }
        Ok(range)
    }

    fn draw(&self, source: Source) -> Value {
        match *self {
            Range::Int32(low, high) => low
                .wrapping_add(source.below(high.abs_diff(low).into()) as i32)
                .into(),
            Range::Int64(low, high) => low
                .wrapping_add(source.below(high.abs_diff(low)) as i64)
                .into(),
            Range::Double(low, high) => {
                let (fraction, span) = (source.fraction(), high - low);
                let number = match span.is_finite() {
                    true => low + fraction * span,
                    false => low + fraction * high - fraction * low,
                };
                number.min(high.next_down()).into()
            }
        }
    }
}

impl Stage for Draw {
    fn end(&mut self, cx: &Context) -> Result<()> {
        let range = Range::of(cx)?;
        (0..self.count).try_for_each(|_| cx.write(range.draw(self.source)))
    }
}

/// Keeps a fair sample of the objects so far, in memory for no more than it needs.
struct Pick {
    source: Source,
    count: usize,
    seen: usize,
    chosen: Vec<Value>,
}

impl Stage for Pick {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let items = listed(cx).or_else(|| cx.input()).unwrap_or_default();
        psjit_core::enumerate::for_each(&items, |item| {
            self.seen += 1;
            if self.chosen.len() < self.count {
                self.chosen.push(item);
            } else if self.source.index(self.seen) < self.count {
                self.chosen[self.source.index(self.count)] = item;
            }
            Ok(())
        })
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let length = self.chosen.len();
        (0..length).try_for_each(|next| {
            self.chosen
                .swap(next, next + self.source.index(length - next));
            cx.write(&self.chosen[next])
        })
    }
}
