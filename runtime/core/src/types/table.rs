//! A type's table of members, which fills as names are looked up.

use std::cell::{OnceCell, RefCell};

use hashbrown::HashMap;

use super::declare::{Declaration, Role};
use super::{
    DynamicProperties, Form, Member, Members, OBJECT, Overload, Property, Type, delegate, names,
};
use crate::enumerate::Enumerator;
use crate::error::Result;
use crate::name::Name;
use crate::value::Value;

/// A method that the engine itself calls.
#[derive(Clone, Copy)]
pub enum Protocol {
    /// `ToString()`
    ToString,
    /// `ToString(String, IFormatProvider)`
    Format,
    /// `Equals(Object)`
    Equals,
    /// `GetHashCode()`
    GetHashCode,
    /// `CompareTo(Object)`, or else any `CompareTo` with one parameter.
    CompareTo,
    /// `GetEnumerator()`
    GetEnumerator,
    /// `MoveNext()`
    MoveNext,
    /// `Dispose()`
    Dispose,
    /// A delegate's `Invoke`.
    Invoke,
    /// `static Parse(String)`
    Parse,
}

pub(super) struct MemberTable {
    declared: Members,
    /// The members of a type that a script has defined.
    pub methods: Vec<&'static Overload>,
    pub properties: Vec<Property>,
    /// By name, and by whether it is static.
    found: RefCell<HashMap<(Name, bool), &'static Member>>,
    protocols: [OnceCell<Option<&'static Overload>>; Protocol::Parse as usize + 1],
    listed: [OnceCell<Vec<&'static Property>>; 2],
}

impl MemberTable {
    pub(super) fn new(ty: Type) -> MemberTable {
        let mut declared = Members::new(ty);
        if let Some(def) = ty.definition() {
            for declare in def.members.into_iter().chain(names::extensions_of(def)) {
                declare(&mut declared);
            }
            if let Form::Delegate(signature) = def.form {
                delegate::declare_invoke(&mut declared, signature);
            }
        }
        if matches!(ty.kind(), super::Kind::Array { .. }) {
            for declare in names::extensions_of(&super::EACH_ARRAY) {
                declare(&mut declared);
            }
        }
        MemberTable {
            declared,
            methods: Vec::new(),
            properties: ty.enum_info().map_or(Vec::new(), |info| info.constants(ty)),
            found: RefCell::default(),
            protocols: Default::default(),
            listed: Default::default(),
        }
    }

    fn own_member(&self, name: Name, is_static: bool) -> Member {
        let is_named = |own: &str| name.is(own) || (!own.is_ascii() && Name::new(own) == name);
        let is_wanted = |overload: &Overload, own| overload.is_static == is_static && is_named(own);
        let mut member = Member {
            property: self
                .properties
                .iter()
                .find(|own| is_wanted(own.getter, own.name))
                .cloned(),
            overloads: self
                .methods
                .iter()
                .copied()
                .filter(|own| is_wanted(own, own.name))
                .collect(),
        };
        let mut setter = None;
        for declaration in &self.declared.declarations {
            if declaration.is_static != is_static || !declaration.is_named(name) {
                continue;
            }
            let overload = declaration.read(self.declared.ty());
            match declaration.role {
                Role::Setter => setter = setter.or(Some(overload)),
                Role::Getter | Role::Constant => {
                    member.property.get_or_insert(Property {
                        name: overload.name,
                        ty: overload.returns,
                        is_constant: declaration.role == Role::Constant,
                        getter: overload,
                        setter: None,
                    });
                }
                Role::Method | Role::IndexGetter | Role::IndexSetter => member.add(overload),
            }
        }
        if let Some(property) = &mut member.property {
            property.setter = property.setter.or(setter);
        }
        member
    }
}

impl Member {
    fn add(&mut self, overload: &'static Overload) {
        let is_conversion = matches!(overload.name, "op_Implicit" | "op_Explicit");
        let hides = |known: &&Overload| {
            known.has_signature_of(overload)
                && (!is_conversion || known.returns == overload.returns)
        };
        if !self.overloads.iter().any(hides) {
            self.overloads.push(overload);
        }
    }
}

impl Declaration {
    fn name(&self) -> &'static str {
        match self.role {
            Role::IndexGetter => "get_Item",
            Role::IndexSetter => "set_Item",
            _ => self
                .signature
                .split(['(', '[', ':'])
                .next()
                .unwrap_or_default(),
        }
    }

    fn is_named(&self, name: Name) -> bool {
        let Some(wanted) = name.text().as_ascii() else {
            return false;
        };
        if matches!(self.role, Role::IndexGetter | Role::IndexSetter) {
            return wanted.eq_ignore_ascii_case(self.name());
        }
        self.signature
            .split_at_checked(wanted.len())
            .is_some_and(|(own, rest)| {
                rest.starts_with(['(', '[', ':']) && own.eq_ignore_ascii_case(wanted)
            })
    }

    fn read(&self, ty: Type) -> &'static Overload {
        let mut overload = Overload::parse(ty, self.signature, self.body);
        overload.name = self.name();
        overload.is_static = self.is_static;
        overload.is_hidden = self.signature.ends_with(" hidden");
        if matches!(self.role, Role::Setter | Role::IndexSetter) {
            overload = overload.into_setter();
        }
        Box::leak(Box::new(overload))
    }
}

impl Type {
    #[inline]
    pub(super) fn table(self) -> &'static MemberTable {
        self.0.members.get_or_init(|| MemberTable::new(self))
    }

    /// The instance property and methods of a name. Fields are in the type's shape instead.
    pub fn member(self, name: Name) -> &'static Member {
        self.lookup(name, false)
    }

    /// The static property and methods of a name. Constructors are called `new`.
    pub fn static_member(self, name: Name) -> &'static Member {
        self.lookup(name, true)
    }

    pub fn constructors(self) -> &'static [&'static Overload] {
        &self.static_member(crate::name!("new")).overloads
    }

    fn lookup(self, name: Name, is_static: bool) -> &'static Member {
        let table = self.table();
        if let Some(&known) = table.found.borrow().get(&(name, is_static)) {
            return known;
        }
        let mut member = table.own_member(name, is_static);
        if let Some(base) = self.base().filter(|_| !(is_static && name.is("new"))) {
            let inherited = base.lookup(name, is_static);
            member.property = member.property.or_else(|| inherited.property.clone());
            inherited
                .overloads
                .iter()
                .for_each(|overload| member.add(overload));
        }
        let member = &*Box::leak(Box::new(member));
        table.found.borrow_mut().insert((name, is_static), member);
        member
    }

    /// The type's own way to do something. What it only inherits from `object` does not count.
    #[inline]
    pub fn protocol(self, protocol: Protocol) -> Option<&'static Overload> {
        *self.table().protocols[protocol as usize].get_or_init(|| self.find_protocol(protocol))
    }

    #[cold]
    fn find_protocol(self, protocol: Protocol) -> Option<&'static Overload> {
        let find = |name: &str, is_wanted: &dyn Fn(&[super::Parameter]) -> bool| {
            let member = self.lookup(Name::new(name), matches!(protocol, Protocol::Parse));
            let is_own = |overload: &&Overload| {
                !overload.declaring.is(&OBJECT) && is_wanted(&overload.parameters)
            };
            member.overloads.iter().copied().find(is_own)
        };
        let plain = |name| find(name, &|parameters| parameters.is_empty());
        let taking = |name, def| {
            find(
                name,
                &|parameters| matches!(parameters, [only] if only.ty.is(def)),
            )
        };
        match protocol {
            Protocol::ToString => plain("ToString"),
            Protocol::Format => find("ToString", &|parameters| {
                parameters.len() == 2 && parameters[0].ty.is(&super::STRING)
            }),
            Protocol::Equals => taking("Equals", &OBJECT),
            Protocol::GetHashCode => plain("GetHashCode"),
            Protocol::CompareTo => taking("CompareTo", &OBJECT)
                .or_else(|| find("CompareTo", &|parameters| parameters.len() == 1)),
            Protocol::GetEnumerator => plain("GetEnumerator"),
            Protocol::MoveNext => plain("MoveNext"),
            Protocol::Dispose => plain("Dispose"),
            Protocol::Invoke => find("Invoke", &|_| true),
            Protocol::Parse => taking("Parse", &super::STRING),
        }
    }

    /// The computed instance properties, with the type's own before those of its bases.
    pub fn properties(self) -> &'static [&'static Property] {
        self.list_properties(false)
    }

    pub fn static_properties(self) -> &'static [&'static Property] {
        self.list_properties(true)
    }

    fn list_properties(self, is_static: bool) -> &'static [&'static Property] {
        self.table().listed[usize::from(is_static)].get_or_init(|| {
            let names = self.member_names(is_static, |role| {
                matches!(role, Role::Getter | Role::Constant)
            });
            names
                .into_iter()
                .filter_map(|name| self.lookup(name, is_static).property.as_ref())
                .collect()
        })
    }

    /// The overloads of each instance method.
    pub fn methods(self) -> Vec<&'static [&'static Overload]> {
        self.list_methods(false)
    }

    pub fn static_methods(self) -> Vec<&'static [&'static Overload]> {
        self.list_methods(true)
    }

    fn list_methods(self, is_static: bool) -> Vec<&'static [&'static Overload]> {
        let names = self.member_names(is_static, |role| role == Role::Method);
        let overloads = names
            .into_iter()
            .map(|name| &self.lookup(name, is_static).overloads[..]);
        overloads
            .filter(|overloads| !overloads.is_empty())
            .collect()
    }

    fn member_names(self, is_static: bool, is_wanted: fn(Role) -> bool) -> Vec<Name> {
        let mut names = indexmap::IndexSet::<Name>::new();
        for table in self.ancestry().map(Type::table) {
            let declared = table.declared.declarations.iter();
            let declared = declared.filter(|own| own.is_static == is_static && is_wanted(own.role));
            let defined = table.methods.iter().map(|method| method.name);
            let defined = defined.chain(table.properties.iter().map(|property| property.name));
            names.extend(
                declared
                    .map(Declaration::name)
                    .chain(defined)
                    .map(Name::new),
            );
        }
        names.into_iter().collect()
    }

    pub fn dynamic_properties(self) -> Option<&'static dyn DynamicProperties> {
        self.ancestry().find_map(|ty| ty.table().declared.dynamic)
    }

    /// Whether the type has declared itself [`Members::enumerable`].
    pub(crate) fn has_native_items(self) -> bool {
        self.ancestry()
            .any(|ty| ty.table().declared.enumerate.is_some())
    }

    pub(crate) fn native_items(self, this: &Value) -> Option<Result<Box<dyn Enumerator>>> {
        self.ancestry()
            .find_map(|ty| ty.table().declared.enumerate)
            .map(|items| items(this))
    }
}
