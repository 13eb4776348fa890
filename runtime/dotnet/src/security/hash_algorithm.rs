//! `HashAlgorithm` and its subclasses: MD5, the SHA family, and an HMAC of each.

use std::cell::{Cell, RefCell};

use psjit_core::error::{Result, exceptions};
use psjit_core::members;
use psjit_core::types::{Call, Library, Members, Type, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use super::digest::Algorithm;
use crate::numerics::generator::fill_secure;
use crate::range_check::{bytes, copy_into};

pub static LIBRARY: Library = Library::of(TYPES);

psjit_core::type_list! {
    TYPES;
    HASH_ALGORITHM = TypeDef::class("System.Security.Cryptography.HashAlgorithm")
        .implements("IDisposable")
        .members(base_members);
    MD5 = plain("System.Security.Cryptography.MD5");
    SHA1 = plain("System.Security.Cryptography.SHA1");
    SHA256 = plain("System.Security.Cryptography.SHA256");
    SHA384 = plain("System.Security.Cryptography.SHA384");
    SHA512 = plain("System.Security.Cryptography.SHA512");
    MD5_PROVIDER = concrete("System.Security.Cryptography.MD5CryptoServiceProvider", &MD5);
    SHA1_PROVIDER = concrete("System.Security.Cryptography.SHA1CryptoServiceProvider", &SHA1);
    SHA256_PROVIDER = concrete("System.Security.Cryptography.SHA256CryptoServiceProvider", &SHA256);
    SHA384_PROVIDER = concrete("System.Security.Cryptography.SHA384CryptoServiceProvider", &SHA384);
    SHA512_PROVIDER = concrete("System.Security.Cryptography.SHA512CryptoServiceProvider", &SHA512);
    SHA1_MANAGED = concrete("System.Security.Cryptography.SHA1Managed", &SHA1);
    SHA256_MANAGED = concrete("System.Security.Cryptography.SHA256Managed", &SHA256);
    SHA384_MANAGED = concrete("System.Security.Cryptography.SHA384Managed", &SHA384);
    SHA512_MANAGED = concrete("System.Security.Cryptography.SHA512Managed", &SHA512);
    HMAC = TypeDef::class("System.Security.Cryptography.HMAC").extends(&HASH_ALGORITHM);
    HMAC_MD5 = keyed("System.Security.Cryptography.HMACMD5");
    HMAC_SHA1 = keyed("System.Security.Cryptography.HMACSHA1");
    HMAC_SHA256 = keyed("System.Security.Cryptography.HMACSHA256");
    HMAC_SHA384 = keyed("System.Security.Cryptography.HMACSHA384");
    HMAC_SHA512 = keyed("System.Security.Cryptography.HMACSHA512");
    CRYPTOGRAPHIC_EXCEPTION =
        TypeDef::class("System.Security.Cryptography.CryptographicException").extends(&exceptions::SYSTEM);
}

const fn plain(name: &'static str) -> TypeDef {
    TypeDef::class(name)
        .extends(&HASH_ALGORITHM)
        .members(plain_members)
}

const fn concrete(name: &'static str, base: &'static TypeDef) -> TypeDef {
    TypeDef::class(name).extends(base).members(|m| {
        let ty = m.ty();
        m.constructor("new()", move || Hasher::create(ty, None));
    })
}

const fn keyed(name: &'static str) -> TypeDef {
    TypeDef::class(name).extends(&HMAC).members(keyed_members)
}

struct Hasher {
    algorithm: Algorithm,
    key: RefCell<Option<Vec<u8>>>,
    /// The blocks that have been given since the last hash.
    pending: RefCell<Vec<u8>>,
    last_hash: RefCell<Option<Vec<u8>>>,
    is_disposed: Cell<bool>,
}

impl NativeObject for Hasher {}

fn algorithm_of(ty: Type) -> Algorithm {
    let named = |class: Type| Algorithm::by_name(class.name().trim_start_matches("HMAC"));
    ty.ancestry()
        .find_map(named)
        .expect("the class or its base is named after its algorithm")
}

/// A part of a `Byte[]`, or what is left of a `Stream`.
fn data(source: &Value, start: Option<i32>, length: Option<i32>) -> Result<Vec<u8>> {
    if let Some(array) = source.as_array() {
        let too_short = |_| exceptions::ARGUMENT.error("The array does not hold those bytes.");
        return bytes(array, start, length).map_err(too_short);
    }
    if source.is_null() {
        return Err(exceptions::ARGUMENT_NULL.error("The data to hash is null."));
    }
    let (buffer, mut all) = (Array::from_bytes(&[0; 1 << 16]), Vec::new());
    let arguments = [buffer.clone().into(), 0.into(), buffer.len().into()];
    while let Some(read @ 1..) = members::call(source, "Read", &arguments)?.as_i32() {
        all.extend(bytes(&buffer, None, Some(read))?);
    }
    Ok(all)
}

impl Hasher {
    fn create(ty: Type, key: Option<Vec<u8>>) -> Value {
        let hasher = Hasher {
            algorithm: algorithm_of(ty),
            key: key.into(),
            pending: RefCell::default(),
            last_hash: RefCell::default(),
            is_disposed: false.into(),
        };
        Value::native(ty, hasher)
    }

    fn finish(&self, tail: &[u8]) -> Result<Array> {
        if self.is_disposed.get() {
            return Err(
                exceptions::OBJECT_DISPOSED.error("The hash algorithm has been disposed of.")
            );
        }
        let mut whole = self.pending.take();
        let data = if whole.is_empty() {
            tail
        } else {
            whole.extend(tail);
            &whole
        };
        let hash = match &*self.key.borrow() {
            Some(key) => self.algorithm.hmac(key, data),
            None => self.algorithm.hash(data),
        };
        Ok(Array::from_bytes(self.last_hash.borrow_mut().insert(hash)))
    }
}

fn base_members(m: &mut Members) {
    m.static_method("Create(String): Self", |name: &Str| {
        let algorithm = Algorithm::by_name(
            name.to_str()
                .trim_start_matches("System.Security.Cryptography."),
        )?;
        Some(Hasher::create(
            [&MD5, &SHA1, &SHA256, &SHA384, &SHA512][algorithm as usize].ty(),
            None,
        ))
    });
    m.property("HashSize: Int32", |this: &Hasher| this.algorithm.size() * 8);
    m.property("Hash: Byte[]", |this: &Hasher| {
        this.last_hash.borrow().as_deref().map(Array::from_bytes)
    });
    m.property("InputBlockSize: Int32; OutputBlockSize: Int32", || 1);
    m.property(
        "CanTransformMultipleBlocks: Boolean; CanReuseTransform: Boolean",
        || true,
    );
    m.method(
        "ComputeHash(Byte[]): Byte[]; ComputeHash(Byte[], Int32, Int32): Byte[]; ComputeHash(Stream): Byte[]",
        |this: &Hasher, source: &Value, start: Option<i32>, length: Option<i32>| this.finish(&data(source, start, length)?),
    );
    m.method(
        "TransformBlock(Byte[], Int32, Int32, Byte[], Int32): Int32",
        |this: &Hasher, source: &Value, start: i32, length: i32, copy: Option<&Array>, at: i32| {
            let block = data(source, Some(start), Some(length))?;
            this.pending.borrow_mut().extend(&block);
            copy.map_or(Ok(block.len()), |copy| {
                copy_into(copy, at, block.into_iter())
            })
        },
    );
    m.method(
        "TransformFinalBlock(Byte[], Int32, Int32): Byte[]",
        |this: &Hasher, source: &Value, start: i32, length: i32| {
            let block = data(source, Some(start), Some(length))?;
            this.finish(&block).map(|_| Array::from_bytes(&block))
        },
    );
    m.method("Initialize(): Void", |this: &Hasher| {
        this.pending.borrow_mut().clear()
    });
    m.method("Dispose(): Void; Clear(): Void", |this: &Hasher| {
        this.is_disposed.set(true)
    });
}

fn declare_sizes(m: &mut Members, algorithm: Algorithm) {
    m.constant("HashSizeInBits: Int32", algorithm.size() * 8);
    m.constant("HashSizeInBytes: Int32", algorithm.size());
}

fn plain_members(m: &mut Members) {
    let (ty, algorithm) = (m.ty(), algorithm_of(m.ty()));
    declare_sizes(m, algorithm);
    m.static_method("Create(): Self", move || Hasher::create(ty, None));
    m.static_method(
        "HashData(Byte[]): Byte[]; HashData(Stream): Byte[]",
        move |source: &Value| {
            data(source, None, None).map(|data| Array::from_bytes(&algorithm.hash(&data)))
        },
    );
}

fn keyed_members(m: &mut Members) {
    let (ty, algorithm) = (m.ty(), algorithm_of(m.ty()));
    declare_sizes(m, algorithm);
    m.constructor("new()", move || {
        let mut key = vec![0; if algorithm.size() > 32 { 128 } else { 64 }];
        fill_secure(&mut key);
        Hasher::create(ty, Some(key))
    });
    m.constructor("new(Byte[])", move |key: &Array| {
        Hasher::create(ty, key.to_bytes())
    });
    m.property("HashName: String", move || algorithm.name());
    m.property("Key: Byte[]", |this: &Hasher| {
        this.key.borrow().as_deref().map(Array::from_bytes)
    });
    m.setter("Key: Byte[]", |this: &Hasher, key: &Array| {
        *this.key.borrow_mut() = key.to_bytes()
    });
    m.raw(
        "static HashData(Byte[], Byte[]): Byte[]; static HashData(Byte[], Stream): Byte[]",
        move |call: Call| {
            let key = data(call.argument(0), None, None)?;
            data(call.argument(1), None, None)
                .map(|data| Array::from_bytes(&algorithm.hmac(&key, &data)))
        },
    );
}
