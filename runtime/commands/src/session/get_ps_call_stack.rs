//! `Get-PSCallStack`

use psjit_core::command::{Cmdlet, Context, InvocationInfo, Run};
use psjit_core::error::Result;
use psjit_core::scope::Scope;
use psjit_core::script::syntax_errors;
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Str, Value};
use psjit_core::{convert, members};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-PSCallStack Microsoft.PowerShell.Commands.GetPSCallStackCommand",
    summary: "Lists the calls that are under way, innermost first.",
    examples: &[("function f { (Get-PSCallStack)[0].Command }; f", "f")],
    run: Run::Each(process),
};

pub static FRAME: TypeDef = TypeDef::class("System.Management.Automation.CallStackFrame")
    .fields(&[
        "ScriptName: String",
        "ScriptLineNumber: Int32",
        "InvocationInfo: InvocationInfo",
        "Position: Object",
        "FunctionName: String",
        "Command: String",
        "Location: String",
        "Arguments: String",
    ])
    .members(|m| {
        m.method("GetScriptLocation(): String", |this: &Object| this.get(6));
        m.method("ToString(): String", |this: &Object| {
            let [file, line, function] = [0, 1, 4].map(|slot| convert::to_string(&this.get(slot)));
            let file = Some(file?).filter(|file| !file.is_empty());
            let file = file.unwrap_or_else(|| "<No file>".into());
            Result::Ok(format!("at {}, {file}: line {}", function?, line?))
        });
    });

fn process(cx: &Context) -> Result<()> {
    let calls = std::iter::successors(Some(Scope::current()), |call| call.caller());
    let frames: Result<Vec<_>> = calls.map(describe).collect();
    frames?.into_iter().try_for_each(|frame| cx.write(frame))
}

fn describe(call: Scope) -> Result<Object> {
    let origin = call.origin();
    let source = &origin.script.source;
    let line = source.line(origin.span.start) as usize;
    let info = InvocationInfo::of_frame(call);
    let or_block = |name: Option<Str>| Value::from(name.unwrap_or_else(|| "<ScriptBlock>".into()));
    let command = or_block(info.command.as_ref().and_then(|command| command.name()));
    let location = match source.path().and_then(|path| path.file_name()) {
        Some(file) => format!("{}: line {line}", file.display()),
        None => "<No file>".into(),
    };
    let info = Value::from(info);
    let arguments = arguments(&info)?;
    let fields = [
        source.path().map(|path| path.display().to_string()).into(),
        line.into(),
        info,
        syntax_errors::extent(&origin),
        or_block(call.body().name.clone()),
        command,
        location.into(),
        arguments.into(),
    ];
    Ok(Object::new(FRAME.ty().shape(), fields))
}

fn arguments(info: &Value) -> Result<String> {
    let bound = members::get(info, &"BoundParameters".into())?;
    let mut parts = Vec::new();
    for (name, value) in bound.as_table().iter().flat_map(|table| table.iter()) {
        parts.push(format!(
            "{}={}",
            convert::to_string(&name)?,
            convert::to_string(&value)?
        ));
    }
    let rest = members::get(info, &"UnboundArguments".into())?;
    for value in rest.as_sequence().iter().flat_map(|rest| rest.iter()) {
        parts.push(convert::to_string(&value)?.to_string());
    }
    Ok(format!("{{{}}}", parts.join(", ")))
}
