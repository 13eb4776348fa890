//! Unicode's normal forms.

use icu_normalizer::{
    ComposingNormalizerBorrowed as Composing, DecomposingNormalizerBorrowed as Decomposing,
};
use psjit_core::error::{Result, exceptions};
use psjit_core::text::Text;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Str;

pub static NORMALIZATION_FORM: TypeDef = TypeDef::enumeration(
    "System.Text.NormalizationForm",
    "FormC=1 FormD=2 FormKC=5 FormKD=6",
);

pub fn members(m: &mut Members) {
    m.method(
        "Normalize(): String; Normalize(NormalizationForm): String",
        normalize,
    );
    m.method(
        "IsNormalized(): Boolean; IsNormalized(NormalizationForm): Boolean",
        |this: &Str, form: Option<i32>| normalize(this, form).map(|normal| normal == *this),
    );
}

fn normalize(string: &Str, form: Option<i32>) -> Result<Str> {
    let Text::Wide(units) = string.text() else {
        return Ok(string.clone());
    };
    if char::decode_utf16(units.iter().copied()).any(|character| character.is_err()) {
        return Err(exceptions::ARGUMENT.error("The string holds half of a surrogate pair."));
    }
    let normal = match form.unwrap_or(1) {
        1 => Composing::new_nfc().normalize_utf16(units),
        2 => Decomposing::new_nfd().normalize_utf16(units),
        5 => Composing::new_nfkc().normalize_utf16(units),
        6 => Decomposing::new_nfkd().normalize_utf16(units),
        _ => return Err(exceptions::ARGUMENT.error("There is no such normal form.")),
    };
    Ok(Str::new(Text::Wide(&normal)))
}
