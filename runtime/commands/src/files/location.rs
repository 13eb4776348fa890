//! The current location on any drive, its history and stacks, and the `*-Location` commands.

use std::cell::RefCell;
use std::collections::HashMap;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::location;
use psjit_core::scope::Scope;
use psjit_core::types::{self, Form, TypeDef};
use psjit_core::value::{Array, Str};

use super::drive::{Drive, Provider, no_provider};
use super::item::Item;
use super::selection::{Selection, attempt};

pub static GET: Cmdlet = Cmdlet {
    declaration: "Get-Location Microsoft.PowerShell.Commands.GetLocationCommand default=Location
        -PSProvider String[] by-name in Location
        -PSDrive String[] by-name in Location
        -Stack SwitchParameter in Stack
        -StackName String[] by-name in Stack",
    summary: "Gives the current location, or a stack of earlier ones.",
    examples: &[("(Get-Location).Path -eq $PWD.Path", "True")],
    run: Run::Each(get),
};

pub static SET: Cmdlet = Cmdlet {
    declaration: "Set-Location Microsoft.PowerShell.Commands.SetLocationCommand default=Path
        -Path String position=0 pipeline by-name in Path
        -LiteralPath|PSPath|LP String mandatory by-name in LiteralPath
        -PassThru SwitchParameter
        -StackName String by-name in Stack",
    summary: "Changes the current location.",
    examples: &[("Set-Location /usr; $PWD.Path", "/usr")],
    run: Run::Each(set),
};

pub static PUSH: Cmdlet = Cmdlet {
    declaration: "Push-Location Microsoft.PowerShell.Commands.PushLocationCommand default=Path
        -Path String position=0 pipeline by-name in Path
        -LiteralPath|PSPath|LP String by-name in LiteralPath
        -PassThru SwitchParameter
        -StackName String by-name",
    summary: "Saves the current location on a stack, and moves to another.",
    examples: &[("Push-Location /usr; (Get-Location -Stack).Count", "1")],
    run: Run::Each(push),
};

pub static POP: Cmdlet = Cmdlet {
    declaration: "Pop-Location Microsoft.PowerShell.Commands.PopLocationCommand
        -PassThru SwitchParameter
        -StackName String by-name",
    summary: "Returns to the location that was saved last.",
    examples: &[(
        "Set-Location /; Push-Location usr; Pop-Location; $PWD.Path",
        "/",
    )],
    run: Run::Each(pop),
};

pub static PATH_INFO_STACK: TypeDef =
    TypeDef::new("System.Management.Automation.PathInfoStack", Form::List).members(|m| {
        m.method("Peek(): Object", |this: &Array| this.get(0));
        m.method("ToArray(): Object[]", |this: &Array| {
            Array::of(types::OBJECT.ty().array(), this.iter())
        });
    });

/// How many locations `Set-Location -` can go back through.
const HISTORY_SIZE: usize = 20;

#[derive(Default)]
struct Locations {
    /// The location, if it is not on the drive `/`.
    elsewhere: Option<Item>,
    earlier: Vec<Item>,
    later: Vec<Item>,
    /// By name in lower case. The first default stack has an empty name.
    stacks: HashMap<String, Vec<Item>>,
    default_stack: String,
}

thread_local!(static LOCATIONS: RefCell<Locations> = RefCell::default());

pub fn current() -> Item {
    LOCATIONS
        .with_borrow(|locations| locations.elsewhere.clone())
        .unwrap_or_else(in_file_system)
}

fn in_file_system() -> Item {
    Item::file(location::current().to_string_lossy())
}

fn enter(item: Item) -> Result<()> {
    if item.store().is_none() {
        location::set_current(item.path.as_str().into());
    }
    let info = item.path_info();
    LOCATIONS.with_borrow_mut(|locations| {
        locations.elsewhere = Some(item).filter(|item| item.drive.name != "/")
    });
    Scope::global().assign(&"PWD".into(), info)
}

fn go_to(item: Item) -> Result<()> {
    if !item.is_container() {
        return Err(item.not_found());
    }
    let here = current();
    LOCATIONS.with_borrow_mut(|locations| {
        if locations.earlier.len() == HISTORY_SIZE {
            locations.earlier.remove(0);
        }
        locations.earlier.push(here);
        locations.later.clear();
    });
    enter(item)
}

/// Follows the command's path, where `-` and `+` step through the history.
fn follow_path(cx: &Context) -> Result<()> {
    let selection = Selection::of_paths(cx);
    let path = selection
        .paths
        .first()
        .cloned()
        .unwrap_or_else(|| "~".into());
    let Some(step @ ("-" | "+")) = path.as_ascii().filter(|_| cx.has("Path")) else {
        return finish(cx, only_match(&selection, &path).and_then(go_to));
    };
    let here = current();
    let there = LOCATIONS.with_borrow_mut(|Locations { earlier, later, .. }| {
        let (from, to) = if step == "-" {
            (earlier, later)
        } else {
            (later, earlier)
        };
        from.pop().inspect(|_| to.push(here))
    });
    let there = there.ok_or_else(|| {
        exceptions::INVALID_OPERATION.error("The history has no more locations that way.")
    })?;
    finish(cx, enter(there))
}

fn only_match(selection: &Selection, path: &Str) -> Result<Item> {
    match <[Item; 1]>::try_from(selection.expand(path)?) {
        Ok([item]) => Ok(item),
        Err(items) if items.is_empty() => Err(Item::at(&path.to_str())?.not_found()),
        Err(_) => Err(bad_argument(format!(
            "'{path}' matches more than one location."
        ))),
    }
}

fn stack_name(cx: &Context) -> String {
    match cx.strings("StackName").first() {
        Some(name) => name.to_str().to_lowercase(),
        None => LOCATIONS.with_borrow(|locations| locations.default_stack.clone()),
    }
}

fn stack(name: &str) -> Result<Vec<Item>> {
    let stack = LOCATIONS.with_borrow(|locations| locations.stacks.get(name).cloned());
    stack
        .or_else(|| name.is_empty().then(Vec::new))
        .ok_or_else(|| bad_argument(format!("There is no location stack named '{name}'.")))
}

#[cold]
fn bad_argument(message: String) -> Unwind {
    exceptions::PS_ARGUMENT
        .error(message)
        .id("Argument")
        .category(Category::InvalidArgument)
}

fn finish(cx: &Context, change: Result<()>) -> Result<()> {
    if attempt(cx, change)?.is_some() && cx.switch("PassThru") {
        cx.write(current().path_info())?;
    }
    Ok(())
}

fn get(cx: &Context) -> Result<()> {
    if cx.parameter_set() == "Stack" {
        let Some(stack) = attempt(cx, stack(&stack_name(cx)))? else {
            return Ok(());
        };
        return cx.write(Array::of(
            PATH_INFO_STACK.ty(),
            stack.iter().rev().map(Item::path_info),
        ));
    }
    let providers = cx.strings("PSProvider").into_iter().map(|name| {
        let provider = Provider::find(&name.to_str());
        provider
            .map(Provider::drive)
            .ok_or_else(|| no_provider(&name.to_str()))
    });
    let mut drives: Vec<_> = cx
        .strings("PSDrive")
        .iter()
        .map(|name| Drive::find(&name.to_str()))
        .chain(providers)
        .collect();
    let here = current();
    if drives.is_empty() {
        drives.push(Ok(here.drive.clone()));
    }
    for drive in drives {
        let Some(drive) = attempt(cx, drive)? else {
            continue;
        };
        let there = match drive.name.as_str() {
            name if name == here.drive.name => here.clone(),
            "/" => in_file_system(),
            _ => Item {
                path: drive.root.clone(),
                drive,
            },
        };
        cx.write(there.path_info())?;
    }
    Ok(())
}

fn set(cx: &Context) -> Result<()> {
    if !cx.has("StackName") {
        return follow_path(cx);
    }
    let name = stack_name(cx);
    finish(
        cx,
        stack(&name).map(|_| LOCATIONS.with_borrow_mut(|locations| locations.default_stack = name)),
    )
}

fn push(cx: &Context) -> Result<()> {
    let (name, here) = (stack_name(cx), current());
    LOCATIONS.with_borrow_mut(|locations| locations.stacks.entry(name).or_default().push(here));
    if cx.has("Path") || cx.has("LiteralPath") {
        follow_path(cx)
    } else {
        finish(cx, Ok(()))
    }
}

fn pop(cx: &Context) -> Result<()> {
    let name = stack_name(cx);
    match LOCATIONS.with_borrow_mut(|locations| locations.stacks.get_mut(&name)?.pop()) {
        Some(item) => finish(cx, go_to(item)),
        None => attempt(cx, stack(&name)).map(drop),
    }
}
