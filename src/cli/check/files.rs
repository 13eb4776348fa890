//! The files to check: those that were named, and those that they dot-source, call or import.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use psjit_core::location;
use psjit_core::modules::{self, Specification};
use psjit_core::script::{self, Script};
use psjit_frontend::ast::{
    Command, CommandElement, Expr, ExprKind, Invocation, PipelineElementKind, ScriptBlock,
    Statement, StatementKind, StringPart, UsingKind,
};
use psjit_frontend::visit::{Node, Walk};
use psjit_frontend::{Options, ParseError, Source, Span};

use super::{as_command, first_argument, is_named};

/// Variables may be defined by each other in a circle.
const LONGEST_CHAIN: usize = 16;

pub struct File {
    pub script: Rc<Script>,
    pub root: Rc<ScriptBlock>,
    pub syntax_errors: Vec<ParseError>,
    /// Whether it loads code that cannot be known without running it.
    pub has_unknown_loads: bool,
    /// The files and modules that it loads, and that are not there.
    pub missing: Vec<(Span, Load)>,
    pub loads: Vec<PathBuf>,
}

pub enum Load {
    Script(String),
    Module(String),
}

#[derive(Default)]
pub struct Files {
    files: Vec<File>,
    by_real_path: HashMap<PathBuf, usize>,
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|it| own.eq_ignore_ascii_case(it))
}

fn sorted_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<_> = fs::read_dir(folder)?
        .flatten()
        .map(|it| it.path())
        .collect();
    paths.sort();
    Ok(paths)
}

impl Files {
    pub fn count(&self) -> usize {
        self.files.len()
    }

    /// Adds a file, or the scripts and modules at any depth in a folder.
    pub fn add(&mut self, path: &Path) -> io::Result<()> {
        if path.is_dir() {
            let is_wanted = |it: &PathBuf| match it.is_dir() {
                true => !it.is_symlink(),
                false => has_extension(it, &["ps1", "psm1", "psd1"]),
            };
            return sorted_entries(path)?
                .into_iter()
                .filter(is_wanted)
                .try_for_each(|it| self.add(&it));
        }
        let real_path = path.canonicalize()?;
        if self.by_real_path.contains_key(&real_path) {
            return Ok(());
        }
        let file = File::parse(path, fs::read(path)?);
        let loads = file.loads.clone();
        self.by_real_path.insert(real_path, self.files.len());
        self.files.push(file);
        loads.iter().try_for_each(|load| self.add(load))
    }

    /// Each file, with all those that can be loaded in one run with it.
    pub fn with_visible(&self) -> impl Iterator<Item = (&File, Vec<&File>)> {
        let index_of = |path: &PathBuf| self.by_real_path.get(&path.canonicalize().ok()?).copied();
        let mut visible = vec![BTreeSet::new(); self.files.len()];
        for first in 0..self.files.len() {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![first]);
            while let Some(index) = pending.pop() {
                if reached.insert(index) {
                    pending.extend(self.files[index].loads.iter().filter_map(index_of));
                }
            }
            reached
                .iter()
                .for_each(|&index| visible[index].extend(reached.iter().copied()));
        }
        let files =
            |indices: BTreeSet<usize>| indices.into_iter().map(|it| &self.files[it]).collect();
        self.files.iter().zip(visible.into_iter().map(files))
    }
}

impl File {
    pub fn nodes(&self) -> Vec<Node<'_>> {
        nodes(&self.root)
    }

    pub fn parse(path: &Path, bytes: Vec<u8>) -> File {
        let source = Source::from_bytes(Some(path.into()), bytes);
        let features = script::enabled_features();
        let parsed = psjit_frontend::parse_with_recovery(&source, Options { features });
        let root = parsed.script;
        let mut file = File {
            script: Script::new(source, &root),
            root: root.clone(),
            syntax_errors: parsed.errors,
            has_unknown_loads: false,
            missing: Vec::new(),
            loads: Vec::new(),
        };
        let nodes = nodes(&root);
        let paths = Paths::new(path, &nodes);
        for &node in &nodes {
            match node {
                Node::Using(using) if using.kind == UsingKind::Module => {
                    file.load(&using.name, Load::Module, &paths);
                }
                Node::Expr(entry) if has_extension(path, &["psd1"]) => {
                    let named = entry
                        .as_str()
                        .map(|name| paths.folder.join(name.replace('\\', "/")));
                    file.loads.extend(
                        named.filter(|it| has_extension(it, &["ps1", "psm1"]) && it.is_file()),
                    );
                }
                _ if let Some(command) = as_command(node) => file.follow(command, &paths),
                _ => {}
            }
        }
        file
    }

    fn follow(&mut self, command: &Command, paths: &Paths) {
        let is_script = |name: String| has_extension(name.as_ref(), &["ps1"]);
        if is_named(command, &["Import-Module", "ipmo"]) {
            match first_argument(command, "Name") {
                Some(Expr {
                    kind: ExprKind::ArrayLiteral(names),
                    ..
                }) => {
                    names
                        .iter()
                        .for_each(|name| self.load(name, Load::Module, paths));
                }
                Some(name) => self.load(name, Load::Module, paths),
                None => self.has_unknown_loads = true,
            }
        } else if paths.text(&command.name, 0).is_some_and(is_script) {
            self.load(&command.name, Load::Script, paths);
        } else if command.invocation == Invocation::DotSource {
            let is_known = matches!(
                command.name.kind,
                ExprKind::ScriptBlock(_) | ExprKind::String { .. }
            );
            self.has_unknown_loads |= !is_known;
        } else if is_named(command, &["Invoke-Expression", "iex"]) {
            self.has_unknown_loads = true;
        }
    }

    fn load(&mut self, name: &Expr, kind: fn(String) -> Load, paths: &Paths) {
        let Some(load) = paths.text(name, 0).map(kind) else {
            self.has_unknown_loads = true;
            return;
        };
        match paths.locate(&load) {
            Some(path) => self.loads.push(path),
            None if matches!(&load, Load::Module(name) if is_built_in(name)) => {}
            None => {
                self.has_unknown_loads = true;
                self.missing.push((name.span, load));
            }
        }
    }
}

pub fn is_built_in(module: &str) -> bool {
    module.to_lowercase().starts_with("microsoft.powershell.")
}

fn nodes(root: &Rc<ScriptBlock>) -> Vec<Node<'_>> {
    let mut nodes = Vec::new();
    Node::ScriptBlock(root).walk(|node| {
        nodes.push(node);
        Walk::Descend
    });
    nodes
}

/// Works out the paths that a file builds from constants and `$PSScriptRoot`.
struct Paths<'a> {
    folder: PathBuf,
    /// By the variable's name in lower case. One that is assigned twice has no known value.
    assigned: HashMap<String, Option<&'a Statement>>,
}

impl<'a> Paths<'a> {
    fn new(file: &Path, nodes: &[Node<'a>]) -> Paths<'a> {
        let mut assigned = HashMap::new();
        for node in nodes {
            if let Node::Statement(Statement {
                kind: StatementKind::Assignment(assignment),
                ..
            }) = node
                && let ExprKind::Variable(variable) = &assignment.target.kind
            {
                let entry = assigned.entry(variable.name.to_lowercase());
                entry
                    .and_modify(|value| *value = None)
                    .or_insert(Some(&assignment.value));
            }
        }
        let file = location::normalize(&location::current().join(file));
        let folder = file.parent().unwrap_or(&file).into();
        Paths { folder, assigned }
    }

    fn text(&self, expression: &Expr, depth: usize) -> Option<String> {
        match &expression.kind {
            ExprKind::String { value, .. } => Some(value.clone()),
            ExprKind::ExpandableString { parts, .. } => {
                let text = |part: &StringPart| match part {
                    StringPart::Text(text) => Some(text.clone()),
                    StringPart::Expression(inner) => self.text(inner, depth + 1),
                };
                parts.iter().map(text).collect()
            }
            ExprKind::Variable(it) if it.is("PSScriptRoot") => Some(self.folder.to_str()?.into()),
            ExprKind::Variable(it) => {
                self.result((*self.assigned.get(&it.name.to_lowercase())?)?, depth + 1)
            }
            ExprKind::Paren(inner) => self.result(inner, depth),
            ExprKind::SubExpression(block) if block.statements.len() == 1 => {
                self.result(&block.statements[0], depth)
            }
            _ => None,
        }
    }

    fn result(&self, statement: &Statement, depth: usize) -> Option<String> {
        let StatementKind::Pipeline(pipeline) = &statement.kind else {
            return None;
        };
        match &pipeline.elements[..] {
            [only] if depth < LONGEST_CHAIN => match &only.kind {
                PipelineElementKind::Expression(expression) => self.text(expression, depth),
                PipelineElementKind::Command(command) if is_named(command, &["Join-Path"]) => {
                    let parts = command.elements.iter().filter_map(|element| match element {
                        CommandElement::Argument(part) => Some(self.text(part, depth + 1)),
                        _ => None,
                    });
                    Some(parts.collect::<Option<Vec<_>>>()?.join("/"))
                }
                PipelineElementKind::Command(_) => None,
            },
            _ => None,
        }
    }

    /// The location at run time is unknown, so a relative path is tried from both likely ones.
    fn locate(&self, load: &Load) -> Option<PathBuf> {
        let (Load::Script(name) | Load::Module(name)) = load;
        let beside = self.folder.join(name.replace('\\', "/"));
        let found = match load {
            Load::Script(_) => [beside, location::resolve(name)]
                .into_iter()
                .find(|it| it.is_file()),
            Load::Module(_) => [name, beside.to_str()?]
                .into_iter()
                .find_map(|name| modules::locate(&Specification::named(name.into()))),
        };
        let found = location::normalize(&found?);
        Some(
            found
                .strip_prefix(location::current())
                .unwrap_or(&found)
                .into(),
        )
    }
}
