//! The syntax tree of a pattern, with options already applied, and the facts that compiling needs.

use super::class::{ClassTable, Guard};
use crate::text::Case;

#[derive(Debug)]
pub(super) enum Node {
    /// In lower case when it ignores case.
    Unit(u16, Case),
    Class(Box<ClassTable>),
    Anchor(Anchor),
    Sequence(Vec<Node>),
    Alternation(Vec<Node>),
    Repeat(Box<Node>, Quantifier),
    Capture {
        group: usize,
        body: Box<Node>,
    },
    /// `(?<group-popped>body)`, which takes back the last capture of `popped`.
    Balance {
        group: Option<usize>,
        popped: usize,
        body: Box<Node>,
    },
    Atomic(Box<Node>),
    Look(Direction, Box<Node>),
    NegativeLook(Direction, Box<Node>),
    Backreference(usize, Case),
    IfCaptured {
        group: usize,
        branches: Box<[Node; 2]>,
    },
    IfMatches {
        condition: Box<Node>,
        branches: Box<[Node; 2]>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Anchor {
    TextStart,
    TextEnd,
    /// The end of the text, or just before a newline that ends it.
    LastLineEnd,
    LineStart,
    LineEnd,
    /// `\G`.
    SearchStart,
    WordBoundary,
    NotWordBoundary,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Quantifier {
    pub min: u32,
    pub max: u32,
    pub is_lazy: bool,
}

pub(super) const UNBOUNDED: u32 = u32::MAX;

impl Node {
    pub const EMPTY: Node = Node::Sequence(Vec::new());

    /// The units at which this node, and then something that needs `follow`, can match forwards.
    /// It says nothing about the end of the text.
    pub fn guard(&self, follow: Guard) -> Guard {
        match self.opening() {
            (guard, true) => guard.union(follow),
            (guard, false) => guard,
        }
    }

    /// The units that this node can start at, and whether it can also leave that to what follows.
    fn opening(&self) -> (Guard, bool) {
        let any_of = |nodes: &[Node]| {
            let openings = nodes.iter().map(Node::opening);
            openings.fold((Guard::NOTHING, false), |a, b| (a.0.union(b.0), a.1 || b.1))
        };
        match self {
            Node::Unit(unit, Case::Sensitive) => (Guard::of_unit(*unit), false),
            Node::Unit(unit, Case::Insensitive) => (Guard::of_letter(*unit), false),
            Node::Class(class) => (class.guard(), false),
            Node::Anchor(Anchor::TextEnd) => (Guard::NOTHING, false),
            Node::Anchor(Anchor::LineEnd | Anchor::LastLineEnd) => (Guard::of_unit(0x0a), false),
            Node::Anchor(_) | Node::Look(..) | Node::NegativeLook(..) => (Guard::NOTHING, true),
            Node::Sequence(nodes) => {
                let mut all = Guard::NOTHING;
                for (guard, passes) in nodes.iter().map(Node::opening) {
                    all = all.union(guard);
                    if !passes {
                        return (all, false);
                    }
                }
                (all, true)
            }
            Node::Alternation(nodes) => any_of(nodes),
            Node::IfCaptured { branches, .. } | Node::IfMatches { branches, .. } => {
                any_of(&**branches)
            }
            Node::Repeat(body, quantifier) => {
                let (guard, passes) = body.opening();
                (guard, passes || quantifier.min == 0)
            }
            Node::Capture { body, .. } | Node::Balance { body, .. } | Node::Atomic(body) => {
                body.opening()
            }
            Node::Backreference(..) => (Guard::ANYTHING, true),
        }
    }

    pub fn may_be_empty(&self) -> bool {
        match self {
            Node::Unit(..) | Node::Class(_) => false,
            Node::Sequence(nodes) => nodes.iter().all(Node::may_be_empty),
            Node::Alternation(nodes) => nodes.iter().any(Node::may_be_empty),
            Node::Repeat(body, quantifier) => quantifier.min == 0 || body.may_be_empty(),
            Node::Capture { body, .. } | Node::Balance { body, .. } | Node::Atomic(body) => {
                body.may_be_empty()
            }
            _ => true,
        }
    }

    /// Whether what this node matches can depend on what has been captured.
    pub fn reads_captures(&self) -> bool {
        match self {
            Node::Unit(..) | Node::Class(_) | Node::Anchor(_) => false,
            Node::Backreference(..) | Node::Balance { .. } | Node::IfCaptured { .. } => true,
            Node::Sequence(nodes) | Node::Alternation(nodes) => {
                nodes.iter().any(Node::reads_captures)
            }
            Node::IfMatches {
                condition,
                branches,
            } => condition.reads_captures() || branches.iter().any(Node::reads_captures),
            Node::Repeat(body, _)
            | Node::Capture { body, .. }
            | Node::Atomic(body)
            | Node::Look(_, body)
            | Node::NegativeLook(_, body) => body.reads_captures(),
        }
    }

    /// The node that every forward match begins with.
    pub fn leader(&self) -> &Node {
        match self {
            Node::Sequence(nodes) => nodes.first().map_or(self, Node::leader),
            Node::Capture { body, .. } => body.leader(),
            _ => self,
        }
    }
}
