//! Any value under a .NET format string and a culture, alone or in a composite format.

use super::{enums, strings};
use crate::error::{Result, Unwind, exceptions};
use crate::recent::Recent;
use crate::text::composite::{CompositeError, CompositeFormat};
use crate::text::culture::Culture;
use crate::text::number_format::{self, Number};
use crate::types::{self, Protocol};
use crate::value::{Str, Value, View};

thread_local! {
    static TEMPLATES: Recent<(), CompositeFormat> = const { Recent::new() };
}

/// `$value.ToString(format, culture)`. A value that is not `IFormattable` ignores both.
pub fn format_value(value: &Value, format: &str, culture: &'static Culture) -> Result<Str> {
    if let Some(number) = value.as_integer()
        && format.is_empty()
        && (number >= 0 || culture.number.negative_sign == "-")
    {
        return Ok(itoa::Buffer::new().format(number).into());
    }
    let mut out = String::new();
    if write_quantity(&mut out, value, format, culture)? {
        return Ok(out.into());
    }
    match value.view() {
        View::Enum(ty, bits) => enums::format(ty, bits, format),
        View::Object(_) | View::Native(_) => format_object(value, format, culture),
        _ => strings::unformatted(value),
    }
}

/// Appends what [`format_value`] gives.
pub fn write_formatted(
    out: &mut String,
    value: &Value,
    format: &str,
    culture: &'static Culture,
) -> Result<()> {
    if let Some(text) = value.as_str() {
        out.push_str(&text.to_str());
    } else if !write_quantity(out, value, format, culture)? {
        out.push_str(&format_value(value, format, culture)?.to_str());
    }
    Ok(())
}

/// Writes a number, a date or a duration, and says whether the value was one.
fn write_quantity(
    out: &mut String,
    value: &Value,
    format: &str,
    culture: &Culture,
) -> Result<bool> {
    let is_valid = match (value.view(), as_number(value)) {
        (_, Some(number)) => number_format::format_number(out, number, format, culture).is_ok(),
        (View::DateTime(date), _) => date.format(out, format, culture).is_ok(),
        (View::TimeSpan(span), _) => span.format(out, format, culture).is_ok(),
        _ => return Ok(false),
    };
    if !is_valid {
        let message = format!("'{format}' is not a format for a {}.", value.type_name());
        return Err(exceptions::FORMAT.error(message));
    }
    Ok(true)
}

/// The number in a value of any numeric type.
#[inline]
pub fn as_number(value: &Value) -> Option<Number<'_>> {
    Some(match value.view() {
        View::SByte(n) => n.into(),
        View::Byte(n) => n.into(),
        View::Int16(n) => n.into(),
        View::UInt16(n) => n.into(),
        View::Int32(n) => n.into(),
        View::UInt32(n) => n.into(),
        View::Int64(n) => n.into(),
        View::UInt64(n) => n.into(),
        View::Single(n) => n.into(),
        View::Double(n) => n.into(),
        View::Decimal(n) => n.into(),
        View::BigInt(n) => n.into(),
        _ => return None,
    })
}

fn format_object(value: &Value, format: &str, culture: &'static Culture) -> Result<Str> {
    let formattable = value.ty().filter(|ty| ty.is_a(&types::IFORMATTABLE));
    let Some(method) = formattable.and_then(|ty| ty.protocol(Protocol::Format)) else {
        return strings::unformatted(value);
    };
    // A null provider means the current culture.
    let arguments = [value.clone(), format.into(), Value::NULL];
    let text = culture.while_current(|| method.call(&arguments))?;
    Ok(text.as_str().cloned().unwrap_or_default())
}

/// `String.Format`. A bad template or format is a bare `FormatException`.
pub fn format_composite(
    template: &Str,
    arguments: &[Value],
    culture: &'static Culture,
) -> Result<Str> {
    let mut out = String::with_capacity(template.len() + 8 * arguments.len());
    write_composite(&mut out, template, arguments, culture)?;
    Ok(out.into())
}

/// Appends what [`format_composite`] gives.
pub fn write_composite(
    out: &mut String,
    template: &Str,
    arguments: &[Value],
    culture: &'static Culture,
) -> Result<()> {
    let parse = || CompositeFormat::parse(&template.to_str());
    let parsed = TEMPLATES.with(|templates| templates.get(template, (), parse));
    let parsed = parsed.map_err(bad_template)?;
    parsed
        .check_argument_count(arguments.len())
        .map_err(bad_template)?;
    parsed.write(out, |out, item| {
        let argument = &arguments[item.index];
        // These reach .NET as a `PSObject`, whose text is PowerShell's.
        let spelling = || crate::members::notes::spelling(argument).map(Ok);
        let text = match strings::added_text(argument).or_else(spelling) {
            Some(text) => text?,
            None if strings::is_custom_object(argument) => strings::display_string(argument)?,
            None => return write_formatted(out, argument, &item.format, culture),
        };
        out.push_str(&text.to_str());
        Ok(())
    })
}

#[cold]
fn bad_template(error: CompositeError) -> Unwind {
    exceptions::FORMAT.error(error.to_string())
}
