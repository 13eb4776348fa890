//! `$PSStyle`: the escape sequences for colours and effects, and those that formatting uses.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::text::ansi::{self, Rendering};
use psjit_core::type_list;
use psjit_core::types::{Library, Members, TypeDef};
use psjit_core::value::{Object, Str, Value};

type_list! {
    TYPES;
    STYLE = TypeDef::class("System.Management.Automation.PSStyle").members(style_members);
    RENDERING = TypeDef::enumeration("System.Management.Automation.OutputRendering", "Host=0 PlainText=1 Ansi=2");
    PROGRESS_VIEW = TypeDef::enumeration("System.Management.Automation.ProgressView", "Minimal=0 Classic=1");
    FOREGROUND = TypeDef::class("System.Management.Automation.PSStyle+ForegroundColor")
        .members(|m| palette_members(m, 30));
    BACKGROUND = TypeDef::class("System.Management.Automation.PSStyle+BackgroundColor")
        .members(|m| palette_members(m, 40));
    FORMATTING = TypeDef::class("System.Management.Automation.PSStyle+FormattingData").fields(&[
        "FormatAccent: String settable", "TableHeader: String settable", "CustomTableHeaderLabel: String settable",
        "ErrorAccent: String settable", "Error: String settable", "Warning: String settable",
        "Verbose: String settable", "Debug: String settable",
    ]);
    PROGRESS = TypeDef::class("System.Management.Automation.PSStyle+ProgressConfiguration").fields(&[
        "Style: String settable", "MaxWidth: Int32 settable", "View: ProgressView settable",
        "UseOSCIndicator: Boolean settable",
    ]);
    DECORATED = TypeDef::class("System.Management.Automation.Internal.StringDecorated").members(decorated_members);
}

pub static LIBRARY: Library = Library::of(TYPES);

const RENDERINGS: [Rendering; 3] = [Rendering::Host, Rendering::PlainText, Rendering::Ansi];

thread_local! {
    static INSTANCE: Object = instance(&STYLE);
    static COLOURS: Object = {
        let colours = ["32;1", "32;1", "32;1;3", "36;1", "31;1", "33;1", "33;1", "33;1"];
        Object::new(FORMATTING.ty().shape(), colours.map(|code| sequence(code).into()))
    };
}

/// The value of `$PSStyle`.
pub fn variable() -> Value {
    INSTANCE.with(|style| style.into())
}

/// One of `$PSStyle.Formatting`'s sequences.
pub fn formatting(name: &str) -> String {
    let colour = COLOURS.with(|colours| colours.field(name));
    colour
        .as_ref()
        .and_then(Value::as_str)
        .map(Str::to_string)
        .unwrap_or_default()
}

fn instance(def: &'static TypeDef) -> Object {
    Object::new(def.ty().shape(), [])
}

fn sequence(code: impl std::fmt::Display) -> String {
    format!("\x1b[{code}m")
}

fn fixed(m: &mut Members, signature: &'static str, value: impl Into<Value>) {
    let value = value.into();
    m.property(signature, move |_: &Value| value.clone());
}

macro_rules! sequences {
    ($m:ident, $base:expr; $($name:ident $code:literal)*) => {
        $(fixed($m, concat!(stringify!($name), ": String"), sequence($base + $code));)*
    };
}

fn style_members(m: &mut Members) {
    m.static_property("Instance: Self", variable);
    m.property("OutputRendering: OutputRendering", |_: &Value| {
        Value::enumeration(RENDERING.ty(), Rendering::current() as i64)
    });
    m.setter(
        "OutputRendering: OutputRendering",
        |_: &Value, number: i32| {
            if let Some(rendering) = RENDERINGS.get(number as usize) {
                rendering.make_current();
            }
        },
    );
    sequences!(m, 0;
        Reset 0 BlinkOff 25 Blink 5 BoldOff 22 Bold 1 DimOff 22 Dim 2 Hidden 8 HiddenOff 28 Reverse 7
        ReverseOff 27 ItalicOff 23 Italic 3 UnderlineOff 24 Underline 4 StrikethroughOff 29 Strikethrough 9
    );
    fixed(m, "Formatting: Object", COLOURS.with(Object::clone));
    let view = Value::enumeration(PROGRESS_VIEW.ty(), 0);
    let progress = [sequence("33;1").into(), 120.into(), view, Value::FALSE];
    fixed(
        m,
        "Progress: Object",
        Object::new(PROGRESS.ty().shape(), progress),
    );
    fixed(m, "Foreground: Object", instance(&FOREGROUND));
    fixed(m, "Background: Object", instance(&BACKGROUND));
    m.method(
        "FormatHyperlink(String, Uri): String",
        |_: &Value, text: &Str, link: &Value| -> Result<String> {
            Ok(format!(
                "\x1b]8;;{}\x1b\\{text}\x1b]8;;\x1b\\",
                convert::to_string(link)?
            ))
        },
    );
    m.static_method(
        "MapForegroundColorToEscapeSequence(ConsoleColor): String",
        |colour: i32| console_colour(colour, 30),
    );
    m.static_method(
        "MapBackgroundColorToEscapeSequence(ConsoleColor): String",
        |colour: i32| console_colour(colour, 40),
    );
}

/// `base` is the code for black.
fn palette_members(m: &mut Members, base: i32) {
    sequences!(m, base;
        Black 0 BrightBlack 60 White 7 BrightWhite 67 Red 1 BrightRed 61 Magenta 5 BrightMagenta 65
        Blue 4 BrightBlue 64 Cyan 6 BrightCyan 66 Green 2 BrightGreen 62 Yellow 3 BrightYellow 63
    );
    let exact = move |red: u8, green: u8, blue: u8| {
        sequence(format_args!("{};2;{red};{green};{blue}", base + 8))
    };
    m.method(
        "FromRgb(Byte, Byte, Byte): String",
        move |_: &Value, red: u8, green: u8, blue: u8| exact(red, green, blue),
    );
    m.method("FromRgb(Int32): String", move |_: &Value, rgb: i32| {
        let [_, red, green, blue] = rgb.to_be_bytes();
        exact(red, green, blue)
    });
    m.method(
        "FromConsoleColor(ConsoleColor): String",
        move |_: &Value, colour: i32| console_colour(colour, base),
    );
}

fn console_colour(colour: i32, base: i32) -> String {
    sequence(ansi::console_colour(colour.into()) + i64::from(base))
}

/// A string that may have escape sequences.
struct Decorated(Str);

impl psjit_core::value::NativeObject for Decorated {}

fn decorated_members(m: &mut Members) {
    let plain = |this: &Decorated| Str::from(ansi::strip(&this.0.to_str()));
    let render = move |this: &Decorated, rendering: Option<i32>| match rendering
        .unwrap_or(Rendering::current() as i32)
        == Rendering::PlainText as i32
    {
        true => plain(this),
        false => this.0.clone(),
    };
    m.constructor("new(String)", |text: &Str| {
        Value::native(DECORATED.ty(), Decorated(text.clone()))
    });
    m.property("IsDecorated: Boolean", |this: &Decorated| {
        this.0.text().find_unit(ansi::ESCAPE.into()).is_some()
    });
    m.property("ContentLength: Int32", move |this: &Decorated| {
        plain(this).len()
    });
    m.method(
        "ToString(): String; ToString(OutputRendering): String",
        render,
    );
}
