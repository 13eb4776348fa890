//! Commands and pipelines that run as they are written.

use psjit_frontend::Span;
use psjit_frontend::ast::{
    Command, CommandElement, Expr, ExprKind, Invocation, Pipeline, PipelineElement,
    PipelineElementKind, Quoting, Redirection, RedirectionTarget, Stream,
};

use super::builder::Builder;
use super::expression::is_inert;
use super::inline_writes::Write;
use super::statement::Position;
use crate::{
    ArgumentSite, CommandSite, Instr, Operand, Out, PipelineSite, RedirectionSite, Service,
};

/// The commands whose mere presence makes `pwsh` compile a body as it does dot-sourced code.
const VARIABLE_COMMANDS: &[&str] = &[
    "New-Variable",
    "nv",
    "Remove-Variable",
    "rv",
    "Set-Variable",
    "sv",
    "set",
];

pub(super) fn command_of(element: &PipelineElement) -> Option<&Command> {
    match &element.kind {
        PipelineElementKind::Command(command) => Some(command),
        PipelineElementKind::Expression(_) => None,
    }
}

fn argument_of(element: &CommandElement) -> Option<&Expr> {
    match element {
        CommandElement::Parameter(parameter) => parameter.argument.as_ref(),
        CommandElement::Argument(argument) => Some(argument),
        _ => None,
    }
}

fn path_of(redirection: &Redirection) -> Option<&Expr> {
    match &redirection.target {
        RedirectionTarget::File { path, .. } => Some(path),
        RedirectionTarget::Output => None,
    }
}

/// The expressions of a command, in the order in which they are evaluated.
fn expressions_of(element: &PipelineElement) -> impl Iterator<Item = &Expr> {
    let parts = command_of(element).map(|command| {
        [&command.name]
            .into_iter()
            .chain(command.elements.iter().filter_map(argument_of))
    });
    parts
        .into_iter()
        .flatten()
        .chain(element.redirections.iter().filter_map(path_of))
}

/// Whether the only redirection is `> $null`.
fn only_discards(element: &PipelineElement) -> bool {
    let is_null =
        |path: &Expr| matches!(&path.kind, ExprKind::Variable(variable) if variable.is("null"));
    matches!(&element.redirections[..], [only] if only.from == Stream::Output && path_of(only).is_some_and(is_null))
}

fn looks_like_method(command: &Command) -> bool {
    let [
        CommandElement::Argument(Expr {
            span,
            kind: ExprKind::Paren(inner),
        }),
    ] = &command.elements[..]
    else {
        return false;
    };
    let is_list = inner
        .as_expression()
        .is_some_and(|it| matches!(it.kind, ExprKind::ArrayLiteral(_)));
    is_list && span.start == command.name.span.end
}

fn redirection_sites(
    redirections: &[Redirection],
    operands: &mut impl Iterator<Item = Operand>,
) -> Box<[RedirectionSite]> {
    let site = |redirection: &Redirection| match redirection.target {
        RedirectionTarget::Output => RedirectionSite {
            from: redirection.from,
            path: None,
            append: false,
        },
        RedirectionTarget::File { append, .. } => RedirectionSite {
            from: redirection.from,
            path: operands.next(),
            append,
        },
    };
    redirections.iter().map(site).collect()
}

impl Builder<'_> {
    pub fn pipeline(&mut self, pipeline: &Pipeline, span: Span, out: Out, position: Position) {
        if pipeline.background {
            return self.service_statement(Service::Unsupported("background jobs".into()), []);
        }
        if !self.fused(&pipeline.elements, span, out) {
            self.unfused(&pipeline.elements, span, out, position);
        }
    }

    pub fn unfused(
        &mut self,
        elements: &[PipelineElement],
        span: Span,
        out: Out,
        position: Position,
    ) {
        let mark = self.mark();
        let (first, rest) = elements.split_first().expect("a pipeline has an element");
        match &first.kind {
            PipelineElementKind::Expression(expr) if rest.is_empty() => {
                self.redirected(first, expr, out)
            }
            PipelineElementKind::Expression(expr) => {
                let input = match first.redirections[..] {
                    [] => self.expression(expr),
                    _ => self.captured(|this, out| this.redirected(first, expr, out)),
                };
                self.run_pipeline(Some(input), rest, span, out);
            }
            PipelineElementKind::Command(command) if rest.is_empty() => {
                let site = Box::new(
                    self.command_sites(elements)
                        .pop()
                        .expect("there is one command"),
                );
                let end = self.label();
                if let Some(write) = Write::of(command) {
                    self.span = span;
                    self.inline_write(write, &site, out, end);
                }
                let last = self.produce(mark, span, |dst| Instr::Invoke { dst, out, site });
                self.output(last, out, position);
                self.bind(end);
            }
            PipelineElementKind::Command(_) => self.run_pipeline(None, elements, span, out),
        }
        self.release(mark);
    }

    pub fn run_pipeline(
        &mut self,
        input: Option<Operand>,
        commands: &[PipelineElement],
        span: Span,
        out: Out,
    ) {
        let is_steady = commands.iter().flat_map(expressions_of).all(is_inert);
        let input = input.map(|input| {
            if is_steady {
                input
            } else {
                self.stabilize(input)
            }
        });
        let site = Box::new(PipelineSite {
            input,
            fused: 0,
            commands: self.command_sites(commands).into(),
        });
        self.span = span;
        self.emit(Instr::RunPipeline { out, site });
    }

    fn redirected(&mut self, element: &PipelineElement, expr: &Expr, out: Out) {
        if only_discards(element) {
            return self.expression_statement(expr, Out::Discard, Position::Inner);
        }
        let paths = self.expressions(expressions_of(element));
        let redirections = redirection_sites(&element.redirections, &mut paths.into_iter());
        let code =
            self.nested(|inner| inner.expression_statement(expr, Out::Caller, Position::Inner));
        let outer = std::mem::replace(&mut self.out, out);
        self.service_statement(Service::Redirected { code, redirections }, []);
        self.out = outer;
    }

    pub fn command_sites(&mut self, elements: &[PipelineElement]) -> Vec<CommandSite> {
        let mut operands = self
            .expressions(elements.iter().flat_map(expressions_of))
            .into_iter();
        elements
            .iter()
            .map(|element| self.command_site(element, &mut operands))
            .collect()
    }

    fn command_site(
        &mut self,
        element: &PipelineElement,
        operands: &mut impl Iterator<Item = Operand>,
    ) -> CommandSite {
        const EVALUATED: &str = "each expression has an operand";
        let command = command_of(element).expect("only a first element is an expression");
        let is_dotted = command.invocation == Invocation::DotSource;
        let sets_variables = |name: &str| {
            VARIABLE_COMMANDS
                .iter()
                .any(|it| it.eq_ignore_ascii_case(name))
        };
        self.function.counts_as_dotted |=
            is_dotted || command.name.as_str().is_some_and(sets_variables);
        let name = operands.next().expect(EVALUATED);
        let arguments = command.elements.iter().map(|element| match element {
            CommandElement::Parameter(parameter) => ArgumentSite::Parameter {
                name: self.text(&parameter.name),
                value: parameter.argument.as_ref().and_then(|_| operands.next()),
            },
            CommandElement::Argument(argument) => {
                self.argument_site(argument, operands.next().expect(EVALUATED))
            }
            CommandElement::EndOfParameters(_) => ArgumentSite::EndOfParameters,
            CommandElement::StopParsing { text, .. } => ArgumentSite::Verbatim(self.text(text)),
        });
        let arguments = arguments.collect();
        let redirections = redirection_sites(&element.redirections, operands);
        CommandSite {
            span: element.span,
            name_span: command.name.span,
            name,
            is_dotted,
            looks_like_method: looks_like_method(command),
            arguments,
            redirections,
        }
    }

    fn argument_site(&mut self, argument: &Expr, value: Operand) -> ArgumentSite {
        match &argument.kind {
            ExprKind::Variable(variable) if variable.splatted => ArgumentSite::Splat(value),
            ExprKind::Number(number) => match &number.text {
                Some(text) => ArgumentSite::Word {
                    value,
                    text: Some(self.text(text)),
                },
                None => ArgumentSite::Value(value),
            },
            ExprKind::String {
                quoting: Quoting::BareWord,
                ..
            }
            | ExprKind::ExpandableString {
                quoting: Quoting::BareWord,
                ..
            } => ArgumentSite::Word { value, text: None },
            _ => ArgumentSite::Value(value),
        }
    }
}
