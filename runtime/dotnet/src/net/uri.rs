//! `System.Uri`.

use std::hash::{Hash, Hasher};
use std::net::Ipv4Addr;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value, View};

use super::percent;
use super::reference::{self, Absolute};
use crate::range_check::require;
use crate::text::string::{required, string_array};
use crate::value_type::{self, for_types};

pub static URI: TypeDef = TypeDef::class("System.Uri")
    .implements("IEquatable[Self]")
    .members(members);
pub static URI_KIND: TypeDef = TypeDef::enumeration(
    "System.UriKind",
    "RelativeOrAbsolute=0 Absolute=1 Relative=2",
);
pub static URI_PARTIAL: TypeDef =
    TypeDef::enumeration("System.UriPartial", "Scheme=0 Authority=1 Path=2 Query=3");
pub static HOST_NAME_TYPE: TypeDef = TypeDef::enumeration(
    "System.UriHostNameType",
    "Unknown=0 Basic=1 Dns=2 IPv4=3 IPv6=4",
);

const EITHER: i64 = 0;
const ABSOLUTE: i64 = 1;
const RELATIVE: i64 = 2;

pub struct Uri {
    original: Str,
    /// `None` if it is relative.
    parts: Option<Box<Absolute>>,
}

impl NativeObject for Uri {}

impl From<Uri> for Value {
    fn from(uri: Uri) -> Value {
        Value::native(URI.ty(), uri)
    }
}

impl PartialEq for Uri {
    fn eq(&self, other: &Uri) -> bool {
        self.identity() == other.identity()
    }
}

impl Hash for Uri {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl Uri {
    fn new(text: &Str, kind: i64) -> Option<Uri> {
        let written = text.to_str();
        let parts = match kind {
            // A rooted path is a file only where it cannot be a relative reference.
            EITHER | RELATIVE
                if reference::split_scheme(written.trim()).is_none()
                    && !written.starts_with(r"\\") =>
            {
                None
            }
            RELATIVE => return None,
            _ => Some(Box::new(Absolute::parse(&written)?)),
        };
        Some(Uri {
            original: text.clone(),
            parts,
        })
    }

    pub fn parse(text: &str) -> Result<Uri> {
        Uri::new(&text.into(), ABSOLUTE).ok_or_else(malformed)
    }

    /// From a text and its kind, or from a base and a reference.
    fn from_arguments(arguments: &[Value]) -> Result<Option<Uri>> {
        let Some(base) = arguments[0].as_native::<Uri>() else {
            let kind = match arguments.get(1).map(Value::view) {
                Some(View::Enum(_, kind)) => kind,
                _ => ABSOLUTE,
            };
            return Ok(Uri::new(required(&arguments[0])?, kind));
        };
        require(base.parts.is_some(), "baseUri")?;
        let reference = match arguments[1].as_native::<Uri>() {
            Some(uri) => &uri.original,
            None => required(&arguments[1])?,
        };
        let resolved = base.absolute()?.resolve(&reference.to_str());
        Ok(resolved.map(|parts| Uri {
            original: parts.to_string().into(),
            parts: Some(Box::new(parts)),
        }))
    }

    pub fn absolute(&self) -> Result<&Absolute> {
        self.parts
            .as_deref()
            .ok_or_else(|| exceptions::INVALID_OPERATION.error("A relative URI has no such part."))
    }

    /// Equality ignores the user and the fragment.
    fn identity(&self) -> String {
        match &self.parts {
            Some(parts) => [
                parts.prefix(),
                parts.authority(),
                parts.path.clone(),
                parts.query.clone(),
            ]
            .concat(),
            None => self.original.to_string(),
        }
    }

    fn text(&self) -> String {
        match &self.parts {
            Some(parts) => percent::unescape(&parts.to_string(), |byte| {
                percent::is_reserved(byte) || b"%\\".contains(&byte)
            }),
            None => self.original.to_string(),
        }
    }

    fn is_well_formed(&self) -> bool {
        let text = self.original.to_str();
        let is_fine = |(index, byte): (usize, u8)| {
            !byte.is_ascii()
                || percent::is_allowed(byte)
                || percent::leading_escape(&text.as_bytes()[index..]).is_some()
        };
        let is_bare_path = self.parts.is_some() && reference::split_scheme(&text).is_none();
        !is_bare_path && text.bytes().enumerate().all(is_fine)
    }

    fn left_part(&self, last: i32) -> Result<String> {
        let parts = self.absolute()?;
        Ok(match last {
            0 => parts.prefix(),
            1 => parts.origin(),
            2 => parts.origin() + &parts.path,
            _ => parts.origin() + &parts.path + &parts.query,
        })
    }

    fn relative_to(&self, target: &Uri) -> Result<Uri> {
        let (from, to) = (self.absolute()?, target.absolute()?);
        Ok(
            match (&from.scheme, from.authority()) == (&to.scheme, to.authority()) {
                true => Uri {
                    original: from.route_to(to).into(),
                    parts: None,
                },
                false => Uri {
                    original: target.original.clone(),
                    parts: target.parts.clone(),
                },
            },
        )
    }
}

fn malformed() -> Unwind {
    exceptions::URI_FORMAT.error("The text is not a URI of this kind.")
}

fn host_type(host: &str) -> Value {
    let is_label = |label: &str| {
        !label.is_empty()
            && label
                .chars()
                .all(|c| c.is_alphanumeric() || "-_".contains(c))
    };
    let code = match host {
        _ if host.parse::<Ipv4Addr>().is_ok() => 3,
        _ if host
            .trim_matches(['[', ']'])
            .parse::<std::net::Ipv6Addr>()
            .is_ok() =>
        {
            4
        }
        _ if host.trim_end_matches('.').split('.').all(is_label) => 2,
        _ => 0,
    };
    Value::enumeration(HOST_NAME_TYPE.ty(), code)
}

fn is_loopback(parts: &Absolute) -> bool {
    let is_local_file = parts.scheme == "file" && parts.host.is_empty();
    is_local_file
        || matches!(&*parts.host, "localhost" | "[::1]")
        || parts
            .host
            .parse()
            .is_ok_and(|ip: Ipv4Addr| ip.is_loopback())
}

/// Declares a property that only an absolute URI has.
fn part<R: Into<Value> + 'static>(
    m: &mut Members,
    signature: &'static str,
    read: fn(&Absolute) -> R,
) {
    m.property(signature, move |this: &Uri| this.absolute().map(read));
}

fn members(m: &mut Members) {
    value_type::equatable::<Uri>(m);
    m.raw(
        "new(String); new(String, UriKind); new(Self, String); new(Self, Self)",
        |call: Call| Uri::from_arguments(call.arguments)?.ok_or_else(malformed),
    );
    let creators = for_types(
        "static TryCreate(#, ref Self): Boolean",
        "String,UriKind Self,String Self,Self",
    );
    value_type::try_parse(m, creators, Value::NULL, |arguments| {
        Ok(Uri::from_arguments(arguments)
            .ok()
            .flatten()
            .map(Value::from))
    });
    declare_properties(m);
    m.method("ToString(): String", Uri::text);
    m.method("GetLeftPart(UriPartial): String", Uri::left_part);
    m.method("MakeRelativeUri(Self): Self", Uri::relative_to);
    m.method("IsWellFormedOriginalString(): Boolean", Uri::is_well_formed);
    m.method("IsBaseOf(Self): Boolean", |this: &Uri, other: &Uri| {
        let (base, other) = (this.absolute()?, other.absolute()?);
        Result::Ok(base.origin() == other.origin() && other.path.starts_with(base.directory()))
    });
    declare_statics(m);
}

fn declare_properties(m: &mut Members) {
    part(m, "AbsolutePath: String", |uri| uri.path.clone());
    part(m, "AbsoluteUri: String", Absolute::to_string);
    part(m, "LocalPath: String", |uri| {
        percent::unescape(&uri.path, |_| false)
    });
    part(m, "Authority: String", Absolute::authority);
    part(m, "HostNameType: UriHostNameType", |uri| {
        host_type(&uri.host)
    });
    part(m, "IsDefaultPort: Boolean", |uri| uri.port.is_none());
    part(m, "IsFile: Boolean", |uri| uri.scheme == "file");
    part(m, "IsLoopback: Boolean", is_loopback);
    part(m, "PathAndQuery: String", |uri| {
        uri.path.clone() + &uri.query
    });
    part(m, "Segments: String[]", |uri| {
        string_array(uri.path.split_inclusive('/'))
    });
    part(m, "IsUnc: Boolean", |uri| {
        uri.scheme == "file" && !uri.host.is_empty()
    });
    part(m, "Host: String", |uri| uri.host.clone());
    part(m, "Port: Int32", |uri| {
        uri.port.or(uri.default_port()).map_or(-1, i32::from)
    });
    part(m, "Query: String", |uri| uri.query.clone());
    part(m, "Fragment: String", |uri| uri.fragment.clone());
    part(m, "Scheme: String", |uri| uri.scheme.clone());
    m.property("OriginalString: String", |this: &Uri| this.original.clone());
    part(m, "DnsSafeHost: String; IdnHost: String", |uri| {
        uri.host.replace(['[', ']'], "")
    });
    m.property("IsAbsoluteUri: Boolean", |this: &Uri| this.parts.is_some());
    m.property("UserEscaped: Boolean", || false);
    part(m, "UserInfo: String", |uri| uri.user_info.clone());
}

fn declare_statics(m: &mut Members) {
    m.static_method("EscapeDataString(String): String", |text: &Str| {
        percent::escape(&text.to_str(), percent::is_unreserved)
    });
    m.static_method("EscapeUriString(String): String", |text: &Str| {
        percent::escape(&text.to_str(), percent::is_allowed)
    });
    m.static_method("UnescapeDataString(String): String", |text: &Str| {
        percent::unescape(&text.to_str(), |_| false)
    });
    m.static_method(
        "IsWellFormedUriString(String, UriKind): Boolean",
        |text: &Str, kind: i64| Uri::new(text, kind).is_some_and(|uri| uri.is_well_formed()),
    );
    m.static_method("CheckSchemeName(String): Boolean", |name: &Str| {
        reference::is_scheme(&name.to_str())
    });
    m.static_method("CheckHostName(String): UriHostNameType", |name: &Str| {
        host_type(&name.to_str())
    });
    let hex_digit = |unit: u32| char::from_u32(unit)?.to_digit(16);
    m.static_method("IsHexDigit(Char): Boolean", move |unit: u32| {
        hex_digit(unit).is_some()
    });
    m.static_method("FromHex(Char): Int32", move |unit: u32| {
        hex_digit(unit)
            .map(|digit| digit as i32)
            .ok_or_else(|| exceptions::ARGUMENT.error("That is not a hexadecimal digit."))
    });
    m.static_method("HexEscape(Char): String", |unit: u16| {
        require(unit < 256, "character").map(|()| format!("%{unit:02X}"))
    });
    m.constant("SchemeDelimiter: String", "://");
    for scheme in "File Ftp Ftps Http Https Mailto Sftp Ssh Telnet Ws Wss".split(' ') {
        m.constant(
            for_types("UriScheme#: String", scheme),
            scheme.to_lowercase(),
        );
    }
}
