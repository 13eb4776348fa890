//! Reads .NET's pattern syntax into a tree.

use super::class::{Class, ClassTable};
use super::groups::{GroupKey, Groups};
use super::scanner::{MAX_DEPTH, Scanner};
use super::tree::{Anchor, Direction, Node, Quantifier, UNBOUNDED};
use super::{Options, ParseError, ParseErrorKind as Kind};
use crate::text::{Case, Text, case};

type Parsed<T> = Result<T, ParseError>;

/// A group's number, and the meaning of `\12` or `(?(x)`, depend on groups that come later. So a first
/// reading collects the groups, and a pattern that asked about them is read again.
pub(super) fn parse(pattern: Text, options: Options) -> Parsed<(Node, Groups)> {
    let mut draft = Parser::new(pattern, options, None);
    let mut tree = draft.pattern()?;
    let groups = Groups::new(draft.declared);
    if draft.has_guessed {
        tree = Parser::new(pattern, options, Some(&groups)).pattern()?;
    }
    Ok((tree, groups))
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    options: Options,
    /// Unknown in the first reading.
    groups: Option<&'a Groups>,
    has_guessed: bool,
    declared: Vec<GroupKey>,
    unnamed_count: u32,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(pattern: Text<'a>, options: Options, groups: Option<&'a Groups>) -> Self {
        Parser {
            scanner: Scanner::new(pattern),
            options,
            groups,
            has_guessed: false,
            declared: Vec::new(),
            unnamed_count: 0,
            depth: 0,
        }
    }

    fn fail<T>(&self, kind: Kind) -> Parsed<T> {
        Err(self.scanner.error(kind))
    }

    fn pattern(&mut self) -> Parsed<Node> {
        let branches = self.branches()?;
        if self.scanner.eat(")") {
            return self.fail(Kind::InsufficientOpeningParentheses);
        }
        Ok(join(branches, Node::Alternation))
    }

    fn branches(&mut self) -> Parsed<Vec<Node>> {
        let mut branches = vec![self.sequence()?];
        while self.scanner.eat("|") {
            branches.push(self.sequence()?);
        }
        Ok(branches)
    }

    fn sequence(&mut self) -> Parsed<Node> {
        let mut nodes = Vec::new();
        let mut stray_quantifier = Kind::QuantifierAfterNothing;
        loop {
            self.skip_blanks()?;
            if self.bounds()?.is_some() {
                return self.fail(stray_quantifier);
            }
            if self.inline_options(")") {
                stray_quantifier = Kind::QuantifierAfterNothing;
                continue;
            }
            let Some(atom) = self.atom()? else {
                return Ok(join(nodes, Node::Sequence));
            };
            nodes.push(self.quantified(atom)?);
            stray_quantifier = Kind::NestedQuantifiersNotParenthesized;
        }
    }

    fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            if self.options.contains(Options::IGNORE_PATTERN_WHITESPACE) {
                self.scanner
                    .take_while(|unit| matches!(unit, 0x09..=0x0d | 0x20));
                if self.scanner.eat("#") {
                    self.scanner.take_while(|unit| unit != u16::from(b'\n'));
                    continue;
                }
            }
            if !self.scanner.eat("(?#") {
                return Ok(());
            }
            self.scanner.take_while(|unit| unit != u16::from(b')'));
            if !self.scanner.eat(")") {
                return self.fail(Kind::UnterminatedComment);
            }
        }
    }

    fn quantified(&mut self, atom: Node) -> Parsed<Node> {
        self.skip_blanks()?;
        let Some((min, max)) = self.bounds()? else {
            return Ok(atom);
        };
        self.skip_blanks()?;
        let is_lazy = self.scanner.eat("?");
        if min > max {
            return self.fail(Kind::ReversedQuantifierRange);
        }
        let body = match atom {
            Node::Unit(unit, case) => class_node(Class::of_unit(unit, case == Case::Insensitive)),
            atom => atom,
        };
        Ok(Node::Repeat(
            Box::new(body),
            Quantifier { min, max, is_lazy },
        ))
    }

    /// Reads a quantifier. A brace that starts none is left alone, as an ordinary character.
    fn bounds(&mut self) -> Parsed<Option<(u32, u32)>> {
        let mut ahead = self.scanner;
        let bounds = match ahead.take().map(u8::try_from) {
            Some(Ok(b'*')) => (0, UNBOUNDED),
            Some(Ok(b'+')) => (1, UNBOUNDED),
            Some(Ok(b'?')) => (0, 1),
            Some(Ok(b'{')) => {
                let min = ahead.number()?;
                let max = if ahead.eat(",") { ahead.number()? } else { min };
                match min {
                    Some(min) if ahead.eat("}") => (min, max.unwrap_or(UNBOUNDED)),
                    _ => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        self.scanner = ahead;
        Ok(Some(bounds))
    }

    /// Reads and applies `(?i-x` and then `closer`, if all of that comes next.
    fn inline_options(&mut self, closer: &str) -> bool {
        let mut ahead = self.scanner;
        if !ahead.eat("(?") || ahead.peek() == Some(b')') {
            return false;
        }
        let mut options = self.options;
        let mut is_turning_on = true;
        while !ahead.eat(closer) {
            let letter = ahead.peek().unwrap_or_default();
            match Options::from_letter(letter) {
                Some(option) if is_turning_on => options |= option,
                Some(option) => options = options.without(option),
                None if matches!(letter, b'+' | b'-') => is_turning_on = letter == b'+',
                None => return false,
            }
            ahead.take();
        }
        (self.scanner, self.options) = (ahead, options);
        true
    }

    /// Reads what a quantifier can apply to, unless the sequence ends here.
    fn atom(&mut self) -> Parsed<Option<Node>> {
        match self.scanner.peek() {
            Some(b'|' | b')') => return Ok(None),
            Some(b'(') => return self.group().map(Some),
            _ => {}
        }
        let Some(unit) = self.scanner.take() else {
            return Ok(None);
        };
        let is_multiline = self.options.contains(Options::MULTILINE);
        Ok(Some(match u8::try_from(unit) {
            Ok(b'[') => class_node(self.scanner.class(self.options, self.depth)?),
            Ok(b'.') => class_node(Class::dot(self.options)),
            Ok(b'^') if is_multiline => Node::Anchor(Anchor::LineStart),
            Ok(b'^') => Node::Anchor(Anchor::TextStart),
            Ok(b'$') if is_multiline => Node::Anchor(Anchor::LineEnd),
            Ok(b'$') => Node::Anchor(Anchor::LastLineEnd),
            Ok(b'\\') => self.escape()?,
            _ => self.literal(unit),
        }))
    }

    fn case(&self) -> Case {
        if self.options.contains(Options::IGNORE_CASE) {
            Case::Insensitive
        } else {
            Case::Sensitive
        }
    }

    fn literal(&self, unit: u16) -> Node {
        match self.case() {
            Case::Insensitive if case::to_lower(unit) != case::to_upper(unit) => {
                Node::Unit(case::to_lower(unit), Case::Insensitive)
            }
            _ => Node::Unit(unit, Case::Sensitive),
        }
    }

    fn escape(&mut self) -> Parsed<Node> {
        if let Some(anchor) = self.scanner.peek().and_then(escaped_anchor) {
            self.scanner.take();
            return Ok(Node::Anchor(anchor));
        }
        let mut class = Class::default();
        if self.scanner.class_escape(&mut class, self.options)? {
            return Ok(class_node(class));
        }
        if let Some(group) = self.backreference()? {
            return Ok(self.backreference_node(group));
        }
        let unit = self.scanner.unit_escape()?;
        Ok(self.literal(unit))
    }

    /// Reads `1`, `k<name>` or `<name>` after a backslash.
    fn backreference(&mut self) -> Parsed<Option<usize>> {
        let start = self.scanner;
        if matches!(self.scanner.peek(), Some(b'1'..=b'9'))
            && let Some(number) = self.scanner.number()?
        {
            // From ten up, a number that no group has is an octal escape.
            let key = GroupKey::Number(number);
            if number < 10 || self.look_up(&key).is_some() {
                return self.resolve(&key).map(Some);
            }
        } else {
            let is_explicit = self.scanner.eat("k");
            if let Some(closer) = self.scanner.name_opener()
                && let Some(key) = self.scanner.group_key()?
                && self.scanner.eat(closer)
            {
                return self.resolve(&key).map(Some);
            } else if is_explicit {
                return self.fail(Kind::MalformedNamedReference);
            }
        }
        self.scanner = start;
        Ok(None)
    }

    fn backreference_node(&self, group: usize) -> Node {
        let node = Node::Backreference(group, self.case());
        if !self.options.contains(Options::ECMA_SCRIPT) {
            return node;
        }
        // In ECMAScript, a group that has captured nothing stands for the empty text.
        Node::IfCaptured {
            group,
            branches: Box::new([node, Node::EMPTY]),
        }
    }

    /// The index of a group. In the first reading every group seems to exist.
    fn look_up(&mut self, key: &GroupKey) -> Option<usize> {
        self.has_guessed = true;
        self.groups.map_or(Some(0), |groups| groups.index_of(key))
    }

    fn resolve(&mut self, key: &GroupKey) -> Parsed<usize> {
        match (self.look_up(key), key) {
            (Some(group), _) => Ok(group),
            (None, GroupKey::Number(_)) => self.fail(Kind::UndefinedNumberedReference),
            (None, GroupKey::Name(_)) => self.fail(Kind::UndefinedNamedReference),
        }
    }

    /// Reads a parenthesis and what it encloses. Options that are set inside end with it.
    fn group(&mut self) -> Parsed<Node> {
        if self.depth == MAX_DEPTH {
            return self.fail(Kind::Unknown);
        }
        let outer_options = self.options;
        self.depth += 1;
        let node = if self.inline_options(":") {
            *self.body()?
        } else if self.scanner.peek_at(2) != Some(b')') && self.scanner.eat("(?") {
            self.special_group()?
        } else {
            self.scanner.take();
            self.plain_group()?
        };
        self.depth -= 1;
        self.options = outer_options;
        Ok(node)
    }

    fn closed_branches(&mut self) -> Parsed<Vec<Node>> {
        let branches = self.branches()?;
        if !self.scanner.eat(")") {
            return self.fail(Kind::InsufficientClosingParentheses);
        }
        Ok(branches)
    }

    fn body(&mut self) -> Parsed<Box<Node>> {
        Ok(Box::new(join(self.closed_branches()?, Node::Alternation)))
    }

    fn plain_group(&mut self) -> Parsed<Node> {
        if self.options.contains(Options::EXPLICIT_CAPTURE) {
            return Ok(*self.body()?);
        }
        // Unnamed groups count up from one without gaps, so the number is the index.
        self.unnamed_count += 1;
        self.declared.push(GroupKey::Number(self.unnamed_count));
        Ok(Node::Capture {
            group: self.unnamed_count as usize,
            body: self.body()?,
        })
    }

    /// Reads what follows `(?`.
    fn special_group(&mut self) -> Parsed<Node> {
        if self.scanner.eat("=") {
            Ok(Node::Look(Direction::Forward, self.body()?))
        } else if self.scanner.eat("!") {
            Ok(Node::NegativeLook(Direction::Forward, self.body()?))
        } else if self.scanner.eat("<=") {
            Ok(Node::Look(Direction::Backward, self.body()?))
        } else if self.scanner.eat("<!") {
            Ok(Node::NegativeLook(Direction::Backward, self.body()?))
        } else if self.scanner.eat(">") {
            Ok(Node::Atomic(self.body()?))
        } else if let Some(closer) = self.scanner.name_opener() {
            self.named_group(closer)
        } else if self.scanner.peek() == Some(b'(') {
            self.conditional()
        } else {
            self.scanner.take();
            self.fail(Kind::InvalidGroupingConstruct)
        }
    }

    fn named_group(&mut self, closer: &str) -> Parsed<Node> {
        let group = match self.scanner.group_key()? {
            Some(GroupKey::Number(0)) => return self.fail(Kind::CaptureGroupOfZero),
            Some(key) => {
                self.declared.push(key.clone());
                Some(self.resolve(&key)?)
            }
            None => None,
        };
        let mut popped = None;
        if self.scanner.eat("-") {
            let Some(key) = self.scanner.group_key()? else {
                return self.fail(Kind::CaptureGroupNameInvalid);
            };
            popped = Some(self.resolve(&key)?);
        }
        match (group, popped, self.scanner.eat(closer)) {
            (group, Some(popped), true) => Ok(Node::Balance {
                group,
                popped,
                body: self.body()?,
            }),
            (Some(group), None, true) => Ok(Node::Capture {
                group,
                body: self.body()?,
            }),
            _ => self.fail(Kind::CaptureGroupNameInvalid),
        }
    }

    /// Reads `(condition)yes|no)`. A condition that names no group is a look-ahead.
    fn conditional(&mut self) -> Parsed<Node> {
        let start = self.scanner;
        self.scanner.take();
        if let Some(key) = self.scanner.group_key()? {
            match (self.scanner.eat(")"), self.look_up(&key), key) {
                (true, Some(group), _) => {
                    return Ok(Node::IfCaptured {
                        group,
                        branches: self.two_branches()?,
                    });
                }
                (true, None, GroupKey::Number(_)) => {
                    return self.fail(Kind::AlternationHasUndefinedReference);
                }
                (false, _, GroupKey::Number(_)) => {
                    return self.fail(Kind::AlternationHasMalformedReference);
                }
                (_, _, GroupKey::Name(_)) => {}
            }
        }
        self.scanner = start;
        let condition = if self.scanner.peek_at(1) == Some(b'?') {
            Box::new(self.group()?)
        } else {
            self.scanner.take();
            self.body()?
        };
        Ok(Node::IfMatches {
            condition,
            branches: self.two_branches()?,
        })
    }

    fn two_branches(&mut self) -> Parsed<Box<[Node; 2]>> {
        let mut branches = self.closed_branches()?;
        if branches.len() == 1 {
            branches.push(Node::EMPTY);
        }
        branches
            .try_into()
            .or_else(|_| self.fail(Kind::AlternationHasTooManyConditions))
    }
}

fn escaped_anchor(letter: u8) -> Option<Anchor> {
    match letter {
        b'A' => Some(Anchor::TextStart),
        b'z' => Some(Anchor::TextEnd),
        b'Z' => Some(Anchor::LastLineEnd),
        b'G' => Some(Anchor::SearchStart),
        b'b' => Some(Anchor::WordBoundary),
        b'B' => Some(Anchor::NotWordBoundary),
        _ => None,
    }
}

fn class_node(class: Class) -> Node {
    Node::Class(ClassTable::new(class))
}

/// A lone node needs no parent.
fn join(nodes: Vec<Node>, parent: fn(Vec<Node>) -> Node) -> Node {
    <[Node; 1]>::try_from(nodes).map_or_else(parent, |[node]| node)
}
