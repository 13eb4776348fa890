//! Variables: `$name`, `$scope:name`, `${any name}` and `@splat`.

use super::Lexer;
use super::characters::{END, continues_name};
use crate::ast::{Qualifier, Variable};
use crate::error::Parsed;

impl Lexer<'_> {
    /// Whether the `$` or `@` at the cursor starts a variable.
    pub fn at_variable(&self) -> bool {
        match (self.current(), self.second()) {
            ('$', '{' | '$' | '^' | '?') => true,
            ('$', ':') => self.rest[2..].starts_with(continues_name),
            ('$' | '@', next) => continues_name(next),
            _ => false,
        }
    }

    /// Takes the variable that [`Lexer::at_variable`] found, outside a string.
    pub fn variable(&mut self) -> Parsed<Variable> {
        self.variable_ending_at(if self.bare_null_conditional {
            &["::", "?.", "?["]
        } else {
            &["::"]
        })
    }

    /// Takes a variable inside a string, where no member access follows.
    pub(super) fn interpolated_variable(&mut self) -> Parsed<Variable> {
        self.variable_ending_at(&["::"])
    }

    fn variable_ending_at(&mut self, operators: &[&str]) -> Parsed<Variable> {
        let start = self.offset();
        let splatted = self.bump() == '@';
        let mut name = match self.current() {
            '{' => self.braced_name()?,
            '$' | '^' | '?' => self.advance(1).to_owned(),
            _ => self.plain_name(operators).to_owned(),
        };
        let span = self.span_from(start);
        let colon = name.find(':').filter(|&colon| colon > 0);
        let qualifier = colon.map(|colon| Qualifier::new(&name[..colon]));
        if let Some(colon) = colon {
            name.drain(..=colon);
            if name.is_empty() {
                let message = "this colon starts a scope or drive; for a plain one, use `${name}:`";
                self.report("InvalidVariableReferenceWithDrive", span, message);
            }
        }
        Ok(Variable {
            span,
            qualifier,
            name,
            splatted,
        })
    }

    /// `?` and `:` are part of a name, unless they start one of `operators`.
    fn plain_name(&mut self, operators: &[&str]) -> &str {
        let start = self.offset();
        loop {
            self.take_while(continues_name);
            if !matches!(self.current(), '?' | ':')
                || operators.iter().any(|text| self.rest.starts_with(text))
            {
                return self.slice(self.span_from(start));
            }
            self.advance(1);
        }
    }

    fn braced_name(&mut self) -> Parsed<String> {
        let start = self.offset();
        self.advance(1);
        let mut name = String::new();
        loop {
            match self.current() {
                END if self.at_end() => {
                    let message = "this variable name is never closed with `}`";
                    return Err(self.unterminated(
                        "IncompleteDollarVariableReference",
                        start,
                        message,
                    ));
                }
                '}' => break,
                '`' => name.push(self.escape()?),
                '{' => {
                    name.push(self.bump());
                    let message = "a `{` in a variable name needs a backtick before it";
                    self.report(
                        "OpenBraceNeedsToBeBackTickedInVariableName",
                        self.span_from(start),
                        message,
                    );
                }
                _ => name.push(self.bump()),
            }
        }
        self.advance(1);
        if name.is_empty() {
            self.report(
                "EmptyVariableReference",
                self.span_from(start),
                "a variable needs a name",
            );
        }
        Ok(name)
    }
}
