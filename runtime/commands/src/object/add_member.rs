//! `Add-Member`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert::{self, collections};
use psjit_core::error::Result;
use psjit_core::members::{self, Extra, Meaning, extended};
use psjit_core::name::Name;
use psjit_core::value::{Str, Value};

use super::new_member::{self, misuse};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Add-Member Microsoft.PowerShell.Commands.AddMemberCommand default=TypeNameSet
        -InputObject PSObject mandatory pipeline allow-empty in MemberSet|TypeNameSet|NotePropertySingleMemberSet|NotePropertyMultiMemberSet
        -MemberType|Type PSMemberTypes position=0 mandatory in MemberSet
        -Name String position=1 mandatory in MemberSet
        -Value Object position=2 in MemberSet
        -SecondValue Object position=3 in MemberSet
        -TypeName String not-empty in MemberSet|NotePropertySingleMemberSet|NotePropertyMultiMemberSet; mandatory in TypeNameSet
        -Force SwitchParameter in MemberSet|NotePropertySingleMemberSet|NotePropertyMultiMemberSet
        -PassThru SwitchParameter in MemberSet|TypeNameSet|NotePropertySingleMemberSet|NotePropertyMultiMemberSet
        -NotePropertyName String position=0 mandatory unless=AliasProperty|CodeMethod|CodeProperty|MemberSet|NoteProperty|PropertySet|ScriptMethod|ScriptProperty in NotePropertySingleMemberSet
        -NotePropertyValue Object position=1 mandatory allow-null allow-empty in NotePropertySingleMemberSet
        -NotePropertyMembers IDictionary position=0 mandatory in NotePropertyMultiMemberSet",
    summary: "Adds a property, a method or a type name to an object.",
    examples: &[
        ("([pscustomobject]@{} | Add-Member Size 2 -PassThru).Size", "2"),
        ("('ab' | Add-Member ScriptMethod Twice { $this * 2 } -PassThru).Twice()", "abab"),
    ],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let mut item = cx.input().unwrap_or_default();
    if let Some(name) = cx.string("NotePropertyName") {
        let value = cx.get("NotePropertyValue").unwrap_or_default();
        if !add(&mut item, name, Extra::Note(value), cx)? {
            return Ok(());
        }
    } else if let Some(name) = cx.string("Name") {
        let kind = convert::to_string(&cx.get("MemberType").unwrap_or_default())?;
        if !add(
            &mut item,
            name,
            new_member::described(&kind.to_str(), cx)?,
            cx,
        )? {
            return Ok(());
        }
    } else if let Some(notes) = cx.get("NotePropertyMembers") {
        for (key, value) in collections::entries(&notes)?.unwrap_or_default() {
            add(&mut item, convert::to_string(&key)?, Extra::Note(value), cx)?;
        }
    }
    if let Some(name) = cx.string("TypeName") {
        let mut names = members::type_names(&item);
        names.insert(0, new_member::full_type_name(name));
        members::set_type_names(&mut item, names);
    }
    if cx.switch("PassThru") {
        cx.write(item)
    } else {
        Ok(())
    }
}

/// Whether the member was added. If not, the reason has been reported.
fn add(item: &mut Value, spelling: Str, extra: Extra, cx: &Context) -> Result<bool> {
    let name = Name::of(&spelling);
    let refusal = match members::find(item, name) {
        _ if spelling.is_empty() => {
            Some(("NotePropertyNameShouldNotBeNull", "A member needs a name"))
        }
        Some(_) if !cx.switch("Force") => Some((
            "MemberAlreadyExists",
            "The object has one already, which -Force would replace",
        )),
        Some(entry) if matches!(entry.meaning, Meaning::Added(_)) && !extended::has(item, name) => {
            Some((
                "CannotRemoveTypeDataMember",
                "Type data gives the object one already",
            ))
        }
        // A member that is replaced moves to the end.
        Some(_) => {
            extended::remove(item, name);
            None
        }
        None => None,
    };
    if let Some((id, reason)) = refusal {
        let error = misuse(id, format!("Cannot add the member '{spelling}'. {reason}."));
        return cx.error(error.target(&*item)).map(|()| false);
    }
    extended::add(item, spelling, extra);
    Ok(true)
}
