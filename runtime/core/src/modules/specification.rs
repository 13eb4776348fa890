//! Which module is wanted: a name, and the versions that will do.

use std::fmt;

use super::Module;
use crate::convert;
use crate::error::{Category, Result, exceptions};
use crate::value::{Str, Value};

/// Two to four numbers. A missing one is less than zero, as in `System.Version`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version([Option<u32>; 4]);

impl Version {
    pub const ZERO: Version = Version([Some(0), Some(0), None, None]);

    /// A lone number is a major version, and `*` is as high as a part can be.
    pub fn parse(text: &str) -> Option<Version> {
        let mut version = Version::ZERO;
        for (index, part) in text.trim().split('.').enumerate() {
            let number = if part == "*" {
                u32::MAX
            } else {
                part.parse().ok()?
            };
            *version.0.get_mut(index)? = Some(number);
        }
        Some(version)
    }

    pub fn of(value: &Value) -> Result<Version> {
        let text = convert::to_string(value)?;
        Version::parse(&text.to_str()).ok_or_else(|| {
            let error = exceptions::ARGUMENT.error(format!("'{text}' is not a version."));
            error.category(Category::InvalidArgument)
        })
    }

    /// The version of PowerShell that psjit follows.
    pub fn of_engine() -> Version {
        Version::parse(crate::variables::POWERSHELL_VERSION).expect("the engine has a version")
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<_> = self.0.iter().flatten().map(u32::to_string).collect();
        f.write_str(&parts.join("."))
    }
}

#[derive(Clone, Default)]
pub struct Specification {
    /// A module's name, or a path.
    pub name: Str,
    pub minimum: Option<Version>,
    pub maximum: Option<Version>,
    pub required: Option<Version>,
}

impl Specification {
    pub fn named(name: Str) -> Specification {
        Specification {
            name,
            ..Specification::default()
        }
    }

    /// From a name, or a hashtable with `ModuleName` and version keys.
    pub fn of(value: &Value) -> Result<Specification> {
        let Some(table) = value.as_table() else {
            return convert::to_string(value).map(Specification::named);
        };
        let version = |key| table.get_named(key).as_ref().map(Version::of).transpose();
        Ok(Specification {
            name: convert::to_string(&table.get_named("ModuleName").unwrap_or_default())?,
            minimum: version("ModuleVersion")?,
            maximum: version("MaximumVersion")?,
            required: version("RequiredVersion")?,
        })
    }

    pub fn is_path(&self) -> bool {
        self.name.to_str().contains(['/', '\\'])
    }

    pub fn names_versions(&self) -> bool {
        self.minimum.or(self.maximum).or(self.required).is_some()
    }

    pub fn admits(&self, version: Version) -> bool {
        self.minimum.is_none_or(|minimum| minimum <= version)
            && self.maximum.is_none_or(|maximum| version <= maximum)
            && self.required.is_none_or(|required| required == version)
    }

    pub fn is_met_by(&self, module: &Module) -> bool {
        module.is_named(&self.name.to_str()) && self.admits(module.version())
    }
}

#[cfg(test)]
mod tests {
    use super::Version;

    #[test]
    fn versions_order_by_their_numbers() {
        let versions = ["1", "1.0.0", "1.9", "1.10", "1.*", "2.0"].map(Version::parse);
        assert!(versions.is_sorted_by(|a, b| a.is_some() && a < b));
        assert!(
            Version::parse("1.2.3.4.5")
                .or(Version::parse("1.x"))
                .is_none()
        );
    }
}
