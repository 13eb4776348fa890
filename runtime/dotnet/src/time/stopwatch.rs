//! `System.Diagnostics.Stopwatch`, whose timestamps count nanoseconds.

use std::cell::Cell;
use std::sync::LazyLock;
use std::time::Instant;

use psjit_core::text::time::TimeSpan;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

pub static STOPWATCH: TypeDef = TypeDef::class("System.Diagnostics.Stopwatch").members(members);

const NANOSECONDS_PER_TICK: i64 = 100;

#[derive(Default)]
struct Stopwatch {
    /// The time of the runs that have ended.
    banked: Cell<i64>,
    started: Cell<Option<i64>>,
}

impl NativeObject for Stopwatch {}

fn timestamp() -> i64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_nanos() as i64
}

impl Stopwatch {
    fn nanoseconds(&self) -> i64 {
        self.banked.get() + self.started.get().map_or(0, |start| timestamp() - start)
    }

    fn elapsed(&self) -> TimeSpan {
        TimeSpan(self.nanoseconds() / NANOSECONDS_PER_TICK)
    }

    fn set(&self, banked: i64, started: Option<i64>) {
        self.banked.set(banked);
        self.started.set(started);
    }
}

fn members(m: &mut Members) {
    m.constructor("new()", || {
        Value::native(STOPWATCH.ty(), Stopwatch::default())
    });
    m.static_method("StartNew(): Self", || {
        Value::native(
            STOPWATCH.ty(),
            Stopwatch {
                banked: 0.into(),
                started: Some(timestamp()).into(),
            },
        )
    });
    m.method("Start(): Void", |this: &Stopwatch| {
        this.started.set(this.started.get().or(Some(timestamp())))
    });
    m.method("Stop(): Void", |this: &Stopwatch| {
        this.set(this.nanoseconds(), None)
    });
    m.method("Reset(): Void", |this: &Stopwatch| this.set(0, None));
    m.method("Restart(): Void", |this: &Stopwatch| {
        this.set(0, Some(timestamp()))
    });
    m.method("ToString(): String", |this: &Stopwatch| {
        this.elapsed().to_string()
    });
    m.property("IsRunning: Boolean", |this: &Stopwatch| {
        this.started.get().is_some()
    });
    m.property("Elapsed: TimeSpan", Stopwatch::elapsed);
    m.property("ElapsedMilliseconds: Int64", |this: &Stopwatch| {
        this.nanoseconds() / 1_000_000
    });
    m.property("ElapsedTicks: Int64", Stopwatch::nanoseconds);
    m.static_method("GetTimestamp(): Int64", timestamp);
    m.static_method(
        "GetElapsedTime(Int64): TimeSpan; GetElapsedTime(Int64, Int64): TimeSpan",
        |start: i64, end: Option<i64>| {
            TimeSpan(end.unwrap_or_else(timestamp).wrapping_sub(start) / NANOSECONDS_PER_TICK)
        },
    );
    m.constant("Frequency: Int64", 1_000_000_000i64);
    m.constant("IsHighResolution: Boolean", true);
}
