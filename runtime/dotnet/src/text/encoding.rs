//! `System.Text.Encoding` and its subclasses.

use std::hash::{Hash, Hasher};

use psjit_core::error::{Result, exceptions};
use psjit_core::text::{Text, TextBuf};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use super::codec::{Charset, Encoding};
use super::string::{char_array, characters, required};
use crate::range_check::{bytes, copy_into, count, part};
use crate::value_type::{self, for_types};

psjit_core::type_list! {
    TYPES;
    ENCODING = TypeDef::class("System.Text.Encoding").members(members);
    ASCII = subclass("System.Text.ASCIIEncoding").members(|m| m.constructor("new()", || Encoding::ASCII));
    LATIN1 = subclass("System.Text.Latin1Encoding");
    CODE_PAGE = subclass("System.Text.SBCSCodePageEncoding");
    UTF8 = subclass("System.Text.UTF8Encoding").members(utf8_constructors);
    UTF16 = subclass("System.Text.UnicodeEncoding")
        .members(|m| wide_constructors(m, Encoding::UTF16_LE, Encoding::UTF16_BE));
    UTF32 = subclass("System.Text.UTF32Encoding")
        .members(|m| wide_constructors(m, Encoding::UTF32_LE, Encoding::UTF32_BE));
    SHARED_ASCII = TypeDef::class("System.Text.ASCIIEncoding+ASCIIEncodingSealed").extends(&ASCII);
    SHARED_LATIN1 = TypeDef::class("System.Text.Latin1Encoding+Latin1EncodingSealed").extends(&LATIN1);
    SHARED_UTF8 = TypeDef::class("System.Text.UTF8Encoding+UTF8EncodingSealed").extends(&UTF8);
    DECODER_FALLBACK = TypeDef::class("System.Text.DecoderFallbackException").extends(&exceptions::ARGUMENT);
    ENCODER_FALLBACK = TypeDef::class("System.Text.EncoderFallbackException").extends(&exceptions::ARGUMENT);
}

pub static LIBRARY: psjit_core::types::Library = psjit_core::types::Library::of(TYPES);

const fn subclass(name: &'static str) -> TypeDef {
    TypeDef::class(name).extends(&ENCODING)
}

impl NativeObject for Encoding {}

impl Hash for Encoding {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.code_page().hash(state);
    }
}

impl From<Encoding> for Value {
    fn from(encoding: Encoding) -> Value {
        let class = match encoding.charset {
            Charset::Ascii => &ASCII,
            Charset::Latin1 => &LATIN1,
            Charset::Utf8 => &UTF8,
            Charset::Utf16Le | Charset::Utf16Be => &UTF16,
            Charset::Utf32Le | Charset::Utf32Be => &UTF32,
            Charset::Ibm437 | Charset::Legacy(..) => &CODE_PAGE,
        };
        Value::native(class.ty(), encoding)
    }
}

impl Encoding {
    /// What a command's `-Encoding` stands for: an `Encoding` object, a name or a code page.
    pub fn from_argument(value: &Value) -> Option<Encoding> {
        match value.as_str() {
            Some(name) => Encoding::by_parameter(&name.to_str()),
            None => value
                .as_native()
                .copied()
                .or_else(|| Encoding::by_code_page(value.as_i32()?)),
        }
    }

    /// Only the Unicode encodings can be strict, and they lose nothing unless the input is bad.
    fn checked_encode(self, text: Text) -> Result<Vec<u8>> {
        let bytes = self.encode(text);
        if self.is_strict && self.decode(&bytes).text() != text {
            return Err(ENCODER_FALLBACK.error("The text holds half of a surrogate pair."));
        }
        Ok(bytes)
    }

    fn checked_decode(
        &self,
        array: &Array,
        start: Option<i32>,
        length: Option<i32>,
    ) -> Result<Str> {
        let bytes = bytes(array, start, length)?;
        let text = self.decode(&bytes);
        if self.is_strict && self.encode(text.text()) != bytes {
            return Err(
                DECODER_FALLBACK.error(format!("The bytes are not valid {}.", self.web_name()))
            );
        }
        Ok(text)
    }

    /// Encodes a part of a string or of a `Char[]`.
    fn encode_part(
        &self,
        source: &Value,
        start: Option<i32>,
        length: Option<i32>,
    ) -> Result<Vec<u8>> {
        let copied: TextBuf;
        self.checked_encode(match source.as_array() {
            Some(array) => {
                copied = characters(array, start, length)?;
                copied.as_text()
            }
            None => {
                let text = required(source)?.text();
                text.slice(part(text.len(), start, length)?)
            }
        })
    }
}

fn utf8_constructors(m: &mut Members) {
    m.constructor(
        "new(); new(Boolean); new(Boolean, Boolean)",
        |bom: Option<bool>, strict: Option<bool>| Encoding {
            charset: Charset::Utf8,
            writes_bom: bom == Some(true),
            is_strict: strict == Some(true),
        },
    );
}

fn wide_constructors(m: &mut Members, little: Encoding, big: Encoding) {
    m.constructor(
        "new(); new(Boolean, Boolean); new(Boolean, Boolean, Boolean)",
        move |is_big: Option<bool>, bom: Option<bool>, strict: Option<bool>| Encoding {
            charset: if is_big == Some(true) { big } else { little }.charset,
            writes_bom: bom != Some(false),
            is_strict: strict == Some(true),
        },
    );
}

fn members(m: &mut Members) {
    value_type::equatable::<Encoding>(m);
    for (signature, class, encoding) in [
        ("Default: Self", &SHARED_UTF8, Encoding::UTF8),
        ("ASCII: Self", &SHARED_ASCII, Encoding::ASCII),
        ("Latin1: Self", &SHARED_LATIN1, Encoding::LATIN1),
        ("Unicode: Self", &UTF16, Encoding::UTF16_LE),
        ("BigEndianUnicode: Self", &UTF16, Encoding::UTF16_BE),
        ("UTF8: Self", &SHARED_UTF8, Encoding::UTF8_BOM),
        ("UTF32: Self", &UTF32, Encoding::UTF32_LE),
    ] {
        m.constant(signature, Value::native(class.ty(), encoding));
    }
    m.static_method("GetEncoding(Int32): Self", |page: i32| {
        Encoding::by_code_page(page).ok_or_else(|| {
            exceptions::NOT_SUPPORTED.error(format!("The code page {page} is unknown."))
        })
    });
    m.static_method("GetEncoding(String): Self", |name: &Str| {
        Encoding::by_name(&name.to_str())
            .ok_or_else(|| exceptions::ARGUMENT.error(format!("The encoding '{name}' is unknown.")))
    });
    m.property("BodyName: String", |this: &Encoding| this.web_name());
    m.property("EncodingName: String", |this: &Encoding| {
        this.display_name()
    });
    m.property("HeaderName: String", |this: &Encoding| this.web_name());
    m.property("WebName: String", |this: &Encoding| this.web_name());
    m.property("IsSingleByte: Boolean", |this: &Encoding| {
        this.is_single_byte()
    });
    m.property("CodePage: Int32", |this: &Encoding| this.code_page());
    m.method("Clone(): Object", |this: &Encoding| *this);
    m.method("GetPreamble(): Byte[]", |this: &Encoding| {
        Array::from_bytes(this.preamble())
    });
    m.method(
        "GetMaxByteCount(Int32): Int32",
        |this: &Encoding, units: i32| {
            let most = if this.charset == Charset::Utf8 {
                3
            } else {
                this.unit_size()
            };
            count(units, "charCount").map(|units| (units + 1) * most)
        },
    );
    declare_conversions(m);
}

fn declare_conversions(m: &mut Members) {
    m.method(
        for_types(
            "GetBytes(#): Byte[]; GetBytes(#, Int32, Int32): Byte[]",
            "Char[] String",
        ),
        |this: &Encoding, source: &Value, start: Option<i32>, length: Option<i32>| {
            this.encode_part(source, start, length)
                .map(|bytes| Array::from_bytes(&bytes))
        },
    );
    m.method(
        for_types(
            "GetBytes(#, Int32, Int32, Byte[], Int32): Int32",
            "Char[] String",
        ),
        |this: &Encoding, source: &Value, start: i32, length: i32, target: &Array, at: i32| {
            copy_into(
                target,
                at,
                this.encode_part(source, Some(start), Some(length))?
                    .into_iter(),
            )
        },
    );
    m.method(
        for_types(
            "GetByteCount(#): Int32; GetByteCount(#, Int32, Int32): Int32",
            "Char[] String",
        ),
        |this: &Encoding, source: &Value, start: Option<i32>, length: Option<i32>| {
            this.encode_part(source, start, length)
                .map(|bytes| bytes.len())
        },
    );
    m.method(
        "GetString(Byte[]): String; GetString(Byte[], Int32, Int32): String",
        Encoding::checked_decode,
    );
    m.method(
        "GetChars(Byte[]): Char[]; GetChars(Byte[], Int32, Int32): Char[]",
        |this: &Encoding, source: &Array, start: Option<i32>, length: Option<i32>| {
            this.checked_decode(source, start, length)
                .map(|text| char_array(text.text()))
        },
    );
    m.method(
        "GetChars(Byte[], Int32, Int32, Char[], Int32): Int32",
        |this: &Encoding, source: &Array, start: i32, length: i32, target: &Array, at: i32| {
            let text = this.checked_decode(source, Some(start), Some(length))?;
            copy_into(target, at, text.text().units().map(Value::char))
        },
    );
    m.method(
        "GetCharCount(Byte[]): Int32; GetCharCount(Byte[], Int32, Int32): Int32",
        |this: &Encoding, source: &Array, start: Option<i32>, length: Option<i32>| {
            this.checked_decode(source, start, length)
                .map(|text| text.len())
        },
    );
    m.static_method(
        "Convert(Self, Self, Byte[]): Byte[]; Convert(Self, Self, Byte[], Int32, Int32): Byte[]",
        |from: &Encoding,
         to: &Encoding,
         source: &Array,
         start: Option<i32>,
         length: Option<i32>| {
            let text = from.checked_decode(source, start, length)?;
            to.checked_encode(text.text())
                .map(|bytes| Array::from_bytes(&bytes))
        },
    );
}
