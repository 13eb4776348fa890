//! The `*-Variable` cmdlets, and how they find their variables.

pub mod clear_variable;
pub mod get_variable;
pub mod new_variable;
pub mod remove_variable;
pub mod set_variable;

use std::path::Path;

use psjit_core::command::{Context, InvocationInfo};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::name::Name;
use psjit_core::scope::{Options, Scope, Variable};
use psjit_core::text::patterns::Patterns;
use psjit_core::value::{Str, Value};
use psjit_core::{enumerate, members};

use super::names;

fn state(variable: &Value) -> &Variable {
    variable.as_native().expect("scopes hold variables")
}

/// Whether `-Include` and `-Exclude` let a name through.
fn is_included(cx: &Context, name: &Str) -> Result<bool> {
    Ok(names::admits(&names::patterns(cx, "Include")?, name)
        && !names::patterns(cx, "Exclude")?.is_some_and(|excluded| excluded.matches(name)))
}

/// Takes `global:` or `script:` off a name, which then overrides `-Scope`.
fn qualified(name: &Str, scope: Option<Scope>) -> (Str, Option<Scope>) {
    let text = name.to_str();
    let named = text.split_once(':').and_then(|(qualifier, bare)| {
        Some((bare.into(), Some(Scope::current().qualified(qualifier)?)))
    });
    named.unwrap_or_else(|| (name.clone(), scope))
}

/// The variables that a name or pattern means in one scope, or else in all that are visible.
fn matching(cx: &Context, name: &Str, scope: Option<Scope>) -> Result<Vec<Value>> {
    let mut found = Vec::new();
    if names::is_pattern(name) {
        let pattern = Patterns::new([name])?;
        let current = Scope::current();
        for owner in scope.unwrap_or(current).outward() {
            found.extend(owner.variables().into_iter().filter(|variable| {
                let variable = state(variable);
                let is_hidden = variable.options.get().has(Options::PRIVATE) && owner != current;
                !is_hidden && pattern.matches(&variable.name)
            }));
            if scope.is_some() {
                break;
            }
        }
        names::sort_unique(&mut found, |variable| state(variable).name.clone());
    } else {
        found.extend(find(Name::of(name), scope));
    }
    let mut included = Vec::with_capacity(found.len());
    for variable in found {
        if is_included(cx, &state(&variable).name)? {
            included.push(variable);
        }
    }
    Ok(included)
}

/// An `AllScope` variable counts as being in every scope inside its own.
fn find(name: Name, scope: Option<Scope>) -> Option<Value> {
    let Some(scope) = scope else {
        return Scope::current().find_variable(name);
    };
    scope
        .variable(name)
        .or_else(|| scope.all_scope_variable(name))
}

/// A copy of a variable that the engine makes only when code mentions it.
pub(crate) fn implicit(name: &Str, scope: Option<Scope>) -> Option<Value> {
    let scope = scope.unwrap_or_else(Scope::current);
    let call = || Value::from(InvocationInfo::of_frame(scope));
    let of_call = |property| members::property(&call(), Name::new(property)).ok()?;
    let file = scope.body().script.source.path();
    let text = |path: Option<&Path>| Value::from(path.and_then(Path::to_str).unwrap_or_default());
    let value = match name.as_ascii()?.to_ascii_lowercase().as_str() {
        "null" => Value::NULL,
        "myinvocation" => call(),
        "psboundparameters" => of_call("BoundParameters")?,
        "args" => enumerate::to_vec(&of_call("UnboundArguments")?)
            .ok()?
            .into(),
        "pscommandpath" => text(file),
        "psscriptroot" => text(file.and_then(Path::parent)),
        _ => return None,
    };
    Some(Variable::create(name.clone(), value, Options::default()))
}

/// Runs a step for each variable that `-Name` picks, and reports plain names that pick none.
fn for_each(
    cx: &Context,
    scope: Option<Scope>,
    step: impl Fn(&Value, Option<Scope>) -> Result<()>,
) -> Result<()> {
    for name in names::given_or_all(cx) {
        let (name, scope) = qualified(&name, scope);
        let mut found = matching(cx, &name, scope)?;
        if found.is_empty() && is_included(cx, &name)? {
            found.extend(implicit(&name, scope));
        }
        if found.is_empty() && !names::is_pattern(&name) && is_included(cx, &name)? {
            let error = exceptions::ITEM_NOT_FOUND.error(format!("There is no variable ${name}."));
            let error = error.id("VariableNotFound").with("ItemName", &name);
            cx.error(error.category(Category::ObjectNotFound).target(name))?;
        }
        for variable in &found {
            step(variable, scope)?;
        }
    }
    Ok(())
}

/// Fails for a constant, and for a read-only variable without `-Force`.
fn check_unprotected(cx: &Context, variable: &Variable, id: &str) -> Result<()> {
    let options = variable.options.get();
    if options.has(Options::CONSTANT) || options.has(Options::READ_ONLY) && !cx.switch("Force") {
        return Err(refusal(&variable.name, id, "is read-only or constant"));
    }
    Ok(())
}

fn refusal(name: &Str, id: &str, reason: &str) -> Unwind {
    let error = exceptions::SESSION_STATE_UNAUTHORIZED_ACCESS.error(format!("${name} {reason}."));
    error.id(id).category(Category::WriteError).target(name)
}

/// Makes a variable from `-Option` and `-Description`, in place of any of that name.
fn create(cx: &Context, scope: Scope, name: &Str, value: Value) -> Value {
    let variable = Variable::create(name.clone(), value, names::options(cx).unwrap_or_default());
    if let Some(description) = cx.string("Description") {
        state(&variable).description.replace(description);
    }
    scope.insert_variable(variable.clone());
    variable
}

fn check_visibility(cx: &Context) -> Result<()> {
    match cx.choice("Visibility") {
        Some("Private") => Err(Unwind::unsupported("-Visibility Private")),
        _ => Ok(()),
    }
}

/// Ends a change: writes the variable for `-PassThru`, or reports why it failed.
fn conclude(cx: &Context, outcome: Result<Value>) -> Result<()> {
    match outcome {
        Ok(variable) if cx.switch("PassThru") => cx.write(variable),
        Ok(_) => Ok(()),
        Err(error) => cx.error(error),
    }
}
