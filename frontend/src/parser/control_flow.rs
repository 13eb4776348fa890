//! `if`, the loops, `switch` and `try`.

use super::Parser;
use super::statement::abbreviates;
use crate::Span;
use crate::ast::{
    Catch, ConditionalLoop, Expr, ExprKind, For, ForEach, If, IfClause, Pipeline, PipelineElement,
    PipelineElementKind, Quoting, Statement, StatementKind, Switch, SwitchClause, SwitchMode, Try,
};
use crate::error::Parsed;
use crate::lexer::characters::END;
use crate::lexer::keyword::Keyword;

impl Parser<'_> {
    pub(super) fn if_statement(&mut self) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        let mut clauses = vec![self.if_clause()?];
        while self.lexer.eat_keyword(Keyword::ElseIf) {
            clauses.push(self.if_clause()?);
        }
        let else_body = self
            .lexer
            .eat_keyword(Keyword::Else)
            .then(|| self.block("MissingStatementBlockAfterElse"));
        Ok(StatementKind::If(Box::new(If {
            clauses,
            else_body: else_body.transpose()?,
        })))
    }

    fn if_clause(&mut self) -> Parsed<IfClause> {
        self.expect("(", "MissingOpenParenthesisInIfStatement")?;
        let condition = self.require(
            Self::pipeline_chain,
            "IfStatementMissingCondition",
            "a condition",
        )?;
        self.expect(")", "MissingEndParenthesisAfterStatement")?;
        let parenthesis = self.lexer.span_from(self.lexer.offset() - 1);
        if self.lexer.skip_newlines() != '{' {
            return self.lexer.fail(
                "MissingStatementBlock",
                parenthesis,
                "expected `{` after the condition",
            );
        }
        Ok(IfClause {
            condition,
            body: self.block("MissingStatementBlock")?,
        })
    }

    fn loop_condition(&mut self) -> Parsed<Statement> {
        self.expect("(", "MissingOpenParenthesisAfterKeyword")?;
        let condition = self.require(
            Self::pipeline_chain,
            "MissingExpressionAfterKeyword",
            "a condition",
        )?;
        self.expect(")", "MissingEndParenthesisAfterStatement")?;
        Ok(condition)
    }

    pub(super) fn while_loop(&mut self, label: Option<String>) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        let condition = self.loop_condition()?;
        let body = self.block("MissingLoopStatement")?;
        Ok(StatementKind::While(Box::new(ConditionalLoop {
            label,
            condition,
            body,
        })))
    }

    pub(super) fn do_loop(&mut self, label: Option<String>) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        let body = self.block("MissingLoopStatement")?;
        let make = if self.lexer.eat_keyword(Keyword::While) {
            StatementKind::DoWhile
        } else if self.lexer.eat_keyword(Keyword::Until) {
            StatementKind::DoUntil
        } else {
            return self
                .lexer
                .missing("MissingWhileOrUntilInDoWhile", "`while` or `until`");
        };
        let condition = self.loop_condition()?;
        Ok(make(Box::new(ConditionalLoop {
            label,
            condition,
            body,
        })))
    }

    pub(super) fn for_loop(&mut self, label: Option<String>) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        self.expect("(", "MissingOpenParenthesisAfterKeyword")?;
        let initializer = self.for_clause()?;
        self.lexer.eat(";");
        let condition = self.for_clause()?;
        self.lexer.eat(";");
        let iterator = self.for_clause()?;
        self.expect(")", "MissingEndParenthesisAfterStatement")?;
        let body = self.block("MissingLoopStatement")?;
        Ok(StatementKind::For(Box::new(For {
            label,
            initializer,
            condition,
            iterator,
            body,
        })))
    }

    fn for_clause(&mut self) -> Parsed<Option<Statement>> {
        self.lexer.skip_newlines();
        self.pipeline_chain()
    }

    pub(super) fn foreach_loop(&mut self, label: Option<String>) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        self.lexer.skip_newlines();
        if let Some((name, span)) = self.keyword_flag() {
            let is_reserved = abbreviates(name, "Parallel") || abbreviates(name, "ThrottleLimit");
            let id = if is_reserved {
                "KeywordParameterReservedForFutureUse"
            } else {
                "InvalidForeachFlag"
            };
            return self
                .lexer
                .fail(id, span, "the `foreach` statement takes no flags");
        }
        self.expect("(", "MissingOpenParenthesisAfterKeyword")?;
        let variable = self.require(
            Self::declared_variable,
            "MissingVariableNameAfterForeach",
            "the loop's variable",
        )?;
        if !self.lexer.eat_keyword(Keyword::In) {
            return self.lexer.missing("MissingInInForeach", "`in`");
        }
        let collection = self.require(
            Self::pipeline_chain,
            "MissingForeachExpression",
            "something to loop over",
        )?;
        self.expect(")", "MissingEndParenthesisAfterForeach")?;
        let body = self.block("MissingForeachStatement")?;
        Ok(StatementKind::ForEach(Box::new(ForEach {
            label,
            variable,
            collection,
            body,
        })))
    }

    pub(super) fn switch(&mut self, label: Option<String>) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        self.lexer.skip_newlines();
        let (mut mode, mut case_sensitive, mut path) = (SwitchMode::Exact, false, None);
        while let Some((name, span)) = self.keyword_flag() {
            match name {
                _ if abbreviates(name, "Regex") => mode = SwitchMode::Regex,
                _ if abbreviates(name, "Wildcard") => mode = SwitchMode::Wildcard,
                _ if abbreviates(name, "Exact") => mode = SwitchMode::Exact,
                _ if abbreviates(name, "CaseSensitive") => case_sensitive = true,
                _ if abbreviates(name, "File") => {
                    path = Some(self.require(
                        Self::single_argument,
                        "MissingFilenameOption",
                        "a path after `-File`",
                    )?);
                }
                _ if abbreviates(name, "Parallel") => {
                    self.lexer.report(
                        "KeywordParameterReservedForFutureUse",
                        span,
                        "`switch` cannot run in parallel",
                    );
                }
                _ => self.lexer.report(
                    "InvalidSwitchFlag",
                    span,
                    format!("`switch` has no flag `-{name}`"),
                ),
            }
            self.lexer.skip_newlines();
        }
        let file = path.is_some();
        let subject = self.switch_subject(path)?;
        let mut switch = Box::new(Switch {
            label,
            mode,
            case_sensitive,
            file,
            subject,
            clauses: Vec::new(),
            default: None,
        });
        self.switch_clauses(&mut switch)?;
        Ok(StatementKind::Switch(switch))
    }

    fn switch_subject(&mut self, path: Option<Expr>) -> Parsed<Statement> {
        if let Some(path) = path {
            if self.lexer.at("(") {
                return self.lexer.missing(
                    "PipelineValueRequired",
                    "either `-File` or a value, not both",
                );
            }
            return Ok(expression_statement(path));
        }
        self.expect("(", "PipelineValueRequired")?;
        let subject = self.require(
            Self::pipeline_chain,
            "PipelineValueRequired",
            "a value to switch on",
        )?;
        self.expect(")", "MissingEndParenthesisInSwitchStatement")?;
        Ok(subject)
    }

    fn switch_clauses(&mut self, switch: &mut Switch) -> Parsed<()> {
        self.expect("{", "MissingCurlyBraceInSwitchStatement")?;
        let open = self.lexer.offset() - 1;
        loop {
            let pattern = self.require(
                Self::single_argument,
                "MissingSwitchConditionExpression",
                "a pattern",
            )?;
            let body = self.block("MissingSwitchStatementClause")?;
            let is_default = match &pattern.kind {
                ExprKind::String {
                    value,
                    quoting: Quoting::BareWord,
                } => value.eq_ignore_ascii_case("default"),
                _ => false,
            };
            if !is_default {
                switch.clauses.push(SwitchClause { pattern, body });
            } else if switch.default.replace(body).is_some() {
                self.lexer.report(
                    "MultipleSwitchDefaultClauses",
                    pattern.span,
                    "a `switch` can have only one `default`",
                );
            }
            if matches!(self.lexer.skip_terminators(), '}' | END) {
                return self.close_brace(open);
            }
        }
    }

    pub(super) fn try_statement(&mut self) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        let body = self.block("MissingTryStatement")?;
        let mut catches: Vec<Catch> = Vec::new();
        while self.lexer.eat_keyword(Keyword::Catch) {
            if let Some(previous) = catches.last().filter(|previous| previous.types.is_empty()) {
                let after = Span::new(previous.span.end, previous.span.end);
                self.lexer.report(
                    "EmptyCatchNotLast",
                    after,
                    "a `catch` with no type must be the last",
                );
            }
            catches.push(self.catch_clause()?);
        }
        let finally = self
            .lexer
            .eat_keyword(Keyword::Finally)
            .then(|| self.block("MissingFinallyStatement"));
        let finally = finally.transpose()?;
        if catches.is_empty() && finally.is_none() {
            return self
                .lexer
                .missing("MissingCatchOrFinally", "`catch` or `finally`");
        }
        Ok(StatementKind::Try(Box::new(Try {
            body,
            catches,
            finally,
        })))
    }

    fn catch_clause(&mut self) -> Parsed<Catch> {
        let start = self.lexer.offset() - "catch".len() as u32;
        let mut types = Vec::from_iter(self.type_constraint()?);
        while !types.is_empty() && self.lexer.skip_newlines() == ',' {
            self.lexer.advance(1);
            types.push(self.require(
                Self::type_constraint,
                "MissingTypeLiteralToken",
                "a type after `,`",
            )?);
        }
        let body = self.block("MissingCatchHandlerBlock")?;
        Ok(Catch {
            span: self.lexer.span_from(start),
            types,
            body,
        })
    }
}

pub(super) fn expression_statement(expression: Expr) -> Statement {
    let span = expression.span;
    let element = PipelineElement {
        span,
        kind: PipelineElementKind::Expression(expression),
        redirections: Vec::new(),
    };
    Statement {
        span,
        kind: StatementKind::Pipeline(Pipeline {
            elements: vec![element],
            background: false,
        }),
    }
}
