//! Rules for what is declared: parameters, classes and enums.

use std::ops::RangeInclusive;

use super::Checker;
use super::expressions::{integer_value, needs_running};
use crate::ast::{
    Annotation, ClassDefinition, EnumDefinition, ExprKind, MethodDefinition, Parameter,
    ScriptBlock, StatementKind, TypeName, TypeRef,
};

const ALREADY_DEFINED: &str = "MemberAlreadyDefined";

impl Checker {
    pub(super) fn script_block(&mut self, block: &ScriptBlock) {
        let variables = block
            .parameters()
            .iter()
            .map(|parameter| &parameter.variable);
        self.distinct(
            "DuplicateFormalParameter",
            "a parameter",
            variables.map(|variable| (&variable.name, variable.span)),
        );
        for constraint in block.parameters().iter().flat_map(constraints) {
            self.storable(constraint);
        }
        let statements = block
            .named_blocks()
            .flat_map(|named| &named.body.statements);
        let types = statements.filter_map(|statement| match &statement.kind {
            StatementKind::Class(class) => Some((&class.name, class.span)),
            StatementKind::Enum(definition) => Some((&definition.name, definition.span)),
            _ => None,
        });
        self.distinct(ALREADY_DEFINED, "a type", types);
    }

    fn storable(&mut self, constraint: &TypeRef) {
        if constraint.name.is("void") {
            self.report(
                "VoidTypeConstraintNotAllowed",
                constraint.span,
                "nothing can be stored as `[void]`",
            );
        }
    }

    pub(super) fn class(&mut self, class: &ClassDefinition) {
        let properties = class
            .properties
            .iter()
            .map(|property| (&property.name, property.span));
        self.distinct(ALREADY_DEFINED, "a property", properties);
        let methods = class
            .methods
            .iter()
            .map(|method| (signature(method), method.span));
        self.distinct(ALREADY_DEFINED, "a method", methods);
        for constraint in class
            .properties
            .iter()
            .filter_map(|property| property.property_type.as_ref())
        {
            self.storable(constraint);
        }
        for method in &class.methods {
            self.method_header(method);
            self.method_body(class, method);
        }
    }

    fn method_header(&mut self, method: &MethodDefinition) {
        let parameters = method.body.parameters();
        if method.is_constructor {
            if let Some(return_type) = &method.return_type {
                self.report(
                    "ConstructorCantHaveReturnType",
                    return_type.span,
                    "a constructor has no return type",
                );
            }
            if let Some(first) = parameters.first().filter(|_| method.is_static) {
                self.report(
                    "StaticConstructorCantHaveParameters",
                    first.span,
                    "a static constructor takes no parameters",
                );
            }
        }
        for parameter in parameters {
            if let Some(second) = constraints(parameter).nth(1) {
                self.report(
                    "MultipleTypeConstraintsOnMethodParam",
                    second.span,
                    "a method's parameter can have only one type",
                );
            }
            for annotation in &parameter.annotations {
                if let Annotation::Attribute(attribute) = annotation {
                    self.report(
                        "AttributeNotAllowedOnDeclaration",
                        attribute.span,
                        "a method's parameter cannot have attributes",
                    );
                }
            }
        }
    }

    pub(super) fn enumeration(&mut self, definition: &EnumDefinition) {
        let members = definition
            .members
            .iter()
            .map(|member| (&member.name, member.span));
        self.distinct(ALREADY_DEFINED, "a member", members);
        let range = match &definition.underlying_type {
            None => signed(32),
            Some(underlying) if let Some(range) = integer_range(&underlying.name) => range,
            Some(underlying) => {
                return self.report(
                    "InvalidUnderlyingType",
                    underlying.span,
                    "an enum is based on an integer type",
                );
            }
        };
        // Only literals are followed here. What depends on other types is known when they are.
        let mut next = Some(0);
        for member in &definition.members {
            let value = match &member.value {
                None => next,
                Some(value) if let ExprKind::Number(number) = &value.kind => {
                    integer_value(&number.value)
                }
                Some(value) => {
                    if needs_running(value) {
                        self.report(
                            "EnumeratorValueMustBeConstant",
                            value.span,
                            "an enum's value must be a constant",
                        );
                    }
                    None
                }
            };
            if value.is_some_and(|value| !range.contains(&value)) {
                let message = format!(
                    "the value of `{}` does not fit the enum's type",
                    member.name
                );
                self.report("EnumeratorValueOutOfBounds", member.span, message);
            }
            next = value.map(|value| value.saturating_add(1));
        }
    }
}

fn constraints(parameter: &Parameter) -> impl Iterator<Item = &TypeRef> {
    parameter
        .annotations
        .iter()
        .filter_map(|annotation| match annotation {
            Annotation::Type(constraint) => Some(constraint),
            Annotation::Attribute(_) => None,
        })
}

/// What tells overloads apart. A static constructor can stand beside an instance's.
fn signature(method: &MethodDefinition) -> String {
    let type_of = |parameter| {
        constraints(parameter)
            .next()
            .map_or("object".to_owned(), |found| found.name.to_string())
    };
    let types: Vec<_> = method.body.parameters().iter().map(type_of).collect();
    let modifier = if method.is_static { "static " } else { "" };
    format!("{modifier}{}({})", method.name, types.join(", "))
}

fn signed(bits: u32) -> RangeInclusive<i128> {
    -(1 << (bits - 1))..=(1 << (bits - 1)) - 1
}

fn unsigned(bits: u32) -> RangeInclusive<i128> {
    0..=(1 << bits) - 1
}

fn integer_range(name: &TypeName) -> Option<RangeInclusive<i128>> {
    let name = name.to_string().to_ascii_lowercase();
    Some(match name.trim_start_matches("system.") {
        "sbyte" => signed(8),
        "byte" => unsigned(8),
        "short" | "int16" => signed(16),
        "ushort" | "uint16" => unsigned(16),
        "int" | "int32" => signed(32),
        "uint" | "uint32" => unsigned(32),
        "long" | "int64" => signed(64),
        "ulong" | "uint64" => unsigned(64),
        _ => return None,
    })
}
