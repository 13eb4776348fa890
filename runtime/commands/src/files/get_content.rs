//! `Get-Content`

use std::collections::VecDeque;
use std::io::{BufReader, Read};
use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::members::notes::LazyNotes;
use psjit_core::value::{Array, Shape, Value};
use psjit_dotnet::io::failure::AtPath;
use psjit_dotnet::io::text_source::{TextSource, open_file};
use psjit_dotnet::text::codec::Encoding;

use super::encoding;
use super::item::Item;
use super::selection::{Selection, attempt};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Content Microsoft.PowerShell.Commands.GetContentCommand default=Path
        -ReadCount Int64 by-name
        -TotalCount|First|Head Int64 by-name range=0..
        -Tail|Last Int32 by-name range=0..
        -Path String[] position=0 mandatory by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Filter String
        -Include String[]
        -Exclude String[]
        -Force SwitchParameter
        -Credential PSCredential unsupported
        -Delimiter String
        -Wait SwitchParameter unsupported
        -Raw SwitchParameter
        -Encoding Encoding
        -AsByteStream SwitchParameter",
    summary: "Reads a file, by the line or all at once.",
    examples: &[(
        "$f = New-TemporaryFile; Set-Content $f a, b, c; Get-Content $f -Tail 2; Remove-Item $f",
        "b\nc",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let encoding = encoding::parameter(cx)?.unwrap_or(Encoding::UTF8);
    if let Some(error) = conflict(cx) {
        return cx.error(error.category(Category::InvalidOperation));
    }
    for item in Selection::new(cx)?.required(cx, Selection::existing)? {
        if item.is_container() {
            let message = format!(
                "'{}' is a directory, so it has no content to read.",
                item.drive_path()
            );
            let error = exceptions::INVALID_OPERATION
                .error(message)
                .id("GetContainerContentException");
            cx.error(error.category(Category::InvalidOperation))?;
        } else if let Some(store) = item.store() {
            cx.emit(store.content(&item.path))?;
        } else {
            read_file(cx, &item, encoding)?;
        }
    }
    Ok(())
}

fn conflict(cx: &Context) -> Option<Unwind> {
    if cx.has("TotalCount") && cx.has("Tail") {
        let error =
            exceptions::INVALID_OPERATION.error("-TotalCount and -Tail cannot be used together.");
        return Some(error.id("TailAndHeadCannotCoexist"));
    }
    let other = ["TotalCount", "Tail", "Delimiter"]
        .into_iter()
        .find(|other| cx.switch("Raw") && cx.has(other))?;
    Some(
        exceptions::PS_INVALID_OPERATION
            .error(format!("-Raw and -{other} cannot be used together."))
            .id("InvalidOperation"),
    )
}

fn read_file(cx: &Context, item: &Item, encoding: Encoding) -> Result<()> {
    let failed = |error| item.failed("GetContentReader", error);
    let path = Path::new(&item.path);
    if cx.switch("AsByteStream") {
        if cx.switch("Raw") {
            let bytes = attempt(cx, std::fs::read(path).at_file(path).map_err(failed))?;
            let bytes = bytes.filter(|bytes| !bytes.is_empty());
            return bytes.map_or(Ok(()), |bytes| cx.write(Array::from_bytes(&bytes)));
        }
        let Some(file) = attempt(cx, open_file(path).map_err(failed))? else {
            return Ok(());
        };
        let mut bytes = BufReader::new(file).bytes();
        return send(cx, item, || {
            Ok(bytes.next().transpose().at_file(path)?.map(Value::from))
        });
    }
    let Some(mut source) = attempt(cx, TextSource::open(path, encoding).map_err(failed))? else {
        return Ok(());
    };
    if cx.switch("Raw") {
        return send(cx, item, || {
            Ok(Some(source.read_to_end()?)
                .filter(|text| !text.is_empty())
                .map(Value::from))
        });
    }
    match cx
        .string("Delimiter")
        .filter(|delimiter| !delimiter.is_empty())
        .map(|delimiter| delimiter.to_string())
    {
        Some(delimiter) => send(cx, item, || {
            Ok(source.read_until(&delimiter)?.map(Value::from))
        }),
        None => send(cx, item, || Ok(source.read_line()?.map(Value::from))),
    }
}

/// Writes the pieces that `-TotalCount` or `-Tail` selects.
fn send(cx: &Context, item: &Item, mut read: impl FnMut() -> Result<Option<Value>>) -> Result<()> {
    let mut next = || read().map_err(|error| item.failed("GetContentReader", error));
    let pieces = std::iter::from_fn(|| next().transpose());
    let count = |parameter| {
        cx.long(parameter)
            .and_then(|count| usize::try_from(count).ok())
    };
    let Some(tail) = count("Tail") else {
        return send_all(
            cx,
            item,
            pieces.take(count("TotalCount").unwrap_or(usize::MAX)),
        );
    };
    let mut last = VecDeque::new();
    for piece in pieces {
        last.push_back(piece?);
        if last.len() > tail {
            last.pop_front();
        }
    }
    send_all(cx, item, last.into_iter().map(Ok))
}

fn send_all(
    cx: &Context,
    item: &Item,
    mut pieces: impl Iterator<Item = Result<Value>>,
) -> Result<()> {
    let batch_size = match cx.long("ReadCount").unwrap_or(1) {
        ..=0 => usize::MAX,
        size => size as usize,
    };
    if batch_size == 1 {
        let (notes, out) = (notes(item.clone()), cx.output());
        let mut number = 0u32;
        return pieces.try_for_each(|piece| {
            number = number.wrapping_add(1);
            out.write(notes.attach(piece?, number))
        });
    }
    loop {
        let batch: Array = pieces.by_ref().take(batch_size).collect::<Result<_>>()?;
        if batch.is_empty() {
            return Ok(());
        }
        cx.write(batch)?;
    }
}

fn notes(item: Item) -> LazyNotes {
    let shape = Shape::custom([
        "PSPath",
        "PSParentPath",
        "PSChildName",
        "PSDrive",
        "PSProvider",
        "ReadCount",
    ]);
    LazyNotes::new(shape, move |number| {
        vec![
            item.path.as_str().into(),
            item.parent().path.into(),
            item.name().into(),
            item.drive.object(),
            item.drive.provider.object(),
            i64::from(number).into(),
        ]
    })
}
