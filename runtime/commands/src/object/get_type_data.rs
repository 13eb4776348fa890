//! `Get-TypeData`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::members::{Entry, Extra, Meaning, type_data};
use psjit_core::name::Name;
use psjit_core::types::{self, TypeDef};
use psjit_core::value::{Array, Keys, Object, Str, Table, Value};

use super::new_member;
use crate::property::Expression;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-TypeData Microsoft.PowerShell.Commands.GetTypeDataCommand
        -TypeName String[] position=0 pipeline not-empty",
    summary: "Describes what `Update-TypeData` has added.",
    examples: &[(
        "Update-TypeData -TypeName Row -DefaultDisplayProperty A; (Get-TypeData R*).TypeName",
        "Row",
    )],
    run: Run::Each(process),
};

macro_rules! data_types {
    ($($def:ident $name:literal: $base:expr, $($field:literal)*;)*) => {
        $(static $def: TypeDef = TypeDef::class(concat!("System.Management.Automation.Runspaces.", $name))
            .extends(&$base)
            .fields(&[$($field),*]);)*

        pub static LIBRARY: types::Library = types::Library::of(&[$(&$def),*]);
    };
}

data_types! {
    TYPE_DATA "TypeData": types::OBJECT, "TypeName: String" "Members: Object" "DefaultDisplayProperty: String"
        "DefaultDisplayPropertySet: PropertySetData" "DefaultKeyPropertySet: PropertySetData";
    MEMBER_DATA "TypeMemberData": types::OBJECT, "Name: String";
    NOTE_DATA "NotePropertyData": MEMBER_DATA, "Value: Object";
    ALIAS_DATA "AliasPropertyData": MEMBER_DATA, "ReferencedMemberName: String" "MemberType: Type";
    PROPERTY_DATA "ScriptPropertyData": MEMBER_DATA, "GetScriptBlock: ScriptBlock" "SetScriptBlock: ScriptBlock";
    METHOD_DATA "ScriptMethodData": MEMBER_DATA, "Script: ScriptBlock";
    SET_DATA "PropertySetData": MEMBER_DATA, "ReferencedProperties: Collection[String]";
}

fn process(cx: &Context) -> Result<()> {
    let pattern = |name| Expression::of(&new_member::full_type_name(name).into());
    let patterns: Vec<_> = cx
        .strings("TypeName")
        .into_iter()
        .map(pattern)
        .collect::<Result<_>>()?;
    for (type_name, entries) in type_data::all() {
        if patterns.is_empty() || patterns.iter().any(|pattern| pattern.matches(&type_name)) {
            cx.write(describe_type(&type_name, entries))?;
        }
    }
    Ok(())
}

fn describe_type(type_name: &Str, entries: Vec<Entry>) -> Object {
    let ty = types::DICTIONARY.of(&[types::STRING.ty(), MEMBER_DATA.ty()]);
    let members = Table::new(ty, Keys::IgnoreCase);
    for entry in entries {
        if let Meaning::Added(extra) = entry.meaning
            && let Some(data) = describe_member(&entry.name, extra)
        {
            members.add_absent(&entry.name, data);
        }
    }
    let standard = |name| match type_data::get_standard(type_name, Name::new(name)) {
        Some(Extra::Note(value)) => value,
        extra => extra
            .and_then(|extra| describe_member(&name.into(), extra))
            .unwrap_or_default(),
    };
    let standard = [
        "DefaultDisplayProperty",
        "DefaultDisplayPropertySet",
        "DefaultKeyPropertySet",
    ]
    .map(standard);
    Object::new(
        TYPE_DATA.ty().shape(),
        [type_name.into(), members.into()]
            .into_iter()
            .chain(standard),
    )
}

fn describe_member(name: &Str, extra: Extra) -> Option<Value> {
    let (def, first, second) = match extra {
        Extra::Note(value) => (&NOTE_DATA, value, Value::NULL),
        Extra::Alias(target, ty) => (&ALIAS_DATA, target.into(), ty.into()),
        Extra::ScriptProperty { get, set } => (&PROPERTY_DATA, get.into(), set.into()),
        Extra::ScriptMethod(block) => (&METHOD_DATA, block.into(), Value::NULL),
        Extra::PropertySet(names) => {
            let names = Array::of(types::COLLECTION.of(&[types::STRING.ty()]), names);
            (&SET_DATA, names.into(), Value::NULL)
        }
        Extra::MemberSet(_) => return None,
    };
    Some(Object::new(def.ty().shape(), [name.into(), first, second]).into())
}
