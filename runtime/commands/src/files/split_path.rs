//! `Split-Path`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::value::Value;
use psjit_dotnet::io::path;

use super::item::{Item, split_drive};
use super::selection::{Selection, attempt};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Split-Path Microsoft.PowerShell.Commands.SplitPathCommand default=ParentSet
        -Path String[] position=0 mandatory pipeline by-name in ParentSet|LeafSet|LeafBaseSet|ExtensionSet|QualifierSet|NoQualifierSet|IsAbsoluteSet
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPathSet
        -Qualifier SwitchParameter mandatory by-name in QualifierSet
        -NoQualifier SwitchParameter mandatory by-name in NoQualifierSet
        -Parent SwitchParameter by-name in ParentSet
        -Leaf SwitchParameter mandatory by-name in LeafSet
        -LeafBase SwitchParameter mandatory by-name in LeafBaseSet
        -Extension SwitchParameter mandatory by-name in ExtensionSet
        -Resolve SwitchParameter
        -IsAbsolute SwitchParameter mandatory in IsAbsoluteSet
        -Credential PSCredential unsupported",
    summary: "Gives one part of a path.",
    examples: &[("Split-Path a/b/c.txt", "a/b"), ("Split-Path a/b/c.txt -LeafBase", "c")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let write = |path: &str| attempt(cx, part(cx, path))?.map_or(Ok(()), |part| cx.write(part));
    let selection = Selection::of_paths(cx);
    if cx.switch("Resolve") {
        return selection.each(cx, |item| write(&item.drive_path()));
    }
    selection
        .paths
        .iter()
        .try_for_each(|path| write(&path.to_str()))
}

fn part(cx: &Context, path: &str) -> Result<Value> {
    let drive = split_drive(path);
    Ok(match cx.parameter_set() {
        "LeafSet" => leaf(path)?.into(),
        "LeafBaseSet" => path::stem(&leaf(path)?).into(),
        "ExtensionSet" => path::extension(&leaf(path)?).into(),
        "IsAbsoluteSet" => (drive.is_some() || path.starts_with('/')).into(),
        "NoQualifierSet" => drive
            .or(path.split_once("::"))
            .map_or(path, |(_, rest)| rest.trim_start_matches(':'))
            .into(),
        "QualifierSet" => {
            let (name, _) = drive.ok_or_else(|| {
                let error = exceptions::FORMAT.error(format!("The path '{path}' names no drive."));
                error
                    .id("ParsePathFormatError")
                    .category(Category::InvalidArgument)
                    .target(path)
            })?;
            format!("{name}:").into()
        }
        _ => parent(path).into(),
    })
}

fn leaf(path: &str) -> Result<String> {
    let local = split_drive(path).map_or(path, |(_, rest)| rest);
    Ok(
        match local
            .trim_end_matches(['/', '\\'])
            .rsplit(['/', '\\'])
            .next()
            .unwrap_or_default()
        {
            "" => path.replace('\\', "/"),
            "." | ".." => Item::at(path)?.name().into(),
            name => name.into(),
        },
    )
}

fn parent(path: &str) -> String {
    if let Some((provider, rest)) = path.split_once("::") {
        return format!("{provider}::{}", parent(rest));
    }
    let path = path.replace('\\', "/");
    match path.trim_end_matches('/').rsplit_once('/') {
        Some(("", _)) => "/".into(),
        Some((drive, _)) if drive.ends_with(':') => format!("{drive}/"),
        Some((parent, _)) => parent.into(),
        None => String::new(),
    }
}
