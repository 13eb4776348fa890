//! Assignments, pipelines, and chains of pipelines.

use super::Parser;
use super::expression::Commas;
use crate::ast::{
    Assignment, AssignmentOperator, ChainOperator, Expr, Pipeline, PipelineChain, PipelineElement,
    PipelineElementKind, Statement, StatementKind,
};
use crate::error::Parsed;
use crate::lexer::Mode;
use crate::lexer::characters::{END, ends_number, is_newline};

impl Parser<'_> {
    /// An assignment, a pipeline or a chain: what can stand in parentheses.
    pub(super) fn pipeline_chain(&mut self) -> Parsed<Option<Statement>> {
        let start = self.lexer.token_start();
        let head = self.leading_expression()?;
        match (head, self.lexer.peek_assignment_operator()) {
            (Some(target), Some(operator)) => self.assignment(target, operator).map(Some),
            (head, _) => match self.pipeline(start, head)? {
                Some(first) => self.chain(first).map(Some),
                None => Ok(None),
            },
        }
    }

    /// The expression that starts a pipeline element, unless a command does.
    fn leading_expression(&mut self) -> Parsed<Option<Expr>> {
        self.lexer.peek();
        // Only inside an expression do the ternary's symbols end a number: `1?2` is a command.
        if let Some(numeral) = self.peek_numeral(Mode::Expression)
            && self.lexer.rest()[numeral.length..].starts_with(|c| !ends_number(c))
        {
            return Ok(None);
        }
        self.expression(Commas::MakeArrays)
    }

    fn assignment(
        &mut self,
        target: Expr,
        (operator, length): (AssignmentOperator, usize),
    ) -> Parsed<Statement> {
        let start = target.span.start;
        let operator_span = self.take_operator(length);
        let value = self.require(
            Self::statement,
            "ExpectedValueExpression",
            "a value to assign",
        )?;
        let assignment = Assignment {
            target,
            operator,
            operator_span,
            value,
        };
        Ok(self.statement_from(start, StatementKind::Assignment(Box::new(assignment))))
    }

    fn chain(&mut self, mut first: Statement) -> Parsed<Statement> {
        let start = first.span.start;
        let mut rest = Vec::new();
        while let Some(operator) = self.chain_operator() {
            let link = |parser: &mut Self| {
                let start = parser.lexer.offset();
                let head = parser.leading_expression()?;
                if let (Some(target), Some(_)) = (&head, parser.lexer.peek_assignment_operator()) {
                    let message = "an assignment in a chain needs parentheses";
                    return parser
                        .lexer
                        .fail("InvalidLeftHandSide", target.span, message);
                }
                parser.pipeline(start, head)
            };
            rest.push((
                operator,
                self.require(
                    link,
                    "EmptyPipelineChainElement",
                    "a pipeline after this operator",
                )?,
            ));
        }
        let background = self.lexer.eat("&");
        if background && (self.lexer.at("&&") || self.lexer.at("||")) {
            return self.lexer.missing(
                "BackgroundOperatorInPipelineChain",
                "the chain to end at `&`",
            );
        }
        if !rest.is_empty() {
            let chain = PipelineChain {
                first,
                rest,
                background,
            };
            return Ok(self.statement_from(start, StatementKind::Chain(Box::new(chain))));
        }
        if let StatementKind::Pipeline(pipeline) = &mut first.kind {
            pipeline.background = background;
        }
        Ok(first)
    }

    fn chain_operator(&mut self) -> Option<ChainOperator> {
        if self.lexer.eat("&&") {
            Some(ChainOperator::And)
        } else {
            self.lexer.eat("||").then_some(ChainOperator::Or)
        }
    }

    /// The pipeline at `start`, whose `head` has been parsed if it is an expression.
    fn pipeline(&mut self, start: u32, head: Option<Expr>) -> Parsed<Option<Statement>> {
        if head.is_none() && self.lexer.peek() != '|' && !self.at_command() {
            return Ok(None);
        }
        let mut elements = vec![self.pipeline_element(start, head)?];
        loop {
            self.lexer.skip_to_leading_pipe();
            if self.lexer.at("||") || !self.lexer.eat("|") {
                break;
            }
            self.lexer.skip_newlines();
            let start = self.lexer.offset();
            let head = self.leading_expression()?;
            if let Some(expression) = &head {
                let message = "only the first element of a pipeline can be an expression";
                self.lexer
                    .report("ExpressionsMustBeFirstInPipeline", expression.span, message);
            }
            elements.push(self.pipeline_element(start, head)?);
        }
        if !self.at_pipeline_element_end() {
            return self.unexpected();
        }
        Ok(Some(self.statement_from(
            start,
            StatementKind::Pipeline(Pipeline {
                elements,
                background: false,
            }),
        )))
    }

    fn pipeline_element(&mut self, start: u32, head: Option<Expr>) -> Parsed<PipelineElement> {
        let mut redirections = Vec::new();
        let kind = match head {
            Some(expression) => {
                while self.redirection(&mut redirections)? {}
                PipelineElementKind::Expression(expression)
            }
            None if self.at_command() => {
                PipelineElementKind::Command(self.command(&mut redirections)?)
            }
            None => {
                return self
                    .lexer
                    .missing("EmptyPipeElement", "a command on each side of `|`");
            }
        };
        Ok(PipelineElement {
            span: self.lexer.span_from(start),
            kind,
            redirections,
        })
    }

    fn at_command(&mut self) -> bool {
        !self.at_pipeline_element_end() || (self.lexer.at("&") && !self.lexer.at("&&"))
    }

    pub(super) fn at_pipeline_element_end(&mut self) -> bool {
        let next = self.lexer.peek();
        matches!(next, END | ';' | ')' | '}' | '|' | '&') || is_newline(next)
    }
}
