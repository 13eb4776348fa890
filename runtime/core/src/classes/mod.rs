//! Classes and enums that scripts define.
//!
//! A definition becomes a type when the block that holds it first starts, and stays that type, with
//! its static fields, on later runs. Only changed text makes a new one.

mod class;
mod constructor;
mod enums;
mod fields;
mod hierarchy;
mod instance;
mod interfaces;
mod statics;

use std::cell::RefCell;
use std::rc::Rc;

pub use class::Class;
pub use constructor::{Constructor, base_of, construct_base};
use hashbrown::HashMap;
use psjit_frontend::ast::{TypeRef, UsingKind};
use psjit_frontend::{ParseError, Span};
use psjit_ir::TypeDefinition;
pub use statics::StaticField;

use crate::error::{Result, Severity, Unwind};
use crate::frame::Frame;
use crate::members;
use crate::script::{Body, BodyKind, Script, Session, syntax_errors};
use crate::types::Type;

/// The addresses of a block's first definition and of the session, which its classes keep alive.
type Key = (usize, usize);

thread_local! {
    static DEFINED: RefCell<HashMap<Key, Rc<[Type]>>> = RefCell::default();
}

/// Where definitions stand: what their names mean, and where their code runs.
#[derive(Clone)]
struct Home {
    script: Rc<Script>,
    session: Option<Rc<Session>>,
}

impl Home {
    /// An error that `pwsh` finds while it parses, so that none of the script runs.
    fn error(&self, id: &'static str, span: Span, message: String) -> Unwind {
        let error = ParseError {
            id,
            message,
            span,
            incomplete: false,
        };
        syntax_errors::failure(self.script.clone(), &[error])
    }

    fn resolve(&self, written: &TypeRef) -> Result<Type> {
        Type::resolve(&written.name, &self.script)
            .map_err(|cause| self.error("TypeNotFound", written.span, cause.message().to_string()))
    }

    /// The type of a property, a parameter or a result. One of .NET that psjit lacks becomes a type
    /// without instances, so that it fails where it is used and the rest of the script can run.
    fn resolve_member(&self, written: &TypeRef) -> Result<Type> {
        const ROOTS: &[&str] = &["System", "Microsoft", "Management", "Net", "Security", "IO"];
        let name = written.name.to_string();
        let root = name.split_once('.').map_or("", |(root, _)| root);
        match Type::resolve(&written.name, &self.script) {
            Ok(ty) => Ok(ty),
            Err(cause)
                if !members::is_exception(&cause)
                    || ROOTS.iter().any(|own| own.eq_ignore_ascii_case(root)) =>
            {
                Ok(Type::declare_class(&name))
            }
            Err(_) => self.resolve(written),
        }
    }

    /// Makes a type what its name means in the script.
    fn publish(&self, ty: Type) {
        let mut types = self.script.types.borrow_mut();
        types.retain(|&known| known != ty);
        types.push(ty);
    }

    /// Makes complete types visible: throughout the script, unless the running block has a scope of
    /// its own.
    fn confine(&self, types: &[Type]) {
        let frame = Frame::current();
        let body = frame.code.body;
        let is_dotted = !frame.scope().is(frame);
        if is_dotted && !Rc::ptr_eq(&frame.scope().code.body.script, &self.script) {
            frame.scope().code.body.script.note_dot_source(&self.script);
        }
        if is_dotted || matches!(body.kind, BodyKind::Script) {
            return types.iter().for_each(|&ty| self.publish(ty));
        }
        let mut local = self.script.local_types.borrow_mut();
        local.retain(|(_, known)| !types.contains(known));
        local.extend(types.iter().map(|&ty| (body.ast.span, ty)));
    }
}

/// Defines the types of one block of a script, which may mention each other in any order.
pub fn define(script: &Rc<Script>, definitions: &[TypeDefinition]) -> Result<()> {
    let first = match definitions.first() {
        Some(TypeDefinition::Class(class)) => Rc::as_ptr(class) as usize,
        Some(TypeDefinition::Enum(definition)) => Rc::as_ptr(definition) as usize,
        None => return Ok(()),
    };
    let home = Home {
        script: script.clone(),
        session: Frame::current().session(),
    };
    let session = home.session.as_ref().map(|it| Rc::as_ptr(it) as usize);
    let key = (first, session.unwrap_or(0));
    if let Some(types) = DEFINED.with_borrow(|defined| defined.get(&key).cloned()) {
        home.confine(&types);
        return Ok(());
    }

    let types = create(&home, definitions)
        .map_err(|error| error.edit(|failure| failure.severity = Severity::Script))?;
    home.confine(&types);
    DEFINED.with_borrow_mut(|defined| defined.insert(key, types));
    Ok(())
}

/// Finds the errors in the definitions of text that has been parsed, and may never run.
pub fn check(body: &Body) -> Result<()> {
    let needs_modules = body
        .ast
        .usings
        .iter()
        .any(|using| using.kind == UsingKind::Module);
    if !body.ast.holds_types || needs_modules || !crate::scope::has_global_frame() {
        return Ok(());
    }
    let home = Home {
        script: body.script.clone(),
        session: None,
    };
    let definitions: Vec<_> = psjit_ir::lower::type_definitions(&body.whole_tree()).collect();
    create(&home, &definitions).map(drop)
}

/// Makes types, which are visible only to each other.
fn create(home: &Home, definitions: &[TypeDefinition]) -> Result<Rc<[Type]>> {
    let (mut classes, mut enums) = (Vec::new(), Vec::new());
    for definition in definitions {
        match definition {
            TypeDefinition::Class(class) => classes.push(class),
            TypeDefinition::Enum(definition) => enums.push(&**definition),
        }
    }
    let known = home.script.types.borrow().len();
    let outcome =
        enums::define_all(home, &enums).and_then(|()| hierarchy::define_all(home, &classes));
    let types = home.script.types.borrow_mut().drain(known..).collect();
    outcome.map(|()| types)
}
