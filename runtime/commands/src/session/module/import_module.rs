//! `Import-Module`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Cause, Result, Severity, Unwind, exceptions};
use psjit_core::modules::{self, Exports, Import, Module, Selection, Specification, Version};
use psjit_core::scope::{Meaning, Scope};
use psjit_core::streams::{Action, Stream};

use crate::session::get_verb;

pub static CMDLET: Cmdlet = Cmdlet {
    // Editions are checked only on Windows.
    declaration: "Import-Module Microsoft.PowerShell.Commands.ImportModuleCommand default=Name
        -Global SwitchParameter
        -Prefix String
        -Name String[] position=0 mandatory pipeline in Name
        -FullyQualifiedName Hashtable[] position=0 mandatory pipeline in FullyQualifiedName
        -Function String[]
        -Cmdlet String[]
        -Variable String[]
        -Alias String[]
        -Force SwitchParameter
        -SkipEditionCheck SwitchParameter
        -PassThru SwitchParameter
        -AsCustomObject SwitchParameter
        -MinimumVersion|Version Version in Name
        -MaximumVersion String in Name
        -RequiredVersion Version in Name
        -ModuleInfo PSModuleInfo[] position=0 mandatory pipeline in ModuleInfo
        -ArgumentList|Args Object[]
        -DisableNameChecking SwitchParameter
        -NoClobber|NoOverwrite SwitchParameter
        -Scope String (Local|Global)
        -Assembly Object unsupported
        -PSSession Object unsupported
        -CimSession Object unsupported
        -UseWindowsPowerShell|UseWinPS SwitchParameter unsupported",
    summary: "Loads modules, and defines what they export.",
    examples: &[(
        "New-Module M { function Get-N { 7 } } | Import-Module -Prefix My; Get-MyN",
        "7",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let version = |parameter| cx.get(parameter).as_ref().map(Version::of).transpose();
    for name in cx.strings("Name") {
        let wanted = Specification {
            name,
            minimum: version("MinimumVersion")?,
            maximum: version("MaximumVersion")?,
            required: version("RequiredVersion")?,
        };
        import(cx, load(cx, &wanted))?;
    }
    for table in cx.list("FullyQualifiedName") {
        import(cx, load(cx, &Specification::of(&table)?))?;
    }
    for module in cx.list("ModuleInfo").iter().filter_map(Module::of) {
        let file = module
            .file()
            .filter(|_| !module.is_loaded() || cx.switch("Force"));
        let path = file.map(|file| Specification::named((&*file.to_string_lossy()).into()));
        import(cx, path.map_or(Ok(module), |path| load(cx, &path)))?;
    }
    Ok(())
}

fn load(cx: &Context, wanted: &Specification) -> Result<&'static Module> {
    let arguments = cx.list("ArgumentList");
    if cx.switch("Force") {
        let file = modules::locate(wanted);
        let is_old = |module: &&Module| {
            module.file().is_some_and(|own| {
                file.as_ref()
                    .map_or(wanted.is_met_by(module), |file| file == own)
            })
        };
        if let Some(old) = modules::loaded().into_iter().find(is_old)
            && let Some(file) = old.file()
        {
            old.remove()?;
            return modules::load_file(file, &arguments);
        }
    }
    modules::load(wanted, &arguments)
}

fn import(cx: &Context, loaded: Result<&'static Module>) -> Result<()> {
    let module = match loaded {
        Ok(module) => module,
        Err(error) => return report(cx, error),
    };
    let is_selective = ["Function", "Cmdlet", "Variable", "Alias"]
        .iter()
        .any(|it| cx.has(it));
    let exports = module.import(&Import {
        selection: if is_selective {
            super::selection(cx)?
        } else {
            Selection::default()
        },
        prefix: cx.string("Prefix"),
        keeps_existing: cx.switch("NoClobber"),
        scope: match cx.choice("Scope") {
            Some("Local") => Some(Scope::current()),
            scope => (scope.is_some() || cx.switch("Global")).then(Scope::global),
        },
    })?;
    for command in &exports.commands {
        cx.verbose(format!("Imported '{}' from {}.", command.name, module.name))?;
    }
    if !cx.switch("DisableNameChecking") && has_unapproved_verbs(&exports) {
        cx.warning(format!(
            "The module '{}' has commands whose verbs Get-Verb does not list.",
            module.name
        ))?;
    }
    if cx.switch("AsCustomObject") {
        cx.write(module.as_custom_object()?)?;
    } else if cx.switch("PassThru") {
        cx.write(module)?;
    }
    Ok(())
}

fn has_unapproved_verbs(exports: &Exports) -> bool {
    let mut functions = exports
        .commands
        .iter()
        .filter(|it| matches!(it.meaning, Meaning::Function(_)));
    functions.any(|function| {
        let name = function.name.to_str();
        name.split_once('-')
            .is_some_and(|(verb, _)| !get_verb::is_approved(verb))
    })
}

/// A `throw` in the module ends this command. Other failures let it go on to the next module.
fn report(cx: &Context, error: Unwind) -> Result<()> {
    let Some(failure) = error.failure() else {
        return Err(error);
    };
    if failure.cause == Cause::Throw {
        return Err(error.edit(|failure| {
            failure.cause = Cause::Engine;
            failure.severity = Severity::Statement;
        }));
    }
    let stops = cx.invocation().action(Stream::Error) == Action::Stop;
    if stops && failure.exception.ty().is_a(&exceptions::PARSE) {
        // A syntax error stays the module's own, and does not take this command's name.
        let stop = exceptions::ACTION_PREFERENCE_STOP.error(error.message());
        return Err(stop.edit(|stop| {
            (stop.id, stop.category, stop.origin) =
                (failure.id.clone(), failure.category, failure.origin.clone());
            (stop.cause, stop.severity, stop.is_fatal) =
                (Cause::Preference, Severity::Script, true);
        }));
    }
    if failure.is_fatal {
        Err(error)
    } else {
        cx.error(error)
    }
}
