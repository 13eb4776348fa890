//! Types that scripts define: classes and enums.

use super::table::MemberTable;
use super::{ENUM, EnumInfo, EnumMember, Kind, OBJECT, Overload, Property, Type};
use crate::error::Result;
use crate::name::Name;
use crate::value::{Field, Tag, Value};

/// Checks a converted value before it goes into the validated field of that name.
pub type Validator = Box<dyn Fn(Name, &Value) -> Result<()>>;

/// What a class declares.
#[derive(Default)]
pub struct ClassDefinition {
    /// It must have been defined already.
    pub base: Option<Type>,
    pub interfaces: Vec<Type>,
    pub fields: Vec<Field>,
    /// Instance methods, static methods, and constructors, which are static and called `new`.
    pub methods: Vec<Overload>,
    /// Static fields, whose accessors own their storage.
    pub properties: Vec<Property>,
    pub validator: Option<Validator>,
}

impl Type {
    /// A class that can be mentioned, but not used until [`Type::define`] has completed it.
    pub fn declare_class(name: &str) -> Type {
        Type::create(
            name.into(),
            name.into(),
            None,
            Kind::Class,
            Some(OBJECT.ty()),
            &[],
        )
    }

    pub fn define(self, class: ClassDefinition) {
        self.0.base.set(class.base.or(self.base()));
        self.0
            .interfaces
            .get_or_init(|| self.close_interfaces(&class.interfaces));
        self.0.shape.get_or_init(|| self.make_shape(class.fields));
        self.0.members.get_or_init(|| {
            let mut table = MemberTable::new(self);
            table.methods = Vec::leak(class.methods).iter().collect();
            table.properties = class.properties;
            table.validator = class.validator;
            table
        });
    }

    pub fn define_enum(
        name: &str,
        underlying: Tag,
        members: Vec<EnumMember>,
        is_flags: bool,
    ) -> Type {
        let ty = Type::create(
            name.into(),
            name.into(),
            None,
            Kind::Enum { underlying },
            Some(ENUM.ty()),
            &[],
        );
        ty.0.enum_info
            .get_or_init(|| EnumInfo::new(members, is_flags));
        ty
    }

    /// Whether a script defined the type.
    pub fn is_script_defined(self) -> bool {
        self.definition().is_none() && matches!(self.kind(), Kind::Class | Kind::Enum { .. })
    }

    /// Applies the validation attributes that this class or a base has on a field.
    pub fn validate_field(self, name: Name, value: &Value) -> Result<()> {
        let mut validators = self
            .ancestry()
            .filter_map(|ty| ty.table().validator.as_ref());
        validators.try_for_each(|validate| validate(name, value))
    }
}
