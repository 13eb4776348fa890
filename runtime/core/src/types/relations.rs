//! How types relate: bases, interfaces and variance.

use super::signature::Notation;
use super::*;
use crate::value::{Field, FieldKind};

impl Type {
    pub fn is_value_type(self) -> bool {
        !self.is(&ENUM)
            && self
                .base()
                .is_some_and(|base| base.is(&VALUE_TYPE) || base.is(&ENUM))
    }

    /// Whether this is a value type with a field that scripts can assign.
    pub fn is_mutable_structure(self) -> bool {
        let is_settable = |field: &Field| {
            matches!(
                field.kind,
                FieldKind::Typed {
                    is_read_only: false,
                    ..
                }
            )
        };
        self.is_value_type() && self.shape().fields.iter().any(is_settable)
    }

    /// Whether this is a generic type that has been given no arguments.
    pub fn is_open(self) -> bool {
        self.arguments().is_empty() && self.0.def.is_some_and(|def| !def.parameters.is_empty())
    }

    /// Every interface that the type implements, directly or not.
    pub fn interfaces(self) -> &'static [Type] {
        self.0
            .interfaces
            .get_or_init(|| self.close_interfaces(&self.declared_interfaces()))
    }

    fn declared_interfaces(self) -> Vec<Type> {
        if let Kind::Array { element, rank: 1 } = self.kind() {
            return vec![ILIST_OF.of(&[element]), IREADONLY_LIST_OF.of(&[element])];
        }
        let names = self.0.def.map_or("", |def| def.interfaces);
        names
            .split_whitespace()
            .map(|name| Notation::new(self).exact(name))
            .collect()
    }

    pub(super) fn close_interfaces(self, declared: &[Type]) -> Box<[Type]> {
        let mut all = self
            .base()
            .map_or(Vec::new(), |base| base.interfaces().to_vec());
        for interface in declared {
            for &ty in std::iter::once(interface).chain(interface.interfaces()) {
                if !all.contains(&ty) {
                    all.push(ty);
                }
            }
        }
        all.into()
    }

    /// The type itself, a base or an interface that was made from a definition: the
    /// `IEnumerable[int]` of a `List[int]`.
    pub fn as_instance_of(self, def: &TypeDef) -> Option<Type> {
        match def.form {
            Form::Interface if !self.is(def) => {
                self.interfaces().iter().copied().find(|ty| ty.is(def))
            }
            _ => self.ancestry().find(|ty| ty.is(def)),
        }
    }

    /// Whether the type is, extends or implements a definition, with whatever type arguments.
    pub fn is_a(self, def: &TypeDef) -> bool {
        self.as_instance_of(def).is_some()
    }

    /// Whether the language enumerates the type's instances, given that they are not strings.
    #[inline]
    pub fn unrolls(self) -> bool {
        *self.0.unrolls.get_or_init(|| {
            let stays_whole = self.is_a(&IDICTIONARY)
                || self
                    .ancestry()
                    .any(|ty| ty.full_name() == "System.Xml.XmlNode");
            !stays_whole
                && (self.is_a(&IENUMERABLE) || self.is_a(&IENUMERATOR) || self.has_native_items())
        })
    }

    /// Whether the type is a span, which exists only as a parameter.
    pub fn is_span(self) -> bool {
        self.is(&SPAN) || self.is(&READONLY_SPAN)
    }

    /// Whether a value of this type is a `target`: by inheritance, an interface or variance.
    pub fn is_assignable_to(self, target: Type) -> bool {
        if self == target || target.is(&OBJECT) {
            return true;
        }
        match (self.kind(), target.kind()) {
            (_, Kind::Interface) => {
                self.varies_to(target) || self.interfaces().iter().any(|ty| ty.varies_to(target))
            }
            (
                Kind::Array { element, rank },
                Kind::Array {
                    element: wanted,
                    rank: wanted_rank,
                },
            ) => rank == wanted_rank && element.is_reference_to(wanted),
            (Kind::Delegate, Kind::Delegate) => self.varies_to(target),
            (_, Kind::Nullable(inner)) => self == inner,
            _ => self.ancestry().any(|ty| ty == target),
        }
    }

    /// Variance applies only where no boxing would be needed.
    fn is_reference_to(self, target: Type) -> bool {
        self == target || (!self.is_value_type() && self.is_assignable_to(target))
    }

    fn varies_to(self, target: Type) -> bool {
        let Some(def) = target.0.def.filter(|def| self.is(def) && !target.is_open()) else {
            return self == target;
        };
        let is_one_of = |defs: &[&TypeDef]| defs.iter().any(|def| self.is(def));
        let gives = is_one_of(&[
            &IENUMERABLE_OF,
            &IENUMERATOR_OF,
            &IREADONLY_COLLECTION_OF,
            &IREADONLY_LIST_OF,
        ]);
        let takes = self.kind() == Kind::Delegate
            || is_one_of(&[&ICOMPARABLE_OF, &ICOMPARER_OF, &IEQUALITY_COMPARER_OF]);
        let pairs = self.arguments().iter().zip(target.arguments());
        pairs.zip(def.parameters).all(|((&own, &wanted), &name)| {
            if gives || matches!(name, "TResult" | "TOutput") {
                own.is_reference_to(wanted)
            } else {
                own == wanted || (takes && wanted.is_reference_to(own))
            }
        })
    }
}
