//! `Format-Hex`

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::types::{Members, Type, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value, View};
use psjit_dotnet::io::failure::AtPath;
use psjit_dotnet::text::codec::Encoding;

use super::sources;
use crate::files::selection;

// `-Raw` has meant nothing since PowerShell 6.
pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Format-Hex Microsoft.PowerShell.Commands.FormatHex
        -Path String[] position=0 mandatory in Path
        -LiteralPath|PSPath|LP String[] mandatory in LiteralPath
        -InputObject PSObject mandatory pipeline in ByInputObject
        -Encoding Encoding in ByInputObject
        -Count Int64 range=1..
        -Offset Int64 range=0..
        -Raw SwitchParameter in ByInputObject",
    summary: "Shows the bytes of files, strings and numbers.",
    examples: &[("('Hi' | Format-Hex).HexBytes", "48 69")],
    run: Run::Stage(|_| Ok(Box::new(FormatHex::default()))),
};

pub static BYTE_COLLECTION: TypeDef =
    TypeDef::class("Microsoft.PowerShell.Commands.ByteCollection").members(members);

const ROW_LENGTH: u64 = 16;

/// Consecutive numbers of one type are shown as one run of bytes.
#[derive(Default)]
struct FormatHex {
    run: Vec<u8>,
    run_type: Option<Type>,
}

impl Stage for FormatHex {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(input) = cx.input() else {
            let paths = selection::named_paths(cx, "Path")?;
            return paths.iter().try_for_each(|path| dump_file(cx, path));
        };
        if let Some(bytes) = number_bytes(&input) {
            if self.run_type != input.ty() {
                self.end(cx)?;
                self.run_type = input.ty();
            }
            self.run.extend(bytes);
            return Ok(());
        }
        self.end(cx)?;
        if let Some(path) = sources::path_of(&input)? {
            return dump_file(cx, &path);
        }
        match (bytes_of(&input, sources::encoding(cx)?), input.ty()) {
            (Some(bytes), Some(ty)) => dump_value(cx, &bytes, ty),
            _ => {
                let error = exceptions::ARGUMENT
                    .error(format!("A {} has no bytes to show.", input.type_name()));
                cx.error(
                    error
                        .id("FormatHexTypeNotSupported")
                        .category(Category::InvalidArgument)
                        .target(input),
                )
            }
        }
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let bytes = std::mem::take(&mut self.run);
        self.run_type
            .take()
            .map_or(Ok(()), |ty| dump_value(cx, &bytes, ty))
    }
}

fn bytes_of(value: &Value, encoding: Encoding) -> Option<Vec<u8>> {
    match value.view() {
        View::String(text) => Some(encoding.encode(text.text())),
        View::Array(items) => items.iter().try_fold(Vec::new(), |mut bytes, item| {
            bytes.extend(number_bytes(&item)?);
            Some(bytes)
        }),
        _ => None,
    }
}

/// The bytes of a primitive value, as .NET marshals it.
fn number_bytes(value: &Value) -> Option<impl Iterator<Item = u8> + use<>> {
    let size = match value.view() {
        View::Char(_) | View::SByte(_) | View::Byte(_) => 1,
        View::Int16(_) | View::UInt16(_) => 2,
        View::Bool(_) | View::Int32(_) | View::UInt32(_) | View::Single(_) | View::Enum(..) => 4,
        View::Int64(_) | View::UInt64(_) | View::Double(_) => 8,
        _ => return None,
    };
    Some(value.payload().to_le_bytes().into_iter().take(size))
}

fn dump_value(cx: &Context, bytes: &[u8], ty: Type) -> Result<()> {
    // The tag tells one value's rows from the next one's, so that each gets its own table.
    let tag = psjit_dotnet::numerics::generator::Generator::unseeded().next_i32();
    let label = format!("{} ({}) <{tag:08X}>", ty.name(), ty.full_name());
    dump(cx, bytes, label.into(), None)
}

fn dump_file(cx: &Context, path: &Path) -> Result<()> {
    let name = Str::from(&*path.to_string_lossy());
    match File::open(path).at_file(path) {
        Ok(file) => dump(cx, BufReader::new(file), name.clone(), Some(name)),
        Err(error) => cx.error(
            error
                .id("FileNotFound")
                .category(Category::ObjectNotFound)
                .target(name),
        ),
    }
}

fn dump(cx: &Context, mut source: impl Read, label: Str, path: Option<Str>) -> Result<()> {
    let mut offset = cx.long("Offset").unwrap_or(0) as u64;
    let name = label.to_string();
    io::copy(&mut (&mut source).take(offset), &mut io::sink()).at_file(&name)?;
    let mut source = source.take(cx.long("Count").unwrap_or(i64::MAX) as u64);
    loop {
        let mut bytes = Vec::new();
        if (&mut source)
            .take(ROW_LENGTH)
            .read_to_end(&mut bytes)
            .at_file(&name)?
            == 0
        {
            return Ok(());
        }
        let row = Row {
            offset,
            bytes,
            label: label.clone(),
            path: path.clone(),
        };
        cx.write(Value::native(BYTE_COLLECTION.ty(), row))?;
        offset += ROW_LENGTH;
    }
}

struct Row {
    offset: u64,
    bytes: Vec<u8>,
    label: Str,
    path: Option<Str>,
}

impl NativeObject for Row {}

impl Row {
    fn hex(&self) -> String {
        let pairs: Vec<_> = self
            .bytes
            .iter()
            .map(|byte| format!("{byte:02X}"))
            .collect();
        pairs.join(" ")
    }

    fn characters(&self) -> String {
        let shown = |&byte: &u8| match char::from(byte) {
            '\0' => ' ',
            control if control.is_control() => char::REPLACEMENT_CHARACTER,
            printable => printable,
        };
        self.bytes.iter().map(shown).collect()
    }
}

fn members(m: &mut Members) {
    m.property("Offset: UInt32", |this: &Row| this.offset as u32);
    m.property("Offset64: UInt64", |this: &Row| this.offset);
    m.property("Bytes: Byte[]", |this: &Row| Array::from_bytes(&this.bytes));
    m.property("Path: String", |this: &Row| this.path.clone());
    m.property("HexOffset: String", |this: &Row| {
        format!("{:016X}", this.offset)
    });
    m.property("Label: String", |this: &Row| this.label.clone());
    m.property("HexBytes: String", Row::hex);
    m.property("Ascii: String", Row::characters);
    m.method("ToString(): String", |this: &Row| {
        format!(
            "{:016X}   {:<49}{:<16}",
            this.offset,
            this.hex(),
            this.characters()
        )
    });
}
