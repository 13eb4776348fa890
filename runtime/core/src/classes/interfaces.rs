//! The members that a class must have for the interfaces that it names.

use super::Home;
use super::hierarchy::Heading;
use crate::error::Result;
use crate::name::Name;
use crate::types::Type;

/// Methods by their name and number of parameters. A property counts as its getter.
static REQUIRED: &[(&str, &[(&str, usize)])] = &[
    ("IAsyncDisposable", &[("DisposeAsync", 0)]),
    ("ICloneable", &[("Clone", 0)]),
    ("ICollection", &[("get_Count", 0), ("CopyTo", 2)]),
    ("IComparable", &[("CompareTo", 1)]),
    ("IComparer", &[("Compare", 2)]),
    ("IDisposable", &[("Dispose", 0)]),
    ("IEnumerable", &[("GetEnumerator", 0)]),
    (
        "IEnumerator",
        &[("MoveNext", 0), ("Reset", 0), ("get_Current", 0)],
    ),
    ("IEqualityComparer", &[("Equals", 2), ("GetHashCode", 1)]),
    ("IEquatable", &[("Equals", 1)]),
    ("IFormatProvider", &[("GetFormat", 1)]),
    ("IFormattable", &[("ToString", 2)]),
    ("IReadOnlyCollection", &[("get_Count", 0)]),
    ("IValidateSetValuesGenerator", &[("GetValidValues", 0)]),
];

pub(super) fn check(home: &Home, heading: &Heading) -> Result<()> {
    let ty = heading.ty;
    let inherited = ty.base().map_or(&[][..], Type::interfaces);
    for interface in ty.interfaces().iter().filter(|it| !inherited.contains(it)) {
        let stem = interface.name().split('`').next();
        let required = REQUIRED.iter().filter(|(name, _)| Some(*name) == stem);
        let mut members = required.flat_map(|(_, members)| *members);
        if let Some((name, _)) = members.find(|(name, count)| !has_method(ty, name, *count)) {
            let message = format!("[{ty}] lacks the method {name} of [{interface}].");
            return Err(home.error("TypeCreationError", heading.syntax.span, message));
        }
    }
    Ok(())
}

fn has_method(ty: Type, name: &str, count: usize) -> bool {
    let is_property = |name| ty.shape().slot(name).is_some() || ty.member(name).property.is_some();
    let mut overloads = ty.member(Name::new(name)).overloads.iter();
    overloads.any(|overload| overload.parameters.len() == count)
        || name
            .strip_prefix("get_")
            .map(Name::new)
            .is_some_and(is_property)
}
