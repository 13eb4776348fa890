//! `PSModuleInfo`: a module as an object.

use std::path::Path;

use psjit_frontend::Source;

use super::exports::variable_name;
use super::loading::empty_body;
use super::{Handle, Manifest, Module, from_block};
use crate::command::info::{self, CommandInfo};
use crate::command::{Cmdlet, Command};
use crate::error::Result;
use crate::members::{self, Extra};
use crate::name::Name;
use crate::pipeline::Output;
use crate::scope::{Meaning, Scope};
use crate::script::{Inputs, ScriptBlock};
use crate::types::{self, Members, Type, TypeDef};
use crate::value::{Array, Object, Str, Table, Value};
use crate::variables::engine;
use crate::{convert, enumerate, location, type_list};

type_list! {
    pub(crate) TYPES;
    MODULE_INFO = TypeDef::class("System.Management.Automation.PSModuleInfo").members(members);
    MODULE_TYPE = TypeDef::enumeration("System.Management.Automation.ModuleType", "Script=0 Binary=1 Manifest=2 Cim=3");
}

const NO_GUID: &str = "00000000-0000-0000-0000-000000000000";

fn members(m: &mut Members) {
    let dynamic = |block: &ScriptBlock| from_block(Str::empty(), block, &[], Output::DISCARD);
    m.constructor("new(ScriptBlock)", dynamic);
    m.constructor("new(Boolean)", move || {
        dynamic(&ScriptBlock::new(empty_body(), None))
    });
    m.property("Name: String", |this: &Handle| this.0.name.clone());
    m.property("Path: String", |this: &Handle| {
        this.0.path().and_then(Path::to_str).map(Str::from)
    });
    m.property("ModuleBase: String", |this: &Handle| {
        let folder = this.0.file().and_then(Path::parent);
        folder
            .map_or_else(location::current, Path::to_owned)
            .display()
            .to_string()
    });
    m.property("ModuleType: ModuleType", |this: &Handle| {
        let is_script = this.0.body.is_some() || this.0.manifest.is_none() && this.0.file.is_some();
        Value::enumeration(MODULE_TYPE.ty(), if is_script { 0 } else { 2 })
    });
    m.property("Definition: String", |this: &Handle| {
        this.0
            .body
            .map(|body| ScriptBlock::new(body, None).text())
            .unwrap_or_default()
    });
    m.property("Prefix: String", |this: &Handle| {
        this.0.prefix.borrow().clone()
    });
    m.property("NestedModules: Object", |this: &Handle| {
        info::collection(MODULE_INFO.ty(), this.0.nested())
    });
    m.property("RequiredModules: Object", |this: &Handle| {
        info::collection(MODULE_INFO.ty(), this.0.required.clone())
    });
    m.property("OnRemove: ScriptBlock", |this: &Handle| {
        this.0.on_remove.borrow().clone()
    });
    m.setter(
        "OnRemove: ScriptBlock",
        |this: &Handle, block: Option<&ScriptBlock>| {
            this.0.on_remove.replace(block.cloned());
        },
    );
    m.property("SessionState: Object", |this: &Value| {
        engine::session_state(this.clone())
    });
    manifest_members(m);
    export_members(m);
    m.method("ToString(): String", |this: &Handle| this.0.name.clone());
    m.method(
        "NewBoundScriptBlock(ScriptBlock): ScriptBlock",
        |this: &Handle, block: &ScriptBlock| this.0.bind(block),
    );
    m.method(
        "Invoke(ScriptBlock, params Object[]): Object",
        |this: &Handle, block: &ScriptBlock, arguments: Option<&Array>| {
            let arguments = arguments.map(Array::to_vec).unwrap_or_default();
            this.0.bind(block)?.evaluate(Inputs {
                arguments: &arguments,
                ..Inputs::default()
            })
        },
    );
    m.method("AsCustomObject(): PSObject", |this: &Handle| {
        this.0.as_custom_object()
    });
    m.method(
        "GetVariableFromCallersModule(String): PSVariable",
        |this: &Handle, name: &Str| {
            let mut calls = std::iter::successors(Some(Scope::current()), |call| call.caller());
            calls
                .find(|call| !call.frame().is_in(this.0.session.as_ref()))?
                .find_variable(Name::of(name))
        },
    );
}

fn manifest_members(m: &mut Members) {
    let entry = |this: &Handle, key: &str| this.0.manifest.as_ref()?.get(key);
    let gallery_entry = move |this: &Handle, key: &str| {
        entry(this, "PrivateData")?
            .as_table()?
            .get_named("PSData")?
            .as_table()?
            .get_named(key)
    };
    let key = |signature: &'static str| signature.split(':').next().unwrap_or_default();
    m.property("Version: Version", |this: &Handle| {
        typed(this.0.version().to_string().into(), "version")
    });
    m.property("Guid: Guid", move |this: &Handle| {
        typed(
            entry(this, "GUID").unwrap_or_else(|| NO_GUID.into()),
            "guid",
        )
    });
    m.property("PowerShellVersion: Version", move |this: &Handle| {
        typed(entry(this, "PowerShellVersion").into(), "version")
    });
    m.property("RootModule: String", |this: &Handle| {
        this.0.manifest.as_ref().and_then(Manifest::root_module)
    });
    m.property("Description: String", move |this: &Handle| {
        entry(this, "Description").unwrap_or_else(|| "".into())
    });
    for signature in [
        "Author: String",
        "CompanyName: String",
        "Copyright: String",
        "HelpInfoUri: String",
        "PrivateData: Object",
    ] {
        m.property(signature, move |this: &Handle| entry(this, key(signature)));
    }
    for signature in [
        "CompatiblePSEditions: Object",
        "FileList: Object",
        "RequiredAssemblies: Object",
    ] {
        m.property(signature, move |this: &Handle| {
            strings(entry(this, key(signature)))
        });
    }
    m.property("Tags: Object", move |this: &Handle| {
        strings(gallery_entry(this, "Tags"))
    });
    m.property("ReleaseNotes: String", move |this: &Handle| {
        gallery_entry(this, "ReleaseNotes")
    });
    for signature in ["ProjectUri: Uri", "LicenseUri: Uri", "IconUri: Uri"] {
        m.property(signature, move |this: &Handle| {
            typed(gallery_entry(this, key(signature)).into(), "uri")
        });
    }
}

/// An engine without the .NET library leaves the value as it is.
fn typed(value: Value, type_name: &str) -> Result<Value> {
    match Type::named(type_name) {
        Some(ty) => convert::to(&value, ty),
        None => Ok(value),
    }
}

fn strings(list: Option<Value>) -> Result<Array> {
    let items = list.map_or(Ok(Vec::new()), |list| enumerate::to_vec(&list))?;
    Ok(info::collection(types::STRING.ty(), items))
}

fn export_members(m: &mut Members) {
    // The numbers are those of `CommandTypes`.
    for (signature, kinds) in [
        ("ExportedAliases: Object", 1),
        ("ExportedFunctions: Object", 2 | 4),
        ("ExportedCmdlets: Object", 8),
        ("ExportedCommands: Object", 1 | 2 | 4 | 8),
    ] {
        m.property(signature, move |this: &Handle| {
            let table = info::dictionary(&info::COMMAND_INFO);
            for command in this
                .0
                .commands()
                .into_iter()
                .filter(|it| it.kind().1 & kinds != 0)
            {
                table.set(command.name(), command)?;
            }
            Result::Ok(table)
        });
    }
    m.property(
        "ExportedVariables: Object",
        |this: &Handle| -> Result<Table> {
            let table = info::dictionary(&types::PS_VARIABLE);
            for variable in &this.0.exports().variables {
                table.set(variable_name(variable), variable)?;
            }
            Ok(table)
        },
    );
}

impl Module {
    /// The root module's file once it has loaded, and the manifest's before.
    fn path(&self) -> Option<&Path> {
        let root = self
            .body
            .filter(|_| self.is_loaded() && self.file.is_some());
        root.and_then(|body| body.script.source.path())
            .or(self.file())
    }

    /// Its cmdlets, its functions and then its aliases.
    fn commands(&self) -> Vec<CommandInfo> {
        let cmdlets = Cmdlet::all().filter(|cmdlet| self.is_named(cmdlet.module()));
        let mut exported = self.exports().commands;
        exported.sort_by_key(|command| matches!(command.meaning, Meaning::Alias(_)));
        let cmdlets = cmdlets.map(|cmdlet| CommandInfo::Command(Command::Cmdlet(cmdlet)));
        cmdlets
            .chain(exported.iter().map(CommandInfo::of))
            .collect()
    }

    /// An object whose methods are the exported functions, and whose properties are the variables.
    pub fn as_custom_object(&self) -> Result<Value> {
        let mut object = Object::custom(Vec::<(Str, Value)>::new()).into();
        let exports = self.exports();
        for variable in &exports.variables {
            let name = variable_name(variable);
            let escaped = name.to_str().replace('`', "``").replace('}', "`}");
            let accessor = |text: String| self.bind(&ScriptBlock::parse(Source::anonymous(text))?);
            let get = Some(accessor(format!(",${{script:{escaped}}}"))?);
            let set = Some(accessor(format!("${{script:{escaped}}} = $args[0]"))?);
            members::add(
                &mut object,
                name.clone(),
                Extra::ScriptProperty { get, set },
            );
        }
        for command in exports.commands {
            if let Meaning::Function(block) = command.meaning {
                members::add(&mut object, command.name, Extra::ScriptMethod(block));
            }
        }
        Ok(object)
    }
}
