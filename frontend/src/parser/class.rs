//! Classes and enums.

use std::rc::Rc;

use super::Parser;
use super::control_flow::expression_statement;
use super::expression::Commas;
use crate::Span;
use crate::ast::{
    Annotation, Attribute, ClassDefinition, EnumDefinition, EnumMember, Expr, ExprKind,
    MethodDefinition, PropertyDefinition, StatementKind, TypeRef, Variable,
};
use crate::error::Parsed;
use crate::lexer::characters::{END, is_dash, is_newline};
use crate::lexer::keyword::Keyword;

/// What stands before a member's name, in any order.
#[derive(Default)]
struct Modifiers {
    start: u32,
    attributes: Vec<Attribute>,
    member_type: Option<TypeRef>,
    is_static: bool,
    is_hidden: bool,
}

impl Parser<'_> {
    pub(super) fn class(&mut self) -> Parsed<StatementKind> {
        let start = self.lexer.offset();
        self.last_type = Some(start);
        let (attributes, name) = self.type_header()?;
        let mut bases = Vec::new();
        while self.lexer.skip_newlines() == if bases.is_empty() { ':' } else { ',' } {
            self.lexer.advance(1);
            bases.push(self.require(
                Self::bare_type,
                "TypeNameExpected",
                "a base class or interface",
            )?);
        }
        let span = Span::default();
        let mut class = ClassDefinition {
            span,
            name,
            attributes,
            bases,
            properties: Vec::new(),
            methods: Vec::new(),
        };
        self.type_body(|parser| parser.class_member(&mut class))?;
        class.span = self.lexer.span_from(start);
        Ok(StatementKind::Class(Rc::new(class)))
    }

    pub(super) fn enumeration(&mut self) -> Parsed<StatementKind> {
        let start = self.lexer.offset();
        self.last_type = Some(start);
        let (attributes, name) = self.type_header()?;
        self.lexer.skip_newlines();
        let underlying_type = self
            .lexer
            .eat(":")
            .then(|| self.require(Self::bare_type, "TypeNameExpected", "an integer type"));
        let underlying_type = underlying_type.transpose()?;
        let mut members = Vec::new();
        self.type_body(|parser| parser.enum_member().map(|member| members.push(member)))?;
        let span = self.lexer.span_from(start);
        Ok(StatementKind::Enum(Rc::new(EnumDefinition {
            span,
            name,
            attributes,
            underlying_type,
            members,
        })))
    }

    /// The attributes, the keyword and the name.
    fn type_header(&mut self) -> Parsed<(Vec<Attribute>, String)> {
        let attributes = self.attributes("TypeNotAllowedBeforeStatement")?;
        self.lexer.take_keyword();
        self.lexer.skip_newlines();
        match self.lexer.simple_name() {
            Some(name) if !is_dash(self.lexer.current()) => Ok((attributes, name.to_owned())),
            _ => self.lexer.missing(
                "MissingNameAfterKeyword",
                "a name of letters, digits and underscores",
            ),
        }
    }

    fn type_body(&mut self, mut member: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.expect("{", "MissingTypeBody")?;
        let opened = self.lexer.after_token();
        loop {
            match self.lexer.skip_terminators() {
                '}' => return self.close_brace(opened.start),
                END => {
                    return self.lexer.fail(
                        "MissingEndCurlyBrace",
                        opened,
                        "this `{` is never closed",
                    );
                }
                _ => member(self)?,
            }
        }
    }

    fn enum_member(&mut self) -> Parsed<EnumMember> {
        let start = self.lexer.offset();
        let Some(name) = self.lexer.simple_name() else {
            return self
                .lexer
                .missing("MissingEndCurlyBrace", "a member's name or `}`");
        };
        let value = self.member_initializer()?;
        Ok(EnumMember {
            span: self.lexer.span_from(start),
            name: name.to_owned(),
            value,
        })
    }

    /// Any `= value` of a property or an enum's member, which must end there.
    fn member_initializer(&mut self) -> Parsed<Option<Expr>> {
        let value = |parser: &mut Self| parser.expression(Commas::MakeArrays);
        let value = self
            .lexer
            .eat("=")
            .then(|| self.require(value, "ExpectedValueExpression", "a value after `=`"));
        let value = value.transpose()?;
        match self.lexer.peek() {
            next if matches!(next, ';' | '}' | END) || is_newline(next) => Ok(value),
            _ => self.lexer.missing(
                "MissingPropertyTerminator",
                "`;` or a new line after this member",
            ),
        }
    }

    fn class_member(&mut self, class: &mut ClassDefinition) -> Parsed<()> {
        let modifiers = self.modifiers()?;
        if let Some(variable) = self.declared_variable()? {
            class.properties.push(self.property(modifiers, &variable)?);
        } else if let Some(name) = self.lexer.simple_name() {
            class.methods.push(self.method(modifiers, name, class)?);
        } else {
            return self
                .lexer
                .missing("IncompleteMemberDefinition", "a property or a method");
        }
        Ok(())
    }

    fn modifiers(&mut self) -> Parsed<Modifiers> {
        let mut modifiers = Modifiers {
            start: self.lexer.offset(),
            ..Modifiers::default()
        };
        loop {
            for annotation in self.annotations()? {
                match annotation {
                    Annotation::Attribute(attribute) => modifiers.attributes.push(attribute),
                    Annotation::Type(second) if modifiers.member_type.is_some() => {
                        self.lexer.report(
                            "TooManyTypes",
                            second.span,
                            "a member can have only one type",
                        );
                    }
                    Annotation::Type(first) => modifiers.member_type = Some(first),
                }
            }
            let flag = match self.lexer.peek_keyword() {
                Some(Keyword::Static) => &mut modifiers.is_static,
                Some(Keyword::Hidden) => &mut modifiers.is_hidden,
                _ => return Ok(modifiers),
            };
            if std::mem::replace(flag, true) {
                let span = self.next_word();
                self.lexer
                    .report("DuplicateQualifier", span, "this modifier is repeated");
            }
            self.lexer.take_keyword();
        }
    }

    fn property(
        &mut self,
        modifiers: Modifiers,
        variable: &Variable,
    ) -> Parsed<PropertyDefinition> {
        let initializer = self.member_initializer()?;
        Ok(PropertyDefinition {
            span: self.lexer.span_from(modifiers.start),
            name: variable.to_string(),
            attributes: modifiers.attributes,
            property_type: modifiers.member_type,
            is_static: modifiers.is_static,
            is_hidden: modifiers.is_hidden,
            initializer,
        })
    }

    fn method(
        &mut self,
        modifiers: Modifiers,
        name: &str,
        class: &ClassDefinition,
    ) -> Parsed<MethodDefinition> {
        let parameters = self.require(
            Self::parameter_list,
            "MissingMethodParameterList",
            "`(` after the method's name",
        )?;
        let is_constructor = name.eq_ignore_ascii_case(&class.name);
        let base_call =
            (is_constructor && !modifiers.is_static).then(|| self.base_constructor_call());
        // With no base and no arguments, the call would do nothing.
        let is_idle = |call: &Expr| matches!(&call.kind, ExprKind::BaseConstructorCall(arguments) if arguments.is_empty());
        let base_call = base_call
            .transpose()?
            .filter(|call| !class.bases.is_empty() || !is_idle(call));
        let mut body = self.function_body()?;
        if let Some(inner) = body.param_block.replace(parameters) {
            self.lexer.report(
                "ParamBlockNotAllowedInMethod",
                inner.span,
                "a method's parameters follow its name",
            );
        }
        if let Some(named) = body.named_blocks().find(|block| !block.unnamed) {
            self.lexer.report(
                "NamedBlockNotAllowedInMethod",
                named.span,
                "a method cannot have named blocks",
            );
        }
        if let (Some(call), Some(end)) = (base_call, &mut body.end) {
            end.body.statements.insert(0, expression_statement(call));
        }
        Ok(MethodDefinition {
            span: self.lexer.span_from(modifiers.start),
            name: name.to_owned(),
            attributes: modifiers.attributes,
            return_type: modifiers.member_type,
            is_static: modifiers.is_static,
            is_hidden: modifiers.is_hidden,
            is_constructor,
            body: Rc::new(body),
        })
    }

    /// `: base(arguments)`, or the call with no arguments that its absence stands for.
    fn base_constructor_call(&mut self) -> Parsed<Expr> {
        self.lexer.skip_newlines();
        let start = self.lexer.offset();
        let mut arguments = Vec::new();
        if self.lexer.eat(":") {
            if !self.lexer.eat_keyword(Keyword::Base) {
                return self.lexer.missing("MissingBaseCtorCall", "`base`");
            }
            if self.lexer.skip_newlines() != '(' {
                return self
                    .lexer
                    .missing("MissingMethodParameterList", "`(` after `base`");
            }
            arguments = self.method_arguments()?;
        }
        Ok(self.expr(start, ExprKind::BaseConstructorCall(arguments)))
    }
}
