//! Attributes and type constraints: what stands in square brackets before something else.

use super::Parser;
use super::expression::Commas;
use crate::Span;
use crate::ast::{Annotation, Attribute, NamedArgument, TypeRef};
use crate::error::Parsed;
use crate::lexer::keyword::Keyword;

impl Parser<'_> {
    /// The annotation whose `[` is at the cursor.
    pub(super) fn annotation(&mut self) -> Parsed<Annotation> {
        let start = self.lexer.offset();
        self.lexer.advance(1);
        let name = self.require(Self::qualified_type_name, "MissingTypename", "a type name")?;
        if !self.lexer.eat("(") {
            self.close_annotation()?;
            return Ok(Annotation::Type(TypeRef {
                span: self.lexer.span_from(start),
                name,
            }));
        }
        let span = self.lexer.span_from(start);
        let mut attribute = Attribute {
            span,
            type_name: name,
            positional: Vec::new(),
            named: Vec::new(),
        };
        self.attribute_arguments(&mut attribute)?;
        self.expect(")", "MissingEndParenthesisInExpression")?;
        self.close_annotation()?;
        attribute.span = self.lexer.span_from(start);
        Ok(Annotation::Attribute(attribute))
    }

    /// `pwsh` places a missing `]` on the character before the token that stands in its place.
    fn close_annotation(&mut self) -> Parsed<()> {
        self.lexer.skip_newlines();
        if self.lexer.eat("]") {
            return Ok(());
        }
        let last = self
            .lexer
            .consumed()
            .chars()
            .next_back()
            .filter(|_| !self.lexer.at_end());
        let at = self.lexer.offset() - last.map_or(0, char::len_utf8) as u32;
        self.lexer.fail(
            "EndSquareBracketExpectedAtEndOfAttribute",
            Span::new(at, at),
            "expected `]`",
        )
    }

    fn attribute_arguments(&mut self, attribute: &mut Attribute) -> Parsed<()> {
        let value = |parser: &mut Self| parser.expression(Commas::Separate);
        if self.lexer.skip_newlines() == ')' {
            return Ok(());
        }
        loop {
            let start = self.lexer.offset();
            if let Some(name) = self.lexer.simple_name() {
                let value = self
                    .lexer
                    .eat("=")
                    .then(|| self.require(value, "MissingExpressionInNamedArgument", "a value"));
                let value = value.transpose()?;
                let span = self.lexer.span_from(start);
                attribute.named.push(NamedArgument {
                    span,
                    name: name.to_owned(),
                    value,
                });
            } else {
                attribute.positional.push(self.require(
                    value,
                    "MissingExpressionAfterToken",
                    "an argument",
                )?);
            }
            self.lexer.skip_newlines();
            if !self.lexer.eat(",") {
                return Ok(());
            }
            self.lexer.skip_newlines();
        }
    }

    /// Any number of annotations, on any number of lines.
    pub(super) fn annotations(&mut self) -> Parsed<Vec<Annotation>> {
        let mut annotations = Vec::new();
        while self.lexer.skip_newlines() == '[' {
            annotations.push(self.annotation()?);
        }
        Ok(annotations)
    }

    /// As [`Parser::annotations`], where a type is the error `id`.
    pub(super) fn attributes(&mut self, id: &'static str) -> Parsed<Vec<Attribute>> {
        let mut attributes = Vec::new();
        for annotation in self.annotations()? {
            match annotation {
                Annotation::Attribute(attribute) => attributes.push(attribute),
                Annotation::Type(found) => {
                    self.lexer
                        .report(id, found.span, "only attributes can stand here, not a type")
                }
            }
        }
        Ok(attributes)
    }

    /// A type in brackets, if one comes next, where an attribute is an error.
    pub(super) fn type_constraint(&mut self) -> Parsed<Option<TypeRef>> {
        if self.lexer.skip_newlines() != '[' {
            return Ok(None);
        }
        match self.annotation()? {
            Annotation::Type(constraint) => Ok(Some(constraint)),
            Annotation::Attribute(found) => self.lexer.fail(
                "TypeNameExpected",
                found.span,
                "expected a type, not an attribute",
            ),
        }
    }

    /// The next keyword, looking past any attributes. Only that tells `[A()] param(...)` and
    /// `[A()] class ...` from an expression.
    pub(super) fn keyword_after_attributes(&mut self) -> Parsed<Option<Keyword>> {
        if self.lexer.peek() != '[' {
            return Ok(self.lexer.peek_keyword());
        }
        let start = self.lexer.offset();
        let checkpoint = self.lexer.checkpoint();
        self.lexer.advance(1);
        self.lexer.skip_newlines();
        let is_attribute = self.dotted_name().is_some() && self.lexer.at("(");
        self.lexer.rewind(checkpoint);
        if !is_attribute {
            return Ok(None);
        }
        if let Some(&keyword) = self.after_attributes.get(&start) {
            return Ok(keyword);
        }
        self.annotations()?;
        let keyword = self.lexer.peek_keyword();
        let keyword =
            keyword.filter(|next| matches!(next, Keyword::Param | Keyword::Class | Keyword::Enum));
        self.lexer.rewind(checkpoint);
        self.after_attributes.insert(start, keyword);
        Ok(keyword)
    }
}
