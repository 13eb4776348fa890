//! `System.HashCode`. .NET seeds it afresh in each process, so scripts cannot depend on its results.

use std::cell::Cell;

use psjit_core::error::Result;
use psjit_core::operators::equality::object_hash;
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

pub static HASH_CODE: TypeDef = TypeDef::structure("System.HashCode").members(members);

#[derive(Default)]
struct HashCode(Cell<u32>);

impl NativeObject for HashCode {}

impl HashCode {
    fn add(&self, value: &Value) -> Result<()> {
        let mixed = (self.0.get() ^ object_hash(value)? as u32)
            .wrapping_add(1)
            .wrapping_mul(0x9E37_79B1);
        self.0.set(mixed ^ (mixed >> 15));
        Ok(())
    }

    fn finish(&self) -> i32 {
        self.0.get() as i32
    }
}

fn members(m: &mut Members) {
    m.constructor("new()", || {
        Value::native(HASH_CODE.ty(), HashCode::default())
    });
    m.method("Add(Object): Void", HashCode::add);
    m.method("ToHashCode(): Int32", HashCode::finish);
    let combine = |count| {
        format!(
            "static Combine({}): Int32;",
            vec!["Object"; count].join(", ")
        )
    };
    m.raw(
        (1..=8).map(combine).collect::<String>().leak(),
        |call: Call| {
            let code = HashCode::default();
            call.arguments
                .iter()
                .try_for_each(|value| code.add(value))
                .map(|()| code.finish())
        },
    );
}
