//! `System.Guid`.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::time::{DateTime, DateTimeOffset, TICKS_PER_MILLISECOND};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use crate::numerics::generator::fill_secure;
use crate::range_check::bytes;
use crate::text::formatting;
use crate::time::date_time_offset::Offset;
use crate::value_type;

pub static GUID: TypeDef = TypeDef::structure("System.Guid")
    .implements("IComparable IFormattable IComparable[Self] IEquatable[Self]")
    .members(members);

/// The 128 bits, in the order in which they are written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Guid(pub u128);

impl NativeObject for Guid {}

impl From<Guid> for Value {
    fn from(guid: Guid) -> Value {
        Value::native(GUID.ty(), guid)
    }
}

/// Each format's letter and layout, with a `.` for each digit.
const LAYOUTS: [(&str, &str); 5] = [
    ("D", "........-....-....-....-............"),
    ("N", "................................"),
    ("B", "{........-....-....-....-............}"),
    ("P", "(........-....-....-....-............)"),
    (
        "X",
        "{0x........,0x....,0x....,{0x..,0x..,0x..,0x..,0x..,0x..,0x..,0x..}}",
    ),
];

fn layout(format: &str) -> Result<&'static str> {
    let found = LAYOUTS
        .iter()
        .find(|(letter, _)| format.is_empty() || letter.eq_ignore_ascii_case(format));
    found
        .map(|found| found.1)
        .ok_or_else(|| exceptions::FORMAT.error(format!("'{format}' is not a format for a GUID.")))
}

/// In an array, the first three fields have their low bytes first.
fn swap_fields(mut bytes: [u8; 16]) -> [u8; 16] {
    [0..4, 4..6, 6..8]
        .into_iter()
        .for_each(|field| bytes[field].reverse());
    bytes
}

impl Guid {
    pub fn random() -> Guid {
        let mut bytes = [0; 16];
        fill_secure(&mut bytes);
        Guid(u128::from_be_bytes(bytes)).with_version(4)
    }

    fn with_version(self, version: u128) -> Guid {
        Guid(self.0 & !(0xF << 76 | 0b11 << 62) | version << 76 | 0b10 << 62)
    }

    /// A GUID that starts with a time, so that later ones sort later.
    fn timed(time: Option<&Offset>) -> Guid {
        let time = time.map_or_else(
            || DateTimeOffset::from_utc(DateTime::utc_now()),
            |time| time.0,
        );
        let stamp = (time.to_unix_time(TICKS_PER_MILLISECOND) as u128) << 80;
        Guid(stamp | Guid::random().0 << 48 >> 48).with_version(7)
    }

    fn read_as(text: &str, layout: &str) -> Option<Guid> {
        let text = Some(text.trim()).filter(|text| text.len() == layout.len())?;
        let step = |bits: u128, (found, wanted): (char, char)| match wanted {
            '.' => Some(bits << 4 | u128::from(found.to_digit(16)?)),
            _ => found.eq_ignore_ascii_case(&wanted).then_some(bits),
        };
        text.chars().zip(layout.chars()).try_fold(0, step).map(Guid)
    }

    pub fn read(text: &str) -> Option<Guid> {
        LAYOUTS
            .iter()
            .find_map(|(_, layout)| Guid::read_as(text, layout))
    }

    fn write(self, out: &mut String, layout: &str) {
        let digits = format!("{:032x}", self.0);
        let mut digits = digits.chars();
        out.extend(layout.chars().filter_map(|mark| {
            if mark == '.' {
                digits.next()
            } else {
                Some(mark)
            }
        }));
    }

    fn from_bytes(bytes: Vec<u8>) -> Result<Guid> {
        let bytes = bytes
            .try_into()
            .map_err(|_| exceptions::ARGUMENT.error("A GUID takes sixteen bytes."))?;
        Ok(Guid(u128::from_be_bytes(swap_fields(bytes))))
    }
}

fn parse(text: &Str, format: Option<&Str>) -> Result<Guid> {
    let parsed = match format {
        Some(format) => Guid::read_as(&text.to_str(), layout(&format.to_str())?),
        None => Guid::read(&text.to_str()),
    };
    parsed.ok_or_else(|| exceptions::FORMAT.error(format!("'{text}' is not a GUID.")))
}

fn from_fields(call: Call) -> Result<Guid> {
    let mut all = Vec::new();
    for (index, field) in call.arguments.iter().enumerate() {
        match field.as_array() {
            Some(tail) => all.extend(bytes(tail, None, None)?),
            None => {
                all.extend(&field.payload().to_le_bytes()[..*[4, 2, 2].get(index).unwrap_or(&1)])
            }
        }
    }
    Guid::from_bytes(all)
}

fn members(m: &mut Members) {
    value_type::comparable::<Guid>(m);
    m.raw(
        "new(Byte[]); new(Int32, Int16, Int16, Byte[]); \
         new(UInt32, UInt16, UInt16, Byte, Byte, Byte, Byte, Byte, Byte, Byte, Byte); \
         new(Int32, Int16, Int16, Byte, Byte, Byte, Byte, Byte, Byte, Byte, Byte)",
        from_fields,
    );
    m.constructor(
        "new(String); Parse(String): Self; ParseExact(String, String): Self",
        parse,
    );
    value_type::try_parse(
        m,
        "static TryParse(String, ref Self): Boolean; static TryParseExact(String, String, ref Self): Boolean",
        Guid(0),
        |arguments| {
            let format = arguments.get(1).and_then(Value::as_str);
            Ok(arguments[0]
                .as_str()
                .and_then(|text| parse(text, format).ok())
                .map(Value::from))
        },
    );
    m.static_method("NewGuid(): Self", Guid::random);
    m.static_method(
        "CreateVersion7(): Self; CreateVersion7(DateTimeOffset): Self",
        Guid::timed,
    );
    m.constant("Empty: Self", Guid(0));
    m.constant("AllBitsSet: Self", Guid(u128::MAX));
    m.property("Variant: Int32", |this: &Guid| (this.0 >> 60) as i32 & 0xF);
    m.property("Version: Int32", |this: &Guid| (this.0 >> 76) as i32 & 0xF);
    m.property("Guid: String", |this: &Value| {
        psjit_core::convert::dotnet_string(this)
    });
    m.method(
        "ToByteArray(): Byte[]; ToByteArray(Boolean): Byte[]",
        |this: &Guid, is_big_endian: Option<bool>| {
            let written = this.0.to_be_bytes();
            Array::from_bytes(&if is_big_endian == Some(true) {
                written
            } else {
                swap_fields(written)
            })
        },
    );
    formatting::declare_writer(m, |out, this, format, _| {
        layout(format).map(|layout| this.as_native().unwrap_or(&Guid(0)).write(out, layout))
    });
}
