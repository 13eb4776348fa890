//! Reads an XPath expression.

use psjit_core::error::{Result, Unwind};
use psjit_core::value::Str;

use super::{Axis, Expression, Operator, Step, Test, XPATH_EXCEPTION, functions};
use crate::xml::namespaces::Namespaces;
use crate::xml::parser::{is_name_part, is_name_start};
use crate::xml::tree::{Kind, XML_NAMESPACE};

const DEEPEST: usize = 200;

/// From the loosest to the tightest. Negation comes just before the last.
const LEVELS: &[&[(&str, Operator)]] = &[
    &[("or", Operator::Or)],
    &[("and", Operator::And)],
    &[("=", Operator::Equal), ("!=", Operator::NotEqual)],
    &[
        ("<=", Operator::LessOrEqual),
        ("<", Operator::Less),
        (">=", Operator::GreaterOrEqual),
        (">", Operator::Greater),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[
        ("*", Operator::Multiply),
        ("div", Operator::Divide),
        ("mod", Operator::Remainder),
    ],
    &[("|", Operator::Union)],
];

const AXES: &[(&str, Axis)] = &[
    ("@", Axis::Attribute),
    ("ancestor::", Axis::Ancestor),
    ("ancestor-or-self::", Axis::AncestorOrSelf),
    ("attribute::", Axis::Attribute),
    ("child::", Axis::Child),
    ("descendant::", Axis::Descendant),
    ("descendant-or-self::", Axis::DescendantOrSelf),
    ("following::", Axis::Following),
    ("following-sibling::", Axis::FollowingSibling),
    ("parent::", Axis::Parent),
    ("preceding::", Axis::Preceding),
    ("preceding-sibling::", Axis::PrecedingSibling),
    ("self::", Axis::Itself),
];

struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
    depth: usize,
    namespaces: Option<&'a Namespaces>,
}

pub(super) fn parse(text: &str, namespaces: Option<&Namespaces>) -> Result<Expression> {
    let mut parser = Parser {
        whole: text,
        rest: text.trim_start(),
        depth: 0,
        namespaces,
    };
    let expression = parser.level(0)?;
    if parser.rest.is_empty() {
        Ok(expression)
    } else {
        Err(parser.error("expected an operator"))
    }
}

fn any(axis: Axis) -> Step {
    Step {
        axis,
        test: Test::Any,
        predicates: Vec::new(),
    }
}

impl<'a> Parser<'a> {
    #[cold]
    fn error(&self, problem: &str) -> Unwind {
        let position = self.whole[..self.whole.len() - self.rest.len()]
            .chars()
            .count()
            + 1;
        XPATH_EXCEPTION.error(format!(
            "Bad XPath '{}' at position {position}: {problem}.",
            self.whole
        ))
    }

    fn advance(&mut self, len: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(len);
        self.rest = rest.trim_start();
        taken
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest.starts_with(token);
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.error(&format!("expected '{token}'")))
        }
    }

    fn word(&mut self, is_part: fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len()))
    }

    fn nested(&mut self, level: usize) -> Result<Expression> {
        if self.depth == DEEPEST {
            return Err(self.error("it nests too deeply"));
        }
        self.depth += 1;
        let expression = self.level(level);
        self.depth -= 1;
        expression
    }

    fn level(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = LEVELS.get(level) else {
            return self.path();
        };
        if level == LEVELS.len() - 1 && self.eat("-") {
            return Ok(Expression::Negate(self.nested(level)?.into()));
        }
        let first = self.level(level + 1)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.eat(token)) {
            rest.push((operator, self.level(level + 1)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Expression::Chain(first.into(), rest)
        })
    }

    fn path(&mut self) -> Result<Expression> {
        let mut steps = Vec::new();
        let start = if self.rest.starts_with('/') {
            Expression::Root
        } else if let Some(primary) = self.primary()? {
            match self.predicates()? {
                predicates if predicates.is_empty() => primary,
                predicates => Expression::Filter(primary.into(), predicates),
            }
        } else {
            steps.push(self.step()?);
            Expression::Context
        };
        loop {
            if self.eat("//") {
                steps.push(any(Axis::DescendantOrSelf));
            } else if !self.eat("/")
                || steps.is_empty()
                    && !self
                        .rest
                        .starts_with(|c| is_name_start(c) || "*@.".contains(c))
            {
                return Ok(if steps.is_empty() {
                    start
                } else {
                    Expression::Path(start.into(), steps)
                });
            }
            steps.push(self.step()?);
        }
    }

    fn literal(&mut self) -> Result<Option<&'a str>> {
        let Some(quote) = self
            .rest
            .chars()
            .next()
            .filter(|quote| matches!(quote, '"' | '\''))
        else {
            return Ok(None);
        };
        let len = self.rest[1..]
            .find(quote)
            .ok_or_else(|| self.error("a string is not closed"))?;
        Ok(Some(&self.advance(len + 2)[1..=len]))
    }

    fn primary(&mut self) -> Result<Option<Expression>> {
        if let Some(text) = self.literal()? {
            return Ok(Some(Expression::Text(text.into())));
        }
        if self
            .rest
            .trim_start_matches('.')
            .starts_with(|c: char| c.is_ascii_digit())
        {
            let number = self.word(|c| c.is_ascii_digit() || c == '.').parse();
            return Ok(Some(Expression::Number(
                number.map_err(|_| self.error("expected a number"))?,
            )));
        }
        if self.eat("(") {
            let inner = self.nested(0)?;
            return self.expect(")").map(|()| Some(inner));
        }
        let before = self.rest;
        let name = self.word(is_name_part);
        if matches!(name, "node" | "text" | "comment" | "processing-instruction") || !self.eat("(")
        {
            self.rest = before;
            return Ok(None);
        }
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.nested(0)?);
        }
        let function = functions::find(name, arguments.len());
        let function = function.ok_or_else(|| {
            self.error(&format!(
                "psjit has no function '{name}' with {} arguments",
                arguments.len()
            ))
        })?;
        Ok(Some(Expression::Call(function, arguments)))
    }

    fn predicates(&mut self) -> Result<Vec<Expression>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.nested(0)?);
            self.expect("]")?;
        }
        Ok(predicates)
    }

    fn step(&mut self) -> Result<Step> {
        if self.eat("..") {
            return Ok(any(Axis::Parent));
        }
        if self.eat(".") {
            return Ok(any(Axis::Itself));
        }
        let axis = AXES
            .iter()
            .find(|(token, _)| self.eat(token))
            .map_or(Axis::Child, |&(_, axis)| axis);
        Ok(Step {
            axis,
            test: self.test()?,
            predicates: self.predicates()?,
        })
    }

    /// A name, or nothing for `*`.
    fn name(&mut self) -> Result<Option<&'a str>> {
        match self.eat("*") {
            true => Ok(None),
            false if self.rest.starts_with(is_name_start) => Ok(Some(self.word(is_name_part))),
            false => Err(self.error("expected a name")),
        }
    }

    fn test(&mut self) -> Result<Test> {
        let Some(name) = self.name()? else {
            return Ok(Test::Name {
                namespace: None,
                local: None,
            });
        };
        if self.eat(":") {
            let declared = self.namespaces.and_then(|namespaces| namespaces.get(name));
            let namespace = declared.or_else(|| (name == "xml").then(|| XML_NAMESPACE.into()));
            let namespace = namespace
                .ok_or_else(|| self.error(&format!("the prefix '{name}' has no namespace")))?;
            return Ok(Test::Name {
                namespace: Some(namespace),
                local: self.name()?.map(Str::from),
            });
        }
        if !self.eat("(") {
            return Ok(Test::Name {
                namespace: Some(Str::empty()),
                local: Some(name.into()),
            });
        }
        let test = match name {
            "node" => Test::Any,
            "text" => Test::Text,
            "comment" => Test::Kind(Kind::Comment, None),
            "processing-instruction" => {
                Test::Kind(Kind::Instruction, self.literal()?.map(Str::from))
            }
            _ => return Err(self.error("a step cannot be a function")),
        };
        self.expect(")").map(|()| test)
    }
}
