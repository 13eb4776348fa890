//! Script code: parsed sources, the bodies in them, script blocks, and their activations.

mod activation;
mod block;
mod catch_order;
mod code;
mod evaluated;
mod session;
mod stored;
pub mod syntax_errors;

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

pub use activation::{Activation, Inputs, Placement};
pub use block::{BlockState, ScriptBlock};
pub use code::{Body, Code};
pub use evaluated::evaluate;
use hashbrown::HashMap;
use psjit_frontend::ast::{self, Features, UsingKind};
use psjit_frontend::{Options, Source, Span};
pub use psjit_ir::lower::BodyKind;
use psjit_ir::lower::{Context, Facts};
pub use psjit_ir::{Automatic, Entry};
pub use session::Session;
pub use stored::Tree;

use crate::error::{Result, exceptions};
use crate::types::Type;

/// A parsed file or string.
pub struct Script {
    pub source: Source,
    /// What its `using namespace` lines name.
    pub namespaces: Vec<String>,
    pub features: Features,
    /// The classes and enums that it defines or takes from modules.
    pub types: RefCell<Vec<Type>>,
    /// Those that its functions and blocks define, each with the extent of its block.
    pub local_types: RefCell<Vec<(Span, Type)>>,
    /// The scripts that it has dot-sourced, whose types and namespaces it sees too.
    pub dotted: RefCell<Vec<Rc<Script>>>,
    facts: OnceCell<Facts>,
    store: Option<stored::Store>,
}

/// A place in a script.
#[derive(Clone)]
pub struct Origin {
    pub script: Rc<Script>,
    pub span: Span,
}

/// When a file was last written, and its size.
type Stamp = (Option<SystemTime>, u64);

thread_local! {
    static ENABLED: RefCell<Features> = RefCell::default();
    static FILES: RefCell<HashMap<PathBuf, (Stamp, &'static Body)>> = RefCell::default();
    /// These bodies are never freed, so text that comes again and again is parsed once.
    static TEXTS: RefCell<HashMap<&'static str, &'static Body>> = RefCell::default();
}

/// Switches experimental features on for all scripts parsed from now on.
pub fn enable_features(features: Features) {
    ENABLED.set(features);
}

/// The features that are on for all scripts.
pub fn enabled_features() -> Features {
    ENABLED.with_borrow(Features::clone)
}

impl Script {
    pub fn new(source: Source, root: &ast::ScriptBlock) -> Rc<Script> {
        Rc::new(Script::of(source, root))
    }

    fn of(source: Source, root: &ast::ScriptBlock) -> Script {
        let namespaces = root
            .usings
            .iter()
            .filter(|using| using.kind == UsingKind::Namespace);
        Script {
            source,
            namespaces: namespaces
                .filter_map(|using| using.name.as_str().map(Into::into))
                .collect(),
            features: root.features.clone(),
            types: RefCell::default(),
            local_types: RefCell::default(),
            dotted: RefCell::default(),
            facts: OnceCell::new(),
            store: None,
        }
    }

    /// Makes the types and namespaces of a dot-sourced script visible here.
    pub fn note_dot_source(&self, other: &Rc<Script>) {
        let mut dotted = self.dotted.borrow_mut();
        dotted.retain(|known| !Rc::ptr_eq(known, other));
        dotted.push(other.clone());
    }

    pub fn facts(&self) -> &Facts {
        self.facts.get_or_init(|| self.scan())
    }

    /// Keeps `$?` up to date in a script that never reads it, because its exit code depends on it.
    pub fn track_status(&self) {
        self.facts.get_or_init(|| {
            let mut facts = self.scan();
            facts.reads_status = true;
            facts
        });
    }

    fn scan(&self) -> Facts {
        announce(Facts::scan(self.source.text()))
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            source: &self.source,
            facts: self.facts(),
        }
    }
}

/// Tells the rest of the engine what a script may do.
fn announce(facts: Facts) -> Facts {
    if facts.mentions_default_values {
        crate::binder::expect_default_values();
    }
    facts
}

fn parse(source: Source) -> Result<&'static Body> {
    let features = enabled_features();
    parse_with(source, Options { features })
}

fn parse_with(source: Source, options: Options) -> Result<&'static Body> {
    match psjit_frontend::parse(&source, options).and_then(|ast| catch_order::check(&source, ast)) {
        Ok(ast) => Ok(Body::new(
            ast.clone(),
            Script::new(source, &ast),
            None,
            BodyKind::Script,
        )),
        Err(errors) => Err(syntax_errors::failure(
            Script::new(source, &ast::ScriptBlock::default()),
            &errors,
        )),
    }
}

fn known_text(text: &str) -> Option<&'static Body> {
    TEXTS.with_borrow(|texts| texts.get(text).copied())
}

fn remember_text(body: &'static Body) {
    body.pin();
    TEXTS.with_borrow_mut(|texts| texts.insert(body.script.source.text(), body));
}

fn parse_text(source: Source) -> Result<&'static Body> {
    let is_text = source.path().is_none();
    if let Some(body) = known_text(source.text()).filter(|_| is_text) {
        return Ok(body);
    }
    let body = parse(source)?;
    if is_text {
        crate::classes::check(body)?;
        remember_text(body);
    }
    Ok(body)
}

fn parse_file(path: &Path) -> Result<&'static Body> {
    if let Some((artifact, file)) = crate::artifact::embedded(path) {
        return stored::load(path, artifact, file);
    }
    let unreadable = |cause: std::io::Error| {
        exceptions::IO.error(format!("Cannot read '{}': {cause}.", path.display()))
    };
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    let stamp = (metadata.modified().ok(), metadata.len());
    let known = FILES.with_borrow(|files| files.get(path).copied());
    // A file can be rewritten within one tick of the clock, so a fresh stamp proves nothing.
    let is_settled = stamp
        .0
        .and_then(|time| time.elapsed().ok())
        .is_some_and(|age| age.as_secs() > 1);
    if let Some((_, body)) = known.filter(|&(known, _)| known == stamp && is_settled) {
        return Ok(body);
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    crate::hints::check_script(path, &bytes);
    let source = Source::from_bytes(Some(path.into()), bytes);
    let body = match known {
        Some((_, body)) if body.script.source.text() == source.text() => body,
        _ => parse(source)?,
    };
    FILES.with_borrow_mut(|files| files.insert(path.into(), (stamp, body)));
    Ok(body)
}
