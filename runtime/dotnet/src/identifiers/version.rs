//! `System.Version`.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::culture::INVARIANT;
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Tag, Value};

use crate::numerics::number;
use crate::range_check::count;
use crate::value_type::{self, for_types};

pub static VERSION: TypeDef = TypeDef::class("System.Version")
    .implements("ICloneable IComparable IComparable[Self] IEquatable[Self]")
    .members(members);

/// Major, minor, build and revision. The last two are -1 when they are missing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(pub [i32; 4]);

impl NativeObject for Version {}

impl From<Version> for Value {
    fn from(version: Version) -> Value {
        Value::native(VERSION.ty(), version)
    }
}

impl Version {
    fn from_parts(given: &[Value]) -> Result<Version> {
        let mut parts = [0, 0, -1, -1];
        for (part, given) in parts.iter_mut().zip(given.iter().filter_map(Value::as_i32)) {
            *part = count(given, "version")? as i32;
        }
        Ok(Version(parts))
    }

    pub fn parse(text: &Str) -> Result<Version> {
        let text = text.to_str();
        if !(2..=4).contains(&text.split('.').count()) {
            return Err(exceptions::ARGUMENT.error("A version has two, three or four parts."));
        }
        let parts = text
            .split('.')
            .map(|part| number::parse(Tag::Int32, part, &INVARIANT));
        Version::from_parts(&parts.collect::<Result<Vec<_>>>()?)
    }

    fn text(&self, wanted: Option<i32>) -> Result<String> {
        let present: Vec<String> = self
            .0
            .iter()
            .filter(|&&part| part >= 0)
            .map(i32::to_string)
            .collect();
        let shown = present.get(..wanted.map_or(present.len(), |wanted| wanted as usize));
        shown
            .map(|parts| parts.join("."))
            .ok_or_else(|| exceptions::ARGUMENT.error("The version does not have that many parts."))
    }
}

fn members(m: &mut Members) {
    value_type::comparable::<Version>(m);
    m.raw(
        "new(); new(Int32, Int32); new(Int32, Int32, Int32); new(Int32, Int32, Int32, Int32)",
        |call: Call| Version::from_parts(call.arguments),
    );
    m.constructor("new(String); Parse(String): Self", Version::parse);
    value_type::try_parse(
        m,
        "static TryParse(String, ref Self): Boolean",
        Value::NULL,
        |arguments| {
            Ok(arguments[0]
                .as_str()
                .and_then(|text| Version::parse(text).ok())
                .map(Value::from))
        },
    );
    for (index, name) in ["Major", "Minor", "Build", "Revision"]
        .into_iter()
        .enumerate()
    {
        m.property(for_types("#: Int32", name), move |this: &Version| {
            this.0[index]
        });
    }
    m.property("MajorRevision: Int16", |this: &Version| {
        (this.0[3] >> 16) as i16
    });
    m.property("MinorRevision: Int16", |this: &Version| this.0[3] as i16);
    m.method("Clone(): Object", |this: &Version| *this);
    m.method("ToString(): String; ToString(Int32): String", Version::text);
}
