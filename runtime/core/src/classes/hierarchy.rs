//! What classes extend and implement, and the order in which they are therefore defined.

use std::rc::Rc;

use psjit_frontend::ast::{self, ExprKind, TypeName};
use psjit_frontend::visit::{Node, Walk};

use super::{Class, Home, interfaces};
use crate::error::Result;
use crate::types::{self, Kind, Type};

/// A class that has a type and bases, but no members yet.
pub(super) struct Heading<'a> {
    pub syntax: &'a Rc<ast::ClassDefinition>,
    pub ty: Type,
    pub interfaces: Vec<Type>,
}

pub(super) fn define_all(home: &Home, classes: &[&Rc<ast::ClassDefinition>]) -> Result<()> {
    let declare = |&syntax| Heading {
        syntax,
        ty: Type::declare_class(&(syntax as &Rc<ast::ClassDefinition>).name),
        interfaces: Vec::new(),
    };
    let mut headings: Vec<Heading> = classes.iter().map(declare).collect();
    headings.iter().for_each(|heading| home.publish(heading.ty));
    for heading in &mut headings {
        resolve_bases(home, heading)?;
    }
    headings.sort_by_key(|heading| heading.ty.ancestry().count());
    for heading in &headings {
        Class::define(home, heading)?;
    }
    headings.iter().try_for_each(|heading| {
        check_default_constructor(home, heading)?;
        check_mentioned_types(home, heading.syntax)?;
        interfaces::check(home, heading)
    })
}

fn resolve_bases(home: &Home, heading: &mut Heading) -> Result<()> {
    for (index, written) in heading.syntax.bases.iter().enumerate() {
        let base = home.resolve(written)?;
        let (id, reason) = match base.kind() {
            Kind::Interface => {
                heading.interfaces.push(base);
                continue;
            }
            _ if index > 0 => (
                "InterfaceNameExpected",
                "only interfaces follow the base class",
            ),
            Kind::Array { .. } => ("SubtypeArray", "it is an array"),
            _ if base.is_open() => ("SubtypeUnclosedGeneric", "it lacks type arguments"),
            _ if is_sealed(base) => ("SealedBaseClass", "it is sealed"),
            _ if base.ancestry().any(|ty| ty == heading.ty) => {
                ("TypeCreationError", "it would be its own base")
            }
            _ => {
                heading.ty.extend(base);
                continue;
            }
        };
        let message = format!("[{}] cannot extend [{base}]: {reason}.", heading.ty);
        return Err(home.error(id, written.span, message));
    }
    Ok(())
}

fn is_sealed(ty: Type) -> bool {
    ty.is_value_type()
        || ty.is(&types::STRING)
        || ty.kind() == Kind::Delegate
        || matches!(
            ty.full_name(),
            "System.Text.StringBuilder" | "System.Version"
        )
}

fn check_default_constructor(home: &Home, heading: &Heading) -> Result<()> {
    let is_constructor =
        |method: &ast::MethodDefinition| method.is_constructor && !method.is_static;
    let inherited = heading.ty.base().map_or(&[][..], Type::constructors);
    let needs_arguments = |overload: &&types::Overload| {
        let mut parameters = overload.parameters.iter();
        parameters.any(|parameter| !parameter.is_optional && !parameter.is_params)
    };
    if heading.syntax.methods.iter().any(is_constructor)
        || inherited.is_empty()
        || !inherited.iter().all(needs_arguments)
    {
        return Ok(());
    }
    let message = format!(
        "[{}] needs a constructor, as those of its base take arguments.",
        heading.ty
    );
    Err(home.error("BaseClassNoDefaultCtor", heading.syntax.span, message))
}

/// A method cannot name a type that does not exist yet. A name that may be in a namespace of .NET
/// is let through, so that a type which psjit lacks fails only if the method gets that far.
fn check_mentioned_types(home: &Home, class: &ast::ClassDefinition) -> Result<()> {
    let mut unknown = None;
    for method in class
        .methods
        .iter()
        .filter(|_| home.script.namespaces.is_empty())
    {
        Node::ScriptBlock(&method.body).walk(|node| {
            let Node::Expr(expression) = node else {
                return Walk::Descend;
            };
            if let ExprKind::Type(name @ TypeName::Simple(text)) = &expression.kind
                && !text.contains('.')
                && let Err(cause) = Type::resolve(name, &home.script)
                && crate::members::is_exception(&cause)
            {
                unknown.get_or_insert((expression.span, cause.message().to_string()));
            }
            Walk::Descend
        });
    }
    unknown.map_or(Ok(()), |(span, message)| {
        Err(home.error("TypeNotFound", span, message))
    })
}
