//! `System.Type`: a type's names, kind and relations.

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{self, Kind, Members, Type};
use psjit_core::value::{Array, Str, Tag, Value};

use super::enumeration;

pub fn members(m: &mut Members) {
    names(m);
    kinds(m);
    relations(m);
    m.method("GetEnumNames(): String[]", enumeration::names);
    m.method("GetEnumValues(): Array", enumeration::values);
    m.method("GetEnumName(Object): String", enumeration::name);
    m.method("GetEnumUnderlyingType(): Type", enumeration::underlying);
    m.method("IsEnumDefined(Object): Boolean", enumeration::is_defined);
    m.static_method("GetType(String): Type", |name: &Str| {
        let name = name.to_str();
        Type::find(&name, None).filter(|ty| ty.full_name() == name)
    });
    m.static_method(
        "GetTypeCode(Type): TypeCode",
        crate::numerics::type_code::of_type,
    );
    m.static_property("EmptyTypes: Type[]", || type_array(&[]));
}

fn type_array(types: &[Type]) -> Array {
    Array::of(types::TYPE.ty().array(), types.iter().copied())
}

fn names(m: &mut Members) {
    m.property("Name: String", |this: Type| this.name());
    m.property("FullName: String", |this: Type| this.qualified_name());
    m.property("Namespace: String", namespace);
    m.method("ToString(): String", |this: Type| this.full_name());
}

fn namespace(ty: Type) -> Option<&'static str> {
    match ty.kind() {
        Kind::Array { element, .. } => namespace(element),
        _ => Some(ty.definition()?.name.rsplit_once('.')?.0),
    }
}

fn is_array(ty: Type) -> bool {
    matches!(ty.kind(), Kind::Array { .. })
}

fn own_arguments(ty: Type) -> &'static [Type] {
    if ty.is_script_defined() {
        &[]
    } else {
        ty.arguments()
    }
}

fn is_nested(ty: Type) -> bool {
    ty.definition().is_some_and(|def| def.name.contains('+'))
}

fn is_serializable(ty: Type) -> bool {
    let is_data = ty.tag() != Some(Tag::Switch)
        && ty.tag() != Some(Tag::ScriptBlock)
        && ty.tag() != Some(Tag::Type);
    match ty.kind() {
        Kind::Interface => false,
        Kind::Class => {
            ty.is(&types::OBJECT)
                || ty.is_value_type()
                || ty.is_a(&exceptions::EXCEPTION) && !ty.is_script_defined()
        }
        _ => is_data,
    }
}

fn kinds(m: &mut Members) {
    m.property("IsArray: Boolean", is_array);
    m.property("HasElementType: Boolean", is_array);
    m.property("IsEnum: Boolean", |this: Type| this.enum_info().is_some());
    m.property("IsValueType: Boolean", Type::is_value_type);
    m.property("IsInterface: Boolean", |this: Type| {
        this.kind() == Kind::Interface
    });
    m.property("IsClass: Boolean", |this: Type| {
        this.kind() != Kind::Interface && !this.is_value_type()
    });
    m.property("IsPrimitive: Boolean", |this: Type| {
        this.tag()
            .is_some_and(|tag| (Tag::Bool..=Tag::Double).contains(&tag))
    });
    m.property("IsPublic: Boolean", |this: Type| {
        !is_nested(this) && !this.is(&types::RUNTIME_TYPE)
    });
    m.property("IsNested: Boolean", is_nested);
    m.property("IsSerializable: Boolean", is_serializable);
    m.property("IsByRefLike: Boolean", Type::is_span);
    m.property("IsGenericType: Boolean", |this: Type| {
        this.is_open() || !own_arguments(this).is_empty()
    });
    m.property("IsGenericTypeDefinition: Boolean", Type::is_open);
    m.property("IsConstructedGenericType: Boolean", |this: Type| {
        !own_arguments(this).is_empty()
    });
}

fn relations(m: &mut Members) {
    m.property("BaseType: Type", Type::base);
    m.property("UnderlyingSystemType: Type", |this: Type| this);
    m.property("GenericTypeArguments: Type[]", |this: Type| {
        type_array(own_arguments(this))
    });
    m.property("ImplementedInterfaces: Type[]", |this: Type| {
        type_array(this.interfaces())
    });
    m.method("GetGenericArguments(): Type[]", |this: Type| {
        type_array(own_arguments(this))
    });
    m.method("GetInterfaces(): Type[]", |this: Type| {
        type_array(this.interfaces())
    });
    m.method("GetInterface(String): Type", |this: Type, name: &Str| {
        let is_named = |ty: &Type| {
            ty.name() == name.to_str()
                || ty.definition().is_some_and(|def| def.name == name.to_str())
        };
        this.interfaces().iter().copied().find(is_named)
    });
    m.method("GetElementType(): Type", |this: Type| {
        this.element().filter(|_| is_array(this))
    });
    m.method("GetArrayRank(): Int32", |this: Type| match this.kind() {
        Kind::Array { rank, .. } => Ok(i32::from(rank)),
        _ => Err(exceptions::ARGUMENT.error(format!("[{this}] is not an array type."))),
    });
    m.method("GetGenericTypeDefinition(): Type", |this: Type| {
        let def = this.definition().filter(|def| !def.parameters.is_empty());
        def.map(|def| def.ty())
            .ok_or_else(|| exceptions::INVALID_OPERATION.error(format!("[{this}] is not generic.")))
    });
    m.method("MakeGenericType(params Type[]): Type", make_generic);
    m.method(
        "MakeArrayType(): Type; MakeArrayType(Int32): Type",
        |this: Type, rank: Option<i32>| match rank.unwrap_or(1) {
            rank @ 1..=32 => Ok(this.array_of_rank(rank as u8)),
            _ => Err(exceptions::INDEX_OUT_OF_RANGE.error("An array has from 1 to 32 dimensions.")),
        },
    );
    m.method(
        "IsAssignableFrom(Type): Boolean",
        |this: Type, other: Option<Type>| other.is_some_and(|other| other.is_assignable_to(this)),
    );
    m.method(
        "IsAssignableTo(Type): Boolean",
        |this: Type, other: Option<Type>| other.is_some_and(|other| this.is_assignable_to(other)),
    );
    m.method("IsSubclassOf(Type): Boolean", |this: Type, other: Type| {
        this.ancestry().skip(1).any(|base| base == other)
    });
    m.method(
        "IsInstanceOfType(Object): Boolean",
        |this: Type, value: &Value| psjit_core::convert::is_instance(value, this),
    );
}

fn make_generic(open: Type, arguments: &Array) -> Result<Type> {
    let def = open.definition().filter(|_| open.is_open());
    let def = def.ok_or_else(|| {
        exceptions::INVALID_OPERATION.error(format!("[{open}] is not an open generic type."))
    })?;
    match arguments
        .iter()
        .map(|value| value.as_type())
        .collect::<Option<Vec<Type>>>()
    {
        Some(arguments) if arguments.len() == def.parameters.len() => Ok(def.of(&arguments)),
        _ => Err(exceptions::ARGUMENT.error(format!(
            "[{open}] takes {} type argument(s).",
            def.parameters.len()
        ))),
    }
}
