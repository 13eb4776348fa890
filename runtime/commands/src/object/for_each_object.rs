//! `ForEach-Object`

use std::rc::Rc;

use psjit_core::command::{Cmdlet, Context, Run, Shortcut, Stage};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::name::Name;
use psjit_core::script::{Activation, Inputs, Placement, ScriptBlock};
use psjit_core::text::Case;
use psjit_core::text::wildcard::{Wildcard, has_wildcards};
use psjit_core::value::{Str, Value};
use psjit_core::{members, scope};
use smallvec::SmallVec;

use super::parallel::Parallel;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ForEach-Object Microsoft.PowerShell.Commands.ForEachObjectCommand default=ScriptBlockSet ShouldProcess
        -InputObject PSObject pipeline
        -Begin ScriptBlock in ScriptBlockSet
        -Process ScriptBlock[] position=0 mandatory allow-null allow-empty in ScriptBlockSet
        -End ScriptBlock in ScriptBlockSet
        -RemainingScripts ScriptBlock[] remaining in ScriptBlockSet
        -MemberName String position=0 mandatory not-empty in PropertyAndMethodSet
        -ArgumentList|Args Object[] remaining in PropertyAndMethodSet
        -Parallel ScriptBlock mandatory in ParallelParameterSet
        -ThrottleLimit Int32 range=1.. in ParallelParameterSet
        -TimeoutSeconds Int32 unsupported in ParallelParameterSet
        -AsJob SwitchParameter unsupported in ParallelParameterSet
        -UseNewRunspace SwitchParameter in ParallelParameterSet",
    summary: "Runs a script block, or uses a member, on each object.",
    examples: &[
        ("1..3 | ForEach-Object { $_ * 2 }", "2\n4\n6"),
        ("1..3 | ForEach-Object { $sum = 0 } { $sum += $_ } { $sum }", "6"),
        ("'a-b' | ForEach-Object Split '-'", "a\nb"),
    ],
    run: Run::Stage(start),
};

fn start(cx: &Context) -> Result<Box<dyn Stage>> {
    if cx.parameter_set() == "ParallelParameterSet"
        && let Some(block) = cx.block("Parallel")
    {
        return Ok(Box::new(Parallel::new(&block)?));
    }
    let Some(member) = cx.string("MemberName") else {
        return Ok(Box::new(Blocks::start(cx)?));
    };
    Ok(Box::new(Member {
        name: (!has_wildcards(member.text())).then(|| Name::of(&member)),
        member,
        arguments: cx.list("ArgumentList"),
        asks: cx.has("WhatIf") || cx.has("Confirm"),
    }))
}

fn refusal(id: &str, message: String) -> Unwind {
    exceptions::PS_ARGUMENT
        .error(message)
        .id(id)
        .category(Category::InvalidArgument)
}

struct Blocks {
    process: SmallVec<[Rc<Activation>; 1]>,
    end: Option<ScriptBlock>,
}

impl Blocks {
    /// Of several blocks the first begins, and of more than two the last ends, unless `-End` does.
    fn start(cx: &Context) -> Result<Blocks> {
        if cx.switch("WhatIf") || cx.switch("Confirm") {
            let error = exceptions::PS_NOT_SUPPORTED
                .error("-WhatIf and -Confirm do not apply to script blocks.");
            return Err(error
                .id("NoShouldProcessForScriptBlockSet")
                .category(Category::InvalidOperation));
        }
        let mut blocks: SmallVec<[Value; 3]> = cx.get("Begin").into_iter().collect();
        for list in ["Process", "RemainingScripts"]
            .into_iter()
            .filter_map(|name| cx.get(name))
        {
            match list.as_array() {
                Some(list) => blocks.extend(list.iter()),
                None => blocks.push(list),
            }
        }
        let end = cx
            .get("End")
            .or_else(|| if blocks.len() > 2 { blocks.pop() } else { None });
        if blocks.len() > 1 {
            run_once(blocks.remove(0).as_script_block(), cx)?;
        }
        let process = blocks.iter().filter_map(Value::as_script_block);
        Ok(Blocks {
            process: process
                .map(|block| Activation::new(block, Placement::Dotted).map(Rc::new))
                .collect::<Result<_>>()?,
            end: end.and_then(|end| end.as_script_block().cloned()),
        })
    }
}

fn run_once(block: Option<&ScriptBlock>, cx: &Context) -> Result<()> {
    let inputs = Inputs {
        placement: Placement::Dotted,
        ..Inputs::default()
    };
    block.map_or(Ok(()), |block| block.invoke(inputs, cx.output()))
}

impl Stage for Blocks {
    fn shortcut(&self) -> Option<Shortcut> {
        match &self.process[..] {
            [only] => Some(Shortcut::Map(only.clone())),
            _ => None,
        }
    }

    fn process(&mut self, cx: &Context) -> Result<()> {
        for block in &self.process {
            block.run_on(cx.input().unwrap_or(Value::NULL), cx.output())?;
        }
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        run_once(self.end.as_ref(), cx)
    }
}

/// The one name that a wildcard pattern matches, if any does.
pub(super) fn only_match(pattern: &Str, names: Vec<Str>) -> Result<Option<Name>> {
    let Ok(wildcard) = Wildcard::new(pattern.text(), Case::Insensitive) else {
        return Ok(None);
    };
    let mut found = names.iter().filter(|name| wildcard.is_match(name.text()));
    match (found.next(), found.next()) {
        (Some(one), Some(other)) => Err(refusal(
            "AmbiguousPropertyOrMethodName",
            format!("'{pattern}' matches both {one} and {other}."),
        )),
        (only, _) => Ok(only.map(Name::of)),
    }
}

struct Member {
    member: Str,
    /// `None` if the member is a wildcard pattern.
    name: Option<Name>,
    arguments: Vec<Value>,
    asks: bool,
}

impl Member {
    fn apply(&self, item: &Value) -> Result<Value> {
        let key = Value::from(&self.member);
        let is_call = !self.arguments.is_empty();
        if item.is_null() && is_call {
            return Err(refusal(
                "InvokeMethodOnNull",
                format!("{} cannot be called on null.", self.member),
            ));
        }
        if let Some(value) = item
            .as_table()
            .filter(|_| !is_call)
            .and_then(|table| table.get(&key).ok()?)
        {
            return Ok(value);
        }
        if let Some(name) = self.find(item)?.filter(|_| !item.is_null()) {
            if !is_call && let Some(value) = members::property(item, name)? {
                return Ok(value);
            }
            match members::call(item, &name.text().to_str(), &self.arguments) {
                Err(error) if is_missing_method(&error) => {}
                called => {
                    return called.map_err(|error| {
                        error
                            .id("MethodInvocationError")
                            .category(Category::InvalidOperation)
                    });
                }
            }
        }
        if is_call {
            return Err(refusal(
                "MethodNotFound",
                format!("The object has no method '{}'.", self.member),
            ));
        }
        if item.is_null() && scope::strict_version() < 2 {
            return Ok(Value::NULL);
        }
        let id = if item.is_null() {
            "InputObjectIsNull"
        } else {
            "PropertyOrMethodNotFound"
        };
        members::get(item, &key)
            .map_err(|_| refusal(id, format!("The object has no member '{}'.", self.member)))
    }

    fn find(&self, item: &Value) -> Result<Option<Name>> {
        if self.name.is_some() {
            return Ok(self.name);
        }
        let mut names = if self.arguments.is_empty() {
            members::property_names(item)
        } else {
            Vec::new()
        };
        let methods = item.ty().into_iter().flat_map(|ty| ty.methods());
        names.extend(methods.filter_map(|overloads| Some(overloads.first()?.name.into())));
        only_match(&self.member, names)
    }
}

fn is_missing_method(error: &Unwind) -> bool {
    let id = error.failure().and_then(|failure| failure.id.as_ref());
    id.and_then(Str::as_ascii) == Some("MethodNotFound")
}

impl Stage for Member {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input() else {
            return Ok(());
        };
        if self.asks
            && !cx.should_process(
                &psjit_core::convert::to_string(&item)?.to_str(),
                &self.member.to_str(),
            )?
        {
            return Ok(());
        }
        match self.apply(&item) {
            Ok(result) => cx.emit(result),
            Err(error) => cx.error(error.target(item)),
        }
    }
}
