//! Scripts from artifacts. A body's head, IR and machine code are read when it is first used, and
//! the text is parsed only for whoever asks for its statements.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::HashMap;
use psjit_frontend::ast::{self, Detail};
use psjit_frontend::{Options, Source, Span};
use psjit_ir::{Function, stored};

use super::{Body, BodyKind, Code, Script, enabled_features, parse_with};
use crate::artifact::{self, Artifact, Bodies, File, Record};
use crate::error::{Result, record};
use crate::tiering;

thread_local!(static LOADED: RefCell<HashMap<PathBuf, (&'static File, &'static Body)>> = RefCell::default());

/// Where a script's bodies are.
pub struct Store {
    artifact: &'static Artifact,
    bodies: &'static Bodies,
    /// The path of the script, by which its artifact's own is found.
    path: PathBuf,
    is_damaged: Cell<bool>,
    parsed: OnceCell<HashMap<Span, Rc<ast::ScriptBlock>>>,
}

impl Store {
    /// Once a record has proved damaged, that is reported, and the source takes the records' place.
    fn record(&self, span: Span, kind: &BodyKind) -> Option<Record<'static>> {
        let found =
            (!self.is_damaged.get()).then(|| self.bodies.record(artifact::place(span, kind)))?;
        found.unwrap_or_else(|flaw| {
            self.is_damaged.set(true);
            let holder = artifact::holder(&self.path).unwrap_or_default();
            record::report(flaw.error(&holder));
            None
        })
    }
}

impl Script {
    /// The whole tree of the block with this extent, for a script that was not parsed on loading.
    fn parsed(&self, span: Span) -> Rc<ast::ScriptBlock> {
        const WRITTEN: &str = "this engine parsed the same text when it wrote the artifact";
        let store = self.store.as_ref().expect(WRITTEN);
        let parse = || {
            let options = Options {
                features: self.features.clone(),
            };
            let root = psjit_frontend::parse(&self.source, options).expect(WRITTEN);
            let bodies = stored::bodies(&root).into_iter().skip(1);
            let inner = bodies.map(|found| (found.block.span, found.block));
            // A script that is one block literal has the same extent, so its own goes under none.
            inner.chain([(Span::default(), root)]).collect()
        };
        let blocks = store.parsed.get_or_init(parse);
        blocks
            .get(&span)
            .unwrap_or(&blocks[&Span::default()])
            .clone()
    }
}

/// A body's syntax tree. One from an artifact has no statements: see [`Body::whole_tree`].
pub struct Tree {
    written: Rc<ast::ScriptBlock>,
    /// Only if `written` is just a place: where to find the rest, and the rest once it is found.
    deferred: Option<(Rc<Script>, BodyKind, OnceCell<Rc<ast::ScriptBlock>>)>,
}

impl Tree {
    pub(super) fn new(written: Rc<ast::ScriptBlock>, script: &Rc<Script>, kind: &BodyKind) -> Tree {
        let deferred = (written.detail == Detail::Place)
            .then(|| (script.clone(), kind.clone(), OnceCell::new()));
        Tree { written, deferred }
    }

    /// Those before `param`. A function whose attributes act when it is defined is never deferred.
    pub(crate) fn early_attributes(&self) -> &[ast::Attribute] {
        &self.written.attributes
    }

    #[cold]
    fn load(&self, script: &Script, kind: &BodyKind) -> Rc<ast::ScriptBlock> {
        let span = self.written.span;
        let record = script.store.as_ref().and_then(|it| it.record(span, kind));
        let head = record.and_then(|it| stored::decode_head(it.head));
        head.map_or_else(|| script.parsed(span), Rc::new)
    }
}

impl Deref for Tree {
    type Target = Rc<ast::ScriptBlock>;

    #[inline]
    fn deref(&self) -> &Rc<ast::ScriptBlock> {
        match &self.deferred {
            None => &self.written,
            Some((script, kind, head)) => head.get_or_init(|| self.load(script, kind)),
        }
    }
}

impl Body {
    /// The tree with its statements.
    pub fn whole_tree(&self) -> Rc<ast::ScriptBlock> {
        match (self.ast.detail, &self.kind) {
            (Detail::Whole, _) => Rc::clone(&self.ast),
            (_, BodyKind::Script) => self.script.parsed(Span::default()),
            _ => self.script.parsed(self.ast.span),
        }
    }

    /// The code that an artifact has for the body, with its machine code installed.
    pub(super) fn stored_code(
        &'static self,
        link: impl FnOnce(Function) -> &'static Code,
    ) -> Option<&'static Code> {
        let store = self.script.store.as_ref()?;
        let record = store.record(self.ast.written.span, &self.kind)?;
        let code = link(stored::decode_function(record.ir)?);
        tiering::restore(code, store.artifact, record.native);
        Some(code)
    }
}

pub(super) fn load(
    path: &Path,
    artifact: &'static Artifact,
    file: &'static File,
) -> Result<&'static Body> {
    let known = LOADED.with_borrow(|loaded| loaded.get(path).copied());
    if let Some((_, body)) = known.filter(|&(known, _)| std::ptr::eq(known, file)) {
        return Ok(body);
    }
    let mut features = enabled_features();
    for name in artifact.features.enabled() {
        let _ = features.enable(name);
    }
    let source = Source::from_bytes(Some(path.into()), file.bytes.clone());
    // Another feature could make the same text mean something else.
    let bodies = file
        .bodies
        .as_ref()
        .filter(|_| features == artifact.features);
    let opened = bodies.and_then(|bodies| {
        let store = Store {
            artifact,
            bodies,
            path: path.into(),
            is_damaged: false.into(),
            parsed: OnceCell::new(),
        };
        let root = store.record(Span::default(), &BodyKind::Script)?;
        Some((
            stored::decode_head(root.head)?,
            stored::decode_facts(&bodies.facts)?,
            store,
        ))
    });
    let body = match opened {
        Some((root, facts, store)) => {
            let script = Script {
                store: Some(store),
                facts: super::announce(facts).into(),
                ..Script::of(source, &root)
            };
            Body::new(root.into(), script.into(), None, BodyKind::Script)
        }
        None => parse_with(source, Options { features })?,
    };
    LOADED.with_borrow_mut(|loaded| loaded.insert(path.into(), (file, body)));
    Ok(body)
}
