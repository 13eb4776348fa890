//! Takes absolute URIs apart, puts them in normal form, and resolves references against them.

use std::fmt;

use super::percent;

/// An absolute URI in normal form, with its parts escaped.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Absolute {
    pub scheme: String,
    /// Whether `//` follows the scheme.
    pub has_authority: bool,
    pub user_info: String,
    pub host: String,
    /// `None` for the scheme's default.
    pub port: Option<u16>,
    pub path: String,
    /// With its `?`.
    pub query: String,
    /// With its `#`.
    pub fragment: String,
}

const DEFAULT_PORTS: &[(&str, u16)] = &[
    ("ftp", 21),
    ("gopher", 70),
    ("http", 80),
    ("https", 443),
    ("ldap", 389),
    ("mailto", 25),
    ("net.tcp", 808),
    ("nntp", 119),
    ("telnet", 23),
    ("ws", 80),
    ("wss", 443),
];

pub fn is_scheme(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
}

/// The scheme and what follows its colon, if the text has one.
pub fn split_scheme(text: &str) -> Option<(&str, &str)> {
    text.split_once(':').filter(|(name, _)| is_scheme(name))
}

fn split_before(text: &str, mark: char) -> (&str, &str) {
    text.split_at(text.find(mark).unwrap_or(text.len()))
}

impl Absolute {
    pub fn parse(text: &str) -> Option<Absolute> {
        let text = text.trim();
        if text.starts_with("//") || text.starts_with(r"\\") {
            return Absolute::parse(&format!("file:{}", text.replace('\\', "/")));
        }
        let Some((scheme, rest)) = split_scheme(text).filter(|(name, _)| name.len() > 1) else {
            return Absolute::from_path(text);
        };
        let mut uri = Absolute {
            scheme: scheme.to_ascii_lowercase(),
            ..Absolute::default()
        };
        let rest = if let Some(rest) = rest.strip_prefix("//") {
            uri.has_authority = true;
            uri.take_authority(rest)?
        } else if uri.scheme == "mailto" {
            uri.take_authority(rest)?
        } else {
            rest
        };
        if uri.host.is_empty() && uri.default_port().is_some() {
            return None;
        }
        uri.set_location(rest);
        Some(uri)
    }

    /// A rooted file path, in which `?`, `#` and `%` are ordinary characters.
    fn from_path(path: &str) -> Option<Absolute> {
        let has_drive = matches!(path.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic());
        let path = match path {
            _ if has_drive => format!("/{}", path.replace('\\', "/")),
            _ if path.starts_with('/') => path.to_owned(),
            _ => return None,
        };
        let keeps = |byte| percent::is_allowed(byte) && !b"?#".contains(&byte);
        Some(Absolute {
            scheme: "file".into(),
            has_authority: true,
            path: remove_dot_segments(&percent::escape(&path, keeps)),
            ..Absolute::default()
        })
    }

    /// Reads the user, host and port, and returns what follows them.
    fn take_authority<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (authority, rest) =
            text.split_at(text.find(['/', '?', '#', '\\']).unwrap_or(text.len()));
        let (user_info, address) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (host, port) = match address.rsplit_once(':') {
            Some((host, port)) if !port.contains(']') => (host, port),
            _ => (address, ""),
        };
        let is_name = host
            .chars()
            .all(|c| c.is_alphanumeric() || "-._".contains(c));
        let is_literal = host.starts_with('[') && host.ends_with(']');
        if !is_name && !is_literal {
            return None;
        }
        if !port.is_empty() {
            self.port = Some(port.parse().ok()?).filter(|&port| Some(port) != self.default_port());
        }
        self.user_info = percent::normalize(user_info);
        self.host = host.to_lowercase();
        Some(rest)
    }

    fn set_location(&mut self, text: &str) {
        let (text, fragment) = split_before(text, '#');
        let (path, query) = split_before(text, '?');
        self.path = if self.has_authority {
            remove_dot_segments(&percent::normalize(&path.replace('\\', "/")))
        } else {
            percent::normalize(path)
        };
        self.query = percent::normalize(query);
        self.fragment = percent::normalize(fragment);
    }

    pub fn default_port(&self) -> Option<u16> {
        let known = DEFAULT_PORTS.iter().find(|known| known.0 == self.scheme);
        known.map(|known| known.1)
    }

    /// The host, and the port unless it is the default.
    pub fn authority(&self) -> String {
        match self.port {
            Some(port) => format!("{}:{port}", self.host),
            None => self.host.clone(),
        }
    }

    /// The scheme, with its delimiter.
    pub fn prefix(&self) -> String {
        let slashes = if self.has_authority { "//" } else { "" };
        format!("{}:{slashes}", self.scheme)
    }

    /// Everything before the path.
    pub fn origin(&self) -> String {
        let at = if self.user_info.is_empty() { "" } else { "@" };
        format!(
            "{}{}{at}{}",
            self.prefix(),
            self.user_info,
            self.authority()
        )
    }

    /// The path up to and including its last slash.
    pub fn directory(&self) -> &str {
        &self.path[..self.path.rfind('/').map_or(0, |slash| slash + 1)]
    }

    pub fn resolve(&self, reference: &str) -> Option<Absolute> {
        let location = match reference.trim() {
            full if split_scheme(full).is_some() => return Absolute::parse(full),
            host if host.starts_with("//") => {
                return Absolute::parse(&format!("{}:{host}", self.scheme));
            }
            "" => return Some(self.clone()),
            path if path.starts_with('/') => path.to_owned(),
            query if query.starts_with('?') => format!("{}{query}", self.path),
            mark if mark.starts_with('#') => format!("{}{}{mark}", self.path, self.query),
            path => format!("{}{path}", self.directory()),
        };
        let mut uri = self.clone();
        uri.set_location(&location);
        Some(uri)
    }

    /// The reference that leads from here to `target`, which has the same origin.
    pub fn route_to(&self, target: &Absolute) -> String {
        let mut route = String::new();
        if self.path != target.path {
            let segments = self.directory().split_inclusive('/');
            let shared: usize = segments
                .zip(target.path.split_inclusive('/'))
                .take_while(|(ours, theirs)| ours == theirs)
                .map(|(ours, _)| ours.len())
                .sum();
            route = "../".repeat(self.directory()[shared..].matches('/').count());
            route += &target.path[shared..];
            if route.is_empty() {
                route += "./";
            }
        }
        route + &target.query + &target.fragment
    }
}

impl fmt::Display for Absolute {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{}{}{}{}",
            self.origin(),
            self.path,
            self.query,
            self.fragment
        )
    }
}

fn remove_dot_segments(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            name => kept.push(name),
        }
    }
    if path.ends_with("/.") || path.ends_with("/..") {
        kept.push("");
    }
    format!("/{}", kept.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_resolve_against_a_base() {
        let base = Absolute::parse("HTTP://Host:80/b/c/d?q").expect("the base is absolute");
        for (reference, expected) in [
            ("g h", "http://host/b/c/g%20h"),
            ("../../../g", "http://host/g"),
            ("?y#z", "http://host/b/c/d?y#z"),
            ("..", "http://host/b/"),
            ("//other", "http://other/"),
        ] {
            let resolved = base.resolve(reference).map(|uri| uri.to_string());
            assert_eq!(resolved.as_deref(), Some(expected));
        }
    }
}
