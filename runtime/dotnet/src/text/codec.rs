//! Character encodings as plain Rust values: text to bytes and back, and look-up by name.

use encoding_rs::EncoderResult;
use psjit_core::text::{Text, TextBuf};
use psjit_core::value::Str;

const REPLACEMENT: char = char::REPLACEMENT_CHARACTER;

/// A mapping between text and bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Ascii,
    Latin1,
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
    /// The code page of the IBM PC, which the web's standard leaves out.
    Ibm437,
    /// Another code page, with its number.
    Legacy(u16, &'static encoding_rs::Encoding),
}

/// A character set, and what an `Encoding` object adds to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    pub charset: Charset,
    /// Whether a file starts with the byte order mark, if the character set has one.
    pub writes_bom: bool,
    /// Whether bad input is an error to scripts. The functions here always replace it.
    pub is_strict: bool,
}

/// Each legacy code page's number and web name.
const CODE_PAGES: &[(u16, &str)] = &[
    (866, "cp866"),
    (874, "windows-874"),
    (932, "shift_jis"),
    (936, "gb2312"),
    (949, "ks_c_5601-1987"),
    (950, "big5"),
    (1250, "windows-1250"),
    (1251, "windows-1251"),
    (1252, "windows-1252"),
    (1253, "windows-1253"),
    (1254, "windows-1254"),
    (1255, "windows-1255"),
    (1256, "windows-1256"),
    (1257, "windows-1257"),
    (1258, "windows-1258"),
    (10000, "macintosh"),
    (20866, "koi8-r"),
    (21866, "koi8-u"),
    (28592, "iso-8859-2"),
    (28593, "iso-8859-3"),
    (28594, "iso-8859-4"),
    (28595, "iso-8859-5"),
    (28596, "iso-8859-6"),
    (28597, "iso-8859-7"),
    (28598, "iso-8859-8"),
    (28603, "iso-8859-13"),
    (28605, "iso-8859-15"),
    (51932, "euc-jp"),
    (54936, "gb18030"),
];

/// What the bytes from 128 up mean in code page 437.
const IBM437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                      └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

impl Encoding {
    pub const ASCII: Encoding = Encoding::new(Charset::Ascii);
    pub const LATIN1: Encoding = Encoding::new(Charset::Latin1);
    /// `[Text.Encoding]::UTF8`, which writes a byte order mark.
    pub const UTF8_BOM: Encoding = Encoding::new(Charset::Utf8);
    /// The default of .NET and PowerShell.
    pub const UTF8: Encoding = Encoding {
        writes_bom: false,
        ..Encoding::UTF8_BOM
    };
    pub const UTF16_LE: Encoding = Encoding::new(Charset::Utf16Le);
    pub const UTF16_BE: Encoding = Encoding::new(Charset::Utf16Be);
    pub const UTF32_LE: Encoding = Encoding::new(Charset::Utf32Le);
    pub const UTF32_BE: Encoding = Encoding::new(Charset::Utf32Be);

    const fn new(charset: Charset) -> Encoding {
        Encoding {
            charset,
            writes_bom: true,
            is_strict: false,
        }
    }

    pub fn by_code_page(number: i32) -> Option<Encoding> {
        Some(match number {
            0 => Encoding::UTF8,
            437 => Encoding::new(Charset::Ibm437),
            1200 => Encoding::UTF16_LE,
            1201 => Encoding::UTF16_BE,
            12000 => Encoding::UTF32_LE,
            12001 => Encoding::UTF32_BE,
            20127 => Encoding::ASCII,
            28591 => Encoding::LATIN1,
            65001 => Encoding::UTF8_BOM,
            _ => {
                let &(page, name) = CODE_PAGES.iter().find(|page| number == page.0.into())?;
                let tables = encoding_rs::Encoding::for_label(name.as_bytes())?;
                Encoding::new(Charset::Legacy(page, tables))
            }
        })
    }

    /// Finds a name that `GetEncoding` takes, such as `utf-8` or `windows-1252`.
    pub fn by_name(name: &str) -> Option<Encoding> {
        Encoding::by_code_page(match name.to_ascii_lowercase().as_str() {
            "ibm437" | "cp437" | "437" => 437,
            "utf-16" | "utf-16le" | "unicode" | "ucs-2" => 1200,
            "utf-16be" | "unicodefffe" => 1201,
            "utf-32" | "utf-32le" => 12000,
            "utf-32be" => 12001,
            "us-ascii" | "ascii" | "us" => 20127,
            "iso-8859-1" | "iso8859-1" | "iso_8859-1" | "latin1" | "l1" => 28591,
            "utf-8" | "unicode-1-1-utf-8" => 65001,
            label => {
                let find = |label: &str| encoding_rs::Encoding::for_label(label.as_bytes());
                let tables = find(label);
                let page = CODE_PAGES.iter().find(|page| find(page.1) == tables)?;
                page.0.into()
            }
        })
    }

    /// Finds what a command's `-Encoding` takes: `utf8BOM` and its like, a name or a code page.
    pub fn by_parameter(name: &str) -> Option<Encoding> {
        match name.to_ascii_lowercase().as_str() {
            "utf8" | "utf8nobom" | "default" | "oem" => Some(Encoding::UTF8),
            "utf8bom" => Some(Encoding::UTF8_BOM),
            "unicode" | "string" | "unknown" => Some(Encoding::UTF16_LE),
            "bigendianunicode" => Some(Encoding::UTF16_BE),
            "utf32" => Some(Encoding::UTF32_LE),
            "bigendianutf32" => Some(Encoding::UTF32_BE),
            "ansi" => Encoding::by_code_page(1252),
            name => name
                .parse()
                .map_or_else(|_| Encoding::by_name(name), Encoding::by_code_page),
        }
    }

    /// The encoding whose byte order mark starts `bytes`.
    pub fn detect(bytes: &[u8]) -> Option<Encoding> {
        // The mark of UTF-32 starts with that of UTF-16, so it is tried first.
        let marked = [
            Encoding::UTF8_BOM,
            Encoding::UTF32_LE,
            Encoding::UTF32_BE,
            Encoding::UTF16_LE,
            Encoding::UTF16_BE,
        ];
        marked
            .into_iter()
            .find(|encoding| bytes.starts_with(encoding.preamble()))
    }

    pub fn code_page(self) -> i32 {
        self.names().0
    }

    pub fn web_name(self) -> &'static str {
        self.names().1
    }

    pub fn display_name(self) -> &'static str {
        self.names().2
    }

    fn names(self) -> (i32, &'static str, &'static str) {
        match self.charset {
            Charset::Ascii => (20127, "us-ascii", "US-ASCII"),
            Charset::Latin1 => (28591, "iso-8859-1", "Western European (ISO)"),
            Charset::Utf8 => (65001, "utf-8", "Unicode (UTF-8)"),
            Charset::Utf16Le => (1200, "utf-16", "Unicode"),
            Charset::Utf16Be => (1201, "utf-16BE", "Unicode (Big-Endian)"),
            Charset::Utf32Le => (12000, "utf-32", "Unicode (UTF-32)"),
            Charset::Utf32Be => (12001, "utf-32BE", "Unicode (UTF-32 Big-Endian)"),
            Charset::Ibm437 => (437, "ibm437", "OEM United States"),
            Charset::Legacy(1252, _) => (1252, "windows-1252", "Western European (Windows)"),
            Charset::Legacy(number, tables) => {
                let page = CODE_PAGES.iter().find(|page| page.0 == number);
                let web_name = page.map_or(tables.name(), |page| page.1);
                (number.into(), web_name, tables.name())
            }
        }
    }

    pub fn is_single_byte(self) -> bool {
        match self.charset {
            Charset::Ascii | Charset::Latin1 | Charset::Ibm437 => true,
            Charset::Legacy(_, tables) => tables.is_single_byte(),
            _ => false,
        }
    }

    /// The bytes in a code unit.
    pub fn unit_size(self) -> usize {
        match self.charset {
            Charset::Utf16Le | Charset::Utf16Be => 2,
            Charset::Utf32Le | Charset::Utf32Be => 4,
            _ => 1,
        }
    }

    /// What a new file starts with.
    pub fn preamble(self) -> &'static [u8] {
        match self.charset {
            _ if !self.writes_bom => &[],
            Charset::Utf8 => &[0xEF, 0xBB, 0xBF],
            Charset::Utf16Le => &[0xFF, 0xFE],
            Charset::Utf16Be => &[0xFE, 0xFF],
            Charset::Utf32Le => &[0xFF, 0xFE, 0, 0],
            Charset::Utf32Be => &[0, 0, 0xFE, 0xFF],
            _ => &[],
        }
    }

    pub fn encode(self, text: Text) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len() * self.unit_size());
        self.encode_into(text, &mut bytes);
        bytes
    }

    /// Appends the text's bytes, with no byte order mark.
    pub fn encode_into(self, text: Text, out: &mut Vec<u8>) {
        if let (Text::Ascii(text), 1) = (text, self.unit_size()) {
            return out.extend_from_slice(text.as_bytes());
        }
        let below = |limit: u16| move |unit: u16| if unit < limit { unit as u8 } else { b'?' };
        let characters = char::decode_utf16(text.units()).map(|c| c.unwrap_or(REPLACEMENT));
        let units = || text.to_str().encode_utf16().collect::<Vec<_>>().into_iter();
        match self.charset {
            Charset::Ascii => out.extend(text.units().map(below(0x80))),
            Charset::Latin1 => out.extend(text.units().map(below(0x100))),
            Charset::Utf8 => out.extend_from_slice(text.to_str().as_bytes()),
            Charset::Utf16Le => out.extend(units().flat_map(u16::to_le_bytes)),
            Charset::Utf16Be => out.extend(units().flat_map(u16::to_be_bytes)),
            Charset::Utf32Le => out.extend(characters.flat_map(|c| u32::from(c).to_le_bytes())),
            Charset::Utf32Be => out.extend(characters.flat_map(|c| u32::from(c).to_be_bytes())),
            Charset::Ibm437 => out.extend(characters.map(ibm437_byte)),
            Charset::Legacy(_, tables) => encode_legacy(tables, &text.to_str(), out),
        }
    }

    /// Decodes all the bytes: a byte order mark becomes a character.
    pub fn decode(self, bytes: &[u8]) -> Str {
        let each = |map: fn(u8) -> u16| bytes.iter().copied().map(map).collect::<TextBuf>().into();
        match self.charset {
            Charset::Utf8 => Str::from(&*String::from_utf8_lossy(bytes)),
            Charset::Ascii => each(|byte| if byte < 0x80 { byte } else { b'?' }.into()),
            Charset::Latin1 => each(u16::from),
            Charset::Ibm437 => each(ibm437_unit),
            Charset::Utf16Le => decode_with(encoding_rs::UTF_16LE, bytes),
            Charset::Utf16Be => decode_with(encoding_rs::UTF_16BE, bytes),
            Charset::Utf32Le => decode_utf32(bytes, u32::from_le_bytes),
            Charset::Utf32Be => decode_utf32(bytes, u32::from_be_bytes),
            Charset::Legacy(_, tables) => decode_with(tables, bytes),
        }
    }

    /// Decodes a whole file. A byte order mark overrides this encoding, and is left out.
    pub fn decode_file(self, bytes: &[u8]) -> Str {
        match Encoding::detect(bytes) {
            Some(marked) => marked.decode(&bytes[marked.preamble().len()..]),
            None => self.decode(bytes),
        }
    }
}

fn decode_with(tables: &'static encoding_rs::Encoding, bytes: &[u8]) -> Str {
    Str::from(&*tables.decode_without_bom_handling(bytes).0)
}

fn decode_utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> Str {
    let decode = |chunk: &[u8]| char::from_u32(read(chunk.try_into().ok()?));
    let characters = bytes
        .chunks(4)
        .map(|chunk| decode(chunk).unwrap_or(REPLACEMENT));
    characters.collect::<String>().into()
}

fn encode_legacy(tables: &'static encoding_rs::Encoding, mut text: &str, out: &mut Vec<u8>) {
    let mut encoder = tables.new_encoder();
    loop {
        out.reserve(text.len() + 8);
        let (result, read) = encoder.encode_from_utf8_to_vec_without_replacement(text, out, true);
        text = &text[read..];
        match result {
            EncoderResult::InputEmpty => return,
            EncoderResult::OutputFull => {}
            EncoderResult::Unmappable(lost) => out.extend(&b"??"[..lost.len_utf16()]),
        }
    }
}

fn ibm437_byte(character: char) -> u8 {
    if character.is_ascii() {
        return character as u8;
    }
    let index = IBM437.chars().position(|other| other == character);
    index.map_or(b'?', |index| 0x80 + index as u8)
}

fn ibm437_unit(byte: u8) -> u16 {
    let index = byte.checked_sub(0x80);
    let high = index.and_then(|index| IBM437.encode_utf16().nth(index.into()));
    high.unwrap_or(byte.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_survives_each_encoding_that_can_hold_it() {
        let text = Str::from("café");
        for name in ["utf8BOM", "unicode", "bigendianutf32", "1252", "ibm437"] {
            let encoding = Encoding::by_parameter(name).expect("the name is known");
            let file = [encoding.preamble(), &encoding.encode(text.text())].concat();
            assert_eq!(encoding.decode_file(&file), text, "{name}");
        }
        assert_eq!(Encoding::ASCII.encode(text.text()), b"caf?");
    }
}
