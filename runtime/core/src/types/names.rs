//! The libraries of types, and how names find types in them.
//!
//! A lookup scans the static lists. That takes a few microseconds and happens once for each name
//! in a script, which is cheaper than building an index at start-up.

use std::cell::RefCell;
use std::rc::Rc;

use psjit_frontend::Span;
use psjit_frontend::ast::TypeName;
use psjit_ir::Pc;

use super::accelerators::ACCELERATORS;
use super::{Kind, Members, Type, TypeDef, builtin};
use crate::command;
use crate::error::{Result, Unwind, exceptions};
use crate::frame::Frame;
use crate::scope::Scope;
use crate::script::Script;

const MOST_DIMENSIONS: u32 = 32;

/// Members that a library adds to a type that is defined elsewhere.
pub type Extension = (&'static TypeDef, fn(&mut Members));

/// Types that scripts can name, and members for the types of other libraries.
pub struct Library {
    pub types: &'static [&'static TypeDef],
    pub extensions: &'static [Extension],
}

impl Library {
    /// A library with no extensions.
    pub const fn of(types: &'static [&'static TypeDef]) -> Library {
        Library {
            types,
            extensions: &[],
        }
    }
}

/// The libraries of this crate.
static CORE: &[&Library] = &[
    &Library::of(builtin::PRIMITIVES),
    &Library::of(builtin::CLASSES),
    &Library::of(builtin::INTERFACES),
    &Library::of(builtin::DELEGATES),
    &Library::of(exceptions::ALL),
    &crate::convert::LIBRARY,
    &crate::enumerate::LIBRARY,
    &crate::members::LIBRARY,
    &Library::of(crate::binder::attributes::TYPES),
    &Library::of(crate::command::info::TYPES),
    &Library::of(crate::command::invocation_info::TYPES),
    &Library::of(crate::command::ps_cmdlet::TYPES),
    &Library::of(crate::error::record_members::TYPES),
    &Library::of(crate::modules::info::TYPES),
    &Library::of(crate::streams::records::TYPES),
    &crate::pipeline::steppable::LIBRARY,
    &Library::of(crate::variables::engine::TYPES),
    &Library::of(crate::variables::host::TYPES),
];

thread_local! {
    static INSTALLED: RefCell<Vec<&'static Library>> = const { RefCell::new(Vec::new()) };
}

/// Adds a library to this thread's engine, before any script runs.
pub fn install(library: &'static Library) {
    INSTALLED.with_borrow_mut(|installed| {
        if !installed.iter().any(|&known| std::ptr::eq(known, library)) {
            installed.push(library);
        }
    });
}

fn find_definition(is_wanted: impl Fn(&TypeDef) -> bool) -> Option<&'static TypeDef> {
    INSTALLED.with_borrow(|installed| {
        let mut all = CORE
            .iter()
            .chain(installed)
            .flat_map(|library| library.types);
        all.find(|def| is_wanted(def)).copied()
    })
}

/// Every type of the libraries.
pub fn definitions() -> Vec<&'static TypeDef> {
    INSTALLED.with_borrow(|installed| {
        let all = CORE.iter().chain(installed);
        all.flat_map(|library| library.types).copied().collect()
    })
}

/// The usual ways to spell each type that a script can name.
fn known_names(script: &Script) -> Vec<&'static str> {
    let mut names: Vec<_> = script.types.borrow().iter().map(|ty| ty.name()).collect();
    names.extend(ACCELERATORS.iter().map(|&(short, _)| short));
    for def in definitions() {
        names.extend([def.name, def.name.trim_start_matches("System.")]);
    }
    names
}

pub(super) fn extensions_of(def: &TypeDef) -> Vec<fn(&mut Members)> {
    INSTALLED.with_borrow(|installed| {
        let all = CORE
            .iter()
            .chain(installed)
            .flat_map(|library| library.extensions);
        all.filter(|(extended, _)| std::ptr::eq(*extended, def))
            .map(|&(_, declare)| declare)
            .collect()
    })
}

/// The definition that a signature means by a name that may lack its namespace.
pub(crate) fn by_short_name(name: &str, arity: usize) -> Option<&'static TypeDef> {
    find_definition(|def| {
        let stem = match def.parameters.len() {
            own if own != arity => return false,
            0 => def.name,
            _ => def.name.split('`').next().unwrap_or(def.name),
        };
        stem.strip_suffix(name)
            .is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '+']))
    })
}

pub(super) fn in_namespace(namespace: &str, name: &str) -> Option<&'static TypeDef> {
    let start = if namespace.is_empty() {
        0
    } else {
        namespace.len() + 1
    };
    find_definition(|def| {
        let own = def.name.as_bytes();
        own.len() == start + name.len()
            && own[start..].eq_ignore_ascii_case(name.as_bytes())
            && own[..namespace.len()].eq_ignore_ascii_case(namespace.as_bytes())
            && (start == 0 || own[start - 1] == b'.')
    })
}

fn accelerated(name: &str) -> Option<&'static str> {
    let found = ACCELERATORS
        .iter()
        .find(|(short, _)| short.eq_ignore_ascii_case(name));
    found.map(|&(_, full)| full)
}

/// A name as a script sees it: through itself, what it has dot-sourced, and the scripts that called it.
fn find_simple(name: &str, script: Option<&Script>) -> Option<Type> {
    find_in(name, script).or_else(|| {
        let mut near: Vec<Rc<Script>> = script?.dotted.borrow().iter().rev().cloned().collect();
        let callers = std::iter::successors(Some(Scope::current()), |scope| scope.parent());
        near.extend(callers.map(|scope| scope.body().script.clone()));
        let mut seen: Vec<Rc<Script>> = Vec::new();
        near.reverse();
        while let Some(script) = near.pop() {
            if !seen.iter().any(|known| Rc::ptr_eq(known, &script)) {
                near.extend(script.dotted.borrow().iter().cloned());
                seen.push(script);
            }
        }
        seen.iter().find_map(|script| find_in(name, Some(script)))
    })
}

/// Which of the types that functions and blocks define can be named.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// Those of a block that is running, or that holds code which is.
    Running,
    /// Any, for declarations, which are resolved whenever they are first needed.
    All,
}

fn local_type(name: &str, script: &Script, reach: Reach) -> Option<Type> {
    let is_running = |block: Span| {
        Frame::current().stack().any(|frame| {
            let origin = frame.code.origin(Pc(0));
            std::ptr::eq(&*origin.script, script)
                && (block.start..block.end).contains(&origin.span.start)
        })
    };
    let is_wanted = |&(block, ty): &(Span, Type)| {
        ty.name().eq_ignore_ascii_case(name) && (reach == Reach::All || is_running(block))
    };
    let found = script.local_types.borrow().iter().copied().rfind(is_wanted);
    found.map(|(_, ty)| ty)
}

fn find_in(name: &str, script: Option<&Script>) -> Option<Type> {
    let is_named = |ty: &Type| ty.name().eq_ignore_ascii_case(name);
    let own = script.and_then(|script| {
        local_type(name, script, Reach::Running)
            .or_else(|| script.types.borrow().iter().copied().rfind(is_named))
    });
    own.or_else(|| super::accelerators::added(name))
        .or_else(|| {
            let name = name.split(',').next().unwrap_or(name).trim();
            let used = script.into_iter().flat_map(|script| &script.namespaces);
            let def = in_namespace("", accelerated(name).unwrap_or(name))
                .or_else(|| in_namespace("System", name))
                .or_else(|| {
                    used.clone()
                        .find_map(|namespace| in_namespace(namespace, name))
                })
                .or_else(|| {
                    used.clone()
                        .find_map(|namespace| in_namespace(&format!("System.{namespace}"), name))
                });
            def.map(TypeDef::ty)
        })
}

fn find(name: &TypeName, script: Option<&Script>, reach: Reach) -> Option<Type> {
    match name {
        TypeName::Simple(name) => {
            find_simple(name, script).or_else(|| local_type(name, script?, reach))
        }
        TypeName::Array { element, rank } if *rank <= MOST_DIMENSIONS => {
            Some(find(element, script, reach)?.array_of_rank(*rank as u8))
        }
        TypeName::Array { .. } => None,
        TypeName::Generic { name, arguments } => {
            let stem = name.split('`').next().unwrap_or(name);
            let def = find_simple(&format!("{stem}`{}", arguments.len()), script)?.definition()?;
            let arguments: Option<Vec<Type>> = arguments
                .iter()
                .map(|name| find(name, script, reach))
                .collect();
            Some(def.of(&arguments?))
        }
    }
}

/// Reads a type name that a script has computed.
fn parse(text: &str, depth: usize) -> Option<TypeName> {
    const DEEPEST: usize = 64;
    let text = text.trim();
    if depth > DEEPEST {
        return None;
    }
    let Some((head, inside)) = super::signature::split_brackets(text) else {
        return (!text.is_empty()).then(|| TypeName::Simple(text.into()));
    };
    if head.is_empty() {
        return parse(inside, depth + 1).filter(|_| depth > 0);
    }
    if inside.bytes().all(|byte| byte == b',') {
        let element = Box::new(parse(head, depth + 1)?);
        return Some(TypeName::Array {
            element,
            rank: inside.len() as u32 + 1,
        });
    }
    let arguments = super::signature::split_list(inside).map(|text| parse(text, depth + 1));
    Some(TypeName::Generic {
        name: head.into(),
        arguments: arguments.collect::<Option<_>>()?,
    })
}

impl Type {
    /// The type that a name means in a script, given its classes and `using namespace` lines.
    pub fn resolve(name: &TypeName, script: &Script) -> Result<Type> {
        Type::require(name, script, Reach::All)
    }

    /// [`Type::resolve`] for the running code, which does not see into other functions.
    pub fn resolve_in_scope(name: &TypeName, script: &Script) -> Result<Type> {
        Type::require(name, script, Reach::Running)
    }

    fn require(name: &TypeName, script: &Script, reach: Reach) -> Result<Type> {
        find(name, Some(script), reach).ok_or_else(|| {
            let text = name.to_string();
            if let Some(full_name) = accelerated(&text) {
                return Unwind::unsupported(format_args!("the type [{full_name}]"));
            }
            let hint = command::suggestion(&text, known_names(script).into_iter().map(Into::into));
            let message =
                format!("The type [{text}] does not exist, or psjit does not support it.{hint}");
            Unwind::runtime("TypeNotFound", message).target(text)
        })
    }

    /// The type that a string names, as in `New-Object` or `[type] 'int'`.
    pub fn find(name: &str, script: Option<&Script>) -> Option<Type> {
        find(&parse(name, 0)?, script, Reach::Running)
    }

    /// [`Type::find`] for the script that is running.
    pub fn named(name: &str) -> Option<Type> {
        Type::find(name, Some(&Scope::current().body().script))
    }

    /// `FullName`, in which each type argument names its assembly.
    pub fn qualified_name(self) -> String {
        const CORE_LIBRARY: &str = "System.Private.CoreLib, Version=10.0.0.0, Culture=neutral, PublicKeyToken=7cec85d7bea7798e";
        match (self.definition(), self.arguments()) {
            (Some(def), []) => def.name.into(),
            (Some(def), arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|ty| format!("[{}, {CORE_LIBRARY}]", ty.qualified_name()));
                format!("{}[{}]", def.name, arguments.collect::<Vec<_>>().join(","))
            }
            (None, _) => self.full_name().into(),
        }
    }

    /// The name as `"$type"` has it, with accelerators: `System.Collections.Generic.List[int]`.
    pub fn script_name(self) -> String {
        if let Kind::Array { element, rank } = self.kind() {
            return format!(
                "{}[{}]",
                element.script_name(),
                ",".repeat(usize::from(rank) - 1)
            );
        }
        if let (Some(def), [_, ..]) = (self.definition(), self.arguments()) {
            let arguments: Vec<String> =
                self.arguments().iter().map(|ty| ty.script_name()).collect();
            let stem = def.name.split('`').next().unwrap_or(def.name);
            return format!("{stem}[{}]", arguments.join(","));
        }
        let short = ACCELERATORS
            .iter()
            .find(|(_, full)| *full == self.full_name());
        short.map_or(self.full_name(), |(short, _)| short).into()
    }
}
