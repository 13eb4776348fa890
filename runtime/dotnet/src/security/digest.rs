//! The hash functions and their keyed forms, as plain Rust values.

use hmac::{Hmac, Mac};
use md5::Md5;
use sha1::Sha1;
use sha2::digest::DynDigest;
use sha2::{Sha256, Sha384, Sha512};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Md5,
    Sha1,
    Sha256,
    Sha384,
    Sha512,
}

/// Evaluates `$body` with `$hash` naming the algorithm's implementation.
macro_rules! with_hash {
    ($algorithm:expr, $hash:ident => $body:expr) => {
        with_hash!($algorithm, $hash => $body; Md5 Sha1 Sha256 Sha384 Sha512)
    };
    ($algorithm:expr, $hash:ident => $body:expr; $($name:ident)*) => {
        match $algorithm {
            $(Algorithm::$name => {
                type $hash = $name;
                $body
            })*
        }
    };
}

impl Algorithm {
    const ALL: [Algorithm; 5] = [
        Self::Md5,
        Self::Sha1,
        Self::Sha256,
        Self::Sha384,
        Self::Sha512,
    ];

    pub fn by_name(name: &str) -> Option<Algorithm> {
        let name = name.replace('-', "");
        Algorithm::ALL
            .into_iter()
            .find(|algorithm| algorithm.name().eq_ignore_ascii_case(&name))
    }

    pub fn name(self) -> &'static str {
        ["MD5", "SHA1", "SHA256", "SHA384", "SHA512"][self as usize]
    }

    /// The length of a hash, in bytes.
    pub fn size(self) -> usize {
        [16, 20, 32, 48, 64][self as usize]
    }

    /// A hasher for data that comes in pieces.
    pub fn hasher(self) -> Box<dyn DynDigest> {
        with_hash!(self, Hash => Box::new(Hash::default()))
    }

    pub fn hash(self, data: &[u8]) -> Vec<u8> {
        with_hash!(self, Hash => <Hash as sha2::Digest>::digest(data).to_vec())
    }

    pub fn hmac(self, key: &[u8], data: &[u8]) -> Vec<u8> {
        with_hash!(self, Hash => {
            let keyed = Hmac::<Hash>::new_from_slice(key).expect("HMAC takes a key of any length");
            keyed.chain_update(data).finalize().into_bytes().to_vec()
        })
    }
}
