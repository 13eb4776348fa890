//! PowerShell's `SemanticVersion`.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};

use super::version::Version;
use crate::value_type::{self, for_types};

pub static SEMANTIC_VERSION: TypeDef =
    TypeDef::class("System.Management.Automation.SemanticVersion")
        .implements("IComparable IComparable[Self] IEquatable[Self]")
        .members(members);

pub struct SemanticVersion {
    numbers: [i32; 3],
    pre_release: Option<Str>,
    /// Takes no part in comparisons.
    build: Option<Str>,
}

/// A dotted part of a pre-release label. Numbers come before words.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Identifier {
    Number(u64),
    Word(String),
}

impl NativeObject for SemanticVersion {}

impl From<SemanticVersion> for Value {
    fn from(version: SemanticVersion) -> Value {
        Value::native(SEMANTIC_VERSION.ty(), version)
    }
}

fn label(text: Option<&str>) -> Result<Option<Str>> {
    let is_valid = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    match text {
        Some(text) if !text.split('.').all(is_valid) => {
            Err(exceptions::FORMAT.error(format!("'{text}' is not a version's label.")))
        }
        _ => Ok(text.map(Str::from)),
    }
}

fn split_label(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark)
        .map_or((text, None), |(head, label)| (head, Some(label)))
}

impl SemanticVersion {
    pub fn new(
        numbers: [i32; 3],
        pre_release: Option<&str>,
        build: Option<&str>,
    ) -> Result<SemanticVersion> {
        if numbers.iter().any(|&number| number < 0) {
            return Err(exceptions::PS_ARGUMENT.error("A version has no negative parts."));
        }
        Ok(SemanticVersion {
            numbers,
            pre_release: label(pre_release)?,
            build: label(build)?,
        })
    }

    pub fn parse(text: &Str) -> Result<SemanticVersion> {
        let whole = text.to_str();
        let (rest, build) = split_label(&whole, '+');
        let (rest, pre_release) = split_label(rest, '-');
        let malformed = || exceptions::FORMAT.error(format!("'{text}' is not a semantic version."));
        let mut numbers = [0; 3];
        for (index, part) in rest.split('.').enumerate() {
            *numbers.get_mut(index).ok_or_else(malformed)? =
                part.parse().map_err(|_| malformed())?;
        }
        SemanticVersion::new(numbers, pre_release, build)
    }

    /// One label holds both the pre-release and the build.
    fn construct(call: Call) -> Result<SemanticVersion> {
        let numbers = std::array::from_fn(|index| call.argument(index).as_i32().unwrap_or(0));
        let text = |index| {
            call.argument(index)
                .as_str()
                .map(Str::to_str)
                .unwrap_or_default()
        };
        let (first, second) = (text(3), text(4));
        let (pre_release, build) = split_label(&first, '+');
        let given = |label: &&str| !label.is_empty();
        SemanticVersion::new(
            numbers,
            Some(pre_release).filter(given),
            build.or(Some(&second)).filter(given),
        )
    }

    /// A release comes after all of its pre-releases.
    fn key(&self) -> ([i32; 3], bool, Vec<Identifier>) {
        let identifier = |part: &str| {
            part.parse()
                .map_or_else(|_| Identifier::Word(part.into()), Identifier::Number)
        };
        let parts = self
            .pre_release
            .as_ref()
            .map(|label| label.to_str().split('.').map(identifier).collect());
        (self.numbers, parts.is_none(), parts.unwrap_or_default())
    }
}

impl PartialEq for SemanticVersion {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for SemanticVersion {}

impl PartialOrd for SemanticVersion {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for SemanticVersion {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for SemanticVersion {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.numbers.hash(state);
    }
}

impl fmt::Display for SemanticVersion {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        write!(f, "{major}.{minor}.{patch}")?;
        self.pre_release
            .iter()
            .try_for_each(|label| write!(f, "-{label}"))?;
        self.build
            .iter()
            .try_for_each(|label| write!(f, "+{label}"))
    }
}

fn members(m: &mut Members) {
    value_type::comparable::<SemanticVersion>(m);
    m.constructor("new(String); Parse(String): Self", SemanticVersion::parse);
    m.raw(
        for_types(
            "new(Int32#)",
            " ,Int32 ,Int32,Int32 ,Int32,Int32,String ,Int32,Int32,String,String",
        ),
        SemanticVersion::construct,
    );
    m.constructor("new(Version)", |version: &Version| match version.0 {
        [major, minor, build, ..=0] => {
            SemanticVersion::new([major, minor, build.max(0)], None, None)
        }
        _ => Err(exceptions::PS_ARGUMENT.error("A semantic version has no revision.")),
    });
    value_type::try_parse(
        m,
        "static TryParse(String, ref Self): Boolean",
        Value::NULL,
        |arguments| {
            Ok(arguments[0]
                .as_str()
                .and_then(|text| SemanticVersion::parse(text).ok())
                .map(Value::from))
        },
    );
    for (index, name) in ["Major", "Minor", "Patch"].into_iter().enumerate() {
        m.property(
            for_types("#: Int32", name),
            move |this: &SemanticVersion| this.numbers[index],
        );
    }
    m.property("PreReleaseLabel: String", |this: &SemanticVersion| {
        this.pre_release.clone()
    });
    m.property("BuildLabel: String", |this: &SemanticVersion| {
        this.build.clone()
    });
    m.method("ToString(): String", SemanticVersion::to_string);
    m.static_method(
        "Compare(Self, Self): Int32",
        |a: Option<&SemanticVersion>, b: Option<&SemanticVersion>| a.cmp(&b) as i32,
    );
    m.static_method("op_Implicit(Self): Version", |this: &SemanticVersion| {
        let [major, minor, patch] = this.numbers;
        Version([major, minor, patch, -1])
    });
}
