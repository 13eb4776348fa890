//! `New-ModuleManifest`

use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::value::{Table, Tag, Value};
use psjit_core::{convert, environment, location};
use psjit_dotnet::identifiers::guid::Guid;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "New-ModuleManifest Microsoft.PowerShell.Commands.NewModuleManifestCommand ShouldProcess
        -Path String position=0 mandatory
        -NestedModules Object[]
        -Guid Guid
        -Author String
        -CompanyName String
        -Copyright String
        -RootModule|ModuleToProcess String
        -ModuleVersion Version
        -Description String
        -ProcessorArchitecture String (None|MSIL|X86|IA64|Amd64|Arm)
        -PowerShellVersion Version
        -ClrVersion Version
        -DotNetFrameworkVersion Version
        -PowerShellHostName String
        -PowerShellHostVersion Version
        -RequiredModules Object[]
        -TypesToProcess String[]
        -FormatsToProcess String[]
        -ScriptsToProcess String[]
        -RequiredAssemblies String[]
        -FileList String[]
        -ModuleList Object[]
        -FunctionsToExport String[]
        -AliasesToExport String[]
        -VariablesToExport String[]
        -CmdletsToExport String[]
        -DscResourcesToExport String[]
        -CompatiblePSEditions String[] (Desktop|Core)
        -PrivateData Object
        -Tags String[]
        -ProjectUri Uri
        -LicenseUri Uri
        -IconUri Uri
        -ReleaseNotes String
        -Prerelease String
        -RequireLicenseAcceptance SwitchParameter
        -ExternalModuleDependencies String[]
        -HelpInfoUri String
        -PassThru SwitchParameter
        -DefaultCommandPrefix String",
    summary: "Writes a module's manifest.",
    examples: &[(
        "$f = \"$(New-TemporaryFile).psd1\"; New-ModuleManifest $f; (Test-ModuleManifest $f).Version.Build; ri $f, ($f -replace '.psd1')",
        "1",
    )],
    run: Run::Each(process),
};

/// The parameters that go under `PrivateData.PSData`.
const GALLERY_KEYS: &str = "Tags ProjectUri LicenseUri IconUri ReleaseNotes Prerelease RequireLicenseAcceptance ExternalModuleDependencies";

pub(super) fn check_extension(path: &Path) -> Result<()> {
    if path
        .extension()
        .is_some_and(|own| own.eq_ignore_ascii_case("psd1"))
    {
        return Ok(());
    }
    let error = exceptions::INVALID_OPERATION.error(format!(
        "A manifest is a .psd1 file, and '{}' is not.",
        path.display()
    ));
    Err(error
        .id("Modules_InvalidModuleManifestPath")
        .category(Category::InvalidArgument))
}

fn process(cx: &Context) -> Result<()> {
    let path = location::resolve(&cx.string("Path").unwrap_or_default().to_str());
    check_extension(&path)?;
    let text = literal(&entries(cx)?.into(), "")? + "\n";
    if cx.should_process(&path.to_string_lossy(), "Write manifest")? {
        std::fs::write(&path, &text).map_err(|cause| {
            let error =
                exceptions::IO.error(format!("Cannot write '{}': {cause}.", path.display()));
            error.id("FileOpenFailure").category(Category::OpenError)
        })?;
    }
    if cx.switch("PassThru") {
        cx.write(text)
    } else {
        Ok(())
    }
}

fn entries(cx: &Context) -> Result<Table> {
    let (manifest, private, gallery) = (Table::ordered(), Table::ordered(), Table::ordered());
    let author = cx
        .string("Author")
        .or_else(|| environment::get("USER").map(Into::into));
    let author = author.unwrap_or_else(|| "Unknown".into());
    manifest.set("ModuleVersion", "0.0.1")?;
    manifest.set("GUID", Guid::random())?;
    manifest.set("Author", &author)?;
    manifest.set("CompanyName", "Unknown")?;
    manifest.set("Copyright", format!("(c) {author}"))?;
    let has_code = cx.has("RootModule") || cx.has("NestedModules");
    for key in ["FunctionsToExport", "CmdletsToExport", "AliasesToExport"] {
        manifest.set(
            key,
            if has_code {
                Value::from("*")
            } else {
                Vec::new().into()
            },
        )?;
    }
    manifest.set("VariablesToExport", "*")?;
    let binding = cx.invocation().binding();
    for (_, parameter) in binding.signature.declared() {
        let name = parameter.name.to_str();
        match (&*name, cx.get(&name)) {
            ("Path" | "PassThru", _) | (_, None) => {}
            (key, Some(value)) if GALLERY_KEYS.split(' ').any(|own| own == key) => {
                gallery.set(key, value)?
            }
            (key, Some(value)) => manifest.set(key, value)?,
        }
    }
    let given = cx.get("PrivateData");
    if given
        .as_ref()
        .is_none_or(|given| given.as_table().is_some())
    {
        private.set("PSData", gallery)?;
        for (key, value) in given
            .iter()
            .filter_map(Value::as_table)
            .flat_map(Table::iter)
        {
            private.set(key, value)?;
        }
        manifest.set("PrivateData", private)?;
    }
    Ok(manifest)
}

/// A value as it is written in a data file. All but tables, lists and truth values become text.
fn literal(value: &Value, indent: &str) -> Result<String> {
    if indent.len() > 100 {
        return Err(exceptions::ARGUMENT.error("The manifest's data is nested too deeply."));
    }
    let inner = format!("{indent}    ");
    if let Some(table) = value.as_table() {
        let mut text = "@{\n".to_owned();
        for (key, value) in table.iter() {
            let quoted = literal(&key, &inner)?;
            let bare = quoted.trim_matches('\'');
            let is_word = !bare.is_empty() && bare.chars().all(|it| it.is_ascii_alphabetic());
            text += &format!(
                "{inner}{} = {}\n",
                if is_word { bare } else { &quoted },
                literal(&value, &inner)?
            );
        }
        return Ok(format!("{text}{indent}}}"));
    }
    if let Some(items) = value.as_sequence() {
        let items: Result<Vec<_>> = items.iter().map(|item| literal(&item, &inner)).collect();
        return Ok(format!("@({})", items?.join(", ")));
    }
    let text = convert::to_string(value)?;
    if matches!(value.tag(), Tag::Bool | Tag::Switch) {
        return Ok(format!("${}", text.to_str().to_lowercase()));
    }
    let is_quote = |it: char| matches!(it, '\'' | '\u{2018}'..='\u{201B}');
    let doubled: String = text
        .to_str()
        .chars()
        .flat_map(|it| std::iter::repeat_n(it, 1 + usize::from(is_quote(it))))
        .collect();
    Ok(format!("'{doubled}'"))
}
