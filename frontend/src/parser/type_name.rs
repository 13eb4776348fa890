//! Type names.

use super::Parser;
use crate::ast::{TypeName, TypeRef};
use crate::error::Parsed;
use crate::lexer::characters::{continues_name, is_newline, starts_name};

/// Parses a type's name as a string would give it, with no brackets around it.
pub fn parse_type_name(text: &str) -> Option<TypeName> {
    u32::try_from(text.len()).ok()?;
    let mut parser = Parser::new(text, 0);
    let name = parser.qualified_type_name().ok()??;
    parser.lexer.skip_newlines();
    parser.lexer.at_end().then_some(name)
}

impl<'a> Parser<'a> {
    /// A type's name with no brackets around it, as after the colon of a class.
    pub(super) fn bare_type(&mut self) -> Parsed<Option<TypeRef>> {
        let start = self.lexer.token_start();
        let name = self.type_name()?;
        Ok(name.map(|name| TypeRef {
            span: self.lexer.span_from(start),
            name,
        }))
    }

    /// A type's name, and any `, Assembly` after it. There are no assemblies to choose between.
    pub(super) fn qualified_type_name(&mut self) -> Parsed<Option<TypeName>> {
        let name = self.type_name()?;
        if name.is_some() && self.lexer.eat(",") {
            self.lexer.peek();
            if self
                .lexer
                .take_while(|c| c != ']' && !is_newline(c))
                .is_empty()
            {
                return self
                    .lexer
                    .missing("MissingAssemblyNameSpecification", "an assembly name");
            }
        }
        Ok(name)
    }

    pub(super) fn dotted_name(&mut self) -> Option<&'a str> {
        let is_part = |c| continues_name(c) || matches!(c, '.' | '`' | '+' | '#' | '\\');
        starts_name(self.lexer.peek()).then(|| self.lexer.take_while(is_part))
    }

    fn type_name(&mut self) -> Parsed<Option<TypeName>> {
        match self.dotted_name() {
            Some(name) => self.nested(|parser| parser.type_suffixes(name)).map(Some),
            None => Ok(None),
        }
    }

    fn type_suffixes(&mut self, name: &str) -> Parsed<TypeName> {
        let mut result = TypeName::Simple(name.to_owned());
        while self.lexer.eat("[") {
            self.deepen()?;
            let is_array = matches!(self.lexer.skip_newlines(), ',' | ']');
            result = match result {
                TypeName::Simple(name) if !is_array => TypeName::Generic {
                    name,
                    arguments: self.type_arguments()?,
                },
                element => TypeName::Array {
                    element: Box::new(element),
                    rank: self.array_rank()?,
                },
            };
        }
        Ok(result)
    }

    fn array_rank(&mut self) -> Parsed<u32> {
        let mut rank = 1;
        while self.lexer.eat(",") {
            rank += 1;
        }
        self.expect("]", "EndSquareBracketExpectedAtEndOfAttribute")?;
        Ok(rank)
    }

    /// What follows the `[` of a generic type or method, up to and with the `]`.
    pub(super) fn type_arguments(&mut self) -> Parsed<Vec<TypeName>> {
        let mut arguments = Vec::new();
        loop {
            arguments.push(self.require(Self::type_argument, "MissingTypename", "a type name")?);
            self.lexer.skip_newlines();
            if !self.lexer.eat(",") {
                self.expect("]", "EndSquareBracketExpectedAtEndOfAttribute")?;
                return Ok(arguments);
            }
        }
    }

    fn type_argument(&mut self) -> Parsed<Option<TypeName>> {
        if !self.lexer.eat("[") {
            return self.type_name();
        }
        let name = self.require(Self::qualified_type_name, "MissingTypename", "a type name")?;
        self.expect("]", "EndSquareBracketExpectedAtEndOfType")?;
        Ok(Some(name))
    }
}
