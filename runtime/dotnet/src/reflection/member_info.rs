//! `System.Reflection`: the methods, constructors, properties and fields of a type, as objects.

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::members;
use psjit_core::name::Name;
use psjit_core::types::{self, Members, Overload, Type, TypeDef};
use psjit_core::value::{Array, FieldKind, NativeObject, Object, Str, Value};

use super::attributes;

pub static BINDING_FLAGS: TypeDef = TypeDef::enumeration(
    "System.Reflection.BindingFlags",
    "Default=0 IgnoreCase=1 DeclaredOnly=2 Instance=4 Static=8 Public=16 NonPublic=32 FlattenHierarchy=64",
)
.flags();
pub static METHOD_INFO: TypeDef =
    TypeDef::class("System.Reflection.MethodInfo").members(method_members);
pub static CONSTRUCTOR_INFO: TypeDef =
    TypeDef::class("System.Reflection.ConstructorInfo").members(constructor_members);
pub static PARAMETER_INFO: TypeDef = TypeDef::class("System.Reflection.ParameterInfo").fields(&[
    "ParameterType: Type",
    "Name: String",
    "Position: Int32",
    "IsOptional: Boolean",
]);
pub static PROPERTY_INFO: TypeDef =
    TypeDef::class("System.Reflection.PropertyInfo").members(property_members);
pub static FIELD_INFO: TypeDef =
    TypeDef::class("System.Reflection.FieldInfo").members(field_members);
pub static TARGET_INVOCATION: TypeDef =
    TypeDef::class("System.Reflection.TargetInvocationException").extends(&exceptions::APPLICATION);

const IGNORE_CASE: i32 = 1;
const DECLARED_ONLY: i32 = 2;
const INSTANCE: i32 = 4;
const STATIC: i32 = 8;
const PUBLIC: i32 = 16;

/// Which members of a type a query wants.
#[derive(Clone, Copy)]
struct Query {
    ty: Type,
    flags: i32,
}

impl Query {
    fn new(ty: Type, flags: Option<i32>) -> Query {
        Query {
            ty,
            flags: flags.unwrap_or(PUBLIC | INSTANCE | STATIC),
        }
    }

    fn wants(self, declaring: Type, is_static: bool) -> bool {
        let needed = PUBLIC | if is_static { STATIC } else { INSTANCE };
        let is_own_only = self.flags & DECLARED_ONLY != 0 || is_static;
        self.flags & needed == needed && (declaring == self.ty || !is_own_only)
    }

    fn is_named(self, own: &str, name: &Str) -> bool {
        own == name.to_str() || (self.flags & IGNORE_CASE != 0 && name.eq_ignore_case(&own.into()))
    }

    fn methods(self) -> Vec<&'static Overload> {
        let all = self
            .ty
            .methods()
            .into_iter()
            .chain(self.ty.static_methods())
            .flatten()
            .copied();
        all.filter(|method| method.name != "new" && self.wants(method.declaring, method.is_static))
            .collect()
    }

    /// The properties, or for an enum its members, which .NET counts as fields.
    fn data(self) -> Vec<Datum> {
        let mut all = Vec::new();
        for declaring in self.ty.ancestry() {
            let inherited = declaring.base().map_or(0, |base| base.shape().fields.len());
            for field in &declaring.shape().fields[inherited..] {
                if let FieldKind::Typed {
                    ty, is_read_only, ..
                } = field.kind
                {
                    all.push(Datum {
                        name: field.spelling.clone(),
                        ty,
                        declaring,
                        is_static: false,
                        is_settable: !is_read_only,
                        is_field: false,
                    });
                }
            }
        }
        all.extend(
            self.ty
                .properties()
                .iter()
                .chain(self.ty.static_properties())
                .map(|property| Datum {
                    name: property.name.into(),
                    ty: property.ty,
                    declaring: property.getter.declaring,
                    is_static: property.getter.is_static,
                    is_settable: property.setter.is_some(),
                    is_field: property.is_constant || property.name == "value__",
                }),
        );
        all.retain(|datum| self.wants(datum.declaring, datum.is_static));
        all
    }

    fn data_objects(self, def: &'static TypeDef, name: Option<&Str>) -> Vec<Value> {
        let is_wanted = |datum: &Datum| {
            datum.is_field == std::ptr::eq(def, &FIELD_INFO)
                && name.is_none_or(|name| self.is_named(&datum.name.to_str(), name))
        };
        self.data()
            .into_iter()
            .filter(is_wanted)
            .map(|datum| Value::native(def.ty(), datum))
            .collect()
    }
}

struct Method(&'static Overload);

impl NativeObject for Method {}

/// A property or a field.
struct Datum {
    name: Str,
    ty: Type,
    declaring: Type,
    is_static: bool,
    is_settable: bool,
    is_field: bool,
}

impl NativeObject for Datum {}

fn method_objects(
    def: &'static TypeDef,
    methods: impl IntoIterator<Item = &'static Overload>,
) -> Array {
    Array::of(
        def.ty().array(),
        methods
            .into_iter()
            .map(|method| Value::native(def.ty(), Method(method))),
    )
}

fn takes(method: &Overload, types: &Array) -> bool {
    method
        .parameters
        .iter()
        .map(|parameter| Some(parameter.ty))
        .eq(types.iter().map(|ty| ty.as_type()))
}

fn only(found: Array) -> Result<Value> {
    match found.len() {
        0 | 1 => Ok(found.get(0).unwrap_or_default()),
        _ => Err(exceptions::SYSTEM.error("More than one member matches.")),
    }
}

/// The methods, constructors, properties and fields that a query wants, in that order.
fn all_members(query: Query, name: Option<&Str>) -> Array {
    let mut methods = query.methods();
    methods.retain(|method| name.is_none_or(|name| query.is_named(method.name, name)));
    let mut all = method_objects(&METHOD_INFO, methods).to_vec();
    if name.is_none() && query.wants(query.ty, false) {
        all.extend(
            method_objects(&CONSTRUCTOR_INFO, query.ty.constructors().iter().copied()).iter(),
        );
    }
    all.extend(query.data_objects(&PROPERTY_INFO, name));
    all.extend(query.data_objects(&FIELD_INFO, name));
    all.into_iter().collect()
}

pub fn type_members(m: &mut Members) {
    m.method(
        "GetMembers(): Object[]; GetMembers(BindingFlags): Object[]",
        |this: Type, flags: Option<i32>| all_members(Query::new(this, flags), None),
    );
    m.method(
        "GetMember(String): Object[]; GetMember(String, BindingFlags): Object[]",
        |this: Type, name: &Str, flags: Option<i32>| {
            all_members(Query::new(this, flags), Some(name))
        },
    );
    attributes::members(m, attributes::of_type);
    m.method(
        "GetMethods(): MethodInfo[]; GetMethods(BindingFlags): MethodInfo[]",
        |this: Type, flags: Option<i32>| {
            method_objects(&METHOD_INFO, Query::new(this, flags).methods())
        },
    );
    m.method(
        "GetMethod(String): MethodInfo; GetMethod(String, BindingFlags): MethodInfo",
        |this: Type, name: &Str, flags: Option<i32>| {
            let query = Query::new(this, flags);
            only(method_objects(
                &METHOD_INFO,
                query
                    .methods()
                    .into_iter()
                    .filter(|method| query.is_named(method.name, name)),
            ))
        },
    );
    m.method(
        "GetMethod(String, Type[]): MethodInfo",
        |this: Type, name: &Str, types: &Array| {
            let methods = Query::new(this, None).methods().into_iter();
            only(method_objects(
                &METHOD_INFO,
                methods.filter(|method| method.name == name.to_str() && takes(method, types)),
            ))
        },
    );
    m.method("GetConstructors(): ConstructorInfo[]", |this: Type| {
        method_objects(&CONSTRUCTOR_INFO, this.constructors().iter().copied())
    });
    m.method(
        "GetConstructor(Type[]): ConstructorInfo",
        |this: Type, types: &Array| {
            only(method_objects(
                &CONSTRUCTOR_INFO,
                this.constructors()
                    .iter()
                    .copied()
                    .filter(|method| takes(method, types)),
            ))
        },
    );
    let families = [
        (
            &PROPERTY_INFO,
            "GetProperties(): PropertyInfo[]; GetProperties(BindingFlags): PropertyInfo[]",
            "GetProperty(String): PropertyInfo; GetProperty(String, BindingFlags): PropertyInfo",
        ),
        (
            &FIELD_INFO,
            "GetFields(): FieldInfo[]; GetFields(BindingFlags): FieldInfo[]",
            "GetField(String): FieldInfo; GetField(String, BindingFlags): FieldInfo",
        ),
    ];
    for (def, all, one) in families {
        m.method(all, move |this: Type, flags: Option<i32>| {
            Array::of(
                def.ty().array(),
                Query::new(this, flags).data_objects(def, None),
            )
        });
        m.method(one, move |this: Type, name: &Str, flags: Option<i32>| {
            Query::new(this, flags)
                .data_objects(def, Some(name))
                .into_iter()
                .next()
        });
    }
}

impl Method {
    /// Reflection converts nothing, so "no output" arrives as it is.
    fn invoke(&self, target: &Value, arguments: Option<&Array>) -> Result<Value> {
        let (method, arguments) = (self.0, arguments.map_or(Vec::new(), Array::to_vec));
        let fits = |(value, parameter): (&Value, &types::Parameter)| match value.ty() {
            Some(ty) => ty.is_assignable_to(parameter.ty),
            None => !parameter.ty.is_value_type(),
        };
        let has_target =
            method.is_static || psjit_core::convert::is_instance(target, method.declaring);
        if !has_target
            || arguments.len() != method.parameters.len()
            || !arguments.iter().zip(&method.parameters).all(fits)
        {
            return Err(exceptions::ARGUMENT.error(format!(
                "The target or the arguments do not suit '{}'.",
                method.name
            )));
        }
        let values: Vec<Value> = (!method.is_static)
            .then(|| target.clone())
            .into_iter()
            .chain(arguments)
            .collect();
        method
            .call(&values)
            .map(Value::or_null)
            .map_err(|cause: Unwind| TARGET_INVOCATION.error(cause.message()).caused_by(cause))
    }
}

fn callable_members(m: &mut Members) {
    m.property("DeclaringType: Type", |this: &Method| this.0.declaring);
    m.method("GetParameters(): ParameterInfo[]", |this: &Method| {
        let describe = |(position, parameter): (usize, &types::Parameter)| {
            let values = [
                parameter.ty.into(),
                parameter.name.into(),
                position.into(),
                parameter.is_optional.into(),
            ];
            Object::new(PARAMETER_INFO.ty().shape(), values)
        };
        Array::of(
            PARAMETER_INFO.ty().array(),
            this.0.parameters.iter().enumerate().map(describe),
        )
    });
}

fn method_members(m: &mut Members) {
    attributes::members(m, |this| {
        let declared = this
            .as_native()
            .and_then(|Method(it)| Some((it.declaring.script_class()?, Name::new(it.name))));
        declared.map_or(Ok(Vec::new()), |(class, name)| {
            class.method_attributes(name)
        })
    });
    m.property("Name: String", |this: &Method| this.0.name);
    m.property("ReturnType: Type", |this: &Method| this.0.returns);
    m.property("IsStatic: Boolean", |this: &Method| this.0.is_static);
    m.property("IsGenericMethod: Boolean", |this: &Method| {
        this.0.generic_arity() + this.0.type_arguments.len() > 0
    });
    callable_members(m);
    m.method("Invoke(Object, Object[]): Object", Method::invoke);
    m.method(
        "MakeGenericMethod(params Type[]): MethodInfo",
        |this: &Method, types: &Array| match types
            .iter()
            .map(|ty| ty.as_type())
            .collect::<Option<Vec<Type>>>()
        {
            Some(types) if types.len() == this.0.generic_arity() => Ok(Value::native(
                METHOD_INFO.ty(),
                Method(this.0.instantiate(&types)),
            )),
            _ => Err(exceptions::ARGUMENT.error("The type arguments do not suit the method.")),
        },
    );
}

fn constructor_members(m: &mut Members) {
    m.property("Name: String", || ".ctor");
    callable_members(m);
    m.method(
        "Invoke(Object[]): Object",
        |this: &Method, arguments: Option<&Array>| this.invoke(&Value::NULL, arguments),
    );
}

fn datum_members(m: &mut Members) {
    attributes::members(m, |this| {
        let declared = this
            .as_native()
            .and_then(|it: &Datum| Some((it.declaring.script_class()?, Name::of(&it.name))));
        declared.map_or(Ok(Vec::new()), |(class, name)| {
            class.property_attributes(name)
        })
    });
    m.property("Name: String", |this: &Datum| this.name.clone());
    m.property("DeclaringType: Type", |this: &Datum| this.declaring);
    m.method(
        "GetValue(Object): Object; GetValue(Object, Object[]): Object",
        |this: &Datum, target: &Value| match this.is_static {
            true => members::get_static(&this.declaring.into(), &this.name.clone().into()),
            false => members::property(target, Name::of(&this.name)).map(Option::unwrap_or_default),
        },
    );
    m.method(
        "SetValue(Object, Object): Void",
        |this: &Datum, target: &Value, value: Value| match this.is_static {
            true => members::set_static(&this.declaring.into(), &this.name.clone().into(), value),
            false => members::set(target, &this.name.clone().into(), value),
        },
    );
}

fn property_members(m: &mut Members) {
    datum_members(m);
    m.property("PropertyType: Type", |this: &Datum| this.ty);
    m.property("CanRead: Boolean", || true);
    m.property("CanWrite: Boolean", |this: &Datum| this.is_settable);
}

fn field_members(m: &mut Members) {
    datum_members(m);
    m.property("FieldType: Type", |this: &Datum| this.ty);
    m.property("IsStatic: Boolean", |this: &Datum| this.is_static);
}
