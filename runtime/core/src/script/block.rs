//! Script blocks as values.

use std::mem::offset_of;
use std::path::Path;
use std::rc::Rc;

use psjit_frontend::{Source, ast};

use super::{Body, BodyKind, Script, Session};
use crate::error::Result;
use crate::frame::Frame;
use crate::scope;
use crate::types;
use crate::value::{Native, NativeObject, Str, Tag, Trace, Tracer, Value};

/// A body, and the module or closure that it runs in.
#[derive(Clone)]
#[repr(transparent)]
pub struct ScriptBlock(Native);

#[repr(C)]
pub struct BlockState {
    body: &'static Body,
    /// For native code: the address of the session's root frame, or zero in the main session.
    root: usize,
    binding: Binding,
    session: Option<Rc<Session>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Binding {
    /// It runs under the innermost running scope of its session.
    Session,
    /// `GetNewClosure` made it, and it runs directly under the copied variables.
    Closure,
    /// It was made from text, and runs under whoever calls it.
    Caller,
}

impl BlockState {
    pub const BODY_OFFSET: usize = Native::STATE_OFFSET + offset_of!(BlockState, body);
    pub const ROOT_OFFSET: usize = Native::STATE_OFFSET + offset_of!(BlockState, root);
    pub const BINDING_OFFSET: usize = Native::STATE_OFFSET + offset_of!(BlockState, binding);
    pub const CLOSURE: u8 = Binding::Closure as u8;
}

impl NativeObject for BlockState {
    fn trace(&self, tracer: &mut Tracer) {
        self.session.show(tracer);
    }
}

impl From<ScriptBlock> for Value {
    fn from(block: ScriptBlock) -> Value {
        block.0.into()
    }
}

impl ScriptBlock {
    #[inline]
    fn bound(body: &'static Body, session: Option<Rc<Session>>, binding: Binding) -> ScriptBlock {
        body.pin();
        let root = session
            .as_ref()
            .map_or(0, |session| std::ptr::from_ref(session.root()) as usize);
        let state = BlockState {
            body,
            root,
            binding,
            session,
        };
        ScriptBlock(Native::tagged(
            Tag::ScriptBlock,
            types::SCRIPT_BLOCK.ty(),
            state,
        ))
    }

    /// A block that belongs to a module's or closure's session, or with `None` to the main one.
    #[inline]
    pub fn new(body: &'static Body, session: Option<Rc<Session>>) -> ScriptBlock {
        ScriptBlock::bound(body, session, Binding::Session)
    }

    /// Parses text, or fails with a `ParseException`.
    pub fn parse(source: Source) -> Result<ScriptBlock> {
        super::parse_text(source).map(ScriptBlock::of_text)
    }

    pub(super) fn of_text(body: &'static Body) -> ScriptBlock {
        ScriptBlock::bound(body, None, Binding::Caller)
    }

    /// The script in a file, parsed again only if the file has changed.
    pub fn from_file(path: &Path) -> Result<ScriptBlock> {
        super::parse_file(path).map(ScriptBlock::of_text)
    }

    /// The value of a block literal in a script.
    pub fn from_ast(ast: &Rc<ast::ScriptBlock>, script: &Rc<Script>) -> ScriptBlock {
        ScriptBlock::bound(
            Body::new(ast.clone(), script.clone(), None, BodyKind::Literal),
            None,
            Binding::Caller,
        )
    }

    #[inline]
    fn state(&self) -> &BlockState {
        self.0.get().expect("a script block's cell holds its state")
    }

    #[inline]
    pub fn body(&self) -> &'static Body {
        self.state().body
    }

    pub fn session(&self) -> Option<&Rc<Session>> {
        self.state().session.as_ref()
    }

    pub fn is_closure(&self) -> bool {
        self.state().binding == Binding::Closure
    }

    /// Whether a call from this frame would run directly under it.
    #[inline]
    pub fn runs_under(&self, caller: &Frame) -> bool {
        self.parent(caller).is(caller)
    }

    /// The scope that the block runs under when this frame calls it.
    #[inline]
    pub(crate) fn parent<'a>(&'a self, caller: &'a Frame) -> &'a Frame {
        let state = self.state();
        let session = state.session.as_ref();
        if state.binding == Binding::Caller
            || state.binding == Binding::Session && caller.is_in(session)
        {
            return caller;
        }
        self.parent_elsewhere(caller)
    }

    #[inline(never)]
    fn parent_elsewhere<'a>(&'a self, caller: &'a Frame) -> &'a Frame {
        let state = self.state();
        let session = state.session.as_ref();
        let root = || session.map_or(scope::global_frame(), |session| session.root());
        caller.session().inspect(|own| own.note_call_out());
        if state.binding == Binding::Closure || session.is_some_and(|it| !it.has_called_out()) {
            return root();
        }
        caller
            .stack()
            .find(|frame| frame.is_in(session))
            .unwrap_or_else(root)
    }

    /// The source between the braces. Parameters written after a function's name come first.
    pub fn text(&self) -> Str {
        let Body {
            ast, script, kind, ..
        } = self.body();
        let text = script.source.slice(ast.span);
        if matches!(kind, BodyKind::Script) {
            return text.into();
        }
        let inner = text
            .strip_prefix('{')
            .and_then(|text| text.strip_suffix('}'))
            .unwrap_or(text);
        match &ast.param_block {
            Some(block) if block.span.start < ast.span.start && !block.parameters.is_empty() => {
                let parameters: Vec<_> = block
                    .parameters
                    .iter()
                    .map(|it| script.source.slice(it.span))
                    .collect();
                format!("param({})\n{inner}", parameters.join(", ")).into()
            }
            _ => inner.into(),
        }
    }

    pub fn is_same(&self, other: &ScriptBlock) -> bool {
        self.0.is_same(&other.0)
    }

    /// `GetNewClosure()`
    pub fn closure(&self) -> ScriptBlock {
        ScriptBlock::bound(
            self.body(),
            Some(Session::capturing(Frame::current())),
            Binding::Closure,
        )
    }
}
