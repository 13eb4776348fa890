//! Members as objects: `PSNoteProperty`, `PSMethod` and the other kinds of `PSMemberInfo`.

use std::cell::RefCell;

use super::extended::{self, Extra};
use super::listing::{Entry, Meaning, MemberType, describe_overload};
use super::{Dispatch, MethodCall, filters, ps_object};
use crate::error::{Result, exceptions};
use crate::name::Name;
use crate::script::ScriptBlock;
use crate::types::{self, Members, Type, TypeDef};
use crate::value::{Array, NativeObject, Str, Trace, Tracer, Value};
use crate::{convert, enumerate};

macro_rules! member_types {
    ($($def:ident $name:literal: $base:expr, $members:expr;)*) => {
        $(pub static $def: TypeDef =
            TypeDef::class(concat!("System.Management.Automation.", $name)).extends(&$base).members($members);)*

        pub(super) static TYPES: &[&TypeDef] = &[$(&$def,)* &MEMBER_TYPES, &filters::SELECTION_MODE];
    };
}

member_types! {
    PS_MEMBER_INFO "PSMemberInfo": types::OBJECT, member_info;
    PS_PROPERTY_INFO "PSPropertyInfo": PS_MEMBER_INFO, property_info;
    PS_METHOD_INFO "PSMethodInfo": PS_MEMBER_INFO, method_info;
    PS_PROPERTY "PSProperty": PS_PROPERTY_INFO, |_| ();
    PS_NOTE_PROPERTY "PSNoteProperty": PS_PROPERTY_INFO, note_property;
    PS_ALIAS_PROPERTY "PSAliasProperty": PS_PROPERTY_INFO, alias_property;
    PS_SCRIPT_PROPERTY "PSScriptProperty": PS_PROPERTY_INFO, script_property;
    PS_METHOD "PSMethod": PS_METHOD_INFO, |_| ();
    METHOD_GROUP "PSMethod`1": PS_METHOD, |_| ();
    PS_SCRIPT_METHOD "PSScriptMethod": PS_METHOD_INFO, script_method;
    PS_PROPERTY_SET "PSPropertySet": PS_MEMBER_INFO, property_set;
    PS_MEMBER_SET "PSMemberSet": PS_MEMBER_INFO, member_set;
}

pub(super) static MEMBER_TYPES: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.PSMemberTypes",
    "AliasProperty=1 CodeProperty=2 Property=4 NoteProperty=8 ScriptProperty=16 Properties=31 \
     PropertySet=32 Method=64 CodeMethod=128 ScriptMethod=256 Methods=448 ParameterizedProperty=512 \
     MemberSet=1024 Event=2048 Dynamic=4096 All=8191 InferredProperty=8192",
)
.flags();

struct MemberInfo {
    /// Null in a member that a script has made and not yet added to anything.
    owner: Value,
    entry: RefCell<Entry>,
}

impl NativeObject for MemberInfo {
    fn trace(&self, tracer: &mut Tracer) {
        self.owner.show(tracer);
    }
}

/// The overloads of a method that was taken as a value.
pub fn overloads_of(method: &Value) -> Option<&'static [&'static crate::types::Overload]> {
    match method.as_native::<MemberInfo>()?.entry.borrow().meaning {
        Meaning::Method(overloads) => Some(overloads),
        _ => None,
    }
}

/// The object that describes a member of `owner`, and reads, writes or calls it.
pub fn member_object(owner: &Value, entry: Entry) -> Value {
    let def = match entry.member_type() {
        MemberType::AliasProperty => &PS_ALIAS_PROPERTY,
        MemberType::Property => &PS_PROPERTY,
        MemberType::NoteProperty => &PS_NOTE_PROPERTY,
        MemberType::ScriptProperty => &PS_SCRIPT_PROPERTY,
        MemberType::PropertySet => &PS_PROPERTY_SET,
        MemberType::Method => &METHOD_GROUP,
        MemberType::ScriptMethod => &PS_SCRIPT_METHOD,
        MemberType::MemberSet => &PS_MEMBER_SET,
    };
    Value::native(
        def.ty(),
        MemberInfo {
            owner: owner.clone(),
            entry: RefCell::new(entry),
        },
    )
}

/// The name and meaning of a member object, for adding it to another object.
pub(super) fn detach(member: &Value) -> Result<(Str, Extra)> {
    let info = member.as_native::<MemberInfo>();
    let added = info.and_then(|info| Some((info.name(), info.extra()?)));
    added.ok_or_else(|| {
        exceptions::EXTENDED_TYPE_SYSTEM.error("Only an extended member can be added to an object.")
    })
}

fn unowned(name: &Str, extra: Extra) -> Result<Value> {
    if name.is_empty() {
        return Err(exceptions::PS_ARGUMENT.error("A member needs a name."));
    }
    Ok(member_object(
        &Value::NULL,
        Entry::added(name.clone(), extra),
    ))
}

impl MemberInfo {
    fn name(&self) -> Str {
        self.entry.borrow().name.clone()
    }

    /// The member as it is now, since a note may have been assigned to.
    fn current(&self) -> Entry {
        let entry = self.entry.borrow().clone();
        match extended::find(&self.owner, Name::of(&entry.name)) {
            Some(slot) => Entry::added(entry.name, slot.extra()),
            None => entry,
        }
    }

    fn extra(&self) -> Option<Extra> {
        match self.current().meaning {
            Meaning::Added(extra) => Some(extra),
            _ => None,
        }
    }

    fn value(this: &Value) -> Result<Value> {
        let Some(info) = this.as_native::<MemberInfo>() else {
            return Ok(Value::NULL);
        };
        let entry = info.current();
        match entry.meaning {
            Meaning::Added(Extra::Note(value)) => Ok(value),
            _ if entry.is_property() => {
                Ok(super::property(&info.owner, Name::of(&entry.name))?.unwrap_or_default())
            }
            _ => Ok(this.clone()),
        }
    }

    fn set_value(&self, value: &Value) -> Result<()> {
        if let Meaning::Added(Extra::Note(held)) = &mut self.entry.borrow_mut().meaning {
            *held = value.clone();
        }
        if self.owner.is_null() {
            Ok(())
        } else {
            super::set(&self.owner, &self.name().into(), value.clone())
        }
    }

    fn invoke(&self, arguments: Option<&Array>) -> Result<Value> {
        let (entry, arguments) = (
            self.current(),
            arguments.map_or(vec![Value::NULL], Array::to_vec),
        );
        match &entry.meaning {
            Meaning::Method(overloads) => MethodCall::plain(
                &entry.name.clone().into(),
                Dispatch::Instance,
            )
            .call_one_of(overloads, &self.owner, &arguments),
            Meaning::Added(Extra::ScriptMethod(block)) => {
                extended::call_script_method(&entry.name, block, &self.owner, &arguments)
            }
            _ => Err(exceptions::INVALID_OPERATION.error("The member is not a method.")),
        }
    }
}

fn strings(items: impl IntoIterator<Item = impl Into<Value>>) -> Array {
    Array::of(types::COLLECTION.of(&[types::STRING.ty()]), items)
}

fn member_info(m: &mut Members) {
    m.property("MemberType: PSMemberTypes", |this: &MemberInfo| {
        this.current().member_type()
    });
    m.property("Value: Object", MemberInfo::value);
    m.setter("Value: Object", MemberInfo::set_value);
    m.property("TypeNameOfValue: String", |this: &MemberInfo| {
        this.current().value_type().qualified_name()
    });
    m.property("Name: String", MemberInfo::name);
    m.property("IsInstance: Boolean", |this: &MemberInfo| {
        this.owner.is_null()
            || this.extra().is_none()
            || extended::has(&this.owner, Name::of(&this.name()))
    });
    m.method("Copy(): PSMemberInfo", |this: &MemberInfo| {
        match this.extra() {
            Some(_) => member_object(&Value::NULL, this.current()),
            None => member_object(&this.owner, this.current()),
        }
    });
    m.method("ToString(): String", |this: &MemberInfo| {
        this.current().definition()
    });
}

fn property_info(m: &mut Members) {
    // Declared again, so that it is listed first.
    m.property("MemberType: PSMemberTypes", |this: &MemberInfo| {
        this.current().member_type()
    });
    m.property("IsSettable: Boolean", |this: &MemberInfo| {
        this.current().is_settable()
    });
    m.property("IsGettable: Boolean", |this: &MemberInfo| {
        !matches!(this.extra(), Some(Extra::ScriptProperty { get: None, .. }))
    });
}

fn method_info(m: &mut Members) {
    m.method("Invoke(params Object[]): Object", MemberInfo::invoke);
    m.property(
        "OverloadDefinitions: Collection[String]",
        |this: &MemberInfo| {
            let entry = this.current();
            match entry.meaning {
                Meaning::Method(overloads) => Ok(strings(
                    overloads.iter().map(|overload| describe_overload(overload)),
                )),
                _ => Ok(strings([entry.definition()?])),
            }
        },
    );
}

fn note_property(m: &mut Members) {
    m.constructor("new(String, Object)", |name: &Str, value: Value| {
        unowned(name, Extra::Note(value))
    });
}

fn alias_property(m: &mut Members) {
    m.constructor(
        "new(String, String); new(String, String, Type)",
        |name: &Str, target: &Str, ty: Option<Type>| {
            unowned(name, Extra::Alias(target.clone(), ty))
        },
    );
    m.property(
        "ReferencedMemberName: String",
        |this: &MemberInfo| match this.extra() {
            Some(Extra::Alias(target, _)) => Some(target),
            _ => None,
        },
    );
}

fn script_property(m: &mut Members) {
    m.constructor(
        "new(String, ScriptBlock); new(String, ScriptBlock, ScriptBlock)",
        |name: &Str, get: Option<&ScriptBlock>, set: Option<&ScriptBlock>| {
            unowned(
                name,
                Extra::ScriptProperty {
                    get: get.cloned(),
                    set: set.cloned(),
                },
            )
        },
    );
    m.property(
        "GetterScript: ScriptBlock",
        |this: &MemberInfo| match this.extra() {
            Some(Extra::ScriptProperty { get, .. }) => get,
            _ => None,
        },
    );
    m.property(
        "SetterScript: ScriptBlock",
        |this: &MemberInfo| match this.extra() {
            Some(Extra::ScriptProperty { set, .. }) => set,
            _ => None,
        },
    );
}

fn script_method(m: &mut Members) {
    m.constructor(
        "new(String, ScriptBlock)",
        |name: &Str, block: &ScriptBlock| unowned(name, Extra::ScriptMethod(block.clone())),
    );
    m.property("Script: ScriptBlock", |this: &MemberInfo| {
        match this.extra() {
            Some(Extra::ScriptMethod(block)) => Some(block),
            _ => None,
        }
    });
}

fn property_set(m: &mut Members) {
    m.constructor(
        "new(String, IEnumerable[String])",
        |name: &Str, names: &Value| {
            let names = enumerate::to_vec(names)?
                .iter()
                .map(convert::to_string)
                .collect::<Result<_>>()?;
            unowned(name, Extra::PropertySet(names))
        },
    );
    m.property(
        "ReferencedPropertyNames: Collection[String]",
        |this: &MemberInfo| match this.extra() {
            Some(Extra::PropertySet(names)) => Some(strings(names)),
            _ => None,
        },
    );
}

fn member_set(m: &mut Members) {
    m.constructor(
        "new(String); new(String, IEnumerable[PSMemberInfo])",
        |name: &Str, members: &Value| unowned(name, Extra::member_set(members)?),
    );
    m.property("Members: Object", |this: &MemberInfo| match this.extra() {
        Some(Extra::MemberSet(set)) => Some(ps_object::all_members(&set.into())),
        _ => None,
    });
}
