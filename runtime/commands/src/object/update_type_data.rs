//! `Update-TypeData`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert;
use psjit_core::error::{Result, Unwind};
use psjit_core::members::{Extra, type_data};
use psjit_core::name::Name;
use psjit_core::value::Str;

use super::new_member::{self, misuse};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Update-TypeData Microsoft.PowerShell.Commands.UpdateTypeDataCommand default=FileSet ShouldProcess
        -MemberType PSMemberTypes in DynamicTypeSet
        -MemberName String not-empty in DynamicTypeSet
        -Value Object in DynamicTypeSet
        -SecondValue Object not-null in DynamicTypeSet
        -TypeConverter Type unsupported in DynamicTypeSet
        -TypeAdapter Type unsupported in DynamicTypeSet
        -SerializationMethod String unsupported in DynamicTypeSet
        -TargetTypeForDeserialization Type unsupported in DynamicTypeSet
        -SerializationDepth Int32 unsupported in DynamicTypeSet
        -DefaultDisplayProperty String not-empty in DynamicTypeSet
        -InheritPropertySerializationSet Boolean unsupported in DynamicTypeSet
        -StringSerializationSource String unsupported in DynamicTypeSet
        -DefaultDisplayPropertySet String[] not-empty in DynamicTypeSet
        -DefaultKeyPropertySet String[] not-empty in DynamicTypeSet
        -PropertySerializationSet String[] unsupported in DynamicTypeSet
        -TypeName String mandatory pipeline in DynamicTypeSet
        -Force SwitchParameter in DynamicTypeSet|TypeDataSet
        -TypeData Object[] mandatory unsupported in TypeDataSet
        -AppendPath|PSPath|Path String[] position=0 unsupported in FileSet
        -PrependPath String[] unsupported in FileSet",
    summary: "Adds a member to every object that has a type name.",
    examples: &[(
        "Update-TypeData -TypeName int -MemberType ScriptProperty -MemberName Half -Value { $this / 2 }; (8).Half",
        "4",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    // With no arguments the command reloads type files, of which there are none.
    let Some(type_name) = cx.string("TypeName").map(new_member::full_type_name) else {
        return Ok(());
    };
    let member = member(cx)?;
    let set = |name| {
        (
            name,
            cx.has(name).then(|| Extra::PropertySet(cx.strings(name))),
        )
    };
    let standard = [
        set("DefaultDisplayPropertySet"),
        set("DefaultKeyPropertySet"),
        (
            "DefaultDisplayProperty",
            cx.get("DefaultDisplayProperty").map(Extra::Note),
        ),
    ];
    if member.is_none() && standard.iter().all(|(_, extra)| extra.is_none()) {
        return Err(misuse(
            "TypeDataEmpty",
            "Nothing was given to add to the type.",
        ));
    }
    if !cx.should_process(&type_name.to_str(), "Update TypeData")? {
        return Ok(());
    }
    let replaces = cx.switch("Force");
    if let Some((name, extra)) = member {
        match type_data::get(&type_name, Name::of(&name)) {
            Some(_) if !replaces => cx.error(already_present(&type_name, &name.to_str()))?,
            _ => type_data::add(&type_name, name, extra),
        }
    }
    for (name, extra) in standard
        .into_iter()
        .filter_map(|(name, extra)| Some((name, extra?)))
    {
        match type_data::get_standard(&type_name, Name::new(name)) {
            Some(_) if !replaces => cx.error(already_present(&type_name, name))?,
            _ => type_data::add_standard(&type_name, name.into(), extra),
        }
    }
    Ok(())
}

fn member(cx: &Context) -> Result<Option<(Str, Extra)>> {
    match (cx.get("MemberType"), cx.string("MemberName")) {
        (Some(kind), Some(name)) => {
            let extra = new_member::described(&convert::to_string(&kind)?.to_str(), cx)?;
            Ok(Some((name, extra)))
        }
        (Some(_), None) => Err(misuse(
            "MemberNameShouldBeSpecified",
            "-MemberType needs a -MemberName.",
        )),
        (None, None) if !cx.has("Value") && !cx.has("SecondValue") => Ok(None),
        (None, _) => Err(misuse(
            "MemberTypeIsMissing",
            "A member needs a -MemberType.",
        )),
    }
}

fn already_present(type_name: &Str, member: &str) -> Unwind {
    let message =
        format!("'{type_name}' has the member '{member}' already, which -Force would replace.");
    Unwind::runtime("TypesDynamicUpdateException", message)
}
