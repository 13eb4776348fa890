//! Finds the commands, parameters, types, static members and files that a script needs and that
//! are not there. It asks the engine's own tables, so it is never out of date.

use psjit_core::binder::{Signature, attributes};
use psjit_core::command::{Command, suggestion};
use psjit_core::name::Name;
use psjit_core::types::Type;
use psjit_core::value::Str;
use psjit_core::{members, modules};
use psjit_frontend::Span;
use psjit_frontend::ast::{self, CommandElement, ExprKind, TypeName};
use psjit_frontend::diagnostic::Severity;
use psjit_frontend::visit::Node;

use super::definitions::Definitions;
use super::files::{self, File, Load};
use super::{Finding, as_command, first_argument, is_named};

struct Search<'a> {
    file: &'a File,
    definitions: &'a Definitions,
    findings: &'a mut Vec<Finding>,
}

pub fn find(file: &File, definitions: &Definitions, findings: &mut Vec<Finding>) {
    let mut search = Search {
        file,
        definitions,
        findings,
    };
    file.missing
        .iter()
        .for_each(|(span, load)| search.missing(*span, load));
    for node in file.nodes() {
        match node {
            Node::Type(ty) => search.ty(&ty.name, ty.span),
            Node::Attribute(attribute) => search.attribute(attribute),
            Node::Expr(expression) => match &expression.kind {
                ExprKind::Type(name) => search.ty(name, expression.span),
                ExprKind::Member(member) => _ = search.static_member(member),
                ExprKind::Invoke(invoke) => _ = search.static_member(&invoke.member),
                _ => {}
            },
            _ if let Some(command) = as_command(node) => _ = search.command(command),
            _ => {}
        }
    }
}

impl Search<'_> {
    fn error(&mut self, id: &'static str, span: Span, message: impl Into<String>) {
        self.findings
            .push(Finding::new(Severity::Error, id, span, message));
    }

    /// A name that scripts can define is only in doubt while some of their code is out of sight.
    fn undefined(&mut self, id: &'static str, span: Span, message: String) {
        if self.definitions.are_incomplete {
            let message = format!("{message} Code that is loaded at run time may define it.");
            self.findings
                .push(Finding::new(Severity::Warning, id, span, message));
        } else {
            self.error(id, span, message);
        }
    }

    fn missing(&mut self, span: Span, load: &Load) {
        match load {
            Load::Script(name) => self.error(
                "ScriptNotFound",
                span,
                format!("There is no file '{name}'."),
            ),
            Load::Module(name) => self.error(
                "ModuleNotFound",
                span,
                format!("There is no module '{name}'."),
            ),
        }
    }

    fn command(&mut self, call: &ast::Command) -> Option<()> {
        let name = match call.name.as_str()? {
            name if let Some((module, name)) = name.split_once('\\')
                && files::is_built_in(module) =>
            {
                name
            }
            // A program with a path may be built or installed by the time that it is called.
            name if name.contains(['/', '\\']) || name.to_lowercase().ends_with(".ps1") => {
                return None;
            }
            name => name,
        };
        if self.definitions.has_command(name) {
            let signature = self.definitions.signature(name)?;
            self.parameters(name, call, &signature);
            return Some(());
        }
        match Command::resolve(&name.into()) {
            Ok(Command::Cmdlet(cmdlet)) => self.parameters(cmdlet.name(), call, cmdlet.signature()),
            Ok(_) => {}
            Err(_) if modules::provider_of(&name.into()).is_some() => {}
            Err(error) => {
                let mut message = error.message().to_string();
                if !message.ends_with('?') {
                    message += &suggestion(name, self.definitions.command_names().map(Str::from));
                }
                self.undefined("CommandNotFound", call.name.span, message);
            }
        }
        if is_named(call, &["New-Object"]) {
            let argument = first_argument(call, "TypeName")?;
            self.ty(
                &psjit_frontend::parse_type_name(argument.as_str()?)?,
                argument.span,
            );
        }
        Some(())
    }

    fn parameters(&mut self, command: &str, call: &ast::Command, signature: &Signature) {
        let takes_any_word = !signature.is_advanced()
            || signature.has_dynamic_parameters
            || signature.declared().any(|(_, it)| !it.remaining.is_empty());
        // A dashed word that names no parameter can be the value of the one before it.
        let mut wants_value = false;
        for element in &call.elements {
            let is_value = std::mem::take(&mut wants_value);
            let CommandElement::Parameter(written) = element else {
                continue;
            };
            let (name, span) = (&written.name, written.name_span);
            match signature.find(&name.as_str().into()) {
                Ok(Some(index)) => {
                    let parameter = signature.parameter(index);
                    wants_value = !parameter.is_switch && written.argument.is_none();
                    if parameter.is_unsupported {
                        let message =
                            format!("psjit does not support {command} -{}.", parameter.name);
                        self.error("ParameterNotSupported", span, message);
                    }
                }
                Ok(None) if takes_any_word || is_value => {}
                Ok(None) => {
                    let known = signature.declared().chain(signature.common_parameters());
                    let hint = suggestion(name, known.map(|(_, it)| it.name.clone()));
                    let message = format!("{command} has no parameter -{name}.{hint}");
                    self.error("ParameterNotFound", span, message);
                }
                Err(error) => self.error("AmbiguousParameter", span, error.message().to_string()),
            }
        }
    }

    fn ty(&mut self, name: &TypeName, span: Span) {
        if !name.is("ordered")
            && let Err(error) = Type::resolve(&self.definitions.erase(name), &self.file.script)
        {
            self.undefined("TypeNotFound", span, error.message().to_string());
        }
    }

    fn attribute(&mut self, attribute: &ast::Attribute) {
        let name = &attribute.type_name;
        let is_known = self.definitions.has_type(&name.to_string())
            || self.definitions.has_type(&format!("{name}Attribute"))
            || attributes::find_type(name, &self.file.script).is_some();
        if !is_known {
            let message =
                format!("The attribute [{name}] does not exist, or psjit does not support it.");
            self.undefined("TypeNotFound", attribute.span, message);
        }
    }

    fn static_member(&mut self, access: &ast::Member) -> Option<()> {
        let (ExprKind::Type(type_name), true) = (&access.target.kind, access.is_static) else {
            return None;
        };
        let name = access.name.as_str()?;
        if self.definitions.has_type(&type_name.to_string()) {
            return None;
        }
        let ty = Type::resolve(&self.definitions.erase(type_name), &self.file.script).ok()?;
        let member = ty.static_member(Name::new(name));
        // A value type has a default value even when it declares no constructor.
        let is_implied = name.eq_ignore_ascii_case("new") && ty.is_value_type();
        if member.property.is_none() && member.overloads.is_empty() && !is_implied {
            let hint = suggestion(name, members::list_static(ty).into_iter().map(|it| it.name));
            let message = format!(
                "[{type_name}]::{name} does not exist, or psjit does not support it.{hint}"
            );
            self.error("MemberNotFound", access.name.span, message);
        }
        Some(())
    }
}
