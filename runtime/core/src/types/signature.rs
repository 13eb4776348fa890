//! Reads the notation in which members are declared: `Join(String, params Object[]): String`.

use std::cell::RefCell;

use super::{Kind, OBJECT, Parameter, Type, TypeDef, names};
use crate::value::{Field, FieldKind};

/// A type that may mention the type parameters of a generic method.
#[derive(Clone)]
pub(super) enum Pattern {
    Exact(Type),
    Variable(usize),
    Array(Box<Pattern>, u8),
    Generic(&'static TypeDef, Vec<Pattern>),
}

impl Pattern {
    /// The type for these type arguments. A missing one is `object`.
    pub(super) fn instantiate(&self, arguments: &[Type]) -> Type {
        match self {
            Pattern::Exact(ty) => *ty,
            Pattern::Variable(index) => arguments
                .get(*index)
                .copied()
                .unwrap_or_else(|| OBJECT.ty()),
            Pattern::Array(element, rank) => element.instantiate(arguments).array_of_rank(*rank),
            Pattern::Generic(def, own) => def.of(&own
                .iter()
                .map(|own| own.instantiate(arguments))
                .collect::<Vec<_>>()),
        }
    }

    /// Whether this is a generic type that mentions a type parameter of the method.
    pub(super) fn is_open_generic(&self) -> bool {
        let is_open = |own: &Pattern| matches!(own, Pattern::Variable(_)) || own.is_open_generic();
        matches!(self, Pattern::Generic(_, arguments) if arguments.iter().any(is_open))
    }

    /// Notes, for each type parameter, the types that would make `actual` fit the pattern.
    pub(super) fn infer(&self, actual: Type, found: &mut [Vec<Type>]) {
        match (self, actual.kind()) {
            (Pattern::Variable(index), _) => found[*index].push(actual),
            (Pattern::Array(pattern, _), Kind::Array { element, .. }) => {
                pattern.infer(element, found)
            }
            (Pattern::Generic(def, patterns), _) => {
                let arguments = actual.as_instance_of(def).map_or(&[][..], Type::arguments);
                for (pattern, &argument) in patterns.iter().zip(arguments) {
                    pattern.infer(argument, found);
                }
            }
            _ => {}
        }
    }
}

/// Splits `head[inside]` at the bracket that the last one closes.
pub(super) fn split_brackets(text: &str) -> Option<(&str, &str)> {
    let body = text.strip_suffix(']')?;
    let mut depth = 1;
    let open = body.rfind(|c| {
        depth += i32::from(c == ']') - i32::from(c == '[');
        depth == 0
    })?;
    Some((&body[..open], &body[open + 1..]))
}

/// Splits at the commas that are outside brackets.
pub(super) fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == ',' && depth == 0
    };
    text.split(is_separator)
        .map(str::trim)
        .filter(|item| !item.is_empty())
}

/// The parts of `Name(Parameters): Type`, of which the last two may be missing.
pub(super) fn split(signature: &str) -> (&str, &str, &str) {
    let (head, ty) = signature.split_once(':').unwrap_or((signature, ""));
    let (name, parameters) = head.split_once('(').unwrap_or((head, ""));
    let ty = ty
        .trim()
        .trim_end_matches(" hidden")
        .trim_end_matches(" settable");
    (
        name.trim().trim_start_matches("static "),
        parameters.trim_end_matches(')'),
        ty,
    )
}

/// Reads type names inside one signature of a type.
pub(super) struct Notation<'a> {
    owner: Type,
    /// The method's own type parameters, in the order in which they appear.
    pub(super) variables: Vec<&'a str>,
}

impl<'a> Notation<'a> {
    pub(super) fn new(owner: Type) -> Notation<'a> {
        Notation {
            owner,
            variables: Vec::new(),
        }
    }

    pub(super) fn exact(&mut self, text: &'a str) -> Type {
        self.pattern(text).instantiate(&[])
    }

    pub(super) fn parameter(&mut self, text: &'a str) -> (Parameter, Pattern) {
        let bare = text
            .trim_start_matches("params ")
            .trim_start_matches("ref ");
        let pattern = self.pattern(bare.trim_end_matches('?'));
        let parameter = Parameter {
            is_params: text.starts_with("params "),
            is_ref: text.starts_with("ref "),
            is_optional: text.ends_with('?'),
            ..Parameter::new(pattern.instantiate(&[]))
        };
        (parameter, pattern)
    }

    pub(super) fn pattern(&mut self, text: &'a str) -> Pattern {
        let Some((head, inside)) = split_brackets(text) else {
            return self.simple(text);
        };
        if inside.bytes().all(|byte| byte == b',') {
            return Pattern::Array(Box::new(self.pattern(head)), inside.len() as u8 + 1);
        }
        let arguments: Vec<Pattern> = split_list(inside).map(|text| self.pattern(text)).collect();
        match names::by_short_name(head, arguments.len()) {
            Some(def) => Pattern::Generic(def, arguments),
            None => Pattern::Exact(opaque(text)),
        }
    }

    fn simple(&mut self, name: &'a str) -> Pattern {
        let parameters = self
            .owner
            .definition()
            .map_or(&[][..], |def| def.parameters);
        if let Some(index) = parameters.iter().position(|&parameter| parameter == name) {
            return Pattern::Exact(Pattern::Variable(index).instantiate(self.owner.arguments()));
        }
        if name == "Self" || name == self.owner.name() {
            return Pattern::Exact(self.owner);
        }
        if matches!(name.as_bytes(), [b'T'] | [b'T', b'A'..=b'Z' | b'0'..=b'9', ..]) {
            let known = self.variables.iter().position(|&variable| variable == name);
            return Pattern::Variable(known.unwrap_or_else(|| {
                self.variables.push(name);
                self.variables.len() - 1
            }));
        }
        let namespace = self
            .owner
            .definition()
            .and_then(|def| def.name.rsplit_once('.'));
        let neighbour = namespace.and_then(|(namespace, _)| names::in_namespace(namespace, name));
        let def = neighbour.or_else(|| names::by_short_name(name, 0));
        Pattern::Exact(def.map_or_else(|| opaque(name), TypeDef::ty))
    }
}

/// A stand-in for a type that a signature mentions and no library has. Nothing converts to it.
fn opaque(name: &str) -> Type {
    thread_local!(static MADE: RefCell<Vec<Type>> = const { RefCell::new(Vec::new()) });
    MADE.with_borrow_mut(|made| {
        made.iter()
            .copied()
            .find(|ty| ty.name() == name)
            .unwrap_or_else(|| {
                let ty = Type::create(name.into(), name.into(), None, Kind::Interface, None, &[]);
                made.push(ty);
                ty
            })
    })
}

impl Type {
    pub(super) fn declared_fields(self) -> Vec<Field> {
        let field = |text: &&'static str| {
            let (name, _, ty) = split(text);
            let kind = FieldKind::Typed {
                ty: if ty.is_empty() {
                    OBJECT.ty()
                } else {
                    Notation::new(self).exact(ty)
                },
                is_read_only: !text.contains(" settable"),
                is_hidden: text.ends_with(" hidden"),
                is_validated: false,
            };
            Field::new(name, kind)
        };
        self.definition()
            .map_or(Vec::new(), |def| def.fields.iter().map(field).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::{DICTIONARY, INT32, LIST, STRING};

    #[test]
    fn splits_signatures() {
        let (name, parameters, returns) = split("static Join(String, Func[T,T][]): String hidden");
        assert_eq!((name, returns), ("Join", "String"));
        assert_eq!(
            split_list(parameters).collect::<Vec<_>>(),
            ["String", "Func[T,T][]"]
        );
        assert_eq!(
            split_brackets("List[Int32[]][,]"),
            Some(("List[Int32[]]", ","))
        );
    }

    #[test]
    fn tells_the_types_parameters_from_the_methods() {
        let mut notation = Notation::new(LIST.of(&[INT32.ty()]));
        let pattern = notation.pattern("Dictionary[T,TOther[]]");
        assert_eq!(notation.variables, ["TOther"]);
        let ty = pattern.instantiate(&[STRING.ty()]);
        assert!(ty == DICTIONARY.of(&[INT32.ty(), STRING.ty().array()]));

        let mut found = [Vec::new()];
        pattern.infer(ty, &mut found);
        assert!(found[0] == [STRING.ty()]);
    }
}
