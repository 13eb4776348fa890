//! Scripts from artifacts, whose functions are parsed on first use.

use std::cell::{OnceCell, RefCell};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::HashMap;
use psjit_frontend::{Options, Source, ast};
use psjit_ir::lower::Facts;

use super::{Body, BodyKind, Script, enabled_features, parse_with};
use crate::artifact::{Artifact, File, Outline};
use crate::error::Result;

thread_local!(static PARSED: RefCell<HashMap<PathBuf, (&'static File, &'static Body)>> = RefCell::default());

/// A body's syntax tree, which is parsed when it is first looked at.
pub struct Tree {
    written: Rc<ast::ScriptBlock>,
    /// Only if `written` is a placeholder: its script, and the tree that it stands for.
    deferred: Option<(Rc<Script>, OnceCell<Rc<ast::ScriptBlock>>)>,
}

impl Tree {
    pub(super) fn new(written: Rc<ast::ScriptBlock>, script: &Rc<Script>) -> Tree {
        let deferred = written
            .is_placeholder
            .then(|| (script.clone(), OnceCell::new()));
        Tree { written, deferred }
    }

    /// Those before `param`. A function whose attributes act when it is defined is never deferred.
    pub(crate) fn early_attributes(&self) -> &[ast::Attribute] {
        &self.written.attributes
    }

    #[cold]
    fn parse(&self, script: &Script) -> Rc<ast::ScriptBlock> {
        psjit_frontend::parse_function(&script.source, self.written.span, &script.features)
            .expect("this engine parsed the same text when it wrote the outline")
    }
}

impl Deref for Tree {
    type Target = Rc<ast::ScriptBlock>;

    #[inline]
    fn deref(&self) -> &Rc<ast::ScriptBlock> {
        match &self.deferred {
            None => &self.written,
            Some((script, parsed)) => parsed.get_or_init(|| self.parse(script)),
        }
    }
}

impl Body {
    /// The tree with no placeholder in it, for those who look inside the functions that it defines.
    pub fn whole_tree(&self) -> Rc<ast::ScriptBlock> {
        let mut statements = self.ast.named_blocks().flat_map(|it| &it.body.statements);
        let has_gaps = statements.any(|statement| {
            matches!(&statement.kind, ast::StatementKind::Function(it) if it.body.is_placeholder)
        });
        let features = self.script.features.clone();
        has_gaps
            .then(|| psjit_frontend::parse(&self.script.source, Options { features }).ok())
            .flatten()
            .unwrap_or_else(|| Rc::clone(&self.ast))
    }
}

pub(super) fn parse(
    path: &Path,
    artifact: &Artifact,
    file: &'static File,
) -> Result<&'static Body> {
    let known = PARSED.with_borrow(|parsed| parsed.get(path).copied());
    if let Some((_, body)) = known.filter(|&(known, _)| std::ptr::eq(known, file)) {
        return Ok(body);
    }
    let mut features = enabled_features();
    for name in artifact.features.enabled() {
        let _ = features.enable(name);
    }
    let source = Source::from_bytes(Some(path.into()), file.bytes.clone());
    // Another feature could make the same text mean something else.
    let body = match &file.outline {
        Some(outline) if features == artifact.features => {
            parse_around(source, outline, Options { features })?
        }
        _ => parse_with(source, Options { features })?,
    };
    PARSED.with_borrow_mut(|parsed| parsed.insert(path.into(), (file, body)));
    Ok(body)
}

fn parse_around(source: Source, outline: &Outline, options: Options) -> Result<&'static Body> {
    let Ok(root) = psjit_frontend::parse_around(&source, options.clone(), &outline.functions)
    else {
        return parse_with(source, options);
    };
    let script = Script::new(source, &root);
    if let Some(facts) = Facts::decode(&outline.facts) {
        script.facts.get_or_init(|| super::announce(facts));
    }
    Ok(Body::new(root, script, None, BodyKind::Script))
}
