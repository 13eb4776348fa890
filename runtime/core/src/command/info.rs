//! Commands as objects: what `Get-Command` and `$MyInvocation.MyCommand` give.

use std::rc::Rc;

use super::{Command, aliases};
use crate::binder::{Parameter, Sets, Signature, attributes};
use crate::error::Result;
use crate::modules::Module;
use crate::name::Name;
use crate::scope::{Definition, Meaning, Namespace, Scope};
use crate::type_list;
use crate::types::{self, Members, Type, TypeDef};
use crate::value::{Array, Keys, NativeObject, Object, Str, Table, Value};

type_list! {
    pub(crate) TYPES;
    COMMAND_INFO = TypeDef::class("System.Management.Automation.CommandInfo").members(members);
    ALIAS_INFO = TypeDef::class("System.Management.Automation.AliasInfo").extends(&COMMAND_INFO).members(alias_members);
    FUNCTION_INFO = TypeDef::class("System.Management.Automation.FunctionInfo").extends(&COMMAND_INFO).members(named_members);
    FILTER_INFO = TypeDef::class("System.Management.Automation.FilterInfo").extends(&FUNCTION_INFO);
    CMDLET_INFO = TypeDef::class("System.Management.Automation.CmdletInfo").extends(&COMMAND_INFO).members(named_members);
    SCRIPT_INFO = TypeDef::class("System.Management.Automation.ScriptInfo").extends(&COMMAND_INFO).members(block_members);
    EXTERNAL_SCRIPT_INFO = TypeDef::class("System.Management.Automation.ExternalScriptInfo").extends(&COMMAND_INFO).members(file_members);
    APPLICATION_INFO = TypeDef::class("System.Management.Automation.ApplicationInfo").extends(&COMMAND_INFO).members(file_members);
    COMMAND_TYPES = TypeDef::enumeration(
        "System.Management.Automation.CommandTypes",
        "Alias=1 Function=2 Filter=4 Cmdlet=8 ExternalScript=16 Application=32 Script=64 Configuration=256 All=383",
    ).flags();
    PARAMETER_METADATA = TypeDef::class("System.Management.Automation.ParameterMetadata").fields(&[
        "Name: String", "ParameterType: Type", "ParameterSets: Object", "IsDynamic: Boolean", "Aliases: Object",
        "Attributes: Object", "SwitchParameter: Boolean",
    ]);
    PARAMETER_SET_METADATA = TypeDef::class("System.Management.Automation.ParameterSetMetadata").fields(&[
        "IsMandatory: Boolean", "Position: Int32", "ValueFromPipeline: Boolean",
        "ValueFromPipelineByPropertyName: Boolean", "ValueFromRemainingArguments: Boolean",
    ]);
    PARAMETER_INFO = TypeDef::class("System.Management.Automation.CommandParameterInfo").fields(&[
        "Name: String", "ParameterType: Type", "IsMandatory: Boolean", "Position: Int32", "ValueFromPipeline: Boolean",
        "ValueFromPipelineByPropertyName: Boolean", "ValueFromRemainingArguments: Boolean", "Aliases: Object", "Attributes: Object",
    ]);
    PARAMETER_SET_INFO = TypeDef::class("System.Management.Automation.CommandParameterSetInfo")
        .fields(&["Name: String", "IsDefault: Boolean", "Parameters: Object"]);
    PS_TYPE_NAME = TypeDef::class("System.Management.Automation.PSTypeName")
        .fields(&["Name: String", "Type: Type"])
        .members(|m| {
            m.constructor("new(String); new(Type)", |name: &Value| type_name(name));
            m.method("ToString(): String", |this: &Object| this.get(0));
        });
}

/// The state of a `CommandInfo`.
#[derive(Clone)]
pub enum CommandInfo {
    Command(Command),
    Alias { name: Str, target: Str },
}

impl NativeObject for CommandInfo {}

impl From<CommandInfo> for Value {
    fn from(info: CommandInfo) -> Value {
        Value::native(info.kind().0.ty(), info)
    }
}

impl From<Command> for Value {
    fn from(command: Command) -> Value {
        CommandInfo::Command(command).into()
    }
}

impl CommandInfo {
    pub fn of(definition: &Definition) -> CommandInfo {
        let name = definition.name.clone();
        match &definition.meaning {
            Meaning::Function(block) => CommandInfo::Command(Command::Function {
                name: Some(name),
                block: block.clone(),
            }),
            Meaning::Alias(target) => CommandInfo::Alias {
                name,
                target: target.clone(),
            },
        }
    }

    /// The entry that an alias or function has in the current scope.
    fn entry(&self) -> Option<Rc<Definition>> {
        match self {
            CommandInfo::Alias { name, .. } => Some(aliases::locate(Scope::current(), name)?.1),
            _ => Scope::current().find_definition(Namespace::Functions, Name::of(&self.name())),
        }
    }

    /// Its type, and its number in `CommandTypes`.
    pub fn kind(&self) -> (&'static TypeDef, i64) {
        let CommandInfo::Command(command) = self else {
            return (&ALIAS_INFO, 1);
        };
        match command {
            Command::Function { name: None, .. } => (&SCRIPT_INFO, 64),
            Command::Function { block, .. }
                if block
                    .body()
                    .ast
                    .process
                    .as_ref()
                    .is_some_and(|body| body.unnamed) =>
            {
                (&FILTER_INFO, 4)
            }
            Command::Function { .. } => (&FUNCTION_INFO, 2),
            Command::Cmdlet(_) => (&CMDLET_INFO, 8),
            Command::Script { .. } => (&EXTERNAL_SCRIPT_INFO, 16),
            Command::Program(_) => (&APPLICATION_INFO, 32),
        }
    }

    pub fn name(&self) -> Str {
        match self {
            CommandInfo::Command(command) => command.name().unwrap_or_default(),
            CommandInfo::Alias { name, .. } => name.clone(),
        }
    }

    /// The command itself, or the one that the alias leads to now.
    pub fn resolved(&self) -> Result<Option<Command>> {
        match self {
            CommandInfo::Command(command) => Ok(Some(command.clone())),
            CommandInfo::Alias { target, .. } => Command::find(target),
        }
    }

    pub fn definition(&self) -> Str {
        match self {
            CommandInfo::Alias { target, .. } => target.clone(),
            CommandInfo::Command(Command::Function { block, .. }) => block.text(),
            CommandInfo::Command(Command::Cmdlet(cmdlet)) => cmdlet.name().into(),
            CommandInfo::Command(Command::Script { path, .. } | Command::Program(path)) => {
                (&*path.to_string_lossy()).into()
            }
        }
    }

    /// The name of the module that it comes from, or nothing.
    pub fn module_name(&self) -> Str {
        match self {
            CommandInfo::Command(Command::Cmdlet(cmdlet)) => cmdlet.module().into(),
            _ => Module::of_command(self)
                .map(|module| module.name.clone())
                .unwrap_or_default(),
        }
    }

    pub fn signature(&self) -> Result<Rc<Signature>> {
        self.resolved()?
            .map_or(Ok(Rc::default()), |command| command.signature())
    }

    fn block(&self) -> Result<Value> {
        Ok(self
            .resolved()?
            .and_then(|command| command.block().cloned())
            .into())
    }
}

fn members(m: &mut Members) {
    m.property("Name: String", |this: &CommandInfo| this.name());
    m.property("CommandType: CommandTypes", |this: &CommandInfo| {
        Value::enumeration(COMMAND_TYPES.ty(), this.kind().1)
    });
    m.property("Source: String", |this: &CommandInfo| match this {
        CommandInfo::Command(Command::Script { .. } | Command::Program(_)) => this.definition(),
        _ => this.module_name(),
    });
    m.property("ModuleName: String", |this: &CommandInfo| {
        this.module_name()
    });
    m.property("Module: PSModuleInfo", |this: &CommandInfo| {
        Module::of_command(this)
    });
    m.property("Version: Version", |this: &CommandInfo| {
        Module::of_command(this)
            .map(|module| crate::members::get(&module.into(), &"Version".into()))
            .transpose()
    });
    m.property("Definition: String", |this: &CommandInfo| this.definition());
    m.property("Parameters: Object", |this: &CommandInfo| {
        parameters(&*this.signature()?)
    });
    m.property("ParameterSets: Object", |this: &CommandInfo| {
        this.signature().map(|signature| parameter_sets(&signature))
    });
    m.property(
        "OutputType: Object",
        |this: &CommandInfo| -> Result<Array> {
            let signature = this.signature()?;
            let declared = signature
                .attributes
                .iter()
                .filter(|own| attributes::is_a(own, &attributes::OUTPUT_TYPE));
            let names = declared
                .flat_map(|own| {
                    attributes::field(own, "Type")
                        .as_sequence()
                        .map(Array::to_vec)
                })
                .flatten();
            Ok(collection(
                PS_TYPE_NAME.ty(),
                names.map(|name| type_name(&name)),
            ))
        },
    );
    m.method("ToString(): String", |this: &CommandInfo| match this {
        CommandInfo::Command(Command::Function { name: None, block }) => block.text(),
        _ => this.name(),
    });
}

fn entry_members(m: &mut Members) {
    m.property("Description: String", |this: &CommandInfo| {
        this.entry().map(|entry| entry.description.clone())
    });
    m.property("Options: ScopedItemOptions", |this: &CommandInfo| {
        let bits = this.entry().map_or(0, |entry| entry.options.0);
        Type::named("System.Management.Automation.ScopedItemOptions")
            .map(|ty| Value::enumeration(ty, bits.into()))
    });
}

fn alias_members(m: &mut Members) {
    entry_members(m);
    m.property("ResolvedCommand: CommandInfo", |this: &CommandInfo| {
        this.resolved()
    });
    m.property("ReferencedCommand: CommandInfo", |this: &CommandInfo| {
        this.resolved()
    });
    m.property("ResolvedCommandName: String", |this: &CommandInfo| {
        this.resolved().map(|found| found?.name())
    });
    m.property("DisplayName: String", |this: &CommandInfo| {
        format!("{} -> {}", this.name(), this.definition())
    });
}

fn block_members(m: &mut Members) {
    m.property("ScriptBlock: ScriptBlock", |this: &CommandInfo| {
        this.block()
    });
}

fn named_members(m: &mut Members) {
    entry_members(m);
    block_members(m);
    m.property("Verb: String", |this: &CommandInfo| {
        Str::from(this.name().to_str().split_once('-').unwrap_or_default().0)
    });
    m.property("Noun: String", |this: &CommandInfo| {
        Str::from(this.name().to_str().split_once('-').unwrap_or_default().1)
    });
    m.property("CmdletBinding: Boolean", |this: &CommandInfo| {
        this.signature().map(|signature| signature.is_advanced())
    });
    m.property("DefaultParameterSet: String", |this: &CommandInfo| {
        this.signature().map(|own| {
            (!own.default_set.is_empty()).then(|| Str::from(own.set_name(own.default_set)))
        })
    });
}

fn file_members(m: &mut Members) {
    block_members(m);
    m.property("Path: String", |this: &CommandInfo| this.definition());
    m.property("ScriptContents: String", |this: &CommandInfo| {
        this.block()
            .map(|block| block.as_script_block().map(|block| block.text()))
    });
}

fn type_name(name: &Value) -> Object {
    let text = name
        .as_type()
        .map_or_else(|| name.clone(), |ty| ty.full_name().into());
    let ty = name
        .as_type()
        .or_else(|| Type::named(&name.as_str()?.to_str()));
    Object::new(PS_TYPE_NAME.ty().shape(), [text, ty.into()])
}

pub(crate) fn collection(
    element: Type,
    items: impl IntoIterator<Item = impl Into<Value>>,
) -> Array {
    Array::of(types::COLLECTION.of(&[element]), items)
}

pub(crate) fn dictionary(value: &'static TypeDef) -> Table {
    Table::new(
        types::DICTIONARY.of(&[types::STRING.ty(), value.ty()]),
        Keys::IgnoreCase,
    )
}

fn all_parameters(signature: &Signature) -> impl Iterator<Item = &Parameter> {
    let common = signature
        .common_parameters()
        .map(|(index, _)| signature.parameter(index));
    signature
        .declared()
        .map(|(_, parameter)| parameter)
        .chain(common)
}

/// Its name and type, and its aliases and attributes.
fn describe(parameter: &Parameter) -> ([Value; 2], [Value; 2]) {
    let aliases = collection(types::STRING.ty(), &parameter.aliases);
    let attributes = collection(types::ATTRIBUTE.ty(), parameter.constraint().attributes());
    let ty = parameter.ty().unwrap_or(types::OBJECT.ty());
    (
        [parameter.name.clone().into(), ty.into()],
        [aliases.into(), attributes.into()],
    )
}

fn usage_fields(usage: &crate::binder::Usage) -> [Value; 5] {
    let position = usage.position.unwrap_or(i32::MIN);
    [
        usage.is_mandatory.into(),
        position.into(),
        usage.by_value.into(),
        usage.by_name.into(),
        usage.is_remaining.into(),
    ]
}

fn parameters(signature: &Signature) -> Result<Table> {
    let table = dictionary(&PARAMETER_METADATA);
    for parameter in all_parameters(signature) {
        let sets = dictionary(&PARAMETER_SET_METADATA);
        for usage in &parameter.usages {
            let names = signature.set_names.iter().enumerate();
            let mut names: Vec<_> = names
                .filter(|&(index, _)| usage.sets.meets(Sets::numbered(index)))
                .map(|(_, name)| name.clone())
                .collect();
            if usage.sets == Sets::ALL {
                names = vec!["__AllParameterSets".into()];
            }
            for name in names {
                sets.set(
                    name,
                    Object::new(PARAMETER_SET_METADATA.ty().shape(), usage_fields(usage)),
                )?;
            }
        }
        let (head, tail) = describe(parameter);
        let fields = head
            .into_iter()
            .chain([sets.into(), false.into()])
            .chain(tail)
            .chain([parameter.is_switch.into()]);
        table.set(
            &parameter.name,
            Object::new(PARAMETER_METADATA.ty().shape(), fields),
        )?;
    }
    Ok(table)
}

fn parameter_sets(signature: &Signature) -> Array {
    let sets = (0..signature.set_names.len().max(1))
        .map(Sets::numbered)
        .map(|set| {
            let parameters = all_parameters(signature).filter_map(|parameter| {
                let usage = parameter
                    .usages
                    .iter()
                    .find(|usage| usage.sets.meets(set))?;
                let (head, tail) = describe(parameter);
                Some(Object::new(
                    PARAMETER_INFO.ty().shape(),
                    head.into_iter().chain(usage_fields(usage)).chain(tail),
                ))
            });
            let parameters = collection(PARAMETER_INFO.ty(), parameters);
            let fields = [
                signature.set_name(set).into(),
                (set == signature.default_set).into(),
                parameters.into(),
            ];
            Object::new(PARAMETER_SET_INFO.ty().shape(), fields)
        });
    collection(PARAMETER_SET_INFO.ty(), sets)
}
