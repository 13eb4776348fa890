//! Sessions: the private outermost scope of a module or a closure.

use std::cell::Cell;
use std::rc::Rc;

use super::{Body, Code, Placement};
use crate::frame::{Frame, FrameBox};
use crate::modules::Module;
use crate::scope::{self, Scope};
use crate::value::{Tag, Trace, Tracer};

/// The script blocks that are made in a session see its root scope and then the global one,
/// wherever they are called from.
pub struct Session {
    root: FrameBox,
    /// A closure has none.
    pub module: Cell<Option<&'static Module>>,
    /// Whether its code has ever called into another session, which might call back.
    has_called_out: Cell<bool>,
    is_assumed_not_to: Cell<bool>,
    /// Whether the root only holds a closure's variables, and never runs.
    is_capture: Cell<bool>,
}

impl Trace for Session {
    fn show(&self, tracer: &mut Tracer) {
        // A module's root may be running as native code, whose slots are not up to date.
        if !self.is_capture.get() {
            return;
        }
        for &(_, reg) in &self.root.code.variables {
            self.root.slot(reg).show(tracer);
        }
        if let Some(Ok(extras)) = self.root.extras().map(|it| it.try_borrow()) {
            extras.variables.values().for_each(|it| it.show(tracer));
        }
    }
}

impl Session {
    /// A session whose root has the variables of a body, which is then dot-sourced into it.
    pub fn new(body: &'static Body) -> Rc<Session> {
        Session::with_layout(body.code())
    }

    fn with_layout(code: &'static Code) -> Rc<Session> {
        code.body.pin();
        let session = Rc::new(Session {
            root: FrameBox::new(code, Placement::Script),
            module: Cell::new(None),
            is_capture: Cell::new(false),
            has_called_out: Cell::new(false),
            is_assumed_not_to: Cell::new(false),
        });
        session
            .root
            .link_as_root(scope::global_frame(), Rc::as_ptr(&session));
        session
    }

    /// A copy of the variables of one scope. It keeps their layout, so code that reads them finds
    /// them at the same offsets in every closure that one place makes.
    pub(super) fn capturing(frame: &Frame) -> Rc<Session> {
        let source = frame.scope();
        let session = Session::with_layout(source.code);
        session.is_capture.set(true);
        for &(_, reg) in &source.code.variables {
            let held = source.slot(reg).get();
            session.root.slot(reg).set(if held.tag() == Tag::Boxed {
                scope::copy_of(&held)
            } else {
                held
            });
        }
        if let Some(extras) = source.extras() {
            for (&name, boxed) in &extras.borrow().variables {
                session
                    .root
                    .ensure_extras()
                    .borrow_mut()
                    .variables
                    .insert(name, scope::copy_of(boxed));
            }
        }
        // A dot-sourced block keeps its `$_` in its own frame.
        let item = crate::name!("_");
        if let Some(value) = (!frame.is(source)).then(|| frame.lookup(item)).flatten() {
            session.root.define_variable(item, value);
        }
        session
    }

    pub fn root(&self) -> &Frame {
        &self.root
    }

    pub(super) fn has_called_out(&self) -> bool {
        self.has_called_out.get()
    }

    pub(super) fn note_call_out(&self) {
        if !self.has_called_out.replace(true) && self.is_assumed_not_to.get() {
            crate::tiering::invalidate_all();
        }
    }

    /// Lets native code assume that a call from outside finds none of the session's frames running,
    /// and so runs under its root. The session is then never freed.
    pub fn assume_only_entered_at_root(self: &Rc<Session>) -> Option<&'static Session> {
        self.is_assumed_not_to.set(true);
        let kept: &'static Rc<Session> =
            (!self.has_called_out()).then(|| &*Box::leak(Box::new(self.clone())))?;
        Some(kept)
    }

    pub fn scope(&self) -> Scope {
        Scope::of(&self.root)
    }
}
