//! Commands: their names, parameters, arguments and redirections.

use super::Parser;
use crate::Span;
use crate::ast::{
    Command, CommandElement, CommandParameter, Expr, ExprKind, Invocation, Quoting, Redirection,
    RedirectionTarget, Stream, UnaryOperator,
};
use crate::error::{Abandoned, Parsed};
use crate::lexer::Mode;
use crate::lexer::characters::{ends_word, first, is_quote};
use crate::lexer::operator::Redirect;

impl Parser<'_> {
    pub(super) fn command(&mut self, redirections: &mut Vec<Redirection>) -> Parsed<Command> {
        let invocation = self.invocation_operator();
        let name = match invocation {
            Invocation::Direct => self.literal_word()?,
            _ => match self.single_argument()? {
                Some(name) => name,
                None => return self.lexer.missing("MissingExpression", "something to call"),
            },
        };
        let mut elements = Vec::new();
        let mut takes_parameters = true;
        while !self.at_pipeline_element_end() {
            if !self.redirection(redirections)? {
                let element = self.command_element(takes_parameters)?;
                takes_parameters &= !matches!(element, CommandElement::EndOfParameters(_));
                elements.push(element);
            }
        }
        Ok(Command {
            invocation,
            name,
            elements,
        })
    }

    fn invocation_operator(&mut self) -> Invocation {
        let invocation = match (self.lexer.peek(), self.lexer.second()) {
            ('&', _) => Invocation::Call,
            ('.', next) if ends_word(next) || is_quote(next) || next == '$' => {
                Invocation::DotSource
            }
            _ => return Invocation::Direct,
        };
        self.lexer.advance(1);
        invocation
    }

    /// A word that names something, so that variables in it are not expanded.
    pub(super) fn literal_word(&mut self) -> Parsed<Expr> {
        let start = self.lexer.token_start();
        if let Some((_, length)) = self.lexer.peek_redirection() {
            return Ok(self.text_as_word(length));
        }
        let word = self.lexer.string(Quoting::BareWord)?;
        let span = self.lexer.span_from(start);
        let value = if word.holes.is_empty() {
            word.tail
        } else {
            self.lexer.slice(span).to_owned()
        };
        Ok(self.expr(
            start,
            ExprKind::String {
                value,
                quoting: Quoting::BareWord,
            },
        ))
    }

    fn text_as_word(&mut self, length: usize) -> Expr {
        let start = self.lexer.offset();
        let value = self.lexer.advance(length).to_owned();
        self.expr(
            start,
            ExprKind::String {
                value,
                quoting: Quoting::BareWord,
            },
        )
    }

    fn command_element(&mut self, takes_parameters: bool) -> Parsed<CommandElement> {
        let start = self.lexer.offset();
        let rest = self.lexer.rest();
        if rest
            .strip_prefix("--%")
            .is_some_and(|after| ends_word(first(after)))
        {
            self.lexer.advance(3);
            let text = self.lexer.verbatim_arguments().to_owned();
            return Ok(CommandElement::StopParsing {
                span: self.lexer.span_from(start),
                text,
            });
        }
        if takes_parameters {
            if let Some((name, length)) = self.lexer.peek_parameter() {
                return self
                    .command_parameter(name, length)
                    .map(CommandElement::Parameter);
            }
            if let Some((UnaryOperator::PostDecrement, length)) = self.lexer.peek_step()
                && ends_word(first(&rest[length..]))
            {
                return Ok(CommandElement::EndOfParameters(self.take_operator(length)));
            }
        }
        match self.argument()? {
            Some(argument) => Ok(CommandElement::Argument(argument)),
            None => self.lexer.fail(
                "MissingArgument",
                Span::new(start, start + 1),
                "expected an argument before `,`",
            ),
        }
    }

    fn command_parameter(&mut self, name: &str, length: usize) -> Parsed<CommandParameter> {
        let name_span = self.take_operator(length);
        let mut argument = None;
        if self.lexer.slice(name_span).ends_with(':') {
            argument = self.argument()?;
            if argument.is_none() {
                return self.lexer.fail(
                    "ParameterRequiresArgument",
                    name_span,
                    "expected an argument after the colon",
                );
            }
        }
        let span = self.lexer.span_from(name_span.start);
        Ok(CommandParameter {
            span,
            name_span,
            name: name.to_owned(),
            argument,
        })
    }

    /// One argument, which is an array if it has commas.
    pub(super) fn argument(&mut self) -> Parsed<Option<Expr>> {
        match self.single_argument()? {
            Some(head) if self.lexer.peek() == ',' => {
                let start = head.span.start;
                let mut elements = vec![head];
                while self.lexer.eat(",") {
                    elements.push(self.require(
                        Self::single_argument,
                        "MissingExpression",
                        "an argument after `,`",
                    )?);
                }
                Ok(Some(self.expr(start, ExprKind::ArrayLiteral(elements))))
            }
            other => Ok(other),
        }
    }

    /// A value in command mode: a primary with its members, or else a bare word.
    pub(super) fn single_argument(&mut self) -> Parsed<Option<Expr>> {
        if self.at_pipeline_element_end()
            || self.lexer.at(",")
            || self.lexer.peek_redirection().is_some()
        {
            return Ok(None);
        }
        if let Some((_, length)) = self.lexer.peek_parameter() {
            return Ok(Some(self.text_as_word(length)));
        }
        let argument = self.nested(|parser| match parser.primary(Mode::Command)? {
            Some(primary) => parser.postfix(primary, Mode::Command),
            None => parser.string(Quoting::BareWord),
        });
        argument.map(Some)
    }

    /// Adds the redirection that comes next to `redirections`, and tells whether there was one.
    pub(super) fn redirection(&mut self, redirections: &mut Vec<Redirection>) -> Parsed<bool> {
        let Some((redirect, length)) = self.lexer.peek_redirection() else {
            return Ok(false);
        };
        let operator = self.take_operator(length);
        let (from, target) = match redirect {
            Redirect::File { from, append } => match self.single_argument()? {
                Some(path) => (from, RedirectionTarget::File { path, append }),
                None => {
                    return self
                        .lexer
                        .missing("MissingFileSpecification", "a file to redirect to");
                }
            },
            Redirect::Merge {
                from,
                to: Stream::Output,
            } if from != Stream::Output => (from, RedirectionTarget::Output),
            Redirect::Merge { .. } | Redirect::Input => {
                let message = format!(
                    "PowerShell has no `{}` operator",
                    self.lexer.slice(operator)
                );
                self.lexer
                    .report("RedirectionNotSupported", operator, message);
                return Err(Abandoned);
            }
        };
        let span = self.lexer.span_from(operator.start);
        if redirections.iter().any(|earlier| earlier.from == from) {
            self.lexer.report(
                "StreamAlreadyRedirected",
                span,
                "this stream is already redirected",
            );
        }
        redirections.push(Redirection { span, from, target });
        Ok(true)
    }
}
