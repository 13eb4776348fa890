//! `Set-Variable`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::enumerate;
use psjit_core::error::Result;
use psjit_core::scope::{Options, Scope};
use psjit_core::value::Value;

use super::{
    check_unprotected, check_visibility, conclude, create, is_included, matching, names, qualified,
    refusal, state,
};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Set-Variable Microsoft.PowerShell.Commands.SetVariableCommand ShouldProcess
        -Name String[] position=0 mandatory by-name
        -Value Object position=1 pipeline by-name
        -Include String[]
        -Exclude String[]
        -Description String
        -Option ScopedItemOptions
        -Force SwitchParameter
        -Visibility SessionStateEntryVisibility (Public|Private)
        -PassThru SwitchParameter
        -Append SwitchParameter
        -Scope String not-empty",
    summary: "Assigns to variables by name, and makes those that are missing.",
    examples: &[("Set-Variable a, b 2; $a + $b", "4")],
    run: Run::Stage(|cx| {
        check_visibility(cx)?;
        let gathers = cx.expects_input() && cx.has("Name") && !cx.has("Value");
        Ok(Box::new(SetVariable {
            piped: gathers.then(Vec::new),
        }))
    }),
};

struct SetVariable {
    /// When only values are piped, they are all assigned at the end.
    piped: Option<Vec<Value>>,
}

impl Stage for SetVariable {
    fn process(&mut self, cx: &Context) -> Result<()> {
        match &mut self.piped {
            Some(piped) => piped.extend(cx.get("Value")),
            None => set_all(cx, cx.get("Value"))?,
        }
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        match self.piped.take() {
            Some(mut piped) if piped.len() < 2 => set_all(cx, piped.pop()),
            Some(piped) => set_all(cx, Some(piped.into())),
            None => Ok(()),
        }
    }
}

fn set_all(cx: &Context, value: Option<Value>) -> Result<()> {
    for name in cx.strings("Name") {
        let (name, scope) = qualified(&name, names::scope(cx)?);
        let scope = scope.unwrap_or_else(Scope::current);
        let found = matching(cx, &name, Some(scope))?;
        if found.is_empty()
            && is_included(cx, &name)?
            && cx.should_process(&name.to_str(), "Set variable")?
        {
            let value = value.clone().unwrap_or_default().or_null();
            conclude(cx, Ok(create(cx, scope, &name, value)))?;
        }
        for variable in found {
            if cx.should_process(&state(&variable).name.to_str(), "Set variable")? {
                conclude(cx, change(cx, variable, value.clone()))?;
            }
        }
    }
    Ok(())
}

fn change(cx: &Context, object: Value, value: Option<Value>) -> Result<Value> {
    let variable = state(&object);
    let options = names::options(cx);
    if value.is_some() || options.is_some() {
        check_unprotected(cx, variable, "VariableNotWritable")?;
    }
    if options.is_some_and(|options| options.has(Options::CONSTANT)) {
        let reason = "exists already, so it cannot become constant";
        return Err(refusal(
            &variable.name,
            "VariableCannotBeMadeConstant",
            reason,
        ));
    }
    match value {
        Some(value) if cx.switch("Append") && !variable.get().is_null() => {
            let mut items = enumerate::to_vec(&variable.get())?;
            items.push(value);
            variable.force(items.into())?;
        }
        Some(value) => variable.force(value.or_null())?,
        None => {}
    }
    if let Some(description) = cx.string("Description") {
        variable.description.replace(description);
    }
    if let Some(options) = options {
        variable.set_options(options);
    }
    Ok(object)
}
