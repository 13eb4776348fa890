//! `ConvertFrom-StringData`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::text::regex;
use psjit_core::value::{Str, Table};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertFrom-StringData Microsoft.PowerShell.Commands.ConvertFromStringDataCommand
        -StringData String position=0 mandatory pipeline allow-empty
        -Delimiter Char position=1",
    summary: "Reads lines of `key = value` into a hashtable.",
    examples: &[("(ConvertFrom-StringData 'size = 12').size", "12")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let text = cx.string("StringData").unwrap_or_default();
    let delimiter = super::delimiter(cx).unwrap_or('=');
    let table = Table::hashtable();
    for (number, line) in (1..).zip(text.to_str().lines().map(str::trim)) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let Some((key, value)) = line
            .split_once(delimiter)
            .filter(|(key, _)| !key.is_empty())
        else {
            return Err(bad_line(
                number,
                &format!("is not of the form 'key{delimiter}value'"),
            ));
        };
        let value = regex::unescape(Str::from(value.trim()).text())
            .map_err(|error| exceptions::REGEX_PARSE.error(error.to_string()))?;
        if !table.add(&key.trim().into(), value.into())? {
            return Err(bad_line(
                number,
                &format!("repeats the key '{}'", key.trim()),
            ));
        }
    }
    cx.write(table)
}

fn bad_line(number: usize, problem: &str) -> Unwind {
    let error = exceptions::PS_INVALID_OPERATION.error(format!("Line {number} {problem}."));
    error
        .id("InvalidOperation")
        .category(Category::InvalidOperation)
}
