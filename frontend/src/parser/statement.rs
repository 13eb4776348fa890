//! Lists of statements, the choice of a statement by its keyword, and the simple statements.

use super::Parser;
use super::expression::Commas;
use crate::Span;
use crate::ast::{Data, Expr, Statement, StatementBlock, StatementKind, Trap};
use crate::error::Parsed;
use crate::lexer::characters::{END, starts_name};
use crate::lexer::keyword::Keyword;

impl<'a> Parser<'a> {
    pub(super) fn statement_from(&self, start: u32, kind: StatementKind) -> Statement {
        Statement {
            span: self.lexer.span_from(start),
            kind,
        }
    }

    /// Statements up to a closing bracket or the end of the text.
    pub(super) fn statements(&mut self) -> Parsed<StatementBlock> {
        self.lexer.skip_terminators();
        let start = self.lexer.offset();
        let mut block = StatementBlock::default();
        while !matches!(self.lexer.skip_terminators(), END | ')' | '}') {
            self.add_statement(&mut block)?;
        }
        block.span = self.lexer.span_from(start);
        Ok(block)
    }

    pub(super) fn add_statement(&mut self, block: &mut StatementBlock) -> Parsed<()> {
        if self.lexer.peek_keyword() == Some(Keyword::Trap) {
            block.traps.push(self.nested(Self::trap)?);
            return Ok(());
        }
        let Some(statement) = self.statement()? else {
            return self.unexpected();
        };
        // Most blocks hold one statement, and a growing `Vec` would start with room for four.
        if block.statements.is_empty() {
            block.statements.reserve_exact(1);
        }
        block.statements.push(statement);
        Ok(())
    }

    /// `{ statements }`, on this line or a later one. Its absence is the error `id`.
    pub(super) fn block(&mut self, id: &'static str) -> Parsed<StatementBlock> {
        self.expect("{", id)?;
        let open = self.lexer.offset() - 1;
        let mut block = self.statements()?;
        self.close_brace(open)?;
        block.span = self.lexer.span_from(open);
        Ok(block)
    }

    pub(super) fn statement(&mut self) -> Parsed<Option<Statement>> {
        self.nested(|parser| {
            let start = parser.lexer.token_start();
            let label = parser.loop_label();
            let kind = match parser.keyword_after_attributes()? {
                Some(keyword) => parser.keyword_statement(keyword, label)?,
                None => None,
            };
            match kind {
                Some(kind) => Ok(Some(parser.statement_from(start, kind))),
                None => parser.pipeline_chain(),
            }
        })
    }

    /// `:name`, if a loop or a switch follows. Otherwise it is the name of a command.
    fn loop_label(&mut self) -> Option<String> {
        if self.lexer.current() != ':' || !starts_name(self.lexer.second()) {
            return None;
        }
        let checkpoint = self.lexer.checkpoint();
        self.lexer.advance(1);
        let label = self.lexer.simple_name();
        self.lexer.skip_newlines();
        use Keyword::{Do, For, ForEach, Switch, While};
        if let Some(Do | For | ForEach | Switch | While) = self.lexer.peek_keyword() {
            return label.map(str::to_owned);
        }
        self.lexer.rewind(checkpoint);
        None
    }

    /// `None` for a keyword that starts no statement, such as `else`: there it names a command.
    fn keyword_statement(
        &mut self,
        keyword: Keyword,
        label: Option<String>,
    ) -> Parsed<Option<StatementKind>> {
        let kind = match keyword {
            Keyword::If => self.if_statement(),
            Keyword::While => self.while_loop(label),
            Keyword::Do => self.do_loop(label),
            Keyword::For => self.for_loop(label),
            Keyword::ForEach => self.foreach_loop(label),
            Keyword::Switch => self.switch(label),
            Keyword::Try => self.try_statement(),
            Keyword::Break => self.jump(StatementKind::Break),
            Keyword::Continue => self.jump(StatementKind::Continue),
            Keyword::Return => self.leave(StatementKind::Return),
            Keyword::Throw => self.leave(StatementKind::Throw),
            Keyword::Exit => self.leave(StatementKind::Exit),
            Keyword::Function | Keyword::Filter => self.function(keyword),
            Keyword::Class => self.class(),
            Keyword::Enum => self.enumeration(),
            Keyword::Data => self.data_section(),
            Keyword::Trap => self.unexpected(),
            Keyword::Using => self.refuse(
                "UsingMustBeAtStartOfScript",
                "must come before all other statements",
            ),
            Keyword::From | Keyword::Define | Keyword::Var => {
                self.refuse("ReservedKeywordNotAllowed", "is a reserved word")
            }
            Keyword::Workflow => self.refuse(
                "WorkflowNotSupportedInPowerShellCore",
                "is not part of PowerShell 7",
            ),
            Keyword::Configuration => {
                self.refuse("ConfigurationNotSupported", "needs DSC, which psjit lacks")
            }
            _ => return Ok(None),
        };
        kind.map(Some)
    }

    fn refuse(&mut self, id: &'static str, reason: &str) -> Parsed<StatementKind> {
        let span = self.next_word();
        let message = format!("`{}` {reason}", self.lexer.slice(span));
        self.lexer.fail(id, span, message)
    }

    fn jump(&mut self, make: fn(Option<Box<Expr>>) -> StatementKind) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        let label = match self.name_as_string() {
            Some(name) => Some(name),
            None => self.unary(Commas::MakeArrays)?,
        };
        Ok(make(label.map(Box::new)))
    }

    fn leave(
        &mut self,
        make: fn(Option<Box<Statement>>) -> StatementKind,
    ) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        Ok(make(self.pipeline_chain()?.map(Box::new)))
    }

    fn trap(&mut self) -> Parsed<Trap> {
        let start = self.lexer.offset();
        self.lexer.take_keyword();
        let exception_type = self.type_constraint()?;
        let body = self.block("MissingTrapStatement")?;
        Ok(Trap {
            span: self.lexer.span_from(start),
            exception_type,
            body,
        })
    }

    fn data_section(&mut self) -> Parsed<StatementKind> {
        self.lexer.take_keyword();
        self.lexer.skip_newlines();
        let variable = self.lexer.simple_name().map(str::to_owned);
        self.lexer.skip_newlines();
        let mut supported_commands = Vec::new();
        if let Some((name, span)) = self.keyword_flag() {
            if !abbreviates(name, "SupportedCommand") {
                return self.lexer.fail(
                    "InvalidParameterForDataSectionStatement",
                    span,
                    "`data` takes only `-SupportedCommand`",
                );
            }
            while supported_commands.is_empty() || self.lexer.eat(",") {
                let id = "MissingValueForSupportedCommandInDataSectionStatement";
                supported_commands.push(self.require(
                    Self::single_argument,
                    id,
                    "a command name",
                )?);
            }
        }
        let body = self.block("MissingStatementBlockForDataSection")?;
        Ok(StatementKind::Data(Box::new(Data {
            variable,
            supported_commands,
            body,
        })))
    }

    /// Takes a `-Flag` of a statement such as `switch`.
    pub(super) fn keyword_flag(&mut self) -> Option<(&'a str, Span)> {
        let (name, length) = self.lexer.peek_parameter()?;
        Some((name, self.take_operator(length)))
    }
}

/// Whether `written` is `name`, or the start of it.
pub(super) fn abbreviates(written: &str, name: &str) -> bool {
    name.get(..written.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(written))
}
