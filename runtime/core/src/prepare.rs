//! What a script needs before its first statement: `#requires`, `using`, classes and enums.

use psjit_frontend::ParseError;
use psjit_frontend::ast::{Expr, Requirement, Using, UsingKind};
use psjit_ir::TypeDefinition;

use crate::error::{Category, Result, Severity, Unwind, exceptions};
use crate::location;
use crate::modules::{self, Import, Module, Specification, Version};
use crate::scope::Scope;
use crate::script::{Body, ScriptBlock, syntax_errors};
use crate::value::Value;

/// Runs in the frame of `body`, each time that the body does.
pub fn prepare(body: &'static Body, types: &[TypeDefinition]) -> Result<()> {
    for using in &body.ast.usings {
        let outcome = match using.kind {
            UsingKind::Module => use_module(body, using),
            UsingKind::Assembly => use_assembly(using.name.as_str().unwrap_or_default()),
            UsingKind::Namespace => Ok(()),
        };
        outcome.map_err(|error| error.edit(|failure| failure.severity = Severity::Script))?;
    }
    crate::classes::define(&body.script, types)
}

/// Runs before a script's arguments are bound, and fails if the script must not start.
#[inline]
pub fn admit(body: &'static Body) -> Result<()> {
    for requires in &body.ast.requires {
        check(body, &requires.requirement)?;
    }
    // The parameters may have types from modules.
    for using in &body.ast.usings {
        if using.kind == UsingKind::Module && !body.ast.parameters().is_empty() {
            take_types(body, using)?;
        }
    }
    Ok(())
}

#[cold]
fn check(body: &'static Body, requirement: &Requirement) -> Result<()> {
    let unmet = |id: &str, need: String| {
        let error = exceptions::SCRIPT_REQUIRES.error(format!("The script requires {need}."));
        error.id(id).category(Category::ResourceUnavailable)
    };
    match requirement {
        Requirement::Version(text) if Version::parse(text) > Some(Version::of_engine()) => {
            Err(unmet(
                "ScriptRequiresUnmatchedPSVersion",
                format!("PowerShell {text}"),
            ))
        }
        Requirement::Editions(editions)
            if !editions.iter().any(|it| it.eq_ignore_ascii_case("Core")) =>
        {
            Err(unmet(
                "ScriptRequiresUnmatchedPSEdition",
                "Windows PowerShell".into(),
            ))
        }
        Requirement::RunAsAdministrator if !rustix::process::geteuid().is_root() => {
            Err(unmet("ScriptRequiresElevation", "to be run as root".into()))
        }
        Requirement::Assemblies(names) => names.iter().try_for_each(|name| use_assembly(name)),
        Requirement::Modules(names) => names.iter().try_for_each(|name| {
            let wanted = specification(body, name)?;
            let module = modules::load(&wanted, &[]).map_err(|cause| {
                unmet(
                    "ScriptRequiresMissingModules",
                    format!("the module '{}'", wanted.name),
                )
                .caused_by(cause)
            })?;
            module
                .import(&Import {
                    scope: Some(Scope::global()),
                    ..Import::default()
                })
                .map(drop)
        }),
        _ => Ok(()),
    }
}

/// The types of .NET's own assemblies need no loading, and no other assembly can be loaded.
pub fn use_assembly(name: &str) -> Result<()> {
    let family = name.split(['.', ',']).next().unwrap_or_default();
    if ["System", "Microsoft", "mscorlib", "netstandard"]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(family))
    {
        return Ok(());
    }
    Err(Unwind::unsupported(format!(
        "loading the assembly '{name}'"
    )))
}

/// A path in it is relative to the script.
pub fn specification(body: &'static Body, written: &Expr) -> Result<Specification> {
    let value = match written.as_str() {
        Some(name) => name.into(),
        None => ScriptBlock::new(Body::of_expression(written, &body.script), None)
            .call_method(&[Value::NULL])?,
    };
    let mut wanted = Specification::of(&value)?;
    let name = wanted.name.to_str().replace('\\', "/");
    if wanted.is_path() && !name.starts_with('~')
        || name.ends_with(".psm1")
        || name.ends_with(".psd1")
        || name.ends_with(".psjm")
    {
        let folder = body.script.source.path().and_then(|path| path.parent());
        let path = folder.map_or_else(location::current, Into::into).join(name);
        wanted.name = (&*path.to_string_lossy()).into();
    }
    Ok(wanted)
}

fn use_module(body: &'static Body, using: &Using) -> Result<()> {
    take_types(body, using)?
        .import(&Import::default())
        .map(drop)
}

/// Loads a module, and makes its classes and enums the script's too.
fn take_types(body: &'static Body, using: &Using) -> Result<&'static Module> {
    let wanted = specification(body, &using.name)?;
    let module = modules::load(&wanted, &[]).map_err(|cause| {
        if !cause
            .failure()
            .is_some_and(|it| it.exception.ty().is_a(&exceptions::FILE_NOT_FOUND))
        {
            return cause;
        }
        let error = ParseError {
            id: "ModuleNotFoundDuringParse",
            message: cause.message().to_string(),
            span: using.span,
            incomplete: false,
        };
        syntax_errors::failure(body.script.clone(), &[error])
    })?;
    let mut types = body.script.types.borrow_mut();
    for ty in module.types() {
        if !types.contains(&ty) {
            types.push(ty);
        }
    }
    Ok(module)
}
