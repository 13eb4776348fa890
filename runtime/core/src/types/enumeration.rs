//! The members of enum types.

use super::declare::constant_body;
use super::{Body, Form, Kind, Overload, Property, Type};
use crate::value::{Str, Value};

#[derive(Clone)]
pub struct EnumMember {
    pub name: Str,
    pub value: i64,
}

pub struct EnumInfo {
    /// In the order of their values read as unsigned, as .NET lists them.
    pub members: Vec<EnumMember>,
    pub is_flags: bool,
}

impl EnumInfo {
    pub(super) fn new(mut members: Vec<EnumMember>, is_flags: bool) -> EnumInfo {
        members.sort_by_key(|member| member.value as u64);
        EnumInfo { members, is_flags }
    }

    pub fn name_of(&self, value: i64) -> Option<&Str> {
        self.members
            .iter()
            .find(|member| member.value == value)
            .map(|member| &member.name)
    }

    /// The value of a member, whose name may be in any case.
    pub fn value_of(&self, name: &Str) -> Option<i64> {
        self.members
            .iter()
            .find(|member| member.name.eq_ignore_case(name))
            .map(|member| member.value)
    }

    /// The names that make up a value: one, or for flags several joined by commas.
    pub fn describe(&self, value: i64) -> Option<Str> {
        if let Some(name) = self.name_of(value) {
            return Some(name.clone());
        }
        let mut rest = value;
        let mut names = Vec::new();
        for member in self.members.iter().rev().filter(|_| self.is_flags) {
            if member.value != 0 && rest & member.value == member.value {
                rest &= !member.value;
                names.insert(0, member.name.to_str());
            }
        }
        (rest == 0 && value != 0).then(|| names.join(", ").into())
    }

    pub(super) fn constants(&self, ty: Type) -> Vec<Property> {
        let constant = |member: &EnumMember| {
            let body = Body::Native(constant_body(Value::enumeration(ty, member.value)));
            let mut getter = Overload::new(ty, &member.name.to_str(), Vec::new(), ty, body);
            getter.is_static = true;
            Property {
                name: getter.name,
                ty,
                is_constant: true,
                getter: Box::leak(Box::new(getter)),
                setter: None,
            }
        };
        self.members.iter().map(constant).collect()
    }
}

impl Type {
    /// The members, if this is an enum type.
    pub fn enum_info(self) -> Option<&'static EnumInfo> {
        let Some(Form::Enum {
            members, is_flags, ..
        }) = self.definition().map(|def| def.form)
        else {
            return self.0.enum_info.get();
        };
        let member = |text: &str| {
            let (name, value) = text.split_once('=')?;
            Some(EnumMember {
                name: name.into(),
                value: value.parse().ok()?,
            })
        };
        let read = |text| member(text).expect("enum members are declared as Name=1");
        Some(self.0.enum_info.get_or_init(|| {
            EnumInfo::new(members.split_whitespace().map(read).collect(), is_flags)
        }))
    }

    /// The integer type that an enum type is stored as.
    pub fn underlying(self) -> Option<Type> {
        match self.kind() {
            Kind::Enum { underlying } => Type::of_tag(underlying),
            _ => None,
        }
    }
}
