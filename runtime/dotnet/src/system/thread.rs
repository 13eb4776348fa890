//! `Thread` and `Interlocked`, for an engine that has one thread.

use std::time::Duration;

use psjit_core::error::Result;
use psjit_core::frame::machine;
use psjit_core::scope::Reference;
use psjit_core::text::time::TimeSpan;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Object, Value};
use psjit_core::{convert, host, members};

use crate::range_check::require;
use crate::text::culture_info::CULTURE_INFO;

pub static THREAD: TypeDef = TypeDef::class("System.Threading.Thread").members(members);
pub static INTERLOCKED: TypeDef =
    TypeDef::class("System.Threading.Interlocked").members(interlocked_members);

/// The timeout that never ends.
const INFINITE: i64 = -1;

fn sleep(milliseconds: i64) -> Result<()> {
    require(milliseconds >= INFINITE, "millisecondsTimeout")?;
    host::flush()?;
    machine::sleep(Duration::from_millis(milliseconds as u64))
}

fn members(m: &mut Members) {
    m.static_method("Sleep(Int32): Void", sleep);
    m.static_method("Sleep(TimeSpan): Void", |span: TimeSpan| {
        sleep(span.ticks() / 10_000)
    });
    m.constant("CurrentThread: Self", Object::new(m.ty().shape(), []));
    m.property("ManagedThreadId: Int32", |_: &Value| 1);
    for (signature, name) in [
        ("CurrentCulture: CultureInfo", "CurrentCulture"),
        ("CurrentUICulture: CultureInfo", "CurrentUICulture"),
    ] {
        m.property(signature, move |_: &Value| {
            members::get_static(&CULTURE_INFO.ty().into(), &name.into())
        });
        m.setter(signature, move |_: &Value, culture: Value| {
            members::set_static(&CULTURE_INFO.ty().into(), &name.into(), culture)
        });
    }
}

fn interlocked_members(m: &mut Members) {
    fn add(place: &Reference, amount: i64) -> Result<Value> {
        let old = place.get();
        let sum = convert::to_i64(&old)?.wrapping_add(amount);
        let new = if old.as_i32().is_some() {
            Value::from(sum as i32)
        } else {
            sum.into()
        };
        place.set(new.clone()).map(|()| new)
    }
    m.static_method(
        "Increment(ref Int32): Int32; Increment(ref Int64): Int64",
        |place: &Reference| add(place, 1),
    );
    m.static_method(
        "Decrement(ref Int32): Int32; Decrement(ref Int64): Int64",
        |place: &Reference| add(place, -1),
    );
    m.static_method(
        "Add(ref Int32, Int32): Int32; Add(ref Int64, Int64): Int64",
        add,
    );
}
