//! Types that scripts define: classes and enums.

use super::table::MemberTable;
use super::{ENUM, EnumInfo, EnumMember, Kind, OBJECT, Overload, Property, Type};
use crate::classes::Class;
use crate::value::{Field, Tag};

/// What a class declares.
pub struct ClassDefinition<'a> {
    pub class: &'static Class,
    pub interfaces: &'a [Type],
    pub fields: Vec<Field>,
    /// Instance methods, static methods, and constructors, which are static and called `new`.
    pub methods: Vec<Overload>,
    /// Static fields, whose accessors own their storage.
    pub properties: Vec<Property>,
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

    /// Gives a declared class its base.
    pub fn extend(self, base: Type) {
        self.0.base.set(Some(base));
    }

    /// Completes a class, whose base must be complete.
    pub fn define(self, class: ClassDefinition) {
        if let Some(base) = self.base() {
            self.0.kind.set(base.kind());
            self.0.arguments.set(base.arguments());
        }
        self.0.class.set(Some(class.class));
        self.0
            .interfaces
            .get_or_init(|| self.close_interfaces(class.interfaces));
        self.0.shape.get_or_init(|| self.make_shape(class.fields));
        self.0.members.get_or_init(|| {
            let mut table = MemberTable::new(self);
            table.methods = Vec::leak(class.methods).iter().collect();
            table.properties = class.properties;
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
        self.definition().is_none() && !matches!(self.kind(), Kind::Array { .. })
    }

    /// The class, if a script defined the type as one.
    #[inline]
    pub fn script_class(self) -> Option<&'static Class> {
        self.0.class.get()
    }
}
