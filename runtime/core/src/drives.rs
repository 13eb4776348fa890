//! Variables that are written with a drive: `$env:HOME`, `$function:Name` and `$alias:name`.

use psjit_frontend::Source;

use crate::error::{Category, Result, Unwind, exceptions};
use crate::name::Name;
use crate::scope::{Definition, Meaning, Namespace, Options, Scope};
use crate::script::ScriptBlock;
use crate::value::{Str, Value};
use crate::{command, convert, environment, location};

fn exists(drive: &Str) -> bool {
    let drive = drive.to_str();
    ["env", "function", "alias"]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(&drive))
        || location::drive_root(&drive).is_some()
}

/// The namespace of a drive, or `None` for `env:`.
fn namespace(drive: &Str) -> Result<Option<Namespace>> {
    match drive.to_str().to_ascii_lowercase().as_str() {
        "env" => Ok(None),
        "function" => Ok(Some(Namespace::Functions)),
        "alias" => Ok(Some(Namespace::Aliases)),
        _ if !exists(drive) => {
            let error = exceptions::DRIVE_NOT_FOUND.error(format!("There is no drive '{drive}:'."));
            Err(error
                .id("DriveNotFound")
                .category(Category::ObjectNotFound)
                .target(drive))
        }
        _ => Err(Unwind::unsupported(format_args!(
            "variables on the drive '{drive}:'"
        ))),
    }
}

/// Splits a scope off a name such as `global:Name`.
pub fn scoped(written: &Str) -> (Scope, Options, Str) {
    let (text, current) = (written.to_str(), Scope::current());
    let Some((scope, name)) = text.split_once(':') else {
        return (current, Options::default(), written.clone());
    };
    match scope.to_ascii_lowercase().as_str() {
        "global" => (Scope::global(), Options::default(), name.into()),
        "script" => (current.script(), Options::default(), name.into()),
        "local" => (current, Options::default(), name.into()),
        "private" => (current, Options::PRIVATE, name.into()),
        _ => (current, Options::default(), written.clone()),
    }
}

pub fn load(drive: &Str, name: &Str) -> Result<Value> {
    if !exists(drive) {
        return Ok(Value::NULL);
    }
    let Some(namespace) = namespace(drive)? else {
        // Reading a variable that is not set is no error, even in strict mode.
        return Ok(environment::get(&name.to_str()).into());
    };
    let (scope, _, name) = scoped(name);
    Ok(
        match scope
            .find_definition(namespace, Name::of(&name))
            .as_ref()
            .map(|it| &it.meaning)
        {
            Some(Meaning::Function(block)) => block.clone().into(),
            Some(Meaning::Alias(target)) => target.into(),
            None if namespace == Namespace::Aliases => command::aliases::find(&name.to_str())
                .map(|(_, target)| target)
                .into(),
            None => Value::NULL,
        },
    )
}

pub fn store(drive: &Str, name: &Str, value: Value) -> Result<()> {
    let Some(namespace) = namespace(drive)? else {
        let text = (!value.is_null())
            .then(|| convert::to_string(&value))
            .transpose()?;
        environment::set(&name.to_str(), text.as_ref().map(Str::to_str).as_deref());
        return Ok(());
    };
    let (scope, options, name) = scoped(name);
    let meaning = match (namespace, value.as_script_block()) {
        _ if value.is_null() => {
            scope.undefine(namespace, Name::of(&name));
            return Ok(());
        }
        (Namespace::Functions, Some(block)) => Meaning::Function(block.clone()),
        (Namespace::Functions, None) => Meaning::Function(ScriptBlock::parse(Source::anonymous(
            convert::to_string(&value)?.to_str(),
        ))?),
        (Namespace::Aliases, _) => Meaning::Alias(convert::to_string(&value)?),
    };
    scope.redefine(Definition {
        name,
        meaning,
        options,
        description: Str::empty(),
    })
}
