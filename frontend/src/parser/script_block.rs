//! Scripts, script blocks and functions: parameters and named blocks.

use std::rc::Rc;

use super::Parser;
use super::expression::Commas;
use crate::Span;
use crate::ast::{
    FunctionDefinition, NamedBlock, ParamBlock, Parameter, ScriptBlock, StatementBlock,
    StatementKind, Variable,
};
use crate::error::Parsed;
use crate::lexer::characters::{END, ends_word, is_quote};
use crate::lexer::keyword::Keyword;

/// Past this many errors, the rest are more likely echoes than news.
const MAX_ERRORS: usize = 20;

impl Parser<'_> {
    pub(super) fn script(&mut self) -> ScriptBlock {
        let span = Span::new(0, self.lexer.rest().len() as u32);
        let mut script = ScriptBlock {
            span,
            ..ScriptBlock::default()
        };
        let mut outcome = self.script_head(&mut script);
        if script.named_blocks().next().is_some() {
            script.holds_types = self.last_type.is_some();
            return script;
        }
        let start = self.lexer.offset();
        let mut body = StatementBlock::default();
        while self.lexer.errors.len() < MAX_ERRORS {
            if outcome.is_err() {
                self.lexer.skip_to_unindented_line();
            }
            if self.lexer.skip_terminators() == END {
                break;
            }
            outcome = self.add_statement(&mut body);
        }
        body.span = self.lexer.span_from(start);
        script.end = Some(unnamed(body));
        script.holds_types = self.last_type.is_some();
        script
    }

    /// All of a script but an unnamed body.
    fn script_head(&mut self, script: &mut ScriptBlock) -> Parsed<()> {
        self.lexer.skip_terminators();
        while self.lexer.peek_keyword() == Some(Keyword::Using) {
            script.usings.push(self.using()?);
            self.lexer.skip_terminators();
        }
        self.param_block(script)?;
        if self.named_blocks(script)? && !self.lexer.at_end() {
            return self.unexpected();
        }
        Ok(())
    }

    /// The script block whose `{` is at the cursor.
    pub(super) fn braced_script_block(&mut self) -> Parsed<ScriptBlock> {
        let open = self.take_operator(1).start;
        let mut block = ScriptBlock::default();
        self.nested(|parser| {
            parser.param_block(&mut block)?;
            if !parser.named_blocks(&mut block)? {
                block.end = Some(unnamed(parser.statements()?));
            }
            parser.close_brace(open)
        })?;
        block.span = self.lexer.span_from(open);
        block.holds_types = self.last_type > Some(open);
        Ok(block)
    }

    fn param_block(&mut self, block: &mut ScriptBlock) -> Parsed<()> {
        self.lexer.skip_newlines();
        if self.keyword_after_attributes()? != Some(Keyword::Param) {
            return Ok(());
        }
        let checkpoint = self.lexer.checkpoint();
        let attributes = self.attributes("TypeNotAllowedBeforeParam")?;
        let start = self.lexer.offset();
        self.lexer.take_keyword();
        match self.parameter_list()? {
            Some(list) => {
                block.attributes = attributes;
                block.param_block = Some(ParamBlock {
                    span: self.lexer.span_from(start),
                    ..list
                });
            }
            None => self.lexer.rewind(checkpoint),
        }
        Ok(())
    }

    /// `(parameters)`, if that comes next on this line or a later one.
    pub(super) fn parameter_list(&mut self) -> Parsed<Option<ParamBlock>> {
        if self.lexer.skip_newlines() != '(' {
            return Ok(None);
        }
        let start = self.take_operator(1).start;
        let mut parameters = Vec::from_iter(self.parameter()?);
        while !parameters.is_empty() && self.lexer.skip_newlines() == ',' {
            self.lexer.advance(1);
            parameters.push(self.require(
                Self::parameter,
                "MissingExpressionAfterToken",
                "a parameter after `,`",
            )?);
        }
        self.expect(")", "MissingEndParenthesisInFunctionParameterList")?;
        Ok(Some(ParamBlock {
            span: self.lexer.span_from(start),
            parameters,
        }))
    }

    fn parameter(&mut self) -> Parsed<Option<Parameter>> {
        self.lexer.skip_newlines();
        let start = self.lexer.offset();
        let annotations = self.annotations()?;
        let variable = match self.declared_variable()? {
            Some(variable) => variable,
            None if annotations.is_empty() => return Ok(None),
            None => {
                return self
                    .lexer
                    .missing("InvalidFunctionParameter", "the parameter's variable");
            }
        };
        self.lexer.skip_newlines();
        let value = |parser: &mut Self| parser.expression(Commas::Separate);
        let default = self
            .lexer
            .eat("=")
            .then(|| self.require(value, "MissingExpressionAfterToken", "a default value"));
        let default = default.transpose()?;
        Ok(Some(Parameter {
            span: self.lexer.span_from(start),
            variable,
            annotations,
            default,
        }))
    }

    /// The variable that names a parameter, a property or a loop's item.
    pub(super) fn declared_variable(&mut self) -> Parsed<Option<Variable>> {
        let found = self.lexer.peek() == '$' && self.lexer.at_variable();
        found.then(|| self.lexer.variable()).transpose()
    }

    /// Parses `begin { } process { }` and so on, and tells whether the body is of that form.
    fn named_blocks(&mut self, block: &mut ScriptBlock) -> Parsed<bool> {
        let mut any = false;
        while !matches!(self.lexer.skip_terminators(), END | '}') {
            let start = self.lexer.offset();
            let slot = match self.lexer.peek_keyword() {
                Some(Keyword::DynamicParam) => &mut block.dynamic_param,
                Some(Keyword::Begin) => &mut block.begin,
                Some(Keyword::Process) => &mut block.process,
                Some(Keyword::End) => &mut block.end,
                Some(Keyword::Clean) => &mut block.clean,
                _ if any => {
                    let (span, message) = (
                        self.next_word(),
                        "beside named blocks, every statement must be inside one",
                    );
                    return self.lexer.fail("MissingNamedBlocks", span, message);
                }
                _ => break,
            };
            self.lexer.take_keyword();
            let body = self.block("MissingNamedStatementBlock")?;
            let span = self.lexer.span_from(start);
            if slot
                .replace(NamedBlock {
                    span,
                    unnamed: false,
                    body,
                })
                .is_some()
            {
                self.lexer.report(
                    "DuplicateScriptCommandClause",
                    span,
                    "there is already a block of this name",
                );
            }
            any = true;
        }
        Ok(any)
    }

    pub(super) fn function(&mut self, keyword: Keyword) -> Parsed<StatementKind> {
        let start = self.lexer.offset();
        self.lexer.take_keyword();
        let next = self.lexer.skip_newlines();
        if ends_word(next) || is_quote(next) || matches!(next, '$' | '@' | '<' | '>') {
            return self
                .lexer
                .missing("MissingNameAfterKeyword", "the function's name");
        }
        let name = self.literal_word()?.as_str().unwrap_or_default().to_owned();
        let (parameters, mut body) = (self.parameter_list()?, self.function_body()?);
        match (&body.param_block, parameters) {
            (None, parameters) => body.param_block = parameters,
            (Some(inner), Some(outer)) if !outer.parameters.is_empty() => {
                let message = "this function already has parameters after its name";
                self.lexer
                    .report("OnlyOneParameterListAllowed", inner.span, message);
            }
            _ => {}
        }
        let is_filter = keyword == Keyword::Filter;
        if is_filter && let Some(statements) = body.end.take_if(|end| end.unnamed) {
            body.process = Some(statements);
        }
        let span = self.lexer.span_from(start);
        Ok(StatementKind::Function(Rc::new(FunctionDefinition {
            span,
            name,
            is_filter,
            body: Rc::new(body),
        })))
    }

    pub(super) fn function_body(&mut self) -> Parsed<ScriptBlock> {
        if self.lexer.skip_newlines() != '{' {
            return self
                .lexer
                .missing("MissingFunctionBody", "`{` to start the body");
        }
        self.braced_script_block()
    }
}

fn unnamed(body: StatementBlock) -> NamedBlock {
    NamedBlock {
        span: body.span,
        unnamed: true,
        body,
    }
}
