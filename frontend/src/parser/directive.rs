//! What a script asks of its host: `using` statements, and `#requires` and `#psjit` comments.

use std::mem;

use super::Parser;
use super::statement::abbreviates;
use crate::Span;
use crate::ast::{Expr, ExprKind, Features, Requirement, Requires, ScriptBlock, Using, UsingKind};
use crate::error::Parsed;
use crate::lexer::characters::{END, ends_word, is_blank};

impl Parser<'_> {
    pub(super) fn using(&mut self) -> Parsed<Using> {
        let start = self.lexer.offset();
        self.lexer.take_keyword();
        let word = self.next_word();
        let kind = match self.lexer.slice(word).to_ascii_lowercase().as_str() {
            "assembly" => UsingKind::Assembly,
            "module" => UsingKind::Module,
            "namespace" => UsingKind::Namespace,
            "type" | "command" => {
                return self.lexer.fail(
                    "UsingStatementNotSupported",
                    word,
                    "this form of `using` is reserved",
                );
            }
            _ => {
                return self.lexer.missing(
                    "MissingUsingStatementDirective",
                    "`namespace`, `module` or `assembly`",
                );
            }
        };
        self.lexer.take_keyword();
        let Some(name) = self.single_argument()? else {
            return self.lexer.missing("MissingUsingItemName", "a name");
        };
        match name.kind {
            ExprKind::String { .. } => {}
            ExprKind::Hashtable(_) if kind == UsingKind::Module => {}
            _ => self.lexer.report(
                "InvalidValueForUsingItemName",
                name.span,
                "`using` takes a constant name",
            ),
        }
        if self.lexer.at("=") {
            return self.lexer.fail(
                "UsingStatementNotSupported",
                name.span,
                "`using` cannot define an alias",
            );
        }
        Ok(Using {
            span: self.lexer.span_from(start),
            kind,
            name,
        })
    }

    /// Reads the comments that the lexer set aside, each as if it were a command.
    pub(super) fn apply_directives(&mut self, script: &mut ScriptBlock) {
        for span in mem::take(&mut self.lexer.directives) {
            let mut line = Parser::new(self.lexer.slice(span), span.start);
            line.lexer.advance(1);
            let word = line.lexer.take_while(|c| !is_blank(c));
            // Either way the errors are in the line's lexer, and the next line is independent.
            let _ = match word.to_ascii_lowercase().as_str() {
                "requires" => line.requirements(&mut script.requires),
                "psjit" => line.enabled_features(&mut script.features),
                _ => Ok(()),
            };
            for error in line.lexer.errors {
                self.lexer.report(error.id, error.span, error.message);
            }
        }
    }

    /// To `pwsh` the line is a comment, so anything but `-Enable` stays one.
    fn enabled_features(&mut self, features: &mut Features) -> Parsed<()> {
        while let Some((flag, span)) = self.keyword_flag()
            && flag.eq_ignore_ascii_case("Enable")
        {
            for name in self.directive_names()? {
                if !features.enable(&name) {
                    let message = format!(
                        "there is no feature `{name}`; there are {}",
                        Features::NAMES.join(" and ")
                    );
                    self.lexer.report(
                        "UnknownExperimentalFeature",
                        self.lexer.span_from(span.start),
                        message,
                    );
                }
            }
        }
        Ok(())
    }

    fn requirements(&mut self, requires: &mut Vec<Requires>) -> Parsed<()> {
        while self.lexer.skip_terminators() != END {
            let (flag, span) = self
                .keyword_flag()
                .unwrap_or_else(|| ("-", self.next_word()));
            let requirement = match flag {
                _ if abbreviates(flag, "Version") => self.required_version()?,
                _ if abbreviates(flag, "PSEdition") => self.required_editions(span)?,
                _ if abbreviates(flag, "Modules") => Requirement::Modules(self.directive_values()?),
                _ if abbreviates(flag, "Assembly") => {
                    Requirement::Assemblies(self.directive_names()?)
                }
                _ if abbreviates(flag, "RunAsAdministrator") => Requirement::RunAsAdministrator,
                _ => {
                    let message = "`#requires` takes flags such as `-Version` and `-Modules`";
                    return self
                        .lexer
                        .fail("ScriptRequiresInvalidFormat", span, message);
                }
            };
            requires.push(Requires {
                span: self.lexer.span_from(span.start),
                requirement,
            });
        }
        Ok(())
    }

    fn required_version(&mut self) -> Parsed<Requirement> {
        let span = self.next_word();
        let version = self
            .lexer
            .take_while(|c| !ends_word(c))
            .trim_matches(['\'', '"']);
        if version.split('.').count() > 4
            || version.split('.').any(|part| part.parse::<u32>().is_err())
        {
            return self.lexer.fail(
                "RequiresVersionInvalid",
                span,
                "expected a version such as 7.2",
            );
        }
        Ok(Requirement::Version(version.to_owned()))
    }

    fn required_editions(&mut self, flag: Span) -> Parsed<Requirement> {
        let editions = self.directive_names()?;
        let is_known = |name: &String| {
            name.eq_ignore_ascii_case("Core") || name.eq_ignore_ascii_case("Desktop")
        };
        if !editions.iter().all(is_known) {
            return self.lexer.fail(
                "RequiresPSEditionInvalid",
                flag,
                "the editions are Core and Desktop",
            );
        }
        Ok(Requirement::Editions(editions))
    }

    fn directive_values(&mut self) -> Parsed<Vec<Expr>> {
        let argument = self.require(Self::argument, "ParameterRequiresArgument", "an argument")?;
        let values = match argument.kind {
            ExprKind::ArrayLiteral(elements) => elements,
            _ => vec![argument],
        };
        let is_constant =
            |value: &&Expr| matches!(value.kind, ExprKind::String { .. } | ExprKind::Hashtable(_));
        match values.iter().find(|value| !is_constant(value)) {
            Some(value) => self.lexer.fail(
                "RequiresArgumentMustBeConstant",
                value.span,
                "expected a constant",
            ),
            None => Ok(values),
        }
    }

    fn directive_names(&mut self) -> Parsed<Vec<String>> {
        let values = self.directive_values()?;
        let name = |value: Expr| match value.kind {
            ExprKind::String { value, .. } => Ok(value),
            _ => self.lexer.fail(
                "RequiresInvalidStringArgument",
                value.span,
                "expected a name",
            ),
        };
        values.into_iter().map(name).collect()
    }
}
