//! `System.Collections.BitArray`.

use psjit_core::enumerate;
use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Tag, Value};

use super::guarded::Guarded;
use super::{bounds, items};

pub static BIT_ARRAY: TypeDef = TypeDef::class("System.Collections.BitArray")
    .implements("ICollection ICloneable")
    .members(members);

struct BitArray(Guarded<Bits>);

impl NativeObject for BitArray {}

/// The bits of the last word that lie past the length may hold anything.
#[derive(Clone)]
struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    fn filled(len: usize, bit: bool) -> Bits {
        Bits {
            words: vec![if bit { u64::MAX } else { 0 }; len.div_ceil(64)],
            len,
        }
    }

    fn from_fn(len: usize, bit: impl Fn(usize) -> bool) -> Bits {
        let mut bits = Bits::filled(len, false);
        (0..len).for_each(|index| bits.set(index, bit(index)));
        bits
    }

    #[inline]
    fn get(&self, index: usize) -> bool {
        index < self.len && self.words[index / 64] >> (index % 64) & 1 == 1
    }

    #[inline]
    fn set(&mut self, index: usize, bit: bool) {
        let word = &mut self.words[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(bit) << (index % 64);
    }

    fn resize(&mut self, len: usize) {
        (self.len..self.words.len() * 64).for_each(|index| self.set(index, false));
        self.words.resize(len.div_ceil(64), 0);
        self.len = len;
    }
}

/// How many bits each element of an array stands for, lowest first.
fn width(array: &Array) -> Result<usize> {
    match array.shape().raw_element {
        Some(Tag::Bool) => Ok(1),
        Some(Tag::Byte) => Ok(8),
        Some(Tag::Int32) => Ok(32),
        _ => Err(exceptions::ARGUMENT.error("The array must hold Booleans, bytes or integers.")),
    }
}

fn unpack(array: &Array) -> Result<Bits> {
    let width = width(array)?;
    let bit =
        |index| array.get(index / width).unwrap_or_default().payload() >> (index % width) & 1 == 1;
    Ok(Bits::from_fn(array.len() * width, bit))
}

fn pack(this: &BitArray, target: &Array, start: i32) -> Result<()> {
    let (bits, width) = (this.0.read()?, width(target)?);
    for (number, at) in bounds::span(start, bits.len.div_ceil(width), target.len())?.enumerate() {
        let packed = (0..width)
            .map(|offset| u64::from(bits.get(number * width + offset)) << offset)
            .sum();
        target.set(
            at,
            target.get(at).unwrap_or_default().with_number_bits(packed),
        );
    }
    Ok(())
}

fn get(this: &BitArray, index: i32) -> Result<bool> {
    let bits = this.0.read()?;
    Ok(bits.get(bounds::index(index, bits.len)?))
}

fn set(this: &BitArray, index: i32, bit: bool) -> Result<()> {
    let mut bits = this.0.write()?;
    let index = bounds::index(index, bits.len)?;
    bits.set(index, bit);
    Ok(())
}

fn has(this: &BitArray, bit: bool) -> Result<bool> {
    let bits = this.0.read()?;
    Ok((0..bits.len).any(|index| bits.get(index) == bit))
}

/// The logical operations change the array, and give it back.
fn change(this: Value, step: impl FnOnce(&mut Bits) -> Result<()>) -> Result<Value> {
    step(&mut *items::state::<BitArray>(&this)?.0.write()?)?;
    Ok(this)
}

fn logic_members(m: &mut Members) {
    let mut combining = |signature, combine: fn(u64, u64) -> u64| {
        m.method(signature, move |this: Value, other: &BitArray| {
            let other = other.0.read()?.clone();
            change(this, |bits| {
                if bits.len != other.len {
                    return Err(exceptions::ARGUMENT.error("The arrays differ in length."));
                }
                bits.words
                    .iter_mut()
                    .zip(other.words)
                    .for_each(|(word, other)| *word = combine(*word, other));
                Ok(())
            })
        });
    };
    combining("And(Self): Self", |a, b| a & b);
    combining("Or(Self): Self", |a, b| a | b);
    combining("Xor(Self): Self", |a, b| a ^ b);
    let mut shifting = |signature, source: fn(usize, usize) -> usize| {
        m.method(signature, move |this: Value, count: i32| {
            let count = bounds::non_negative(count, "count")?;
            change(this, |bits| {
                *bits = Bits::from_fn(bits.len, |index| bits.get(source(index, count)));
                Ok(())
            })
        });
    };
    shifting("LeftShift(Int32): Self", usize::wrapping_sub);
    shifting("RightShift(Int32): Self", usize::wrapping_add);
    m.method("Not(): Self", |this: Value| {
        change(this, |bits| {
            bits.words.iter_mut().for_each(|word| *word = !*word);
            Ok(())
        })
    });
}

fn members(m: &mut Members) {
    let ty = m.ty();
    let create = move |bits| Value::native(ty, BitArray(Guarded::new(bits)));
    let copy = move |other: &BitArray| Ok(create(other.0.read()?.clone()));
    m.constructor(
        "new(Int32); new(Int32, Boolean)",
        move |len: i32, bit: Option<bool>| {
            Ok(create(Bits::filled(
                bounds::non_negative(len, "length")?,
                bit == Some(true),
            )))
        },
    );
    m.constructor(
        "new(Byte[]); new(Boolean[]); new(Int32[])",
        move |array: &Array| unpack(array).map(create),
    );
    m.constructor("new(Self)", copy);
    m.method("Clone(): Object", copy);
    m.property("Length: Int32; Count: Int32", |this: &BitArray| {
        Ok(this.0.read()?.len)
    });
    m.setter("Length: Int32", |this: &BitArray, len: i32| {
        this.0.write()?.resize(bounds::non_negative(len, "value")?);
        Ok(())
    });
    m.indexer("Item(Int32): Boolean", get);
    m.index_setter("Item(Int32): Boolean", set);
    m.method("Get(Int32): Boolean", get);
    m.method("Set(Int32, Boolean): Void", set);
    m.method("SetAll(Boolean): Void", |this: &BitArray, bit: bool| {
        this.0
            .write()
            .map(|mut bits| *bits = Bits::filled(bits.len, bit))
    });
    m.method("HasAllSet(): Boolean", |this: &BitArray| {
        Ok(!has(this, false)?)
    });
    m.method("HasAnySet(): Boolean", |this: &BitArray| has(this, true));
    m.method("CopyTo(Array, Int32): Void", pack);
    logic_members(m);
    m.enumerable(|this| {
        let version = items::state::<BitArray>(this)?.0.version();
        let (this, mut next) = (this.clone(), 0);
        Ok(enumerate::from_fn(move || {
            let bits = items::state::<BitArray>(&this)?.0.read_unchanged(version)?;
            next += 1;
            Ok((next <= bits.len).then(|| bits.get(next - 1).into()))
        }))
    });
    items::declare_collection(m);
}
