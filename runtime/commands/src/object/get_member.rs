//! `Get-Member`

use hashbrown::HashSet;
use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::members::{self, Entry, Meaning};
use psjit_core::name::Name;
use psjit_core::text::case;
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Str};

use crate::property::{self, Expression};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Member Microsoft.PowerShell.Commands.GetMemberCommand
        -InputObject PSObject pipeline
        -Name String[] position=0 not-empty
        -MemberType|Type PSMemberTypes
        -View PSMemberViewTypes
        -Static SwitchParameter
        -Force SwitchParameter",
    summary: "Lists the properties and methods of each type of object.",
    examples: &[(
        "([pscustomobject]@{ A = 1 } | Get-Member A).Definition",
        "int A=1",
    )],
    run: Run::Stage(|_| Ok(Box::new(Listed::default()))),
};

pub static MEMBER_DEFINITION: TypeDef =
    TypeDef::class("Microsoft.PowerShell.Commands.MemberDefinition")
        .fields(&[
            "TypeName: String",
            "Name: String",
            "MemberType: PSMemberTypes",
            "Definition: String",
        ])
        .members(|m| {
            m.method("ToString(): String", |this: &Object| {
                this.field("Definition")
            });
        });

pub static VIEW_TYPES: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.PSMemberViewTypes",
    "Extended=1 Adapted=2 Base=4 All=7",
)
.flags();

const EXTENDED_VIEW: i64 = 1;

/// The type names that have been listed.
#[derive(Default)]
struct Listed(HashSet<Name>);

impl Stage for Listed {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some((item, ty)) = cx.input().and_then(|item| Some((item.clone(), item.ty()?))) else {
            return Ok(());
        };
        let static_type = cx.switch("Static").then(|| item.as_type().unwrap_or(ty));
        let type_name = static_type.map_or_else(
            || property::type_name(&item),
            |ty| ty.qualified_name().into(),
        );
        if !self.0.insert(Name::of(&type_name)) {
            return Ok(());
        }
        let mut entries = static_type.map_or_else(|| members::list(&item), members::list_static);
        let patterns: Vec<_> = cx
            .list("Name")
            .iter()
            .map(Expression::of)
            .collect::<Result<_>>()?;
        entries.retain(|entry| is_wanted(entry, &patterns, cx));
        // A class that needs no arguments lists no constructor.
        if static_type.is_some_and(|ty| {
            ty.is_script_defined() && ty.constructors().iter().all(|it| it.parameters.is_empty())
        }) {
            entries.retain(|entry| entry.name.as_ascii() != Some("new"));
        }
        // Members come in the order of the names that were asked for, then by kind and name.
        let place = |entry: &Entry| {
            let pattern = patterns
                .iter()
                .position(|pattern| pattern.matches(&entry.name));
            (pattern, format!("{:?}", entry.member_type()))
        };
        let mut entries: Vec<_> = (entries.into_iter())
            .map(|entry| (place(&entry), entry))
            .collect();
        entries.sort_by(|(place_a, a), (place_b, b)| {
            place_a
                .cmp(place_b)
                .then_with(|| case::cmp_ignore_case(a.name.text(), b.name.text()))
        });
        entries
            .iter()
            .try_for_each(|(_, entry)| cx.write(definition(&type_name, entry)?))
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        if !self.0.is_empty() {
            return Ok(());
        }
        let error = exceptions::INVALID_OPERATION.error("Get-Member was given no object.");
        cx.error(
            error
                .id("NoObjectInGetMember")
                .category(Category::CloseError),
        )
    }
}

fn is_wanted(entry: &Entry, patterns: &[Expression], cx: &Context) -> bool {
    let view = if matches!(entry.meaning, Meaning::Added(_)) {
        EXTENDED_VIEW
    } else {
        !EXTENDED_VIEW
    };
    (cx.switch("Force") || !entry.is_hidden)
        && cx.long("View").is_none_or(|views| views & view != 0)
        && cx
            .long("MemberType")
            .is_none_or(|kinds| kinds & entry.member_type() as i64 != 0)
        && (patterns.is_empty() || patterns.iter().any(|pattern| pattern.matches(&entry.name)))
}

fn definition(type_name: &Str, entry: &Entry) -> Result<Object> {
    let fields = [
        type_name.into(),
        (&entry.name).into(),
        entry.member_type().into(),
        entry.definition()?.into(),
    ];
    Ok(Object::new(MEMBER_DEFINITION.ty().shape(), fields))
}
