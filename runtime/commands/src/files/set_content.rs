//! `Set-Content` and `Add-Content`, which differ only in what becomes of the old content.

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::value::{Str, Value, View};
use psjit_core::{convert, enumerate};
use psjit_dotnet::io::text_file::{TextFile, marked_encoding};
use psjit_dotnet::text::codec::Encoding;

use super::encoding;
use super::item::Item;
use super::opening::with_force;
use super::selection::{Selection, attempt, protection};
use super::store::Store;

macro_rules! declaration {
    ($heading:literal) => {
        concat!(
            $heading,
            " default=Path ShouldProcess
        -Value Object[] position=1 mandatory pipeline by-name allow-null allow-empty
        -PassThru SwitchParameter
        -Path String[] position=0 mandatory by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Filter String
        -Include String[]
        -Exclude String[]
        -Force SwitchParameter
        -Credential PSCredential unsupported
        -NoNewline SwitchParameter
        -Encoding Encoding
        -AsByteStream SwitchParameter"
        )
    };
}

pub static SET: Cmdlet = Cmdlet {
    declaration: declaration!("Set-Content Microsoft.PowerShell.Commands.SetContentCommand"),
    summary: "Replaces the content of a file, with a line for each value.",
    examples: &[(
        "$f = New-TemporaryFile; 1..2 | Set-Content $f; Get-Content $f; Remove-Item $f",
        "1\n2",
    )],
    run: Run::Stage(|cx| Writer::start(cx, Mode::Replace)),
};

pub static ADD: Cmdlet = Cmdlet {
    declaration: declaration!("Add-Content Microsoft.PowerShell.Commands.AddContentCommand"),
    summary: "Appends to a file, with a line for each value.",
    examples: &[(
        "$f = New-TemporaryFile; Add-Content $f a; Add-Content $f b; Get-Content $f; Remove-Item $f",
        "a\nb",
    )],
    run: Run::Stage(|cx| Writer::start(cx, Mode::Append)),
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Replace,
    Append,
}

enum Target {
    File(TextFile),
    /// An entry is set once, to all the values.
    Entry(Store, Vec<Value>),
}

struct Writer {
    mode: Mode,
    encoding: Option<Encoding>,
    write: fn(&mut TextFile, &Value) -> Result<()>,
    passes_through: bool,
    /// Whether each input object brings its own path.
    has_piped_paths: bool,
    /// Opened for the first object, so that an empty pipeline changes nothing.
    targets: Option<Vec<(Item, Target)>>,
}

impl Writer {
    fn start(cx: &Context, mode: Mode) -> Result<Box<dyn Stage>> {
        Ok(Box::new(Writer {
            mode,
            encoding: encoding::parameter(cx)?,
            write: match (cx.switch("AsByteStream"), cx.switch("NoNewline")) {
                (true, _) => write_byte,
                (false, true) => |file, value| file.write(text(value)?.text()),
                (false, false) => |file, value| file.write_line(text(value)?.text()),
            },
            passes_through: cx.switch("PassThru"),
            has_piped_paths: !cx.has("Path") && !cx.has("LiteralPath"),
            targets: None,
        }))
    }

    fn open_all(&self, cx: &Context) -> Result<Vec<(Item, Target)>> {
        let action = if self.mode == Mode::Replace {
            "Set Content"
        } else {
            "Add Content"
        };
        let mut targets = Vec::new();
        for item in Selection::new(cx)?.required(cx, Selection::writable)? {
            if item.is_container() && self.mode == Mode::Replace {
                let message = format!(
                    "'{}' is a directory, so it has no content to replace.",
                    item.drive_path()
                );
                return Err(exceptions::NOT_SUPPORTED
                    .error(message)
                    .id("System.NotSupportedException")
                    .category(Category::NotSpecified));
            }
            if cx.should_process(&format!("Path: {}", item.path), action)?
                && let Some(target) = attempt(cx, self.open(cx, &item))?
            {
                targets.push((item, target));
            }
        }
        Ok(targets)
    }

    fn open(&self, cx: &Context, item: &Item) -> Result<Target> {
        if let Some(store) = item.store() {
            return Ok(Target::Entry(store, Vec::new()));
        }
        let encoding = self.encoding.filter(|_| !cx.switch("AsByteStream"));
        let open = || match self.mode {
            Mode::Replace => TextFile::create(&item.path, encoding.unwrap_or(Encoding::UTF8)),
            Mode::Append => TextFile::append(
                &item.path,
                encoding
                    .or_else(|| marked_encoding(&item.path))
                    .unwrap_or(Encoding::UTF8),
            ),
        };
        with_force(item.path.as_ref(), cx, open)
            .map(Target::File)
            .map_err(|error| {
                if item.parent().is_container() {
                    return item.failed("GetContentWriter", error);
                }
                error
                    .id("GetContentWriterDirectoryNotFoundError")
                    .category(Category::ObjectNotFound)
                    .target(item.path.as_str())
            })
    }

    fn close(&mut self, cx: &Context) -> Result<()> {
        for (item, target) in self.targets.take().into_iter().flatten() {
            let closed = match target {
                Target::File(mut file) => file
                    .flush()
                    .map_err(|error| item.failed("GetContentWriter", error)),
                Target::Entry(store, values) => match &values[..] {
                    [value] => store.set(&item.path, value, protection(cx)),
                    _ => store.set(&item.path, &values.into(), protection(cx)),
                },
            };
            attempt(cx, closed)?;
        }
        Ok(())
    }
}

impl Stage for Writer {
    fn process(&mut self, cx: &Context) -> Result<()> {
        if self.targets.is_none() {
            self.targets = Some(self.open_all(cx)?);
        }
        let content = cx.input().unwrap_or_default();
        let write = self.write;
        for (_, target) in self.targets.iter_mut().flatten() {
            let written = enumerate::for_each(&content, |value| match target {
                Target::File(file) => enumerate::for_each(&value, |value| {
                    if value.is_null() {
                        Ok(())
                    } else {
                        write(file, &value)
                    }
                }),
                Target::Entry(_, values) => {
                    values.push(value);
                    Ok(())
                }
            });
            attempt(cx, written)?;
        }
        if self.has_piped_paths {
            self.close(cx)?;
        }
        if self.passes_through {
            cx.emit(content)?;
        }
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        self.close(cx)
    }

    fn clean(&mut self) {
        self.targets = None;
    }
}

fn text(value: &Value) -> Result<Str> {
    convert::display_string(value)
}

fn write_byte(file: &mut TextFile, value: &Value) -> Result<()> {
    match value.view() {
        View::Byte(byte) => file.write_bytes(&[byte]),
        _ => Err(not_a_byte(value)),
    }
}

#[cold]
fn not_a_byte(value: &Value) -> Unwind {
    let message = format!(
        "-AsByteStream writes only bytes, and was given a [{}].",
        value.type_name()
    );
    exceptions::PS_ARGUMENT
        .error(message)
        .id("Argument")
        .category(Category::InvalidArgument)
}
