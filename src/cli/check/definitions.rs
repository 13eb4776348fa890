//! The commands and types that scripts define. Order and scope are ignored: whatever is defined
//! anywhere in a run counts as defined everywhere.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use psjit_core::binder::Signature;
use psjit_core::script::{Script, ScriptBlock};
use psjit_frontend::ast::{Attribute, Expr, ExprKind, StatementKind, TypeName};
use psjit_frontend::visit::Node;

use super::files::File;
use super::{as_command, first_argument, is_named};

#[derive(Default)]
pub struct Definitions {
    /// By name in lower case, with the spelling and each body. An alias has none.
    commands: HashMap<String, (String, Vec<ScriptBlock>)>,
    types: HashSet<String>,
    /// Whether more may be defined by code that only a run would find.
    pub are_incomplete: bool,
}

impl Definitions {
    pub fn of(file: &File, visible: &[&File]) -> Definitions {
        let mut definitions = Definitions::default();
        for other in visible {
            file.script.note_dot_source(&other.script);
            definitions.are_incomplete |= other.has_unknown_loads;
            other
                .nodes()
                .into_iter()
                .for_each(|node| definitions.read(node, &other.script));
        }
        definitions
    }

    fn read(&mut self, node: Node, script: &Rc<Script>) {
        if let Node::Statement(statement) = node {
            match &statement.kind {
                StatementKind::Function(function) => {
                    self.command(&function.name)
                        .push(ScriptBlock::from_ast(&function.body, script));
                    let attributes = function.body.attributes.iter();
                    let is_alias = |it: &&Attribute| it.type_name.is("Alias");
                    let aliases = attributes.filter(is_alias).flat_map(|it| &it.positional);
                    aliases
                        .filter_map(Expr::as_str)
                        .for_each(|name| _ = self.command(name));
                }
                StatementKind::Class(class) => _ = self.types.insert(class.name.to_lowercase()),
                StatementKind::Enum(it) => _ = self.types.insert(it.name.to_lowercase()),
                StatementKind::Assignment(assignment) => {
                    if let ExprKind::Variable(variable) = &assignment.target.kind {
                        self.item(&variable.to_string());
                    }
                }
                _ => {}
            }
        } else if let Some(command) = as_command(node) {
            if is_named(command, &["Set-Alias", "New-Alias", "sal", "nal"]) {
                match first_argument(command, "Name").and_then(Expr::as_str) {
                    Some(name) => _ = self.command(name),
                    None => self.are_incomplete = true,
                }
            } else if is_named(command, &["Set-Item", "New-Item", "si", "ni"]) {
                self.item(
                    first_argument(command, "Path")
                        .and_then(Expr::as_str)
                        .unwrap_or_default(),
                );
            }
        }
    }

    /// Notes a write to a path such as `function:name`.
    fn item(&mut self, path: &str) {
        if let Some((drive, name)) = path.split_once(':')
            && ["function", "alias"].contains(&&*drive.to_lowercase())
        {
            self.command(name.trim_start_matches(['/', '\\']));
        }
    }

    fn command(&mut self, name: &str) -> &mut Vec<ScriptBlock> {
        let name = without_scope(name);
        let entry = self.commands.entry(name.to_lowercase());
        &mut entry.or_insert_with(|| (name.into(), Vec::new())).1
    }

    pub fn has_command(&self, name: &str) -> bool {
        self.commands
            .contains_key(&without_scope(name).to_lowercase())
    }

    pub fn command_names(&self) -> impl Iterator<Item = &str> {
        self.commands.values().map(|(name, _)| name.as_str())
    }

    /// The parameters of a function that is defined just once.
    pub fn signature(&self, name: &str) -> Option<Rc<Signature>> {
        match &self.commands.get(&name.to_lowercase())?.1[..] {
            [only] => Signature::of(only.body()).ok().cloned(),
            _ => None,
        }
    }

    pub fn has_type(&self, name: &str) -> bool {
        self.types.contains(&name.to_lowercase())
    }

    /// The name with `object` in place of each of the scripts' own types, which exist only in a run.
    pub fn erase(&self, name: &TypeName) -> TypeName {
        match name {
            TypeName::Simple(own) if self.has_type(own) => TypeName::Simple("object".into()),
            TypeName::Simple(_) => name.clone(),
            TypeName::Generic { name, arguments } => TypeName::Generic {
                name: name.clone(),
                arguments: arguments.iter().map(|it| self.erase(it)).collect(),
            },
            TypeName::Array { element, rank } => TypeName::Array {
                element: self.erase(element).into(),
                rank: *rank,
            },
        }
    }
}

fn without_scope(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, name)| name)
}
