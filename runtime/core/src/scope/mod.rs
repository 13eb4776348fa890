//! Scopes: variables, functions and aliases by name.
//!
//! A scope is a frame. Its variables are the registers that its body names, and then whatever was
//! added at run time. A dot-sourced frame holds only its automatic variables: each of its other
//! registers is an alias of a slot in the real scope, or shares a box with it.

mod definitions;
mod lookup;
mod variable;

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

pub use definitions::{Definition, Meaning, Namespace};
use foldhash::fast::FixedState;
use indexmap::IndexMap;
pub(crate) use lookup::content;
pub use lookup::has_all_scope_variables;
use psjit_frontend::{Source, ast};
pub(crate) use variable::copy_of;
pub use variable::{Options, Reference, Variable};

use crate::error::Result;
use crate::frame::{Frame, FrameBox};
use crate::name::Name;
use crate::script::{Body, BodyKind, Code, Origin, Placement, Script, ScriptBlock, Session};
use crate::tiering;
use crate::value::{Str, Value};

/// The parts of a scope that most frames do without.
#[derive(Default)]
pub struct Extras {
    /// The variables that have no register, all boxed.
    pub(crate) variables: IndexMap<Name, Value, FixedState>,
    definitions: definitions::Definitions,
    strict_version: Option<u8>,
    pub(crate) invocation: Option<Rc<dyn Any>>,
}

thread_local! {
    static GLOBAL: Cell<Option<&'static Frame>> = const { Cell::new(None) };
    static IS_UNCLAIMED: Cell<bool> = const { Cell::new(false) };
    static HAS_BEEN_STRICT: Cell<bool> = const { Cell::new(false) };
    static SWITCHES: Cell<u32> = const { Cell::new(0) };
}

/// Lays the global scope out for the script that the program was started with, so that its
/// variables are plain registers. Its first activation then runs in the global frame itself.
/// This has no effect once anything has used the global scope.
pub fn make_main(script: &ScriptBlock) {
    if GLOBAL.get().is_none() {
        GLOBAL.set(Some(
            FrameBox::new(script.body().code(), Placement::Script).leak(),
        ));
        IS_UNCLAIMED.set(true);
    }
}

#[inline]
pub(crate) fn claim_global(code: &Code) -> Option<&'static Frame> {
    let global = GLOBAL
        .get()
        .filter(|global| IS_UNCLAIMED.get() && std::ptr::eq(global.code, code))?;
    IS_UNCLAIMED.set(false);
    Some(global)
}

/// Whether the global scope exists. The first script's own frame is meant to become it.
pub(crate) fn has_global_frame() -> bool {
    GLOBAL.get().is_some()
}

pub fn global_frame() -> &'static Frame {
    GLOBAL.get().unwrap_or_else(|| {
        let ast = Rc::<ast::ScriptBlock>::default();
        let body = Body::new(
            ast.clone(),
            Script::new(Source::anonymous(""), &ast),
            None,
            BodyKind::Script,
        );
        let global = FrameBox::new(body.code(), Placement::Script).leak();
        GLOBAL.set(Some(global));
        global
    })
}

/// The value of a variable as the current scope sees it, such as a preference or `$OFS`.
pub fn lookup(name: Name) -> Option<Value> {
    let frame = Frame::current();
    // Preferences are read all the time, and must not cost a walk down a deep recursion.
    if name.cells().is_shadowed.get() {
        frame.lookup(name)
    } else {
        frame.lookup_from(frame.script(), name)
    }
}

/// Whether any scope has ever been strict. Until then, what is missing is `$null` without a check.
pub fn has_been_strict() -> bool {
    HAS_BEEN_STRICT.get()
}

/// The version of strict mode in force, or zero.
#[inline]
pub fn strict_version() -> u8 {
    if !has_been_strict() {
        return 0;
    }
    let own = |frame: &Frame| frame.extras()?.borrow().strict_version;
    Frame::current().chain().find_map(own).unwrap_or(0)
}

/// Whether a scope that is not the newest has been entered, so that some frames are out of sight.
pub(crate) fn is_switched() -> bool {
    SWITCHES.get() > 0
}

/// A running frame. It must not be kept after the call that obtained it returns.
#[derive(Clone, Copy)]
pub struct Scope(&'static Frame);

impl PartialEq for Scope {
    fn eq(&self, other: &Scope) -> bool {
        self.0.scope().is(other.0.scope())
    }
}

impl Eq for Scope {}

impl Scope {
    pub(crate) fn of(frame: &Frame) -> Scope {
        Scope(frame.enter(Frame::current))
    }

    #[inline]
    pub fn current() -> Scope {
        Scope(Frame::current())
    }

    pub fn global() -> Scope {
        Scope(global_frame())
    }

    pub fn frame(self) -> &'static Frame {
        self.0
    }

    /// What `$script:` means here.
    pub fn script(self) -> Scope {
        Scope(self.0.script())
    }

    /// The next scope outward, as `-Scope 1` counts.
    pub fn parent(self) -> Option<Scope> {
        self.0.scope().parent().map(|parent| Scope(parent.scope()))
    }

    /// This scope, and those outside it.
    pub fn outward(self) -> impl Iterator<Item = Scope> {
        std::iter::successors(Some(self), |scope| scope.parent())
    }

    /// The scope that a qualifier such as `global` means here.
    pub fn qualified(self, qualifier: &str) -> Option<Scope> {
        match qualifier.to_ascii_lowercase().as_str() {
            "global" => Some(Scope::global()),
            "script" => Some(self.script()),
            "local" | "private" => Some(self),
            _ => None,
        }
    }

    /// The frame that called this one.
    pub fn caller(self) -> Option<Scope> {
        self.0.caller().map(Scope)
    }

    /// The module or closure that this scope is in.
    pub fn session(self) -> Option<Rc<Session>> {
        self.0.session()
    }

    /// Makes this the current scope for a while, as a stage does when an earlier stage writes to it.
    #[inline]
    pub fn enter<R>(self, run: impl FnOnce() -> R) -> R {
        SWITCHES.set(SWITCHES.get() + 1);
        let generation = tiering::generation();
        let result = self.0.enter(run);
        if generation != tiering::generation() {
            Frame::current()
                .stack()
                .for_each(|frame| frame.notify(Frame::STALE));
        }
        SWITCHES.set(SWITCHES.get() - 1);
        result
    }

    pub fn body(self) -> &'static Body {
        self.0.code.body
    }

    /// What the frame is running now.
    pub fn origin(self) -> Origin {
        self.0.code.origin(self.0.pc.get())
    }

    pub fn invocation(self) -> Option<Rc<dyn Any>> {
        self.0.extras()?.borrow().invocation.clone()
    }

    /// Whether a `try`, a `trap` or a class method here or up the call stack is waiting for errors.
    pub fn has_handler(self) -> bool {
        self.0.stack().any(|frame| {
            let (function, pc) = (&frame.code.function, frame.pc.get());
            frame.code.body.is_method()
                || pc.index() < function.code.len()
                    && function
                        .regions_around(pc)
                        .any(|region| region.kind.is_handler())
        })
    }

    pub fn set_strict_version(self, version: u8) {
        if !HAS_BEEN_STRICT.replace(true) {
            tiering::invalidate_all();
        }
        self.0.scope().ensure_extras().borrow_mut().strict_version = Some(version);
    }

    /// `$name`, looking outward from this scope.
    pub fn lookup(self, name: Name) -> Option<Value> {
        self.0.lookup(name)
    }

    /// `$name = $value` in this scope.
    pub fn assign(self, name: &Str, value: Value) -> Result<()> {
        self.0.assign(name, value)
    }

    /// The `PSVariable` of a variable in this very scope.
    pub fn variable(self, name: Name) -> Option<Value> {
        let frames = self
            .0
            .chain()
            .take_while(|frame| !frame.is(self.0.scope()))
            .chain([self.0.scope()]);
        frames
            .into_iter()
            .find_map(|frame| frame.variable_object(name))
    }

    /// The `PSVariable` of a variable, looking outward from this scope.
    pub fn find_variable(self, name: Name) -> Option<Value> {
        self.0.find(name)?.0.variable_object(name)
    }

    /// The same, if it is `AllScope`, and so belongs to this scope too.
    pub fn all_scope_variable(self, name: Name) -> Option<Value> {
        let (frame, held) = self.0.find(name)?;
        lookup::has_option(&held, Options::ALL_SCOPE).then(|| frame.variable_object(name))?
    }

    /// The `PSVariable`s of this very scope.
    pub fn variables(self) -> Vec<Value> {
        let names = self.variable_names().into_iter();
        names
            .filter_map(|name| self.0.scope().variable_object(name))
            .collect()
    }

    /// The names that this very scope has room for, whether or not they have been assigned.
    pub fn variable_names(self) -> Vec<Name> {
        let frame = self.0.scope();
        let mut names: Vec<Name> = frame.code.variables.iter().map(|&(name, _)| name).collect();
        if frame.is(global_frame()) {
            for name in crate::variables::builtin_names() {
                frame.find(Name::new(name));
            }
        }
        names.extend(frame.extras().iter().flat_map(|extras| {
            extras
                .borrow()
                .variables
                .keys()
                .copied()
                .collect::<Vec<_>>()
        }));
        names
    }

    /// Puts a `PSVariable` in this scope, in place of any of that name.
    pub fn insert_variable(self, variable: Value) {
        self.0.scope().insert_variable(variable);
    }

    /// Takes a `PSVariable` out of this scope, if it is there, and leaves it whole for other scopes.
    pub fn detach_variable(self, variable: &Value) {
        let spelling = &Variable::of(variable).name;
        let name = Name::of(spelling);
        if self.variable(name).is_some_and(|own| own.is_same(variable)) {
            self.insert_variable(Variable::create(
                spelling.clone(),
                Value::NULL,
                Options::default(),
            ));
            self.remove_variable(name);
        }
    }

    pub fn remove_variable(self, name: Name) {
        self.0.scope().remove_variable(name);
    }
}
