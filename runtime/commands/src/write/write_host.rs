//! `Write-Host`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::streams::records::HostMessage;
use psjit_core::streams::{self, Action, Stream};
use psjit_core::text::{Text, TextBuf};
use psjit_core::value::{Str, Value};
use psjit_core::{convert, enumerate};

/// A collection may hold itself.
const DEEPEST_NESTING: usize = 64;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Host Microsoft.PowerShell.Commands.WriteHostCommand
        -Object|Msg|Message Object position=0 pipeline remaining as-written
        -NoNewline SwitchParameter
        -Separator Object
        -ForegroundColor ConsoleColor
        -BackgroundColor ConsoleColor",
    summary: "Prints text on the host, by way of the information stream.",
    examples: &[
        ("Write-Host a b", "a b"),
        ("Write-Host 1, 2, 3 -Separator '+'", "1+2+3"),
    ],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let object = Value::from(cx.input());
    let text = match object.as_str() {
        Some(text) => text.clone(),
        None => {
            let separator = cx
                .get("Separator")
                .map_or(Ok(" ".into()), |given| convert::to_string(&given))?;
            let mut text = TextBuf::new();
            append(&object, separator.text(), 0, &mut text)?;
            Str::from(text)
        }
    };
    let message = HostMessage {
        text,
        foreground: cx.get("ForegroundColor").into(),
        background: cx.get("BackgroundColor").into(),
        ends_line: !cx.switch("NoNewline"),
    };
    // While nothing can receive the record, none is made.
    let is_plain = matches!(
        cx.invocation().action(Stream::Information),
        Action::SilentlyContinue | Action::Continue
    );
    if is_plain && streams::current().is_none() {
        return message.show();
    }
    cx.invocation().write_information(message.into_record())
}

/// Collections are flattened, at any depth, and here a dictionary is one.
fn append(value: &Value, separator: Text, depth: usize, text: &mut TextBuf) -> Result<()> {
    let items = match value.as_table() {
        Some(table) => {
            let entry = |(key, value)| {
                Ok(format!(
                    "[{}, {}]",
                    convert::to_string(&key)?,
                    convert::to_string(&value)?
                )
                .into())
            };
            table.iter().map(entry).collect::<Result<_>>()?
        }
        None if enumerate::is_enumerable(value) && depth < DEEPEST_NESTING => {
            enumerate::to_vec(value)?
        }
        None => {
            text.push_text(convert::argument_string(value)?.text());
            return Ok(());
        }
    };
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            text.push_text(separator);
        }
        append(item, separator, depth + 1, text)?;
    }
    Ok(())
}
