//! The records that the streams carry, and how the host shows them.

use std::io::IsTerminal;

use psjit_frontend::diagnostic::Colour;

use super::Stream;
use crate::error::Result;
use crate::error::record::Record;
use crate::text::ansi::{self, Rendering};
use crate::text::time::DateTime;
use crate::types::{self, Members, TypeDef};
use crate::value::{Array, Object, Str, Value, View};
use crate::{convert, host, type_list};

type_list! {
    pub(crate) TYPES;
    ACTION_PREFERENCE = TypeDef::enumeration(
        "System.Management.Automation.ActionPreference",
        "SilentlyContinue=0 Stop=1 Continue=2 Inquire=3 Ignore=4 Suspend=5 Break=6",
    );
    MESSAGE_RECORD = TypeDef::class("System.Management.Automation.InformationalRecord")
        .fields(&["Message: String settable", "InvocationInfo: InvocationInfo"])
        .members(first_field_as_text);
    WARNING_RECORD = message_record("System.Management.Automation.WarningRecord");
    VERBOSE_RECORD = message_record("System.Management.Automation.VerboseRecord");
    DEBUG_RECORD = message_record("System.Management.Automation.DebugRecord");
    INFORMATION_RECORD = TypeDef::class("System.Management.Automation.InformationRecord")
        .fields(&["MessageData: Object", "Source: String settable", "TimeGenerated: DateTime settable", "Tags: List[String]"])
        .members(|m| {
            m.constructor("new(Object, String)", |data: Value, source: &Str| information(data, source.clone(), &[]));
            first_field_as_text(m);
        });
    PROGRESS_RECORD_TYPE = TypeDef::enumeration("System.Management.Automation.ProgressRecordType", "Processing=0 Completed=1");
    PROGRESS_RECORD = TypeDef::class("System.Management.Automation.ProgressRecord")
        .fields(&[
            "ActivityId: Int32", "Activity: String settable", "StatusDescription: String settable",
            "ParentActivityId: Int32 settable", "PercentComplete: Int32 settable", "SecondsRemaining: Int32 settable",
            "RecordType: ProgressRecordType settable", "CurrentOperation: String settable",
        ])
        .members(|m| m.constructor("new(Int32, String, String)", progress));
    HOST_MESSAGE = TypeDef::class("System.Management.Automation.HostInformationMessage")
        .fields(&[
            "Message: String settable", "ForegroundColor: Object settable", "BackgroundColor: Object settable",
            "NoNewLine: Object settable",
        ])
        .members(|m| {
            let shape = m.ty().shape();
            m.constructor("new()", move || Object::new(shape, []));
            first_field_as_text(m);
        });
}

const fn message_record(name: &'static str) -> TypeDef {
    TypeDef::class(name).extends(&MESSAGE_RECORD).members(|m| {
        let shape = m.ty().shape();
        m.constructor("new(String)", move |message: Value| {
            Object::new(shape, [message])
        });
    })
}

fn first_field_as_text(m: &mut Members) {
    m.method("ToString(): String", |this: &Object| first_field(this));
}

fn first_field(record: &Object) -> Result<Str> {
    let data = record.get(0);
    if data.is_null() || data.is_wrapped() {
        convert::to_string(&data)
    } else {
        convert::dotnet_string(&data)
    }
}

/// A warning, verbose or debug record.
pub fn message(stream: Stream, text: Str) -> Value {
    let def = match stream {
        Stream::Verbose => &VERBOSE_RECORD,
        Stream::Debug => &DEBUG_RECORD,
        _ => &WARNING_RECORD,
    };
    Object::new(def.ty().shape(), [text.into()]).into()
}

pub fn information(data: Value, source: Str, tags: &[Str]) -> Value {
    let tags = Array::of(types::LIST.of(&[types::STRING.ty()]), tags);
    let fields = [data, source.into(), DateTime::now().into(), tags.into()];
    Object::new(INFORMATION_RECORD.ty().shape(), fields).into()
}

fn progress(id: Value, activity: Value, status: Value) -> Object {
    let unknown = || Value::from(-1);
    let kind = Value::enumeration(PROGRESS_RECORD_TYPE.ty(), 0);
    Object::new(
        PROGRESS_RECORD.ty().shape(),
        [id, activity, status, unknown(), unknown(), unknown(), kind],
    )
}

/// What `Write-Host` prints. The colours are `ConsoleColor`s, or null.
pub struct HostMessage {
    pub text: Str,
    pub foreground: Value,
    pub background: Value,
    pub ends_line: bool,
}

impl HostMessage {
    pub fn show(&self) -> Result<()> {
        let code = |colour: &Value, base: i64| match colour.view() {
            View::Enum(_, number) => format!("\x1b[{}m", base + ansi::console_colour(number)),
            _ => String::new(),
        };
        let mut text = self.text.to_str();
        if text.contains('\x1b') && Rendering::current() == Rendering::PlainText {
            text = ansi::strip(&text).into();
        }
        let is_coloured =
            !(self.foreground.is_null() && self.background.is_null()) && host::is_terminal();
        if is_coloured && colour() == Colour::Ansi {
            let (foreground, background) = (code(&self.foreground, 30), code(&self.background, 40));
            host::write(&format!("{foreground}{background}{text}{}", ansi::RESET))?;
        } else {
            host::write(&text)?;
        }
        if self.ends_line {
            host::write("\n")
        } else {
            Ok(())
        }
    }

    pub fn into_record(self) -> Value {
        let fields = [
            self.text.into(),
            self.foreground,
            self.background,
            (!self.ends_line).into(),
        ];
        let data = Object::new(HOST_MESSAGE.ty().shape(), fields);
        information(data.into(), "Write-Host".into(), &["PSHOST".into()])
    }
}

fn colour() -> Colour {
    let is_refused = Rendering::current() == Rendering::PlainText;
    if is_refused || host::is_redirected() || !std::io::stderr().is_terminal() {
        Colour::Plain
    } else {
        Colour::Ansi
    }
}

fn as_record(value: &Value) -> Option<&Object> {
    let object = value.as_object()?;
    let ty = object.ty();
    (ty.is(&INFORMATION_RECORD) || ty.base()?.is(&MESSAGE_RECORD)).then_some(object)
}

/// What a record of any stream looks like in a file, or `None` for any other object.
pub fn text(value: &Value) -> Option<Result<Str>> {
    match value.as_native::<Record>() {
        Some(error) => Some(Ok(error.render(Colour::Plain).into())),
        None => as_record(value).map(first_field),
    }
}

/// Shows a record of any stream on the host, or gives `None` for any other object.
pub fn show(value: &Value) -> Option<Result<()>> {
    if let Some(error) = value.as_native::<Record>() {
        host::write_error(&(error.render(colour()) + "\n"));
        return Some(Ok(()));
    }
    let record = as_record(value)?;
    if let Some(data) = record
        .get(0)
        .as_object()
        .filter(|data| data.ty().is(&HOST_MESSAGE))
    {
        let (foreground, background) = (data.get(1), data.get(2));
        let ends_line = !convert::to_bool(&data.get(3));
        return Some(first_field(data).and_then(|text| {
            HostMessage {
                text,
                foreground,
                background,
                ends_line,
            }
            .show()
        }));
    }
    let prefix = match record.ty() {
        ty if ty.is(&WARNING_RECORD) => "WARNING: ",
        ty if ty.is(&VERBOSE_RECORD) => "VERBOSE: ",
        ty if ty.is(&DEBUG_RECORD) => "DEBUG: ",
        _ => "",
    };
    Some(first_field(record).and_then(|text| host::write(&format!("{prefix}{text}\n"))))
}

/// Whether an `InformationRecord` has the tag `PSHOST`.
pub fn is_for_host(record: &Value) -> bool {
    let tags = record
        .as_object()
        .and_then(|record| record.field("Tags"))
        .unwrap_or_default();
    let is_host = |tag: Value| tag.as_str().and_then(Str::as_ascii) == Some("PSHOST");
    tags.as_sequence()
        .is_some_and(|tags| tags.iter().any(is_host))
}
