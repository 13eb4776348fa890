//! Finds the way from one type to another, in PowerShell's order of preference, and follows it.

use std::cell::RefCell;

use hashbrown::HashMap;

use super::{collections, enums, failure, numbers, numeric_text, objects, ranks};
use crate::error::Result;
use crate::name::Name;
use crate::scope::Reference;
use crate::types::{self, Delegate, Kind, Overload, Protocol, Type};
use crate::value::{Tag, Value};

#[derive(Clone, Copy)]
pub(super) enum Route {
    /// The value already has the type, or one derived from it.
    Same,
    /// `$null` gives the type's default.
    Default,
    Truth,
    Switch,
    Text,
    /// Between numbers, characters and enums, to the type with this tag.
    Number(Tag),
    ParseNumber(Tag),
    ParseChar,
    /// To the type inside a `Nullable`.
    Inner(Type),
    Wrap,
    Discard,
    Reference,
    CustomObject,
    TypeName,
    Uri,
    Xml,
    Delegate,
    Hashtable,
    Characters,
    /// Item by item, into this array or list type. A scalar is one item.
    Sequence(Type),
    EnumFromInteger,
    EnumFromText,
    EnumFromItems,
    /// `Parse`, a constructor or a cast operator.
    Method(&'static Overload),
    /// A collection's constructor, given an array of this type.
    Collection(&'static Overload, Type),
    Properties,
    /// A number converts as its text would.
    ThroughText,
}

type Routes = HashMap<(Type, Type), Option<Route>>;

thread_local! {
    static KNOWN: RefCell<Routes> = RefCell::default();
}

impl Route {
    /// The route from a type, or from `$null`, if there is one.
    #[inline]
    pub fn between(from: Option<Type>, to: Type) -> Option<Route> {
        let Some(from) = from else {
            return Route::from_null(to);
        };
        if from == to || to.is(&types::OBJECT) {
            return Some(Route::Same);
        }
        Route::to_primitive(from, to).or_else(|| Route::remembered(from, to))
    }

    fn from_null(to: Type) -> Option<Route> {
        match to.kind() {
            Kind::Primitive(Tag::String) => Some(Route::Text),
            Kind::Primitive(Tag::DateTime | Tag::TimeSpan) | Kind::Enum { .. } => None,
            Kind::Class if to.is(&types::OBJECT) => Some(Route::Same),
            Kind::Class if to.is(&types::VOID) => Some(Route::Discard),
            Kind::Class if to.is(&types::PS_REFERENCE) => Some(Route::Reference),
            Kind::Class if to.is_value_type() => None,
            _ => Some(Route::Default),
        }
    }

    #[inline]
    fn to_primitive(from: Type, to: Type) -> Option<Route> {
        let source = match from.kind() {
            Kind::Primitive(tag) => tag,
            Kind::Enum { .. } => Tag::Enum,
            _ => Tag::Object,
        };
        let is_number = |tag| numbers::is_numeric(tag) || tag == Tag::BigInt;
        match (source, to.tag()?) {
            (_, Tag::String) => Some(Route::Text),
            (_, Tag::Bool) => Some(Route::Truth),
            (Tag::Bool, Tag::Switch) => Some(Route::Switch),
            (Tag::String, Tag::Char) => Some(Route::ParseChar),
            (_, Tag::Char) if numbers::is_integer(source) || source == Tag::Enum => {
                Some(Route::Number(Tag::Char))
            }
            (_, tag) if !is_number(tag) => None,
            (Tag::String, tag) => Some(Route::ParseNumber(tag)),
            (Tag::Bool | Tag::Char | Tag::Enum, tag) => Some(Route::Number(tag)),
            (_, tag) => is_number(source).then_some(Route::Number(tag)),
        }
    }

    fn remembered(from: Type, to: Type) -> Option<Route> {
        if let Some(route) = KNOWN.with_borrow(|known| known.get(&(from, to)).copied()) {
            return route;
        }
        let route = Route::by_language(from, to).or_else(|| Route::by_members(from, to));
        KNOWN.with_borrow_mut(|known| known.insert((from, to), route));
        route
    }

    /// The conversions that PowerShell has rules of its own for.
    fn by_language(from: Type, to: Type) -> Option<Route> {
        let is_text = from.is(&types::STRING);
        Some(match to.kind() {
            _ if from.is_assignable_to(to) => Route::Same,
            Kind::Nullable(inner) => {
                Route::between(Some(from), inner).map(|_| Route::Inner(inner))?
            }
            Kind::Array { element, rank: 1 } if is_text && element.is(&types::CHAR) => {
                Route::Characters
            }
            Kind::Array { element, rank: 1 } if takes_items(from, element) => Route::Sequence(to),
            Kind::Enum { .. } if is_integral(from) => Route::EnumFromInteger,
            Kind::Enum { .. } if is_text => Route::EnumFromText,
            Kind::Enum { .. } if is_enumerable(from) => Route::EnumFromItems,
            Kind::Delegate if from.is(&types::SCRIPT_BLOCK) || is_method(from) => Route::Delegate,
            _ if to.is(&types::PS_OBJECT) => Route::Wrap,
            _ if to.is(&types::VOID) => Route::Discard,
            _ if to.is(&types::PS_REFERENCE) => Route::Reference,
            _ if to.is(&types::CUSTOM_OBJECT) => Route::CustomObject,
            _ if to.is(&types::ARRAY) => Route::Sequence(Type::object_array()),
            _ if to.is(&types::HASHTABLE) && from.is_a(&types::IDICTIONARY) => Route::Hashtable,
            _ if to.is(&types::TYPE) && is_text => Route::TypeName,
            _ if to.full_name() == "System.Uri" && is_text => Route::Uri,
            _ if to.full_name() == "System.Xml.XmlDocument" => Route::Xml,
            _ => return None,
        })
    }

    /// The conversions that either type's members offer.
    fn by_members(from: Type, to: Type) -> Option<Route> {
        let is_primitive = to.tag().is_some_and(|tag| tag <= Tag::Double);
        if to.kind() == Kind::Interface || to.is_open() {
            return None;
        }
        let parse = || {
            to.protocol(Protocol::Parse)
                .filter(|_| from.is(&types::STRING))
        };
        // A collection's constructor that takes a capacity is no conversion.
        let is_sized = is_integral(from) && to.is_a(&types::IENUMERABLE);
        let constructor = || best_taking(to.constructors(), from).filter(|_| !is_sized);
        let operator = |owner: Type, name| {
            let mut overloads = owner.static_member(Name::new(name)).overloads.clone();
            overloads.retain(|overload| overload.returns == to);
            best_taking(&overloads, from)
        };
        let has_properties = from.is_a(&types::IDICTIONARY) || from.is(&types::CUSTOM_OBJECT);
        let has_default = || {
            objects::default_constructor(to).is_some()
                || to.is_value_type() && from.is_a(&types::IDICTIONARY)
        };
        let is_number = from.tag().is_some_and(numbers::is_numeric);
        let reads_text =
            || to.element().is_none() && Route::between(Some(types::STRING.ty()), to).is_some();
        (parse().or_else(constructor).map(Route::Method))
            .or_else(|| Route::to_collection(from, to))
            .or_else(|| {
                let casts = [
                    (to, "op_Implicit"),
                    (to, "op_Explicit"),
                    (from, "op_Implicit"),
                    (from, "op_Explicit"),
                ];
                casts
                    .into_iter()
                    .find_map(|(owner, name)| operator(owner, name))
                    .map(Route::Method)
            })
            .or_else(|| {
                (has_properties && !is_primitive && has_default()).then_some(Route::Properties)
            })
            .or_else(|| (is_number && !is_primitive && reads_text()).then_some(Route::ThroughText))
    }

    /// A generic collection is made from whatever converts to an array of its elements.
    fn to_collection(from: Type, to: Type) -> Option<Route> {
        let &[element] = to.arguments() else {
            return None;
        };
        if !to.is_a(&types::IENUMERABLE) || !takes_items(from, element) {
            return None;
        }
        if to.is(&types::LIST) || to.is(&types::COLLECTION) {
            return Some(Route::Sequence(to));
        }
        let constructor = best_taking(to.constructors(), element.array())?;
        Some(Route::Collection(constructor, element.array()))
    }

    #[inline]
    pub fn follow(self, value: &Value, to: Type) -> Result<Value> {
        let text = || value.as_str().expect("the route starts from a string");
        Ok(match self {
            Route::Same if to.is(&types::OBJECT) => value.clone(),
            Route::Same => value.clone().unwrapped(),
            Route::Default => objects::default_of(to),
            Route::Truth => super::to_bool(value).into(),
            Route::Switch => Value::switch(super::to_bool(value)),
            Route::Text if super::nulls::is_null_string(value) => Value::NULL,
            Route::Text => super::to_string(value)?.into(),
            Route::Number(tag) => numbers::convert(value, to, tag)?,
            Route::ParseNumber(tag) => numeric_text::convert(value, text(), to, tag)?,
            Route::ParseChar => objects::to_char(value, text(), to)?,
            Route::Inner(inner) => super::to(value, inner)?,
            Route::Wrap => value.clone().wrapped(),
            Route::Discard => Value::NO_OUTPUT,
            Route::Reference => Reference::boxing(value.clone()),
            Route::CustomObject => objects::custom_object(value)?,
            Route::TypeName => objects::to_type(value)?.into(),
            Route::Uri => objects::to_uri(value, to)?,
            Route::Xml => objects::to_xml(value, to)?,
            Route::Delegate => {
                Delegate::create(to, value).ok_or_else(|| failure::impossible(value, to))?
            }
            Route::Hashtable => collections::to_hashtable(value)?,
            Route::Characters => collections::characters(text(), to),
            Route::Sequence(sequence) => collections::to_sequence(value, sequence)?,
            Route::EnumFromInteger => enums::from_integer(value, to)?,
            Route::EnumFromText => enums::from_text(value, to)?,
            Route::EnumFromItems => enums::from_items(value, to)?,
            Route::Method(method) => objects::by_method(method, value, to)?,
            Route::Collection(constructor, array) => {
                objects::by_method(constructor, &collections::to_sequence(value, array)?, to)?
            }
            Route::Properties => objects::from_properties(value, to)?,
            Route::ThroughText => super::to(&super::to_string(value)?.into(), to)?,
        })
    }
}

fn is_integral(ty: Type) -> bool {
    ty.tag().is_some_and(numbers::is_integer) || matches!(ty.kind(), Kind::Enum { .. })
}

fn is_method(ty: Type) -> bool {
    ty.name().starts_with("PSMethod")
}

/// Whether the language unrolls values of the type.
pub(super) fn is_enumerable(ty: Type) -> bool {
    let stays_whole = ty.is(&types::STRING) || ty.is_a(&types::IDICTIONARY);
    !stays_whole && (ty.is_a(&types::IENUMERABLE) || ty.is_a(&types::IENUMERATOR))
}

fn takes_items(from: Type, element: Type) -> bool {
    is_enumerable(from) || Route::between(Some(from), element).is_some()
}

/// The overload of one parameter that reflection would pick for an argument of this type: it may
/// widen a primitive, but converts nothing else.
fn best_taking(overloads: &[&'static Overload], from: Type) -> Option<&'static Overload> {
    let distance = |overload: &Overload| {
        let [only] = &*overload.parameters else {
            return None;
        };
        match (from.tag(), only.ty.tag()) {
            _ if only.ty == from => Some(0),
            (Some(own), Some(wanted)) => {
                (wanted != Tag::Decimal && ranks::widens(own, wanted)).then_some(wanted as usize)
            }
            _ => (from.is_assignable_to(only.ty)).then(|| 64 - only.ty.ancestry().count().min(32)),
        }
    };
    let fitting = overloads
        .iter()
        .filter_map(|&overload| Some((distance(overload)?, overload)));
    fitting
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, overload)| overload)
}
